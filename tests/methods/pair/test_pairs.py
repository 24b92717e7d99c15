from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from grounds import SOIL, errors, ground, shot, waves

from groundroll.methods import harmonic_wavelet_transform, measure
from groundroll.methods.pair.harmonic_wavelet import sasw_wavelet
from groundroll.methods.pair.sasw import sasw
from groundroll.methods.pair.unwrapping import unwrap
from groundroll.modeling import Impacts, Receivers, add_noise, layered_response
from groundroll.records import NO_MODE

BAND = np.arange(80.0, 501, 5)


@cache
def pair(top):
    model = ground([1, 1], [top, 400, 800 - top], 0.02)
    return layered_response(model, Impacts(0, 250), Receivers([2, 4], 4e-4, 0.8, -0.05), "point")


def degrees(a, b):
    return np.degrees(np.angle(np.exp(1j * (a.phase - b.phase))))


@pytest.mark.parametrize(("top", "published"), [(300, [339, 285, 281]), (500, [359, 426, 455])])
def test_without_noise_the_estimators_agree(top, published):
    assert np.abs(degrees(sasw([pair(top)], BAND), sasw_wavelet([pair(top)], BAND))).max() < 1
    curve = measure(pair(top), "sasw").curve
    assert np.interp([100, 200, 400], curve.frequency, curve.velocity) == pytest.approx(published, rel=0.02)
    assert set(curve.mode) == {0 if top == 300 else NO_MODE}


@pytest.mark.parametrize("top", [300, 500])
def test_at_0_db_the_wavelet_keeps_the_curve(top):
    clean, true, plain, wavelet, good = sasw([pair(top)], BAND), measure(pair(top), "sasw").curve, [], [], []
    for seed in range(20):
        noisy = add_noise(pair(top), 0, np.random.default_rng(seed))
        plain.append(degrees(sasw([noisy], BAND), clean))
        wavelet.append(degrees(sasw_wavelet([noisy], BAND), clean))
        curve = measure(noisy, "sasw-wavelet").curve
        curve = curve.select((curve.frequency >= 120) & (curve.frequency <= 400))
        error = np.abs(curve.velocity / np.interp(curve.frequency, true.frequency, true.velocity) - 1)
        good.append(
            np.median(error) < 0.03 and np.max(error * 2 / curve.wavelength) < 0.5 and np.ptp(curve.frequency) > 230
        )
    assert np.sqrt(np.mean(np.square(wavelet))) < 0.6 * np.sqrt(np.mean(np.square(plain)))
    assert np.mean(good) >= 0.9


def test_blows_and_a_gate_each_lower_the_error():
    rng, clean = np.random.default_rng(0), sasw([pair(300)], BAND)
    blows = [add_noise(pair(300), 5, rng) for _ in range(9)]
    one, stacked, gated = (
        np.median(np.abs(degrees(lag, clean)))
        for lag in (sasw(blows[:1], BAND), sasw(blows, BAND), sasw(blows[:1], BAND, gate=0.04))
    )
    assert stacked < one / 2 and gated < one / 2


def test_unwrapping_crosses_a_gap_and_ignores_a_noisy_low_end():
    f, rng = np.arange(5.0, 300), np.random.default_rng(0)
    true, std = 2 * np.pi * f * 4 / (200 + 60 * np.exp(-f / 60)), np.where((f < 60) | (np.abs(f - 180) < 14), 3.0, 0.15)
    found = unwrap(f, np.angle(np.exp(1j * (true + std * rng.standard_normal(f.size)))), std)
    assert np.isnan(found[std > 1]).all()
    assert found[std < 1] == pytest.approx(true[std < 1], abs=0.6)


def test_an_unknowable_number_of_cycles_gives_nothing():
    f = np.arange(400.0, 500)
    assert np.isnan(unwrap(f, np.angle(np.exp(0.2j * f)), np.full(f.size, 0.05))).all()


@pytest.mark.filterwarnings("ignore:Mode 0 differs")
@pytest.mark.parametrize("method", ["sasw", "sasw-wavelet"])
def test_several_spacings_make_one_curve(method):
    result = measure(shot(), method)
    assert len(result.panels) > 3 and np.median(errors(result.curve, SOIL, reference=25)) < 0.02


def test_the_transform_peaks_at_the_arrival_and_its_bands_add_up():
    record = waves([20], 200)
    maps = harmonic_wavelet_transform(record, np.arange(10, 200, 20), 20)
    assert maps.time[np.abs(maps.coefficients[0, 1]).argmax()] == pytest.approx(0.1)
    np.testing.assert_allclose(maps.coefficients.sum(axis=1).real, record.data, atol=1e-6)
    assert measure(replace(waves([10, 20], 200), timed=False), "sasw").curve.velocity == pytest.approx(200, rel=1e-3)


@pytest.mark.filterwarnings("ignore:Mode 0 differs")
def test_a_steep_low_end_slips_no_cycle():
    model = ground([3, 5], [110, 220, 380], 0.02)
    record = layered_response(model, Impacts(0, 30), Receivers(10 + 5 * np.arange(12), 0.002, 1.5, -0.05), "point")
    assert (
        np.median(errors(measure(add_noise(record, 25, np.random.default_rng(0)), "sasw").curve, model, 0, 30)) < 0.02
    )
