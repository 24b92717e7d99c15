"""Which picks lie on one unbroken ridge, and so belong to one mode."""

import numpy as np
import scipy
from scipy.ndimage import median_filter

from ...core.arrays import Floats, Ints

_STEEPEST = (-3.5, 0.5)  # of ln velocity against ln frequency; at the first, energy travels at 0.22 of the phase speed
_BEND = 1.0  # how much that slope may change from one pick to the next
_SCATTER = (0.02, 0.05)  # the limits on what a step may be off by, which is otherwise three of its standard deviations
_GAP = 0.15  # in ln f, or 2.5 usual steps if that is more: over a longer gap, a ridge may have changed its mode
_NEARBY = 7  # steps in frequency, whose median is the usual one there
_RECENT = 4  # picks, which give a ridge's slope
_NEVER = 1e6


def _miss(x: Floats, y: Floats, ridge: list[int], pick: int, slack: float, gap: float) -> float:
    """How far the pick is from where the ridge is heading; `_NEVER` if it cannot continue it."""
    first, last = ridge[-_RECENT:][0], ridge[-1]
    run, rise = x[pick] - x[last], y[pick] - y[last]
    if run > gap or not _STEEPEST[0] * run - slack <= rise <= _STEEPEST[1] * run + slack:
        return _NEVER
    if first == last:
        return float(abs(rise))
    miss = abs(rise - run * np.clip((y[last] - y[first]) / (x[last] - x[first]), *_STEEPEST))
    return float(miss) if miss <= slack + _BEND * run else _NEVER


def ridges_of(x: Floats, y: Floats, std: Floats) -> Ints:
    """A number for each pick, from ln frequency, ln velocity and its standard deviation."""
    frequencies = np.unique(x)
    usual = median_filter(np.diff(frequencies), _NEARBY, mode="reflect") if frequencies.size > 1 else []
    gaps = np.maximum(_GAP, 2.5 * np.append(0, usual))
    slack = np.clip(3 * np.sqrt(2) * std, *_SCATTER)
    numbers, count = np.zeros(x.size, dtype=np.int64), 0
    growing: list[list[int]] = []
    for frequency, gap in zip(frequencies, gaps, strict=True):
        here = np.flatnonzero(x == frequency).tolist()
        growing = [ridge for ridge in growing if frequency - x[ridge[-1]] <= gap]
        misses = np.array([[_miss(x, y, ridge, pick, slack[pick], gap) for ridge in growing] for pick in here])
        joined = {
            row: to
            for row, to in zip(*scipy.optimize.linear_sum_assignment(misses), strict=True)
            if misses[row, to] < _NEVER
        }
        for row, pick in enumerate(here):
            if row in joined:
                numbers[pick] = numbers[growing[joined[row]][0]]
                growing[joined[row]].append(pick)
            else:
                numbers[pick], count = count, count + 1
                growing.append([pick])
    return numbers
