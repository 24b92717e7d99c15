"""The path that every phase-velocity image takes: clean gathers, axes from the data, the image, then picks."""

from collections.abc import Callable, Sequence

import numpy as np

from ..records import Curve, DispersionImage, Gather, InputError, MeasurementError
from ..records.arrays import Floats
from ..records.errors import concerning
from ..records.limits import check_count
from ..records.progress import Progress
from .channels import with_polarity_mended, without_cut_off
from .measurement import Measurement, Panel, gathered
from .options import Limits
from .picking import pick, scan
from .ridges import Ridge
from .shots import positions
from .spread import Spread

Imager = Callable[[Gather, Floats, Floats], DispersionImage | Curve]
_NO_RIDGE = "no coherent surface wave was found clear of the near field and of aliasing"


def round_step(most: float) -> float:
    """The largest of 1, 2, 2.5 and 5 times a power of ten that is at most `most`."""
    power = 10.0 ** np.floor(np.log10(most))
    return float(power * max(step for step in (1, 2, 2.5, 5) if step * power <= most * (1 + 1e-9)))


def _check_band(limits: Limits, nyquist: float) -> None:
    if (asked := limits.fmax or limits.fmin or 0) > nyquist:
        raise InputError(f"{asked:g} Hz is above the record's Nyquist frequency of {nyquist:g} Hz. Lower the band.")


def frequency_axis(limits: Limits, low: float, high: float, nyquist: float, step: float = np.inf) -> Floats:
    """Round frequencies from `low` to `high`, at most `step` apart, unless the limits say otherwise."""
    _check_band(limits, nyquist)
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


def _axes(found: Sequence[tuple[Gather, list[tuple[int, Ridge]]]], limits: Limits) -> tuple[Floats, Floats]:
    """One pair of axes for all positions, around the ridges of their scans."""
    nyquist = min(0.5 / gather.dt for gather, _ in found)
    _check_band(limits, nyquist)
    if limits.fmin and limits.fmax and limits.vmin and limits.vmax and not any(ridges for _, ridges in found):
        return frequency_axis(limits, 0, 0, nyquist), velocity_axis(limits, 0, 0)
    f, k, beams = list[float](), list[float](), list[float]()
    for gather, ridges in found:
        beam, least = Spread.of(gather).beam, 0.3 if limits.modes == (0,) else 0.03
        for mode, ridge in ridges:
            if mode == 0 or ridge.weight(beam) > least * ridges[0][1].weight(beam):
                f, k = [*f, *ridge.frequency], [*k, *ridge.k]
                beams += [beam] * len(ridge)
    if not f:
        names = "; ".join(gather.name for gather, _ in found if gather.name) or "the record"
        raise MeasurementError(f"{names}: {_NO_RIDGE}. Check the geometry, the sample interval and any limits given.")
    velocity, resolution = 2 * np.pi * np.array(f) / k, np.array(beams) / k
    frequency = frequency_axis(limits, 0.75 * min(f), 1.1 * max(f), nyquist, np.min(0.5 * resolution * f))
    high = max(1.3 * velocity.max(), 2.2 * np.median(velocity))
    return frequency, velocity_axis(limits, 0.7 * velocity.min(), high, min(0.006, resolution.min() / 5))


def measure_spread(gathers: Sequence[Gather], method: Imager, limits: Limits, progress: Progress) -> Measurement:
    clean, found = [without_cut_off(gather) for gather in positions(gathers, limits, least=6)], []
    for n, gather in enumerate(clean):
        with concerning(gather.name):
            ridges = scan(gather, limits)
            if ridges and (mended := with_polarity_mended(gather, ridges[0][1])) is not gather:
                gather, ridges = mended, scan(mended, limits)
        found.append((gather, ridges))
        progress("Finding the waves", (n + 1) / len(clean))
    frequency, velocity = _axes(found, limits)
    panels = []
    for n, (gather, _) in enumerate(found):
        with concerning(gather.name):
            result = method(gather, frequency, velocity)
        if isinstance(result, Curve):
            panels.append(Panel(gather, None, result))
        else:
            panels.append(Panel(gather, result, pick(result, gather, limits.modes)))
        progress("Imaging", (n + 1) / len(found))
    return gathered(panels, limits, f"{_NO_RIDGE}, from {frequency[0]:g} to {frequency[-1]:g} Hz")
