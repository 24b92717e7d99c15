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
from .. import rock
from ..resolution import resolved_range
from .options import InversionOptions
from .parameters import Parameters
from .prior import SIMPLE
from .solve import Problem, Solution
from .start import centres, with_interface

_MOST_STRATA = 6
_LOG_THICKNESS = (-5.0, 9.0)  # 7 mm to 8 km
_THICKNESS_STD = 0.7  # in the logarithm
_ROCK_BASE = 2.8  # in −2 ln probability: the last stratum is a quarter as likely to be rock as soil
_SENSED = 1.5  # times the resolved depth, within which the first interfaces are placed


class Stratified(NamedTuple):
    problem: Problem
    start: Floats
    minus_2_ln_evidence: float  # of the strata themselves
    iterations: int
    base: rock.Rock | None = None  # if the last stratum is rock


class Strata(Parameters):
    """The unknowns end with ln thickness."""

    def __init__(self, curve: Curve, options: InversionOptions, tops: Floats) -> None:
        super().__init__(curve, None, options, tops)
        thinnest, thickest = (np.full(self.count - 1, end) for end in _LOG_THICKNESS)
        self.limits = self._limits_between(np.append(self.low, thinnest), np.append(self.high, thickest))

    def model(self, m: Floats) -> LayeredModel:
        flat = super().model(m[: self.size])
        return LayeredModel(np.exp(m[self.size :]), flat.vp, flat.vs, flat.density)

    def jacobian(self, m: Floats, model: LayeredModel, kernels: Floats) -> Floats:
        return np.hstack([super().jacobian(m[: self.size], model, kernels), kernels[:, 3, :-1]])


def _segments(values: Floats) -> list[list[int]]:
    """For 2, 3, … segments, where each starts, so that they differ least from their means."""
    size = values.size
    squares = np.full((size, size + 1), np.inf)  # about the mean of values[start:end]
    for start in range(size):
        for end in range(start + 1, size + 1):
            squares[start, end] = values[start:end].var() * (end - start)
    # For each end: the least sum of squares of the values before it, and the starts that give that.
    least = squares[0]
    starts = [[0] for _ in range(size + 1)]
    found = []
    for _ in range(min(_MOST_STRATA, size) - 1):
        with_one_more = least[:size, None] + squares
        least = with_one_more.min(axis=0)
        starts = [starts[last] + [last] for last in with_one_more.argmin(axis=0).tolist()]
        found.append(starts[size])
    return found


def _fit(problem: Problem, smooth: Solution, starts: list[int], sensed: int) -> tuple[Problem, Solution]:
    """Strata that begin at the fine layers `starts`. Each sets out from its mean over the first `sensed` layers.

    Bounds belong to depths and not to strata, so they are left out.
    """
    fine = problem.parameters
    options = fine.options.model_copy(update={"bounds": ()})
    tops = fine.tops[starts]
    if options.interfaces:
        strata = Parameters(problem.data.curve, None, options, tops)
        thickness = np.zeros(0)
    else:
        strata = Strata(problem.data.curve, options, tops)
        thickness = np.log(np.diff(tops))
    rows = smooth.m.reshape(-1, fine.count)[:, : max(sensed, starts[-1] + 1)]
    means = [part.mean() for row in rows for part in np.split(row, starts[1:])]
    coarse = replace(
        problem,
        parameters=strata,
        mean=np.concatenate([strata.mean, thickness]),
        prior=block_diag(strata.covariance(), _THICKNESS_STD**2 * np.eye(thickness.size)),
    )
    return coarse, coarse.solve(np.append(means, thickness), tolerance=0.3)


def _with_rock_base(coarse: Problem, found: Solution) -> tuple[Problem, Solution]:
    """The last stratum as rock. A curve that turns up at its low end fits a small step, or a large one a bit deeper."""
    strata = coarse.parameters
    model = strata.model(found.m)
    base = rock.under(model.top, model.vs, strata.count - 1)
    mean, prior, m = strata.with_rock(coarse.mean, coarse.prior, found.m, base)
    on_rock = replace(coarse, mean=mean, prior=prior)
    return on_rock, on_rock.solve(m, tolerance=0.3)


def _refined(problem: Problem, strata: Parameters, found: Floats, seen: tuple[float, float]) -> tuple[Problem, Floats]:
    """The problem on fine layers, and its start.

    Within the depths that are `seen` the strata become the prior's mean. Outside, it is what measured ground is like
    beside such strata.
    """
    fine = problem.parameters
    model = strata.model(found)
    fixed = np.concatenate([model.top, fine.tops[-1:], fine.fixed_tops])
    tops = fine.tops
    for depth in model.top[1:]:
        tops = with_interface(tops, depth, fixed)
    parameters = Parameters(problem.data.curve, None, fine.options, tops)
    m = found[: strata.size].reshape(-1, strata.count)[:, model.layer_at(tops + 1e-9)].ravel()
    middle = centres(tops)
    inside = np.flatnonzero((middle >= seen[0]) & (middle <= seen[1]))
    covariance = parameters.covariance()[: tops.size, inside]
    parameters.mean[: tops.size] += covariance @ np.linalg.solve(covariance[inside], (m - parameters.mean)[inside])
    return replace(problem, parameters=parameters, mean=parameters.mean, prior=parameters.covariance(m, SIMPLE)), m


def stratified(problem: Problem, smooth: Solution) -> list[Stratified]:
    """Those between the known interfaces; or else more and more are tried, until they no longer pay for themselves.

    They are given twice: as soil, and with rock as the last.
    """
    fine = problem.parameters
    seen = resolved_range(fine.tops, smooth.posterior().resolution()[: fine.count, : fine.count])
    sensed = max(int(np.searchsorted(fine.tops, _SENSED * seen[1])), 3)
    known = np.flatnonzero(np.isclose(fine.tops[:, None], fine.options.interfaces).any(axis=1)).tolist()
    layerings = [[0, *known]] if known else _segments(smooth.m[: min(sensed, fine.count)])
    to_beat = problem.minus_2_ln_evidence(smooth)
    fits = []
    scores = []  # −2 ln evidence
    for starts in layerings:
        coarse, solution = _fit(problem, smooth, starts, sensed)
        fits.append((coarse, solution))
        scores.append(coarse.minus_2_ln_evidence(solution))
        since_best = len(scores) - 1 - np.argmin(scores)
        patience = 1 if min(scores) < to_beat else 2
        if since_best >= patience:
            break
    coarse, best = fits[int(np.argmin(scores))]
    spent = sum(solution.iterations for _, solution in fits)
    refined, m = _refined(problem, coarse.parameters, best.m, seen)
    found = [Stratified(refined, m, min(scores), spent)]
    if fine.is_mixture:
        on_rock, best = _with_rock_base(coarse, best)
        refined, m = _refined(problem, on_rock.parameters, best.m, seen)
        model = on_rock.parameters.model(best.m)
        layer = int(np.searchsorted(refined.parameters.tops, model.top[-1] * (1 - 1e-9)))
        base = rock.under(refined.parameters.tops, np.exp(m), layer)
        score = on_rock.minus_2_ln_evidence(best) + _ROCK_BASE
        found.append(Stratified(refined, m, score, spent + best.iterations, base))
    return [one for one in found if one.problem.parameters.limits.hold(one.start)]
