"""Undoing geometric spreading, for the methods that model waves of constant amplitude."""

import numpy as np

from ..records.arrays import Complexes, Floats

_POWERS = (0.5, 0.0, 1.0)  # a point source, a line source, and a point source on lossy ground


def _unexplained(values: Complexes, offset: Floats, k: Floats, power: float) -> float:
    """The share of the energy that the best two waves leave, if they spread as 1 / offset^power."""
    waves = np.exp(-1j * k[:, None] * offset) / offset**power
    waves /= np.linalg.norm(waves[0])
    gram, fit = waves.conj() @ waves.T, waves.conj() @ values
    apart = 1 - np.abs(gram) ** 2
    both = np.abs(fit[:, None]) ** 2 + np.abs(fit - gram.conj() * fit[:, None]) ** 2 / np.where(
        apart > 1e-3, apart, np.inf
    )
    return float(max(1 - both.max() / max(np.vdot(values, values).real, 1e-300), 1e-9))


def despread(values: Complexes, offset: Floats, frequency: Floats, velocity: Floats, power: float | None) -> Complexes:
    """Spectra times offset^power. With no power given, the one that fits the strongest frequencies best is used.

    A fit to the amplitudes alone would not do: it takes the beating of two close modes for decay.
    """
    offset = np.maximum(offset, 1e-3 * offset.mean())
    if power is None:
        strong = np.argsort(-np.median(np.abs(values), axis=1))[: max(frequency.size // 3, 1)]
        trial = velocity[:: velocity.size // 320 + 1]
        rows = strong[:: strong.size // 5 + 1]
        left = [
            sum(np.log(_unexplained(values[j], offset, 2 * np.pi * frequency[j] / trial, p)) for j in rows)
            for p in _POWERS
        ]
        power = _POWERS[int(np.argmin(left))]
    return np.asarray(values * offset**power)
