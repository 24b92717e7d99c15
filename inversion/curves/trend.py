"""The prior's mean: Vs rises with depth as in measured logs, at the level and on the scale that the curve shows."""

import numpy as np

from ...core.arrays import Floats
from ...records import Curve
from .. import logs
from .guide import guide

_TOPSOIL = 0.3  # of the longest wavelength: the most depth over which the rise may be slow
_SOFTEST = 1.1  # in ln Vs: two standard deviations of the logs
_HARD_ROCK = 3000.0  # m/s
_STIFFER = 0.5  # in ln Vs: by how much the ground may well be faster than expected
_STEPS = 50  # of a travel time


def _of_logs(depth: Floats, longest: float) -> Floats:
    """ln Vs of the logs. Within very short waves' reach, their rise is squeezed to the scale of those waves."""
    squeezed = max(logs.OFFSET / (_TOPSOIL * longest), 1.0)
    within = np.minimum(depth, longest)
    return logs.FITTED.mean(squeezed * within + depth - within)


def expected_log_vs(curve: Curve, depth: Floats) -> Floats:
    """The phase velocity of the longest waves is about 0.92 of Vs averaged to half their length.

    Ground that is stiffer there than the logs is expected to be so at all depths. Softer ground is expected to catch
    up with the logs, unless it is softer than any of them.
    """
    wavelength, velocity = guide(curve)
    longest = float(np.median(wavelength[-3:]))
    measured = np.log(np.median(velocity[-3:]) / 0.92)
    sensed = (np.arange(_STEPS) + 0.5) / _STEPS * longest / 2
    stiffer = measured + np.log(np.mean(np.exp(-_of_logs(sensed, longest))))
    shift = stiffer - np.clip(stiffer, -_SOFTEST, 0)
    least = np.minimum(logs.FITTED.mean(depth), np.log(velocity.min()))
    most = np.log(max(_HARD_ROCK, 1.3 * velocity.max()))
    return np.asarray(np.clip(_of_logs(depth, longest) + shift, least, most))


def resonant_depth(curve: Curve, frequency: float) -> float:
    """The deepest that a resonance at this frequency (Hz) is likely to come from, m: a quarter of its wavelength."""
    depth = np.geomspace(1e-3, 1e4, 400)
    time = np.cumsum(np.diff(depth, prepend=0.0) / np.exp(expected_log_vs(curve, depth) + _STIFFER))
    return float(np.interp(0.25 / frequency, time, depth))
