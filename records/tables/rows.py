"""The lines below a table's headings, as rows of cells."""

from collections.abc import Iterable, Sequence

from ...core.errors import InputError
from .lines import Line, is_comment, split
from .table import Table


def _row(line: Line, delimiter: str, width: int) -> list[str]:
    cells = split(line.text, delimiter)
    is_long = len(cells) > width
    is_short = len(cells) < width and delimiter == " "  # with only spaces, nothing says which cell is missing
    if is_long or is_short:
        remedy = "Give every line the same columns"
        if is_long and delimiter == ",":
            remedy += ", and separate them with semicolons if the numbers hold commas"
        raise InputError(f"line {line.number} has {len(cells)} cells where the table has {width} columns. {remedy}.")
    return cells + [""] * (width - len(cells))


def table_of(lines: Sequence[Line], delimiter: str, header: list[str], width: int, remarks: Iterable[Line]) -> Table:
    """Split the lines into rows of `width` cells. Any comments among them join the `remarks`."""
    comments = []
    rows = []
    numbers = []
    for line in lines:
        if is_comment(line.text):
            comments.append(line)
        else:
            rows.append(_row(line, delimiter, width))
            numbers.append(line.number)
    if not rows:
        raise InputError("there are headings, but no rows below them.")
    return Table(header, rows, numbers, delimiter, remarks=sorted([*remarks, *comments]))
