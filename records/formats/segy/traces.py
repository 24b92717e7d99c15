"""Where the traces lie in a file, up to SEG-Y revision 2; and their headers and samples, through ObsPy."""

import io
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from ..signatures import looks_like_text

_IBM = 1
_DTYPES = {_IBM: "u4", 2: "i4", 3: "i2", 5: "f4", 6: "f8", 8: "i1", 9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1"}
_TEXT, _HEADER = 3200, 240  # bytes of a textual header, and of a trace's
_FIRST_EXTENSION = (b"SEG00001", "SEG00001".encode("cp037"), bytes(8))  # its name, which may be left out


class Trace(NamedTuple):
    header: Any
    data: np.ndarray
    interval: float  # µs, from revision 2's first extension of the header; 0 if it has none
    places: tuple[float, ...]  # the source's x and y and the receiver's, likewise
    heights: tuple[float, float]  # the receiver's elevation and that of the surface at the source, likewise


@dataclass(frozen=True)
class Layout:
    """What the file's own headers say. SU has none, and takes the defaults."""

    order: str
    kind: str = "SU"
    code: int = 5
    start: int = 0
    trailer: int = 0  # bytes after the last trace
    samples: int = 0
    extensions: int = 0  # further headers of each trace
    interval: int = 0  # µs
    exact_interval: float = 0.0  # µs
    revision: int = 0
    measurement_system: int = 0
    promised: int = 0  # traces of one shot
    gain: int = 0  # the method of amplitude recovery
    text: str = ""


def field_of(traces: Sequence[Trace], key: str) -> Floats:
    return np.array([getattr(trace.header, key) for trace in traces], dtype=np.float64)


def scaled(values: Floats, scalars: Floats) -> Floats:
    """SEG-Y's scalars multiply when positive and divide when negative. Zero stands for one."""
    return np.asarray(values * np.maximum(scalars, 1) / np.maximum(-scalars, 1))


def segy_order(content: bytes) -> str | None:
    """The byte order, if the content opens like SEG-Y."""
    if len(content) < 3600 or looks_like_text(content[3200:3600]):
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
    if len(content) < 244 or looks_like_text(content[:240]):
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


def text_of(block: bytes) -> str:
    """It is EBCDIC or ASCII, and in either its commonest character is the space."""
    return block.decode("cp037" if block.count(0x40) > block.count(0x20) else "latin-1").upper()


def _after_texts(content: bytes, count: int) -> int:
    """A count of -1 means that the further textual headers run up to one that says that it is the last."""
    if count >= 0:
        return 3600 + _TEXT * count
    for start in range(3600, len(content), _TEXT):
        block = content[start : start + _TEXT]
        if any("ENDTEXT" in block.decode(encoding).upper().replace(" ", "") for encoding in ("cp037", "latin-1")):
            return start + _TEXT
    raise InputError("the SEG-Y file's further textual headers have no ((SEG: EndText)). It may be truncated.")


def segy_layout(content: bytes) -> Layout:
    order = segy_order(content) or ">"

    def field(byte: int, form: str) -> Any:
        return struct.unpack_from(order + form, content, byte - 1)[0]

    if (code := field(3225, "h")) not in _DTYPES:
        raise InputError(f"SEG-Y sample format {code} cannot be read. Export 4-byte floats, or 2- or 4-byte integers.")
    major = content[3500] or content[3501]  # the two bytes were once one number, in the file's order
    revision = major if major <= 2 else 0
    new = revision == 2  # in older files, its fields may hold anything
    return Layout(
        order,
        "SEG-Y",
        code,
        start=(new and field(3521, "Q")) or _after_texts(content, field(3505, "h") if revision else 0),
        trailer=_TEXT * max(field(3529, "i"), 0) if new else 0,
        samples=(new and max(field(3269, "i"), 0)) or field(3221, "H"),
        extensions=(field(3507, "H") or field(3509, "H") * (content[3501] == 0)) if new else 0,  # 4 bytes in 2.0
        interval=field(3217, "H"),
        exact_interval=field(3273, "d") if new else 0.0,
        revision=revision,
        measurement_system=field(3255, "h"),
        promised=field(3213, "h"),
        gain=field(3253, "h"),
        text=text_of(content[:_TEXT]),
    )


def _samples(block: bytes, layout: Layout) -> np.ndarray:
    from obspy.io.segy.unpack import unpack_4byte_ibm

    if layout.code == _IBM:
        return np.asarray(unpack_4byte_ibm(io.BytesIO(block), len(block) // 4, layout.order))
    return np.frombuffer(block, layout.order + _DTYPES[layout.code])


def read_traces(content: bytes, layout: Layout) -> list[Trace]:
    """ObsPy drops a partial last trace without a word, and knows no revision 2, so the traces are found here."""
    from obspy.io.segy.segy import SEGYTraceHeader

    traces: list[Trace] = []
    start, last, order = layout.start, len(content) - layout.trailer, layout.order
    while start < last or not traces:
        header = content[start : start + _HEADER].ljust(_HEADER, b"\0")
        extension = content[start + _HEADER : start + 2 * _HEADER] if layout.extensions else b""
        extension = extension if extension.endswith(_FIRST_EXTENSION) else b""
        *places, _, long_count, _, interval, _, blocks = struct.unpack_from(
            order + "5dIidiH", extension.ljust(_HEADER, b"\0"), 96
        )
        short_count = struct.unpack_from(order + "H", header, 114)[0]
        count = long_count or (layout.samples if layout.samples >= 2**16 else short_count or layout.samples)
        begin = start + _HEADER * (1 + (blocks or layout.extensions))
        start = begin + count * np.dtype(_DTYPES[layout.code]).itemsize
        if start > last or count == 0:
            raise InputError(
                f"the {layout.kind} file is truncated or damaged in trace {len(traces) + 1}. Copy it again."
            )
        receiver, _, source = struct.unpack_from(order + "3d", extension.ljust(_HEADER, b"\0"), 32)
        samples = _samples(content[begin:start], layout)
        traces.append(Trace(SEGYTraceHeader(header, order), samples, interval, tuple(places), (receiver, source)))
    return traces
