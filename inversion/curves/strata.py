"""A few uniform strata with free interfaces, as the rival of a smooth profile.

A smooth prior smears a sharp interface, and so misplaces Vs on both sides of it. Where a few strata explain the data
better, by the evidence, they become the prior's mean for the fine layers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ...records import Curve
from ..resolution import resolved_range
from .limits import Limits
from .options import InversionOptions
from .parameters import Parameters
from .prior import SIMPLE
from .solve import Problem, Solution
from .start import centres, with_interface

_MOST_STRATA = 6
_LOG_THICKNESS = (-5.0, 9.0)  # 7 mm to 8 km
_THICKNESS_STD = 0.7  # in the logarithm
_SENSED = 1.5  # times the resolved depth, within which the first interfaces are placed


class Stratified(NamedTuple):
    problem: Problem
    start: Floats
    surprise: float  # of the strata themselves; infinite if they break the user's bounds
    iterations: int


class Strata(Parameters):
    """The unknowns end with ln thickness."""

    def __init__(self, curve: Curve, options: InversionOptions, tops: Floats) -> None:
        super().__init__(curve, None, options, tops)
        low, high = (np.full(self.count - 1, end) for end in _LOG_THICKNESS)
        self.limits = Limits.between(
            np.append(self.low, low), np.append(self.high, high), self.count * options.increasing
        )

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


def _fit(problem: Problem, smooth: Solution, starts: list[int], sensed: int) -> tuple[Problem, Solution]:
    """Bounds belong to depths and not to strata, so they are left out."""
    fine, sensed = problem.parameters, max(sensed, starts[-1] + 1)
    options, tops = fine.options.model_copy(update={"bounds": ()}), fine.tops[starts]
    strata = (
        Parameters(problem.data.curve, None, options, tops)
        if options.interfaces
        else Strata(problem.data.curve, options, tops)
    )
    first = np.concatenate(
        [[part.mean() for part in np.split(row[:sensed], starts[1:])] for row in smooth.m.reshape(-1, fine.count)]
    )
    thickness = np.zeros(0) if options.interfaces else np.log(np.diff(tops))
    mean = np.concatenate([strata.mean, thickness])
    prior = block_diag(strata.covariance(), _THICKNESS_STD**2 * np.eye(thickness.size))
    coarse = replace(problem, parameters=strata, mean=mean, prior=prior)
    return coarse, coarse.solve(np.append(first, thickness), 0.3)


def _refined(problem: Problem, strata: Parameters, found: Floats, seen: tuple[float, float]) -> tuple[Problem, Floats]:
    """The problem on fine layers, and its start.

    Within the depths that are `seen` the strata become the prior's mean. Outside, it is what measured ground is like
    beside such strata.
    """
    fine, model = problem.parameters, strata.model(found)
    tops, fixed = fine.tops, np.concatenate([model.top, fine.tops[-1:], fine.fixed_tops])
    for depth in model.top[1:]:
        tops = with_interface(tops, depth, fixed)
    parameters, middle = Parameters(problem.data.curve, None, fine.options, tops), centres(tops)
    m = found[: strata.size].reshape(-1, strata.count)[:, model.layer_at(tops + 1e-9)].ravel()
    inside = np.flatnonzero((middle >= seen[0]) & (middle <= seen[1]))
    alike = parameters.covariance()[: tops.size, inside]
    parameters.mean[: tops.size] += alike @ np.linalg.solve(alike[inside], (m - parameters.mean)[inside])
    return replace(problem, parameters=parameters, mean=parameters.mean, prior=parameters.covariance(m, SIMPLE)), m


def stratified(problem: Problem, smooth: Solution) -> Stratified:
    """Those between the known interfaces; or else more and more are tried, until they no longer pay for themselves."""
    fine, fits, surprises, to_beat = problem.parameters, [], [], problem.surprise(smooth)
    seen = resolved_range(fine.tops, (smooth.gain() @ smooth.jacobian)[: fine.count, : fine.count])
    sensed = max(int(np.searchsorted(fine.tops, _SENSED * seen[1])), 3)
    known = np.flatnonzero(np.isclose(fine.tops[:, None], fine.options.interfaces).any(axis=1)).tolist()
    for starts in [[0, *known]] if known else _segments(smooth.m[: min(sensed, fine.count)]):
        coarse, solution = _fit(problem, smooth, starts, sensed)
        fits.append((coarse.parameters, solution))
        surprises.append(coarse.surprise(solution))
        since_best = len(fits) - 1 - np.argmin(surprises)
        if since_best >= (1 if min(surprises) < to_beat else 2):
            break
    strata, best = fits[int(np.argmin(surprises))]
    refined, m = _refined(problem, strata, best.m, seen)
    surprise = min(surprises) if refined.parameters.limits.hold(m) else np.inf
    return Stratified(refined, m, surprise, sum(solution.iterations for _, solution in fits))
