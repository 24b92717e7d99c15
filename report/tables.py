"""The numbers of a report as rows of text, for the page and for the terminal alike."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..methods.measurement import Check
from ..records import NO_MODE, Curve
from ..results import MeasureResults, RunResults
from ..results.judgements import ScoreSummary
from ..results.metrics import HIGHER_IS_BETTER, LOWER_BOUND_IF, METRICS, OF_IMAGES, OF_PROFILES, YES_OR_NO, typical
from ..results.points import in_words

_MOST_ROWS = 150
_MOST_RANKED = 8
MISSING_NOTE = '"2 of 3" cases have a score that counts; the rest are taken as the worst'
_CURVE = ("curve_skill", "median_error", "rms_error", "bias", "coverage", "accurate_coverage", "wrong_mode")
_PROFILE = tuple(metric for metric in OF_PROFILES if metric not in LOWER_BOUND_IF.values())  # which show as "≥"


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    text_columns: int = 1  # the rest hold numbers


def number(value: float | None, metric: str) -> str:
    if value is None or not np.isfinite(value):
        return "–"
    unit = METRICS[metric].unit
    value = 100 * value if unit == "%" else value
    size = abs(value)
    digits = 0 if size >= 99.95 or size == 0 else 1 if size >= 10 else 2 if size >= 0.1 else 3 if size >= 0.01 else 4
    return f"{value:z.{digits}f}"


def quantity(value: float | None, metric: str) -> str:
    return f"{number(value, metric)} {METRICS[metric].unit}".rstrip() if value is not None else "no value"


def overall(rows: Sequence[ScoreSummary], metric: str) -> float | None:
    """Over points of a sweep. One with no figure counts as the worst."""
    figures = [row.overall for row in rows]
    if metric in YES_OR_NO and any(figure is not None for figure in figures):
        return float(np.mean([metric not in HIGHER_IS_BETTER if figure is None else figure for figure in figures]))
    return typical(figures, metric)


def score_cell(rows: Sequence[ScoreSummary], metric: str, trials: int, spread: bool = False) -> str:
    """The figure; and the cases behind it, if they are not all."""
    if not rows:
        return "–"
    value = overall(rows, metric)
    text = number(value, metric)
    if any(row.at_least for row in rows):
        text = f"≥ {text}"
    first = rows[0]
    if spread and value is not None and len(rows) == 1 and first.p05 != first.p95 and metric not in YES_OR_NO:
        text += f"\n{number(first.p05, metric)} to {number(first.p95, metric)}"
    if _lacks_cases(rows, trials):
        text += f"\n{sum(row.counted for row in rows)} of {trials * len(rows)}"
    return text


def _lacks_cases(rows: Sequence[ScoreSummary], trials: int) -> bool:
    return any(row.counted < trials for row in rows)


def _heading(metric: str) -> str:
    title = METRICS[metric].title
    unit = METRICS[metric].unit
    return f"{title} ({unit})" if unit else title


def _score_note(saved: RunResults, by_point: bool, spread: bool) -> list[str]:
    """What a table's figures are medians of."""
    trials = saved.choices.trials
    if len(saved.points) > 1 and not by_point:
        if trials == 1:
            return ["Medians over the sweep."]
        return [f"Medians of {trials} trials, then of the {len(saved.points)} points of the sweep."]
    if trials == 1:
        return []
    return [f"Medians of {trials} trials, with their 5–95 % range." if spread else f"Medians of {trials} trials."]


def _score_table(saved: RunResults, title: str, wanted: Sequence[str], by_point: bool, spread: bool) -> Table:
    """Of those `wanted` metrics that the run has. It has no rows if the run has none of them."""
    cells: dict[tuple[int, str, int | None], dict[str, list[ScoreSummary]]] = defaultdict(lambda: defaultdict(list))
    for row in saved.summary:
        if row.metric in wanted:
            cells[row.point if by_point else 0, row.method, row.mode][row.metric].append(row)
    metrics = [metric for metric in wanted if any(metric in cell for cell in cells.values())]
    shown = list(cells.items())[:_MOST_ROWS]
    trials = saved.choices.trials
    bands = {m.label: "{:g}–{:g}".format(*m.bands[0]) if len(m.bands) == 1 else "varies" for m in saved.methods}
    columns = []
    if by_point:
        columns.append(("Sweep", [in_words(saved.points[point]) for (point, _, _), _ in shown]))
    columns.append(("Method", [method for (_, method, _), _ in shown]))
    text_columns = len(columns)
    if any(METRICS[metric].by_mode for metric in metrics):
        columns.append(("Mode", [str(mode) for (_, _, mode), _ in shown]))
    if wanted is _CURVE:
        columns.append(("Band (Hz)", [bands.get(method, "as named") for (_, method, _), _ in shown]))
    scores = [[score_cell(cell[metric], metric, trials, spread) for _, cell in shown] for metric in metrics]
    notes = _score_note(saved, by_point, spread)
    if any(_lacks_cases(rows, trials) for _, cell in shown for rows in cell.values()):
        notes.append(f"{MISSING_NOTE}.")
    if len(cells) > _MOST_ROWS:
        notes.append(f"The first {_MOST_ROWS} of {len(cells):,} rows; scores.csv has them all.")
    headings, leading = zip(*columns, strict=True)
    rows = [list(row) for row in zip(*leading, *scores, strict=True)]
    return Table(title, [*headings, *map(_heading, metrics)], rows, " ".join(notes), text_columns)


