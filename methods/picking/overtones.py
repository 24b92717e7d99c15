"""Numbering the ridges above the fundamental. A ridge whose number is in doubt gets none."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Bools, Floats
from ...records import NO_MODE
from .handover import shows_soft_layer
from .ridges import Ridge, stretches

_HIGHEST_MODE = 3  # that the rule has been checked for
_DEPTH = 0.45  # wavelengths: the fundamental travels at about the mean velocity down to there
_SHEAR = 1.08  # Vs over the Rayleigh velocity
_AROUND = 1.3  # the ratio of frequencies, to either side, over which the fundamental's fall is taken
# Fitted to the modes of 900 random grounds, each weighted by its strength. They multiply 1, the half cycles, and the
# logarithms of the ratio to the fundamental, of the ridge's slope, and of the fundamental's fall.
_WEIGHTS = (0.51, 1.36, -0.6, -0.58, 0.86)
_RATIOS = (1.05, 2.4)  # to the fundamental's velocity, over which they were fitted
_REACH = 1.6  # times the fundamental's highest frequency, likewise; over a soft layer it may dive unseen
_SCATTER = 0.27  # of the estimate about the true number
_NO_NUMBER = 3.0  # times that scatter, from which a ridge is as likely to be no mode as that one
_SURE = 0.9  # the chance that a number must have
_LEAP = 0.03  # of its velocity; an overtone that rises more has passed its energy to the next
_HAND_OVER = 0.2  # in ln f: how far from where its number is in doubt a ridge may still be changing mode
_LEAST_OCTAVES = 0.3  # of a numbered stretch; a shorter one does not know its slope
_REAL = 0.7  # the confidence with which a wave is evidence about others


def estimated_number(ridge: Ridge, fundamental: Ridge) -> Floats:
    """A rough mode number for each wave, which does not depend on the lower modes being visible. NaN if unknown.

    Each overtone fits about one more half cycle of shear wave above its turning depth. The shear velocities come from
    the fundamental.
    """

    def lowest(frequency: Floats) -> Floats:
        return np.interp(frequency, fundamental.frequency, fundamental.smooth_velocity)

    order = np.argsort(fundamental.course)[::-1]
    depth, average = _DEPTH * 2 * np.pi / fundamental.course[order], _SHEAR * fundamental.smooth_velocity[order]
    z = np.append(0.0, np.geomspace(depth[0], 1.01 * depth[-1], 12))
    slowness = np.maximum(np.diff(z / np.interp(z, depth, average)) / np.diff(z), 0)
    velocity, f = ridge.smooth_velocity, ridge.frequency
    half_cycles = 2 * f * (np.sqrt(np.maximum(slowness**2 - velocity[:, None] ** -2, 0)) @ np.diff(z))
    ratio, fall = velocity / lowest(f), lowest(f / _AROUND) / lowest(f * _AROUND)
    terms = [
        np.ones(f.size),
        half_cycles,
        np.log(ratio),
        np.log(np.maximum(ridge.nearby(ridge.slope), 1)),
        np.log(fall),
    ]
    known = (ratio > _RATIOS[0]) & (ratio < _RATIOS[1])
    reach = 1 if shows_soft_layer(fundamental) else _REACH
    known &= (f > fundamental.frequency[0]) & (f < reach * fundamental.frequency[-1])
    return np.where(known, np.dot(_WEIGHTS, terms), np.nan)


def _has_leapt(ridge: Ridge) -> Bools:
    allowed = ridge.smooth_velocity * (1 + _LEAP + ridge.scatter / ridge.k)
    least = np.minimum.accumulate(np.where(ridge.confidence > _REAL, allowed, np.inf))
    return np.asarray(np.cumsum(ridge.smooth_velocity > least) > 0)


def _modes_below(ridge: Ridge, others: Sequence[Ridge]) -> Floats:
    """How many overtones are seen to be slower."""
    count = np.zeros(len(ridge))
    for other in others:
        if other is not ridge and other.octaves @ (other.confidence > _REAL) > _LEAST_OCTAVES:
            count += np.interp(ridge.frequency, other.frequency, other.course, 0, 0) > ridge.course + ridge.beam
    return count


def _chances(ridge: Ridge, estimate: Floats, below: Floats) -> Floats:
    """Waves × modes from 1. Against its rivals, a number is no surer than at the frequencies around."""
    numbers = np.arange(1, _HIGHEST_MODE + 2)
    miss = (np.clip(np.nan_to_num(estimate, nan=np.inf), None, numbers[-1])[:, None] - numbers) / _SCATTER
    odds = np.exp(-(miss**2) / 2) * (numbers > below[:, None])
    known, total = np.isfinite(estimate) & ~_has_leapt(ridge), odds.sum(axis=1, keepdims=True) + 1e-300
    around = (np.abs(np.log(ridge.frequency / ridge.frequency[:, None])) < _HAND_OVER) & known
    any_number = known[:, None] * total / (total + np.exp(-(_NO_NUMBER**2) / 2))
    return np.asarray(any_number * np.where(around[..., None], odds / total, 1).min(axis=1))


def number_overtones(ridges: Sequence[Ridge], fundamental: Ridge) -> list[tuple[int, Ridge]]:
    """Stretches of the ridges, each with its mode or `NO_MODE`. A mode has one velocity: the stronger ridge has it."""
    numbered: list[tuple[int, Ridge]] = []
    estimates = {ridge: estimated_number(ridge, fundamental) for ridge in ridges}
    overtones = [ridge for ridge in ridges if np.mean(estimates[ridge] > 1 / 2) > 1 / 2]
    for ridge in sorted(ridges, key=lambda ridge: -ridge.support.sum()):
        chance, left = _chances(ridge, estimates[ridge], _modes_below(ridge, overtones)), ridge
        for mode in range(1, _HIGHEST_MODE + 1):
            sure = chance[:, mode - 1] > _SURE
            for taken in (part.frequency for n, part in numbered if n == mode):
                sure &= (ridge.frequency < taken[0]) | (ridge.frequency > taken[-1])
            for part in stretches(ridge.doubted(chance[:, mode - 1]).select(sure)):
                if part.octaves @ part.confidence > _LEAST_OCTAVES:
                    numbered.append((mode, part))
                    left = left.without(part)
        numbered += [(NO_MODE, part) for part in stretches(left)]
    return numbered
