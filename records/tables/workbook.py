"""The sheets of an .xlsx workbook as lines of text, through openpyxl."""

import io
import re
import warnings
import zipfile
from typing import Any

from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import check_count
from .cells import looks_grouped
from .lines import Line
from .units import ANY_UNIT, unit_key

_MAX_UNPACKED = 128 * 2**20  # openpyxl holds several times this in memory
_MAX_CELLS = 5_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and (b"xl/workbook" in content or b"[Content_Types]" in content[:200])


def _opened(content: bytes, values: bool) -> Any:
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


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        return "" if formula.value is None else "a formula that was never calculated"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).replace('"', "″").split())
    if "%" in cell.number_format and '"%"' not in cell.number_format and "\\%" not in cell.number_format:
        return f"{100 * value:.15g}%"
    digits = f"{value!r}0" if looks_grouped(repr(value)) else repr(value)  # its point is surely a decimal one
    shown = "".join(re.findall(r'"([^"]*)"', cell.number_format.partition(";")[0])).strip()
    return f"{digits} {shown}" if unit_key(shown) in ANY_UNIT else digits


def sheets(content: bytes, name: str) -> dict[str, list[Line]]:
    """Those that hold anything, by name, with tabs between their cells. A line's number is its row's."""
    found = {}
    for sheet, formulas in zip(_opened(content, True).worksheets, _opened(content, False).worksheets, strict=True):
        check_count(sheet.max_row * sheet.max_column, _MAX_CELLS, f"cells in '{sheet.title}'", "Save it as CSV.")
        rows = [list(map(_text, *pair)) for pair in zip(sheet.iter_rows(), formulas.iter_rows(), strict=True)]
        filled = [index for index, cells in enumerate(zip(*rows, strict=True)) if any(cells)]
        lines = [Line(n, "\t".join(row[i] for i in filled)) for n, row in enumerate(rows, 1) if any(row)]
        if lines:
            found[sheet.title] = lines
        for cell in [cell for row in sheet.iter_rows() for cell in row if cell.comment][:3]:
            note(
                "content-unused",
                f"{name}: the note on {cell.coordinate}, '{' '.join(cell.comment.text.split()):.60}', was not used.",
            )
        if hidden := [n for n, _ in lines if sheet.row_dimensions[n].hidden]:
            note(
                "hidden-rows",
                f"{name}: {len(hidden)} hidden rows of '{sheet.title}', from row {hidden[0]}, were read like the rest.",
            )
    return found
