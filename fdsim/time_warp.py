"""Taking the time step's error out of a record (Stork 2013; Koene et al. 2018).

With steps of dt, the grid answers to the angular frequency ω exactly as it would with no steps to

    Ω = (2 / dt) sin(ω dt / 2).

That holds for any ground. So the force is given at ω what the wavelet has at Ω, and afterwards each frequency of the
record is moved back from ω to Ω. Only stability then limits the step.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft, sparse

from ..core.arrays import Floats
from ..modeling import Impacts, Receivers
from .stencil import interpolation

_PADDING = 4  # times the signal's length. Its spectrum is then smooth enough to interpolate.
_POINTS = 10  # of that interpolation, whose error is under 2e-5
_AT_ONCE = 1_000_000  # samples


def can_warp(impacts: Impacts) -> bool:
    """Whether all strike at once. A later impact would have to be spread over a time that grows with its delay."""
    return not np.ptp(impacts.time)


def _remapped(signals: Floats, interval: float, source_of: Callable[[Floats], Floats]) -> Floats:
    """Signals × samples, which have at each angular frequency what `signals` have at `source_of` it.

    Time counts from the first sample. Where the source is NaN or above the Nyquist frequency, they have nothing.
    """
    samples = signals.shape[1]
    size = fft.next_fast_len(2 * samples, real=True)
    padded = fft.next_fast_len(_PADDING * samples, real=True)
    source = source_of(2 * np.pi * fft.rfftfreq(size, interval)) * interval  # radians to a sample
    source = source[source <= np.pi]
    first, weights = interpolation(source * padded / (2 * np.pi), _POINTS, padded // 2 + 1)
    bins = first[:, None] + np.arange(_POINTS)
    # The spectrum is smoothest with time counted from the middle sample, so it is interpolated in that form.
    weights = weights * np.exp(1j * (2 * np.pi * bins / padded - source[:, None]) * samples / 2)
    starts = _POINTS * np.arange(source.size + 1)
    matrix = sparse.csr_array((weights.ravel(), bins.ravel(), starts), shape=(source.size, padded // 2 + 1))
    result = np.empty(signals.shape)
    step = _AT_ONCE // padded + 1
    for row in range(0, len(signals), step):
        spectra = matrix @ fft.rfft(signals[row : row + step], padded).T
        result[row : row + step] = fft.irfft(spectra.T, size)[:, :samples]
    return result


class TimeWarp:
    """For one shot, stepped by `dt`.

    Attributes:
        start: the time of the first step, and of the listeners' first sample, s.
        force: the wavelet to inject, with one value to each step.
        listeners: what the run must record. They sample the whole of the wavelet's band, and go on past the record.
    """

    def __init__(self, dt: float, impacts: Impacts, receivers: Receivers) -> None:
        wavelet = impacts.wavelet
        self._dt = dt
        self._receivers = receivers
        self._finer = int(np.ceil(2 * wavelet.highest_frequency * receivers.dt))
        self._first = int(np.floor((impacts.start - receivers.t0) / receivers.dt))  # sample of the record; may be < 0
        self.start = receivers.t0 + self._first * receivers.dt
        interval = receivers.dt / self._finer
        self._fading = int(0.5 * wavelet.period / interval) + 2  # samples
        samples = (receivers.samples - self._first) * self._finer + self._fading
        self.listeners = Receivers(
            receivers.x, interval, samples * interval, self.start, component=receivers.component, depth=receivers.depth
        )
        times = np.arange(self.start - impacts.time[0], wavelet.end + wavelet.period / 2, dt)
        self.force = _remapped(wavelet.samples(times)[None], dt, lambda omega: 2 / dt * np.sin(omega * dt / 2))[0]

    def _stepped_frequency(self, omega: Floats) -> Floats:
        """The ω that stands for each Ω. The record holds nothing at fewer than four steps to a period."""
        sine = omega * self._dt / 2
        return np.asarray(2 / self._dt * np.arcsin(np.where(sine < np.sqrt(0.5), sine, np.nan)))

    def undone(self, heard: Floats) -> Floats:
        """The receivers' traces, from those of the listeners."""
        fade = np.ones(heard.shape[1])
        fade[-self._fading :] = np.cos(np.linspace(0, np.pi / 2, self._fading)) ** 2
        corrected = _remapped(heard * fade, self.listeners.dt, self._stepped_frequency)[:, :: self._finer]
        silence = max(self._first, 0)
        from_t0 = np.pad(corrected, ((0, 0), (silence, 0)))[:, silence - self._first :]
        return from_t0[:, : self._receivers.samples]
