"""How the fields lie in memory, and the differences that both kinds of wave take of them.

All fields live in one flat array. A row of the grid is a run of blocks, and a block holds one vector of each field, so
that a loop along a row reads one stream at constant offsets. A block of zeros parts the rows, and two rows of zeros
lie above and below the grid.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from ...core.arrays import Ints
from ...core.compiled import INLINED, inlined
from ...core.lanes import SINGLE_WIDTH, load, neighbours, splat, store, third_neighbours
from ..stencil import CENTRED, INTERIOR, MIDWAY, SURFACE_TAPS

Singles = NDArray[np.float32]
LANES = SINGLE_WIDTH  # cells in a vector
# Offsets in a block of fields. SH waves have only the first three: their vy, τyz and τxy stand where these do.
VZ, TZZ, TXZ, VX, TXX = (n * LANES for n in range(5))
MECHANISMS = 3  # of relaxation, in damped ground
RELAXING = MECHANISMS * LANES  # the room for one strain rate's memory variables, or for its losses
_OUTER = 1 / 27  # of four points, the outer taps over the inner ones; the inner 9/8 is in the metric
_NEAR, _FAR = (tap / INTERIOR[2] for tap in CENTRED[3:])
_MIDWAY_OUTER, _MIDWAY_INNER = MIDWAY[:2]
# Offsets in a block of slopes. A rise is the slope times the cell's width, over the inner tap.
WHOLE_SLOPE, HALF_SLOPE, WHOLE_RISE, HALF_RISE = (n * LANES for n in range(4))
SLOPES = 4 * LANES


class Scheme(NamedTuple):
    """All that stays fixed during a run."""

    rows: int
    columns: int
    block: int  # from a block of fields to the next
    pitch: int  # from a row to the next
    origin: int  # the index of the first block
    coefficients: Singles  # blocks of vectors, times dt
    blocks: Ints  # for each row, its first block and the step to the next, which is 0 in a uniform row
    second_tap: np.float32  # of a difference by x, over the inner tap
    third_tap: np.float32 | None  # None for the usual four points, whose kernel is compiled with constant taps
    x_metric: Singles  # the inner tap over cell width: for each block, a vector on whole and one on half columns
    z_metric: Singles  # rows × (whole, half)
    surface: Singles
    rates: Singles  # of the relaxations, per step
    filtered_columns: int  # on each side
    filtered_rows: int
    x_filter: Singles  # (whole, half) × 5 × columns
    z_filter: Singles  # (whole, half) × rows × 5
    sampled_rows: int  # from the top, as far as the receivers read
    slopes: Singles  # of the surface: a block for each block of fields in a row


class ShScheme(Scheme):
    """For SH waves. It is a type of its own, so that a run compiles only the kernels of its own waves."""


class SlopingScheme(Scheme):
    """Under a surface that is not level. Likewise, level ground pays nothing for the terms of a slope."""


class SlopingShScheme(ShScheme):
    """For SH waves there."""


def is_sloping(scheme: Scheme) -> bool:
    """In compiled code it is a constant."""
    return isinstance(scheme, SlopingScheme | SlopingShScheme)


@overload(is_sloping, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _constant_is_sloping(scheme: Any) -> Any:
    sloping = issubclass(scheme.instance_class, SlopingScheme | SlopingShScheme)
    return lambda scheme: sloping


class Points(NamedTuple):
    """Sources or receivers: point `n` is the weighted sum of the cells from `start[n]` to `start[n + 1]`."""

    start: Ints
    cell: Ints
    weight: Singles


@inlined
def _difference(a: Any, b: Any, c: Any, d: Any) -> Any:
    """Midway between b and c, from four values in a line. Times a metric, it is the derivative."""
    return (c - b) - _OUTER * (d - a)


@inlined
def x_to_half(before: Any, here: Any, after: Any, second: np.float32, third: np.float32 | None) -> Any:
    """The difference of a field on whole columns, from three adjacent vectors of it."""
    far_left, left, right, far_right = neighbours(before, here, after)
    if third is None:
        return _difference(left, here, right, far_right)
    _, furthest = third_neighbours(before, here, after)
    return (right - here) + second * (far_right - left) + third * (furthest - far_left)


@inlined
def x_to_whole(before: Any, here: Any, after: Any, second: np.float32, third: np.float32 | None) -> Any:
    far_left, left, right, far_right = neighbours(before, here, after)
    if third is None:
        return _difference(far_left, left, here, right)
    furthest, _ = third_neighbours(before, here, after)
    return (here - left) + second * (right - far_left) + third * (far_right - furthest)


@inlined
def z_to_half(fields: Singles, at: int, pitch: int, here: Any) -> Any:
    """The difference of a field on whole rows, away from the surface. `here` is its vector at the index `at`."""
    return _difference(load(fields, at - pitch), here, load(fields, at + pitch), load(fields, at + 2 * pitch))


@inlined
def z_to_whole(fields: Singles, at: int, pitch: int, here: Any) -> Any:
    return _difference(load(fields, at - 2 * pitch), load(fields, at - pitch), here, load(fields, at + pitch))


@inlined
def near_surface(fields: Singles, at: int, pitch: int, taps: Singles, row: int, operator: int) -> Any:
    """The difference in depth in one of the top rows, which have taps of their own."""
    total = splat(0.0)
    for n in range(SURFACE_TAPS):
        total = total + taps[row, operator, n] * load(fields, at + (n - row) * pitch)
    return total


@inlined
def centred(fields: Singles, at: int, scheme: Scheme, row: int, operator: int, surface: bool) -> Any:
    """The difference in depth on a field's own row. It is 0 under a level surface, where no term needs it."""
    pitch = scheme.pitch
    if not is_sloping(scheme):
        return splat(0.0)
    if surface:
        return near_surface(fields, at, pitch, scheme.surface, row, operator)
    near = load(fields, at + pitch) - load(fields, at - pitch)
    return _NEAR * near + _FAR * (load(fields, at + 2 * pitch) - load(fields, at - 2 * pitch))


@inlined
def midway_to_half(before: Any, here: Any, after: Any) -> Any:
    """A field on whole columns, interpolated from three adjacent vectors of it."""
    _, left, right, far_right = neighbours(before, here, after)
    return _MIDWAY_INNER * (here + right) + _MIDWAY_OUTER * (left + far_right)


@inlined
def midway_to_whole(before: Any, here: Any, after: Any) -> Any:
    far_left, left, right, _ = neighbours(before, here, after)
    return _MIDWAY_INNER * (left + here) + _MIDWAY_OUTER * (far_left + right)


@inlined
def relax(strain_rate: Any, memory: Singles, at: int, scheme: Scheme, losses: int) -> Any:
    """Advance one strain rate's memory variables, and return the part of it that builds stress."""
    elastic = strain_rate
    for n in range(MECHANISMS):
        old = load(memory, at + n * LANES)
        change = scheme.rates[n] * (strain_rate - old)
        store(memory, at + n * LANES, old + change)
        elastic = elastic - load(scheme.coefficients, losses + n * LANES) * (old + 0.5 * change)
    return elastic
