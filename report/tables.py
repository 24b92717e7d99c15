"""The numbers of a report as rows of text, for the page and for the terminal alike."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..inversion.resolution import is_too_shallow
from ..records import NO_MODE
from ..results import FitResults, HvResults, InvertResults, MeasureResults, RunResults
from ..results.commands import AnyResults
from ..results.dispersion import SavedCurve
from ..results.judgements import ScoreSummary
from ..results.metrics import HIGHER_IS_BETTER, LOWER_BOUND_IF, METRICS, OF_IMAGES, OF_PROFILES, YES_OR_NO, typical
from ..results.points import in_words
from ..results.profiles import SavedAverage, SavedProfile

_MOST_ROWS = 150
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
    figures = [row.figure for row in rows]
    if metric in YES_OR_NO and any(figure is not None for figure in figures):
        return float(np.mean([metric not in HIGHER_IS_BETTER if figure is None else figure for figure in figures]))
    return typical(figures, metric)


def score_cell(rows: Sequence[ScoreSummary], metric: str, trials: int, spread: bool = False) -> str:
    """The figure; and the cases behind it, if they are not all."""
    if not rows:
        return "–"
    value, row = overall(rows, metric), rows[0]
    text = "≥ " * any(row.at_least is True for row in rows) + number(value, metric)
    if spread and value is not None and len(rows) == 1 and row.p05 != row.p95 and metric not in YES_OR_NO:
        text += f"\n{number(row.p05, metric)} to {number(row.p95, metric)}"
    behind, cases = sum(row.support for row in rows), trials * len(rows)
    return text + f"\n{behind} of {cases}" * (behind < cases)


def score_tables(saved: RunResults, by_point: bool, spread: bool = True) -> list[Table]:
    """A row for each method and mode; with `by_point`, for each point of the sweep too."""
    settings, tables = saved.choices, []
    others = tuple(metric for metric in METRICS if metric not in _CURVE + OF_PROFILES and not METRICS[metric].by_mode)
    bands = {m.label: "{:g}–{:g}".format(*m.bands[0]) if len(m.bands) == 1 else "varies" for m in saved.methods}
    for title, wanted in (
        ("Dispersion curves", _CURVE),
        ("Images", OF_IMAGES),
        (f"Profiles (Vs averaged to {settings.score.depth:g} m)", _PROFILE),
        ("Diagnostics", others),
    ):
        cells: dict[tuple[int, str, int | None], dict[str, list[ScoreSummary]]] = defaultdict(lambda: defaultdict(list))
        for row in saved.summary:
            if row.metric in wanted:
                cells[row.point * by_point, row.method, row.mode][row.metric].append(row)
        if not (metrics := [metric for metric in wanted if any(metric in cell for cell in cells.values())]):
            continue
        rows = []
        for (point, name, mode), cell in list(cells.items())[:_MOST_ROWS]:
            lead = [in_words(saved.points[point])] * by_point + [name]
            lead += [str(mode)] * (mode is not None)
            if wanted is _CURVE:
                lead.append(bands.get(name, "as named"))
            rows.append(lead + [score_cell(cell[metric], metric, settings.trials, spread) for metric in metrics])
        header = (
            ["Sweep"] * by_point
            + ["Method"]
            + ["Mode"] * METRICS[metrics[0]].by_mode
            + ["Band (Hz)"] * (wanted is _CURVE)
        )
        header += [METRICS[m].title + (f" ({METRICS[m].unit})" if METRICS[m].unit else "") for m in metrics]
        note = f"Medians of {settings.trials} trials" if settings.trials > 1 else ""
        if len(saved.points) > 1 and not by_point:
            note += f", then of the {len(saved.points)} points of the sweep" if note else "Medians over the sweep"
        elif note and spread:
            note += ", with their 5–95 % range"
        if any(" of " in cell for row in rows for cell in row[-len(metrics) :]):
            note += f". {MISSING_NOTE}"
        if len(cells) > _MOST_ROWS:
            note += f". The first {_MOST_ROWS} of {len(cells):,} rows; scores.csv has them all"
        tables.append(Table(title, header, rows, note.lstrip(". ") + "." * bool(note), 1 + by_point))
    return tables


def ranking(saved: RunResults) -> Table:
    metric = saved.choices.report.rank or ""
    found = [row for row in saved.summary if row.metric == metric and not row.mode and row.support]
    found.sort(key=lambda row: (-row.support, -(row.mean or 0) if metric in HIGHER_IS_BETTER else abs(row.mean or 0)))
    rows = [
        [
            in_words(saved.points[row.point]),
            row.method,
            "≥ " * bool(row.at_least) + quantity(row.mean, metric),
            f"{row.support} of {saved.choices.trials}",
        ]
        for row in found[:8]
    ]
    return Table(
        "The best of the sweep",
        ["Settings", "Method", METRICS[metric].title if metric else "", "Trials"],
        rows,
        "Means over trials.",
        2,
    )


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
        name = METRICS[metric].title + (f", mode {expect.mode}" if METRICS[metric].by_mode else "")
        name += f" ({expect.statistic})" if saved.choices.trials > 1 else ""
        place = expect.at + f" ({expect.remark})" * bool(expect.remark)
        rows.append([verdict, name, place, quantity(expect.value, metric), " and ".join(limits)])
    return Table("Regression limits", ["Verdict", "Score", "Worst at", "Value", "Limit"], rows, text_columns=3)


def curve_table(curve: SavedCurve) -> Table:
    f, v, std, modes = curve.frequency, curve.velocity, curve.std, curve.mode
    rows = []
    for mode in np.unique(modes).tolist():
        here = modes == mode
        ranges = [
            f"{values.min():.4g} to {values.max():.4g}"
            for values in (f[here].round(2), v[here].round(), (v / f)[here].round(1))
        ]
        rows.append(
            [
                "none" if mode == NO_MODE else str(mode),
                str(here.sum()),
                *ranges,
                f"{100 * np.nanmedian((std / v)[here]):.1f}" if np.isfinite(std[here]).any() else "–",
            ]
        )
    header = [
        "Mode",
        "Picks",
        "Frequency (Hz)",
        f"{curve.kind[0].capitalize()} velocity (m/s)",
        "Velocity / frequency (m)",
        "Median std (%)",
    ]
    return Table("Measured curve", header, rows)


def check_table(saved: MeasureResults) -> Table:
    """For several positions, a check that all of them pass takes one row."""
    panels, rows = [panel for panel in saved.panels if panel.checks], []
    named = [(panel.gather.name if panel.gather else "", check) for panel in panels for check in panel.checks or ()]
    for name in dict.fromkeys(check.name for _, check in named):
        found = [(where, check) for where, check in named if check.name == name]
        if len(panels) == 1:
            rows += [["passed" if check.passed else "failed", name, check.finding] for _, check in found]
        else:
            failed = [["failed", name, f"{where}: {check.finding}"] for where, check in found if not check.passed]
            rows += failed or [["passed", name, f"at all {len(found)} positions"]]
    rows += [["passed" if check.passed else "failed", check.name, check.finding] for check in saved.checks or ()]
    note = "Of the automatic picks of mode 0. A curve that fails any is doubtful."
    return Table("Checks", ["Verdict", "Check", "Finding"], rows, note, 3)


def _resolved(profile: SavedProfile) -> str:
    depth = f"{profile.resolved_depth:.3g} m"
    return f"at least {depth} (the layers end first)" if profile.depth_is_bound else depth


def _support(profile: SavedProfile, average: SavedAverage) -> str:
    if average.resolved:
        return "resolved"
    if is_too_shallow(average.depth, profile.resolved_top or 0.0):
        return f"not measured: the waves are too long above {profile.resolved_top:.3g} m"
    return f"partly the prior: resolved to {_resolved(profile)}"


def class_table(profiles: Sequence[SavedProfile], names: Sequence[str]) -> Table:
    rows = []
    for name, profile in zip(names, profiles, strict=True):
        for found in profile.site_classes or ():
            likely = sorted(found.probabilities.items(), key=lambda item: -item[1])
            chances = [f"{label} {'over 99' if p > 0.99 else round(100 * p)} %" for label, p in likely if p >= 0.01]
            rows.append([name] * (len(profiles) > 1) + [found.code, found.name, ", ".join(chances)])
    header = ["Profile"] * (len(profiles) > 1) + ["Code", "Class", "Probabilities"]
    note = "From Vs30 alone. The codes also class a site by soft clay, by liquefaction and by the depth of rock."
    return Table("Site class", header, rows, note, len(header))


def sampling_table(profiles: Sequence[SavedProfile], names: Sequence[str]) -> Table:
    rows = [
        [name] * (len(profiles) > 1)
        + [str(s.chains), str(s.steps), f"{s.r_hat:.2f}", f"{s.effective_draws:.0f}", f"{s.layers:.0f}"]
        for name, profile in zip(names, profiles, strict=True)
        if (s := profile.sampling)
    ]
    header = ["Profile"] * (len(profiles) > 1) + ["Chains", "Steps each", "R-hat", "Effective draws", "Layers"]
    return Table("Sampler", header, rows, "R-hat is 1 when the chains agree.")


def average_table(profiles: Sequence[SavedProfile], names: Sequence[str]) -> Table:
    rows = []
    for name, profile in zip(names, profiles, strict=True):
        for average in profile.averages:
            lead = [name] * (len(profiles) > 1) + [f"Vs{average.depth:g}", _support(profile, average)]
            rows.append([*lead, f"{average.vs:.0f}", f"{average.low:.0f} to {average.high:.0f}"])
    header = ["Profile"] * (len(profiles) > 1) + ["Average", "Support", "Vs (m/s)", "90 % interval"]
    return Table("Time-averaged Vs", header, rows, f"Intervals: {profiles[0].intervals}.", 2 + (len(profiles) > 1))


def layer_table(profile: SavedProfile) -> Table:
    model = profile.model
    columns = (model.top, model.vs, profile.low, profile.high, model.vp, model.density)
    rows = [
        [f"{top:.2f}", "yes" if resolved else "no", *(f"{value:.0f}" for value in values)]
        for resolved, top, *values in zip(profile.resolved, *columns, strict=True)
    ]
    header = ["Top (m)", "Resolved", "Vs (m/s)", "5 %", "95 %", "Vp (m/s)", "Density (kg/m³)"]
    if profile.unexplained is not None:
        rows = [[*row, f"{100 * damping:.1f}"] for row, damping in zip(rows, model.damping, strict=True)]
        header.append("Damping (%)")
    return Table("", header, rows, text_columns=0)


def fit_table(saved: FitResults) -> Table:
    rows = [
        [
            shot.observed.name,
            "{:.3g} to {:.3g}".format(*fit.band),
            f"{100 * shot.unexplained:.1f}",
            f"{100 * fit.lateral:.1f}",
        ]
        for fit in saved.fits
        for shot in fit.shots
    ]
    header = ["Record", "Band (Hz)", "Unexplained (%)", "Change along the line (%)"]
    return Table("Fit", header, rows, "The change is the standard deviation of phase velocity.")


def _reach(profiles: Sequence[SavedProfile]) -> str:
    depth, top = _resolved(min(profiles, key=lambda p: p.resolved_depth)), max(p.resolved_top or 0.0 for p in profiles)
    reach = f"Resolved from {top:.3g} m to {depth}." if top else f"Resolved to {depth}."
    reach = f"Every profile is {reach[0].lower()}{reach[1:]}" if len(profiles) > 1 else reach
    return reach + " The profile is doubtful: see the warnings." * any(p.doubtful for p in profiles)


def _assumed(profile: SavedProfile) -> str:
    words = f" Depths are below the bed, under {-profile.model.top[0]:g} m of water." * bool(profile.model.top[0])
    if profile.resonance:
        words += f" The H/V peak was taken for the resonance of shear waves, which is at {profile.resonance:.3g} Hz."
    return words


def headline(saved: AnyResults) -> str:
    """The verdict in one line."""
    if isinstance(saved, MeasureResults):
        f = saved.curve.frequency
        failed = ", ".join(dict.fromkeys(check.name for check in saved.failed_checks))
        doubt = " The curve is doubtful: see the warnings." if saved.doubted else ""
        if failed:
            doubt = f" The curve is doubtful. Failed checks: {failed}."
        love = " of Love waves" * (saved.curve.wave[0] == "love")
        return f"{len(f)} automatic picks{love} from {min(f):.4g} to {max(f):.4g} Hz, by {saved.method}.{doubt}"
    if isinstance(saved, HvResults):
        if (peak := saved.ratio.peak) is None:
            return "H/V has no peak in the band."
        verdict = "doubtful: see the warnings" if saved.ratio.doubtful else "reliable and clear by the SESAME criteria"
        return f"H/V peaks at {peak.frequency:.3g} Hz, with a ratio of {peak.ratio:.2f}. The peak is {verdict}."
    if isinstance(saved, InvertResults):
        state = "Converged" if all(p.converged for p in saved.profiles) else "NOT CONVERGED"
        misfit = max(p.misfit for p in saved.profiles)
        fit = f"{state}, with a misfit of {misfit:.2f} (1 is a fit to within the uncertainty)."
        return f"{fit} {_reach(saved.profiles)}{_assumed(saved.profiles[0])}"
    if isinstance(saved, FitResults):
        left, at = max(p.unexplained or 0.0 for p in saved.profiles), saved.profiles[0].reference_frequency
        most = "at most " * (len(saved.profiles) > 1)
        return f"Vs is at {at:g} Hz, and leaves {most}{100 * left:.1f} % unexplained. {_reach(saved.profiles)}"
    return runs_headline([saved])


def runs_headline(runs: Sequence[RunResults]) -> str:
    cases, methods = sum(run.cases for run in runs), [method for run in runs for method in run.methods]
    parts = [f"{cases:,} case{'s' * (cases > 1)}."]
    if checked := [expect.passed for run in runs for expect in run.expects if expect.checked]:
        parts.append(f"{sum(checked)} of {len(checked)} regression limits met.")
    if unchecked := sum(not expect.checked for run in runs for expect in run.expects):
        parts.append(f"{unchecked} not checked.")
    if verdicts := [claim.verdict for run in runs for claim in run.claims]:
        counts = [verdicts.count(word) for word in ("holds", "does not hold", "inconclusive")]
        untested = f", {verdicts.count('not testable')} not testable" * ("not testable" in verdicts)
        parts.append("Claims: {} hold, {} do not hold, {} inconclusive{}.".format(*counts, untested))
    if failed := sum(method.failed for method in methods):
        parts.append(f"{failed:,} of {sum(method.cases for method in methods):,} method runs failed.")
    return " ".join(parts)


def what_was_read(saved: AnyResults) -> list[str]:
    return [] if isinstance(saved, RunResults) else saved.read or []


def notes(saved: AnyResults) -> list[str]:
    lines = list(saved.notes)
    for method in saved.methods if isinstance(saved, RunResults) else ():
        for kind, found in (("failed", method.failures), ("noted", method.notes)):
            lines += [
                f"{method.label} {kind}" + f" in {count} of {method.cases} cases" * (method.cases > 1) + f": {text}"
                for text, count in found
            ]
        if more := method.failed - sum(count for _, count in method.failures):
            lines.append(f"{method.label} failed in {more:,} more, whose reasons are in scores.csv.")
    return lines
