"""The time step, on vectors of cells.

All fields live in one flat array. A row of the grid is a run of blocks, and a block holds one vector of each of the
five fields, so that a loop along a row reads one stream at constant offsets. A block of zeros parts the rows, and two
rows of zeros lie above and below the grid. One sweep down the rows updates velocity and, two rows behind, stress.
Several time steps follow each other down the rows, a few rows apart, so each value enters the cache once for them all.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Ints
from ..core.compiled import compiled, inlined
from .absorber import EVERY
from .simd import LANES, flush_denormals, load, neighbours, restore_denormals, splat, store
from .stencil import SURFACE_ROWS, SURFACE_TAPS

Singles = NDArray[np.float32]
VX, VZ, TXX, TZZ, TXZ, BLOCK = (n * LANES for n in range(6))  # offsets in a block of fields
BX, BZ, C11, C13, C33, C55, LOSS = (n * LANES for n in range(7))  # and in a block of coefficients
MECHANISMS = 3
_STRIP = 16  # rows that a time step takes at once
_LAG = 4  # rows from one time step to the next: as far as a step reaches, and all that a receiver reads
_OUTER = 1 / 27  # the outer taps over the inner ones; the inner 9/8 is in the metrics


class Scheme(NamedTuple):
    """All that stays fixed during a run."""

    rows: int
    columns: int
    pitch: int  # from a row to the next
    origin: int  # the index of vx in the first cell
    coefficients: Singles  # blocks of vectors, times dt
    blocks: Ints  # for each row, its first block and the step to the next, which is 0 in a uniform row
    x_metric: Singles  # 9/8 over cell width: for each block, a vector on whole and one on half columns
    z_metric: Singles  # rows × (whole, half)
    surface: Singles
    rates: Singles  # of the relaxations, per step
    filtered_columns: int  # on each side
    filtered_rows: int
    x_filter: Singles  # (whole, half) × 5 × columns
    z_filter: Singles  # (whole, half) × rows × 5


class Points(NamedTuple):
    """Sources or receivers: point `n` is the weighted sum of the cells from `start[n]` to `start[n + 1]`."""

    start: Ints
    cell: Ints
    weight: Singles


@inlined
def _difference(a: Any, b: Any, c: Any, d: Any) -> Any:
    return (c - b) - splat(_OUTER) * (d - a)


@inlined
def _near_surface(f: Singles, at: int, pitch: int, taps: Singles, row: int, operator: int) -> Any:
    total = splat(0.0)
    for n in range(SURFACE_TAPS):
        total = total + splat(taps[row, operator, n]) * load(f, at + (n - row) * pitch)
    return total


@inlined
def _velocity_row(f: Singles, s: Scheme, row: int, surface: bool) -> None:
    pitch, c, block, step = s.pitch, s.coefficients, s.blocks[row, 0], s.blocks[row, 1]
    at, whole, half = s.origin + row * pitch, splat(s.z_metric[row, 0]), splat(s.z_metric[row, 1])
    xx_before, xx, xz_before, xz, i = splat(0.0), load(f, at + TXX), splat(0.0), load(f, at + TXZ), 0
    while i < 2 * s.columns:
        xx_after, xz_after = load(f, at + BLOCK + TXX), load(f, at + BLOCK + TXZ)
        a, b = neighbours(xx_before, xx, xx_after), neighbours(xz_before, xz, xz_after)
        if surface:
            xz_z = _near_surface(f, at + TXZ, pitch, s.surface, row, 0)
            zz_z = _near_surface(f, at + TZZ, pitch, s.surface, row, 1)
        else:
            up2, up, down, down2 = at - 2 * pitch, at - pitch, at + pitch, at + 2 * pitch
            xz_z = _difference(load(f, up + TXZ), xz, load(f, down + TXZ), load(f, down2 + TXZ))
            zz_z = _difference(load(f, up2 + TZZ), load(f, up + TZZ), load(f, at + TZZ), load(f, down + TZZ))
        fx = load(s.x_metric, i + LANES) * _difference(a[1], xx, a[2], a[3]) + half * xz_z
        fz = load(s.x_metric, i) * _difference(b[0], b[1], xz, b[2]) + whole * zz_z
        vx, vz = load(f, at + VX) + load(c, block + BX) * fx, load(f, at + VZ) + load(c, block + BZ) * fz
        store(f, at + VX, vx)
        store(f, at + VZ, vz)
        xx_before, xx, xz_before, xz = xx, xx_after, xz, xz_after
        at, i, block = at + BLOCK, i + 2 * LANES, block + step


@inlined
def _relax(rate: Any, memory: Singles, at: int, s: Scheme, losses: int) -> Any:
    """Advance one strain rate's memory variables, and return the part of it that builds stress."""
    elastic = rate
    for n in range(MECHANISMS):
        old = load(memory, at + n * LANES)
        change = splat(s.rates[n]) * (rate - old)
        store(memory, at + n * LANES, old + change)
        elastic = elastic - load(s.coefficients, losses + n * LANES) * (old + splat(0.5) * change)
    return elastic


