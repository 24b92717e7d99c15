"""H/V or ellipticity against frequency, as a table."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Floats, require_positive
from ...core.errors import InputError, concerning
from ...core.files import PathLike, csv_text, read_unzipped
from ...core.findings import Findings
from ...core.limits import MAX_TABLE_BYTES
from ..ellipticity import Ellipticity
from ..tables.headed import headed_table, not_understood
from ..tables.headings import Column
from ..tables.lines import Line
from ..tables.sources import parsed
from ..tables.table import Table
from ..tables.units import RATIO
from ..tables.words import words_of
from . import marks
from .curves.dinver import is_target
from .curves.table import COLUMNS

_TITLE_LINES = 50
_OF_RATIO = "mean rayleigh wave measured observed curve"
_COLUMNS = {key: COLUMNS[key] for key in ("frequency", "period", "velocity", "slowness", "mode")} | {
    "ellipticity": Column("ellipticity ellip ell", {"hv": 1.0, "1": 1.0}, f"ratio hv {_OF_RATIO}"),
    "ratio": Column("ratio hv hvsr", {}, _OF_RATIO),
    "log_std": Column("logstd stdlog lnstd stdln", {}, "ellipticity ratio"),
    "std": Column(
        "std stdev stddev sd sigma σ standarddeviation uncertainty error err cov", RATIO, "ellipticity ratio hv"
    ),
    "label": Column("peak"),
}


class RatioFile(NamedTuple):
    """H/V."""

    frequency: Floats  # rising, Hz
    ratio: Floats
    verdicts: list[str]  # by row: what a peak there was taken for when it was measured, or nothing
    findings: Findings


def ratio_csv(
    frequency: Floats, ratio: Floats, log_std: Floats, verdicts: Mapping[float, str], findings: Findings
) -> str:
    """`verdicts` are by the frequency of each peak."""
    table: dict[str, list[Any]] = {
        "frequency_hz": frequency.tolist(),
        "ratio": ratio.tolist(),
        "log_std": log_std.tolist(),
        "peak": [verdicts.get(f) for f in frequency.tolist()],
    }
    table |= marks.doubt_columns(findings, frequency.size)
    return csv_text(list(table), zip(*table.values(), strict=True), 6)


def _has_ratio_or_velocity(keys: set[str]) -> bool:
    return bool(keys & {"frequency", "period"} and keys & {"ratio", "ellipticity", "velocity", "slowness"})


def _speaks_of_ellipticity(lines: Sequence[Line]) -> bool:
    return any(not {"ellipticity", "raydec"}.isdisjoint(words_of(line.text[:500])) for line in lines[:_TITLE_LINES])


class _UnclearEllipticityError(InputError):
    """The file speaks of an ellipticity, but holds none that can be read."""


def _table(lines: Sequence[Line], name: str) -> Table:
    try:
        table = headed_table(lines, _COLUMNS | marks.COLUMNS, _has_ratio_or_velocity)
        if table is None:
            raise InputError(f"no line names a frequency and an ellipticity.{not_understood(lines, _COLUMNS)}")
    except InputError as error:
        if _speaks_of_ellipticity(lines):
            remedy = "Give the plain ratio of horizontal to vertical motion, headed: frequency_hz,ellipticity"
            raise _UnclearEllipticityError(f"{error} {remedy}") from None
        raise
    if "velocity" in table or "slowness" in table:
        raise InputError("it is a dispersion curve.")
    return table


def _frequency(table: Table) -> Floats:
    key = "frequency" if "frequency" in table else "period"
    values = table.numbers(key)
    require_positive(values, key)
    return values if key == "frequency" else 1 / values


def _ellipticity(table: Table, path: PathLike) -> Ellipticity:
    if "mode" in table and table.numbers("mode", 0.0).any():
        raise InputError("only the ellipticity of the fundamental mode can be inverted. Keep the rows of mode 0.")
    table.review(str(path), "an ellipticity curve", ("frequency", "period"))
    ratio = np.abs(table.numbers("ellipticity" if "ellipticity" in table else "ratio"))
    require_positive(ratio, "ellipticity")
    log_std = np.full(ratio.size, np.nan)
    if "log_std" in table:
        log_std = table.numbers("log_std", np.nan)
    elif "std" in table:
        is_relative = table.heading("std").factor is not None or "cov" in table.heading("std").parts
        log_std = table.numbers("std", np.nan) / (1.0 if is_relative else ratio)
    return Ellipticity(
        _frequency(table), ratio, log_std, findings=marks.table_doubts(table, f"{path}: the ellipticity")
    )


def _hv(table: Table, path: PathLike) -> RatioFile:
    frequency = _frequency(table)
    ratio = table.numbers("ratio")
    require_positive(ratio, "ratio")
    order = np.argsort(frequency)
    verdicts = table.text("label") if "label" in table else [""] * ratio.size
    doubts = marks.table_doubts(table, f"{path}: the H/V ratio")
    return RatioFile(frequency[order], ratio[order], [verdicts[row].strip().lower() for row in order], doubts)


def read_ratio(path: PathLike, encoding: str | None = None) -> RatioFile | Ellipticity | None:
    """None if the file is no such table. A ratio that has a mode number is an ellipticity, as `theory` writes it."""
    with concerning(path):
        content = read_unzipped(path, MAX_TABLE_BYTES)
        try:
            table = None if is_target(content) else parsed(content, str(path), _table, encoding)
        except _UnclearEllipticityError:
            raise
        except InputError:  # the reader of curves then says what is wrong with it
            return None
        if table is None:
            return None
        is_ellipticity = "ellipticity" in table or "mode" in table or _speaks_of_ellipticity(table.remarks)
        return _ellipticity(table, path) if is_ellipticity else _hv(table, path)
