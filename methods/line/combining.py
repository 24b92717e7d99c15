"""The picks of a line's source positions as one curve, which no doubtful or outvoted position enters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.findings import holding, note, pass_on
from ...records import NO_MODE, Curve
from ..measurement import AGREEMENT, Check, Measurement, Panel, combine, doubt_failed
from ..picking.picker import doubt_curve

_MOST_SPLIT = 0.2  # of the picks that may disagree with the other positions' before the curve is doubtful


def _disagreeing(curves: Sequence[Curve]) -> list[Floats]:
    """For each curve, 1 or 0 for each pick that another curve has too: whether it is far from their median."""
    picks = Curve.join(curves)
    slot = np.unique(np.column_stack([picks.mode, picks.frequency]), axis=0, return_inverse=True)[1].ravel()
    median = np.array([np.median(picks.velocity[slot == each]) for each in range(slot.max() + 1)])[slot]
    far = np.where(np.abs(picks.velocity / median - 1) > AGREEMENT, 1.0, 0.0)
    shared = (np.bincount(slot)[slot] > 1) & (picks.mode != NO_MODE)
    owner = np.repeat(np.arange(len(curves)), [len(curve) for curve in curves])
    return [far[shared & (owner == number)] for number in range(len(curves))]


def _without_outvoted(panels: Sequence[Panel]) -> list[Panel]:
    """Without those that mostly disagree with the rest, if the rest are at least twice as many."""
    outvoted = [far.sum() > far.size / 2 for far in _disagreeing([panel.curve for panel in panels])]
    if 3 * sum(outvoted) > len(panels):
        return list(panels)
    for panel, is_outvoted in zip(panels, outvoted, strict=True):
        if is_outvoted:
            note(
                "position-left-out",
                f"{panel.gather.name or 'One position'} is not in the combined curve, since most of its picks differ "
                f"by more than {100 * AGREEMENT:g} % from the other positions'. The ground may change along the line.",
            )
    return [panel for panel, is_outvoted in zip(panels, outvoted, strict=True) if not is_outvoted]


def _agreement(panels: Sequence[Panel]) -> tuple[Check, ...]:
    far = np.concatenate(_disagreeing([panel.curve for panel in panels]))
    if not far.size:
        return ()
    detail = (
        f"{100 * far.mean():.0f} % of the picks that positions share differ by more than {100 * AGREEMENT:g} % from "
        f"their median, and at most {100 * _MOST_SPLIT:g} % may"
    )
    return (Check("positions agree", bool(far.mean() <= _MOST_SPLIT), detail),)


def along_the_line(panels: Sequence[Panel]) -> Measurement:
    """Of the picker's panels, of which at least one has picks. A position that is left out keeps its own doubt."""
    trusted = [panel for panel in panels if len(panel.curve) and all(check.passed for check in panel.checks)]
    used = _without_outvoted(trusted) if trusted else [panel for panel in panels if len(panel.curve)]
    judged = []
    for panel in panels:
        with holding() as doubts:
            doubt_curve(panel)
        left_out = len(panel.curve) > 0 and all(panel is not other for other in used)
        judged.append(replace(panel, curve=panel.curve.with_findings(doubts), left_out=left_out))
        if doubts and trusted:
            name = panel.gather.name or "One position"
            note("position-left-out", f"{name} is not in the combined curve. {panel.checks[0].detail}.")
        else:
            pass_on(doubts)
    with holding():  # the check judges all frequencies together
        curve = combine([panel.curve for panel in used])
    checks = _agreement(used)
    doubt_failed("positions-differ", "The combined curve", checks)
    return Measurement(curve, tuple(judged), checks)
