"""The group velocity of each mode, where a line of receivers can tell the modes apart.

In one trace, mode 1 may arrive before mode 0, after it, or with it. Along a line the modes differ in phase velocity,
and are in order. So each mode is first taken out of the record by its wavenumber, and its arrival is then timed alone.

A filter smooths the curve over its own width, which fills in the minimum of the group velocity. So the dispersion that
was found is taken out, and what is left is timed again (phase-matched filtering: Herrin & Goforth 1977).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from ...core.arrays import Complexes, Floats
from ...records import NO_MODE, Curve, DispersionImage, Gather
from ..picking.reading import Reading
from ..picking.ridges import Ridge
from ..spectra import tapered
from .tracks import LEAST_CYCLES, arrivals, picks_of, within_filter

_END = 0.15  # in ln f: the stretch at a ridge's end whose slope carries it on
_HELD_BACK = 0.03  # the damping of the other waves' amplitudes, which lie near enough to be confused
_AGREEMENT = 0.25  # the share by which an arrival may differ from the slope of its mode's wavenumber
_OF_DISAGREEMENT = 0.25  # of that difference is counted as the arrival's own error
_PASSES = 3  # of phase matching. More would begin to follow the noise.
_BRIDGED = 0.2  # in ln f: the longest gap between two pieces of one mode
_SKIRT = 3.0  # the factor in frequency over which the widest filter hears
_GAP = 0.05  # of a frequency: no arrival is picked further from the ridge


def _wavenumber(ridge: Ridge, frequency: Floats) -> Floats:
    """At evenly spaced frequencies. It is carried on straight beyond the ridge's ends, since a filter reaches there."""
    f = ridge.frequency
    k = ridge.course
    found = np.interp(frequency, f, k)
    for end, inner in ((f[0], f[0] * np.exp(_END)), (f[-1], f[-1] / np.exp(_END))):
        inner = np.clip(inner, f[0], f[-1])
        beyond = (frequency - end) * (inner - end) < 0
        slope = (np.interp(inner, f, k) - np.interp(end, f, k)) / (inner - end)
        found[beyond] += slope * (frequency[beyond] - end)
    corner = np.median(np.diff(f)) / (frequency[1] - frequency[0])  # rounded off, so that it has a slope everywhere
    return np.asarray(scipy.ndimage.gaussian_filter1d(found, corner, mode="nearest"))


def _alone(line: Gather, values: Complexes, wavenumbers: Floats) -> tuple[Complexes, float]:
    """The spectrum of the first of some waves at the weighted middle of the line, and that offset, m.

    `values` are frequencies × receivers, and `wavenumbers` frequencies × waves. The waves are fitted to all the traces
    by least squares. An error in a wavenumber turns the phase on one side of the middle as much as it turns it back on
    the other, so the time of arrival there is the record's own.
    """
    offset = line.offset
    along = (offset - offset.min()) / np.ptp(offset)
    weight = offset * np.sin(np.pi * (0.05 + 0.9 * along))
    weight /= weight.sum()
    middle = float(weight @ offset)
    waves = np.exp(-1j * wavenumbers[:, :, None] * (offset - middle))  # frequencies × waves × receivers
    damping = np.diag([0.0] + [_HELD_BACK] * (wavenumbers.shape[1] - 1))
    normal = (waves.conj() * weight) @ waves.transpose(0, 2, 1) + damping
    amplitudes = np.linalg.solve(normal, (waves.conj() * weight) @ values[:, :, None])
    return amplitudes[:, 0, 0], middle


