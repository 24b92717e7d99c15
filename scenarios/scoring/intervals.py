"""Confidence intervals for scores over trials, and the score of a method's own interval."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ...core.arrays import Floats

Interval = tuple[float, float]
Z90 = 1.6449
ALPHA = 0.05
"""The chance that an interval misses, unless another is asked for."""


def interval_score(low: ArrayLike, high: ArrayLike, true: ArrayLike) -> Floats:
    """Of a 90 % interval, over the true value: its width, plus 2 / (1 − 0.9) times any miss (Winkler's score).

    It is least, on average, for the interval that is true to what the method knows.
    """
    miss = np.maximum(np.subtract(low, true), 0) + np.maximum(np.subtract(true, high), 0)
    return np.asarray((np.subtract(high, low) + 20 * miss) / true)


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(values.size))


def student(values: Floats, alpha: float = ALPHA) -> Interval:
    """Student's interval for their mean."""
    reach = -scipy.special.stdtrit(values.size - 1, alpha / 2) * _standard_error(values)
    return float(values.mean() - reach), float(values.mean() + reach)


def student_p(values: Floats) -> float:
    """The two-sided p-value of a mean of 0."""
    error = _standard_error(values)
    if error == 0:
        return 0.0 if values.any() else 1.0
    return float(2 * scipy.special.stdtr(values.size - 1, -abs(values.mean()) / error))


def median_ranks(count: int) -> tuple[int, float]:
    """How many of so many sorted values lie beyond each end of the interval for their median, and its confidence.

    The interval assumes no distribution. Under six values even their whole range has less than 95 %.
    """
    confidence = 1 - 2 * scipy.special.bdtr(np.arange(count // 2), count, 0.5)
    beyond = max(int(np.sum(confidence >= 1 - ALPHA)) - 1, 0)
    return beyond, float(confidence[beyond])


def binomial(values: Floats, alpha: float = ALPHA) -> Interval:
    """Clopper and Pearson's interval for the rate of yeses.

    A value between 0 and 1 counts as that much of a yes. SciPy's `binomtest` takes only whole counts, so the ends come
    from the beta distributions that define them.
    """
    yes = values.sum()
    no = (1 - values).sum()
    low = scipy.special.betaincinv(yes, no + 1, alpha / 2) if yes > 0 else 0.0
    high = 1 - scipy.special.betaincinv(no, yes + 1, alpha / 2) if no > 0 else 1.0
    return float(low), float(high)


def _margins(values: Floats, alpha: float) -> tuple[float, float]:
    """How far the binomial interval reaches below and above the rate."""
    low, high = binomial(values, alpha)
    rate = float(values.mean())
    return abs(rate - low), abs(high - rate)


def paired_binomial(a: Floats, b: Floats, factor: float, alpha: float = ALPHA) -> Interval:
    """For the rate of `a` less `factor` times that of `b`, from the trials in which the two differ.

    SciPy has no interval for paired rates. The excess of each over the other has its own binomial interval. Their
    margins are combined as standard deviations are, with the correlation that comes of the two excluding each other.
    """
    difference = a - factor * b
    excess_a = np.maximum(difference, 0)
    excess_b = np.maximum(-difference, 0) / factor
    rates = np.array([excess_a.mean(), excess_b.mean()])
    correlation = np.sqrt(rates.prod() / max((1 - rates).prod(), 1e-12))

    def combined(x: float, y: float) -> float:
        return float(np.sqrt(x**2 + y**2 + 2 * correlation * x * y))

    below_a, above_a = _margins(excess_a, alpha)
    below_b, above_b = _margins(excess_b, alpha)
    mean = float(difference.mean())
    return mean - combined(below_a, factor * above_b), mean + combined(above_a, factor * below_b)


def least_trials(difference: Floats, size: float, usual: int = 3) -> int:
    """How many trials Student's test needs for these differences of two scores that are about `size`.

    Scores are often lumpy: a mode is found or it is not. Two equal methods then differ in the same way in two trials
    one time in 16, and a score that takes few values gives one difference throughout four trials as often.
    """
    all_alike = difference.size > 1 and np.ptp(difference) <= 1e-9 * size
    return 5 if all_alike else usual
