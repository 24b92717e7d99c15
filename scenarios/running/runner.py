"""Running a scenario: its cases, kept as they finish, and their scores."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np

from ...core.errors import GroundrollError, InputError, concerning, warn
from ...core.files import PathLike
from ...core.progress import Progress, silent
from ...results import Results, RunResults
from ...results.cases import DrawnCase, Outcome
from ...results.commands import Timings
from ...results.metrics import OF_PICKS
from ...results.points import in_words
from ..schema.fit import is_built_in
from ..schema.loading import Study, load_scenario
from ..scoring.limits import check_expect
from ..scoring.table import Finished, Scores
from ..scoring.verdicts import judge_claim
from ..synthesis import check_records_fit, uses_greens
from .identity import code_is_current, inputs_of, model_inputs
from .judging import Case
from .schedule import Job, work_through
from .store import Store, digest, fingerprint
from .tallies import method_summaries, scores_csv
from .warming import compiling_ahead
from .workers import workers

_RECORD_TABLES = {"seed", "series", "model", "source", "receivers", "solver"}
_CASE_TABLES = _RECORD_TABLES | {"noise", "instruments", "method", "curve", "joint", "inversion", "score"}
_RESTARTS = 3


class _Spread(NamedTuple):
    """How the work is spread."""

    jobs: int
    scheduler: str | None
    wait: float
    apart: bool  # whether even one worker is a process of its own


def _jobs(study: Study, trials: Sequence[int]) -> list[Job]:
    count, jobs = len(study.points), []
    drawn = set(np.linspace(0, count - 1, min(count, study.scenario.report.points)).round().astype(int).tolist())
    for n, point in enumerate(study.points):
        scenario, inputs = point.scenario, inputs_of(point.scenario)
        records = fingerprint(scenario, _RECORD_TABLES, model_inputs(scenario))
        whole, by_greens = fingerprint(scenario, _CASE_TABLES, inputs), uses_greens(scenario)
        for trial in trials:
            case = Case(scenario, trial, trial == 0 and n in drawn)
            greens = digest(records, scenario.has_random_paths and trial) if by_greens else None
            key = digest(whole, trial, case.drawn and scenario.report.model_dump())
            shared = digest(records, bool(scenario.method), scenario.has_random_waves and trial)
            jobs.append(Job(case, key, shared, greens, inputs))
    return jobs


def _repeats(study: Study) -> list[Job]:
    """One noise-free trial can settle a claim. But a plug-in may draw random numbers, which only a second shows."""
    scenarios = [point.scenario for point in study.points]
    doubt = any(not is_built_in(entry.name) and not s.has_random_records for s in scenarios for entry in s.method)
    return _jobs(study, [1]) if doubt and study.scenario.claim and study.scenario.trials == 1 else []


def _store(keep: PathLike | None, jobs: Sequence[Job]) -> Store:
    """Nothing is kept unless the files on disk are known to be the code that runs."""
    if keep is None:
        return Store(None)
    unknown = [name for job in jobs for name, found in job.inputs.items() if found is None]
    if unknown or not code_is_current():
        reason = f"no unchanged file holds {unknown[0]}" if unknown else "groundroll changed after it was imported"
        warn(f"No case is kept or reused, since {reason}.")
        return Store(None)
    return Store(Path(keep))


def _compute(
    jobs: Sequence[Job], store: Store, spread: _Spread, with_picks: bool, progress: Progress
) -> tuple[list[Finished], set[str]]:
    """Every job's case, and the keys of those that were already kept. Picks are large, so most runs drop them."""
    unique, cases = {job.key: job for job in jobs}, dict[str, Finished]()

    def hold(key: str, case: Finished) -> None:
        cases[key] = case if with_picks else case.model_copy(update={"picks": {}})

    def finished(job: Job, case: Finished) -> None:
        hold(job.key, store.put(job.key, case))
        progress("Cases", len(cases) / len(unique))

    for key in unique:
        if found := store.get(key):
            hold(key, found)
    reused = set(cases)
    for attempt in range(_RESTARTS + 1):
        if not (missing := [job for key, job in unique.items() if key not in cases]):
            break
        progress("Cases", len(cases) / len(unique))
        try:
            with workers(min(spread.jobs, len(missing)), spread.scheduler, spread.wait, spread.apart) as pool:
                alone = pool.slots == 1 and not spread.scheduler
                threads = numba.get_num_threads() if alone else 1
                with compiling_ahead(missing[0].case.scenario, threads):
                    work_through(missing, pool, threads, progress if alone and not spread.apart else silent, finished)
        except BrokenProcessPool:
            if attempt == _RESTARTS:
                raise GroundrollError(
                    f"worker processes died {_RESTARTS + 1} times: memory ran out, or a plug-in ended them. Finished "
                    "cases are kept: run again with fewer --jobs. From a script, call this under "
                    "`if __name__ == '__main__':`."
                ) from None
            warn("A worker process died. Its unfinished cases were started again.")
    return [cases[job.key] for job in jobs], reused


