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
from ..estimate import Estimate
from ..resolution import resolved_range
from .forward import Materials
from .layers import DAMPING, THICKNESS
from .refining import Fit
from .solve import Normal

_BANDS = 3
_MOST_SHOT_GROUPS = 5
_LEFT_OUT = 1e12  # times the variance of a value that is not to count
# The weights are cautious: they have a floor, and allow for errors that the other terms here count again. With the
# records counted this many times, nine in ten intervals hold on simulated flat sites.
_CAUTION = 2.5
_LEVEL = 0.004  # as much change along the line as noise alone is mistaken for
_EXACT = 0.0005  # in ln Vs: as closely as two solvers agree
# Poisson's ratio moves Vs by about this much at a given phase velocity. It is read from faint waves, which a fit that
# scatters by more than `_TRUSTED` may have mistaken.
_POISSON, _TRUSTED = 0.05, 0.04
# Below half the longest wavelength a profile rests on echoes. Ground that changes along the line by `_SCRAMBLING`
# scrambles those, so that flat layers may fit better without the rock that sent them. Then ln Vs is this uncertain.
_BEYOND_REACH, _SCRAMBLING = 0.5, 0.015
# The same holds below a rise of ln Vs by this much, at this share of that depth or more: an echo gives the step's depth
# far better than its size.
_STEP, _DEEP_STEP = 0.4, 0.25
# Phase velocity shows only a small part of the interfaces' relief. So once it is seen to change along the line at all,
# their ln depth is this uncertain.
_UNDULATION = 0.1


class Part(NamedTuple):
    """The records without some of their values."""

    share: float  # of the variance of the whole, by the jackknife
    step: Floats  # of the ground's unknowns, when it alone is fitted
    excess: float  # the share of that step's size that noise does not account for


class Appraisal(NamedTuple):
    covariance: Floats  # of the ground's unknowns
    resolution: Floats  # of ln Vs
    resolved: tuple[float, float]  # between these depths, m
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


def _lateral(fit: Fit) -> float:
    """Each frequency counts as far as its waves stand above the noise."""
    problem = fit.problem
    shown = sum(np.sum(np.abs(match.predicted) ** 2, axis=1) for match in fit.state.matches)
    return float(np.sqrt(np.average(np.mean(problem.nuisance.lateral(fit.nuisance) ** 2, axis=1), weights=shown)))


def _distrust(value: float, half: float) -> float:
    """From 0 to 1."""
    return float(value**2 / (value**2 + half**2))


def _from_echoes(ground: Materials, reach: float) -> Floats:
    """By layer, from 0 to 1: how far its Vs rests on them. `reach` is half the longest wavelength, m."""
    is_step = (np.diff(np.log(ground.vs), prepend=np.inf) > _STEP) & (ground.top > _DEEP_STEP * reach)
    return np.asarray(np.clip(np.log2(centres(ground.top) / reach) + 0.5, np.maximum.accumulate(is_step), 1))


def appraised(fit: Fit, lowest: float, with_parts: bool = True) -> Appraisal:
    """`lowest` is the lowest frequency that the fit explains, Hz."""
    problem, size, m = fit.problem, fit.problem.size, fit.state.m[: fit.problem.size]
    layers, normal = problem.layers, problem.normal(fit.state)
    precision = problem.precision(layers.wide_precision(m))
    covariance = np.linalg.inv(normal.curvature + precision)
    parts = list(_parts(fit, normal)) if with_parts else []
    lateral = _lateral(fit)
    uneven, tops = np.sqrt(max(lateral**2 - _LEVEL**2, 0)), fit.ground.top
    reach = np.pi / np.interp(lowest, problem.spectra.frequency.real, problem.wavenumber)
    scrambled = _distrust(np.hypot(uneven, fit.scatter / 2), _SCRAMBLING)
    everywhere = np.full(tops.size, np.linalg.norm([uneven, _POISSON * _distrust(fit.scatter, _TRUSTED), _EXACT]))
    deep = _BEYOND_REACH * scrambled * _from_echoes(fit.ground, reach)
    relief = _UNDULATION * max(scrambled, _distrust(uneven, _LEVEL))
    steps = [np.sqrt(part.share * part.excess) * part.step for part in parts]
    steps += [np.pad(of_vs, (0, size - tops.size)) for of_vs in (everywhere, deep)]
    steps.append(np.repeat(np.arange(5) == THICKNESS, tops.size) * relief)
    of_noise = np.linalg.inv(_CAUTION * normal.curvature + precision)[:size, :size]
    directions = np.column_stack([np.linalg.cholesky(of_noise), *steps])
    resolution = (covariance @ normal.curvature)[: layers.count, : layers.count]
    top, bottom = resolved_range(tops, resolution)
    bottom = float(min(bottom, reach)) if scrambled > 0.5 else bottom
    return Appraisal(directions @ directions.T, resolution, (min(top, bottom), bottom), lateral)


def _by_damping(fit: Fit, ratio: float) -> Floats:
    """Layers × unknowns: what they add to a change of ln velocity at `ratio` times the fit's frequency."""
    layers = fit.problem.layers
    of_damping = layers.in_logarithms(fit.state.m[: fit.problem.size]).T.reshape(5, layers.count, -1)[DAMPING]
    return np.asarray(np.log(ratio) * dispersion_exponent(fit.ground.damping)[:, None] * of_damping)


def estimate_of(fit: Fit, appraisal: Appraisal, ratio: float) -> Estimate:
    """At `ratio` times the fit's frequency."""
    mapping = fit.problem.layers.on_fixed_layers(fit.state.m[: fit.problem.size]) + _by_damping(fit, ratio)
    return Estimate(LayeredModel(*fit.ground.at(ratio)), mapping @ appraisal.covariance @ mapping.T)


def log_covariance(fit: Fit, appraisal: Appraisal, ratio: float) -> Floats:
    """Likewise, of the logarithms of Vs, Vp, density, thickness and damping."""
    mapping, layers = fit.problem.layers.in_logarithms(fit.state.m[: fit.problem.size]).T, fit.problem.layers.count
    mapping[: 2 * layers] += np.tile(_by_damping(fit, ratio), (2, 1))
    return np.asarray(mapping @ appraisal.covariance @ mapping.T)
