"""An inversion's result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.findings import Findings, doubts_in
from ..modeling import LayeredModel
from ..modeling.ground.model_files import model_csv
from ..records import Curve
from .answer import Answer
from .estimate import Estimate
from .resolution import is_too_shallow, reaches_bottom, resolved_layers, resolved_range
from .site_class import CODE_DEPTH, SiteClass, site_classes

_USUAL_DEPTHS = (10.0, 20.0, 30.0)


class Average(NamedTuple):
    """Time-averaged Vs to a depth, with its 90 % interval. Where it is not `resolved`, it rests partly on the prior."""

    depth: float
    vs: float
    low: float
    high: float
    resolved: bool


class Mixing(NamedTuple):
    """How a sampler's chains agree, at worst, on Vs averaged to several depths."""

    chains: int
    steps: int  # of each
    r_hat: float  # the spread of all the chains over that within one; 1 when they agree
    effective_draws: float
    layers: float  # the median number in a draw


@dataclass(frozen=True, eq=False)
class Profile:
    """A Vs profile, and what is known about it.

    Attributes:
        model: the most probable layers, under any water.
        start: the prior's mean.
        covariance: the posterior covariance of ln Vs.
        resolution: row i shows how the true ln Vs of each layer enters layer i's estimate.
        resolved_depth: m. Below it the data hold less than one independent number, and the result is the prior.
            With `resolved_to_bottom` it is only a lower bound.
        observed: the picks as they were fitted, after thinning.
        predicted: the model's velocity at each of them, m/s; NaN where the mode does not exist.
        matched_mode: the mode that each was fitted as; `NO_MODE` for one that was left out.
        misfit: the RMS of the residuals over their standard deviations; about 1 for a good fit.
        converged: whether the iteration came to rest, and any sampler's chains agree.
        iterations: of all stages together.
        ensemble: Vs as members × layers, where the intervals are percentiles.
        resolved_top: m. Above it the data hold less than one independent number, as below `resolved_depth`.
        rivals: other answers that the data allow. The intervals cover theirs too.
        findings: what was noted or doubted, in it or in what it was made from.
        intervals: how they were found.
        mixing: of the sampler's chains, if it was used.
        resonance: the model's, Hz, if an H/V peak was fitted.
    """

    model: LayeredModel
    start: LayeredModel
    covariance: Floats
    resolution: Floats
    resolved_depth: float
    observed: Curve
    predicted: Floats
    matched_mode: np.ndarray
    misfit: float
    converged: bool
    iterations: int
    ensemble: Floats | None = None
    resolved_top: float = 0.0
    rivals: tuple[Estimate, ...] = ()
    findings: Findings = ()
    intervals: str = "linearised"
    mixing: Mixing | None = None
    resonance: float | None = None

    @property
    def doubtful(self) -> bool:
        """Whether any of its findings is a doubt."""
        return bool(doubts_in(self.findings))

    @property
    def resolved_to_bottom(self) -> bool:
        """Whether it is the layers' end that limits `resolved_depth`, and not the data."""
        return (
            reaches_bottom(self.resolution)
            and self.resolved_depth >= resolved_range(self.model.top, self.resolution)[1]
        )

    def _estimates(self) -> list[Estimate]:
        return [Estimate(self.model, self.covariance, self.ensemble), *self.rivals]

    def band(self) -> tuple[Floats, Floats]:
        """Each layer's 90 % interval for Vs, m/s."""
        middle = self.model.top + self.model.thickness / 2
        ends = np.vstack([self.model.vs, *(estimate.band(middle * (1 + 1e-9)) for estimate in self._estimates())])
        return ends.min(axis=0), ends.max(axis=0)

    def average_vs(self, depth: float) -> Average:
        """Time-averaged Vs from the surface to `depth`, m. At 30 m this is Vs30."""
        value = self.model.average_vs(depth)
        resolved = not is_too_shallow(depth, self.resolved_top) and depth <= self.resolved_depth
        ends = np.concatenate([[value], *(estimate.average_interval(depth) for estimate in self._estimates())])
        return Average(float(depth), value, float(ends.min()), float(ends.max()), bool(resolved))

    def site_classes(self) -> list[SiteClass]:
        """By ASCE 7 and Eurocode 8, from Vs30 and its interval."""
        average = self.average_vs(CODE_DEPTH)
        return site_classes(average.vs, average.low, average.high)

    def answer(self, depths: Iterable[float]) -> Answer:
        """With the intervals of Vs averaged to these depths, m."""
        intervals = {found.depth: (found.low, found.high) for found in map(self.average_vs, sorted(set(depths)))}
        return Answer(self.model, intervals, self.resolved_depth, self.misfit, self.doubtful)

    def csv(self, depths: Iterable[float] = ()) -> str:
        """The text of a model file, with each layer's top, its interval and whether it is resolved; and with what
        belongs to the whole profile, such as the intervals of Vs10, Vs20, Vs30 and Vs to any more `depths`."""
        low, high = self.band()
        resolved = resolved_layers(self.model.top, self.resolved_top, self.resolved_depth)
        extra = {"top_m": self.model.top, "vs_p05_m_s": low, "vs_p95_m_s": high, "resolved": resolved * 1}
        whole = self.answer([*_USUAL_DEPTHS, *depths]).columns()
        return model_csv(self.model, {name: values.tolist() for name, values in extra.items()} | whole)
