"""Ridges that are no mode of the ground, or that the spread cannot measure, each with its reason."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Bools, Floats
from ...records import Gather
from ..spread import Spread
from .record import VELOCITIES, Record
from .ridges import BROAD, Ridge, bridged, is_credible, stretches, trace_ridges
from .waves import Waves, find_waves

SOUND = (318.0, 360.0)  # m/s in air, from -20 to 45 °C, or in a wind
ON_THE_LINE = 0.012  # of the velocity: what errors of position and a ground wave nearby do to the air wave
_SOUND_OCTAVES = 0.4  # over which a mode of the ground is seldom so constant
_PITCH = 60.0  # Hz; an impact makes most of its sound above this
_LEAST_SLOPE = 0.4  # a tone has 0, a wave that comes back less, and the bending of a plate 0.5
_TRANSIENT = 0.55  # a shot's waves have a transience near 1, and steady noise about 0.3
_LOBE = 0.14  # of a wave's energy that uneven ground and geophones throw to its side
_LOBE_WIDTH = 2.0  # beams
_LOBE_FLOOR = 0.013  # and that they throw anywhere

NEAR_FIELD = "near field"
ALIAS = "alias"
AIR = "sound in air"
HUM = "hum or steady noise"
LEAKAGE = "made by the record's end"
BACKWARD = "not leaving the source"
LOBE = "side lobe"


class Rejected(NamedTuple):
    reason: str
    ridge: Ridge


def _off_sound(waves: Waves, speed: Floats | float, spread: Spread) -> Floats:
    """The distance from the air wave or its aliases, as a share of what is allowed."""
    k = 2 * np.pi * waves.frequency / speed
    period = spread.aliased + spread.beam / 2
    apart = np.where(k < period, waves.k - k, (waves.k - k + period / 2) % period - period / 2)
    return np.asarray(np.abs(apart) / (ON_THE_LINE * k))


def _speed_of_sound(waves: Waves, spread: Spread) -> float | None:
    """If the record holds a wave of constant velocity in the range of sound."""
    speeds = np.arange(*SOUND)
    sharp = waves.select(waves.std < ON_THE_LINE * 2 * np.pi * waves.frequency / SOUND[1])
    octaves = np.maximum(1 - _off_sound(sharp, speeds[:, None], spread) ** 2, 0) @ sharp.octaves
    return float(speeds[np.argmax(octaves)]) if octaves.max() >= _SOUND_OCTAVES else None


def _is_sound(ridge: Ridge, speed: float | None, spread: Spread) -> Bools:
    """Where it keeps to the air wave. A main wave of low pitch is spared, since the ground may be as fast as sound."""
    if speed is None:
        return np.zeros(len(ridge), dtype=bool)
    on_line = ridge.mostly(_off_sound(ridge, speed, spread) < 2, BROAD)
    pitch = np.average(ridge.frequency, weights=ridge.frequency)
    if on_line.any() and np.median(ridge.share[on_line]) > 1 / 2 and pitch < _PITCH:
        return np.zeros(len(ridge), dtype=bool)
    return on_line


def lobe_ratio(ridge: Ridge, everything: Waves) -> Floats:
    """The energy that stronger waves throw to the place of each wave, over the wave's own."""
    wave, other = np.nonzero(everything.frequency == ridge.frequency[:, None])
    beams = np.abs(everything.k[other] - ridge.k[wave]) / everything.beam[other]
    stronger = np.where(everything.share[other] > ridge.share[wave], everything.share[other], 0)
    thrown = np.zeros(len(ridge))
    np.add.at(thrown, wave, stronger * (_LOBE / (1 + (beams / _LOBE_WIDTH) ** 4) + _LOBE_FLOOR))
    return np.asarray(ridge.nearby(thrown) / ridge.nearby(ridge.share))


def _is_returning(ridge: Ridge, record: Record) -> bool:
    """In a virtual gather, waves also travel towards the source. Their aliases lie beyond the Nyquist wavenumber."""
    return record.gather.virtual and bool(ridge.k.min() > record.spread.aliased / 2)


def _steady(ridges: Sequence[Ridge], record: Record) -> Bools:
    """Which last all through the record. If the main waves do so too there was no shot, and none is singled out."""
    steady = np.array([np.average(record.transience(r), weights=r.frequency) < _TRANSIENT for r in ridges], dtype=bool)
    support = np.array([r.support @ (r.course > record.spread.near_field) for r in ridges])
    return np.asarray(steady & (support[~steady].max(initial=0) > support[steady].max(initial=0) / 2))


@dataclass(frozen=True)
class Sifted:
    """A record's ridges, before any has a mode number."""

    record: Record
    waves: Waves
    candidates: Sequence[Ridge]  # those that could be modes; they may have gaps
    spurious: Sequence[Rejected]

    @staticmethod
    def of(gather: Gather) -> "Sifted":
        with threadpool_limits(1, user_api="blas"):  # the matrices are small, and threads only slow them
            record = Record.of(gather)
            return Sifted.among(find_waves(record.frequency, record.values, record.spread, record.duration), record)

    @staticmethod
    def among(waves: Waves, record: Record) -> "Sifted":
        spread = record.spread
        ridges = trace_ridges(waves)
        everything = Ridge.joined(ridges)
        speed = _speed_of_sound(everything, spread)
        candidates: list[Ridge] = []
        spurious: list[Rejected] = []
        for ridge, is_steady in zip(ridges, _steady(ridges, record), strict=True):
            left = np.ones(len(ridge), dtype=bool)
            for reason, false in (
                (AIR, _is_sound(ridge, speed, spread)),
                (NEAR_FIELD, ridge.course < spread.near_field),
                (ALIAS, (ridge.k > spread.aliased) | (ridge.velocity < VELOCITIES[0])),
                (ALIAS, np.full(len(ridge), _is_returning(ridge, record))),
                (LEAKAGE, ridge.mostly(record.owed_to_the_end(ridge) > 1 / 2)),
                (HUM, np.full(len(ridge), is_steady)),
                (BACKWARD, ridge.nearby(ridge.slope, BROAD) < _LEAST_SLOPE),
                (LOBE, lobe_ratio(ridge, everything) > 1),
            ):
                spurious += [Rejected(reason, part) for part in stretches(ridge.select(left & false))]
                left &= ~false
            candidates += filter(is_credible, stretches(ridge.select(left)))
        return Sifted(record, waves, bridged(candidates), spurious)
