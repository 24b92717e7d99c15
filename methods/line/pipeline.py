"""The path that every phase-velocity image takes: clean gathers, axes from the data, the image, then picks."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, MeasurementError, concerning
from ...core.findings import holding, note, noticing
from ...core.progress import Progress, silent
from ...core.sharing import shared
from ...records import Curve, DispersionImage, Gather
from ..axes import check_band, frequency_axis, velocity_axis
from ..channels import without_cut_off
from ..measurement import Measurement, NoPicksError, Panel, gathered, note_missing_modes, own_panel, require_picks
from ..options import Limits
from ..picking.picker import limited, picked
from ..picking.reading import Reading
from ..picking.ridges import Ridge
from ..picking.vote import voted
from ..shots import positions
from .combining import along_the_line
from .faulty import mended

Imager = Callable[[Gather, Floats, Floats], DispersionImage | Curve]
_NO_RIDGE = "no coherent surface wave was found clear of the near field and of aliasing"
_STRONG, _FAINT = 0.3, 0.03  # of the fundamental: the overtones that the axes hold, unasked and when asked for


def _axes(readings: Sequence[Reading], limits: Limits) -> tuple[Floats, Floats]:
    """One pair of axes for all positions, around their ridges."""
    gathers = [reading.record.gather for reading in readings]
    nyquist, least = min(0.5 / gather.dt for gather in gathers), _STRONG if limits.modes == (0,) else _FAINT
    check_band(limits, nyquist)
    found = Ridge.joined(
        [
            ridge.inside(limits.band, limits.speeds)
            for reading in readings
            for mode, ridge in reading.modes
            if mode == 0 or ridge.support.sum() > least * reading.fundamental.support.sum()
        ]
    )
    if not len(found):
        if limits.fmin and limits.fmax and limits.vmin and limits.vmax:
            return frequency_axis(limits, 0, 0, nyquist), velocity_axis(limits, 0, 0)
        names = "; ".join(gather.name for gather in gathers if gather.name) or "the record"
        if len(lowest := readings[0].fundamental):
            raise MeasurementError(f"{names}: mode 0 is {lowest.extent()}, outside the limits given. Widen them.")
        advice = "Check which end the source is at, the spacing and the sample interval."
        raise MeasurementError(f"{names}: {_NO_RIDGE}.{readings[0].instead()} {advice}")
    f, velocity = found.frequency, found.velocity
    resolution = min(reading.record.spread.beam for reading in readings) / found.k
    frequency = frequency_axis(limits, 0.75 * f.min(), 1.1 * f.max(), nyquist, float(np.min(0.5 * resolution * f)))
    high = max(1.3 * velocity.max(), 2.2 * float(np.median(velocity)))
    return frequency, velocity_axis(limits, 0.7 * velocity.min(), high, min(0.006, resolution.min() / 5))


@shared
def _read(gather: Gather) -> Reading:
    with concerning(gather.name):
        return Reading.among(mended(gather))


def read_line(shots: Sequence[Gather]) -> list[Reading]:
    """What each clean shot gather of one line holds, with its faulty channels mended, and after the line's vote."""
    return voted([_read(gather) for gather in shots])


def _usable(gathers: Sequence[Gather], limits: Limits, progress: Progress) -> list[Reading]:
    """The positions that can be read. One that cannot is an error only if no other can."""
    shots = positions(gathers, limits, least=6)
    readings = []
    errors = []
    for n, gather in enumerate(shots):
        try:
            readings.append(_read(without_cut_off(gather)))
        except (InputError, MeasurementError) as error:
            errors.append(error)
        progress("Finding the waves", (n + 1) / len(shots))
    if not readings:
        raise errors[0]
    for refusal in errors:
        note("position-without-picks", f"{refusal} This position is not in the curve.")
    return voted(readings)


def _untrimmed(gathers: Sequence[Gather], limits: Limits) -> list[Reading]:
    """Each position read without the user's time window, to tell whether that shuts out the fundamental."""
    with holding(), suppress(MeasurementError):
        return _usable(gathers, limits.model_copy(update={"tmin": None, "tmax": None}), silent)
    return []


def _refuse_false_images(panels: Sequence[Panel]) -> None:
    """Where nothing was picked, say so if the fault lies with the method and not with the record."""
    for panel in panels:
        if any(finding.code == "false-image" for finding in panel.curve.findings):
            raise NoPicksError(
                f"{panel.gather.name or 'the record'} holds a surface wave, but the peaks of this method's image do "
                "not follow it, so nothing was picked. Check the method's image, or try another method.",
                tuple(panels),
            )


def measure_spread(gathers: Sequence[Gather], method: Imager, limits: Limits, progress: Progress) -> Measurement:
    whole = _usable(gathers, limits, progress)
    readings = [limited(reading, limits.band, limits.speeds) for reading in whole]
    frequency, velocity = _axes(readings, limits)
    if (limits.tmin, limits.tmax) != (None, None) and len(untrimmed := _untrimmed(gathers, limits)) == len(whole):
        whole = untrimmed
    panels = []
    for n, (reading, unlimited) in enumerate(zip(readings, whole, strict=True)):
        gather = reading.record.gather
        with noticing() as found:
            with concerning(gather.name):
                result = method(gather, frequency, velocity)
            if (panel := own_panel(gather, result, limits)) is None:
                assert isinstance(result, DispersionImage)
                panel = picked(result, reading, limits.modes, unlimited)
        panels.append(replace(panel, curve=panel.curve.with_findings(found)))
        progress("Imaging", (n + 1) / len(readings))
    reason = f"{_NO_RIDGE}, from {frequency[0]:g} to {frequency[-1]:g} Hz"
    if not any(panel.checks for panel in panels):
        _refuse_false_images(panels)
        return gathered(panels, limits, reason)
    require_picks(panels, limits, reason)
    measurement = along_the_line(panels)
    note_missing_modes(measurement.curve, limits)
    return measurement
