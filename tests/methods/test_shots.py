"""Stacking, dead positions, short records and automatic gain."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, errors, ground, shot, waves
from scipy.ndimage import uniform_filter1d

from groundroll.core.findings import holding
from groundroll.methods import measure
from groundroll.methods.channels import has_agc, without_cut_off
from groundroll.methods.options import Limits
from groundroll.methods.shots import positions
from groundroll.modeling import Impacts, Receivers, add_noise, layered_response
from groundroll.modeling.noise.blows import Ringing
from groundroll.records import MeasurementError


def stacked(*blows):
    with holding() as findings:
        return positions(blows, Limits(), 6), {finding.code: finding.message for finding in findings}


def noisy(gather, snr_db, seed=0, by_trace=False):
    return add_noise(gather, snr_db, np.random.default_rng(seed), by_trace)


def with_agc(gather, window):
    power = uniform_filter1d(gather.data**2, round(window / gather.dt), axis=1)
    return replace(gather, data=gather.data / np.sqrt(power))


@pytest.mark.parametrize(("source", "words"), [(-10.0, "10 m further"), (4.0, "4 m closer"), (70.0, "other side")])
def test_shots_from_two_places_are_not_stacked(source, words):
    first = noisy(shot(), 25)
    second = noisy(replace(shot(source), source_x=0.0), 25, seed=1)
    stacks, findings = stacked(first, second, noisy(shot(), 25, seed=2))
    assert len(stacks) == 2
    assert np.array_equal(stacks[1].data, second.data)
    assert words in findings["blows-differ"]


@pytest.mark.parametrize("snr_db", [60, 10, -10])
def test_repeated_blows_are_stacked_however_they_ring(snr_db):
    rng = np.random.default_rng(3)
    blows = [noisy(Ringing(bounce=0.6).applied(shot(), rng, rng), snr_db, seed) for seed in range(5)]
    stacks, findings = stacked(*blows)
    assert len(stacks) == 1
    assert "blows-differ" not in findings


def test_a_dead_position_does_not_lose_the_others():
    dead = replace(shot(-10.0), data=np.zeros_like(shot().data), name="dead.dat")
    stacks, findings = stacked(dead, shot())
    assert [stack.source_x for stack in stacks] == [0.0]
    assert findings["position-left-out"].startswith("dead.dat")
    with pytest.raises(MeasurementError, match="every channel is dead"):
        stacked(dead)


@pytest.mark.parametrize("window", [0.03, 0.1, 0.25, 0.5])
def test_a_record_after_agc_is_recognised_and_picked(window):
    record = with_agc(noisy(shot(), 40), window)
    assert has_agc(record)
    assert without_cut_off(record) is record
    with holding():
        assert np.nanmedian(errors(measure(record).curve, SOIL)) < 0.02


@pytest.mark.parametrize("snr_db", [60, 10, 0])
@pytest.mark.parametrize("by_trace", [False, True])
def test_noise_is_not_taken_for_agc(snr_db, by_trace):
    assert not has_agc(noisy(shot(), snr_db, by_trace=by_trace))


def test_a_gain_for_each_trace_is_not_agc():
    record = noisy(shot(), 20)
    assert not has_agc(replace(record, data=record.data / record.data.std(axis=1, keepdims=True)))


def test_only_the_channels_that_the_wave_has_not_reached_are_left_out():
    record = waves(5 + 2.0 * np.arange(24), 100).window(None, 0.4)
    with holding() as findings:
        assert without_cut_off(record).offset.max() == 39
    assert [finding.code for finding in findings] == ["short-record"]


def test_a_slow_wave_that_dies_away_cuts_off_no_channel():
    x = 2 + 2.0 * np.arange(24)
    slow = 300 * np.exp(-x[:, None] / 3) * waves(x, 80).data
    record = replace(waves(x, 300), data=waves(x, 300).data + slow).window(None, 0.4)
    assert without_cut_off(record) is record


def test_a_short_record_whose_waves_are_still_passing_keeps_its_channels():
    model = ground([3, 8], [110, 220, 300], 0.05)
    record = layered_response(model, Impacts(0, 30), Receivers(4 + 2 * np.arange(24), 0.002, 0.55, -0.05), "point")
    assert np.abs(record.data[-1, -25:]).max() > 0.3 * np.abs(record.data[-1]).max()
    assert without_cut_off(record) is record
