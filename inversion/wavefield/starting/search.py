"""The strata that fit best: from short stretches to the whole spread, and then through large changes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.arrays import Bools, Ints
from ....core.progress import Progress
from ..forward import Materials
from ..nuisance import COUPLING, GAIN, PLACE, TREND
from ..refining import Fit, Stage, ranked, surprises
from ..spectra import LEAST_FREQUENCIES, Spectra
from . import changes
from .library import starts, stretches_of
from .polarity import against_neighbours, against_prediction, say_turned, turned_over

_CORE, _CORE_COUNT = (0.3, 2.2), 14  # times the dominant frequency, and how many frequencies, for the first search
_WIDE, _WIDE_COUNT = (0.0, 2.5), 22  # the same for the changes
_LOW, _LOW_COUNT = (0.0, 0.6), 10
_STARTS, _ON_WHOLE_SPREAD, _CHANGED = 14, 6, 3  # how many grounds go on to each step
_GENERATIONS = 4
_BETTER = 10.0  # in surprise: a gain that earns another generation
_HOPELESS = 150.0  # the same, behind the best after a few steps: more steps would be wasted
_WARY = 0.25  # less than the last fit, so that a poor start does not keep itself poor
_TASK = "Searching for a start"


class Found(NamedTuple):
    spectra: Spectra  # the right way up
    strata: list[Fit]  # the best first
    calibration: Fit  # with the geophones' own gains and places


def _rows(spectra: Spectra, band: tuple[float, float], count: int) -> Ints:
    ratio = spectra.frequency.real / spectra.dominant
    inside = np.flatnonzero((ratio >= band[0]) & (ratio <= band[1]))
    inside = inside if inside.size >= LEAST_FREQUENCIES else np.arange(ratio.size)
    return np.unique(inside[np.linspace(0, inside.size - 1, count).round().astype(int)])


def _calibrated(fit: Fit) -> Spectra:
    """Its spectra without the geophones' own faults, which would hide the faint echoes of deep ground."""
    spectra, nuisance = fit.problem.spectra, fit.problem.nuisance
    values = fit.nuisance * np.isin(nuisance.kinds, (GAIN, TREND, PLACE, COUPLING))
    factors = (nuisance.factor(values, shot, fit.problem.wavenumber) for shot in spectra.shots)
    shots = (replace(shot, values=shot.values / factor) for shot, factor in zip(spectra.shots, factors, strict=True))
    return replace(spectra, shots=tuple(shots))


def _in_order(fit: Fit, grounds: Sequence[Materials]) -> Ints:
    """By how well they fit as they are, with the noise and nuisance of `fit`."""
    problem, misfits = fit.problem, np.zeros(len(grounds))
    responses = problem.response.of(grounds)
    for shot, noise in zip(problem.spectra.shots, problem.noise, strict=True):
        factor, observed = problem.nuisance.factor(fit.nuisance, shot, problem.wavenumber), noise.weight * shot.values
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
    low, found = spectra.at(_rows(spectra, _LOW, _LOW_COUNT)), []
    stage = Stage(low, low.response(fit.problem.response.point), whole=False, wary=0.0)
    for ground in changes.deep_layers(fit.ground, _wavelength(fit)):
        rough = stage.refined(*stage.unfitted(ground, [stretches_of(shot.column.size) for shot in low.shots]), 2)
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
            if not fit.converged and surprises([fit, pool[0]])[0] < _HOPELESS:
                fit = stage.continued(fit, 1)
            pool[:] = ranked([*pool, fit])
        progress(_TASK, 0.5 + 0.5 * (generation + 1) / _GENERATIONS)
        if surprises([before, pool[0]])[0] < _BETTER:
            break
    progress(_TASK, 1.0)
    return pool


def _on_whole_spread(core: Spectra, rough: Sequence[Fit]) -> tuple[list[Fit], list[Bools]]:
    """The fits, best first; and by shot, the traces that are reversed."""
    response, turned = rough[0].problem.response, against_neighbours(rough[0])
    choices = [turned, [np.zeros_like(wrong) for wrong in turned]] if np.concatenate(turned).any() else [turned]
    stages = [Stage(turned_over(core, which), response, whole=False, wary=0.0) for which in choices]
    firsts = [stage.refined(*stage.unfitted(rough[0].ground), 2) for stage in stages]
    n = int(np.argmin(surprises(firsts)))
    fits = ranked([firsts[n], *(stages[n].refined(*stages[n].unfitted(fit.ground), 2) for fit in rough[1:])])
    return fits, [before ^ now for before, now in zip(choices[n], against_prediction(fits[0]), strict=True)]


def core_of(spectra: Spectra) -> Spectra:
    """At a few of the strongest frequencies."""
    return spectra.at(_rows(spectra, _CORE, _CORE_COUNT))


def search(spectra: Spectra, point: bool, given: Materials | None, progress: Progress) -> Found:
    core = core_of(spectra)
    grounds = starts(core, point, _STARTS) + ([] if given is None else [given])
    progress(_TASK, 0.15)
    stage = Stage(core, core.response(point), whole=False, wary=0.0)
    stretches = [stretches_of(shot.column.size) for shot in core.shots]
    rough = ranked([stage.refined(*stage.unfitted(ground, stretches), 1) for ground in grounds])
    rough = ranked([stage.continued(fit, 1) for fit in rough[: _ON_WHOLE_SPREAD + 2]])
    progress(_TASK, 0.3)
    fits, turned = _on_whole_spread(core, rough[:_ON_WHOLE_SPREAD])
    say_turned(spectra, turned)
    spectra = turned_over(spectra, turned)
    wide = spectra.at(_rows(spectra, _WIDE, _WIDE_COUNT))
    calibration = Stage(wide, wide.response(point), whole=True, wary=0.0).fit(fits[0].ground, fits[0], 2)
    progress(_TASK, 0.5)
    stage = Stage(_calibrated(calibration), calibration.problem.response, whole=False, wary=_WARY)
    grounds = [calibration.ground, *(fit.ground for fit in fits[1:_CHANGED]), *([] if given is None else [given])]
    grounds += _from_long_waves(stage.spectra, calibration)
    pool = ranked([stage.fit(ground, None, 2) for ground in grounds])
    return Found(spectra, _evolved(stage, pool, progress), calibration)
