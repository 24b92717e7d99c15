"""What a fit says of its own uncertainty.

The linearised posterior holds the noise. What flat layers cannot do shows as disagreement between parts of the records,
and as change along the line; both are added to it.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...modeling import LayeredModel
from ...modeling.ground.attenuation import dispersion_exponent
from ..curves.start import centres
from ..engine.objective import Quadratic
from ..engine.posterior import ModelSpacePosterior
from ..engine.steps import overshoot_of
from ..estimate import Estimate
from ..resolution import resolved_range
from .forward import Materials
from .layers import DAMPING, KINDS, THICKNESS, VS
from .refining import Fit
from .spectra import Spectra

_BANDS = 3
_MOST_SHOT_GROUPS = 5
_LEFT_OUT = 1e12  # times the variance of a value that is not to count
# The weights are cautious: they have a floor, and allow for errors that the other terms here count again. With the
# records counted this many times, nine in ten intervals cover the truth on simulated flat sites.
_CAUTION = 3.0
_LEVEL = 0.004  # as much change along the line as noise alone is mistaken for
_EXACT = 0.001  # in ln Vs: a standard deviation of the difference between two solvers
# A pavement is `_SLAB` times as fast as the soil under it. It speeds all the waves up, and is too thin to be measured
# well, which leaves an error of `_UNDER_SLAB` in ln Vs.
_SLAB = 2.5
_UNDER_SLAB = 0.005
# Poisson's ratio moves Vs by about `_POISSON` at a given phase velocity. It is read from faint waves, which a fit that
# scatters by more than `_TRUSTED` may have mistaken.
_POISSON = 0.05
_TRUSTED = 0.04
# Below half the longest wavelength a profile rests on reflections. Ground that changes along the line by
# `_LATERAL_SCATTERING` scatters those, so that flat layers may fit better without the rock that sent them. Then ln Vs
# is uncertain by `_BEYOND_REACH`.
_LATERAL_SCATTERING = 0.015
_BEYOND_REACH = 0.5
# Even without scattering, those reflections are faint, and the prior's trend pulls ln Vs there by about this much.
_PRIOR_BIAS = 0.06
# The same is true below a rise of ln Vs by `_STEP`, at `_DEEP_STEP` of that depth or more: a reflection gives the
# step's depth far better than its size.
_STEP = 0.4
_DEEP_STEP = 0.25
# Phase velocity shows only a small part of the interfaces' relief. So once it is seen to change along the line at all,
# their ln depth is this uncertain.
_UNDULATION = 0.1


class Appraisal(NamedTuple):
    covariance: Floats  # of the ground's unknowns
    resolution: Floats  # of ln Vs
    resolved: tuple[float, float]  # between these depths, m
    lateral: float  # the standard deviation of ln phase velocity along the line


def _omissions(spectra: Spectra) -> Iterator[tuple[float, list[Bools]]]:
    """Each half of the spread, each band, and each source position, to be left out in turn.

    Each comes as its weight in the jackknife's variance, and a mask of frequencies × traces for each shot.
    """
    shapes = [shot.values.shape for shot in spectra.shots]
    nearer = [np.broadcast_to(np.arange(shape[1]) < shape[1] / 2, shape) for shape in shapes]
    yield 1 / 2, nearer
    yield 1 / 2, [~near for near in nearer]
    frequency = spectra.frequency.real
    for band in np.array_split(frequency, _BANDS):
        inside = np.isin(frequency, band)[:, None]
        yield 1 - 1 / _BANDS, [np.broadcast_to(inside, shape) for shape in shapes]
    if len(shapes) > 1:
        groups = np.array_split(np.arange(len(shapes)), min(len(shapes), _MOST_SHOT_GROUPS))
        for group in groups:
            yield 1 - 1 / len(groups), [np.full(shape, n in group) for n, shape in enumerate(shapes)]


def _misfit_without(fit: Fit, masks: list[Bools]) -> Quadratic:
    noise = [
        one._replace(variance=np.where(mask, _LEFT_OUT, 1) * one.variance)
        for one, mask in zip(fit.problem.noise, masks, strict=True)
    ]
    misfit = replace(fit.problem.misfit, noise=noise)
    return misfit.linearised(fit.state.m, misfit.predict(fit.state.m))


def _linear_solution(misfit: Quadratic, prior: Quadratic, size: int) -> tuple[Floats, Floats]:
    """The undamped step of the first `size` unknowns, and their covariance."""
    covariance = ModelSpacePosterior(misfit.hessian, prior.hessian).covariance()
    step = covariance @ (misfit.descent + prior.descent)
    return step[:size], covariance[:size, :size]


def _jackknife_errors(fit: Fit, misfit: Quadratic) -> Iterator[Floats]:
    """How the ground's unknowns move when each part of the records is left out, beyond what noise accounts for."""
    problem = fit.problem
    prior = problem.prior.linearised(fit.state.m)
    remaining, covariance = _linear_solution(misfit, prior, problem.size)  # the step that all the records still ask for
    metric = np.linalg.inv(covariance)
    for weight, masks in _omissions(problem.spectra):
        step, wider = _linear_solution(_misfit_without(fit, masks), prior, problem.size)
        step = step - remaining
        by_noise = np.sum(metric * (wider - covariance))
        excess = float(max(1 - by_noise / max(step @ metric @ step, 1e-300), 0))
        trusted = step / max(overshoot_of(step, problem.layers.longest_step), 1)
        yield np.sqrt(weight * excess) * trusted


