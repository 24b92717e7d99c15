"""What a method delivers, and how the curves of several source positions become one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core.errors import MeasurementError, warn
from ..records import NO_MODE, Curve, DispersionImage, Gather
from .options import Limits

DISAGREEMENT = "differs by more than 8 % between"


@dataclass(frozen=True)
class Panel:
    """One source position: the gather as the method saw it, its image if the method makes one, and its picks."""

    gather: Gather
    image: DispersionImage | None
    curve: Curve
    extras: Mapping[str, Any] = field(default_factory=dict)  # arrays particular to the method


@dataclass(frozen=True)
class Measurement:
    """The combined curve, and the panels that it came from."""

    curve: Curve
    panels: tuple[Panel, ...]


class NoPicksError(MeasurementError):
    """Nothing could be picked. The panels still show what the method saw."""

    def __init__(self, message: str, panels: tuple[Panel, ...] = ()) -> None:
        super().__init__(message)
        self.panels = panels


def combine(curves: Sequence[Curve], among: str = "positions") -> Curve:
    """The weighted mean at each frequency. Its std holds the picks' own uncertainty and their scatter."""
    if len(curves) == 1:
        return curves[0]
    parts = []
    for (wave, kind, mode), branch in Curve.join(curves).branches():
        if mode == NO_MODE:
            parts.append(branch)
            continue
        rows, split = [], []
        for frequency in np.unique(branch.frequency):
            here = branch.frequency == frequency
            velocity = branch.velocity[here]
            std = np.where(np.isnan(branch.std[here]), 0.02 * velocity, branch.std[here])
            agree = np.abs(velocity - np.median(velocity)) < np.maximum(3 * std, 0.08 * velocity)
            if not agree.all():
                split.append(frequency)
            if agree.sum() > velocity.size / 2:
                velocity, std = velocity[agree], std[agree]
            weight = std**-2 / np.sum(std**-2)
            mean = weight @ velocity
            scatter = np.sum((velocity - mean) ** 2) / max(velocity.size - 1, 1)
            rows.append((frequency, mean, np.sqrt(scatter + 1 / np.sum(std**-2))))
        if split:
            where = f"{len(split)} frequencies from {split[0]:.3g} to " * (len(split) > 1) + f"{split[-1]:.3g} Hz"
            warn(
                f"Mode {mode} {DISAGREEMENT} {among} at {where}. The curve follows their majority where there is one, "
                "and otherwise its std shows the disagreement. Compare them in the report."
            )
        f, v, s = np.array(rows).T
        parts.append(Curve(f, v, s, mode, kind, wave))
    return Curve.join(parts)


def gathered(panels: Sequence[Panel], limits: Limits, reason: str, among: str = "positions") -> Measurement:
    """The panels' curves as one, with a word on every position and mode that gave nothing."""
    if not any(len(panel.curve) for panel in panels):
        raise NoPicksError(
            f"{panels[0].gather.name or 'the record'}: {reason}. Check the geometry and the limits.", tuple(panels)
        )
    for panel in panels:
        if not len(panel.curve):
            warn(f"{panel.gather.name}: {reason}, so it is not in the curve.")
    curve = combine([panel.curve for panel in panels if len(panel.curve)], among)
    for mode in sorted(set(limits.modes) - set(curve.mode.tolist())):
        warn(f"No ridge could be identified as mode {mode}.")
    return Measurement(curve, tuple(panels))
