"""The cells in and around voids, which the kernels' wide differences must not cross.

There the strains are taken by short differences, and each cell's stiffness is scaled by the share of it that is solid.
The wall is then free of traction without being named, since nothing beyond it stores energy. It acts from where it
is, and not from the nearest row of cells.

The elastic energy of those cells is written as a sum of squares. Each term is a "spring", whose stretch is a weighted
sum of a few displacements, and which pulls on them with the same weights. So energy is conserved and reciprocity holds.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy
from scipy import sparse

from ..core.arrays import Bools, Floats, Ints
from ..modeling import Ground
from .cells import strip_means, strip_positions
from .grid import Grid
from .medium import Medium

_STRIPS = 16
_REACH = 2  # rows, of the kernels' differences in depth
_LEAST = 1e-3  # a cell with less than this share of solid has none


class Rim(NamedTuple):
    """Velocities are numbered as (vz, vx) × rows × columns."""

    stretch: Any  # sparse, springs × velocities. The elastic energy is half the sum of the squared stretches.
    row: Ints  # of each spring, in ascending order
    loss: Floats  # relaxations × springs


class _Nodes:
    """Some nodes of one kind, and sparse matrices from the velocities to short differences at them."""

    def __init__(self, grid: Grid, chosen: Bools, solid: Floats) -> None:
        self.grid = grid
        self.row, self.column = np.nonzero(chosen)
        self.solid = solid[chosen]

    def difference(self, field: int, after: tuple[int, int], before: tuple[int, int], factor: Floats) -> Any:
        """Of vz (0) or vx (1), between two places that are given as steps in rows and columns from each node."""
        shape = (2, self.grid.rows, self.grid.columns)
        ends = [np.ravel_multi_index((field, self.row + j, self.column + i), shape) for j, i in (after, before)]
        index = (np.tile(np.arange(self.row.size), 2), np.concatenate(ends))
        return sparse.csr_array((np.append(factor, -factor), index), shape=(self.row.size, int(np.prod(shape))))

    def by_depth_around(self, field: int, other_solid: Floats, other_is_shear: bool) -> Any:
        """A velocity's derivative by depth lives on the other kind of node. This is its mean over the four nearest."""
        steps = (
            [(j, i) for j in (0, 1) for i in (-1, 0)] if other_is_shear else [(j, i) for j in (-1, 0) for i in (0, 1)]
        )
        weights = np.array([other_solid[self.row + j, self.column + i] for j, i in steps]) + 1e-12
        weights /= weights.sum(axis=0)
        total = 0
        for (j, i), weight in zip(steps, weights, strict=True):
            lower = j if other_is_shear else j + 1
            height = self.grid.height(self.row + j + (0.0 if other_is_shear else 0.5))
            total += self.difference(field, (lower, i), (lower - 1, i), weight / height)
        return total

    def of(self, medium: Medium, values: Floats) -> Floats:
        """A property of the medium at these nodes."""
        return values[..., self.row, medium.column[self.column]]


def _solid_shares(ground: Ground, grid: Grid) -> tuple[Floats, Floats]:
    """Of the cells of normal stress and of shear stress, as rows × columns."""
    x = strip_positions(grid, _STRIPS)
    near = np.any([void.half_height(x) > 0 for void in ground.voids], axis=(0, 2, 3))

    def is_solid(x: Floats, z: Floats) -> Floats:
        return np.asarray(~ground.is_empty_at(x, z)[None], dtype=np.float64)

    in_whole, in_half = strip_means(ground, grid, is_solid, x[near].ravel(), 1)
    shares = np.ones((2, grid.rows, grid.columns))
    shares[0][:, near] = in_half.reshape(grid.rows, -1, 2, _STRIPS)[:, :, 0].mean(axis=-1)
    shares[1][:, near] = in_whole.reshape(grid.rows, -1, 2, _STRIPS)[:, :, 1].mean(axis=-1)
    shares[shares < _LEAST] = 0.0
    return shares[0], shares[1]


