"""The least and the most that each layer's Vs and (Vs/Vp)² may be."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from ...core.arrays import Floats
from ...core.errors import InputError
from ...records import Curve
from .options import FASTEST, SLOWEST, InversionOptions
from .start import centres

_ABOVE_PICKS = 1.01  # a mode as fast as the half-space is at its cut-off, where it is about to be lost


class Range(NamedTuple):
    """By layer."""

    low: Floats
    high: Floats

    def within(self, low: Floats | float, high: Floats | float) -> "Range":
        return Range(np.maximum(self.low, low), np.minimum(self.high, high))


def ratio_of(poisson: float) -> float:
    """(Vs/Vp)²."""
    return (1 - 2 * poisson) / (2 - 2 * poisson)


def given_ranges(tops: Floats, options: InversionOptions) -> tuple[Range, Range]:
    """Of Vs and of (Vs/Vp)². Where bounds overlap, all of them hold."""
    middle = centres(tops)
    vs = Range(np.full(tops.size, SLOWEST), np.full(tops.size, FASTEST))
    ratio = Range(np.zeros(tops.size), np.ones(tops.size))
    for bound in options.bounds:
        inside = (middle >= bound.top) & (middle < (bound.bottom or np.inf))
        if bound.vs:
            vs = vs.within(np.where(inside, bound.vs[0], 0), np.where(inside, bound.vs[1], np.inf))
        if bound.poisson:
            least, most = ratio_of(bound.poisson[1]), ratio_of(bound.poisson[0])
            ratio = ratio.within(np.where(inside, least, 0), np.where(inside, most, np.inf))
    return vs, ratio


def require_room(allowed: Range, tops: Floats, what: str) -> None:
    if (crossed := allowed.low > allowed.high).any():
        raise InputError(
            f"no {what} at a depth of {tops[crossed][0]:.3g} m meets all that was given. Check bounds against each "
            "other, and against increasing, poisson, water_table and the starting model's Vp."
        )


def trapping(vs: Range, curve: Curve) -> Range:
    """With a half-space that is faster than every mode's picks but a lone outlier, as far as the other limits allow."""
    modal = curve.select((curve.kind == "phase") & ~curve.is_apparent)
    ridges = [median_filter(branch.velocity, 3, mode="mirror") for _, branch in modal.branches()]
    least = _ABOVE_PICKS * max((ridge.max() for ridge in ridges), default=0.0)
    return Range(np.append(vs.low[:-1], np.clip(least, vs.low[-1], vs.high[-1])), vs.high)
