"""Which peaks of an image are waves in the record.

An image also has side lobes, products of two waves and noise. At each frequency its peaks are fitted to the spectra as
plane waves, the strongest first, and a peak stays only if it explains more of what is left than noise would.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats, Ints
from ...core.compiled import compiled
from ..spread import Spread

_MAX_PEAKS = 10
_MAX_WAVES = 5
_FALSE_ALARM = 0.3  # per frequency; generous, since noise does not line up into ridges
_LEAST_SHARE = 0.012


class Wave(NamedTuple):
    frequency: float
    k: float  # rad/m
    share: float  # of the energy at this frequency
    evidence: float  # -ln of the chance that noise made it
    std: float  # of k


def peaks(k: Floats, amplitude: Floats) -> Floats:
    """The wavenumbers of a slice's highest peaks, between its samples."""
    inner = np.flatnonzero((amplitude[1:-1] > amplitude[:-2]) & (amplitude[1:-1] >= amplitude[2:])) + 1
    at = inner[np.argsort(-amplitude[inner])[:_MAX_PEAKS]]
    before, here, after = amplitude[at - 1], amplitude[at], amplitude[at + 1]
    vertex = 0.5 * (before - after) / (before - 2 * here + after)
    centroid = (after - before) / (before + here + after)  # a sparse spike is shared between neighbouring samples
    shift = np.where(np.minimum(before, after) < 0.02 * here, centroid, vertex)
    return np.asarray(np.interp(at + shift, np.arange(k.size), k))


def balanced(values: Complexes, offset: Floats) -> Complexes:
    """Spectra without the decay along the line and the channels' gains, but with the beating between modes."""
    position = np.log(offset + 0.05 * offset.mean())
    basis = np.linalg.qr(np.column_stack([np.ones(offset.size), position, offset][: 2 + (offset.size > 8)]))[0]
    size = np.abs(values)
    level = np.log(size + 0.1 * np.median(size, axis=1, keepdims=True) + 1e-300)
    trend = level @ basis @ basis.T
    flat = values * np.exp(-trend - np.median(level - trend, axis=0))
    limit = 3 * np.median(np.abs(flat), axis=1, keepdims=True)  # one noisy channel must not decide
    return np.asarray(flat * np.minimum(1, limit / np.maximum(np.abs(flat), 1e-300)))


@compiled
def _greedy(values: Complexes, steering: Complexes, looks: float) -> tuple[Ints, Floats, Floats, float]:
    """The rows of `steering` that are taken, with their evidence and amplitudes; and the energy that is left."""
    count, most = values.size, min(_MAX_WAVES, values.size // 3, len(steering))
    rest, free, energy = values.copy(), steering.copy(), (np.abs(values) ** 2).sum()
    taken, evidence, left, n = np.zeros(most, dtype=np.int64), np.zeros(most), energy, 0
    fit, overlap = np.zeros(most, dtype=np.complex128), np.zeros((most, len(steering)), dtype=np.complex128)
    while n < most:
        gain, length = 0.0, 1.0
        for i in range(len(free)):
            norm, along = 0.0, 0j
            for m in range(count):
                norm += free[i, m].real ** 2 + free[i, m].imag ** 2
                along += free[i, m].conjugate() * rest[m]
            if norm > 0.1 and abs(along) ** 2 / norm > gain:
                gain, length, taken[n], fit[n] = abs(along) ** 2 / norm, np.sqrt(norm), i, along / np.sqrt(norm)
        evidence[n] = -(count - 1 - 1.5 * n) * np.log(max(1 - gain / left, 0.02)) - looks
        if evidence[n] < -np.log(_FALSE_ALARM) or gain < _LEAST_SHARE * energy:
            break
        unit = free[taken[n]] / length
        for m in range(count):
            rest[m] -= fit[n] * unit[m]
        for i in range(len(free)):
            for m in range(count):
                overlap[n, i] += unit[m].conjugate() * free[i, m]
            for m in range(count):
                free[i, m] -= overlap[n, i] * unit[m]
        left, n = max(left - gain, 1e-12 * energy), n + 1
    for a in range(n - 1, -1, -1):  # Gram-Schmidt has left a triangle to solve
        for b in range(a + 1, n):
            fit[a] -= overlap[a, taken[b]] * fit[b]
        fit[a] /= overlap[a, taken[a]]
    return taken[:n], evidence[:n], np.abs(fit[:n]), left


def vet(frequency: float, values: Complexes, candidates: Floats, spread: Spread) -> list[Wave]:
    count, energy = values.size, float(np.vdot(values, values).real)
    candidates = candidates[candidates < spread.aliased + spread.beam / 2]
    if candidates.size == 0 or energy == 0:
        return []
    steering = np.asarray(np.exp(-1j * candidates[:, None] * spread.offset) / math.sqrt(count), dtype=np.complex128)
    taken, evidence, sizes, left = _greedy(
        np.ascontiguousarray(values), steering, math.log(spread.aliased / spread.beam)
    )
    found, waves = list(zip(candidates[taken].tolist(), sizes.tolist(), strict=True)), []
    noise = math.sqrt(left / (2 * (count - 1.5 * len(found)))) * math.sqrt(12) / (2 * math.pi)
    for (k, size), chance in zip(found, evidence.tolist(), strict=True):
        lobes = [height / max(abs(other - k) / spread.beam, 1.0) for other, height in found if other != k]
        std = spread.beam * math.hypot(0.8 * noise, 0.1 * math.hypot(*lobes)) / size  # the others' side lobes pull it
        waves.append(Wave(frequency, k, min(size**2 / energy, 1.0), chance, std))
    return waves
