"""The one reader of delimited text, as editors and spreadsheets save it."""

import csv
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from .headings import Column, Heading, recognise, squash

_DELIMITERS = (";", "\t", "|", ",", " ")
_MAX_TITLE_LINES = 500
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_GROUPED_BY = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+") for mark in ".,"}
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(\D|$))")
_BLANKS = {"", "nan", "na", "n/a", "#n/a", "-", "–", "—", "null", "none"}
_SHEET_ERROR = re.compile(r'(?i:#n/a)|#[A-ZÀ-Þ¡¿/0]+[!?]|#(NV|N/[BD]|#+)"?[,;\t]')  # a cell, not a comment
_TOKEN = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]|\S+)')


def _tidy(cell: str) -> str:
    cell = _SPACED.sub("", cell.lower().replace("−", "-").lstrip("'"))
    return re.sub(r"(?<=[\d.])d(?=[+-]?\d+$)", "e", cell)  # Fortran's exponent


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return re.fullmatch(r"[+-]?[.,]?\d[\d.,]*(e[+-]?\d+)?", _tidy(cell)) is not None


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [a or b for a, b in _TOKEN.findall(line)] if re.search(r'["(\[]', line) else line.split()
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        cells = None
    return [cell.strip() for cell in cells or line.split(delimiter)]


