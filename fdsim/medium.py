"""The ground as the grid sees it: each cell holds the medium equivalent to what lies in it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from ..core.arrays import Floats, Ints
from ..modeling import Ground
from ..modeling.ground.attenuation import velocity_factor
from .grid import Grid

RELAXATIONS = np.array([0.2, 1.1, 5.5])  # frequencies of the standard linear solids, over the reference frequency
_STRIPS = 8  # across a cell, where the ground varies along the line


class Medium(NamedTuple):
    """Arrays over rows × distinct columns. The moduli are unrelaxed, in Pa.

    For SH waves `c33` is the modulus of τyz and `c55` that of τxy, and what belongs to vx is idle.
    """

    density_x: Floats
    density_z: Floats
    c11: Floats
    c13: Floats
    c33: Floats
    c55: Floats
    normal_loss: Floats  # one more axis in front: the strength of each relaxation
    shear_loss: Floats
    column: Ints  # which distinct column each column of the grid is
    sh: bool

    @property
    def damped(self) -> bool:
        return bool(self.normal_loss.any() or self.shear_loss.any())


def relaxation(damping: float) -> tuple[float, Floats]:
    """The unrelaxed modulus over ρv², and the strengths y in M(ω) = M_u (1 - Σ y ω_l / (ω_l + iω)).

    They are fitted to constant Q in real and imaginary part, from 0.08 to 3.5 times the reference frequency and most
    closely near it. One medium serves shots of different wavelets, so the weights are those of no particular one.
    """
    if damping == 0:
        return 1.0, np.zeros(RELAXATIONS.size)
    f = np.geomspace(0.08, 3.5, 60)
    target = velocity_factor(damping, f, 1.0) ** 2
    weight = f**2 * np.exp(-(f**2)) + 0.02
    basis = np.column_stack([np.ones(f.size), -RELAXATIONS / (RELAXATIONS + 1j * f[:, None])]) * weight[:, None]
    fit, _ = scipy.optimize.nnls(
        np.vstack([basis.real, basis.imag]), np.concatenate([target.real * weight, target.imag * weight])
    )
    return float(fit[0]), fit[1:] / fit[0]


class _Solids(NamedTuple):
    """Each layer's density, its unrelaxed moduli, and the strengths of its relaxations."""

    density: Floats
    mu: Floats
    m: Floats  # the P-wave modulus, λ + 2μ
    loss: Floats  # relaxations × layers

    @staticmethod
    def of(ground: Ground) -> "_Solids":
        vp, vs, density, damping = ground.materials
        fits = [relaxation(ratio) for ratio in damping]
        unrelaxed = np.array([stiffening for stiffening, _ in fits])
        loss = np.array([strengths for _, strengths in fits]).T
        return _Solids(density, density * vs**2 * unrelaxed, density * vp**2 * unrelaxed, loss)


class _Cells:
    """The cells around one kind of node. Each is cut into upright strips, within which the layers are level."""

    def __init__(self, interfaces: Floats, edges: Floats) -> None:
        """`interfaces` holds depths, as interfaces × columns × strips. `edges` are the depths between rows."""
        tops = edges[:-1, None, None]
        heights = np.diff(edges)[:, None, None]
        shape = (edges.size - 1, *interfaces.shape[1:])
        above = [np.clip((depth - tops) / heights, 0, 1) for depth in interfaces]
        bounds = [np.zeros(shape), *above, np.ones(shape)]
        self._shares = [lower - upper for upper, lower in pairwise(bounds)]

    def strip_mean(self, values: Floats) -> Floats:
        """Of a value that each layer has: rows × columns × strips."""
        return np.asarray(sum(share * value for share, value in zip(self._shares, values, strict=True)))

    def mean(self, values: Floats) -> Floats:
        """Of a value that each layer has: rows × columns."""
        return np.asarray(self.strip_mean(values).mean(-1))

    def loss(self, solids: _Solids) -> Floats:
        """Strain, and so loss, goes where the ground is soft."""
        weighted = np.array([self.mean(strength / solids.mu) for strength in solids.loss])
        return weighted / self.mean(1 / solids.mu)


def build_medium(ground: Ground, grid: Grid, sh: bool) -> Medium:
    """Average density arithmetically, and the moduli as for fine layers (Backus 1962): down a strip, then across.

    An interface between nodes then acts from where the model puts it. The absorbing cells continue the region's edge.
    """
    x = _strip_positions(grid, 1 if ground.is_flat else _STRIPS)
    depths, column = _distinct_columns(ground, grid, x)
    whole_rows = grid.cell_edges(half=False)
    half_rows = grid.cell_edges(half=True)
    in_whole_columns = depths[:, :, 0]
    in_half_columns = depths[:, :, 1]
    normal = _Cells(in_whole_columns, half_rows)
    shear = _Cells(in_half_columns, whole_rows)
    solids = _Solids.of(ground)
    c11, c13, c33 = _normal_moduli(normal, solids)
    medium = Medium(
        density_x=_Cells(in_half_columns, half_rows).mean(solids.density),
        density_z=_Cells(in_whole_columns, whole_rows).mean(solids.density),
        c11=c11,
        c13=c13,
        c33=c33,
        c55=1 / shear.mean(1 / solids.mu),
        normal_loss=normal.loss(solids),
        shear_loss=shear.loss(solids),
        column=column,
        sh=sh,
    )
    if sh:
        medium = _for_sh_waves(medium, normal, shear, solids)
    if ground.is_heterogeneous:
        medium = _with_heterogeneity(medium, ground, grid, x)
    return medium


