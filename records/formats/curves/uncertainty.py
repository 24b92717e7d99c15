"""A pick's uncertainty, in the forms that programs write it."""

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.findings import note
from ...tables.table import Table
from ...tables.units import RATIO, VELOCITY, unit_key
from ...tables.words import words_of


def from_factor(factor: Floats) -> Floats:
    """The relative std c, from Geopsy 3's factor: the mean of 1 + c and 1 / (1 − c)."""
    return np.asarray(factor - np.sqrt((factor - 1) ** 2 + 1))


def to_factor(relative: Floats) -> Floats:
    return np.asarray((1 + relative + 1 / (1 - relative)) / 2)


def _in_velocity(table: Table, key: str, values: Floats, speed: str, velocity: Floats) -> Floats:
    """A column with no unit has that of the one that it describes."""
    heading = table.heading(key)
    unit = unit_key(heading.unit)
    if key in table.scales or (not unit and speed in table.scales):
        raise InputError(f"it is not clear which unit '{table.title(key)}' is in. Give the column one, in its heading.")
    if unit in RATIO or {"relative", "cov"} & set(heading.parts):
        return values * velocity
    if unit:
        return values if unit in VELOCITY else values * velocity**2
    named = {"velocity", "slowness"} & set(heading.parts)
    of = named.pop() if len(named) == 1 else speed
    values = values * ((of in table and table.heading(of).factor) or 1.0)
    return values * velocity**2 if of == "slowness" else values


def std_of(table: Table, name: str, speed: str, velocity: Floats) -> Floats:
    """In m/s. NaN where it is blank or 0, which programs write for unknown."""
    bounds = [key for key in ("lower", "upper") if key in table]
    if bounds and ("std" in table or len(bounds) == 1):
        note(
            "content-unused",
            f"{name}: {' and '.join(repr(table.title(key)) for key in bounds)} not used for the uncertainty.",
        )
    if "std" in table:
        key, values = "std", table.numbers("std", np.nan)
    elif len(bounds) == 2:
        key, values = "upper", (table.numbers("upper", np.nan) - table.numbers("lower", np.nan)) / 2
    else:
        return np.full(velocity.size, np.nan)
    of_percent = [line for line in table.remarks if {"pct", "percent"} & set(words_of(line.text.lstrip("% ")[:500]))]
    if of_percent and table.heading(key).factor is None:
        note(
            "unit-assumed",
            f"{name}: {of_percent[0]} speaks of percent, but '{table.title(key)}' has no unit, and was not read so.",
        )
    std, known = _in_velocity(table, key, values, speed, velocity), values > 0
    logarithmic = bool({"log", "factor"} & set(table.heading(key).parts))
    if known.any() and (logarithmic or np.median(std[known] / velocity[known]) > 1):
        written = table.column(table.headings[key][0], np.nan)
        if not ((written[known] >= 1) & (written[known] < 2)).all():
            raise InputError(
                f"line {table.lines[int(np.argmax(known))]}: '{table.title(key)}' is neither a standard deviation, "
                "which is smaller than its value, nor a factor such as 1.05. Check its unit."
            )
        if not logarithmic:
            note(
                "unit-assumed",
                f"{name}: '{table.title(key)}' was read as Geopsy 3 writes it, as a factor: 1.05 for about 5 %.",
            )
        std = np.where(known, from_factor(written) * velocity, values)
    return np.where(std == 0, np.nan, std)
