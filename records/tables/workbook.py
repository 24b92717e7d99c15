"""The sheets of an .xlsx workbook as lines of text, through openpyxl."""

import io
import re
import warnings
import zipfile
from typing import Any

from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import check_count
from .cells import is_quantity, looks_grouped
from .lines import Line
from .units import ANY_UNIT, unit_key

_MAX_UNPACKED = 128 * 2**20  # openpyxl holds several times this in memory
_MAX_CELLS = 5_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and (b"xl/workbook" in content or b"[Content_Types]" in content[:200])


def _opened(content: bytes, *, values: bool) -> Any:
    """With `values`, a formula's cell holds its last result, and otherwise the formula."""
    import openpyxl

    try:
        size = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
        check_count(size, _MAX_UNPACKED, "unpacked bytes", "Save the sheet as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no numbers
            return openpyxl.load_workbook(io.BytesIO(content), data_only=values)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # of zip, XML or openpyxl
        raise InputError(f"the workbook is truncated, damaged or not .xlsx ({error!s:.100}). Save it again.") from None


def _is_percentage(number_format: str) -> bool:
    """A quoted or escaped % is only shown, and does not scale the value."""
    return "%" in number_format and '"%"' not in number_format and "\\%" not in number_format


def _number_text(value: float, number_format: str) -> str:
    """With any unit that its format shows."""
    if _is_percentage(number_format):
        return f"{100 * value:.15g}%"
    digits = repr(value)
    if looks_grouped(digits):
        digits += "0"  # its point is surely a decimal one
    format_if_positive = number_format.partition(";")[0]
    shown = "".join(re.findall(r'"([^"]*)"', format_if_positive)).strip()
    return f"{digits} {shown}" if unit_key(shown) in ANY_UNIT else digits


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        return "" if formula.value is None else "a formula that was never calculated"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).replace('"', "″").split())
    return _number_text(value, cell.number_format)


def _pass_unit_down(heading: str, row: list[str], columns: range) -> None:
    """From a heading over several columns, such as `Velocity (ft/s)`, to their own headings in the row below it."""
    unit = re.search(r"[(\[]([^(\[]+)[)\]]$", heading)
    for column in columns:
        if unit and unit_key(unit[1]) in ANY_UNIT and re.fullmatch(r"[^\W\d][^(\[]*", row[column]):
            row[column] += f" ({unit[1]})"


def _fill_merged(rows: list[list[str]], sheet: Any) -> None:
    """A merged cell's value holds for all that it covers. One that is alone in its row is a title, and stays one.

    A row whose numbers all belong to the row above is a part of that row, and is emptied.
    """
    had_numbers = [any(map(is_quantity, row)) for row in rows]
    for cells in sheet.merged_cells.ranges:
        covered = rows[cells.min_row - 1 : cells.max_row]
        columns = range(cells.min_col - 1, cells.max_col)
        value = covered[0][columns[0]] if covered else ""
        if len(columns) > 1 and sum(bool(cell) for row in covered for cell in row) == 1:
            continue
        if len(columns) > 1 and cells.max_row < len(rows):
            _pass_unit_down(value, rows[cells.max_row], columns)
        for row in covered:
            row[columns.start : columns.stop] = [value] * len(columns)
    for row, had_own in zip(rows, had_numbers, strict=True):
        if not had_own and any(map(is_quantity, row)):
            row[:] = [""] * len(row)


def _lines(sheet: Any, formulas: Any) -> list[Line]:
    """Without the rows and columns that are empty."""
    check_count(sheet.max_row * sheet.max_column, _MAX_CELLS, f"cells in '{sheet.title}'", "Save it as CSV.")
    pairs = zip(sheet.iter_rows(), formulas.iter_rows(), strict=True)
    rows = [list(map(_text, cells, their_formulas)) for cells, their_formulas in pairs]
    _fill_merged(rows, sheet)
    filled = [index for index, column in enumerate(zip(*rows, strict=True)) if any(column)]
    return [Line(number, "\t".join(row[index] for index in filled)) for number, row in enumerate(rows, 1) if any(row)]


def _note_what_is_not_shown(sheet: Any, lines: list[Line], name: str) -> None:
    commented = [cell for row in sheet.iter_rows() for cell in row if cell.comment]
    for cell in commented[:3]:
        comment = " ".join(cell.comment.text.split())
        note("content-unused", f"{name}: the note on {cell.coordinate}, '{comment:.60}', was not used.")
    hidden = [line.number for line in lines if sheet.row_dimensions[line.number].hidden]
    if hidden:
        note(
            "hidden-rows",
            f"{name}: {len(hidden)} hidden rows of '{sheet.title}', from row {hidden[0]}, were read like the rest.",
        )


def sheets(content: bytes, name: str) -> dict[str, list[Line]]:
    """Those that hold anything, by name, with tabs between their cells. A line's number is its row's."""
    with_values = _opened(content, values=True)
    with_formulas = _opened(content, values=False)
    found = {}
    for sheet, formulas in zip(with_values.worksheets, with_formulas.worksheets, strict=True):
        lines = _lines(sheet, formulas)
        _note_what_is_not_shown(sheet, lines, name)
        if lines:
            found[sheet.title] = lines
    return found
