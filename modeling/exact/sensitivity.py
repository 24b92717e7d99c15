"""The surface's flexibility under a load, with its derivatives by every layer's properties.

The stiffness matrices are those of `stiffness.py`, for eight wavenumbers at a time. By reciprocity, a change dK in a
layer's stiffness changes the flexibility by −uᵀ dK u, where u is the motion of the layer's faces under the load. So one
sweep up the layers and one down give every derivative.
"""

from typing import Any

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.compiled import compiled, inlined
from ...core.lanes import WIDTH, load, root, store

BY_VS, BY_VP, BY_DENSITY, BY_THICKNESS = range(4)
DOWN, ALONG, ACROSS = range(3)  # the waves' path
_UNREACHED = 7.0  # e-folds of decay, below which the ground returns less than a millionth
_KEPT = 6  # values of each layer, from the sweep up to the sweep down


@inlined
def _tanh_over(square: Any, depth: float, most: float) -> Any:
    """tanh(q depth) / q from q², where |q²| is below `most`: a Padé form for a part of the depth, then doubling."""
    part, doublings = depth, 0
    while most * part * part > 1.0:
        part, doublings = part / 2, doublings + 1
    y = square * (part * part)
    ratio = (135135.0 + y * (17325.0 + y * (378.0 + y))) / (135135.0 + y * (62370.0 + y * (3150.0 + y * 28.0)))
    for _ in range(doublings):
        ratio, y = ratio / (1.0 + y * ratio * ratio), y * 4.0
    return ratio * depth


@inlined
def _half(k: Any, kb2: complex, a2: Any, ta: Any, tb: Any, g: Any) -> tuple[Any, Any, Any]:
    """Of the even part of a layer, with a for P and b for S, and of the odd part with them exchanged: the inverse of
    its denominator, and the two numerators that are not kb²."""
    return 1.0 / (k * k * tb - a2 * ta), a2 * ta * tb * kb2, k * (g * tb - 2.0 * a2 * ta)


@inlined
def _half_derivatives(
    k: Any, kb2: complex, mu: complex, a2: Any, ta: Any, tb: Any, g: Any, u: Any, w: Any
) -> tuple[Any, Any, Any, Any, Any]:
    """uᵀ K u of such a part, and its derivatives by a², ta, tb, and by s² as that enters g and kb²."""
    over, square, cross = _half(k, kb2, a2, ta, tb, g)
    scale, uu, uw, ww = over * (0.5 * mu), u * u, u * w, w * w
    energy = scale * (square * uu + 2.0 * cross * uw + ww * kb2)
    by_product = scale * (tb * uu * kb2 - 4.0 * k * uw) + energy * over  # of a² ta
    by_tb = scale * (a2 * ta * uu * kb2 + 2.0 * k * g * uw) - energy * over * k * k
    return energy, by_product * ta, by_product * a2, by_tb, scale * (2.0 * k * tb * uw - a2 * ta * tb * uu - ww)


@inlined
def _half_space(k: Any, ka2: complex, kb2: complex, mu: complex) -> tuple[Any, Any, Any]:
    """The vertical wavenumbers, and mu kb² / (k² − ps) without cancelling."""
    p, s = root(k * k - ka2), root(k * k - kb2)
    return p, s, (k * k + p * s) * (mu * kb2) / (k * k * (ka2 + kb2) - ka2 * kb2)


@inlined
def _last_reached(k: float, kb2: Complexes, thickness: Floats) -> int:
    decay = 0.0
    for i in range(thickness.size - 1):
        decay += thickness[i] * np.sqrt(max(k * k - abs(kb2[i].real) - abs(kb2[i].imag), 0.0))
        if decay > _UNREACHED:
            return i
    return thickness.size - 1


@inlined
def _keep(work: Floats, layer: int, slot: int, value: Any) -> None:
    store(work, 2 * WIDTH * (_KEPT * layer + slot), WIDTH, value)


@inlined
def _kept(work: Floats, layer: int, slot: int) -> Any:
    return load(work, 2 * WIDTH * (_KEPT * layer + slot), WIDTH)


