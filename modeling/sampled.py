"""Wavelets that are given as samples: any measured force, a drop weight, and a vibroseis sweep."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..core.arrays import Complexes, Floats, frozen, require_positive
from ..core.display import Facts, brief, span
from ..core.errors import InputError
from ..core.limits import check_count
from ..records import Gather
from .wavelets import AT_BAND_EDGE, Wavelet

_MOST_SAMPLES = 1_000_000
_PER_PERIOD = 8  # samples that are kept, at the highest frequency
_NEGLIGIBLE = 1e-6  # of the spectrum's peak
_QUIET = 1e-4  # of the force's peak; the wavelet fades out beyond the last sample that is larger
_RICKER_RMS = np.sqrt(7 / 4)  # the root-mean-square frequency of a Ricker wavelet's rate of change, over its peak's
_GRAVITY = 9.80665


def _rounded(value: float, digits: int) -> float:
    """So that the same wavelet, sampled in two ways, gets the same grid."""
    return float(f"{value:.{digits}g}")


def _evenly(time: Floats, force: Floats) -> tuple[float, Floats]:
    """The interval and the values of even samples. Uneven ones are joined by straight lines."""
    dt = float(np.ptp(time)) / (time.size - 1)
    if np.abs(time - np.linspace(time[0], time[-1], time.size)).max() < 0.1 * dt:  # but for the rounding in a file
        return dt, force
    count = int(min(16 * np.ptp(time) / np.diff(time).min(), _MOST_SAMPLES))
    return float(np.ptp(time)) / count, np.interp(np.linspace(time[0], time[-1], count + 1), time, force)


def _checked(time: ArrayLike, force: ArrayLike) -> tuple[Floats, Floats]:
    times = frozen(time, "time")
    forces = frozen(force, "force")
    if times.size != forces.size or times.size < 3:
        raise InputError(
            f"a wavelet needs three or more times, each with a force. It has {times.size} and {forces.size}."
        )
    check_count(times.size, _MOST_SAMPLES, "samples in a wavelet", "Cut it to the time in which the force acts.")
    if not np.isfinite([times, forces]).all():
        raise InputError("a wavelet's times and forces must be finite numbers.")
    for n in np.flatnonzero(np.diff(times) <= 0)[:1]:
        raise InputError(f"a wavelet's time {times[n + 1]:g} follows {times[n]:g}. The times must grow.")
    if not forces.any():
        raise InputError("the wavelet's force is 0 throughout.")
    return times, forces


@brief
class SampledWavelet(Wavelet):
    """A force that is given at some times, in s, and is 0 before and after them. It keeps its size.

    Even samples are read as a band-limited signal, and uneven ones are joined by straight lines. A solver needs a
    highest frequency, so a smooth low-pass filter is applied. It ends at the least of `limit` in Hz, the samples'
    Nyquist frequency, and twice the `band_edge`. It leaves the spectrum below half of that as it is.
    """

    def __init__(self, time: ArrayLike, force: ArrayLike, limit: float | None = None) -> None:
        times, forces = _checked(time, force)
        if limit is not None:
            require_positive(limit, "limit")
        dt, even = _evenly(times, forces)
        limit = min(limit or np.inf, 0.5 / dt)
        margin = int(2 * even.size + 40 / (limit * dt))  # for the filter to ring in
        check_count(margin, 10 * _MOST_SAMPLES, "samples in a wavelet", "Check that its times are in seconds.")
        size = scipy.fft.next_fast_len(even.size + 2 * margin, real=True)
        frequency = scipy.fft.rfftfreq(size, dt)
        spectrum = scipy.fft.rfft(np.pad(even, (margin, 0)), size)
        limit = min(limit, 2 * _last_above(frequency, spectrum, AT_BAND_EDGE))
        spectrum *= _NEGLIGIBLE ** (np.minimum(frequency / limit, 2) ** 16)

        energy = np.abs(frequency * spectrum) ** 2
        mean_square = np.trapezoid(frequency**2 * energy) / np.trapezoid(energy)
        self._reference = _rounded(np.sqrt(mean_square) / _RICKER_RMS, 4)
        self._band_edge = _rounded(_last_above(frequency, spectrum, AT_BAND_EDGE), 3)
        self._highest = _last_above(frequency, spectrum, _NEGLIGIBLE)
        count = scipy.fft.next_fast_len(int(_PER_PERIOD * self._highest * size * dt), real=True)
        time = times[0] - margin * dt + np.arange(count) * size * dt / count
        self._time, self._force = self._faded(time, scipy.fft.irfft(spectrum, count) * count / size)

    def _faded(self, time: Floats, force: Floats) -> tuple[Floats, Floats]:
        """Without the quiet times before and after it."""
        loud = time[np.abs(force) > _QUIET * np.abs(force).max()]
        beyond = np.maximum(np.maximum(loud[0] - time, time - loud[-1]), 0) / (0.35 * self.period)
        return time[beyond < 1], (force * np.cos(np.pi / 2 * beyond) ** 2)[beyond < 1]

    def _facts(self) -> Facts:
        return {
            "time": span([self.start, self.end], "s"),
            "peak": f"{self.peak:.4g}",
            "reference frequency": f"{self._reference:g} Hz",
            "band edge": f"{self._band_edge:g} Hz",
        }

    @cached_property
    def _spline(self) -> "scipy.interpolate.CubicSpline":
        return scipy.interpolate.CubicSpline(self._time, self._force, extrapolate=False)

    def samples(self, time: ArrayLike) -> Floats:
        return np.asarray(np.nan_to_num(self._spline(np.asarray(time, dtype=float))))

    def spectrum(self, frequency: ArrayLike) -> Complexes:
        frequency = np.asarray(frequency)
        dt = self._time[1] - self._time[0]
        total = np.polynomial.polynomial.polyval(np.exp(-2j * np.pi * frequency * dt), self._force)
        return np.asarray(dt * total * np.exp(-2j * np.pi * frequency * self.start) * (frequency.real < 0.5 / dt))

    @property
    def start(self) -> float:
        return float(self._time[0])

    @property
    def end(self) -> float:
        return float(self._time[-1])

    @property
    def peak(self) -> float:
        return float(np.abs(self._force).max())

    @property
    def reference_frequency(self) -> float:
        """That of the Ricker wavelet whose rate of change has the same root-mean-square frequency, Hz."""
        return self._reference

    @property
    def highest_frequency(self) -> float:
        return self._highest

    @property
    def band_edge(self) -> float:
        return self._band_edge


def _last_above(frequency: Floats, spectrum: Complexes, share: float) -> float:
    """The frequency above which the amplitude stays under this share of its peak."""
    amplitude = np.abs(spectrum) / np.abs(spectrum).max()
    last = np.flatnonzero(amplitude >= share)[-1]
    pair = np.s_[last : last + 2]
    return float(np.interp(-np.log(share), -np.log(amplitude[pair] + 1e-300), frequency[pair]))


def drop_weight(mass: float, height: float, contact: float, limit: float | None = None) -> SampledWavelet:
    """The force in N of a weight that falls on a pad and does not bounce. It lands at time 0.

    The force is a squared sine that lasts `contact` seconds, and its impulse is the weight's momentum. `mass` is in
    kg, and `height` in m. `limit` is as for `SampledWavelet`.
    """
    for name, value in {"mass": mass, "height": height, "contact": contact}.items():
        require_positive(value, name)
    momentum = mass * np.sqrt(2 * _GRAVITY * height)
    time = np.linspace(0, contact, 65)
    return SampledWavelet(time, 2 * momentum / contact * np.sin(np.pi * time / contact) ** 2, limit)


class Sweep(SampledWavelet):
    """A vibrator's force: a sine of size 1 whose frequency goes linearly from `low` to `high`, in Hz.

    It starts at time 0 and lasts `length` seconds. It fades in and out over `taper` seconds. For a downsweep,
    give the higher frequency first.
    """

    def __init__(self, low: float, high: float, length: float, taper: float = 0.25) -> None:
        for name, value in {"low": low, "high": high, "length": length, "taper": taper}.items():
            require_positive(value, name)
        if low == high:
            raise InputError(f"the sweep starts and ends at {low:g} Hz. Give two different frequencies.")
        if 2 * taper > length:
            raise InputError(f"taper = {taper:g} s is over half of the sweep's length, {length:g} s. Shorten it.")
        count = 8 * max(low, high) * length
        check_count(count, _MOST_SAMPLES, "samples in a sweep", "Check that its length is in seconds.")
        time = np.linspace(0, length, int(count) + 16)
        fade = np.sin(np.pi / 2 * np.minimum(np.minimum(time, length - time) / taper, 1)) ** 2
        super().__init__(time, fade * np.sin(2 * np.pi * (low + (high - low) * time / (2 * length)) * time))

    def correlated(self, gather: Gather) -> Gather:
        """A record of this sweep, correlated with it. It keeps its times. Its last `length` seconds are not whole."""
        first = int(np.floor(self.start / gather.dt))
        pilot = self.samples(gather.dt * np.arange(first, self.end / gather.dt))
        full = scipy.signal.fftconvolve(gather.data, pilot[None, ::-1], axes=1) / (pilot @ pilot)
        zero_lag = pilot.size - 1 + first
        return replace(gather, data=full[:, zero_lag : zero_lag + gather.data.shape[1]])

    def klauder(self) -> SampledWavelet:
        """The sweep's autocorrelation, with a peak of 1. As a source it gives the correlated record directly."""
        lags = (self._time[1] - self._time[0]) * np.arange(1 - self._time.size, self._time.size)
        wavelet = SampledWavelet(lags, scipy.signal.correlate(self._force, self._force) / (self._force @ self._force))
        wavelet._reference = self._reference  # so that damped ground has the same velocities for both
        return wavelet
