"""A record as the picker looks at it: its usable frequencies, their spectra, and when its waves arrive."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.arrays import Bools, Complexes, Floats
from ...records import Gather
from ..spectra import spectra, tapered
from ..spread import Spread
from .ridges import BROAD, Ridge

VELOCITIES = (15.0, 5000.0)  # m/s: from peat to fresh rock
_DYNAMIC_RANGE = 1e-3  # of the spectrum; weaker frequencies hold leakage from the strong ones
_ABOVE_LEAKAGE = 2.5  # times the change in the spectrum when the record's end is faded out differently
_FADES = (0.1, 0.2)  # of the record: the usual fade, and that other one
_FADE_IN = 0.05  # of a virtual gather; by default its waves take a fifth of it or so to cross the line
_STEPS = (0.004, 0.012)  # in ln f: as fine as the spread resolves, within what is quick and what a ridge needs


def audible(gather: Gather, frequency: Floats) -> Bools:
    """Whether each frequency is within the record's dynamic range, and more than leakage from a cut-off wave."""
    size = 2 * gather.data.shape[1]
    sharp, soft = (np.fft.rfft(tapered(gather, fade), size) for fade in _FADES)
    level, change = np.median(np.abs(sharp), axis=0), np.median(np.abs(sharp - soft), axis=0)
    at = np.fft.rfftfreq(size, gather.dt)
    floor = np.maximum(_DYNAMIC_RANGE * level[4:].max(initial=0), _ABOVE_LEAKAGE * change)
    return np.asarray(np.interp(frequency, at, level - floor) >= 0)


def _faded_in(gather: Gather) -> Gather:
    """A virtual gather is cut off at its start too, where waves cross lag 0."""
    if not gather.virtual:
        return gather
    rise = np.minimum(np.linspace(0, 1, gather.data.shape[1]) / _FADE_IN, 1)
    return replace(gather, data=gather.data * np.sin(np.pi / 2 * rise) ** 2)


@dataclass(frozen=True)
class Record:
    gather: Gather
    spread: Spread
    frequency: Floats  # at even steps of ln f, less those that are not audible
    values: Complexes  # frequencies × receivers
    change: Complexes  # in them, when the record's end is faded out differently

    @staticmethod
    def of(gather: Gather) -> "Record":
        """Over all that the spread and the sampling allow, whatever the user's limits."""
        spread = Spread.of(gather)
        low = max(1 / (gather.dt * gather.data.shape[1]), VELOCITIES[0] * spread.near_field / (2 * np.pi))
        high = min(0.45 / gather.dt, VELOCITIES[1] * spread.aliased / (2 * np.pi))
        frequency = np.exp(np.arange(np.log(low), np.log(high), np.clip(spread.beam / spread.aliased, *_STEPS)))
        frequency = frequency[audible(gather, frequency)]
        sharp, soft = spectra(gather, frequency, _FADES[0]), spectra(_faded_in(gather), frequency, _FADES[1])
        return Record(gather, spread, frequency, sharp, sharp - soft)

    @property
    def duration(self) -> float:
        return float(self.gather.dt * self.gather.data.shape[1])

    @cached_property
    def _gain(self) -> Floats:
        return np.asarray(np.maximum(np.linalg.norm(self.values, axis=0), 1e-300))

    @cached_property
    def _next_values(self) -> Complexes:
        """The spectra at the next independent frequency."""
        return spectra(self.gather, self.frequency + 1 / self.duration, _FADES[0])

    def _beam(self, values: Complexes, frequency: Floats, k: Floats) -> Complexes:
        """The amplitude of each wave, with the phase that it has in the middle of the line."""
        steering = np.exp(1j * k[:, None] * (self.spread.offset - self.spread.offset.mean())) / self._gain
        return np.asarray(np.sum(steering * values[np.searchsorted(self.frequency, frequency)], axis=1))

    def owed_to_the_end(self, ridge: Ridge) -> Floats:
        """By how much of itself, up to all, each wave changes when the record's end is faded out differently."""
        change, whole = (np.abs(self._beam(part, ridge.frequency, ridge.k)) for part in (self.change, self.values))
        return np.asarray(np.minimum(change / np.maximum(whole, 1e-300), 1))

    def transience(self, ridge: Ridge) -> Floats:
        """For each wave, 1 if it passes as one pulse, and towards 0 if it lasts all through the record.

        This is the coherence between independent frequencies. It does not depend on the speed of the pulse.
        It says nothing of a virtual gather, which is made from steady noise.
        """
        if self.gather.virtual:
            return np.ones(len(ridge))
        k_step = ridge.course * ridge.slope / (ridge.frequency * self.duration)
        here = self._beam(self.values, ridge.frequency, ridge.course)
        beside = self._beam(self._next_values, ridge.frequency, ridge.course + k_step)
        turn = np.angle(beside * here.conj())
        return np.hypot(ridge.nearby(np.cos(turn), BROAD), ridge.nearby(np.sin(turn), BROAD))
