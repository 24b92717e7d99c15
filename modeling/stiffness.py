"""Dynamic stiffness matrices of a layer and a half-space (Kausel & Roësset 1981), for real or complex arguments.

Motion is u_x = -U sin(kx), u_z = W cos(kx). A symmetric 2 × 2 matrix is the tuple (a11, a12, a22). A layer is split
into the parts that are even and odd about its mid-plane, whose stiffnesses hold only tanh and so never overflow. With
P their mean, M half their difference and R = diag(1, -1), the forces on its faces are

    top = R P R u_top + R M u_bottom,    bottom = M R u_top + P u_bottom.

A Love wave uses the first component alone; the second is held by a stiff spring, so that one code serves both waves.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from ..core.compiled import INNER, inner

Matrix = tuple[Any, Any, Any]
_HELD = 1e30


def _real_tanh_over(square: Any, depth: Any) -> Any:
    q = np.sqrt(abs(square)) + 1e-150
    return (np.tanh(q * depth) if square > 0 else np.tan(q * depth)) / q


def _complex_tanh_over(square: Any, depth: Any) -> Any:
    x2 = square * depth * depth
    if abs(x2.real) + abs(x2.imag) < 1e-3:
        return depth * (1 - x2 * (1 / 3 - x2 * (2 / 15 - x2 * 17 / 315)))
    q = np.sqrt(square)
    return (np.tanh(q * depth) if q.real * depth < 20 else 1 + 0j) / q


def _tanh_over(square: Any, depth: float) -> Any:
    """tanh(q depth) / q, from q². It is real if q² is."""
    return _complex_tanh_over(square, depth) if isinstance(square, complex) else _real_tanh_over(square, depth)


@overload(_tanh_over, jit_options=INNER)  # type: ignore[untyped-decorator]
def _choose_tanh_over(square: Any, depth: Any) -> Any:
    """Compiled code makes that choice once, by type."""
    return _complex_tanh_over if isinstance(square, types.Complex) else _real_tanh_over


@inner
def layer(k: Any, omega: Any, thickness: float, vp: Any, vs: Any, density: float, love: bool) -> tuple[Matrix, Matrix]:
    """P and M."""
    mu = density * vs * vs
    kb2 = omega * omega / (vs * vs)
    p2 = k * k - omega * omega / (vp * vp)
    s2 = k * k - kb2
    ts = _tanh_over(s2, thickness / 2)
    if love:
        even = mu * s2 * ts
        odd = mu / ts
        zero = 0 * ts
        return ((even + odd) / 2, zero, zero + _HELD), ((even - odd) / 2, zero, zero)
    tp = _tanh_over(p2, thickness / 2)
    g = k * k + s2
    e = 0.5 * mu / (k * k * ts - p2 * tp)
    o = 0.5 * mu / (k * k * tp - s2 * ts)
    e11, e12, e22 = e * kb2 * p2 * tp * ts, e * k * (g * ts - 2 * p2 * tp), e * kb2
    o11, o12, o22 = o * kb2, o * k * (g * tp - 2 * s2 * ts), o * kb2 * s2 * tp * ts
    return (e11 + o11, e12 + o12, e22 + o22), (e11 - o11, e12 - o12, e22 - o22)


@inner
def half_space(k: Any, omega: Any, vp: Any, vs: Any, density: float, love: bool) -> Matrix:
    mu = density * vs * vs
    ka2 = omega * omega / (vp * vp)
    kb2 = omega * omega / (vs * vs)
    p = np.sqrt(k * k - ka2)
    s = np.sqrt(k * k - kb2)
    if love:
        return mu * s, 0 * s, 0 * s + _HELD
    scale = mu * kb2 * (k * k + p * s) / (k * k * (ka2 + kb2) - ka2 * kb2)  # mu kb² / (k² - ps), without cancelling
    return scale * p, k * (scale - 2 * mu), scale * s


@inner
def water(k: Any, omega: Any, thickness: float, vp: Any, density: float) -> Matrix:
    """At its bed, with no pressure at its surface. It resists vertical motion alone, and a thin layer is a mass."""
    stiffness = -density * omega * omega * _tanh_over(k * k - omega * omega / (vp * vp), thickness)
    return 0 * stiffness, 0 * stiffness, stiffness


@inner
def add(a: Matrix, b: Matrix) -> Matrix:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inner
def mirror(a: Matrix) -> Matrix:
    """R a R."""
    return a[0], -a[1], a[2]


@inner
def times(a: Matrix, u: Any, w: Any) -> tuple[Any, Any]:
    return a[0] * u + a[1] * w, a[1] * u + a[2] * w


@inner
def inverse(a: Matrix) -> Matrix:
    determinant = a[0] * a[2] - a[1] * a[1]
    scale = 1 / (determinant if determinant != 0 else determinant + 1e-16 * (a[0] * a[0] + a[2] * a[2]))
    return a[2] * scale, -a[1] * scale, a[0] * scale


@inner
def condense(p: Matrix, m: Matrix, below: Matrix) -> Matrix:
    """The stiffness at a layer's top, given the stiffness of all that lies below it."""
    flexibility = inverse(add(p, below))
    a, b = times(flexibility, m[0], m[1])
    c, d = times(flexibility, m[1], m[2])
    return p[0] - m[0] * a - m[1] * b, m[0] * c + m[1] * d - p[1], p[2] - m[1] * c - m[2] * d


@inner
def pieces(squared: float, thickness: float) -> int:
    """Into how many equal parts to cut a layer, in which S waves have this squared vertical wavenumber, so that none
    can resonate between fixed faces."""
    return int(thickness * math.sqrt(squared) / (0.9 * math.pi)) + 1 if squared > 0 else 1
