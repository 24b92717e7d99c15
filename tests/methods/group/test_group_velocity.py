from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, errors, shot, waves

from groundroll.methods import measure
from groundroll.records import InputError


def chirp(group, slope):
    """The phase velocity of a wave whose group slowness is 1/group + slope · f."""
    return lambda f: 1 / (1 / group + slope * f / 2)


@pytest.mark.parametrize("channels", [None, "20"])
@pytest.mark.parametrize("method", ["mft", "cwt"])
def test_mode_0(method, channels):
    curve = measure(shot(), method, channels=channels).curve
    assert np.median(errors(curve, SOIL, reference=25)) < 0.03 and np.ptp(curve.frequency) > 35


@pytest.mark.parametrize("method", ["mft", "cwt"])
def test_two_modes_of_equal_strength(method):
    curve = measure(waves([60], chirp(150, 1e-5), chirp(280, 5e-6)), method, modes=[0, 1]).curve
    for mode, (group, slope) in enumerate([(150, 1e-5), (280, 5e-6)]):
        picks = curve.select((curve.mode == mode) & (curve.frequency > 20))
        assert picks.frequency.min() < 22 and picks.frequency.max() > 65
        assert 1 / picks.velocity == pytest.approx(1 / group + slope * picks.frequency, rel=0.025)


def test_morlet_is_the_matched_gaussian_filter():
    a, b = (
        measure(shot(), channels=20, fmin=15, fmax=60, **options).curve
        for options in ({"method": "cwt"}, {"method": "mft", "alpha": 18})
    )
    assert a.velocity == pytest.approx(b.velocity, rel=0.01)


@pytest.mark.parametrize("wavelet", ["morlet", "paul", "dog"])
def test_a_scale_has_the_right_frequency(wavelet):
    curve = measure(waves([80], chirp(200, 3e-6), peak=50), "cwt", wavelet=wavelet, fmin=20, fmax=50).curve
    implied = (1 / curve.velocity - 1 / 200) / 3e-6
    assert np.median(implied / curve.frequency) == pytest.approx(1, abs=0.1)


def test_flattening_removes_the_bias_of_a_sloping_spectrum():
    def bias(flatten):
        curve = measure(waves([60], chirp(200, 2e-5)), "cwt", fmin=55, fmax=70, flatten=flatten).curve
        return np.abs(curve.velocity * (1 / 200 + 2e-5 * curve.frequency) - 1).mean()

    assert bias(True) < bias(False) / 2


def test_no_pick_lies_in_the_cone_of_influence():
    record = waves([60], 150).window(None, 0.5)
    assert measure(record, "cwt").curve.frequency.min() > 2**0.5 * 6 / (2 * np.pi) / 0.1


def test_an_unknown_shot_time_is_refused():
    with pytest.raises(InputError, match="shot time is unknown"):
        measure(replace(shot(), timed=False), "mft")
