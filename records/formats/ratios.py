"""H/V against frequency, as a table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats, require_positive
from ...core.errors import InputError, concerning
from ...core.files import PathLike, csv_text, read_unzipped
from ...core.findings import Findings
from ...core.limits import MAX_TABLE_BYTES
from ..tables.headed import headed_table
from ..tables.headings import Column
from ..tables.lines import Line
from ..tables.sources import parsed
from ..tables.table import Table
from . import marks
from .curves.dinver import is_target
from .curves.table import COLUMNS

_COLUMNS = {key: COLUMNS[key] for key in ("frequency", "velocity")} | {"ratio": Column("ratio hv hvsr", {}, "mean")}


class RatioFile(NamedTuple):
    frequency: Floats  # rising, Hz
    ratio: Floats
    findings: Findings


def ratio_csv(frequency: Floats, ratio: Floats, log_std: Floats, findings: Findings) -> str:
    table = {"frequency_hz": frequency.tolist(), "ratio": ratio.tolist(), "log_std": log_std.tolist()}
    table |= marks.doubt_columns(findings, frequency.size)
    return csv_text(list(table), zip(*table.values(), strict=True), 6)


def _has_ratio_or_velocity(keys: set[str]) -> bool:
    return "frequency" in keys and bool(keys & {"ratio", "velocity"})


def _table(lines: Sequence[Line], name: str) -> Table:
    table = headed_table(lines, _COLUMNS | marks.COLUMNS, _has_ratio_or_velocity)
    if table is None or "velocity" in table:
        raise InputError("no line names a frequency and a ratio.")
    return table


def read_ratio(path: PathLike, encoding: str | None = None) -> RatioFile | None:
    """None if the file is no such table."""
    with concerning(path):
        content = read_unzipped(path, MAX_TABLE_BYTES)
        try:
            table = None if is_target(content) else parsed(content, str(path), _table, encoding)
        except InputError:  # the reader of curves then says what is wrong with it
            return None
        if table is None:
            return None
        frequency, ratio = table.numbers("frequency"), table.numbers("ratio")
        require_positive(frequency, "frequency")
        require_positive(ratio, "ratio")
        doubts = marks.table_doubts(table, f"{path}: the H/V ratio")
    return RatioFile(np.sort(frequency), ratio[np.argsort(frequency)], doubts)
