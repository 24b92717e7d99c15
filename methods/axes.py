"""Frequencies and trial velocities, from the user's limits and from what a method found in the record."""

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, MeasurementError
from ..core.limits import check_count
from .options import Limits


def round_step(most: float) -> float:
    """The largest of 1, 2, 2.5 and 5 times a power of ten that is at most `most`."""
    power = 10.0 ** np.floor(np.log10(most))
    return float(power * max(step for step in (1, 2, 2.5, 5) if step * power <= most * (1 + 1e-9)))


def check_band(limits: Limits, nyquist: float) -> None:
    if (asked := limits.fmax or limits.fmin or 0) > nyquist:
        raise InputError(f"{asked:g} Hz is above the record's Nyquist frequency of {nyquist:g} Hz. Lower the band.")


def frequency_axis(limits: Limits, low: float, high: float, nyquist: float, step: float = np.inf) -> Floats:
    """Round frequencies from `low` to `high`, at most `step` apart, unless the limits say otherwise."""
    check_band(limits, nyquist)
    low, high = limits.fmin or low, limits.fmax or min(high, nyquist)
    if low >= high:
        raise MeasurementError(
            f"the record has no usable wave from {low:.3g} Hz up, nor below {high:.3g} Hz. Widen the band."
        )
    step = limits.df or round_step(max(min((high - low) / 100, step), (high - low) / 600))
    check_count((high - low) / step, 20_000, "frequencies", "Use a larger df.")
    first = limits.fmin or step * max(np.floor(low / step), 1)
    return np.asarray(np.round(first + step * np.arange(int((high - first) / step + 1e-6) + 1), 10))


def velocity_axis(limits: Limits, low: float, high: float, ratio: float = 0.006) -> Floats:
    low = limits.vmin or min(low, 0.5 * (limits.vmax or np.inf))
    high = limits.vmax or max(high, 2 * low)
    if limits.dv:
        check_count((high - low) / limits.dv, 20_000, "velocities", "Use a larger dv.")
        return np.arange(low, high + limits.dv / 2, limits.dv)
    return np.geomspace(low, high, int(np.clip(np.log(high / low) / ratio, 100, 2000)))
