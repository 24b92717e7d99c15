"""The matrices of `stiffness.py` for eight wavenumbers at a time, with real or complex frequency.

`ka2` and `kb2` are the squared wavenumbers of P and S waves, and `most` is a bound on the size of the squared vertical
wavenumbers in all lanes.
"""

from typing import Any

from ..core.compiled import inlined
from ..core.lanes import root


@inlined
def tanh_over(square: Any, depth: float, most: float) -> Any:
    """tanh(q depth) / q from q²: a Padé form, true to 4e-12, for a part of the depth; and then doubling."""
    part, doublings = depth, 0
    while most * part * part > 1.0:
        part, doublings = part / 2, doublings + 1
    y = square * (part * part)
    ratio = (135135.0 + y * (17325.0 + y * (378.0 + y))) / (135135.0 + y * (62370.0 + y * (3150.0 + y * 28.0)))
    while doublings > 0:
        ratio, y, doublings = ratio / (1.0 + y * ratio * ratio), y * 4.0, doublings - 1
    return ratio * depth


@inlined
def half(k: Any, kb2: Any, a2: Any, ta: Any, tb: Any, g: Any) -> tuple[Any, Any, Any]:
    """Of the even part of a layer, with a for P and b for S, and of the odd part with them exchanged: the inverse of
    its denominator, and the two numerators that are not kb²."""
    return 1.0 / (k * k * tb - a2 * ta), a2 * ta * tb * kb2, k * (g * tb - 2.0 * a2 * ta)


@inlined
def layer(k: Any, thickness: float, ka2: Any, kb2: Any, mu: Any, most: float) -> tuple[Any, Any, Any, Any]:
    """P and M, and the tanh terms of P and S waves."""
    p2, s2 = k * k - ka2, k * k - kb2
    tp, ts, g = tanh_over(p2, thickness / 2, most), tanh_over(s2, thickness / 2, most), k * k + s2
    (e, e11, e12), (o, o22, o12) = half(k, kb2, p2, tp, ts, g), half(k, kb2, s2, ts, tp, g)
    e, o = e * (0.5 * mu), o * (0.5 * mu)
    e11, e12, e22, o11, o12, o22 = e * e11, e * e12, e * kb2, o * kb2, o * o12, o * o22
    return (e11 + o11, e12 + o12, e22 + o22), (e11 - o11, e12 - o12, e22 - o22), tp, ts


@inlined
def half_space(k: Any, ka2: Any, kb2: Any, mu: Any) -> tuple[Any, Any, Any]:
    """The vertical wavenumbers, and mu kb² / (k² − ps) without cancelling."""
    p, s = root(k * k - ka2), root(k * k - kb2)
    return p, s, (k * k + p * s) * (mu * kb2) / (k * k * (ka2 + kb2) - ka2 * kb2)


@inlined
def condense(p: Any, m: Any, b11: Any, b12: Any, b22: Any, over: Any) -> tuple[Any, Any]:
    """The stiffness at a layer's top, and how its base's motion follows its top's.

    b is P plus the stiffness of all that lies below, and `over` is the inverse of its determinant.
    """
    m11, m12, m22 = m
    a, b = (b22 * m11 - b12 * m12) * over, (b11 * m12 - b12 * m11) * over
    c, d = (b22 * m12 - b12 * m22) * over, (b11 * m22 - b12 * m12) * over
    return (p[0] - m11 * a - m12 * b, m11 * c + m12 * d - p[1], p[2] - m12 * c - m22 * d), (a, b, c, d)
