"""Spectra of a gather at any frequencies, and their sum along trial velocities."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..core.arrays import Complexes, Floats, frozen, require_positive
from ..core.compiled import compiled, inlined
from ..core.errors import InputError
from ..records import Gather
from ..records.gather import require_gather

_MOST_TERMS = 2_000_000  # of a sum that is taken term by term
_OVERSAMPLING = 4


def axes(gather: Gather, frequency: ArrayLike, velocity: ArrayLike) -> tuple[Floats, Floats]:
    """An imaging method's two axes, checked."""
    require_gather(gather, "an imaging method")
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


def phasors(count: int, turn: Floats) -> Complexes:
    """exp(i n turn) for n below `count`: count × turns. As products of two short tables, which is far quicker."""
    side = int(np.sqrt(count)) + 1
    n = np.arange(side)[:, None]
    table = np.exp(1j * side * n * turn)[:, None] * np.exp(1j * n * turn)
    return np.asarray(table.reshape(side**2, turn.size)[:count])


def spectra(gather: Gather, frequency: Floats, fade: float = 0.1) -> Complexes:
    """Σ u(t) exp(-2πi f t) dt, with the last `fade` of the record faded out: frequencies × receivers."""
    require_gather(gather, "spectra")
    count, samples = gather.data.shape
    inner = min(samples, 128 * (int(np.sqrt(samples)) // 32 + 1))  # in blocks, so that few exponentials are needed
    data = np.pad(tapered(gather, fade), ((0, 0), (0, -samples % inner))).reshape(count, -1, inner)
    turn = -2j * np.pi * frequency
    within = phasors(inner, gather.dt * turn.imag).view(np.float64)
    out = np.zeros((count, frequency.size), dtype=np.complex128)
    for block in range(data.shape[1]):
        out += (data[:, block] @ within).view(np.complex128) * np.exp((gather.t0 + block * inner * gather.dt) * turn)
    return np.ascontiguousarray(out.T * gather.dt)


def plane_wave_sums(values: Complexes | Floats, place: Floats, k: Floats) -> Complexes:
    """Σ over the last axis of values · exp(i k place), at evenly spaced `k`: rows × wavenumbers.

    For many places it is an FFT, with each moved to the nearest node of a fine grid. That turns no phase by more than
    0.4 rad, which is good enough to find a peak.
    """
    if k.size < 2:
        return np.asarray(values @ np.exp(1j * place[:, None] * k))
    if place.size * k.size <= _MOST_TERMS:
        return np.asarray(values * np.exp(1j * k[0] * place) @ phasors(k.size, (k[1] - k[0]) * place).T)
    size = scipy.fft.next_fast_len(_OVERSAMPLING * k.size)
    middle = k.size // 2
    node = np.round(place * (k[1] - k[0]) * size / (2 * np.pi)).astype(int) % size
    to_grid = scipy.sparse.csr_array(
        (np.exp(1j * k[middle] * place), (np.arange(place.size), node)), (place.size, size)
    )
    on_grid = np.ascontiguousarray(values @ to_grid, dtype=np.complex64)
    return np.asarray(scipy.fft.ifft(on_grid, norm="forward", overwrite_x=True)[:, np.arange(k.size) - middle])


def unit_modulus(values: Complexes) -> Complexes:
    size = np.abs(values)
    return np.asarray(values / np.where(size > 0, size, 1.0))


def equalised(values: Complexes) -> Complexes:
    """Spectra with the same energy in every trace."""
    return np.asarray(values / np.maximum(np.linalg.norm(values, axis=0), 1e-300))


@inlined
def _is_step(low: float, high: float, step: float) -> bool:
    return abs(high - low - step) <= 1e-11 * high


@inlined
def _cos_and_sin(angle: float) -> tuple[float, float]:
    """To 10⁻¹³, by Taylor's series for a quarter of the angle, doubled twice. Unlike the library's, it vectorises."""
    turns = angle * (0.5 / np.pi)
    x = (turns - np.rint(turns)) * (np.pi / 2)
    cos = sin = 1.0
    for n in range(14, 0, -2):
        cos, sin = 1 - cos * x * x * (1 / (n * (n - 1))), 1 - sin * x * x * (1 / (n * (n + 1)))
    cos, sin = cos * cos - (sin * x) ** 2, 2 * cos * sin * x
    return cos * cos - sin * sin, 2 * cos * sin


@compiled
def steer(
    values: Complexes, offset: Floats, frequency: Floats, slowness: Floats, table: Complexes | None = None
) -> Floats:
    """|Σ over receivers of values · exp(ikr)|, with k = 2πf · slowness: frequencies × slownesses.

    A `table`, at even steps of 1 / (1 + kr) from 0 to 1, multiplies each term.
    """
    real, imag = np.zeros((frequency.size, slowness.size)), np.zeros((frequency.size, slowness.size))
    c, s, dc, ds = np.empty(slowness.size), np.empty(slowness.size), np.ones(slowness.size), np.zeros(slowness.size)
    for m in range(offset.size):
        step, delay = 0.0, 2 * np.pi * offset[m] * slowness
        for j in range(frequency.size):
            # From one frequency to the next the phase turns by a fixed angle, so an even axis needs no more sines.
            if j == 0 or not _is_step(frequency[j - 1], frequency[j], step):
                step = frequency[min(j + 1, frequency.size - 1)] - frequency[j]
                is_even = j + 2 < frequency.size and _is_step(frequency[j + 1], frequency[j + 2], step)
                step = step if is_even else 0.0
                for n in range(slowness.size):
                    c[n], s[n] = _cos_and_sin(frequency[j] * delay[n])
                for n in range(slowness.size if is_even else 0):
                    dc[n], ds[n] = _cos_and_sin(step * delay[n])
            for n in range(slowness.size):
                term = values[j, m]
                if table is not None:
                    at = (table.size - 1) / (1 + frequency[j] * delay[n] + 1e-9)
                    below = np.uint64(at)
                    term *= table[below] + (at - below) * (table[below + np.uint64(1)] - table[below])
                real[j, n] += term.real * c[n] - term.imag * s[n]
                imag[j, n] += term.real * s[n] + term.imag * c[n]
                c[n], s[n] = c[n] * dc[n] - s[n] * ds[n], c[n] * ds[n] + s[n] * dc[n]
    return np.sqrt(real * real + imag * imag)
