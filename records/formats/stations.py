"""miniSEED and GCF, which hold named, time-stamped traces, through ObsPy."""

import io
import warnings
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import note
from ..gather import Gather
from .recording import Recording, trace_block
from .resampling import sampled
from .signatures import looks_like_text

DAY = 86400.0
_TICK = 1e-4  # s, of a record's time stamp
_JITTER = 0.02  # of a sample; stamps that stray less are not worth resampling for
_GCF_BLOCK = 1024  # bytes
_GCF_TRIED = 8  # blocks, since the first may hold only the instrument's status
_VERSION_3 = b"MS\x03"
_LETTERS = {"x": "R", "y": "T", "east": "E", "north": "N", "horizontal": "1"}  # that end a channel's name


def is_miniseed(content: bytes) -> bool:
    head = content[:8]
    numbered = len(content) >= 48 and all(b in b"0123456789 \0" for b in head[:6])
    return (numbered and head[6] in b"DRQM" and 0 in content[:64]) or head.startswith(_VERSION_3)


def _lost_records(stream: Any, size: int, warned: bool) -> bool:
    """Whether some of a miniSEED file's `size` bytes were not read as records.

    ObsPy passes over padding in silence, and over a damaged record with a warning. It warns of harmless things too.
    """
    headers = [trace.stats.mseed for trace in stream]
    if size % min(header.record_length for header in headers):
        return True
    return warned and sum(header.number_of_records * header.record_length for header in headers) < size


def read_with_obspy(content: bytes, code: str, kind: str) -> tuple[Any, bool]:
    """The stream, and whether ObsPy warned of anything."""
    import obspy

    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            return obspy.read(io.BytesIO(content), format=code), bool(caught)
    except MemoryError:
        raise
    except Exception as error:  # ObsPy raises whatever its parsing runs into
        reason = " ".join(str(error).split())
        raise InputError(f"the {kind} file is truncated or damaged ({reason:.200}). Copy it again.") from None


def _without_blanks(content: bytes, length: int, name: str) -> bytes:
    """A recorder that loses power may leave whole records of zeros. Any samples that they replaced become a gap."""
    if len(content) % length:
        return content
    records = np.frombuffer(content, np.uint8).reshape(-1, length)
    if not (blank := ~records.any(axis=1)).any():
        return content
    note("blank-records", f"{name}: {blank.sum()} of its {blank.size} miniSEED records are blank, and were skipped.")
    return records[~blank].tobytes()


def _record_length(stream: Any) -> int:
    return int(min(trace.stats.mseed.record_length for trace in stream))


def _whole_miniseed(content: bytes, name: str) -> tuple[Any, bytes]:
    """The stream, and the records that it was read from."""
    stream, warned = read_with_obspy(content, "MSEED", "miniSEED")
    if _lost_records(stream, len(content), warned):
        content = _without_blanks(content, _record_length(stream), name)
        stream, warned = read_with_obspy(content, "MSEED", "miniSEED")
    if _lost_records(stream, len(content), warned):
        raise InputError("the miniSEED file is truncated or damaged: part of it is not a whole record. Copy it again.")
    return stream, content


def station_of(trace: Any) -> str:
    return ".".join(part for part in (trace.stats.network, trace.stats.station) if part)


