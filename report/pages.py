"""What each kind of report holds, in order."""

from typing import NamedTuple

import numpy as np

from ..scenarios.metrics import METRICS
from ..scenarios.results import Tree
from . import dispersion, ground, profiles, sweeps, workings
from .style import Picture
from .tables import Table, score_tables

_MOST_POSITIONS = 24


class Part(NamedTuple):
    heading: str
    pictures: list[Picture]
    tables: list[Table]
    folded: bool = False


def _measure(content: Tree) -> list[Part]:
    panels = content["panels"]
    shown = [dispersion.position_figure(panel) for panel in panels[:_MOST_POSITIONS]]
    shown += workings.working_figures(
        [(p["gather"]["name"] if len(panels) > 1 else "", p["extras"], None) for p in panels]
    )
    if "bandwidth" in (lag := panels[0]["extras"].get("lag", {})):
        shown.append(workings.wavelet_figure(panels[0]["gather"], lag))
    heading = "Records" + (f" (the first {_MOST_POSITIONS} of {len(panels)})" if len(panels) > _MOST_POSITIONS else "")
    return [Part("Curve", [dispersion.curve_figure(content["curve"], panels)], []), Part(heading, shown, [])]


def _invert(content: Tree) -> list[Part]:
    found, names = content["profiles"], content["settings"]["files"]
    if "section" in content:
        shown = [
            profiles.profile_figure([item], None, "") for item in list(zip(names, found, strict=True))[:_MOST_POSITIONS]
        ]
        return [Part("Section", profiles.section_figure(content["section"]), []), Part("Profiles", shown, [])]
    (profile,) = found
    model = profile["model"]
    columns = (model["top"], model["vs"], profile["low"], profile["high"], model["vp"], model["density"])
    rows = [
        [f"{top:.2f}", "yes" if top < profile["resolved_depth"] else "no", *(f"{value:.0f}" for value in values)]
        for top, *values in zip(*columns, strict=True)
    ]
    table = Table(
        "", ["Top (m)", "Resolved", "Vs (m/s)", "5 %", "95 %", "Vp (m/s)", "Density (kg/m³)"], rows, text_columns=0
    )
    return [Part("Profile", [profiles.profile_figure([("", profile)], None, "")], []), Part("Layers", [], [table])]


def _case(case: Tree, content: Tree, before: Tree | None) -> Part:
    detail, settings = case["detail"], content["settings"]
    methods = [method for method in case["methods"] if method.get("detail")]
    measured = [method for method in methods if "theory" in method["detail"]]

    def changed(key: str) -> bool:
        return key in detail and (before is None or repr(before["detail"].get(key)) != repr(detail[key]))

    pictures = [ground.model_figure(detail)] if changed("model") or changed("survey") else []
    if changed("impacts"):
        pictures.append(ground.impacts_figure(detail))
    if "record" in detail:
        pictures.append(dispersion.record_figure(detail["record"], "The record, each trace scaled to its own peak."))
    if "wavefield" in detail and before is None:
        pictures.append(ground.animation(detail["wavefield"], detail))
    for at in range(0, len(measured), 12):
        caption = "Automatic picks and theory. Each frequency is scaled to its peak. Dotted: the scored band."
        pictures.append(dispersion.comparison_figure(measured[at : at + 12], caption))
    imaged = [m for m in measured if m["detail"]["panels"] and m["detail"]["panels"][0]["image"]]
    if (frequency := settings["score"]["gap_frequency"]) and imaged:
        pictures.append(dispersion.slice_figure(imaged, frequency, f"The images at {frequency:g} Hz."))
    items = [
        (m["label"], m["detail"]["panels"][0]["extras"], m["detail"]["theory"])
        for m in measured
        if m["detail"]["panels"]
    ]
    pictures += workings.working_figures(items)
    lags = [extras["lag"] for _, extras, _ in items if "bandwidth" in extras.get("lag", {})]
    if lags and len(detail["record"]["x"]) == 2 and before is None:
        pictures.append(workings.wavelet_figure(detail["record"], lags[0]))
    if "eigenfunctions" in detail and (before is None or changed("model")):
        pictures.append(ground.eigenfunction_figure(detail["eigenfunctions"]))
    inverted = [(m["label"], m["detail"]["profile"]) for m in methods if "profile" in m["detail"]]
    for at in range(0, len(inverted), 4):
        average = inverted[at][1]["averages"][0]
        caption = f"True Vs to {average['depth']:g} m: {inverted[at][1]['true_average']:.0f} m/s; inverted: "
        caption += (
            ", ".join("{vs:.0f} ({low:.0f} to {high:.0f})".format(**p["averages"][0]) for _, p in inverted[at : at + 4])
            + "."
        )
        pictures.append(profiles.profile_figure(inverted[at : at + 4], detail["model"], caption))
    for method in methods:
        if "section" in method["detail"]:
            pictures += profiles.section_figure(method["detail"]["section"], settings["report"]["boreholes"])
    name = case["name"] if len(case["name"]) < 120 else f"Sweep point {case['point'] + 1}"
    return Part(name or ("The first trial" if settings["trials"] > 1 else "Ground, record and result"), pictures, [])


