"""Fourth-order staggered differences in depth, closed at the free surface by summation by parts.

vz and τxz lie on whole nodes from z = 0; vx, τxx and τzz on half nodes. Stress divergences are minus the adjoints of
the strain operators under the weights below, which makes the surface traction-free and conserves energy.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..core.arrays import Floats

INTERIOR = (1 / 24, -9 / 8, 9 / 8, -1 / 24)
SURFACE_ROWS = 4  # rows that differ from the interior
SURFACE_TAPS = 6  # the nodes that those rows reach
SHEAR_STRESS, NORMAL_STRESS, NORMAL_STRAIN, SHEAR_STRAIN = range(4)  # the operators of `surface_taps`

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


def surface_taps() -> Floats:
    """The top rows of ∂τxz/∂z, ∂τzz/∂z, ∂vz/∂z and ∂vx/∂z, over the interior's 9/8: rows × 4 × taps."""
    d, e, whole, half = differences(2 * SURFACE_TAPS)
    d, e = d.toarray(), e.toarray()
    operators = np.array([-e.T * whole / half[:, None], -d.T * half / whole[:, None], d, e])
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
