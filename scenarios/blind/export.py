"""Writing a blind set, a case at a time."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...core.errors import InputError, concerning, warn
from ...core.files import PathLike, check_writable, write_files
from ...core.progress import Progress, silent
from ...modeling.ground.model_files import model_csv
from ...records import Curve, curve_csv
from ...records.curve import require_choice
from ...records.formats.gather_files import gather_writer
from ..faults import with_noise
from ..running.identity import CODE
from ..running.jobs import Crew, jobs_of
from ..running.judging import Case
from ..running.schedule import Job
from ..schema.loading import Study, load_scenario
from ..scoring.sites import Site
from ..synthesis import Synthetic, theoretical_curve
from .brief import brief
from .truth import INDEX, RECORDS, TRUTH, CaseTruth, SetIndex, as_json

FORMATS = ("npz", "sgy", "su", "csv")
_MOST_NOTES = 10


def _names(study: Study) -> list[str]:
    """Numbers in a random order, so that the same names stand in every set of a size, and tell nothing."""
    count = study.case_count
    order = study.scenario.random_stream(0, "names of the cases").permutation(count)
    return [f"case-{n + 1:0{max(len(str(count)), 4)}}" for n in order.tolist()]


def _paths(folder: Path, case: str, extension: str) -> tuple[Path, Path, Path]:
    return folder / TRUTH / f"{case}.json", folder / TRUTH / f"{case}.csv", folder / RECORDS / f"{case}.{extension}"


def _contents(extension: str, case: Case, synthetic: Synthetic, _: Progress) -> tuple[bytes, bytes, bytes]:
    """For `_paths`."""
    scenario = case.scenario
    model = Site.under(scenario, synthetic.ground, synthetic.gathers).truth.model
    if scenario.method:
        record = gather_writer(f"case.{extension}")(*with_noise(scenario, case.trial, synthetic.gathers))
    else:
        curve = Curve.join(theoretical_curve(scenario, case.trial, model, entry) for entry in scenario.curve)
        points = list(zip(curve.wave, curve.kind, curve.mode, curve.frequency, strict=True))
        record = curve_csv(curve.select([points.index(point) for point in dict.fromkeys(points)])).encode()
    return as_json(CaseTruth.of(synthetic)), model_csv(model).encode(), record


def _extension(study: Study, format: str | None) -> str:
    has_records = {bool(point.scenario.method) for point in study.points}
    extension = (format or ("npz" if True in has_records else "csv")).lower()
    require_choice(extension, "format", FORMATS)
    if len(has_records) > 1 or (has_records == {False} and extension != "csv"):
        raise InputError(
            "theoretical curves are exported as CSV, and in a set of their own. Leave out --format, or the records."
        )
    return extension


def _is_begun(folder: Path, index: SetIndex) -> bool:
    """Whether the folder holds part of this set. Anything else there is refused, and never replaced."""
    if (folder / TRUTH / INDEX).exists():
        before = SetIndex.read(folder)
        if (before.points, before.cases, before.extension) != (index.points, index.cases, index.extension):
            raise InputError(f"{folder} holds a set with other settings. Choose another --out, or delete that one.")
        if before.code != index.code:
            warn(f"{folder} was begun with another version of groundroll or of a library. Its cases are kept.")
        return True
    for path in [path for part in (RECORDS, TRUTH) for path in (folder / part).glob("[!.]*")][:1]:
        raise InputError(f"{path} is no part of a blind set. Choose another --out.")
    return False


def export_set(
    study: Study | PathLike,
    folder: PathLike,
    format: str | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
    wait: float = 20.0,
) -> list[Path]:
    """Write every case's records to `folder`/records, and its ground to `folder`/truth. Returns the records' paths.

    `format` is "npz" (the default), "sgy", "su" or "csv". Cases that are there already are kept, so a second call
    finishes a first that was stopped. The other arguments are those of `run_scenario`.
    """
    study, root = study if isinstance(study, Study) else load_scenario(study), Path(folder)
    check_writable(root)
    crew, names, extension = Crew.of(study, jobs, scheduler, wait, False), _names(study), _extension(study, format)
    index, notes = SetIndex.of(study, extension, names, CODE), dict[str, None]()
    opening = {} if _is_begun(root, index) else {root / TRUTH / INDEX: as_json(index)}
    opening[root / RECORDS / "README.md"] = brief(study, extension).encode()
    for path in [path for part in (RECORDS, TRUTH) for path in (root / part).glob(".*.tmp")]:
        if re.fullmatch(r"\.[0-9a-f]{32}\.tmp", path.name):  # from a write that was killed
            path.unlink()
    with concerning(study.origin):
        every = [
            replace(job, key=name)
            for job, name in zip(jobs_of(study, range(study.scenario.trials)), names, strict=True)
        ]
        missing = [job for job in every if not all(path.is_file() for path in _paths(root, job.key, extension))]
        left = len(missing)

        def finished(job: Job, contents: tuple[bytes, ...], said: list[str]) -> None:
            nonlocal left
            # The set is opened with its first case, so that a survey which the format cannot hold leaves nothing.
            write_files(opening | dict(zip(_paths(root, job.key, extension), contents, strict=True)))
            opening.clear()
            notes.update(dict.fromkeys(said if len(notes) < _MOST_NOTES else ()))
            left -= 1
            progress("Cases", 1 - left / len(every))

        # In the order of their names, or the files' times would tell the order of the sweep.
        crew.see_through(sorted(missing, key=lambda job: job.key), partial(_contents, extension), finished, progress)
    write_files(opening)
    for note in notes:
        warn(note)
    return sorted(_paths(root, name, extension)[-1] for name in names)
