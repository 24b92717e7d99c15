"""Curves as tables, with or without headings."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Bools, Floats, require_positive
from ....core.errors import InputError, concerning
from ....core.files import csv_text
from ....core.findings import note
from ....core.limits import MAX_CURVE_POINTS, check_count
from ...curve import KINDS, NO_MODE, WAVES, Curve
from ...tables.cells import ambiguous, looks_grouped, number, truth_of
from ...tables.columns import with_headings
from ...tables.headed import NoHeadingsError, headed_table, not_understood
from ...tables.headings import IGNORED, Column, how_to_name
from ...tables.lines import Line
from ...tables.numeric import numeric_table
from ...tables.table import Table
from ...tables.units import FREQUENCY, LENGTH, RATIO, SLOWNESS, TIME, VELOCITY
from .. import marks
from .statements import Statement, stated_by_row, statement, unused_remarks
from .uncertainty import std_of

_OF_WAVES = "phase group rayleigh love wave surface mean average measured observed fundamental mode"
_OF_SPEED = f"velocity vel v c slowness {_OF_WAVES}"
COLUMNS = {
    "frequency": Column("frequency frequencies freq f", FREQUENCY),
    "period": Column("period t", TIME),
    "wavelength": Column("wavelength lambda λ wl", LENGTH),
    "velocity": Column("velocity vel v c vr cr vph vphase cmean speed vg vgroup u", VELOCITY, _OF_WAVES),
    "slowness": Column("slowness slow p", SLOWNESS, _OF_WAVES),
    "std": Column(
        "std stdev stddev sd sigma σ standarddeviation uncertainty error cstd vstd cov",
        SLOWNESS | VELOCITY | RATIO,
        f"{_OF_SPEED} relative log factor dev",
    ),
    "lower": Column("clow lower low", VELOCITY, f"{_OF_SPEED} bound"),
    "upper": Column("cup upper up", VELOCITY, f"{_OF_SPEED} bound"),
    "x": Column("x", LENGTH),
    "y": Column("y", LENGTH),
    "near": Column("near nearoffset", LENGTH, "offset receiver distance"),
    "far": Column("far faroffset", LENGTH, "offset receiver distance"),
    "mode": Column("mode", qualifiers="number no index"),
    "kind": Column("kind velocitytype"),
    "wave": Column("wave polarization polarisation", qualifiers="type"),
    "valid": Column("valid"),
    "confidence": Column("confidence"),
    **marks.COLUMNS,
}
_AXES = ("frequency", "period", "wavelength")
_LETTERS = {"r": "rayleigh", "l": "love", "c": "phase", "u": "group"}  # as CPS has them
_SLOWEST, _FASTEST = 10.0, 10_000.0  # m/s; beyond them, a bare number is in another unit
_GEOPSY = ["frequency (Hz)", "slowness (s/m)", "stddev", "weight", "valid"]
_GEOPSY_HEADING = re.compile(
    r"\| *Frequency \(Hz\) *\| *Slowness \(s/m\) *\| *Stddev *\| *Weight *\| *$"
)  # lacks the last
_MOST_MODE = 9  # of a column that is not understood, if it is to pass for mode numbers
_LEAST_RUN = 4  # rows
_OTHER_BRANCH = 0.1  # two runs of rows that differ by more are not one mode picked twice


class CurveFile(NamedTuple):
    """A curve, with what else its file says."""

    curve: Curve
    form: str  # the format and its units
    place: tuple[float, float] | None = None
    unused: Sequence[Line] = ()


def curve_csv(curve: Curve, x: float | None = None, y: float | None = None, doubtful: bool = False) -> str:
    """The text of a curve file. `x` and `y` are where it was measured, m.

    It is marked doubtful if the curve has a doubt, or if `doubtful` is given.
    """
    modes = [None if mode == NO_MODE else mode for mode in curve.mode.tolist()]
    columns = {"frequency_hz": curve.frequency, "velocity_m_s": curve.velocity, "std_m_s": curve.std}
    table: dict[str, Any] = {**columns, "mode": modes, "kind": curve.kind, "wave": curve.wave}
    table |= {title: [float(at)] * len(curve) for title, at in (("x_m", x), ("y_m", y)) if at is not None}
    if np.isfinite(curve.confidence).any():
        table["confidence"] = curve.confidence
    if curve.is_apparent.any():
        table |= {"near_offset_m": curve.near_offset, "far_offset_m": curve.far_offset}
    if doubtful:
        table["doubtful"] = [1] * len(curve)
    table |= marks.doubt_columns(curve.findings, len(curve))
    return csv_text(list(table), zip(*table.values(), strict=True))


def _geopsy_table(lines: Sequence[Line], name: str) -> Table | None:
    """Geopsy's programs write no headings, but only they write slowness in s/m."""
    try:
        table = numeric_table(lines)
        width = len(table.rows[0])
        slowness = table.column(1) if 2 <= width <= len(_GEOPSY) else np.zeros(1)
    except InputError:
        return None
    above = [line for line in lines if line.number < table.lines[0]]
    from_gpdc = any("dispersion mode(s)" in line.text or _GEOPSY_HEADING.search(line.text) for line in above)
    headed = bool(table.header) and not from_gpdc and not statement(above[-1].text)
    if headed or not 1 / _FASTEST < np.median(slowness) < 1 / _SLOWEST:
        return None
    if not from_gpdc:
        note(
            "headings-assumed",
            f"{name}: it has no headings, and was read as Geopsy's text: {', '.join(_GEOPSY[:width])}.",
        )
    remarks = sorted(line for line in {*above, *table.remarks} if not _GEOPSY_HEADING.search(line.text))
    return with_headings(Table([], table.rows, table.lines, table.delimiter, remarks=remarks), _GEOPSY[:width], COLUMNS)


