"""The ground that one method sees: below its own receivers, and not the whole line's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...methods.components import wave_of
from ...modeling import Ground
from ...records import Gather
from ..schema.scenario import Scenario
from .truth import Truth, extremes


def chosen_channels(gathers: Sequence[Gather], channels: Sequence[int] | None) -> tuple[Gather, ...]:
    """A channel that is absent is the method's to refuse."""
    return tuple(
        gather.select(wanted) if channels and (wanted := np.isin(gather.channel, channels)).any() else gather
        for gather in gathers
    )


@dataclass(frozen=True)
class Site:
    """The truth along a stretch of the line; and its slowest and fastest columns, if it varies there."""

    truth: Truth
    sides: list[Truth]

    @staticmethod
    def under(
        scenario: Scenario,
        ground: Ground,
        gathers: Sequence[Gather],
        from_source: bool = False,
        wave: str | None = None,
    ) -> "Site":
        """A phase velocity belongs to the ground between the receivers; a travel time, to all from the source on."""
        places = [gather.x for gather in gathers] or [np.zeros(1)]
        places += [np.array([g.source_x]) for g in gathers if from_source and g.source_x is not None]
        left, right = min(x.min() for x in places), max(x.max() for x in places)
        stretch = (scenario, ground, left, right, wave_of(gathers, wave))
        return Site(Truth.at(*stretch), extremes(*stretch))
