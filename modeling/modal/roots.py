"""The default search for phase velocities, which finds each root by counting modes.

A search that steps through velocity and watches the sign of a period equation can skip a pair of roots, find one twice,
or return one that is no mode. Here the count of counting.py says how many modes a velocity interval holds, and narrows
each root down to 3e-7 of its velocity. disba's period equation (Dunkin's form) is used only for the last step, a
linear interpolation across that interval, which the count then confirms. Each frequency is searched on its own.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba.extending import overload

from ...core.arrays import Bools, Floats, Ints
from ...core.compiled import INNER, compiled, inner
from ...core.kernel_cache import our_cache
from ...core.lanes import WIDTH
from .counting import COUNT, FLOOR, VELOCITY, count_modes, describe

TO_DISBA = 1e-3  # m to km, m/s to km/s and kg/m³ to g/cm³
_STRAIGHT = 3e-7  # over so small a share of the velocity, the period equation is a straight line to rounding
_AGREED = 1e-10  # within which the count must change, around the period equation's root
_ROUNDING = 1e-12
_SLOWEST = 0.1  # m/s, below which no mode is sought

Room = tuple[Floats, Floats, Floats, Floats]  # for the ground as it is counted, as disba takes it, and for their work
Bracket = tuple[float, float, float]  # two velocities, and the count at the upper one


@inner
def _first_change(omega: float, ground: Floats, love: bool, work: Floats, low: float, count: float) -> Bracket:
    """Among the velocities in `work`, which follow `low`. With no change of the count, both are the last of them."""
    count_modes(omega, ground, love, work)
    for lane in range(WIDTH):
        if work[COUNT + lane] != count:
            return low, work[VELOCITY + lane], work[COUNT + lane]
        low = work[VELOCITY + lane]
    return low, low, count


@inner
def _narrowed(omega: float, ground: Floats, love: bool, work: Floats, bracket: Bracket, count: float) -> Bracket:
    """To the part of it in which the count first changes."""
    low, high, _ = bracket
    for lane in range(WIDTH):
        work[VELOCITY + lane] = low + (high - low) * (lane + 1) / (WIDTH + 1)
    found = _first_change(omega, ground, love, work, low, count)
    return found if found[2] != count else (found[0], high, bracket[2])


@cache
def _from_disba() -> Callable[[float, float, bool, Room], Any]:
    """disba brings matplotlib with it, so it is not imported while the compiled search is in the cache."""
    with our_cache():
        from disba._cps._surf96 import dltar1, dltar4

    def equation(velocity: float, omega: float, love: bool, room: Room) -> Any:
        _, scaled, _, matrix = room
        k = omega / (velocity * TO_DISBA)
        water = 0 if scaled[2, 0] == 0 else -1  # the index of the water layer
        if love:
            return dltar1(k, omega, scaled[0], scaled[1], scaled[2], scaled[3], water)
        return dltar4(k, omega, scaled[0], scaled[1], scaled[2], scaled[3], water, matrix)

    return equation


def _period_equation(velocity: float, omega: float, love: bool, room: Room) -> Any:
    """A function of phase velocity that changes sign at each mode."""
    return _from_disba()(velocity, omega, love, room)


@overload(_period_equation, jit_options=INNER | {"_nrt": True}, strict=False)  # type: ignore[untyped-decorator]
def _compile_period_equation(velocity: Any, omega: Any, love: Any, room: Any) -> Any:
    return _from_disba()


@inner
def _refined(omega: float, love: bool, bracket: Bracket, count: float, room: Room) -> float:
    """The first root in the bracket, at whose lower end the count is `count`."""
    ground, _, work, _ = room
    while bracket[1] - bracket[0] > _STRAIGHT * bracket[1]:
        bracket = _narrowed(omega, ground, love, work, bracket, count)
    low, high, _ = bracket
    at_low = _period_equation(low, omega, love, room)
    at_high = _period_equation(high, omega, love, room)
    if at_low * at_high < 0:
        root: float = low + (high - low) * at_low / (at_low - at_high)
        work[VELOCITY] = max(root * (1 - _AGREED), low)
        for lane in range(1, WIDTH):
            work[VELOCITY + lane] = min(root * (1 + _AGREED), high)
        count_modes(omega, ground, love, work)
        if work[COUNT] == count != work[COUNT + 1]:
            return root
    while bracket[1] - bracket[0] > _ROUNDING * high:  # rounding hid it from the period equation, not from the count
        bracket = _narrowed(omega, ground, love, work, bracket, count)
    return bracket[0]


@compiled
def _search(omega: Floats, grounds: Floats, love: Bools, lowest: Ints, step: float, out: Floats, room: Room) -> None:
    ground, scaled, work, _ = room
    for j in range(omega.size):
        w = omega[j]
        layers = grounds[j if grounds.shape[0] > 1 else 0]
        describe(w, layers, ground)
        limit = layers[2, -1] * (1 - 1e-11)  # anything faster leaks into the half-space
        low = math.inf
        for i in range(layers.shape[1]):
            if layers[2, i] > 0:
                low = min(low, 0.85 * layers[2, i])
            for row in range(4):
                scaled[row, i] = layers[row, i] * TO_DISBA
        found = -lowest[j]  # the row of `out` for the next root
        count = 0.0  # at the velocity `low`
        started = False  # whether `low` is known to lie below every mode
        while found < out.shape[0] and low < limit:
            velocity = low * step if started else low
            for lane in range(WIDTH):
                work[VELOCITY + lane] = min(velocity, limit)
                velocity *= step
            bracket = _first_change(w, ground, love[j], work, low, count)
            started = started or work[COUNT] == 0 or low < _SLOWEST
            if not started:  # a heavy layer can slow a mode below any material's own surface wave
                low *= 0.7
                continue
            while abs(bracket[2] - count) > 1 and bracket[1] - bracket[0] > _ROUNDING * low:
                bracket = _narrowed(w, ground, love[j], work, bracket, count)
            crossed = int(abs(bracket[2] - count))  # more than 1 only where modes coincide to rounding
            if crossed and found + crossed > 0:
                root = _refined(w, love[j], bracket, count, room)
                for mode in range(max(found, 0), min(found + crossed, out.shape[0])):
                    out[mode, j] = root
            found += crossed
            _, low, count = bracket


def find_roots(frequency: Floats, grounds: Floats, love: Bools, lowest: Ints, modes: int, step: float) -> Floats:
    """Phase velocities as modes × frequencies, NaN where there are fewer. Each frequency has its kind of wave, and
    the number of its `lowest` mode.

    `grounds` holds rows of thickness, Vp, Vs and density: one set, or one to each frequency. The count falls at a mode
    of negative group velocity, so it is followed in steps of the ratio `step`: only a forward and a backward mode
    closer than that can hide each other.
    """
    out = np.full((modes, frequency.size), np.nan)
    layers = grounds.shape[2]
    room = np.empty((FLOOR + 1, layers)), np.empty((4, layers)), np.empty(2 * WIDTH), np.empty((5, 5))
    # The copies are writable. A read-only array is another type to numba, which would compile the search again.
    _search(2 * np.pi * frequency, grounds, love.copy(), lowest.copy(), step, out, room)
    return out
