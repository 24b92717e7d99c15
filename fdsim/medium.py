"""The ground as the grid sees it: each cell holds the medium equivalent to what lies in it."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from ..core.arrays import Floats, Ints
from ..modeling import Ground
from ..modeling.ground.attenuation import velocity_factor
from ..modeling.ground.averaging import Stiffness, averaged_quantities, equivalent
from .cells import strip_means, strip_positions
from .grid import Grid

RELAXATIONS = np.array([0.2, 1.1, 5.5])  # frequencies of the standard linear solids, over the reference frequency
_STRIPS = 8  # across a cell, where interfaces dip or there are bodies
_SMOOTH_STRIPS = 4  # where the properties vary everywhere, which takes more memory
_DAMPINGS = 16  # the most that are fitted; others are interpolated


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
    slope: Floats  # of the surface, rising to the right: (whole, half) × the grid's columns

    def in_every_column(self) -> "Medium":
        """With no two columns sharing their values."""
        by_column = self._fields[: self._fields.index("column")]
        spread = {name: getattr(self, name)[..., self.column] for name in by_column}
        return self._replace(**spread, column=np.arange(self.column.size))

    @property
    def damped(self) -> bool:
        return bool(self.normal_loss.any() or self.shear_loss.any())


@lru_cache(maxsize=1024)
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


def _relaxations(damping: Floats) -> Floats:
    """What `relaxation` gives, for any array: the stiffening and then the strengths, on a new first axis."""
    fitted = np.unique(damping)
    if fitted.size > _DAMPINGS:
        fitted = np.linspace(fitted[0], fitted[-1], _DAMPINGS)
    table = np.array([np.append(*relaxation(float(ratio))) for ratio in fitted if fitted.size] or np.zeros((1, 4)))
    return np.array([np.interp(damping, fitted if fitted.size else [0.0], values) for values in table.T])


def _quantities(ground: Ground, x: Floats, z: Floats) -> Floats:
    """Those of `averaged_quantities`; and in damped ground, each relaxation's strength over μ and times μ."""
    vp, vs, density, damping = ground.solid_at(x, z)
    if not ground.is_damped:
        return np.asarray(averaged_quantities(vp, vs, density))
    fits = _relaxations(damping)
    faster = np.sqrt(fits[0])
    elastic = averaged_quantities(faster * vp, faster * vs, density)
    mu = fits[0] * density * vs**2
    return np.concatenate([elastic, fits[1:] / mu, fits[1:] * mu])


class _Strips(NamedTuple):
    """The cells around one kind of node. The arrays end in rows × columns × strips."""

    stiffness: Stiffness
    loss_over_mu: Floats
    loss_times_mu: Floats

    @classmethod
    def of(cls, means: Floats) -> "_Strips":
        elastic = len(Stiffness._fields)
        losses = means[elastic:] if len(means) > elastic else np.zeros((2 * RELAXATIONS.size, 1, 1, 1))
        return cls(equivalent(means[:elastic]), *np.split(losses, 2))

    @property
    def loss(self) -> Floats:
        """Strain, and so loss, goes where the ground is soft."""
        return np.asarray(self.loss_over_mu.mean(-1) / np.mean(1 / self.stiffness.c55, -1))


def _distinct_strips(ground: Ground, grid: Grid) -> tuple[Floats, Ints]:
    """The x of each strip that differs from the others, and which of them lies at each of `strip_positions`."""
    if ground.is_flat:
        return grid.places[:1], np.zeros((grid.columns, 2, 1), dtype=np.int64)
    is_smooth = not ground.is_piecewise_uniform
    x = strip_positions(grid, _SMOOTH_STRIPS if is_smooth else _STRIPS)
    keys = x.reshape(1, -1) if is_smooth else np.vstack([np.nan_to_num(ground.boundaries(x.ravel())), np.zeros(x.size)])
    _, first, which = np.unique(keys.round(9), axis=1, return_index=True, return_inverse=True)
    return x.ravel()[first], which.reshape(x.shape)


def build_medium(ground: Ground, grid: Grid, sh: bool) -> Medium:
    """Average density arithmetically, and the moduli as for fine layers (Backus 1962): down a strip, then across.

    An interface between nodes then acts from where the model puts it. Voids are filled: rim.py takes them out.
    """
    x, strips = _distinct_strips(ground, grid)
    strips, column = np.unique(strips, axis=0, return_inverse=True)
    samples = 2 if ground.grid else 1
    in_whole_rows, in_half_rows = strip_means(ground, grid, lambda x, z: _quantities(ground, x, z), x, samples)
    normal = _Strips.of(in_half_rows[..., strips[:, 0]])
    shear = _Strips.of(in_whole_rows[..., strips[:, 1]])
    c11, c13, c33 = _side_by_side(normal.stiffness)
    density = Stiffness._fields.index("density")
    medium = Medium(
        density_x=in_half_rows[density][:, strips[:, 1]].mean(-1),
        density_z=in_whole_rows[density][:, strips[:, 0]].mean(-1),
        c11=c11,
        c13=c13,
        c33=c33,
        c55=1 / np.mean(1 / shear.stiffness.c55, -1),
        normal_loss=normal.loss,
        shear_loss=shear.loss,
        column=column.ravel(),
        sh=sh,
        slope=_slopes(ground, grid),
    )
    if not sh:
        return medium
    level = shear.stiffness.c66  # fine layers are sheared in series by τyz, and side by side by τxy
    return medium._replace(
        c33=normal.stiffness.c55.mean(-1),
        c55=1 / np.mean(1 / level, -1),
        shear_loss=np.mean(shear.loss_times_mu / level, -1),
    )


def _side_by_side(strips: Stiffness) -> tuple[Floats, Floats, Floats]:
    """c11, c13 and c33 of the strips together."""
    c11 = 1 / np.mean(1 / strips.c11, -1)
    c13 = c11 * np.mean(strips.c13 / strips.c11, -1)
    c33 = np.mean(strips.c33 - strips.c13**2 / strips.c11, -1) + c13**2 / c11
    return c11, c13, c33


def _slopes(ground: Ground, grid: Grid) -> Floats:
    """By the grid's own differences, so that turning the ground as a whole strains nothing.

    Beyond the region the surface keeps its slope, since a bend there would send waves back.
    """
    if ground.is_level:
        return np.zeros((2, grid.columns))
    nodes = np.arange(grid.columns) + np.array([[0.0], [0.5]])
    apart = np.arange(len(grid.taps)) + 0.5
    nodes = np.clip(nodes, grid.side_cells + apart[-1], grid.columns - grid.side_cells - 1 - apart[-1])
    left, right = (ground.elevation(grid.position(nodes[..., None] + side * apart)) for side in (-1, 1))
    return np.asarray((right - left) @ grid.taps / grid.width(nodes))
