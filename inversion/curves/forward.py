"""What a model predicts for each pick, and how that changes with the model."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...modeling import LayeredModel
from ...modeling.modal.theory import group_kernels, solve_modes
from ...records import NO_MODE, Curve

_STEP = 1.08  # of the root search; the count of modes still finds every forward one
_MODES_TRIED = 6  # for a pick with no mode
_LEAST_MOTION = 1e-4  # excitation times ρc² at the surface; a half-space has about 0.25


class Prediction(NamedTuple):
    values: Floats  # ln velocity
    kernels: Floats  # points × (Vp, Vs, density, thickness) × layers
    mode: Ints
    exists: Bools
    visible: Bools


def predict(model: LayeredModel, curve: Curve) -> Prediction:
    """Below its cut-off a mode is held at the half-space's Vs, where it left off, so the misfit stays continuous."""
    size = len(curve)
    values, kernels = np.full(size, np.log(model.vs[-1])), np.zeros((size, 4, len(model)))
    kernels[:, 1, -1] = 1.0
    modes, exists, visible = curve.mode.copy(), np.zeros(size, dtype=bool), np.ones(size, dtype=bool)
    frequencies, which = np.unique(curve.frequency, return_inverse=True)
    for wave in np.unique(curve.wave).tolist():
        needed = np.zeros(frequencies.size, dtype=int)
        np.maximum.at(
            needed, which, (curve.wave == wave) * np.where(curve.mode == NO_MODE, _MODES_TRIED, curve.mode + 1)
        )
        for count in np.unique(needed[needed > 0]).tolist():
            points = np.flatnonzero((curve.wave == wave) & (needed[which] == count))
            f, column = np.unique(curve.frequency[points], return_inverse=True)
            solved = solve_modes(model, f, count, wave, step=_STEP)
            group = curve.kind[points] == "group"
            velocity = np.where(group, np.abs(solved.group[:, column]), solved.phase[:, column])
            motion = ((solved.horizontal + solved.vertical) * model.density[0] * solved.phase**2)[:, column]
            distance = np.nan_to_num(np.abs(np.log(velocity / curve.velocity[points])), nan=1e3)
            nearest = np.argmin(distance + 10 * ~(motion > 30 * _LEAST_MOTION), axis=0)
            mode = modes[points] = np.where(curve.mode[points] == NO_MODE, nearest, curve.mode[points])
            slopes = solved.kernels[mode, column]
            if group.any():
                slopes = np.where(
                    group[:, None, None], group_kernels(model, f, solved, wave, _STEP)[mode, column], slopes
                )
            own = (mode, np.arange(points.size))
            found = exists[points] = np.isfinite(velocity[own]) & np.isfinite(slopes).all(axis=(1, 2))
            values[points[found]], kernels[points[found]] = np.log(velocity[own][found]), slopes[found]
            visible[points[found]] = motion[own][found] > _LEAST_MOTION
    return Prediction(values, kernels, modes, exists, visible)
