"""SEG-2, through ObsPy."""

import io
import struct
import warnings
from decimal import Decimal
from typing import Any

import numpy as np

from ...core.errors import InputError, warn
from ...core.limits import check_record_size
from ..tables.headings import LENGTH
from .recording import Recording, common, trace_block

_SAMPLE_BYTES = {1: 2.0, 2: 4.0, 3: 2.5, 4: 4.0, 5: 8.0}
_UNITS = LENGTH | {"inches": 0.0254, "centimeters": 0.01, "none": 1.0, "": 1.0}
_RECORDER_RATES: list[int] = sorted({base * 2**n for base in (1000, 3000, 1024, 11025) for n in range(8)})


def is_seg2(content: bytes) -> bool:
    return content[:2] in (b"\x55\x3a", b"\x3a\x55") and 0 in content[2:4]


def _check_whole(content: bytes) -> None:
    """ObsPy returns a short last trace without a word, so hold the size against the file's own pointers."""
    order = "<" if content[0] == 0x55 else ">"
    try:
        (count,) = struct.unpack_from(order + "H", content, 6)
        for number, pointer in enumerate(struct.unpack_from(f"{order}{count}L", content, 32), 1):
            head, _, samples, code = struct.unpack_from(order + "HLLB", content, pointer + 2)
            if pointer + head + samples * _SAMPLE_BYTES.get(code, 0) > len(content):
                raise InputError(f"the SEG-2 file is truncated in trace {number} of {count}. Copy it again.")
            check_record_size(count, samples)
    except struct.error:
        raise InputError("the SEG-2 file is truncated: its header points past its end. Copy it again.") from None


def _numbers(header: Any, key: str) -> list[float]:
    text = str(header.get(key, ""))
    try:
        return [float(word.rstrip(",").replace(",", ".")) for word in text.split()]
    except ValueError:
        raise InputError(f"the SEG-2 header {key} is '{text}', which is not a number. Correct it.") from None


def _interval(text: str, name: str) -> float:
    """Headers print 1/16000 s as 0.000063, which would make every velocity 0.8 % low."""
    written = float(text)
    if not written > 0 or abs(1 / written - round(1 / written)) < 1e-6:
        return written
    rate = min(_RECORDER_RATES, key=lambda r: abs(r * written - 1))
    last_digit = 10.0 ** int(Decimal(text).as_tuple().exponent)
    if abs(1 / rate - written) > min(0.51 * last_digit, 0.02 * written):
        return written
    if abs(rate * written - 1) > 1e-4:
        warn(f"{name}: SAMPLE_INTERVAL {text} was read as 1/{rate} s, of which it is the rounding. --dt overrides it.")
    return 1 / rate


def read_seg2(content: bytes, name: str) -> list[Recording]:
    from obspy.io.seg2.seg2 import SEG2

    _check_whole(content)

    class Reader(SEG2):  # type: ignore[misc]
        def parse_free_form(self, text: bytes, header: Any) -> None:
            super().parse_free_form(text, header)
            header.pop("ACQUISITION_DATE", None)  # not needed, and ObsPy fails on the forms that it does not know

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about DELAY, which is applied below
            stream = Reader().read_file(io.BytesIO(content))
    except Exception as error:  # ObsPy raises whatever its parsing runs into
        raise InputError(f"the SEG-2 file is damaged ({type(error).__name__}: {error}). Copy it again.") from None
    headers = [trace.stats.seg2 for trace in stream]
    data = trace_block([trace.data for trace in stream])
    data *= np.array([(_numbers(header, "DESCALING_FACTOR") or [1.0])[0] or 1.0 for header in headers])[:, None]
    common([trace.stats.delta for trace in stream], "sample interval")
    unit = str(headers[0].get("UNITS", "")).lower()
    if unit not in _UNITS:
        raise InputError(f"the SEG-2 header UNITS is '{unit}'. It should be METERS, FEET, INCHES or CENTIMETERS.")

    def positions(key: str) -> Any:
        found = [_numbers(header, key) for header in headers]
        return np.array([[*numbers, 0.0][:2] for numbers in found]) * _UNITS[unit] if all(found) else None

    sources = positions("SOURCE_LOCATION")
    return [
        Recording(
            data,
            dt=_interval(headers[0]["SAMPLE_INTERVAL"], name),
            t0=common([(_numbers(header, "DELAY") or [0.0])[0] for header in headers], "DELAY"),
            receivers=positions("RECEIVER_LOCATION"),
            source=None if sources is None else (common(sources[:, 0], "source x"), common(sources[:, 1], "source y")),
        )
    ]
