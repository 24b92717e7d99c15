"""A delay between two parts of a spread is found and taken out, and nothing else is taken for one."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import ground, shot, waves

from groundroll.core.findings import holding
from groundroll.methods import measure
from groundroll.modeling import Impacts, Receivers, add_noise, layered_response


def delayed(gather, channels, delay):
    frequency = np.fft.rfftfreq(gather.data.shape[1], gather.dt)
    spectra = np.fft.rfft(gather.data)
    spectra[channels] *= np.exp(-2j * np.pi * frequency * delay)
    return replace(gather, data=np.fft.irfft(spectra, gather.data.shape[1]))


def measured(gather):
    """The curve, and what was said of a delay."""
    with holding() as findings:
        curve = measure(gather, df=1).curve
    return curve, [finding.message for finding in findings if finding.code == "delay-mended"]


def over_rock():
    model = ground([5], [200, 800], 0.02)
    return layered_response(model, Impacts(0, 30), Receivers(6 + 2 * np.arange(24), 0.001, 0.8, -0.05), "point")


@pytest.mark.parametrize("make", [shot, over_rock])
@pytest.mark.parametrize(("first", "delay"), [(13, 0.004), (13, -0.004), (9, 0.01), (17, 0.003)])
def test_a_delay_is_taken_out(make, first, delay):
    record = add_noise(make(), 30, np.random.default_rng(0))
    true, _ = measured(record)
    found, (message,) = measured(delayed(record, np.s_[first - 1 :], delay))
    assert f"channels {first} to 24 are" in message
    assert ("later" if delay > 0 else "earlier") in message
    _, here, there = np.intersect1d(found.frequency, true.frequency, return_indices=True)
    assert here.size > 0.9 * len(true)
    assert found.velocity[here] == pytest.approx(true.velocity[there], rel=0.005)


@pytest.mark.parametrize("delays", [(0.012, 0.012), (0.004, -0.008)])
def test_the_delays_of_three_recorders_are_taken_out(delays):
    record = add_noise(shot(), 30, np.random.default_rng(0))
    true, _ = measured(record)
    found, messages = measured(delayed(delayed(record, np.s_[8:], delays[0]), np.s_[16:], delays[1]))
    assert "channels 9 to 24 are" in messages[0]
    assert "channels 17 to 24 are" in messages[1]
    _, here, there = np.intersect1d(found.frequency, true.frequency, return_indices=True)
    assert here.size > 0.9 * len(true)
    assert found.velocity[here] == pytest.approx(true.velocity[there], rel=0.01)


def test_one_late_channel_is_no_delay_between_parts():
    assert not measured(delayed(shot(), [12], 0.004))[1]


def test_a_step_in_the_ground_is_no_delay():
    x = 10 + 2.0 * np.arange(24)
    travelled = np.where(x < 33, x, 33 + (x - 33) * 1.2)
    assert not measured(replace(waves(travelled, 200), x=x))[1]


@pytest.mark.parametrize("snr_db", [60, 10, 0])
def test_noise_is_no_delay(snr_db):
    assert not measured(add_noise(over_rock(), snr_db, np.random.default_rng(0)))[1]
