"""The slant stack (McMechan & Yedlin 1981)."""

from numpy.typing import ArrayLike

from ...records import DispersionImage, Gather
from ..spectra import axes, equalised, spectra, steer


def tau_p(gather: Gather, frequency: ArrayLike, velocity: ArrayLike) -> DispersionImage:
    """The spectrum over τ of Σ u(x, τ + x / c), with every trace scaled to the same energy in the band.

    The shifts are made as phase factors, which is exact and needs no interpolation in time.
    """
    f, c = axes(gather, frequency, velocity)
    return DispersionImage(f, c, steer(equalised(spectra(gather, f)), gather.offset, f, 1 / c))
