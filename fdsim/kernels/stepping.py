"""Many time steps over the whole grid, with sources, receivers and absorbers.

One sweep down the rows updates velocity and, two rows behind, stress. Several time steps follow each other down the
rows, a few rows apart, so each value enters the cache once for them all. plain.py takes the same steps one by one.
"""

from typing import Any

import numba
import numpy as np
from numba.extending import overload

from ...core.compiled import INLINED, compiled, inlined, inner, with_twin
from ...core.denormals import flush_denormals, restore_denormals
from ...core.lanes import load, neighbours, store
from ..absorber import EVERY
from ..stencil import SURFACE_ROWS, SURFACE_TAPS
from . import plain, psv, sh
from .layout import LANES, TXZ, VX, VZ, Points, Scheme, ShScheme, Singles
from .springs import Springs, pull_row, stretch_row

_STRIP = 16  # rows that a time step takes at once
_LAG = 4  # rows from one time step to the next: as far as a step reaches


def _velocity_row(fields: Singles, scheme: Scheme, row: int, surface: bool) -> None:
    raise NotImplementedError  # numba picks the waves' own by the scheme's type


def _stress_row(fields: Singles, memory: Singles, scheme: Scheme, row: int, surface: bool, damped: bool) -> None:
    raise NotImplementedError  # likewise


def _kernels_of(scheme: Any) -> Any:
    return sh if issubclass(scheme.instance_class, ShScheme) else psv


