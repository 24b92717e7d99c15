"""Timing and positions that the user gives, to supply or override a file's own."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, concerning
from ...core.files import PathLike, decode, read_bytes
from ...core.limits import MAX_TABLE_BYTES
from ...core.settings import Number, Positive, Settings
from ..gather import Gather
from ..tables.headings import LENGTH, Column, squash
from ..tables.table import headed_table, is_number, numeric_table
from .recording import Recording

_COLUMNS = {
    "name": Column("name station stationname stationid sta id code receiver geophone sensor channel ch no"),
    "x": Column("x easting east e position distance xcoord xcoordinate receiverx", LENGTH),
    "y": Column("y northing north n ycoord ycoordinate receivery", LENGTH),
}


class Geometry(Settings):
    """Each value that is given replaces what the file says."""

    dt: Positive | None = None
    """Sample interval, s."""
    t0: Number | None = None
    """Time of the first sample after the shot, s."""
    spacing: Positive | None = None
    """Distance between neighbouring receivers, m."""
    offset: Number | None = None
    """How far the source lies before the first receiver, m. Negative puts it inside or beyond the spread."""
    source_x: Number | None = None
    """Position of the source, m, in place of `offset`."""
    source_y: Number | None = None
    """Its second coordinate, m."""
    coordinates: str | None = None
    """A file of receiver positions."""


@dataclass(frozen=True)
class Coordinates:
    names: list[str]
    positions: Floats


def read_coordinates(path: PathLike) -> Coordinates:
    with concerning(path):
        text, _ = decode(read_bytes(path, MAX_TABLE_BYTES))
        if table := headed_table(text, _COLUMNS, lambda keys: "x" in keys):
            x = table.numbers("x")
            y = table.numbers("y") if "y" in table else 0 * x
            return Coordinates(table.text("name") if "name" in table else [], np.column_stack([x, y]))
        table = numeric_table(text, labelled=True)
        remedy = "Put headings above them, such as: name,x_m,y_m"
        if any(squash(cell).startswith(("lat", "lon")) for cell in table.header):
            raise InputError(f"latitude and longitude must be projected to metres first. {remedy}")
        named = not all(is_number(row[0]) for row in table.rows)
        columns = [table.column(index) for index in range(named, len(table.rows[0]))]
        counted = not named and len(columns) > 1 and (np.diff(columns[0]) == 1).all() and columns[1].any()
        if table.header or counted or not 1 <= len(columns) <= 2 + named:
            raise InputError(f"it is not clear which columns are x and y. {remedy}")
        names = [row[0] for row in table.rows] if named else []
        return Coordinates(names, np.column_stack([*columns, 0 * columns[0]][:2]))


def _listed_positions(recording: Recording, path: str) -> Floats:
    """By station name where both files have names, and otherwise in order."""
    listed, count = read_coordinates(path), len(recording.data)
    names = [squash(name).lstrip("0") for name in listed.names]
    if all(recording.stations) and len(set(recording.stations)) == count and names:
        rows = []
        for station in recording.stations:
            spellings = (squash(station), squash(station.split(".")[-1]).lstrip("0"))
            rows.append([row for row, name in enumerate(names) if name in spellings])
        if all(len(found) == 1 for found in rows):
            return listed.positions[[found[0] for found in rows]]
        if any(rows) or not (all(map(is_number, listed.names)) or recording.stations[0].startswith("XX.0")):
            station = next(s for s, found in zip(recording.stations, rows, strict=True) if len(found) != 1)
            raise InputError(f"station {station} must stand exactly once in {path}. Correct the names there.")
    if len(listed.positions) != count:
        raise InputError(f"there are {count} channels, but {path} lists {len(listed.positions)}. Give one row to each.")
    if names and all(name.isdigit() or not name for name in names):  # channel numbers, in any order
        return listed.positions[np.argsort([int(name or 0) for name in names], kind="stable")]
    return listed.positions


def _direction(receivers: Floats | None) -> Floats:
    if receivers is None or not (span := receivers[-1] - receivers[0]).any():
        return np.array([1.0, 0.0])
    return np.asarray(span / np.hypot(*span))


def resolve(recording: Recording, given: Geometry, name: str) -> Gather:
    """The gather, from what the file says and what the user gave."""
    if given.spacing and given.coordinates:
        raise InputError("both --spacing and --coordinates are given. Keep one.")
    if given.offset is not None and given.source_x is not None:
        raise InputError("both --offset and source_x are given. Keep one.")
    dt = given.dt or recording.dt
    if dt is None:
        raise InputError("the file does not give the sample interval. Give it in seconds with --dt.")
    count, receivers, source = len(recording.data), recording.receivers, recording.source
    if receivers is not None and count > 1 and not np.ptp(receivers, axis=0).any():
        receivers = source = None  # the recorder's placeholders
    if given.coordinates:
        receivers = _listed_positions(recording, given.coordinates)
    elif given.spacing:
        start, direction = np.zeros(2) if receivers is None else receivers[0], _direction(receivers)
        spaced = start + given.spacing * np.arange(count)[:, None] * direction
        if receivers is None or (
            source and np.dot(source - start, direction) > 0 and not np.allclose(spaced, receivers)
        ):
            source = None  # it was placed against receivers that have now moved
        receivers = spaced
    elif receivers is None:
        if count > 1:
            raise InputError(
                "the file does not give the receiver positions. Give --coordinates, or --spacing and --offset."
            )
        receivers = np.zeros((1, 2))
    if given.offset is not None:
        source = tuple(receivers[0] - given.offset * _direction(receivers))
    elif given.source_x is not None:
        if given.source_y is None and np.ptp(receivers[:, 1]):
            raise InputError("the receivers do not lie along x, so source_x needs source_y too.")
        source = (given.source_x, receivers[0, 1])
    if source and given.source_y is not None:
        source = (source[0], given.source_y)
    t0 = recording.t0 if given.t0 is None else given.t0
    start = recording.arbitrary_t0 if t0 is None else t0
    return Gather(
        recording.data,
        dt,
        start,
        receivers[:, 0],
        receivers[:, 1] if receivers[:, 1].any() else None,
        source_x=source[0] if source else None,
        source_y=source[1] if source else 0.0,
        timed=t0 is not None,
        channel=np.array(recording.channel or range(1, count + 1)),
        name=name,
        gaps=tuple((start + begin, start + end) for begin, end in recording.gaps),
    )
