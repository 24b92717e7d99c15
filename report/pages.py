"""What each kind of report holds, in order."""

from collections.abc import Sequence
from typing import NamedTuple

from ..results import FitResults, HvResults, InvertResults, MeasureResults, RunResults
from ..results.base import Saved
from ..results.cases import CaseDetail, DrawnCase
from ..results.commands import AnyResults, RunChoices
from ..results.metrics import METRICS
from . import dispersion, fits, ground, overlays, profiles, ratios, sweeps, workings
from .claims import HOW_JUDGED, Card, card, claim_table
from .dispersion import Shown
from .editor import Editor, curve_editor, position_editor
from .scoreboard import scoreboard
from .style import Picture
from .tables import (
    Table,
    average_table,
    check_table,
    class_table,
    curve_table,
    expect_table,
    fit_table,
    layer_table,
    ranking,
    sampling_table,
    score_tables,
)

_MOST_POSITIONS = 24
_FOLLOWS_POSITIONS = (
    "Each position has its own editor below. When you edit a position, this curve is combined again at those "
    "frequencies, and the edits that you made here are kept."
)
_REACHES_CURVE = (
    "Your edits here also change the combined curve under “Picks”. Save curve.csv there to keep them in it."
)


class Part(NamedTuple):
    heading: str
    pictures: list[Picture]
    tables: list[Table]
    folded: bool = False
    editor: Editor | None = None
    cards: Sequence[Card] = ()
    note: str = ""


def _measure(saved: MeasureResults) -> list[Part]:
    panels = saved.panels
    records = [(panel.gather, panel) for panel in panels if panel.gather]
    shown = [dispersion.position_figure(gather, panel) for gather, panel in records[:_MOST_POSITIONS]]
    shown += workings.working_figures(
        [(gather.name if len(panels) > 1 else "", panel.extras, None) for gather, panel in records]
    )
    if (lag := panels[0].extras.lag) and lag.bandwidth is not None:
        shown.append(workings.wavelet_figure(records[0][0], lag))
    heading = "Records" + (f" (the first {_MOST_POSITIONS} of {len(panels)})" if len(panels) > _MOST_POSITIONS else "")
    checks = [check_table(saved)] if saved.checks or any(panel.checks for panel in panels) else []
    positions = [
        Part(f"Picks of {panel.gather.name}", [], [], editor=position_editor(saved, n), note=_REACHES_CURVE)
        for n, panel in enumerate(panels[:_MOST_POSITIONS] if len(panels) > 1 else ())
        if panel.gather and (panel.overview or panel.image)
    ]
    return [
        Part("Picks", [], checks, editor=curve_editor(saved), note=_FOLLOWS_POSITIONS if positions else ""),
        Part("Curve", [dispersion.curve_figure(saved.curve, panels)], []),
        Part(heading, shown, []),
        *positions,
    ]


def _hv(saved: HvResults) -> list[Part]:
    each = [Part("Each station", [ratios.ratio_figure(saved.stations[:_MOST_POSITIONS])], [])] if saved.stations else []
    return [Part("The ratio", [ratios.ratio_figure([saved.ratio])], []), *each]


def _invert(saved: InvertResults) -> list[Part]:
    found, names = saved.profiles, saved.files
    if saved.section:
        named = list(zip(names, found, strict=True))[:_MOST_POSITIONS]
        shown = [profiles.profile_figure([(name, profile, None)], "") for name, profile in named]
        shown += profiles.density_figures([(name, profile, None) for name, profile in named])
        return [Part("Section", profiles.section_figure(saved.section), []), Part("Profiles", shown, [])]
    (profile,) = found
    shown = [profiles.profile_figure([("", profile, None)], ""), *profiles.density_figures([("", profile, None)])]
    return [Part("Profile", shown, []), Part("Layers", [], [layer_table(profile)])]