def _run(content: Tree) -> list[Part]:
    parts, drawn = [], content["drawn"]
    if len(content["points"]) > 1:
        rows, threshold = sweeps.crossings(content), content["settings"]["report"]["threshold"]
        title = f"Where the median error first passes {100 * (threshold or 0):g} %"
        crossed = Table(title, ["Method", "Along", "First"], rows, "The other swept keys are at their first value.", 3)
        parts.append(Part("The sweep", sweeps.sweep_figures(content), [crossed] if rows else []))
        parts.append(Part("Scores at each point of the sweep", [], score_tables(content, by_point=True), folded=True))
    parts += [_case(case, content, before) for case, before in zip(drawn, [None, *drawn], strict=False)]
    used = {row["metric"] for row in content["summary"]}
    meanings = [[metric.title, name, metric.meaning] for name, metric in METRICS.items() if name in used]
    times = [
        [m["label"], *("–" if m[key] is None else f"{m[key]:.3f}" for key in ("seconds", "inversion_seconds"))]
        for m in content["methods"]
    ]
    tables = [
        Table("Scores", ["Score", "Name", "Meaning"], meanings, text_columns=3),
        Table("Median time of one case", ["Method", "Measuring (s)", "Inverting (s)"], times),
    ]
    return [*parts, Part("What the scores mean, and the time taken", [], tables, folded=True)]


def parts_of(content: Tree) -> list[Part]:
    return {"run": _run, "measure": _measure, "invert": _invert}[content["kind"]](content)


def scoreboard(contents: list[Tree]) -> Table:
    rows = []
    for content in contents:
        for method in content["methods"]:
            own = [
                row
                for row in content["summary"]
                if row["method"] == method["label"] and not row["mode"] and row["trials"]
            ]
            scores = [
                [row["median"] for row in own if row["metric"] == metric]
                for metric in ("median_error", "coverage", "average_vs_error")
            ]
            cells = [
                f"{100 * np.median(values):.{digits}f}" if values else "–"
                for values, digits in zip(scores, (2, 0, 1), strict=True)
            ]
            seconds = "–" if method["seconds"] is None else f"{method['seconds']:.2f}"
            rows.append([content["name"], method["label"], *cells, f"{method['failed']} of {method['cases']}", seconds])
    header = ["Scenario", "Method", "Median error (%)", "Coverage (%)", "Average Vs error (%)", "Failed", "Time (s)"]
    return Table(
        "Scoreboard",
        header,
        rows,
        "Mode 0. Medians over trials, then over each scenario's sweep. Time is for measuring one case.",
        2,
    )
