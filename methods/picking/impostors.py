"""Ridges that are no mode of the ground, or that the spread cannot measure, each with its reason."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ..spread import Spread
from .record import VELOCITIES, Record
from .ridges import BROAD, UNLIKELY, Ridge, is_credible, stretches
from .waves import Waves

SOUND = (318.0, 360.0)  # m/s in air, from -20 to 45 °C, or in a wind
_ON_THE_LINE = 0.012  # of the velocity: what errors of position and a ground wave nearby do to the air wave
_ASTRAY = 0.06  # and what noise and the near field do to the ends of a ridge that is sound elsewhere
_SOUND_OCTAVES = 0.4  # over which a mode of the ground is seldom so constant
_PITCH = (30.0, 60.0)  # Hz; a blow makes little sound below the first, and most above the second
_FLAT = 1.12  # the slope with which a mode levels out, where one that crosses the air wave is steeper
_ABOVE_SOUND, _FROM_ABOVE = 0.03, 0.1  # so much faster, over so much of itself, is more than a ridge's scatter
_APPROACH = 1.5  # the ratio of frequencies over which that slope is taken
_LEAST_SLOPE = 0.4  # a tone has 0, a wave that comes back less, and the bending of a plate 0.5
_SLOPE_KNOWN = 0.3  # in ln f; over less, noise can give a ridge any slope
_STEADY = 0.3  # of its mean power that a wave keeps in the quietest third of the record; noise keeps about 0.4
_A_SHOT = 0.3  # of the best ridge's support, with which a wave that comes and goes shows that there was a shot
_LEAKED = 0.5  # of a wave that hangs on how the record is ended: 0.7 or more of leakage, and under 0.2 of a mode
_LOBE = 0.22  # of a wave's energy that uneven ground and geophones throw to its side
_LOBE_WIDTH = 2.0  # beams
_LOBE_FLOOR = 0.02  # and that they throw anywhere

NEAR_FIELD, ALIAS, AIR, HUM, LEAKAGE, BACKWARD, LOBE = (
    "near field",
    "alias",
    "sound in air",
    "hum or steady noise",
    "made by the record's end",
    "not leaving the source",
    "side lobe",
)


class Rejected(NamedTuple):
    reason: str
    ridge: Ridge


def _off_sound(waves: Waves, speed: Floats | float, spread: Spread) -> Floats:
    """The distance from the air wave or its aliases, as a share of what is allowed."""
    k, period = 2 * np.pi * waves.frequency / speed, spread.aliased + spread.beam / 2
    apart = np.where(k < period, waves.k - k, (waves.k - k + period / 2) % period - period / 2)
    return np.asarray(np.abs(apart) / (_ON_THE_LINE * k))


def _speed_of_sound(waves: Waves, spread: Spread) -> float | None:
    """If the record holds a wave of constant velocity in the range of sound."""
    speeds = np.arange(*SOUND)
    sharp = waves.select(waves.std < _ON_THE_LINE * 2 * np.pi * waves.frequency / SOUND[1])
    octaves = np.maximum(1 - _off_sound(sharp, speeds[:, None], spread) ** 2, 0) @ sharp.octaves
    return float(speeds[np.argmax(octaves)]) if octaves.max() >= _SOUND_OCTAVES else None


def starts_faster(ridge: Ridge, speed: float) -> bool:
    """Whether it comes down to that speed from clearly above, as sound does not."""
    return bool(np.average(ridge.velocity > (1 + _ABOVE_SOUND) * speed, weights=ridge.support) > _FROM_ABOVE)


def _is_sound(ridge: Ridge, speed: float | None, record: Record) -> Bools:
    """Where it keeps to the air wave, unless it is the main wave and gets there as only a mode of the ground would."""
    if speed is None:
        return np.zeros(len(ridge), dtype=bool)
    on_line = ridge.mostly(_off_sound(ridge, speed, record.spread) < 2, BROAD)
    if on_line.mean() > 1 / 2 and not starts_faster(ridge, speed):
        on_line |= ridge.mostly(np.abs(ridge.velocity / speed - 1) < _ASTRAY, BROAD)
    if on_line.any() and np.median(ridge.share[on_line]) > 1 / 2:
        first = ridge.frequency[on_line][0]
        arriving = (ridge.frequency < first) & (ridge.frequency > first / _APPROACH)
        levels_out = ridge.frequency[0] < first / _APPROACH and 1 < np.median(ridge.slope[arriving]) < _FLAT
        levels_out = levels_out and starts_faster(ridge, speed)
        loudest = record.frequency[np.argmax(np.median(np.abs(record.values), axis=1))]
        if (first < _PITCH[0] and loudest < _PITCH[1]) or levels_out:
            return np.zeros(len(ridge), dtype=bool)
    return np.asarray(on_line)


def is_steady(ridge: Ridge, record: Record) -> bool:
    """Whether it keeps its power in the quietest third of the record, though it crosses the line sooner than that."""
    history = record.beam_history(ridge)
    history = ridge.nearby(history / np.maximum(history.mean(axis=1, keepdims=True), 1e-300), BROAD)
    quietest = np.sort(history, axis=1)[:, : history.shape[1] // 3].mean(axis=1)
    crossing = np.median(ridge.slope / ridge.velocity) * np.ptp(record.spread.offset)
    is_slow = crossing > 2 / 3 * record.duration and np.ptp(np.log(ridge.frequency)) > _SLOPE_KNOWN
    return bool(np.average(quietest, weights=ridge.share) > _STEADY and not is_slow)


def _may_come_back(ridge: Ridge, spread: Spread) -> Bools:
    """Only its slope tells an echo from a wave under two spacings long that leaves. A weak scrap has none."""
    is_scrap = np.ptp(np.log(ridge.frequency)) < _SLOPE_KNOWN and ridge.share.mean() < 1 / 2
    return np.where(is_scrap & (ridge.k > spread.aliased / 2), True, ridge.nearby(ridge.slope, BROAD) < _LEAST_SLOPE)


def _is_near_field(ridge: Ridge, spread: Spread) -> Bools:
    """A wave that dies out early is measured nearer to the source, and must be the shorter."""
    return np.asarray(ridge.course < spread.near_field * np.maximum(spread.offset.mean() / ridge.offset, 1))


def _own(ridge: Ridge, everything: Waves) -> Floats:
    """The chance that a wave is more than what stronger ones throw to their sides."""
    stronger = (everything.frequency == ridge.frequency[:, None]) & (everything.share > ridge.share[:, None])
    beams = np.abs(everything.k - ridge.k[:, None]) / everything.beam
    thrown = np.sum(stronger * everything.share * (_LOBE / (1 + (beams / _LOBE_WIDTH) ** 4) + _LOBE_FLOOR), axis=1)
    return np.asarray(1 / (1 + (ridge.nearby(thrown) / ridge.nearby(ridge.share)) ** 2))


def sifted(ridges: Sequence[Ridge], record: Record) -> tuple[list[Ridge], list[Rejected]]:
    """The stretches that could be modes, and the others. Where all the main waves are steady, none is taken for hum."""
    spread, kept, rejected = record.spread, list[Ridge](), list[Rejected]()
    everything = Ridge.joined(ridges)
    speed = _speed_of_sound(everything, spread)
    steady = [is_steady(ridge, record) for ridge in ridges]
    support = np.array([r.support @ ((r.course > spread.near_field) & ~_may_come_back(r, spread)) for r in ridges])
    from_a_shot = bool(np.any(np.logical_not(steady) & (support > _A_SHOT * support.max(initial=0))))
    for ridge, lasts in zip(ridges, steady, strict=True):
        own = _own(ridge, everything)
        ridge, left = ridge.doubted(own), np.ones(len(ridge), dtype=bool)
        for reason, false in (
            (AIR, _is_sound(ridge, speed, record)),
            (NEAR_FIELD, _is_near_field(ridge, spread)),
            (ALIAS, (ridge.k > spread.aliased) | (ridge.velocity < VELOCITIES[0])),
            (LEAKAGE, ridge.mostly(record.owed_to_the_end(ridge) > _LEAKED)),
            (HUM, np.full(len(ridge), lasts and from_a_shot)),
            (BACKWARD, _may_come_back(ridge, spread)),
            (LOBE, own < UNLIKELY),
        ):
            rejected += [Rejected(reason, part) for part in stretches(ridge.select(left & false))]
            left &= ~false
        kept += [part for part in stretches(ridge.select(left)) if is_credible(part)]
    return kept, rejected
