"""Arrivals in a group-velocity image, linked across frequency, and numbered where no phase velocity can help."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.compiled import compiled, inner
from ...records import NO_MODE, Curve, DispersionImage, Gather
from .mft import mft

_LEAST_HEIGHT = 0.25  # of a peak, over the highest at its frequency
_TOP = 0.92  # of a peak's height: the part to which a parabola is fitted
LEAST_CYCLES = 1.8  # of travel time; an earlier arrival is in the near field
_MISTUNED = 0.03  # of a frequency: by about this a filter misplaces a steep part of the curve
_FILTER_OCTAVES = 0.5  # about a filter's width: a shorter track may be a steep part of mode 0, heard through its skirt


@inner
def _flank(values: Floats, peak: int, way: int) -> tuple[float, int]:
    """On one side of a peak: how low it falls before anything higher or the cone of influence, and its top's end."""
    lowest = values[peak]
    at = peak + way
    while 0 <= at < values.size and 0 < values[at] <= values[peak]:
        lowest = min(lowest, values[at])
        at += way
    end = peak + way
    while 0 < end < values.size - 1 and values[end] >= _TOP * values[peak]:
        end += way
    return lowest, end


@compiled
def _peaks(slowness: Floats, values: Floats) -> Floats:
    top = values.max()
    found = np.empty((values.size, 3))
    count = 0
    for i in range(1, values.size - 1):
        if not (values[i - 1] < values[i] >= values[i + 1] and values[i] > _LEAST_HEIGHT * top):
            continue
        dip_before, first = _flank(values, i, -1)
        dip_after, last = _flank(values, i, 1)
        if max(dip_before, dip_after) >= 0.9 * values[i]:
            continue
        a, b = _parabola(slowness, values, i, first, last, 1e-3 * top)
        if a < 0:
            ends = (slowness[first] / slowness[i] - 1, slowness[last] / slowness[i] - 1)
            shift = min(max(-b / (2 * a), min(ends)), max(ends))
            found[count, 0] = slowness[i] * (1 + shift)
            found[count, 1] = values[i] / top
            found[count, 2] = slowness[i] * math.sqrt(-0.5 / a)
            count += 1
    return found[:count]


@inner
def _parabola(slowness: Floats, values: Floats, peak: int, first: int, last: int, least: float) -> tuple[float, float]:
    """a and b of the least-squares fit ln value = a x² + b x + c, where x is the slowness over the peak's, minus 1."""
    x1 = x2 = x3 = x4 = y0 = y1 = y2 = 0.0  # the means of the powers of x, and of those times ln value
    share = 1 / (last - first + 1)
    for n in range(first, last + 1):
        x = slowness[n] / slowness[peak] - 1
        y = math.log(max(values[n], least) / values[peak])
        x1, x2, x3, x4 = x1 + share * x, x2 + share * x**2, x3 + share * x**3, x4 + share * x**4
        y0, y1, y2 = y0 + share * y, y1 + share * y * x, y2 + share * y * x**2
    of_line = x2 - x1**2  # the covariances of x and x², with each other and with ln value
    mixed = x3 - x1 * x2
    of_square = x4 - x2**2
    with_line = y1 - y0 * x1
    with_square = y2 - y0 * x2
    a = (with_square * of_line - with_line * mixed) / (of_square * of_line - mixed**2)
    return a, (with_line - a * mixed) / of_line


def arrivals(image: DispersionImage, row: int) -> Floats:
    """Each distinct peak's slowness, relative height, and width in slowness (a standard deviation)."""
    return _peaks(1 / image.velocity, np.array(image.amplitude[row], dtype=np.float64))


def _miss(last: Floats, frequency: float, peak: Floats) -> float:
    """How far a peak lies from a track's last point, over how far it may."""
    stride = peak[0] * (frequency / last[0] - 1)
    return float(abs(peak[0] - last[1]) / min(0.5 * min(peak[2], last[3]) + stride, 0.03 * peak[0] + 2.5 * stride))


def _tracks(image: DispersionImage, narrow: Floats, offset: float) -> list[Floats]:
    """Rows of frequency, slowness, height and width, linked across frequency by nearness in slowness.

    A wide filter also peaks where other frequencies arrive. A peak counts only if the `narrow` image has energy there.
    """
    tracks: list[list[Floats]] = []
    step = np.diff(image.frequency).max(initial=0)
    for row, f in enumerate(image.frequency):
        peaks = [
            peak for peak in arrivals(image, row) if f * offset * peak[0] >= LEAST_CYCLES and peak[2] < 0.6 * peak[0]
        ]
        peaks = [peak for peak in peaks if np.interp(1 / peak[0], image.velocity, narrow[row]) > 0.5 * peak[1]]
        near = [track for track in tracks if f - track[-1][0] <= max(2.5 * step, 0.06 * f)]
        options = [(_miss(track[-1], f, peak), t, p) for t, track in enumerate(near) for p, peak in enumerate(peaks)]
        free = set(range(len(peaks)))
        for miss, t, p in sorted(options):
            if miss < 1 and p in free and near[t][-1][0] < f:
                near[t].append(np.append(f, peaks[p]))
                free.remove(p)
        tracks += [[np.append(f, peaks[p])] for p in sorted(free)]
    return [np.array(track).T for track in tracks if len(track) >= 4 and track[-1][0] > 1.15 * track[0][0]]


