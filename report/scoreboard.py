"""The methods of each scenario, from the best down."""

from collections import Counter, defaultdict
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
    bands = Counter(tuple(method.bands) for method in saved.methods if skills[method.label] is not None)
    usual = max(bands, key=lambda some: (bands[some], sum(high - low for low, high in some)), default=())
    ranked = {
        m.label: skill for m in saved.methods if (skill := skills[m.label]) is not None and tuple(m.bands) == usual
    }
    for method in sorted(saved.methods, key=lambda m: (m.label not in ranked, -(skills[m.label] or 0))):
        skill = skills[method.label]
        unranked = "–" if skill is None else "other band"
        yield [
            method.label,
            str(1 + sum(other > (skill or 0) for other in ranked.values())) if method.label in ranked else unranked,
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
