"""The records as the fit sees them: spectra at complex frequencies, over a band that the records themselves give.

A complex frequency f − iσ/2π fades each trace by exp(−σt). That keeps the response's poles off the wavenumber axis, and
shuts out the noise that comes after the waves.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter

from ...core.arrays import Complexes, Floats, Ints
from ...core.errors import InputError
from ...modeling.exact.sweeps import ACROSS, DOWN
from ...records import Gather
from .ridges import Ridges

_LEAST_NEAR = 3  # traces, from which the onset and the spectrum are read
_ONSET, _OVER_NOISE = 1e-4, 10.0  # the power at an onset: of the peak's, and over the noise's
_RISE, _SLOWEST = 3.0, 80.0  # periods, and m/s: a shot sets in no further ahead of its peak. Before that is noise.
_FADE = 1.3  # e-folds by the time that the main waves reach the far end. More would lose them in the early noise.
_END_FADE = 3.0  # e-folds by the record's end at the least, so that where it ends does not matter
_LEAST_FADE = 0.03  # e-folds in a dominant period. Less would need very many wavenumbers.
_TAPER = 0.1  # of the record, at its end
_FAINT = 0.01  # of the spectrum's peak amplitude, below which the band ends
_BELOW, _ABOVE = 7.0, 3.5  # how many times the band may reach below and above the dominant frequency
_STEP = 0.05  # the most frequencies are as close as this, in their logarithm
_INDEPENDENT = 0.3  # times σ: the step in Hz at which the faded noise is nearly independent
LEAST_FREQUENCIES = 6
_SAME_PLACE = 2  # decimals of a metre


class Timing(NamedTuple):
    start: float  # of the window, s
    period: float  # the dominant one, s
    lasting: float  # from the start until the main waves reach the far end, s


@dataclass(frozen=True)
class Shot:
    """One side of one source position, with its traces in order of offset."""

    gather: Gather
    timing: Timing
    values: Complexes  # frequencies × traces
    station: Ints  # of each trace among the places of all shots
    position: int  # of its source among those of all shots; the two sides of a split spread share one
    from_source: Complexes  # to each trace, m: along the line, and across it
    motion: str  # "z", "x" or "y", as for a `Response`

    @property
    def heading(self) -> Floats:
        """The waves' direction at each trace, along the line: from -1 to 1."""
        return np.asarray(self.from_source.real / np.abs(self.from_source))


@dataclass(frozen=True)
class Spectra:
    frequency: Complexes
    shots: tuple[Shot, ...]
    along: Floats  # each station's place on the line, m
    positions: int  # of the source
    dominant: float  # near the source, Hz. The fit states its velocities there.
    band: tuple[float, float]  # of all the frequencies, Hz, even where these are only some
    ridges: tuple[Ridges, ...] = ()  # of Rayleigh waves, and then of Love waves
    gauge: float = 0.0  # m, if the in-line shots are of a fibre

    def as_motion(self, motion: str, gauge: float = 0.0) -> "Spectra":
        """With every shot taken to have recorded that."""
        shots = tuple(replace(shot, motion=motion) for shot in self.shots)
        ridges = tuple(ridges._replace(axis=ACROSS if motion == "y" else DOWN) for ridges in self.ridges)
        return replace(self, shots=shots, ridges=ridges, gauge=gauge)

    def resampled(self, frequency: Floats) -> "Spectra":
        """At other frequencies, faded alike."""
        faded = frequency + 1j * self.frequency[0].imag
        shots = tuple(replace(shot, values=_values(shot.gather, shot.timing, faded)) for shot in self.shots)
        return replace(self, frequency=faded, shots=shots)

    def at(self, rows: Ints) -> "Spectra":
        """At some of its frequencies."""
        shots = tuple(replace(shot, values=shot.values[rows]) for shot in self.shots)
        return replace(self, frequency=self.frequency[rows], shots=shots)


def _centred(gather: Gather) -> Floats:
    """Without each trace's offset and drift, as read from the medians of its halves, which a shot hardly moves."""
    early, late = (np.median(half, axis=1, keepdims=True) for half in np.array_split(gather.data, 2, axis=1))
    return np.asarray(gather.data - early - (late - early) * np.linspace(-0.5, 1.5, gather.data.shape[1]))


