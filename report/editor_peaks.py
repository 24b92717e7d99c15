"""Where the editor may add picks: at which frequencies, and on which peaks of its figure."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..methods.picking.peaks import peaks

_VISIBLE = 0.1  # of a frequency's highest peak; the figure draws anything weaker within 1 % of white
_SIDE_LOBE = 0.25  # likewise; the first side lobe of an evenly spaced line reaches 0.22
_MOST_FREQUENCIES = 2000  # beyond the method's own axis
_ROUNDING = 1e-6  # relative; frequencies that are closer than this differ only by rounding


def _continued(axis: Floats, low: float, high: float) -> Floats | None:
    """The axis, continued at its step from `low` to `high` Hz. None if it has no step."""
    if axis.size < 2:
        return None
    steps = np.round(np.diff(axis) / np.diff(axis).min()).sum()
    step = (axis[-1] - axis[0]) / steps
    counts = (axis - axis[0]) / step
    if np.abs(counts - counts.round()).max() > 0.01:
        return None
    stride = np.ceil((high - low) / step / _MOST_FREQUENCIES)
    beyond = np.arange(np.ceil((low - axis[0]) / step), (high - axis[0]) / step, stride)
    return np.asarray(axis[0] + step * np.union1d(counts.round(), beyond))


def pick_frequencies(axis: Floats, drawn: Floats, picked: Floats) -> list[float]:
    """The frequencies of added picks, Hz, which `combine` can then average with the automatic ones.

    They continue the method's `axis` over the band of the `drawn` image. If that axis is uneven, they are the image's
    own. Each is equal to the last digit to any of the `picked` frequencies that it stands for.
    """
    frequency = _continued(np.unique(axis).astype(float), float(drawn.min()), float(drawn.max()))
    if frequency is None:
        frequency = drawn
    exact = np.array([float(f"{value:.6g}") for value in frequency])
    for value in np.unique(picked):
        exact[np.abs(frequency / value - 1) < _ROUNDING] = value
    return [float(f"{value:.10g}") for value in np.unique(exact)]


def visible_peaks(
    frequency: Floats, velocity: Floats, amplitude: Floats, ridges: Sequence[tuple[Floats, Floats]]
) -> list[tuple[float, list[float]]]:
    """Each frequency of an image, with the velocities of all that the figure shows there, the most prominent first.

    `ridges` are the frequencies and velocities of the lines that are drawn over the image. The side lobes of a strong
    wave can hide such a ridge, so it ranks above every peak that is weak enough to be one of them.
    """
    rows = []
    for at, row in zip(frequency.tolist(), amplitude, strict=True):
        found = peaks(velocity, row, most=row.size)
        height = np.interp(found, velocity, row)
        strong = found[height >= _SIDE_LOBE]
        on_ridges = [np.interp(at, f, v) for f, v in ridges if f[0] <= at <= f[-1]]
        weak = found[(height >= _VISIBLE) & (height < _SIDE_LOBE)]
        rows.append((round(at, 4), np.concatenate([strong, on_ridges, weak]).round(1).tolist()))
    return rows
