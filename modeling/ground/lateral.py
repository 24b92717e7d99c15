"""A ground that may vary along the line, and all that a solver can ask of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

from ...core.arrays import Floats, frozen
from ...core.display import brief
from ...core.errors import InputError, concerning, wrong_type
from ...records import Gather
from .bodies import Body, Inclusion, Void
from .gridded import Gridded, gridded
from .layers import LayeredModel, Properties, check_material, require_model
from .texture import RandomField, Texture
from .water import require_land

_SLICES = 12  # of a heterogeneous column
_POINTS_PER_SLICE = 4  # at which its slowness is averaged
_TOUCHING = 1e-5  # m; interfaces that are closer than this have met
_FAINTEST_BEND = 1e-4  # radians


class SerialisedGround(BaseModel):
    """A `Ground` as plain numbers and lists, which JSON can hold. Blind sets store these fields."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    layers: list[list[float]]  # rows of thickness, Vp, Vs, density and damping
    bottoms: list[list[list[float]] | None]
    waves: list[list[float]] | None  # of the heterogeneity: rows of kx, kz and phase
    std: float
    depth: float
    inclusions: list[dict[str, Any]]
    surface: list[list[float]] | None = None
    voids: list[dict[str, Any]] = []
    grid: list[list[Any]] | None = None  # x, depth, Vp, Vs, density and damping


def _corners(bottom: ArrayLike) -> Floats:
    points = frozen(bottom, "bottom", ndim=2)
    if points.shape[1:] != (2,) or not np.isfinite(points).all() or (np.diff(points[:, 0]) < 0).any():
        raise InputError("bottom must list [x, depth] pairs in order of x.")
    return points


def _surface_corners(surface: ArrayLike) -> Floats:
    points = frozen(surface, "surface", ndim=2)
    if points.shape[1:] != (2,) or not points.size or not np.isfinite(points).all():
        raise InputError("surface must list [x, elevation] pairs.")
    for n in np.flatnonzero(np.diff(points[:, 0]) <= 0)[:1]:
        before, after = points[n : n + 2, 0]
        raise InputError(
            f"surface has x = {after:g} after x = {before:g}. List its corners from left to right. A cliff or an "
            "overhang cannot be simulated: give it a slope."
        )
    return points


def _all_of(kind: type, bodies: Sequence[Any], name: str) -> tuple[Any, ...]:
    for body in bodies:
        if not isinstance(body, kind):
            raise wrong_type(body, f"each of a ground's {name}", f"{kind.__name__}(x=…, depth=…, width=…, height=…)")
    return tuple(bodies)


