"""The integral over the wavenumber across the line, which makes a point load of line loads (2.5-D).

The motion on the line is (1/π) ∫ U(k) dk, from 0 to infinity. Along the real axis U oscillates, and every mode makes
it singular. Along a ray into the upper half-plane it decays smoothly, so that a dozen points are enough.

The two paths give the same integral only if no mode lies between them. A mode whose group velocity is negative does
lie above the axis, as happens near the resonances of soft soil on rock. So each ray is tried on the ground's own
columns, whose response is known along both paths, and a flatter one with more points is taken where it fails.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes
from ..ground.attenuation import velocity_factor
from ..ground.layers import LayeredModel
from ..plain_stiffness import Layers, surface_motion

_ANGLES = 0.2 * np.pi * 0.6 ** np.arange(8)  # of the rays that are tried, in turn
_STEP = 0.68  # between points, in arcsinh |k|, over the ray's angle
_DECAYED = 7.0  # e-folds at the nearest receiver, at the ray's end
_TOLERANCE = 0.004  # on the trial integral, whose poles are harder to pass than the real integral's branch points


class Rule(NamedTuple):
    """The motion on the line is the sum of `weight` times U(`k`)."""

    k: Complexes
    weight: Complexes


LINE_LOAD = Rule(np.zeros(1, dtype=np.complex128), np.ones(1, dtype=np.complex128))


def ray(angle: float, scale: float, end: float, step: float) -> Rule:
    """Midpoints, even in arcsinh(|k| / scale), up to |k| = `end`."""
    u = step * (np.arange(np.ceil(np.arcsinh(end / scale) / step)) + 0.5)
    turn = np.exp(1j * angle)
    return Rule(turn * scale * np.sinh(u), turn * scale * np.cosh(u) * step / np.pi)


def _trial(column: LayeredModel, frequency: complex, reference: float, rule: Rule, slowest: float) -> Complexes:
    """The integral of the surface's flexibility along x and along z, tapered beyond the wavenumber `slowest`."""
    factor = velocity_factor(column.damping, frequency, reference)
    squared = (2 * np.pi * frequency / factor) ** 2
    mu = column.density * (column.vs * factor) ** 2
    layers = Layers(column.thickness, squared / column.vp**2, squared / column.vs**2, mu)
    taper = 1 / (1 + (rule.k / slowest) ** 2) ** 2
    return np.asarray((rule.weight * taper) @ surface_motion(rule.k, layers))


def point_load_rule(
    columns: Sequence[LayeredModel], frequency: complex, reference: float, nearest: float, farthest: float
) -> Rule:
    """For receivers between two distances from the load, m. The columns' velocities hold at `reference`, Hz."""
    omega = abs(2 * np.pi * frequency)
    slowest = omega / min(column.vs.min() for column in columns)
    fastest = omega / max(column.vp.max() for column in columns)
    scale = min(fastest, 2 / farthest + np.sqrt(fastest / farthest))
    end = _DECAYED / nearest + slowest
    along_axis = ray(0.0, scale, 10 * slowest, -float(np.angle(frequency)) / 2)
    exact = np.array([_trial(column, frequency, reference, along_axis, slowest) for column in columns])
    for angle in _ANGLES:
        finely = ray(angle, scale, 10 * slowest, _STEP * angle)
        found = np.array([_trial(column, frequency, reference, finely, slowest) for column in columns])
        if np.abs(found / exact - 1).max() < _TOLERANCE:
            break
    return ray(angle, scale, end, _STEP * angle)