def _is_label(line: str) -> bool:
    """Whether it is one cell, such as `Mode 1`, that heads the rows below it."""
    cell = line.strip(",;\t ")
    return not any(mark in cell for mark in ",;\t") and any(map(str.isalpha, cell)) and bool(statement(cell))


def _names_a_curve(keys: set[str]) -> bool:
    return bool(keys & {*_AXES} and keys & {"velocity", "slowness"})


def _table(lines: Sequence[Line], name: str) -> Table:
    table = _geopsy_table(lines, name) if any(_GEOPSY_HEADING.search(line.text) for line in lines[:50]) else None
    table = table or headed_table(lines, COLUMNS, _names_a_curve, _is_label) or _geopsy_table(lines, name)
    if table is None:
        raise NoHeadingsError(
            "no line names the columns, and bare numbers could be frequency or period, velocity or slowness."
            f"{not_understood(lines, COLUMNS)} Put headings above them, such as: frequency_hz,velocity_m_s"
        )
    check_count(len(table.rows), MAX_CURVE_POINTS, "curve points", "Thin the curve.")
    return table


def _positive(table: Table, key: str) -> Floats:
    values = table.numbers(key)
    for i in np.flatnonzero(values <= 0)[:1]:
        with concerning(f"line {table.lines[i]}"):
            require_positive(values[i], key)
    return values


def _velocity(table: Table, speed: str) -> Floats:
    velocity = _positive(table, speed) ** (1 if speed == "velocity" else -1)
    if table.heading(speed).factor is None and np.median(velocity) < _SLOWEST:
        unit = "km/s" if speed == "velocity" else "s/km"
        raise InputError(
            f"line {table.lines[0]}: the {speed} {table.text(speed)[0]} looks like {unit}, and no unit is given. "
            f"Use SI, or put the unit in the heading: {speed} ({unit})"
        )
    for i in np.flatnonzero(velocity < _SLOWEST):
        if speed == "velocity" and looks_grouped(cell := table.text(speed)[i], table.decimal_mark):
            raise ambiguous(table.lines[i], cell)
    return np.asarray(velocity)


def _cell_statement(cell: str, key: str) -> Any:
    return (statement(_LETTERS.get(cell.lower(), cell)) or {}).get(key)


def _labels(table: Table, name: str, speed: str) -> dict[str, list[Any]]:
    """Each row's wave, kind and mode: from its cell, or the velocity's heading, or the last remark, or by default."""
    parts = {"group" if part in ("u", "vg", "vgroup") else part for part in table.heading(speed).parts}
    headed: Statement = {key: word for key, words in (("wave", WAVES), ("kind", KINDS)) for word in parts & {*words}}
    stated, labels = stated_by_row(table.remarks, table.lines), {}
    for key, default in (("mode", 0), ("kind", "phase"), ("wave", "rayleigh")):
        cells: list[Any] = [None] * len(stated)
        if key == "mode" and key in table:
            cells = table.numbers(key, NO_MODE, lambda cell: _cell_statement(cell, "mode")).tolist()
        elif key in table:
            cells = [_cell_statement(cell, key) or cell.lower() or None for cell in table.text(key)]
        said = [
            [v for v in (cell, headed.get(key), row.get(key)) if v is not None]
            for cell, row in zip(cells, stated, strict=True)
        ]
        for line, values in [pair for pair in zip(table.lines, said, strict=True) if len(set(pair[1])) > 1][:1]:
            note(
                "labels-assumed",
                f"{name}: the {key} at line {line} is given as {values[0]} and as {values[-1]}. The first was used.",
            )
        labels[key] = [values[0] if values else default for values in said]
    return labels


