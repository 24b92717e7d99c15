"""Modes 0 and 1 where they lie within one beam width, and only a sharp image shows both.

The reading of a record cannot part such waves. But a sharp image also splits one wave that changes along the line. So
its two peaks are taken for two modes only if two waves explain the record far better than one such wave does.
"""

from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Complexes, Floats
from ...records import Curve, Gather
from ..spectra import spectra
from .peaks import Slices
from .ridges import BROAD, Ridge

_WIDEST = 1.25  # beams between the peaks, since a sparse image pushes them apart. A first side lobe is at 1.43.
_STEADY = 0.03  # in ln velocity: the most that either peak moves from one frequency to the next
_LONGEST_GAP = 0.06  # in ln f
_TESTED = 8  # frequencies of a run
_FAR_BETTER = 1 / 3  # what two waves leave unexplained, over what one does
_STD = 0.1  # beams
_MOST_MISS = 0.25  # beams between the peaks and the two waves that fit best


class _Pair(NamedTuple):
    frequency: float
    slow: float  # wavenumbers, rad/m
    fast: float


def _runs(slices: Slices) -> list[list[_Pair]]:
    """Stretches of frequency over which the two highest peaks are steady, and close to each other."""
    runs: list[list[_Pair]] = []
    for frequency, peaks in zip(slices.frequency, slices.peaks, strict=True):
        if peaks.size < 2 or abs(peaks[0] - peaks[1]) > _WIDEST * slices.beam:
            continue
        pair = _Pair(frequency, peaks[:2].max(), peaks[:2].min())
        for run in runs:
            step, *rises = np.log(np.divide(pair, run[-1]))
            if step < _LONGEST_GAP and np.abs(rises - step).max() < _STEADY + step:
                run.append(pair)
                break
        else:
            runs.append([pair])
    return [run for run in runs if len(run) >= _TESTED and np.log(run[-1].frequency / run[0].frequency) > BROAD]


def _unexplained(values: Complexes, offset: Floats, pair: _Pair) -> tuple[float, float, float]:
    """The share of the energy that two waves leave; the same for one wave that may drift in velocity; and how far the
    two lie from the peaks, rad/m."""
    along = offset - offset.mean()
    half = np.ptp(offset) / 2
    values = values / np.linalg.norm(values)

    def left(phases: Floats, fade: float, power: float) -> Floats:
        waves = np.exp(-1j * phases - fade * along / half) * (offset / offset.mean() + 1e-3) ** -power
        rest = values - np.linalg.lstsq(waves.T, values, rcond=None)[0] @ waves
        return np.concatenate([rest.real, rest.imag])

    def of_two(p: Floats) -> Floats:
        return left(p[:2, None] * along / half, *p[2:])

    def of_one(p: Floats) -> Floats:
        return left((p[0] * along / half + p[1] * (along / half) ** 2)[None], *p[2:])

    two = scipy.optimize.least_squares(of_two, [pair.slow * half, pair.fast * half, 0, 0], max_nfev=20)
    one = scipy.optimize.least_squares(of_one, [(pair.slow + pair.fast) / 2 * half, 0, 0, 0], max_nfev=20)
    return 2 * two.cost, 2 * one.cost, np.abs(two.x[:2] / half - pair[1:]).mean()


def _are_two_waves(run: list[_Pair], gather: Gather, beam: float) -> bool:
    tested = [run[n] for n in np.linspace(0, len(run) - 1, _TESTED).round().astype(int)]
    values = spectra(gather, np.array([pair.frequency for pair in tested]))
    fits = [_unexplained(row, gather.offset, pair) for row, pair in zip(values, tested, strict=True)]
    two, one, miss = np.mean(fits, axis=0)
    return bool(two < _FAR_BETTER * one and miss < _MOST_MISS * beam)


def close_modes(slices: Slices, fundamental: Ridge, gather: Gather) -> Curve:
    """The picks of both, wherever the image parts what the record's reading takes for its fundamental."""
    curves = []
    for run in _runs(slices) if len(fundamental) else ():
        frequency, slow, fast = np.transpose(run)
        read = np.interp(frequency, fundamental.frequency, fundamental.course, np.nan, np.nan)
        is_fundamental = (read > fast - slices.beam / 2) & (read < slow + slices.beam / 2)
        if is_fundamental.any() and _are_two_waves(run, gather, slices.beam):
            confidence = np.median(fundamental.confidence).round(3)
            for mode, k in enumerate((slow, fast)):
                velocity = 2 * np.pi * frequency / k
                curves.append(
                    Curve(frequency, velocity, _STD * slices.beam / k * velocity, mode, confidence=confidence)
                )
    return Curve.join(curves)


def in_place_of(curve: Curve, close: Curve, beam: float) -> Curve:
    """The `close` picks, and those of `curve` that are neither at their frequencies nor the same waves."""
    is_replaced = np.zeros(len(curve), dtype=bool)
    for _, branch in close.branches():
        there = np.interp(curve.frequency, branch.frequency, 1 / branch.wavelength)
        is_same = (np.abs(1 / curve.wavelength - there) < beam / (2 * np.pi)) | (curve.mode == branch.mode[0])
        is_replaced |= np.isin(curve.frequency, branch.frequency) & is_same
    return Curve.join(branch for _, branch in Curve.join([curve.select(~is_replaced), close]).branches())
