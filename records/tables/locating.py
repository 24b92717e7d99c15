"""Finding the table in a text, as editors and spreadsheets save it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from .cells import is_number, number, split_unit, steps_of
from .headings import Column, Heading, recognise
from .lines import DELIMITERS, Line, header_splits, is_comment, split
from .table import Table
from .units import unit_key
from .words import squash

_MAX_TITLE_LINES = 500
_MAX_HEADER_LENGTH = 10_000
Columns = Mapping[str, Column]


class NoHeadingsError(InputError):
    """No line of the file names the columns that its reader needs."""


def _body(lines: Sequence[Line], delimiter: str, header: list[str], width: int, remarks: list[Line]) -> Table:
    rows, numbers = [], []
    for line in lines:
        if is_comment(line.text):
            remarks.append(line)
            continue
        cells = split(line.text, delimiter)
        # Without delimiters, nothing says which cell of a short row is the missing one.
        if len(cells) > width or (len(cells) < width and delimiter == " "):
            remedy = "Give every line the same columns"
            if delimiter == "," and len(cells) > width:
                remedy += ", and separate them with semicolons if the numbers hold commas"
            raise InputError(
                f"line {line.number} has {len(cells)} cells where the table has {width} columns. {remedy}."
            )
        rows.append(cells + [""] * (width - len(cells)))
        numbers.append(line.number)
    if not rows:
        raise InputError("there are headings, but no rows below them.")
    return Table(header, rows, numbers, delimiter, remarks=sorted(remarks))


def _match(header: list[str], columns: Columns) -> list[tuple[int, Heading]]:
    return [(index, found) for index, cell in enumerate(header) if (found := recognise(cell, columns))]


def _headings(header: list[str], columns: Columns, line: int) -> dict[str, tuple[int, Heading]]:
    """The second and later of a repeatable column have a number after their key."""
    headings: dict[str, tuple[int, Heading]] = {}
    for index, found in sorted(_match(header, columns), key=lambda match: bool(match[1].ignored)):
        key, column = found.key, columns[found.key]
        if key in headings and column.repeatable:
            key = f"{key} {index}"
        elif key in headings and found.ignored:
            continue
        elif key in headings:
            raise InputError(
                f"line {line}: both '{header[headings[key][0]]}' and '{header[index]}' name the {key}. Keep one."
            )
        if found.unit and found.factor is None and column.units:
            raise InputError(f"line {line}: the unit '{found.unit}' of '{header[index]}' is unknown. Use SI units.")
        headings[key] = (index, found)
    return headings


def _with_cell_units(table: Table, columns: Columns) -> Table:
    """Units that are typed in the cells, moved to the headings."""
    headings, scales = dict(table.headings), {}
    for key, (index, heading) in table.headings.items():
        known = columns[heading.key].units
        parts = [split_unit(row[index]) for row in table.rows]
        factors = [known.get(unit_key(unit)) if unit else None for _, unit in parts]
        stated = {factor: unit for factor, (_, unit) in zip(factors, parts, strict=True) if factor}
        for row, line, (cell, unit), factor in zip(table.rows, table.lines, parts, factors, strict=True):
            if factor and heading.factor not in (None, factor):
                raise InputError(
                    f"line {line}: '{row[index]}' is in {unit}, under '{table.title(key)}'. Keep one unit."
                )
            if not unit and not heading.factor and set(stated) - {1.0} and is_number(cell) and cell.strip("0.,"):
                raise InputError(
                    f"line {line}: '{cell}' has no unit, where others under '{table.title(key)}' do. Add it."
                )
            row[index] = cell if factor else row[index]
        if stated:
            headings[key] = index, replace(heading, unit=next(iter(stated.values())), factor=next(iter(stated)))
        if len(stated) > 1:
            scales[key] = np.array([factor or 1.0 for factor in factors])
    return replace(table, headings=headings, scales=scales)


def _with_unit_row(header: list[str], cells: list[str], columns: Columns) -> list[str] | None:
    """The header joined with the row below it, if that row holds units."""
    units = {unit for column in columns.values() for unit in column.units}
    numeric = any(is_number(split_unit(cell)[0]) for cell in cells if cell != "1/s")
    if len(cells) > len(header) or numeric or not any(unit_key(cell) in units for cell in cells):
        return None
    cells = [cell.strip("()[]{}") for cell in cells] + [""] * (len(header) - len(cells))
    joined = []
    for name, unit in zip(header, cells, strict=True):
        found = recognise(name, columns)
        if found and found.unit and unit_key(unit) and columns[found.key].units.get(unit_key(unit)) != found.factor:
            raise InputError(f"the heading '{name}' has one unit, and the row below it says '{unit}'. Keep one.")
        joined.append(f"{name} ({unit})" if unit_key(unit) and not (found and found.unit) else name)
    return joined


def _starts_with_numbers(line: str) -> bool:
    return not is_comment(line) and any(is_number(split_unit(cell)[0]) for cell in re.split(r'[\s;|,"]+', line)[:3])


def _find_header(
    lines: Sequence[Line], columns: Columns, complete: Callable[[set[str]], bool], aside: Callable[[str], bool]
) -> tuple[int, str, list[str]] | None:
    """Its place among the lines, its rows' delimiter, and its cells."""
    candidates: list[tuple[tuple[int, bool, bool, int], str, list[str]]] = []
    for at, (_, line) in enumerate(lines[:_MAX_TITLE_LINES]):
        if candidates and _starts_with_numbers(line) and not aside(line):
            break
        below = next((row for _, row in lines[at + 1 : at + 50] if not is_comment(row) and not aside(row)), "")
        for delimiter, header in header_splits(line) if len(line) < _MAX_HEADER_LENGTH else ():
            keys, width = {found.key for _, found in _match(header, columns)}, len(split(below, delimiter))
            if complete(keys) and (width > 1 or len(header) == 1 or not below):
                # A title may happen to name the columns too. The headings are the last line that does.
                candidates.append(((at, delimiter != " ", width == len(header), len(keys)), delimiter, header))
    if not candidates:
        return None
    (at, *_), delimiter, header = max(candidates, key=lambda candidate: candidate[0])
    return at, delimiter, header


