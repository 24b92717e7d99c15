"""One case of a scenario as it is saved: each method's scores, and for a drawn case what its figures show."""

from typing import NamedTuple

from pydantic import Field

from ..core.findings import Finding
from .base import Array, Real, Saved
from .dispersion import SavedPanel, StoredCurve, StoredGather
from .profiles import SavedProfile, StoredModel, StoredSection
from .ratios import StoredRatio


class TrueModes(Saved):
    """The modes of one column of the true ground."""

    name: str
    """Which column."""
    velocity: Array
    """Modes × frequencies, m/s."""


class Theory(Saved):
    """What a method should have measured."""

    frequency: Array
    """Hz."""
    kind: str
    """`phase` or `group`."""
    curves: list[TrueModes]
    """One for flat ground; otherwise the slowest and the fastest column."""
    pair: Array | None
    """For a single receiver pair, its own noise-free velocity, m/s."""
    lag: Array | None = None
    """And its phase lag, rad."""


class MethodDetail(Saved):
    """What one method made of a drawn case."""

    panels: list[SavedPanel]
    """Of the first few positions."""
    curve: StoredCurve
    """Of all of them together."""
    theory: Theory | None = None
    """Absent for a `[[curve]]`."""
    profile: SavedProfile | None = None
    """If the curve was inverted."""
    section: StoredSection | None = None
    """If each position was."""
    model: StoredModel | None = None
    """The true ground that its profile is scored against, below its own receivers."""
    answer: StoredModel | None = None
    """In place of `profile`, another program's layers."""
    ratio: StoredRatio | None = None
    """For `hv`."""
    true_peak: float | None = None
    """And the frequency at which the true ellipticity peaks, Hz."""


class Score(NamedTuple):
    metric: str
    mode: int | None  # for a metric of curves
    value: Real  # NaN where there was nothing to score


class MethodOutcome(Saved):
    """One method in one case."""

    label: str
    """The method's."""
    scores: list[Score]
    """Each is a metric, a mode or null, and a value or null."""
    failure: str
    """Why it gave no result; empty if it gave one."""
    failed_inverting: bool = False
    """Whether the failure came only in the inversion, so that its curve is scored."""
    seconds: float | None
    """Spent measuring."""
    inversion_seconds: float | None
    """Spent inverting."""
    findings: list[Finding] = Field(default_factory=list)
    """What it noted or doubted."""
    notes: list[str]
    """Their messages."""
    band: tuple[float, float]
    """Over which it was scored, Hz."""
    detail: MethodDetail | None = None
    """For a drawn case."""


class Survey(Saved):
    """Where everything stands."""

    x: Array
    """Of every receiver, m."""
    y: Array
    """Likewise."""
    sources: Array
    """Their x, m."""


class Interfaces(Saved):
    """The true ground along the line."""

    x: Array
    """m."""
    depths: Array
    """Interfaces × positions, m."""
    vs: Array
    """Of each layer, m/s."""
    z: Array | None = None
    """Where the layers are not uniform, depths, m."""
    factor: Array | None = None
    """And what multiplies Vs, as those depths × positions. It is 0 in a void."""
    elevation: Array | None = None
    """Of the surface, m, where it is not level."""


class Strikes(Saved):
    """The first impacts of the traffic."""

    x: Array
    """m."""
    time: Array
    """s."""


class Snapshots(Saved):
    """The moving wavefield."""

    time: Array
    """s."""
    x: Array
    """m."""
    z: Array
    """m."""
    velocity: Array
    """Times × depths × positions, m/s."""


class ModeShapes(Saved):
    """Vertical eigenfunctions of the true ground."""

    frequency: list[float]
    """Hz."""
    depth: Array
    """m."""
    vertical: Array
    """Frequencies × modes × depths."""


class CaseDetail(Saved):
    """The truth and the record of a drawn case."""

    model: StoredModel
    """Below the middle of the receivers."""
    record: StoredGather | None = None
    """The first, with its noise. This and the next two are absent where there are only `[[curve]]` entries."""
    survey: Survey | None = None
    """The receivers and sources."""
    ground: Interfaces | None = None
    """Along the line."""
    impacts: Strikes | None = None
    """For traffic."""
    wavefield: Snapshots | None = None
    """With `report.animation`."""
    eigenfunctions: ModeShapes | None = None
    """With `report.eigenfunctions`."""


class Outcome(Saved):
    """One trial at one point of the sweep."""

    methods: list[MethodOutcome]
    """In the scenario's order."""
    detail: CaseDetail | None
    """For a drawn case."""
    seconds: float
    """Spent on it, apart from making its records."""
    findings: list[Finding] = Field(default_factory=list)
    """From making them."""
    notes: list[str]
    """Their messages."""


class DrawnCase(Outcome):
    """A case that the report draws."""

    detail: CaseDetail
    """Its truth and record."""
    point: int
    """Its place in `points`."""
    name: str
    """Its swept values, as text."""
