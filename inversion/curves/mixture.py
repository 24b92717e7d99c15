"""The picks fitted again under each part of the prior's mixture, and how probable each part then is.

The parts are soil alone, soil under a pavement, and soil on rock that starts at each interface in turn.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from .. import rock
from .appraisal import noise_scale
from .fitting import Fit
from .guide import reach_of
from .solve import Problem
from .start import centres
from .station import Station
from .trend import resonant_depth

# A pavement is given no more than this probability. Any flat curve would seem to favour one, but only because the
# prior expects soil to be slower near the surface.
_PAVED = 0.15
# A slab is far thinner than any layer. The first layer stands in for it, with the same stiffness along the surface.
_SLAB_VS, _SLAB_THICKNESS = 1800.0, 0.2  # m/s, m
_HARDEST_SLAB = 2500.0  # m/s
_RULED_OUT = 12.0  # in −2 ln probability, behind the best
_PATIENCE = 2  # depths in a row that are ruled out, before no shallower one is tried
_NEGLIGIBLE = 0.004
_TOLERANCE = 0.5
_DEEP_STEP = 0.14  # in ln depth, between the interfaces that only a station's data reach


class Part(NamedTuple):
    fit: Fit
    probability: float
    rock_depth: float = np.inf  # m
    is_paved: bool = False


def deepened(fit: Fit, station: Station) -> Fit:
    """The same picks on layers that go as deep as the station's data may come from."""
    curve = fit.problem.data.curve
    shallow = fit.problem.parameters
    kept = shallow.tops[shallow.tops <= max(reach_of(curve), shallow.fixed_tops.max(), shallow.tops[1])]
    bottom = max(resonant_depth(curve, station.lowest), shallow.tops[-1])
    tops = np.union1d(kept, np.geomspace(kept[-1], bottom, int(np.log(bottom / kept[-1]) / _DEEP_STEP) + 2))
    parameters = shallow.on_layers(tops)
    m = shallow.carried(fit.solution.m, parameters)
    new = np.flatnonzero(centres(tops) > centres(shallow.tops)[-1])
    m[new] = np.maximum(m[new], parameters.mean[new])
    problem = replace(Problem.of(parameters, fit.problem.data), prior=parameters.covariance(m))
    return Fit(problem, problem.solve(m, _TOLERANCE)).after(fit.solution.iterations)


def _solved(problem: Problem, m: Floats) -> Fit:
    return Fit(problem, problem.solve(m, _TOLERANCE))


def _with_rock(soil: Problem, m: Floats, stiff: rock.Rock) -> Fit:
    """`m` is a fit of the soil."""
    mean, prior, start = soil.parameters.with_rock(soil.mean, soil.prior, m, stiff)
    return _solved(replace(soil, mean=mean, prior=prior), start)


def _soil_problem(fit: Fit, station: Station | None) -> Problem:
    """With the wide prior of the fit's appraisal."""
    return replace(fit.problem.fitting(fit.problem.data.beside(station)), prior=fit.solution.prior)


def _weighed(fit: Fit, station: Station | None) -> list[Part]:
    """Soil alone, then rock from the deepest up, and then a pavement."""
    soil = _soil_problem(fit, station)
    m = fit.solution.m
    if not soil.parameters.is_mixture:
        return [Part(_solved(soil, m), 1.0)]
    tops = soil.parameters.tops
    vs = fit.model.vs
    odds = rock.chances(tops, vs)
    slab = min(_SLAB_VS * np.sqrt(_SLAB_THICKNESS / tops[1]), _HARDEST_SLAB)
    scale = noise_scale(fit)
    reach = reach_of(soil.data.curve)
    fits = [_solved(soil, m)]
    depths = [np.inf]
    scores = [fits[0].minus_2_ln_evidence / scale]
    for layer in np.flatnonzero(odds)[::-1].tolist():
        fits.append(_with_rock(soil, m, rock.under(tops, vs, layer)))
        depths.append(tops[layer])
        scores.append(fits[-1].minus_2_ln_evidence / scale - 2 * np.log(odds[layer]))
        if tops[layer] < reach and min(scores[-_PATIENCE:]) > min(scores) + _RULED_OUT:
            break
    weights = np.exp((min(scores) - np.array(scores)) / 2)
    paved = _with_rock(soil, m, rock.Rock.of_vs(tops, slice(1), slab))
    if_paved = _PAVED * np.exp(min(min(scores) - paved.minus_2_ln_evidence / scale, 0) / 2)
    unpaved = map(Part, fits, ((1 - if_paved) * weights / weights.sum()).tolist(), depths)
    return [*unpaved, Part(paved, float(if_paved), is_paved=True)]


def _shown(parts: Sequence[Part], seen: float) -> Part:
    """That with the median depth of rock, if this lies within the depth that is `seen`, m. Otherwise the first."""
    by_depth = sorted(parts, key=lambda part: part.rock_depth)
    median = by_depth[int(np.searchsorted(np.cumsum([part.probability for part in by_depth]), 0.5))]
    return median if median.rock_depth < seen else parts[0]


def parts_of(fits: Sequence[Fit], station: Station | None) -> list[Part]:
    """The posterior, with the part to show as the profile first.

    `fits` are the best fit of soil and its rivals. They share the probability of soil alone equally, since their
    evidence is too rough to weigh them by.
    """
    alone, *others = _weighed(fits[0], station)
    if station:
        fits = [alone.fit, *(_solved(_soil_problem(fit, station), fit.solution.m) for fit in fits[1:])]
    parts = [*(Part(fit, alone.probability / len(fits)) for fit in fits), *others]
    shown = _shown(parts, np.inf if station else reach_of(alone.fit.problem.data.curve))
    first = shown if shown.fit is fits[0] else shown._replace(fit=shown.fit.after(fits[0].solution.iterations))
    return [first, *(part for part in parts if part is not shown and part.probability > _NEGLIGIBLE)]
