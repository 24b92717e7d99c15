"""Ellipticity as data. It is fitted as the angle atan(H/V), which stays finite at the curve's peak and trough."""

import math

import numpy as np

from ...core.arrays import Floats
from ...core.compiled import compiled
from ...modeling import LayeredModel
from ...modeling.modal.eigen import mode_shape
from ...modeling.modal.theory import layer_rows, solve_modes
from ...records import Ellipticity

DEFAULT_STD = 0.15  # of ln ratio: about as well as the ellipticity can be taken out of ambient noise
_MOST_POINTS = 20
_SHARED = 0.5  # of the variance, which neighbouring points have in common
_ERROR_BAND = 0.3  # in ln f, over which they do
_LEAST_ANGLE_STD = 0.02  # rad. Noise keeps a measured curve from ever reaching zero or infinity.
_NUDGE = 1e-5


def thinned(measured: Ellipticity) -> Ellipticity:
    """Some of its points, evenly spread in ln f, and each with an uncertainty."""
    x = np.log(measured.frequency)
    kept = np.argsort(x)
    if x.size > _MOST_POINTS:
        kept = kept[np.unique(np.searchsorted(x[kept], np.linspace(x.min(), x.max(), _MOST_POINTS)))]
    log_std = np.nan_to_num(measured.log_std[kept], nan=DEFAULT_STD)
    return Ellipticity(measured.frequency[kept], measured.ratio[kept], log_std)


def angle_covariance(measured: Ellipticity) -> Floats:
    std = np.hypot(measured.log_std * measured.ratio / (1 + measured.ratio**2), _LEAST_ANGLE_STD)
    x = np.log(measured.frequency)
    correlation = _SHARED * np.exp(-np.abs(x[:, None] - x) / _ERROR_BAND) + (1 - _SHARED) * np.eye(x.size)
    return np.asarray(np.outer(std, std) * correlation)


@compiled
def _angle(velocity: float, omega: float, layers: Floats) -> float:
    shape, _ = mode_shape(velocity, omega, layers, False)
    return math.atan2(abs(shape[0, 0]), abs(shape[0, 1]))


@compiled
def _differenced(phase: Floats, by: Floats, omega: Floats, layers: Floats, angles: Floats, kernels: Floats) -> None:
    """Each layer is nudged in turn. The phase velocity's own kernels, `by`, say where the root then lies."""
    for n in range(phase.size):
        if math.isnan(phase[n]):
            continue
        angles[n] = _angle(phase[n], omega[n], layers)
        for kind in range(3):
            for layer in range(layers.shape[1]):
                value = layers[kind + 1, layer]
                layers[kind + 1, layer] = value * (1 + _NUDGE)
                nudged = _angle(phase[n] * (1 + _NUDGE * by[n, kind, layer]), omega[n], layers)
                layers[kind + 1, layer] = value
                kernels[n, kind, layer] = (nudged - angles[n]) / _NUDGE


def angles_of(model: LayeredModel, frequency: Floats, step: float) -> tuple[Floats, Floats]:
    """Of mode 0, and their derivatives by ln (Vp, Vs, density) × layers. Those by thickness are left at zero.

    Where the model has no mode 0, the angle is that of equal motions, and has no derivatives.
    """
    solved = solve_modes(model, frequency, 1, step=step)
    angles = np.full(frequency.size, np.pi / 4)
    kernels = np.zeros(solved.kernels.shape[1:])
    by = np.ascontiguousarray(solved.kernels[0])
    _differenced(solved.phase[0].copy(), by, 2 * np.pi * frequency, layer_rows(model), angles, kernels)
    return angles, np.nan_to_num(kernels)
