"""A line of shot records to a 2-D section."""

import hashlib
import io
import shutil
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.arrays import Floats
from ..core.cluster import connect
from ..core.errors import InputError, MeasurementError
from ..core.files import PathLike, write_files
from ..core.findings import Finding, Findings, doubts_in, holding, noticing
from ..core.progress import Progress, silent
from ..core.settings import ChannelList, Number, distribute
from ..inversion.section.options import SectionOptions
from ..methods.options import SomeLimits
from ..methods.shots import chosen
from ..modeling import LayeredModel, read_model
from ..modeling.ground.layers import require_model
from ..records import Gather
from ..records.formats.gather_files import as_gathers, read_records
from ..records.formats.geometry import Geometry
from ..records.gather import findings_of
from ..results import FwiResults, Results
from ..results.base import with_notes
from ..results.commands import Timings
from .line_inputs import line_of
from .naming import title_of
from .record_fit import fit_records
from .sections import inverted_tables
from .summaries import findings_for_results, records_read, saying_read

if TYPE_CHECKING:
    from ..inversion import SectionFit
    from ..inversion.section.starting import Start

_NEAR_TRACES = 12  # at least, of each shot that the start is fitted to


class FwiRecords(SectionOptions, SomeLimits):
    channels: ChannelList | None = None
    """The channels to use, numbered from 1, such as "1-12,15"."""
    tmin: Number | None = None
    """Start of the time window, s."""
    tmax: Number | None = None
    """End of the time window, s."""


def _relevant(findings: Iterable[Finding]) -> Findings:
    """The real surface is modelled, so no distance is taken along the ground."""
    return tuple(finding for finding in findings if finding.code != "along-the-ground")


