"""Models that account for the ridges, from which a fit of the waveforms can go downhill."""

from collections.abc import Sequence

import numpy as np

from ....records import Curve
from ...curves.start import starting_vs
from ...engine.limits import Clip
from ...engine.loop import Stopping, minimise
from ...engine.steps import StepControl
from ..forward import Materials
from ..layers import DRY, USUAL_DAMPING, WATER, Layers, usual_density
from ..prior import GroundPrior
from ..ridges import RidgeMisfit, Ridges
from .library import likeliest_random

_TRIED = 14  # random models
_KEPT = 4
_STOPPING = Stopping(iterations=10, small_gain=1 / 2, least_retried_gain=1 / 2)


def _fitted(ground: Materials, ridges: Sequence[Ridges]) -> tuple[float, Materials]:
    layers, m = Layers.of(ground)
    prior = GroundPrior(layers, noise_inflation=1.0)
    control = StepControl(prior.wide_precision(m) + np.eye(m.size), layers.longest_step, Clip(layers.low, layers.high))
    state = minimise(RidgeMisfit(ridges, layers), prior, control, _STOPPING, m, damping=1.0).state
    return state.cost, layers.materials(state.m)


def on_ridges(ground: Materials, ridges: Sequence[Ridges]) -> Materials:
    """The nearest model that accounts for them."""
    return _fitted(ground, ridges)[1]


def from_picks(picks: Curve, ridges: Sequence[Ridges]) -> list[Materials]:
    """From the usual rule of thumb for a numbered curve: once dry, and once saturated below the top layer."""
    tops = np.append(0.0, np.geomspace(picks.wavelength.min() / 3, picks.wavelength.max(), 6))
    vs = starting_vs(picks, tops, "wavelength")
    dry = Materials(np.append(np.diff(tops), 0.0), DRY * vs, vs, usual_density(vs), np.full(vs.size, USUAL_DAMPING))
    wet = dry._replace(vp=np.where(tops > 0, np.maximum(dry.vp, WATER), dry.vp))
    return [on_ridges(ground, ridges) for ground in (dry, wet)]


def from_ridges(ridges: Sequence[Ridges], numberings: Sequence[Curve]) -> list[Materials]:
    """Those from each way of numbering the ridges, and then the best from random models."""
    numbered = [ground for picks in numberings for ground in from_picks(picks, ridges)]
    random = sorted(
        (_fitted(ground, ridges) for ground in likeliest_random(ridges[0], _TRIED)), key=lambda pair: pair[0]
    )
    return numbered + [ground for _, ground in random[:_KEPT]]
