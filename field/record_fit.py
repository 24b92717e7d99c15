"""Shot records to a profile, or to profiles along a line, with no picks."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, MeasurementError, concerning
from ..core.findings import note, noticing
from ..core.progress import Progress, silent
from ..core.settings import ChannelList, ModeList, Number, Settings
from ..inversion.wavefield.options import FitOptions
from ..methods.channels import listed, without_cut_off
from ..methods.components import UPRIGHT, on_a_line
from ..methods.line.pipeline import read_line
from ..methods.options import SomeLimits
from ..methods.shots import positions
from ..methods.spread import middle, middle_y
from ..modeling import LayeredModel
from ..records import Gather
from ..records.gather import COMPONENTS, findings_of
from .cross_check import judge_agreement, numberings_of, ridges_of
from .naming import title_of
from .sections import along_line
from .summaries import findings_about

if TYPE_CHECKING:
    from ..inversion import RecordFit

_LEAST_CHANNELS = 6
_AT_SOURCE = 0.15  # m: under the plate, or touching it
_FASTEST = 4000.0  # m/s
_ROLLED = 0.25  # of a spread's length: records whose middles are further apart saw different ground
_SAME_GROUND = 0.1  # the same, within which a section fits source positions together


class FitRecords(FitOptions, SomeLimits):
    channels: ChannelList | None = None
    """The channels to use, numbered from 1, such as "1-12,15"."""
    tmin: Number | None = None
    """Start of the time window, s."""
    tmax: Number | None = None
    """End of the time window, s."""
    wave: Literal["rayleigh", "love"] | None = None
    """"love" takes every record as struck and recorded across the line. By default, those that are marked so are."""


class FitCurve(Settings):
    modes: ModeList = (0,)
    """The profile's modes to give as its curve."""


class LineFit(NamedTuple):
    """A fit to each stretch of a line."""

    fits: list["RecordFit"]
    shots: list[list[Gather]]
    """Of each fit."""
    failed: list[list[Gather]]
    """The shots of each stretch that could not be fitted."""


def _usable(gather: Gather) -> Gather:
    name = gather.name or "The record"
    if gather.virtual:
        raise InputError(f"{name}: a virtual gather's amplitudes are not a blow's, so it cannot be fitted. Measure it.")
    near = gather.offset < _AT_SOURCE
    if near.any() and not near.all():
        note("channel-at-source", f"{name}: {listed(gather, near)} left out, lying at the source.")
        gather = gather.select(~near)
    distances = np.unique(gather.offset.round(2)).size
    furthest = gather.offset.max()
    if distances < _LEAST_CHANNELS or furthest < _AT_SOURCE:
        raise MeasurementError(
            f"{name}: a fit needs working channels at {_LEAST_CHANNELS} or more distances from the source, "
            f"and there are {distances}, out to {furthest:g} m."
        )
    duration = gather.data.shape[1] * gather.dt
    if furthest > _FASTEST * duration:
        raise InputError(
            f"{name}: no surface wave covers {furthest:g} m in its {duration:g} s. Check that positions are "
            "in m and the sample interval in s."
        )
    return without_cut_off(gather)


def _of_wave(gathers: Sequence[Gather], wave: str | None) -> list[Gather]:
    """Vertical shots, and those across the line."""
    if wave == "love":
        return on_a_line(gathers, wave)
    allowed = UPRIGHT if wave else (*UPRIGHT, "y")
    for gather in gathers:
        if gather.component not in allowed:
            raise InputError(
                f"{gather.name or 'the record'}: it is marked {COMPONENTS[gather.component]}, and a fit needs vertical "
                "geophones under a vertical blow. If both were across the line, give --wave love."
            )
    if across := [gather.name or "A record" for gather in gathers if gather.component == "y"]:
        note("taken-as-love", f"{title_of(across)}: fitted as SH waves, struck and recorded across the line.")
    return list(gathers)


def shots_of(gathers: Sequence[Gather], settings: FitRecords) -> list[Gather]:
    """One clean gather for each source position and side."""
    if not gathers:
        raise InputError("there is no record to fit.")
    with noticing() as found:
        blows = _of_wave(gathers, settings.wave)
        shots = [_usable(gather) for gather in positions(blows, settings.limits, _LEAST_CHANNELS)]
    return [shot.with_findings(found) for shot in shots]


def _fit(shots: list[Gather], start: LayeredModel | None, settings: FitRecords, progress: Progress) -> "RecordFit":
    from ..inversion.wavefield.fitter import Guides, fit_shots  # slow to import, and every command loads the registry

    readings = read_line(shots)
    guides = Guides(ridges_of(readings), numberings_of(readings), [start] if start else [])
    fit = fit_shots([reading.record.gather for reading in readings], guides, settings, progress)
    judge_agreement(fit, readings)
    return fit


def fit_records(
    gathers: Gather | Iterable[Gather], start: LayeredModel | None = None, progress: Progress = silent, **options: Any
) -> "RecordFit":
    """Find the layers whose exact response best matches some shot records, all together.

    A record is of a vertical blow and geophones, unless its `component` is "y": then both are across the line.

    `start` is tried beside the starts that the fit finds itself. `options` are those of `FitRecords`.
    """
    settings = FitRecords(**options)
    records = [gathers] if isinstance(gathers, Gather) else list(gathers)
    with noticing():  # so that a doubt which the fit inherits from its shots is given only once
        return _fit(shots_of(records, settings), start, settings, progress)


def middles(gathers: Sequence[Gather]) -> Floats:
    """A row of x and y for the middle of each one's receivers, m."""
    return np.array([[middle(gather), middle_y(gather)] for gather in gathers])


def _length(gathers: Sequence[Gather]) -> float:
    return float(np.median([np.hypot(np.ptp(g.x), 0.0 if g.y is None else np.ptp(g.y)) for g in gathers]))


def is_rolled(gathers: Sequence[Gather]) -> bool:
    """Whether the spread was moved so far along the line that the records saw different ground."""
    return bool(np.ptp(along_line(middles(gathers))) > _ROLLED * _length(gathers))


def stretches_of(shots: Sequence[Gather]) -> list[list[Gather]]:
    """The source positions that saw the same ground, in order along the line."""
    places = along_line(middles(shots))
    reach = _SAME_GROUND * _length(shots)
    groups: list[list[int]] = []
    for n in np.argsort(places, kind="stable").tolist():
        if not groups or places[n] - places[groups[-1][0]] > reach:
            groups.append([])
        groups[-1].append(n)
    return [[shots[n] for n in group] for group in groups]


def fit_line(
    stretches: Sequence[list[Gather]], start: LayeredModel | None, settings: FitRecords, progress: Progress
) -> LineFit:
    """Fit each stretch, all at the first one's reference frequency. A section omits one that fails."""
    line = LineFit([], [], [])
    errors = []
    is_section = len(stretches) > 1
    for n, shots in enumerate(stretches):
        place = f"At {middles(shots)[:, 0].mean():g} m" if is_section else ""
        try:
            with concerning(shots[0].name), findings_about(place, findings_of(shots)):
                line.fits.append(_fit(shots, start, settings, progress))
        except MeasurementError as error:
            line.failed.append(shots)
            errors.append(error)
        else:
            line.shots.append(shots)
            settings = settings.model_copy(update={"reference_frequency": line.fits[0].reference_frequency})
        if is_section:
            progress("Profiles", (n + 1) / len(stretches))
    if errors and len(line.fits) < 2:
        raise errors[0]
    for failure in errors:
        note("profile-missing", f"{failure} The section has no profile there.")
    return line
