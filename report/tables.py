"""The numbers of a report as rows of text, for the page and for the terminal alike."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..records import NO_MODE
from ..scenarios.loading import describe
from ..scenarios.metrics import HIGHER_IS_BETTER, METRICS
from ..scenarios.results import Tree

_MOST_ROWS = 150
_CURVE = ("median_error", "rms_error", "bias", "coverage", "accurate_coverage", "wrong_mode")
_PROFILE = (
    "average_vs_error",
    "resolved_vs_error",
    "log_vs_rms",
    "interval_holds",
    "interval_width",
    "resolved_depth",
    "misfit",
)
_YES_OR_NO = ("interval_holds", "cycle_slip")  # whose mean is a rate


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


def _cell(rows: Sequence[Tree], metric: str, spread: bool, trials: int) -> str:
    known = [row for row in rows if row["trials"]]
    if not known:
        return "–"
    if metric in _YES_OR_NO:
        return number(float(np.mean([row["mean"] for row in known])), metric)
    text, row = number(float(np.median([row["median"] for row in known])), metric), known[0]
    if spread and len(rows) == 1 and row["p05"] != row["p95"]:
        text += f"\n{number(row['p05'], metric)} to {number(row['p95'], metric)}"
    return text + (f"\nin {row['trials']} trials" if spread and len(rows) == 1 and row["trials"] < trials else "")


def score_tables(content: Tree, by_point: bool, spread: bool = True) -> list[Table]:
    """A row for each method and mode; with `by_point`, for each point of the sweep too."""
    settings, tables = content["settings"], []
    others = tuple(metric for metric in METRICS if metric not in _CURVE + _PROFILE and not METRICS[metric].by_mode)
    bands = {method["label"]: method["bands"] for method in content["methods"]}
    for title, wanted in (
        ("Dispersion curves", _CURVE),
        (f"Profiles (Vs averaged to {settings['score']['depth']:g} m)", _PROFILE),
        ("Diagnostics", others),
    ):
        cells: dict[tuple[int, str, int | None], dict[str, list[Tree]]] = defaultdict(lambda: defaultdict(list))
        for row in content["summary"]:
            if row["metric"] in wanted:
                cells[row["point"] * by_point, row["method"], row["mode"]][row["metric"]].append(row)
        if not (metrics := [metric for metric in wanted if any(metric in cell for cell in cells.values())]):
            continue
        rows = []
        for (point, name, mode), cell in list(cells.items())[:_MOST_ROWS]:
            lead = [describe(content["points"][point])] * by_point + [name]
            if wanted is _CURVE:
                lead += [str(mode), "{:g}–{:g}".format(*bands[name][0]) if len(bands[name]) == 1 else "varies"]
            rows.append(lead + [_cell(cell[metric], metric, spread, settings["trials"]) for metric in metrics])
        header = ["Sweep"] * by_point + ["Method"] + ["Mode", "Band (Hz)"] * (wanted is _CURVE)
        header += [METRICS[m].title + (f" ({METRICS[m].unit})" if METRICS[m].unit else "") for m in metrics]
        note = f"Medians of {settings['trials']} trials" if settings["trials"] > 1 else ""
        if len(content["points"]) > 1 and not by_point:
            note += f", then of the {len(content['points'])} points of the sweep" if note else "Medians over the sweep"
        elif note and spread:
            note += ", with their 5–95 % range"
        if len(cells) > _MOST_ROWS:
            note += f". The first {_MOST_ROWS} of {len(cells):,} rows; scores.csv has them all"
        tables.append(Table(title, header, rows, note.lstrip(". ") + "." * bool(note), 1 + by_point))
    return tables


def ranking(content: Tree) -> Table:
    metric = content["settings"]["report"]["rank"]
    found = [row for row in content["summary"] if row["metric"] == metric and not row["mode"] and row["trials"]]
    found.sort(key=lambda row: (-row["trials"], -row["mean"] if metric in HIGHER_IS_BETTER else abs(row["mean"])))
    rows = [
        [describe(content["points"][row["point"]]), row["method"], quantity(row["mean"], metric)] for row in found[:8]
    ]
    return Table(
        "The best of the sweep",
        ["Settings", "Method", METRICS[metric].title if metric else ""],
        rows,
        "Means over trials.",
        2,
    )


def expect_table(content: Tree) -> Table:
    rows = []
    for expect in content["expects"]:
        metric = expect["metric"]
        limits = [
            f"{sign} {quantity(expect[key], metric)}"
            for sign, key in (("≥", "min"), ("≤", "max"))
            if expect[key] is not None
        ]
        verdict = "not checked" if not expect["checked"] else "met" if expect["passed"] else "missed"
        name = METRICS[metric].title + (f", mode {expect['mode']}" if METRICS[metric].by_mode else "")
        name += f" ({expect['statistic']})" if content["settings"]["trials"] > 1 else ""
        rows.append([verdict, name, expect["at"], quantity(expect["value"], metric), " and ".join(limits)])
    return Table("Regression limits", ["Verdict", "Score", "Worst at", "Value", "Limit"], rows, text_columns=3)


def claim_rows(claim: Tree) -> list[list[str]]:
    metric, lines = claim["metric"], []
    for one in claim["comparisons"]:
        factor = f"{claim['factor']:g} × " if claim["factor"] != 1 else ""
        margin = f" (margin {quantity(claim['margin'], metric)})" if claim["margin"] else ""
        line = f"{one['a_name']}: {quantity(one.get('a'), metric)}, claimed {claim['relation']} {factor}"
        line += f"{one['b_name']}: " * bool(one["b_name"]) + quantity(one.get("b"), metric) + margin + "."
        if "low" in one and one["pairs"] > 1:
            line += (
                f" Difference {number(one['low'], metric)} to {number(one['high'], metric)} over {one['pairs']} trials."
            )
        elif "low" not in one:
            line += f" Too few trials with both scores ({one['pairs']})."
        lines.append(line + f" [{one['verdict']}]" * (len(claim["comparisons"]) > 1))
    return [[claim["verdict"], claim["text"], "\n".join([METRICS[metric].title, *lines])]]


def claim_table(content: Tree) -> Table:
    rows = [row for claim in content["claims"] for row in claim_rows(claim)]
    note = "Each is judged on paired trials, by the 95 % interval of the mean difference."
    return Table("Claims", ["Verdict", "Claim", "Evidence"], rows, note, 3)


def curve_table(curve: Tree) -> Table:
    f, v, std, modes = (np.array(curve[key], dtype=float) for key in ("frequency", "velocity", "std", "mode"))
    rows = []
    for mode in np.unique(modes).astype(int).tolist():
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
                f"{100 * np.median((std / v)[here]):.1f}",
            ]
        )
    header = [
        "Mode",
        "Picks",
        "Frequency (Hz)",
        f"{curve['kind'][0].capitalize()} velocity (m/s)",
        "Velocity / frequency (m)",
        "Median std (%)",
    ]
    return Table("Measured curve", header, rows)


def average_table(profiles: Sequence[Tree], names: Sequence[str]) -> Table:
    rows = []
    for name, profile in zip(names, profiles, strict=True):
        for average in profile["averages"]:
            state = (
                "resolved"
                if average["resolved"]
                else f"partly the prior: resolved to {profile['resolved_depth']:.3g} m only"
            )
            lead = [name] * (len(profiles) > 1) + [f"Vs{average['depth']:g}", state]
            rows.append([*lead, f"{average['vs']:.0f}", f"{average['low']:.0f} to {average['high']:.0f}"])
    header = ["Profile"] * (len(profiles) > 1) + ["Average", "Support", "Vs (m/s)", "90 % interval"]
    return Table("Time-averaged Vs", header, rows, f"Intervals: {profiles[0]['intervals']}.", 2 + (len(profiles) > 1))


def headline(content: Tree) -> str:
    """The verdict in one line."""
    if content["kind"] == "measure":
        f = content["curve"]["frequency"]
        return f"{len(f)} automatic picks from {min(f):.3g} to {max(f):.3g} Hz, by {content['settings']['method']}."
    if content["kind"] == "invert":
        profiles = content["profiles"]
        state = "Converged" if all(p["converged"] for p in profiles) else "NOT CONVERGED"
        depth, misfit = min(p["resolved_depth"] for p in profiles), max(p["misfit"] for p in profiles)
        return (
            f"{state}, with a misfit of {misfit:.2f} (1 is a fit to within the uncertainty). Resolved to {depth:.3g} m."
        )
    parts = [f"{content['cases']:,} case{'s' * (content['cases'] > 1)}."]
    if checked := [expect["passed"] for expect in content["expects"] if expect["checked"]]:
        parts.append(f"{sum(checked)} of {len(checked)} regression limits met.")
    if verdicts := [claim["verdict"] for claim in content["claims"]]:
        counts = [verdicts.count(word) for word in ("holds", "does not hold", "inconclusive")]
        parts.append("Claims: {} hold, {} do not hold, {} inconclusive.".format(*counts))
    if failed := sum(method["failed"] for method in content["methods"]):
        parts.append(f"{failed:,} of {sum(method['cases'] for method in content['methods']):,} method runs failed.")
    return " ".join(parts)


def notes(content: Tree) -> list[str]:
    lines = list(content["notes"])
    for method in content.get("methods", ()):
        for kind, found in (("failed", method["failures"]), ("noted", method["notes"])):
            lines += [
                f"{method['label']} {kind}"
                + f" in {count} of {method['cases']} cases" * (method["cases"] > 1)
                + f": {text}"
                for text, count in found
            ]
    return lines


def summary_tables(content: Tree, spread: bool = True) -> list[Table]:
    """What leads the report."""
    if content["kind"] == "measure":
        return [curve_table(content["curve"])]
    if content["kind"] == "invert":
        return [average_table(content["profiles"], content["settings"]["files"][: len(content["profiles"])])]
    tables = [
        claim_table(content),
        ranking(content),
        *score_tables(content, by_point=False, spread=spread),
        expect_table(content),
    ]
    return [table for table in tables if table.rows]
