"""Picks and their prior as a problem for the least-squares engine."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Floats
from ..engine.loop import Stopping, minimise
from ..engine.objective import GaussianNoise, GaussianPrior
from ..engine.posterior import DataSpacePosterior
from ..engine.steps import DampingRules, StepControl
from .apparent import within_reach
from .data import Data
from .forward import Prediction
from .misfit import PickMisfit, outlier_threshold
from .parameters import Parameters

_LONGEST_STEP = 0.35  # in ln Vs
_SMALL_SHARE = 2e-3  # of the cost: two gains in a row that are smaller end the iteration
_DAMPING_RULES = DampingRules(
    good=0.5,
    poor=0.2,
    least_unless_good=0.5,
    least_after_failure=1.0,
    least_if_too_long=0.25,
    most_factor_if_too_long=2.0,
    most_failures=8,
)


@dataclass(frozen=True)
class Solution:
    m: Floats
    prediction: Prediction
    jacobian: Floats  # zero for a pick whose mode is missing
    prior: Floats  # the prior's covariance
    noise: Floats  # the data's covariance, widened at outliers
    cost: float
    iterations: int
    converged: bool

    def posterior(self, noise_scale: float = 1.0) -> DataSpacePosterior:
        """With the data's covariance multiplied by `noise_scale`."""
        return DataSpacePosterior(self.jacobian, self.prior, noise_scale * self.noise)


@dataclass(frozen=True)
class Problem:
    """Fit `observed`, with the picks and covariance of `data`, under a Gaussian prior and within the limits."""

    parameters: Parameters
    data: Data
    observed: Floats  # ln velocity
    mean: Floats  # the prior's
    prior: Floats  # its covariance

    @staticmethod
    def of(parameters: Parameters, data: Data) -> "Problem":
        return Problem(parameters, data, data.values, parameters.mean, parameters.covariance())

    def fitting(self, data: Data) -> "Problem":
        return replace(self, data=data, observed=data.values)

    def outlier_cost(self, solution: Solution) -> float:
        """What the cost was spared by widening the noise. With it, a residual's cost grows as its logarithm."""
        widened = float(np.log(np.diag(solution.noise) / np.diag(self.data.covariance)).sum())
        if not widened:
            return 0.0
        return widened * outlier_threshold(self.observed - solution.prediction.values, self.data.std) ** 2

    def minus_2_ln_evidence(self, solution: Solution) -> float:
        """But for a constant: the cost, plus a charge for each unknown that the data decide."""
        return solution.cost + self.outlier_cost(solution) + solution.posterior().ln_det_data_covariance()

    def step_control(self, prior: GaussianPrior) -> StepControl:
        longest = np.full(self.mean.size, np.inf)
        longest[: self.parameters.count] = _LONGEST_STEP
        # The precision is the inverse of a covariance that may be almost singular. LU bears its rounding errors, where
        # Cholesky's method could find it indefinite.
        return StepControl(prior.precision, longest, self.parameters.limits, _DAMPING_RULES, solve=np.linalg.solve)

    def solve(self, m: Floats, tolerance: float = 0.05) -> Solution:
        """Iterate from the unknowns `m`, until a step promises to lower the cost by less than `tolerance`."""
        misfit = PickMisfit(self.parameters, self.data, self.observed, GaussianNoise(self.data.covariance))
        prior = GaussianPrior.from_covariance(self.mean, self.prior)
        stopping = Stopping(
            iterations=self.parameters.options.iterations,
            small_gain=2 * tolerance,
            small_share=_SMALL_SHARE,
            patience=2,
            least_expected_gain=tolerance,
        )
        start = self.parameters.limits.nearest(m, prior.precision)
        outcome = minimise(misfit, prior, self.step_control(prior), stopping, start)
        state = outcome.state
        model, picks = state.prediction
        trusted = picks.kernels.copy()
        trusted[: len(self.data.curve)] *= within_reach(model, self.data.curve)[:, None]
        return Solution(
            m=state.m,
            prediction=picks,
            jacobian=self.parameters.jacobian(state.m, model, trusted) * picks.exists[:, None],
            prior=self.prior,
            noise=misfit.reweighted(state.prediction).noise.covariance,
            cost=state.cost,
            iterations=outcome.iterations,
            converged=outcome.converged,
        )
