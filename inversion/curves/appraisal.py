"""What a fit says of its own uncertainty."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numba
import numpy as np

from ...core.arrays import Floats
from ...core.errors import MeasurementError
from ...core.findings import note
from ...core.progress import Progress
from ...modeling.ground.attenuation import dispersion_exponent
from ..estimate import Estimate
from .fitting import Fit

DRAWS = 400  # of a linear posterior that limits cut into
_DAMPING = 0.03  # usual in soil near the surface


def noise_scale(fit: Fit) -> float:
    """A poor fit widens the intervals."""
    residual = fit.problem.observed - fit.solution.prediction.values
    return max(1.0, float(np.mean(residual**2 / np.diag(fit.solution.noise))))


def resolution_of(fit: Fit) -> Floats:
    """Of all the unknowns."""
    return np.asarray(fit.solution.gain(noise_scale(fit)) @ fit.solution.jacobian)


def _limited_draws(fit: Fit, covariance: Floats) -> Floats:
    """Each is the linear problem solved within the limits, for noise and a prior's mean that are drawn at random."""
    (problem, best), p = fit, fit.problem.parameters
    predicted = best.prediction.values + best.jacobian @ (problem.mean - best.m)
    free = problem.mean + best.gain(noise_scale(fit)) @ (problem.observed - predicted)
    covariance = covariance + 1e-9 * np.eye(free.size)
    draws = np.random.default_rng(p.options.seed).multivariate_normal(free, covariance, DRAWS, method="eigh")
    return np.exp(p.limits.nearest_each(draws, np.linalg.inv(covariance))[:, : p.count])


def estimate_of(fit: Fit) -> Estimate:
    p, prior = fit.problem.parameters, fit.solution.prior
    posterior = prior - resolution_of(fit) @ prior
    posterior = (posterior + posterior.T) / 2
    draws = _limited_draws(fit, posterior) if p.options.imposes else None
    return Estimate(fit.model, posterior[: p.count, : p.count], draws)


def if_damped(fit: Fit, estimate: Estimate) -> list[Estimate]:
    """Damping makes real ground slower at low frequencies, which an elastic fit reads as softer ground at depth.

    This is the estimate once measured picks are corrected to their middle frequency, if there are any.
    """
    data, p, best = fit.problem.data, fit.problem.parameters, fit.solution
    if not data.measured.any():
        return []
    x, stretch = np.log(data.curve.frequency), best.prediction.kernels[: len(data.curve), :2].sum(axis=(1, 2))
    slower = dispersion_exponent(np.array(_DAMPING)) * stretch * (np.average(x, weights=data.std[: x.size] ** -2) - x)
    model = p.model(p.admissible(best.m + best.gain(noise_scale(fit))[:, : x.size] @ (data.measured * slower)))
    if estimate.draws is None:
        return [estimate._replace(model=model)]
    low, high = np.exp(p.low[: p.count]), np.exp(p.high[: p.count])
    return [Estimate(model, estimate.covariance, np.clip(estimate.draws * model.vs / estimate.model.vs, low, high))]


def ensemble_of(fit: Fit, progress: Progress) -> Floats:
    """Solve again with noise drawn from the data's covariance and a mean drawn from the prior."""
    (problem, best), scale = fit, noise_scale(fit)
    options, count = problem.parameters.options, problem.parameters.count
    noise, prior = np.linalg.cholesky(scale * best.noise), np.linalg.cholesky(best.prior + 1e-9 * np.eye(best.m.size))
    gain = best.gain(scale)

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
        note(
            "ensemble-thinned",
            f"{len(members) - len(kept)} of {len(members)} ensemble solves stuck at a poor fit, and were left out.",
        )
    return np.array(kept)
