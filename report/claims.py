"""Each claim as one sentence and one picture: its estimates and their intervals against the region that it claims."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from ..results import RunResults
from ..results.judgements import Comparison, JudgedClaim, JudgedStatement
from ..results.metrics import METRICS
from .style import COLOURS, Picture, panels, picture, short
from .tables import Table, number, quantity

_LOOKS = {"holds": (COLOURS[0], "o"), "does not hold": (COLOURS[1], "X"), "inconclusive": ("0.35", "s")}
_WHOSE = {"paper": "The paper's claim", "ours": "Our claim"}
_TOO_FEW = "it needs a score in four fifths of the trials, and five or more trials if all give the same"
HOW_JUDGED = (
    "Each dot is a mean over paired trials, and its bar the 95 % interval. A claim holds if every bar lies inside the "
    "shaded region, and does not if one lies wholly outside. A grey square has no verdict."
)


class Card(NamedTuple):
    verdict: str
    text: str
    origin: str
    reason: str  # why there is no verdict
    picture: Picture | None
    details: list[str]


def _evidence(claim: JudgedStatement) -> list[str]:
    metric = claim.metric
    lines = [f"{METRICS[metric].title} ({metric}): {METRICS[metric].meaning}"]
    for one in claim.comparisons:
        factor = f"{claim.factor:g} × " if claim.factor != 1 else ""
        margin = f" (margin {quantity(claim.margin, metric)})" if claim.margin else ""
        line = f"{one.a_name}: {quantity(one.a, metric)}, claimed {claim.relation} {factor}"
        line += f"{one.b_name}: " * bool(one.b_name) + quantity(one.b, metric) + margin + "."
        if one.low is not None and one.pairs > 1:
            line += f" Difference {number(one.low, metric)} to {number(one.high, metric)} over {one.pairs} trials."
        elif one.low is None and not one.remark:
            line += f" Too few trials with both scores ({one.pairs})."
        line += f" No verdict: {one.remark}." * bool(one.remark)
        lines.append(line + f" [{one.verdict}]" * (len(claim.comparisons) > 1))
    return lines


def _row_name(claim: JudgedStatement, one: Comparison) -> str:
    a = short(one.a_label, 40)
    if one.b_label is None:
        return a
    b = short(one.b_label, 40)
    factor = f"{claim.factor:g} × " if claim.factor != 1 else ""
    return f"{a}: {quantity(one.a, claim.metric)}\nless {factor}{b}: {quantity(one.b, claim.metric)}"


def _shade(ax: Axes, word: str, relation: str, centre: float, margin: float, values: list[float]) -> None:
    edges = {"below": [centre - margin], "above": [centre + margin], "near": [centre - margin, centre + margin]}
    low, high = min(*values, *edges[relation], centre), max(*values, *edges[relation], centre)
    room = 0.2 * (high - low or abs(high) or 1.0)
    low, high = low - room, high + room
    ends = [low] * (relation == "below") + edges[relation] + [high] * (relation == "above")
    ax.axvspan(ends[0], ends[1], color=COLOURS[5], alpha=0.25, lw=0)
    ax.text(np.mean(ends).item(), 1.02, word, transform=ax.get_xaxis_transform(), ha="center", color=COLOURS[0])
    ax.axvline(centre, color="0.5", lw=0.7, ls=":")
    ax.set_xlim(low, high)


def _figure(claim: JudgedStatement) -> Picture | None:
    """Against a number, the score itself is drawn; against another score, their difference."""
    found = [(one, one.difference) for one in claim.comparisons if one.difference is not None]
    if not found:
        return None
    metric, paired = METRICS[claim.metric], bool(found[0][0].b_name)
    scale, centre = 100 if metric.unit == "%" else 1, 0.0 if paired else claim.factor * (found[0][0].b or 0)
    height = 0.7 + (0.36 if paired else 0.22) * len(found)
    figure, (ax,) = panels(1, size=(8.5, height))
    figure.set_layout_engine("none")  # so that all claims' axes line up down the page
    ax.set_position((0.42, 0.48 / height, 0.56, 1 - 0.68 / height))
    values = []
    for row, (one, difference) in enumerate(found):
        colour, marker = _LOOKS[one.verdict]
        ends = [scale * (centre + end) for end in (one.low, one.high) if end is not None]
        ax.plot(ends, [row] * len(ends), "|-", color=colour, lw=2)
        ax.plot(scale * (centre + difference), row, marker, color=colour, ms=6)
        values += [scale * (centre + difference), *ends]
    _shade(
        ax,
        "claimed" if isinstance(claim, JudgedClaim) else "required",
        claim.relation,
        scale * centre,
        scale * claim.margin,
        values,
    )
    ax.set_yticks(range(len(found)), [_row_name(claim, one) for one, _ in found], fontsize=8)
    name = metric.title + ", difference" * paired + f" ({metric.unit})" * bool(metric.unit)
    ax.set(ylim=(len(found) - 0.5, -0.5), xlabel=name)
    return picture(figure, f"{name}, against the claimed region.")


def card(claim: JudgedClaim) -> Card:
    """Where a precondition is not met, the picture is of that."""
    origin = ": ".join(filter(None, [_WHOSE.get(claim.whose or ""), claim.cite]))
    details = _evidence(claim)
    drawn: JudgedStatement = claim
    remarks = [one.remark for one in claim.comparisons if one.remark]
    remarks += [_TOO_FEW for one in claim.comparisons if one.low is None]
    reason = f"No verdict: {remarks[0]}." if remarks and claim.verdict == "inconclusive" else ""
    if requires := claim.requires:
        details += [f"Precondition ({requires.verdict}): {requires.text}", *_evidence(requires)]
        if requires.verdict != "holds":
            state = "is not met" if requires.verdict == "does not hold" else "is not shown"
            reason, drawn = f"Its precondition {state}: {requires.text}", requires
    return Card(claim.verdict, claim.text, origin, reason, _figure(drawn), details)


def claim_table(saved: RunResults) -> Table:
    """For the terminal, where the evidence is left to the report."""
    rows = [[claim.verdict, claim.text + " (Our claim.)" * (claim.whose == "ours")] for claim in saved.claims]
    return Table("Claims", ["Verdict", "Claim"], rows, text_columns=2)
