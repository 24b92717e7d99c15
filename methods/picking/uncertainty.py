"""How far a pick may lie from its mode's true velocity. The weights were fitted on field-like sites."""

import numpy as np

from ...core.arrays import Floats
from .record import Record
from .ridges import BROAD, Ridge

_SCATTER = 1.8  # times the waves' scatter about their ridge, which misses the error that neighbours share
_PULL = 1.2  # times the distance from the image's peak to the fitted wave
_DRIFT = 0.08  # of the change in velocity along the line: what the middle of it leaves unknown
_STEEP_DRIFT = 0.8  # the same for each unit of slope; a steep ridge follows an interface, whose depth may vary
_MOST_DRIFT = 0.07  # about the most by which the middle of a line was seen to differ from its mean
_NEAR_FIELD = 0.025  # the error at the near field's edge, which falls with the square of the wavelength
_IN_TIME = 0.7  # of the record's length, within which a wave must reach the last receiver to be whole
_MOST_CUT_OFF = 0.04
_GEOMETRY = 0.002  # 10 cm in 50 m


def drift_of(ridge: Ridge) -> float:
    """By how much of itself the velocity changes along the line, for the ridge as a whole."""
    return float(np.median(np.abs(ridge.nearby(ridge.drift))))


def _cut_off(ridge: Ridge, record: Record) -> Floats:
    """An Airy phase may not have reached the far receivers when the record ends, and then reads too slow."""
    gather, spread = record.gather, record.spread
    end = gather.time[-1] if gather.timed and gather.time[-1] > 0 else record.duration
    late = ridge.slope / ridge.velocity * spread.offset.max() / end - _IN_TIME
    return np.asarray(np.clip(late * spread.beam / ridge.k, 0, _MOST_CUT_OFF))


def relative_std(ridge: Ridge, k: Floats, record: Record) -> Floats:
    """Of picks `k` on a ridge, which has waves."""
    steepness = ridge.nearby(ridge.slope, BROAD) - 1
    parts = np.broadcast_arrays(
        _SCATTER * ridge.scatter / k,
        _PULL * (k - ridge.course) / k,
        np.minimum(drift_of(ridge) * np.hypot(_DRIFT, _STEEP_DRIFT * steepness), _MOST_DRIFT),
        _NEAR_FIELD * (record.spread.near_field / k) ** 2,
        _cut_off(ridge, record),
        _GEOMETRY,
    )
    return np.asarray(np.linalg.norm(parts, axis=0))
