"""A model with its uncertainty."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.display import brief
from ..modeling import LayeredModel
from ..modeling.ground.water import Water, flooded

Z90 = 1.6449
_ENDS = (0.05, 0.95)


@brief
class Estimate(NamedTuple):
    """The intervals are percentiles of `draws`, if there are any, and otherwise come from the covariance."""

    model: LayeredModel
    covariance: Floats  # of ln Vs
    draws: Floats | None = None  # Vs, as members × layers

    def under(self, water: Water | None) -> "Estimate":
        """With one more layer, which is known exactly."""
        if water is None:
            return self
        draws = None if self.draws is None else np.pad(self.draws, ((0, 0), (1, 0)))
        return Estimate(flooded(self.model, water), np.pad(self.covariance, (1, 0)), draws)

    def band(self, depth: Floats) -> Floats:
        """The two ends of the 90 % interval for Vs at each depth, m/s."""
        if self.draws is not None:
            ends = np.quantile(self.draws, _ENDS, axis=0)
        else:
            ends = self.model.vs * np.exp(np.outer([-Z90, Z90], np.sqrt(np.diag(self.covariance))))
        return np.asarray(ends[:, self.model.layer_at(depth)])

    def average_interval(self, depth: float) -> Floats:
        """The same for time-averaged Vs."""
        value, within, water = self.model.average_vs(depth), self.model.within(depth), self.model.vs == 0
        if self.draws is not None:
            return np.quantile(depth / (within / (self.draws + water)).sum(axis=1), _ENDS)
        share = within / (self.model.vs + water) * value / depth  # of the travel time, which water has none of
        return np.asarray(value * np.exp(np.array([-Z90, Z90]) * np.sqrt(share @ self.covariance @ share)))
