"""Fitting a table into a terminal or onto a sheet of paper. Widths are in characters."""

import textwrap
from itertools import count

from .tables import Table

WIDTH = 100
HEADING_LINES = 3  # at most
GAP = 3  # between two columns
_WRAPPED = 24  # a column of text that is wider may be wrapped to this
_PHONE = 50


def column_widths(table: Table, lines: int = HEADING_LINES) -> list[int]:
    """The least that each column needs, with its heading wrapped over so many lines."""
    widths = []
    for name, *cells in zip(table.header, *table.rows, strict=True):
        longest = max(len(line) for cell in (*cells, *name.split(), "") for line in cell.split("\n"))
        widths.append(next(width for width in count(max(longest, 1)) if len(textwrap.wrap(name, width)) <= lines))
    return widths


def _wrapped(table: Table, widths: list[int]) -> list[int]:
    return [min(width, _WRAPPED) if n < table.text_columns else width for n, width in enumerate(widths)]


def fitting(table: Table, width: int = WIDTH) -> list[Table]:
    """The table; or if it is too wide, parts of it that each repeat the columns which name its rows."""
    lead = table.text_columns + ("Mode" in table.header[table.text_columns :][:1])
    widths = _wrapped(table, column_widths(table))
    room = width + GAP - sum(one + GAP for one in widths[:lead])
    groups: list[list[int]] = [[]]
    for column in range(lead, len(widths)):
        if groups[-1] and sum(widths[n] + GAP for n in (*groups[-1], column)) > room:
            groups.append([])
        groups[-1].append(column)
    return [
        table._replace(
            title=table.title if group is groups[0] else "",
            header=[table.header[at] for at in (*range(lead), *group)],
            rows=[[row[at] for at in (*range(lead), *group)] for row in table.rows],
            note=table.note if group is groups[-1] else "",
        )
        for group in groups
    ]


def fits_a_phone(table: Table) -> bool:
    """If it does not, a phone shows each row as a small list."""
    return sum(width + 1 for width in _wrapped(table, column_widths(table))) <= _PHONE
