"""How a mode moves the ground: at depth, and at the surface."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, frozen
from ...core.errors import InputError
from ..ground.attenuation import dispersion_exponent
from ..ground.layers import LayeredModel
from .eigen import mode_shape
from .theory import layer_rows, modal_velocity


class Eigenfunction(NamedTuple):
    """Displacement at each depth, scaled so that the vertical (for Love, the horizontal) is 1 at the surface.

    Under water, that is the bed. For a Rayleigh wave the two are a quarter cycle apart, and equal signs mean
    retrograde motion.
    """

    horizontal: Floats
    vertical: Floats


def eigenfunction(
    model: LayeredModel, frequency: float, depth: ArrayLike, mode: int = 0, wave: str = "rayleigh"
) -> Eigenfunction:
    """A mode's shape at any depths (m); all NaN if the mode does not exist at this frequency (Hz)."""
    depths = frozen(np.atleast_1d(depth), "depth")
    if not (np.isfinite(depths) & (depths >= 0)).all():
        raise InputError("depths must be finite, and not above the surface.")
    velocity = float(modal_velocity(model, frequency, mode, wave)[0])
    if np.isnan(velocity):
        return Eigenfunction(depths * np.nan, depths * np.nan)
    tops, index = np.unique(np.round(np.concatenate([depths, model.top]), 6), return_inverse=True)  # water's is first
    layers = layer_rows(model)[:, model.layer_at(tops + 1e-6)].copy()
    layers[0] = np.append(np.diff(tops), 0.0)
    shape, first = mode_shape(velocity, 2 * np.pi * frequency, layers, wave == "love")
    at = shape[first[index[: depths.size]]] / shape[0, int(wave != "love")]
    return Eigenfunction(at[:, 0], at[:, 1])


def surface_motion(layers: Floats, frequency: float, velocity: float) -> Floats:
    """Of the Rayleigh mode of that phase velocity: horizontal and vertical, with equal signs if it is retrograde."""
    return np.asarray(mode_shape(velocity, 2 * np.pi * frequency, layers, False)[0][0])


def ellipticity(
    model: LayeredModel, frequency: ArrayLike, mode: int = 0, reference_frequency: float | None = None
) -> Floats:
    """The size of a Rayleigh mode's horizontal over its vertical motion at the ground's surface, at each frequency
    (Hz); NaN where the mode does not exist. `reference_frequency` is as for `modal_velocity`."""
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    velocity = modal_velocity(model, frequencies, mode, reference_frequency=reference_frequency)
    ratio = np.full(frequencies.size, np.nan)
    for n in np.flatnonzero(np.isfinite(velocity)):
        layers = layer_rows(model)
        if reference_frequency is not None:
            layers[1:3] *= (frequencies[n] / reference_frequency) ** dispersion_exponent(model.damping)
        horizontal, vertical = surface_motion(layers, frequencies[n], velocity[n])
        if vertical:  # a mode of a deep channel may be too faint up here for floating point
            ratio[n] = abs(horizontal / vertical)
    return ratio
