"""Whether a result is wrong with no word of doubt, which is the worst that a method can do."""

import numpy as np

from ...records import Curve
from .truth import Truth

_WRONG_SHARE = 0.2  # of the picks


def curve_is_wrong(curve: Curve, truth: Truth, kind: str, tolerance: float) -> bool:
    """By all its picks of mode 0, in the scored band or not. One where that mode does not exist is wrong."""
    picks = curve.select(curve.mode == 0)
    right = np.abs(picks.velocity / truth.velocity(picks.frequency, kind, 1)[0] - 1) <= tolerance
    return bool(np.sum(~right) > _WRONG_SHARE * len(picks))
