"""A model with its uncertainty, and the intervals of a mixture of such models."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..core.arrays import Floats
from ..core.display import brief
from ..modeling import LayeredModel
from ..modeling.ground.water import Water, flooded
from .curves.options import FASTEST

Z90 = 1.6449
_ENDS = (0.05, 0.95)
_NODES = 190  # equally probable values that stand for a normal variable. Two of them lie exactly at the ends.


def deviations(covariance: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Gaussian draws about 0, one to a row. NumPy's eigensolver now and then fails on a sound matrix, so QR is used."""
    variances, axes = scipy.linalg.eigh(covariance, driver="ev")
    return np.asarray(rng.standard_normal((count, variances.size)) * np.sqrt(np.maximum(variances, 0)) @ axes.T)


def _normal_nodes() -> Floats:
    return np.asarray(scipy.special.ndtri((np.arange(_NODES) + 0.5) / _NODES))


@brief
class Estimate(NamedTuple):
    """One part of a posterior. It is `draws`, if there are any, and otherwise a Gaussian in ln Vs about the model."""

    model: LayeredModel
    covariance: Floats  # of ln Vs
    draws: Floats | None = None  # Vs, as members × layers
    probability: float = 1.0  # beside those of the other parts

    def under(self, water: Water | None) -> "Estimate":
        """With one more layer, which is known exactly."""
        if water is None:
            return self
        draws = None if self.draws is None else np.pad(self.draws, ((0, 0), (1, 0)))
        return Estimate(flooded(self.model, water), np.pad(self.covariance, (1, 0)), draws, self.probability)

    def _time_shares(self, depth: float) -> Floats:
        """Each layer's share of the travel time to a depth. Water has none."""
        times = self.model.within(depth) / np.where(self.model.vs > 0, self.model.vs, np.inf)
        return np.asarray(times / times.sum())

    def values(self, depth: Floats) -> Floats:
        """Equally probable values of Vs × depths, m/s."""
        layers = self.model.layer_at(depth)
        if self.draws is not None:
            return self.draws[:, layers]
        std = np.sqrt(np.diag(self.covariance))[layers]
        return np.asarray(self.model.vs[layers] * np.exp(np.outer(_normal_nodes(), std)))

    def averages(self, depth: float) -> Floats:
        """Equally probable values of Vs averaged to a depth, m/s."""
        if self.draws is not None:
            return self.averages_of(self.draws, depth)
        shares = self._time_shares(depth)
        std = np.sqrt(shares @ self.covariance @ shares)
        return np.asarray(self.model.average_vs(depth) * np.exp(std * _normal_nodes()))

    def drawn(self, count: int, rng: np.random.Generator) -> Floats:
        """Vs, m/s, as members × layers."""
        if self.draws is not None:
            return rng.choice(self.draws, count)
        return np.asarray(self.model.vs * np.exp(deviations(self.covariance, count, rng)))

    def averages_of(self, members: Floats, depth: float) -> Floats:
        """The time-averaged Vs of each of its own draws.

        A Gaussian is a linearisation, in which the errors of neighbouring layers cancel only to first order. So its
        averages are linearised too.
        """
        solid = self.model.vs > 0
        if self.draws is not None:
            return np.asarray(depth / (self.model.within(depth)[solid] / members[:, solid]).sum(axis=1))
        change = np.log(members[:, solid] / self.model.vs[solid])
        return np.asarray(self.model.average_vs(depth) * np.exp(change @ self._time_shares(depth)[solid]))


def probabilities_of(estimates: Sequence[Estimate]) -> Floats:
    """They sum to 1."""
    weights = np.array([estimate.probability for estimate in estimates])
    return np.asarray(weights / weights.sum())


def _ends(values: Sequence[Floats], probabilities: Floats) -> Floats:
    """Of the 90 % interval, from the equally probable values of each part."""
    pooled = np.concatenate(values)
    order = np.argsort(pooled)
    sizes = np.array([own.size for own in values])
    weights = np.repeat(probabilities / sizes, sizes)[order]
    return np.asarray(np.minimum(np.interp(_ENDS, np.cumsum(weights) - weights / 2, pooled[order]), FASTEST))


def band_of(estimates: Sequence[Estimate], depth: Floats) -> Floats:
    """Depths × the two ends of the mixture's 90 % interval for Vs, m/s."""
    values = [estimate.values(depth) for estimate in estimates]
    probabilities = probabilities_of(estimates)
    return np.array([_ends([own[:, n] for own in values], probabilities) for n in range(depth.size)])


def average_interval_of(estimates: Sequence[Estimate], depth: float) -> Floats:
    """The two ends of the mixture's 90 % interval for time-averaged Vs, m/s."""
    return _ends([estimate.averages(depth) for estimate in estimates], probabilities_of(estimates))
