"""The continuous wavelet transform, with the wavelets of Torrence & Compo (1998)."""

from typing import Annotated, Literal

import numpy as np
import scipy
from numpy.typing import ArrayLike
from pydantic import Field

from ...core.arrays import Floats
from ...core.settings import Positive
from ...records import DispersionImage, Gather
from .envelopes import Filter, group_image

_ORDERS = {"morlet": 6.0, "paul": 4.0, "dog": 2.0}


def wavelet_gain(wavelet: str, order: float) -> Filter:
    """The wavelet's spectrum, at the scale whose envelope peaks at the group delay of frequency 1.

    That frequency is the spectrum's mean plus its third central moment over twice its variance. For the skewed
    wavelets it lies above the Fourier period's, which suits a steady sinusoid and not a dispersed arrival.
    """
    mean = np.sqrt(2) * np.exp(scipy.special.gammaln(order / 2 + 1) - scipy.special.gammaln(order / 2 + 0.5))
    delayed = order + 2 if wavelet == "paul" else mean / (2 * (order + 1 - mean**2))

    def gain(ratio: Floats) -> Floats:
        if wavelet == "morlet":
            return np.asarray(np.exp(-0.5 * np.minimum((order * (ratio - 1)) ** 2, 200)))
        scaled, peak = np.maximum(delayed * ratio, 1e-12), order if wavelet == "paul" else np.sqrt(order)
        fall = scaled - peak if wavelet == "paul" else (scaled**2 - peak**2) / 2
        return np.asarray(np.exp(np.maximum(order * np.log(scaled / peak) - fall, -100)))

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
    """The group-velocity image of the continuous wavelet transform, with the wavelets of Torrence & Compo (1998).

    The image is the modulus of the transform. `wavelet` is Morlet's, Paul's, or the derivative of a Gaussian ("dog").
    The last is real, so its analytic signal is used.

    `order` is the dimensionless frequency ω₀ of the Morlet wavelet (by default 6), or the order m of the Paul wavelet
    (4) or of the derivative (2). The Morlet wavelet is equivalent to `mft` with α = ω₀² / 2. `flatten` corrects for the
    slope of the source spectrum.
    """
    return group_image(gather, frequency, velocity, wavelet_gain(wavelet, order or _ORDERS[wavelet]), flatten)
