"""Undoing spreading and damping, for the methods that model waves of constant amplitude."""

import numpy as np

from ...core.arrays import Complexes, Floats

_POWERS = (0.5, 0.0)  # a point source and a line source
_DAMPINGS = (0.0, 0.005, 0.01, 0.015, 0.02, 0.03, 0.045, 0.07)
_MOST_GAIN = 2.5  # in the logarithm; beyond it, the far receivers hold noise


def _gain(offset: Floats, k: Floats | float, power: float, damping: float) -> Floats:
    return np.asarray(offset**power * np.exp(np.minimum(damping * k * (offset - offset.min()), _MOST_GAIN)))


def _unexplained(values: Complexes, waves: Complexes, decay: Floats) -> float:
    """The share of the energy that the best two of the waves leave, if they decay so."""
    waves = waves * decay / np.linalg.norm(decay)
    gram, fit = waves.conj() @ waves.T, waves.conj() @ values / max(float(np.linalg.norm(values)), 1e-300)
    apart, one = 1 - np.abs(gram) ** 2, np.abs(fit) ** 2
    both = one[:, None] + np.abs(fit - gram.conj() * fit[:, None]) ** 2 / np.where(apart > 0.1, apart, np.inf)
    return float(max(1 - both.max(), 1e-9))


def despread(values: Complexes, offset: Floats, frequency: Floats, velocity: Floats, power: float | None) -> Complexes:
    """Spectra times offset^power; or, with no power given, without the spreading and damping that fit them best.

    The fit is of two waves at the strongest frequencies. A fit to the amplitudes alone would take the beating of two
    close modes for decay.
    """
    offset = np.maximum(offset, 1e-3 * offset.mean())
    if power is not None:
        return np.asarray(values * offset**power)
    strong = np.argsort(-np.median(np.abs(values), axis=1))[: max(frequency.size // 2, 1)]
    trials = [(power, damping) for power in _POWERS for damping in _DAMPINGS]
    left, slowness, beam = np.zeros(len(trials)), [], 2 * np.pi / np.ptp(offset)
    for j in np.sort(strong)[:: strong.size // 7 + 1]:
        k = 2 * np.pi * frequency[j] / velocity
        k = np.linspace(k.min(), k.max(), int(np.clip(24 * np.ptp(k) / beam, 2, 4000)))
        response = np.abs(np.exp(1j * k[:, None] * offset) @ (values[j] * np.sqrt(offset)))
        strongest = k[np.argmax(response)]
        waves = np.exp(-1j * k[np.sort(np.argsort(-response)[:150]), None] * offset)
        left += [np.log(_unexplained(values[j], waves, 1 / _gain(offset, strongest, *trial))) for trial in trials]
        slowness.append(strongest / frequency[j])
    return np.asarray(values * _gain(offset, np.median(slowness) * frequency[:, None], *trials[int(np.argmin(left))]))
