"""What a fit says of its own uncertainty."""

import numpy as np

from ...core.arrays import Floats
from ...modeling.ground.attenuation import dispersion_exponent
from ..engine.objective import definite
from ..engine.posterior import DataSpacePosterior
from ..estimate import Estimate, deviations
from .fitting import Fit

_DRAWS = 600  # of a linear posterior that limits cut into
_FEWEST_DRAWS = 20  # of one of its parts
_MISPLACED = 0.04  # the standard deviation of the ln depth of a step: a third of the usual layer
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


def _by_damping(fit: Fit) -> Floats:
    """Damping makes real ground slower at low frequencies, which an elastic fit reads as softer ground at depth.

    This is the change of the unknowns, if measured picks are corrected to their middle frequency.
    """
    data = fit.problem.data
    picks = len(data.curve)
    ln_frequency = np.log(data.curve.frequency)
    middle = np.average(ln_frequency, weights=data.std[:picks] ** -2)
    by_all_velocities = fit.solution.prediction.kernels[:picks, :2].sum(axis=(1, 2))
    change = dispersion_exponent(np.array(_DAMPING)) * by_all_velocities * (middle - ln_frequency)
    return np.asarray(_posterior(fit).gain()[:, :picks] @ (data.measured * change))


def _by_misplacement(fit: Fit) -> Floats:
    """By layer, the variance of ln Vs that stands for an error in the depth of each step in Vs.

    The layers are fixed, so a linearised posterior cannot move a step. Moving one would change the travel time to all
    depths below it, and that is put into the slower of its two layers.
    """
    model = fit.model
    variance = np.zeros(len(model))
    if not fit.problem.parameters.is_mixture:
        return variance
    jumps = np.diff(1 / model.vs)
    is_known = np.isclose(model.top[1:, None], fit.problem.parameters.options.interfaces).any(axis=1)
    slower = np.minimum(np.arange(jumps.size) + (jumps > 0), jumps.size - 1)
    delays = _MISPLACED * model.top[1:] * jumps * ~is_known
    np.add.at(variance, slower, (delays * model.vs[slower] / model.thickness[slower]) ** 2)
    return variance


def covariance_of(fit: Fit) -> Floats:
    """Of all the unknowns, with the errors that damping and the fixed layers bring."""
    shift = _by_damping(fit)
    covariance = _posterior(fit).covariance() + np.outer(shift, shift)
    misplacement = _by_misplacement(fit)
    return np.asarray(covariance + np.diag(np.pad(misplacement, (0, shift.size - misplacement.size))))


def drawn_unknowns(fit: Fit, count: int, rng: np.random.Generator) -> Floats:
    """Each is the linear problem solved within the limits, for noise and a prior's mean that are drawn at random."""
    problem, best = fit
    centre = best.m
    if problem.parameters.options.imposes:
        predicted = best.prediction.values + best.jacobian @ (problem.mean - best.m)
        centre = problem.mean + _posterior(fit).gain() @ (problem.observed - predicted)
    covariance = definite(covariance_of(fit))
    draws = centre + deviations(covariance, count, rng)
    return problem.parameters.limits.nearest_each(draws, np.linalg.inv(covariance))


def estimate_of(fit: Fit, probability: float = 1.0) -> Estimate:
    parameters = fit.problem.parameters
    vs = slice(parameters.count)
    draws = None
    if parameters.options.imposes:
        count = max(round(_DRAWS * probability), _FEWEST_DRAWS)
        draws = np.exp(drawn_unknowns(fit, count, np.random.default_rng(parameters.options.seed))[:, vs])
    return Estimate(fit.model, covariance_of(fit)[vs, vs], draws, probability)
