"""A gather as SEG-Y revision 1, or as SU."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ....core.findings import note
from ...gather import Gather
from ...terrain import expected_elevation
from .positions import OFFSET
from .shots import NO_SOURCE, NO_TIME, SIGNATURE, UNDATED

_SHORT = 32767
_CODES = {"": 1, "z": 1, "y": 13, "x": 14, "north": 13, "east": 14}  # that identify a trace
_UNITS = {"displacement": 5, "velocity": 6, "acceleration": 7}  # of a trace's values
_LINES = 40  # of the textual header


def _whole(value: float, low: int, what: str, kind: str) -> int:
    if abs(value - round(value)) > 1e-6 or not low <= round(value) <= _SHORT:
        raise InputError(
            f"{kind} holds the {what} as a whole number from {low:,} to {_SHORT:,}, and this record's is "
            f"{value:,.10g}. Write .npz or .csv instead."
        )
    return round(value)


def _integers(values: Floats, what: str, kind: str) -> tuple[list[list[int]], int]:
    """The rows of lengths as the headers hold them, and their scalar."""
    scales = [scale for scale in (1, 10, 100, 1000, 10000) if np.abs(values).max() * scale < 2**31 - 1]
    errors = [np.abs(np.round(values * scale) / scale - values).max() for scale in scales]
    if not scales or errors[-1] > 5.1e-4:
        raise InputError(f"{kind} cannot hold these {what} to a millimetre. Write .npz or .csv instead.")
    scale = next((scale for scale, error in zip(scales, errors, strict=True) if error < 1e-8), scales[-1])
    return np.round(values * scale).astype(int).tolist(), -scale if scale > 1 else 1


def _heights(gather: Gather) -> Floats:
    """Rows of the receiver's elevation and the source's."""
    if gather.elevation is None:
        return np.zeros((gather.x.size, 2))
    height = gather.source_elevation
    if height is None and gather.source_x is not None:
        places = np.asarray(gather.x + 1j * (0.0 if gather.y is None else gather.y))
        height = expected_elevation(places, gather.elevation, complex(gather.source_x, gather.source_y))
    return np.column_stack(np.broadcast_arrays(gather.elevation, height or 0.0))


def _note_what_is_lost(gather: Gather, kind: str) -> None:
    if gather.source_x is None or not gather.timed:
        note(
            "format-limited",
            f"{kind} has no standard mark for an unknown source or shot time, so other programs will read it as 0.",
        )
    if gather.component not in ("", "z", "x", "y"):
        note(
            "format-limited",
            f"{kind} cannot mark a trace as {gather.component}, only as along x or y. .npz keeps the mark.",
        )
    if gather.response or (kind == "SU" and gather.quantity not in ("", "velocity")):
        lost = "response" if gather.response else gather.quantity
        note("format-limited", f"{kind} cannot state the sensors' {lost}. .npz keeps it.")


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
    coordinates, scalar = _integers(places, "positions", kind)
    heights, height_scalar = _integers(_heights(gather), "elevations", kind)
    _note_what_is_lost(gather, kind)
    unknown = (NO_SOURCE if gather.source_x is None else 0) + (0 if gather.timed else NO_TIME)
    plan = np.hypot(*(places[:, :2] - places[:, 2:]).T)
    offsets = 0 * y if gather.source_x is None else np.copysign(plan, gather.x - gather.source_x)
    traces = []
    for i, place in enumerate(coordinates):
        trace = SEGYTrace(data_encoding=5)
        trace.data, header = samples[i], trace.header
        header.trace_sequence_number_within_line = header.trace_sequence_number_within_segy_file = before + i + 1
        header.trace_number_within_the_original_field_record = i + 1
        header.original_field_record_number, header.coordinate_units = number, 1
        header.trace_identification_code = _CODES.get(gather.component, 1)
        header.scalar_to_be_applied_to_all_coordinates = scalar
        header.scalar_to_be_applied_to_all_elevations_and_depths = height_scalar
        header.receiver_group_elevation, header.surface_elevation_at_source = heights[i]
        header.year_data_recorded, header.day_of_year = UNDATED, 1  # ObsPy may need a date to tell SU's byte order
        header.source_type_orientation = -unknown
        if kind == "SEG-Y":
            header.trace_value_measurement_unit = _UNITS.get(gather.quantity, 0)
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


def _textual_header(gather: Gather) -> bytes:
    lines = [SIGNATURE, "POSITIONS AND ELEVATIONS IN METRES, IN THE SOURCE AND GROUP FIELDS", "THE SHOT IS AT TIME 0"]
    lines.append("SOURCE TYPE -1: NO SOURCE POSITION. -2: NO SHOT TIME. -3: NEITHER")
    if gather.is_fibre:
        lines.append(f"{gather.quantity.upper()} ALONG THE LINE")
    if gather.gauge_length:
        lines.append(f"GAUGE LENGTH {gather.gauge_length:f} M")
    lines += [""] * (_LINES - 2 - len(lines)) + ["SEG Y REV1", "END EBCDIC"]
    return "".join(f"C{n:2} {line}".ljust(80) for n, line in enumerate(lines, 1)).encode()


def segy_bytes(*gathers: Gather) -> bytes:
    from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYFile

    file, out = SEGYFile(), io.BytesIO()
    file.traces = _all_traces(gathers, "SEG-Y")
    file.textual_file_header = _textual_header(gathers[0])
    file.textual_header_encoding = "EBCDIC"
    file.binary_file_header = SEGYBinaryFileHeader()
    file.binary_file_header.number_of_data_traces_per_ensemble = min(gather.x.size for gather in gathers)
    file.binary_file_header.measurement_system = file.binary_file_header.fixed_length_trace_flag = 1
    file.write(out, data_encoding=5, endian=">")
    return out.getvalue()