@inlined
def _stress_row(f: Singles, memory: Singles, s: Scheme, row: int, surface: bool, damped: bool) -> None:
    pitch, c, block, step = s.pitch, s.coefficients, s.blocks[row, 0], s.blocks[row, 1]
    at, whole, half = s.origin + row * pitch, splat(s.z_metric[row, 0]), splat(s.z_metric[row, 1])
    x_before, x, z_before, z, i = splat(0.0), load(f, at + VX), splat(0.0), load(f, at + VZ), 0
    kept, group = row * s.columns * 3 * MECHANISMS, MECHANISMS * LANES
    while i < 2 * s.columns:
        x_after, z_after = load(f, at + BLOCK + VX), load(f, at + BLOCK + VZ)
        a, b = neighbours(x_before, x, x_after), neighbours(z_before, z, z_after)
        if surface:
            z_z = _near_surface(f, at + VZ, pitch, s.surface, row, 2)
            x_z = _near_surface(f, at + VX, pitch, s.surface, row, 3)
        else:
            up2, up, down, down2 = at - 2 * pitch, at - pitch, at + pitch, at + 2 * pitch
            z_z = _difference(load(f, up + VZ), z, load(f, down + VZ), load(f, down2 + VZ))
            x_z = _difference(load(f, up2 + VX), load(f, up + VX), x, load(f, down + VX))
        exx, ezz = load(s.x_metric, i) * _difference(a[0], a[1], x, a[2]), half * z_z
        exz = load(s.x_metric, i + LANES) * _difference(b[1], z, b[2], b[3]) + whole * x_z
        if damped:
            exx = _relax(exx, memory, kept, s, block + LOSS)
            ezz = _relax(ezz, memory, kept + group, s, block + LOSS)
            exz = _relax(exz, memory, kept + 2 * group, s, block + LOSS + group)
        c13 = load(c, block + C13)
        txx = load(f, at + TXX) + load(c, block + C11) * exx + c13 * ezz
        tzz = load(f, at + TZZ) + c13 * exx + load(c, block + C33) * ezz
        txz = load(f, at + TXZ) + load(c, block + C55) * exz
        store(f, at + TXX, txx)
        store(f, at + TZZ, tzz)
        store(f, at + TXZ, txz)
        x_before, x, z_before, z = x, x_after, z, z_after
        at, i, block, kept = at + BLOCK, i + 2 * LANES, block + step, kept + 3 * group


@inlined
def _any_stress_row(f: Singles, memory: Singles, s: Scheme, row: int) -> None:
    # Each call is compiled with its flags as constants, so an elastic run pays nothing for damping.
    if row < SURFACE_ROWS:
        _stress_row(f, memory, s, row, True, memory.size > 0)
    elif memory.size > 0:
        _stress_row(f, memory, s, row, False, True)
    else:
        _stress_row(f, memory, s, row, False, False)


def _sweep(f: Singles, memory: Singles, s: Scheme, top: int, bottom: int) -> None:
    """Step velocity from row `top` to `bottom`, and stress as far as the new velocities allow."""
    stressed = top - 2 if top >= SURFACE_TAPS else 0
    for row in range(top, bottom):
        if row < SURFACE_ROWS:
            _velocity_row(f, s, row, True)
        else:
            _velocity_row(f, s, row, False)
        while row >= SURFACE_TAPS - 1 and stressed <= (row if row == s.rows - 1 else row - 2):
            _any_stress_row(f, memory, s, stressed)
            stressed += 1


sweep = compiled(_sweep, _nrt=False)


@inlined
def _filter_run(f: Singles, s: Scheme, row: int, field: int, first: int, last: int) -> None:
    at = s.origin + row * s.pitch + first // LANES * BLOCK + field
    taps, before, here = int(field in (VX, TXZ)) * 5 * s.columns, load(f, at - BLOCK), load(f, at)
    for i in range(taps + first, taps + last, LANES):
        after, t = load(f, at + BLOCK), s.x_filter
        a, b, c, d = neighbours(before, here, after)
        total = load(t, i) * a + load(t, i + s.columns) * b + load(t, i + 2 * s.columns) * here
        store(f, at, total + load(t, i + 3 * s.columns) * c + load(t, i + 4 * s.columns) * d)
        before, here, at = here, after, at + BLOCK


