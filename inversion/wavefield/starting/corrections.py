"""Whether the survey was as stated: the place and depth of the sources, and the direction of the motion.

Flat layers are never quite true, and a free source can take up some of their error. So a correction is used only where
it raises the evidence clearly.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..forward import Materials
from ..refining import Fit, Stage, gains_by_position, ranked
from ..spectra import Spectra
from ..survey import Survey
from .scanning import best_depth, best_shifts

# The gain in −2 ln evidence, for each source position, that a correction must bring. Wrong offsets are common, and a
# buried source or another motion is rare.
_CLEAR_SHIFT = 6.0
_CLEAR = 60.0
LEAST_MOVE = 0.3  # m: about the size of a hammer's plate
ROUNDS = 2


class Setup(NamedTuple):
    """The corrections that a fit may make."""

    motion: str | None = None  # of all the shots, in place of their own
    movable: bool = False
    buried: bool = False

    @staticmethod
    def of(fit: Fit, stated: Spectra) -> "Setup":
        motion = fit.problem.spectra.shots[0].motion
        nuisance = fit.problem.nuisance
        return Setup(None if motion == stated.shots[0].motion else motion, nuisance.movable, nuisance.buried)


class Stages:
    """Makes the stage for each setup. Stages share their surveys, whose integrations are slow to make."""

    def __init__(self, point: bool, shortest: float) -> None:
        self._point = point
        self._shortest = shortest
        self._surveys: dict[tuple[str | None, bool], Survey] = {}

    def of(self, spectra: Spectra, setup: Setup, full_nuisance: bool = False, share: float = 0.0) -> Stage:
        if setup.motion:
            spectra = spectra.as_motion(setup.motion)
        key = (setup.motion, setup.movable)
        if key not in self._surveys:
            self._surveys[key] = Survey(spectra, self._point, self._shortest if setup.movable else None)
        return Stage(spectra, self._surveys[key], full_nuisance, share, setup.buried)


def _is_clear(corrected: Fit, plain: Fit) -> bool:
    return bool(gains_by_position(corrected, plain).mean() > _CLEAR)


def _is_clearly_shifted(corrected: Fit, plain: Fit) -> bool:
    """One wrong position is enough. The places of all are then estimated."""
    has_moved = np.abs(corrected.sources.shifts) > LEAST_MOVE
    return bool(np.any(has_moved & (gains_by_position(corrected, plain) > _CLEAR_SHIFT)))


def from_afresh(stage: Stage, grounds: Sequence[Materials]) -> list[Fit]:
    """The best first."""
    return ranked([stage.refined(*stage.unfitted(ground), ROUNDS) for ground in grounds])


def with_best_motion(
    stages: Stages, spectra: Spectra, pool: list[Fit], starts: dict[str, list[Materials]]
) -> list[Fit]:
    """The `pool` of fits as vertical motion, unless those of another motion from its own starts are clearly better."""
    best = pool
    for motion, grounds in starts.items():
        other = from_afresh(stages.of(spectra, Setup(motion)), grounds)
        if _is_clear(other[0], best[0]):
            best = other
    return best


def shifted(stage: Stage, fit: Fit) -> Fit:
    """Again, with each source starting at the place that suits its ground best."""
    return stage.refined(*stage.unfitted(fit.ground, best_shifts(stage, fit)), ROUNDS)


def with_needed_corrections(stages: Stages, spectra: Spectra, free: Fit, calibration: Fit, stated: Fit) -> Fit:
    """The fit with only those corrections of the sources that are clearly needed.

    Args:
        free: the best fit whose sources may shift.
        calibration: an earlier such fit, with every kind of nuisance.
        stated: the best fit with the sources as stated.
    """
    setup = Setup.of(free, spectra)
    stage = stages.of(spectra, setup, full_nuisance=True)
    best = ranked([calibration, stage.refined(*stage.carried(free.ground, calibration, free.sources), ROUNDS)])[0]
    if any(shot.motion != "y" for shot in best.problem.spectra.shots):
        deep = stages.of(spectra, setup._replace(buried=True), full_nuisance=True)
        sources = best.sources._replace(depth=best_depth(best))
        buried = deep.refined(*deep.carried(best.ground, best, sources), 1)
        if buried.sources.depth > LEAST_MOVE:
            buried = deep.continued(buried, ROUNDS)
        if buried.sources.depth > LEAST_MOVE and _is_clear(buried, best):
            best = buried
    fixed = stages.of(spectra, Setup.of(best, spectra)._replace(movable=False), full_nuisance=True)
    plain = fixed.fit(best.ground, best, ROUNDS)
    if _is_clearly_shifted(best, plain):
        plain = ranked([fixed.continued(plain, ROUNDS), fixed.fit(stated.ground, best, ROUNDS + 1)])[0]
    return best if _is_clearly_shifted(best, plain) else plain