@brief
@dataclass(frozen=True, eq=False, init=False)
class Ground:
    """A 2-D ground: the materials of `model`, between interfaces that may step and dip; or see `from_grid`.

    Every depth is measured straight down from the surface at its x. The attributes say how the ground was built. A
    solver asks the methods and properties.

    Attributes:
        model: the layers. A layer with no entry in `bottoms` has its thickness from here.
        bottoms: for each layer above the half-space, None or the (x, depth) corners of its lower interface, m. The
            interface is straight between corners and level beyond them; two corners at one x make a step.
        texture: what varies within the layers, if anything does. The argument `inclusions` adds to it.
        surface: its (x, elevation) corners, m. It is straight between them and level beyond them.
        voids: empty space.
        grid: the properties at nodes, which then stand in place of the layers.
    """

    model: LayeredModel
    bottoms: tuple[Floats | None, ...]
    texture: Texture | None
    surface: Floats | None
    voids: tuple[Void, ...]
    grid: Gridded | None

    def __init__(
        self,
        model: LayeredModel,
        bottoms: Sequence[ArrayLike | None] | None = None,
        texture: Texture | None = None,
        *,
        surface: ArrayLike | None = None,
        voids: Sequence[Void] = (),
        inclusions: Sequence[Inclusion] = (),
        grid: Gridded | None = None,
    ) -> None:
        require_model(model, "Ground")
        require_land(model, "simulations and scenarios")
        if bottoms is None:
            bottoms = [None] * (len(model) - 1)
        if len(bottoms) != len(model) - 1:
            raise InputError(f"{len(bottoms)} interfaces were given for {len(model) - 1} layers over the half-space.")
        corners = []
        for number, bottom in enumerate(bottoms, 1):
            with concerning(f"layer {number}"):
                corners.append(None if bottom is None else _corners(bottom))
        if inclusions:
            texture = texture or Texture()
            texture = replace(texture, inclusions=texture.inclusions + _all_of(Inclusion, inclusions, "inclusions"))
        object.__setattr__(self, "model", model)
        object.__setattr__(self, "bottoms", tuple(corners))
        object.__setattr__(self, "texture", texture)
        object.__setattr__(self, "surface", None if surface is None else _surface_corners(surface))
        object.__setattr__(self, "voids", _all_of(Void, voids, "voids"))
        object.__setattr__(self, "grid", grid)
        self._check_no_crossing()
        self._check_inclusions()

    @classmethod
    def from_grid(
        cls,
        x: ArrayLike,
        depth: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        density: ArrayLike,
        damping: ArrayLike = 0.0,
        elevation: ArrayLike | None = None,
        *,
        voids: Sequence[Void] = (),
        inclusions: Sequence[Inclusion] = (),
    ) -> Self:
        """From arrays of depths × positions. They are linear between the nodes, and stay as at the edge beyond them.

        One value may stand for a whole array. `elevation` is that of the surface at each `x`. Nodes with a Vs of 0
        and no density or no Vp are a void, which reaches halfway to the next solid nodes.
        """
        grid, empty = gridded(x, depth, vp, vs, density, damping)
        surface = None
        if elevation is not None:
            if np.shape(elevation) != grid.x.shape:
                raise InputError(f"elevation has the shape {np.shape(elevation)}. Give one value to each x.")
            surface = np.column_stack([grid.x, np.asarray(elevation)])
        half_space = LayeredModel([], *([values[-1].mean()] for values in grid.values))
        return cls(half_space, surface=surface, voids=[*empty, *voids], inclusions=inclusions, grid=grid)

    def _check_inclusions(self) -> None:
        """What an inclusion takes from the ground around it must make a possible material with its own values."""
        for number, inclusion in enumerate(self.inclusions, 1):
            vp, vs, density, damping = self._within(inclusion)
            worst = np.argmin(vp / vs)
            with concerning(f"inclusion {number}"):
                check_material(vp[worst], vs[worst], density[worst], damping[worst], may_be_water=False)

    def _within(self, body: Body) -> Properties:
        """At points down the middle of a body."""
        return self.solid_at(body.x, np.linspace(max(body.top, 0.0), body.bottom, 21)[1:-1])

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
        """At positions `x` and depths `z`, in m, which broadcast against each other. In a void all are 0.

        A point on an interface belongs to the layer below it.
        """
        solid = self.solid_at(x, z)
        return Properties._make(np.where(self.is_empty_at(x, z), 0.0, solid)) if self.voids else solid

    def solid_at(self, x: ArrayLike, z: ArrayLike) -> Properties:
        """As `properties_at`, but as if there were no voids."""
        x = np.asarray(x, dtype=float)
        z = np.asarray(z, dtype=float)
        if self.grid:
            plain = self.grid.at(x, z)
        else:
            layer = np.zeros(np.broadcast_shapes(x.shape, z.shape), dtype=np.int64)
            for interface in self.depths(x.ravel()):
                layer += z >= interface.reshape(x.shape)
            plain = Properties._make(values[layer] for values in self.materials)
        return self.texture.applied(plain, x, z) if self.texture else plain

    def is_empty_at(self, x: ArrayLike, z: ArrayLike) -> np.ndarray:
        """Whether each point is in a void."""
        empty = np.zeros(np.broadcast_shapes(np.shape(x), np.shape(z)), dtype=bool)
        for void in self.voids:
            empty |= void.contains(np.asarray(x, dtype=float), np.asarray(z, dtype=float))
        return empty

    def vs_at(self, x: Floats, z: Floats) -> Floats:
        """Depths × positions, m/s."""
        return self.properties_at(x, z[:, None]).vs

    def column(self, x: float) -> LayeredModel:
        """The flat model that has this ground's layers at one position. It has no voids."""
        thickness = np.diff(self.depths(x)[:, 0], prepend=0.0)
        present = thickness > _TOUCHING
        kept = np.append(present, True)  # the half-space too
        layers = LayeredModel(thickness[present], *(values[kept] for values in self.materials))
        if not self.is_heterogeneous:
            return layers
        levels: list[Any] = [layers.top, self.texture.levels(x, _SLICES) if self.texture else []]
        levels.append(self.grid.levels() if self.grid else [])
        tops = np.unique(np.concatenate(levels).round(4))
        heights = np.diff(tops, append=tops[-1] + 1.0)
        within = tops[:, None] + heights[:, None] * (np.arange(_POINTS_PER_SLICE) + 0.5) / _POINTS_PER_SLICE
        vp, vs, density, damping = self.solid_at(x, within)
        slices = np.array([1 / np.mean(1 / vp, 1), 1 / np.mean(1 / vs, 1), density.mean(1), damping.mean(1)])
        differs = np.diff(slices, prepend=0.0).any(axis=0)
        return LayeredModel(np.diff(tops[differs]), *slices[:, differs])

    def boundaries(self, x: Floats) -> Floats:
        """The depths at which the properties jump, m: every interface, and then each body's top and bottom.

        They are given as boundaries × positions, and are NaN beside a body.
        """
        rows = list(self.depths(x))
        for body in self.bodies:
            half = body.half_height(x)
            half = np.where(half > 0, half, np.nan)
            rows += [np.maximum(body.depth - half, 0.0), body.depth + half]
        return np.reshape(rows, (len(rows), x.size))

    # Its surface

    def elevation(self, x: ArrayLike) -> Floats:
        """Of the surface, m, up."""
        corners = np.zeros((1, 2)) if self.surface is None else self.surface
        return np.asarray(np.interp(np.asarray(x, dtype=float), corners[:, 0], corners[:, 1]))

    def steepest(self, left: float = -np.inf, right: float = np.inf) -> tuple[float, float]:
        """The steepest slope of the surface between two positions, in degrees, and the x where it is."""
        if self.surface is None or len(self.surface) == 1:
            return 0.0, 0.0
        x, elevation = self.surface.T
        slope = np.abs(np.diff(elevation) / np.diff(x)) * (x[1:] > left) * (x[:-1] < right)
        at = np.argmax(slope)
        return float(np.degrees(np.arctan(slope[at]))), float(x[at] + x[at + 1]) / 2

    @property
    def is_level(self) -> bool:
        """Whether the surface has one elevation."""
        return not self.steepest()[0]

    def with_elevations(self, gather: Gather) -> Gather:
        """With those of the surface at its receivers and its source, if the ground has a `surface`."""
        if self.surface is None:
            return gather
        at_source = None if gather.source_x is None else float(self.elevation(gather.source_x))
        return replace(gather, elevation=self.elevation(gather.x), source_elevation=at_source)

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

    def steps(self) -> Floats:
        """The positions at which an interface has a step."""
        return np.concatenate([[], *(x[1:, 0][np.diff(x[:, 0]) < _TOUCHING] for x in self.bottoms if x is not None)])

    @property
    def is_flat(self) -> bool:
        """Whether it is the same at every position."""
        if self.is_heterogeneous or self.voids or not self.is_level:
            return False
        return not np.ptp(self.depths(self.telling_positions()), axis=1).any()

    @property
    def is_damped(self) -> bool:
        return bool(self._plain.damping.any() or any(inclusion.damping for inclusion in self.inclusions))

    @property
    def _plain(self) -> Properties:
        return self.grid.values if self.grid else self.materials

    @property
    def min_vs(self) -> float:
        """Of the slowest layer or node, m/s. Heterogeneity or an inclusion may be slower."""
        return float(self._plain.vs.min())

    @property
    def max_vs(self) -> float:
        """Of the fastest layer or node, m/s. Heterogeneity or an inclusion may be faster."""
        return float(self._plain.vs.max())

    @property
    def max_vp(self) -> float:
        """Of the fastest layer or node, m/s. Heterogeneity or an inclusion may be faster."""
        return float(self._plain.vp.max())

    @property
    def half_space_vs(self) -> float:
        """m/s."""
        return float(self.model.vs[-1])

    # What varies within its layers

    @property
    def is_heterogeneous(self) -> bool:
        """Whether anything varies within the layers: a grid, random heterogeneity, or inclusions."""
        return self.texture is not None or self.grid is not None

    @property
    def is_piecewise_uniform(self) -> bool:
        """Whether the properties change only at the `boundaries`."""
        return not self.grid and not (self.texture and self.texture.field)

    @property
    def heterogeneous_depth(self) -> float:
        """The depth below which there is no body, and each layer is the same at all depths, m."""
        bottoms = [part.bottom for part in (self.texture, self.grid, *self.voids) if part]
        return max(bottoms, default=0.0)

    @property
    def inclusions(self) -> tuple[Inclusion, ...]:
        return self.texture.inclusions if self.texture else ()

    @property
    def bodies(self) -> list[Body]:
        """The inclusions and the voids."""
        return [*self.inclusions, *self.voids]

    def slowest_in(self, body: Body) -> float:
        """The least Vs of the solid in its place, m/s."""
        return float(self._within(body).vs.min())

    def landmarks(self) -> Floats:
        """The positions of all that can send a wave back, but for the layers: bends of the surface, the sides of
        bodies, and the nodes at which a grid changes."""
        found = [side for body in self.bodies for side in (body.left, body.right)]
        if self.surface is not None:
            x, elevation = self.surface.T
            bend = np.diff(np.diff(elevation) / np.diff(x), prepend=0.0, append=0.0)
            found += x[np.abs(bend) > _FAINTEST_BEND].tolist()
        return np.append(found, self.grid.varying_positions if self.grid else [])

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
            inclusions=[inclusion.model_dump(exclude_defaults=True) for inclusion in texture.inclusions],
            surface=None if self.surface is None else self.surface.tolist(),
            voids=[void.model_dump() for void in self.voids],
            grid=[array.tolist() for array in (self.grid.x, self.grid.depth, *self.grid.values)] if self.grid else None,
        )

    @classmethod
    def deserialise(cls, stored: SerialisedGround) -> Self:
        field = RandomField(*np.array(stored.waves)) if stored.waves else None
        inclusions = tuple(Inclusion(**keys) for keys in stored.inclusions)
        texture = Texture(field, stored.std, stored.depth, inclusions)
        return cls(
            LayeredModel(*stored.layers),
            stored.bottoms,
            texture if texture.bottom else None,
            surface=stored.surface,
            voids=[Void(**keys) for keys in stored.voids],
            grid=gridded(*stored.grid)[0] if stored.grid else None,
        )
