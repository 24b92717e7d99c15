"""An inversion's result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.display import Facts, brief, findings_facts, span
from ..core.findings import Findings, doubts_in
from ..modeling import LayeredModel
from ..modeling.ground.model_files import model_csv
from ..records import Curve
from .answer import Answer
from .diagnostics import Diagnostics, Mixing, PickMatch
from .estimate import Estimate, average_interval_of, band_of
from .resolution import is_too_shallow, kernel_depth, reaches_bottom, resolved_layers, resolved_range
from .site_class import CODE_DEPTH, SiteClass, site_classes

_USUAL_DEPTHS = (10.0, 20.0, 30.0)
_NO_PICKS = PickMatch(Curve([], []), np.zeros(0), np.zeros(0, dtype=np.int64))


@brief
class Average(NamedTuple):
    """Time-averaged Vs to a depth, with its 90 % interval. Where it is not `resolved`, it rests partly on the prior."""

    depth: float
    vs: float
    low: float
    high: float
    resolved: bool


@brief
class Resolved(NamedTuple):
    """Between which depths the data, and not the prior, decide a profile.

    Attributes:
        matrix: row i shows how the true ln Vs of each layer enters layer i's estimate.
        top: m. Above it the data hold less than one independent number, and the result is the prior.
        depth: m. The same is so below it.
        to_bottom: whether it is the layers' end that limits `depth`, and not the data. It is then a lower bound.
    """

    matrix: Floats
    top: float
    depth: float
    to_bottom: bool

    @classmethod
    def of(cls, model: LayeredModel, matrix: Floats, top: float, depth: float) -> "Resolved":
        """`depth` may be less than the matrix alone would give. The layers' end then does not limit it."""
        to_bottom = reaches_bottom(matrix) and depth >= resolved_range(model.top, matrix)[1]
        return cls(matrix, top, depth, to_bottom)

    @property
    def is_empty(self) -> bool:
        """Whether the data decide the profile at no depth."""
        return self.top >= self.depth


