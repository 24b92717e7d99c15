"""What a record holds: its ridges, each with a mode or with the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...records import Gather
from .doubt import probability_of
from .fundamental import chains, judged
from .higher_modes import numbered
from .quantities import wave_quantities
from .record import Record
from .ridges import Ridge, is_credible, stretches
from .spurious import ALIAS, Rejected, Sifted

TOO_SLOW = "slower than mode 0"
UNSURE = "too uncertain"


@dataclass(frozen=True)
class Reading:
    sifted: Sifted
    candidates: Sequence[Ridge]  # each wave's confidence is the probability that it is mode 0

    @staticmethod
    def of(gather: Gather) -> "Reading":
        return Reading.among(Sifted.of(gather))

    @staticmethod
    def among(sifted: Sifted) -> "Reading":
        return Reading(sifted, judged(sifted.candidates, wave_quantities(sifted)))

    @property
    def record(self) -> Record:
        return self.sifted.record

    @cached_property
    def _chains(self) -> list[Ridge]:
        return chains(self.candidates)

    @property
    def fundamental(self) -> Ridge:
        """Empty if there is none."""
        return self._chains[0] if self._chains else Ridge.joined([])

    @property
    def rivals(self) -> list[Ridge]:
        """The other chains that could be mode 0, the likeliest first."""
        return self._chains[1:]

    @cached_property
    def probability(self) -> float:
        """That the fundamental is right."""
        return probability_of(self.fundamental, self.sifted) if self._chains else 0.0

    @property
    def ridges(self) -> list[Ridge]:
        """All that could be modes of the ground."""
        parts = (
            part for ridge in self.candidates for part in stretches(ridge.select(ridge.frequency <= self._aliased))
        )
        return list(filter(is_credible, parts))

    def within(self, frequency: tuple[float, float], velocity: tuple[float, float]) -> "Reading":
        """With mode 0 chosen inside these limits. What lies outside them still counts against it."""
        parts = [part for ridge in self.candidates for part in stretches(ridge.inside(frequency, velocity))]
        return replace(self, candidates=list(filter(is_credible, parts)))

    @cached_property
    def _aliased(self) -> float:
        """The frequency from which the fundamental comes back as a fast ridge, and then the other modes in turn."""
        lowest = self.fundamental
        return float(lowest.frequency[-1] * self.record.spread.aliased / lowest.course[-1]) if len(lowest) else np.inf

    @cached_property
    def others(self) -> tuple[list[Ridge], list[Rejected]]:
        """The ridges that could be higher modes, and the rest."""
        lowest = self.fundamental
        above: list[Ridge] = []
        rejected: list[Rejected] = []
        for ridge in self.candidates if len(lowest) else ():
            ridge = ridge.without(lowest)
            left = np.ones(len(ridge), dtype=bool)
            for reason, false in (
                (ALIAS, ridge.frequency > self._aliased),
                (UNSURE, (ridge.confidence > 1 / 2) | (ridge.frequency < lowest.frequency[0])),
                (TOO_SLOW, ridge.velocity < np.interp(ridge.frequency, lowest.frequency, lowest.velocity, right=0)),
            ):
                rejected += [Rejected(reason, part) for part in stretches(ridge.select(left & false))]
                left &= ~false
            above += filter(is_credible, stretches(ridge.select(left)))
        return above, rejected

    @cached_property
    def modes(self) -> list[tuple[int, Ridge]]:
        """Each with its number or `NO_MODE`, the fundamental first."""
        return [(0, self.fundamental), *numbered(self.others[0], self.fundamental)] if self._chains else []

    def instead(self) -> str:
        """For a refusal: a sentence on the strongest thing that the record does hold, if it holds any."""
        if not self.rejected:
            return ""
        reason, ridge = max(self.rejected, key=lambda each: each.ridge.support.sum())
        band = f"from {ridge.frequency[0]:.1f} to {ridge.frequency[-1]:.1f} Hz"
        return f" Its strongest ridge, {band}, is rejected: {reason}."

    @property
    def rejected(self) -> list[Rejected]:
        return [each for each in (*self.sifted.spurious, *self.others[1]) if is_credible(each.ridge)]
