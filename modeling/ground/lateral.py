"""A ground that may vary along the line, and all that a solver can ask of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

from ...core.arrays import Floats, frozen
from ...core.display import brief
from ...core.errors import InputError, concerning
from .layers import LayeredModel
from .texture import Inclusion, RandomField, Texture
from .water import require_land

_SLICES = 12  # of a heterogeneous column
_POINTS_PER_SLICE = 4  # at which its slowness is averaged
_TOUCHING = 1e-5  # m; interfaces that are closer than this have met


class Properties(NamedTuple):
    """Arrays of one shape: Vp and Vs in m/s, density in kg/m³, and the damping ratio 1/(2Q)."""

    vp: Floats
    vs: Floats
    density: Floats
    damping: Floats


class Body(NamedTuple):
    """The box around an inclusion, in m, and the factor on the velocities within it."""

    left: float
    right: float
    top: float
    bottom: float
    factor: float


class SerialisedGround(BaseModel):
    """A `Ground` as plain numbers and lists, which JSON can hold. Blind sets store these fields."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    layers: list[list[float]]  # rows of thickness, Vp, Vs, density and damping
    bottoms: list[list[list[float]] | None]
    waves: list[list[float]] | None  # of the heterogeneity: rows of kx, kz and phase
    std: float
    depth: float
    inclusions: list[dict[str, float]]


def _corners(bottom: ArrayLike) -> Floats:
    points = frozen(bottom, "bottom", ndim=2)
    if points.shape[1:] != (2,) or not np.isfinite(points).all() or (np.diff(points[:, 0]) < 0).any():
        raise InputError("bottom must list [x, depth] pairs in order of x.")
    return points


