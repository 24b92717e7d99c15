"""H/V as it is saved."""

from typing import Self

from ..methods import HvRatio
from .base import Array, Saved
from .dispersion import SavedCheck

_DRAWN_WINDOWS = 60


class SavedPeak(Saved):
    """The highest peak of the mean H/V."""

    frequency: float
    """Hz."""
    ratio: float
    """Its height."""
    mean: float
    """Of the windows' own peak frequencies within an octave of it, Hz."""
    std: float
    """Their standard deviation, Hz."""


class SavedRatio(Saved):
    """H/V of one station, or of several together."""

    name: str
    """The station's or the record's."""
    frequency: Array
    """Hz."""
    ratio: Array
    """The log-normal mean of the windows."""
    log_std: Array
    """The standard deviation of their natural logarithm."""
    count: int
    """How many windows were kept."""
    windows: Array
    """Some of them, as windows × frequencies."""
    peak: SavedPeak | None
    """Null if the curve has none."""
    checks: list[SavedCheck]
    """The SESAME criteria."""
    doubtful: bool
    """Whether it has no peak that is reliable and clear."""

    @classmethod
    def of(cls, found: HvRatio) -> Self:
        return cls(
            name=found.name,
            frequency=found.frequency,
            ratio=found.ratio,
            log_std=found.log_std,
            count=len(found.windows),
            windows=found.windows[:: len(found.windows) // _DRAWN_WINDOWS + 1],
            peak=SavedPeak(**found.peak._asdict()) if found.peak else None,
            checks=SavedCheck.of(found.checks) or [],
            doubtful=found.doubtful,
        )
