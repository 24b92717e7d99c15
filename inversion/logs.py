"""What measured ground is like: the prior for whatever the data do not resolve.

The four numbers are fitted, by `benchmarks/fit_prior.py`, to 41 logs of the San Francisco Bay Area from Lavrentiadis
et al. (2025), doi:10.1177/87552930251320666. They describe ln Vs as a Gaussian process over `log_depth`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Floats

OFFSET = 4.0  # m; of 1, 2, 4 and 8 m, it makes the logs most likely
_REFERENCE = 10.0  # m


class LogStatistics(NamedTuple):
    level: float  # the mean of ln Vs at the reference depth
    trend: float  # its slope
    spread: float  # its standard deviation
    length: float  # over which its correlation falls to 1/e

    def mean(self, depth: ArrayLike) -> Floats:
        return self.level + self.trend * log_depth(depth)


FITTED = LogStatistics(level=5.802, trend=0.410, spread=0.545, length=2.43)


def log_depth(depth: ArrayLike) -> Floats:
    """Ground changes as much over one unit of this, however deep it is."""
    return np.asarray(np.log((np.asarray(depth) + OFFSET) / (_REFERENCE + OFFSET)))


def depth_at(place: ArrayLike) -> Floats:
    """The inverse of `log_depth`, m."""
    return np.asarray(np.exp(place) * (_REFERENCE + OFFSET) - OFFSET)