def _near(data: Floats) -> Floats:
    """The nearest third of the traces, where the shot stands clearest above the noise; each at one level."""
    near = data[: max(len(data) // 3, _LEAST_NEAR)]
    return np.asarray(near / np.maximum(np.linalg.norm(near, axis=1, keepdims=True), 1e-300))


def _amplitude(data: Floats, dt: float) -> tuple[Floats, Floats]:
    """Frequencies in even ratios, and the near traces' smoothed spectrum there, without any narrow line of hum."""
    size = fft.next_fast_len(2 * data.shape[1], real=True)
    f, power = fft.rfftfreq(size, dt), np.median(np.abs(fft.rfft(_near(data), size)) ** 2, axis=0)
    logged = np.exp(np.arange(np.log(f[2]), np.log(f[-1]), 0.01))
    return logged, np.sqrt(gaussian_filter1d(median_filter(np.interp(logged, f, power), 15, mode="nearest"), 12))


def _dominant(f: Floats, amplitude: Floats) -> float:
    """The middle of the spectrum's peak."""
    return float(np.exp(np.average(np.log(f), weights=(amplitude / amplitude.max()) ** 6)))


def timing_of(gather: Gather) -> Timing:
    data, time = _centred(gather), gather.time
    period = 1 / _dominant(*_amplitude(data, gather.dt))
    first = gaussian_filter1d(np.median(_near(data)[:_LEAST_NEAR] ** 2, axis=0), period / 4 / gather.dt)
    level = min(max(_ONSET * first.max(), _OVER_NOISE * np.quantile(first, 0.2)), 0.3 * first.max())
    earliest = time[first.argmax()] - _RISE * period - gather.offset[_LEAST_NEAR - 1] / _SLOWEST
    start = time[np.argmax((first >= level) & (time >= earliest))] - period
    power = gaussian_filter1d(data**2, period / gather.dt, axis=1)
    slope, intercept = scipy.stats.siegelslopes(time[power.argmax(axis=1)], gather.offset)
    return Timing(start, period, float(max(intercept + slope * gather.offset.max() - start, 3 * period)))


def _windowed(gather: Gather, timing: Timing, decay: float) -> Floats:
    """The traces, brought in over the period before the start, faded by `decay`, and tapered at the end."""
    since, samples = gather.time - timing.start, gather.data.shape[1]
    rise = np.clip(since / timing.period + 1, 0, 1)
    fall = np.minimum(np.arange(samples, 0, -1) / (_TAPER * np.sum(since > 0) + 1), 1)
    window = np.sin(np.pi / 2 * rise * fall) ** 2 * np.exp(-decay * np.maximum(since, -timing.period))
    return np.asarray(_centred(gather) * window)


def late_shares(shot: Shot, frequency: Complexes) -> Floats:
    """For each trace, the share of its faded energy that lies in the last quarter of the record."""
    time = shot.gather.time
    power = _windowed(shot.gather, shot.timing, -2 * np.pi * frequency[0].imag) ** 2
    is_late = time > time[-1] - (time[-1] - shot.timing.start) / 4
    return np.asarray(power[:, is_late].sum(axis=1) / power.sum(axis=1))


def _values(gather: Gather, timing: Timing, frequency: Complexes) -> Complexes:
    data = _windowed(gather, timing, -2 * np.pi * frequency[0].imag)
    heard = np.abs(data).max(axis=0) >= 1e-9 * np.abs(data).max()
    turns = np.exp(-2j * np.pi * (gather.time[heard] - timing.start)[:, None] * frequency.real)
    values = (data[:, heard] @ turns.view(np.float64)).view(np.complex128).T
    return np.ascontiguousarray(values / max(np.abs(values).max(), 1e-300))


def _band(gathers: Sequence[Gather], timings: Sequence[Timing], decay: float) -> tuple[float, float, float]:
    """The dominant frequency, and the ends of the band around it in which the records have any energy."""
    found = []
    for gather, timing in zip(gathers, timings, strict=True):
        f, amplitude = _amplitude(_windowed(gather, timing, decay), gather.dt)
        dominant = _dominant(f, amplitude)
        strong = f[amplitude > _FAINT * amplitude.max()]
        found.append((dominant, max(strong[0], dominant / _BELOW), min(strong[-1], dominant * _ABOVE)))
    dominant, low, high = np.median(found, axis=0)
    return float(dominant), float(low), float(high)


def _frequencies(low: float, high: float, decay: float) -> Floats:
    found = [low]
    while found[-1] < high:
        found.append(found[-1] + max(_STEP * found[-1], _INDEPENDENT * decay))
    return np.interp(found, (low, found[-1]), (low, high))


def _places(gather: Gather) -> Complexes:
    return np.asarray(gather.x + 1j * (0.0 if gather.y is None else gather.y))


def _numbered(keys: Sequence[Hashable]) -> Ints:
    """Equal keys get the same number, from 0."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _positions(gathers: Sequence[Gather], sources: Sequence[complex]) -> Ints:
    """Shots with the same stated source share a position, unless they also share receivers. Such shots were too
    unlike each other to be stacked, so one of them may have been struck elsewhere."""
    receivers = [set(_places(gather).tolist()) for gather in gathers]
    keys = []
    for n, gather in enumerate(gathers):
        alike = [m for m in range(n) if sources[m] == sources[n] and gathers[m].component == gather.component]
        keys.append((sources[n], sum(bool(receivers[m] & receivers[n]) for m in alike)))
    return _numbered(keys)


def _at(gathers: Sequence[Gather], timings: Sequence[Timing], frequency: Complexes, dominant: float) -> Spectra:
    """Each component has its own geophones, and so its own stations."""
    places = np.concatenate([_places(gather).round(_SAME_PLACE) for gather in gathers])
    motions = [gather.component or "z" for gather in gathers]
    counts = [gather.x.size for gather in gathers]
    stations = _numbered(list(zip(places.tolist(), np.repeat(motions, counts).tolist(), strict=True)))
    places = places[np.unique(stations, return_index=True)[1]]
    direction = np.exp(0.5j * np.angle(np.sum((places - places.mean()) ** 2)))  # with x rising
    sources = [complex(gather.source_x or 0.0, gather.source_y) for gather in gathers]
    positions = _positions(gathers, sources)
    shots = []
    for n, station in enumerate(np.split(stations, np.cumsum(counts)[:-1])):
        values = _values(gathers[n], timings[n], frequency)
        from_source = (_places(gathers[n]) - sources[n]) / direction
        shots.append(Shot(gathers[n], timings[n], values, station, int(positions[n]), from_source, motions[n]))
    band = (frequency[0].real, frequency[-1].real)
    along = (places / direction).real
    gauge = max(gather.gauge_length for gather in gathers)
    return Spectra(frequency, tuple(shots), along, int(positions.max()) + 1, dominant, band, gauge=gauge)


def spectra_of(gathers: Sequence[Gather], fmin: float | None, fmax: float | None) -> Spectra:
    gathers = [gather.select(np.argsort(gather.offset, kind="stable")) for gather in gathers]
    timings, highest = [timing_of(gather) for gather in gathers], min(0.4 / gather.dt for gather in gathers)
    shortest = min(gather.time[-1] - timing.start for gather, timing in zip(gathers, timings, strict=True))
    decay = max(_FADE / float(np.median([timing.lasting for timing in timings])), _END_FADE / shortest)
    decay = max(decay, _LEAST_FADE / min(timing.period for timing in timings))
    dominant, *found = _band(gathers, timings, decay)
    low, high = fmin or found[0], min(fmax or found[1], highest)
    if low >= high or (real := _frequencies(low, high, decay)).size < LEAST_FREQUENCIES:
        raise InputError(
            f"the band is too narrow to fit. The record is strongest near {dominant:.3g} Hz, and holds waves from "
            f"{found[0]:.3g} to {min(found[1], highest):.3g} Hz: widen --fmin and --fmax, or leave them out."
        )
    return _at(gathers, timings, np.asarray(real - 1j * decay / (2 * np.pi)), dominant)
