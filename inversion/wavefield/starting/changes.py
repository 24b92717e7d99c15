"""Large changes to some strata, which small steps downhill would never make."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ....core.arrays import Floats
from ..forward import Materials
from ..layers import usual_density

_WATER = 1500.0  # m/s
_WET = 3.0  # Vp over Vs, beyond that of any dry soil
_DEPTH_STEP = 0.08  # in its logarithm: a reflection from a new base must be within a fraction of a cycle
_SAME_CONTRAST = 0.25  # in its logarithm: within this, small steps would have found it
_FAINT_REFLECTION = 2.0  # dominant wavelengths: a deeper step is more the prior's than the records'
FASTEST = 3500.0  # m/s


def _with_vs(ground: Materials, layer: int, vs: float, least_vp: float = 0.0) -> Materials:
    changed = Materials(*(values.copy() for values in ground))
    vs = min(vs, FASTEST)
    changed.vs[layer] = vs
    changed.vp[layer] = max(1.9 * vs, least_vp)
    changed.density[layer] = usual_density(np.array(vs))
    return changed


def _depths(wavelength: float, least: float, most: float, step: float) -> Floats:
    return np.asarray(wavelength * np.exp(np.arange(np.log(least), np.log(most), step)))


def deep_layers(ground: Materials, wavelength: float) -> list[Materials]:
    """On layers that reach several wavelengths down: as it is, and stiffer from about one wavelength on."""
    cut = ground.relayered(wavelength * np.array([0.0, 0.15, 0.35, 0.7, 1.2, 2.0, 3.2]))
    stiffer = np.where(cut.top > wavelength, 1.8, 1.0)
    return [cut, cut._replace(vp=cut.vp * stiffer, vs=cut.vs * stiffer)]


def _deeper_channels(ground: Materials, wavelength: float) -> list[Materials]:
    """With its softest buried layer running down to a new base."""
    softest = 1 + int(np.argmin(ground.vs[1:]))
    if ground.vs[softest] > ground.vs[:softest].max() or softest + 1 == ground.vs.size:
        return []
    cut = ground.relayered(ground.top[: softest + 1])
    return [base for base in _new_bases((1.5, 2.3), cut, wavelength) if base.vs.size > cut.vs.size]


def _new_bases(contrasts: tuple[float, ...], ground: Materials, wavelength: float) -> list[Materials]:
    """With a half-space from some depth on that is so many times as fast as the ground above it."""
    own = ground.top
    found = []
    for depth in _depths(wavelength, 0.3, 6.0, _DEPTH_STEP):
        cut = ground.relayered(np.append(own[own < 0.85 * depth], depth))
        found += [_with_vs(cut, -1, contrast * cut.vs[-2], cut.vp[-2]) for contrast in contrasts]
    return found


def _stiffer_bases(contrasts: tuple[float, ...], ground: Materials, wavelength: float) -> list[Materials]:
    """With a half-space from its clearest deep step on. A fit finds an interface by its reflection, but may
    skip a cycle of the waves that run below it, and so give it too little contrast."""
    rises = np.diff(np.log(ground.vs)) * np.minimum(ground.top[1:] / wavelength, 1) ** 2
    rises /= np.maximum(ground.top[1:] / (_FAINT_REFLECTION * wavelength), 1)
    step = int(np.argmax(rises))
    cut = ground.relayered(ground.top[: step + 2])
    now = ground.vs[step + 1] / ground.vs[step]
    others = [contrast for contrast in contrasts if abs(np.log(contrast / now)) > _SAME_CONTRAST]
    return [_with_vs(cut, -1, contrast * cut.vs[-2], cut.vp[-2]) for contrast in others]


def _dry_on_rock(ground: Materials, wavelength: float) -> list[Materials]:
    """Dry, with rock from its clearest deep step on. A false water table can stand in for the rock's fast P waves, so
    that neither change gains by itself."""
    if (ground.vp < _WET * ground.vs).all():
        return []
    dry = (ground._replace(vp=ratio * ground.vs) for ratio in (1.8, 2.2))
    return [base for one in dry for base in _stiffer_bases((3.3, 4.2, 5.5, 7.0), one, wavelength)]


def _water_tables(ratio: float, ground: Materials, wavelength: float) -> list[Materials]:
    """Saturated below some depth, or nowhere, with `ratio` as Vp over Vs above it."""
    own = ground.top
    dry = ground._replace(vp=ratio * ground.vs)
    found = [dry]
    for depth in _depths(wavelength, 0.08, 3.0, 2 * _DEPTH_STEP):
        is_new = np.abs(own / depth - 1).min() > _DEPTH_STEP
        cut = dry.relayered(np.union1d(own, [depth] if is_new else []))
        wet = cut.top >= (1 - _DEPTH_STEP) * depth
        found.append(cut._replace(vp=np.where(wet, np.maximum(cut.vp, _WATER), cut.vp)))
    return found


def _merged(ground: Materials, _: float) -> list[Materials]:
    """Without one interface, or without a run of them from the surface down."""
    own = ground.top
    ones = [np.delete(own, n) for n in range(1, own.size - 1)]
    return [ground.relayered(tops) for tops in ones + [np.append(0.0, own[n:]) for n in range(3, own.size - 1)]]


def _new_lids(ground: Materials, wavelength: float) -> list[Materials]:
    """With a thin layer of another stiffness at the surface."""
    own = ground.top
    found = []
    for depth in _depths(wavelength, 0.015, 0.3, 4 * _DEPTH_STEP):
        cut = ground.relayered(np.concatenate([[0.0, depth], own[own > 1.5 * depth]]))
        found += [_with_vs(cut, 0, contrast * cut.vs[1]) for contrast in (0.35, 0.6, 1.7, 3.0, 6.0)]
    return found


# Each is given the ground and the dominant wavelength, m; and so many of its results are fitted.
KINDS: list[tuple[Callable[[Materials, float], list[Materials]], int]] = [
    (partial(_stiffer_bases, (1.7, 2.1, 2.6)), 1),
    (partial(_stiffer_bases, (3.3, 4.2)), 1),
    (partial(_stiffer_bases, (5.5, 7.0, 9.0)), 1),
    (_dry_on_rock, 1),
    (partial(_new_bases, (1.35, 2.2, 4.5)), 2),
    (_deeper_channels, 1),
    (partial(_water_tables, 2.1), 1),
    (partial(_water_tables, 1.65), 1),
    (_merged, 2),
    (_new_lids, 1),
]
