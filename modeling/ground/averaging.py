"""The medium that is equivalent to fine level layers (Backus 1962)."""

from typing import Any, NamedTuple

import numpy as np


class Stiffness(NamedTuple):
    """Of a solid that is alike in all level directions. The moduli are in Pa, and z is the third axis."""

    c11: Any
    c13: Any
    c33: Any
    c55: Any  # for shear in an upright plane
    c66: Any  # and in a level one
    density: Any


def averaged_quantities(vp: Any, vs: Any, density: Any) -> Any:
    """The six quantities whose means in depth decide the equivalent medium, on a new first axis."""
    mu = density * vs**2
    m = density * vp**2
    lam = m - 2 * mu
    return np.array([m - lam**2 / m, lam / m, 1 / m, 1 / mu, mu, density])


def equivalent(means: Any) -> Stiffness:
    """From the means of `averaged_quantities`."""
    plate, ratio, p_compliance, s_compliance, mu, density = means
    c33 = 1 / p_compliance
    return Stiffness(plate + ratio**2 * c33, ratio * c33, c33, 1 / s_compliance, mu, density)
