"""Probabilities and their log odds. SciPy has these too, but importing them would add a tenth to `measure`'s time."""

import numpy as np

from ...core.arrays import Floats


def logistic(log_odds: Floats) -> Floats:
    return np.asarray(np.exp(-np.logaddexp(0, -log_odds)))


def log_odds_of(probability: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(probability) - np.log1p(-probability))
