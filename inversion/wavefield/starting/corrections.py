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
from ..survey import Freedom, Survey
from .scanning import best_depth, best_shifts

# The gain in −2 ln evidence, for each source position, that a correction must bring. Wrong offsets are common, and a
# buried source or another motion is rare.
_CLEAR_SHIFT = 6.0
_CLEAR = 60.0
_OTHER_GAUGES = np.array([0.5, 2, 3, 4, 5, 8, 10])  # in spacings
LEAST_MOVE = 0.3  # m: about the size of a hammer's plate
ROUNDS = 2
_PROMISING = 8


class Setup(NamedTuple):
    """The corrections that a fit may make."""

    motion: str | None = None  # of all the shots, in place of their own
    freedom: Freedom = Freedom()
    gauge: float = 0.0  # m, if that motion is a fibre's strain

    @staticmethod
    def of(fit: Fit, stated: Spectra) -> "Setup":
        motion = fit.problem.spectra.shots[0].motion
        freedom = fit.problem.nuisance.freedom
        return (
            Setup(None, freedom)
            if motion == stated.shots[0].motion
            else Setup(motion, freedom, fit.problem.spectra.gauge)
        )


class Stages:
    """Makes the stage for each setup. Stages share their surveys, whose integrations are slow to make."""

    def __init__(self, point: bool, slowest: float) -> None:
        """`slowest` is the velocity of the slowest waves, m/s."""
        self._point = point
        self._slowest = slowest
        self._surveys: dict[tuple[str | None, float, float | None], Survey] = {}

    def of(self, spectra: Spectra, setup: Setup, full_nuisance: bool = False, share: float = 0.0) -> Stage:
        if setup.motion:
            spectra = spectra.as_motion(setup.motion, setup.gauge)
        shortest = None if setup.freedom.shifts == "none" else self._slowest / spectra.frequency.real.max()
        key = (setup.motion, setup.gauge, shortest)
        if key not in self._surveys:
            self._surveys[key] = Survey(spectra, self._point, shortest)
        return Stage(spectra, self._surveys[key], full_nuisance, share, setup.freedom)


def _is_clear(corrected: Fit, plain: Fit) -> bool:
    return bool(gains_by_position(corrected, plain).mean() > _CLEAR)


def _is_clearly_shifted(corrected: Fit, plain: Fit, clear: float) -> bool:
    """One wrong position is enough. The places of all are then estimated."""
    has_moved = np.abs(corrected.sources.shifts - plain.sources.shifts) > LEAST_MOVE
    return bool(np.any(has_moved & (gains_by_position(corrected, plain) > clear)))


def from_afresh(stage: Stage, grounds: Sequence[Materials]) -> list[Fit]:
    """The best first. Only the more promising of them go on after a first round."""
    begun = ranked([stage.refined(*stage.unfitted(ground), 1) for ground in grounds])
    return ranked([stage.continued(fit, ROUNDS - 1) for fit in begun[:_PROMISING]])


def _as_fibre_if_clear(stages: Stages, spectra: Spectra, best: list[Fit], vertical: list[Fit]) -> list[Fit]:
    """Strain over one spacing is tried first. Only if that clearly beats vertical motion are other gauges tried."""
    spacing = float(np.median(np.diff(np.unique(spectra.along))))
    grounds = [fit.ground for fit in (vertical[:2] if best is vertical else [best[0], vertical[0]])]
    fibre = from_afresh(stages.of(spectra, Setup("x", gauge=spacing)), grounds)
    if not _is_clear(fibre[0], vertical[0]):
        return best
    for gauge in spacing * _OTHER_GAUGES:
        other = from_afresh(stages.of(spectra, Setup("x", gauge=gauge)), [fit.ground for fit in fibre])
        if ranked([other[0], fibre[0]])[0] is other[0]:
            fibre = other
    return fibre if _is_clear(fibre[0], best[0]) else best


def with_best_motion(
    stages: Stages, spectra: Spectra, pool: list[Fit], starts: dict[str, list[Materials]]
) -> list[Fit]:
    """The `pool` of fits as vertical motion, unless those of another motion from its own starts are clearly better."""
    best = pool
    for motion, grounds in starts.items():
        other = from_afresh(stages.of(spectra, Setup(motion)), grounds)
        if _is_clear(other[0], best[0]):
            best = other
    return _as_fibre_if_clear(stages, spectra, best, pool)


def shifted(stage: Stage, fit: Fit) -> Fit:
    """Again, with each source starting at the place that suits its ground best."""
    return stage.refined(*stage.unfitted(fit.ground, best_shifts(stage, fit)), ROUNDS)


def _buried_if_clear(stage: Stage, fit: Fit) -> Fit:
    sources = fit.sources._replace(depth=best_depth(fit))
    buried = stage.refined(*stage.carried(fit.ground, fit, sources), 1)
    if buried.sources.depth > LEAST_MOVE:
        buried = stage.continued(buried, ROUNDS)
    return buried if buried.sources.depth > LEAST_MOVE and _is_clear(buried, fit) else fit


def with_needed_corrections(stages: Stages, spectra: Spectra, free: Fit, calibration: Fit, stated: Fit) -> Fit:
    """The fit with only those corrections of the sources that are clearly needed.

    Args:
        free: the best fit whose sources may shift.
        calibration: an earlier such fit, with every kind of nuisance.
        stated: the best fit with the sources as stated.
    """
    setup = Setup.of(free, spectra)

    def stage_with(freedom: Freedom) -> Stage:
        return stages.of(spectra, setup._replace(freedom=freedom), full_nuisance=True)

    stage = stage_with(Freedom("each"))
    best = ranked([calibration, stage.refined(*stage.carried(free.ground, calibration, free.sources), ROUNDS)])[0]
    if any(shot.motion != "y" for shot in best.problem.spectra.shots):
        best = _buried_if_clear(stage_with(Freedom("each", buried=True)), best)
    buried = best.problem.nuisance.freedom.buried
    if spectra.positions > 2:  # then one mistake in all the headers is likelier than several
        stage = stage_with(Freedom("common", buried))
        common = stage.refined(*stage.carried(best.ground, best, best.sources), ROUNDS)
        if not _is_clearly_shifted(best, common, _CLEAR / 2):
            best = common
    stage = stage_with(Freedom("none", buried))
    plain = stage.fit(best.ground, best, ROUNDS)
    if _is_clearly_shifted(best, plain, _CLEAR_SHIFT):
        plain = ranked([stage.continued(plain, ROUNDS), stage.fit(stated.ground, best, ROUNDS + 1)])[0]
    return best if _is_clearly_shifted(best, plain, _CLEAR_SHIFT) else plain
