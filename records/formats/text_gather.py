"""Records as delimited text: one column to a channel, and one row to a sample."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.files import csv_text
from ...core.findings import note
from ...core.limits import MAX_TEXT_RECORD_BYTES, check_count, check_record_size
from ..gather import Gather
from ..tables.cells import is_number, number, steps_of
from ..tables.headings import Column, Heading, recognise
from ..tables.lines import Line
from ..tables.numeric import numeric_table
from ..tables.sources import parsed
from ..tables.table import Table, names_foreign_unit
from ..tables.units import TIME
from .recording import Recording
from .text_headings import by_record, with_headings_read

_LEADING = {
    "time": Column("time t recordtime", TIME, "elapsed"),
    "count": Column("sample samples index no n row number"),
}
_SAME_TIME = 0.05  # of a sample
_NO_CHANCE = 8  # columns; fewer whole numbers in another order might be samples


def _headings(gather: Gather) -> list[str]:
    names = []
    for i, x in enumerate(gather.x.tolist()):
        place = {"x": x, "y": None if gather.y is None else float(gather.y[i])}
        place["z"] = None if gather.elevation is None else float(gather.elevation[i])
        place |= {"sx": gather.source_x, "sy": gather.source_y or None, "sz": gather.source_elevation}
        place["gauge"] = gather.gauge_length or None
        name = "_".join(f"{key}={value!r}" for key, value in place.items() if value is not None)
        if gather.component not in ("", "z"):
            name += f"_component={gather.component}"
        if gather.quantity not in ("", "velocity"):
            name += f"_quantity={gather.quantity}"
        names.append(name)
    return names


def text_bytes(*gathers: Gather) -> bytes:
    """The geometry is in the headings (`x=10_sx=0`), where a spreadsheet keeps it. Several records, which must share
    their times, stand side by side (`x=10_sx=0_record=2`)."""
    gather, data = gathers[0], np.vstack([one.data for one in gathers])
    ends = [f"_record={n}" * (len(gathers) > 1) for n in range(1, len(gathers) + 1)]
    names = [name + end for one, end in zip(gathers, ends, strict=True) for name in _headings(one)]
    rows = ([f"{t:.15g}", *map(repr, row.tolist())] for t, row in zip(gather.time, data.T, strict=True))
    check_count(data.size * 24, MAX_TEXT_RECORD_BYTES, "bytes of text", "Write .npz instead.")
    header = csv_text(["time_s" if gather.timed else "record_time_s", *names], [])
    return (header + "".join(",".join(row) + "\n" for row in rows)).encode()


def _is_ramp(values: Floats) -> bool:
    """Whether the values rise evenly, allowing for printing with too few digits."""
    even = np.linspace(values[0], values[-1], values.size)
    return bool(
        values.size > 3 and values[-1] > values[0] and np.abs(values - even).max() <= 1.01 * (even[1] - even[0])
    )


def _timing(time: Floats, table: Table) -> float:
    steps = np.diff(time)
    typical = np.median(steps)
    if not _is_ramp(time) or (typical > 0 and np.abs(steps / typical - 1).max() > 0.6):
        at = int(np.argmax(np.abs(steps - typical))) + 1
        raise InputError(f"line {table.lines[at]}: the time column is not evenly spaced. Restore the missing samples.")
    dt = (time[-1] - time[0]) / steps.size
    if np.ptp(steps) > 1e-6 * dt:  # rounded times: use all of them, not just the ends
        dt = np.polyfit(np.arange(time.size), time, 1)[0]
    return float(f"{dt:.12g}")


def _with_numbers_as_headings(table: Table, name: str) -> Table:
    """A first row that counts evenly across the columns holds their headings, and no samples."""
    first = np.array([number(cell, table.decimal_mark) for cell in table.rows[0]], dtype=float)
    for values in (first, first[1:]) if first.size >= 4 else ():  # the first may head the time
        rising = (np.diff(values) > 0).all() and _is_ramp(values) and (not table.header or values.size >= _NO_CHANCE)
        if rising or (values.size >= _NO_CHANCE and steps_of(values.tolist()) is not None):
            note(
                "headings-assumed",
                f"{name}: line {table.lines[0]} counts across the columns, so it was taken as their headings.",
            )
            return replace(table, header=table.header or table.rows[0], rows=table.rows[1:], lines=table.lines[1:])
    return table


def _read_time(recording: Recording, values: Floats, heading: Heading, title: str, table: Table) -> None:
    with recording.reading("dt"):
        if heading.factor is None and (heading.unit or _timing(values, table) >= 0.02):
            raise InputError(f"the unit of the column '{title}' is unclear. Head it time (s) or time (ms).")
        recording.dt = _timing(values * (heading.factor or 1.0), table)
        recording.t0 = None if "recordtime" in heading.parts else float(values[0] * (heading.factor or 1.0))


def _leading(title: str) -> Heading | None:
    """Of a time or a count of samples. An oscilloscope numbers its time columns, but T1 may be a trace too."""
    heading = recognise(title, _LEADING)
    numbered = recognise(re.sub(r"(?i)(ch(annel)?)?[ _]?\d+", " ", title), _LEADING)
    is_time = numbered is not None and numbered.key == "time" and (numbered.factor or "time" in numbered.parts)
    return heading or (numbered if is_time else None)


def _with_one_time(table: Table, header: list[str], columns: list[int]) -> list[int]:
    """The columns, less all but the first of the times that stand beside each channel."""
    ramps = [column for column in columns if _is_ramp(table.column(column))]
    if len(ramps) < 2 or 2 * len(ramps) != len(columns):
        return columns
    first = table.column(ramps[0])
    for column in ramps[1:]:
        if np.abs(table.column(column) - first).max() > _SAME_TIME * np.ptp(first) / first.size:
            title = header[column] or f"number {column + 1}"
            raise InputError(f"its time column '{title}' differs from the first. Export the channels on one time base.")
    return [column for column in columns if column not in ramps[1:]]


def _recordings(lines: Sequence[Line], name: str) -> list[Recording]:
    table = numeric_table(lines)
    width = len(table.rows[0])
    check_record_size(width, len(table.rows))
    if len(table.rows) <= max(4, width // 4):
        raise InputError(f"{len(table.rows)} rows of {width} columns are no record. Give one column to each channel.")
    table = _with_numbers_as_headings(table, name)
    header = table.header or [""] * width
    numeric = [n for n in range(width) if not header[n] or any(is_number(row[n]) for row in table.rows)]
    if len(numeric) < width:
        empty = ", ".join(repr(title) for n, title in enumerate(header) if n not in numeric)
        note("content-unused", f"{name}: these columns hold no number, and were left out: {empty}.")
    numeric = _with_one_time(table, header, numeric)
    order = sorted(numeric, key=lambda i: _leading(header[i]) is None)  # wherever they stand
    recording = Recording(np.array([table.column(index) for index in order]), form="text")
    recording.encoding_advice = next((line.encoding_advice for line in lines if line.encoding_advice), "")
    header = [header[i] for i in order]
    while len(header) > 1:
        found, values = _leading(header[0]), recording.data[0]
        if found and found.key == "time":
            _read_time(recording, values, found, header[0], table)
        elif not _is_ramp(values):
            break
        elif not found and not np.array_equal(values - values[0], np.arange(values.size)):
            note(
                "content-unused",
                f"{name}: a leading column rises evenly, so it is no channel. To use it, head it time (s).",
            )
        recording.data, header = recording.data[1:], header[1:]
    recording.unused = [str(line).rstrip(",") for line in table.remarks if line.number]
    for line in [line for line in table.remarks if table.lines[0] < line.number < table.lines[-1]][:1]:
        note("content-unused", f"{name}: {line} stands among the samples, which were read as if it did not.")
    for line in [line for line in table.remarks if names_foreign_unit(line)][:1]:
        recording.assumptions["receivers"] = f"{line} names a unit, but positions that have none were taken in metres."
    return [with_headings_read(*part, name) for part in by_record(recording, header)]


def read_text(content: bytes, name: str, encoding: str | None = None) -> list[Recording]:
    """Or a workbook."""
    check_count(len(content), MAX_TEXT_RECORD_BYTES, "bytes of text", "Use a binary format.")
    return parsed(content, name, _recordings, encoding)
