"""The count of Wittrick & Williams (1971): how many modes of a wavenumber have a frequency below a given one.

It is the number of negative eigenvalues of the ground's dynamic stiffness K, plus the number of resonances that the
layers would have below that frequency if their faces were fixed. Solid layers are cut into parts too thin to have any.

`plain_count_modes` does just that. `count_modes` eliminates one interface after another, for eight phase velocities at
once, and counts the negative eigenvalues of the pivots. By Sylvester's law of inertia, the two numbers are equal.
"""

import math
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.compiled import inlined, inner, with_twin
from ...core.lanes import WIDTH, below_zero, load, root, store
from .. import plain_stiffness
from ..lane_stiffness import condense, half_space, layer, tanh_over
from ..stiffness import pieces

THICKNESS, KA2, KB2, MU, FLOOR = range(5)
"""The rows of a ground at one frequency. In water, KB2 is 0 and MU holds the density. FLOOR is the least squared
wavenumber at which nothing from that layer down can hold a mode."""
VELOCITY, COUNT = 0, WIDTH  # where the lanes lie in the array that is worked on
_UNREACHED = 18.0  # e-folds of decay, from below which the ground returns less than rounding does
_NEVER_ZERO = 1e-20  # of a pivot's size, added so that one which rounds to zero can still be divided by


@inner
def describe(omega: float, layers: Floats, ground: Floats) -> None:
    """Fill `ground` from rows of thickness, Vp, Vs and density."""
    softest = math.inf
    heaviest = 0.0
    for i in range(layers.shape[1] - 1, -1, -1):
        vp, vs, density = layers[1, i], layers[2, i], layers[3, i]
        ground[THICKNESS, i] = layers[0, i]
        ground[KA2, i] = omega * omega / (vp * vp)
        if vs > 0:
            ground[KB2, i] = omega * omega / (vs * vs)
            ground[MU, i] = density * vs * vs
            softest = min(softest, ground[MU, i])
            heaviest = max(heaviest, density)
            ground[FLOOR, i] = omega * omega * heaviest / softest  # by Rayleigh's principle, under a fixed face
        else:
            ground[KB2, i] = 0.0
            ground[MU, i] = density


def plain_count_modes(omega: float, ground: Floats, love: bool, work: Floats) -> None:
    """The twin of `count_modes`."""
    k = omega / work[VELOCITY : VELOCITY + WIDTH]
    thickness, ka2, kb2, mu = ground[:FLOOR, ground[KB2] > 0]
    half_waves = thickness * np.sqrt(np.maximum(kb2 - k.min() ** 2, 0)) / np.pi
    parts = (2 * half_waves).astype(int) + 1  # a part resonates only if it is half an S wavelength thick
    thin = plain_stiffness.Layers(*np.repeat([thickness / parts, ka2, kb2, mu], parts, axis=1))
    matrix = plain_stiffness.ground_matrix(k, thin, love).real
    resonances = np.zeros(WIDTH)
    if ground[KB2, 0] == 0 and not love:
        # Water resists only the vertical motion of its bed. Over a fixed bed it resonates at odd quarter wavelengths.
        depth, water_ka2, _, density = ground[:FLOOR, 0]
        matrix[:, 1, 1] -= density * omega**2 * plain_stiffness.tanh_over(k**2 - water_ka2, depth).real
        resonances = np.floor(depth * np.sqrt(np.maximum(water_ka2 - k**2, 0)) / np.pi + 0.5)
    work[COUNT : COUNT + WIDTH] = np.sum(np.linalg.eigvalsh(matrix) < 0, axis=1) + resonances


@inlined
def _last_reached(k: float, ground: Floats, first: int) -> int:
    """The layer that can stand for all from it down, at this wavenumber and at higher ones."""
    decay = 0.0
    i = first
    while i < ground.shape[1] - 1:
        if k * k > ground[FLOOR, i]:
            decay += ground[THICKNESS, i] * math.sqrt(k * k - ground[FLOOR, i])
            if decay > _UNREACHED:
                break
        i += 1
    return i


