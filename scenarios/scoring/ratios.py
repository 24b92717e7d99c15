"""An H/V peak against the true ground."""

import numpy as np

from ...core.arrays import Floats
from ...methods.station.peak import highest
from ...modeling import LayeredModel, ellipticity


def ellipticity_peak(model: LayeredModel, frequency: Floats) -> float | None:
    """Where mode 0's is highest, among some rising frequencies, Hz."""
    at = highest(np.nan_to_num(ellipticity(model, frequency)))
    return None if at is None else float(frequency[at])