def _timed(line: Gather, ridge: Ridge, others: Sequence[Ridge], image_of: Callable[[Gather], DispersionImage]) -> Curve:
    """The ridge's arrival at each of its frequencies, unless the ridge's own slope contradicts that."""
    samples = line.data.shape[1]
    size = scipy.fft.next_fast_len(2 * samples, real=True)
    bins = scipy.fft.rfftfreq(size, line.dt)
    band = (bins > ridge.frequency[0] / _SKIRT) & (bins < _SKIRT * ridge.frequency[-1])
    frequency = bins[band]
    values = scipy.fft.rfft(tapered(line) / np.linalg.norm(line.data, axis=1, keepdims=True), size)[:, band].T
    wavenumbers = np.column_stack([_wavenumber(one, frequency) for one in (ridge, *others)])
    own, offset = _alone(line, values, wavenumbers)

    def highest(spectrum: Complexes) -> Floats:
        whole = np.zeros(bins.size, dtype=np.complex128)
        whole[band] = spectrum
        trace = scipy.fft.irfft(whole, size)[None, :samples]
        return _highest(image_of(Gather(trace, line.dt, line.t0, np.array([offset]), source_x=0.0)), ridge)

    rows = highest(own)
    of_ridge = np.gradient(wavenumbers[:, 0], 2 * np.pi * frequency)  # its group slowness
    expected = np.interp(rows[:, 0], frequency, of_ridge)
    rows = rows[np.abs(rows[:, 1] - expected) < _AGREEMENT * expected]
    for _ in range(_PASSES):
        if len(rows) < 2:
            break
        f, slowness = rows[:, :2].T
        usual = np.median(slowness)
        delay = offset * (np.interp(frequency, f, slowness) - usual)
        rows = highest(own * np.exp(2j * np.pi * np.cumsum(delay) * bins[1]))
        rows = rows[np.isin(rows[:, 0], f) & (np.abs(rows[:, 1] / usual - 1) < _AGREEMENT)]
        rows[:, 1] += np.interp(rows[:, 0], f, slowness) - usual
    picks = picks_of(rows[rows[:, 0] * offset * rows[:, 1] >= LEAST_CYCLES], 0)
    # A wave that was not parted from this one bends the ridge, and shifts the arrival by less.
    disagreement = np.abs(np.interp(picks.frequency, frequency, of_ridge) * picks.velocity - 1)
    error = _OF_DISAGREEMENT * within_filter(picks.frequency, disagreement)
    return replace(picks, std=np.hypot(picks.std, error * picks.velocity))


def _highest(image: DispersionImage, ridge: Ridge) -> Floats:
    """Rows of a frequency of the ridge, and the highest of its `arrivals`."""
    rows = [
        (frequency, *peak)
        for row, frequency in enumerate(image.frequency)
        if _is_on(ridge, frequency)
        for peak in arrivals(image, row)
        if peak[1] == 1
    ]
    return np.reshape(rows, (-1, 4))


def _is_on(ridge: Ridge, frequency: float) -> bool:
    is_inside = ridge.frequency[0] <= frequency <= ridge.frequency[-1]
    return bool(is_inside and np.abs(ridge.frequency / frequency - 1).min() < _GAP)


def _continues(one: Ridge, other: Ridge) -> bool:
    """Whether they lie end to end, with a step in wavenumber that a mode could make."""
    low, high = sorted((one, other), key=lambda ridge: ridge.frequency[0])
    run = np.log(high.frequency[0] / low.frequency[-1])
    rise = np.log(high.course[0] / low.course[-1])
    slack = low.beam[-1] / 2 / low.course[-1]
    return bool(0 < run < _BRIDGED and abs(rise - run * (low.slope[-1] + high.slope[0]) / 2) < slack)


def _whole_modes(reading: Reading) -> list[tuple[int, Ridge]]:
    """Its ridges, where each higher mode has taken in the pieces with no number that continue it."""
    numbered = [(mode, ridge) for mode, ridge in reading.modes if mode != NO_MODE and len(ridge) > 1]
    loose = [ridge for mode, ridge in reading.modes if mode == NO_MODE and len(ridge) > 1]
    for n, (mode, ridge) in enumerate(numbered):
        while mode > 0 and (pieces := [piece for piece in loose if _continues(piece, ridge)]):
            piece = max(pieces, key=len)
            if any(number == mode and _overlap(piece, other) for number, other in numbered):
                break
            loose.remove(piece)
            ridge = Ridge.joined(sorted((piece, ridge), key=lambda part: part.frequency[0]))
            numbered[n] = mode, ridge
    return numbered + [(NO_MODE, ridge) for ridge in loose]


def mode_arrivals(reading: Reading, image_of: Callable[[Gather], DispersionImage], modes: Sequence[int]) -> Curve:
    """The group velocities of those of the `modes` that the line's phase velocities show."""
    ridges = _whole_modes(reading)
    curves = []
    for mode, ridge in ridges:
        if mode in modes:
            others = [other for _, other in ridges if other is not ridge and _overlap(other, ridge)]
            curves.append(_timed(reading.record.gather, ridge, others, image_of).of_mode(mode))
    return Curve.join(curves)


def _overlap(one: Ridge, other: Ridge) -> bool:
    return bool(one.frequency[0] < other.frequency[-1] and other.frequency[0] < one.frequency[-1])
