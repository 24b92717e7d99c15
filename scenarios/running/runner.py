"""Running a scenario: its cases, kept as they finish, and their scores."""

import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import numba
import numpy as np

from ...core.errors import GroundrollError, InputError, concerning, warn
from ...core.files import PathLike, csv_text
from ...core.progress import Progress, silent
from ...results import Results, RunResults
from ...results.cases import DrawnCase, MethodOutcome, Outcome
from ...results.commands import Timings
from ...results.judgements import MethodSummary
from ...results.points import describe, shown
from ..schema.loading import Study, load_scenario
from ..scoring.verdicts import Scores, check_expect, judge_claim
from ..synthesis import is_random, uses_greens
from .case import Case
from .schedule import Job, work_through
from .store import Store, digest, fingerprint
from .workers import workers

_RECORD_TABLES = {"model", "source", "receivers", "solver"}
_CASE_TABLES = _RECORD_TABLES | {"seed", "noise", "method", "curve", "inversion", "score"}
_RESTARTS = 3


def _jobs(study: Study) -> list[Job]:
    count, jobs = len(study.points), []
    drawn = set(np.linspace(0, count - 1, min(count, study.scenario.report.points)).round().astype(int).tolist())
    for n, point in enumerate(study.points):
        scenario = point.scenario
        records, whole = fingerprint(scenario, _RECORD_TABLES), fingerprint(scenario, _CASE_TABLES)
        random, by_greens = is_random(scenario), uses_greens(scenario)
        for trial in range(scenario.trials):
            case = Case(scenario, trial, trial == 0 and n in drawn)
            greens = digest(records, scenario.model.random and trial) if by_greens else None
            key = digest(whole, trial, case.drawn and scenario.report.model_dump())
            jobs.append(Job(case, key, digest(records, bool(scenario.method), random and trial), greens))
    return jobs


def _compute(
    jobs: Sequence[Job], store: Store, count: int, scheduler: str | None, progress: Progress
) -> tuple[list[Outcome], int]:
    unique = {job.key: job for job in jobs}
    outcomes = {key: found for key in unique if (found := store.get(key)) is not None}
    reused = len(outcomes)

    def finished(job: Job, outcome: Outcome) -> None:
        outcomes[job.key] = store.put(job.key, outcome)
        progress("Cases", len(outcomes) / len(unique))

    for attempt in range(_RESTARTS + 1):
        if not (missing := [job for key, job in unique.items() if key not in outcomes]):
            break
        progress("Cases", len(outcomes) / len(unique))
        try:
            with workers(min(count, len(missing)), scheduler) as (executor, slots):
                alone = slots == 1 and not scheduler
                threads = numba.get_num_threads() if alone else 1
                work_through(missing, executor, slots, threads, progress if alone else silent, finished)
        except BrokenProcessPool:
            if attempt == _RESTARTS:
                raise GroundrollError(
                    f"worker processes died {_RESTARTS + 1} times, perhaps for lack of memory. Finished cases are "
                    f"kept: "
                    "run again with fewer --jobs. From a script, call this under `if __name__ == '__main__':`."
                ) from None
            warn("A worker process died. Its unfinished cases were started again.")
    return [outcomes[job.key] for job in jobs], reused


def _score_rows(study: Study, outcomes: Sequence[Outcome]) -> Iterator[list[object]]:
    for case, outcome in enumerate(outcomes):
        point, trial = divmod(case, study.scenario.trials)
        values = [v if type(v) in (int, float) else shown(v) for v in study.points[point].values.values()]
        for method in outcome.methods:
            head = [case, *values, trial, method.label]
            yield [*head, "failed", None, int(bool(method.failure)), method.failure]
            for metric, mode, value in method.scores:
                note = (method.failure or "nothing to score in the band") if math.isnan(value) else ""
                yield [*head, metric, mode, value, note]


def _typical(seconds: Sequence[float | None]) -> float | None:
    known = [value for value in seconds if value is not None]
    return float(np.median(known)) if known else None


def _by_method(study: Study, outcomes: Sequence[Outcome]) -> list[MethodSummary]:
    runs: dict[str, list[MethodOutcome]] = {}
    for outcome in outcomes:
        for method in outcome.methods:
            runs.setdefault(method.label, []).append(method)
    names = {entry.title: entry.name for point in study.points[:1000] for entry in point.scenario.method}
    return [
        MethodSummary(
            label=label,
            name=names.get(label, "theory"),
            cases=len(parts),
            bands=sorted({part.band for part in parts})[:50],
            failed=sum(bool(part.failure) for part in parts),
            failures=Counter(part.failure for part in parts if part.failure).most_common(3),
            notes=Counter(note for part in parts for note in part.notes).most_common(3),
            seconds=_typical([part.seconds for part in parts]),
            inversion_seconds=_typical([part.inversion_seconds for part in parts]),
        )
        for label, parts in runs.items()
    ]


def _drawn(study: Study, outcomes: Sequence[Outcome]) -> Iterator[DrawnCase]:
    for case, outcome in enumerate(outcomes):
        if outcome.detail:
            point = case // study.scenario.trials
            yield DrawnCase(**dict(outcome), point=point, name=describe(study.points[point].values))


def run_scenario(
    study: Study | PathLike,
    keep: PathLike | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Run every case of a scenario, and judge its limits and claims.

    Each finished case is kept in the folder `keep`, and is not computed again. `jobs` is the number of local worker
    processes; None takes every core where there are cases enough. `scheduler` is a Dask scheduler's address.
    """
    study, started = study if isinstance(study, Study) else load_scenario(study), time.perf_counter()
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more.")
    count = jobs or (numba.get_num_threads() if study.case_count >= 4 else 1)
    with concerning(study.origin):
        outcomes, reused = _compute(
            _jobs(study), Store(None if keep is None else Path(keep)), count, scheduler, progress
        )
    scenario, scores = study.scenario, Scores(study, outcomes)
    noisy = (p.scenario for p in study.points)
    exact = not any(is_random(s) or s.curve or s.noise.multiplicative or np.isfinite(s.noise.snr_db) for s in noisy)
    header = ["case", *study.points[0].values, "trial", "method", "metric", "mode", "value", "note"]
    saved = RunResults(
        title=scenario.title or study.name,
        name=study.name,
        settings=scenario.model_dump(),
        cases=len(outcomes),
        points=[point.values for point in study.points],
        methods=_by_method(study, outcomes),
        summary=scores.summary(),
        expects=[check_expect(expect, scores) for expect in scenario.expect],
        claims=[judge_claim(claim, scores, exact) for claim in scenario.claim],
        notes=[note for note, _ in Counter(note for outcome in outcomes for note in outcome.notes).most_common(10)],
        drawn=list(_drawn(study, outcomes)),
        timings=Timings(
            total=time.perf_counter() - started,
            in_cases=sum(outcome.seconds for outcome in outcomes),
            cases_reused=reused,
        ),
    )
    return Results.of(saved, {"scores.csv": csv_text(header, _score_rows(study, outcomes), digits=6)})
