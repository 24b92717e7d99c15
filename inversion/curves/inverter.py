"""From a curve to a profile: the stages of the fit, its appraisal, and the ensemble."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Bools, Floats
from ...core.errors import InputError, MeasurementError, warn
from ...core.progress import Progress, silent
from ...modeling import LayeredModel
from ...records import Curve
from ..profile import Profile
from .data import Data, prepare
from .options import InversionOptions
from .parameters import Parameters
from .solve import Problem, Solution
from .start import centres, guide
from .strata import stratified

_POOR_FIT = 1.6


def _misfit(data: Data, solution: Solution) -> Floats:
    return np.asarray((data.values - solution.prediction.values) / np.sqrt(np.diag(data.covariance)))


def _staged(problem: Problem, m: Floats) -> Solution:
    """The fundamental's phase velocity first: it has the fewest false minima, and brings the rest within reach."""
    curve, spent = problem.data.curve, 0
    first = (curve.mode == 0) & (curve.kind == "phase") if (curve.kind == "phase").any() else curve.mode == 0
    if 3 <= first.sum() < len(curve):
        rough = replace(problem, data=problem.data.select(first), observed=problem.observed[first]).solve(m, 2.0)
        m, spent = rough.m, rough.iterations
    solution = problem.solve(m, 0.5)
    return replace(solution, iterations=solution.iterations + spent)


def _other_starts(parameters: Parameters, curve: Curve) -> list[Floats]:
    """A stiff lid of two thicknesses, and a stiffer base: what a start from the wavelength rule cannot guess."""
    depth, shortest = centres(parameters.tops), guide(curve)[0][0]
    changes = [0.4 * (depth < share * shortest) - 0.1 * (depth < 3 * share * shortest) for share in (0.5, 1.2)]
    changes.append(0.4 * np.linspace(0, 1, depth.size) ** 2)
    return [parameters.mean + np.pad(change, (0, parameters.mean.size - depth.size)) for change in changes]


def _best_fit(problem: Problem) -> tuple[Problem, Solution]:
    parameters, data = problem.parameters, problem.data

    def rank(solution: Solution) -> float:
        """A model may fit with modes that no geophone could see. It wins only if no other comes close."""
        z2 = _misfit(data, solution) ** 2
        outliers = np.sum(np.minimum(z2, 25)[z2 > 9])
        return float(solution.cost + outliers + 0.5 * np.sum(~solution.prediction.visible))

    best = _staged(problem, parameters.mean)
    spent = best.iterations
    for m in _other_starts(parameters, data.curve):
        if rank(best) < len(data.curve) + 1.5 * np.sqrt(2 * len(data.curve)) and best.prediction.visible.all():
            break
        other = problem.solve(m, 0.5)
        best, spent = min(best, other, key=rank), spent + other.iterations
    if parameters.movable and (found := stratified(problem, best)):
        problem, m, more = found
        best = problem.solve(m)
        spent += more + best.iterations
    else:
        for tolerance in (0.5, 0.5, 0.05):
            best = replace(problem, prior=parameters.covariance(best.m, 0.3)).solve(best.m, tolerance)
            spent += best.iterations
    # The simplest model was sought, but its appraisal allows for all the detail that the prior first did.
    return problem, replace(best, iterations=spent, prior=problem.parameters.covariance(best.m))


def _resolved_depth(tops: Floats, resolution: Floats) -> float:
    """The trace of the resolution matrix counts what the data determine. Below this depth, less than one is left."""
    below = np.cumsum(np.maximum(np.diag(resolution), 0)[::-1])[::-1]
    return float(np.interp(-1.0, -below, tops))


def _ensemble(problem: Problem, best: Solution, scale: float, progress: Progress) -> Floats:
    """Solve again with noise drawn from the data's covariance and a mean drawn from the prior."""
    options, count = problem.parameters.options, problem.parameters.count
    noise, prior = np.linalg.cholesky(scale * best.noise), np.linalg.cholesky(best.prior + 1e-9 * np.eye(best.m.size))
    gain = _gain(best, scale)

    def member(n: int) -> Floats | None:
        rng = np.random.default_rng([options.seed, n])
        error, shift = noise @ rng.standard_normal(len(noise)), prior @ rng.standard_normal(len(prior))
        data = replace(problem.data, covariance=scale * best.noise)
        shaken = replace(
            problem, data=data, observed=problem.observed + error, mean=problem.mean + shift, prior=best.prior
        )
        solution = shaken.solve(best.m + 0.5 * (shift + gain @ (error - best.jacobian @ shift)), 0.3)
        stuck = solution.cost > best.cost / scale + 2 * len(noise) + 8 * np.sqrt(len(noise))
        return None if stuck else np.exp(solution.m[:count])

    members = []
    with ThreadPoolExecutor(numba.get_num_threads()) as pool:
        for vs in pool.map(member, range(options.ensemble)):
            members.append(vs)
            progress("Ensemble", len(members) / options.ensemble)
    kept = [vs for vs in members if vs is not None]
    if len(kept) < len(members) / 2:
        raise MeasurementError(
            f"only {len(kept)} of {len(members)} ensemble solves fitted their data. Check the picks."
        )
    if len(kept) < len(members):
        warn(f"{len(members) - len(kept)} of {len(members)} ensemble solves stuck at a poor fit, and were left out.")
    return np.array(kept)


