"""Equal methods share a rank, a better one wins, and a claim's p-value is the test's own."""

import numpy as np
import pytest
from scipy import stats
from studies import claim, method, run

from groundroll.report.headlines import headline
from groundroll.scenarios.schema.statements import Statement
from groundroll.scenarios.scoring.ranks import ranked
from groundroll.scenarios.scoring.verdicts import compare

SCATTER = {
    "normal": lambda random, shape: random.normal(0, 0.03, shape),
    "skewed": lambda random, shape: -random.exponential(0.05, shape),
    "with failures": lambda random, shape: np.where(random.random(shape) < 0.3, -0.7, random.normal(0, 0.02, shape)),
}
# Each is the truth with errors of its own, which depend on the record's noise.
NOISY = """
import zlib
import numpy as np
from groundroll.methods import measure
from groundroll.records import Curve

def noisy(gather, frequency, velocity, *, salt=0, scatter=0.01):
    random = np.random.default_rng([salt, zlib.crc32(gather.data.tobytes())])
    curve = measure(gather).curve
    return Curve(curve.frequency, curve.velocity * random.normal(1, scatter, len(curve)), 0.01 * curve.velocity)
"""


def ranks(merits):
    return [rank for rank, _ in ranked(dict(zip("abcdef", merits, strict=False))).values()]


@pytest.mark.parametrize("scatter", SCATTER)
@pytest.mark.parametrize(("methods", "trials"), [(2, 3), (2, 10), (5, 6)])
def test_equal_methods_are_seldom_parted(scatter, methods, trials):
    random = np.random.default_rng(0)
    parted = 0
    for _ in range(300):
        shared = random.uniform(0.7, 0.9, trials)
        parted += max(ranks(shared + SCATTER[scatter](random, (methods, trials)))) > 1
    assert parted <= 15


def test_a_small_steady_lead_wins_over_a_wide_spread_of_trials():
    random = np.random.default_rng(0)
    merits = random.uniform(0.3, 0.9, 10) + random.normal(0, 0.005, (3, 10))
    merits[0] += 0.03
    assert ranks(merits) == [1, 2, 2]


def test_a_lead_that_does_not_show_in_print_is_a_tie():
    merits = np.linspace(0.7, 0.9, 10)
    assert ranks([merits + 0.0003, merits]) == [1, 1]


def test_the_headline_names_the_tie_and_the_winner(tmp_path):
    (tmp_path / "mine.py").write_text(NOISY)
    one = method("mine.py:noisy", label="one", salt=1)
    twin = method("mine.py:noisy", label="twin", salt=2)
    poor = method("mine.py:noisy", label="poor", salt=3, scatter=0.05)
    settings = {"noise.snr_db": 20}
    saved = run(tmp_path, one, twin, poor, trials=5, settings=settings).typed()
    assert {standing.method: standing.rank for standing in saved.ranking.standings} == {"one": 1, "twin": 1, "poor": 3}
    assert "tie for first" in headline(saved)
    assert headline(run(tmp_path, one, poor, trials=5, settings=settings).typed()).startswith("one ranks first")


@pytest.mark.parametrize("shift", [0.0, 0.4, 1.5])
def test_the_p_value_is_that_of_the_paired_t_test(shift):
    a, b = np.random.default_rng(1).normal(5, 1, (2, 12))
    statement = Statement(
        text="a is less", metric="median_error", a={"method": "a"}, relation="below", b={"method": "b"}
    )
    found = compare(statement, a - shift, b)
    assert found.p_value == pytest.approx(stats.ttest_rel(a - shift, b).pvalue, rel=1e-3)
    assert (found.verdict != "inconclusive") == (found.p_value < 0.05)


def test_too_few_trials_are_named_as_the_reason(tmp_path):
    tables = [method("phase-shift"), method("fk"), claim("median_error", "fk", "below", "phase-shift")]
    saved = run(tmp_path, *tables, trials=2, settings={"noise.snr_db": 20}).typed()
    comparison = saved.claims[0].comparisons[0]
    assert "trials" in comparison.remark
    assert "--trials" in comparison.remedy