@brief
@dataclass(frozen=True, eq=False)
class Profile:
    """A Vs profile with its uncertainty. The most used parts of its fields are properties too, such as `model`.

    Attributes:
        estimate: the most probable layers, with their covariance and any draws.
        rivals: the other parts of the posterior, such as ground with rock at each depth. Each has a probability, and
            the intervals are those of all the parts together.
        low, high: the ends of each layer's 90 % interval for Vs, m/s.
        intervals: how they were found.
        resolved: between which depths the data decide it.
        diagnostics: how it was reached, and how well it explains its data.
        findings: what was noted or doubted, in it or in what it was made from.
        averages: those that were saved with it, if it comes from saved results. `average_vs` gives any depth's.
        members: the ensemble, if one was asked for: profiles from the posterior that each fit the data.
    """

    estimate: Estimate
    rivals: tuple[Estimate, ...]
    low: Floats
    high: Floats
    intervals: str
    resolved: Resolved
    diagnostics: Diagnostics
    findings: Findings = ()
    averages: tuple[Average, ...] = ()
    members: tuple[LayeredModel, ...] = ()

    @classmethod
    def of(cls, estimates: Sequence[Estimate], intervals: str, resolved: Resolved, diagnostics: Diagnostics) -> Self:
        """From the best estimate, followed by its rivals."""
        best, *rivals = estimates
        middle = best.model.top + best.model.thickness / 2
        ends = np.column_stack([best.model.vs, band_of(estimates, middle * (1 + 1e-9))])
        return cls(best, tuple(rivals), ends.min(axis=1), ends.max(axis=1), intervals, resolved, diagnostics)

    def _facts(self) -> Facts:
        facts = findings_facts(self.findings)
        for average in map(self.average_vs, (10.0, CODE_DEPTH)):
            text = f"{average.vs:.0f} m/s, 90 % interval {average.low:.0f} to {average.high:.0f}"
            facts[f"Vs{average.depth:g}"] = text if average.resolved else f"{text} (not fully measured)"
        measured = "nothing" if self.resolved.is_empty else f"{self.resolved_top:.3g} to {self.resolved_depth:.3g} m"
        return facts | {"measured": measured, "layers": f"{len(self.model)}, with Vs {span(self.model.vs, 'm/s')}"}

    @property
    def doubtful(self) -> bool:
        """Whether any of its findings is a doubt."""
        return bool(doubts_in(self.findings))

    @property
    def kernel_depth(self) -> float:
        """Jung & Lee's resolved depth, m: how far down every resolution kernel peaks on its own layer.

        It depends on the layers' thickness, so give them one, as with `thickness=0.3`.
        """
        return kernel_depth(self.model.top, self.resolution)[0]

    def band(self) -> tuple[Floats, Floats]:
        """Each layer's 90 % interval for Vs, m/s."""
        return self.low, self.high

    def resolved_layers(self) -> Bools:
        """Whether each layer reaches into the resolved range."""
        return resolved_layers(self.model.top, self.resolved.top, self.resolved.depth)

    def average_vs(self, depth: float) -> Average:
        """Time-averaged Vs from the surface to `depth`, m. At 30 m this is Vs30."""
        for average in self.averages:
            if average.depth == depth:
                return average
        value = self.model.average_vs(depth)
        resolved = not is_too_shallow(depth, self.resolved.top) and depth <= self.resolved.depth
        ends = np.append(value, average_interval_of((self.estimate, *self.rivals), depth))
        return Average(float(depth), value, float(ends.min()), float(ends.max()), bool(resolved))

    def site_classes(self) -> list[SiteClass]:
        """By ASCE 7 and Eurocode 8, with the share of the posterior's profiles that falls in each class."""
        return site_classes((self.estimate, *self.rivals))

    def answer(self, depths: Iterable[float]) -> Answer:
        """With the intervals of Vs averaged to these depths, m."""
        intervals = {found.depth: (found.low, found.high) for found in map(self.average_vs, sorted(set(depths)))}
        return Answer(self.model, intervals, self.resolved.depth, self.misfit, self.doubtful)

    def csv(self, depths: Iterable[float] = ()) -> str:
        """The text of a model file, with each layer's top, its interval and whether it is resolved; and with what
        belongs to the whole profile, such as the intervals of Vs10, Vs20, Vs30 and Vs to any more `depths`."""
        by_layer = {
            "top_m": self.model.top.tolist(),
            "vs_p05_m_s": self.low.tolist(),
            "vs_p95_m_s": self.high.tolist(),
            "resolved": self.resolved_layers().astype(int).tolist(),
        }
        return model_csv(self.model, by_layer | self.answer([*_USUAL_DEPTHS, *depths]).columns())

    @cached_property
    def model(self) -> LayeredModel:
        """The most probable layers, under any water, with the profile's doubts."""
        return self.estimate.model.with_findings(doubts_in(self.findings))

    @property
    def covariance(self) -> Floats:
        """The covariance of ln Vs about `model`. The intervals allow for the `rivals` too."""
        return self.estimate.covariance

    @property
    def ensemble(self) -> Floats | None:
        """Vs, m/s, as members × the layers of `model`: of the `members`, or else of any draws, such as a sampler's."""
        if not self.members:
            return self.estimate.draws
        middle = self.model.top + self.model.thickness / 2
        return np.array([member.vs[member.layer_at(middle * (1 + 1e-9))] for member in self.members])

    @property
    def resolution(self) -> Floats:
        """Row i shows how the true ln Vs of each layer enters layer i's estimate."""
        return self.resolved.matrix

    @property
    def resolved_top(self) -> float:
        """m. Above it the data hold less than one independent number, and the result is the prior."""
        return self.resolved.top

    @property
    def resolved_depth(self) -> float:
        """m. Below it the result is the prior. With `resolved_to_bottom` it is only a lower bound."""
        return self.resolved.depth

    @property
    def resolved_to_bottom(self) -> bool:
        """Whether it is the layers' end that limits `resolved_depth`, and not the data."""
        return self.resolved.to_bottom

    @property
    def start(self) -> LayeredModel:
        """The prior's mean."""
        return self.diagnostics.start

    @property
    def misfit(self) -> float:
        """For picks, the RMS of the residuals over their standard deviations; about 1 for a good fit."""
        return self.diagnostics.misfit

    @property
    def converged(self) -> bool:
        """Whether the iteration came to rest, and any sampler's chains agree."""
        return self.diagnostics.converged

    @property
    def iterations(self) -> int:
        """Of all stages together."""
        return self.diagnostics.iterations

    @property
    def mixing(self) -> Mixing | None:
        """Of the sampler's chains, if it was used."""
        sampling = self.diagnostics.sampling
        return sampling.mixing if sampling else None

    @property
    def _picks(self) -> PickMatch:
        match = self.diagnostics.match
        return match if isinstance(match, PickMatch) else _NO_PICKS

    @property
    def observed(self) -> Curve:
        """The picks as they were fitted, after thinning. A fit of records has none."""
        return self._picks.observed

    @property
    def predicted(self) -> Floats:
        """The model's velocity at each of them, m/s; NaN where the mode does not exist."""
        return self._picks.predicted

    @property
    def matched_mode(self) -> Ints:
        """The mode that each was fitted as; `NO_MODE` for one that was left out."""
        return self._picks.matched_mode

    @property
    def resonance(self) -> float | None:
        """The model's, Hz, if an H/V peak was fitted."""
        return self._picks.resonance
