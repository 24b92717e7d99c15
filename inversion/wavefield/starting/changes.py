"""Large changes to some strata, which small steps downhill would never make."""

from collections.abc import Callable

import numpy as np

from ....core.arrays import Floats
from ..forward import Materials
from ..layers import DRY, FASTEST, WATER, usual_density

_DEPTH_STEP = 0.08  # in its logarithm: a reflection from a new base must be within a fraction of a cycle
_DEPTHS = np.exp(np.arange(np.log(0.015), np.log(6.0), _DEPTH_STEP))  # of a new interface, in dominant wavelengths
_SHALLOW = 0.3  # likewise: a lid lies above this, and a base below it
_CONTRASTS = 1.5 ** np.arange(1, 6)  # of Vs across a new interface


def _with_vs(ground: Materials, layer: int, vs: float, least_vp: float = 0.0) -> Materials:
    changed = Materials(*(values.copy() for values in ground))
    vs = min(vs, FASTEST)
    changed.vs[layer] = vs
    changed.vp[layer] = max(DRY * vs, least_vp)
    changed.density[layer] = usual_density(np.array(vs))
    return changed


def _with_base(ground: Materials, tops: Floats, contrasts: Floats) -> list[Materials]:
    """On these layers, of which the last is so many times as fast as the one above."""
    cut = ground.relayered(tops)
    return [_with_vs(cut, -1, contrast * cut.vs[-2], cut.vp[-2]) for contrast in contrasts]


def _new_bases(ground: Materials, wavelength: float) -> list[Materials]:
    """With a stiffer half-space from some depth on."""
    found = []
    for depth in wavelength * _DEPTHS[_DEPTHS > _SHALLOW]:
        above = ground.top[ground.top < (1 - 2 * _DEPTH_STEP) * depth]
        found += _with_base(ground, np.append(above, depth), _CONTRASTS[::2])
    return found


def _other_contrasts(ground: Materials, wavelength: float) -> list[Materials]:
    """With a half-space from its clearest deep step on, as it is and dry.

    A fit finds an interface by its reflection, but may skip a cycle of the waves that run below it, and so give it the
    wrong contrast. A false water table can stand in for the fast P waves of rock.
    """
    depth = ground.top[1:] / wavelength
    clarity = np.diff(np.log(ground.vs)) * np.minimum(depth**2, np.minimum(2 / depth, 1))
    tops = ground.top[: np.argmax(clarity) + 2]
    return _with_base(ground, tops, _CONTRASTS) + _with_base(ground._replace(vp=DRY * ground.vs), tops, _CONTRASTS)


def _water_tables(ground: Materials, wavelength: float) -> list[Materials]:
    """Saturated below some depth, or nowhere."""
    dry = ground._replace(vp=DRY * ground.vs)
    found = [dry]
    for depth in wavelength * _DEPTHS[::2]:
        is_new = np.abs(ground.top / depth - 1).min() > _DEPTH_STEP
        cut = dry.relayered(np.union1d(ground.top, [depth] if is_new else []))
        wet = cut.top >= (1 - _DEPTH_STEP) * depth
        found.append(cut._replace(vp=np.where(wet, np.maximum(cut.vp, WATER), cut.vp)))
    return found


def _other_vps(ground: Materials, _: float) -> list[Materials]:
    """With one Vp above its largest step, from dry to saturated. The P waves that ring there can skip cycles too."""
    is_above = np.arange(ground.vs.size) <= np.argmax(np.diff(np.log(ground.vs)))
    speeds = np.exp(np.arange(np.log(DRY * ground.vs[is_above].max()), np.log(WATER), _DEPTH_STEP))
    return [ground._replace(vp=np.where(is_above, vp, ground.vp)) for vp in speeds]


def _merged(ground: Materials, _: float) -> list[Materials]:
    """Without one interface, or without a run of them from the surface down."""
    own = ground.top
    ones = [np.delete(own, n) for n in range(1, own.size - 1)]
    return [ground.relayered(tops) for tops in ones + [np.append(0.0, own[n:]) for n in range(3, own.size - 1)]]


def _new_lids(ground: Materials, wavelength: float) -> list[Materials]:
    """With a thin layer at the surface that is stiffer or softer."""
    found = []
    for depth in wavelength * _DEPTHS[_DEPTHS < _SHALLOW][::4]:
        cut = ground.relayered(np.concatenate([[0.0, depth], ground.top[ground.top > 2 * depth]]))
        found += [_with_vs(cut, 0, contrast * cut.vs[1]) for contrast in (*_CONTRASTS[::2], *1 / _CONTRASTS[:2])]
    return found


# Each is given the ground and the dominant wavelength, m; and so many of its results are fitted.
KINDS: list[tuple[Callable[[Materials, float], list[Materials]], int]] = [
    (_other_vps, 1),
    (_other_contrasts, 3),
    (_new_bases, 2),
    (_water_tables, 1),
    (_merged, 1),
    (_new_lids, 1),
]
