"""The strata that fit best: from short stretches to the whole spread, and then through large changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.arrays import Bools, Ints
from ....core.progress import Progress
from ..forward import Materials
from ..nuisance import COUPLING, GAIN, PLACE, TREND
from ..refining import Fit, Stage, ranked, two_ln_bayes_factors
from ..spectra import LEAST_FREQUENCIES, Spectra
from . import changes
from .library import starts, stretches_of
from .polarity import against_neighbours, against_prediction, say_turned, turned_over


class _Band(NamedTuple):
    low: float  # times the dominant frequency
    high: float
    frequencies: int


_CORE = _Band(0.3, 2.2, frequencies=14)  # for the first search
_WIDE = _Band(0.0, 2.5, frequencies=22)  # for the changes
_LOW = _Band(0.0, 0.6, frequencies=10)
# How many grounds go on to each step.
_STARTS = 14
_ON_WHOLE_SPREAD = 6
_CHANGED = 3
_GENERATIONS = 4
_BETTER = 10.0  # in −2 ln evidence: a gain that earns another generation
_HOPELESS = 150.0  # the same, behind the best after a few steps: more steps would be wasted
_INFLATION_SHARE = 0.25  # less than in the last fit, so that a poor start does not keep itself poor
_TASK = "Searching for a start"


class Found(NamedTuple):
    spectra: Spectra  # the right way up
    strata: list[Fit]  # the best first
    calibration: Fit  # with the geophones' own gains and places


def _within(spectra: Spectra, band: _Band) -> Spectra:
    ratio = spectra.frequency.real / spectra.dominant
    inside = np.flatnonzero((ratio >= band.low) & (ratio <= band.high))
    if inside.size < LEAST_FREQUENCIES:
        inside = np.arange(ratio.size)
    evenly = np.linspace(0, inside.size - 1, band.frequencies).round().astype(int)
    return spectra.at(np.unique(inside[evenly]))


def _calibrated(fit: Fit) -> Spectra:
    """Its spectra without the geophones' own faults, which would hide the faint reflections from deep ground."""
    spectra = fit.problem.spectra
    nuisance = fit.problem.nuisance
    values = np.where(np.isin(nuisance.kinds, (GAIN, TREND, PLACE, COUPLING)), fit.nuisance, 0.0)
    factors = (nuisance.factor(values, shot, fit.problem.wavenumber) for shot in spectra.shots)
    shots = (replace(shot, values=shot.values / factor) for shot, factor in zip(spectra.shots, factors, strict=True))
    return replace(spectra, shots=tuple(shots))


def _in_order(fit: Fit, grounds: Sequence[Materials]) -> Ints:
    """By how well they fit as they are, with the noise and nuisance of `fit`."""
    problem = fit.problem
    misfits = np.zeros(len(grounds))
    responses = problem.response.of(grounds)
    for shot, noise in zip(problem.spectra.shots, problem.noise, strict=True):
        factor = problem.nuisance.factor(fit.nuisance, shot, problem.wavenumber)
        observed = noise.weight * shot.values
        unit = responses[:, :, shot.column] * (noise.weight * factor)
        explained = np.abs(np.sum(unit.conj() * observed, axis=2)) ** 2 / np.sum(np.abs(unit) ** 2, axis=2)
        misfits += np.log(np.sum(np.abs(observed) ** 2, axis=1) - explained + 1e-9).sum(axis=1)
    return np.argsort(misfits)


def _wavelength(fit: Fit) -> float:
    """At the dominant frequency, m."""
    spectra = fit.problem.spectra
    return float(2 * np.pi / np.interp(spectra.dominant, spectra.frequency.real, fit.problem.wavenumber))


