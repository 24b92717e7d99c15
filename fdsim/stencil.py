"""Fourth-order staggered differences in depth, closed at the free surface by summation by parts.

vz and τxz lie on whole nodes from z = 0; vx, τxx and τzz on half nodes. Stress divergences are minus the adjoints of
the strain operators under the weights below, which makes the surface traction-free and conserves energy.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..core.arrays import Floats, Ints

INTERIOR = (1 / 24, -9 / 8, 9 / 8, -1 / 24)
FOUR_POINTS = INTERIOR[2:]  # the same, from the middle outwards
SURFACE_ROWS = 4  # rows that differ from the interior
SURFACE_TAPS = 6  # the nodes that those rows reach
CENTRED = (1 / 12, -2 / 3, 0.0, 2 / 3, -1 / 12)  # a derivative on a field's own rows, which a slope needs
MIDWAY = (-1 / 16, 9 / 16, 9 / 16, -1 / 16)  # interpolation between columns
# The operators of `surface_taps`. The last four are the centred ones.
SHEAR_STRESS, NORMAL_STRESS, NORMAL_STRAIN, SHEAR_STRAIN = range(4)
WHOLE_STRAIN, HALF_STRAIN, WHOLE_STRESS, HALF_STRESS = range(4, 8)

# benchmarks/surface_closure.py fits this table, which is rounded so that it stays exact for parabolas.
CLOSURE = (
    np.array(
        [
            # The top left corner of the difference from whole to half nodes, with each row times its weight.
            [-658, 674, -24, 8],
            [48, -570, 570, -48],
            [60, -156, -570, 690],
            [-26, 52, 24, -674],
            [198, 726, 498, 594],  # the weights of the whole nodes
            [650, 426, 678, 550],  # and of the half nodes
            [1022, -546, 42, 58],  # extrapolation from the half nodes to the surface
        ]
    )
    / 576
)


class Differences(NamedTuple):
    """Sparse operators on nodes one unit apart, and the length that each node stands for."""

    to_half: Any
    to_whole: Any
    whole_weight: Floats
    half_weight: Floats


def weights(count: int) -> tuple[Floats, Floats]:
    """The length that each whole and each half node stands for, in cells."""
    whole, half = np.ones((2, count))
    whole[:SURFACE_ROWS], half[:SURFACE_ROWS] = CLOSURE[SURFACE_ROWS:-1]
    return whole, half


@cache
def _top_rows(to_half: bool) -> Floats:
    """Of a difference in depth: rows × taps. The two differences together sum by parts."""
    weighted = sparse.diags(INTERIOR, range(-1, 3), shape=(SURFACE_TAPS, SURFACE_TAPS)).toarray()
    weighted[:SURFACE_ROWS, :SURFACE_ROWS] = CLOSURE[:SURFACE_ROWS]
    if not to_half:
        weighted = -weighted.T
        weighted[0, :SURFACE_ROWS] -= CLOSURE[-1]
    return np.asarray((weighted / weights(SURFACE_TAPS)[to_half][:, None])[:SURFACE_ROWS])


def difference_taps(count: int, to_half: bool) -> tuple[Ints, Floats]:
    """The nodes that each row of a difference in depth reads, and their weights: both rows × taps."""
    nodes = np.arange(count)[:, None] + np.arange(SURFACE_TAPS) - (1 if to_half else 2)
    nodes[:SURFACE_ROWS] = np.arange(SURFACE_TAPS)
    taps = np.zeros(nodes.shape)
    taps[:SURFACE_ROWS] = _top_rows(to_half)
    taps[SURFACE_ROWS:, : len(INTERIOR)] = INTERIOR
    taps[nodes >= count] = 0.0
    return np.where(taps != 0, nodes, np.arange(count)[:, None]), taps


def differences(count: int) -> Differences:
    operators = []
    for to_half in (True, False):
        nodes, taps = difference_taps(count, to_half)
        row, tap = np.nonzero(taps)
        operators.append(sparse.csr_matrix((taps[row, tap], (row, nodes[row, tap])), shape=(count, count)))
    return Differences(operators[0], operators[1], *weights(count))


def wavenumber_ratio(taps: tuple[float, ...], phase: Floats) -> Floats:
    """The wavenumber that a difference by x finds, over the true one. `phase` is the true one times the spacing."""
    return np.asarray(2 * np.sin(phase[..., None] * (np.arange(len(taps)) + 0.5)) @ taps / phase)


def six_points(phase: Floats, weight: Floats) -> tuple[float, ...]:
    """The taps that have the least weighted squared error in `wavenumber_ratio` (after Holberg 1987).

    They are exact for a straight line, so the longest waves have no error.
    """
    one_pair = np.diag([1, 1 / 3, 1 / 5])  # the differences of one pair of points each
    ratios = np.array([wavenumber_ratio(tuple(taps), phase) for taps in one_pair])
    shares = np.linalg.lstsq((weight * (ratios[1:] - ratios[0])).T, weight * (1 - ratios[0]))[0]
    return tuple((np.append(1 - shares.sum(), shares) @ one_pair).tolist())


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
    nodes = np.arange(points)
    others = np.array([np.delete(nodes, node) for node in nodes])
    from_nodes = (position - first)[:, None] - nodes
    return first, from_nodes[:, others].prod(axis=-1) / (nodes[:, None] - others).prod(axis=-1)


@cache
def _bent_cubic() -> Floats:
    """What the grid's solution adds to z³ on its top half nodes.

    The top rows are not exact for a cubic. The solution bends so as to leave the least energy in its strain's error.
    """
    count = 3 * SURFACE_TAPS
    _, to_whole, whole, _ = differences(count)
    z = np.arange(count)
    matrix = to_whole.toarray()
    top = np.s_[: 2 * SURFACE_TAPS]
    scale = np.sqrt(whole)
    error = scale * (3 * z**2 - matrix @ (z + 0.5) ** 3)
    return np.asarray(np.linalg.lstsq((scale[:, None] * matrix)[top, :SURFACE_TAPS], error[top])[0])


def interpolation_in_depth(row: Floats, half: bool, count: int) -> tuple[Ints, Floats]:
    """As `interpolation` on four of the whole or the half rows. On half rows it is exact for the bent cubic."""
    first, lagrange = interpolation(row - 0.5 * half, 4, count)
    if not half:
        return first, lagrange
    bend = np.pad(_bent_cubic(), (0, count - SURFACE_TAPS))[first[:, None] + np.arange(4)]
    third_difference = np.array([-1.0, 3.0, -3.0, 1.0])  # 0 for a parabola, and 6 for z³
    excess = np.sum(lagrange * bend, axis=1) / (6 + bend @ third_difference)
    return first, lagrange - excess[:, None] * third_difference
