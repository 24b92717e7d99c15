"""How models, profiles and sections are saved."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from ..core.findings import Finding
from ..inversion.diagnostics import Diagnostics, EllipticityMatch, PickMatch, Sampling, WaveformMatch
from ..inversion.estimate import Estimate
from ..inversion.profile import Average, Profile, Resolved
from ..inversion.section.joined import Section
from ..inversion.site_class import SiteClass
from ..modeling import LayeredModel
from .base import Array, BoolArray, IntArray, Real, Saved
from .codec import Codec, Layout
from .dispersion import StoredCurve


class LayeredModelLayout(Layout):
    """Flat layers, from the surface down. The last is the half-space."""

    top: Array
    """m. Under water, depths are below its bed."""
    thickness: Array
    """m."""
    vp: Array
    """m/s."""
    vs: Array
    """m/s."""
    density: Array
    """kg/m³."""
    damping: Array
    """The ratio 1/(2Q)."""
    reference_frequency: float | None = None
    """At which the velocities hold, Hz, if that is known."""

    def arguments(self) -> dict[str, Any]:
        return {name: value for name, value in self if name != "top"}


StoredModel = Annotated[LayeredModel, Codec(LayeredModelLayout)]


class EstimateLayout(Layout):
    """Layers with their uncertainty."""

    model: StoredModel
    """The most probable ones."""
    covariance: Array
    """Of ln Vs."""
    draws: Array | None = None
    """Vs, m/s, as members × layers, where the intervals are percentiles."""
    probability: float = 1.0
    """Its weight in the intervals, beside those of the posterior's other parts."""


class EllipticityMatchLayout(Layout):
    """An ellipticity curve as it was fitted."""

    frequency: Array
    """Hz."""
    ratio: Array
    """Horizontal over vertical motion, as measured."""
    log_std: Array
    """The standard deviation of its natural logarithm."""
    predicted: Array
    """The model's ratio."""


class AverageLayout(Layout):
    """Time-averaged Vs."""

    depth: float
    """To which it is averaged, m."""
    vs: Real
    """m/s."""
    low: Real
    """Of its 90 % interval, m/s."""
    high: Real
    """Likewise."""
    resolved: bool
    """If not, it rests partly on the prior."""


class SiteClassLayout(Layout):
    """By one building code, as far as Vs decides it."""

    code: str
    """Its name."""
    name: str
    """The class of the profile."""
    probabilities: dict[str, float]
    """Of every class."""


class SamplingLayout(Layout):
    """The sampler's draws, and how well its chains agree."""

    chains: int
    """How many."""
    steps: int
    """Of each."""
    r_hat: float
    """The spread of all the chains over that within one, at its worst; 1 when they agree."""
    effective_draws: float
    """How many independent draws they are worth, at the least."""
    layers: float
    """The median number in a draw."""
    vs: Array
    """The edges of the bins of `density`, m/s."""
    density: Array
    """Layers × bins: the share of the draws in each."""


