"""Many time steps over the whole grid, with sources, receivers and absorbers.

One sweep down the rows updates velocity and, two rows behind, stress. Several time steps follow each other down the
rows, a few rows apart, so each value enters the cache once for them all.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import overload

from ...core.compiled import INLINED, compiled, inlined, inner
from ...core.lanes import load, neighbours, splat, store
from ..absorber import EVERY
from ..stencil import SURFACE_ROWS, SURFACE_TAPS
from . import psv, sh
from .denormals import flush_denormals, restore_denormals
from .layout import LANES, TXZ, VX, VZ, Points, Scheme, ShScheme, Singles

_STRIP = 16  # rows that a time step takes at once
_LAG = 4  # rows from one time step to the next: as far as a step reaches, and all that a receiver reads


def _velocity_row(f: Singles, s: Scheme, row: int, surface: bool) -> None:
    raise NotImplementedError  # numba picks the waves' own by the scheme's type


def _stress_row(f: Singles, memory: Singles, s: Scheme, row: int, surface: bool, damped: bool) -> None:
    raise NotImplementedError  # likewise


def _kernels_of(scheme: Any) -> Any:
    return sh if scheme.instance_class is ShScheme else psv


@overload(_velocity_row, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _choose_velocity_row(f: Any, s: Any, row: Any, surface: Any) -> Any:
    return _kernels_of(s).velocity_row


@overload(_stress_row, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _choose_stress_row(f: Any, memory: Any, s: Any, row: Any, surface: Any, damped: Any) -> Any:
    return _kernels_of(s).stress_row


@inlined
def _any_stress_row(f: Singles, memory: Singles, s: Scheme, row: int) -> None:
    # Each call is compiled with its flags as constants, so an elastic run pays nothing for damping.
    if row < SURFACE_ROWS:
        _stress_row(f, memory, s, row, True, memory.size > 0)
    elif memory.size > 0:
        _stress_row(f, memory, s, row, False, True)
    else:
        _stress_row(f, memory, s, row, False, False)


@inner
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


@inlined
def _filter_run(f: Singles, s: Scheme, row: int, field: int, first: int, last: int) -> None:
    at = s.origin + row * s.pitch + first // LANES * s.block + field
    taps, before, here = int(field in (VX, TXZ)) * 5 * s.columns, load(f, at - s.block), load(f, at)
    for i in range(taps + first, taps + last, LANES):
        after, t = load(f, at + s.block), s.x_filter
        a, b, c, d = neighbours(before, here, after)
        total = load(t, i) * a + load(t, i + s.columns) * b + load(t, i + 2 * s.columns) * here
        store(f, at, total + load(t, i + 3 * s.columns) * c + load(t, i + 4 * s.columns) * d)
        before, here, at = here, after, at + s.block


@inner
def _absorb(f: Singles, s: Scheme) -> None:
    edge = s.filtered_columns if 2 * s.filtered_columns < s.columns else s.columns
    for row in range(s.rows):
        for field in range(0, s.block, LANES):
            _filter_run(f, s, row, field, 0, edge)
            _filter_run(f, s, row, field, max(s.columns - edge, edge), s.columns)
    top, t = s.rows - s.filtered_rows, s.z_filter
    field = 0
    for i in range(0, s.pitch - s.block, LANES):
        at, half = s.origin + top * s.pitch + i, int(field not in (VZ, TXZ))
        field = field + LANES if field + LANES < s.block else 0
        a, b, c, d = load(f, at - 2 * s.pitch), load(f, at - s.pitch), load(f, at), load(f, at + s.pitch)
        for row in range(top, s.rows):
            e = load(f, at + 2 * s.pitch)
            total = splat(t[half, row, 0]) * a + splat(t[half, row, 1]) * b + splat(t[half, row, 2]) * c
            store(f, at, total + splat(t[half, row, 3]) * d + splat(t[half, row, 4]) * e)
            a, b, c, d, at = b, c, d, e, at + s.pitch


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


@inner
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
            _sweep(f, memory, s, start, end)
            if start == 0 and step % EVERY != EVERY - 1:
                _sample(f, receivers, traces, step)
        top -= _LAG
    restore_denormals(state)


@inlined
def _end_pass(f: Singles, s: Scheme, receivers: Points, traces: Singles, first: int) -> None:
    state = flush_denormals()
    _absorb(f, s)
    _sample(f, receivers, traces, first + EVERY - 1)
    restore_denormals(state)


@compiled
def advance(
    f: Singles, memory: Singles, s: Scheme, sources: Points, forces: Singles, receivers: Points, traces: Singles
) -> None:
    """Take one step for each row of `forces`, a multiple of `EVERY`, and record the receivers after each."""
    for first in range(0, forces.shape[0], EVERY):
        for top in range(0, s.rows + EVERY * _LAG, _STRIP):
            _stagger(f, memory, s, sources, forces, receivers, traces, first, first + EVERY, top)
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
                _stagger(f, memory, s, sources, forces, receivers, traces, own, own + steps, top)
        _end_pass(f, s, receivers, traces, first)


advance_in_parallel = compiled(_advance_in_parallel, parallel=True)