def _fit(saved: FitResults) -> list[Part]:
    names = saved.names if saved.section else [""]
    grounds = [
        fits.ground_figure(*one) for one in list(zip(saved.profiles, saved.fits, names, strict=True))[:_MOST_POSITIONS]
    ]
    shots = [(shot, fit) for fit in saved.fits for shot in fit.shots]
    heading = "Records" + (f" (the first {_MOST_POSITIONS} of {len(shots)})" if len(shots) > _MOST_POSITIONS else "")
    records = Part(heading, [fits.shot_figure(*pair) for pair in shots[:_MOST_POSITIONS]], [])
    if saved.section:
        return [Part("Section", profiles.section_figure(saved.section), []), Part("Profiles", grounds, []), records]
    return [Part("Profile", grounds, []), records, Part("Layers", [], [layer_table(saved.profiles[0])])]


def _same(a: Saved | None, b: Saved | None) -> bool:
    return repr(a) == repr(b)


def _ground_figures(detail: CaseDetail, before: CaseDetail | None) -> list[Picture]:
    """What the case before has shown is not drawn again."""
    pictures = []
    if not (before and _same(before.model, detail.model) and _same(before.survey, detail.survey)):
        pictures.append(ground.model_figure(detail))
    if detail.impacts and detail.survey and not (before and _same(before.impacts, detail.impacts)):
        pictures.append(ground.impacts_figure(detail.impacts, detail.survey))
    if detail.record:
        pictures.append(dispersion.record_figure(detail.record, "The record, each trace scaled to its own peak."))
    if detail.wavefield and detail.ground and before is None:
        pictures.append(ground.animation(detail.wavefield, detail.ground))
    return pictures


def _curve_figures(case: DrawnCase, slice_at: float | None) -> list[Picture]:
    measured, pictures = [shown for method in case.methods if (shown := Shown.of(method))], []
    for at in range(0, len(measured), 12):
        caption = "Automatic picks and theory. Each frequency is scaled to its peak. Dotted: the scored band."
        pictures.append(dispersion.comparison_figure(measured[at : at + 12], caption))
    if slice_at and (imaged := [method for method in measured if method.image]):
        pictures.append(dispersion.slice_figure(imaged, slice_at, f"The images at {slice_at:g} Hz."))
    items = [(method.label, method.panel.extras, method.theory) for method in measured if method.panel]
    pictures += workings.working_figures(items)
    details = [method.detail for method in case.methods if method.detail]
    pictures += [ratios.ratio_figure([detail.ratio], detail.true_peak) for detail in details if detail.ratio]
    lags = [found.lag for _, found, _ in items if found.lag and found.lag.bandwidth is not None]
    if lags and (record := case.detail.record) and record.x.size == 2:
        pictures.append(workings.wavelet_figure(record, lags[0]))
    return pictures


def _profile_figures(case: DrawnCase, boreholes: list[float], bottom: float) -> list[Picture]:
    details, pictures = [(method.label, method.detail) for method in case.methods if method.detail], []
    inverted = [(label, d.profile, d.model or case.detail.model) for label, d in details if d.profile]
    for at in range(0, len(inverted), 4):
        group = inverted[at : at + 4]
        averages = [profile.averages[0] for _, profile, _ in group]
        found = ", ".join(f"{average.vs:.0f} ({average.low:.0f} to {average.high:.0f})" for average in averages)
        true = [f"{profile.true_average:.0f}" for _, profile, _ in group]
        truths = ", ".join(true if len(set(true)) > 1 else true[:1])
        caption = f"True Vs to {averages[0].depth:g} m: {truths} m/s; inverted: {found}."
        pictures += [profiles.profile_figure(group, caption), *profiles.density_figures(group)]
    if answers := [(label, d.answer) for label, d in details if d.answer]:
        pictures.append(overlays.answers_figure(answers, case.detail.model, bottom))
    for label, detail in details:
        for picture in profiles.section_figure(detail.section, boreholes) if detail.section else ():
            pictures.append(picture._replace(caption=f"{picture.caption} By {label}."))
    return pictures


def _overlays(case: DrawnCase, choices: RunChoices) -> list[Picture]:
    chosen, pictures = [method for method in case.methods if method.label in choices.report.overlay], []
    if measured := [shown for method in chosen if (shown := Shown.of(method))]:
        pictures.append(overlays.curves_figure(measured))
    details = [(method.label, method.detail) for method in chosen if method.detail]
    if inverted := [(label, d.profile, d.model or case.detail.model) for label, d in details if d.profile]:
        pictures.append(overlays.profiles_figure(inverted, 2 * choices.score.depth))
    return pictures