def _drawn(study: Study, outcomes: Sequence[Outcome]) -> Iterator[DrawnCase]:
    for case, outcome in enumerate(outcomes):
        if outcome.detail:
            point = case // study.scenario.trials
            yield DrawnCase(**dict(outcome), point=point, name=in_words(study.points[point].values))


def run_scenario(
    study: Study | PathLike,
    keep: PathLike | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
    wait: float = 20.0,
    isolate: bool = False,
) -> Results:
    """Run every case of a scenario, and judge its limits and claims.

    Each finished case is kept in the folder `keep`, and is not computed again. `jobs` is the number of local worker
    processes; None takes every core where there are cases enough. `scheduler` is a Dask scheduler's address, and
    `wait` is how long it may have no workers, s. With `isolate`, no plug-in runs in this process, which compiled
    code could end as if all were well.
    """
    study, started = study if isinstance(study, Study) else load_scenario(study), time.perf_counter()
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more.")
    if not wait >= 0:
        raise InputError(f"--wait is {wait:g}. Give 0 seconds or more.")
    apart = isolate and any(not is_built_in(entry.name) for point in study.points for entry in point.scenario.method)
    spread = _Spread(jobs or (numba.get_num_threads() if study.case_count >= 4 else 1), scheduler, wait, apart)
    scenario = study.scenario
    with_picks = any((claim.a.metric or claim.metric) in OF_PICKS for claim in scenario.claim)
    with concerning(study.origin):
        for point in () if scheduler else study.points:  # a cluster's workers know their own memory
            check_records_fit(point.scenario)
        main, repeats = _jobs(study, range(scenario.trials)), _repeats(study)
        cases, reused = _compute(main + repeats, _store(keep, main), spread, with_picks, progress)
    scores, outcomes = Scores(study, cases[: len(main)], cases[len(main) :]), [c.outcome for c in cases[: len(main)]]
    saved = RunResults(
        title=scenario.title or study.name,
        name=study.name,
        settings=scenario.model_dump(),
        cases=len(outcomes),
        points=[point.values for point in study.points],
        methods=method_summaries(study, outcomes),
        summary=scores.summary(),
        expects=[check_expect(expect, scores) for expect in scenario.expect],
        claims=[judge_claim(claim, scores) for claim in scenario.claim],
        notes=[note for note, _ in Counter(note for outcome in outcomes for note in outcome.notes).most_common(10)],
        drawn=list(_drawn(study, outcomes)),
        timings=Timings(
            total=time.perf_counter() - started,
            in_cases=sum(outcome.seconds for outcome in outcomes),
            cases_reused=len(reused & {job.key for job in main}),
        ),
    )
    return Results.of(saved, {"scores.csv": scores_csv(study, outcomes)})
