"""The multiple filter technique (Dziewonski, Bloch & Landisman 1969)."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.settings import Positive
from ...records import DispersionImage, Gather
from .envelopes import group_image


def mft(
    gather: Gather, frequency: ArrayLike, velocity: ArrayLike, *, alpha: Positive = 25.0, flatten: bool = True
) -> DispersionImage:
    """Envelopes through the filters exp(-α (f - f₀)² / f₀²), cut at |f - f₀| = f₀ √(π/α).

    A larger `alpha` is sharper in frequency and blunter in time. `flatten` corrects for the source spectrum's slope.
    """

    def gain(ratio: Floats) -> Floats:
        exponent = alpha * (ratio - 1) ** 2
        return np.where(exponent <= np.pi, np.exp(-np.minimum(exponent, np.pi)), 0.0)

    return group_image(gather, frequency, velocity, gain, flatten)
