"""A mesh whose edges follow the surface, the interfaces and the bodies of a ground."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ...core.arrays import Floats, Ints
from ..ground.lateral import Ground
from ..region import Region
from .basis import lobatto_nodes, values
from .mesh import SHAPE_ORDER, Mesh, Slab, across_slabs
from .sizes import Sizes

_NUDGE = 2e-7  # m; a slab sees the ground from just inside its own lines, which matters at a step
_SAMPLES = 64  # of the wanted size along an interval
_ABSORBER_GROWTH = 3.0


class _Outlines:
    """The curves that the edges must follow, between the surface and a level floor."""

    def __init__(self, ground: Ground, region: Region) -> None:
        self.ground = ground
        self.region = region
        bends = [ground.telling_positions(), *(body.outline_positions() for body in ground.bodies)]
        if ground.surface is not None:
            bends.append(ground.surface[:, 0])
        self.bends = np.unique(
            np.clip(np.concatenate([*bends, [region.left, region.right]]), region.left, region.right)
        )
        self.floor_elevation = ground.elevation(self.bends).min() - region.depth

    def depths(self, x: Floats) -> Floats:
        """Curves × positions, m, in order of depth. The positions lie within one slab."""
        x = np.clip(x, x[0] + _NUDGE, x[-1] - _NUDGE)
        x = np.clip(x, self.region.left + _NUDGE, self.region.right - _NUDGE)
        floor = self.ground.elevation(x) - self.floor_elevation
        curves = self.ground.boundaries(x)
        curves = curves[np.isfinite(curves).all(axis=1) & (curves.min(axis=1) < self.region.depth)]
        return np.vstack([np.zeros(x.size), np.sort(np.minimum(curves, floor), axis=0), floor])

    def elevation(self, x: Floats) -> Floats:
        """Of the surface. Beyond the region it keeps its slope, since a bend there would send waves back."""
        inside = np.clip(x, self.region.left, self.region.right)
        inwards = np.where(x < inside, 1e-3, -1e-3)
        slope = (self.ground.elevation(inside + inwards) - self.ground.elevation(inside)) / inwards
        return np.asarray(self.ground.elevation(inside) + slope * (x - inside))

    def worst_bend(self, left: float, right: float, tolerance: float) -> float | None:
        """Where to cut this slab, if polynomials cannot follow its curves."""
        nodes = left + (right - left) * lobatto_nodes(SHAPE_ORDER)
        inner = np.union1d(self.bends, np.linspace(left, right, 17))
        x = np.concatenate([[left], inner[(inner > left + tolerance) & (inner < right - tolerance)], [right]])
        share = (x - left) / (right - left)
        curves = self.depths(x)
        fitted = self.depths(nodes)
        if len(curves) == len(fitted) and np.abs(fitted @ values(SHAPE_ORDER, share).T - curves).max() < tolerance:
            return None
        off_chord = np.abs(curves - np.outer(curves[:, 0], 1 - share) - np.outer(curves[:, -1], share)).max(axis=0)
        return float(x[1 + np.argmax(off_chord[1:-1])]) if x.size > 2 else None


def _spread(places: Floats, sizes: Floats) -> Floats:
    """Cuts from the first place to the last, no further apart than the sizes wanted at those places."""
    count = np.append(0.0, np.cumsum(np.diff(places) / np.minimum(sizes[:-1], sizes[1:])))
    return np.asarray(np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1] - 1e-6)) + 1), count, places))


def _merged(places: Floats, tolerance: float) -> Floats:
    """In order, without those that are within `tolerance` of the one before."""
    kept = [places.min()]
    for place in np.sort(places):
        if place > kept[-1] + tolerance:
            kept.append(place)
    return np.array(kept)


def _inner_lines(outlines: _Outlines, sizes: Sizes) -> Floats:
    region = outlines.region
    needed = [side for body in outlines.ground.bodies for side in (body.left, body.x, body.right)]
    needed += [region.left, region.right, *outlines.ground.steps()]
    lines = _merged(np.clip(needed, region.left, region.right), 10 * _NUDGE).tolist()
    at = 0
    while at < len(lines) - 1:
        bend = outlines.worst_bend(lines[at], lines[at + 1], sizes.tolerance)
        if bend is None:
            at += 1
        else:
            lines.insert(at + 1, bend)
    for focus in sizes.foci:
        if region.left < focus.x < region.right and np.abs(np.subtract(lines, focus.x)).min() > focus.size / 4:
            lines.append(focus.x)
    spans = [np.linspace(left, right, 4 * _SAMPLES) for left, right in pairwise(sorted(lines))]
    return np.unique(np.concatenate([_spread(x, sizes.widths(x)) for x in spans]))


def _cuts(x: float, needed: Floats, sizes: Sizes) -> Floats:
    """Of one line. Small elements come from halving the usual ones, so that neighbouring lines share most cuts."""
    sharp = sizes.sharp_changes(x)
    apart = np.abs(sharp[:, None] - needed).min(axis=1) > sizes.usual / 50
    needed = np.append(needed, sharp[apart & (sharp < needed.max())])
    spans = [np.linspace(top, bottom, _SAMPLES) for top, bottom in pairwise(_merged(needed, sizes.tolerance))]
    cuts = np.unique(np.concatenate([_spread(depth, sizes.heights(x, depth)) for depth in spans]))
    while (too_high := sizes.too_high(x, cuts)).any():
        cuts = np.union1d(cuts, (cuts[:-1] + cuts[1:])[too_high] / 2)
    return cuts


def _pairs(left: Floats, right: Floats) -> Ints:
    """Which cuts to join by edges, after the first two. Both lists are shares of one layer's thickness."""
    i = 0
    j = 0
    pairs = []
    while i < left.size - 1 or j < right.size - 1:
        if j == right.size - 1:
            i += 1
        elif i == left.size - 1:
            j += 1
        elif abs(left[i + 1] - right[j]) <= abs(left[i + 1] - right[j + 1]) + 1e-9:
            i += 1
        elif abs(right[j + 1] - left[i]) <= abs(left[i + 1] - right[j + 1]) + 1e-9:
            j += 1
        else:
            i += 1
            j += 1
        pairs.append((i, j))
    return np.array(pairs or [(0, 0)])


