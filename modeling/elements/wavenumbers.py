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
import scipy

from ...core.arrays import Complexes, Floats
from ..ground.attenuation import velocity_factor
from ..ground.layers import LayeredModel
from ..plain_stiffness import Layers, surface_motion

_ANGLES = 0.2 * np.pi * 0.6 ** np.arange(8)  # of the rays that are tried, in turn
_STEP = 0.68  # between points, in arcsinh |k|, over the ray's angle
_DECAYED = 7.0  # e-folds at the nearest receiver, at the ray's end
_TOLERANCE = 0.004  # on the trial integral, whose poles are harder to pass than the real integral's branch points
_SHORT_POINTS = 4
_ECHOES = 0.15  # their weight in the fit of a short rule
_RIDGE = 1e-5  # keeps its weights from growing and cancelling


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


def _line_over_point(modes: Complexes, k: Complexes, distance: Floats) -> Complexes:
    """For a mode of each wavenumber, U(k) over the point load's motion: distances × modes × k."""
    along = -1j * np.sqrt(k**2 - modes[:, None] ** 2)
    r = distance[:, None, None]
    return np.asarray(
        2 * np.exp(-1j * (along - modes[:, None]) * r) / along / scipy.special.hankel2e(0, modes[:, None] * r)
    )


def short_rule(frequency: complex, slowest: float, distances: Floats) -> Rule:
    """A rule of four points, whose weights depend on the distance: `weight` is distances × points.

    They are fitted so that it is right for a mode of any speed from `slowest` up, in m/s, to about 1 %. It is right to
    a few per cent for echoes, whose paths are longer than the distance. The distances are in m.
    """
    greatest = 2 * np.pi * frequency / slowest
    ends = np.sqrt(abs(greatest) * np.array([1 / (6 * distances.max()), 1.4 / distances.min()]))
    k = np.geomspace(ends[0], ends[1], _SHORT_POINTS) * np.exp(0.65j)
    modes = greatest * np.linspace(0.2, 1.1, 30) * (1 - 0.025j)
    echoes = 1.3 * distances + distances.max() / 6
    design = np.concatenate(
        [_line_over_point(modes, k, distances), _ECHOES * _line_over_point(modes, k, echoes)], axis=1
    )
    wanted = np.repeat([1.0, _ECHOES], modes.size)
    normal = design.conj().transpose(0, 2, 1) @ design
    normal += _RIDGE * normal * np.eye(k.size)
    return Rule(k, np.linalg.solve(normal, (wanted @ design.conj())[:, :, None])[:, :, 0])
