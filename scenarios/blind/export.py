"""Writing a blind set, a case at a time."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...core.errors import InputError, concerning
from ...core.files import PathLike
from ...core.findings import Finding, note, pass_on
from ...core.locks import locked
from ...core.outputs import write_reproducible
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
_MOST_FINDINGS = 10


def _names(study: Study) -> list[str]:
    """Numbers in a random order, so that the same names stand in every set of a size, and tell nothing."""
    count = study.case_count
    order = study.scenario.random_stream(0, "names of the cases").permutation(count)
    return [f"case-{n + 1:0{max(len(str(count)), 4)}}" for n in order.tolist()]


def _files_of(case: str, extension: str) -> tuple[str, str, str]:
    """The names of a case's whole ground, its model and its record, within the set's folder."""
    return f"{TRUTH}/{case}.json", f"{TRUTH}/{case}.csv", f"{RECORDS}/{case}.{extension}"


def _contents(extension: str, case: Case, synthetic: Synthetic, _: Progress) -> tuple[bytes, bytes, bytes]:
    """The contents of the files that `_files_of` names."""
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
            note(
                "other-version",
                f"{folder} was begun with another version of groundroll or of a library. Its cases are kept.",
            )
        return True
    for path in [path for part in (RECORDS, TRUTH) for path in (folder / part).glob("[!.]*")][:1]:
        raise InputError(f"{path} is no part of a blind set. Choose another --out.")
    return False


def _remove_unfinished(folder: Path) -> None:
    """A write that was killed leaves its temporary files."""
    for part in (RECORDS, TRUTH):
        for path in (folder / part).glob(".*.tmp"):
            if re.fullmatch(r"\.[0-9a-f]{32}\.tmp", path.name):
                path.unlink()


def _write_set(study: Study, folder: Path, index: SetIndex, crew: Crew, progress: Progress) -> None:
    # These are written with the first case, so that a survey which the format cannot hold leaves nothing.
    opening = {f"{RECORDS}/README.md": brief(study, index.extension).encode()}
    if not _is_begun(folder, index):
        opening[f"{TRUTH}/{INDEX}"] = as_json(index)
    _remove_unfinished(folder)
    findings: set[Finding] = set()
    with concerning(study.origin):
        jobs = jobs_of(study, range(study.scenario.trials))
        missing = [
            replace(job, key=case)
            for job, case in zip(jobs, index.cases, strict=True)
            if not all((folder / name).is_file() for name in _files_of(case, index.extension))
        ]
        left = len(missing)

        def finished(job: Job, contents: tuple[bytes, ...], found: list[Finding]) -> None:
            nonlocal left
            files = dict(zip(_files_of(job.key, index.extension), contents, strict=True))
            write_reproducible(folder, opening | files)
            opening.clear()
            if len(findings) < _MOST_FINDINGS:
                pass_on(finding for finding in found if finding not in findings)
                findings.update(found)
            left -= 1
            progress("Cases", 1 - left / len(jobs))

        missing.sort(key=lambda job: job.key)  # or the files' times would tell the order of the sweep
        crew.see_through(missing, partial(_contents, index.extension), finished, progress)
    write_reproducible(folder, opening)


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
    if not isinstance(study, Study):
        study = load_scenario(study)
    crew = Crew.of(study, jobs, scheduler, wait, False)
    index = SetIndex.of(study, _extension(study, format), _names(study), CODE)
    with locked(Path(folder)):
        _write_set(study, Path(folder), index, crew, progress)
    return sorted(Path(folder, _files_of(case, index.extension)[-1]) for case in index.cases)
