"""Rock at any depth: the part of the prior that one Gaussian cannot hold.

The prior is a mixture. In one part the ground is soil throughout. In each of the others, rock starts at one interface.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..modeling import LayeredModel
from .curves.start import centres
from .estimate import Estimate

VP_OVER_VS = 1.8
_STD = 0.35  # of ln Vs at the top of rock
_TREND, _WALK = 0.2, 0.35  # the mean and the standard deviation of its change over an e-fold of depth
_RATE = 0.1  # of meeting rock, in each e-fold of depth
# Soil stiffens by about `_USUAL_RISE` in ln Vs over an e-fold of depth. Where it seems to stiffen faster, rock is more
# likely: a fit of soil alone shows the top of rock as a smaller step than it is.
_USUAL_RISE = 0.5
_RATE_PER_RISE = 0.3
_USUAL_VS = 1200.0  # m/s
_CONTRAST = (1.5, 6.0)  # the least and the most, over the ground above. So there is "rock" at any scale of Vs.
_HARDEST = 4500.0  # m/s


def chances(tops: Floats, vs: Floats | None = None) -> Floats:
    """By layer: the prior's odds that rock starts at its top, against no rock at all. `vs` is a fit of soil alone."""
    depth = np.log(tops[1:])
    if depth.size < 2:
        return np.zeros(tops.size)
    e_folds = np.gradient(depth)
    rise = 0.0 if vs is None else np.maximum(np.diff(np.log(vs)) - _USUAL_RISE * e_folds, 0)
    return np.append(0.0, (_RATE * e_folds + _RATE_PER_RISE * rise) * np.exp(_RATE * (depth[-1] - depth)))


def chances_below(tops: Floats, depth: float) -> Floats:
    """The same, where the data rule rock out down to a `depth`, m, and say nothing below it."""
    return np.asarray(chances(tops) * (tops > depth))


class Rock(NamedTuple):
    """A Gaussian prior of one unknown in some of the layers, which is unrelated to that in the others."""

    layers: slice
    mean: Floats
    covariance: Floats

    @classmethod
    def of_vs(cls, tops: Floats, layers: slice, vs: float) -> "Rock":
        """For ln Vs, which starts at about `vs`, m/s. Rock goes on changing with depth, but more slowly than soil."""
        middle = centres(tops)[layers]
        e_folds = np.log(middle / middle[0])
        mean = np.minimum(np.log(vs) + _TREND * e_folds, np.log(max(_HARDEST, vs)))
        return cls(layers, mean, _STD**2 + _WALK**2 * np.minimum.outer(e_folds, e_folds))

    def imposed(self, mean: Floats, covariance: Floats) -> tuple[Floats, Floats]:
        """Another Gaussian over all the layers, with this in place of its own part."""
        mean = mean.copy()
        mean[self.layers] = self.mean
        covariance = covariance.copy()
        covariance[self.layers] = 0
        covariance[:, self.layers] = 0
        covariance[self.layers, self.layers] = self.covariance
        return mean, covariance


def under(tops: Floats, vs: Floats, layer: int) -> Rock:
    """From this layer down, under soil of this Vs by layer."""
    above = vs[layer - 1]
    least, most = _CONTRAST
    level = min(np.clip(_USUAL_VS, least * above, most * above), max(_HARDEST, above))
    return Rock.of_vs(tops, slice(layer, None), level)


def _on_rock(estimate: Estimate, layer: int) -> Estimate:
    soil = estimate.model
    is_rock = np.arange(len(soil)) >= layer
    log_vs, covariance = under(soil.top, soil.vs, layer).imposed(np.log(soil.vs), estimate.covariance)
    vs = np.exp(log_vs)
    vp = np.where(is_rock, VP_OVER_VS * vs, soil.vp)
    rock = Estimate(LayeredModel(soil.thickness, vp, vs, soil.density, soil.damping), covariance)
    if estimate.draws is None:
        return rock
    drawn = rock.drawn(len(estimate.draws), np.random.default_rng(layer))
    return rock._replace(draws=np.where(is_rock, drawn, estimate.draws))


def with_rock_below(estimate: Estimate, depth: float) -> list[Estimate]:
    """The estimate, and the same ground on rock at each interface below a `depth` that the data do not see, m."""
    odds = chances_below(estimate.model.top, depth)
    share = estimate.probability / (1 + odds.sum())
    on_rock = [_on_rock(estimate, n)._replace(probability=share * odds[n]) for n in np.flatnonzero(odds).tolist()]
    return [estimate._replace(probability=share), *on_rock]
