"""The Ricker wavelet, whose peak is at time 0."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complexes, Floats

HALF_LENGTH = 1.5  # periods of the peak frequency; the wavelet is below 1e-8 beyond it
BANDWIDTH = 4.3  # times the peak frequency; the spectrum is below 1e-6 of its peak beyond it


def ricker(time: ArrayLike, frequency: float) -> Floats:
    """(1 - 2a) exp(-a), with a = (π · frequency · time)²."""
    a = (np.pi * frequency * np.asarray(time, dtype=float)) ** 2
    return np.asarray((1 - 2 * a) * np.exp(-a))


def ricker_spectrum(frequency: ArrayLike, peak: float) -> Complexes:
    """The Fourier transform of `ricker`, in seconds, at real or complex frequencies."""
    ratio = (np.asarray(frequency) / peak) ** 2
    return np.asarray(2 / (np.sqrt(np.pi) * peak) * ratio * np.exp(-ratio))
