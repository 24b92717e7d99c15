"""The path of the group-velocity methods: axes from the traces, the image, and picks of each mode."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.errors import InputError, MeasurementError, concerning
from ...core.findings import doubt, holding, note, noticing, pass_on
from ...core.progress import Progress
from ...records import Curve, DispersionImage, Gather
from ..axes import frequency_axis, velocity_axis
from ..background import signal_band
from ..line.pipeline import read_line
from ..measurement import Measurement, Panel, gathered, own_panel
from ..options import Limits
from ..picking.doubt import SURE
from ..picking.reading import Reading
from ..shots import positions
from .envelopes import require_shot_time
from .separation import mode_arrivals
from .tracks import arrivals, pick_arrivals, picks_of

Imager = Callable[[Gather, Floats, Floats], DispersionImage | Curve]
_NOTHING = "no arrival stands clear of the noise, the near field and the record's end"
_LINE = 8  # receivers: the fewest whose phase velocities can part the modes
_LOUDER = 8.0  # in power, of the loudest tenth of a trace over its lower quartile
_SAME_ARRIVAL = 0.08  # in ln velocity


def _speeds(gather: Gather) -> tuple[float, float]:
    """Velocities that bracket the far trace's energy."""
    far = int(np.argmax(gather.offset))
    power = (gather.data[far] - np.median(gather.data[far])) ** 2 * (gather.time > 0)
    energy = np.cumsum(np.maximum(power - 10 * np.median(power[gather.time > 0]), 0) + 1e-9 * power)
    early, late = np.maximum(gather.time[np.searchsorted(energy, energy[-1] * np.array([0.02, 0.98]))], gather.dt)
    return gather.offset[far] / min(1.8 * late, gather.time[-1]), 3 * gather.offset[far] / early