def _filled(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold something, with their numbers. A quoted cell may hold line breaks."""
    lines = text.split("\n")
    number = 0
    while number < len(lines):
        line, span = lines[number], 1
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line):
            span = next((n for n in (2, 3, 4) if " ".join(lines[number : number + n]).count('"') % 2 == 0), 1)
            line = " ".join(lines[number : number + span])
        if line.strip(' \t,;|"\u00a0'):
            yield number + 1, line
        number += span


def _is_comment(line: str) -> bool:
    start = line.lstrip(' \t"')
    return start.startswith(("#", "%", "//", "!")) and not _SHEET_ERROR.match(start)


@dataclass(frozen=True)
class Table:
    """Rows of text cells, all of one width, with the line that each came from."""

    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    headings: Mapping[str, tuple[int, Heading]]

    def __contains__(self, key: str) -> bool:
        return key in self.headings

    def heading(self, key: str) -> Heading:
        return self.headings[key][1]

    def text(self, key: str) -> list[str]:
        return [row[self.headings[key][0]] for row in self.rows]

    def numbers(self, key: str, blank: float | None = None, words: Mapping[str, float] | None = None) -> Floats:
        """A column in SI. An empty cell is `blank`, or an error if that is None; `words` may stand for numbers."""
        index, heading = self.headings[key]
        return self.column(index, blank, words) * (heading.factor or 1.0)

    def column(self, index: int, blank: float | None = None, words: Mapping[str, float] | None = None) -> Floats:
        cells = [row[index] for row in self.rows]
        if self._decimal_mark == "." and not any("_" in cell for cell in cells):
            try:
                values = np.array(cells, dtype=np.float64)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # the loop below finds the cell and names it
        title = self.header[index] if self.header else f"column {index + 1}"
        values = np.empty(len(cells))
        for i, cell in enumerate(cells):
            if words and squash(cell) in words:
                values[i] = words[squash(cell)]
            elif cell.lower() in _BLANKS and blank is not None:
                values[i] = blank
            elif (value := self._number(cell)) is not None:
                values[i] = value
            else:
                found = f"'{cell:.40}', which is not a finite number" if cell else "empty"
                raise InputError(f"line {self.lines[i]}: {title} is {found}. Put a number there, or remove the line.")
        return values

    def _number(self, cell: str) -> float | None:
        cell = _tidy(cell)
        grouping = "," if self._decimal_mark == "." else "."
        whole, mark, fraction = cell.partition(self._decimal_mark)
        if _GROUPED_BY[grouping].fullmatch(whole):
            whole = whole.replace(grouping, "")
        elif grouping in cell:
            return None
        cell = whole + "." * len(mark) + fraction
        return float(cell) if _PLAIN.fullmatch(cell) and math.isfinite(float(cell)) else None

    @cached_property
    def _decimal_mark(self) -> str:
        """Decided once for the table, since `1,200` alone may be twelve hundred or one and a fifth."""
        used = [index for index, _ in self.headings.values()] if self.header and self.headings else None
        sure: dict[str, tuple[int, str]] = {}
        doubtful: dict[str, tuple[int, str]] = {}
        for line, row in zip(self.lines[:5000], self.rows, strict=False):
            for cell in row if used is None else (row[i] for i in used):
                last = max(cell.rfind("."), cell.rfind(","))
                if last >= 0 and (len(row) < 50 or cell[last] not in sure) and is_number(cell):
                    grouped = _GROUPED_BY[cell[last]].fullmatch(_tidy(cell))
                    if grouped or cell.count(cell[last]) == 1:
                        (doubtful if grouped else sure).setdefault(cell[last], (line, cell))
        if len(sure) == 2:
            raise InputError(
                f"line {sure['.'][0]} has a decimal point ('{sure['.'][1]}') and line {sure[','][0]} a decimal comma "
                f"('{sure[','][1]}'). Use one of them throughout."
            )
        if sure:
            return next(iter(sure))
        if "," not in doubtful:
            return "."
        if self.delimiter == ";" and "." not in doubtful:
            return ","  # spreadsheets choose semicolons because the comma is their decimal mark
        line, cell = doubtful[","]
        raise InputError(
            f"line {line}: '{cell}' is ambiguous, since its comma may mark decimals or thousands. "
            "Save the file with decimal points and no thousands separators."
        )


def _body(lines: Sequence[tuple[int, str]], delimiter: str, width: int) -> tuple[list[list[str]], list[int]]:
    rows, numbers = [], []
    for number, line in lines:
        if _is_comment(line):
            continue
        cells = _filled(_split(line, delimiter))
        # Without delimiters, nothing says which cell of a short row is the missing one.
        if len(cells) > width or (len(cells) < width and delimiter == " "):
            remedy = "Give every line the same columns"
            if delimiter == "," and len(cells) > width:
                remedy += ", and separate them with semicolons if the numbers hold commas"
            raise InputError(f"line {number} has {len(cells)} cells where the table has {width} columns. {remedy}.")
        rows.append(cells + [""] * (width - len(cells)))
        numbers.append(number)
    if not rows:
        raise InputError("there are headings, but no rows below them.")
    return rows, numbers


def _match(header: list[str], columns: Mapping[str, Column]) -> list[tuple[int, Heading]]:
    return [(index, found) for index, cell in enumerate(header) if (found := recognise(cell, columns))]


def _checked(header: list[str], columns: Mapping[str, Column], line: int) -> dict[str, tuple[int, Heading]]:
    headings: dict[str, tuple[int, Heading]] = {}
    for index, found in _match(header, columns):
        if found.key in headings:
            twin = header[headings[found.key][0]]
            raise InputError(f"line {line}: both '{twin}' and '{header[index]}' name the {found.key}. Keep one.")
        if found.unit and found.factor is None and columns[found.key].units:
            raise InputError(f"line {line}: the unit '{found.unit}' of '{header[index]}' is unknown. Use SI units.")
        headings[found.key] = (index, found)
    return headings


def _header_splits(line: str) -> Iterator[tuple[str, list[str]]]:
    line = re.sub(r"^\s*(#+|%|//|!)", "", line)
    for delimiter in _DELIMITERS:
        yield delimiter, _filled(_split(line, delimiter))
    # Aligned with spaces, where a heading may have several words.
    yield " ", re.split(r"\s{2,}", line.strip())
    yield " ", re.split(r"\s{2,}|(?<=[)\]])\s", line.strip())


def _with_units(header: list[str], cells: list[str], columns: Mapping[str, Column]) -> list[str] | None:
    """The header joined with the row below it, if that row holds units."""
    units = {unit for column in columns.values() for unit in column.units}
    if len(cells) > len(header) or any(map(is_number, cells)) or not any(squash(cell) in units for cell in cells):
        return None
    cells = [cell.strip("()[]{}") for cell in cells] + [""] * (len(header) - len(cells))
    joined = []
    for name, unit in zip(header, cells, strict=True):
        found = recognise(name, columns)
        if found and found.unit and squash(unit) and columns[found.key].units.get(squash(unit)) != found.factor:
            raise InputError(f"the heading '{name}' has one unit, and the row below it says '{unit}'. Keep one.")
        joined.append(f"{name} ({unit})" if squash(unit) and not (found and found.unit) else name)
    return joined


def headed_table(text: str, columns: Mapping[str, Column], complete: Callable[[set[str]], bool]) -> Table | None:
    """The table under the line whose headings are `complete`, or None if there is no such line."""
    lines = list(_lines(text))
    candidates: list[tuple[tuple[int, bool, bool, int], str, list[str]]] = []
    for at, (_, line) in enumerate(lines[:_MAX_TITLE_LINES]):
        if candidates and any(is_number(cell) for cell in re.split(r'[\s;|,"]+', line)[:3]):
            break
        if len(line) > 10_000:
            continue
        below = next((row for _, row in lines[at + 1 : at + 50] if not _is_comment(row)), "")
        for delimiter, header in _header_splits(line):
            keys = {found.key for _, found in _match(header, columns)}
            if complete(keys):
                fits = len(_filled(_split(below, delimiter))) == len(header)
                # A title may happen to name the columns too. The headings are the last line that does.
                candidates.append(((at, delimiter != " ", fits, len(keys)), delimiter, header))
    if not candidates:
        return None
    (at, *_), delimiter, header = max(candidates, key=lambda candidate: candidate[0])
    number, rest = lines[at][0], lines[at + 1 :]
    if rest and delimiter == "\t" and "\t" not in rest[0][1]:
        delimiter = " "
    if rest and (joined := _with_units(header, _filled(_split(rest[0][1].lstrip("#% "), delimiter)), columns)):
        header, rest = joined, rest[1:]
    rest = [(n, line) for n, line in rest if line.strip(" \t|-=:+_")]  # rules under the headings
    rows, numbers = _body(rest, delimiter, len(header))
    return Table(header, rows, numbers, delimiter, _checked(header, columns, number))


def numeric_table(text: str, labelled: bool = False) -> Table:
    """The block of numbers below any title lines. With `labelled`, the first cell of a row may be a name."""
    lines = list(_lines(text))
    plain = [line for _, line in lines if not _is_comment(line)]

    def numeric(line: str, delimiter: str) -> int:
        cells = _filled(_split(line, delimiter))
        wanted = cells[1:] if labelled and len(cells) > 1 else cells
        return len(cells) if sum(map(is_number, wanted)) > len(wanted) / 2 else 0

    sample = plain[-20:]
    # Of the delimiters that make the last lines numbers, the comma comes late: it may be the decimal mark.
    order = (";", "\t", "|", " ", ",") if not any(re.search(r",\s|\s,", line) for line in sample) else _DELIMITERS
    scores = {d: sum((n > 0) + (n > 1) for n in (numeric(line, d) for line in sample)) for d in order}
    delimiter = max(scores, key=lambda d: scores[d])
    if scores[delimiter] == 0:
        raise InputError("no table of numbers was found in it.")
    widths = [n for line in sample if (n := numeric(line, delimiter))]
    width = max(widths, key=widths.count)
    start = next(i for i, (_, line) in enumerate(lines) if not _is_comment(line) and numeric(line, delimiter) >= width)
    rows, numbers = _body(lines[start:], delimiter, width)
    above = [
        next((cells for d, cells in _header_splits(line) if d == delimiter and len(cells) == width), [])
        for _, line in lines[max(start - 2, 0) : start]
    ]
    header = above[-1] if above else []
    if len(above) == 2 and all(above) and all(len(squash(cell)) < 7 for cell in header) and len(set(header)) <= 2:
        header = [f"{name} ({unit.strip('()[]')})" for name, unit in zip(*above, strict=True)]
    return Table(header, rows, numbers, delimiter, {})