def _shares(cuts: Floats) -> Floats:
    return np.asarray((cuts - cuts[0]) / (np.ptp(cuts) or 1.0))


def _opened(thickness: Floats, tolerance: float) -> Floats:
    """A layer's thickness at the nodes, with the least bulge that keeps it open all across the slab.

    Where a layer thins out, the polynomial through its thicknesses may touch zero, and its elements would fold over.
    """
    across = lobatto_nodes(SHAPE_ORDER)
    between = np.linspace(0, 1, 41)[1:-1]
    lacking = tolerance - values(SHAPE_ORDER, between) @ thickness / (4 * between * (1 - between))
    return np.asarray(thickness + max(lacking.max(), 0.0) * 4 * across * (1 - across))


def _slab(curves: Floats, left_cuts: Floats, right_cuts: Floats, tolerance: float) -> Slab:
    across = lobatto_nodes(SHAPE_ORDER)
    starts = np.abs(curves[:, :1] - left_cuts).argmin(axis=1)
    ends = np.abs(curves[:, -1:] - right_cuts).argmin(axis=1)
    curves = curves + np.outer(left_cuts[starts] - curves[:, 0], 1 - across)
    curves = curves + np.outer(right_cuts[ends] - curves[:, -1], across)
    edges = [(curves[0], 0, 0)]
    for below, start, end in zip(curves[1:], starts[1:], ends[1:], strict=True):
        above, first, second = edges[-1]
        if (start, end) == (first, second) and (below - above).max() < tolerance:
            continue
        below = above + _opened(below - above, tolerance)
        left = _shares(left_cuts[first : start + 1])
        right = _shares(right_cuts[second : end + 1])
        pairs = _pairs(left, right)
        for i, j in pairs[:-1]:
            on_left = left[i] if left.size > 1 else right[j]  # a layer that thins out keeps its shares to its tip
            on_right = right[j] if right.size > 1 else left[i]
            edges.append((_between(above, below, on_left, on_right), first + i, second + j))
        edges.append((below, start, end))
    return Slab(*map(np.array, zip(*edges, strict=True)))


