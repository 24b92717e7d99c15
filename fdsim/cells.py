"""Means of the ground over the grid's cells. Each cell is cut into upright strips, which are averaged in depth."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Floats
from ..modeling import Ground
from .grid import Grid

Quantities = Callable[[Floats, Floats], Floats]
"""From positions and depths that broadcast against each other, to some values there, on a new first axis."""

_BESIDE = 1e-6  # m from a boundary, at which the ground on each side of it is sampled
_AT_ONCE = 200_000  # samples


def strip_positions(grid: Grid, strips: int) -> Floats:
    """The x of the middle of every strip, m: columns × (whole cell, half cell) × strips."""
    across = (np.arange(strips) + 0.5) / strips - 0.5
    return grid.position(np.arange(grid.columns)[:, None, None] + np.array([across, across + 0.5]))


def _integrals(ground: Ground, quantities: Quantities, x: Floats, edges: Floats, deepest: float) -> Floats:
    """Between the `edges` of each strip: quantities × intervals × strips.

    The midpoint rule is corrected for each jump, so that a boundary acts from exactly where it is. Below `deepest`
    the ground stays as it is there.
    """
    middles = (edges[:-1] + edges[1:]) / 2
    heights = np.diff(edges)
    integrals = quantities(x, np.minimum(middles, deepest)[:, None]) * heights[:, None]
    boundaries = np.sort(ground.boundaries(x), axis=0)
    is_new = np.diff(boundaries, axis=0, prepend=0.0) > 2 * _BESIDE
    which, strip = np.nonzero(is_new & (boundaries <= deepest))
    depth = boundaries[which, strip]
    jump = quantities(x[strip], depth + _BESIDE) - quantities(x[strip], depth - _BESIDE)
    interval = np.searchsorted(edges, depth) - 1
    missed = edges[interval + 1] - depth - heights[interval] * (middles[interval] >= depth)
    np.add.at(integrals.transpose(1, 2, 0), (interval, strip), (jump * missed).T)
    return integrals


def strip_means(ground: Ground, grid: Grid, quantities: Quantities, x: Floats, samples: int) -> tuple[Floats, Floats]:
    """In the whole rows and in the half rows, each as quantities × rows × strips.

    The ground is sampled so many times in each half of a cell. The absorbing rows continue the region's last.
    """
    whole = grid.cell_edges(half=False)
    half = grid.cell_edges(half=True)
    both = np.union1d(whole, half)
    if ground.grid:  # it bends at its nodes
        both = np.union1d(both, np.minimum(ground.grid.depth, grid.levels[-1]))
    edges = np.interp(np.arange(samples * (both.size - 1) + 1) / samples, np.arange(both.size), both)
    parts = []
    for some in np.array_split(x, x.size * edges.size // _AT_ONCE + 1):
        integrals = _integrals(ground, quantities, some, edges, grid.levels[-1] * (1 + 1e-9))
        parts.append([_summed(integrals, samples * np.searchsorted(both, own)) for own in (whole, half)])
    in_whole, in_half = (np.concatenate(own, axis=-1) for own in zip(*parts, strict=True))
    return in_whole / np.diff(whole)[:, None], in_half / np.diff(half)[:, None]


def _summed(integrals: Floats, starts: np.ndarray) -> Floats:
    return np.asarray(np.add.reduceat(integrals[:, : starts[-1]], starts[:-1], axis=1))
