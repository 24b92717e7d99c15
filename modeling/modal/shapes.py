"""How a mode moves the ground: at depth, and at the surface."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats, frozen
from ...core.errors import InputError
from ...core.findings import note
from ..ground.attenuation import dispersion_exponent
from ..ground.layers import LayeredModel
from .eigen import mode_shape
from .theory import layer_rows, modal_velocity

_E_FOLDS, _MOST_CUTS = 8.0, 100  # of decay across one part of a layer; more parts than that would underflow anyway
_FAINTEST = 1e-290  # of a mode's strongest motion


class Eigenfunction(NamedTuple):
    """Displacement at each depth, scaled so that the vertical (for Love, the horizontal) is 1 at the surface.

    Under water, that is the bed. For a Rayleigh wave the two are a quarter cycle apart, and equal signs mean
    retrograde motion.
    """

    horizontal: Floats
    vertical: Floats


def _at_tops(layers: Floats, frequency: float, velocity: float, love: bool) -> Floats:
    """U and W at each layer's top. Thick layers are cut, or the faint motion that gets through one from a buried
    channel would be lost to rounding."""
    cuts = np.clip(np.ceil(2 * np.pi * frequency / velocity * layers[0] / _E_FOLDS), 1, _MOST_CUTS).astype(int)
    cuts[layers[2] == 0] = 1
    thin = np.repeat(layers / [cuts, *np.ones((3, cuts.size))], cuts, axis=1)
    shape, first = mode_shape(velocity, 2 * np.pi * frequency, thin, love)
    return np.asarray(shape[first[np.cumsum(cuts) - cuts]])


def eigenfunction(
    model: LayeredModel, frequency: float, depth: ArrayLike, mode: int = 0, wave: str = "rayleigh"
) -> Eigenfunction:
    """A mode's shape at any depths (m); all NaN if at this frequency (Hz) it is absent, or misses the surface."""
    depths = frozen(np.atleast_1d(depth), "depth")
    if not (np.isfinite(depths) & (depths >= 0)).all():
        raise InputError("depths must be finite, and not above the surface.")
    velocity = float(modal_velocity(model, frequency, mode, wave)[0])
    model = model.at(frequency)
    if np.isnan(velocity):
        return Eigenfunction(depths * np.nan, depths * np.nan)
    tops, index = np.unique(np.round(np.concatenate([depths, model.top]), 6), return_inverse=True)  # water's is first
    layers = layer_rows(model)[:, model.layer_at(tops + 1e-6)].copy()
    layers[0] = np.append(np.diff(tops), 0.0)
    shape = _at_tops(layers, frequency, velocity, wave == "love")
    surface = shape[0, int(wave != "love")]
    at = shape[index[: depths.size]] / (surface if abs(surface) > _FAINTEST else np.nan)
    return Eigenfunction(at[:, 0], at[:, 1])


def surface_motion(layers: Floats, frequency: float, velocity: float) -> Floats:
    """Of the Rayleigh mode of that phase velocity: horizontal and vertical, with equal signs if it is retrograde."""
    return np.asarray(_at_tops(layers, frequency, velocity, False)[0])


def ellipticity(
    model: LayeredModel, frequency: ArrayLike, mode: int = 0, reference_frequency: float | None = None
) -> Floats:
    """The size of a Rayleigh mode's horizontal over its vertical motion at the ground's surface, at each frequency
    (Hz); NaN where the mode does not exist. `reference_frequency` is as for `modal_velocity`."""
    frequencies = frozen(np.atleast_1d(frequency), "frequency")
    reference_frequency = reference_frequency or model.reference_frequency
    velocity = modal_velocity(model, frequencies, mode, reference_frequency=reference_frequency)
    ratio = np.full(frequencies.size, np.nan)
    for n in np.flatnonzero(np.isfinite(velocity)):
        layers = layer_rows(model)
        if reference_frequency is not None:
            layers[1:3] *= (frequencies[n] / reference_frequency) ** dispersion_exponent(model.damping)
        horizontal, vertical = surface_motion(layers, frequencies[n], velocity[n])
        if abs(vertical) > _FAINTEST:
            ratio[n] = abs(horizontal / vertical)
    if (lost := np.isfinite(velocity) & np.isnan(ratio)).any():
        note(
            "buried-mode",
            f"From {frequencies[lost].min():g} Hz, mode {mode} is too deeply buried to move the surface at all.",
        )
    return ratio
