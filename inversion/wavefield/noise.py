"""How much to trust each value of a shot's spectra, as measured from what a fit leaves over."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from ...core.arrays import Complexes, Floats
from .spectra import Shot

_FLOOR = 0.02  # of the local amplitude: no ground is flat layers more closely than this
_SMOOTHING = (2.0, 3.0)  # frequencies and traces
SOUND = np.arange(322.0, 358.0)  # m/s, from -15 to 45 °C
_SLOWEST_NOISE = 100.0  # m/s
_MOST_PLANE_WAVES = 201
_STANDS_OUT = 3.0  # times the power that independent noise would give
_CORRELATED = 4  # half-cycles along the spread, of the errors that look like a change of ground


class Noise(NamedTuple):
    """Independent noise, and a few waves that are not the ground's response to the source."""

    variance: Floats  # frequencies × traces
    waves: Complexes  # frequencies × waves × traces, each at its expected amplitude
    redundancy: Floats  # by frequency: how many values are worth one independent one

    @property
    def weight(self) -> Floats:
        """Which gives the real and the imaginary part of the noise a variance of 1."""
        return np.asarray(np.sqrt(2 / (self.variance * self.redundancy[:, None])))


def level(power: Floats) -> Floats:
    """The expectation of `power`, as a factor for each frequency, one for each trace, and a smooth one of both."""
    power = power + 1e-12 * power.mean() + 1e-300
    logged = np.log(power)
    found = np.exp(logged.mean(axis=1, keepdims=True) + logged.mean(axis=0) - logged.mean())
    for _ in range(2):
        found = found * gaussian_filter(power / found, _SMOOTHING, mode="reflect")
        found = found * (power / found).mean(axis=0)
        found = found * (power / found).mean(axis=1, keepdims=True)
    return np.asarray(found)


def unexplained_noise(shot: Shot) -> Noise:
    """Before there is a fit, all of the record is left over."""
    count, traces = shot.values.shape
    return Noise(level(np.abs(shot.values) ** 2), np.zeros((count, 0, traces), dtype=np.complex128), np.ones(count))


def _strongest(residual: Complexes, variance: Floats, waves: Complexes) -> tuple[Complexes, Complexes]:
    """Of some waves, frequencies × waves × traces, the one that best explains the residual: at the amplitude by which
    it stands out, and as fitted."""
    strength = (np.abs(waves) ** 2 / variance[:, None]).sum(axis=2) + 1e-200
    amplitude = (waves.conj() @ (residual / variance)[:, :, None])[:, :, 0] / strength
    power = np.abs(amplitude) ** 2 * strength
    best = int(np.argmax(np.maximum(power - _STANDS_OUT, 0).sum(axis=0)))
    excess = np.maximum(gaussian_filter1d(power[:, best], 1.0) - _STANDS_OUT, 0)
    expected = np.sqrt(excess / strength[:, best])
    fitted = amplitude[:, best] * excess / (1 + excess)
    return waves[:, best] * expected[:, None], waves[:, best] * fitted[:, None]


def _sound(shot: Shot, frequency: Complexes) -> Complexes:
    offset = shot.gather.offset
    return np.asarray(np.exp(-2j * np.pi * frequency[:, None, None] * offset / SOUND[:, None]) / offset)


def without_sound(shot: Shot, frequency: Complexes) -> Complexes:
    """Its spectra without whatever could be the air wave."""
    _, fitted = _strongest(shot.values, level(np.abs(shot.values) ** 2), _sound(shot, frequency))
    return shot.values - fitted


def _plane_waves(shot: Shot, frequency: Floats) -> Complexes:
    """Frequencies × waves × traces, in both directions along the line."""
    offset = shot.gather.offset
    step = 0.5 / (np.ptp(offset) * np.median(frequency))
    count = min(int(2 / (_SLOWEST_NOISE * step)) + 3, _MOST_PLANE_WAVES)
    slowness = np.linspace(-1, 1, count) / _SLOWEST_NOISE
    return np.asarray(np.exp(-2j * np.pi * frequency[:, None, None] * (offset - offset.mean()) * slowness[:, None]))


class NoiseEstimator:
    """Measures one shot's noise. A `plane_wave` is optional: it could stand in for a mode that a fit lacks."""

    def __init__(self, shot: Shot, frequency: Complexes, plane_wave: bool) -> None:
        self.floor = _FLOOR**2 * unexplained_noise(shot).variance
        self.waves = [_sound(shot, frequency)]
        if plane_wave:
            self.waves.append(_plane_waves(shot, frequency.real))
        traces = shot.gather.offset.size
        place = (np.arange(traces) + 0.5) / traces
        self.cycles = np.cos(np.pi * np.arange(1, _CORRELATED + 1)[:, None] * place)

    def _redundancy(self, residual: Complexes, predicted: Complexes) -> Floats:
        """The residual's power in slow changes of the predicted waves, over that of independent noise. Both are given
        over the noise's amplitude."""
        changes = predicted[:, None] * self.cycles
        power = np.abs(changes.conj() @ residual[:, :, None])[:, :, 0] ** 2 / (np.abs(changes) ** 2).sum(axis=2)
        return np.asarray(np.maximum(gaussian_filter1d(power.mean(axis=1), 2.0), 1))

    def noise(self, residual: Complexes, predicted: Complexes, gain: Floats) -> Noise:
        """The air wave, then any one plane wave such as a road's or the mains', then what is still left."""
        waves = []
        for candidates in self.waves:
            wave, fitted = _strongest(residual, level(np.abs(residual) ** 2) + self.floor, candidates * gain)
            waves.append(wave)
            residual = residual - fitted
        variance = level(np.abs(residual) ** 2) + self.floor
        scale = np.sqrt(variance)
        return Noise(variance, np.stack(waves, axis=1), self._redundancy(residual / scale, predicted / scale + 1e-100))
