"""Ground that is given at the nodes of a grid."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...core.arrays import Bools, Floats, frozen
from ...core.errors import InputError, concerning
from .bodies import Void
from .layers import Properties, check_material

_MOST_SLICES = 100  # of a column
_FASTEST = 5000.0  # m/s
_LIGHTEST = 30.0  # kg/m³; a node with no Vs and less density than this is air


def _between(nodes: Floats, places: Floats) -> tuple[np.ndarray, np.ndarray, Floats]:
    """The node before each place, the node after it, and the weight of the second."""
    index = np.interp(places, nodes, np.arange(nodes.size))
    before = index.astype(np.int64)
    return before, np.minimum(before + 1, nodes.size - 1), index - before


@dataclass(frozen=True, eq=False)
class Gridded:
    """The properties are linear between the nodes. Beyond the grid they stay as at its edge."""

    x: Floats
    depth: Floats
    values: Properties  # each as depths × positions

    def at(self, x: Floats, z: Floats) -> Properties:
        """At the points (x, z), in m. The two arrays broadcast against each other."""
        left, right, across = _between(self.x, x)
        upper, lower, down = _between(self.depth, z)

        def in_row(values: Floats, row: np.ndarray) -> Floats:
            return np.asarray(values[row, left] + across * (values[row, right] - values[row, left]))

        def blended(values: Floats) -> Floats:
            above = in_row(values, upper)
            return above + down * (in_row(values, lower) - above)

        return Properties._make(map(blended, self.values))

    @property
    def bottom(self) -> float:
        """The depth below which nothing changes with depth, m."""
        changes = np.diff(self.values, axis=1).any(axis=(0, 2))
        return float(self.depth[1:][changes].max(initial=0.0))

    @property
    def varying_positions(self) -> Floats:
        """The nodes on both sides of every change along the line, m."""
        changes = np.diff(self.values, axis=2).any(axis=(0, 1))
        return np.union1d(self.x[:-1][changes], self.x[1:][changes])

    def levels(self) -> Floats:
        """Depths that part a column into thin slices, m."""
        depth = self.depth[self.depth <= self.bottom]
        return np.append(depth[:: depth.size // _MOST_SLICES + 1], self.bottom)


def _axis(values: ArrayLike, name: str) -> Floats:
    nodes = frozen(np.atleast_1d(values), name)
    if not nodes.size or not np.isfinite(nodes).all() or (np.diff(nodes) <= 0).any():
        raise InputError(f"{name} must be finite numbers that grow from each node to the next.")
    return nodes


def _on_nodes(values: ArrayLike, name: str, shape: tuple[int, int]) -> Floats:
    array: Floats = np.ma.asarray(values, dtype=float).filled(np.nan)
    if array.ndim and array.shape != shape:
        raise InputError(
            f"{name} has the shape {array.shape}. Give depths × positions, which is {shape}, or one value."
        )
    if not np.isfinite(array).all():
        raise InputError(f"{name} has a masked or missing value. Fill it, or for a void give a Vs and a density of 0.")
    return np.broadcast_to(array, shape)


def _check_materials(x: Floats, depth: Floats, values: Properties) -> None:
    """If any node's material is impossible, one with an extreme value is."""
    measures = [*values, values.vp - np.sqrt(4 / 3) * values.vs]
    for node in sorted({int(find(measure)) for measure in measures for find in (np.argmin, np.argmax)}):
        row, column = divmod(node, x.size)
        with concerning(f"the node at x = {x[column]:g} and depth {depth[row]:g}"):
            if values.vs[row, column] == 0:
                raise InputError("vs = 0 is water, which cannot be simulated. For a void, make the density 0 too.")
            if values.vs[row, column] > _FASTEST:
                raise InputError(
                    f"vs = {values.vs[row, column]:g} is beyond any rock. If it means no data, fill it in."
                )
            vp, vs, density, damping = (float(value[row, column]) for value in values)
            check_material(vp, vs, density, damping, may_be_water=False)


def _cell_edges(nodes: Floats) -> Floats:
    return np.concatenate([nodes[:1], (nodes[:-1] + nodes[1:]) / 2, nodes[-1:]])


def _voids(x: Floats, depth: Floats, empty: Bools) -> list[Void]:
    """Boxes that cover the empty nodes' cells. Neighbouring columns that are alike share theirs."""
    if empty[0].any():
        raise InputError(
            f"the top node at x = {x[np.argmax(empty[0])]:g} is empty, so a void breaks the surface. Depth is measured "
            "down from the surface, and the surface is given by its elevation."
        )
    sides = _cell_edges(x)
    levels = _cell_edges(depth)
    voids = []
    for _, alike in groupby(range(x.size), key=lambda column: empty[:, column].tobytes()):
        columns = list(alike)
        left = sides[columns[0]]
        right = sides[columns[-1] + 1]
        changes = np.flatnonzero(np.diff(empty[:, columns[0]], prepend=False, append=False))
        for top, bottom in levels[changes].reshape(-1, 2):
            centre = {"x": (left + right) / 2, "depth": (top + bottom) / 2}
            voids.append(Void(**centre, width=right - left, height=bottom - top, shape="box"))
    return voids


def gridded(
    x: ArrayLike, depth: ArrayLike, vp: ArrayLike, vs: ArrayLike, density: ArrayLike, damping: ArrayLike
) -> tuple[Gridded, list[Void]]:
    """The checked grid, and the voids in it. Their nodes get the nearest solid's values."""
    positions = _axis(x, "x")
    depths = _axis(depth, "depth")
    if depths[0] < 0:
        raise InputError(f"depth starts at {depths[0]:g}. It is measured down from the surface, so it is not negative.")
    given = {"vp": vp, "vs": vs, "density": density, "damping": damping}
    values = Properties._make(_on_nodes(array, name, (depths.size, positions.size)) for name, array in given.items())
    empty = (values.vs == 0) & ((values.vp == 0) | (values.density < _LIGHTEST))
    voids = _voids(positions, depths, empty)
    nearest = tuple(scipy.ndimage.distance_transform_edt(empty, return_distances=False, return_indices=True))
    solid = Properties._make(frozen(array[nearest], "a property", ndim=2) for array in values)
    _check_materials(positions, depths, solid)
    return Gridded(positions, depths, solid), voids