def _stamps(content: bytes, length: int) -> dict[str, Floats]:
    """For each trace's name, its records' start times and sample counts. Empty unless all records are of one length."""
    heads = np.frombuffer(content, np.uint8).reshape(-1, length)[:, :48].copy()
    big_endian = 1900 <= int.from_bytes(heads[0, 20:22].tobytes()) <= 2100
    fields = "S6,S1,u1,S5,S2,S3,S2,u2,u2,u1,u1,u1,u1,u2,u2,i2,i2,u1,u1,u1,u1,i4,u2,u2"
    records = heads.view(np.dtype(fields).newbyteorder(">" if big_endian else "<")).ravel()
    if not np.isin(records["f1"], (b"D", b"R", b"Q", b"M")).all():
        return {}
    year, day, hour, minute, second, ticks, count, flags, correction = (
        records[f"f{n}"].astype(np.int64) for n in (7, 8, 9, 10, 11, 13, 14, 17, 21)
    )
    days = (year - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(np.int64) + day - 1
    start = days * DAY + hour * 3600 + minute * 60 + second + _TICK * (ticks + np.where(flags & 2, 0, correction))
    names, which = np.unique(records[["f6", "f3", "f4", "f5"]], return_inverse=True)
    return {
        ".".join(part.decode("latin-1").strip() for part in name): np.array([start, count])[:, which == n]
        for n, name in enumerate(names.tolist())
    }


def _by_its_stamps(trace: Any, stamps: Floats | None) -> Floats:
    """ObsPy joins records that are under half a sample apart as if none were. Put the samples where they belong."""
    data, dt = trace_block([trace.data]), trace.stats.delta
    if stamps is None:
        return data
    place = (stamps[0] - trace.stats.starttime.timestamp) / dt
    first = int(np.argmin(np.abs(place)))
    index = np.append(0, np.cumsum(stamps[1, first:]))
    if (count := int(np.searchsorted(index, data.size))) == index.size or index[count] != data.size:
        return data
    late = place[first : first + count] - place[first] - index[:count]
    if np.abs(late).max() < max(_JITTER, 2 * _TICK / dt) or np.abs(np.diff(late)).max() > 0.5:
        return data
    times = np.arange(data.size) + np.repeat(late, stamps[1, first : first + count].astype(int))
    return sampled(data[0], np.interp(np.arange(round(times[-1]) + 1), times, np.arange(data.size)))[None]


def piece_of(trace: Any, data: Floats, form: str) -> Recording:
    """An unbroken piece of a named trace. A clock within a day of 1970 is no date: it counts from the shot."""
    clock = trace.stats.starttime.timestamp
    t0 = clock if abs(clock) < DAY else None
    return Recording(
        data, trace.stats.delta, t0, stations=[station_of(trace)], clock=clock, trace_id=trace.id, form=form
    )


def read_miniseed(content: bytes, name: str) -> list[Recording]:
    """Each unbroken piece of each trace."""
    if content.startswith(_VERSION_3):
        raise InputError("this is miniSEED 3, which cannot be read. Convert it to miniSEED 2.")
    stream, content = _whole_miniseed(content, name)
    stamps = _stamps(content, _record_length(stream))
    pieces = []
    for trace in stream:
        if trace.data.dtype.kind in "iuf" and trace.data.size and trace.stats.sampling_rate > 0:  # the rest are logs
            pieces.append(piece_of(trace, _by_its_stamps(trace, stamps.get(trace.id)), "miniSEED"))
    if not pieces:
        raise InputError("the file holds no seismic traces.")
    return pieces


def is_gcf(content: bytes) -> bool:
    """Güralp's format has no signature, so ObsPy must try its first blocks."""
    if len(content) % _GCF_BLOCK or not content or looks_like_text(content):
        return False
    try:
        stream, _ = read_with_obspy(content[: _GCF_TRIED * _GCF_BLOCK], "GCF", "GCF")
    except InputError:
        return False
    return len(stream) > 0


def read_gcf(content: bytes, name: str) -> list[Recording]:
    stream, _ = read_with_obspy(content, "GCF", "GCF")
    return [piece_of(trace, trace_block([trace.data]), "GCF") for trace in stream if trace.data.size]


def channel_code(gather: Gather) -> str:
    """Of its geophones or accelerometers."""
    return ("GN" if gather.quantity == "acceleration" else "GP") + _LETTERS.get(gather.component, "Z")


def miniseed_bytes(gather: Gather) -> bytes:
    import obspy

    start = gather.t0 if gather.timed else 2 * DAY
    if abs(start * 1e6 - round(start * 1e6)) > 1e-3 or (gather.timed and abs(start) >= DAY):
        raise InputError(f"miniSEED cannot hold the start time {start:g} s to the microsecond. Write .npz instead.")
    code = channel_code(gather)
    header = {"network": "XX", "channel": code, "delta": gather.dt, "starttime": obspy.UTCDateTime(start)}
    traces = [obspy.Trace(np.array(row), header | {"station": f"{n:05}"}) for n, row in enumerate(gather.data, 1)]
    out = io.BytesIO()
    obspy.Stream(traces).write(out, format="MSEED", encoding="FLOAT64")
    stored = obspy.read(io.BytesIO(out.getvalue()), format="MSEED", headonly=True)
    if len(stored) != len(traces) or abs(stored[0].stats.delta / gather.dt - 1) > 2e-7:
        raise InputError(f"miniSEED cannot hold the sample interval {gather.dt:g} s. Write .npz or .csv instead.")
    note(
        "format-limited",
        "miniSEED has no room for positions. To read this file, give --spacing and --offset, or --coordinates.",
    )
    if gather.is_fibre:
        note("format-limited", f"miniSEED cannot mark a fibre. To read it, give --set quantity={gather.quantity}.")
    return out.getvalue()
