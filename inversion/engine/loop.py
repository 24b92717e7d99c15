"""The iteration: linearise, find a step that lowers the cost, and repeat."""

from typing import Generic, NamedTuple

import numpy as np

from ...core.arrays import Floats
from .objective import Matrix, Misfit, P, Prior, Quadratic, State, state_at
from .steps import StepControl


class Stopping(NamedTuple):
    """When the iteration ends. A gain is a fall of the cost.

    Attributes:
        iterations: the most that are made.
        small_gain, small_share: a gain is small if it is below the first, or below the second times the cost.
        patience: it has converged after this many small gains in a row.
        least_expected_gain: if this is given, it has also converged where an undamped step promises less. The test
            takes one more linear solve in each iteration.
        least_retried_gain: when a step that promised less than this fails, no shorter one is tried.
    """

    iterations: int
    small_gain: float
    small_share: float = 0.0
    patience: int = 1
    least_expected_gain: float | None = None
    least_retried_gain: float = -np.inf

    def is_small(self, gain: float, cost: float) -> bool:
        return gain < max(self.small_gain, self.small_share * cost)

    def is_minimum(self, m: Floats, quadratic: Quadratic, control: StepControl) -> bool:
        if self.least_expected_gain is None:
            return False
        return control.step(m, quadratic, 0.0).expected_gain < self.least_expected_gain


class Outcome(NamedTuple, Generic[P]):
    """Where the iteration ended.

    Attributes:
        state: its cost is that of the misfit as reweighted there.
        hessian: of the misfit plus the prior, where they were last linearised. That may be one step before `state`.
        damping: for an iteration that carries on from here.
    """

    state: State[P]
    hessian: Matrix
    damping: float
    iterations: int
    converged: bool


def _next_state(
    misfit: Misfit[P],
    prior: Prior,
    control: StepControl,
    stopping: Stopping,
    state: State[P],
    quadratic: Quadratic,
    damping: float,
    is_last: bool,
) -> tuple[State[P] | None, float]:
    """Raise the damping until a step lowers the cost. Gives the state after it, if any, and the next damping."""
    rules = control.rules
    failures = 0
    for _ in range(rules.most_solves):
        step = control.step(state.m, quadratic, damping)
        if step.overshoot > 1:
            damping = rules.after_overshoot(damping, step.overshoot)
            continue
        trial = state_at(step.m, misfit, prior, is_last)
        if trial.cost < state.cost:
            return trial, rules.after_gain(damping, state.cost - trial.cost, step.expected_gain)
        if step.expected_gain < stopping.least_retried_gain:
            break
        damping = rules.after_failure(damping)
        failures += 1
        if failures == rules.most_failures:
            break
    return None, damping


def _reweighted(misfit: Misfit[P], state: State[P]) -> tuple[Misfit[P], State[P]]:
    misfit = misfit.reweighted(state.prediction)
    return misfit, state._replace(misfit_cost=misfit.cost(state.prediction))


def minimise(
    misfit: Misfit[P], prior: Prior, control: StepControl, stopping: Stopping, m: Floats, damping: float = 0.0
) -> Outcome[P]:
    """Lower the misfit plus the prior from the unknowns `m`, which must lie within the control's limits."""
    misfit, state = _reweighted(misfit, state_at(m, misfit, prior))
    iterations = 0
    small_gains = 0
    while True:
        quadratic = misfit.linearised(state.m, state.prediction).plus(prior.linearised(state.m))
        converged = stopping.is_minimum(state.m, quadratic, control)
        if converged or iterations == stopping.iterations:
            break
        iterations += 1
        # Derivatives are dear. After the last step, they are needed only to test for a minimum.
        is_last = iterations == stopping.iterations and stopping.least_expected_gain is None
        better, damping = _next_state(misfit, prior, control, stopping, state, quadratic, damping, is_last)
        if better is None:
            converged = True  # no step lowers the cost: a minimum, perhaps at a kink such as a mode's cut-off
            break
        small_gains = small_gains + 1 if stopping.is_small(state.cost - better.cost, state.cost) else 0
        misfit, state = _reweighted(misfit, better)
        converged = small_gains >= stopping.patience
        if converged or is_last:
            break
    return Outcome(state, quadratic.hessian, damping, iterations, converged)
