"""Levenberg and Marquardt's control of the step: more damping shortens it, and turns it downhill."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from .limits import Clip, Limits
from .linear import LinearSolve, cholesky
from .objective import Matrix, Quadratic


class DampingRules(NamedTuple):
    """How the damping follows the outcome of each step. A step's gain is the fall of the cost.

    Attributes:
        good: a gain above this share of the expected one divides the damping by 4.
        poor: a gain below this share doubles it.
        least_unless_good: before that, any gain but a good one raises the damping to at least this.
        least_after_failure: a step that gains nothing multiplies the damping by 5, and leaves it at least this.
        least_if_too_long: a step that is too long raises the damping to at least this, and then multiplies it by the
            square of the overshoot. That factor is at least 2.
        most_factor_if_too_long: the most that the factor may be.
        most_solves: linear solves in the search for one step.
        most_failures: steps that are tried and gain nothing, in that search.
    """

    good: float = 0.6
    poor: float = 0.25
    least_unless_good: float = 0.0
    least_after_failure: float = 0.5
    least_if_too_long: float = 0.1
    most_factor_if_too_long: float = 10.0
    most_solves: int = 100
    most_failures: int = 12

    def after_gain(self, damping: float, gain: float, expected: float) -> float:
        if gain > self.good * expected:
            return damping / 4
        damping = max(damping, self.least_unless_good)
        return 2 * damping if gain < self.poor * expected else damping

    def after_failure(self, damping: float) -> float:
        return max(5 * damping, self.least_after_failure)

    def after_overshoot(self, damping: float, overshoot: float) -> float:
        factor = max(min(overshoot**2, self.most_factor_if_too_long), 2)
        return max(damping, self.least_if_too_long) * factor


def overshoot_of(step: Floats, longest: Floats | float) -> float:
    """How many times longer a step is than the `longest` that can be trusted."""
    return float(np.abs(step / longest).max())


class Step(NamedTuple):
    m: Floats  # the unknowns after it
    expected_gain: float
    overshoot: float  # it is too long if this is over 1


class StepControl(NamedTuple):
    """A step solves (hessian + damping × metric) step = descent, and is then brought within the limits.

    Attributes:
        metric: measures a step's length. The prior's precision is the usual choice.
        longest: the most that each unknown may change in one step.
    """

    metric: Matrix
    longest: Floats | float = np.inf
    limits: Limits = Clip()
    rules: DampingRules = DampingRules()
    solve: LinearSolve = cholesky

    def step(self, m: Floats, quadratic: Quadratic, damping: float) -> Step:
        damped = quadratic.hessian + damping * self.metric
        step, after = self.limits.applied(m, self.solve(damped, quadratic.descent), damped)
        return Step(after, quadratic.fall(step), overshoot_of(step, self.longest))
