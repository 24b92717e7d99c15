"""Source wavelets: the force of one impact as a function of time."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complexes, Floats, require_positive

AT_BAND_EDGE = 9 * np.exp(-8)  # 0.3 % of the spectrum's peak, as a Ricker wavelet has at three times its frequency


class Wavelet(ABC):
    """The force of a unit impact. Time 0 is the instant of the shot.

    Solvers know a source only through these members, so any subclass works with every solver.
    """

    @abstractmethod
    def samples(self, time: ArrayLike) -> Floats:
        """The force at these times, which are in s."""

    @abstractmethod
    def spectrum(self, frequency: ArrayLike) -> Complexes:
        """∫ samples(t) exp(−2πi f t) dt, in s, at frequencies f in Hz. They may be complex."""

    @property
    @abstractmethod
    def start(self) -> float:
        """The time before which the force is negligible, s."""

    @property
    @abstractmethod
    def end(self) -> float:
        """The time after which the force is negligible, s."""

    @property
    @abstractmethod
    def reference_frequency(self) -> float:
        """The dominant frequency, Hz. Damped ground has its stated velocities at this frequency."""

    @property
    @abstractmethod
    def highest_frequency(self) -> float:
        """The frequency above which the spectrum is negligible (a millionth of its peak), Hz."""

    @property
    def band_edge(self) -> float:
        """The frequency above which the spectrum is under 0.3 % of its peak, Hz. Grids and records must reach it."""
        frequency = np.linspace(0, self.highest_frequency, 1000)
        amplitude = np.abs(self.spectrum(frequency))
        return float(frequency[amplitude >= AT_BAND_EDGE * amplitude.max()].max())

    @property
    def peak(self) -> float:
        """The size of the greatest force."""
        return 1.0

    def time_before(self, share: float) -> float:
        """The time before which this share of its energy lies, s."""
        time = np.arange(self.start, self.end, 0.25 / self.band_edge)
        energy = np.cumsum(self.samples(time) ** 2)
        return float(time[np.searchsorted(energy, share * energy[-1])])

    def frequency_below(self, share: ArrayLike) -> Floats:
        """The frequency below which this share of the energy of the force's rate of change lies, Hz.

        Far from a line load, particle velocity has about that spectrum.
        """
        frequency = np.linspace(0, self.highest_frequency, 1000)
        energy = np.cumsum(np.abs(frequency * self.spectrum(frequency)) ** 2)
        return np.asarray(np.interp(np.asarray(share), energy / energy[-1], frequency))

    @property
    def period(self) -> float:
        """Of the reference frequency, s."""
        return 1 / self.reference_frequency


@dataclass(frozen=True)
class Ricker(Wavelet):
    """The wavelet of `ricker`. Its peak is at time 0, and the peak of its spectrum is at `frequency`, in Hz."""

    frequency: float

    def __post_init__(self) -> None:
        require_positive(self.frequency, "frequency")
        object.__setattr__(self, "frequency", float(self.frequency))

    def samples(self, time: ArrayLike) -> Floats:
        return ricker(time, self.frequency)

    def spectrum(self, frequency: ArrayLike) -> Complexes:
        ratio = (np.asarray(frequency) / self.frequency) ** 2
        return np.asarray(2 / (np.sqrt(np.pi) * self.frequency) * ratio * np.exp(-ratio))

    @property
    def start(self) -> float:
        return -self.end

    @property
    def end(self) -> float:
        return 1.5 / self.frequency  # the force is below 1e-8 from here on

    @property
    def reference_frequency(self) -> float:
        return self.frequency

    @property
    def highest_frequency(self) -> float:
        return 4.3 * self.frequency

    @property
    def band_edge(self) -> float:
        return 3 * self.frequency


def as_wavelet(frequency: float | Wavelet) -> Wavelet:
    """A number stands for the Ricker wavelet with that peak frequency, in Hz."""
    return frequency if isinstance(frequency, Wavelet) else Ricker(frequency)


def ricker(time: ArrayLike, frequency: float) -> Floats:
    """(1 - 2a) exp(-a), with a = (π · frequency · time)²."""
    a = (np.pi * frequency * np.asarray(time, dtype=float)) ** 2
    return np.asarray((1 - 2 * a) * np.exp(-a))
