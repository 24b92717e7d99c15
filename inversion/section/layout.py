"""The unknowns of a section, and the ground that they stand for.

ln Vs is a trend with depth, plus a step at each interface, plus a field on a coarse grid. Each interface has a free
depth at every column of that grid. The steps simply add up, so interfaces may meet and cross: a layer can thin out, or
become a lens. The ratio of Vp to Vs has a step at each interface too, and a slow change along the line. Below a water
table, the square of a water term is added to that of Vp, as in Gassmann's equation. Density follows Vs.
There may also be one body with a sharp edge and its own Vs and density, such as a void.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ...core.arrays import Floats

_LEAST_RATIO = 1.45  # of Vp to Vs, which is a Poisson's ratio of 0.05
_DENSITY_EXPONENT = 0.13
_DENSITY, _AT_VS = 1870.0, 250.0  # kg/m³ at m/s. The data feel only how density changes.
_BODY_EDGE = 0.25  # of its size, on both sides
_COARSE = 5  # columns of the grid to each of Vp's


class Parts(NamedTuple):
    """The unknowns by kind; or in `Layout.index`, their places in the vector of all."""

    trend: Any  # ln Vs, by depth
    field: Any  # ln Vs: depths × columns
    steps: Any  # in ln Vs, by interface
    interfaces: Any  # ln depth: interfaces × columns
    ratio: Any  # ln(Vp / Vs − `_LEAST_RATIO`) at the surface, by coarse column
    ratio_steps: Any  # by interface
    water: Any  # ln of the water term, m/s; there is none in dry ground
    water_table: Any  # ln depth, by coarse column
    body: Any  # its x; ln of its depth, half width and half height; and its changes of ln Vs and ln density
    damping: Any  # its logarithm, at the top, the middle row and the bottom of the grid


class Sampled(NamedTuple):
    """The ground at some points, and the sparse derivatives of the logarithms by the unknowns: points × unknowns."""

    vp: Floats
    vs: Floats
    density: Floats
    rates: tuple[Any, ...] = ()  # of those three


def ratio_unknown(vp_over_vs: Any) -> Any:
    return np.log(np.maximum(vp_over_vs - _LEAST_RATIO, 0.1))


def _hats(nodes: Floats, places: Floats) -> tuple[np.ndarray, Floats]:
    """Linear interpolation, which is level beyond the nodes: two nodes and two weights to each place."""
    position = np.interp(places, nodes, np.arange(nodes.size))
    before = np.minimum(position.astype(np.int64), nodes.size - 2)
    return before[:, None] + np.arange(2), np.column_stack([1 - (position - before), position - before])


def _below(depth: Floats, boundary: Floats, blur: Floats) -> tuple[Floats, Floats]:
    """A smooth step from 0 to 1 within `blur` of the boundary, and its derivative by ln of the boundary's depth."""
    t = np.clip((depth - boundary) / blur, -1, 1)
    return 0.5 + 0.75 * t - 0.25 * t**3, -0.75 * (1 - t**2) * boundary / blur


def _in_body(body: Floats, x: Floats, depth: Floats) -> tuple[Floats, Floats]:
    """A step from 0 to 1 into a box with rounded corners, and its derivatives by the first four of its unknowns."""
    centre, width, height = np.exp(body[1:4])
    along = (x - body[0]) / width
    down = (depth - centre) / height
    radius = (along**4 + down**4 + 1e-12) ** 0.25
    t = np.clip((1 - radius) / _BODY_EDGE, -1, 1)
    shrinking = np.column_stack([along**3 / width, down**3 * centre / height, along**4, down**4]) / radius[:, None] ** 3
    return 0.5 + 0.75 * t - 0.25 * t**3, (0.75 * (1 - t**2) / _BODY_EDGE)[:, None] * shrinking


