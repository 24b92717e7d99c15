"""The depths of a grid's rows: even, or graded to suit the ground."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Floats
from ..core.limits import check_count
from ..modeling import Ground
from .region import Region

_MIN_ROWS = 12
_SLOPE = 0.1  # how fast rows may grow with distance from where they must be thin


class _Zone(NamedTuple):
    """A range of depths, and the greatest height that a row may have within it; all in m."""

    top: float
    bottom: float
    row_height: float


def even_levels(region: Region, spacing: float) -> Floats:
    rows = max(np.ceil(region.depth / spacing - 1e-9), _MIN_ROWS)
    return spacing * np.arange(rows + 1, dtype=np.float64)


def graded_levels(ground: Ground, region: Region, size: float) -> Floats:
    """Rows of about `size` in the slowest layer: thicker in faster ones, thinner at the surface and at interfaces."""
    top, bottom, row_height = np.array(_zones(ground, region, size)).T
    heights: list[float] = []
    z = 0.0
    while z < region.depth or len(heights) < _MIN_ROWS:
        distance = np.maximum(np.maximum(top - z, z - bottom), 0)
        heights.append(np.min(row_height + _SLOPE * distance))
        z += heights[-1]
        check_count(len(heights), 100_000, "rows of cells", "Lower the source frequency, or give the solver a depth.")
    smoothed = gaussian_filter1d(np.array(heights), 1.5, mode="nearest")
    return np.concatenate([[0.0], np.cumsum(smoothed)])


def _zones(ground: Ground, region: Region, size: float) -> list[_Zone]:
    """One for the surface, and one for each layer, interface and inclusion. They may overlap."""
    vp, vs, density, _ = ground.materials
    in_layer = size * vs / ground.min_vs
    moduli = np.log([density * vs**2, density * vp**2])
    contrast = np.minimum(np.abs(np.diff(moduli)).max(axis=0), 1.0)
    at_interface = np.minimum(in_layer[:-1], in_layer[1:]) * (1 - 0.35 * contrast)
    shallowest = region.interfaces.min(axis=1)
    deepest = region.interfaces.max(axis=1)

    zones = [_Zone(0.0, 0.0, 0.5 * in_layer[0])]
    zones += map(_Zone, np.append(0.0, shallowest), np.append(deepest, np.inf), in_layer)
    zones += map(_Zone, shallowest, deepest, at_interface)
    for body in ground.bodies:
        in_body = size * min(body.factor, 1.0)  # to suit the slowest ground that it could hold
        zones.append(_Zone(body.top, body.bottom, min(in_body, (body.bottom - body.top) / 4)))
    return zones
