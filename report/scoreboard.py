"""The methods of each scenario, from the best down."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..results import RunResults
from ..results.judgements import ScoreSummary
from .tables import MISSING_NOTE, Table, number, score_cell

_COLUMNS = ("median_error", "coverage", "average_vs_error", "interval_score")


def _skill(rows: list[ScoreSummary]) -> float | None:
    """The mean over all cases, so that each failure costs its share."""
    count = sum(row.trials for row in rows)
    return sum((row.mean or 0) * row.trials for row in rows) / count if count else None


def _rows(saved: RunResults) -> Iterator[list[str]]:
    summaries: dict[tuple[str, str], list[ScoreSummary]] = defaultdict(list)
    for row in saved.summary:
        if not row.mode:
            summaries[row.method, row.metric].append(row)
    skills = {method.label: _skill(summaries[method.label, "curve_skill"]) for method in saved.methods}
    known = [skill for skill in skills.values() if skill is not None]
    for method in sorted(saved.methods, key=lambda m: (skills[m.label] is None, -(skills[m.label] or 0))):
        skill = skills[method.label]
        yield [
            method.label,
            "–" if skill is None else str(1 + sum(other > skill for other in known)),
            number(skill, "curve_skill"),
            *(score_cell(summaries[method.label, metric], metric, saved.choices.trials) for metric in _COLUMNS),
            f"{method.failed} of {method.cases}",
            "–" if method.seconds is None else f"{method.seconds:.2f}",
        ]


def scoreboard(runs: Mapping[str, RunResults]) -> Table:
    header = ["Method", "Rank", "Skill (%)", "Median error (%)", "Coverage (%)", "Average Vs error (%)"]
    header += ["Interval score (%)", "Failed", "Time (s)"]
    several = len(runs) > 1
    rows = [[name] * several + row for name, saved in runs.items() for row in _rows(saved)]
    note = (
        "Mode 0, ranked by the mean skill of all cases: it needs many picks, near the truth, with a true uncertainty. "
        f"The rest are medians over trials, then over the sweep. {MISSING_NOTE}. Time is for measuring one case."
    )
    return Table("Scoreboard", ["Scenario"] * several + header, rows, note, 1 + several)