@dataclass(frozen=True, eq=False)
class Layout:
    x: Floats  # of the grid's columns, m
    z: Floats  # its depths, m
    interfaces: int
    is_wet: bool
    has_body: bool = False

    @cached_property
    def coarse_x(self) -> Floats:
        return np.linspace(self.x[0], self.x[-1], self.x.size // _COARSE + 2)

    @cached_property
    def index(self) -> Parts:
        count = self.interfaces
        coarse = self.coarse_x.size
        shapes = Parts(
            trend=(self.z.size,),
            field=(self.z.size, self.x.size),
            steps=(count,),
            interfaces=(count, self.x.size),
            ratio=(coarse,),
            ratio_steps=(count,),
            water=(int(self.is_wet),),
            water_table=(coarse * self.is_wet,),
            body=(6 * self.has_body,),
            damping=(3,),
        )
        ends = np.cumsum([np.prod(shape) for shape in shapes])
        return Parts._make(
            np.arange(end - np.prod(shape), end).reshape(shape) for end, shape in zip(ends, shapes, strict=True)
        )

    @property
    def size(self) -> int:
        return int(self.index.damping[-1]) + 1

    def packed(self, parts: Parts) -> Floats:
        """Each part is broadcast to its shape."""
        return np.concatenate(
            [np.broadcast_to(part, own.shape).ravel() for part, own in zip(parts, self.index, strict=True)]
        )

    def damping(self, m: Floats, depth: Floats) -> tuple[Floats, Floats]:
        """The ratio at these depths, and the weights of its unknowns in its logarithm."""
        nodes = self.z[[0, self.z.size // 2, -1]]
        weights = np.column_stack([np.interp(depth, nodes, hat) for hat in np.eye(nodes.size)])
        return np.exp(weights @ m[self.index.damping]), weights

    def interface_depths(self, m: Floats, x: Floats) -> Floats:
        """Interfaces × positions, m."""
        column, across = _hats(self.x, x)
        return np.asarray(np.exp(np.sum(m[self.index.interfaces][:, column] * across, axis=-1)))

    def sampled(self, m: Floats, x: Floats, depth: Floats, blur: Floats, rates: bool = False) -> Sampled:
        """At points that are listed one by one. Each sees a boundary as spread over `blur` metres on both sides."""
        index = self.index
        column, across = _hats(self.x, x)
        coarse, coarsely = _hats(self.coarse_x, x)
        row, down = _hats(self.z, depth)
        corners = index.field[row[:, :, None], column[:, None, :]].reshape(-1, 4)
        bilinear = (down[:, :, None] * across[:, None, :]).reshape(-1, 4)
        below, sinking = (part.T for part in _below(depth, self.interface_depths(m, x), blur))
        log_vs = np.sum(m[index.trend[row]] * down, 1) + np.sum(m[corners] * bilinear, 1) + below @ m[index.steps]
        excess = np.exp(np.sum(m[index.ratio[coarse]] * coarsely, 1) + below @ m[index.ratio_steps])
        density = _DENSITY * np.exp(_DENSITY_EXPONENT * (log_vs - np.log(_AT_VS)))
        vs = np.exp(log_vs)
        slowing = np.ones(x.size)
        if self.has_body:
            inside, by_shape = _in_body(m[index.body], x, depth)
            slowing = np.exp(m[index.body[4]] * inside)
            density = density * np.exp(m[index.body[5]] * inside)
        dry = (vs * (_LEAST_RATIO + excess)) ** 2
        wet = np.zeros(x.size)
        if self.is_wet:
            table = np.exp(np.sum(m[index.water_table[coarse]] * coarsely, 1))
            under, draining = _below(depth, table, blur)
            water = np.exp(2 * m[index.water[0]])
            wet = water * under
        vp = np.sqrt(dry + wet)
        if not rates:
            return Sampled(vp * slowing, vs * slowing, density)

        def matrix(*entries: tuple[Any, Any]) -> Any:
            """From the unknowns and the values of some entries in every row."""
            values = np.hstack([value.reshape(x.size, -1) for _, value in entries])
            unknowns = np.hstack([np.broadcast_to(own, value.shape).reshape(x.size, -1) for own, value in entries])
            starts = values.shape[1] * np.arange(x.size + 1)
            found = sparse.csr_array((values.ravel(), unknowns.ravel(), starts), shape=(x.size, self.size))
            found.eliminate_zeros()
            return found

        def by_interfaces(steps: np.ndarray) -> tuple[Any, Any]:
            return index.interfaces[:, column].transpose(1, 0, 2), (sinking * m[steps])[:, :, None] * across[:, None, :]

        vs_rate = matrix(
            (index.trend[row], down), (corners, bilinear), (index.steps, below), by_interfaces(index.steps)
        )
        excess_rate = matrix(
            (index.ratio[coarse], coarsely), (index.ratio_steps, below), by_interfaces(index.ratio_steps)
        )
        dry_share = dry / vp**2
        vp_rate = sparse.diags(dry_share) @ (vs_rate + sparse.diags(excess / (_LEAST_RATIO + excess)) @ excess_rate)
        if self.is_wet:
            by_table = (water * draining / (2 * vp**2))[:, None] * coarsely
            vp_rate = vp_rate + matrix((index.water, 1 - dry_share[:, None]), (index.water_table[coarse], by_table))
        density_rate = _DENSITY_EXPONENT * vs_rate
        if self.has_body:
            of_speed, of_density = (
                matrix((index.body[:4], m[own] * by_shape), (own, inside[:, None])) for own in index.body[4:]
            )
            vp_rate, vs_rate, density_rate = vp_rate + of_speed, vs_rate + of_speed, density_rate + of_density
        return Sampled(vp * slowing, vs * slowing, density, (vp_rate, vs_rate, density_rate))

    def on_grid(self, m: Floats, x: Floats, depth: Floats) -> Sampled:
        """Each property as depths × positions. The depths are evenly spaced."""
        blur = np.full(x.size * depth.size, (depth[1] - depth[0]) / 2)
        vp, vs, density, _ = self.sampled(m, np.tile(x, depth.size), np.repeat(depth, x.size), blur)
        shape = (depth.size, x.size)
        return Sampled(vp.reshape(shape), vs.reshape(shape), density.reshape(shape))
