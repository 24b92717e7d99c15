"""miniSEED and SAC, the formats with one named, time-stamped trace to a station, through ObsPy."""

import io
import struct
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError, warn
from ...core.limits import check_record_size
from ..gather import Gather
from .recording import Recording, common, trace_block

_DAY = 86400.0


def is_miniseed(content: bytes) -> bool:
    head = content[:8]
    return (
        len(content) >= 48 and all(b in b"0123456789 \0" for b in head[:6]) and head[6] in b"DRQM" and 0 in content[:64]
    )


def is_sac(content: bytes) -> bool:
    return len(content) >= 632 and any(
        struct.unpack_from(order + "i", content, 304)[0] in (6, 7)
        and struct.unpack_from(order + "i", content, 340)[0] == 1
        for order in "<>"
    )


def _stream(content: bytes, code: str, kind: str) -> Any:
    import obspy

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            stream = obspy.read(io.BytesIO(content), format=code)
    except Exception as error:  # ObsPy raises whatever its parsing runs into
        reason = " ".join(str(error).split())
        raise InputError(f"the {kind} file is truncated or damaged ({reason:.200}). Copy it again.") from None
    lost = any(word in str(w.message).lower() for w in caught for word in ("skip", "end of file", "not be read"))
    if lost or (code == "MSEED" and len(content) % min(trace.stats.mseed.record_length for trace in stream)):
        raise InputError(f"the {kind} file is truncated or damaged: part of it is not a whole record. Copy it again.")
    return stream


def _station(trace: Any) -> str:
    return ".".join(part for part in (trace.stats.network, trace.stats.station) if part)


def read_miniseed(content: bytes, name: str) -> list[Recording]:
    """One recording if the file has several stations. One station's pieces are left to be joined with other files."""
    pieces = []
    for trace in _stream(content, "MSEED", "miniSEED"):
        if trace.data.dtype.kind in "iuf" and trace.stats.sampling_rate > 0:  # the rest are logs
            clock = trace.stats.starttime.timestamp
            t0 = (
                clock if abs(clock) < _DAY else None
            )  # a clock within a day of 1970 is no date: it counts from the shot
            pieces.append(
                Recording(
                    trace_block([trace.data]),
                    trace.stats.delta,
                    t0,
                    stations=[_station(trace)],
                    clock=clock,
                    trace_id=trace.id,
                )
            )
    if not pieces:
        raise InputError("the file holds no seismic traces.")
    components = {piece.trace_id[:-1] for piece in pieces}
    alone = len(components) == 1 and len({(piece.trace_id, piece.clock) for piece in pieces}) == len(pieces)
    return pieces if alone else [align(pieces, name)]


def _spliced(pieces: list[Recording]) -> Recording:
    """One trace from its pieces in time. Gaps hold the median, and are noted."""
    pieces = sorted(pieces, key=lambda piece: piece.clock or 0.0)
    first, dt = pieces[0], common([piece.dt or 0.0 for piece in pieces], "sample interval")
    starts = [round(((piece.clock or 0.0) - (first.clock or 0.0)) / dt) for piece in pieces]
    length = max(start + piece.data.size for start, piece in zip(starts, pieces, strict=True))
    if length > 20 * sum(piece.data.size for piece in pieces):
        raise InputError(f"the pieces of {first.trace_id} lie far apart in time. Give the files of one record.")
    check_record_size(1, length)
    data, gaps, end = np.full((1, length), np.median(first.data)), [], 0
    for start, piece in zip(starts, pieces, strict=True):
        shared = min(end - start, piece.data.size)
        if start > end or not np.array_equal(data[:, start : start + shared], piece.data[:, :shared]):
            gaps.append((min(start, end) * dt, max(start, start + shared) * dt))  # or an overlap that disagrees
        data[:, start : start + piece.data.size], end = piece.data, max(end, start + piece.data.size)
    return replace(first, data=data, gaps=gaps)


def _verticals(parts: Sequence[Recording], name: str) -> list[Recording]:
    """Each station's vertical trace, whole. Traces with one name that start together are unnamed channels."""
    vertical = [part for part in parts if part.trace_id.upper().endswith("Z")]
    if 0 < len(vertical) < len(parts):
        if missing := {part.stations[0] for part in parts if part.stations} - {part.stations[0] for part in vertical}:
            raise InputError(
                f"station {min(missing)} has no vertical (Z) channel. Add its file, or leave the station out."
            )
        warn(f"{name}: only the vertical channels were read.")
        parts = vertical
    traces: dict[tuple[str, int], list[Recording]] = {}
    seen: Counter[tuple[str, float | None]] = Counter()
    for n, part in enumerate(parts):
        seen[part.trace_id, part.clock] += 1
        named = part.trace_id.strip(".") and part.receivers is None
        traces.setdefault((part.trace_id, seen[part.trace_id, part.clock] if named else -n), []).append(part)
    joined = [_spliced(pieces) if len(pieces) > 1 else pieces[0] for pieces in traces.values()]
    if broken := [part.trace_id for part in joined if part.gaps]:
        warn(
            f"{name}: there are gaps in {', '.join(broken[:5])}. They hold a constant, and the array methods skip them."
        )
    return joined


