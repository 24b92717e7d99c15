"""The phase-shift image (Park, Miller & Xia 1998)."""

from numpy.typing import ArrayLike

from ...records import DispersionImage, Gather
from ..spectra import axes, spectra, steer, unit_modulus


def phase_shift(gather: Gather, frequency: ArrayLike, velocity: ArrayLike) -> DispersionImage:
    """|Σ exp(2πi f x / c) U(x, f) / |U(x, f)|| over the number of receivers: 1 for a single wave of velocity c."""
    f, c = axes(gather, frequency, velocity)
    return DispersionImage(f, c, steer(unit_modulus(spectra(gather, f)), gather.offset, f, 1 / c) / gather.x.size)
