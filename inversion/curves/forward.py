"""What a model predicts for each pick, and how that changes with the model."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools, Floats
from ...modeling import LayeredModel
from ...modeling.ground.water import Water, flooded
from ...modeling.modal.theory import group_kernels, solve_modes
from ...records import Curve
from .apparent import apparent_velocities
from .station import Station

ROOT_STEP = 1.08  # of the root search; the count of modes still finds every forward one
_LEAST_MOTION = 1e-4  # excitation times ρc² at the surface; a half-space has about 0.25
_STIFFER = 1.5  # enough to trap a mode that is just beyond its cut-off


class Prediction(NamedTuple):
    values: Floats  # ln velocity
    kernels: Floats  # points × (Vp, Vs, density, thickness) × layers
    exists: Bools
    visible: Bools


def _modal(model: LayeredModel, curve: Curve) -> Prediction:
    size = len(curve)
    values, kernels = np.full(size, np.log(model.vs[-1])), np.zeros((size, 4, len(model)))
    exists, visible = np.zeros(size, dtype=bool), np.ones(size, dtype=bool)
    frequencies, which = np.unique(curve.frequency, return_inverse=True)
    for wave in np.unique(curve.wave).tolist():
        needed = np.zeros(frequencies.size, dtype=int)
        np.maximum.at(needed, which, (curve.wave == wave) * (curve.mode + 1))
        for count in np.unique(needed[needed > 0]).tolist():
            points = np.flatnonzero((curve.wave == wave) & (needed[which] == count))
            f, column = np.unique(curve.frequency[points], return_inverse=True)
            solved, own = solve_modes(model, f, count, wave, step=ROOT_STEP), (curve.mode[points], column)
            group = curve.kind[points] == "group"
            velocity, slopes = np.where(group, np.abs(solved.group[own]), solved.phase[own]), solved.kernels[own]
            if group.any():
                slopes = np.where(group[:, None, None], group_kernels(model, f, solved, wave, ROOT_STEP)[own], slopes)
            motion = ((solved.horizontal + solved.vertical) * model.density[model.layer_at(0.0)] * solved.phase**2)[own]
            found = exists[points] = np.isfinite(velocity) & np.isfinite(slopes).all(axis=(1, 2))
            values[points[found]], kernels[points[found]] = np.log(velocity[found]), slopes[found]
            visible[points[found]] = motion[found] > _LEAST_MOTION
    return Prediction(values, kernels, exists, visible)


def _of_modes(model: LayeredModel, curve: Curve) -> Prediction:
    """A mode that the model lacks is taken from the same layers on a stiffer half-space.

    It is then faster than the real half-space, and so than its pick: a misfit, whose slope shows which layers must
    change for the mode to come back. It says nothing of the half-space.
    """
    found = _modal(model, curve)
    if not found.exists.all():
        lost, factor = ~found.exists, np.append(np.ones(len(model) - 1), _STIFFER)
        vs = np.minimum(model.vs * factor, 9e3)
        stiffer = LayeredModel(model.thickness, np.minimum(model.vp * factor, 19e3), vs, model.density)
        locked = _modal(stiffer, curve.select(lost))
        found.values[lost], found.kernels[lost, :, :-1] = locked.values, locked.kernels[:, :, :-1]
    return found


def _of_picks(model: LayeredModel, curve: Curve) -> Prediction:
    apparent = curve.is_apparent
    if not apparent.any():
        return _of_modes(model, curve)
    size = len(curve)
    found = Prediction(np.zeros(size), np.zeros((size, 4, len(model))), np.ones(size, bool), np.ones(size, bool))
    found.values[apparent], found.kernels[apparent] = apparent_velocities(model, curve.select(apparent))
    if not apparent.all():
        for whole, part in zip(found, _of_modes(model, curve.select(~apparent)), strict=True):
            whole[~apparent] = part
    return found


def predict(
    ground: LayeredModel, curve: Curve, water: Water | None = None, station: Station | None = None
) -> Prediction:
    """The kernels are of the ground alone. A station's values follow those of the picks."""
    model = flooded(ground, water)
    found = _of_picks(model, curve)
    found = found._replace(kernels=found.kernels[:, :, -len(ground) :])
    if station is None:
        return found
    values, kernels = station.predicted(model, ROOT_STEP)
    always = np.ones(values.size, dtype=bool)
    return Prediction._make(map(np.concatenate, zip(found, (values, kernels, always, always), strict=True)))
