"""SEG-Y and SU, which share their trace headers, through ObsPy."""

import io
import itertools
import struct
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, warn
from ...core.files import text_encoding
from ..gather import Gather
from ..tables.headings import FOOT
from .recording import Recording, common, trace_block

_SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4}  # by format code: IBM float, int32, int16, IEEE float
_OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
_AUXILIARY = range(4, 11)  # trace identification codes: time break, uphole, sweep and the like
_SHORT = 32767


def segy_order(content: bytes) -> str | None:
    """The byte order, if the content opens like SEG-Y."""
    if len(content) < 3600 or text_encoding(content[3200:3600]) is not None:
        return None
    for order in "><":
        samples, _, code = struct.unpack_from(order + "HHH", content, 3220)
        first = struct.unpack_from(order + "H", content, 3714)[0] if len(content) >= 3716 else samples
        text = content[:3200]
        readable = sum(byte in (0, 0x40) or 32 <= byte < 127 or byte >= 0xC1 for byte in text) > 0.8 * len(text)
        if 1 <= code <= 16 and (samples == first > 0 or (readable and not su_order(content))):
            return order
    return None


def su_order(content: bytes) -> str | None:
    """The byte order in which the content is a run of SU traces. SU has no signature, so the headers must chain."""
    if len(content) < 244 or text_encoding(content[:240]) is not None:
        return None
    ranked = []
    for order in "><":
        samples, interval = struct.unpack_from(order + "HH", content, 114)
        size = 240 + 4 * samples
        starts = range(0, len(content) - 117, size)
        if samples < 2 or any(content[at + 114 : at + 118] != content[114:118] for at in starts[:50]):
            continue
        count = min(samples, (len(content) - 240) // 4)
        exponents = np.frombuffer(content, order + "u4", count, 240) >> 23 & 0xFF
        ordinary = float(np.mean((exponents == 0) | ((exponents > 40) & (exponents < 170))))
        whole = len(content) % size == 0
        if whole or len(starts) > 1 or (ordinary > 0.99 and interval > 0 and content[:240].count(0) > 120):
            ranked.append((len(starts) > 1, whole, ordinary, -interval, order))
    return max(ranked)[-1] if ranked else None


def _traces(content: bytes, start: int, order: str, code: int, samples: int, kind: str) -> list[Any]:
    """Read every trace. ObsPy drops a partial last header without a word, so the lengths are checked here."""
    from obspy.io.segy.segy import SEGYTrace

    traces: list[Any] = []
    while start < len(content) or not traces:
        header = bytearray(content[start : start + 240].ljust(240, b"\0"))
        count = struct.unpack_from(order + "H", header, 114)[0] or samples
        struct.pack_into(order + "H", header, 114, count)
        end = start + 240 + count * _SAMPLE_BYTES[code]
        if end > len(content) or count == 0:
            raise InputError(f"the {kind} file is truncated or damaged in trace {len(traces) + 1}. Copy it again.")
        block = bytes(header) + content[start + 240 : end]
        traces.append(SEGYTrace(io.BytesIO(block), code, order, filesize=len(block)))
        start = end
    return traces


def read_su(content: bytes, name: str) -> list[Recording]:
    return _shots(_traces(content, 0, su_order(content) or ">", 5, 0, "SU"), name, unit=1.0, interval=0, revised=False)


def read_segy(content: bytes, name: str) -> list[Recording]:
    from obspy.io.segy.segy import SEGYBinaryFileHeader

    order = segy_order(content) or ">"
    header = SEGYBinaryFileHeader(content[3200:3600], order)
    code, revised = header.data_sample_format_code, header.seg_y_format_revision_number != 0
    if code not in _SAMPLE_BYTES:
        raise InputError(f"SEG-Y sample format {code} cannot be read. Export 4-byte floats, or 2- or 4-byte integers.")
    start = 3600 + 3200 * revised * max(header.number_of_3200_byte_ext_file_header_records_following, 0)
    traces = _traces(content, start, order, code, header.number_of_samples_per_data_trace % 2**16, "SEG-Y")
    if len(traces) < (promised := header.number_of_data_traces_per_ensemble):
        warn(f"{name}: the header promises {promised} traces, and the file holds {len(traces)}. It may be truncated.")
    unit = FOOT if header.measurement_system == 2 else 1.0
    return _shots(traces, name, unit, header.sample_interval_in_microseconds % 2**16, revised)


def _scaled(values: Floats, scalars: Floats) -> Floats:
    """SEG-Y's scalars multiply when positive and divide when negative. Zero stands for one."""
    return np.asarray(values * np.maximum(scalars, 1) / np.maximum(-scalars, 1))


def _shots(traces: list[Any], name: str, unit: float, interval: int, revised: bool) -> list[Recording]:
    numbered = [(n, t) for n, t in enumerate(traces, 1) if t.header.trace_identification_code not in _AUXILIARY]
    if len(numbered) < len(traces):
        warn(f"{name}: {len(traces) - len(numbered)} traces are marked as auxiliary, and were left out.")

    def runs(*keys: str) -> list[list[tuple[int, Any]]]:
        return [list(run) for _, run in itertools.groupby(numbered, lambda t: [getattr(t[1].header, k) for k in keys])]

    source = ("source_coordinate_x", "source_coordinate_y")
    shots = runs("original_field_record_number", *source)
    if len(shots) == len(numbered):  # some writers count traces in the record number
        shots = runs(*source) or [[]]
    recordings = [_recording([trace for _, trace in shot], unit, interval, revised) for shot in shots]
    for number, (shot, recording) in enumerate(zip(shots, recordings, strict=True), 1):
        recording.channel = [n - shot[0][0] + 1 for n, _ in shot]
        recording.part = f"shot {number}" if len(shots) > 1 else ""
    return recordings


def _recording(traces: list[Any], unit: float, interval: int, revised: bool) -> Recording:
    def field(key: str) -> Floats:
        return np.array([getattr(trace.header, key) for trace in traces], dtype=np.float64)

    def positions(prefix: str) -> Floats:
        scalars = field("scalar_to_be_applied_to_all_coordinates")
        return unit * np.column_stack([_scaled(field(f"{prefix}_coordinate_{axis}"), scalars) for axis in "xy"])

    data = trace_block([trace.data for trace in traces])
    data[field("trace_identification_code") == 2] = 0.0  # marked as dead
    data *= 2.0 ** -np.clip(field("trace_weighting_factor"), 0, 100)[:, None]
    microseconds = common(field("sample_interval_in_ms_for_this_trace"), "sample interval") or interval
    delay = _scaled(field("delay_recording_time"), revised * field("scalar_to_be_applied_to_times"))
    recording = Recording(data, dt=microseconds / 1e6 or None, t0=common(delay, "delay") / 1e3)
    receivers, sources, offsets = positions("group"), positions("source"), unit * field(_OFFSET)
    angular = np.isin(field("coordinate_units"), (2, 3, 4)).any()  # degrees or seconds of arc
    if not angular and (np.ptp(receivers, axis=0).any() or (len(traces) == 1 and receivers.any())):
        recording.receivers, recording.source = receivers, (sources[0, 0], sources[0, 1])
        # A source at the origin may be one that was never entered; the offsets, if any, tell.
        if not sources.any() and offsets.any() and np.abs(np.hypot(*receivers.T) - np.abs(offsets)).max() > unit:
            along = [receivers[:, 0] - sign * offsets for sign in (1, -1)]
            fits = [x for x in along if np.ptp(x) <= unit and not np.ptp(receivers[:, 1])]
            recording.source = (float(fits[0].mean()), receivers[0, 1]) if fits else None
    elif offsets.any():
        recording.receivers, recording.source = np.column_stack([offsets, 0 * offsets]), (0.0, 0.0)
    return recording


def _whole(value: float, low: int, what: str, kind: str) -> int:
    if abs(value - round(value)) > 1e-6 or not low <= round(value) <= _SHORT:
        raise InputError(
            f"{kind} holds the {what} as a whole number from {low:,} to {_SHORT:,}, and this record's is "
            f"{value:,.10g}. Write .npz or .csv instead."
        )
    return round(value)


def _written_traces(gather: Gather, kind: str) -> list[Any]:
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
        warn(f"{kind} cannot mark a source position or shot time as unknown, so it will read as 0. .npz keeps both.")
    offsets = 0 * y if gather.source_x is None else np.copysign(gather.offset, gather.x - gather.source_x)
    traces = []
    for i, place in enumerate(np.round(places * scale).astype(int).tolist()):
        trace = SEGYTrace(data_encoding=5)
        trace.data, header = samples[i], trace.header
        header.trace_sequence_number_within_line = header.trace_sequence_number_within_segy_file = i + 1
        header.trace_number_within_the_original_field_record = i + 1
        header.original_field_record_number = header.trace_identification_code = header.coordinate_units = 1
        header.scalar_to_be_applied_to_all_coordinates = -scale if scale > 1 else 1
        header.group_coordinate_x, header.group_coordinate_y = place[:2]
        header.source_coordinate_x, header.source_coordinate_y = place[2:]
        header.sample_interval_in_ms_for_this_trace, header.delay_recording_time = interval, delay
        setattr(header, _OFFSET, round(offsets[i]))  # the format has no scalar for it: whole metres
        traces.append(trace)
    return traces


def su_bytes(gather: Gather) -> bytes:
    out = io.BytesIO()
    for trace in _written_traces(gather, "SU"):
        trace.write(out, data_encoding=5, endian="<")
    return out.getvalue()


def segy_bytes(gather: Gather) -> bytes:
    from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYFile

    file, out = SEGYFile(), io.BytesIO()
    file.traces = _written_traces(gather, "SEG-Y")
    lines = [
        "WRITTEN BY GROUNDROLL",
        "POSITIONS IN METRES, IN THE SOURCE AND GROUP COORDINATES",
        "THE SHOT IS AT TIME 0",
    ]
    file.textual_file_header = "".join(f"C{n:2} {line}".ljust(80) for n, line in enumerate(lines, 1)).encode()
    file.binary_file_header = SEGYBinaryFileHeader()
    file.binary_file_header.measurement_system = file.binary_file_header.fixed_length_trace_flag = 1
    file.write(out, data_encoding=5, endian=">")
    return out.getvalue()
