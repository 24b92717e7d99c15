"""A mode's shape, and what follows from it by Rayleigh's principle."""

from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.compiled import compiled
from ..stiffness import Matrix, add, condense, half_space, inverse, layer, mirror, pieces, times, water

_STEP = 1e-30  # of a complex-step derivative, which subtracts nothing and so is exact


@compiled
def _matrix(row: Floats) -> Matrix:
    return row[0], row[1], row[2]


@compiled
def mode_shape(velocity: float, omega: float, layers: Floats, love: bool) -> tuple[Floats, Ints]:
    """U and W at the top of every piece of every layer and of the half-space, and each layer's number of pieces.

    The shape is grown both ways from the depth where the mode is strongest, since growing it from the surface would
    lose a mode that lives in a buried layer to rounding. Water has no pieces, so the first node is on its bed.
    """
    k, count, wet = omega / velocity, layers.shape[1] - 1, int(layers[2, 0] == 0)
    parts = np.zeros(count, dtype=np.int64)
    for i in range(wet, count):
        parts[i] = pieces(k, omega, layers[0, i], layers[2, i])
    nodes = parts.sum() + 1
    p, m, below, above = np.zeros((nodes, 3)), np.zeros((nodes, 3)), np.zeros((nodes, 3)), np.zeros((nodes, 3))
    node = 0
    if wet and not love:
        above[0, 2] = water(k, omega, layers[0, 0], layers[1, 0], layers[3, 0])[2]
    for i in range(wet, count):
        pi, mi = layer(k, omega, layers[0, i] / parts[i], layers[1, i], layers[2, i], layers[3, i], love)
        for _ in range(parts[i]):
            through = condense(pi, mi, _matrix(above[node]))  # `above` is kept mirrored, as if seen from below
            for j in range(3):
                p[node, j], m[node, j], above[node + 1, j] = pi[j], mi[j], through[j]
            node += 1
    stiffness = half_space(k, omega, layers[1, -1], layers[2, -1], layers[3, -1], love)
    start, least, u, w = 0, np.inf, 1.0, 0.0
    for node in range(nodes - 1, -1, -1):
        below[node, 0], below[node, 1], below[node, 2] = stiffness
        a, b, c = add(stiffness, mirror(_matrix(above[node])))
        softness = abs(a * c - b * b) / (abs(a) + abs(c))
        if softness < least:
            start, least = node, softness
            u, w = (-b, a) if abs(a) > abs(c) else (c, -b)
        if node:
            stiffness = condense(_matrix(p[node - 1]), _matrix(m[node - 1]), stiffness)
    shape = np.zeros((nodes, 2))
    shape[start, 0], shape[start, 1] = u / np.hypot(u, w), w / np.hypot(u, w)
    for node in range(start, nodes - 1):
        u, w = times(_matrix(m[node]), shape[node, 0], -shape[node, 1])
        u, w = times(inverse(add(_matrix(p[node]), _matrix(below[node + 1]))), u, w)
        shape[node + 1, 0], shape[node + 1, 1] = -u, -w
    for node in range(start - 1, -1, -1):
        u, w = times(_matrix(m[node]), shape[node + 1, 0], shape[node + 1, 1])
        u, w = times(inverse(add(_matrix(p[node]), _matrix(above[node]))), u, w)
        shape[node, 0], shape[node, 1] = -u, w
    return shape, parts


@compiled
def _form(a: Matrix, u1: float, w1: float, u2: float, w2: float) -> Any:
    return a[0] * u1 * u2 + a[1] * (u1 * w2 + w1 * u2) + a[2] * w1 * w2


@compiled
def derivatives(velocity: float, omega: float, layers: Floats, love: bool) -> tuple[Floats, float, float, float]:
    """d ln c / d ln (Vp, Vs, density, thickness) by layer; the group velocity; and the mode's horizontal and
    vertical excitation.

    At a root the stiffness form E = uᵀ K u is zero and stationary in u, so a change of any parameter moves the
    wavenumber by -(∂E/∂parameter) / (∂E/∂k), and each layer's part needs only that layer's matrix. The excitation is
    the residue in k of the surface's flexibility, in m²/N.
    """
    shape, parts = mode_shape(velocity, omega, layers, love)
    count = layers.shape[1]
    slopes = np.zeros((4, count))  # of E, by ln Vp, ln Vs, ln density and ln k
    nudge, node = complex(1.0, _STEP), 0
    for i in range(count):
        for which in (0, 1, 3):
            vp, vs = layers[1, i] * (nudge if which == 0 else 1 + 0j), layers[2, i] * (nudge if which == 1 else 1 + 0j)
            k, energy = omega / velocity * (nudge if which == 3 else 1 + 0j), 0j
            if i == count - 1:
                u, w = shape[node]
                energy = _form(half_space(k, omega + 0j, vp, vs, layers[3, i], love), u, w, u, w)
            elif layers[2, i] == 0:
                u, w = shape[0]
                energy = 0j if love else _form(water(k, omega + 0j, layers[0, i], vp, layers[3, i]), u, w, u, w)
            else:
                p, m = layer(k, omega + 0j, layers[0, i] / parts[i], vp, vs, layers[3, i], love)
                for j in range(node, node + parts[i]):
                    u1, w1, u2, w2 = shape[j, 0], -shape[j, 1], shape[j + 1, 0], shape[j + 1, 1]
                    energy += _form(p, u1, w1, u1, w1) + 2 * _form(m, u1, w1, u2, w2) + _form(p, u2, w2, u2, w2)
            slopes[which, i], slopes[2, i] = energy.imag / _STEP, energy.real
        node += parts[i] if i < count - 1 else 0
    by_k = slopes[3].sum()
    # Stretching a layer, its velocities and the wavelength alike stretches E alike, which gives the slope by thickness.
    slopes[3] += slopes[2] - slopes[0] - slopes[1]
    kernels = slopes / by_k
    residue = omega / velocity / abs(by_k)
    # Scaling all velocities is the same as scaling frequency, which gives c / U.
    return kernels, velocity / kernels[:2].sum(), shape[0, 0] ** 2 * residue, shape[0, 1] ** 2 * residue
