"""Causal constant Q (Kjartansson 1979): every modulus varies as (iω)^(2γ)."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complexes, Floats


def dispersion_exponent(damping: ArrayLike) -> Floats:
    """γ, for which phase velocity grows as frequency^γ."""
    return np.asarray(np.arctan(2 * np.asarray(damping, dtype=float)) / np.pi)


def velocity_factor(damping: ArrayLike, frequency: ArrayLike, reference: float) -> Complexes:
    """The complex velocity over the phase velocity at `reference`, for motion as exp(iωt)."""
    exponent = dispersion_exponent(damping)
    return np.asarray(np.cos(np.pi * exponent / 2) * (1j * np.asarray(frequency) / reference) ** exponent)
