"""Running a scenario: its cases, kept as they finish, and their scores."""

import time
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError, concerning
from ...core.files import PathLike
from ...core.findings import Finding, note
from ...core.progress import Progress, silent
from ...methods.contract import Product
from ...results import Results
from ...results.base import with_notes
from ...results.metrics import OF_PICKS
from ..schema.loading import Study, load_scenario
from ..scoring.table import Finished, Scores
from .case import run_case
from .identity import code_is_current
from .jobs import Crew, jobs_of
from .schedule import Job
from .store import Store
from .tallies import results_of


def _check_suited(study: Study) -> None:
    """Methods that give curves are compared side by side, so one that does not suit is a failed row that says why.
    Any other method that suits no point of the sweep is a mistake in the scenario."""
    reasons: dict[str, list[str]] = {}
    for point in study.points:
        for entry in point.scenario.method:
            if entry.method.gives is not Product.CURVE:
                reasons.setdefault(entry.title, []).append(point.scenario.unsuited(entry))
    for at_each_point in reasons.values():
        if all(at_each_point):
            raise InputError(at_each_point[0])


def _repeats(study: Study) -> list[Job]:
    """One noise-free trial can settle a claim. But a plug-in may draw random numbers, which only a second shows."""
    if not study.scenario.claim or study.scenario.trials > 1:
        return []
    may_vary = any(point.scenario.plugins and not point.scenario.has_random_records for point in study.points)
    return jobs_of(study, [1]) if may_vary else []


def _store(keep: PathLike | None, jobs: Sequence[Job]) -> Store:
    """Nothing is kept unless the files on disk are known to be the code that runs."""
    if keep is None:
        return Store(None)
    unknown = [name for job in jobs for name, found in job.inputs.items() if found is None]
    if unknown or not code_is_current():
        reason = f"no unchanged file holds {unknown[0]}" if unknown else "groundroll changed after it was imported"
        note("cases-not-kept", f"No case is kept or reused, since {reason}.")
        return Store(None)
    return Store(Path(keep))


def _compute(
    jobs: Sequence[Job], store: Store, crew: Crew, with_picks: bool, progress: Progress
) -> tuple[list[Finished], set[str]]:
    """Every job's case, and the keys of those that were already kept. Picks are large, so most runs drop them."""
    unique = {job.key: job for job in jobs}
    cases: dict[str, Finished] = {}

    def hold(key: str, case: Finished) -> None:
        cases[key] = case if with_picks else case.model_copy(update={"picks": {}})

    def finished(job: Job, case: Finished, findings: list[Finding]) -> None:
        outcome = case.outcome.model_copy(update=with_notes(findings))
        hold(job.key, store.put(job.key, case.model_copy(update={"outcome": outcome})))
        progress("Cases", len(cases) / len(unique))

    for key in unique:
        if found := store.get(key):
            hold(key, found)
    reused = set(cases)
    if missing := [job for key, job in unique.items() if key not in cases]:
        progress("Cases", len(cases) / len(unique))
        crew.see_through(missing, run_case, finished, progress)
    return [cases[job.key] for job in jobs], reused


def _names_by_label(study: Study) -> dict[str, str]:
    scenarios = [point.scenario for point in study.points]
    names = dict.fromkeys((label for scenario in scenarios for label in scenario.labels), "theory")
    names |= {entry.title: entry.name for scenario in scenarios for entry in scenario.method}
    names |= {entry.label: "joint" for scenario in scenarios for entry in scenario.joint}
    return names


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
    if not isinstance(study, Study):
        study = load_scenario(study)
    started = time.perf_counter()
    scenario = study.scenario
    has_plugins = any(point.scenario.plugins for point in study.points)
    crew = Crew.of(study, jobs, scheduler, wait, apart=isolate and has_plugins)
    with_picks = any((claim.a.metric or claim.metric) in OF_PICKS for claim in scenario.claim)
    with concerning(study.origin):
        _check_suited(study)
        main = jobs_of(study, range(scenario.trials))
        cases, reused = _compute(main + _repeats(study), _store(keep, main), crew, with_picks, progress)
        control = None
        if scenario.controls and scenario.claim:
            scrambled = study.scrambled()
            jobs_of_control = jobs_of(scrambled, range(scenario.trials))
            store = _store(keep, jobs_of_control)
            control = Scores(scrambled, _compute(jobs_of_control, store, crew, with_picks, progress)[0])
    scores = Scores(study, cases[: len(main)], cases[len(main) :])
    reused &= {job.key for job in main}
    return results_of(scores, scenario.model_dump(), _names_by_label(study), started, len(reused), control)