class SavedProfile(Saved):
    """An inverted profile, with its averages and site classes. In Python, its `.profile` is the `Profile`."""

    model: StoredModel
    """The most probable layers."""
    start: StoredModel
    """The prior's mean."""
    low: Array
    """Of each layer's 90 % interval for Vs, m/s."""
    high: Array
    """Likewise."""
    intervals: str
    """How they were found."""
    averages: list[Annotated[Average, Codec(AverageLayout)]]
    """From the shallowest."""
    observed: StoredCurve
    """The picks as they were fitted; none for a fit of records."""
    predicted: Array
    """The model's velocity at each, m/s; NaN where the mode does not exist."""
    matched_mode: IntArray
    """The mode that each was fitted as; -1 for one that was left out."""
    picks: IntArray | None = None
    """For each, how many of the given picks were averaged into it."""
    resolution: Array
    """Row i shows how the true ln Vs of each layer enters layer i's estimate."""
    covariance: Array
    """Of ln Vs."""
    draws: Array | None = None
    """Vs, m/s, as members × layers, where the intervals are percentiles."""
    rivals: list[Annotated[Estimate, Codec(EstimateLayout)]]
    """The other parts of the posterior, such as ground with rock at each depth. The intervals allow for them."""
    probability: float = 1.0
    """The weight of `model` and `covariance` in the intervals, beside those of the `rivals`."""
    members: tuple[StoredModel, ...] = ()
    """The ensemble, if one was asked for."""
    resolved_depth: float
    """m. With `resolved_to_bottom`, at least this."""
    resolved_to_bottom: bool
    """Whether the data see below the inversion's last layer."""
    resolved_top: float
    """m. Above it, as below `resolved_depth`, the profile is mostly the prior."""
    kernel_depth: float | None = None
    """Jung & Lee's resolved depth, m: how far down every resolution kernel peaks on its own layer."""
    doubtful: bool
    """Whether any of its findings is a doubt."""
    findings: list[Finding]
    """What was noted or doubted, in it or in what it was made from."""
    site_classes: list[Annotated[SiteClass, Codec(SiteClassLayout)]]
    """By ASCE 7 and Eurocode 8."""
    sampling: Annotated[Sampling, Codec(SamplingLayout)] | None = None
    """If the sampler was used."""
    misfit: Real
    """The RMS of the residuals over their standard deviations; for a fit of records, over the records."""
    converged: bool
    """Whether the iteration came to rest, and any sampler's chains agree."""
    iterations: int
    """Of all stages."""
    resonance: float | None = None
    """The model's, Hz, if an H/V peak was fitted."""
    ellipticity: Annotated[EllipticityMatch, Codec(EllipticityMatchLayout)] | None = None
    """If one was fitted."""
    true_average: float | None = None
    """In a scenario, the true value of the first average, m/s."""
    unexplained: float | None = None
    """For a fit of records, as are the next three: the share of their weighted energy that is left over."""
    reference_frequency: float | None = None
    """At which the velocities hold, Hz."""
    damping_low: Array | None = None
    """Of each layer's 90 % interval for damping."""
    damping_high: Array | None = None
    """Likewise."""

    @classmethod
    def of(cls, profile: Profile, depths: Iterable[float], true_average: float | None = None) -> Self:
        """With Vs averaged to these depths, m."""
        match = profile.diagnostics.match
        return cls(
            model=profile.model,
            start=profile.start,
            low=profile.low,
            high=profile.high,
            intervals=profile.intervals,
            averages=[profile.average_vs(depth) for depth in sorted(set(depths))],
            observed=profile.observed,
            predicted=profile.predicted,
            matched_mode=profile.matched_mode,
            resolution=profile.resolution,
            covariance=profile.covariance,
            draws=profile.estimate.draws,
            probability=profile.estimate.probability,
            members=profile.members,
            rivals=list(profile.rivals),
            resolved_depth=profile.resolved_depth,
            resolved_to_bottom=profile.resolved_to_bottom,
            resolved_top=profile.resolved_top,
            kernel_depth=profile.kernel_depth,
            doubtful=profile.doubtful,
            findings=list(profile.findings),
            site_classes=profile.site_classes(),
            sampling=profile.diagnostics.sampling,
            misfit=profile.misfit,
            converged=profile.converged,
            iterations=profile.iterations,
            resonance=profile.resonance,
            true_average=true_average,
            **(
                match._asdict()
                if isinstance(match, WaveformMatch)
                else {"picks": match.picks, "ellipticity": match.ellipticity}
            ),
        )

    @property
    def profile(self) -> Profile:
        """The object that was saved."""
        diagnostics = Diagnostics(
            self.start, self._match(), self.misfit, self.converged, self.iterations, self.sampling
        )
        return Profile(
            estimate=Estimate(self.model, self.covariance, self.draws, self.probability),
            rivals=tuple(self.rivals),
            low=self.low,
            high=self.high,
            intervals=self.intervals,
            resolved=Resolved(self.resolution, self.resolved_top, self.resolved_depth, self.resolved_to_bottom),
            diagnostics=diagnostics,
            findings=tuple(self.findings),
            averages=tuple(self.averages),
            members=self.members,
        )

    def _match(self) -> PickMatch | WaveformMatch:
        if self.unexplained is None:
            return PickMatch(
                self.observed, self.predicted, self.matched_mode, self.resonance, self.picks, self.ellipticity
            )
        return WaveformMatch._make(getattr(self, name) for name in WaveformMatch._fields)


class SectionLayout(Layout):
    """Vs along a line."""

    x: Array
    """m."""
    z: Array
    """Depths, m."""
    vs: Array
    """Depths × positions, m/s."""
    resolved_depth: Array
    """At each position, m."""
    resolved_top: Array
    """Likewise."""
    doubtful: BoolArray
    """At each position, whether any profile that is interpolated into it is doubtful."""
    true: Array | None = None
    """In a scenario, the true Vs at the same places."""
    positions: Array
    """Of the profiles that it joins, or of the shots of a 2-D inversion, m."""
    low: Array | None = None
    """From a 2-D inversion, the 5th percentile of Vs, m/s."""
    high: Array | None = None
    """And the 95th."""
    vp: Array | None = None
    """m/s."""
    density: Array | None = None
    """kg/m³."""
    damping: Array | None = None
    """The ratio 1/(2Q)."""
    elevation: Array | None = None
    """Of the surface at each position, m."""


StoredSection = Annotated[Section, Codec(SectionLayout)]
