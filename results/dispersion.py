"""Gathers, images and curves as they are saved, with what a method found on the way."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from ..core.findings import Finding
from ..methods.measurement import Check, Panel
from ..records import Curve, DispersionImage, Gather
from .base import Array, IntArray, Listed, ListedInts, Saved

DRAWN_TRACES, _DRAWN_SAMPLES = 150, 2000  # more than a figure can show


class SavedCurve(Saved):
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
    """From 0 to 1, that a point is a wave of the ground with the right mode, if the method says."""
    findings: list[Finding] | None = None
    """What was noted or doubted on the way to it, if anything."""

    @classmethod
    def of(cls, curve: Curve) -> Self:
        return cls(
            frequency=curve.frequency,
            velocity=curve.velocity,
            std=curve.std,
            mode=curve.mode,
            kind=curve.kind.tolist(),
            wave=curve.wave.tolist(),
            confidence=curve.confidence if np.isfinite(curve.confidence).any() else None,
            findings=list(curve.findings) or None,
        )


class SavedGather(Saved):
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

    @classmethod
    def of(cls, gather: Gather) -> Self:
        shown = gather.select(np.arange(0, gather.x.size, -(-gather.x.size // DRAWN_TRACES)))
        run = -(-gather.data.shape[1] // _DRAWN_SAMPLES)
        runs = shown.data[:, : gather.data.shape[1] // run * run].reshape(shown.x.size, -1, run)
        data = np.array(
            [row[np.arange(len(row)), np.abs(row - row.mean()).argmax(axis=1)] - row.mean() for row in runs]
        )
        return cls(
            t0=shown.t0,
            x=shown.x,
            y=shown.y,
            source_x=shown.source_x,
            source_y=shown.source_y,
            timed=shown.timed,
            channel=shown.channel,
            name=shown.name,
            dt=gather.dt * run,
            data=data / np.maximum(np.abs(data).max(axis=1, keepdims=True), 1e-300),
        )


class SavedImage(Saved):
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
    def of(cls, image: DispersionImage) -> Self:
        return cls(frequency=image.frequency, velocity=image.velocity, amplitude=image.normalised(), kind=image.kind)


class Lag(Saved):
    """How far a pair's far receiver lags the near one."""

    frequency: Array
    """Hz."""
    phase: Array
    """Wrapped, rad."""
    std: Array
    """rad."""
    unwrapped: Array
    """rad; NaN where it is masked."""
    coherence: Array | None = None
    """Between repeated blows."""
    bandwidth: Array | None = None
    """Of each harmonic wavelet, Hz."""


class Ring(Saved):
    """The SPAC coefficient of station pairs of nearly one length, by frequency."""

    distance: Array
    """Of each pair, m."""
    real: Array
    """The coefficient."""
    imaginary: Array
    """Zero for noise that comes from all sides."""
    std: Array
    """Of the real part."""


class Spac(Saved):
    """SPAC coefficients."""

    frequency: Array
    """Hz."""
    rings: list[Ring]
    """From the smallest."""


class Beams(Saved):
    """The strongest wave that an f-k method found in each band and window."""

    frequency: Array
    """Hz."""
    time: Array
    """Each window's start, s."""
    velocity: Array
    """Frequencies × windows, m/s."""
    back_azimuth: Array
    """Likewise, in degrees clockwise from +y."""
    semblance: Array
    """Likewise, from 0 to 1."""
    resolution: float
    """The least wavenumber that the array resolves, rad/m."""
    aliasing: float
    """The greatest, rad/m."""


class Workings(Saved):
    """What a method found on the way to its curve."""

    lag: Lag | None = None
    """Of a two-receiver method."""
    spac: Spac | None = None
    """Of `spac`."""
    beams: Beams | None = None
    """Of `array-fk` and `capon`."""

    @classmethod
    def of(cls, panel: Panel) -> Self:
        return cls.model_validate(panel.extras)


class SavedCheck(Saved):
    """One test of a curve. A curve that fails any is doubtful."""

    name: str
    """As in the manual's page on the picker; for H/V, as in the SESAME guidelines."""
    passed: bool
    """Whether the curve passed."""
    finding: str
    """What was found, in words."""

    @classmethod
    def of(cls, checks: Sequence[Check]) -> list[Self] | None:
        return [cls(name=check.name, passed=check.passed, finding=check.detail) for check in checks] or None


class SavedRidge(Saved):
    """A ridge of the record that gave no picks."""

    reason: str
    """Why not."""
    frequency: Array
    """Hz."""
    velocity: Array
    """m/s."""


class SavedPanel(Saved):
    """One source position, receiver pair or array."""

    gather: SavedGather | None
    """As the method saw it. A scenario keeps only virtual gathers here."""
    image: SavedImage | None
    """If the method makes one."""
    curve: SavedCurve
    """Its own picks."""
    extras: Workings
    """What else the method found."""
    place: str | None = None
    """In a scenario, the gather's name."""
    checks: list[SavedCheck] | None = None
    """Of its picks, if the method has any."""
    rejected: list[SavedRidge] | None = None
    """From `measure`, the ridges that the picker passed over."""
    overview: SavedImage | None = None
    """From `measure`, a line's phase-shift image over the whole plausible band."""
    middle: list[float] | None = None
    """From `measure`, the x and y of the middle of its receivers, m."""

    @classmethod
    def of(cls, panel: Panel, with_gather: bool = True, place: str | None = None) -> Self:
        return cls(
            gather=SavedGather.of(panel.gather) if with_gather else None,
            image=SavedImage.of(panel.image) if panel.image else None,
            curve=SavedCurve.of(panel.curve),
            extras=Workings.of(panel),
            place=place,
            checks=SavedCheck.of(panel.checks),
        )
