"""The elevations that a record's headers or tables give, checked against each other."""

import numpy as np

from ...core.arrays import Complexes, Floats
from ...core.findings import doubt, note
from ..gather import Gather
from ..terrain import as_complex, expected_elevation

_HARMLESS = 0.01  # by how much the ground may be longer than its plan, without a word
_STEEPEST = np.sqrt(2)  # likewise, at 45°
_NO_STEP = 0.25  # of the source's distance from the receivers: how far it may lie off their slope, without a word
_NULL = -999.0  # m: programs write this, or less, for a missing value
_SURVEYED = 0.5  # m, which it always may


def _without_placeholders(at: Complexes, elevation: Floats) -> Floats:
    """With NaN for the values that stand for no elevation, if a cliff parts them from the ground beside them."""
    is_suspect = (elevation == 0) | (elevation <= _NULL)
    sound = np.flatnonzero(np.isfinite(elevation) & ~is_suspect)
    for suspect in np.flatnonzero(is_suspect) if sound.size else []:
        distance = np.abs(at[sound] - at[suspect])
        if abs(elevation[sound[np.argmin(distance)]] - elevation[suspect]) > _SURVEYED + distance.min():
            return np.where(is_suspect, np.nan, elevation)
    return elevation


def of_receivers(places: Floats, elevation: Floats | None, name: str) -> Floats | None:
    """Any that are missing are taken from the ground through the others. If all are 0, none was given."""
    if elevation is None or not np.nan_to_num(elevation).any():
        return None
    at = as_complex(places)
    elevation = _without_placeholders(at, elevation)
    known = np.isfinite(elevation)
    if known.all():
        return elevation
    note(
        "elevation-assumed", f"{name}: {np.sum(~known)} receivers have no elevation, and were given their neighbours'."
    )
    filled = elevation.copy()
    filled[~known] = [expected_elevation(at[known], elevation[known], place) for place in at[~known]]
    return filled


def of_source(
    places: Floats, elevation: Floats | None, source: tuple[float, float] | None, height: float | None, name: str
) -> float | None:
    """A header that was never filled in holds 0. So 0 counts only where it continues the receivers' ground."""
    if source is None or height is None or np.isnan(height) or elevation is None:
        return None
    at = as_complex(places)
    step = height - expected_elevation(at, elevation, complex(*source))
    if abs(step) <= _SURVEYED + _NO_STEP * np.abs(at - complex(*source)).min():
        return height
    if height == 0 or height <= _NULL:
        return None
    note(
        "source-off-slope",
        f"{name}: the source's elevation is {abs(step):.3g} m {'above' if step > 0 else 'below'} the slope of the "
        "receivers. The offsets run along the ground to it. If that elevation is wrong, give --offset.",
    )
    return height


def say_slope(gather: Gather) -> None:
    if gather.elevation is None or gather.x.size < 2:
        return
    level = gather.levelled()
    plan, along = (np.hypot(np.ptp(one.x), 0.0 if one.y is None else np.ptp(one.y)) for one in (gather, level))
    longer = along / plan - 1 if plan else 0.0
    if longer > _STEEPEST - 1:
        doubt(
            "steep-ground",
            f"{gather.name}: every distance",
            f"By its elevations the ground is {longer:.0%} longer than its plan, so it is steeper than 45°. Check "
            "their unit, or give --spacing and --offset as measured along the ground.",
        )
    elif longer > _HARMLESS:
        note(
            "along-the-ground",
            f"{gather.name}: distances were taken along the ground, which its elevations make {longer:.0%} longer than "
            "its plan. If its positions were already measured along the slope, give --spacing and --offset, or "
            "--coordinates with elevations of 0.",
        )
