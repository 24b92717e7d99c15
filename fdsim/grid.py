"""Where the nodes are: the region, and the stretched, absorbing layers around it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from ..core.arrays import Floats
from .stencil import FOUR_POINTS, weights

_GROWTH = 0.16  # of the size of one absorbing cell over the last, in the logarithm
_ONSET = 10.0  # cells over which that growth sets in
_HASTE = 25.0  # cells by which a faster growth has added an e-fold; only the longest waves get so far


def _stretch(cells_in: Floats) -> Floats:
    """How much larger a cell is, so many cells into an absorbing layer."""
    return np.asarray(np.exp(_GROWTH * (np.hypot(cells_in, _ONSET) - _ONSET) + (cells_in / _HASTE) ** 4))


def _absorbing_cells(size: float, wavelength: float) -> int:
    """So many that the last cell is two wavelengths, so that the wavelet's lowest frequencies are absorbed too."""
    return int(np.searchsorted(_stretch(np.arange(4 * _HASTE)), max(2 * wavelength / size, 12.0)))


@dataclass(frozen=True, eq=False)
class Grid:
    """Columns at `places` and rows at `levels`, with absorbing cells outside both. The rows follow the surface.

    Positions are functions of the node index, which is whole or half-whole on the staggered grid.
    """

    places: Floats  # the x of the region's whole nodes
    levels: Floats  # their depths, from 0
    side_cells: int
    bottom_cells: int
    taps: tuple[float, ...] = FOUR_POINTS  # of a difference by x, from its middle outwards

    @staticmethod
    def covering(places: Floats, levels: Floats, wavelength: float) -> "Grid":
        """The grid that absorbs waves of this length and all shorter ones. It may add columns on the right."""
        last = places[-1] - places[-2]
        side = _absorbing_cells(min(places[1] - places[0], last), wavelength)
        more = -(places.size + 2 * side) % 16  # a whole number of vectors, and the same grid, on any processor
        places = np.append(places, places[-1] + last * np.arange(1, more + 1))
        return Grid(places, levels, side, _absorbing_cells(levels[-1] - levels[-2], wavelength))

    @property
    def dx(self) -> float:
        """The widest spacing of the region's columns, m."""
        return float(np.diff(self.places).max())

    @property
    def inner_columns(self) -> int:
        return self.places.size

    @property
    def columns(self) -> int:
        return self.inner_columns + 2 * self.side_cells

    @property
    def rows(self) -> int:
        return self.levels.size + self.bottom_cells

    def into_side(self, column: Floats) -> Floats:
        """How many cells a column lies inside an absorbing side."""
        return np.asarray(np.maximum(np.abs(column - (self.columns - 1) / 2) - (self.inner_columns - 1) / 2, 0.0))

    def into_bottom(self, row: Floats) -> Floats:
        return np.maximum(row - (self.levels.size - 1), 0.0)

    @cached_property
    def _position(self) -> Any:
        return scipy.interpolate.CubicSpline(self.side_cells + np.arange(self.inner_columns), self.places)

    def _within_region(self, column: Floats) -> Floats:
        return np.clip(column, self.side_cells, self.side_cells + self.inner_columns - 1)

    def position(self, column: Floats) -> Floats:
        """Of the ground that a column stands for, m. The absorbing cells continue the region's edge."""
        return np.asarray(self._position(self._within_region(column)))

    def width(self, column: Floats) -> Floats:
        return np.asarray(self._position(self._within_region(column), 1) * _stretch(self.into_side(column)))

    def column_of(self, x: Floats) -> Floats:
        fine = self.side_cells + np.arange(0, self.inner_columns - 1 + 1e-9, 1 / 16)
        return np.asarray(np.interp(x, self.position(fine), fine))

    @cached_property
    def _depth(self) -> Any:
        last = self.levels[-1] - self.levels[-2]
        below = np.cumsum(last * _stretch(np.arange(self.bottom_cells + 2) + 0.5))
        return scipy.interpolate.CubicSpline(
            np.arange(self.rows + 2), np.concatenate([self.levels, self.levels[-1] + below])
        )

    def depth(self, row: Floats) -> Floats:
        return np.asarray(self._depth(row))

    def height(self, row: Floats) -> Floats:
        return np.asarray(self._depth(row, 1))

    def row_of(self, depth: Floats) -> Floats:
        fine = np.arange(0, self.levels.size + 1, 1 / 16)
        return np.asarray(np.interp(depth, self.depth(fine), fine))

    def cell_edges(self, half: bool) -> Floats:
        """The depths between which each whole or half row stands for the ground."""
        return self.depth(np.concatenate([[0.0], np.cumsum(weights(self.rows)[half])]))
