"""ObsPy's `Stream`, in and out. A stream is read by the rules of the format that it came from.

The user may have resampled or trimmed it since, and ObsPy then leaves the format's headers as they were. So the
sample interval and the start are taken from the traces themselves.
"""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ..gather import Gather
from .components import mark_of_letter
from .recording import Recording, common, trace_block
from .sac import sac_recording
from .seg2 import seg2_recording
from .segy.shots import shots_of_traces
from .segy.traces import Layout, Trace, text_of
from .stations import DAY, channel_code, piece_of, station_of

_OURS = "groundroll"  # the entry of a trace's `stats` that `gather_stream` writes
_SAME_START = 0.01  # of a sample


def is_stream(thing: object) -> bool:
    """Whether it is an ObsPy `Stream` or `Trace`. There can be none before ObsPy is imported, which is slow."""
    obspy = sys.modules.get("obspy")
    return obspy is not None and isinstance(thing, obspy.Stream | obspy.Trace)


def as_streams(things: list[Any]) -> list[Any]:
    """The same list, unless it is of ObsPy traces. Those become one stream."""
    obspy = sys.modules.get("obspy")
    if obspy is not None and things and all(isinstance(thing, obspy.Trace) for thing in things):
        return [obspy.Stream(things)]
    return things


def _interval(traces: Sequence[Any]) -> float:
    return common([trace.stats.delta for trace in traces], "sample interval")


def _check_start(starts: Sequence[float], dt: float) -> None:
    if (apart := np.ptp(starts)) > _SAME_START * dt:
        raise InputError(
            f"its traces start up to {apart:.4g} s apart. Trim them to one start, or give each shot as a stream of "
            "its own."
        )


def _time_since(traces: Sequence[Any], clock: Sequence[float]) -> float:
    """How long after the header's hour, minute and second the traces start, s. It is 0 unless they were trimmed."""
    starts = [trace.stats.starttime.timestamp for trace in traces]
    _check_start(starts, _interval(traces))
    stated = sum(value * unit for value, unit in zip(clock, (3600, 60, 1), strict=False))
    return float(round((starts[0] - stated + DAY / 2) % DAY - DAY / 2, 6))


def _is_dated(trace: Any) -> bool:
    """ObsPy starts a trace in 1970 if its header has no date that it can read."""
    return bool(abs(trace.stats.starttime.timestamp) >= DAY)


def _from_seg2(traces: Sequence[Any], name: str) -> list[Recording]:
    headers = [{key.upper(): str(value) for key, value in trace.stats.seg2.items()} for trace in traces]
    data = trace_block([trace.data for trace in traces])
    recording = seg2_recording(data, headers, name)
    dt = _interval(traces)
    if not recording.dt or abs(recording.dt / dt - 1) > 0.05:  # or it is the header's, perhaps with its rounding undone
        recording.dt = dt
        recording.faults.pop("dt", None)
    clock = re.findall(r"\d+", headers[0].get("ACQUISITION_TIME", "")) if _is_dated(traces[0]) else []
    with recording.reading("t0"):
        recording.t0 = (recording.t0 or 0.0) + _time_since(traces, list(map(float, clock)))
    return [recording]


def _from_segy(stream: Any, traces: Sequence[Any], key: str, name: str) -> list[Recording]:
    headers = [trace.stats[key].trace_header for trace in traces]
    of_file = getattr(getattr(stream, "stats", None), "binary_file_header", {})
    layout = Layout(
        ">",
        "SU" if key == "su" else "SEG-Y",
        revision=int(of_file.get("seg_y_format_revision_number", 0) > 0),
        measurement_system=of_file.get("measurement_system", 0),
        gain=of_file.get("amplitude_recovery_method", 0),
        text=text_of(getattr(getattr(stream, "stats", None), "textual_file_header", b"")),
    )
    found = [
        Trace(header, trace.data, 0.0, (0.0,) * 4, (0.0, 0.0)) for header, trace in zip(headers, traces, strict=True)
    ]
    by_header = {id(header): trace for header, trace in zip(headers, traces, strict=True)}
    recordings = []
    for recording, own in shots_of_traces(found, layout, name):
        shot = [by_header[id(trace.header)] for trace in own]
        first = own[0].header
        if not recording.dt or abs(recording.dt / _interval(shot) - 1) > 0.05:
            recording.dt = _interval(shot)
        clock = [first.hour_of_day, first.minute_of_hour, first.second_of_minute] if _is_dated(shot[0]) else []
        with recording.reading("t0"):
            recording.t0 = (recording.t0 or 0.0) + _time_since(shot, clock)
        if key == "segy" and not of_file:
            recording.assumptions["receivers"] = (
                "it has lost its file's header, as a slice of a stream does, so its positions were taken for metres."
            )
        recordings.append(recording)
    return recordings


def _from_sac(trace: Any) -> Recording:
    from obspy.io.sac.util import get_sac_reftime

    recording = sac_recording(trace, {})
    if abs((recording.dt or 0) / trace.stats.delta - 1) > 1e-3:
        recording.dt = trace.stats.delta
    if recording.t0 is not None and "nzyear" in trace.stats.sac:
        recording.t0 = round(
            trace.stats.starttime - get_sac_reftime(trace.stats.sac) - float(trace.stats.sac.get("o", 0)), 6
        )
    return recording


