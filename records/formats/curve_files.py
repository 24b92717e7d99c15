"""Dispersion curves as CSV."""

from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats, require_positive
from ...core.errors import InputError, concerning, warn
from ...core.files import PathLike, csv_text, decode, read_bytes, write_files
from ...core.limits import MAX_CURVE_POINTS, MAX_TABLE_BYTES, check_count
from ..curve import NO_MODE, Curve
from ..tables.headings import FREQUENCY, LENGTH, SLOWNESS, TIME, VELOCITY, Column, squash
from ..tables.table import Table, headed_table

_SPREAD = "std stdev stddev sd sigma σ standarddeviation uncertainty error velocitystd velstd stdvelocity cstd vstd"
_COLUMNS = {
    "frequency": Column("frequency freq f", FREQUENCY),
    "period": Column("period t", TIME),
    "wavelength": Column("wavelength lambda λ wl", LENGTH),
    "velocity": Column(
        "velocity vel v c vr cr vph vphase phasevel phasevelocity cmean meanvelocity velocitymean speed "
        "groupvelocity groupvel vg vgroup u rayleighvelocity rayleighwavevelocity rayleighphasevelocity "
        "rayleighwavephasevelocity lovevelocity lovewavevelocity lovephasevelocity lovewavephasevelocity",
        VELOCITY,
    ),
    "slowness": Column("slowness slow p phaseslowness groupslowness", SLOWNESS),
    "std": Column(_SPREAD + " slownessstd", SLOWNESS | VELOCITY | {"pct": 0.01}),
    "lower": Column("clow lower low", VELOCITY),
    "upper": Column("cup upper up", VELOCITY),
    "x": Column("x", LENGTH),
    "mode": Column("mode modenumber modeno"),
    "kind": Column("kind velocitytype"),
    "wave": Column("wave wavetype"),
}
_AXES = ("frequency", "period", "wavelength")


def curve_csv(curve: Curve, x: float | None = None) -> str:
    """The text of a curve file. `x` is where along a line it was measured, m."""
    modes = [None if mode == NO_MODE else mode for mode in curve.mode.tolist()]
    columns = {"frequency_hz": curve.frequency, "velocity_m_s": curve.velocity, "std_m_s": curve.std}
    table: dict[str, Any] = {**columns, "mode": modes, "kind": curve.kind, "wave": curve.wave}
    if x is not None:
        table["x_m"] = [float(x)] * len(curve)
    return csv_text(list(table), zip(*table.values(), strict=True))


def write_curve(curve: Curve, path: PathLike) -> None:
    """Write a curve as CSV."""
    write_files({Path(path): curve_csv(curve).encode()})


def _table(path: PathLike) -> Table:
    text, _ = decode(read_bytes(path, MAX_TABLE_BYTES))
    table = headed_table(text, _COLUMNS, lambda keys: bool(keys & {*_AXES} and keys & {"velocity", "slowness"}))
    if table is None:
        raise InputError(
            "no line names the columns, and bare numbers could be frequency or period, velocity or slowness. "
            "Put headings above them, such as: frequency_hz,velocity_m_s"
        )
    check_count(len(table.rows), MAX_CURVE_POINTS, "curve points", "Thin the curve.")
    return table


def read_curve(path: PathLike) -> Curve:
    """Read a curve given by frequency, period or wavelength, and by velocity or slowness."""
    with concerning(path):
        return _curve(_table(path), str(path))


def read_position(path: PathLike) -> float:
    """Where along a line a curve was measured, m."""
    with concerning(path):
        table = _table(path)
        if "x" not in table or np.ptp(table.numbers("x")):
            raise InputError("it has no x_m column with one position. Give them all with --set positions=[…].")
        return float(table.numbers("x")[0])


def _positive(table: Table, key: str) -> Floats:
    values = table.numbers(key)
    for i in np.flatnonzero(values <= 0)[:1]:
        with concerning(f"line {table.lines[i]}"):
            require_positive(values[i], key)
    return values


def _curve(table: Table, name: str) -> Curve:
    speed = "velocity" if "velocity" in table else "slowness"
    velocity = _positive(table, speed) ** (1 if speed == "velocity" else -1)
    if table.heading(speed).factor is None and np.median(velocity) < 10:
        unit = "km/s" if speed == "velocity" else "s/km"
        raise InputError(
            f"line {table.lines[0]}: the {speed} {table.text(speed)[0]} looks like {unit}, and no unit is given. "
            f"Use SI, or put the unit in the heading: {speed} ({unit})"
        )
    axis = next(key for key in _AXES if key in table)
    values = _positive(table, axis)
    frequency = {"frequency": values, "period": 1 / values, "wavelength": velocity / values}[axis]
    title = table.heading(speed).name
    kind = _words(table, "kind", "group" if "group" in title or title in ("u", "vg") else "phase")
    wave = _words(table, "wave", "love" if "love" in title else "rayleigh")
    if axis == "wavelength" and "group" in kind:
        raise InputError("a group velocity and a wavelength do not give a frequency. Add a frequency or period column.")
    mode = table.numbers("mode", NO_MODE, {"fundamental": 0}) if "mode" in table else np.zeros(velocity.size)
    used = {index for index, _ in table.headings.values()}
    if unused := [cell for index, cell in enumerate(table.header) if cell and index not in used]:
        warn(f"{name}: these columns are not part of a curve, and were not used: {', '.join(unused)}.")
    columns = (frequency, velocity, _std(table, speed, velocity), mode, kind, wave)
    try:
        return Curve(*columns)
    except InputError:
        for i, line in enumerate(table.lines):  # find the line to blame
            with concerning(f"line {line}"):
                Curve(*(column[i : i + 1] for column in columns))
        raise


def _words(table: Table, key: str, default: str) -> list[str]:
    return [cell.lower() or default for cell in table.text(key)] if key in table else [default] * len(table.rows)


def _std(table: Table, speed: str, velocity: Floats) -> Floats:
    if "std" not in table:
        if "lower" in table and "upper" in table:
            return (table.numbers("upper", np.nan) - table.numbers("lower", np.nan)) / 2
        return np.full(velocity.size, np.nan)
    std, heading = table.numbers("std", np.nan), table.heading("std")
    unit = squash(heading.unit)
    if unit == "pct":
        return std * velocity
    if not unit:  # it shares the unit of the column that it describes
        std = std * (table.heading(speed).factor or 1.0)
    of_slowness = unit not in VELOCITY if unit else speed == "slowness"
    return std * velocity**2 if of_slowness else std
