"""Iterated stochastic least squares (Franklin 1970), with step control."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...core.arrays import Floats
from ...modeling import LayeredModel
from .data import Data
from .forward import Prediction, predict
from .parameters import Parameters

OUTLIER = 3.0  # standard deviations, beyond which a pick counts less and less
_MISSING = 4.0  # the cost of a pick whose mode the model lacks, beside its residual's
_LONGEST_STEP = 0.35  # in ln Vs


@dataclass(frozen=True)
class Solution:
    m: Floats
    prediction: Prediction
    jacobian: Floats  # zero for a pick whose mode is missing
    prior: Floats  # the covariances that the last step used
    noise: Floats
    cost: float
    iterations: int
    converged: bool

    def gain(self, scale: float = 1.0) -> Floats:
        """C_m Gᵀ (G C_m Gᵀ + C_d)⁻¹, with C_d multiplied by `scale`."""
        spread = self.jacobian @ self.prior
        return np.linalg.solve(spread @ self.jacobian.T + scale * self.noise, spread).T


@dataclass(frozen=True)
class Problem:
    """Fit `observed`, with the picks and covariance of `data`, under a Gaussian prior and within the limits."""

    parameters: Parameters
    data: Data
    observed: Floats
    mean: Floats
    prior: Floats

    @staticmethod
    def of(parameters: Parameters, data: Data) -> "Problem":
        data = data.with_peak(parameters.options.hv_peak, parameters.options.hv_peak_std)
        return Problem(parameters, data, data.values, parameters.mean, parameters.covariance())

    def fitting(self, data: Data) -> "Problem":
        return replace(self, data=data, observed=data.values)

    def predict(self, model: LayeredModel) -> Prediction:
        return predict(model, self.data.curve, self.parameters.options.water, self.data.peak)

    def _threshold(self, residual: Floats) -> float:
        """The residual, in standard deviations, that is far outside the other picks' scatter."""
        if not self.parameters.options.robust:
            return np.inf
        return OUTLIER * max(1.0, float(np.median(np.abs(residual) / self.data.std)) / 0.6745)

    def noise(self, residual: Floats) -> Floats:
        """The data's covariance, widened at outliers."""
        excess = np.maximum((residual / self.data.std / self._threshold(residual)) ** 2, 1)
        return np.asarray(self.data.covariance + np.diag(self.data.std**2 * (excess - 1)))

    def outlier_cost(self, solution: Solution) -> float:
        """What the cost was spared by widening the noise. With it, a residual's cost grows as its logarithm."""
        widened = float(np.log(np.diag(solution.noise) / np.diag(self.data.covariance)).sum())
        return widened * self._threshold(self.observed - solution.prediction.values) ** 2 if widened else 0.0

    def surprise(self, solution: Solution) -> float:
        """Minus twice the log of the evidence, but for a constant: the cost, plus a charge for each fitted unknown."""
        spread = solution.jacobian @ solution.prior @ solution.jacobian.T + solution.noise
        return solution.cost + self.outlier_cost(solution) + float(np.linalg.slogdet(spread)[1])

    def solve(self, m: Floats, tolerance: float = 0.05) -> Solution:
        """Iterate m ← m₀ + C_m Gᵀ (G C_m Gᵀ + C_d)⁻¹ (d - g(m) + G (m - m₀)) from `m`.

        It is solved in the equivalent form over the unknowns, where a step can be held within the limits, and one
        that does not lower the cost can be shortened and turned downhill by weighting the prior's metric more
        (Levenberg and Marquardt).
        """
        p, size = self.parameters, self.mean.size
        precision = cho_solve(cho_factor(self.prior + 1e-9 * np.eye(size)), np.eye(size))
        m = p.limits.nearest(m, precision)
        model = p.model(m)
        prediction, damping, converged, iteration, slow = self.predict(model), 0.0, False, 0, 0

        def cost(m: Floats, prediction: Prediction) -> float:
            residual, change = self.observed - prediction.values, m - self.mean
            missing = _MISSING * np.sum(~prediction.exists)
            return float(residual @ cho_solve(factor, residual) + change @ precision @ change + missing)

        def step_with(damping: float) -> Floats:
            metric = curvature + damping * precision
            return p.limits.nearest(m + np.linalg.solve(metric, gradient), metric) - m

        def expected_of(step: Floats) -> float:
            return float(2 * step @ gradient - step @ curvature @ step)

        while True:
            residual, jacobian = self.observed - prediction.values, p.jacobian(m, model, prediction.kernels)
            noise = self.noise(residual)
            factor = cho_factor(noise)
            weighted, now = cho_solve(factor, jacobian), cost(m, prediction)
            curvature, gradient = jacobian.T @ weighted + precision, weighted.T @ residual - precision @ (m - self.mean)
            converged = converged or expected_of(step_with(0.0)) < tolerance
            if converged or iteration == p.options.iterations:
                jacobian = jacobian * prediction.exists[:, None]
                return Solution(m, prediction, jacobian, self.prior, noise, now, iteration, bool(converged))
            iteration += 1
            for _ in range(8):
                step = step_with(damping)
                while np.abs(step[: p.count]).max() > _LONGEST_STEP and damping < 1e9:
                    damping = max(2 * damping, 0.5)
                    step = step_with(damping)
                trial_model = p.model(m + step)
                trial_prediction = self.predict(trial_model)
                if (gain := now - cost(m + step, trial_prediction)) > 0:
                    expected = expected_of(step)
                    m, model, prediction = m + step, trial_model, trial_prediction
                    damping = (
                        damping / 4
                        if gain > 0.5 * expected
                        else max(damping, 0.5) * (2 if gain < 0.2 * expected else 1)
                    )
                    slow = slow + 1 if gain < max(2 * tolerance, 2e-3 * now) else 0
                    converged = slow >= 2
                    break
                damping = max(5 * damping, 1.0)
            else:
                converged = True  # no step lowers the cost: a minimum, at a kink such as a cut-off
