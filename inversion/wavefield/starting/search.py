"""The strata that fit best: from the ridges to the waveforms, and then through corrections and large changes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.progress import Progress
from ....records import Curve
from ..forward import Materials
from ..nuisance import COUPLING, GAIN, PLACE, TREND
from ..refining import Fit, Stage, distinct, ranked, two_ln_bayes_factors
from ..spectra import LEAST_FREQUENCIES, Spectra
from ..survey import Freedom
from . import changes
from .corrections import ROUNDS, Setup, Stages, from_afresh, shifted, with_best_motion, with_needed_corrections
from .from_ridges import from_picks, from_ridges, on_ridges
from .library import soft_over_stiff
from .polarity import against_prediction, say_turned, turned_over
from .scanning import best_of, in_order

_HIGHEST = 2.5  # times the dominant frequency
_FREQUENCIES = 18
_SHIFTED = 5
_KEPT = 3  # fits that go on from each step
_GENERATIONS = 4
_BETTER = 10.0  # in −2 ln evidence: a gain that earns another generation
_HOPELESS = 150.0  # the same, behind the best after a few steps: more steps would be wasted
_INFLATION_SHARE = 0.25  # for the changes: less than in the last fit, so that a poor start does not keep itself poor
_TASK = "Searching for a start"


class Found(NamedTuple):
    stage: Stage  # for the last fit: at all frequencies, with the corrections that the search found
    strata: list[Fit]  # the best first
    calibration: Fit  # with the geophones' own gains and places


def _thinned(spectra: Spectra) -> Spectra:
    count = max(int(np.sum(spectra.frequency.real <= _HIGHEST * spectra.dominant)), LEAST_FREQUENCIES)
    return spectra.at(np.unique(np.linspace(0, count - 1, _FREQUENCIES).round().astype(int)))


def _calibrated(spectra: Spectra, fit: Fit) -> Spectra:
    """Without the geophones' own faults, which would hide the faint reflections from deep ground."""
    nuisance = fit.problem.nuisance
    values = np.where(np.isin(nuisance.kinds, (GAIN, TREND, PLACE, COUPLING)), fit.nuisance, 0.0)
    factors = (nuisance.factor(values, shot, fit.problem.wavenumber) for shot in spectra.shots)
    shots = (replace(shot, values=shot.values / factor) for shot, factor in zip(spectra.shots, factors, strict=True))
    return replace(spectra, shots=tuple(shots))


def _evolved(stage: Stage, pool: list[Fit]) -> list[Fit]:
    """The likeliest few of each kind of change are fitted, always to whichever fit heads the pool by then."""
    for _ in range(_GENERATIONS):
        before = pool[0]
        for change, count in changes.KINDS:
            parent = pool[0]
            grounds = change(parent.ground, parent.wavelength)
            for ground in in_order(parent, grounds)[:count] if grounds else []:
                fit = stage.fit(ground, parent, 1)
                if not fit.converged and two_ln_bayes_factors([fit, pool[0]])[0] < _HOPELESS:
                    fit = stage.continued(fit, 1)
                pool = ranked([*pool, fit])
        if two_ln_bayes_factors([before, pool[0]])[0] < _BETTER:
            break
    return pool


def _as_stated(stages: Stages, spectra: Spectra, grounds: list[Materials], numberings: Sequence[Curve]) -> list[Fit]:
    """With the sources as stated, the best first. Records that do not state their motion are tried with each."""
    stage = stages.of(spectra, Setup())
    steps = []
    for kind in soft_over_stiff(spectra.ridges[0]):
        steps += [on_ridges(kind[0], spectra.ridges), best_of(stage, kind)]
    pool = from_afresh(stage, [*grounds, *steps])
    if any(shot.gather.component for shot in spectra.shots):
        return pool
    as_love = from_picks(numberings[0].of_wave("love"), spectra.as_motion("y").ridges)[:1] if numberings else []
    starts = {"x": [fit.ground for fit in pool[:2]], "y": [pool[0].ground, *as_love]}
    return with_best_motion(stages, spectra, pool, starts)


def search(
    spectra: Spectra, point: bool, numberings: Sequence[Curve], given: Sequence[Materials], progress: Progress
) -> Found:
    """`numberings` are the picks of mode 0 under each plausible numbering, and `given` are further starts."""
    grounds = [*from_ridges(spectra.ridges, numberings), *given]
    progress(_TASK, 0.1)
    slowest = min(ridges.slowest for ridges in spectra.ridges)
    stages = Stages(point, slowest)
    thinned = _thinned(spectra)
    stated = _as_stated(stages, thinned, grounds, numberings)
    setup = Setup.of(stated[0], spectra)._replace(freedom=Freedom("each"))
    stage = stages.of(thinned, setup)
    pool = ranked([stage.fit(stated[0].ground, stated[0], 1), *(shifted(stage, fit) for fit in stated[:_SHIFTED])])
    pool = ranked([stage.continued(fit, ROUNDS) for fit in pool[:_KEPT]])
    progress(_TASK, 0.4)
    turned = against_prediction(pool[0])
    say_turned(spectra, turned)
    spectra = turned_over(spectra, turned)
    thinned = _thinned(spectra)
    calibration = stages.of(thinned, setup, full_nuisance=True).fit(pool[0].ground, pool[0], ROUNDS)
    calibrated = _calibrated(thinned, calibration)
    stage = stages.of(calibrated, setup, share=_INFLATION_SHARE)
    pool = _evolved(
        stage,
        ranked(
            [stage.refined(*stage.carried(fit.ground, None, fit.sources), ROUNDS) for fit in [calibration, *pool[1:]]]
        ),
    )
    progress(_TASK, 0.8)
    best = with_needed_corrections(stages, thinned, pool[0], calibration, stated[0])
    setup = Setup.of(best, spectra)
    stage = stages.of(_calibrated(thinned, best), setup, share=_INFLATION_SHARE)
    pool = ranked(
        [stage.refined(*stage.carried(fit.ground, None, best.sources), ROUNDS) for fit in [best, *distinct(pool)[1:]]]
    )
    if setup.freedom.buried:
        pool = _evolved(stage, pool)
    progress(_TASK, 1.0)
    return Found(stages.of(spectra, setup, full_nuisance=True, share=1.0), pool, best)