def _has_arrival(gather: Gather, band: tuple[float, float]) -> bool:
    """Whether most traces are much louder for a while than they usually are. Steady noise has peaks too."""
    samples = gather.data.shape[1]
    frequency = scipy.fft.rfftfreq(samples, gather.dt)
    data = scipy.fft.irfft(scipy.fft.rfft(gather.data) * ((frequency >= band[0]) & (frequency <= band[1])), samples)
    power = scipy.ndimage.uniform_filter1d(data**2, max(samples // 10, 1), axis=1, mode="wrap")
    return bool(np.mean(power.max(axis=1) > _LOUDER * np.quantile(power, 0.25, axis=1)) > 0.5)


def _line_around(shot: Gather, lines: Sequence[Gather]) -> Gather | None:
    """The one that has the shot's source and all its channels, and enough of them."""
    for line in lines:
        is_same_shot = (line.source_x, line.source_y) == (shot.source_x, shot.source_y)
        if is_same_shot and line.x.size >= _LINE and np.isin(shot.x, line.x).all():
            return line
    return None


def _reading(shot: Gather, lines: Sequence[Gather]) -> Reading | None:
    """The phase velocities of its line, if that has any."""
    line = shot if shot.x.size >= _LINE else _line_around(shot, lines)
    if line is None:
        return None
    try:
        with holding() as findings:
            (reading,) = read_line([line])
    except (InputError, MeasurementError):
        return None
    if line is shot:
        pass_on(findings)
    return reading if len(reading.fundamental) else None


def _own_arrivals(image: DispersionImage, of_line: Curve) -> Curve:
    """The image's peaks that are the line's arrivals too, with their numbers."""
    curves = []
    for (_, _, mode), branch in of_line.branches():
        rows = []
        for frequency, velocity in zip(branch.frequency, branch.velocity, strict=True):
            peaks = arrivals(image, int(np.searchsorted(image.frequency, frequency)))
            rivals = of_line.velocity[of_line.frequency == frequency]
            miss = np.abs(np.log(peaks[:, 0] * velocity))
            if miss.min(initial=np.inf) < _SAME_ARRIVAL:
                nearest = peaks[miss.argmin()]
                if np.sum(np.abs(np.log(nearest[0] * rivals)) < _SAME_ARRIVAL) == 1:  # and no other mode's too
                    rows.append((frequency, *nearest))
        curves.append(picks_of(rows, mode))
    return Curve.join(curves)


def _picks(shot: Gather, image: DispersionImage, reading: Reading | None, method: Imager, limits: Limits) -> Curve:
    if reading is None:
        return pick_arrivals(image, shot, limits.modes)

    def image_of(trace: Gather) -> DispersionImage:
        found = method(trace, image.frequency, image.velocity)
        assert isinstance(found, DispersionImage)
        return found

    name = shot.name or "The record"
    if reading.probability < SURE:
        doubt(
            "curve-checks",
            f"{name}: the curve",
            f"The modes were numbered by their phase velocities, and the probability that mode 0 is right there is "
            f"only {np.floor(100 * reading.probability):.0f} %. Look at the image that phase-shift gives.",
        )
    of_line = mode_arrivals(reading, image_of, limits.modes)
    if shot.x.size >= _LINE:
        return of_line
    note("numbered-by-line", f"{name}: its arrivals were numbered with the help of the record's other channels.")
    return _own_arrivals(image, of_line)


def _without_sensor_delay(gather: Gather) -> Gather:
    """Near its natural frequency a geophone delays a wave train by much of a period. Only its phase is taken out."""
    if gather.response is None:
        return gather
    samples = gather.data.shape[1]
    size = scipy.fft.next_fast_len(2 * samples, real=True)
    turn = np.exp(-1j * np.angle(gather.response.at(2j * np.pi * scipy.fft.rfftfreq(size, gather.dt)[1:])))
    spectra = scipy.fft.rfft(gather.data - np.median(gather.data, axis=1, keepdims=True), size) * np.append(0, turn)
    return replace(gather, data=scipy.fft.irfft(spectra, size)[:, :samples], response=None)


def measure_arrivals(gathers: Sequence[Gather], method: Imager, limits: Limits, progress: Progress) -> Measurement:
    for gather in gathers:
        with concerning(gather.name):
            require_shot_time(gather)
    gathers = list(map(_without_sensor_delay, gathers))
    clean = positions(gathers, limits, least=1)
    bands = [signal_band(gather, 0.02) if gather.offset.max() > 0 and gather.time[-1] > 0 else None for gather in clean]
    if not any(bands):
        raise MeasurementError(f"{clean[0].name or 'the record'}: {_NOTHING}. Check the offset and the shot time.")
    heard = [(gather, band) for gather, band in zip(clean, bands, strict=True) if band]
    low, high = min(band[0] for _, band in heard), max(band[1] for _, band in heard)
    frequency = frequency_axis(limits, low, high, min(0.5 / gather.dt for gather in clean))
    speeds = np.array([_speeds(gather) for gather, _ in heard])
    velocity = velocity_axis(limits, speeds.min(), speeds.max(), 0.008)
    lines = []
    if limits.channels is not None:
        with holding():
            lines = positions(gathers, limits.model_copy(update={"channels": None}), least=1)
    panels = []
    for n, (gather, band) in enumerate(zip(clean, bands, strict=True)):
        image = method(gather, frequency, velocity)
        if (panel := own_panel(gather, image, limits)) is None:
            assert isinstance(image, DispersionImage)
            with noticing() as found:
                curve = Curve([], [])
                if band and ((reading := _reading(gather, lines)) or _has_arrival(gather, band)):
                    curve = _picks(gather, image, reading, method, limits)
            low, high = band or (0.0, 0.0)
            curve = curve.select((curve.frequency >= low) & (curve.frequency <= high))
            panel = Panel(gather, image, curve.with_findings(found))
        panels.append(panel)
        progress("Filtering", (n + 1) / len(clean))
    return gathered(panels, limits, _NOTHING)
