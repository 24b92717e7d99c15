"""Numbers as people type them: with either decimal mark, grouped digits, and perhaps a unit."""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError

Examples = dict[str, tuple[int, str]]  # for a mark, a line's number and a cell of that line
BLANKS = {"", "nan", "na", "n/a", "#n/a", "-", "–", "—", "null", "none"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_ANY_NUMBER = r"[+-]?[.,]?\d[\d.,]*(?:e[+-]?\d+)?"
_WITH_UNIT = re.compile(r"([-+−.,\d](?:[.,\d\s'’]|[eEdD][-+]?\d)*?)\s*(?![eEdD][-+]?\d)((?:[^\W\d_]|%).{0,12})")
_GROUPED_BY = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(\D|$))")
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])d(?=[+-]?\d+$)")
_WIDE_ROW = 50  # cells; in wider rows, one example of each mark is enough
_OTHER = {".": ",", ",": "."}
_REMEDY = "Save the file with decimal points and no thousands separators."


def _tidy(cell: str) -> str:
    """In lower case, with a plain minus sign and exponent, and without spaces between groups of digits."""
    cell = cell.lower().replace("−", "-").lstrip("'")
    return _FORTRAN_EXPONENT.sub("e", _SPACED.sub("", cell))


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return re.fullmatch(_ANY_NUMBER, _tidy(cell)) is not None


def looks_grouped(cell: str, mark: str = ".") -> bool:
    """Whether the mark could be parting thousands, as in `1.200`."""
    return _GROUPED_BY[mark].fullmatch(_tidy(cell)) is not None


def split_unit(cell: str) -> tuple[str, str]:
    """`180 m/s` as its number and what follows; any other cell as it is."""
    found = _WITH_UNIT.fullmatch(cell) if len(cell) < 60 else None
    return (found[1], found[2]) if found and is_number(found[1]) else (cell, "")


def is_quantity(cell: str) -> bool:
    """Whether the cell is a number, with or without a unit."""
    return is_number(split_unit(cell)[0])


def number(cell: str, decimal_mark: str) -> float | None:
    """The cell's value, or None unless it is a finite number. The other mark may group its thousands."""
    cell = _tidy(cell)
    grouping = _OTHER[decimal_mark]
    whole, mark, fraction = cell.partition(decimal_mark)
    if _GROUPED_BY[grouping].fullmatch(whole):
        whole = whole.replace(grouping, "")
    elif grouping in cell:
        return None
    plain = f"{whole}.{fraction}" if mark else whole
    if _PLAIN.fullmatch(plain) and math.isfinite(float(plain)):
        return float(plain)
    return None


def steps_of(labels: Sequence[float]) -> Floats | None:
    """Each label's place on an even line. None unless they fill over half of one, as serial numbers do not."""
    gaps = np.diff(np.sort(labels))
    if not gaps.size or not gaps.min() > 0:
        return None
    steps = (np.array(labels) - min(labels)) / gaps.min()
    are_whole = np.abs(steps - steps.round()).max() < 0.05
    fill_over_half = steps.max() < 2 * len(labels) - 1
    return steps.round() if are_whole and fill_over_half else None


def ambiguous(line: int, cell: str) -> InputError:
    mark = "comma" if "," in cell else "point"
    return InputError(f"line {line}: '{cell}' is ambiguous, since its {mark} may mark decimals or thousands. {_REMEDY}")


def _check_points(columns: Iterable[Sequence[str]], lines: Sequence[int]) -> None:
    """`1.004` above `853` is more likely a thousand and four."""
    for cells in columns:
        if any(len(cell) == 3 and cell.isdecimal() for cell in cells):
            for line, cell in zip(lines, cells, strict=True):
                if looks_grouped(cell) and cell.index(".") < 3:
                    raise ambiguous(line, cell)


def _examples(rows: Sequence[Sequence[str]], lines: Sequence[int]) -> tuple[Examples, Examples]:
    """For each mark, the first cell that proves it to be the decimal mark; and the first in which it may be either."""
    sure: Examples = {}
    unsure: Examples = {}
    for line, row in zip(lines, rows, strict=True):
        for cell in row:
            last = max(cell.rfind("."), cell.rfind(","))
            if last < 0:
                continue
            mark = cell[last]
            if (len(row) >= _WIDE_ROW and mark in sure) or not is_number(cell):
                continue
            is_grouped = looks_grouped(cell, mark)
            is_repeated = cell.count(mark) > 1
            if is_grouped and is_repeated:  # 1,200,000
                sure.setdefault(_OTHER[mark], (line, cell))
            elif is_grouped:  # 1,200
                unsure.setdefault(mark, (line, cell))
            elif not is_repeated:  # 1,2
                sure.setdefault(mark, (line, cell))
    return sure, unsure


def decimal_mark(rows: Sequence[Sequence[str]], lines: Sequence[int], delimiter: str) -> str:
    """Decided once for a table, since `1,200` alone may be twelve hundred or one and a fifth."""
    sure, unsure = _examples(rows, lines)
    if len(sure) == 2:
        raise InputError(
            f"line {sure['.'][0]} is written for a decimal point ('{sure['.'][1]}') and line {sure[','][0]} for a "
            f"decimal comma ('{sure[','][1]}'). Use one of them throughout."
        )
    if sure:
        return next(iter(sure))
    if "," not in unsure:
        if unsure and delimiter != ",":
            _check_points(zip(*rows, strict=True), lines)
        return "."
    if delimiter == ";" and "." not in unsure:
        return ","  # spreadsheets choose semicolons because the comma is their decimal mark
    raise ambiguous(*unsure[","])


def truth_of(cell: str) -> float | None:
    """1 or 0 for a word that says yes or no."""
    return {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}.get(cell.lower())
