"""The curves of Computer Programs in Seismology: `SURF96 R C X mode period velocity error`, in s and km/s."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.errors import InputError, concerning
from ....core.findings import note
from ...curve import Curve
from ...tables.cells import number
from ...tables.lines import Line, is_comment
from .table import CurveFile

_WAVES = {"R": "rayleigh", "L": "love"}
_KINDS = {"C": "phase", "U": "group"}
_MOST_PERIODS = 512
_USUAL_STD = 0.02


def _is_point(line: Line) -> bool:
    return line.text.upper().split()[:1] == ["SURF96"]


def is_surf96(lines: Sequence[Line]) -> bool:
    return any(_is_point(line) and len(line.text.split()) >= 7 for line in lines[:100])


def _point(cells: list[str]) -> Curve:
    values = [number(cell, ".") for cell in cells[4:8]]
    if len(cells) < 8 or cells[0] != "SURF96" or cells[1] not in _WAVES or cells[2] not in _KINDS or None in values:
        raise InputError(
            "it should be SURF96, R or L, C or U, a flag, the mode, the period, the velocity and its error."
        )
    mode, period, velocity, error = np.array(values, dtype=np.float64)
    if period <= 0 or velocity > 20:
        raise InputError(f"a period of {period:g} s and a velocity of {velocity:g} km/s cannot be. Check the units.")
    return Curve([1 / period], 1e3 * velocity, 1e3 * error or np.nan, mode, _KINDS[cells[2]], _WAVES[cells[1]])


def read_surf96(lines: Sequence[Line], name: str) -> CurveFile:
    points, attenuation = [], 0
    for line in lines:
        cells = line.text.upper().split()
        if cells[:1] == ["SURF96"] and cells[2:3] == ["G"]:
            attenuation += 1
        elif not is_comment(line.text):
            with concerning(f"line {line.number}"):
                points.append(_point(cells))
    if attenuation:
        note("content-unused", f"{name}: its {attenuation} attenuation values (G) were not used.")
    return CurveFile(Curve.join(points), "surf96, in s and km/s", None, [one for one in lines if is_comment(one.text)])


def _within_limit(curve: Curve) -> Curve:
    """At no more periods than CPS holds, evenly thinned. Each branch keeps its two ends."""
    count = np.unique(curve.frequency).size
    if count <= _MOST_PERIODS:
        return curve
    branches = [branch for _, branch in curve.branches()]
    frequency = np.unique(curve.frequency)
    ends = [branch.frequency[[0, -1]] for branch in branches]
    spread = frequency[np.linspace(0, count - 1, _MOST_PERIODS - 2 * len(branches)).round().astype(int)]
    kept = curve.select(np.isin(curve.frequency, np.concatenate([spread, *ends])))
    note("format-limited", f"CPS holds {_MOST_PERIODS} periods, so {len(kept)} of the {len(curve)} picks were written.")
    return kept


def surf96_bytes(curve: Curve) -> bytes:
    """CPS would take an error of 0 for 1 km/s, so an unknown one is given a usual value."""
    curve = _within_limit(curve)
    if unknown := np.isnan(curve.std).sum():
        note("std-assumed", f"{unknown} picks have no uncertainty, so {_USUAL_STD:.0%} was written for CPS.")
    curve = replace(curve, std=np.where(np.isnan(curve.std), _USUAL_STD * curve.velocity, curve.std))
    letter = {word: code for code, word in (_WAVES | _KINDS).items()}
    return "".join(
        f"SURF96 {letter[wave]} {letter[kind]} X {mode} {1 / f:.10g} {v / 1e3:.10g} {std / 1e3:.10g}\n"
        for (wave, kind, mode), branch in curve.branches()
        for f, v, std in zip(branch.frequency[::-1], branch.velocity[::-1], branch.std[::-1], strict=True)
    ).encode()
