"""Where a grid's rows and columns lie: evenly, or graded to suit the ground."""

from typing import NamedTuple

import numpy as np
import scipy
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Floats
from ..core.limits import check_count
from ..modeling import Ground
from ..modeling.ground.bodies import Void
from ..modeling.region import Region, Survey

_MIN_ROWS = 12
_SLOPE = 0.1  # how fast cells may grow with distance from where they must be small
ACROSS_VOID = 14  # the fewest cells across a void
_IN_ROOF = 9  # and above it, which keeps it clear of the surface's own differences
_ACROSS_INCLUSION = 4
_IN_PLATE = 16
_STEEP = 0.2  # an interface's slope
_AT_STEP = 40  # columns to a wavelength there
_IN_TOP_LAYER = 4.5
_THINNEST_TOP = 0.25  # of the top layer's usual rows, above an interface of full contrast
_ABOVE_SOURCE = 6.5  # rows
_BESIDE_SOURCE = 4.0  # rows, to an interface
_THINNEST_AT_SOURCE = 0.12  # of the slowest layer's rows
_APART = 3.0  # rows between two interfaces that can both be placed
_LEAKY = 1.5  # a layer's Vs over the half-space's


class _Zone(NamedTuple):
    """A range of depths or of positions, and the greatest size that a cell may have within it; all in m."""

    first: float
    last: float
    size: float


def even_levels(region: Region, spacing: float) -> Floats:
    rows = max(np.ceil(region.depth / spacing - 1e-9), _MIN_ROWS)
    return spacing * np.arange(rows + 1, dtype=np.float64)


def even_places(region: Region, spacing: float) -> Floats:
    return region.left + spacing * np.arange(max(np.ceil(region.width / spacing - 1e-9), 1) + 1)


def _graded(zones: list[_Zone], start: float, end: float, fewest: int) -> Floats:
    first, last, size = np.array(zones).T
    sizes: list[float] = []
    at = start
    while at < end or len(sizes) < fewest:
        distance = np.maximum(np.maximum(first - at, at - last), 0)
        sizes.append(np.min(size + _SLOPE * distance))
        at += sizes[-1]
        check_count(len(sizes), 100_000, "cells in a line", "Lower the source frequency, or give the solver a depth.")
    smoothed = gaussian_filter1d(np.array(sizes), 1.5, mode="nearest")
    return np.asarray(start + np.append(0.0, np.cumsum(smoothed)))


def _body_zones(ground: Ground, region: Region, size: float, fineness: float) -> list[tuple[_Zone, _Zone]]:
    """Along the line and in depth, for each body in the region. `size` suits the slowest layer."""
    zones = []
    for body in ground.bodies:
        if not region.holds(body):
            continue
        if isinstance(body, Void):
            cell = min(size, min(body.width, body.height) / ACROSS_VOID / fineness, region.clearance(body) / 4)
            width = min(cell * max(body.width / body.height, 1.0) ** 0.5, region.clearance(body) / 4)
            zones.append((_Zone(body.left, body.right, width), _Zone(body.top, body.bottom, cell)))
            zones.append(
                (
                    _Zone(body.left, body.right, body.top / 3 / fineness),
                    _Zone(0.0, body.top, body.top / _IN_ROOF / fineness),
                )
            )
            if body.shape == "box":  # the stress at its corners is singular
                corners = ((body.left, body.top), (body.right, body.bottom))
                zones += [(_Zone(x, x, 0.6 * cell), _Zone(depth, depth, 0.6 * cell)) for x, depth in corners]
        else:
            cell = size * min(ground.slowest_in(body) / ground.min_vs, 1.0)
            width, height = (min(cell, own / _ACROSS_INCLUSION / fineness) for own in (body.width, body.height))
            zones.append((_Zone(body.left, body.right, width), _Zone(body.top, body.bottom, height)))
    return zones


def _step_zones(ground: Ground, region: Region, size: float) -> list[_Zone]:
    """Along the line, where an interface is steep. `size` suits the slowest layer."""
    x = region.corners
    vs = ground.materials.vs
    sizes = size * np.minimum(vs[:-1], vs[1:]) / ground.min_vs
    steep = np.argwhere(np.abs(np.diff(region.interfaces)) > _STEEP * np.diff(x))
    return [_Zone(x[n], x[n + 1], sizes[interface]) for interface, n in steep]


def graded_places(ground: Ground, region: Region, dx: float, wavelength: float, fineness: float = 1.0) -> Floats:
    """Columns `dx` apart, and closer at small or soft bodies and at steps. `wavelength` is the slowest layer's."""
    zones = [along for along, _ in _body_zones(ground, region, dx, fineness)]
    zones += _step_zones(ground, region, wavelength / _AT_STEP / fineness)
    zones = [zone for zone in zones if zone.size < dx]
    if not zones:
        return even_places(region, dx)
    return _graded([_Zone(-np.inf, np.inf, dx), *zones], region.left, region.right + dx, 4)


def last_stiff_layer(ground: Ground) -> int | None:
    """The deepest that is so much stiffer than the half-space that its waves leak into it; or None."""
    stiff = np.flatnonzero(ground.materials.vs > _LEAKY * ground.half_space_vs)
    return int(stiff[-1]) if stiff.size else None


