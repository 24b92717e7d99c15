"""Whether Markov chains have converged (Gelman et al. 2013, chapter 11)."""

import numpy as np

from ...core.arrays import Floats


def agreement(draws: Floats) -> tuple[float, float]:
    """The split R-hat and the effective number of draws, of one quantity as chains × draws."""
    size = draws.shape[1] // 2
    halves = draws[:, : 2 * size].reshape(-1, size)
    within = max(halves.var(axis=1, ddof=1).mean(), np.finfo(float).eps)
    pooled = (size - 1) / size * within + halves.mean(axis=1).var(ddof=1)
    apart = [np.mean((halves[:, lag:] - halves[:, : size - lag]) ** 2) for lag in range(size // 2 * 2)]
    pairs = (1 - np.array(apart) / (2 * pooled)).reshape(-1, 2).sum(axis=1)  # of correlations; noise once negative
    return float(np.sqrt(pooled / within)), float(halves.size / max(2 * pairs[np.cumprod(pairs > 0) > 0].sum() - 1, 1))