def _lateral(fit: Fit) -> float:
    """Each frequency counts as far as its waves stand above the noise."""
    power = sum(np.sum(np.abs(match.predicted) ** 2, axis=1) for match in fit.matches)
    variance = np.mean(fit.problem.nuisance.lateral(fit.nuisance) ** 2, axis=1)
    return float(np.sqrt(np.average(variance, weights=power)))


def _distrust(value: float, half: float) -> float:
    """From 0 to 1. It is a half where `value` is `half`."""
    return float(value**2 / (value**2 + half**2))


def _below_step(ground: Materials, reach: float) -> Bools:
    """By layer, whether it lies below a deep step in Vs. `reach` is half the longest wavelength, m."""
    is_step = (np.diff(np.log(ground.vs), prepend=np.inf) > _STEP) & (ground.top > _DEEP_STEP * reach)
    return np.asarray(np.maximum.accumulate(is_step))


def _model_errors(fit: Fit, uneven: float, scattering: float, reach: float) -> list[Floats]:
    """Three independent errors of flat layers, each as one standard deviation of the ground's unknowns.

    `uneven` is the change of ln phase velocity along the line, and `scattering` is from 0 to 1.
    """
    everywhere, deep, relief = np.zeros((3, KINDS, fit.problem.layers.count))
    vs = fit.ground.vs
    is_paved = (np.maximum.accumulate(vs) > _SLAB * vs).any()
    of_poisson = _POISSON * _distrust(fit.scatter, _TRUSTED)
    everywhere[VS] = np.linalg.norm([uneven, of_poisson, _UNDER_SLAB if is_paved else _EXACT])
    beyond = np.clip(np.log2(centres(fit.ground.top) / reach) + 0.5, 0, 1)
    from_reflections = np.maximum(beyond, _below_step(fit.ground, reach))
    deep[VS] = np.maximum(_BEYOND_REACH * scattering * from_reflections, _PRIOR_BIAS * beyond)
    relief[THICKNESS] = _UNDULATION * max(scattering, _distrust(uneven, _LEVEL))
    return [everywhere.ravel(), deep.ravel(), relief.ravel()]


def appraised(fit: Fit, lowest: float, with_parts: bool = True) -> Appraisal:
    """`lowest` is the lowest frequency that the fit explains, Hz. `with_parts` adds the jackknife's errors."""
    problem = fit.problem
    size = problem.size
    count = problem.layers.count
    misfit = problem.misfit.linearised(fit.state.m, fit.matches)
    prior = problem.prior
    data_hessian = misfit.hessian.copy()
    data_hessian[:size, :size] += prior.ridges.linearised(fit.state.m[:size], 0.0).hessian
    precision = prior.with_nuisance(prior.ground.wide_precision(fit.state.m[:size]))

    lateral = _lateral(fit)
    uneven = np.sqrt(max(lateral**2 - _LEVEL**2, 0))
    scattering = _distrust(np.hypot(uneven, fit.scatter / 2), _LATERAL_SCATTERING)
    longest = 2 * np.pi / np.interp(lowest, problem.spectra.frequency.real, problem.wavenumber)
    furthest = max(shot.gather.offset.max() for shot in problem.spectra.shots)
    reach = min(longest, furthest) / 2  # a wave that is longer than the furthest offset has not yet formed

    of_noise = ModelSpacePosterior(_CAUTION * data_hessian, precision).covariance()[:size, :size]
    errors = list(_jackknife_errors(fit, misfit)) if with_parts else []
    errors += _model_errors(fit, uneven, scattering, reach)
    directions = np.column_stack([np.linalg.cholesky(of_noise), *errors])

    resolution = ModelSpacePosterior(data_hessian, precision).resolution()[:count, :count]
    top, bottom = resolved_range(fit.ground.top, resolution)
    bottom = float(min(bottom, reach if scattering > 0.5 else min(longest / 2, furthest)))
    return Appraisal(directions @ directions.T, resolution, (min(top, bottom), bottom), lateral)


def _by_damping(fit: Fit, ratio: float) -> Floats:
    """Layers × unknowns: what they add to a change of ln velocity at `ratio` times the fit's frequency."""
    layers = fit.problem.layers
    of_damping = layers.in_logarithms(fit.state.m[: layers.size]).T.reshape(KINDS, layers.count, -1)[DAMPING]
    return np.asarray(np.log(ratio) * dispersion_exponent(fit.ground.damping)[:, None] * of_damping)


def estimate_of(fit: Fit, appraisal: Appraisal, ratio: float) -> Estimate:
    """At `ratio` times the fit's frequency."""
    layers = fit.problem.layers
    mapping = layers.on_fixed_layers(fit.state.m[: layers.size]) + _by_damping(fit, ratio)
    reference = round(ratio * fit.problem.spectra.dominant, 9)
    return Estimate(
        LayeredModel(*fit.ground.at(ratio), reference_frequency=reference), mapping @ appraisal.covariance @ mapping.T
    )


def log_covariance(fit: Fit, appraisal: Appraisal, ratio: float) -> Floats:
    """Likewise, of the logarithms of Vs, Vp, density, thickness and damping."""
    layers = fit.problem.layers
    mapping = layers.in_logarithms(fit.state.m[: layers.size]).T
    mapping[: 2 * layers.count] += np.tile(_by_damping(fit, ratio), (2, 1))
    return np.asarray(mapping @ appraisal.covariance @ mapping.T)
