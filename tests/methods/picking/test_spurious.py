"""What is no mode of the ground is never a pick, and is named."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, errors, shot, waves

from groundroll.methods import measure
from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response
from groundroll.records import GroundrollWarning, MeasurementError, read_gather

X = shot().x


def plus(data, share):
    """The usual shot with something else, at a share of its level on each channel."""
    level = shot().data.std(axis=1, keepdims=True) / data.std(axis=1, keepdims=True)
    return replace(shot(), data=shot().data + share * level * data)


def wave(x, velocity, peak):
    return waves(x, velocity, peak=peak, dt=0.002, samples=shot().data.shape[1]).data


def judged(record):
    """The worst error of the picks, and the reasons for which ridges were rejected."""
    result = measure(record)
    assert not result.doubtful and result.curve.frequency.min() < 15 and result.curve.frequency.max() > 55
    worst = errors(result.curve.select(result.curve.frequency > 15), SOIL, reference=25).max()
    return worst, {ridge.reason for ridge in result.panels[0].rejected}


@pytest.mark.parametrize("speed", [325, 343, 352])
def test_a_loud_air_wave(speed):
    worst, reasons = judged(plus(wave(X, speed, 90), 3))
    assert worst < 0.03 and "sound in air" in reasons


def test_sound_alone_is_refused():
    with pytest.raises(MeasurementError, match=r"no coherent surface wave.*sound in air"):
        measure(waves(5 + np.arange(48), 340, peak=120))


@pytest.mark.parametrize("seed", range(3))
def test_hum(seed):
    phase = np.random.default_rng(seed).uniform(0, 2 * np.pi, (X.size, 1))
    assert judged(plus(np.sin(2 * np.pi * 50 * shot().time + phase), 0.5))[0] < 0.06


def test_a_slower_wave_of_steady_noise():
    rng, f = np.random.default_rng(0), np.fft.rfftfreq(shot().data.shape[1], shot().dt)
    spectrum = np.exp(2j * np.pi * rng.random(f.size) - ((f - 25) / 15) ** 2)
    worst, reasons = judged(plus(np.fft.irfft(spectrum * np.exp(-2j * np.pi * f * X[:, None] / 110)), 0.4))
    assert worst < 0.04 and "hum or steady noise" in reasons


@pytest.mark.filterwarnings("ignore:.*ends before the waves have passed")
@pytest.mark.parametrize(("thickness", "vs"), [(3.2, [104, 196]), (5, [150, 350])])
def test_leakage_from_a_wave_that_the_record_cuts_off(thickness, vs):
    """It looks like a slow wave of low frequency, which would make the fundamental an overtone."""
    model = LayeredModel([thickness], 2 * np.array(vs), vs, 1850)
    record = layered_response(model, Impacts(0, 25), Receivers(10 + 2 * np.arange(36), 0.002, 1.2, -0.05))
    result = measure(record)
    assert not result.doubtful and result.curve.frequency.min() < 12.5
    assert np.median(errors(result.curve, model)) < 0.01
    assert "made by the record's end" in {ridge.reason for ridge in result.panels[0].rejected}


def test_an_echo_that_comes_back():
    worst, reasons = judged(plus(wave(120 - X, 170, 25), 0.6))
    assert worst < 0.04 and "not leaving the source" in reasons


def test_a_velocity_that_drifts_along_the_line_gives_its_mean_and_no_side_lobe():
    x = 5 + 5.0 * np.arange(24)
    travelled = np.interp(x, np.arange(200.0), np.cumsum(200 / (180 + 0.35 * np.arange(200.0))))
    curve = measure(replace(waves(travelled, 200, peak=18), x=x), fmax=32).curve
    assert len(curve) > 20 and curve.velocity == pytest.approx(202, rel=0.05)


def test_an_alias_is_no_ridge():
    result = measure(waves(5 + 4 * np.arange(24), 150, peak=40), modes=[0, 1], fmax=100, vmax=1500)
    assert result.curve.velocity == pytest.approx(150, rel=0.01)
    assert "alias" in {ridge.reason for ridge in result.panels[0].rejected}


def test_far_channels_that_hold_only_noise_are_left_out():
    data = shot().data.copy()
    data[14:] = data[14:].std() * np.random.default_rng(0).standard_normal(data[14:].shape)
    with pytest.warns(GroundrollWarning, match=r"channels 15, .*24 left out, holding noise"):
        assert np.median(errors(measure(replace(shot(), data=data)).curve, SOIL, reference=25)) < 0.01


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(
    ("name", "ridge"),
    [
        ("side-lobe.dat", {8: 225, 15: 205, 23: 195}),
        ("mains-hum.dat", {25: 190, 33: 190, 40: 190}),
        ("stiff-site.dat", {28: 413, 33: 368, 40: 320}),
        ("line/2001.dat", {10: 250, 40: 170}),
        ("line/2005.dat", {10: 250, 40: 170}),
    ],
)
def test_hard_shots(data, name, ridge):
    result = measure(read_gather(data / "hard-shots" / name))
    found = np.interp(list(ridge), result.curve.frequency, result.curve.velocity)
    assert found == pytest.approx(list(ridge.values()), rel=0.05)
    assert not result.doubtful or name == "mains-hum.dat"  # its hum leaves less than an octave


@pytest.mark.filterwarnings("ignore:.*left out")
def test_a_real_air_wave(data):
    with pytest.warns(GroundrollWarning, match="doubtful"):
        result = measure(read_gather(data / "hard-shots/air-wave.seg2"))
    sound = [ridge for ridge in result.panels[0].rejected if ridge.reason == "sound in air"]
    assert result.curve.frequency.max() < 60 and max(np.ptp(ridge.frequency) for ridge in sound) > 200


@pytest.mark.parametrize("seed", range(3))
def test_crosstalk_in_a_virtual_gather_does_not_hide_the_ridge(seed):
    """Noise from both ends leaves waves that last all through the gather, and that travel both ways."""
    rng = np.random.default_rng(seed)
    pulse = waves(1 + np.arange(70.0), 380)
    spectra = np.fft.rfft(pulse.data)
    outward, inward = np.exp(2j * np.pi * rng.random((2, spectra.shape[1])))
    data = np.fft.irfft(spectra * (0.5 + outward) + spectra[::-1] * inward, pulse.data.shape[1])
    curve = measure(replace(pulse, data=data, virtual=True)).curve
    assert not curve.doubtful
    assert curve.frequency.max() > 2 * curve.frequency.min()
    assert np.median(curve.velocity) == pytest.approx(380, rel=0.02)
