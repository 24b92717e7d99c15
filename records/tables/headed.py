"""Finding a table by its headings, below any title lines."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...core.errors import InputError
from .cells import is_quantity
from .columns import recognised, with_headings
from .headings import Columns, how_to_name, recognise
from .lines import Line, header_splits, is_comment, refuse_garbled, split
from .rows import table_of
from .table import Table
from .units import unit_key

_MAX_TITLE_LINES = 500
_MAX_HEADER_LENGTH = 10_000  # characters
_MAX_LINES_TO_FIRST_ROW = 50
_ANY_DELIMITER = re.compile(r'[\s;|,"]+')


class NoHeadingsError(InputError):
    """No line of the file names the columns that its reader needs."""


class _Header(NamedTuple):
    """One way to read a line as the headings."""

    position: int  # among the lines
    delimiter: str  # of the rows
    cells: list[str]
    fits_rows: bool  # whether the row below has as many cells
    known: int  # how many quantities it names

    @property
    def rank(self) -> tuple[int, bool, bool, int]:
        """A title may happen to name the columns too, so the last line that does so comes first."""
        return self.position, self.delimiter != " ", self.fits_rows, self.known


def _starts_with_numbers(line: str) -> bool:
    return not is_comment(line) and any(map(is_quantity, _ANY_DELIMITER.split(line)[:3]))


def _find_header(
    lines: Sequence[Line], columns: Columns, complete: Callable[[set[str]], bool], aside: Callable[[str], bool]
) -> _Header | None:
    candidates: list[_Header] = []
    for position, line in enumerate(lines[:_MAX_TITLE_LINES]):
        if candidates and _starts_with_numbers(line.text) and not aside(line.text):
            break
        if len(line.text) >= _MAX_HEADER_LENGTH:
            continue
        below = lines[position + 1 : position + _MAX_LINES_TO_FIRST_ROW]
        first_row = next((row.text for row in below if not is_comment(row.text) and not aside(row.text)), "")
        for delimiter, cells in header_splits(line.text):
            keys = {heading.key for _, heading in recognised(cells, columns)}
            width = len(split(first_row, delimiter))
            parts_the_rows = width > 1 or len(cells) == 1 or not first_row
            if complete(keys) and parts_the_rows:
                candidates.append(_Header(position, delimiter, cells, width == len(cells), len(keys)))
    return max(candidates, key=lambda header: header.rank, default=None)


def _is_unit_row(cells: list[str], width: int, columns: Columns) -> bool:
    if len(cells) > width or any(is_quantity(cell) for cell in cells if cell != "1/s"):
        return False
    units = {unit for column in columns.values() for unit in column.units}
    return any(unit_key(cell) in units for cell in cells)


def _with_unit(title: str, unit: str, columns: Columns) -> str:
    """A heading, joined with the unit in the row below it."""
    if not unit_key(unit) or unit == title.strip("()[]{}"):  # or one merged cell covers both rows
        return title
    heading = recognise(title, columns)
    if heading is None or not heading.unit:
        return f"{title} ({unit})"
    if columns[heading.key].units.get(unit_key(unit)) != heading.factor:
        raise InputError(f"the heading '{title}' has one unit, and the row below it says '{unit}'. Keep one.")
    return title


def _with_unit_row(header: _Header, below: Sequence[Line], columns: Columns) -> tuple[list[str], Sequence[Line]]:
    """The headings, joined with any row of units below them; and the lines that remain."""
    cells = split(below[0].text.lstrip("#% "), header.delimiter) if below else []
    if not _is_unit_row(cells, len(header.cells), columns):
        return header.cells, below
    refuse_garbled(below[:1])
    units = [cell.strip("()[]{}") for cell in cells] + [""] * (len(header.cells) - len(cells))
    titles = [_with_unit(title, unit, columns) for title, unit in zip(header.cells, units, strict=True)]
    return titles, below[1:]


def _is_rule(line: Line) -> bool:
    """Whether it is only drawn across the table, as `-----+-----` is."""
    return not line.text.strip(" \t|-=:+_")


def headed_table(
    lines: Sequence[Line],
    columns: Columns,
    complete: Callable[[set[str]], bool],
    aside: Callable[[str], bool] = lambda line: False,
) -> Table | None:
    """The table under the line whose headings are `complete`, or None if there is no such line.

    `complete` is given the keys of the `columns` that a line names. `aside` knows the lines that are remarks without
    being marked as comments.
    """
    header = _find_header(lines, columns, complete, aside)
    if header is None:
        return None
    header_line = lines[header.position]
    refuse_garbled([header_line])
    titles, below = _with_unit_row(header, lines[header.position + 1 :], columns)
    remarks = list(lines[: header.position])
    rows = []
    for line in below:
        if _is_rule(line) or line.text == header_line.text:
            continue
        if aside(line.text):
            remarks.append(line)
        else:
            rows.append(line)
    table = table_of(rows, header.delimiter, titles, len(titles), remarks)
    return with_headings(table, titles, columns, header_line.number)


def _is_numeric_row(line: str) -> bool:
    """Whether two or more of its cells, and at least half of them, are numbers."""
    cells = [cell for cell in _ANY_DELIMITER.split(line[:1000]) if cell]
    numbers = sum(map(is_quantity, cells))
    return not is_comment(line) and numbers >= max(len(cells) / 2, 2)


def not_understood(lines: Sequence[Line], columns: Columns) -> str:
    """A sentence on the line that stands where headings would, after a space. It is empty if there is no such line."""
    first = next((position for position, line in enumerate(lines) if _is_numeric_row(line.text)), 0)
    if first == 0:
        return ""
    above = lines[first - 1]
    row = lines[first].text[:_MAX_HEADER_LENGTH]
    splits = header_splits(above.text[:_MAX_HEADER_LENGTH])
    header = next((cells for delimiter, cells in splits if len(cells) == len(split(row, delimiter)) > 1), [])
    unknown = [cell for cell in header if cell and not recognise(cell, columns)]
    if not unknown:
        return ""
    listed = ", ".join(f"'{cell:.40}'" for cell in unknown[:8])
    remedy = f"To say what one is, give {how_to_name(unknown[0], 'NAME')}."
    return f" In line {above.number}, these headings are not understood: {listed}. {remedy}"
