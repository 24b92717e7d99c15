"""How large the elements may be: to suit the waves, and smaller where the motion or the ground changes sharply."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ..ground.lateral import Ground
from ..region import Region, Survey
from ..survey import EXPLOSION, Impacts, Receivers

# Elements to a shear wave, at the frequencies below which these shares of the energy lie. The second matters for a
# wavelet with a long tail of high frequencies, as a drop weight has.
_PER_WAVELENGTH = {0.995: 1.35, 0.99998: 0.95}
_GROWTH = 4.0  # of the size, per metre from a focus
_NEAR_SOURCE = 0.5  # the size at a source, over the distance to its nearest receiver
_AT_CORNER = 0.15  # the size at a corner, over that of its body or of the usual element
_SHARP_BEND = 0.3  # radians
_MOST_SOURCES = 200  # with small elements of their own
_SHARP = 0.05  # the least second difference of a grid's ln Vp or ln Vs that gets an edge of its own
_BENDS_PER_ELEMENT = 3  # the most of those, to the usual size
_ROUGH = 0.25  # how far ln Vs may stray from a straight line across a slab of a grid


class Focus(NamedTuple):
    """A point at which the motion is singular, and the size of the elements there; all in m."""

    x: float
    depth: float
    size: float


def footprint(ground: Ground, survey: Survey) -> float:
    """The distance from a load within which its motion is not resolved, m."""
    return survey.wavelength(ground.min_vs) / 25


def _source_foci(ground: Ground, survey: Survey, shots: Sequence[Impacts], spreads: Sequence[Receivers]) -> list[Focus]:
    least = footprint(ground, survey)
    nearest: dict[tuple[float, float], float] = {}
    for shot, spread in zip(shots, spreads, strict=True):
        for x, depth in np.unique(np.column_stack([shot.x, shot.depth]), axis=0).tolist():
            distance = np.hypot(spread.x - x, spread.depth - depth)
            is_charge = shot.direction == EXPLOSION  # whose field is steeper than a force's
            resolved = np.maximum(distance, least) / 2 if is_charge else distance[distance >= least]
            nearest[x, depth] = resolved.min(initial=nearest.get((x, depth), np.inf))
    if len(nearest) > _MOST_SOURCES:
        return []
    return [Focus(x, depth, _NEAR_SOURCE * distance) for (x, depth), distance in nearest.items()]


def _corner_foci(ground: Ground, usual: float) -> list[Focus]:
    foci = []
    for body in ground.bodies:
        size = min(body.width, body.height, usual)
        if body.shape == "box":
            corners = [(x, depth) for x in (body.left, body.right) for depth in (body.top, body.bottom)]
            foci += [Focus(x, depth, _AT_CORNER * size) for x, depth in corners]
        else:
            foci += [Focus(x, body.depth, size / 2) for x in (body.left, body.right)]
    if ground.surface is not None:
        x, elevation = ground.surface.T
        bend = np.diff(np.arctan(np.diff(elevation) / np.diff(x)), prepend=0.0, append=0.0)
        foci += [Focus(at, 0.0, 2 * _AT_CORNER * usual) for at in x[bend > _SHARP_BEND]]  # a crest is not singular
    return foci


def _is_rough(values: Floats) -> Bools:
    """Whether Vs strays from a smooth trend along the last axis, which runs evenly through an element."""
    logs = np.log(values)
    chord = np.linspace(logs[..., 0], logs[..., -1], logs.shape[-1], axis=-1)
    return np.asarray(np.abs(logs - chord).max(axis=-1) > _ROUGH)


class Sizes:
    """All lengths are in m."""

    def __init__(
        self, ground: Ground, region: Region, survey: Survey, shots: Sequence[Impacts], spreads: Sequence[Receivers]
    ) -> None:
        self._ground = ground
        frequencies = np.max([shot.wavelet.frequency_below(list(_PER_WAVELENGTH)) for shot in shots], axis=0)
        self._per_vs = 1 / float(np.max(frequencies * list(_PER_WAVELENGTH.values())))
        self._depths = np.linspace(0, region.depth, 200)
        if ground.grid:
            self._depths = np.union1d(self._depths, ground.grid.depth)
        self.usual = self._per_vs * ground.min_vs
        self.longest = ground.max_vp / survey.lowest_frequency
        self.tolerance = min([self.usual, *(2 * body.height for body in ground.bodies)]) / 500
        foci = _source_foci(ground, survey, shots, spreads) + _corner_foci(ground, self.usual)
        self.foci = [focus for focus in foci if focus.size < self.usual]

    def widths(self, x: Floats) -> Floats:
        """Of the slabs at these positions."""
        vs = self._ground.solid_at(x, self._depths[:, None]).vs
        sizes = self._per_vs * vs.min(axis=0)
        for focus in self.foci:
            sizes = np.minimum(sizes, focus.size + np.log1p(_GROWTH) * np.maximum(np.abs(x - focus.x) - focus.size, 0))
        if grid := self._ground.grid:
            for _ in range(2):
                across = x[:, None] + sizes[:, None] * np.linspace(-0.5, 0.5, 9)
                sizes = np.where(_is_rough(grid.at(across, grid.depth[:, None, None]).vs).any(axis=0), sizes / 2, sizes)
        return np.asarray(sizes)

    def heights(self, x: float, depth: Floats) -> Floats:
        """Of the usual elements at these depths, between which the ground has no boundary."""
        inside = np.clip(depth, depth[0] + self.tolerance, depth[-1] - self.tolerance)
        sides = x + np.array([-1e-6, 1e-6])
        return np.asarray(self._per_vs * self._ground.solid_at(sides, inside[:, None]).vs.min(axis=1))

    def too_high(self, x: float, cuts: Floats) -> Bools:
        """Which of the intervals between a line's cuts must be halved."""
        heights = np.diff(cuts)
        wanted = np.full(heights.size, np.inf)
        for focus in self.foci:
            apart = np.maximum(np.maximum(cuts[:-1] - focus.depth, focus.depth - cuts[1:]), 0)
            wanted = np.minimum(wanted, focus.size + _GROWTH * np.hypot(x - focus.x, apart))
        return np.asarray(heights > 1.4 * wanted)

    def sharp_changes(self, x: float) -> Floats:
        """The depths of the nodes at which a gridded ground bends most, as it does on both sides of an interface."""
        grid = self._ground.grid
        if grid is None:
            return np.zeros(0)
        vp, vs, _, _ = grid.at(np.array(x), grid.depth)
        bend = np.abs(np.diff(np.log([vp, vs]), 2)).max(axis=0)
        strongest = np.argsort(-bend)[: int(_BENDS_PER_ELEMENT * grid.bottom / self.usual) + 2]
        return np.asarray(grid.depth[1:-1][strongest[bend[strongest] > _SHARP]])
