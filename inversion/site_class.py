"""The building codes' site classes, as far as Vs30 decides them."""

from typing import NamedTuple

import numpy as np
import scipy

from .estimate import Z90

CODE_DEPTH = 30.0  # m
_FOOT = 0.3048
# From the softest class to the stiffest, and the Vs30 between each and the next, m/s.
_CODES = {
    "ASCE 7-22": ("E DE D CD C BC B A", _FOOT * np.array([500, 700, 1000, 1450, 2100, 3000, 5000])),
    "ASCE 7-16": ("E D C B A", _FOOT * np.array([600, 1200, 2500, 5000])),
    "Eurocode 8": ("D C B A", np.array([180.0, 360.0, 800.0])),
}


class SiteClass(NamedTuple):
    """By one code: the class of the profile's Vs30, and the probability of every class, from the softest."""

    code: str
    name: str
    probabilities: dict[str, float]


def site_classes(vs: float, low: float, high: float) -> list[SiteClass]:
    """From Vs30 and its 90 % interval. Each side of the interval is taken as half of a log-normal distribution."""
    middle = vs if low < vs < high else np.sqrt(low * high)
    found = []
    for code, (text, edges) in _CODES.items():
        names, reach = text.split(), np.log(np.where(edges > middle, high / middle, middle / low))
        below = scipy.special.ndtr(Z90 * np.log(edges / middle) / np.maximum(reach, 1e-9))
        shares = np.diff(below, prepend=0.0, append=1.0).tolist()
        found.append(SiteClass(code, names[np.searchsorted(edges, vs)], dict(zip(names, shares, strict=True))))
    return found
