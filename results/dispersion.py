"""How gathers, images and curves are saved, alone and as the panels of a measurement."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field

from ..core.findings import Finding
from ..methods.measurement import Check, Panel, RejectedRidge
from ..records import Curve, DispersionImage, Gather
from .base import Array, IntArray, Listed, ListedInts, Saved
from .codec import Codec, Layout
from .thinning import thinned
from .workings import Workings


class CurveLayout(Layout):
    """Dispersion points."""

    frequency: Listed
    """Hz."""
    velocity: Listed
    """m/s."""
    std: Listed
    """Of the velocity, m/s; NaN where unknown."""
    mode: ListedInts
    """0 for the fundamental, and -1 for no single mode."""
    kind: list[str]
    """Each point's: `phase` or `group`."""
    wave: list[str]
    """Each point's: `rayleigh` or `love`."""
    confidence: Listed | None = None
    """From 0 to 1, that a point is a wave of the ground with the right mode, if the method says. Where
    it is absent from the file, it is NaN in Python."""
    findings: list[Finding] | None = None
    """What was noted or doubted on the way to it. Where it is absent from the file, it is empty in Python."""
    near_offset: Listed | None = None
    """For an apparent velocity between two receivers, the nearer one's distance from the source, m."""
    far_offset: Listed | None = None
    """The farther one's, m."""

    @classmethod
    def of(cls, thing: Curve) -> Self:
        return cls(
            frequency=thing.frequency,
            velocity=thing.velocity,
            std=thing.std,
            mode=thing.mode,
            kind=thing.kind.tolist(),
            wave=thing.wave.tolist(),
            confidence=thing.confidence if np.isfinite(thing.confidence).any() else None,
            findings=list(thing.findings) or None,
            near_offset=thing.near_offset if thing.is_apparent.any() else None,
            far_offset=thing.far_offset if thing.is_apparent.any() else None,
        )

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self if value is not None}


class GatherLayout(Layout):
    """A record, for drawing: a long one keeps the extreme of each run of samples, and a wide one some of its traces."""

    t0: float
    """Time of the first sample, s."""
    x: Array
    """Receiver positions, m."""
    y: Array | None
    """Their second coordinate, m, if they are off the x axis."""
    source_x: float | None
    """m, if there is a known source."""
    source_y: float
    """m."""
    timed: bool
    """Whether the shot is at time 0."""
    channel: IntArray
    """Each trace's number."""
    name: str
    """Where the record came from."""
    dt: float
    """Between the samples that are kept, s."""
    data: Array
    """Receivers × samples, each trace scaled to a peak of 1."""
    component: str = ""
    """The direction of the motion, such as `z`; empty if it is unknown."""
    virtual: bool = False
    """Whether interferometry made it, so that its times are lags."""
    findings: list[Finding] = Field(default_factory=list)
    """What was noted or doubted in reading or making it."""
    quantity: str = ""
    """What the sensors measure, such as `strain-rate`; empty if it is unknown."""
    gauge_length: float = 0.0
    """Of a fibre, m; 0 if it is unknown."""


class DispersionImageLayout(Layout):
    """A dispersion image."""

    frequency: Array
    """Hz."""
    velocity: Array
    """m/s."""
    amplitude: Array
    """Frequencies × velocities, each frequency scaled to a peak of 1."""
    kind: str
    """`phase` or `group`."""

    @classmethod
    def of(cls, thing: DispersionImage) -> Self:
        return cls(frequency=thing.frequency, velocity=thing.velocity, amplitude=thing.normalised(), kind=thing.kind)


class CheckLayout(Layout):
    """One test of a curve. A curve that fails any is doubtful."""

    name: str
    """As in the manual's page on the picker; for H/V, as in the SESAME guidelines."""
    passed: bool
    """Whether the curve passed."""
    finding: str
    """What was found, in words."""

    def arguments(self) -> dict[str, Any]:
        return {"name": self.name, "passed": self.passed, "detail": self.finding}


class RejectedRidgeLayout(Layout):
    """A ridge of the record that gave no picks."""

    reason: str
    """Why not."""
    frequency: Array
    """Hz."""
    velocity: Array
    """m/s."""


StoredCurve = Annotated[Curve, Codec(CurveLayout)]
StoredGather = Annotated[Gather, Codec(GatherLayout)]
"""It is saved as it is, so pass it through `thinned` first."""
StoredImage = Annotated[DispersionImage, Codec(DispersionImageLayout)]
StoredCheck = Annotated[Check, Codec(CheckLayout)]
StoredRidge = Annotated[RejectedRidge, Codec(RejectedRidgeLayout)]


class SavedPanel(Saved):
    """One source position, receiver pair or array."""

    gather: StoredGather | None
    """As the method saw it. A scenario keeps only virtual gathers here."""
    image: StoredImage | None
    """If the method makes one."""
    curve: StoredCurve
    """Its own picks."""
    extras: Workings
    """What else the method found."""
    place: str | None = None
    """In a scenario, the gather's name."""
    checks: list[StoredCheck] | None = None
    """Of its picks, if the method has any."""
    rejected: list[StoredRidge] | None = None
    """From `measure`, the ridges that the picker passed over."""
    overview: StoredImage | None = None
    """From `measure`, a line's phase-shift image over the whole plausible band."""
    middle: list[float] | None = None
    """From `measure`, the x and y of the middle of its receivers, m."""
    left_out: bool | None = None
    """From `measure`, true if its picks are not in the combined curve."""

    @classmethod
    def of(cls, panel: Panel, with_gather: bool = True, place: str | None = None) -> Self:
        return cls(
            gather=thinned(panel.gather) if with_gather else None,
            image=panel.image,
            curve=panel.curve,
            extras=Workings.of(panel),
            place=place,
            checks=list(panel.checks) or None,
        )
