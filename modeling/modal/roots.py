"""Roots of disba's period equation, each bracketed and verified by counting modes.

disba's own search steps through velocity, so it can skip a pair of roots, find one twice, or return one that is no
mode. Here the Wittrick-Williams count says exactly how many modes a velocity interval holds, each frequency is
searched on its own, and disba's period equation (Dunkin's form) is only asked to refine an interval that holds one.
"""

import numpy as np

from ...core.arrays import Floats
from ...core.compiled import compiled
from ...core.kernel_cache import cache_optional
from ..stiffness import Matrix, add, condense, half_space, layer, pieces, water

with cache_optional():
    from disba._cps._surf96 import dltar

_TO_DISBA = 1e-3  # m to km, m/s to km/s and kg/m³ to g/cm³


@compiled
def _negative_eigenvalues(a: Matrix) -> int:
    if a[0] * a[2] - a[1] * a[1] < 0:
        return 1
    return 2 if a[0] + a[2] < 0 else 0


@compiled
def _count(velocity: float, omega: float, layers: Floats, love: bool) -> int:
    """How many modes of wavenumber omega / velocity have a frequency below omega."""
    k, count, wet = omega / velocity, 0, int(layers[2, 0] == 0)
    below = half_space(k, omega, layers[1, -1], layers[2, -1], layers[3, -1], love)
    for i in range(layers.shape[1] - 2, wet - 1, -1):
        parts = pieces(k, omega, layers[0, i], layers[2, i])
        p, m = layer(k, omega, layers[0, i] / parts, layers[1, i], layers[2, i], layers[3, i], love)
        for _ in range(parts):
            count += _negative_eigenvalues(add(p, below))
            below = condense(p, m, below)
    if wet and not love:
        vertical = np.sqrt(max((omega / layers[1, 0]) ** 2 - k * k, 0.0))
        count += int(vertical * layers[0, 0] / np.pi + 0.5)  # the water's own resonances, over a rigid bed
        below = add(below, water(k, omega, layers[0, 0], layers[1, 0], layers[3, 0]))
    return count + _negative_eigenvalues(below)


@compiled
def _period_equation(velocity: float, omega: float, scaled: Floats, love: bool, work: Floats) -> float:
    k, water_layer = omega / (velocity * _TO_DISBA), 0 if scaled[2, 0] == 0 else -1
    value: float = dltar(k, omega, scaled[0], scaled[1], scaled[2], scaled[3], 1 if love else 2, water_layer, work)
    return value


@compiled
def _refine(low: float, high: float, count_low: int, omega: float, layers: Floats, love: bool) -> float:
    """The one root between `low` and `high`."""
    scaled, work = layers * _TO_DISBA, np.empty((5, 5))
    a, b = low, high
    fa, fb = _period_equation(a, omega, scaled, love, work), _period_equation(b, omega, scaled, love, work)
    if fa * fb < 0:
        for step in range(200):  # the Illinois method; halving takes over where the equation is nearly a step
            c = (a * fb - b * fa) / (fb - fa) if step < 8 or step % 2 else (a + b) / 2
            fc = _period_equation(c, omega, scaled, love, work)
            if fc * fb < 0:
                a, fa = b, fb
            else:
                fa /= 2
            b, fb = c, fc
            if fc == 0 or abs(b - a) < 1e-12 * b:
                break
        before, after = max(b * (1 - 1e-9), low), min(b * (1 + 1e-9), high)
        if _count(before, omega, layers, love) == count_low != _count(after, omega, layers, love):
            return b
    while high - low > 1e-12 * high:  # rounding hid the root from the period equation; the count still has it
        middle = (low + high) / 2
        if _count(middle, omega, layers, love) == count_low:
            low = middle
        else:
            high = middle
    return low


@compiled
def find_roots(omega: float, layers: Floats, love: bool, modes: int, step: float) -> Floats:
    """The lowest `modes` phase velocities, NaN where there are fewer.

    `layers` has rows of thickness, Vp, Vs and density. The count falls at a mode of negative group velocity, so it is
    followed in steps of the ratio `step`: only a forward and a backward mode closer than that can hide each other.
    """
    roots, found = np.full(modes, np.nan), 0
    limit = layers[2, -1] * (1 - 1e-11)  # anything faster leaks into the half-space
    low, count_low = 0.85 * layers[2, int(layers[2, 0] == 0) :].min(), 0
    while _count(low, omega, layers, love) > 0 and low > 0.1:
        low *= 0.7
    while found < modes and low < limit:
        high = min(low * step, limit)
        count_high = _count(high, omega, layers, love)
        while abs(count_high - count_low) > 1 and high - low > 1e-12 * high:
            middle = (low + high) / 2
            count = _count(middle, omega, layers, love)
            if count == count_low:
                low = middle
            else:
                high, count_high = middle, count
        if count_high != count_low:
            twins = abs(count_high - count_low)  # more than 1 only where modes coincide to rounding
            roots[found : found + twins] = _refine(low, high, count_low, omega, layers, love)
            found += twins
        low, count_low = high, count_high
    return roots