def _valid(table: Table, name: str) -> Bools:
    if "valid" not in table:
        return np.ones(len(table.rows), dtype=bool)
    valid = table.numbers("valid", None, truth_of) != 0
    if not valid.all():
        note(
            "picks-not-valid",
            f"{name}: {np.sum(~valid)} of {valid.size} picks are marked as not valid, and were left out.",
        )
    return np.asarray(valid)


def _check_one_branch(curve: Curve, lines: Sequence[int], name: str) -> None:
    """Rows that go through the band again, at other velocities, are another curve that nothing labels."""
    steps = np.sign(np.diff(curve.frequency))
    labels = list(zip(curve.mode.tolist(), curve.kind.tolist(), curve.wave.tolist(), strict=True))
    runs = np.split(np.arange(len(curve)), np.flatnonzero(steps == -np.sign(steps.sum())) + 1)
    for first, second in pairwise(runs):
        if min(first.size, second.size) >= _LEAST_RUN and labels[first[-1]] == labels[second[0]]:
            first = first[np.argsort(curve.frequency[first])]
            earlier = np.interp(curve.frequency[second], curve.frequency[first], curve.velocity[first], np.nan, np.nan)
            apart = np.abs(curve.velocity[second] / earlier - 1)[np.isfinite(earlier)]
            if apart.size and np.median(apart) > _OTHER_BRANCH and labels[second[0]][0] != NO_MODE:
                note(
                    "labels-assumed",
                    f"{name}: at line {lines[second[0]]} the frequencies start again, at other velocities, but all "
                    "were read as one mode. If they are not, add a mode column.",
                )
                return


def _refuse_unknown_modes(table: Table) -> None:
    """To leave out a column of mode numbers would make every pick mode 0."""
    for index in table.unknown_columns() if "mode" not in table else []:
        title = table.header[index]
        values = [number(row[index], table.decimal_mark) for row in table.rows if row[index]]
        are_small = all(value in range(_MOST_MODE + 1) for value in values)
        counts_rows = values == list(range(1, len(table.rows) + 1))
        if are_small and any(values) and not counts_rows and title and title.lower() != "weight":
            raise InputError(
                f"the heading '{title:.40}' is not understood, and its column may hold mode numbers. If it does, give "
                f"{how_to_name(title, 'mode')}. If not, give {how_to_name(title, IGNORED)}."
            )


def _place(table: Table) -> tuple[float, float] | None:
    if "x" not in table:
        return None
    x, y = (table.numbers(key, np.nan) if key in table else np.zeros(1) for key in "xy")
    return (float(x[0]), float(y[0])) if np.ptp(x) == 0 == np.ptp(y) else None


def read_table(lines: Sequence[Line], name: str) -> CurveFile:
    table = _table(lines, name)
    _refuse_unknown_modes(table)
    speed, axis = "velocity" if "velocity" in table else "slowness", next(key for key in _AXES if key in table)
    velocity, values, labels = _velocity(table, speed), _positive(table, axis), _labels(table, name, speed)
    frequency = {"frequency": values, "period": 1 / values, "wavelength": velocity / values}[axis]
    if axis == "wavelength" and "group" in labels["kind"]:
        raise InputError("a group velocity and a wavelength do not give a frequency. Add a frequency or period column.")
    confidence, near, far = (
        table.numbers(key, np.nan) if key in table else np.full(velocity.size, np.nan)
        for key in ("confidence", "near", "far")
    )
    columns: dict[str, Any] = {"frequency": frequency, "velocity": velocity, **labels}
    columns |= {"std": std_of(table, name, speed, velocity), "confidence": confidence}
    columns |= {"near_offset": near, "far_offset": far}
    try:
        curve = Curve(**columns)
    except InputError:
        for i, line in enumerate(table.lines):  # find the line to blame
            with concerning(f"line {line}"):
                Curve(**{key: column[i : i + 1] for key, column in columns.items()})
        raise
    implied = {"period": 1 / frequency, "wavelength": curve.wavelength, "slowness": 1 / velocity}
    for key in [key for key in implied if key in table and key not in (axis, speed)]:
        table.check_agrees(name, key, table.numbers(key, np.nan), implied[key], f"the {axis} and the {speed}")
    weights = [n for n, title in enumerate(table.header) if title.lower() == "weight" and speed == "slowness"]
    alike = [n for n in weights if len({row[n] for row in table.rows}) == 1]  # Geopsy always writes them
    table.review(name, "a curve", (speed, *["wavelength"] * (axis == "wavelength")), alike)
    unused = unused_remarks(name, table.remarks, table.lines, curve)
    if not curve.is_apparent.all():
        _check_one_branch(curve, table.lines, name)
    form = f"{axis} and {speed}" + f" in {table.units()}" * bool(table.units())
    curve = curve.with_findings(marks.table_doubts(table, f"{name}: the curve"))
    return CurveFile(curve.select(_valid(table, name)), form, _place(table), unused)