def _gain(solution: Solution, scale: float = 1.0) -> Floats:
    """C_m Gᵀ (G C_m Gᵀ + C_d)⁻¹."""
    spread = solution.jacobian @ solution.prior
    return np.linalg.solve(spread @ solution.jacobian.T + scale * solution.noise, spread).T


def _at_cut_off(curve: Curve, exists: Bools) -> Bools:
    """Picks whose mode the model has at a slightly different frequency. Group velocity leaps there."""
    same = (curve.mode[:, None] == curve.mode) & (curve.wave[:, None] == curve.wave)
    near = np.abs(np.log(curve.frequency[:, None] / curve.frequency)) < 0.12
    return np.asarray(~exists & (same & near & exists).any(axis=1))


def _judged(data: Data, solution: Solution) -> float:
    """The misfit, with a warning of whatever is wrong with the fit."""
    edge = _at_cut_off(data.curve, solution.prediction.exists)
    z, size = np.abs(_misfit(data, solution))[~(edge & (data.curve.kind == "group"))], len(data.curve)
    misfit = float(np.sqrt(np.mean(z**2)))
    if not solution.converged:
        warn(f"The inversion did not converge in {solution.iterations} iterations. Do not rely on this profile.")
    if misfit > _POOR_FIT:
        warn(
            f"The fit is poor: the residuals are {misfit:.1f} times the picks' uncertainty, and {np.sum(z > 3)} of "
            f"{size} picks are off by more than three times it. Check the mode numbers, the uncertainties and Vp."
        )
    if lost := np.sum(~solution.prediction.exists & ~edge):
        warn(f"{lost} of {size} picks lie where the fitted model has no such mode.")
    if hidden := np.sum(~solution.prediction.visible):
        warn(
            f"{hidden} of {size} picks are fitted by a mode that hardly moves the surface of this model. If they were "
            "measured, their mode number is wrong or this profile is false: leave their mode empty and invert again."
        )
    return misfit


def invert(
    curves: Curve | Iterable[Curve], start: LayeredModel | None = None, progress: Progress = silent, **options: Any
) -> Profile:
    """Invert any mix of phase and group, Rayleigh and Love, and modes for Vs. `options` are `InversionOptions`."""
    settings = InversionOptions(**options)
    curves = [curves] if isinstance(curves, Curve) else list(curves)
    curve = Curve.join(curves)
    if np.unique(curve.frequency).size < 3:
        raise InputError(f"an inversion needs picks at three or more frequencies, and there are {len(curve)} picks.")
    if curve.velocity.min() < 10 or curve.velocity.max() > 5500:
        raise InputError(
            f"the picks run from {curve.velocity.min():g} to {curve.velocity.max():g} m/s. Check the unit."
        )
    if unknown := np.isnan(curve.std).sum():
        warn(
            f"{unknown} of {len(curve)} picks have no uncertainty, so {100 * settings.default_std:g} % "
            f"(default_std) was used."
        )
    with threadpool_limits(1):  # the matrices are small, and threads only slow them
        data = prepare(curves, settings.default_std)
        parameters = Parameters(data.curve, start, settings)
        problem = Problem(parameters, data, data.values, parameters.mean, parameters.covariance())
        problem, best = _best_fit(problem)
        parameters = problem.parameters
        residual = data.values - best.prediction.values
        scale = max(1.0, float(np.mean(residual**2 / np.diag(best.noise))))  # a poor fit widens the intervals
        ensemble = _ensemble(problem, best, scale, progress) if settings.ensemble else None
    misfit, n = _judged(data, best), parameters.count
    resolution = _gain(best, scale) @ best.jacobian
    posterior = (best.prior - resolution @ best.prior)[:n, :n]
    return Profile(
        model=parameters.model(best.m),
        start=parameters.model(parameters.mean),
        covariance=(posterior + posterior.T) / 2,
        resolution=resolution[:n, :n],
        resolved_depth=_resolved_depth(parameters.tops, resolution[:n, :n]),
        observed=data.curve,
        predicted=np.where(best.prediction.exists, np.exp(best.prediction.values), np.nan),
        matched_mode=best.prediction.mode,
        misfit=misfit,
        converged=best.converged,
        iterations=best.iterations,
        ensemble=ensemble,
    )
