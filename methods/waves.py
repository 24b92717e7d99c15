"""Which peaks of an image are waves in the record.

An image also has side lobes, products of two waves and noise. At each frequency its peaks are fitted to the spectra as
plane waves, the strongest first, and a peak stays only if it explains more of what is left than noise would.
"""

from typing import NamedTuple

import numpy as np

from ..records.arrays import Complexes, Floats
from .spread import Spread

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


def vet(frequency: float, values: Complexes, candidates: Floats, spread: Spread) -> list[Wave]:
    count, energy = values.size, float(np.vdot(values, values).real)
    candidates = candidates[candidates < spread.aliased + spread.beam / 2]
    if candidates.size == 0 or energy == 0:
        return []
    steering = np.exp(-1j * candidates[:, None] * spread.offset) / np.sqrt(count)
    rest, free, left = values, steering, energy
    taken: list[tuple[int, float]] = []
    looks = np.log(spread.aliased / spread.beam)
    for n in range(min(_MAX_WAVES, count // 3, candidates.size)):
        norm = np.einsum("ij,ij->i", free.conj(), free).real
        gain = np.where(norm > 0.1, np.abs(free.conj() @ rest) ** 2 / np.maximum(norm, 0.1), 0.0)
        best = int(np.argmax(gain))
        evidence = -(count - 1 - 1.5 * n) * np.log(max(1 - gain[best] / left, 0.02)) - looks
        if evidence < -np.log(_FALSE_ALARM) or gain[best] < _LEAST_SHARE * energy:
            break
        unit = free[best] / np.sqrt(norm[best])
        rest, free = rest - unit * np.vdot(unit, rest), free - np.outer(free @ unit.conj(), unit)
        left = max(left - gain[best], 1e-12 * energy)
        taken.append((best, evidence))
    if not taken:
        return []
    chosen = [index for index, _ in taken]
    size = np.abs(np.linalg.lstsq(steering[chosen].T, values, rcond=None)[0])
    k, waves = candidates[chosen], []
    for i, (_, evidence) in enumerate(taken):
        noise = np.sqrt(left / (2 * (count - 1.5 * len(taken)))) / (size[i] * spread.offset.std())
        apart = np.maximum(np.abs(np.delete(k, i) - k[i]) / spread.beam, 1.0)
        pull = 0.1 * spread.beam * np.linalg.norm(np.delete(size, i) / apart) / size[i]  # of the others' side lobes
        waves.append(
            Wave(frequency, k[i], min(size[i] ** 2 / energy, 1.0), evidence, float(np.hypot(0.8 * noise, pull)))
        )
    return waves
