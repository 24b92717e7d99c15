"""The methods of each scenario, from the best down."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..results import RunResults
from ..results.judgements import ScoreSummary
from .style import COLOURS, Picture, picture, short
from .tables import MISSING_NOTE, Table, number, score_cell

_COLUMNS = ("median_error", "coverage", "average_vs_error", "interval_score")
_VERDICTS = {"holds": COLOURS[5], "does not hold": COLOURS[4], "inconclusive": "0.7", "not testable": "white"}
_MOST_BARS = 8  # methods of one scenario
_COLUMNS_OF_BARS = 4


def _skill(rows: list[ScoreSummary]) -> float | None:
    """The mean over all cases, so that each failure costs its share."""
    count = sum(row.trials for row in rows)
    return sum((row.mean or 0) * row.trials for row in rows) / count if count else None


def _summaries(saved: RunResults) -> dict[tuple[str, str], list[ScoreSummary]]:
    """Over the points of the sweep at which every method is run, if there are any."""
    summaries, run_at = defaultdict(list), defaultdict(set)
    for row in saved.summary:
        run_at[row.point].add(row.method)
    shared = {point for point, labels in run_at.items() if labels >= {method.label for method in saved.methods}}
    for row in saved.summary:
        if not row.mode and row.point in (shared or run_at):
            summaries[row.method, row.metric].append(row)
    return summaries


def _skills(saved: RunResults) -> tuple[dict[str, float | None], dict[str, float]]:
    """Of every method; and of those that are ranked, being scored over the usual band."""
    summaries = _summaries(saved)
    skills = {method.label: _skill(summaries[method.label, "curve_skill"]) for method in saved.methods}
    bands = Counter(tuple(method.bands) for method in saved.methods if skills[method.label] is not None)
    usual = max(bands, key=lambda some: (bands[some], sum(high - low for low, high in some)), default=())
    ranked = {
        m.label: skill for m in saved.methods if (skill := skills[m.label]) is not None and tuple(m.bands) == usual
    }
    return skills, ranked


def _rows(saved: RunResults) -> Iterator[list[str]]:
    summaries, (skills, ranked) = _summaries(saved), _skills(saved)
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
    header = ["Method", "Rank", "Mean skill (%)", "Median error (%)", "Coverage (%)", "Average Vs error (%)"]
    header += ["Interval score (%)", "Failed", "Time (s)"]
    several = len(runs) > 1
    rows = [[name] * several + row for name, saved in runs.items() for row in _rows(saved)]
    note = (
        "Mode 0, ranked by the mean skill of all cases: it needs many picks, near the truth, with a true uncertainty. "
        f"The rest are medians over trials, then over the sweep. {MISSING_NOTE}. Time is for measuring one case."
    )
    return Table("Scoreboard", ["Scenario"] * several + header, rows, note, 1 + several)


def _draw_verdicts(ax: Axes, runs: Mapping[str, RunResults]) -> None:
    left = dict.fromkeys(runs, 0)
    for verdict, colour in _VERDICTS.items():
        counts = [sum(claim.verdict == verdict for claim in run.claims) for run in runs.values()]
        bars = ax.barh(
            range(len(runs)), counts, 0.75, list(left.values()), color=colour, edgecolor="0.3", lw=0.5, label=verdict
        )
        ax.bar_label(bars, [str(count or "") for count in counts], label_type="center")
        left = {name: at + count for (name, at), count in zip(left.items(), counts, strict=True)}
    ax.set_yticks(range(len(runs)), [short(name, 30) for name in runs])
    ax.set(xlabel="Claims", ylim=(len(runs) - 0.5, -0.5), xlim=(0, max(left.values()) + 0.2))
    ax.locator_params(axis="x", integer=True)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _draw_skills(ax: Axes, name: str, skills: Mapping[str, float], places: int) -> None:
    best = sorted(skills, key=lambda method: -skills[method])[:_MOST_BARS]
    bars = ax.barh(range(len(best)), [100 * skills[method] for method in best], 0.75, color=COLOURS[0])
    ax.bar_label(bars, fmt="%.0f", padding=2, fontsize=8)
    ax.set_yticks(range(len(best)), [short(method, 24) for method in best], fontsize=8)
    ax.set(title=short(name, 26), xlabel="Skill (%)", xlim=(0, 115), xticks=[0, 50, 100], ylim=(places - 0.5, -0.5))


def scoreboard_figure(runs: Mapping[str, RunResults]) -> Picture | None:
    """The verdicts of each scenario that has claims, above the skills of each that measures curves."""
    judged = {name: run for name, run in runs.items() if run.claims}
    skills = [(name, ranked) for name, run in runs.items() if (ranked := _skills(run)[1])]
    skills.sort(key=lambda item: -len(item[1]))
    rows = [skills[at : at + _COLUMNS_OF_BARS] for at in range(0, len(skills), _COLUMNS_OF_BARS)]
    places = [min(len(row[0][1]), _MOST_BARS) for row in rows]
    heights = [0.8 + 0.26 * len(judged)] * bool(judged) + [0.85 + 0.2 * count for count in places]
    if not heights:
        return None
    figure = Figure(figsize=(11.5, sum(heights)), layout="constrained")
    strips = list(figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights).flat)
    if judged:
        _draw_verdicts(strips.pop(0).subplots(), judged)
    for strip, row, count in zip(strips, rows, places, strict=True):
        axes = list(strip.subplots(1, _COLUMNS_OF_BARS))
        for ax, (name, ranked) in zip(axes, row, strict=False):
            _draw_skills(ax, name, ranked, count)
        for ax in axes[len(row) :]:
            ax.set_axis_off()
    return picture(
        figure,
        f"The verdicts on each scenario's claims; and its best {_MOST_BARS} methods by the skill of their curves of "
        "mode 0, which needs many picks, near the truth, with a true uncertainty.",
    )
