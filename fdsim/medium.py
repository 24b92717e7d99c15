"""The ground as the grid sees it: each cell holds the medium equivalent to what lies in it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from ..core.arrays import Floats, Ints
from ..modeling import Ground
from ..modeling.ground.attenuation import velocity_factor
from ..modeling.ground.texture import Texture
from .grid import Grid

RELAXATIONS = np.array([0.2, 1.1, 5.5])  # frequencies of the standard linear solids, over the wavelet's peak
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

    They are fitted to constant Q over the wavelet's spectrum, in real and imaginary part.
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


def _shares(interfaces: Floats, edges: Floats) -> list[Floats]:
    """Each layer's share of each cell: rows × columns × strips."""
    above = [np.clip((depth - edges[:-1, None, None]) / np.diff(edges)[:, None, None], 0, 1) for depth in interfaces]
    shape = (edges.size - 1, *interfaces.shape[1:])
    bounds = [np.zeros(shape), *above, np.ones(shape)]
    return [lower - upper for upper, lower in pairwise(bounds)]


def build_medium(ground: Ground, grid: Grid, sh: bool) -> Medium:
    """Average density arithmetically, and the moduli as for fine layers (Backus 1962): down a strip, then across.

    An interface between nodes then acts from where the model puts it. The absorbing cells continue the region's edge.
    """
    model, strips = ground.model, 1 if ground.is_flat else _STRIPS
    across = (np.arange(strips) + 0.5) / strips - 0.5
    centres = np.arange(grid.columns)[:, None] + np.concatenate([across, across + 0.5]) - grid.side_cells
    x = grid.x0 + grid.dx * np.clip(centres, 0, grid.inner_columns - 1)
    depths = ground.depths(x.ravel()).reshape(len(model) - 1, *x.shape)
    depths = np.where(depths > grid.levels[-1] * (1 + 1e-9), 1e30, depths)
    _, first, column = np.unique(
        depths.transpose(1, 0, 2).reshape(grid.columns, -1).round(9), axis=0, return_index=True, return_inverse=True
    )
    on_whole, on_half = depths[:, first, :strips], depths[:, first, strips:]
    unrelaxed, loss = (np.array(values) for values in zip(*map(relaxation, model.damping), strict=True))
    mu, m = model.density * model.vs**2 * unrelaxed, model.density * model.vp**2 * unrelaxed
    lam = m - 2 * mu

    def mean(shares: list[Floats], values: Floats) -> Floats:
        return np.asarray(sum(share * value for share, value in zip(shares, values, strict=True)))

    def losses(shares: list[Floats]) -> Floats:  # strain, and so loss, goes where the ground is soft
        return np.asarray(np.array([mean(shares, y / mu).mean(-1) for y in loss.T]) / mean(shares, 1 / mu).mean(-1))

    whole, half = grid.cell_edges(half=False), grid.cell_edges(half=True)
    normal, shear = _shares(on_whole, half), _shares(on_half, whole)
    c33 = 1 / mean(normal, 1 / m)
    c13 = c33 * mean(normal, lam / m)
    c11 = mean(normal, m - lam**2 / m) + c13**2 / c33
    c11_across = 1 / (1 / c11).mean(-1)
    c13_across = c11_across * (c13 / c11).mean(-1)
    medium = Medium(
        density_x=mean(_shares(on_half, half), model.density).mean(-1),
        density_z=mean(_shares(on_whole, whole), model.density).mean(-1),
        c11=c11_across,
        c13=c13_across,
        c33=(c33 - c13**2 / c11).mean(-1) + c13_across**2 / c11_across,
        c55=1 / mean(shear, 1 / mu).mean(-1),
        normal_loss=losses(normal),
        shear_loss=losses(shear),
        column=column.ravel(),
        sh=sh,
    )
    if sh:  # fine layers are sheared in series by τyz, and side by side by τxy
        along = mean(shear, mu)
        medium = medium._replace(
            c33=(1 / mean(normal, 1 / mu)).mean(-1),
            c55=1 / (1 / along).mean(-1),
            shear_loss=np.array([(mean(shear, y * mu) / along).mean(-1) for y in loss.T]),
        )
    return medium if ground.texture is None else _textured(medium, ground.texture, x.reshape(-1, 2, strips), grid)


def _textured(medium: Medium, texture: Texture, x: Floats, grid: Grid) -> Medium:
    """Every column is then distinct. `x` are the strips of each column's whole cell and of its half cell."""

    def stiffening(across: Floats, edges: Floats) -> tuple[Floats, Floats]:
        """Of the moduli, averaged down each strip harmonically and arithmetically, and then harmonically across."""
        z = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(2 * _STRIPS) + 0.5) / (2 * _STRIPS)
        factor = texture.factor(across.ravel(), np.minimum(z, grid.levels[-1]).ravel())
        squared = factor.reshape(*z.shape, *across.shape) ** 2
        return 1 / np.mean(1 / squared, axis=(1, 3)), 1 / np.mean(1 / squared.mean(axis=1), axis=2)

    normal, along = stiffening(x[:, 0], grid.cell_edges(half=True))
    shear = stiffening(x[:, 1], grid.cell_edges(half=False))[medium.sh]
    every = Medium._make([*(part[..., medium.column] for part in medium[:-2]), np.arange(grid.columns), medium.sh])
    c11 = (every.c11 - every.c13**2 / every.c33) * along + every.c13**2 / every.c33 * normal
    return every._replace(c11=c11, c13=every.c13 * normal, c33=every.c33 * normal, c55=every.c55 * shear)
