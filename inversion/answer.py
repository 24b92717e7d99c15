"""A profile from any program, with as much as it says of its own uncertainty."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..core.display import brief
from ..core.errors import InputError, concerning
from ..core.files import PathLike, read_unzipped
from ..core.limits import MAX_TABLE_BYTES
from ..modeling import LayeredModel
from ..modeling.ground.model_files import layer_table
from ..modeling.ground.model_table import of_whole_profile, shear_model_of
from ..records.tables.cells import truth_of
from ..records.tables.lines import Line
from ..records.tables.sources import parsed
from ..records.tables.table import Table


@brief
@dataclass(frozen=True, eq=False)
class Answer:
    """What it leaves unsaid is not scored.

    Attributes:
        model: only its thicknesses and Vs are scored.
        intervals: by depth, m, the 90 % interval of time-averaged Vs, m/s. For example, `{10: (210, 240)}`.
        resolved_depth: m. Below it the profile is not claimed to be measured.
        misfit: the RMS of the residuals over their standard deviations.
        doubtful: whether it warns against relying on it.
    """

    model: LayeredModel
    intervals: Mapping[float, tuple[float, float]] = field(default_factory=dict)
    resolved_depth: float | None = None
    misfit: float | None = None
    doubtful: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.model, LayeredModel):
            raise InputError(f"an answer's model is a LayeredModel, and this is a {type(self.model).__name__}.")
        for depth, (low, high) in self.intervals.items():
            if not 0 <= low <= high < math.inf:
                raise InputError(f"the interval of Vs{depth:g} runs from {low:g} to {high:g}. Give its low end first.")
        for name, value in (("resolved_depth", self.resolved_depth), ("misfit", self.misfit)):
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{name} is {value:g}. Give a number from 0 up, or leave it out.")

    def columns(self) -> dict[str, Sequence[object]]:
        """For a table of its layers: each repeats one value."""
        values: dict[str, object] = {
            f"vs{depth:g}_{end}_m_s": value
            for depth, ends in self.intervals.items()
            for end, value in zip(("p05", "p95"), ends, strict=True)
        }
        values |= {"resolved_depth_m": self.resolved_depth, "misfit": self.misfit, "doubtful": int(self.doubtful)}
        return {name: [value] * len(self.model) for name, value in values.items()}


def _stated(table: Table) -> dict[str, float]:
    """Each column that is of the whole profile. Its value may stand in one row, or be repeated."""
    found: dict[str, float] = {}
    for index, title in of_whole_profile(table).items():
        column = table.column(index, np.nan, truth_of)
        if (values := np.unique(column[np.isfinite(column)])).size > 1:
            raise InputError(f"'{title}' belongs to the whole profile, and differs between rows. Give one value.")
        if values.size:
            found[title] = float(values[0])
    return found


def _answer(lines: Sequence[Line], name: str) -> Answer:
    table = layer_table(lines)
    stated, intervals = _stated(table), {}
    for depth in {found[1] for title in stated if (found := re.match(r"vs([\d.]+)_", title))}:
        low, high = (f"vs{depth}_{end}_m_s" for end in ("p05", "p95"))
        if low not in stated or high not in stated:
            raise InputError(f"an interval needs both {low} and {high}. Add the other.")
        intervals[float(depth)] = (stated[low], stated[high])
    said = (stated.get("resolved_depth_m"), stated.get("misfit"), bool(stated.get("doubtful")))
    return Answer(shear_model_of(table, name), intervals, *said)


def read_answer(path: PathLike, encoding: str | None = None) -> Answer:
    """A table of layers, which needs no Vp and no density."""
    with concerning(path), np.errstate(all="ignore"):  # a number that overflows is refused by name
        return parsed(read_unzipped(path, MAX_TABLE_BYTES), str(path), _answer, encoding)