def score_tables(saved: RunResults, by_point: bool, spread: bool = True) -> list[Table]:
    """A row for each method and mode; with `by_point`, for each point of the sweep too."""
    others = tuple(metric for metric in METRICS if metric not in _CURVE + OF_PROFILES and not METRICS[metric].by_mode)
    groups = {
        "Dispersion curves": _CURVE,
        "Images": OF_IMAGES,
        f"Profiles (Vs averaged to {saved.choices.score.depth:g} m)": _PROFILE,
        "Diagnostics": others,
    }
    tables = [_score_table(saved, title, wanted, by_point, spread) for title, wanted in groups.items()]
    return [table for table in tables if table.rows]


def ranking(saved: RunResults) -> Table:
    metric = saved.choices.report.rank or ""
    found = [row for row in saved.summary if row.metric == metric and not row.mode and row.counted]
    found.sort(key=lambda row: (-row.counted, -(row.mean or 0) if metric in HIGHER_IS_BETTER else abs(row.mean or 0)))
    rows = []
    for row in found[:_MOST_RANKED]:
        mean = f"≥ {quantity(row.mean, metric)}" if row.at_least else quantity(row.mean, metric)
        rows.append([in_words(saved.points[row.point]), row.method, mean, f"{row.counted} of {saved.choices.trials}"])
    header = ["Settings", "Method", METRICS[metric].title if metric else "", "Trials"]
    return Table("The best of the sweep", header, rows, "Means over trials.", text_columns=2)


def expect_table(saved: RunResults) -> Table:
    rows = []
    for expect in saved.expects:
        metric = expect.metric
        limits = [
            f"{sign} {quantity(limit, metric)}"
            for sign, limit in (("≥", expect.min), ("≤", expect.max))
            if limit is not None
        ]
        verdict = "not checked" if not expect.checked else "met" if expect.passed else "missed"
        name = METRICS[metric].title
        if METRICS[metric].by_mode:
            name += f", mode {expect.mode}"
        if saved.choices.trials > 1:
            name += f" ({expect.statistic})"
        place = f"{expect.at} ({expect.remark})" if expect.remark else expect.at
        rows.append([verdict, name, place, quantity(expect.value, metric), " and ".join(limits)])
    return Table("Regression limits", ["Verdict", "Score", "Worst at", "Value", "Limit"], rows, text_columns=3)


def _mode_row(mode: int, picks: Curve) -> list[str]:
    columns = (picks.frequency.round(2), picks.velocity.round(), picks.wavelength.round(1))
    ranges = [f"{values.min():.4g} to {values.max():.4g}" for values in columns]
    std = f"{100 * np.nanmedian(picks.std / picks.velocity):.1f}" if np.isfinite(picks.std).any() else "–"
    return ["none" if mode == NO_MODE else str(mode), str(len(picks)), *ranges, std]


def curve_table(curve: Curve) -> Table:
    rows = [_mode_row(mode, curve.select(curve.mode == mode)) for mode in np.unique(curve.mode).tolist()]
    header = [
        "Mode",
        "Picks",
        "Frequency (Hz)",
        f"{curve.kind[0].capitalize()} velocity (m/s)",
        "Velocity / frequency (m)",
        "Median std (%)",
    ]
    return Table("Measured curve", header, rows)


def check_row(check: Check) -> list[str]:
    return ["passed" if check.passed else "failed", check.name, check.detail]


def check_table(saved: MeasureResults) -> Table:
    """For several positions, a check that all of them pass takes one row."""
    panels = [panel for panel in saved.panels if panel.checks]
    named = [(panel.gather.name if panel.gather else "", check) for panel in panels for check in panel.checks or ()]
    rows = []
    for name in dict.fromkeys(check.name for _, check in named):
        found = [(where, check) for where, check in named if check.name == name]
        if len(panels) == 1:
            rows += [check_row(check) for _, check in found]
        else:
            failed = [["failed", name, f"{where}: {check.detail}"] for where, check in found if not check.passed]
            rows += failed or [["passed", name, f"at all {len(found)} positions"]]
    rows += map(check_row, saved.checks or ())
    note = (
        "Of the automatic picks of mode 0. A curve that fails any is doubtful, and is combined only if no other passes."
    )
    return Table("Checks", ["Verdict", "Check", "Detail"], rows, note, 3)