def headed_table(
    lines: Sequence[Line],
    columns: Columns,
    complete: Callable[[set[str]], bool],
    aside: Callable[[str], bool] = lambda line: False,
) -> Table | None:
    """The table under the line whose headings are `complete`, or None if there is no such line.

    `aside` knows the lines that are remarks without being marked as comments.
    """
    if (found := _find_header(lines, columns, complete, aside)) is None:
        return None
    at, delimiter, header = found
    rest = lines[at + 1 :]
    if rest and (joined := _with_unit_row(header, split(rest[0].text.lstrip("#% "), delimiter), columns)):
        header, rest = joined, rest[1:]
    rest = [line for line in rest if line.text.strip(" \t|-=:+_") and line.text != lines[at].text]  # no rule or repeat
    asides = {line for line in rest if aside(line.text)}
    table = _body([line for line in rest if line not in asides], delimiter, header, len(header), [*lines[:at], *asides])
    return with_headings(table, header, columns, lines[at].number)


def with_headings(table: Table, header: list[str], columns: Columns, line: int = 0) -> Table:
    return _with_cell_units(replace(table, header=header, headings=_headings(header, columns, line)), columns)


def not_understood(lines: Sequence[Line], columns: Columns) -> str:
    """A sentence on the line that stands where headings would, if there is one."""
    first = next((n for n, line in enumerate(lines) if _is_numeric_row(line.text)), 0)
    if not first:
        return ""
    above, row = lines[first - 1], lines[first].text[:_MAX_HEADER_LENGTH]
    fitting = [
        cells for d, cells in header_splits(above.text[:_MAX_HEADER_LENGTH]) if len(cells) == len(split(row, d)) > 1
    ]
    unknown = [f"'{cell:.40}'" for cell in next(iter(fitting), []) if cell and not recognise(cell, columns)]
    return f" In line {above.number}, these headings are not understood: {', '.join(unknown[:8])}." * bool(unknown)


