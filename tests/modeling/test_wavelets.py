"""The contract of `Wavelet`, tried with one that has nothing in common with the Ricker wavelet."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from grounds import ground, misfit

from groundroll.fdsim import greens_functions, simulate
from groundroll.modeling import Ground, Impacts, Receivers, Ricker, Wavelet, layered_response
from groundroll.records import InputError

MODEL = ground([4], [200, 350], 0.02)


@dataclass(frozen=True)
class Berlage(Wavelet):
    """t⁶ exp(−a t) sin(2π f t), from t = 0 on. It is causal and lopsided, and lasts five periods."""

    reference_frequency = 25.0
    highest_frequency = 200.0
    start = 0.0
    end = 0.22
    decay = 150.0
    peak = (6 / decay / math.e) ** 6

    def samples(self, time):
        t = np.maximum(time, 0.0)
        return t**6 * np.exp(-self.decay * t) * np.sin(2 * np.pi * self.reference_frequency * t) / self.peak

    def spectrum(self, frequency):
        below = self.decay + 2j * np.pi * (frequency - self.reference_frequency)
        above = self.decay + 2j * np.pi * (frequency + self.reference_frequency)
        return math.factorial(6) / 2j * (below**-7 - above**-7) / self.peak


@pytest.mark.parametrize("wavelet", [Ricker(30), Berlage()])
def test_the_spectrum_is_the_transform_of_the_samples_and_ends_where_it_says(wavelet):
    time = np.linspace(wavelet.start, wavelet.end, 4001)
    frequency = np.linspace(0, wavelet.highest_frequency, 200) - 2j
    summed = np.exp(-2j * np.pi * frequency[:, None] * time) @ wavelet.samples(time) * (time[1] - time[0])
    assert misfit(wavelet.spectrum(frequency), summed) < 1e-5
    peak = np.abs(wavelet.spectrum(frequency.real)).max()
    assert abs(wavelet.spectrum(wavelet.highest_frequency)) < 1e-6 * peak
    assert abs(wavelet.spectrum(wavelet.band_edge)) / peak == pytest.approx(0.003, rel=0.03)


@pytest.mark.parametrize("axis", "zy")
def test_finite_differences_match_the_exact_response_with_another_wavelet(axis):
    """One solver takes the samples, and the other the spectrum."""
    impacts = Impacts([0, 3], Berlage(), time=[0.0, 0.31], force=[1, -2], direction=axis)
    receivers = Receivers([10, 20, 35], 0.001, 0.8, component=axis)
    exact = layered_response(MODEL, impacts, receivers)
    assert misfit(simulate(MODEL, impacts, receivers).data, exact.data) < 0.015


def test_greens_functions_take_any_wavelet_and_serve_no_other():
    impacts = Impacts([1.3, 7.7], Berlage(), time=[0.05, 0.613])
    receivers = Receivers([15, 25], 0.002, 1.4)
    greens = greens_functions(Ground(MODEL), (0, 10), Berlage(), receivers, "point")
    assert misfit(greens.record(impacts).data, layered_response(MODEL, impacts, receivers, "point").data) < 0.005
    with pytest.raises(InputError, match="wavelet"):
        greens.record(Impacts(1.3, 25))


def test_a_number_is_a_ricker_wavelet():
    impacts = Impacts(0, 30, time=1.0)
    assert impacts.wavelet == Ricker(30)
    assert impacts.frequency == 30
    assert impacts.start == pytest.approx(0.95)
