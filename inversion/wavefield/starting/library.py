"""Starting models from the records' ridges alone, with no mode numbers.

Many random models are tried. Ground that is twice as fast and twice as deep has the same ridges at twice the velocity,
so one computation serves a model at every speed.
"""

from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from ..forward import Materials
from ..layers import DRY, FASTEST, USUAL_DAMPING, WATER, usual_density
from ..ridges import PEAK_WIDTH, Ridges

_UNIT = 100.0  # m/s: the least Vs of every model before it is scaled
_MODELS = 300
_INTERFACES = 5
_PERIODS = np.geomspace(0.15, 2.5, 40)  # the time for a shear wave to cross a layer
_CONTRASTS = (2.2, 3.3, 5.0)
_WET = 8.0  # Vp below a water table, over the least Vs


def _random_models(frequency: float) -> Iterator[Materials]:
    """Strata whose Vs mostly rises with depth. A quarter of their interfaces are large steps, up or down, and half of
    the models have a water table. The thicknesses suit waves of about this frequency."""
    rng = np.random.default_rng(0)
    for _ in range(_MODELS):
        periods = 0.13 * 1.8 ** np.arange(_INTERFACES) * np.exp(rng.normal(size=_INTERFACES) / 2)
        is_large = rng.random(_INTERFACES) < 1 / 4
        steps = np.where(is_large, rng.normal(0.3, 0.9, _INTERFACES), rng.normal(0.12, 0.12, _INTERFACES))
        steps[-1] = abs(steps[-1])
        periods[0] *= np.exp(min(steps[0], 0))  # a stiff lid is thin
        vs = np.exp(np.append(0.0, np.cumsum(steps)))
        vs *= _UNIT / vs.min()
        is_wet = np.arange(vs.size) >= rng.integers(1, 2 * _INTERFACES + 1)
        vp = np.maximum(DRY * vs, _WET * _UNIT * is_wet)
        thickness = np.append(periods * vs[:-1] / frequency, 0.0)
        yield Materials(thickness, vp, vs, usual_density(vs), np.full(vs.size, USUAL_DAMPING))


def _layers_over_bases(frequency: float, contrast: float, is_wet: bool) -> Iterator[Materials]:
    """A layer of each thickness over ground that is `contrast` times as fast, and rises gently from there."""
    vs = _UNIT * np.array([1, 1, contrast, 1.1 * contrast, 1.3 * contrast])
    for periods in _PERIODS:
        depth = periods * _UNIT / frequency
        thickness = depth * np.array([1 / 2, 1 / 2, contrast, 2 * contrast, 0])
        vp = np.maximum(DRY * vs, _WET * _UNIT * is_wet * np.array([0, 1, 2, 2, 2]))
        yield Materials(thickness, vp, vs, usual_density(vs), np.full(vs.size, USUAL_DAMPING))


def _at_speed(model: Materials, speed: float) -> Materials:
    scale = speed / _UNIT
    vs = np.minimum(scale * model.vs, FASTEST)
    vp = np.maximum(DRY * vs, WATER * (model.vp > DRY * model.vs))
    return Materials(scale * model.thickness, vp, vs, usual_density(vs), model.damping)


def _likeliest(ridges: Ridges, models: Iterable[Materials], count: int) -> list[Materials]:
    """Those that account best for the ridges, each at its best speed."""
    scales = ridges.slowest / _UNIT * np.exp(np.arange(-1.5, 1, PEAK_WIDTH))  # of the least Vs
    velocity = _UNIT / 2 * np.exp(PEAK_WIDTH * np.arange(128))[::-1]
    unscaled = ridges._replace(velocity=velocity, distance=0.0)
    seen = ridges.seen(velocity[:, None] * scales)  # frequencies × velocities × speeds
    rows, columns = np.nonzero(ridges.counts)
    place = np.log(velocity[0] * scales[:, None] / ridges.velocity[columns]) / PEAK_WIDTH
    nearest = np.clip(place.round().astype(int), 0, velocity.size - 1)  # speeds × picks
    scored = []
    for model in models:
        density = unscaled.density(model)
        totals = (density[:, None] @ seen)[:, 0]
        costs = (
            ridges.counts.sum(axis=1) @ np.log(totals) - np.log(density)[rows, nearest] @ ridges.counts[rows, columns]
        )
        scored.append((costs.min(), _at_speed(model, _UNIT * scales[costs.argmin()])))
    return [model for _, model in sorted(scored, key=lambda pair: pair[0])[:count]]


def likeliest_random(ridges: Ridges, count: int) -> list[Materials]:
    return _likeliest(ridges, _random_models(ridges.middle), count)


def soft_over_stiff(ridges: Ridges) -> list[list[Materials]]:
    """For each contrast, dry and saturated: a layer of each thickness, at its best speed, and the likeliest first.

    Ridges show a large step poorly, since the waves near its resonance are slow and die out. The waveforms must decide.
    """
    kinds = product(_CONTRASTS, (False, True))
    return [_likeliest(ridges, _layers_over_bases(ridges.middle, *kind), _PERIODS.size) for kind in kinds]
