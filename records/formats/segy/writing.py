"""A gather as SEG-Y revision 1, or as SU."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.findings import note
from ...gather import Gather
from .shots import OFFSET, SIGNATURE

_SHORT = 32767
_CODES = {"": 1, "z": 1, "y": 13, "x": 14, "north": 13, "east": 14}  # that identify a trace


def _whole(value: float, low: int, what: str, kind: str) -> int:
    if abs(value - round(value)) > 1e-6 or not low <= round(value) <= _SHORT:
        raise InputError(
            f"{kind} holds the {what} as a whole number from {low:,} to {_SHORT:,}, and this record's is "
            f"{value:,.10g}. Write .npz or .csv instead."
        )
    return round(value)


def _written_traces(gather: Gather, kind: str, number: int, before: int) -> list[Any]:
    from obspy.io.segy.segy import SEGYTrace

    _whole(gather.data.shape[1], 1, "number of samples", kind)
    interval = _whole(gather.dt * 1e6, 1, "sample interval in microseconds", kind)
    delay = _whole(gather.t0 * 1e3, -_SHORT, "start time in milliseconds", kind)
    with np.errstate(over="ignore"):
        samples = gather.data.astype(np.float32)
    if not np.isfinite(samples).all():
        raise InputError(f"{kind} holds 4-byte floats, and this record's samples are too large. Write .npz instead.")
    y = np.zeros_like(gather.x) if gather.y is None else gather.y
    places = np.column_stack(np.broadcast_arrays(gather.x, y, gather.source_x or 0.0, gather.source_y))
    scales = [scale for scale in (1, 10, 100, 1000, 10000) if np.abs(places).max() * scale < 2**31 - 1]
    errors = [np.abs(np.round(places * scale) / scale - places).max() for scale in scales]
    if not scales or errors[-1] > 5.1e-4:
        raise InputError(f"{kind} cannot hold these positions to a millimetre. Write .npz or .csv instead.")
    scale = next((scale for scale, error in zip(scales, errors, strict=True) if error < 1e-8), scales[-1])
    if gather.source_x is None or not gather.timed:
        note(
            "format-limited",
            f"{kind} cannot mark a source position or shot time as unknown, so it will read as 0. .npz keeps both.",
        )
    if gather.component not in ("", "z", "x", "y"):
        note(
            "format-limited",
            f"{kind} cannot mark a trace as {gather.component}, only as along x or y. .npz keeps the mark.",
        )
    offsets = 0 * y if gather.source_x is None else np.copysign(gather.offset, gather.x - gather.source_x)
    traces = []
    for i, place in enumerate(np.round(places * scale).astype(int).tolist()):
        trace = SEGYTrace(data_encoding=5)
        trace.data, header = samples[i], trace.header
        header.trace_sequence_number_within_line = header.trace_sequence_number_within_segy_file = before + i + 1
        header.trace_number_within_the_original_field_record = i + 1
        header.original_field_record_number, header.coordinate_units = number, 1
        header.trace_identification_code = _CODES.get(gather.component, 1)
        header.scalar_to_be_applied_to_all_coordinates = -scale if scale > 1 else 1
        header.group_coordinate_x, header.group_coordinate_y = place[:2]
        header.source_coordinate_x, header.source_coordinate_y = place[2:]
        header.sample_interval_in_ms_for_this_trace, header.delay_recording_time = interval, delay
        setattr(header, OFFSET, round(offsets[i]))  # the format has no scalar for it: whole metres
        traces.append(trace)
    return traces


def _all_traces(gathers: Sequence[Gather], kind: str) -> list[Any]:
    """Each gather is a field record."""
    traces: list[Any] = []
    for number, gather in enumerate(gathers, 1):
        traces += _written_traces(gather, kind, number, len(traces))
    return traces


def su_bytes(*gathers: Gather) -> bytes:
    out = io.BytesIO()
    for trace in _all_traces(gathers, "SU"):
        trace.write(out, data_encoding=5, endian="<")
    return out.getvalue()


def segy_bytes(*gathers: Gather) -> bytes:
    from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYFile

    file, out = SEGYFile(), io.BytesIO()
    file.traces = _all_traces(gathers, "SEG-Y")
    lines = [
        SIGNATURE,
        "POSITIONS IN METRES, IN THE SOURCE AND GROUP COORDINATES",
        "THE SHOT IS AT TIME 0",
    ]
    file.textual_file_header = "".join(f"C{n:2} {line}".ljust(80) for n, line in enumerate(lines, 1)).encode()
    file.binary_file_header = SEGYBinaryFileHeader()
    file.binary_file_header.measurement_system = file.binary_file_header.fixed_length_trace_flag = 1
    file.write(out, data_encoding=5, endian=">")
    return out.getvalue()
