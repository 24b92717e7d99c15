"""A few uniform strata with free interfaces, as the rival of a smooth profile.

A smooth prior smears a sharp interface, and so misplaces Vs on both sides of it. Where a few strata explain the data
better, by the evidence, they become the prior's mean for the fine layers.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from ...core.arrays import Floats
from ...modeling import LayeredModel
from .parameters import Parameters
from .solve import Problem, Solution
from .start import with_interface

_MOST_STRATA = 6
_THICKNESS_STD = 0.7  # in the logarithm


class Strata(Parameters):
    """The unknowns end with ln thickness."""

    def admissible(self, m: Floats) -> Floats:
        return np.append(super().admissible(m[: self.size]), np.clip(m[self.size :], -5, 9))

    def model(self, m: Floats) -> LayeredModel:
        flat = super().model(m[: self.size])
        return LayeredModel(np.exp(m[self.size :]), flat.vp, flat.vs, flat.density)

    def jacobian(self, m: Floats, model: LayeredModel, kernels: Floats) -> Floats:
        return np.hstack([super().jacobian(m[: self.size], model, kernels), kernels[:, 3, :-1]])


def _segments(values: Floats) -> list[list[int]]:
    """For 2, 3, … segments, where each starts, so that they differ least from their means."""
    size = values.size
    spread = np.array(
        [[values[a:b].var() * (b - a) if b > a else np.inf for b in range(size + 1)] for a in range(size)]
    )
    cost, starts, found = spread[0], [[0]] * (size + 1), []
    for _ in range(min(_MOST_STRATA, size) - 1):
        last = np.argmin(cost[:size, None] + spread, axis=0)
        cost, starts = np.min(cost[:size, None] + spread, axis=0), [starts[a] + [a] for a in last.tolist()]
        found.append(starts[size])
    return found


def _fit(problem: Problem, smooth: Solution, starts: list[int]) -> tuple[Strata, Solution]:
    fine = problem.parameters
    strata = Strata(problem.data.curve, None, fine.options, fine.tops[starts])
    first = np.concatenate(
        [[part.mean() for part in np.split(row, starts[1:])] for row in smooth.m.reshape(-1, fine.count)]
    )
    thickness = np.log(np.diff(strata.tops))
    mean = np.concatenate([first[: strata.count], strata.mean[strata.count :], thickness])
    prior = block_diag(strata.covariance(smooth=1.5), _THICKNESS_STD**2 * np.eye(thickness.size))
    return strata, replace(problem, parameters=strata, mean=mean, prior=prior).solve(np.append(first, thickness), 0.3)


def stratified(problem: Problem, smooth: Solution) -> tuple[Problem, Floats, int] | None:
    """The problem on fine layers about the best strata, its start, and the iterations spent; None if smooth is
    better."""
    fine, fits, spent = problem.parameters, [], 0
    for starts in _segments(smooth.m[: fine.count]):
        fits.append(_fit(problem, smooth, starts))
        spent += fits[-1][1].iterations
        surprises = [solution.surprise for _, solution in fits]
        if np.argmin(surprises) < len(fits) - 1 and min(surprises) < smooth.surprise:
            break
    strata, best = min(fits, key=lambda fit: fit[1].surprise)
    if best.surprise > smooth.surprise:
        return None
    model, tops = strata.model(best.m), fine.tops
    for top in model.top[1:]:
        tops = with_interface(tops, top, np.append(model.top, fine.tops[-1]))
    parameters = Parameters(problem.data.curve, None, fine.options, tops)
    m = best.m[: strata.size].reshape(-1, strata.count)[:, model.layer_at(tops + 1e-9)].ravel()
    parameters.mean = np.append(m[: tops.size], parameters.mean[tops.size :])
    return replace(problem, parameters=parameters, mean=parameters.mean, prior=parameters.covariance(m, 0.3)), m, spent
