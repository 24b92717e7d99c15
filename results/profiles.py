"""Models, profiles and sections as they are saved."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.findings import Finding
from ..inversion.diagnostics import Mixing
from ..inversion.profile import Profile
from ..inversion.resolution import reaches_bottom, resolved_layers
from ..inversion.section import Section
from ..modeling import LayeredModel
from .base import Array, IntArray, Real, Saved
from .dispersion import SavedCurve

if TYPE_CHECKING:  # it brings the whole fit with it, which reading results does not need
    from ..inversion import RecordFit

_BINS = 70


class SavedModel(Saved):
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

    @classmethod
    def of(cls, model: LayeredModel) -> Self:
        return cls.model_validate(model, from_attributes=True)


class SavedAverage(Saved):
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


class SavedSiteClass(Saved):
    """By one building code, from Vs30 alone."""

    code: str
    """Its name."""
    name: str
    """The class of the profile's Vs30."""
    probabilities: dict[str, float]
    """Of every class, from the softest."""


class SavedSampling(Saved):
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

    @classmethod
    def of(cls, mixing: Mixing, draws: Floats) -> Self:
        low, high = np.quantile(draws[draws > 0], [0.001, 0.995])
        edges = np.geomspace(0.9 * low, 1.1 * high, _BINS + 1)
        density = np.array([np.histogram(layer, edges)[0] for layer in draws.T]) / len(draws)
        return cls(**mixing._asdict(), vs=edges, density=density)


class SavedProfile(Saved):
    """An inverted profile."""

    model: SavedModel
    """The most probable layers."""
    start: SavedModel
    """The prior's mean."""
    low: Array
    """Of each layer's 90 % interval for Vs, m/s."""
    high: Array
    """Likewise."""
    intervals: str
    """How they were found."""
    averages: list[SavedAverage]
    """From the shallowest."""
    observed: SavedCurve
    """The picks as they were fitted; none for a fit of records."""
    predicted: Array
    """The model's velocity at each, m/s; NaN where the mode does not exist."""
    matched_mode: IntArray
    """The mode that each was fitted as; -1 for one that was left out."""
    resolution: Array
    """Row i shows how the true ln Vs of each layer enters layer i's estimate."""
    covariance: Array
    """Of ln Vs."""
    resolved_depth: float
    """m. With `resolved_to_bottom`, at least this."""
    resolved_to_bottom: bool | None = None
    """Whether the data see below the inversion's last layer."""
    resolved_top: float | None = None
    """m. Above it, as below `resolved_depth`, the profile is mostly the prior."""
    doubtful: bool | None = None
    """Whether any of its findings is a doubt."""
    findings: list[Finding] | None = None
    """What was noted or doubted, in it or in what it was made from."""
    site_classes: list[SavedSiteClass] | None = None
    """By ASCE 7 and Eurocode 8."""
    sampling: SavedSampling | None = None
    """If the sampler was used."""
    misfit: Real
    """The RMS of the residuals over their standard deviations; for a fit of records, over the records."""
    converged: bool
    """Whether the iteration came to rest, and any sampler's chains agree."""
    iterations: int
    """Of all stages."""
    resonance: float | None = None
    """The model's, Hz, if an H/V peak was fitted."""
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

    @property
    def depth_is_bound(self) -> bool:
        """As `resolved_to_bottom`, for results that were saved without it too."""
        return reaches_bottom(self.resolution) if self.resolved_to_bottom is None else self.resolved_to_bottom

    @property
    def resolved(self) -> Bools:
        """By layer."""
        return resolved_layers(self.model.top, self.resolved_top or 0.0, self.resolved_depth)

    @classmethod
    def of(cls, profile: Profile, depths: Iterable[float], true_average: float | None = None) -> Self:
        (low, high), mixing, draws = profile.band(), profile.mixing, profile.ensemble
        return cls(
            model=SavedModel.of(profile.model),
            start=SavedModel.of(profile.start),
            low=low,
            high=high,
            intervals=profile.intervals,
            averages=[SavedAverage(**profile.average_vs(depth)._asdict()) for depth in sorted(set(depths))],
            observed=SavedCurve.of(profile.observed),
            predicted=profile.predicted,
            matched_mode=profile.matched_mode,
            resolution=profile.resolution,
            covariance=profile.covariance,
            resolved_depth=profile.resolved_depth,
            resolved_to_bottom=profile.resolved_to_bottom,
            resolved_top=profile.resolved_top,
            doubtful=profile.doubtful,
            findings=list(profile.findings),
            site_classes=[SavedSiteClass(**found._asdict()) for found in profile.site_classes()],
            sampling=SavedSampling.of(mixing, draws) if mixing and draws is not None else None,
            misfit=profile.misfit,
            converged=profile.converged,
            iterations=profile.iterations,
            resonance=profile.resonance,
            true_average=true_average,
        )

    @classmethod
    def of_fit(cls, fit: "RecordFit", depths: Iterable[float], true_average: float | None = None) -> Self:
        own = {"unexplained": fit.unexplained, "reference_frequency": fit.reference_frequency}
        ends = dict(zip(("damping_low", "damping_high"), fit.damping_band(), strict=True))
        return cls.of(fit.profile, depths, true_average).model_copy(update=own | ends)


class SavedSection(Saved):
    """Vs along a line."""

    x: Array
    """m."""
    z: Array
    """Depths, m."""
    vs: Array
    """Depths × positions, m/s."""
    resolved_depth: Array
    """At each position, m."""
    resolved_top: Array | None = None
    """Likewise."""
    true: Array | None = None
    """In a scenario, the true Vs at the same places."""
    positions: Array
    """Of the profiles that it joins, m."""

    @classmethod
    def of(
        cls, section: Section, positions: Sequence[float], profiles: Sequence[Profile], true: Floats | None = None
    ) -> Self:
        return cls.model_validate(vars(section) | {"true": true})
