"""A mode's shape, and what follows from it by Rayleigh's principle."""

import math
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.compiled import compiled, inner
from ..stiffness import Matrix, add, condense, half_space, inverse, layer, mirror, pieces, times, water

_AT_REST = 1e-7  # of a mode's greatest motion. A layer that moves less holds none of its energy, to rounding.
_STEP = 1e-30  # of a complex-step derivative, which subtracts nothing and so is exact


@inner
def _matrix(rows: Floats, node: int) -> Matrix:
    return rows[node, 0], rows[node, 1], rows[node, 2]


@compiled
def mode_shape(velocity: float, omega: float, layers: Floats, love: bool) -> tuple[Floats, Ints]:
    """U and W at the top of every piece of every layer and of the half-space, and the node at each layer's top.

    The shape is grown both ways from the depth where the mode is strongest, since growing it from the surface would
    lose a mode that lives in a buried layer to rounding. Water has no pieces, so the first node is on its bed.
    """
    k, count, wet = omega / velocity, layers.shape[1] - 1, int(layers[2, 0] == 0)
    first = np.empty(count + 1, dtype=np.int64)
    first[0] = first[wet] = 0
    for i in range(wet, count):
        first[i + 1] = first[i] + pieces(omega * omega / (layers[2, i] * layers[2, i]) - k * k, layers[0, i])
    nodes = first[count] + 1
    p, m, below, above = np.empty((nodes, 3)), np.empty((nodes, 3)), np.empty((nodes, 3)), np.empty((nodes, 3))
    above[0, 0] = above[0, 1] = above[0, 2] = 0.0
    if wet and not love:
        above[0, 2] = water(k, omega, layers[0, 0], layers[1, 0], layers[3, 0])[2]
    for i in range(wet, count):
        thickness = layers[0, i] / (first[i + 1] - first[i])
        pi, mi = layer(k, omega, thickness, layers[1, i], layers[2, i], layers[3, i], love)
        for node in range(first[i], first[i + 1]):
            through = condense(pi, mi, _matrix(above, node))  # `above` is kept mirrored, as if seen from below
            for j in range(3):
                p[node, j], m[node, j], above[node + 1, j] = pi[j], mi[j], through[j]
    stiffness = half_space(k, omega, layers[1, -1], layers[2, -1], layers[3, -1], love)
    start, least, u, w = 0, np.inf, 1.0, 0.0
    for node in range(nodes - 1, -1, -1):
        below[node, 0], below[node, 1], below[node, 2] = stiffness
        a, b, c = add(stiffness, mirror(_matrix(above, node)))
        softness = abs(a * c - b * b) / (abs(a) + abs(c))
        if softness < least:
            start, least = node, softness
            u, w = (-b, a) if abs(a) > abs(c) else (c, -b)
        if node:
            stiffness = condense(_matrix(p, node - 1), _matrix(m, node - 1), stiffness)
    shape = np.empty((nodes, 2))
    shape[start, 0], shape[start, 1] = u / math.hypot(u, w), w / math.hypot(u, w)
    for node in range(start, nodes - 1):
        u, w = times(_matrix(m, node), shape[node, 0], -shape[node, 1])
        u, w = times(inverse(add(_matrix(p, node), _matrix(below, node + 1))), u, w)
        shape[node + 1, 0], shape[node + 1, 1] = -u, -w
    for node in range(start - 1, -1, -1):
        u, w = times(_matrix(m, node), shape[node + 1, 0], shape[node + 1, 1])
        u, w = times(inverse(add(_matrix(p, node), _matrix(above, node))), u, w)
        shape[node, 0], shape[node, 1] = -u, w
    return shape, first


@inner
def _form(a: Matrix, u1: float, w1: float, u2: float, w2: float) -> Any:
    return a[0] * u1 * u2 + a[1] * (u1 * w2 + w1 * u2) + a[2] * w1 * w2


@inner
def _largest(shape: Floats, first: int, last: int) -> float:
    """Of the motion at these nodes."""
    largest = 0.0
    for node in range(first, last + 1):
        largest = max(largest, abs(shape[node, 0]), abs(shape[node, 1]))
    return largest


@compiled
def _energies(phase: Floats, frequency: Floats, grounds: Floats, love: bool, slopes: Floats, surface: Floats) -> None:
    """For each mode that exists: each layer's part of E by ln Vp, ln Vs, ln density and ln k; and U and W on top."""
    count, nudge = grounds.shape[2], complex(1.0, _STEP)
    for j in range(frequency.size):
        omega, layers = 2 * math.pi * frequency[j], grounds[j if grounds.shape[0] > 1 else 0]
        for mode in range(phase.shape[0]):
            if math.isnan(phase[mode, j]):
                break
            shape, first = mode_shape(phase[mode, j], omega, layers, love)
            surface[0, mode, j], surface[1, mode, j] = shape[0, 0], shape[0, 1]
            for i in range(count):
                if _largest(shape, first[i], first[min(i + 1, count - 1)]) < _AT_REST:
                    slopes[mode, j, :, i] = 0.0
                    continue
                u, w = shape[first[i], 0], shape[first[i], 1]
                for which in (0, 1, 3):
                    vp, vs = layers[1, i] * (nudge if which == 0 else 1), layers[2, i] * (nudge if which == 1 else 1)
                    k, energy = omega / phase[mode, j] * (nudge if which == 3 else 1), 0j
                    if i == count - 1:
                        energy = _form(half_space(k, omega, vp, vs, layers[3, i], love), u, w, u, w)
                    elif layers[2, i] == 0:
                        energy = 0j if love else _form(water(k, omega, layers[0, i], vp, layers[3, i]), u, w, u, w)
                    else:
                        p, m = layer(k, omega, layers[0, i] / (first[i + 1] - first[i]), vp, vs, layers[3, i], love)
                        for n in range(first[i], first[i + 1]):
                            u1, w1, u2, w2 = shape[n, 0], -shape[n, 1], shape[n + 1, 0], shape[n + 1, 1]
                            energy += _form(p, u1, w1, u1, w1) + 2 * _form(m, u1, w1, u2, w2) + _form(p, u2, w2, u2, w2)
                    slopes[mode, j, which, i], slopes[mode, j, 2, i] = energy.imag / _STEP, energy.real


def derivatives(phase: Floats, frequency: Floats, grounds: Floats, love: bool) -> tuple[Floats, Floats, Floats]:
    """For modes × frequencies: d ln c / d ln (Vp, Vs, density, thickness) by layer, and the horizontal and the
    vertical excitation. `grounds` is as for `find_roots`.

    At a root the stiffness form E = uᵀ K u is zero and stationary in u, so a change of any parameter moves the
    wavenumber by -(∂E/∂parameter) / (∂E/∂k), and each layer's part needs only that layer's matrix. The excitation is
    the residue in k of the surface's flexibility, in m²/N.
    """
    slopes, surface = np.full((*phase.shape, *grounds.shape[1:]), np.nan), np.full((2, *phase.shape), np.nan)
    _energies(phase, frequency.copy(), grounds, love, slopes, surface)
    by_k = slopes[:, :, 3].sum(axis=2)
    # Stretching a layer, its velocities and the wavelength alike stretches E alike, which gives the slope by thickness.
    slopes[:, :, 3] += slopes[:, :, 2] - slopes[:, :, 0] - slopes[:, :, 1]
    with np.errstate(divide="ignore", invalid="ignore"):  # where the group velocity is zero
        horizontal, vertical = surface**2 * (2 * np.pi * frequency / phase / np.abs(by_k))
        return slopes / by_k[:, :, None, None], horizontal, vertical
