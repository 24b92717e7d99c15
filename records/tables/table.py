"""Rows of cells under their headings, and the rule that none of it is passed over in silence."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.errors import InputError
from ...core.findings import note
from .cells import BLANKS, decimal_mark, number
from .headings import IGNORED, Heading, as_named, how_to_name
from .lines import Line
from .words import words_of

_SAMPLE_ROWS = 5000
_NAMES = ("label", "file")  # the keys of columns that hold no numbers
_SAME = 0.02  # two columns that say one thing agree this well, however they were rounded
_FOREIGN_UNITS = {
    *("ft", "feet", "foot", "fps", "inch", "inches", "pcf", "imperial", "english", "customary"),
    *("km", "cm", "mm", "khz"),
}
WordReader = Callable[[str], float | None]  # the value of a cell that is no number, or None if it has none


def _plain_numbers(cells: list[str]) -> Floats | None:
    """The quick way to read a column, if every cell is a finite number with a decimal point."""
    if any("_" in cell for cell in cells):  # NumPy would read 1_0 as ten
        return None
    try:
        values = np.array(cells, dtype=np.float64)
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


@dataclass(frozen=True)
class Table:
    """Rows of text cells, all of one width, with the line that each came from."""

    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    delimiter: str
    headings: Mapping[str, tuple[int, Heading]] = field(default_factory=dict)
    remarks: list[Line] = field(default_factory=list)  # the title lines and comments
    scales: Mapping[str, Floats] = field(default_factory=dict)  # to SI, by row, where the cells name several units

    def __contains__(self, key: str) -> bool:
        return key in self.headings

    def heading(self, key: str) -> Heading:
        return self.headings[key][1]

    def title(self, key: str) -> str:
        return self.header[self.headings[key][0]]

    def text(self, key: str) -> list[str]:
        return [row[self.headings[key][0]] for row in self.rows]

    def where(self, kept: Bools) -> "Table":
        """With only these rows."""
        rows = list(compress(self.rows, kept))
        lines = list(compress(self.lines, kept))
        return replace(self, rows=rows, lines=lines, scales={key: own[kept] for key, own in self.scales.items()})

    def numbers(self, key: str, blank: float | None = None, word: WordReader | None = None) -> Floats:
        """A column in SI. An empty cell is `blank`, or an error if that is None; `word` reads any that is no number."""
        index, heading = self.headings[key]
        return self.column(index, blank, word) * self.scales.get(key, heading.factor or 1.0)

    def column(self, index: int, blank: float | None = None, word: WordReader | None = None) -> Floats:
        """As `numbers`, but by the column's place, and in the file's own unit."""
        cells = [row[index] for row in self.rows]
        if self.decimal_mark == "." and (plain := _plain_numbers(cells)) is not None:
            return plain
        values = np.empty(len(cells))
        for row, cell in enumerate(cells):
            value = blank if cell.lower() in BLANKS else number(cell, self.decimal_mark)
            if value is None and word is not None:
                value = word(cell)
            if value is None:
                found = f"'{cell:.40}', which is not a finite number" if cell else "empty"
                raise InputError(
                    f"line {self.lines[row]}: {self._name_of(index)} is {found}. "
                    "Put a number there, or remove the line."
                )
            values[row] = value
        return values

    def _name_of(self, index: int) -> str:
        if self.header and self.header[index]:
            return self.header[index]
        return f"column {index + 1}"

    @cached_property
    def decimal_mark(self) -> str:
        rows = self.rows[:_SAMPLE_ROWS]
        if self.headings:
            rows = [[row[index] for index, found in self.headings.values() if found.key not in _NAMES] for row in rows]
        return decimal_mark(rows, self.lines[:_SAMPLE_ROWS], self.delimiter)

    def units(self) -> str:
        """Those that are stated, for saying what was read."""
        stated = [heading.unit.replace("_", "/") for _, heading in self.headings.values() if heading.unit]
        return ", ".join(dict.fromkeys(unit.replace("hz", "Hz") for unit in stated))

    def check_agrees(self, name: str, key: str, found: Floats, expected: Floats, instead: str) -> None:
        """For a column that only repeats what others say. `found` is NaN where it is blank."""
        differing = np.flatnonzero(np.abs(found - expected) > _SAME * np.abs(expected) + 1e-9)
        if differing.size:
            line = self.lines[differing[0]]
            note(
                "content-unused",
                f"{name}: at line {line}, '{self.title(key)}' disagrees with {instead}, and was not used.",
            )

    def unknown_columns(self) -> list[int]:
        """Those whose headings are not understood, and that the user has not set aside."""
        known = {index for index, _ in self.headings.values()}
        return [index for index, title in enumerate(self.header) if index not in known and as_named(title) != IGNORED]

    def naming_advice(self, columns: Sequence[int], meant: str = "NAME") -> str:
        """A sentence, after a space, with the setting that names the first of these that has a heading."""
        title = next(filter(None, (self.header[index] for index in columns)), None)
        return f" To say what a column is, give {how_to_name(title, meant)}." if title else ""

    def review(self, name: str, what: str, measures: Collection[str], used: Collection[int] = ()) -> None:
        """Warn of all that could bear on the result and is not used. `measures` are the lengths and velocities.

        A column under the key `label` or `file` describes its rows, and bears on nothing.
        """
        unknown = [index for index in self.unknown_columns() if index not in used]
        filled = [index for index in unknown if any(row[index] for row in self.rows)]
        if filled:
            titles = ", ".join(map(self._name_of, filled))
            remedy = self.naming_advice(filled)
            note(
                "content-unused", f"{name}: these columns are not part of {what}, and were not used: {titles}.{remedy}"
            )
        self._note_ignored_words(name)
        for index in unknown:
            title = self.header[index]
            if title and index not in filled:
                note(
                    "content-unused",
                    f"{name}: '{title}' stands beside the headings, with nothing below it, and was not used.",
                )
        self._note_assumed_units(name, measures)

    def _note_ignored_words(self, name: str) -> None:
        for key, (_, heading) in self.headings.items():
            unknown_unit = heading.unit if heading.factor is None else ""
            ignored = heading.ignored or unknown_unit
            if ignored and heading.key not in _NAMES:
                note(
                    "headings-assumed",
                    f"{name}: '{self.title(key)}' was taken for the {key}, but '{ignored}' in it is not understood.",
                )

    def _note_assumed_units(self, name: str, measures: Collection[str]) -> None:
        """A column with no unit is in SI, which is worth saying where something else in the file is not."""
        without_unit = [f"'{self.title(key)}'" for key in measures if key in self and self.heading(key).factor is None]
        not_si = [
            f"'{self.title(key)}' is in {heading.unit}"
            for key, (_, heading) in self.headings.items()
            if heading.factor not in (None, 1.0) and "pct" not in words_of(heading.unit)
        ]
        not_si += [f"{line} names another" for line in self.remarks if names_foreign_unit(line)]
        if without_unit and not_si:
            note(
                "unit-assumed",
                f"{name}: no unit is given for {' and '.join(without_unit)}, so SI was assumed, although {not_si[0]}. "
                "Put the unit in each heading.",
            )


def names_foreign_unit(line: Line) -> bool:
    return not _FOREIGN_UNITS.isdisjoint(words_of(line.text[:500]))
