"""Confidence intervals for scores over trials, and the score of a method's own interval."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, stdtrit

from ...core.arrays import Floats

Interval = tuple[float, float]
Z90 = 1.6449
_TAIL = 0.025  # on each side of a 95 % interval


def interval_score(low: ArrayLike, high: ArrayLike, true: ArrayLike) -> Floats:
    """Of a 90 % interval, over the true value: its width, plus 2 / (1 − 0.9) times any miss (Winkler's score).

    It is least, on average, for the interval that is true to what the method knows.
    """
    miss = np.maximum(np.subtract(low, true), 0) + np.maximum(np.subtract(true, high), 0)
    return np.asarray((np.subtract(high, low) + 20 * miss) / true)


def student(values: Floats) -> Interval:
    """For their mean."""
    half = float(stdtrit(values.size - 1, 1 - _TAIL) * values.std(ddof=1) / np.sqrt(values.size))
    return float(values.mean()) - half, float(values.mean()) + half


def binomial(values: Floats) -> Interval:
    """Clopper and Pearson's, for the rate of yeses. A value between 0 and 1 counts as that much of a yes."""
    yes, no = float(values.sum()), float((1 - values).sum())
    low = float(betaincinv(yes, no + 1, _TAIL)) if yes > 0 else 0.0
    return low, float(betaincinv(yes + 1, no, 1 - _TAIL)) if no > 0 else 1.0


def paired_binomial(a: Floats, b: Floats, factor: float) -> Interval:
    """For the rate of `a` less `factor` times that of `b`, from the trials in which the two differ.

    The excess of each over the other has its own binomial interval. Their distances from the estimates are combined as
    standard deviations are, with the correlation that comes of the two excluding each other.
    """
    scales = np.array([1.0, factor])
    excess = np.maximum([a - factor * b, factor * b - a], 0) / scales[:, None]
    rate = excess.mean(axis=1)
    below, above = (np.abs(np.array([binomial(one) for one in excess]).T - rate) * scales).tolist()
    opposed = np.sqrt(rate.prod() / max((1 - rate).prod(), 1e-12))
    down, up = (np.sqrt(x**2 + y**2 + 2 * opposed * x * y) for x, y in ((below[0], above[1]), (above[0], below[1])))
    difference = float(np.mean(a - factor * b))
    return difference - float(down), difference + float(up)
