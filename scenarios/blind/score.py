"""Scoring programs' answers to a blind set, as a run scores its methods."""

import os
import time
from collections.abc import Sequence
from pathlib import Path

from ...core.errors import InputError
from ...core.files import PathLike
from ...core.findings import Finding, holding
from ...core.progress import Progress, silent
from ...core.text import TextOptions
from ...records import Gather, read_gathers
from ...results import Results
from ...results.base import with_notes
from ...results.cases import Outcome
from ..running.exhibits import ground_exhibits
from ..running.jobs import drawn_points
from ..running.judging import Case, Judge
from ..running.tallies import results_of
from ..scoring.table import Finished, Scores
from .answers import Answers, evened, judged
from .truth import INDEX, RECORDS, TRUTH, CaseTruth, SetIndex


def _programs(folders: Sequence[PathLike], cases: Sequence[str], encoding: str | None = None) -> list[Answers]:
    programs = [Answers(folder, cases, encoding) for folder in folders]
    if not programs:
        raise InputError("there are no answers to score. Name one or more folders of them.")
    labels = [program.label for program in programs]
    for label in [label for label in labels if labels.count(label) > 1][:1]:
        raise InputError(f"two folders of answers are called '{label}', which is to be the method's name. Rename one.")
    return programs


def _record_to_draw(path: Path) -> list[Gather]:
    """The records may have been given away, and no score needs them."""
    with holding():
        return read_gathers(path)[:1] if path.is_file() else []


def _strays(program: Answers, example: str) -> list[Finding]:
    if not program.strays:
        return []
    more = f" and {len(program.strays) - 1:,} more" * (len(program.strays) > 1)
    found = f"not scored, since no case is called so: {program.strays[0]}{more}"
    return [Finding("answer-unmatched", "note", f"{program.label}: {found}. Name them like {example}.curve.csv.")]


def scored_files(folder: Path, answers: Sequence[Path]) -> list[Path]:
    """The files that decide the scores: the set's index and the answers."""
    index = SetIndex.read(folder)
    return [folder / TRUTH / INDEX, *(path for program in _programs(answers, index.cases) for path in program.files)]


def score_answers(
    folder: PathLike,
    answers: PathLike | Sequence[PathLike],
    progress: Progress = silent,
    *,
    encoding: str | None = None,
) -> Results:
    """Score folders of answers to the set that `export_set` wrote in `folder`. Each is a method, under its own name.

    The scenario's limits and claims are about its own methods, so they are left out. `encoding` names that of the
    answers' files.
    """
    started, root = time.perf_counter(), Path(folder)
    index = SetIndex.read(root)
    if missing := sum(not (root / TRUTH / f"{name}.json").is_file() for name in index.cases):
        raise InputError(f"{root} lacks the truth of {missing:,} cases. Run its export again, to finish it.")
    folders = [answers] if isinstance(answers, str | os.PathLike) else answers
    programs = _programs(folders, index.cases, TextOptions(encoding=encoding).encoding)
    study, outcomes = index.study(), []
    drawn = drawn_points(study)
    for number, name in enumerate(index.cases):
        (point, trial), begun = divmod(number, study.scenario.trials), time.perf_counter()
        case = Case(study.points[point].scenario, trial, trial == 0 and point in drawn)
        judge, detail = Judge(case, CaseTruth.read(root, name).synthetic(), [], progress), None
        methods = [one for program in programs for one in judged(judge, program, name, index.points[point].modes)]
        if case.drawn:
            shown = _record_to_draw(root / RECORDS / f"{name}.{index.extension}") if judge.synthetic.gathers else []
            detail = ground_exhibits(case.scenario, judge.synthetic, shown, judge.whole_line.truth, progress)
        strays = [] if number else [finding for program in programs for finding in _strays(program, name)]
        seconds = time.perf_counter() - begun
        outcomes.append(Outcome(methods=methods, detail=detail, seconds=seconds, **with_notes(strays)))
        progress("Cases", (number + 1) / len(index.cases))
    labels = [program.label for program in programs]
    even = {label: iter(evened([m for one in outcomes for m in one.methods if m.label == label])) for label in labels}
    outcomes = [
        one.model_copy(update={"methods": [next(even[m.label]) if m.label in even else m for m in one.methods]})
        for one in outcomes
    ]
    scores = Scores(study, [Finished(outcome=outcome, picks={}, lasting=True) for outcome in outcomes])
    unused: dict[str, object] = {key: [] for key in ("method", "joint", "expect", "claim")} | {"inversion": None}
    named = {"set": str(root), "answers": [str(program.folder) for program in programs]}
    return results_of(scores, index.settings | unused | named, dict.fromkeys(labels, "answers"), started, 0)
