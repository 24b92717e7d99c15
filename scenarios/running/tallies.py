"""A run's cases as the rows of scores.csv, and each method's record over all of them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.files import csv_text
from ...results.cases import MethodOutcome, Outcome
from ...results.judgements import MethodSummary
from ...results.metrics import LOWER_BOUND_IF, OF_PICKS
from ...results.points import shown
from ..schema.loading import Study
from ..scoring.table import too_few_picks


def _method_rows(method: MethodOutcome, least_coverage: float) -> Iterator[list[object]]:
    yield ["failed", None, int(bool(method.failure)), method.failure]
    thin = too_few_picks(method, least_coverage)
    true = {metric for metric, _, value in method.scores if value > 0}
    for metric, mode, value in method.scores:
        note = ""
        if math.isnan(value):
            note = method.failure or "nothing to score in the band"
        elif metric in OF_PICKS and mode in thin:
            note = f"not counted: the picks cover less than {least_coverage:g} of the band"
        elif LOWER_BOUND_IF.get(metric) in true:
            note = "at least: the inversion's layers end first"
        yield [metric, mode, value, note]


def scores_csv(study: Study, outcomes: Sequence[Outcome]) -> str:
    def rows() -> Iterator[list[object]]:
        for case, outcome in enumerate(outcomes):
            point, trial = study.points[case // study.scenario.trials], case % study.scenario.trials
            values = [v if type(v) in (int, float) else shown(v) for v in point.values.values()]
            for method in outcome.methods:
                for row in _method_rows(method, point.scenario.score.least_coverage):
                    yield [case, *values, trial, method.label, *row]

    return csv_text(["case", *study.points[0].values, "trial", "method", "metric", "mode", "value", "note"], rows(), 6)


def _median(seconds: Sequence[float | None]) -> float | None:
    known = [value for value in seconds if value is not None]
    return float(np.median(known)) if known else None


def method_summaries(study: Study, outcomes: Sequence[Outcome]) -> list[MethodSummary]:
    runs: dict[str, list[MethodOutcome]] = {}
    labels = {label for point in study.points for label in point.scenario.labels}
    for outcome in outcomes:
        for method in outcome.methods:
            if method.label in labels:  # the rest are the same runs, scored over other bands
                runs.setdefault(method.label, []).append(method)
    names = {entry.title: entry.name for point in study.points[:1000] for entry in point.scenario.method}
    names |= {entry.label: "joint" for point in study.points[:1000] for entry in point.scenario.joint}
    return [
        MethodSummary(
            label=label,
            name=names.get(label, "theory"),
            cases=len(parts),
            bands=sorted({part.band for part in parts})[:50],
            failed=sum(bool(part.failure) for part in parts),
            failures=Counter(part.failure for part in parts if part.failure).most_common(3),
            notes=Counter(note for part in parts for note in part.notes).most_common(3),
            seconds=_median([part.seconds for part in parts]),
            inversion_seconds=_median([part.inversion_seconds for part in parts]),
        )
        for label, parts in runs.items()
    ]