def _weight(track: Floats) -> float:
    return float(np.trapezoid(track[2] ** 2, np.log(track[0])))


def _compared(track: Floats, other: Floats) -> tuple[float, float, float]:
    """Over the frequencies that they share: how many octaves, and the ratios of slowness and of height."""
    shared, mine, theirs = np.intersect1d(track[0], other[0], return_indices=True)
    if shared.size < 3:
        return 0.0, 1.0, 1.0
    ratios = np.median(track[1:3, mine] / other[1:3, theirs], axis=1)
    return float(np.ptp(np.log2(shared))), float(ratios[0]), float(ratios[1])


def _numbered(tracks: list[Floats]) -> list[tuple[int, Floats]]:
    """The strongest arrival is mode 0, unless a later one is nearly as strong. The strongest earlier one is mode 1."""
    tracks = sorted(tracks, key=_weight, reverse=True)
    main = 0
    for n, track in enumerate(tracks):
        octaves, slower, height = _compared(track, tracks[main])
        if octaves > 0.4 and slower > 1 and height > 0.6 and _weight(track) > 0.3 * _weight(tracks[0]):
            main = n
    numbered = [(0, tracks.pop(main))]

    def continues(track: Floats, other: Floats) -> bool:
        low, high = (track, other) if track[0, 0] < other[0, 0] else (other, track)
        trend, step = low[1, -1] - np.interp(low[0, -1] / 1.2, *low[:2]), high[1, 0] - low[1, -1]
        return bool(
            (trend * step > 0 or abs(step) < 0.05 * low[1, -1])  # a mode does not turn back with a jump
            and low[0, -1] < high[0, 0] < 1.35 * low[0, -1]
            and abs(low[1, -1] - high[1, 0]) < 2 * max(low[3, -1], high[3, 0])
        )

    for track in tracks:
        zero, one = ([t for mode, t in numbered if mode == n] for n in (0, 1))
        beside = max((_compared(track, other) for other in zero), key=lambda c: c[0])
        if beside[0] == 0 and any(continues(track, other) for other in zero) and np.median(track[2]) > 0.7:
            numbered.append((0, track))
        elif beside[0] > _FILTER_OCTAVES and beside[1] < 1 and not any(np.isin(track[0], t[0]).any() for t in one):
            numbered.append((1, track))
        else:
            numbered.append((NO_MODE, track))
    return numbered


def within_filter(frequency: Floats, values: Floats) -> Floats:
    """At each frequency, the greatest of the values that a filter there hears well."""
    is_heard = np.abs(np.log2(frequency[:, None] / frequency)) < _FILTER_OCTAVES / 2
    return np.asarray(np.max(is_heard * values, axis=1, initial=0))


def picks_of(rows: ArrayLike, mode: int) -> Curve:
    """From rows of a frequency and one of its `arrivals`."""
    frequency, slowness, height, width = np.reshape(rows, (-1, 4)).T
    slope = np.gradient(np.log(slowness), np.log(frequency)) if frequency.size > 1 else np.zeros(frequency.size)
    steepness = within_filter(frequency, np.abs(slope))
    std = np.sqrt((0.18 * width / slowness) ** 2 / height + (_MISTUNED * steepness) ** 2 + 0.01**2)
    return Curve(frequency, 1 / slowness, std / slowness, mode, "group")


def pick_arrivals(image: DispersionImage, gather: Gather, modes: Sequence[int]) -> Curve:
    narrow = mft(gather, image.frequency, image.velocity, alpha=18)
    tracks, curves = (
        _tracks(image, narrow.normalised(), float(np.average(gather.offset, weights=gather.offset + 1e-12))),
        [],
    )
    for mode, (f, slowness, height, width) in _numbered(tracks) if tracks else ():
        if mode == 1:  # a wide filter's second peak may be mode 0 at other frequencies
            rows = np.searchsorted(image.frequency, f).tolist()
            misses = [
                np.abs(arrivals(narrow, row)[:, 0] / s - 1).min(initial=1)
                for row, s in zip(rows, slowness, strict=True)
            ]
            mode = 1 if np.median(misses) < 0.06 else NO_MODE
        if mode in modes or (mode == NO_MODE and set(modes) != {0}):
            curves.append(picks_of(np.column_stack([f, slowness, height, width]), mode))
    return Curve.join(curves)
