"""A wavelet from a table of time and force, or from one trace of a record."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, concerning
from ..core.files import PathLike, read_unzipped
from ..core.limits import MAX_RECORD_BYTES
from ..records.formats.gather_files import recordings_in
from ..records.formats.signatures import looks_like_text
from ..records.tables.headed import headed_table
from ..records.tables.headings import Column
from ..records.tables.lines import Line
from ..records.tables.numeric import numeric_table
from ..records.tables.sources import parsed
from ..records.tables.units import TIME
from ..records.tables.workbook import is_workbook
from .sampled import SampledWavelet

_NEWTONS = {"n": 1.0, "kn": 1e3, "nm": 1.0, "knm": 1e3, "lbf": 4.448222, "kgf": 9.80665}
_COLUMNS = {
    "time": Column("time t", TIME),
    "force": Column("force load amplitude value wavelet moment", _NEWTONS, "source"),
}
_LONGEST_STEP = 0.1  # s between samples; more than this is probably not in seconds


def _of_table(lines: Sequence[Line], name: str) -> tuple[Floats, Floats]:
    if table := headed_table(lines, _COLUMNS, lambda keys: "time" in keys):
        others = table.unknown_columns()
        if "force" not in table and len(others) != 1:
            raise InputError("no column is headed 'force'. Head one so, or for a record, say which channel to use.")
        force = table.numbers("force") if "force" in table else table.column(others[0])
        table.review(name, "a wavelet", (), used=() if "force" in table else others)
        time = table.numbers("time")
    else:
        table = numeric_table(lines)
        if len(table.rows[0]) != 2 or any(table.header):
            raise InputError("a wavelet's table has two columns. Head them time_s and force.")
        time, force = table.column(0), table.column(1)
    if time.size > 1 and (step := np.median(np.diff(time))) >= _LONGEST_STEP:
        raise InputError(f"its times are {step:g} apart, which cannot be seconds. Put the unit in the heading: time_ms")
    return time, force


def _of_record(content: bytes, name: str, channel: int | None, encoding: str | None) -> tuple[Floats, Floats]:
    traces = [(recording, trace) for recording in recordings_in(content, name, encoding) for trace in recording.data]
    if (channel is None and len(traces) > 1) or not 1 <= (channel or 1) <= len(traces):
        raise InputError(f"it holds {len(traces)} traces. Give the channel of the wavelet, from 1 to {len(traces)}.")
    recording, trace = traces[(channel or 1) - 1]
    if not recording.dt:
        raise InputError("it gives no sample interval. Save the wavelet as a table of time and force.")
    return (recording.t0 or 0.0) + recording.dt * np.arange(trace.size), trace


def wavelet_samples(path: PathLike, channel: int | None = None, encoding: str | None = None) -> tuple[Floats, Floats]:
    """The times and the forces in a file."""
    with concerning(path):
        content = read_unzipped(path, MAX_RECORD_BYTES)
        if channel is None and (is_workbook(content) or looks_like_text(content)):
            return parsed(content, str(path), _of_table, encoding)
        return _of_record(content, str(path), channel, encoding)


def read_wavelet(
    path: PathLike, *, channel: int | None = None, limit: float | None = None, encoding: str | None = None
) -> SampledWavelet:
    """Read a table of time and force, or a trace of a record. `channel` says which trace, from 1.

    The shot is at time 0. A record that has no shot time starts then. `limit` is as for `SampledWavelet`.
    """
    time, force = wavelet_samples(path, channel, encoding)
    with concerning(path):
        return SampledWavelet(time, force, limit)