def _springs(grid: Grid, medium: Medium, normal: _Nodes, shear: _Nodes, shares: tuple[Floats, Floats]) -> list[Any]:
    """As if the cells were all solid: for each group of springs, its stretches, its nodes and its losses."""
    on_whole, on_half = medium.slope
    half_height = grid.height(normal.row + 0.5)
    whole_height = grid.height(shear.row + 0.0)
    whole_width = grid.width(normal.column + 0.0)
    half_width = grid.width(shear.column + 0.5)

    def spring(nodes: _Nodes, modulus: Floats, area: Floats, strain: Any) -> Any:
        return sparse.diags(np.sqrt(modulus * area)) @ strain

    ezz = normal.difference(0, (1, 0), (0, 0), 1 / half_height)
    exz = shear.difference(0, (0, 1), (0, 0), 1 / half_width)
    exz += sparse.diags(on_half[shear.column]) @ shear.by_depth_around(0, shares[0], other_is_shear=False)
    c11, c13, c33 = (normal.of(medium, values) for values in (medium.c11, medium.c13, medium.c33))
    area = half_height * whole_width
    if medium.sh:
        of_normal = [spring(normal, c33, area, ezz)]
    else:
        exz += shear.difference(1, (0, 0), (-1, 0), 1 / whole_height)
        exx = normal.difference(1, (0, 0), (0, -1), 1 / whole_width)
        exx += sparse.diags(on_whole[normal.column]) @ normal.by_depth_around(1, shares[1], other_is_shear=True)
        coupled = exx + sparse.diags(c13 / c11) @ ezz
        of_normal = [spring(normal, c11, area, coupled), spring(normal, c33 - c13**2 / c11, area, ezz)]
    of_shear = spring(shear, shear.of(medium, medium.c55), whole_height * half_width, exz)
    groups = [(stretch, normal, normal.of(medium, medium.normal_loss)) for stretch in of_normal]
    return [*groups, (of_shear, shear, shear.of(medium, medium.shear_loss))]


def carve_voids(ground: Ground, grid: Grid, medium: Medium) -> tuple[Medium, Rim]:
    """The medium without the stiffness of the cells in and around the voids, and the springs that take its place.

    A velocity node keeps the share of its mass that it keeps of its stiffness. So no cut cell shortens the time step.
    """
    shares = _solid_shares(ground, grid)
    cut = np.minimum(*shares) < 1 - 1e-9
    in_rim = scipy.ndimage.maximum_filter(cut, (2 * _REACH + 1, 2 * len(grid.taps) + 1))
    normal, shear = (_Nodes(grid, in_rim, share) for share in shares)
    stretches, nodes, losses = zip(*_springs(grid, medium, normal, shear, shares), strict=True)
    stretch = sparse.vstack(stretches, format="csr")
    solid = np.concatenate([own.solid for own in nodes])
    row = np.concatenate([own.row for own in nodes])

    size = abs(stretch)
    load = size @ np.ones(size.shape[1])
    if_solid = load @ size
    mass_share = np.divide((solid * load) @ size, if_solid, out=np.ones(if_solid.size), where=if_solid > 0)
    mass_share[mass_share < _LEAST / 10] = 0.0
    of_vz, of_vx = mass_share.reshape(2, grid.rows, grid.columns)

    each = medium.in_every_column()
    carved = each._replace(
        density_z=each.density_z * of_vz,
        density_x=each.density_x * of_vx,
        **{name: getattr(each, name) * ~in_rim for name in ("c11", "c13", "c33", "c55")},
    )
    kept = np.flatnonzero(solid)[np.argsort(row[solid > 0], kind="stable")]
    scaled = (sparse.diags(np.sqrt(solid)) @ stretch).tocsr()
    return carved, Rim(scaled[kept], row[kept], np.concatenate(losses, axis=1)[:, kept])
