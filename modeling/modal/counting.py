"""The Wittrick-Williams count: how many modes of a wavenumber have a frequency below a given one.

It is the number of negative pivots as the layers' stiffness is condensed, once every layer is cut into parts too thin
to resonate between fixed faces. Eight phase velocities are counted at once.
"""

import math
from typing import Any

from ...core.arrays import Floats
from ...core.compiled import inlined, inner
from ...core.lanes import WIDTH, below_zero, load, store
from ..lane_stiffness import condense, half_space, layer, tanh_over
from ..stiffness import pieces

THICKNESS, KA2, KB2, MU, FLOOR = range(5)
"""The rows of a ground at one frequency. Under water, KB2 is 0 and MU holds the density. FLOOR is the least squared
wavenumber at which nothing from that layer down can hold a mode."""
VELOCITY, COUNT = 0, WIDTH  # where the lanes lie in the array that is worked on
_UNREACHED = 18.0  # e-folds of decay, from below which the ground returns less than rounding does
_NEVER_ZERO = 1e-20  # of a pivot's size, added so that one which rounds to zero can still be divided by


@inner
def describe(omega: float, layers: Floats, ground: Floats) -> None:
    """Fill `ground` from rows of thickness, Vp, Vs and density."""
    softest, heaviest = math.inf, 0.0
    for i in range(layers.shape[1] - 1, -1, -1):
        vp, vs, density = layers[1, i], layers[2, i], layers[3, i]
        ground[THICKNESS, i], ground[KA2, i] = layers[0, i], omega * omega / (vp * vp)
        ground[KB2, i], ground[MU, i] = 0.0, density
        if vs > 0:
            ground[KB2, i], ground[MU, i] = omega * omega / (vs * vs), density * vs * vs
            softest, heaviest = min(softest, ground[MU, i]), max(heaviest, density)
            ground[FLOOR, i] = omega * omega * heaviest / softest  # by Rayleigh's principle, under a fixed face


@inlined
def _last_reached(k: float, ground: Floats, first: int) -> int:
    """The layer that can stand for all from it down, at this wavenumber and at higher ones."""
    decay, i = 0.0, first
    while i < ground.shape[1] - 1:
        if k * k > ground[FLOOR, i]:
            decay += ground[THICKNESS, i] * math.sqrt(k * k - ground[FLOOR, i])
            if decay > _UNREACHED:
                break
        i += 1
    return i


@inlined
def _negative_eigenvalues(a11: Any, a22: Any, determinant: Any) -> Any:
    mixed = below_zero(determinant)
    return mixed + (1.0 - mixed) * below_zero(a11 + a22) * 2.0


@inner
def count_modes(omega: float, ground: Floats, love: bool, work: Floats) -> None:
    """From the ascending velocities in `work` to their counts there."""
    k, least, most = omega / load(work, VELOCITY), omega / work[VELOCITY + WIDTH - 1], omega / work[VELOCITY]
    first = 1 if ground[KB2, 0] == 0 else 0
    last, count = _last_reached(least, ground, first), k * 0.0
    p, s, scale = half_space(k, ground[KA2, last], ground[KB2, last], ground[MU, last])
    b11, b12, b22 = s * ground[MU, last] if love else scale * p, k * (scale - 2 * ground[MU, last]), scale * s
    for i in range(last - 1, first - 1, -1):
        kb2, mu = ground[KB2, i], ground[MU, i]
        parts, largest = pieces(kb2 - least * least, ground[THICKNESS, i]), max(most * most, kb2)
        if love:
            t = tanh_over(k * k - kb2, ground[THICKNESS, i] / parts / 2, largest)
            even, odd = (k * k - kb2) * t * (0.5 * mu), (0.5 * mu) / t
            for _ in range(parts):
                pivot = even + odd + b11 + odd * _NEVER_ZERO
                count, b11 = count + below_zero(pivot), (even * odd * 4.0 + (even + odd) * b11) / pivot
            continue
        own, mixed, _tp, _ts = layer(k, ground[THICKNESS, i] / parts, ground[KA2, i], kb2, mu, largest)
        for _ in range(parts):
            b11, b12, b22 = b11 + own[0], b12 + own[1], b22 + own[2]
            determinant = b11 * b22 - b12 * b12 + own[0] * own[0] * _NEVER_ZERO
            count = count + _negative_eigenvalues(b11, b22, determinant)
            b11, b12, b22 = condense(own, mixed, b11, b12, b22, 1.0 / determinant)[0]
    if love:
        store(work, COUNT, count + below_zero(b11))
        return
    if first:
        squared, depth = k * k - ground[KA2, 0], ground[THICKNESS, 0]
        b22 = b22 - tanh_over(squared, depth, max(most * most, ground[KA2, 0])) * (ground[MU, 0] * omega * omega)
    store(work, COUNT, count + _negative_eigenvalues(b11, b22, b11 * b22 - b12 * b12))
    for lane in range(WIDTH * first):  # the water's own resonances, over a rigid bed
        vertical = math.sqrt(max(ground[KA2, 0] - omega * omega / (work[lane] * work[lane]), 0.0))
        work[COUNT + lane] += int(vertical * ground[THICKNESS, 0] / math.pi + 0.5)
