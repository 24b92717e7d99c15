"""The matrices of stiffness.py for eight wavenumbers at a time, with real or complex frequency.

plain_stiffness.py derives the same matrices from the waves in a layer. `ka2` and `kb2` are the squared wavenumbers of
P and S waves, and `most` is a bound on the size of the squared vertical wavenumbers in all lanes.
"""

from typing import Any

from ..core.compiled import inlined
from ..core.lanes import root


@inlined
def tanh_over(square: Any, depth: float, most: float) -> Any:
    """tanh(q depth) / q, from q².

    The depth is halved until a Padé form is true to 4e-12. Then tanh 2x = 2 tanh x / (1 + tanh² x) doubles it again.
    """
    part = depth
    doublings = 0
    while most * part * part > 1.0:
        part = part / 2
        doublings += 1
    y = square * (part * part)
    ratio = (135135.0 + y * (17325.0 + y * (378.0 + y))) / (135135.0 + y * (62370.0 + y * (3150.0 + y * 28.0)))
    while doublings > 0:
        ratio = ratio / (1.0 + y * ratio * ratio)
        y = y * 4.0
        doublings -= 1
    return ratio * depth


@inlined
def part_terms(k: Any, kb2: Any, a2: Any, ta: Any, tb: Any, g: Any) -> tuple[Any, Any, Any]:
    """The terms of a layer's even part, with a for P and b for S; or of its odd part, with the two exchanged.

    They are the inverse of the part's denominator, one diagonal numerator (the other is kb²), and the mixed numerator.
    """
    over = 1.0 / (k * k * tb - a2 * ta)
    diagonal = a2 * ta * tb * kb2
    mixed = k * (g * tb - 2.0 * a2 * ta)
    return over, diagonal, mixed


@inlined
def layer(k: Any, thickness: float, ka2: Any, kb2: Any, mu: Any, most: float) -> tuple[Any, Any, Any, Any]:
    """P and M, and the tanh terms of P and S waves."""
    p2 = k * k - ka2
    s2 = k * k - kb2
    tp = tanh_over(p2, thickness / 2, most)
    ts = tanh_over(s2, thickness / 2, most)
    g = k * k + s2
    even, e11, e12 = part_terms(k, kb2, p2, tp, ts, g)
    odd, o22, o12 = part_terms(k, kb2, s2, ts, tp, g)
    even = even * (0.5 * mu)
    odd = odd * (0.5 * mu)
    e11, e12, e22 = even * e11, even * e12, even * kb2
    o11, o12, o22 = odd * kb2, odd * o12, odd * o22
    return (e11 + o11, e12 + o12, e22 + o22), (e11 - o11, e12 - o12, e22 - o22), tp, ts


@inlined
def half_space(k: Any, ka2: Any, kb2: Any, mu: Any) -> tuple[Any, Any, Any]:
    """The vertical wavenumbers p and s, and a scale: the matrix is (scale p, k (scale − 2 mu), scale s)."""
    p = root(k * k - ka2)
    s = root(k * k - kb2)
    scale = (k * k + p * s) * (mu * kb2) / (k * k * (ka2 + kb2) - ka2 * kb2)  # mu kb² / (k² − ps), without cancelling
    return p, s, scale


@inlined
def condense(p: Any, m: Any, b11: Any, b12: Any, b22: Any, over: Any) -> tuple[Any, Any]:
    """The stiffness at a layer's top; and b⁻¹ M by columns, which tells how its base's motion follows its top's.

    b is P plus the stiffness of all that lies below, and `over` is the inverse of its determinant.
    """
    m11, m12, m22 = m
    f11 = (b22 * m11 - b12 * m12) * over
    f21 = (b11 * m12 - b12 * m11) * over
    f12 = (b22 * m12 - b12 * m22) * over
    f22 = (b11 * m22 - b12 * m12) * over
    top11 = p[0] - m11 * f11 - m12 * f21
    top12 = m11 * f12 + m12 * f22 - p[1]
    top22 = p[2] - m12 * f12 - m22 * f22
    return (top11, top12, top22), (f11, f21, f12, f22)
