"""Envelopes of band-passed traces, laid out by group velocity: what `mft` and `cwt` share."""

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...records import DispersionImage, Gather
from ..background import noise_power
from ..spectra import axes, tapered

Filter = Callable[[Floats], Floats]  # the gain at a frequency over the centre frequency


def require_shot_time(gather: Gather) -> None:
    if not gather.timed:
        raise InputError(
            "group velocity is offset over travel time, and this record's shot time is unknown. If you know the time "
            "of its first sample after the shot, give it with --set t0=SECONDS; otherwise measure phase velocity."
        )


def cycles(gain: Filter) -> float:
    """The standard deviation of the filter's envelope in time, in periods of its centre frequency."""
    ratio = np.linspace(1e-3, 12, 6000)
    values = gain(ratio)
    return float(
        np.sqrt(np.sum(values) / np.sum(values * (ratio - np.average(ratio, weights=values)) ** 2)) / (2 * np.pi)
    )


def _flattening(power: Floats, noise: Floats, bins: Floats) -> Floats:
    """The gain that levels a trace's spectrum, smoothly. On a slope, a filter would pass mostly its stronger side."""
    grid = np.arange(np.log(bins[1]), np.log(bins[-1]), 0.02)
    edges, total = np.exp(np.append(grid, grid[-1] + 0.02) - 0.01), np.cumsum(power)
    level = np.diff(np.interp(edges, bins + bins[1] / 2, total)) / np.diff(edges) * bins[1]
    level = np.maximum(level, 0) + 3 * np.interp(np.exp(grid), bins, noise) + 1e-6 * level.max() + 1e-300
    smooth = np.ones(grid.size)
    for _ in range(4):  # smoothing a steep slope lifts it, so the remainder is smoothed again
        smooth *= scipy.ndimage.gaussian_filter1d(level / smooth, 8, mode="nearest")
    return np.asarray(np.interp(np.log(np.maximum(bins, bins[1])), grid, smooth**-0.5))


def _retuned(gain: Filter, bins: Floats, centre: float, slope: Floats) -> float:
    """The centre for a filter to measure the delay at `centre`, on a spectrum that is left with this `slope`."""
    tuned = centre
    for _ in range(4):
        weight = gain(bins / tuned) * slope + 1e-300
        weight /= weight.sum()
        mean = weight @ bins
        apart = bins - mean
        squares = weight * apart**2
        second = squares.sum()
        third = squares @ apart
        tuned *= centre / max(mean + third / (2 * second + bins[1] ** 2), 0.5 * centre)
    return float(np.clip(tuned, centre / 1.5, 1.5 * centre))


def group_image(
    gather: Gather, frequency: ArrayLike, velocity: ArrayLike, gain: Filter, flatten: bool
) -> DispersionImage:
    """The mean over traces of the envelope at time offset / velocity, each scaled to a peak of 1.

    Far traces resolve velocity best, and count by their offset. A trace has no say within its cone of influence,
    where the filter reaches past the record's end.
    """
    require_shot_time(gather)
    f, u = axes(gather, frequency, velocity)
    size = scipy.fft.next_fast_len(2 * gather.data.shape[1])
    bins = scipy.fft.rfftfreq(size, gather.dt)
    values = scipy.fft.rfft(tapered(gather), size) * gather.dt
    levelling = np.ones(values.shape)
    if flatten:
        noise = noise_power(gather, bins).T
        levelling = np.array(
            [_flattening(np.abs(row) ** 2, quiet, bins) for row, quiet in zip(values, noise, strict=True)]
        )
    arrival, end = gather.offset[:, None] / u, gather.time[-1]
    image, reach = np.zeros((f.size, u.size)), np.sqrt(2) * cycles(gain)
    for j, centre in enumerate(f):
        # A wide filter must not have its far skirts lifted above its middle.
        lift = np.minimum(levelling, 2 * levelling[:, np.argmin(np.abs(bins - centre)), None])
        passed = gain(bins / (_retuned(gain, bins, centre, np.mean(lift / levelling, axis=0)) if flatten else centre))
        band = np.flatnonzero(passed > 1e-4 * passed.max())
        if band.size < 2:
            continue
        length = scipy.fft.next_fast_len(12 * band.size)  # the envelope needs only as many samples as the band has
        envelope = np.abs(scipy.fft.ifft(values[:, band] * lift[:, band] * passed[band], length))
        time = gather.t0 + np.arange(length) * size * gather.dt / length
        seen = np.array([np.interp(t, time, row) for t, row in zip(arrival, envelope, strict=True)])
        weight = gather.offset[:, None] * (arrival >= gather.t0) * np.clip((end - arrival) * centre / reach - 1, 0, 1)
        scaled = seen / np.maximum(envelope.max(axis=1, keepdims=True), 1e-300)
        image[j] = np.sum(weight * scaled, axis=0) / np.maximum(weight.sum(axis=0), 1e-300)
    return DispersionImage(f, u, image, "group")