def read_sac(content: bytes, name: str) -> list[Recording]:
    (trace,) = _stream(content, "SAC", "SAC")
    header = trace.stats.sac

    def decimal(key: str) -> float:
        return float(str(np.float32(header[key])))  # the shortest decimal that the 4-byte float stands for

    clock = trace.stats.starttime.timestamp
    recording = Recording(
        trace_block([trace.data]), decimal("delta"), stations=[_station(trace)], clock=clock, trace_id=trace.id
    )
    if "o" in header:
        recording.t0 = decimal("b") - decimal("o")
    if "dist" in header:
        recording.receivers, recording.source = np.array([[1e3 * decimal("dist"), 0.0]]), (0.0, 0.0)
    return [recording]


def align(parts: Sequence[Recording], name: str) -> Recording:
    """One recording of several stations, over the time that all of them cover."""
    parts = _verticals(parts, name)
    if len(parts) == 1:
        return parts[0]
    dt = None if any(part.dt is None for part in parts) else common([part.dt or 0 for part in parts], "sample interval")
    timed = all(part.t0 is not None for part in parts)
    starts = np.array([(part.t0 if timed else part.clock) or 0.0 for part in parts])
    lags = (starts.max() - starts) / dt if dt else 0 * starts
    skips = np.round(lags).astype(int)
    length = min(part.data.shape[1] - skip for part, skip in zip(parts, skips, strict=True))
    if length < 2:
        raise InputError("the traces have no stretch of time in common. Give the files of one record.")
    if (lost := max(part.data.shape[1] for part in parts) - length) > 0:
        warn(f"{name}: the traces cover different times, so up to {lost} samples outside the common stretch were cut.")
    blocks = []
    for part, skip, lag in zip(parts, skips, lags, strict=True):
        block = part.data
        if abs(lag - skip) > 1e-3:  # the clocks do not tick together: shift by the part of a sample
            size = block.shape[1]
            turn = np.exp(2j * np.pi * np.fft.rfftfreq(2 * size) * (lag - skip))
            block = np.fft.irfft(np.fft.rfft(np.hstack([block, block[:, ::-1]])) * turn)[:, :size]
        blocks.append(block[:, skip : skip + length])
    places = [part.receivers for part in parts if part.receivers is not None]
    sources = {part.source for part in parts}
    if len(sources - {None}) > 1:
        raise InputError("the single-trace files have different source positions. Give the files of one shot.")
    return Recording(
        np.vstack(blocks),
        dt,
        t0=starts.max() if timed else None,
        receivers=np.vstack(places) if len(places) == len(parts) else None,
        source=sources.pop() if len(sources) == 1 else None,
        stations=[station for part in parts for station in part.stations],
        clock=None if timed else starts.max(),
        gaps=[
            (a - lag * (dt or 0), b - lag * (dt or 0))
            for part, lag in zip(parts, lags, strict=True)
            for a, b in part.gaps
        ],
    )


def miniseed_bytes(gather: Gather) -> bytes:
    import obspy

    start = gather.t0 if gather.timed else 2 * _DAY
    if abs(start * 1e6 - round(start * 1e6)) > 1e-3 or (gather.timed and abs(start) >= _DAY):
        raise InputError(f"miniSEED cannot hold the start time {start:g} s to the microsecond. Write .npz instead.")
    header = {"network": "XX", "channel": "GPZ", "delta": gather.dt, "starttime": obspy.UTCDateTime(start)}
    traces = [obspy.Trace(np.array(row), header | {"station": f"{n:05}"}) for n, row in enumerate(gather.data, 1)]
    out = io.BytesIO()
    obspy.Stream(traces).write(out, format="MSEED", encoding="FLOAT64")
    stored = obspy.read(io.BytesIO(out.getvalue()), format="MSEED", headonly=True)
    if len(stored) != len(traces) or abs(stored[0].stats.delta / gather.dt - 1) > 2e-7:
        raise InputError(f"miniSEED cannot hold the sample interval {gather.dt:g} s. Write .npz or .csv instead.")
    warn("miniSEED has no room for positions. To read this file, give --spacing and --offset, or --coordinates.")
    return out.getvalue()
