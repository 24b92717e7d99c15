import numpy as np
import pytest

from groundroll.records import Curve
from groundroll.scenarios.schema.statements import Claim
from groundroll.scenarios.scoring.errors import curve_scores
from groundroll.scenarios.scoring.verdicts import _compare, _statistic


def modes(frequency):
    return np.array([[200.0], [300.0]]) * np.ones(len(frequency))


def test_picking_little_or_the_wrong_mode_cannot_win():
    f = np.linspace(10, 50, 81)
    whole = curve_scores(Curve(f, np.where(f > 40, 298, 202)), (10, 50), modes, 0)
    assert [whole[key] for key in ("median_error", "coverage", "wrong_mode")] == pytest.approx([0.01, 1, 20 / 81])
    assert whole["accurate_coverage"] == pytest.approx(0.76, abs=0.02)
    assert curve_scores(Curve([10, 30, 50], 200), (10, 50), modes, 0)["coverage"] < 0.12
    nothing = curve_scores(Curve([], []), (10, 50), modes, 0)
    assert nothing["coverage"] == 0 and np.isnan(nothing["median_error"])


@pytest.mark.parametrize(
    ("relation", "margin", "shift", "verdict"),
    [
        ("below", 0, -0.2, "holds"),
        ("below", 0, 0.2, "does not hold"),
        ("below", 0, -0.02, "inconclusive"),
        ("above", 0, 0.2, "holds"),
        ("near", 0.2, 0, "holds"),
        ("near", 0.2, 0.5, "does not hold"),
        ("near", 0.2, 0.2, "inconclusive"),
    ],
)
def test_claims_are_judged_on_pairs(relation, margin, shift, verdict):
    claim = Claim(text="", metric="bias", relation=relation, b=0, margin=margin)
    b = np.arange(10.0) * 100  # the trials differ far more than the methods
    assert _compare(claim, b + shift + 0.1 * (-1) ** np.arange(10), b, False)["verdict"] == verdict


def test_too_few_trials_decide_nothing_and_failures_count_against_a_limit():
    claim = Claim(text="", metric="bias", relation="below", b=0)
    assert _compare(claim, np.zeros(1), np.ones(1), False)["verdict"] == "inconclusive"
    assert _compare(claim, np.array([0, 0, np.nan, np.nan]), np.ones(4), False)["verdict"] == "inconclusive"
    assert _statistic(np.array([0, np.nan, np.nan]), "median", True) == np.inf
    assert _statistic(np.array([1, 2, np.nan]), "median", False) == 1
