"""The frequency at which layers resonate under a shear wave from straight below, which an H/V peak is taken to be.

It is the mean of ln f under a high power of the amplification. That is the peak where there is one, yet it changes
smoothly with the model, and lies far off where the ground has no contrast that could make one.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ...modeling.site_response import shaken

_DAMPING = 0.04
_STEP, _REACH = 0.025, 1.8  # in ln f, about the measured peak
_POWER = 12.0
_LAG = 0.4  # in ln f. Whatever follows a fall that lies this far back is a higher resonance, and counts less.


class Resonance(NamedTuple):
    value: float  # ln f
    kernels: Floats  # of that, by ln (Vp, Vs, density, thickness) × layers


def _amplification(model: LayeredModel, omega: Floats) -> tuple[Floats, Floats]:
    """ln of the surface's motion over an outcrop's, by frequency; and its derivatives, 4 × layers × frequencies."""
    z, turn, u, stress = shaken(model, omega, _DAMPING)
    cos, sin = np.cos(turn), np.sin(turn)
    a, b = np.ones_like(u), np.full_like(u, 1 / (1j * z[-1]))  # the outcrop moves by a u + b stress, at any interface
    for i in range(len(model) - 2, -1, -1):
        a[i], b[i] = cos[i] * a[i + 1] - z[i] * sin[i] * b[i + 1], cos[i] * b[i + 1] + sin[i] / z[i] * a[i + 1]
    by_turn = turn * (a * stress / z[:, None] - b * u * z[:, None])
    by_impedance = np.diff(np.vstack([b * stress, np.zeros(omega.size)]), axis=0)
    slopes = -(np.array([0 * turn, by_impedance - by_turn, by_impedance, by_turn]) / a[0]).real
    return -np.log(np.abs(a[0])), slopes


def resonance(model: LayeredModel, measured: float) -> Resonance:
    """Near the `measured` frequency, Hz."""
    x = np.log(measured) + np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
    height, slopes = _amplification(model, 2 * np.pi * np.exp(x))
    steps = np.diff(np.eye(x.size), axis=0) * (np.diff(height) < 0)[:, None]
    mixing = _POWER * (np.eye(x.size) + np.tri(x.size, x.size - 1, -round(_LAG / _STEP)) @ steps)
    weight = np.exp((logs := mixing @ height) - logs.max())
    weight /= weight.sum()
    value = float(weight @ x)
    return Resonance(value, slopes @ (weight * (x - value) @ mixing))