def _absorb(f: Singles, s: Scheme) -> None:
    edge = s.filtered_columns if 2 * s.filtered_columns < s.columns else s.columns
    for row in range(s.rows):
        for field in range(0, BLOCK, LANES):
            _filter_run(f, s, row, field, 0, edge)
            _filter_run(f, s, row, field, max(s.columns - edge, edge), s.columns)
    top, t = s.rows - s.filtered_rows, s.z_filter
    for i in range(0, s.pitch - BLOCK, LANES):
        at, half = s.origin + top * s.pitch + i, int(i % BLOCK not in (VZ, TXZ))
        a, b, c, d = load(f, at - 2 * s.pitch), load(f, at - s.pitch), load(f, at), load(f, at + s.pitch)
        for row in range(top, s.rows):
            e = load(f, at + 2 * s.pitch)
            total = splat(t[half, row, 0]) * a + splat(t[half, row, 1]) * b + splat(t[half, row, 2]) * c
            store(f, at, total + splat(t[half, row, 3]) * d + splat(t[half, row, 4]) * e)
            a, b, c, d, at = b, c, d, e, at + s.pitch


absorb = compiled(_absorb, _nrt=False)


@inlined
def _inject(f: Singles, sources: Points, forces: Singles, step: int, first: int, last: int) -> None:
    """Into the cells from index `first` up to `last`. A point's cells are in order of rows."""
    for n in range(forces.shape[1]):
        if sources.cell[sources.start[n]] < last and sources.cell[sources.start[n + 1] - 1] >= first:
            for j in range(sources.start[n], sources.start[n + 1]):
                if first <= sources.cell[j] < last:
                    f[sources.cell[j]] += sources.weight[j] * forces[step, n]


@inlined
def _sample(f: Singles, receivers: Points, traces: Singles, step: int) -> None:
    for n in range(traces.shape[1]):
        total = np.float32(0.0)
        for j in range(receivers.start[n], receivers.start[n + 1]):
            total += receivers.weight[j] * f[np.uint64(receivers.cell[j])]
        traces[step, n] = total


def _stagger(
    f: Singles,
    memory: Singles,
    s: Scheme,
    sources: Points,
    forces: Singles,
    receivers: Points,
    traces: Singles,
    first: int,
    last: int,
    top: int,
) -> None:
    """Take step `first` on the strip of rows from `top`, and each later one up to `last` on a strip `_LAG` higher."""
    state = flush_denormals()
    for step in range(first, last):
        start, end = max(top, 0), min(top + _STRIP, s.rows)
        if start < end:
            _inject(f, sources, forces, step, s.origin + start * s.pitch, s.origin + end * s.pitch)
            sweep(f, memory, s, start, end)
            if start == 0 and step % EVERY != EVERY - 1:
                _sample(f, receivers, traces, step)
        top -= _LAG
    restore_denormals(state)


stagger = compiled(_stagger, _nrt=False)


@inlined
def _end_pass(f: Singles, s: Scheme, receivers: Points, traces: Singles, first: int) -> None:
    state = flush_denormals()
    absorb(f, s)
    _sample(f, receivers, traces, first + EVERY - 1)
    restore_denormals(state)


@compiled
def advance(
    f: Singles, memory: Singles, s: Scheme, sources: Points, forces: Singles, receivers: Points, traces: Singles
) -> None:
    """Take one step for each row of `forces`, a multiple of `EVERY`, and record the receivers after each."""
    for first in range(0, forces.shape[0], EVERY):
        for top in range(0, s.rows + EVERY * _LAG, _STRIP):
            stagger(f, memory, s, sources, forces, receivers, traces, first, first + EVERY, top)
        _end_pass(f, s, receivers, traces, first)


# The arguments are spelt out as in `_stagger`, since a prange loop cannot take a tuple that holds `Points`.
def _advance_in_parallel(
    f: Singles,
    memory: Singles,
    s: Scheme,
    sources: Points,
    forces: Singles,
    receivers: Points,
    traces: Singles,
    threads: int,
) -> None:
    """`advance`, with the steps of a pass shared among threads that keep a strip apart. The bits are the same."""
    steps = EVERY // threads
    for first in range(0, forces.shape[0], EVERY):
        for front in range(0, s.rows + EVERY * _LAG + (threads - 1) * _STRIP, _STRIP):
            for thread in numba.prange(threads):
                n: Any = np.int64(thread)  # prange counts unsigned
                own, top = first + n * steps, front - n * (steps * _LAG + _STRIP)
                stagger(f, memory, s, sources, forces, receivers, traces, own, own + steps, top)
        _end_pass(f, s, receivers, traces, first)


advance_in_parallel = compiled(_advance_in_parallel, parallel=True)
