"""The best profile for picks whose mode numbers are settled: its starts, and its sharpening."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ...modeling.ground.water import flooded
from .parameters import Parameters
from .prior import SIMPLE
from .solve import Problem, Solution
from .start import centres, guide
from .strata import Stratified, stratified

TIE = 4.6  # in surprise: an answer that is a tenth as probable as the best is still its rival
_BETWEEN_STRATA = 0.6  # the roughness that the appraisal allows within a stratum
_LIKELY = 1.5  # standard deviations of a chi-squared
_BEDROCK = 2.5  # times the Vs above it: about the least contrast that makes a clear H/V peak
_UNSEEN = 0.5  # added to the surprise for each pick whose mode hardly moves the surface


class Fit(NamedTuple):
    problem: Problem
    solution: Solution

    @property
    def surprise(self) -> float:
        """A model may fit with modes that no geophone could see. It wins only if no other comes close."""
        return self.problem.surprise(self.solution) + _UNSEEN * float(np.sum(~self.solution.prediction.visible))

    @property
    def model(self) -> LayeredModel:
        return self.problem.parameters.model(self.solution.m)

    @property
    def with_water(self) -> LayeredModel:
        return flooded(self.model, self.problem.parameters.options.water)

    @property
    def excess(self) -> float:
        """How much more it leaves unexplained than noise is likely to."""
        size, solution = self.problem.observed.size, self.solution
        cost = solution.cost + self.problem.outlier_cost(solution)
        return float(max(cost - size - _LIKELY * np.sqrt(2 * size), 0))

    @property
    def is_good(self) -> bool:
        """Whether no other start is likely to do better."""
        prediction = self.solution.prediction
        return bool(not self.excess and prediction.visible.all() and prediction.exists.all())

    def after(self, iterations: int) -> "Fit":
        return Fit(self.problem, replace(self.solution, iterations=self.solution.iterations + iterations))


def _on_bedrock(problem: Problem, m: Floats) -> list[Floats]:
    """For an H/V peak: with stiff ground from a quarter of its wavelength down. No small step would find that."""
    if (peak := problem.data.peak) is None:
        return []
    model, count = problem.parameters.model(m), problem.parameters.count
    times = np.append(0.0, np.cumsum(model.thickness / model.vs)[:-1])
    first = max(int(np.argmin(np.abs(times - 0.25 / peak))), 1)
    stiff = np.maximum(m[:count], (np.arange(count) >= first) * (m[first - 1] + np.log(_BEDROCK)))
    return [np.append(stiff, m[count:])]


def staged(problem: Problem) -> Fit:
    """The fundamental's phase velocity first: it has the fewest false minima, and brings the rest within reach."""
    curve, m, spent = problem.data.curve, problem.parameters.first, 0
    first = (curve.mode == 0) & (curve.kind == "phase") if (curve.kind == "phase").any() else curve.mode == 0
    if 3 <= first.sum() < problem.observed.size:
        rough = problem.fitting(problem.data.select(first)).solve(m, 2.0)
        m, spent = rough.m, rough.iterations
    fits = [Fit(problem, problem.solve(start, 0.5)) for start in (m, *_on_bedrock(problem, m))]
    return min(fits, key=lambda fit: fit.surprise).after(spent)


def _other_starts(problem: Problem) -> list[Floats]:
    """A stiff lid of two thicknesses, and a stiffer base: what a start from the wavelength rule cannot guess."""
    first, depth, shortest = problem.parameters.first, centres(problem.parameters.tops), guide(problem.data.curve)[0][0]
    changes = [0.4 * (depth < share * shortest) - 0.1 * (depth < 3 * share * shortest) for share in (0.5, 1.2)]
    changes.append(0.4 * np.linspace(0, 1, depth.size) ** 2)
    return [first + np.pad(change, (0, first.size - depth.size)) for change in changes]


def restarted(first: Fit) -> Fit:
    """The best of this fit and, while none is good, those from other starts."""
    fits, problem = [first], first.problem
    for m in _other_starts(problem):
        if any(fit.is_good for fit in fits):
            break
        fits.append(Fit(problem, problem.solve(m, 0.5)))
    best = min(fits, key=lambda fit: fit.surprise)
    return best.after(sum(fit.solution.iterations for fit in fits if fit is not best))


def on_default_layers(fit: Fit, start: LayeredModel | None) -> list[Fit]:
    """The picks fitted again, if the layers were the user's: ground need not be as simple as those were guessed."""
    data, parameters, options = fit.problem.data, fit.problem.parameters, fit.problem.parameters.options
    if options.has_own_prior or not (
        parameters.rule == "model" or options.layers or options.thickness or options.depth
    ):
        return []
    free = Problem.of(Parameters(data.curve, start, options.with_default_layers()), data)
    return sharpened(restarted(staged(free)))[1]


def _steepened(smooth: Fit) -> Fit:
    """The simplest model is sought, but its appraisal allows for all the detail that the prior first did."""
    problem, best = smooth
    spent = best.iterations
    for tolerance in (0.5, 0.5, 0.05):
        best = replace(problem, prior=problem.parameters.covariance(best.m, SIMPLE)).solve(best.m, tolerance)
        spent += best.iterations
    return Fit(problem, replace(best, iterations=spent, prior=problem.parameters.covariance(best.m)))


def _about(strata: Stratified) -> Fit:
    best = strata.problem.solve(strata.start)
    prior = strata.problem.parameters.covariance(best.m, _BETWEEN_STRATA)
    return Fit(strata.problem, replace(best, prior=prior)).after(strata.iterations)


def sharpened(smooth: Fit) -> tuple[float, list[Fit]]:
    """The surprise of the better of smooth ground and strata; its fit, and the other's if the data allow that too."""
    if not smooth.problem.parameters.movable:
        return smooth.surprise, [_steepened(smooth)]
    strata = stratified(*smooth)
    lead = smooth.problem.surprise(smooth.solution) - strata.surprise
    fits = [_about(strata).after(smooth.solution.iterations)] if lead > -TIE else []
    fits += [_steepened(smooth)] if lead < TIE else []
    return smooth.surprise - max(lead, 0), fits if lead > 0 else fits[::-1]