@overload(_velocity_row, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _choose_velocity_row(fields: Any, scheme: Any, row: Any, surface: Any) -> Any:
    return _kernels_of(scheme).velocity_row


@overload(_stress_row, jit_options=INLINED, strict=False)  # type: ignore[untyped-decorator]
def _choose_stress_row(fields: Any, memory: Any, scheme: Any, row: Any, surface: Any, damped: Any) -> Any:
    return _kernels_of(scheme).stress_row


@inlined
def _any_stress_row(fields: Singles, memory: Singles, scheme: Scheme, row: int) -> None:
    # Each call is compiled with its flags as constants, so an elastic run pays nothing for damping.
    if row < SURFACE_ROWS:
        _stress_row(fields, memory, scheme, row, True, memory.size > 0)
    elif memory.size > 0:
        _stress_row(fields, memory, scheme, row, False, True)
    else:
        _stress_row(fields, memory, scheme, row, False, False)


@inner
def _sweep(fields: Singles, memory: Singles, scheme: Scheme, springs: Springs, top: int, bottom: int) -> None:
    """Step velocity from row `top` to `bottom`, and stress as far as the new velocities allow."""
    stressed = top - 2 if top >= SURFACE_TAPS else 0
    for row in range(top, bottom):
        if row < SURFACE_ROWS:
            _velocity_row(fields, scheme, row, True)
        else:
            _velocity_row(fields, scheme, row, False)
        if springs.state.size:
            pull_row(fields, springs, row)
        while row >= SURFACE_TAPS - 1 and stressed <= (row if row == scheme.rows - 1 else row - 2):
            _any_stress_row(fields, memory, scheme, stressed)
            if springs.state.size:
                stretch_row(fields, springs, scheme.rates, stressed)
            stressed += 1


@inlined
def _filter_run(fields: Singles, scheme: Scheme, row: int, field: int, first: int, last: int) -> None:
    """Filter one field along one row, from column `first` up to `last`."""
    taps = scheme.x_filter
    columns = scheme.columns
    start = 5 * columns if field in (VX, TXZ) else 0  # of the taps for half columns, or for whole ones
    at = scheme.origin + row * scheme.pitch + first // LANES * scheme.block + field
    before, here = load(fields, at - scheme.block), load(fields, at)
    for i in range(start + first, start + last, LANES):
        after = load(fields, at + scheme.block)
        far_left, left, right, far_right = neighbours(before, here, after)
        total = load(taps, i) * far_left + load(taps, i + columns) * left + load(taps, i + 2 * columns) * here
        store(fields, at, total + load(taps, i + 3 * columns) * right + load(taps, i + 4 * columns) * far_right)
        before, here = here, after
        at += scheme.block


@inner
def _filter_sides(fields: Singles, scheme: Scheme) -> None:
    edge = scheme.filtered_columns if 2 * scheme.filtered_columns < scheme.columns else scheme.columns
    for row in range(scheme.rows):
        for field in range(0, scheme.block, LANES):
            _filter_run(fields, scheme, row, field, 0, edge)
            _filter_run(fields, scheme, row, field, max(scheme.columns - edge, edge), scheme.columns)


@inner
def _filter_bottom(fields: Singles, scheme: Scheme) -> None:
    """Each vector of a row is followed down through the absorber. a to e are its five rows, as yet unfiltered."""
    taps = scheme.z_filter
    pitch = scheme.pitch
    top = scheme.rows - scheme.filtered_rows
    field = 0
    for i in range(0, pitch - scheme.block, LANES):
        at = scheme.origin + top * pitch + i
        half = int(field not in (VZ, TXZ))
        a, b, c, d = load(fields, at - 2 * pitch), load(fields, at - pitch), load(fields, at), load(fields, at + pitch)
        for row in range(top, scheme.rows):
            e = load(fields, at + 2 * pitch)
            total = taps[half, row, 0] * a + taps[half, row, 1] * b + taps[half, row, 2] * c
            store(fields, at, total + taps[half, row, 3] * d + taps[half, row, 4] * e)
            a, b, c, d = b, c, d, e
            at += pitch
        field = field + LANES if field + LANES < scheme.block else 0


@inlined
def _inject(fields: Singles, sources: Points, forces: Singles, step: int, first: int, last: int) -> None:
    """Into the cells from index `first` up to `last`. A point's cells are in order of rows."""
    for n in range(forces.shape[1]):
        if sources.cell[sources.start[n]] < last and sources.cell[sources.start[n + 1] - 1] >= first:
            for j in range(sources.start[n], sources.start[n + 1]):
                if first <= sources.cell[j] < last:
                    fields[sources.cell[j]] += sources.weight[j] * forces[step, n]


@inlined
def _sample(fields: Singles, receivers: Points, traces: Singles, step: int, first: int, last: int) -> None:
    """Add what the receivers read from the cells from index `first` up to `last`."""
    for n in range(traces.shape[1]):
        total = np.float32(0.0)
        for j in range(receivers.start[n], receivers.start[n + 1]):
            if first <= receivers.cell[j] < last:
                total += receivers.weight[j] * fields[np.uint64(receivers.cell[j])]
        traces[step, n] += total


@inner
def _stagger(
    fields: Singles,
    memory: Singles,
    scheme: Scheme,
    springs: Springs,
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
        start = max(top, 0)
        end = min(top + _STRIP, scheme.rows)
        if start < end:
            first_cell = scheme.origin + start * scheme.pitch
            last_cell = scheme.origin + end * scheme.pitch
            _inject(fields, sources, forces, step, first_cell, last_cell)
            _sweep(fields, memory, scheme, springs, start, end)
            if start < scheme.sampled_rows and step % EVERY != EVERY - 1:
                _sample(fields, receivers, traces, step, first_cell, last_cell)
        top -= _LAG
    restore_denormals(state)


@inlined
def _end_pass(fields: Singles, scheme: Scheme, receivers: Points, traces: Singles, first: int) -> None:
    state = flush_denormals()
    _filter_sides(fields, scheme)
    _filter_bottom(fields, scheme)
    _sample(fields, receivers, traces, first + EVERY - 1, 0, fields.size)
    restore_denormals(state)


@with_twin(plain.advance)
@compiled
def advance(
    fields: Singles,
    memory: Singles,
    scheme: Scheme,
    springs: Springs,
    sources: Points,
    forces: Singles,
    receivers: Points,
    traces: Singles,
) -> None:
    """Take one step for each row of `forces`, a multiple of `EVERY`, and add the receivers' values to `traces`."""
    for first in range(0, forces.shape[0], EVERY):
        for top in range(0, scheme.rows + EVERY * _LAG, _STRIP):
            _stagger(fields, memory, scheme, springs, sources, forces, receivers, traces, first, first + EVERY, top)
        _end_pass(fields, scheme, receivers, traces, first)


# The arguments are spelt out as in `_stagger`, since a prange loop cannot take a tuple that holds `Points`.
def _advance_in_parallel(
    fields: Singles,
    memory: Singles,
    scheme: Scheme,
    springs: Springs,
    sources: Points,
    forces: Singles,
    receivers: Points,
    traces: Singles,
    threads: int,
) -> None:
    """`advance`, with the steps of a pass shared among threads that keep a strip apart. The bits are the same."""
    steps = EVERY // threads
    for first in range(0, forces.shape[0], EVERY):
        for front in range(0, scheme.rows + EVERY * _LAG + (threads - 1) * _STRIP, _STRIP):
            for thread in numba.prange(threads):
                n: Any = np.int64(thread)  # prange counts unsigned
                own = first + n * steps
                top = front - n * (steps * _LAG + _STRIP)
                _stagger(fields, memory, scheme, springs, sources, forces, receivers, traces, own, own + steps, top)
        _end_pass(fields, scheme, receivers, traces, first)


advance_in_parallel = with_twin(plain.advance)(compiled(_advance_in_parallel, parallel=True))
