"""Shot records to a profile or a section, with no picks."""

import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from ..core.errors import InputError, MeasurementError, concerning
from ..core.files import PathLike
from ..core.findings import note, noticing
from ..core.progress import Progress, silent
from ..core.settings import ChannelList, ModeList, Number, Positive, Settings, distribute
from ..inversion import RecordFit, join_profiles
from ..inversion.wavefield.fitter import fit_shots
from ..inversion.wavefield.options import FitOptions
from ..methods.channels import listed, without_cut_off
from ..methods.components import UPRIGHT, on_a_line
from ..methods.options import SomeLimits
from ..methods.shots import chosen, positions
from ..methods.spread import middle, middle_y
from ..modeling import LayeredModel, read_model
from ..records import Gather, curve_csv
from ..records.formats.gather_files import Record, read_records
from ..records.formats.geometry import Geometry
from ..records.gather import COMPONENTS, findings_of
from ..results import FitResults, Results
from ..results.base import with_notes
from ..results.commands import Timings
from ..results.fits import SavedFit
from ..results.profiles import SavedProfile, SavedSection
from .naming import title_of
from .sections import along_line, section_tables
from .summaries import findings_about, findings_for_results, records_read, saying_read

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


class FitFiles(Settings):
    section: bool | None = None
    """Fit each stretch of the line on its own, and join the profiles. The default is to, if the spread was moved by
    more than a quarter of its length."""
    transverse: tuple[str, ...] = ()
    """Files of shots across the line, to fit together with the others."""
    average_depths: tuple[Positive, ...] = (10.0, 30.0)
    """The depths of the time-averaged Vs to report, m."""


def _usable(gather: Gather) -> Gather:
    name = gather.name or "The record"
    if gather.virtual:
        raise InputError(f"{name}: a virtual gather's amplitudes are not a blow's, so it cannot be fitted. Measure it.")
    if (near := gather.offset < _AT_SOURCE).any() and not near.all():
        note("channel-at-source", f"{name}: {listed(gather, near)} left out, lying at the source.")
        gather = gather.select(~near)
    if (count := np.unique(gather.offset.round(2)).size) < _LEAST_CHANNELS or gather.offset.max() < _AT_SOURCE:
        raise MeasurementError(
            f"{name}: a fit needs working channels at {_LEAST_CHANNELS} or more distances from the source, "
            f"and there are {count}, out to {gather.offset.max():g} m."
        )
    if gather.offset.max() > _FASTEST * (duration := gather.data.shape[1] * gather.dt):
        raise InputError(
            f"{name}: no surface wave covers {gather.offset.max():g} m in its {duration:g} s. Check that positions are "
            "in m and the sample interval in s."
        )
    return without_cut_off(gather)


def _of_wave(gathers: Sequence[Gather], wave: str | None) -> list[Gather]:
    """Vertical shots, and those across the line."""
    if wave == "love":
        return on_a_line(gathers, wave)
    for gather in gathers:
        if gather.component not in (*UPRIGHT, *"y" * (wave is None)):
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


def fit_records(
    gathers: Gather | Iterable[Gather], start: LayeredModel | None = None, progress: Progress = silent, **options: Any
) -> RecordFit:
    """Find the layers whose exact response best matches some shot records, all together.

    A record is of a vertical blow and geophones, unless its `component` is "y": then both are across the line.

    `start` is tried beside the starts that the fit finds itself. `options` are those of `FitRecords`.
    """
    settings = FitRecords(**options)
    return fit_shots(
        shots_of([gathers] if isinstance(gathers, Gather) else list(gathers), settings), start, settings, progress
    )


def _middles(gathers: Sequence[Gather]) -> np.ndarray:
    return np.array([[middle(gather), middle_y(gather)] for gather in gathers])


def _length(gathers: Sequence[Gather]) -> float:
    return float(np.median([np.hypot(np.ptp(g.x), 0.0 if g.y is None else np.ptp(g.y)) for g in gathers]))


def stretches_of(shots: Sequence[Gather]) -> list[list[Gather]]:
    """The source positions that saw the same ground, in order along the line."""
    places, reach = along_line(_middles(shots)), _SAME_GROUND * _length(shots)
    groups: list[list[int]] = []
    for n in np.argsort(places, kind="stable").tolist():
        if not groups or places[n] - places[groups[-1][0]] > reach:
            groups.append([])
        groups[-1].append(n)
    return [[shots[n] for n in group] for group in groups]