@inlined
def _sweep_up(
    k: Any, most: float, last: int, thickness: Floats, ka2: Complexes, kb2: Complexes, mu: Complexes, work: Floats
) -> tuple[Any, Any, Any]:
    """The surface's flexibility. `work` keeps each layer's tanh terms, and how its base's motion follows its top's."""
    p, s, scale = _half_space(k, ka2[last], kb2[last], mu[last])
    b11, b12, b22 = scale * p, k * (scale - 2 * mu[last]), scale * s
    for i in range(last - 1, -1, -1):
        p2, s2, largest = k * k - ka2[i], k * k - kb2[i], max(most * most, abs(kb2[i].real) + abs(kb2[i].imag))
        tp, ts, g = _tanh_over(p2, thickness[i] / 2, largest), _tanh_over(s2, thickness[i] / 2, largest), k * k + s2
        (e, e11, e12), (o, o22, o12) = _half(k, kb2[i], p2, tp, ts, g), _half(k, kb2[i], s2, ts, tp, g)
        e, o = e * (0.5 * mu[i]), o * (0.5 * mu[i])
        e11, e12, e22, o11, o12, o22 = e * e11, e * e12, e * kb2[i], o * kb2[i], o * o12, o * o22
        p11, p12, p22, m11, m12, m22 = e11 + o11, e12 + o12, e22 + o22, e11 - o11, e12 - o12, e22 - o22
        b11, b12, b22 = b11 + p11, b12 + p12, b22 + p22
        over = 1.0 / (b11 * b22 - b12 * b12)
        a, b = (b22 * m11 - b12 * m12) * over, (b11 * m12 - b12 * m11) * over
        c, d = (b22 * m12 - b12 * m22) * over, (b11 * m22 - b12 * m12) * over
        b11, b12, b22 = p11 - m11 * a - m12 * b, m11 * c + m12 * d - p12, p22 - m12 * c - m22 * d
        for slot, value in enumerate((tp, ts, a, b, c, d)):
            _keep(work, i, slot, value)
    over = 1.0 / (b11 * b22 - b12 * b12)
    return b22 * over, b12 * over * -1.0, b11 * over


@inlined
def _put(out: Floats, layer: int, by: int, at: int, energy: Any) -> None:
    store(out, 2 * out.shape[3] * (by * out.shape[1] + layer) + at, out.shape[3], energy * -1.0)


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
        tp, ts, depth = _kept(work, i, 0), _kept(work, i, 1), thickness[i] / 2
        below_u = _kept(work, i, 4) * w - _kept(work, i, 2) * u
        below_w = _kept(work, i, 5) * w - _kept(work, i, 3) * u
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
    p, s, scale = _half_space(k, ka2[last], kb2[last], mu[last])
    form, over = p * u * u + 2.0 * k * u * w + s * w * w, scale / (mu[last] * kb2[last])
    energy = scale * form - k * u * w * (4 * mu[last])
    _put(out, last, BY_VS, at, scale * (w * w + form * over * p) * kb2[last] / s - k * u * w * (8 * mu[last]))
    _put(out, last, BY_VP, at, scale * (u * u + form * over * s) * ka2[last] / p)
    _put(out, last, BY_DENSITY, at, energy)


@inlined
def _shear_sweeps(
    k: Any, most: float, last: int, thickness: Floats, kb2: Complexes, mu: Complexes, work: Floats, out: Floats, at: int
) -> Any:
    """Both sweeps for SH waves. A layer's even part has the stiffness mu s² t, and its odd part mu / t."""
    s = root(k * k - kb2[last])
    below = s * mu[last]
    for i in range(last - 1, -1, -1):
        s2 = k * k - kb2[i]
        t = _tanh_over(s2, thickness[i] / 2, max(most * most, abs(kb2[i].real) + abs(kb2[i].imag)))
        even, odd = s2 * t * (0.5 * mu[i]), (0.5 * mu[i]) / t
        follows = (odd - even) / (even + odd + below)
        below = even + odd + (even - odd) * follows
        _keep(work, i, 0, t)
        _keep(work, i, 1, follows)
    surface = v = 1.0 / below
    if out.shape[1]:
        for i in range(last):
            s2, t, lower = k * k - kb2[i], _kept(work, i, 0), _kept(work, i, 1) * v
            even, odd = (lower + v) * (lower + v) * (0.5 * mu[i]), (lower - v) * (lower - v) * (0.5 * mu[i]) / t
            energy, by_t, slope = even * s2 * t + odd, even * s2 - odd / t, (1.0 - s2 * t * t) * (thickness[i] / 2)
            _put(out, i, BY_VS, at, energy * 2.0 + (even * t + by_t * (slope - t) * 0.5 / s2) * (2 * kb2[i]))
            _put(out, i, BY_DENSITY, at, energy)
            _put(out, i, BY_THICKNESS, at, by_t * slope)
            v = lower
        _put(out, last, BY_VS, at, v * v * (s * 2.0 + kb2[last] / s) * mu[last])
        _put(out, last, BY_DENSITY, at, v * v * s * mu[last])
    return surface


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
            density[i] * vs[i] ** 2,
        )
    values, by = np.zeros((2, k.size)), np.zeros((4, count if derivatives else 0, 2, k.size))
    work = np.empty(2 * WIDTH * _KEPT * count)
    for n in range(k.size):
        values[0, n] = k[n]  # as complex numbers, until the results take their place
    for at in range(0, k.size, WIDTH):
        lanes, last = load(values, at, k.size), _last_reached(k[at], kb2, thickness)
        if axis == ACROSS:
            store(values, at, k.size, _shear_sweeps(lanes, k[at + WIDTH - 1], last, thickness, kb2, mu, work, by, at))
            continue
        along, mixed, down = _sweep_up(lanes, k[at + WIDTH - 1], last, thickness, ka2, kb2, mu, work)
        u, w = (mixed, down) if axis == DOWN else (along, mixed)
        store(values, at, k.size, w if axis == DOWN else u)
        if derivatives:
            _sweep_down(lanes, u, w, last, thickness, ka2, kb2, mu, work, by, at)
    return values, by