def _near_side(gather: Gather) -> Gather:
    """The nearer half of the traces, on the longer side of the source."""
    along = gather.x - (gather.source_x or 0.0)
    side = np.flatnonzero(along > 0 if np.sum(along > 0) >= np.sum(along < 0) else along < 0)
    nearest = side[np.argsort(np.abs(along[side]))][: max(gather.x.size // 2, _NEAR_TRACES)]
    return gather.select(np.sort(nearest))


def _start(shots: Sequence[Gather], given: LayeredModel | None, settings: FwiRecords) -> "Start":
    """A 1-D fit of three shots along the line. Its findings are of no account, since it is only a start."""
    from ..inversion.section.starting import Start

    options = settings.model_dump(include={"load", "fmin", "fmax"})
    errors = []
    for shares in ((0.1, 0.5, 0.9), (0.0, 0.3, 0.7, 1.0)):
        some = np.unique(np.round(np.array(shares) * (len(shots) - 1)).astype(int))
        try:
            with holding():
                fit = fit_records([replace(_near_side(shots[n]), component="z") for n in some], given, **options)
        except MeasurementError as error:
            errors.append(error)
        else:
            shift = float(np.median([shot.source_shift for shot in fit.shots]))
            return Start(fit.profile.model, fit.reference_frequency, fit.band, shift)
    raise MeasurementError(f"no starting profile was found: {errors[0]}")


def _keeper(
    folder: Path | None, shots: Sequence[Gather], decided_by: object
) -> Callable[[str, Callable[[], Floats]], Floats]:
    """It keeps each step's result in `folder`, under a digest of all that decides it."""
    digest = hashlib.sha256(repr((version("groundroll"), decided_by)).encode())
    for shot in shots:
        for values in (shot.data, shot.x, shot.elevation, shot.source_x, shot.source_elevation, shot.dt, shot.t0):
            digest.update(np.array(values, dtype=float).tobytes())

    def keep(name: str, step: Callable[[], Floats]) -> Floats:
        if folder is None:
            return step()
        path = folder / f"{hashlib.sha256(digest.digest() + name.encode()).hexdigest()[:24]}.npy"
        with suppress(OSError, ValueError, EOFError):
            return np.asarray(np.load(path))
        found = step()
        content = io.BytesIO()
        np.save(content, found)
        write_files({path: content.getvalue()})
        return found

    return keep


@contextmanager
def _pool(jobs: int, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        with ThreadPoolExecutor(jobs) as pool:
            yield pool
        return
    with connect(scheduler) as client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # each step has new matrices, which must be sent
        if not client.nthreads():
            raise InputError(f"the Dask cluster at {scheduler} has no workers. Start some, and run this again.")
        yield client.get_executor(pure=False)


def invert_shots(
    gathers: Sequence[Gather],
    start: LayeredModel | None,
    settings: FwiRecords,
    progress: Progress,
    jobs: int | None = None,
    scheduler: str | None = None,
    steps: PathLike | None = None,
) -> "SectionFit":
    import numba  # these are slow to import, and every command loads the registry

    from ..inversion.section.inverter import Workers, invert_line

    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}. Give 1 or more.")
    count = jobs or numba.get_num_threads()
    folder = None if steps is None else Path(steps)
    inherited = (*findings_of(gathers), *(start.findings if start else ()))
    with noticing(inherited) as findings:
        shots = line_of(gathers, settings.limits)
        layers = start and np.array([start.thickness, start.vp, start.vs, start.density, start.damping]).tolist()
        with _pool(count, scheduler) as pool:
            workers = Workers(pool, count, _keeper(folder, shots, (settings.model_dump(), layers)))
            fit = invert_line(shots, partial(_start, given=start, settings=settings), settings, workers, progress)
    section = replace(fit.section, doubtful=fit.section.doubtful | bool(doubts_in(inherited)))
    return replace(fit, section=section, findings=_relevant(findings))


def fwi(
    gathers: Iterable[Gather],
    start: LayeredModel | None = None,
    progress: Progress = silent,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> "SectionFit":
    """Find the 2-D ground whose response best matches a line of shots, by full-waveform inversion.

    The records are of vertical geophones under vertical blows. `start` is tried beside the 1-D starts that it finds
    itself. The frequencies run on `jobs` threads, or on the Dask cluster at `scheduler`. `options` are those of
    `FwiRecords`. ObsPy streams may stand in place of gathers, as for `fit_records`.
    """
    records, options = as_gathers(gathers, "fwi", options)
    if start is not None:
        require_model(start, "start")
    return invert_shots(records, start, FwiRecords(**options), progress, jobs, scheduler)


def fwi_files(
    paths: Sequence[PathLike],
    start: PathLike | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Progress = silent,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: PathLike | None = None,
) -> Results:
    """Read a line of shots and invert it. `options` are those of `read_gathers` and `fwi`.

    Finished steps are kept within the folder `out` until the end, so that a run which is killed can resume.
    """
    started = time.perf_counter()
    geometry, of_records = distribute(options or {}, Geometry, FwiRecords)
    settings = FwiRecords(**of_records)
    steps = None if out is None else Path(out) / ".fwi-steps"
    with findings_for_results() as findings:
        records = read_records(paths, **geometry)
        of_tables = {key: geometry.get(key) for key in ("encoding", "columns")}
        model = None if start is None else read_model(start, **of_tables)
        read = records_read([record._replace(gather=chosen(record.gather, settings.limits)) for record in records])
        with saying_read(read):
            fit = invert_shots([record.gather for record in records], model, settings, progress, jobs, scheduler, steps)
    if steps:
        shutil.rmtree(steps, ignore_errors=True)
    saved = FwiResults(
        title=title_of(paths),
        settings={"files": list(map(str, paths)), "start": start and str(start), **geometry} | settings.model_dump(),
        **with_notes(_relevant(findings)),
        read=read,
        **FwiResults.fields_of(fit),
        timings=Timings(total=time.perf_counter() - started),
    )
    return Results.of(saved, inverted_tables(fit))
