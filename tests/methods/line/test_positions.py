"""The source positions of a line vote on mode 0, and a bad one does not lose the rest."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, errors, shot, waves

from groundroll.core.findings import holding
from groundroll.methods import measure
from groundroll.methods.line.pipeline import read_line
from groundroll.methods.picking.doubt import SURE
from groundroll.modeling import modal_velocity
from groundroll.records import MeasurementError, read_gather

X = 10 + np.arange(48.0)


def of_mode(mode, x, peak):
    return waves(x, lambda f: np.nan_to_num(modal_velocity(SOIL, np.maximum(f, 1), mode), nan=380), peak=peak)


def both_modes(x):
    lowest = of_mode(0, x, 30)
    return replace(lowest, data=lowest.data + of_mode(1, x, 45).data)


def test_a_shot_that_shows_only_a_higher_mode_is_outvoted():
    higher = of_mode(1, X, 45)
    (alone,) = read_line([higher])
    voted, *others = read_line([higher, both_modes(X + 2), both_modes(X + 4)])
    assert voted.probability < min(alone.probability, SURE)
    for reading in others:
        ridge = reading.fundamental
        assert reading.probability >= SURE
        assert np.median(np.abs(ridge.velocity / modal_velocity(SOIL, ridge.frequency) - 1)) < 0.01


def test_shots_on_other_ground_do_not_vote():
    higher = of_mode(1, X, 45)
    elsewhere = replace(both_modes(X), x=X + 500, source_x=500.0)
    assert read_line([higher, elsewhere])[0].probability == read_line([higher])[0].probability


def bad_records():
    record = shot(66.0)
    noise = np.random.default_rng(0).standard_normal(record.data.shape)
    return {
        "noise": replace(record, data=noise),
        "too short": record.window(None, 0.1),
        "three channels": record.select(np.arange(24) < 3),
        "sound": waves(X, 340, peak=20),
    }


@pytest.mark.parametrize("fault", ["noise", "too short", "three channels", "sound"])
def test_a_bad_position_does_not_lose_a_good_one(fault):
    with holding() as findings:
        result = measure([bad_records()[fault], shot()])
    assert not result.doubtful
    assert np.median(errors(result.curve, SOIL, reference=25)) < 0.01
    assert {"position-left-out", "position-without-picks"} & {finding.code for finding in findings}


@pytest.mark.parametrize("vmax", [155, 170, 200, 260])
def test_an_upper_limit_of_velocity_only_trims_the_curve(vmax):
    with holding():
        result = measure(both_modes(X), vmax=vmax)
    assert not result.doubtful
    assert len(result.curve) > 20
    assert errors(result.curve, SOIL).max() < 0.05


def test_limits_that_hold_nothing_are_named_as_the_cause():
    with pytest.raises(MeasurementError, match=r"mode 0 is near .* outside the limits given"):
        measure(of_mode(0, X, 30), vmax=100)


@pytest.mark.parametrize("number", range(1, 16))
def test_no_higher_mode_of_a_real_line_passes_for_mode_0(data, number):
    """The fundamental is at 90 to 110 m/s above 20 Hz, and the higher modes at 130 m/s or more."""
    with holding():
        result = measure(read_gather(data / f"field-lines/ashton/shot_{number:02}.dat"))
    high = result.curve.velocity[result.curve.frequency > 20]
    assert high.size > 10
    assert np.median(high) == pytest.approx(96, rel=0.05)
    assert high.max() < 115
