"""Confidence intervals for scores over trials, and the score of a method's own interval.

scipy.stats is slow to import, so each function imports it when it is called.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats

Interval = tuple[float, float]
Z90 = 1.6449
_CONFIDENCE = 0.95


def interval_score(low: ArrayLike, high: ArrayLike, true: ArrayLike) -> Floats:
    """Of a 90 % interval, over the true value: its width, plus 2 / (1 − 0.9) times any miss (Winkler's score).

    It is least, on average, for the interval that is true to what the method knows.
    """
    miss = np.maximum(np.subtract(low, true), 0) + np.maximum(np.subtract(true, high), 0)
    return np.asarray((np.subtract(high, low) + 20 * miss) / true)


def student(values: Floats) -> Interval:
    """Student's 95 % interval for their mean."""
    from scipy import stats

    # Scaled here, since SciPy gives NaN for a scale of 0, which equal values have.
    low, high = values.mean() + stats.sem(values) * np.array(stats.t.interval(_CONFIDENCE, values.size - 1))
    return float(low), float(high)


def binomial(values: Floats) -> Interval:
    """Clopper and Pearson's 95 % interval for the rate of yeses.

    A value between 0 and 1 counts as that much of a yes. SciPy's `binomtest` takes only whole counts, so the ends come
    from the beta distributions that define them.
    """
    from scipy import stats

    yes = values.sum()
    no = (1 - values).sum()
    low = stats.beta.interval(_CONFIDENCE, yes, no + 1)[0] if yes > 0 else 0.0
    high = stats.beta.interval(_CONFIDENCE, yes + 1, no)[1] if no > 0 else 1.0
    return float(low), float(high)


def _margins(values: Floats) -> tuple[float, float]:
    """How far the binomial interval reaches below and above the rate."""
    low, high = binomial(values)
    rate = float(values.mean())
    return abs(rate - low), abs(high - rate)


def paired_binomial(a: Floats, b: Floats, factor: float) -> Interval:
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

    below_a, above_a = _margins(excess_a)
    below_b, above_b = _margins(excess_b)
    mean = float(difference.mean())
    return mean - combined(below_a, factor * above_b), mean + combined(above_a, factor * below_b)
