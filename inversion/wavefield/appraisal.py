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
from ..estimate import Estimate
from .layers import DAMPING, VS
from .refining import Fit
from .solve import Normal

_BANDS = 3
_MOST_SHOT_GROUPS = 5
_LEFT_OUT = 1e12  # times the variance of a value that is not to count
_LEVEL = 0.003  # as much change along the line as noise alone is mistaken for
_EXACT = 0.001  # in ln Vs: as closely as two solvers agree
# Poisson's ratio moves Vs by about this much at a given phase velocity. It is read from faint waves, which a fit that
# scatters by more than `_TRUSTED` may have mistaken.
_POISSON, _TRUSTED = 0.05, 0.04


class Part(NamedTuple):
    """The records without some of their values."""

    share: float  # of the variance of the whole, by the jackknife
    step: Floats  # of the ground's unknowns, when it alone is fitted
    excess: float  # the share of that step's size that noise does not account for


class Appraisal(NamedTuple):
    covariance: Floats  # of the ground's unknowns
    resolution: Floats  # of ln Vs
    lateral: float  # the standard deviation of ln phase velocity along the line


def _omissions(fit: Fit) -> Iterator[tuple[float, list[Bools]]]:
    """Each half of the spread, each band, and each source position: frequencies × traces for each shot."""
    spectra = fit.problem.spectra
    shapes, f = [shot.values.shape for shot in spectra.shots], spectra.frequency.real
    nearer = [np.broadcast_to(np.arange(shape[1]) < shape[1] / 2, shape) for shape in shapes]
    yield 1 / 2, nearer
    yield 1 / 2, [~near for near in nearer]
    for band in np.array_split(f, _BANDS):
        masks = [np.broadcast_to(np.isin(f, band)[:, None], shape) for shape in shapes]
        yield 1 - 1 / _BANDS, masks
    groups = np.array_split(np.arange(len(shapes)), min(len(shapes), _MOST_SHOT_GROUPS))
    for group in groups if len(groups) > 1 else ():
        yield 1 - 1 / len(groups), [np.full(shape, n in group) for n, shape in enumerate(shapes)]


def _parts(fit: Fit, whole: Normal) -> Iterator[Part]:
    problem, size = fit.problem, fit.problem.size
    precision, of_prior = problem.prior(fit.state.m)
    covariance = np.linalg.inv(whole.curvature + precision)
    settled = covariance @ (whole.gradient + of_prior)  # the step that the whole would still take
    metric = np.linalg.inv(covariance[:size, :size])
    for share, masks in _omissions(fit):
        noise = [
            one._replace(variance=np.where(mask, _LEFT_OUT, 1) * one.variance)
            for one, mask in zip(problem.noise, masks, strict=True)
        ]
        without = replace(problem, noise=noise)
        normal = without.normal(without.state(fit.state.m))
        wider = np.linalg.inv(normal.curvature + precision)
        step = (wider @ (normal.gradient + of_prior) - settled)[:size]
        expected = np.sum(metric * (wider - covariance)[:size, :size])
        excess = float(max(1 - expected / max(step @ metric @ step, 1e-300), 0))
        yield Part(share, step / max(problem.layers.overshoot(step), 1), excess)


def appraised(fit: Fit, with_parts: bool = True) -> Appraisal:
    problem, size, m = fit.problem, fit.problem.size, fit.state.m[: fit.problem.size]
    layers, normal = problem.layers, problem.normal(fit.state)
    precision = problem.precision(layers.wide_precision(m))
    covariance = np.linalg.inv(normal.curvature + precision)
    parts = list(_parts(fit, normal)) if with_parts else []
    field = problem.nuisance.lateral(fit.nuisance)
    lateral = float(np.sqrt(np.mean(field**2)))
    steps = [np.sqrt(part.share * part.excess) * part.step for part in parts]
    of_all = np.sqrt(max(lateral**2 - _LEVEL**2, 0) + (_POISSON / (1 + (_TRUSTED / fit.scatter) ** 2)) ** 2 + _EXACT**2)
    everywhere = np.repeat(np.arange(5) == VS, layers.count) * of_all
    directions = np.column_stack([np.linalg.cholesky(covariance[:size, :size]), everywhere, *steps])
    resolution = (covariance @ normal.curvature)[: layers.count, : layers.count]
    return Appraisal(directions @ directions.T, resolution, lateral)


def estimate_of(fit: Fit, appraisal: Appraisal, ratio: float) -> Estimate:
    """At `ratio` times the fit's frequency."""
    layers, m, ground = fit.problem.layers, fit.state.m[: fit.problem.size], fit.ground
    by_damping = layers.in_logarithms(m).T.reshape(5, layers.count, -1)[DAMPING]
    mapping = layers.on_fixed_layers(m) + np.log(ratio) * dispersion_exponent(ground.damping)[:, None] * by_damping
    return Estimate(LayeredModel(*ground.at(ratio)), mapping @ appraisal.covariance @ mapping.T)
