"""Finding a table by its numbers, where the headings may be absent or may be anything."""

import re
from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from .cells import is_number, number, steps_of
from .lines import DELIMITERS, Line, header_splits, is_comment, refuse_garbled, split
from .rows import table_of
from .table import Table
from .words import squash

_COMMA_LAST = (";", "\t", "|", " ", ",")
_SAMPLE_ROWS = 20
_LONGEST_UNIT = 6  # letters and digits


def _numeric_width(line: str, delimiter: str, labelled: bool) -> int:
    """The number of its cells if most of them are numbers, and otherwise 0."""
    cells = split(line, delimiter)
    values = cells[1:] if labelled and len(cells) > 1 else cells
    return len(cells) if sum(map(is_number, values)) > len(values) / 2 else 0


def _layout(lines: Sequence[Line], labelled: bool) -> tuple[str, int]:
    """The delimiter that makes the last lines numbers, and how many columns they then have."""
    sample = [line.text for line in lines[-2000:] if not is_comment(line.text)][-_SAMPLE_ROWS:]

    def widths(delimiter: str) -> list[int]:
        return [width for line in sample if (width := _numeric_width(line, delimiter, labelled))]

    def score(delimiter: str) -> int:
        return sum(min(width, 2) for width in widths(delimiter))

    # In a tie the comma comes last, since it may be the decimal mark. With a space beside it, it is not.
    has_spaced_comma = any(re.search(r",\s|\s,", line) for line in sample)
    delimiter = max(DELIMITERS if has_spaced_comma else _COMMA_LAST, key=score)
    found = widths(delimiter)
    if not found:
        raise InputError("no table of numbers was found in it.")
    return delimiter, max(found, key=found.count)


def _numbers_in(line: Line, delimiter: str, width: int) -> list[float]:
    cells = split(line.text, delimiter)
    if len(cells) != width:
        return []
    values = [number(cell, "," if "," in cell else ".") for cell in cells]
    return [value for value in values if value is not None]


def _count_across(values: list[float]) -> bool:
    """Whether they could be the channels' numbers or positions."""
    if steps_of(values) is not None:
        return True
    return len(values) > 3 and bool((np.diff(values) > 0).all())


def _first_row(lines: Sequence[Line], start: int, delimiter: str, width: int) -> int:
    """Numbers may head the columns, if they count across them. Any other line of numbers is a row, however spoilt."""
    starts_with_word = not is_number(split(lines[start].text, delimiter)[0])
    if starts_with_word and _count_across(_numbers_in(lines[start], delimiter, width)):
        return start + 1
    while start > 0 and not is_comment(lines[start - 1].text):
        values = _numbers_in(lines[start - 1], delimiter, width)
        if len(values) <= max(1, width // 4) or _count_across(values):
            break
        start -= 1
    return start


def _with_empty_columns(lines: Sequence[Line], start: int, delimiter: str, width: int) -> int:
    """The width, counting any last columns that have a heading and no values."""
    if start == 0 or delimiter == " ":
        return width
    titles = split(lines[start - 1].text, delimiter)
    if len(titles) > width > 2 and all(titles) and lines[start].text.count(delimiter) == len(titles) - 1:
        return len(titles)
    return width


def _titles_in(line: Line, delimiter: str, width: int) -> list[str]:
    """A heading for each column, or none at all."""
    splits = [cells for of_rows, cells in header_splits(line.text) if of_rows == delimiter]
    for cells in splits:
        if len(cells) == width:
            return cells
    for cells in splits:  # numbered channels, beside a first column with no heading
        if len(cells) == width - 1 > 3 and any(map(str.isdigit, cells[-1])):
            return ["", *cells]
    return []


def _are_units(cells: list[str]) -> bool:
    return len(set(cells)) <= 2 and all(len(squash(cell)) <= _LONGEST_UNIT for cell in cells)


def _header_above(lines: Sequence[Line], delimiter: str, width: int) -> tuple[list[str], int]:
    """The headings in the last of these lines, or with their units in the last two; and how many lines they take."""
    last = _titles_in(lines[-1], delimiter, width) if lines else []
    if not last:
        return [], 0
    titles = _titles_in(lines[-2], delimiter, width) if len(lines) > 1 else []
    if titles and _are_units(last):
        return [f"{title} ({unit.strip('()[]')})" for title, unit in zip(titles, last, strict=True)], 2
    return last, 1


def numeric_table(lines: Sequence[Line], labelled: bool = False) -> Table:
    """The block of numbers below any title lines. With `labelled`, the first cell of a row may be a name."""
    delimiter, width = _layout(lines, labelled)
    start = next(
        position
        for position, line in enumerate(lines)
        if not is_comment(line.text) and _numeric_width(line.text, delimiter, labelled) >= width
    )
    if not labelled:
        start = _first_row(lines, start, delimiter, width)
    width = _with_empty_columns(lines, start, delimiter, width)
    above = lines[:start]
    header, header_lines = _header_above(above, delimiter, width)
    # Garbled headings may not split into as many cells as the rows have, and would then pass for a title.
    refuse_garbled(above[-max(header_lines, 1) :])
    return table_of(lines[start:], delimiter, header, width, above[: start - header_lines])