def graded_levels(ground: Ground, region: Region, size: float, survey: Survey, fineness: float = 1.0) -> Floats:
    """Rows of about `size` in the slowest layer: thicker in faster ones, and thinner at interfaces that dip."""
    zones = _layer_zones(ground, region, size) + [down for _, down in _body_zones(ground, region, size, fineness)]
    zones += _source_zones(ground, survey, size)
    if (last := last_stiff_layer(ground)) is not None:  # the layers down to it bend as a plate
        bottom = region.interfaces[last].max()
        zones.append(_Zone(0.0, bottom, bottom / _IN_PLATE / fineness))
    return _fitted_to_interfaces(_graded(zones, 0.0, region.depth, _MIN_ROWS), ground, region, survey.sh)


def _source_zones(ground: Ground, survey: Survey, size: float) -> list[_Zone]:
    """A buried source is spread over four rows. They should lie below the top rows, and within one layer."""
    zones = []
    for x, depth in np.unique(survey.buried_sources, axis=1).T:
        to_interface = np.abs(ground.depths(x) - depth).min(initial=np.inf)
        zones.append(_Zone(0.0, depth, max(depth / _ABOVE_SOURCE, size * _THINNEST_TOP)))
        zones.append(_Zone(depth, depth, max(to_interface / _BESIDE_SOURCE, size * _THINNEST_AT_SOURCE)))
    return zones


def _contrasts(ground: Ground) -> Floats:
    """At each interface, the greater jump in the logarithms of the two moduli."""
    vp, vs, density, _ = ground.materials
    return np.asarray(np.abs(np.diff(np.log([density * vs**2, density * vp**2]))).max(axis=0))


def _best_offset(ground: Ground, sh: bool) -> float:
    """How many rows an interface should lie from a row, towards its stiffer side.

    The error of averaging the cells across it changes sign near there, and elsewhere is up to twenty times as large.
    Under a slope, a cell of normal stress that holds two layers has a larger error still, so none should.
    """
    if not ground.is_level:
        return 0.0
    return 0.63 if sh else 0.22


def _fitted_to_interfaces(levels: Floats, ground: Ground, region: Region, sh: bool) -> Floats:
    """The rows, moved a little so that each interface has the best place among them at both ends of the region.

    Where interfaces are too close together for all to be placed, those with the greatest contrasts are.
    """
    rows = np.arange(levels.size, dtype=np.float64)
    found = np.interp(region.interfaces[:, [0, -1]].ravel(), levels, rows)
    _, vs, density, _ = ground.materials
    offset = np.repeat(np.where(np.diff(density * vs**2) > 0, 1, -1), 2) * _best_offset(ground, sh)
    chosen: list[int] = []
    for n in np.argsort(-np.repeat(_contrasts(ground), 2), kind="stable"):
        if np.abs(found[n] - [0, rows[-1], *found[chosen]]).min() >= _APART:
            chosen.append(n)
    places = [0.0]  # among the new rows
    shifts = [0.0]  # from there to the same depth among the old rows
    for n in sorted(chosen, key=lambda n: found[n]):
        places.append(np.round(found[n] - shifts[-1] - offset[n]) + offset[n])
        shifts.append(found[n] - places[-1])
    rows = np.arange(np.ceil(rows[-1] - shifts[-1]) + 1)
    shift = scipy.interpolate.PchipInterpolator([*places, rows[-1]], [*shifts, shifts[-1]])
    return np.asarray(scipy.interpolate.CubicSpline(np.arange(levels.size), levels)(rows + shift(rows)))


def _layer_zones(ground: Ground, region: Region, size: float) -> list[_Zone]:
    """One for each layer and interface, or for each row of a grid. They may overlap."""
    if ground.grid:
        in_row = size * ground.grid.values.vs.min(axis=1) / ground.min_vs
        depth = ground.grid.depth
        return list(map(_Zone, np.append(0.0, depth[:-1]), np.append(depth[1:], np.inf), in_row))
    in_layer = size * ground.materials.vs / ground.min_vs
    contrast = np.minimum(_contrasts(ground), 1.0)
    # A level interface has its place among the rows. But the motion bends there, which a buried point would feel.
    thinning = contrast * (0.65 if region.buried.size else 0.35 * (np.ptp(region.interfaces, axis=1) > 0))
    at_interface = np.minimum(in_layer[:-1], in_layer[1:]) * (1 - thinning)
    shallowest = region.interfaces.min(axis=1)
    deepest = region.interfaces.max(axis=1)

    zones = list(map(_Zone, np.append(0.0, shallowest), np.append(deepest, np.inf), in_layer))
    zones += map(_Zone, shallowest, deepest, at_interface)
    # The motion at the surface is found from the top rows, so no interface should lie among them.
    for depth, strength in zip(shallowest, contrast, strict=True):
        zones.append(_Zone(0.0, 0.0, max(depth / _IN_TOP_LAYER, in_layer[0] * _THINNEST_TOP**strength)))
    return zones
