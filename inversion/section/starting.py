"""The grid of a section and its first unknowns, from a 1-D fit of the near traces."""

from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Floats
from ...modeling import LayeredModel
from .layout import Layout, Parts, ratio_unknown
from .line import Line

_DEEPEST = 0.42  # of the longest offset
_PER_WAVELENGTH = 2.0  # columns of the grid, to the shortest wave
_MOST_WAVES = 17.0  # of the shortest, along the longest offset. More would need many elements, and add little.
_ROWS = 13
_SATURATED = 1100.0  # m/s
_SLICES = 60
_SOFT = -0.25  # in ln Vs


class Start(NamedTuple):
    """What a 1-D fit has found."""

    model: LayeredModel
    reference: float  # the frequency at which its velocities hold, Hz
    band: tuple[float, float]  # in which it explains the records, Hz
    shift: float  # of the sources along the line, m


class Reach(NamedTuple):
    """What a line can show."""

    band: tuple[float, float]  # Hz
    furthest: float  # offset, m
    depth: float  # m
    shortest: float  # wavelength, m

    @classmethod
    def of(cls, line: Line, start: Start, fmax: float | None) -> "Reach":
        span = min(line.longest_offset, 1.2 * line.length)
        low, high = start.band
        slowest = start.model.average_vs(span / _MOST_WAVES / 2)
        high = fmax or max(min(high, _MOST_WAVES * slowest / span), 2.5 * low)
        furthest = min(span, line.whole_to)
        longest = start.model.average_vs(furthest / 3) / low
        depth = float(np.clip(0.6 * longest, furthest / 5, _DEEPEST * furthest))
        return cls((low, min(high, line.spectra.band[1])), float(furthest), depth, slowest / high)


def _strata(log_vs: Floats, count: int) -> list[int]:
    """The first slice below each of so many interfaces, such that the strata between them are most nearly uniform."""
    size = log_vs.size
    sums, squares = (np.append(0.0, np.cumsum(values)) for values in (log_vs, log_vs**2))
    first, after = np.meshgrid(np.arange(size + 1), np.arange(size + 1), indexing="ij")
    scatter = squares[after] - squares[first] - (sums[after] - sums[first]) ** 2 / np.maximum(after - first, 1)
    scatter[after - first < 3] = np.inf
    least = scatter[0]
    choices = []
    for _ in range(count):
        choices.append(np.argmin(least[:, None] + scatter, axis=0))
        least = np.min(least[:, None] + scatter, axis=0)
    tops = [size]
    for choice in reversed(choices):
        tops.append(int(choice[tops[-1]]))
    return tops[:0:-1]


def first_guess(
    line: Line, start: Start, reach: Reach, interfaces: int, body: Floats | None = None
) -> tuple[Layout, Floats]:
    """Flat layers like the start, with so many interfaces and any body. The nuisances follow the ground's unknowns."""
    ends = np.append(line.stations, line.sources + start.shift)
    spacing = max(reach.shortest / _PER_WAVELENGTH, line.spacing)
    x = np.linspace(ends.min(), ends.max(), int(np.ptp(ends) / spacing) + 2)
    scale = 1.5 * reach.shortest
    z = scale * np.expm1(np.linspace(0, np.log1p(reach.depth / scale), _ROWS))
    edges = scale * np.expm1(np.linspace(0, np.log1p(0.85 * reach.depth / scale), _SLICES + 1))
    middles = (edges[:-1] + edges[1:]) / 2
    layer = start.model.layer_at(middles)
    vp = start.model.vp[layer]
    vs = start.model.vs[layer]
    tops = _strata(np.log(vs), interfaces)
    means = np.array([part.mean() for part in np.split(np.log(vs), tops)])
    wet = np.flatnonzero((vp > _SATURATED) & (vp > 3 * vs))
    dry = np.s_[: wet[0]] if wet.size else np.s_[:]
    layout = Layout(x, z, interfaces, is_wet=bool(wet.size), has_body=body is not None)
    parts = Parts(
        trend=means[0] if interfaces else np.interp(z, middles, np.log(vs)),
        field=0.0,
        steps=np.diff(means),
        interfaces=np.log(edges[tops])[:, None],
        ratio=np.median(ratio_unknown(np.append((vp / vs)[dry], 2.0))),
        ratio_steps=0.0,
        water=np.log(1400.0),
        water_table=np.log(max(edges[wet[0]], edges[2])) if wet.size else 0.0,
        body=0.0 if body is None else body,
        damping=np.log(np.clip(start.model.damping[layer].mean(), 0.01, 0.1)),
    )
    return layout, np.concatenate(
        [layout.packed(parts), np.zeros(line.stations.size), [start.shift], np.zeros(line.sources.size)]
    )


def is_surrounded(body: Floats, line: Line) -> bool:
    """Whether stations lie well beyond both sides of a body. Otherwise it may stand for anything at the line's end."""
    margin = np.exp(body[1]) + np.exp(body[2])  # its depth and its half width
    return bool(line.stations[0] + margin < body[0] < line.stations[-1] - margin)


def soft_body(layout: Layout, m: Floats, line: Line, reach: Reach) -> Floats | None:
    """The unknowns of a body where a section is much slower than it is elsewhere at that depth; or None."""
    step = reach.shortest / 8
    x = np.arange(layout.x[0], layout.x[-1], step)
    depth = np.arange(step / 2, reach.depth / 2, step)
    log_vs = np.log(layout.on_grid(m, x, depth).vs)
    anomaly = scipy.ndimage.gaussian_filter(log_vs - np.median(log_vs, axis=1, keepdims=True), (1, 2))
    anomaly[np.minimum(x - line.stations[0], line.stations[-1] - x) < depth[:, None]] = 0.0
    row, column = np.unravel_index(np.argmin(anomaly / (1 + depth[:, None] / reach.depth * 4)), anomaly.shape)
    if anomaly[row, column] > _SOFT:
        return None
    patches, _ = scipy.ndimage.label(anomaly < anomaly[row, column] / 2)
    rows, columns = np.nonzero(patches == patches[row, column])
    half_width, half_height = (max(0.35 * np.ptp(places), 1.5 * step) for places in (x[columns], depth[rows]))
    if half_width > reach.furthest / 10:  # the interfaces and the field serve for so wide a change
        return None
    return np.array([x[columns].mean(), *np.log([depth[rows].mean(), half_width, half_height]), -1.0, -1.5])