@inlined
def _negative_eigenvalues(a11: Any, a22: Any, determinant: Any) -> Any:
    """Of a symmetric 2 × 2 matrix."""
    one_of_each = below_zero(determinant)
    return one_of_each + (1.0 - one_of_each) * below_zero(a11 + a22) * 2.0


@inlined
def _count_love(k: Any, least: float, most: float, ground: Floats, first: int, last: int) -> Any:
    """Over the solid layers from `first` to `last`, at wavenumbers from `least` to `most`."""
    count = k * 0.0
    below = root(k * k - ground[KB2, last]) * ground[MU, last]
    for i in range(last - 1, first - 1, -1):
        kb2 = ground[KB2, i]
        parts = pieces(kb2 - least * least, ground[THICKNESS, i])
        t = tanh_over(k * k - kb2, ground[THICKNESS, i] / parts / 2, max(most * most, kb2))
        even = (k * k - kb2) * t * (0.5 * ground[MU, i])
        odd = (0.5 * ground[MU, i]) / t
        for _ in range(parts):
            pivot = even + odd + below + odd * _NEVER_ZERO
            count = count + below_zero(pivot)
            below = (even * odd * 4.0 + (even + odd) * below) / pivot
    return count + below_zero(below)


@inlined
def _count_rayleigh(k: Any, least: float, most: float, ground: Floats, first: int, last: int, omega: float) -> Any:
    """The same, with the weight of any water but without its resonances."""
    count = k * 0.0
    p, s, scale = half_space(k, ground[KA2, last], ground[KB2, last], ground[MU, last])
    b11, b12, b22 = scale * p, k * (scale - 2 * ground[MU, last]), scale * s  # the stiffness of all that lies below
    for i in range(last - 1, first - 1, -1):
        kb2 = ground[KB2, i]
        parts = pieces(kb2 - least * least, ground[THICKNESS, i])
        largest = max(most * most, kb2)
        own, mixed, _tp, _ts = layer(k, ground[THICKNESS, i] / parts, ground[KA2, i], kb2, ground[MU, i], largest)
        for _ in range(parts):
            b11, b12, b22 = b11 + own[0], b12 + own[1], b22 + own[2]
            determinant = b11 * b22 - b12 * b12 + own[0] * own[0] * _NEVER_ZERO
            count = count + _negative_eigenvalues(b11, b22, determinant)
            b11, b12, b22 = condense(own, mixed, b11, b12, b22, 1.0 / determinant)[0]
    if first:
        t = tanh_over(k * k - ground[KA2, 0], ground[THICKNESS, 0], max(most * most, ground[KA2, 0]))
        b22 = b22 - t * (ground[MU, 0] * omega * omega)
    return count + _negative_eigenvalues(b11, b22, b11 * b22 - b12 * b12)


@with_twin(plain_count_modes)
@inner
def count_modes(omega: float, ground: Floats, love: bool, work: Floats) -> None:
    """From the ascending phase velocities in `work` to their counts there. None is above the half-space's Vs."""
    k = omega / load(work, VELOCITY)
    least = omega / work[VELOCITY + WIDTH - 1]
    most = omega / work[VELOCITY]
    first = 1 if ground[KB2, 0] == 0 else 0  # the first solid layer
    last = _last_reached(least, ground, first)
    if love:
        store(work, COUNT, _count_love(k, least, most, ground, first, last))
        return
    store(work, COUNT, _count_rayleigh(k, least, most, ground, first, last, omega))
    if first:
        for lane in range(WIDTH):  # the water's own resonances, over a fixed bed
            velocity = work[VELOCITY + lane]
            vertical = math.sqrt(max(ground[KA2, 0] - omega * omega / (velocity * velocity), 0.0))
            work[COUNT + lane] += int(vertical * ground[THICKNESS, 0] / math.pi + 0.5)
