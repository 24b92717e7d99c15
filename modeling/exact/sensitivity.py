"""The surface's flexibility under a load, with its derivatives by every layer's properties.

By reciprocity, a change dK in a layer's stiffness changes the flexibility by −uᵀ dK u, where u is the motion of the
layer's faces under the load. So one sweep up the layers and one down give every derivative.
"""

from typing import Any

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.compiled import compiled, inlined
from ...core.lanes import WIDTH, load, root, store_complex
from ..lane_stiffness import half, half_space
from .sweeps import ACROSS, DOWN, ROOM, kept, last_reached, motion_below, shear_sweep_up, sweep_up

BY_VS, BY_VP, BY_DENSITY, BY_THICKNESS = range(4)
_UNREACHED = 7.0  # e-folds of decay, below which the ground returns less than a millionth


@inlined
def _half_derivatives(
    k: Any, kb2: complex, mu: complex, a2: Any, ta: Any, tb: Any, g: Any, u: Any, w: Any
) -> tuple[Any, Any, Any, Any, Any]:
    """uᵀ K u of such a part, and its derivatives by a², ta, tb, and by s² as that enters g and kb²."""
    over, square, cross = half(k, kb2, a2, ta, tb, g)
    scale, uu, uw, ww = over * (0.5 * mu), u * u, u * w, w * w
    energy = scale * (square * uu + 2.0 * cross * uw + ww * kb2)
    by_product = scale * (tb * uu * kb2 - 4.0 * k * uw) + energy * over  # of a² ta
    by_tb = scale * (a2 * ta * uu * kb2 + 2.0 * k * g * uw) - energy * over * k * k
    return energy, by_product * ta, by_product * a2, by_tb, scale * (2.0 * k * tb * uw - a2 * ta * tb * uu - ww)


@inlined
def _put(out: Floats, layer: int, by: int, at: int, energy: Any) -> None:
    store_complex(out, 2 * out.shape[3] * (by * out.shape[1] + layer) + at, out.shape[3], energy * -1.0)


@inlined
def _sweep_down(
    k: Any,
    u: Any,
    w: Any,
    last: int,
    thickness: Floats,
    ka2: Complexes,
    kb2: Complexes,
    mu: Complexes,
    work: Floats,
    out: Floats,
    at: int,
) -> None:
    for i in range(last):
        tp, ts, depth = kept(work, i, 0), kept(work, i, 1), thickness[i] / 2
        below_u, below_w = motion_below(work, i, u, w)
        p2, s2 = k * k - ka2[i], k * k - kb2[i]
        g = k * k + s2
        even = _half_derivatives(k, kb2[i], mu[i], p2, tp, ts, g, below_u + u, below_w - w)
        odd = _half_derivatives(k, kb2[i], mu[i], s2, ts, tp, g, below_w + w, below_u - u)
        energy, by_tp, by_ts = even[0] + odd[0], even[2] + odd[3], even[3] + odd[2]
        slope_p, slope_s = (1.0 - p2 * tp * tp) * depth, (1.0 - s2 * ts * ts) * depth  # by ln depth
        by_p2 = even[1] + by_tp * (slope_p - tp) * 0.5 / p2
        by_s2 = odd[1] + even[4] + odd[4] + by_ts * (slope_s - ts) * 0.5 / s2
        _put(out, i, BY_VS, at, energy * 2.0 + by_s2 * (2 * kb2[i]))
        _put(out, i, BY_VP, at, by_p2 * (2 * ka2[i]))
        _put(out, i, BY_DENSITY, at, energy)
        _put(out, i, BY_THICKNESS, at, by_tp * slope_p + by_ts * slope_s)
        u, w = below_u, below_w
    p, s, scale = half_space(k, ka2[last], kb2[last], mu[last])
    form, over = p * u * u + 2.0 * k * u * w + s * w * w, scale / (mu[last] * kb2[last])
    energy = scale * form - k * u * w * (4 * mu[last])
    _put(out, last, BY_VS, at, scale * (w * w + form * over * p) * kb2[last] / s - k * u * w * (8 * mu[last]))
    _put(out, last, BY_VP, at, scale * (u * u + form * over * s) * ka2[last] / p)
    _put(out, last, BY_DENSITY, at, energy)


@inlined
def _shear_sweep_down(
    k: Any, v: Any, last: int, thickness: Floats, kb2: Complexes, mu: Complexes, work: Floats, out: Floats, at: int
) -> None:
    for i in range(last):
        s2, t, lower = k * k - kb2[i], kept(work, i, 0), kept(work, i, 1) * v
        even, odd = (lower + v) * (lower + v) * (0.5 * mu[i]), (lower - v) * (lower - v) * (0.5 * mu[i]) / t
        energy, by_t, slope = even * s2 * t + odd, even * s2 - odd / t, (1.0 - s2 * t * t) * (thickness[i] / 2)
        _put(out, i, BY_VS, at, energy * 2.0 + (even * t + by_t * (slope - t) * 0.5 / s2) * (2 * kb2[i]))
        _put(out, i, BY_DENSITY, at, energy)
        _put(out, i, BY_THICKNESS, at, by_t * slope)
        v = lower
    s = root(k * k - kb2[last])
    _put(out, last, BY_VS, at, v * v * (s * 2.0 + kb2[last] / s) * mu[last])
    _put(out, last, BY_DENSITY, at, v * v * s * mu[last])


@compiled
def flexibility(
    k: Floats,
    omega: complex,
    thickness: Floats,
    vp: Complexes,
    vs: Complexes,
    density: Floats,
    axis: int,
    derivatives: bool,
) -> tuple[Floats, Floats]:
    """Motion over load, both along one `axis`, at ascending wavenumbers whose count is a multiple of `WIDTH`.

    Returns its real and imaginary parts, 2 × wavenumbers; and its derivatives by the logarithms of Vs, Vp, density and
    thickness, 4 × layers × 2 × wavenumbers. Those are empty unless asked for.
    """
    count = thickness.size
    ka2, kb2, mu = np.empty(count, np.complex128), np.empty(count, np.complex128), np.empty(count, np.complex128)
    for i in range(count):
        ka2[i], kb2[i], mu[i] = (
            omega * omega / (vp[i] * vp[i]),
            omega * omega / (vs[i] * vs[i]),
            density[i] * vs[i] * vs[i],
        )
    values, by = np.zeros((2, k.size)), np.zeros((4, count if derivatives else 0, 2, k.size))
    work = np.empty(ROOM * count)
    for at in range(0, k.size, WIDTH):
        lanes, most, last = load(k, at), k[at + WIDTH - 1], last_reached(k[at], kb2, thickness, 0, _UNREACHED)
        if axis == ACROSS:
            across = shear_sweep_up(lanes, most, last, thickness, kb2, mu, work)
            store_complex(values, at, k.size, across)
            if derivatives:
                _shear_sweep_down(lanes, across, last, thickness, kb2, mu, work, by, at)
            continue
        along, mixed, down = sweep_up(lanes, most, last, thickness, ka2, kb2, mu, work)
        u, w = (mixed, down) if axis == DOWN else (along, mixed)
        store_complex(values, at, k.size, w if axis == DOWN else u)
        if derivatives:
            _sweep_down(lanes, u, w, last, thickness, ka2, kb2, mu, work, by, at)
    return values, by