def _case(case: DrawnCase, saved: RunResults, before: DrawnCase | None) -> Part:
    detail, choices = case.detail, saved.choices
    pictures = _ground_figures(detail, before.detail if before else None)
    pictures += _curve_figures(case, choices.score.gap_frequency)
    if detail.eigenfunctions and not (before and _same(before.detail.model, detail.model)):
        pictures.append(ground.eigenfunction_figure(detail.eigenfunctions))
    pictures += _overlays(case, choices)
    pictures += _profile_figures(case, choices.report.boreholes, 2 * choices.score.depth)
    name = case.name if len(case.name) < 120 else f"Sweep point {case.point + 1}"
    heading = name[:1].upper() + name[1:] if "=" not in name else name
    heading = heading or ("The first trial" if choices.trials > 1 else "Ground, record and result")
    return Part(heading, pictures, [], folded=bool(saved.claims and before))


def claims_part(heading: str, saved: RunResults) -> Part:
    return Part(heading, [], [], cards=[card(claim) for claim in saved.claims], note=HOW_JUDGED)


def _run_tables(saved: RunResults, spread: bool) -> list[Table]:
    tables = [
        ranking(saved),
        *([scoreboard({saved.name: saved})] if len(saved.methods) > 1 else []),
        *score_tables(saved, by_point=False, spread=spread),
        expect_table(saved),
    ]
    return [table for table in tables if table.rows]


def _run(saved: RunResults) -> list[Part]:
    """Claims lead the report of a scenario that has them, and its tables are then folded away."""
    parts, drawn = [], saved.drawn
    if saved.claims:
        parts.append(claims_part("Claims", saved))
        parts.append(Part("Scores and limits", [], _run_tables(saved, spread=True), folded=True))
    if len(saved.points) > 1:
        rows, threshold = sweeps.crossings(saved), saved.choices.report.threshold
        title = f"Where the median error first passes {100 * (threshold or 0):g} %"
        crossed = Table(title, ["Method", "Along", "First"], rows, "The other swept keys are at their first value.", 3)
        parts.append(Part("The sweep", sweeps.sweep_figures(saved), [crossed] if rows else [], bool(saved.claims)))
        parts.append(Part("Scores at each point of the sweep", [], score_tables(saved, by_point=True), folded=True))
    parts += [_case(case, saved, before) for case, before in zip(drawn, [None, *drawn], strict=False)]
    used = {row.metric for row in saved.summary}
    meanings = [[metric.title, name, metric.meaning] for name, metric in METRICS.items() if name in used]
    times = [
        [m.label, *("–" if seconds is None else f"{seconds:.3f}" for seconds in (m.seconds, m.inversion_seconds))]
        for m in saved.methods
    ]
    tables = [
        Table("Scores", ["Score", "Name", "Meaning"], meanings, text_columns=3),
        Table("Median time of one case", ["Method", "Measuring (s)", "Inverting (s)"], times),
    ]
    return [*parts, Part("What the scores mean, and the time taken", [], tables, folded=True)]


def parts_of(saved: AnyResults) -> list[Part]:
    if isinstance(saved, RunResults):
        return _run(saved)
    if isinstance(saved, FitResults):
        return _fit(saved)
    if isinstance(saved, HvResults):
        return _hv(saved)
    return _measure(saved) if isinstance(saved, MeasureResults) else _invert(saved)


def summary_tables(saved: AnyResults, spread: bool = True) -> list[Table]:
    """What the terminal shows, and what leads a report that has no claims."""
    if isinstance(saved, MeasureResults):
        return [curve_table(saved.curve)]
    if isinstance(saved, HvResults):
        found = [ratios.peak_table([saved.ratio, *saved.stations]), ratios.criteria_table(saved.ratio)]
        return [table for table in found if table.rows]
    if isinstance(saved, InvertResults):
        names = saved.files[: len(saved.profiles)]
        found = [table(saved.profiles, names) for table in (average_table, class_table, sampling_table)]
        return [table for table in found if table.rows]
    if isinstance(saved, FitResults):
        return [*(table(saved.profiles, saved.names) for table in (average_table, class_table)), fit_table(saved)]
    return _run_tables(saved, spread) + [claim_table(saved)] * bool(saved.claims)
