"""Rock at any depth: the part of the prior that one Gaussian cannot hold.

The prior is a mixture. In one part the ground is soil throughout. In each of the others, rock starts at one interface.
"""

import numpy as np

from ..core.arrays import Floats
from ..modeling import LayeredModel
from .estimate import Estimate

VP_OVER_VS = 1.8
STD = 0.35  # of ln Vs, in all the rock together
_LAYER_STD = 0.1  # and in each of its layers
_RATE = 0.15  # of meeting rock, in each e-fold of depth
# Soil stiffens by about `_USUAL_RISE` in ln Vs over an e-fold of depth. Where it seems to stiffen faster, rock is more
# likely: a fit of soil alone shows the top of rock as a smaller step than it is.
_USUAL_RISE = 0.5
_RATE_PER_RISE = 1.0
_USUAL_VS = 1100.0  # m/s
_CONTRAST = (2.0, 6.0)  # the least and the most, over the ground above. So there is "rock" at any scale of Vs.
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


def expected_vs(above: float) -> float:
    """Of rock under ground of this Vs, m/s."""
    least, most = _CONTRAST
    return float(max(min(np.clip(_USUAL_VS, least * above, most * above), _HARDEST), above))


def with_rock(covariance: Floats, layers: slice, std: float = STD) -> Floats:
    """A covariance by layer, in which these `layers` are one rock that is unrelated to the soil."""
    found = covariance.copy()
    found[layers] = 0
    found[:, layers] = 0
    found[layers, layers] = std**2 + _LAYER_STD**2 * np.eye(len(found[layers]))
    return found


def _on_rock(estimate: Estimate, layer: int) -> Estimate:
    soil = estimate.model
    is_rock = np.arange(len(soil)) >= layer
    level = expected_vs(soil.vs[layer - 1])
    vs = np.where(is_rock, level, soil.vs)
    vp = np.where(is_rock, VP_OVER_VS * level, soil.vp)
    model = LayeredModel(soil.thickness, vp, vs, soil.density, soil.damping)
    rock = Estimate(model, with_rock(estimate.covariance, slice(layer, None)))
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