def _block(traces: Sequence[Any]) -> Recording:
    """Traces that start together. A start within a day of 1970 is no date: it counts from the shot."""
    dt = _interval(traces)
    starts = [trace.stats.starttime.timestamp for trace in traces]
    _check_start(starts, dt)
    return Recording(
        trace_block([trace.data for trace in traces]),
        dt,
        t0=None if _is_dated(traces[0]) else starts[0],
        marks=[mark_of_letter(trace.stats.channel[-1:].upper()) if trace.stats.channel else "" for trace in traces],
        form="ObsPy",
    )


def _from_ours(traces: Sequence[Any]) -> Recording:
    stated = [trace.stats[_OURS] for trace in traces]
    first = stated[0]
    if len({(one.source_x, one.source_y) for one in stated}) > 1:
        raise InputError("its traces are of several shots. Give each shot as a stream of its own, in a list.")
    start = traces[0].stats.starttime.timestamp
    return replace(
        _block(traces),
        t0=start if first.timed else None,
        arbitrary_t0=start,
        receivers=np.array([[one.x, one.y] for one in stated]),
        source=None if first.source_x is None else (first.source_x, first.source_y),
        channel=[one.channel for one in stated],
        stations=[trace.stats.station for trace in traces],
        marks=[one.component for one in stated],
        gaps=[(begin - start, end - start) for begin, end in first.gaps],
        virtual=first.virtual,
        elevation=np.array([one.elevation for one in stated], dtype=float),
        source_elevation=first.source_elevation,
        quantities=[one.quantity for one in stated],
        gauge_length=first.gauge_length,
        responses=[one.response for one in stated],
        findings=tuple(first.findings),
    )


def _at_distances(traces: Sequence[Any]) -> Recording:
    distance = np.array([trace.stats.distance for trace in traces], dtype=float)
    return replace(_block(traces), receivers=np.column_stack([distance, 0 * distance]), source=(0.0, 0.0))


def _pieces(traces: Sequence[Any]) -> list[Recording]:
    """Of named stations, each with its place if it has `coordinates` in degrees."""
    pieces = [piece_of(trace, trace_block([trace.data]), "ObsPy") for trace in traces]
    for piece, trace in zip(pieces, traces, strict=True):
        place = trace.stats.get("coordinates", {})
        if "latitude" in place and "longitude" in place:
            piece.degrees = np.array([[place["latitude"], place["longitude"]]], dtype=float)
            piece.elevation = np.array([place.get("elevation", np.nan)], dtype=float)
    return pieces


def read_stream(stream: Any, name: str) -> list[Recording]:
    """As the reader of a file would give it: whole shots, or the pieces of named stations' traces."""
    whole = [stream] if hasattr(stream, "data") else list(stream)
    traces = [piece for trace in whole for piece in (trace.split() if np.ma.isMaskedArray(trace.data) else [trace])]
    if not traces:
        merged = " Stream.merge masks traces that share one id and one time, so do not merge a shot's channels."
        raise InputError("it holds no samples." + (merged if whole else ""))

    def all_have(key: str) -> bool:
        return all(key in trace.stats for trace in traces)

    if all_have(_OURS):
        return [_from_ours(traces)]
    if all_have("seg2"):
        recordings = _from_seg2(traces, name)
    elif all_have("segy") or all_have("su"):
        recordings = _from_segy(stream, traces, "segy" if all_have("segy") else "su", name)
    elif all_have("distance"):
        return [_at_distances(traces)]
    elif all_have("sac"):
        return [_from_sac(trace) for trace in traces]
    else:
        return _pieces(traces) if all(station_of(trace) for trace in traces) else [_block(traces)]
    if all_have("distance") and len(recordings) == 1 and len(recordings[0].data) == len(traces):
        placed = _at_distances(traces)  # the user's own, which come before the headers
        faults = {key: fault for key, fault in recordings[0].faults.items() if key not in ("receivers", "source")}
        return [replace(recordings[0], receivers=placed.receivers, source=placed.source, elevation=None, faults=faults)]
    return recordings


def gather_stream(gather: Gather) -> Any:
    """See `Gather.to_stream`."""
    import obspy

    y = np.zeros(gather.x.size) if gather.y is None else gather.y
    stream = obspy.Stream()
    for n, channel in enumerate(gather.channel.tolist()):
        header = {
            "station": gather.stations.get(channel, f"{channel:05}"),
            "channel": channel_code(gather),
            "delta": gather.dt,
            "starttime": obspy.UTCDateTime(gather.t0, precision=9),
            _OURS: {
                "x": float(gather.x[n]),
                "y": float(y[n]),
                "source_x": gather.source_x,
                "source_y": gather.source_y,
                "channel": channel,
                "timed": gather.timed,
                "component": gather.component,
                "virtual": gather.virtual,
                "elevation": None if gather.elevation is None else float(gather.elevation[n]),
                "source_elevation": gather.source_elevation,
                "quantity": gather.quantity,
                "gauge_length": gather.gauge_length,
                "response": gather.response,
                "gaps": gather.gaps,
                "findings": gather.findings,
            },
        }
        if gather.source_x is not None:
            header["distance"] = float(gather.offset[n])
        stream.append(obspy.Trace(np.array(gather.data[n]), header))
    return stream
