import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from grounds import waves
from user_files import said

from groundroll.methods import measure
from groundroll.methods.spectra import plane_wave_sums


def test_the_fast_sum_of_plane_waves_finds_the_peak_of_the_plain_one():
    place, k = np.random.default_rng(0).uniform(-100, 100, 1500), np.linspace(0, 6, 2000)
    values = np.exp(-2.2j * place)[None]
    plain = values @ np.exp(1j * place[:, None] * k)
    assert np.abs(plane_wave_sums(values, place, k) - plain).max() < 0.03 * place.size


@pytest.mark.slow
def test_memory_grows_no_faster_than_the_channels():
    peaks = []
    for count in (300, 1200):
        line = waves(np.linspace(5, 100, count), 250.0, dt=0.004, samples=200, peak=15)
        noisy = replace(line, data=line.data + np.random.default_rng(0).normal(0, 0.02, line.data.shape))
        tracemalloc.start()
        with said():
            curve = measure(noisy, "phase-shift").curve
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert np.abs(curve.velocity / 250 - 1).max() < 0.02
    assert peaks[1] < 4.4 * peaks[0]
