"""miniSEED and SAC, the formats with one named, time-stamped trace to a station, through ObsPy."""

import io
import struct
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .errors import InputError, warn
from .gather import Gather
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
    traces: dict[str, list[Any]] = {}
    for trace in _stream(content, "MSEED", "miniSEED"):
        traces.setdefault(trace.id, []).append(trace)
    vertical = [key for key in traces if key.upper().endswith("Z")]
    if 0 < len(vertical) < len(traces):
        warn(f"{name}: only the vertical channels were read ({', '.join(vertical[:3])}).")
        traces = {key: traces[key] for key in vertical}
    singles = []
    for key, pieces in traces.items():
        starts = sorted(piece.stats.starttime for piece in pieces)
        if starts[-1] - starts[0] > pieces[0].stats.delta / 2:  # pieces that start together are unnamed channels
            raise InputError(f"channel {key} has a gap or an overlap before {starts[1]}. Export one unbroken stretch.")
        for piece in pieces:
            data, clock = trace_block([piece.data]), piece.stats.starttime.timestamp
            # A clock within a day of 1970 is no date: it counts from the shot.
            t0 = clock if abs(clock) < _DAY else None
            singles.append(Recording(data, piece.stats.delta, t0, stations=[_station(piece)], clock=clock))
    return [align(singles, name)]


def read_sac(content: bytes, name: str) -> list[Recording]:
    (trace,) = _stream(content, "SAC", "SAC")
    header = trace.stats.sac

    def decimal(key: str) -> float:
        return float(str(np.float32(header[key])))  # the shortest decimal that the 4-byte float stands for

    clock = trace.stats.starttime.timestamp
    recording = Recording(trace_block([trace.data]), decimal("delta"), stations=[_station(trace)], clock=clock)
    if "o" in header:
        recording.t0 = decimal("b") - decimal("o")
    if "dist" in header:
        recording.receivers, recording.source = np.array([[1e3 * decimal("dist"), 0.0]]), (0.0, 0.0)
    return [recording]


def align(parts: Sequence[Recording], name: str) -> Recording:
    """One recording of several stations, over the time that all of them cover."""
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
