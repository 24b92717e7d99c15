"""Records as delimited text: one column to a channel, and one row to a sample."""

import re

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, warn
from ...core.files import csv_text, decode
from ...core.limits import MAX_TEXT_RECORD_BYTES, check_count, check_record_size
from ..gather import Gather
from ..tables.headings import TIME, Column, recognise
from ..tables.table import Table, numeric_table
from .recording import Recording, common

_LEADING = {
    "time": Column("time t times recordtime", TIME),
    "count": Column("sample samples index no n row sampleno samplenumber"),
}
_PLACE = re.compile(r"(?:^|_)(x|y|sx|sy)=([-+]?[\d.]+(?:e[-+]?\d+)?)", re.IGNORECASE)


def text_bytes(gather: Gather) -> bytes:
    """The geometry is in the headings (`x=10_sx=0`), where a spreadsheet keeps it."""
    names = []
    for i, x in enumerate(gather.x.tolist()):
        place = {"x": x, "y": None if gather.y is None else float(gather.y[i])}
        place |= {"sx": gather.source_x, "sy": gather.source_y or None}
        names.append("_".join(f"{key}={value!r}" for key, value in place.items() if value is not None))
    rows = ([f"{t:.15g}", *map(repr, row.tolist())] for t, row in zip(gather.time, gather.data.T, strict=True))
    check_count(gather.data.size * 24, MAX_TEXT_RECORD_BYTES, "bytes of text", "Write .npz instead.")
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


def read_text(content: bytes, name: str) -> list[Recording]:
    check_count(len(content), MAX_TEXT_RECORD_BYTES, "bytes of text", "Use a binary format.")
    table = numeric_table(decode(content)[0])
    width = len(table.rows[0])
    check_record_size(width, len(table.rows))
    data = np.array([table.column(index) for index in range(width)])
    header = table.header or [""] * width
    if width > 3 and not table.header and _is_ramp(data[:, 0]) and (np.diff(data[:, 0]) > 0).all():
        warn(f"{name}: line {table.lines[0]} rises evenly across the columns, so it was taken as their headings.")
        data = data[:, 1:]
    if data.shape[1] < max(4, width // 4):
        raise InputError(f"{data.shape[1]} rows of {width} columns are no record. Give one column to each channel.")
    order = sorted(range(width), key=lambda i: recognise(header[i], _LEADING) is None)  # wherever they stand
    data, header = data[order], [header[i] for i in order]
    recording = Recording(data)
    while len(data) > 1:
        found = recognise(header[0], _LEADING)
        if found and found.key == "time":
            if found.factor is None and (found.unit or _timing(data[0], table) >= 0.02):
                raise InputError(f"the unit of the column '{header[0]}' is unclear. Head it time (s) or time (ms).")
            time = data[0] * (found.factor or 1.0)
            recording.dt = _timing(time, table)
            recording.t0 = None if found.name == "recordtime" else float(time[0])
        elif _is_ramp(data[0]):
            if not found:
                warn(f"{name}: a leading column rises evenly, so it is no channel. To use it, head it time (s).")
        else:
            break
        data, header = data[1:], header[1:]
    recording.data = data
    places = [{key.lower(): float(value) for key, value in _PLACE.findall(cell)} for cell in header]
    if all("x" in place for place in places):
        recording.receivers = np.array([[place["x"], place.get("y", 0.0)] for place in places])
        if all("sx" in place for place in places):
            recording.source = (common([place["sx"] for place in places], "source x"), places[0].get("sy", 0.0))
    return [recording]
