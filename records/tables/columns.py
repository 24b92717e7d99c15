"""Which of a table's columns holds each quantity, and in which unit."""

from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from .cells import is_number, split_unit
from .headings import Columns, Heading, recognise
from .table import Table
from .units import unit_key


def recognised(header: list[str], columns: Columns) -> list[tuple[int, Heading]]:
    """The headings that name one of the `columns`, each with its place in the header."""
    return [(index, heading) for index, cell in enumerate(header) if (heading := recognise(cell, columns))]


def _headings_by_key(header: list[str], columns: Columns, line: int) -> dict[str, tuple[int, Heading]]:
    """The second and later of a repeatable column have a number after their key."""
    headings: dict[str, tuple[int, Heading]] = {}
    understood_first = sorted(recognised(header, columns), key=lambda match: bool(match[1].ignored))
    for index, heading in understood_first:
        key = heading.key
        column = columns[key]
        if key in headings and column.repeatable:
            key = f"{key} {index}"
        elif key in headings and heading.ignored:
            continue
        elif key in headings:
            earlier = header[headings[key][0]]
            raise InputError(f"line {line}: both '{earlier}' and '{header[index]}' name the {key}. Keep one.")
        if heading.unit and heading.factor is None and column.units:
            raise InputError(f"line {line}: the unit '{heading.unit}' of '{header[index]}' is unknown. Use SI units.")
        headings[key] = (index, heading)
    return headings


def _take_cell_units(table: Table, key: str, columns: Columns) -> tuple[dict[float, str], list[float | None]]:
    """Remove the units that are typed in one column's cells.

    Returns the spelling of each unit by its factor to SI, and each row's factor, which is None where it has no unit.
    """
    index, heading = table.headings[key]
    known = columns[heading.key].units
    parts = [split_unit(row[index]) for row in table.rows]
    factors = [known.get(unit_key(unit)) if unit else None for _, unit in parts]
    units = {factor: unit for factor, (_, unit) in zip(factors, parts, strict=True) if factor}
    each_needs_a_unit = heading.factor is None and any(factor != 1.0 for factor in units)
    title = table.title(key)
    for row, line, (digits, unit), factor in zip(table.rows, table.lines, parts, factors, strict=True):
        if factor and heading.factor not in (None, factor):
            raise InputError(f"line {line}: '{row[index]}' is in {unit}, under '{title}'. Keep one unit.")
        is_zero = not digits.strip("0.,")
        if each_needs_a_unit and not unit and is_number(digits) and not is_zero:
            raise InputError(f"line {line}: '{digits}' has no unit, where others under '{title}' do. Add it.")
        if factor:
            row[index] = digits
    return units, factors


def _with_cell_units(table: Table, columns: Columns) -> Table:
    """Move the units that are typed in the cells to the headings."""
    headings = dict(table.headings)
    scales = {}
    for key, (index, heading) in table.headings.items():
        units, factors = _take_cell_units(table, key, columns)
        if units:
            first = next(iter(units))
            headings[key] = (index, replace(heading, unit=units[first], factor=first))
        if len(units) > 1:
            scales[key] = np.array([factor or 1.0 for factor in factors])
    return replace(table, headings=headings, scales=scales)


def with_headings(table: Table, header: list[str], columns: Columns, line: int = 0) -> Table:
    """The table with its columns known by the keys of `columns`. `line` is the header's number, for messages."""
    headings = _headings_by_key(header, columns, line)
    return _with_cell_units(replace(table, header=header, headings=headings), columns)