def fit_each(
    groups: Sequence[list[Gather]], start: LayeredModel | None, settings: FitRecords, progress: Progress
) -> list[tuple[RecordFit, list[Gather]]]:
    """Each fit with its group, all at the first one's reference frequency. A section omits one that fails."""
    found, errors = list[tuple[RecordFit, list[Gather]]](), []
    for n, group in enumerate(groups):
        place = f"At {_middles(group)[:, 0].mean():g} m" if len(groups) > 1 else ""
        try:
            with concerning(group[0].name), findings_about(place, findings_of(group)):
                found.append((fit_shots(group, start, settings, progress), group))
            settings = settings.model_copy(update={"reference_frequency": found[0][0].reference_frequency})
        except MeasurementError as error:
            errors.append(error)
        if len(groups) > 1:
            progress("Profiles", (n + 1) / len(groups))
    if errors and len(found) < 2:
        raise errors[0]
    for failure in errors:
        note("profile-missing", f"{failure} The section has no profile there.")
    return found


def _tables(fit: RecordFit, group: Sequence[Gather], modes: Sequence[int], depths: Sequence[float]) -> tuple[str, str]:
    curve, (x, y) = fit.curve(modes), _middles(group).mean(axis=0).round(3).tolist()
    for mode in sorted(set(modes) - set(curve.mode.tolist())):
        note("mode-missing", f"{group[0].name}: the profile traps no mode {mode} in the band, so its curve has none.")
    return fit.profile.csv(depths), curve_csv(curve, x, y or None)


def _read(paths: Sequence[PathLike], wave: str | None, geometry: dict[str, Any]) -> list[Record]:
    if wave != "love":
        return read_records(paths, **geometry)
    records = read_records(paths, **{"motion": "horizontal"} | geometry)
    return [records[0]._replace(gather=gather) for gather in on_a_line([record.gather for record in records], wave)]


def fit_files(
    paths: Sequence[PathLike],
    start: PathLike | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
) -> Results:
    """Read shot records and fit them. `options` are those of `read_gathers`, `fit_records` and the command."""
    started, title, saved_section = time.perf_counter(), title_of(paths), None
    geometry, of_files, of_curve, of_records = distribute(options or {}, Geometry, FitFiles, FitCurve, FitRecords)
    how, modes, settings = FitFiles(**of_files), FitCurve(**of_curve).modes, FitRecords(**of_records)
    with findings_for_results() as findings:
        records = _read(paths, settings.wave, geometry)
        with noticing() as of_start:
            model = None if start is None else read_model(start)
        if how.transverse:
            records += _read(how.transverse, "love", geometry)
        used = [record._replace(gather=chosen(record.gather, settings.limits)) for record in records]
        read, spreads = records_read(used), [record.gather for record in used]
        rolled = np.ptp(along_line(_middles(spreads))) > _ROLLED * _length(spreads)
        with saying_read(read):
            shots = shots_of([record.gather.with_findings(of_start) for record in records], settings)
            groups = stretches_of(shots) if how.section or (rolled and how.section is None) else [shots]
            if how.section and len(groups) < 2:
                raise InputError("a section needs receivers at two or more places, and these shots share one spread.")
            fitted = fit_each(groups, model, settings, progress)
        fits, groups = [fit for fit, _ in fitted], [group for _, group in fitted]
        profiles, found = (
            [fit.profile for fit in fits],
            [_tables(*pair, modes, how.average_depths) for pair in fitted],
        )
        if len(fits) == 1:
            tables = dict(zip(("profile.csv", "curve.csv"), found[0], strict=True))
        else:
            x = along_line(np.array([_middles(group).mean(axis=0) for group in groups]))
            section = join_profiles(x, profiles)
            tables = section_tables(section, x, profiles)
            tables |= {f"positions/curve-{n:03}.csv": curve for n, (_, curve) in enumerate(found, 1)}
            saved_section = SavedSection.of(section, x, profiles)
        saved_fits = [SavedFit.of(fit) for fit in fits]
    named = {"files": list(map(str, paths)), "start": start and str(start), **geometry, "modes": modes}
    saved = FitResults(
        title=title,
        settings=named | how.model_dump() | settings.model_dump(),
        **with_notes(findings),
        read=read,
        profiles=[SavedProfile.of_fit(fit, how.average_depths) for fit in fits],
        fits=saved_fits,
        section=saved_section,
        timings=Timings(total=time.perf_counter() - started),
    )
    return Results.of(saved, tables)
