"""The path that every phase-velocity image takes: clean gathers, axes from the data, the image, then picks."""

from collections.abc import Callable, Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.errors import MeasurementError, concerning
from ...core.progress import Progress
from ...records import Curve, DispersionImage, Gather
from ..axes import check_band, frequency_axis, velocity_axis
from ..channels import without_cut_off
from ..measurement import Measurement, Panel, gathered
from ..options import Limits
from ..picking.picker import pick, scan
from ..picking.ridges import Ridge
from ..shots import positions
from ..spread import Spread
from .polarity import with_polarity_mended

Imager = Callable[[Gather, Floats, Floats], DispersionImage | Curve]
_NO_RIDGE = "no coherent surface wave was found clear of the near field and of aliasing"


def _axes(found: Sequence[tuple[Gather, list[tuple[int, Ridge]]]], limits: Limits) -> tuple[Floats, Floats]:
    """One pair of axes for all positions, around the ridges of their scans."""
    nyquist = min(0.5 / gather.dt for gather, _ in found)
    check_band(limits, nyquist)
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
