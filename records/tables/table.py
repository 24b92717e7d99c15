"""Rows of cells under their headings, and the rule that none of it is passed over in silence."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import note
from .cells import BLANKS, decimal_mark, number
from .headings import Heading
from .lines import Line
from .words import words_of

_SAMPLE_ROWS = 5000
_SAME = 0.02  # two columns that say one thing agree this well, however they were rounded
_FOREIGN_UNITS = {
    "ft",
    "feet",
    "foot",
    "fps",
    "km",
    "cm",
    "mm",
    "inch",
    "inches",
    "khz",
    "pcf",
    "imperial",
    "english",
    "customary",
}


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

    def numbers(
        self, key: str, blank: float | None = None, word: Callable[[str], float | None] | None = None
    ) -> Floats:
        """A column in SI. An empty cell is `blank`, or an error if that is None; `word` reads any that is no number."""
        index, heading = self.headings[key]
        return self.column(index, blank, word) * self.scales.get(key, heading.factor or 1.0)

    def column(
        self, index: int, blank: float | None = None, word: Callable[[str], float | None] | None = None
    ) -> Floats:
        cells = [row[index] for row in self.rows]
        if self.decimal_mark == "." and not any("_" in cell for cell in cells):
            try:
                values = np.array(cells, dtype=np.float64)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass  # the loop below finds the cell and names it
        title = (self.header and self.header[index]) or f"column {index + 1}"
        values = np.empty(len(cells))
        for i, cell in enumerate(cells):
            value = blank if cell.lower() in BLANKS else number(cell, self.decimal_mark)
            if value is None and (word is None or (value := word(cell)) is None):
                found = f"'{cell:.40}', which is not a finite number" if cell else "empty"
                raise InputError(f"line {self.lines[i]}: {title} is {found}. Put a number there, or remove the line.")
            values[i] = value
        return values

    @cached_property
    def decimal_mark(self) -> str:
        rows = self.rows[:_SAMPLE_ROWS]
        if self.headings:
            rows = [[row[index] for index, found in self.headings.values() if found.key != "label"] for row in rows]
        return decimal_mark(rows, self.lines[:_SAMPLE_ROWS], self.delimiter)

    def units(self) -> str:
        """Those that are stated, for saying what was read."""
        return ", ".join(
            dict.fromkeys(heading.unit.replace("_", "/") for _, heading in self.headings.values() if heading.unit)
        )

    def check_agrees(self, name: str, key: str, found: Floats, expected: Floats, instead: str) -> None:
        """For a column that only repeats what others say. `found` is NaN where it is blank."""
        for i in np.flatnonzero(np.abs(found - expected) > _SAME * np.abs(expected) + 1e-9)[:1]:
            note(
                "content-unused",
                f"{name}: at line {self.lines[i]}, '{self.title(key)}' disagrees with {instead}, and was not used.",
            )

    def review(self, name: str, what: str, measures: Collection[str], used: Collection[int] = ()) -> None:
        """Warn of all that could bear on the result and is not used. `measures` are the lengths and velocities.

        A column under the key `label` describes its rows, and bears on nothing.
        """
        known = {*used, *(index for index, _ in self.headings.values())}
        unused = [
            title or f"column {index + 1}"
            for index, title in enumerate(self.header)
            if index not in known and any(row[index] for row in self.rows)
        ]
        if unused:
            note(
                "content-unused",
                f"{name}: these columns are not part of {what}, and were not used: {', '.join(unused)}.",
            )
        for key, (_, heading) in self.headings.items():
            ignored = heading.ignored or (heading.unit if heading.factor is None else "")
            if ignored and heading.key != "label":
                note(
                    "headings-assumed",
                    f"{name}: '{self.title(key)}' was taken for the {key}, but '{ignored}' in it is not understood.",
                )
        bare = [f"'{self.title(key)}'" for key in measures if key in self and self.heading(key).factor is None]
        others = [
            f"'{self.title(key)}' is in {heading.unit}"
            for key, (_, heading) in self.headings.items()
            if heading.factor not in (None, 1.0) and "pct" not in words_of(heading.unit)
        ]
        others += [f"{line} names another" for line in self.remarks if names_foreign_unit(line)]
        for index, title in enumerate(self.header):
            if index not in known and title and not any(row[index] for row in self.rows):
                note(
                    "content-unused",
                    f"{name}: '{title}' stands beside the headings, with nothing below it, and was not used.",
                )
        if bare and others:
            note(
                "unit-assumed",
                f"{name}: no unit is given for {' and '.join(bare)}, so SI was assumed, although {others[0]}. "
                "Put the unit in each heading.",
            )


def names_foreign_unit(line: Line) -> bool:
    return not _FOREIGN_UNITS.isdisjoint(words_of(line.text[:500]))
