"""H/V against frequency, as a table."""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats, require_positive
from ...core.errors import InputError, concerning
from ...core.files import PathLike, csv_text, read_unzipped
from ...core.limits import MAX_TABLE_BYTES
from ..tables.finding import headed_table
from ..tables.headings import Column
from ..tables.lines import Line
from ..tables.sources import parsed
from ..tables.table import Table
from .curves.dinver import is_target
from .curves.table import COLUMNS

_COLUMNS = {key: COLUMNS[key] for key in ("frequency", "velocity")} | {"ratio": Column("ratio hv hvsr", {}, "mean")}


def ratio_csv(frequency: Floats, ratio: Floats, log_std: Floats) -> str:
    return csv_text(("frequency_hz", "ratio", "log_std"), np.column_stack([frequency, ratio, log_std]).tolist(), 6)


def _table(lines: Sequence[Line], name: str) -> Table:
    table = headed_table(lines, _COLUMNS, lambda keys: "frequency" in keys and len(keys) > 1)
    if table is None or "velocity" in table:
        raise InputError("no line names a frequency and a ratio.")
    return table


def read_ratio(path: PathLike) -> tuple[Floats, Floats] | None:
    """Rising frequencies and their ratios; None if the file is no such table."""
    with concerning(path):
        content = read_unzipped(path, MAX_TABLE_BYTES)
        try:
            table = None if is_target(content) else parsed(content, str(path), _table)
        except InputError:  # the reader of curves then says what is wrong with it
            return None
        if table is None:
            return None
        frequency, ratio = table.numbers("frequency"), table.numbers("ratio")
        require_positive(frequency, "frequency")
        require_positive(ratio, "ratio")
    return np.sort(frequency), ratio[np.argsort(frequency)]
