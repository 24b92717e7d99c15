import numpy as np
import pytest

from groundroll.methods import measure
from groundroll.modeling import LayeredModel
from groundroll.records import Curve
from groundroll.scenarios import assert_within, known_record

F = np.arange(15.0, 61)


@pytest.fixture(scope="module")
def known():
    return known_record()


def test_a_good_curve_and_the_true_model_pass(known):
    assert_within(measure(known.record).curve, known, 0.01)
    assert_within(known.model, known, 1e-9)


def test_a_failure_says_where(known):
    with pytest.raises(AssertionError, match=r"is 5\.00%, over the limit of 2\.00%.*\n.* Hz: .* against .*\+5\.0%"):
        assert_within(Curve(F, 1.05 * known.velocity(F)), known, 0.02)
    with pytest.raises(AssertionError, match=r"Vs to 10 m is 300\.0 m/s against 400\.0 \(-25\.0%\)"):
        assert_within(LayeredModel([], [600], [300], 1800), known, 0.05)


@pytest.mark.parametrize("count", [0, 3])
def test_saying_little_does_not_pass(known, count):
    with pytest.raises(AssertionError, match="must cover 50%"):
        assert_within(Curve(F[:count] + 20, known.velocity(F[:count] + 20)), known, 0.02)


def test_trials_of_a_scenario_differ_and_repeat():
    a, b, again = (known_record("field-trial", {"model.lateral.share": 0}, trial) for trial in (0, 1, 0))
    assert len(a.records) == 3 and a.model.vs[0] != b.model.vs[0]
    assert np.array_equal(a.record.data, again.record.data)


def test_a_minority_of_wild_picks_does_not_pass(known):
    frequency = np.linspace(21, 59, 45)
    curve = Curve(frequency, known.velocity(frequency) * np.where(np.arange(45) < 18, 3, 1))
    with pytest.raises(AssertionError, match="18 of 45 picks are beyond it"):
        assert_within(curve, known, 0.03)
    assert_within(curve, known, 0.03, statistic="median")