def _strip_positions(grid: Grid, strips: int) -> Floats:
    """The x of the middle of every strip, m: columns × (whole cell, half cell) × strips."""
    across = (np.arange(strips) + 0.5) / strips - 0.5
    centres = np.arange(grid.columns)[:, None, None] + np.array([across, across + 0.5]) - grid.side_cells
    return np.asarray(grid.x0 + grid.dx * np.clip(centres, 0, grid.inner_columns - 1))


def _distinct_columns(ground: Ground, grid: Grid, x: Floats) -> tuple[Floats, Ints]:
    """The depth of each interface at `x`, for only those columns that differ; and which of them each column is."""
    depths = ground.depths(x.ravel()).reshape(-1, *x.shape)
    depths = np.where(depths > grid.levels[-1] * (1 + 1e-9), 1e30, depths)  # below the region, they are not modelled
    by_column = np.moveaxis(depths, 1, 0).reshape(grid.columns, -1)
    _, first, column = np.unique(by_column.round(9), axis=0, return_index=True, return_inverse=True)
    return depths[:, first], column.ravel()


def _normal_moduli(cells: _Cells, solids: _Solids) -> tuple[Floats, Floats, Floats]:
    """c11, c13 and c33: first of each strip as a stack of layers, then of the strips side by side."""
    m = solids.m
    lam = m - 2 * solids.mu
    c33 = 1 / cells.strip_mean(1 / m)
    c13 = c33 * cells.strip_mean(lam / m)
    c11 = cells.strip_mean(m - lam**2 / m) + c13**2 / c33
    c11_across = 1 / (1 / c11).mean(-1)
    c13_across = c11_across * (c13 / c11).mean(-1)
    c33_across = (c33 - c13**2 / c11).mean(-1) + c13_across**2 / c11_across
    return c11_across, c13_across, c33_across


def _for_sh_waves(medium: Medium, normal: _Cells, shear: _Cells, solids: _Solids) -> Medium:
    """Fine layers are sheared in series by τyz, and side by side by τxy."""
    in_series = 1 / normal.strip_mean(1 / solids.mu)
    side_by_side = shear.strip_mean(solids.mu)
    losses = [shear.strip_mean(strength * solids.mu) / side_by_side for strength in solids.loss]
    return medium._replace(
        c33=in_series.mean(-1), c55=1 / (1 / side_by_side).mean(-1), shear_loss=np.mean(losses, axis=-1)
    )


def _stiffening(ground: Ground, grid: Grid, x: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """The factors on the moduli, as rows × columns, for the strips at `x`.

    Down each strip the first is a harmonic mean, and the second an arithmetic one. Across the strips both are harmonic.
    """
    z = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(2 * _STRIPS) + 0.5) / (2 * _STRIPS)
    factor = ground.velocity_factor(x.ravel(), np.minimum(z, grid.levels[-1]).reshape(-1, 1))
    squared = factor.reshape(*z.shape, *x.shape) ** 2
    return 1 / np.mean(1 / squared, axis=(1, 3)), 1 / np.mean(1 / squared.mean(axis=1), axis=2)


def _with_heterogeneity(medium: Medium, ground: Ground, grid: Grid, x: Floats) -> Medium:
    """Every column is then distinct. `x` is as `_strip_positions` gives it."""
    normal, along = _stiffening(ground, grid, x[:, 0], grid.cell_edges(half=True))
    in_series, side_by_side = _stiffening(ground, grid, x[:, 1], grid.cell_edges(half=False))
    shear = side_by_side if medium.sh else in_series
    column = medium.column
    c13 = medium.c13[:, column]
    c33 = medium.c33[:, column]
    coupled = c13**2 / c33  # the part of c11 that acts through the vertical stress
    return Medium(
        density_x=medium.density_x[:, column],
        density_z=medium.density_z[:, column],
        c11=(medium.c11[:, column] - coupled) * along + coupled * normal,
        c13=c13 * normal,
        c33=c33 * normal,
        c55=medium.c55[:, column] * shear,
        normal_loss=medium.normal_loss[..., column],
        shear_loss=medium.shear_loss[..., column],
        column=np.arange(grid.columns),
        sh=medium.sh,
    )
