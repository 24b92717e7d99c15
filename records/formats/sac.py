"""SAC, through ObsPy. Version 7, which it does not know, repeats some headers as 8-byte floats after the samples."""

import struct
from typing import Any

import numpy as np

from .recording import Recording, trace_block
from .stations import read_with_obspy, station_of

_HEADER = 632  # bytes
_VERSION_AT, _SAMPLES_AT, _KIND_AT = 304, 316, 340
_FOOTER = [
    "delta",
    "b",
    "e",
    "o",
    "a",
    *(f"t{n}" for n in range(10)),
    "f",
    "evlo",
    "evla",
    "stlo",
    "stla",
    "sb",
    "sdelta",
]
_UNSET = -12345.0
_QUANTITIES = {6: "displacement", 7: "velocity", 8: "acceleration"}  # by idep


def _order(content: bytes) -> str | None:
    """The byte order, if it is SAC of a time series."""
    for order in "<>" if len(content) >= _HEADER else "":
        version, kind = (struct.unpack_from(order + "i", content, at)[0] for at in (_VERSION_AT, _KIND_AT))
        if version in (6, 7) and kind == 1:
            return order
    return None


def is_sac(content: bytes) -> bool:
    return _order(content) is not None


def read_sac(content: bytes, name: str) -> list[Recording]:
    order = _order(content) or "<"
    version, samples = (struct.unpack_from(order + "i", content, at)[0] for at in (_VERSION_AT, _SAMPLES_AT))
    end = _HEADER + 4 * samples
    exact = {}
    if version == 7 and len(content) == end + 8 * len(_FOOTER):
        values = struct.unpack_from(f"{order}{len(_FOOTER)}d", content, end)
        exact = {key: value for key, value in zip(_FOOTER, values, strict=True) if value != _UNSET}
        content = content[:_VERSION_AT] + struct.pack(order + "i", 6) + content[_VERSION_AT + 4 : end]
    (trace,), _ = read_with_obspy(content, "SAC", "SAC")
    return [sac_recording(trace, exact)]


def _read_places(recording: Recording, header: dict[str, Any], exact: dict[str, float]) -> None:
    if "stla" in exact and "stlo" in exact:
        recording.degrees = np.array([[exact["stla"], exact["stlo"]]])
        recording.source_degrees = (exact["evla"], exact["evlo"]) if "evla" in exact and "evlo" in exact else None
    elif "dist" in header:
        recording.form += ", with distances in km"
        recording.receivers = np.array([[1e3 * header["dist"], 0.0]])
        recording.source = (0.0, 0.0)
    elif "stla" in header:
        recording.faults["receivers"] = (
            "its latitudes and longitudes are 4-byte floats, which are true only to a metre."
        )
    if "stel" in header:
        recording.elevation = np.array([header["stel"]])
        recording.source_elevation = header.get("evel")


def sac_recording(trace: Any, exact: dict[str, float]) -> Recording:
    """`exact` are the headers of version 7's footer."""
    # Each 4-byte float stands for the shortest decimal that gives it.
    header = {key: float(str(one)) if isinstance(one, np.float32) else one for key, one in trace.stats.sac.items()}
    header |= exact
    recording = Recording(
        trace_block([trace.data]),
        header.get("delta", trace.stats.delta),
        stations=[station_of(trace)],
        clock=trace.stats.starttime.timestamp,
        trace_id=trace.id,
        form="SAC",
        quantities=[_QUANTITIES.get(int(header.get("idep", 0)), "")],
    )
    if "o" in header and "b" in header:
        recording.t0 = header["b"] - header["o"]
    elif header.get("b", 0) < 0 and abs(header["b"] + header.get("e", 0)) < 2 * trace.stats.delta:
        recording.t0 = header["b"]  # times that run equally far to each side of 0 are the lags of a correlation
    _read_places(recording, header, exact)
    if "cmpinc" not in header:
        return recording
    return recording.pointing(header.get("cmpaz", np.nan), header["cmpinc"] - 90)  # SAC counts from straight up
