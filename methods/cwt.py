"""The continuous wavelet transform, with the wavelets of Torrence & Compo (1998)."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import gammaln

from ..records import DispersionImage, Gather
from ..records.arrays import Floats
from ..records.settings import Positive
from .envelopes import Filter, group_image

_ORDERS = {"morlet": 6.0, "paul": 4.0, "dog": 2.0}


def wavelet_gain(wavelet: str, order: float) -> Filter:
    """A scale s is given the frequency at the centroid of its wavelet's energy, where its group delay is measured."""

    def gain(ratio: Floats) -> Floats:
        if wavelet == "morlet":
            return np.asarray(np.exp(-0.5 * np.minimum((order * (ratio - 1)) ** 2, 1000)))
        centroid = order + 0.5 if wavelet == "paul" else np.exp(gammaln(order + 1) - gammaln(order + 0.5))
        scaled, peak = np.maximum(centroid * ratio, 1e-12), order if wavelet == "paul" else np.sqrt(order)
        fall = scaled - peak if wavelet == "paul" else (scaled**2 - peak**2) / 2
        return np.asarray(np.exp(np.maximum(order * np.log(scaled / peak) - fall, -500)))

    return gain


def cwt(
    gather: Gather,
    frequency: ArrayLike,
    velocity: ArrayLike,
    *,
    wavelet: Literal["morlet", "paul", "dog"] = "morlet",
    order: Annotated[Positive, Field(ge=1, le=200)] | None = None,
    flatten: bool = True,
) -> DispersionImage:
    """The modulus of the transform. The derivative of a Gaussian ("dog") is real, so its analytic form is used.

    `order` is Morlet's ω₀ (6), or Paul's or the derivative's m (4 and 2). Morlet is `mft` with α = ω₀² / 2.
    `flatten` corrects for the source spectrum's slope.
    """
    return group_image(gather, frequency, velocity, wavelet_gain(wavelet, order or _ORDERS[wavelet]), flatten)