def _between(above: Floats, below: Floats, on_left: float, on_right: float) -> Floats:
    """An edge from one share of a layer's thickness to another. Each counts in proportion to the thickness there."""
    across = lobatto_nodes(SHAPE_ORDER)
    thickness = below - above
    left = thickness[0] * (1 - across) + 1e-12
    right = thickness[-1] * across + 1e-12
    return np.asarray(above + thickness * (left * on_left + right * on_right) / (left + right))


def _absorber(first: float, longest: float) -> Floats:
    """The distances of its cuts from the region, m. It is deep enough for waves of the length `longest`."""
    count = max(int(np.ceil(np.log(longest / first) / np.log(_ABSORBER_GROWTH))), 1) + 1
    return np.cumsum(first * _ABSORBER_GROWTH ** np.arange(count))


def _with_absorber(slab: Slab, distances: Floats) -> Slab:
    more = np.arange(1, distances.size + 1)
    depths = np.vstack([slab.depths, slab.depths[-1] + distances[:, None]])
    return Slab(depths, np.append(slab.left, slab.left[-1] + more), np.append(slab.right, slab.right[-1] + more))


def build_mesh(ground: Ground, region: Region, sizes: Sizes) -> Mesh:
    """Over the region and its absorbers. It has no elements in voids."""
    outlines = _Outlines(ground, region)
    inner = _inner_lines(outlines, sizes)
    curves = [outlines.depths(x) for x in across_slabs(inner)]
    ends = [np.zeros(0), *(slab[:, -1] for slab in curves)]
    starts = [*(slab[:, 0] for slab in curves), np.zeros(0)]
    cuts = [_cuts(x, np.append(end, start), sizes) for x, end, start in zip(inner, ends, starts, strict=True)]
    slabs = [_slab(own, *sides, sizes.tolerance) for own, sides in zip(curves, pairwise(cuts), strict=True)]

    def level(depths: Floats) -> Slab:
        return Slab(np.tile(depths[:, None], SHAPE_ORDER + 1), np.arange(depths.size), np.arange(depths.size))

    beside = _absorber(sizes.usual * 1.5, sizes.longest)
    below = _absorber(sizes.heights(region.left, np.array([region.depth]))[0], sizes.longest)
    lines = np.concatenate([inner[0] - beside[::-1], inner, inner[-1] + beside])
    slabs = [level(cuts[0])] * beside.size + slabs + [level(cuts[-1])] * beside.size
    slabs = [_with_absorber(slab, below) for slab in slabs]
    mesh = Mesh.of(lines, outlines.elevation(across_slabs(lines)), slabs, (inner[0], inner[-1]), below.size)
    x, depth = mesh.centres
    return mesh.only(~ground.is_empty_at(np.clip(x, region.left, region.right), depth))


def plain_mesh(inner: Floats, levels: Floats, elevation: Callable[[Floats], Floats], longest: float) -> Mesh:
    """Of rows that follow the surface, between the lines `inner` and the depths `levels`; all in m.

    The last row ends on a level floor. The surface must be level beyond the lines. `longest` is as for the absorbers.
    """
    beside = _absorber(1.5 * (inner[1] - inner[0]), longest)
    below = _absorber(levels[-1] - levels[-2], longest)
    lines = np.concatenate([inner[0] - beside[::-1], inner, inner[-1] + beside])
    surface = elevation(across_slabs(lines))
    cuts = np.arange(levels.size)
    slabs = []
    for own in surface:
        depths = np.tile(levels[:, None], SHAPE_ORDER + 1)
        depths[-1] += own - surface.min()
        slabs.append(_with_absorber(Slab(depths, cuts, cuts), below))
    return Mesh.of(lines, surface, slabs, (inner[0], inner[-1]), below.size)
