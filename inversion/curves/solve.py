"""Iterated stochastic least squares (Franklin 1970), with step control."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...core.arrays import Floats
from .data import Data
from .forward import Prediction, predict
from .parameters import Parameters

_OUTLIER = 3.0  # standard deviations, beyond which a pick counts less and less
_LONGEST_STEP = 0.35  # in ln Vs


@dataclass(frozen=True)
class Solution:
    m: Floats
    prediction: Prediction
    jacobian: Floats
    prior: Floats  # the covariances that the last step used
    noise: Floats
    cost: float
    iterations: int
    converged: bool

    @property
    def surprise(self) -> float:
        """Minus twice the log of the evidence, but for a constant: the cost, plus a charge for each fitted unknown."""
        return self.cost + float(np.linalg.slogdet(self.jacobian @ self.prior @ self.jacobian.T + self.noise)[1])


@dataclass(frozen=True)
class Problem:
    """Fit `observed`, with the picks and covariance of `data`, under a Gaussian prior."""

    parameters: Parameters
    data: Data
    observed: Floats
    mean: Floats
    prior: Floats

    def noise(self, residual: Floats) -> Floats:
        """The data's covariance, widened at the picks that lie far outside the others' scatter."""
        variance = np.diag(self.data.covariance)
        if not self.parameters.options.robust:
            return self.data.covariance
        scale = max(1.0, float(np.median(np.abs(residual) / np.sqrt(variance))) / 0.6745)
        excess = residual**2 / (variance * (_OUTLIER * scale) ** 2)
        return np.asarray(self.data.covariance + np.diag(variance * np.maximum(excess**1.5 - 1, 0)))

    def solve(self, m: Floats, tolerance: float = 0.05) -> Solution:
        """Iterate m ← m₀ + C_m Gᵀ (G C_m Gᵀ + C_d)⁻¹ (d - g(m) + G (m - m₀)) from `m`.

        It is solved in the equivalent form over the unknowns, where a step that does not lower the cost can be
        shortened and turned downhill by weighting the prior's metric more (Levenberg and Marquardt).
        """
        p, curve, size = self.parameters, self.data.curve, self.mean.size
        precision = cho_solve(cho_factor(self.prior + 1e-9 * np.eye(size)), np.eye(size))
        m = p.admissible(m)
        model = p.model(m)
        prediction, damping, converged, iteration, slow = predict(model, curve), 0.0, False, 0, 0

        def cost(m: Floats, prediction: Prediction) -> float:
            residual = self.observed - prediction.values
            return float(residual @ cho_solve(factor, residual) + (m - self.mean) @ precision @ (m - self.mean))

        while True:
            residual, jacobian = self.observed - prediction.values, p.jacobian(m, model, prediction.kernels)
            noise = self.noise(residual)
            factor = cho_factor(noise)
            weighted, now = cho_solve(factor, jacobian), cost(m, prediction)
            curvature, gradient = jacobian.T @ weighted + precision, weighted.T @ residual - precision @ (m - self.mean)
            converged = converged or gradient @ np.linalg.solve(curvature, gradient) < tolerance
            if converged or iteration == p.options.iterations:
                return Solution(m, prediction, jacobian, self.prior, noise, now, iteration, bool(converged))
            iteration += 1
            for _ in range(8):
                step = np.linalg.solve(curvature + damping * precision, gradient)
                if np.abs(step[: p.count]).max() > _LONGEST_STEP and damping < 1e6:
                    while np.abs(step[: p.count]).max() > _LONGEST_STEP:
                        damping = max(2 * damping, 0.5)
                        step = np.linalg.solve(curvature + damping * precision, gradient)
                trial = p.admissible(m + step)
                trial_model = p.model(trial)
                trial_prediction = predict(trial_model, curve)
                if (gain := now - cost(trial, trial_prediction)) > 0:
                    expected = 2 * step @ gradient - step @ curvature @ step
                    m, model, prediction = trial, trial_model, trial_prediction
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
