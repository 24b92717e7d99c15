"""What varies within the layers: smooth random heterogeneity, and soft or stiff bodies."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core.arrays import Floats
from .bodies import Inclusion
from .layers import Properties

_WAVES = 96  # enough for a sum of cosines to be Gaussian
_FADE = 0.25  # the lowest share of the heterogeneous depth, over which it dies out


@dataclass(frozen=True, eq=False)
class RandomField:
    """Of mean 0 and variance 1, with the correlation exp(−(Δx / length)² − (Δz / height)²).

    It is a sum of cosines, so it is the same field on any grid.
    """

    kx: Floats
    kz: Floats
    phase: Floats

    @classmethod
    def draw(cls, rng: np.random.Generator, length: float, height: float = np.inf) -> Self:
        kx, kz = np.sqrt(2) * rng.standard_normal((2, _WAVES))
        return cls(kx / length, kz / height, rng.uniform(0, 2 * np.pi, _WAVES))

    def at(self, x: Floats, z: Floats) -> Floats:
        """At the points (x, z), in m. The two arrays broadcast against each other."""
        down = np.exp(1j * (z[..., None] * self.kz + self.phase))
        along = np.exp(1j * x[..., None] * self.kx)
        on_a_grid = x.ndim == 1 and z.shape[1:] == (1,)
        # On a grid the sum over waves is a matrix product, which is many times faster.
        total = down[:, 0] @ along.T if on_a_grid else np.einsum("...k,...k->...", down, along)
        return np.asarray(np.sqrt(2 / _WAVES) * total.real)


@dataclass(frozen=True, eq=False)
class Texture:
    """A factor on Vp and Vs of exp(`std` × `field`) down to `depth`; and inclusions, of which the last lies on top."""

    field: RandomField | None = None
    std: float = 0.0
    depth: float = 0.0
    inclusions: tuple[Inclusion, ...] = ()

    @property
    def bottom(self) -> float:
        """Below this, it changes nothing."""
        return max([self.depth, *(one.bottom for one in self.inclusions)])

    def applied(self, plain: Properties, x: Floats, z: Floats) -> Properties:
        """To the properties at the points (x, z), in m. The two arrays broadcast against each other."""
        found = plain
        if self.field:
            fade = np.sin(np.pi / 2 * np.clip((1 - z / self.depth) / _FADE, 0, 1)) ** 2
            factor = np.exp(self.std * fade * self.field.at(x, z))
            found = found._replace(vp=factor * found.vp, vs=factor * found.vs)
        for inclusion in self.inclusions:
            found = Properties._make(np.where(inclusion.contains(x, z), inclusion.material(found), found))
        return found

    def levels(self, x: float, count: int) -> Floats:
        """Depths that part a column into nearly uniform slices: `count`, thinner above, and each body's."""
        halves = [(one.depth, float(one.half_height(np.array(x)))) for one in self.inclusions]
        edges = [max(depth + sign * half, 0.0) for depth, half in halves if half for sign in (-1, 1)]
        return np.append(self.depth * np.linspace(0, 1, count + 1) ** 1.5, edges)
