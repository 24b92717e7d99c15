"""A long line in overlapping windows, so that time grows with its length and memory does not."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...records import Gather
from .joined import Section
from .result import AverageVs, SectionFit

FEWEST_SHOTS = 4
FEWEST_TRACES = 8
_MOST_STATIONS = 64  # of a line that is solved whole
_WINDOW = 48  # stations, about
_OVERLAP = 12
_OUTSIDE = 0.12  # of a window's length, that its sources may lie beyond it


def _in_window(gathers: Sequence[Gather], left: float, right: float, is_first: bool, is_last: bool) -> list[Gather]:
    reach = _OUTSIDE * (right - left)
    found = []
    for gather in gathers:
        inside = (gather.x >= left - 0.01) & (gather.x <= right + 0.01)
        source = gather.source_x or 0.0
        is_near = (is_first or source >= left - reach) and (is_last or source <= right + reach)
        if is_near and inside.sum() >= FEWEST_TRACES:
            found.append(gather.select(inside))
    return found


def windows_of(gathers: Sequence[Gather]) -> list[list[Gather]]:
    """The shots of each, with only its own stations. There are fewer and longer windows if the shots are few."""
    stations = np.unique(np.concatenate([gather.x.round(2) for gather in gathers]))
    wanted = max(round((stations.size - _OVERLAP) / (_WINDOW - _OVERLAP)), 2) if stations.size > _MOST_STATIONS else 1
    for count in range(wanted, 1, -1):
        starts = np.linspace(0, stations.size - _OVERLAP, count + 1).round().astype(int)
        ends = zip(stations[starts[:-1]], stations[starts[1:] + _OVERLAP - 1], strict=True)
        windows = [_in_window(gathers, left, right, n == 0, n == count - 1) for n, (left, right) in enumerate(ends)]
        if min(map(len, windows)) >= FEWEST_SHOTS:
            return windows
    return [list(gathers)]


def blended(fits: Sequence[SectionFit], x: Floats) -> SectionFit:
    """The windows' sections have the same depths, and their columns are among `x`. Each fades out towards its ends."""
    if len(fits) == 1:
        return fits[0]
    columns = [np.searchsorted(x, fit.section.x) for fit in fits]
    weights = np.zeros((len(fits), x.size))
    for weight, own in zip(weights, columns, strict=True):
        weight[own] = np.minimum(np.arange(1, own.size + 1), np.arange(own.size, 0, -1)) ** 3.0
    weights /= weights.sum(axis=0)

    def mean(values_of: Callable[[SectionFit], Any]) -> Floats:
        total = np.zeros((*np.shape(values_of(fits[0]))[:-1], x.size))
        for fit, weight, own in zip(fits, weights, columns, strict=True):
            total[..., own] += weight[own] * values_of(fit)
        return total

    def of_sections(name: str) -> Floats:
        return mean(lambda fit: getattr(fit.section, name))

    def average(n: int) -> AverageVs:
        vs, low, high = mean(lambda fit: np.array(fit.averages[n][1:]))
        return AverageVs(fits[0].averages[n].depth, vs, low, high)

    names = ("vs", "resolved_top", "resolved_depth", "low", "high", "vp", "density", "damping", "elevation")
    section = Section(
        x=x,
        z=fits[0].section.z,
        doubtful=of_sections("doubtful") > 0.05,
        positions=np.unique(np.concatenate([fit.section.positions.round(1) for fit in fits])),
        **{name: of_sections(name) for name in names},
    )
    return SectionFit(
        section=section,
        averages=tuple(map(average, range(len(fits[0].averages)))),
        reference_frequency=fits[0].reference_frequency,
        band=(min(fit.band[0] for fit in fits), max(fit.band[1] for fit in fits)),
        shots=tuple(shot for fit in fits for shot in fit.shots),
        unseen=tuple(unseen for fit in fits for unseen in fit.unseen),
        unexplained_unseen=float(np.mean([fit.unexplained_unseen for fit in fits])),
        flat_unexplained_unseen=float(np.mean([fit.flat_unexplained_unseen for fit in fits])),
        is_flat=all(fit.is_flat for fit in fits),
    )
