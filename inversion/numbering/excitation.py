"""How likely a ridge is to be each mode, by how strongly a source at the surface excites them."""

from collections.abc import Collection

import numpy as np

from ...core.arrays import Floats
from ...modeling import LayeredModel
from ...modeling.modal.theory import solve_modes
from ...records import Curve
from ..curves.forward import ROOT_STEP

_SAMPLES = 5  # frequencies along a ridge
_ONE_LOOK = 0.3  # in ln f, over which the modes' strengths stay alike
_FAINTEST = 0.003  # the least chance that a mode is the one seen: damping and distance change the strengths


def looks(ridge: Curve) -> float:
    """How many times over a ridge shows which mode is strong."""
    return float(max(np.log(ridge.frequency.max() / ridge.frequency.min()) / _ONE_LOOK, 1.0))


def faintness(model: LayeredModel, ridge: Curve, count: int, taken: Collection[int]) -> Floats:
    """For each of `count` modes, minus twice the log of the chance that it is the one that showed as this ridge.

    Modes that are `taken` by other ridges do not compete.
    """
    frequency = np.geomspace(ridge.frequency.min(), ridge.frequency.max(), _SAMPLES)
    wave = str(ridge.wave[0])
    modes = solve_modes(model, frequency, count, wave, step=ROOT_STEP)
    strength = np.nan_to_num(modes.excitation)
    competing = strength * ~np.isin(np.arange(count), list(taken))[:, None]
    share = strength / np.maximum(competing.sum(axis=0) - competing + strength, np.finfo(float).tiny)
    return np.asarray(-2 * looks(ridge) * np.log(np.maximum(share, _FAINTEST)).mean(axis=1))
