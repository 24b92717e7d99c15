"""The response of layers to a shear wave that comes straight up, by Thomson and Haskell's matrices."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complexes, Floats, frozen, require_positive
from .ground.layers import LayeredModel, require_model
from .ground.water import drained


class Column(NamedTuple):
    """For a unit motion of the surface. Arrays are of layers × frequencies, and the motion is at each layer's top."""

    impedance: Complexes  # by layer alone
    phase: Complexes  # that the wave gains across each layer
    displacement: Complexes
    stress: Complexes  # over the angular frequency

    @property
    def outcrop(self) -> Complexes:
        """The motion that the same wave would give where the half-space is bare."""
        return np.asarray(self.displacement[-1] + self.stress[-1] / (1j * self.impedance[-1]))


def shaken(model: LayeredModel, omega: Floats, damping: Floats | float) -> Column:
    velocity = np.asarray(model.vs * np.sqrt(1 + 2j * damping), complex)
    impedance = model.density * velocity
    phase = omega * (model.thickness / velocity)[:, None]
    u = np.ones(phase.shape, complex)
    stress = np.zeros(phase.shape, complex)
    for n, (cos, sin) in enumerate(zip(np.cos(phase[:-1]), np.sin(phase[:-1]), strict=True)):
        u[n + 1] = cos * u[n] + sin / impedance[n] * stress[n]
        stress[n + 1] = cos * stress[n] - impedance[n] * sin * u[n]
    return Column(impedance, phase, u, stress)


def transfer_function(model: LayeredModel, frequency: ArrayLike) -> Floats:
    """The linear SH amplification at each frequency (Hz), with the model's damping.

    It is the motion of the surface over that of an outcrop of the half-space. Any water has no effect.
    """
    require_model(model, "transfer_function")
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    require_positive(frequencies, "frequency")
    ground = drained(model)
    return np.asarray(1 / np.abs(shaken(ground, 2 * np.pi * frequencies, ground.damping).outcrop))