def _is_numeric_row(line: str) -> bool:
    cells = [cell for cell in re.split(r'[\s;|,"]+', line[:1000]) if cell]
    return not is_comment(line) and sum(is_number(split_unit(cell)[0]) for cell in cells) > max(len(cells) / 2 - 0.1, 1)


def _header_above(lines: Sequence[Line], delimiter: str, width: int) -> tuple[list[str], int]:
    """The headings in the last of these lines, or with their units in the last two; and how many lines they take."""

    def cells_of(line: Line) -> list[str]:
        splits = [cells for d, cells in header_splits(line.text) if d == delimiter]
        whole = [cells for cells in splits if len(cells) == width]
        unnamed_first = [
            ["", *cells] for cells in splits if len(cells) == width - 1 > 3 and any(map(str.isdigit, cells[-1]))
        ]
        return next(iter(whole + unnamed_first), [])

    above = [cells_of(line) for line in lines[-2:]]
    header = above[-1] if above else []
    if len(above) == 2 and all(above) and all(len(squash(cell)) < 7 for cell in header) and len(set(header)) <= 2:
        return [f"{name} ({unit.strip('()[]')})" for name, unit in zip(*above, strict=True)], 2
    return header, int(bool(header))


def _first_row(lines: Sequence[Line], start: int, delimiter: str, width: int) -> int:
    """Numbers may head the columns, if they count across them. Any other line of numbers is a row, however spoilt."""

    def numbers(at: int) -> list[float]:
        cells = split(lines[at].text, delimiter)
        found = [number(cell, ".") if "," not in cell else number(cell, ",") for cell in cells]
        return [value for value in found if value is not None] if len(cells) == width else []

    def counts(values: list[float]) -> bool:
        return steps_of(values) is not None or (len(values) > 3 and bool((np.diff(values) > 0).all()))

    if not is_number(split(lines[start].text, delimiter)[0]) and counts(numbers(start)):
        return start + 1
    while start and not is_comment(lines[start - 1].text) and len(values := numbers(start - 1)) > max(1, width // 4):
        if counts(values):
            break
        start -= 1
    return start


def numeric_table(lines: Sequence[Line], labelled: bool = False) -> Table:
    """The block of numbers below any title lines. With `labelled`, the first cell of a row may be a name."""

    def numeric(line: str, delimiter: str) -> int:
        cells = split(line, delimiter)
        wanted = cells[1:] if labelled and len(cells) > 1 else cells
        return len(cells) if sum(map(is_number, wanted)) > len(wanted) / 2 else 0

    sample = [line.text for line in lines[-2000:] if not is_comment(line.text)][-20:]
    # Of the delimiters that make the last lines numbers, the comma comes late: it may be the decimal mark.
    order = (";", "\t", "|", " ", ",") if not any(re.search(r",\s|\s,", line) for line in sample) else DELIMITERS
    scores = {d: sum((n > 0) + (n > 1) for n in (numeric(line, d) for line in sample)) for d in order}
    delimiter = max(scores, key=lambda d: scores[d])
    if scores[delimiter] == 0:
        raise InputError("no table of numbers was found in it.")
    widths = [n for line in sample if (n := numeric(line, delimiter))]
    width = max(widths, key=widths.count)
    start = next(i for i, (_, line) in enumerate(lines) if not is_comment(line) and numeric(line, delimiter) >= width)
    if not labelled:
        start = _first_row(lines, start, delimiter, width)
    named = split(lines[start - 1].text, delimiter) if start and delimiter != " " else []
    if len(named) > width > 2 and all(named) and lines[start].text.count(delimiter) == len(named) - 1:
        width = len(named)  # its last columns are empty
    header, taken = _header_above(lines[:start], delimiter, width)
    return _body(lines[start:], delimiter, header, width, list(lines[: start - taken]))
