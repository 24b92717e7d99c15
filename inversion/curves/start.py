"""Layers and a starting Vs from the curve alone."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...core.arrays import Floats
from ...core.errors import InputError
from ...modeling import LayeredModel
from ...records import Curve
from ..logs import depth_at, log_depth
from ..site_class import CODE_DEPTH
from .guide import guide
from .options import SLOWEST, InversionOptions

_LAYERS = 24
_THICKEST = 0.25  # in `log_depth`: a tenth of the distance over which measured ground is alike
_BEYOND = 0.7  # in ln depth, how far the trend at each end of the curve is carried on


def _even_tops(thickness: float, depth: float) -> Floats:
    if depth / thickness > 200:
        raise InputError(f"thickness = {thickness:g} m makes more than 200 layers down to {depth:.3g} m. Raise it.")
    return np.asarray(thickness * np.arange(round(depth / thickness) + 1))


def _subdivided(tops: Floats) -> Floats:
    """Layers that the waves cannot tell apart are still needed, for the interval to show that they cannot."""
    parts = [
        depth_at(np.linspace(upper, lower, int(np.ceil((lower - upper) / _THICKEST)) + 1)[1:-1])
        for upper, lower in pairwise(log_depth(tops))
    ]
    return np.union1d(tops, np.concatenate(parts))


def _own_tops(curve: Curve, options: InversionOptions) -> Floats:
    layers, thickness = options.layers, options.thickness
    wavelength = np.concatenate([guide(curve)[0], curve.wavelength[curve.kind == "phase"]])
    depth = options.depth or (thickness * (layers - 1) if thickness and layers else 0.7 * wavelength.max())
    if thickness:
        return _even_tops(thickness, depth)
    scale = 0.7 * wavelength.min()  # layers are even above this depth, and grow in proportion below it
    tops = scale * np.expm1(np.linspace(0, np.log1p(depth / scale), layers or _LAYERS))
    if layers:
        return np.asarray(tops)
    if not options.depth and depth < CODE_DEPTH:
        tops = np.append(tops[: -1 if depth > 0.9 * CODE_DEPTH else None], CODE_DEPTH)
    return _subdivided(tops)


def layer_tops(curve: Curve, start: LayeredModel | None, options: InversionOptions) -> Floats:
    regridded = options.layers or options.thickness or options.depth or options.start_rule not in (None, "model")
    tops = start.top if start is not None and not regridded else _own_tops(curve, options)
    fixed = tops if options.thickness else np.zeros(1) if start is None else start.top
    known = options.known_depths
    if start is not None and not options.thickness:  # keep the interfaces at which Vp and density change
        known += start.top[1:].tolist()
    for depth in known:
        tops, fixed = with_interface(tops, depth, fixed), np.append(fixed, depth)
    return tops


def with_interface(tops: Floats, depth: float, fixed: Floats) -> Floats:
    """Move the nearest interface to `depth`; add one if that is itself fixed, or the half-space's."""
    nearest = int(np.argmin(np.abs(tops - depth)))
    if np.isclose(tops[nearest], depth) or not (np.isclose(fixed, tops[nearest]).any() or depth > tops[-1]):
        tops = np.delete(tops, nearest) if nearest else tops
    return np.union1d(tops, [depth])


def centres(tops: Floats) -> Floats:
    """The middle of each layer; for the half-space, a depth a little inside it."""
    return np.append((tops[1:] + tops[:-1]) / 2, 1.25 * tops[-1])


def _trend(x: Floats, y: Floats) -> float:
    """The slope at the last points, within what ground can do."""
    last = x >= min(x[-1] - 0.25, x[-min(3, x.size)])
    return float(np.clip(np.polyfit(x[last], y[last], 1)[0], 0, 0.8)) if np.ptp(x[last]) > 1e-3 else 0.0


def starting_vs(curve: Curve, tops: Floats, rule: str) -> Floats:
    wavelength, velocity = guide(curve)
    if rule == "jung-lee":
        return np.asarray(1.2 * np.interp(centres(tops), 0.75 * wavelength, velocity))
    # The phase velocity is about 0.92 of the time-averaged Vs down to half a wavelength. Differentiate that.
    ends, values = np.log(0.5 * wavelength), np.log(velocity / 0.92)
    log_z = np.linspace(ends[0] - 1.5, ends[-1] + _BEYOND, 80)
    above = values[0] - _BEYOND * _trend(-ends[::-1], -values[::-1])
    below = values[-1] + _BEYOND * _trend(ends, values)
    average = np.interp(log_z, [ends[0] - 1.5, *ends, log_z[-1]], [above, *values, below])
    average = gaussian_filter1d(average, 0.15 / (log_z[1] - log_z[0]), mode="nearest")
    local = average - np.log(1 - np.clip(np.gradient(average, log_z), 0, 0.55))
    if curve.is_apparent.all():  # it can rise with frequency, and be faster than the half-space
        return np.asarray(np.maximum(np.exp(np.interp(np.log(centres(tops) + 1e-9), log_z, local)), SLOWEST))
    local = np.maximum.accumulate(local)
    vs = np.exp(np.interp(np.log(centres(tops) + 1e-9), log_z, local))
    vs[-1] = max(vs[-1], 1.08 * curve.velocity.max())  # every pick must be slower than the half-space
    return np.asarray(np.maximum(vs, SLOWEST))
