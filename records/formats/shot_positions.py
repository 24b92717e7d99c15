"""A table of shot positions, and which row belongs to each record file."""

import unicodedata
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ...core.errors import InputError, concerning
from ...core.files import PathLike
from ..tables.headings import Column
from .coordinates import Coordinates, position_columns, read_positions

_COLUMNS = {
    "label": Column("name record shot shotpoint source id no nr number point pt station label", repeatable=True),
} | position_columns("source src shot")
_EXAMPLE = "file,x_m,y_m"


class ShotPosition(NamedTuple):
    place: tuple[float, ...]  # x and y, m; or only x, if the table has no more
    elevation: float | None


def _parts(path: str) -> list[str]:
    """The file's name and then its folders, from the inside out, as any system would compare them."""
    return list(reversed(PureWindowsPath(unicodedata.normalize("NFC", path.strip()).casefold()).parts)) or [""]


def _likeness(written: str, path: str) -> tuple[int, int] | None:
    """How many folders agree, and how exactly the name does; or None if `written` does not name the file."""
    name, *folders = _parts(written)
    own, *own_folders = _parts(str(Path(path).absolute()))
    unzipped = own.removesuffix(".gz")
    stem = PureWindowsPath(unzipped).stem
    if name in (own, unzipped):
        exactness = 2
    elif name == stem:
        exactness = 1
    elif name.isdecimal() and stem.isdecimal() and int(name) == int(stem):  # a spreadsheet drops leading zeros
        exactness = 0
    else:
        return None
    agree = [ours == theirs for ours, theirs in zip(folders, own_folders, strict=False)]
    return [*agree, False].index(False), exactness


def row_for(path: str, names: list[str]) -> int:
    likeness = {row: found for row, name in enumerate(names) if (found := _likeness(name, path))}
    if not likeness:
        raise InputError(f"no row names the record {path}. Add its row, or leave the record out.")
    rows = [row for row, found in likeness.items() if found == max(likeness.values())]
    if len(rows) > 1:
        raise InputError(f"{len(rows)} rows name the record {path}. Keep one, or tell them apart by their folders.")
    return rows[0]


def read_shot_positions(
    table: PathLike, files: Iterable[str], receivers: Coordinates | None, encoding: str | None = None
) -> dict[str, ShotPosition]:
    """For each record file, where its source was.

    `receivers` are those of the table of coordinates, if there is one. Degrees are projected just as theirs were.
    """
    listed = read_positions(table, _COLUMNS, _EXAMPLE, encoding, receivers.origin if receivers else None)
    with concerning(table):
        if not listed.files and len(listed.names) != 1:
            raise InputError(f"it is not clear which column names the records. Use headings such as: {_EXAMPLE}")
        if receivers and (receivers.origin is None) != (listed.origin is None):
            raise InputError("only one of --sources and --coordinates is in degrees. Give both in the same frame.")
        names = listed.files or listed.names[0]
        file_of: dict[int, str] = {}
        for path in files:
            row = row_for(path, names)
            if file_of.setdefault(row, path) != path:
                raise InputError(
                    f"the row '{names[row]}' names both {file_of[row]} and {path}. Give each a row, with its folder "
                    "and extension."
                )
    heights = [None] * len(names) if listed.elevation is None else listed.elevation.tolist()
    return {
        path: ShotPosition(tuple(listed.positions[row, : listed.axes].tolist()), heights[row])
        for row, path in file_of.items()
    }
