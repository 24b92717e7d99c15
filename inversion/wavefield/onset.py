"""Records that start after the waves have arrived, or end before they have passed."""

import numpy as np

from ...core.errors import MeasurementError
from ...core.findings import doubt, note
from ...records import Curve, Gather
from .spectra import timing_of

_FIRST = 5  # samples, so that a trigger's glitch does not count
_UNDER_WAY, _OVER_NOISE = 0.1, 2.0  # the amplitude at which a trace starts: of its peak, and over its last quarter's
_NEIGHBOURS = 4  # among which a wave shows on two channels at least
_MOST_LOST = 2  # channels. If the main waves had passed more, the faster ones had passed many of the rest.
_LEAST_LEFT = 6
_PASSING = 3  # periods: how long a wave takes to pass a receiver


def without_late_start(gather: Gather) -> Gather:
    """Without the near channels that the waves had already reached."""
    order, name = np.argsort(gather.offset), gather.name or "The record"
    data = gather.data[order] - np.median(gather.data[order], axis=1, keepdims=True)
    first, noise = np.median(np.abs(data[:, :_FIRST]), axis=1), np.abs(data[:, -(data.shape[1] // 4 + 1) :]).max(axis=1)
    moving = (first > _UNDER_WAY * np.abs(data).max(axis=1)) & (first > _OVER_NOISE * noise)
    moving &= np.convolve(moving, np.ones(_NEIGHBOURS))[: moving.size] >= np.minimum(np.arange(moving.size), 1) + 1
    if not moving.any():
        return gather
    lost = int(np.flatnonzero(moving)[-1]) + 1
    if order.size - lost < _LEAST_LEFT:
        raise MeasurementError(
            "the record starts after the waves have reached most receivers. Start it before the shot."
        )
    reach = gather.offset[order[lost - 1]]
    note(
        "late-channels",
        f"{name}: it starts after the waves have reached {reach:g} m, so the channels up to there were left out.",
    )
    if lost > _MOST_LOST:
        reason = f"{name} starts too late to hold the faster waves. Start it before the shot."
        doubt("late-start", "The profile", reason)
    return gather.select(np.sort(order[lost:]))


def without_early_end(gather: Gather, fundamental: Curve) -> Gather:
    """Without the far channels that the fundamental mode has not passed when the record ends.

    A model would predict waves there that the record lacks. The picks give the mode's mean group velocity.
    """
    order = np.argsort(gather.offset)
    timing = timing_of(gather.select(order))
    slowness = np.polyfit(fundamental.frequency, 1 / fundamental.wavelength, 1)[0]
    passed = timing.start + _PASSING * timing.period + slowness * gather.offset[order]
    kept = max(int(np.sum(passed < gather.time[-1])), 2 * _LEAST_LEFT)
    if kept >= order.size:
        return gather
    note(
        "short-record",
        f"{gather.name or 'The record'}: it ends before the slowest waves have passed, so the fit left out the "
        f"offsets from {gather.offset[order[kept]]:.3g} m on.",
    )
    return gather.select(np.sort(order[:kept]))
