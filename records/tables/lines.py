"""Delimited text as lines and cells."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from .cells import is_number
from .units import ANY_UNIT, unit_key

DELIMITERS = (";", "\t", "|", ",", " ")
_SHEET_ERROR = re.compile(r'(?i:#n/a)|#[A-ZÀ-Þ¡¿/0]+[!?]|#(NV|N/[BD]|#+)"?[,;\t]')  # a cell, not a comment
_TOKEN = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]|\S+)')
_WORDY = re.compile(r"[^-+.,\d\seE]")


class Line(NamedTuple):
    number: int  # from 1; 0 stands for a sheet's name
    text: str

    def __str__(self) -> str:
        text = " ".join(self.text.strip("#%!/,;| \t").split())
        quoted = f"'{text:.70}{'…' * (len(text) > 70)}'"
        return f"line {self.number}, {quoted}," if self.number else f"the sheet's name, {quoted},"


def _spaced(line: str) -> list[str]:
    """A unit stays with the number before it."""
    if not _WORDY.search(line):
        return line.split()
    cells: list[str] = []
    for cell in (a or b for a, b in _TOKEN.findall(line)):
        if cells and is_number(cells[-1]) and not is_number(cell) and unit_key(cell) in ANY_UNIT:
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def split(line: str, delimiter: str) -> list[str]:
    """Without the empty cells at its end."""
    if delimiter == " ":
        return _spaced(line)
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) if '"' in line else None
    except csv.Error:
        cells = None
    cells = [cell.strip() for cell in cells or line.split(delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def lines_of(text: str) -> Iterator[Line]:
    """The lines that hold something. A quoted cell may hold line breaks."""
    lines = text.split("\n")
    number = 0
    while number < len(lines):
        line, span = lines[number], 1
        if line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line):
            span = next((n for n in (2, 3, 4) if " ".join(lines[number : number + n]).count('"') % 2 == 0), 1)
            line = " ".join(lines[number : number + span])
        if line.strip(' \t,;|"\u00a0'):
            yield Line(number + 1, line)
        number += span


def is_comment(line: str) -> bool:
    start = line.lstrip(' \t"')
    return start.startswith(("#", "%", "//", "!")) and not _SHEET_ERROR.match(start)


def header_splits(line: str) -> Iterator[tuple[str, list[str]]]:
    """Each way that a line might be headings, with the delimiter that its rows would then have."""
    line = re.sub(r"^\s*(#+|%|//|!)", "", line)
    for delimiter in DELIMITERS:
        yield delimiter, split(line, delimiter)
    # Over rows that are aligned with spaces, where a heading may have several words.
    for delimiter in DELIMITERS[:-1]:
        if delimiter in line:
            yield " ", split(line.strip().removeprefix("|"), delimiter)
    yield " ", re.split(r"\s{2,}", line.strip())
    yield " ", re.split(r"\s{2,}|(?<=[)\]])\s", line.strip())
    yield " ", re.split(r"(?<=[\d)\]])\s+(?=[^\W\d])", line.strip())
