"""What varies within the layers: smooth random heterogeneity, and soft or stiff bodies."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.settings import NonNegative, Number, Positive, Settings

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
        """Depths × positions."""
        down, along = np.exp(1j * (z[:, None] * self.kz + self.phase)), np.exp(1j * self.kx[:, None] * x)
        return np.asarray(np.sqrt(2 / _WAVES) * (down @ along).real)


class Inclusion(Settings):
    """An ellipse in the section, such as a filled trench or a boulder."""

    x: Number
    """Of its centre, m."""
    depth: NonNegative
    """Of its centre, m."""
    width: Positive
    """m."""
    height: Positive
    """m."""
    factor: Positive
    """Multiplies Vp and Vs within it, below a water table too: below 1 is soft."""

    def half_height(self, x: Floats) -> Floats:
        return np.asarray(self.height / 2 * np.sqrt(np.maximum(1 - (2 * (x - self.x) / self.width) ** 2, 0)))


@dataclass(frozen=True, eq=False)
class Texture:
    """A factor on Vp and Vs: exp(`std` × `field`) down to `depth`, times that of any inclusion."""

    field: RandomField | None = None
    std: float = 0.0
    depth: float = 0.0
    inclusions: tuple[Inclusion, ...] = ()

    @property
    def bottom(self) -> float:
        """Below this, the factor is 1."""
        return max([self.depth, *(one.depth + one.height / 2 for one in self.inclusions)])

    def factor(self, x: ArrayLike, z: ArrayLike) -> Floats:
        """Depths × positions."""
        x, z = np.atleast_1d(np.asarray(x, dtype=float)), np.atleast_1d(np.asarray(z, dtype=float))
        factor = np.ones((z.size, x.size))
        if self.field:
            fade = np.sin(np.pi / 2 * np.clip((1 - z / self.depth) / _FADE, 0, 1)) ** 2
            factor = np.exp(self.std * fade[:, None] * self.field.at(x, z))
        for one in self.inclusions:
            factor = factor * np.where(np.abs(z[:, None] - one.depth) < one.half_height(x), one.factor, 1.0)
        return factor

    def levels(self, x: float, count: int) -> Floats:
        """Depths that part a column into slices of nearly one factor: `count`, thinner above, and each body's."""
        halves = [(one.depth, float(one.half_height(np.array(x)))) for one in self.inclusions]
        edges = [max(depth + sign * half, 0.0) for depth, half in halves if half for sign in (-1, 1)]
        return np.append(self.depth * np.linspace(0, 1, count + 1) ** 1.5, edges)
