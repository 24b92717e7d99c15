"""What a record holds: its ridges, each with a mode or with the reason why it has none."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Bools
from ...records import Gather
from .fundamental import labellings
from .handover import climb, without_shoulder
from .impostors import ALIAS, Rejected, sifted
from .overtones import number_overtones
from .record import Record
from .ridges import Ridge, is_credible, stretches, trace_ridges
from .waves import Waves, find_waves

TOO_SLOW, OUTSIDE = "scrap below mode 0", "outside the limits"
_OFF_CENTRE = 0.25  # of the line's length; a wave whose energy is centred further out has 86 % of it on one half


@dataclass(frozen=True)
class Reading:
    record: Record
    waves: Waves
    ridges: Sequence[Ridge]  # that could be modes
    impostors: Sequence[Rejected]
    fundamental: Ridge  # empty if there is none
    rivals: Sequence[Ridge]  # other chains that could be the fundamental
    rises: bool

    @staticmethod
    def of(gather: Gather) -> "Reading":
        with threadpool_limits(1, user_api="blas"):  # the matrices are small, and threads only slow them
            record = Record.of(gather)
            waves = find_waves(record.frequency, record.values, record.spread, record.duration)
            return Reading._labelled(record, waves, *sifted(trace_ridges(waves), record))

    @staticmethod
    def _labelled(record: Record, waves: Waves, ridges: Sequence[Ridge], impostors: Sequence[Rejected]) -> "Reading":
        if not (chains := labellings(ridges)):
            return Reading(record, waves, ridges, impostors, Ridge.joined([]), [], False)
        best = climb(without_shoulder(chains[0]))
        rivals = [chain.without(chains[0]) for chain in chains[1:]]
        return Reading(record, waves, ridges, impostors, best.fundamental, rivals, best.rises)

    def within(self, frequency: tuple[float, float], velocity: tuple[float, float]) -> "Reading":
        """As if the record held nothing outside these limits."""
        parts = [part for ridge in self.ridges for part in stretches(ridge.inside(frequency, velocity))]
        return Reading._labelled(self.record, self.waves, list(filter(is_credible, parts)), self.impostors)

    @property
    def probability(self) -> float:
        """That the fundamental is mode 0."""
        return float(self.fundamental.confidence.mean()) if len(self.fundamental) else 0.0

    @cached_property
    def at_one_end(self) -> Bools:
        """For each wave of the fundamental, whether it tells of the ground at one end of the line alone."""
        ridge, offset = self.fundamental, self.record.spread.offset
        return np.asarray(np.abs(ridge.nearby(ridge.offset) - offset.mean()) > _OFF_CENTRE * np.ptp(offset))

    @cached_property
    def _others(self) -> tuple[list[Ridge], list[Rejected]]:
        """The ridges above the fundamental; and the rest, which are then no modes."""
        lowest, above, rejected = self.fundamental, list[Ridge](), list[Rejected]()
        if not len(lowest):
            return [], []
        # From where the fundamental is aliased it comes back as a fast ridge, and so do the others in turn.
        aliased = lowest.frequency[-1] * self.record.spread.aliased / lowest.course[-1]
        for ridge in self.ridges:
            ridge = ridge.without(lowest)
            slower = ridge.velocity < np.interp(ridge.frequency, lowest.frequency, lowest.smooth_velocity, right=0)
            alias = ridge.frequency > aliased
            rejected += [Rejected(ALIAS, part) for part in stretches(ridge.select(alias))]
            rejected += [Rejected(TOO_SLOW, part) for part in stretches(ridge.select(slower & ~alias))]
            above += filter(is_credible, stretches(ridge.select(~slower & ~alias)))
        return above, rejected

    @cached_property
    def modes(self) -> list[tuple[int, Ridge]]:
        """Each with its number or `NO_MODE`, the fundamental first."""
        return (
            [(0, self.fundamental), *number_overtones(self._others[0], self.fundamental)]
            if len(self.fundamental)
            else []
        )

    def instead(self) -> str:
        """For a refusal: a sentence on the strongest thing that the record does hold, if it holds any."""
        found = [Rejected(OUTSIDE, self.fundamental), *self.rejected]
        reason, ridge = max(found, key=lambda each: each.ridge.support.sum())
        if not len(ridge):
            return ""
        where = (
            ridge.extent() if reason == OUTSIDE else f"from {ridge.frequency[0]:.1f} to {ridge.frequency[-1]:.1f} Hz"
        )
        return f" Its strongest ridge, {where}, is rejected: {reason}."

    @property
    def rejected(self) -> list[Rejected]:
        return [each for each in (*self.impostors, *self._others[1]) if is_credible(each.ridge)]
