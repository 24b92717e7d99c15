"""An inversion's result."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..modeling import LayeredModel
from ..modeling.ground.model_files import model_csv
from ..records import Curve

_Z90 = 1.6449
# The half-space's own resolution. On deeper grids, the resolved depth stayed put where this was below a half, and
# grew where it was above.
_SEEN_BELOW_GRID = 0.5


def reaches_bottom(resolution: Floats) -> bool:
    """Whether the data see below the last layer, so that the resolved depth is only a lower bound."""
    return bool(resolution[-1, -1] >= _SEEN_BELOW_GRID)


class Average(NamedTuple):
    """Time-averaged Vs to a depth, with its 90 % interval. Where it is not `resolved`, it rests partly on the prior."""

    depth: float
    vs: float
    low: float
    high: float
    resolved: bool


@dataclass(frozen=True, eq=False)
class Profile:
    """A Vs profile, and what is known about it.

    Attributes:
        model: the most probable layers.
        start: the prior's mean.
        covariance: the posterior covariance of ln Vs.
        resolution: row i shows how the true ln Vs of each layer enters layer i's estimate.
        resolved_depth: m. Below it the data hold less than one independent number, and the result is the prior.
            With `resolved_to_bottom` it is only a lower bound.
        observed: the picks as they were fitted, after thinning.
        predicted: the model's velocity at each of them, m/s; NaN where the mode does not exist.
        matched_mode: the mode that each was fitted as.
        misfit: the RMS of the residuals over their standard deviations; about 1 for a good fit.
        converged: whether the iteration came to rest.
        iterations: of all stages together.
        ensemble: Vs as members × layers, if an ensemble was asked for.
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

    @property
    def resolved_to_bottom(self) -> bool:
        """Whether it is the layers' end that limits `resolved_depth`, and not the data."""
        return reaches_bottom(self.resolution)

    def band(self) -> tuple[Floats, Floats]:
        """Each layer's 90 % interval for Vs, m/s."""
        if self.ensemble is not None:
            low, high = np.quantile(self.ensemble, [0.05, 0.95], axis=0)
            return low, high
        spread = np.exp(_Z90 * np.sqrt(np.diag(self.covariance)))
        return self.model.vs / spread, self.model.vs * spread

    def average_vs(self, depth: float) -> Average:
        """Time-averaged Vs from the surface to `depth`, m. At 30 m this is Vs30."""
        value, within = self.model.average_vs(depth), self.model.within(depth)
        if self.ensemble is not None:
            low, high = np.quantile(depth / (within / self.ensemble).sum(axis=1), [0.05, 0.95])
        else:
            share = within / self.model.vs * value / depth  # of the travel time
            spread = np.exp(_Z90 * np.sqrt(share @ self.covariance @ share))
            low, high = value / spread, value * spread
        return Average(float(depth), value, float(low), float(high), bool(depth <= self.resolved_depth))

    def csv(self) -> str:
        """The text of a model file, with each layer's top, its interval and whether it is resolved."""
        low, high = self.band()
        top = self.model.top
        extra = {"top_m": top, "vs_p05_m_s": low, "vs_p95_m_s": high, "resolved": (top < self.resolved_depth) * 1}
        return model_csv(self.model, {name: values.tolist() for name, values in extra.items()})
