"""How a profile was reached, and how well it explains its data."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats, Ints
from ..core.display import brief
from ..modeling import LayeredModel
from ..records import Curve

_BINS = 70


@brief
class EllipticityMatch(NamedTuple):
    """An ellipticity curve as it was fitted, beside the model's."""

    frequency: Floats
    ratio: Floats
    log_std: Floats
    predicted: Floats


@brief
class PickMatch(NamedTuple):
    """How a profile explains the picks that it was inverted from.

    Attributes:
        observed: the picks as they were fitted, after thinning.
        predicted: the model's velocity at each of them, m/s; NaN where the mode does not exist.
        matched_mode: the mode that each was fitted as; `NO_MODE` for one that was left out.
        resonance: the model's, Hz, if an H/V peak was fitted.
        picks: for each of `observed`, how many of the given picks were averaged into it.
        ellipticity: how it explains an ellipticity curve, if one was fitted.
    """

    observed: Curve
    predicted: Floats
    matched_mode: Ints
    resonance: float | None = None
    picks: Ints | None = None
    ellipticity: EllipticityMatch | None = None


@brief
class WaveformMatch(NamedTuple):
    """How a profile explains the records that it was fitted to.

    Attributes:
        unexplained: the share of the records' weighted energy that is left over.
        reference_frequency: Hz, at which the profile's velocities hold.
        damping_low, damping_high: the ends of each layer's 90 % interval for damping.
    """

    unexplained: float
    reference_frequency: float
    damping_low: Floats
    damping_high: Floats


class Mixing(NamedTuple):
    """How a sampler's chains agree, at worst, on Vs averaged to several depths."""

    chains: int
    steps: int  # of each
    r_hat: float  # the spread of all the chains over that within one; 1 when they agree
    effective_draws: float
    layers: float  # the median number in a draw


@brief
class Sampling(NamedTuple):
    """A sampler's `Mixing`, field by field, and a histogram of its draws.

    Attributes:
        vs: the edges of the bins, m/s.
        density: the share of the draws in each bin, as layers × bins.
    """

    chains: int
    steps: int
    r_hat: float
    effective_draws: float
    layers: float
    vs: Floats
    density: Floats

    @classmethod
    def of(cls, mixing: Mixing, draws: Floats) -> "Sampling":
        """`draws` are Vs, m/s, as members × layers."""
        low, high = np.quantile(draws[draws > 0], [0.001, 0.995])
        edges = np.geomspace(0.9 * low, 1.1 * high, _BINS + 1)
        density = np.array([np.histogram(layer, edges)[0] for layer in draws.T]) / len(draws)
        return cls(*mixing, edges, density)

    @property
    def mixing(self) -> Mixing:
        return Mixing(self.chains, self.steps, self.r_hat, self.effective_draws, self.layers)


@brief
class Diagnostics(NamedTuple):
    """What an inversion says of its own work.

    Attributes:
        start: the prior's mean.
        match: how the profile explains its picks, or its records.
        misfit: for picks, the RMS of the residuals over their standard deviations, which is about 1 for a good fit.
            For records, the root of the share that is unexplained.
        converged: whether the iteration came to rest, and any sampler's chains agree.
        iterations: of all stages together.
        sampling: if the sampler was used.
    """

    start: LayeredModel
    match: PickMatch | WaveformMatch
    misfit: float
    converged: bool
    iterations: int
    sampling: Sampling | None = None
