import numpy as np
import pytest
from grounds import waves
from scipy import stats

from groundroll.methods import phase_shift
from groundroll.records import Curve
from groundroll.scenarios.schema.statements import Claim
from groundroll.scenarios.scoring.curves import curve_scores
from groundroll.scenarios.scoring.images import image_scores
from groundroll.scenarios.scoring.intervals import binomial, interval_score, paired_binomial
from groundroll.scenarios.scoring.limits import statistic
from groundroll.scenarios.scoring.verdicts import compare


def modes(frequency):
    return np.array([[200.0], [300.0]]) * np.ones(len(frequency))


def test_picking_little_or_the_wrong_mode_cannot_win():
    f = np.linspace(10, 50, 81)
    whole = curve_scores(Curve(f, np.where(f > 40, 298, 202)), (10, 50), modes, 0)[0]
    assert [whole[key] for key in ("median_error", "coverage", "wrong_mode")] == pytest.approx([0.01, 1, 20 / 81])
    assert whole["accurate_coverage"] == pytest.approx(0.76, abs=0.02)
    assert curve_scores(Curve([10, 30, 50], 200), (10, 50), modes, 0)[0]["coverage"] < 0.12
    nothing = curve_scores(Curve([], []), (10, 50), modes, 0)[0]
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
    assert compare(claim, b + shift + 0.1 * (-1) ** np.arange(10), b, False).verdict == verdict


def test_too_few_trials_decide_nothing_and_failures_count_against_a_limit():
    claim = Claim(text="", metric="bias", relation="below", b=0)
    assert compare(claim, np.zeros(1), np.ones(1), False).verdict == "inconclusive"
    assert compare(claim, np.array([0, 0, np.nan, np.nan]), np.ones(4), False).verdict == "inconclusive"
    assert statistic(np.array([0, np.nan, np.nan]), "median", True) == np.inf
    assert statistic(np.array([1, 2, np.nan]), "median", False) == 1


SCORES = {
    "normal": lambda rng, shape: rng.normal(size=shape),
    "skewed": lambda rng, shape: rng.lognormal(0, 1.5, shape),
    "two values": lambda rng, shape: rng.integers(2, size=shape) * 1.0,
    "two lumps": lambda rng, shape: rng.integers(2, size=shape) + 0.01 * rng.random(shape),
    "some missing": lambda rng, shape: np.where(rng.random(shape) < 0.1, np.nan, rng.random(shape)),
}


@pytest.mark.parametrize("kind", [*SCORES, "yes or no"])
@pytest.mark.parametrize("trials", [2, 3, 4, 5, 8, 30])
@pytest.mark.slow
def test_of_two_equal_methods_one_is_seldom_found_below_the_other(kind, trials):
    rng, claim = np.random.default_rng(trials), Claim(text="", metric="rms_error", relation="below", b={})
    runs = SCORES.get(kind, SCORES["two values"])(rng, (1500, 2, trials))
    assert np.mean([compare(claim, a, b, yes_or_no=kind == "yes or no").verdict == "holds" for a, b in runs]) <= 0.05


@pytest.mark.parametrize(("yes", "count"), [(0, 5), (5, 5), (3, 7), (90, 100)])
def test_the_binomial_interval_is_scipys(yes, count):
    assert binomial(1.0 * (np.arange(count) < yes)) == pytest.approx(tuple(stats.binomtest(yes, count).proportion_ci()))


@pytest.mark.parametrize(("rates", "factor"), [((0.9, 0.9), 1), ((0.95, 0.5), 1), ((0.1, 0.6), 1), ((0.5, 0.8), 0.6)])
def test_the_interval_between_two_rates_holds_the_true_difference(rates, factor):
    runs = 1.0 * (np.random.default_rng(1).random((600, 2, 20)) < np.array(rates)[:, None])
    low, high = np.array([paired_binomial(a, b, factor) for a, b in runs]).T
    true = rates[0] - factor * rates[1]
    assert np.mean((low <= true) & (true <= high)) >= 0.95 and np.median(high - low) < 0.75


def test_the_true_interval_has_the_best_score():
    true = 100 + np.random.default_rng(0).normal(size=20_000)
    means = [interval_score(100 - half, 100 + half, true).mean() for half in (0.2, 1.2, 1.645, 2.2, 20)]
    assert np.argmin(means) == 2


def test_a_ridge_is_as_wide_as_the_spreads_own_response():
    """|sin(N k d / 2) / (N sin(k d / 2))| falls to a half at k = ±0.603 × 2π / (N d)."""
    image = phase_shift(waves(np.arange(5, 101), 202), np.arange(29.0, 31.1, 0.05), np.geomspace(150, 280, 400))
    scores = image_scores(image, (29.5, 30.5), modes, 0, 2 * np.pi)
    assert scores["ridge_error"] == pytest.approx(0.01, abs=2e-4)
    assert scores["ridge_width"] == pytest.approx(2 * 0.603 * 202 / 30 / 96 * 1.01, rel=0.02)
    assert np.isnan(image_scores(image, (10, 50), modes, 0, 2 * np.pi)["ridge_error"])