@brief
@dataclass(frozen=True, eq=False, init=False)
class Ground:
    """A 2-D ground: the materials of `model`, between interfaces that may step and dip.

    The three attributes say how it was built. A solver does not read them, but asks the methods and properties.

    Attributes:
        model: the layers. A layer with no entry in `bottoms` has its thickness from here.
        bottoms: for each layer above the half-space, None or the (x, depth) corners of its lower interface, m. The
            interface is straight between corners and level beyond them; two corners at one x make a step.
        texture: what varies within the layers, if anything does.
    """

    model: LayeredModel
    bottoms: tuple[Floats | None, ...]
    texture: Texture | None

    def __init__(
        self, model: LayeredModel, bottoms: Sequence[ArrayLike | None] | None = None, texture: Texture | None = None
    ) -> None:
        require_land(model, "simulations and scenarios")
        if bottoms is None:
            bottoms = [None] * (len(model) - 1)
        if len(bottoms) != len(model) - 1:
            raise InputError(f"{len(bottoms)} interfaces were given for {len(model) - 1} layers over the half-space.")
        corners = []
        for number, bottom in enumerate(bottoms, 1):
            with concerning(f"layer {number}"):
                corners.append(None if bottom is None else _corners(bottom))
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "bottoms", tuple(corners))
        object.__setattr__(self, "texture", texture)
        self._check_no_crossing()

    def _check_no_crossing(self) -> None:
        x = self.telling_positions()
        thickness = np.diff(self.depths(x), axis=0, prepend=0.0)
        crossings = np.argwhere(thickness < -_TOUCHING)
        if crossings.size:
            layer, at = crossings[0]
            raise InputError(
                f"layer {layer + 1}: its bottom lies {-thickness[layer, at]:.3g} m above its top at x = {x[at]:.4g}. "
                "Interfaces may meet, but not cross."
            )

    # The ground at given places

    def properties_at(self, x: ArrayLike, z: ArrayLike) -> Properties:
        """At positions `x` and depths `z`, in m, which broadcast against each other.

        A point on an interface belongs to the layer below it.
        """
        x = np.asarray(x, dtype=float)
        z = np.asarray(z, dtype=float)
        layer = np.zeros(np.broadcast_shapes(x.shape, z.shape), dtype=np.int64)
        for interface in self.depths(x.ravel()):
            layer += z >= interface.reshape(x.shape)
        factor = self.velocity_factor(x, z)
        vp, vs, density, damping = self.materials
        return Properties(factor * vp[layer], factor * vs[layer], density[layer], damping[layer])

    def vs_at(self, x: Floats, z: Floats) -> Floats:
        """Depths × positions, m/s."""
        return self.properties_at(x, z[:, None]).vs

    def column(self, x: float) -> LayeredModel:
        """The flat model that has this ground's layers at one position."""
        thickness = np.diff(self.depths(x)[:, 0], prepend=0.0)
        present = thickness > _TOUCHING
        kept = np.append(present, True)  # the half-space too
        layers = LayeredModel(thickness[present], *(values[kept] for values in self.materials))
        if self.texture is None:
            return layers
        tops = np.unique(np.append(layers.top, self.texture.levels(x, _SLICES)).round(4))
        within = tops[:-1, None] + np.diff(tops)[:, None] * (np.arange(_POINTS_PER_SLICE) + 0.5) / _POINTS_PER_SLICE
        slowness = 1 / self.velocity_factor([x], within.reshape(-1, 1)).reshape(within.shape)
        factor = np.append(1 / slowness.mean(axis=1), 1.0)
        at = layers.layer_at(tops + 1e-4)
        return LayeredModel(
            np.diff(tops), factor * layers.vp[at], factor * layers.vs[at], layers.density[at], layers.damping[at]
        )

    # Its layers

    @property
    def materials(self) -> Properties:
        """Of each layer from the surface down, without heterogeneity and inclusions. The last is the half-space."""
        return Properties(self.model.vp, self.model.vs, self.model.density, self.model.damping)

    def depths(self, x: ArrayLike) -> Floats:
        """The depth of each interface at each position: interfaces × positions, m."""
        x = np.atleast_1d(np.asarray(x, dtype=float))
        rows = [np.zeros(x.size)]
        for thickness, points in zip(self.model.thickness, self.bottoms, strict=False):
            rows.append(rows[-1] + thickness if points is None else np.interp(x, points[:, 0], points[:, 1]))
        return np.array(rows)[1:]

    def telling_positions(self) -> Floats:
        """Positions on both sides of every corner: the ground between them is a blend of theirs."""
        x = np.unique(np.concatenate([[], *(points[:, 0] for points in self.bottoms if points is not None)]))
        return np.sort(np.concatenate([x - 1e-7, x + 1e-7])) if x.size else np.zeros(1)

    @property
    def is_flat(self) -> bool:
        """Whether it is the same at every position."""
        return not self.is_heterogeneous and not np.ptp(self.depths(self.telling_positions()), axis=1).any()

    @property
    def is_damped(self) -> bool:
        return bool(self.model.damping.any())

    @property
    def min_vs(self) -> float:
        """Of the slowest layer, m/s. Heterogeneity or an inclusion may be slower."""
        return float(self.model.vs.min())

    @property
    def max_vs(self) -> float:
        """Of the fastest layer, m/s. Heterogeneity or an inclusion may be faster."""
        return float(self.model.vs.max())

    @property
    def max_vp(self) -> float:
        """Of the fastest layer, m/s. Heterogeneity or an inclusion may be faster."""
        return float(self.model.vp.max())

    @property
    def half_space_vs(self) -> float:
        """m/s."""
        return float(self.model.vs[-1])

    # What varies within its layers

    @property
    def is_heterogeneous(self) -> bool:
        """Whether anything varies within the layers: random heterogeneity, or inclusions."""
        return self.texture is not None

    @property
    def heterogeneous_depth(self) -> float:
        """The depth below which every layer is uniform, m."""
        return self.texture.bottom if self.texture else 0.0

    @property
    def bodies(self) -> list[Body]:
        """Where the inclusions are."""
        inclusions = self.texture.inclusions if self.texture else ()
        return [
            Body(
                left=inclusion.x - inclusion.width / 2,
                right=inclusion.x + inclusion.width / 2,
                top=inclusion.depth - inclusion.height / 2,
                bottom=inclusion.depth + inclusion.height / 2,
                factor=inclusion.factor,
            )
            for inclusion in inclusions
        ]

    def velocity_factor(self, x: ArrayLike, z: ArrayLike) -> Floats:
        """Vp and Vs over those of the layer's material, at points as for `properties_at`."""
        texture = self.texture or Texture()
        return texture.factor_at(np.asarray(x, dtype=float), np.asarray(z, dtype=float))

    # Storing it

    def serialise(self) -> SerialisedGround:
        """All of the ground, with its random draws. `deserialise` gives it back exactly."""
        texture = self.texture or Texture()
        field = texture.field
        return SerialisedGround(
            layers=np.array([self.model.thickness, *self.materials]).tolist(),
            bottoms=[None if bottom is None else bottom.tolist() for bottom in self.bottoms],
            waves=np.array([field.kx, field.kz, field.phase]).tolist() if field else None,
            std=texture.std,
            depth=texture.depth,
            inclusions=[inclusion.model_dump() for inclusion in texture.inclusions],
        )

    @classmethod
    def deserialise(cls, stored: SerialisedGround) -> Self:
        field = RandomField(*np.array(stored.waves)) if stored.waves else None
        inclusions = tuple(Inclusion(**keys) for keys in stored.inclusions)
        texture = Texture(field, stored.std, stored.depth, inclusions)
        return cls(LayeredModel(*stored.layers), stored.bottoms, texture if texture.bottom else None)
