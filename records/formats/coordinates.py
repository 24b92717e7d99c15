"""A table of positions, and which trace each receiver's belongs to."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, concerning
from ...core.files import PathLike, read_unzipped
from ...core.findings import note
from ...core.limits import MAX_TABLE_BYTES
from ..tables.cells import is_number
from ..tables.headed import headed_table, not_understood
from ..tables.headings import Column, Columns
from ..tables.lines import Line
from ..tables.numeric import numeric_table
from ..tables.sources import parsed
from ..tables.table import Table, names_foreign_unit
from ..tables.units import DEGREES, LENGTH
from ..tables.words import words_of
from .degrees import Origin, degrees_of, look_like_degrees, origin_near, projected
from .labels import numbers_in, rows_by_station
from .recording import Recording
from .sensor_files import inventory_of, is_stationxml


def position_columns(of_what: str) -> dict[str, Column]:
    """The columns of a table of positions. `of_what` are the words for the things that stand there."""
    of_places = f"coordinate coord position pos station utm local grid {of_what}"
    return {
        "file": Column("file filename path datei dateiname fichier archivo", qualifiers="name record shot data"),
        "latitude": Column("latitude lat", DEGREES, f"n north wgs 84 gps {of_what}"),
        "longitude": Column("longitude lon long lng", DEGREES, f"e east wgs 84 gps {of_what}"),
        # Surveyors in much of Asia and Europe call the northing X, so a compass word comes before the letter.
        "east": Column("easting east e", LENGTH, f"x y {of_places}"),
        "north": Column("northing north n", LENGTH, f"x y {of_places}"),
        "x": Column("x distance chainage", LENGTH, of_places),
        "y": Column("y", LENGTH, of_places),
        "along": Column("position", LENGTH, of_what),
        "elevation": Column("z elevation elev height altitude alt rl", LENGTH, of_places),
    }


_COLUMNS = {
    "label": Column(
        "name station sta id code receiver geophone sensor channel ch no nr number point pt site label", repeatable=True
    ),
} | position_columns("receiver")
_AXES = (
    ("east", "north"),
    ("x", "y"),
    ("x", "north"),
    ("east", "y"),
    ("longitude", "latitude"),
    ("x",),
    ("along",),
    ("east",),
)
_SOURCE = {"source", "src", "shot", "shotpoint", "hammer"}


@dataclass(frozen=True)
class Coordinates:
    names: list[list[str]]  # each column that might hold them
    positions: Floats
    elevation: Floats | None = None
    source: tuple[float, float] | None = None  # from a row with that name
    source_elevation: float | None = None
    form: str = ""
    axes: int = 2  # 1 if the table has only positions along a line
    origin: Origin | None = None  # of the projection, if the table is in degrees
    files: list[str] | None = None  # that the rows belong to


def _northing_first(positions: Floats) -> bool:
    """By the ranges that UTM gives the two."""
    first, second = positions.T
    return bool(((first > 1e6) & (first < 1e7) & (second > 1e5) & (second < 9e5)).all())


def _check_metres(positions: Floats) -> None:
    if look_like_degrees(positions):
        raise InputError("the positions look like degrees. Head them latitude and longitude, or else name,x_m,y_m")


def _headed(table: Table, name: str, origin: Origin | None) -> Coordinates:
    axes = next(keys for keys in _AXES if all(key in table for key in keys))
    others = [index for index in range(len(table.header)) if index not in {i for i, _ in table.headings.values()}]
    if axes[0] == "longitude":
        latitude = table.numbers("latitude", None, lambda cell: degrees_of(cell, "NS"))
        longitude = table.numbers("longitude", None, lambda cell: degrees_of(cell, "EW"))
        origin = origin or origin_near(latitude, longitude)
        positions = projected(latitude, longitude, origin)
    else:
        origin = None
        positions = np.column_stack([*map(table.numbers, axes), np.zeros(len(table.rows))][:2])
        if table.heading(axes[0]).factor is None:
            _check_metres(positions)
        if axes == ("x", "y") and _northing_first(positions):
            note(
                "coordinates-interpreted",
                f"{name}: '{table.title('x')}' looks like a northing, but was taken as east. That mirrors azimuths.",
            )
    if len(axes) == 1 and any(is_number(table.rows[0][index]) and table.header[index] for index in others):
        unknown = ", ".join(repr(table.header[index]) for index in others)
        note(
            "coordinates-interpreted",
            f"{name}: there is no y column, so the positions are on a line. If one of {unknown} is y, head it so.",
        )
    if spare := [
        table.title(key)
        for key in ("east", "north", "x", "y", "along", "latitude", "longitude")
        if key in table and key not in axes
    ]:
        note(
            "coordinates-interpreted",
            f"{name}: the positions are from {' and '.join(map(table.title, axes))}, and not {', '.join(spare)}.",
        )
    labels = [index for index, heading in table.headings.values() if heading.key == "label"]
    texts = [index for index in others if not all(is_number(row[index]) for row in table.rows)]
    table.review(name, "a list of positions", () if axes[0] == "longitude" else axes)
    names = [[row[index] for row in table.rows] for index in labels + texts]
    files = table.text("file") if "file" in table else None
    elevation = table.numbers("elevation", np.nan) if "elevation" in table else None
    form = "degrees" if origin else table.units()
    return Coordinates(names, positions, elevation, form=form, axes=len(axes), origin=origin, files=files)


def _bare(lines: Sequence[Line], name: str, known: Columns, example: str) -> Coordinates:
    remedy = f"Put headings above them, such as: {example}"
    table = numeric_table(lines, labelled=True)
    named = not all(is_number(row[0]) for row in table.rows)
    if table.header:
        raise InputError(f"it is not clear which columns are x and y.{not_understood(lines, known)} {remedy}")
    columns = [table.column(index) for index in range(named, len(table.rows[0]))]
    counted = not named and len(columns) > 1 and (np.diff(columns[0]) == 1).all() and columns[1].any()
    if counted or not 1 <= len(columns) <= 2 + named:
        raise InputError(f"it is not clear which columns are x and y. {remedy}")
    positions = np.column_stack([*columns, 0 * columns[0]][:2])
    _check_metres(positions)
    if _northing_first(positions):
        note(
            "coordinates-interpreted",
            f"{name}: it has no headings, and its first number was taken as the northing, which it looks like.",
        )
        positions = positions[:, ::-1]
    for line in [line for line in table.remarks if names_foreign_unit(line)][:1]:
        note("unit-assumed", f"{name}: {line} names a unit, but metres were assumed. {remedy}")
    names = [[row[0] for row in table.rows]] if named else []
    return Coordinates(names, positions, columns[2] if len(columns) > 2 else None, axes=min(len(columns), 2))


def _listed(columns: Columns, example: str, origin: Origin | None, lines: Sequence[Line], name: str) -> Coordinates:
    table = headed_table(lines, columns, lambda keys: any(keys.issuperset(axes) for axes in _AXES))
    found = _headed(table, name, origin) if table else _bare(lines, name, columns, example)
    for line in [line for line in lines[:50] if re.search("mercator|EPSG.?(3857|900913)", line.text, re.IGNORECASE)][
        :1
    ]:
        if "transverse" not in line.text.lower():
            note(
                "map-scale",
                f"{name}: {line} names a map whose metres are not true. Give latitude and longitude instead.",
            )
    return found


def _of_inventory(inventory: Any, origin: Origin | None) -> Coordinates:
    """A sensor's own place comes before its station's. One that stayed put through several epochs has one row."""
    places = dict.fromkeys(
        (f"{network.code}.{station.code}", float(one.latitude), float(one.longitude), float(one.elevation))
        for network in inventory
        for station in network
        for one in station.channels[:1] or [station]
    )
    if not places:
        raise InputError("the StationXML lists no station.")
    latitude, longitude, elevation = np.array([place[1:] for place in places]).T
    origin = origin or origin_near(latitude, longitude)
    names = [[name for name, *_ in places], [name.partition(".")[2] for name, *_ in places]]
    return Coordinates(names, projected(latitude, longitude, origin), elevation, form="degrees", origin=origin)


def read_positions(
    path: PathLike, columns: Columns, example: str, encoding: str | None, origin: Origin | None = None
) -> Coordinates:
    """`example` is a line of headings, for messages. Degrees are projected about `origin`, if it is given."""
    with concerning(path), np.errstate(all="ignore"):
        content = read_unzipped(path, MAX_TABLE_BYTES)
        if is_stationxml(content):
            return _of_inventory(inventory_of(content), origin)
        return parsed(content, str(path), partial(_listed, columns, example, origin), encoding)


def read_coordinates(path: PathLike, encoding: str | None = None) -> Coordinates:
    """The receivers, and the source if one row has that name."""
    found = read_positions(path, _COLUMNS, "name,x_m,y_m", encoding)
    if any(len(set(cells)) == len(cells) for cells in found.names):  # each row has a name of its own
        found = replace(found, files=None)
    elif found.files:
        return replace(found, names=[found.files])
    is_source = np.array([["".join(words_of(cell)) in _SOURCE for cell in cells] for cells in found.names]).any(axis=0)
    if np.sum(is_source) != 1:
        return found
    x, y = found.positions[is_source][0]
    elevation = None if found.elevation is None else found.elevation[~is_source]
    names = [np.array(cells)[~is_source].tolist() for cells in found.names]
    height = None if found.elevation is None else float(found.elevation[is_source][0])
    positions = found.positions[~is_source]
    return replace(found, names=names, positions=positions, elevation=elevation, source=(x, y), source_elevation=height)


def rows_for(recording: Recording, listed: Coordinates, path: str, name: str) -> list[int]:
    """Each trace's row: by station name where both files have names, or else by number, or else in order."""
    count, stations = len(recording.data), recording.stations
    named = bool(stations) and all(stations) and len(set(stations)) == count
    numbers = next(filter(None, map(numbers_in, listed.names)), None)
    if named and listed.names:
        rows = max((rows_by_station(stations, names) for names in listed.names), key=lambda rows: sum(map(bool, rows)))
        if all(len(found) == 1 for found in rows):
            return [found[0] for found in rows]
        plain = any(all(map(is_number, names)) for names in listed.names) or stations[0].startswith("XX.0")
        if any(rows) or not plain:
            station = next(s for s, found in zip(stations, rows, strict=True) if len(found) != 1)
            raise InputError(f"station {station} must stand exactly once in {path}. Correct the names there.")
    labels = recording.labels if recording.labels and len(set(recording.labels)) == count else None
    if numbers and labels and set(labels) <= set(numbers):
        return [numbers.index(label) for label in labels]
    if len(listed.positions) != count:
        raise InputError(f"there are {count} channels, but {path} lists {len(listed.positions)}. Give one row to each.")
    rows_in_order = np.argsort(numbers, kind="stable").tolist() if numbers else list(range(count))
    if (named and not stations[0].startswith("XX.0")) or (labels and labels != sorted(labels)):
        order = ", ".join((stations if named else [f"{label:g}" for label in labels or ()])[:4])
        note(
            "coordinates-interpreted",
            f"{name}: {path} does not name its channels, so its rows were given to them in the order {order} …",
        )
    elif rows_in_order != sorted(rows_in_order) and not all(map(is_number, listed.names[0])):
        note(
            "coordinates-interpreted",
            f"{name}: the rows of {path} were given to the channels by the numbers in their names, not in order.",
        )
    return rows_in_order
