"""How badly a model explains the picks. Outliers count less and less."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ..engine.objective import GaussianNoise, Misfit, Quadratic
from .data import Data
from .forward import Prediction, predict
from .parameters import Parameters

OUTLIER = 3.0  # standard deviations, beyond which a pick counts less and less
_MISSING = 4.0  # the cost of a pick whose mode the model lacks, beside its residual's
_MEDIAN_DEVIATION = 0.6745  # of a standard normal variable


class Modelled(NamedTuple):
    model: LayeredModel
    picks: Prediction


def outlier_threshold(residual: Floats, std: Floats) -> float:
    """The residual, in standard deviations, that is far outside the other picks' scatter."""
    scatter = float(np.median(np.abs(residual) / std)) / _MEDIAN_DEVIATION
    return OUTLIER * max(1.0, scatter)


@dataclass(frozen=True)
class PickMisfit(Misfit[Modelled]):
    parameters: Parameters
    data: Data
    observed: Floats  # ln velocity
    noise: GaussianNoise

    def predict(self, m: Floats) -> Modelled:
        model = self.parameters.model(m)
        return Modelled(model, predict(model, self.data.curve, self.parameters.options.water, self.data.station))

    def cost(self, prediction: Modelled) -> float:
        missing = int(np.count_nonzero(~prediction.picks.exists))
        return self.noise.cost(self.observed - prediction.picks.values) + _MISSING * missing

    def jacobian(self, m: Floats, prediction: Modelled) -> Floats:
        return self.parameters.jacobian(m, prediction.model, prediction.picks.kernels)

    def linearised(self, m: Floats, prediction: Modelled) -> Quadratic:
        return self.noise.linearised(self.observed - prediction.picks.values, self.jacobian(m, prediction))

    def reweighted(self, prediction: Modelled) -> Self:
        """With the data's covariance, widened at this prediction's outliers."""
        if not self.parameters.options.robust:
            return self
        std = self.data.std
        residual = self.observed - prediction.picks.values
        widening = np.maximum((residual / std / outlier_threshold(residual, std)) ** 2, 1)
        covariance = self.data.covariance + np.diag(std**2 * (widening - 1))
        if np.array_equal(covariance, self.noise.covariance):
            return self
        return replace(self, noise=GaussianNoise(covariance))
