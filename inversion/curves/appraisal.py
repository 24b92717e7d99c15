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
from ..engine.objective import definite
from ..engine.posterior import DataSpacePosterior
from ..estimate import Estimate
from .fitting import Fit

DRAWS = 400  # of a linear posterior that limits cut into
_DAMPING = 0.03  # usual in soil near the surface


def noise_scale(fit: Fit) -> float:
    """The factor on the data's covariance by which a poor fit widens the intervals."""
    residual = fit.problem.observed - fit.solution.prediction.values
    return max(1.0, float(np.mean(residual**2 / np.diag(fit.solution.noise))))


def _posterior(fit: Fit) -> DataSpacePosterior:
    return fit.solution.posterior(noise_scale(fit))


def resolution_of(fit: Fit) -> Floats:
    """Of all the unknowns."""
    return _posterior(fit).resolution()


def _limited_draws(fit: Fit, covariance: Floats) -> Floats:
    """Each is the linear problem solved within the limits, for noise and a prior's mean that are drawn at random."""
    problem, best = fit
    parameters = problem.parameters
    predicted = best.prediction.values + best.jacobian @ (problem.mean - best.m)
    unlimited = problem.mean + _posterior(fit).gain() @ (problem.observed - predicted)
    covariance = definite(covariance)
    rng = np.random.default_rng(parameters.options.seed)
    draws = rng.multivariate_normal(unlimited, covariance, DRAWS, method="eigh")
    limited = parameters.limits.nearest_each(draws, np.linalg.inv(covariance))
    return np.exp(limited[:, : parameters.count])


def estimate_of(fit: Fit) -> Estimate:
    parameters = fit.problem.parameters
    covariance = _posterior(fit).covariance()
    draws = _limited_draws(fit, covariance) if parameters.options.imposes else None
    return Estimate(fit.model, covariance[: parameters.count, : parameters.count], draws)


def _damping_correction(fit: Fit) -> Floats:
    """By pick: the change of ln velocity that brings it to the picks' middle frequency, if it was measured."""
    data = fit.problem.data
    picks = len(data.curve)
    ln_frequency = np.log(data.curve.frequency)
    middle = np.average(ln_frequency, weights=data.std[:picks] ** -2)
    by_all_velocities = fit.solution.prediction.kernels[:picks, :2].sum(axis=(1, 2))
    change = dispersion_exponent(np.array(_DAMPING)) * by_all_velocities * (middle - ln_frequency)
    return np.asarray(data.measured * change)


def if_damped(fit: Fit, estimate: Estimate) -> list[Estimate]:
    """Damping makes real ground slower at low frequencies, which an elastic fit reads as softer ground at depth.

    This is the estimate once measured picks are corrected to their middle frequency, if there are any.
    """
    if not fit.problem.data.measured.any():
        return []
    parameters = fit.problem.parameters
    correction = _damping_correction(fit)
    m = fit.solution.m + _posterior(fit).gain()[:, : correction.size] @ correction
    model = parameters.model(parameters.admissible(m))
    if estimate.draws is None:
        return [estimate._replace(model=model)]
    low = np.exp(parameters.low[: parameters.count])
    high = np.exp(parameters.high[: parameters.count])
    return [Estimate(model, estimate.covariance, np.clip(estimate.draws * model.vs / estimate.model.vs, low, high))]


def _solved_members(fit: Fit, progress: Progress) -> list[Floats | None]:
    """The Vs of each member, or None if its solve stuck at a poor fit."""
    problem, best = fit
    options = problem.parameters.options
    scale = noise_scale(fit)
    data = replace(problem.data, covariance=scale * best.noise)
    noise_factor = np.linalg.cholesky(data.covariance)
    prior_factor = np.linalg.cholesky(definite(best.prior))
    gain = best.posterior(scale).gain()
    size = problem.observed.size
    most_cost = best.cost / scale + 2 * size + 8 * np.sqrt(size)

    def member(n: int) -> Floats | None:
        rng = np.random.default_rng([options.seed, n])
        error = noise_factor @ rng.standard_normal(size)
        shift = prior_factor @ rng.standard_normal(best.m.size)
        perturbed = replace(
            problem, data=data, observed=problem.observed + error, mean=problem.mean + shift, prior=best.prior
        )
        linear_change = shift + gain @ (error - best.jacobian @ shift)
        solution = perturbed.solve(best.m + 0.5 * linear_change, tolerance=0.3)
        if solution.cost > most_cost:
            return None
        return np.exp(solution.m[: problem.parameters.count])

    members = []
    with ThreadPoolExecutor(numba.get_num_threads()) as pool:
        for vs in pool.map(member, range(options.ensemble)):
            members.append(vs)
            progress("Ensemble", len(members) / options.ensemble)
    return members


def ensemble_of(fit: Fit, progress: Progress) -> Floats:
    """Solve again with noise drawn from the data's covariance and a mean drawn from the prior."""
    members = _solved_members(fit, progress)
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
