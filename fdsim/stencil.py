"""Fourth-order staggered differences in depth, closed at the free surface by summation by parts.

vz and τxz lie on whole nodes from z = 0; vx, τxx and τzz on half nodes. Stress divergences are minus the adjoints of
the strain operators under the weights below, which makes the surface traction-free and conserves energy.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..core.arrays import Floats

INTERIOR = (1 / 24, -9 / 8, 9 / 8, -1 / 24)
SURFACE_ROWS = 4  # rows that differ from the interior
SURFACE_TAPS = 6  # the nodes that those rows reach
CENTRED = (1 / 12, -2 / 3, 0.0, 2 / 3, -1 / 12)  # a derivative on a field's own rows, which a slope needs
MIDWAY = (-1 / 16, 9 / 16, 9 / 16, -1 / 16)  # interpolation between columns
# The operators of `surface_taps`. The last four are the centred ones.
SHEAR_STRESS, NORMAL_STRESS, NORMAL_STRAIN, SHEAR_STRAIN = range(4)
WHOLE_STRAIN, HALF_STRAIN, WHOLE_STRESS, HALF_STRESS = range(4, 8)

_WHOLE_TO_HALF = (
    (-79 / 78, 27 / 26, -1 / 26, 1 / 78),
    (2 / 21, -9 / 7, 9 / 7, -2 / 21),
    (1 / 75, 0, -27 / 25, 83 / 75, -1 / 25),
)
_HALF_TO_WHOLE = ((-2, 3, -1), (-1, 1), INTERIOR, (-1 / 71, 6 / 71, -83 / 71, 81 / 71, -3 / 71))


class Differences(NamedTuple):
    """Sparse operators on nodes one unit apart, and the length that each node stands for."""

    to_half: Any
    to_whole: Any
    whole_weight: Floats
    half_weight: Floats


def weights(count: int) -> tuple[Floats, Floats]:
    """The length that each whole and each half node stands for, in cells."""
    whole = np.ones(count)
    whole[:4] = 7 / 18, 9 / 8, 1, 71 / 72
    half = np.ones(count)
    half[:3] = 13 / 12, 7 / 8, 25 / 24
    return whole, half


def differences(count: int) -> Differences:
    operators = []
    for first, rows in ((-1, _WHOLE_TO_HALF), (-2, _HALF_TO_WHOLE)):
        matrix = sparse.diags(INTERIOR, range(first, first + 4), shape=(count, count), format="lil")
        for i, row in enumerate(rows):
            matrix[i, :SURFACE_TAPS] = np.pad(row, (0, SURFACE_TAPS - len(row)))
        operators.append(matrix.tocsr())
    return Differences(operators[0], operators[1], *weights(count))


def _centred(count: int, half: bool, corner: Floats) -> Any:
    """The rows are divided by their weights, so that the adjoint too is the interior's below the corner."""
    matrix = (
        sparse.diags(1 / weights(count)[half]) @ sparse.diags(CENTRED, range(-2, 3), shape=(count, count))
    ).tolil()
    matrix[:SURFACE_ROWS, :SURFACE_ROWS] = corner
    return matrix


@cache
def _centred_closure(half: bool) -> Floats:
    """The top corner of a centred difference. It and its adjoint are exact for straight lines.

    The adjoint must find the same value at the surface as that of the staggered differences does, or the two parts of
    the traction on a slope would not cancel. Among all such closures, this one has the least error for curves.
    """
    count = 3 * SURFACE_TAPS
    d, e, whole, on_half = differences(count)
    weight = on_half if half else whole
    at_surface = -(whole @ e if half else on_half @ d)[:SURFACE_ROWS]
    powers = (np.arange(count) + 0.5 * half) ** np.arange(4)[:, None]
    slopes = np.arange(4)[:, None] * np.roll(powers, 1, axis=0)

    def errors(corner: Floats) -> Floats:
        """Of the difference and of its adjoint: 2 × degrees × rows."""
        matrix = _centred(count, half, corner.reshape(SURFACE_ROWS, SURFACE_ROWS)).toarray()
        adjoint = ((powers * weight) @ matrix + weight * slopes)[:, :SURFACE_ROWS]
        adjoint[0] += at_surface
        return np.array([(powers @ matrix.T - slopes)[:, :SURFACE_ROWS], adjoint])

    importance = np.array([1e6, 1e6, 1.0, 0.02])[:, None]
    unknowns = np.eye(SURFACE_ROWS**2)
    offset = errors(0 * unknowns[0])
    design = np.array([(importance * (errors(unit) - offset)).ravel() for unit in unknowns]).T
    return np.asarray(np.linalg.lstsq(design, -(importance * offset).ravel())[0].reshape(SURFACE_ROWS, SURFACE_ROWS))


def centred_differences(count: int, half: bool) -> tuple[Any, Any]:
    """On the whole or the half rows: the sparse derivative of a velocity, and its adjoint, for a stress."""
    matrix = _centred(count, half, _centred_closure(half))
    weight = weights(count)[half]
    return matrix.tocsr(), -sparse.diags(1 / weight) @ matrix.T.tocsr() @ sparse.diags(weight)


@cache
def surface_taps() -> Floats:
    """The top rows of every difference in depth, over the interior's 9/8: rows × operators × taps."""
    count = 2 * SURFACE_TAPS
    d, e, whole, half = differences(count)
    d, e = d.toarray(), e.toarray()
    on_whole, on_half = (centred_differences(count, half) for half in (False, True))
    centred = [matrix.toarray() for matrix in (on_whole[0], on_half[0], on_whole[1], on_half[1])]
    operators = np.array([-e.T * whole / half[:, None], -d.T * half / whole[:, None], d, e, *centred])
    return np.asarray(operators[:, :SURFACE_ROWS, :SURFACE_TAPS].transpose(1, 0, 2) / INTERIOR[2])


def interpolation(position: Floats, points: int, count: int) -> tuple[np.ndarray, Floats]:
    """Lagrange interpolation on nodes 0 … count - 1: each position's first node, and its weights on `points` nodes."""
    first = np.clip(np.floor(position).astype(np.int64) - points // 2 + 1, 0, count - points)
    out = np.ones((position.size, points))
    for a in range(points):
        for b in range(points):
            if a != b:
                out[:, a] *= (position - first - b) / (a - b)
    return first, out
