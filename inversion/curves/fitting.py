"""The best profile for picks whose mode numbers are settled: its starts, and its sharpening."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...modeling import LayeredModel
from ...modeling.ground.water import flooded
from ...records import Curve
from .apparent import cycles_of
from .forward import Prediction
from .guide import guide
from .prior import SIMPLE
from .solve import Problem, Solution
from .start import centres
from .strata import Stratified, stratified

TIE = 4.6  # in −2 ln evidence: an answer that is a tenth as probable as the best is still its rival
_BETWEEN_STRATA = 0.6  # the roughness that the appraisal allows within a stratum
_LIKELY = 1.5  # standard deviations of a chi-squared
_CYCLES = (1.5, 3.0)  # the most lag between two receivers, in each stage
_UNSEEN = 0.5  # added to −2 ln evidence for each pick whose mode hardly moves the surface


class Fit(NamedTuple):
    problem: Problem
    solution: Solution

    @property
    def minus_2_ln_evidence(self) -> float:
        """A model may fit with modes that no geophone could see. It wins only if no other comes close."""
        unseen = float(np.sum(~self.solution.prediction.visible))
        return self.problem.minus_2_ln_evidence(self.solution) + _UNSEEN * unseen

    @property
    def model(self) -> LayeredModel:
        return self.problem.parameters.model(self.solution.m)

    @property
    def with_water(self) -> LayeredModel:
        return flooded(self.model, self.problem.parameters.options.water)

    @property
    def excess(self) -> float:
        """How much more it leaves unexplained than noise is likely to."""
        size = self.problem.observed.size
        cost = self.solution.cost + self.problem.outlier_cost(self.solution)
        return float(max(cost - size - _LIKELY * np.sqrt(2 * size), 0))

    @property
    def is_good(self) -> bool:
        """Whether no other start is likely to do better."""
        prediction = self.solution.prediction
        return bool(not self.excess and prediction.visible.all() and prediction.exists.all())

    def without_station(self) -> "Fit":
        """The same unknowns, appraised by the picks alone."""
        picks = slice(len(self.problem.data.curve))
        solution = replace(
            self.solution, jacobian=self.solution.jacobian[picks], noise=self.solution.noise[picks, picks]
        )
        prediction = Prediction._make(part[picks] for part in solution.prediction)
        problem = self.problem.fitting(self.problem.data.select(np.arange(picks.stop)))
        return Fit(problem, replace(solution, prediction=prediction))

    def after(self, iterations: int) -> "Fit":
        """With the `iterations` that led up to it added to its own."""
        return Fit(self.problem, replace(self.solution, iterations=self.solution.iterations + iterations))


def _most_probable(fits: Iterable[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.minus_2_ln_evidence)


def _stages(curve: Curve) -> list[Bools]:
    """The picks to fit before all are, so that each stage brings the next within reach.

    The fundamental's phase velocity has the fewest false minima. So have the apparent velocities of few cycles.
    """
    first = curve.mode == 0
    if (curve.kind == "phase").any():
        first &= curve.kind == "phase"
    if not curve.is_apparent.any():
        return [first]
    return [first & ~(cycles_of(curve) > most) for most in _CYCLES]


def staged(problem: Problem, start: Floats | None = None) -> Fit:
    m = problem.parameters.first if start is None else start
    spent = 0
    for chosen in _stages(problem.data.curve):
        if 3 <= chosen.sum() < problem.observed.size:
            rough = problem.fitting(problem.data.select(chosen)).solve(m, tolerance=2.0)
            m = rough.m
            spent += rough.iterations
    return Fit(problem, problem.solve(m, tolerance=0.5)).after(spent)


def _other_starts(problem: Problem) -> list[Floats]:
    """A stiff lid of two thicknesses, and a stiffer base: what a start from the wavelength rule cannot guess."""
    first = problem.parameters.first
    depth = centres(problem.parameters.tops)
    wavelengths, _ = guide(problem.data.curve)
    changes = []
    for share in (0.5, 1.2):
        stiffer = np.where(depth < share * wavelengths[0], 0.4, 0.0)
        softer = np.where(depth < 3 * share * wavelengths[0], 0.1, 0.0)
        changes.append(stiffer - softer)
    changes.append(0.4 * np.linspace(0, 1, depth.size) ** 2)
    return [first + np.pad(change, (0, first.size - depth.size)) for change in changes]


def restarted(first: Fit) -> Fit:
    """The best of this fit and, while none is good, those from other starts."""
    problem = first.problem
    fits = [first]
    for m in _other_starts(problem):
        if any(fit.is_good for fit in fits):
            break
        fits.append(Fit(problem, problem.solve(m, tolerance=0.5)))
    best = _most_probable(fits)
    return best.after(sum(fit.solution.iterations for fit in fits if fit is not best))


def _steepened(smooth: Fit) -> Fit:
    """The simplest model is sought, but its appraisal allows for all the detail that the prior first did."""
    problem, best = smooth
    spent = best.iterations
    for tolerance in (0.5, 0.5, 0.05):
        best = replace(problem, prior=problem.parameters.covariance(best.m, SIMPLE)).solve(best.m, tolerance)
        spent += best.iterations
    return Fit(problem, replace(best, iterations=spent, prior=problem.parameters.covariance(best.m)))


def _about(strata: Stratified) -> Fit:
    problem = strata.problem
    parameters = problem.parameters
    if strata.base:
        mean, prior, _ = parameters.with_rock(problem.mean, problem.prior, strata.start, strata.base)
        problem = replace(problem, mean=mean, prior=prior)
    best = problem.solve(strata.start)
    wide = parameters.covariance(best.m, _BETWEEN_STRATA)
    if strata.base:
        _, wide, _ = parameters.with_rock(problem.mean, wide, best.m, strata.base)
    return Fit(problem, replace(best, prior=wide)).after(strata.iterations)


def sharpened(smooth: Fit) -> tuple[float, list[Fit]]:
    """The best −2 ln evidence of smooth ground, strata, and strata on rock; its fit, and those that rival it."""
    if not smooth.problem.parameters.movable:
        return smooth.minus_2_ln_evidence, [_steepened(smooth)]
    of_smooth = smooth.problem.minus_2_ln_evidence(smooth.solution)
    layerings = stratified(smooth.problem, smooth.solution)
    best = min([of_smooth, *(strata.minus_2_ln_evidence for strata in layerings)])
    rivals = [
        (strata.minus_2_ln_evidence, _about(strata).after(smooth.solution.iterations))
        for strata in layerings
        if strata.minus_2_ln_evidence < best + TIE
    ]
    if of_smooth < best + TIE:
        rivals.append((of_smooth, _steepened(smooth)))
    rivals.sort(key=lambda rival: rival[0])
    return smooth.minus_2_ln_evidence + best - of_smooth, [fit for _, fit in rivals]
