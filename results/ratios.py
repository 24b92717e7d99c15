"""How H/V is saved."""

from dataclasses import replace
from typing import Annotated, Any, Self

from ..core.findings import Finding
from ..methods import HvRatio
from ..methods.station.candidates import Candidate
from ..methods.station.peak import Peak
from .base import Array
from .codec import Codec, Layout
from .dispersion import StoredCheck
from .thinning import some_windows


class PeakLayout(Layout):
    """The highest peak of the mean H/V."""

    frequency: float
    """Hz."""
    ratio: float
    """Its height."""
    mean: float
    """Of the windows' own peak frequencies, Hz."""
    std: float
    """Their standard deviation, Hz."""


class CandidateLayout(Layout):
    """One of the peaks of the mean H/V."""

    frequency: float
    """Hz."""
    ratio: float
    """Its height."""
    verdict: str
    """What it is taken for: "resonance", "weak", "machinery" or "band edge"."""


class HvRatioLayout(Layout):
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
    peak: Annotated[Peak, Codec(PeakLayout)] | None
    """Null if the curve has none."""
    peaks: tuple[Annotated[Candidate, Codec(CandidateLayout)], ...] = ()
    """Every peak that stands out, from the lowest."""
    checks: tuple[StoredCheck, ...]
    """The SESAME criteria."""
    doubtful: bool
    """Whether any of its findings is a doubt. One is, unless it has a peak that is reliable and clear."""
    findings: tuple[Finding, ...]
    """What was noted or doubted, in it or in its records."""

    @classmethod
    def of(cls, thing: HvRatio) -> Self:
        return super().of(replace(thing, windows=some_windows(thing)))

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self if name != "doubtful"}


StoredRatio = Annotated[HvRatio, Codec(HvRatioLayout)]
