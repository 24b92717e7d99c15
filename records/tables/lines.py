"""Delimited text as lines and cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from ...core.errors import InputError
from .cells import is_number
from .units import ANY_UNIT, unit_key

DELIMITERS = (";", "\t", "|", ",", " ")
_SHEET_ERROR = re.compile(r'(?i:#n/a)|#[A-ZÀ-Þ¡¿/0]+[!?]|#(NV|N/[BD]|#+)"?[,;\t]')  # a cell, not a comment
_TOKEN = re.compile(r'"([^"]*)"|([^\s(\[]+(?:\s?[(\[][^)\]]*[)\]])?|[(\[][^)\]]*[)\]]|\S+)')
_WORDY = re.compile(r"[^-+.,\d\seE]")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')
_MOST_LINES_OF_A_ROW = 4
_LONGEST_QUOTATION = 70  # characters of a line, in a message


class Line(NamedTuple):
    number: int  # from 1; 0 stands for a sheet's name
    text: str
    may_be_garbled: bool = False  # whether it has foreign letters, in an encoding that may have been guessed wrongly
    encoding_advice: str = ""  # for an error, if it has foreign letters and the file has no foreign word that is known

    def __str__(self) -> str:
        """As the subject of a sentence."""
        text = " ".join(self.text.strip("#%!/,;| \t").split())
        if len(text) > _LONGEST_QUOTATION:
            text = text[:_LONGEST_QUOTATION] + "…"
        place = f"line {self.number}" if self.number else "the sheet's name"
        return f"{place}, '{text}',"


def refuse_garbled(lines: Iterable[Line]) -> None:
    """For lines that may say what the numbers below them are. To pass over one would be to guess."""
    for line in lines:
        if line.may_be_garbled:
            raise InputError(f"{line} may say what the numbers are, but it is not understood.")


def _spaced(line: str) -> list[str]:
    """A unit stays with the number before it."""
    if not _WORDY.search(line):
        return line.split()
    cells: list[str] = []
    for cell in (quoted or bare for quoted, bare in _TOKEN.findall(line)):
        if cells and is_number(cells[-1]) and not is_number(cell) and unit_key(cell) in ANY_UNIT:
            cells[-1] += f" {cell}"
        else:
            cells.append(cell)
    return cells


def _delimited(line: str, delimiter: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return line.split(delimiter)


def split(line: str, delimiter: str) -> list[str]:
    """The line's cells, without the empty ones at its end."""
    if delimiter == " ":
        return _spaced(line)
    cells = [cell.strip() for cell in _delimited(line, delimiter)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _lines_in_row(lines: list[str], start: int) -> int:
    """How many lines the row takes. A quoted cell may hold line breaks."""
    if lines[start].count('"') % 2 and _OPEN_QUOTE.search(lines[start]):
        for count in range(2, _MOST_LINES_OF_A_ROW + 1):
            if "".join(lines[start : start + count]).count('"') % 2 == 0:
                return count
    return 1


def lines_of(text: str) -> Iterator[Line]:
    """The lines that hold something. Those of one row are joined."""
    lines = text.split("\n")
    start = 0
    while start < len(lines):
        end = start + _lines_in_row(lines, start)
        row = " ".join(lines[start:end])
        if row.strip(' \t,;|"\u00a0'):
            yield Line(start + 1, row)
        start = end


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
    yield " ", re.split(r"\s{2,}", line.strip())  # at wide gaps
    yield " ", re.split(r"\s{2,}|(?<=[)\]])\s", line.strip())  # there, and after a unit in brackets
    yield " ", re.split(r"(?<=[\d)\]])\s+(?=[^\W\d])", line.strip())  # between a digit or a bracket and a word
