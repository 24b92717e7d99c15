"""Traces whose samples do not fall on the same instants, put on one grid of times."""

from dataclasses import replace

import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.limits import check_record_size
from .recording import Recording

ON_GRID = 1e-3  # of a sample
_FAR_APART = 20  # times the pieces' own length


def sampled(trace: Floats, at: Floats) -> Floats:
    """Its values at places between its samples, which count from 0."""
    whole, size = np.clip(at.round(), 0, trace.size - 1).astype(np.int64), trace.size
    if np.abs(at - whole).max() <= ON_GRID or size < 2:
        return trace[whole]
    spectrum = scipy.fft.rfft(np.concatenate([trace, trace[::-1]]))  # mirrored, so that its ends do not ring
    if np.ptp(at - np.arange(at.size)) <= ON_GRID and at.size <= size:
        return np.asarray(
            scipy.fft.irfft(spectrum * np.exp(2j * np.pi * scipy.fft.rfftfreq(2 * size) * at[0]))[: at.size]
        )
    from scipy.ndimage import map_coordinates

    # At twice the rate, a spline is exact to 0.02 % up to 0.8 of the Nyquist frequency.
    return np.asarray(map_coordinates(2 * scipy.fft.irfft(spectrum, 4 * size), [2 * at], order=5, mode="grid-wrap"))


def spliced(pieces: list[Recording], dt: float) -> Recording:
    """One trace from its pieces in time, on the grid of the first. Gaps hold the median, and are noted."""
    pieces = sorted(pieces, key=lambda piece: piece.clock or 0.0)
    first = pieces[0]
    # Time stamps are whole microseconds, which a float of seconds since 1970 only just holds.
    begins = [round((piece.clock or 0.0) - (first.clock or 0.0), 6) / dt for piece in pieces]
    steps = [dt / (piece.dt or dt) for piece in pieces]
    ends = [round(begin + (p.data.size - 1) / step) + 1 for begin, p, step in zip(begins, pieces, steps, strict=True)]
    if max(ends) > _FAR_APART * sum(piece.data.size for piece in pieces):
        raise InputError(f"the pieces of {first.trace_id} lie far apart in time. Give the files of one record.")
    check_record_size(1, max(ends))
    data, gaps, filled = np.full(max(ends), np.median(first.data)), [], 0
    for piece, begin, step, end in zip(pieces, begins, steps, ends, strict=True):
        start = round(begin)
        values = sampled(piece.data[0], (np.arange(start, end) - begin) * step)
        shared = max(min(filled, end) - start, 0)
        if start > filled or not np.array_equal(data[start : start + shared], values[:shared]):
            gaps.append((min(start, filled) * dt, (start + shared) * dt))  # or an overlap that disagrees
        data[start:end], filled = values, max(filled, end)
    return replace(first, data=data[None], dt=dt, gaps=gaps)