def _from_long_waves(spectra: Spectra, fit: Fit) -> list[Materials]:
    """Deep ground as the lowest frequencies alone would have it, since they skip fewer cycles."""
    low = _within(spectra, _LOW)
    stage = Stage(low, low.response(fit.problem.response.point))
    stretches = [stretches_of(shot.column.size) for shot in low.shots]
    found = []
    for ground in changes.deep_layers(fit.ground, _wavelength(fit)):
        rough = stage.refined(*stage.unfitted(ground, stretches), 2)
        found.append(stage.refined(*stage.unfitted(rough.ground), 3).ground)
    return found


def _changed(pool: list[Fit]) -> Iterator[tuple[Fit, Materials]]:
    """The likeliest few of each kind of change, always to whichever fit heads the pool by then."""
    for change, count in changes.KINDS:
        best = pool[0]
        if grounds := change(best.ground, _wavelength(best)):
            yield from ((best, grounds[n]) for n in _in_order(best, grounds)[:count])


def _evolved(stage: Stage, pool: list[Fit], progress: Progress) -> list[Fit]:
    for generation in range(_GENERATIONS):
        before = pool[0]
        for parent, ground in _changed(pool):
            fit = stage.fit(ground, parent, 1)
            if not fit.converged and two_ln_bayes_factors([fit, pool[0]])[0] < _HOPELESS:
                fit = stage.continued(fit, 1)
            pool[:] = ranked([*pool, fit])
        progress(_TASK, 0.5 + 0.5 * (generation + 1) / _GENERATIONS)
        if two_ln_bayes_factors([before, pool[0]])[0] < _BETTER:
            break
    progress(_TASK, 1.0)
    return pool


def _on_whole_spread(core: Spectra, rough: Sequence[Fit]) -> tuple[list[Fit], list[Bools]]:
    """The fits, best first; and by shot, the traces that are reversed."""
    response = rough[0].problem.response
    turned = against_neighbours(rough[0])
    choices = [turned]
    if np.concatenate(turned).any():
        choices.append([np.zeros_like(wrong) for wrong in turned])
    stages = [Stage(turned_over(core, which), response) for which in choices]
    firsts = [stage.refined(*stage.unfitted(rough[0].ground), 2) for stage in stages]
    n = int(np.argmin(two_ln_bayes_factors(firsts)))
    fits = ranked([firsts[n], *(stages[n].refined(*stages[n].unfitted(fit.ground), 2) for fit in rough[1:])])
    return fits, [before ^ now for before, now in zip(choices[n], against_prediction(fits[0]), strict=True)]


def core_of(spectra: Spectra) -> Spectra:
    """At a few of the strongest frequencies."""
    return _within(spectra, _CORE)


def search(spectra: Spectra, point: bool, given: Materials | None, progress: Progress) -> Found:
    core = core_of(spectra)
    own = [] if given is None else [given]
    grounds = starts(core, point, _STARTS) + own
    progress(_TASK, 0.15)
    stage = Stage(core, core.response(point))
    stretches = [stretches_of(shot.column.size) for shot in core.shots]
    rough = ranked([stage.refined(*stage.unfitted(ground, stretches), 1) for ground in grounds])
    rough = ranked([stage.continued(fit, 1) for fit in rough[: _ON_WHOLE_SPREAD + 2]])
    progress(_TASK, 0.3)
    fits, turned = _on_whole_spread(core, rough[:_ON_WHOLE_SPREAD])
    say_turned(spectra, turned)
    spectra = turned_over(spectra, turned)
    wide = _within(spectra, _WIDE)
    calibration = Stage(wide, wide.response(point), full_nuisance=True).fit(fits[0].ground, fits[0], 2)
    progress(_TASK, 0.5)
    stage = Stage(_calibrated(calibration), calibration.problem.response, inflation_share=_INFLATION_SHARE)
    grounds = [calibration.ground, *(fit.ground for fit in fits[1:_CHANGED]), *own]
    grounds += _from_long_waves(stage.spectra, calibration)
    pool = ranked([stage.fit(ground, None, 2) for ground in grounds])
    return Found(spectra, _evolved(stage, pool, progress), calibration)
