"""The steady noise under a transient."""

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Floats
from ..records import Gather


def noise_power(gather: Gather, frequency: Floats) -> Floats:
    """The expected |spectrum|² of each trace's noise, in the units of `spectra`: frequencies × receivers.

    It is read from the quietest quarter of short windows, so a shot that fills most of the record does not raise it.
    """
    samples = gather.data.shape[1]
    length = min(max(samples // 10, 16), samples)
    window = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    parts = sliding_window_view(gather.data, length, axis=1)[:, :: max(length // 2, 1)]
    power = np.abs(np.fft.rfft((parts - (parts @ window / window.sum())[..., None]) * window)) ** 2
    quiet = scipy.ndimage.uniform_filter1d(np.quantile(power, 0.25, axis=1), 5, mode="nearest") / np.log(
        4 / 3
    )  # exponential's quartile
    scaled = np.maximum(quiet, 0) * samples / np.sum(window**2) * gather.dt**2
    return np.column_stack([np.interp(frequency, np.fft.rfftfreq(length, gather.dt), row) for row in scaled])


def signal_band(gather: Gather, dynamic_range: float = 0.01) -> tuple[float, float] | None:
    """The band around the spectrum's peak in which the traces stand above their noise, or None if there is none."""
    data = gather.data - gather.data.mean(axis=1, keepdims=True)
    frequency = np.fft.rfftfreq(data.shape[1], gather.dt)
    power, noise = np.abs(np.fft.rfft(data) * gather.dt) ** 2, noise_power(gather, frequency).T
    scale = np.maximum(power.sum(axis=1, keepdims=True), 1e-300)
    index = np.arange(frequency.size)
    low, high = np.maximum(0.88 * index - 1, 0).astype(int), np.minimum(1.12 * index + 2, index.size).astype(int)

    def smooth(values: Floats) -> Floats:
        total = np.append(0.0, np.cumsum((values / scale).mean(axis=0)))
        return np.asarray((total[high] - total[low]) / (high - low))

    floor = smooth(noise)
    excess = smooth(power) - floor
    peak = int(np.argmax(np.where(index >= 3, excess - floor, -np.inf)))
    weak = np.flatnonzero((excess < 0.6 * floor) | (excess < dynamic_range**2 * excess[peak]) | (index < 2))
    if peak in weak:
        return None
    first, last = weak[weak < peak].max(initial=0) + 1, weak[weak > peak].min(initial=index.size) - 1
    return (float(frequency[first]), float(min(frequency[last], 0.45 / gather.dt))) if last > first + 2 else None
