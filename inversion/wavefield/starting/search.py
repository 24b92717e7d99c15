"""The strata that fit best: from short stretches to the whole spread, and then through large changes."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.arrays import Ints
from ....core.progress import Progress
from ..forward import Materials
from ..nuisance import COUPLING, GAIN, PLACE, TREND
from ..refining import Fit, Stage, ranked, surprises
from ..spectra import LEAST_FREQUENCIES, Spectra
from . import changes
from .library import starts, stretches_of
from .polarity import upright

_CORE, _CORE_COUNT = (0.3, 2.2), 14  # times the dominant frequency, and how many frequencies, for the first search
_WIDE, _WIDE_COUNT = (0.0, 2.5), 22  # the same for the changes
_STARTS, _ON_WHOLE_SPREAD, _CHANGED = 9, 4, 3  # how many grounds go on to each step
_GENERATIONS = 4
_BETTER = 10.0  # in surprise: a gain that earns another generation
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


def _changed(pool: list[Fit]) -> Iterator[tuple[Fit, Materials]]:
    """The likeliest few of each kind of change, always to whichever fit heads the pool by then."""
    for change, count in changes.KINDS:
        best = pool[0]
        spectra = best.problem.spectra
        wavelength = 2 * np.pi / np.interp(spectra.dominant, spectra.frequency.real, best.problem.wavenumber)
        if grounds := change(best.ground, float(wavelength)):
            yield from ((best, grounds[n]) for n in _in_order(best, grounds)[:count])


def _evolved(stage: Stage, pool: list[Fit], progress: Progress) -> list[Fit]:
    for generation in range(_GENERATIONS):
        before = pool[0]
        for parent, ground in _changed(pool):
            new = stage.fit(ground, parent, 2)
            if os.environ.get("T"): print("%7.1f"%(surprises([new,pool[0]])@[1,-1]),round(new.scatter,4),ground.vs.round(),ground.top.round(1),'->',new.ground.vs.round(),new.ground.top.round(1),(new.ground.vp/new.ground.vs).round(1))
            pool[:] = ranked([*pool, new])
        progress(_TASK, 0.5 + 0.5 * (generation + 1) / _GENERATIONS)
        if surprises([before, pool[0]])[0] < _BETTER:
            break
    progress(_TASK, 1.0)
    return pool


def search(spectra: Spectra, point: bool, given: Materials | None, progress: Progress) -> Found:
    rows = _rows(spectra, _CORE, _CORE_COUNT)
    stage, stretches = Stage(spectra.at(rows), point, False, False), [stretches_of(s.column.size) for s in spectra.shots]
    grounds = starts(stage.spectra, point, _STARTS) + ([] if given is None else [given])
    progress(_TASK, 0.15)
    fits = ranked([stage.refined(*stage.unfitted(ground, stretches), 2) for ground in grounds])
    progress(_TASK, 0.3)
    spectra = upright(spectra, fits[0])
    stage = Stage(spectra.at(rows), point, False, False)
    fits = ranked([stage.refined(*stage.unfitted(fit.ground), 3) for fit in fits[:_ON_WHOLE_SPREAD]])
    wide = spectra.at(_rows(spectra, _WIDE, _WIDE_COUNT))
    calibration = Stage(wide, point, True, False).fit(fits[0].ground, fits[0], 2)
    progress(_TASK, 0.5)
    stage = Stage(_calibrated(calibration), point, False, float(os.environ.get("W", 0.25)))
    grounds = [calibration.ground, *(fit.ground for fit in fits[1:_CHANGED])]
    return Found(spectra, _evolved(stage, ranked([stage.fit(ground, None, 2) for ground in grounds]), progress), calibration)
