"""Spectra of a gather at any frequencies, and their sum along trial velocities."""

import numpy as np
from numpy.typing import ArrayLike

from ..records import Gather, InputError
from ..records.arrays import Complexes, Floats, frozen, require_positive
from ..records.compiled import compiled


def axes(gather: Gather, frequency: ArrayLike, velocity: ArrayLike) -> tuple[Floats, Floats]:
    """An imaging method's two axes, checked."""
    frequencies, velocities = frozen(np.atleast_1d(frequency), "frequency"), frozen(velocity, "velocity")
    require_positive(frequencies, "frequency")
    require_positive(velocities, "velocity")
    if frequencies.max(initial=0) > 0.5 / gather.dt * (1 + 1e-9):
        raise InputError(
            f"{frequencies.max():g} Hz is above the record's Nyquist frequency of {0.5 / gather.dt:g} Hz. Lower --fmax."
        )
    return frequencies, velocities


def tapered(gather: Gather, fade: float = 0.05) -> Floats:
    """The traces without their constant offset, and faded out so that a wave cut off by the end leaks little."""
    samples = gather.data.shape[1]
    window = np.sin(np.pi / 2 * np.minimum(np.arange(samples, 0, -1) / (fade * samples), 1)) ** 2
    return np.asarray((gather.data - np.median(gather.data, axis=1, keepdims=True)) * window)


def spectra(gather: Gather, frequency: Floats) -> Complexes:
    """Σ u(t) exp(-2πi f t) dt: frequencies × receivers."""
    count, samples = gather.data.shape
    inner = min(samples, 128 * (int(np.sqrt(samples)) // 32 + 1))  # in blocks, so that few exponentials are needed
    data = np.pad(tapered(gather), ((0, 0), (0, -samples % inner))).reshape(count, -1, inner)
    turn = -2j * np.pi * frequency
    within = np.exp(gather.dt * np.arange(inner)[:, None] * turn).view(np.float64)
    out = np.zeros((count, frequency.size), dtype=np.complex128)
    for block in range(data.shape[1]):
        out += (data[:, block] @ within).view(np.complex128) * np.exp((gather.t0 + block * inner * gather.dt) * turn)
    return np.ascontiguousarray(out.T * gather.dt)


def unit_modulus(values: Complexes) -> Complexes:
    size = np.abs(values)
    return np.asarray(values / np.where(size > 0, size, 1.0))


def _steer(values: Complexes, offset: Floats, frequency: Floats, slowness: Floats) -> Floats:
    real, imag = np.zeros((frequency.size, slowness.size)), np.zeros((frequency.size, slowness.size))
    c, s, dc, ds = np.empty(slowness.size), np.empty(slowness.size), np.empty(slowness.size), np.empty(slowness.size)
    for m in range(offset.size):
        step = 0.0
        for j in range(frequency.size):
            # From one frequency to the next the phase turns by a fixed angle, so an even axis needs no more sines.
            if j == 0 or abs(frequency[j] - frequency[j - 1] - step) > 1e-11 * frequency[j]:
                step = frequency[min(j + 1, frequency.size - 1)] - frequency[j]
                for n in range(slowness.size):
                    delay = 2 * np.pi * offset[m] * slowness[n]
                    c[n], s[n] = np.cos(frequency[j] * delay), np.sin(frequency[j] * delay)
                    dc[n], ds[n] = np.cos(step * delay), np.sin(step * delay)
            a, b = values[j, m].real, values[j, m].imag
            for n in range(slowness.size):
                real[j, n] += a * c[n] - b * s[n]
                imag[j, n] += a * s[n] + b * c[n]
                c[n], s[n] = c[n] * dc[n] - s[n] * ds[n], c[n] * ds[n] + s[n] * dc[n]
    return np.sqrt(real * real + imag * imag)


steer = compiled(_steer)
"""|Σ over receivers of values · exp(2πi f · offset · slowness)|: frequencies × slownesses."""
