"""SEG-2: its samples through ObsPy, and its headers as text, so that no odd value in them stops the reading."""

import io
import math
import re
import struct
from decimal import Decimal
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import note
from ...core.limits import check_record_size
from ..tables.units import FOOT, LENGTH, TIME, unit_key
from .components import MARKS
from .degrees import look_like_degrees, projected
from .recording import Recording, common, note_gain, set_interval, trace_block

Header = dict[str, str]
_SAMPLE_BYTES = {1: 2.0, 2: 4.0, 3: 2.5, 4: 4.0, 5: 8.0}
_UNITS = LENGTH | {"": 1.0, "none": 1.0, "metric": 1.0, "si": 1.0, "english": FOOT, "imperial": FOOT}
_COMPONENT_KEYS = ("REGISTRATION_DIRECTION", "COMPONENT", "RECEIVER_COMPONENT", "RECEIVER")
_NOT_SEISMIC = ("TEST_DATA", "UPHOLE", "RADAR_DATA", "AUX", "AUXILIARY", "TIME_BREAK")
_HARMLESS_SKEW = 0.1  # of a sample


def is_seg2(content: bytes) -> bool:
    return content[:2] in (b"\x55\x3a", b"\x3a\x55") and 0 in content[2:4]


def _check_whole(content: bytes, order: str) -> None:
    """ObsPy returns a short last trace without a word, so hold the size against the file's own pointers."""
    try:
        (count,) = struct.unpack_from(order + "H", content, 6)
        for number, pointer in enumerate(struct.unpack_from(f"{order}{count}L", content, 32), 1):
            head, _, samples, code = struct.unpack_from(order + "HLLB", content, pointer + 2)
            if pointer + head + samples * _SAMPLE_BYTES.get(code, 0) > len(content):
                raise InputError(f"the SEG-2 file is truncated in trace {number} of {count}. Copy it again.")
            check_record_size(count, samples)
    except struct.error:
        raise InputError("the SEG-2 file is truncated: its header points past its end. Copy it again.") from None


def _strings(block: bytes, order: str, terminator: bytes) -> Header:
    found, at = {}, 0
    while at + 2 < len(block) and (size := struct.unpack_from(order + "H", block, at)[0]):
        text = block[at + 2 : at + size].partition(terminator)[0].decode("latin-1").strip("\0")
        key, *value = re.split(r"[\s=:]+", text.strip(), maxsplit=1)
        found[key.upper()], at = "".join(value), at + size
    return found


def _traces(content: bytes) -> tuple[Floats, list[Header]]:
    from obspy.io.seg2.seg2 import SEG2

    order, blocks = "<" if content[0] == 0x55 else ">", []
    _check_whole(content, order)

    class Reader(SEG2):  # type: ignore[misc]
        def parse_free_form(self, block: bytes, header: Any) -> None:
            blocks.append(_strings(block, order, self.string_terminator))
            header.SAMPLE_INTERVAL = "1"  # the one key that ObsPy insists on

    try:
        stream = Reader().read_file(io.BytesIO(content))
    except MemoryError:
        raise
    except Exception as error:  # ObsPy raises whatever its parsing runs into
        raise InputError(f"the SEG-2 file is damaged ({type(error).__name__}: {error}). Copy it again.") from None
    return trace_block([trace.data for trace in stream]), [blocks[0] | block for block in blocks[1:]]


def _numbers(header: Header, key: str) -> list[float]:
    text = header.get(key, "")
    words = re.split(r"[\s,;]+" if "." in text else r",?\s+|;\s*", text)
    try:
        values = [float(word.replace(",", ".")) for word in words if word]
        if all(map(math.isfinite, values)):
            return values
    except ValueError:
        pass
    raise InputError(f"the SEG-2 header {key} is '{text:.40}', which is not a number.")


def _each(headers: list[Header], key: str, default: float) -> Floats:
    return np.array([(_numbers(header, key) or [default])[0] for header in headers])


def _read_interval(recording: Recording, headers: list[Header]) -> None:
    key = "SAMPLE_INTERVAL"
    if stated := [header for header in headers if header.get(key)]:
        text, _, unit = " ".join(stated[0][key].split()).partition(" ")
        if unit and unit_key(unit) not in TIME:
            raise InputError(f"the SEG-2 header {key} is '{stated[0][key]:.40}', which is not a time.")
        factor = TIME.get(unit_key(unit), 1.0)
        written = common(_each([{key: header[key].split()[0]} for header in stated], key, 0), "sample interval")
        last_digit = 10.0 ** min(int(Decimal(text.replace(",", ".").strip(".;") or "0").as_tuple().exponent), 0)
        set_interval(recording, factor * written, 0.51 * factor * last_digit)


def _locations(headers: list[Header], key: str) -> Floats | None:
    """x, y and z in metres, with NaN for those that are not given."""
    found = [_numbers(header, key) for header in headers]
    if not all(found):
        return None
    if unit_key(unit := headers[0].get("UNITS", "")) not in _UNITS:
        raise InputError(f"the SEG-2 header UNITS is '{unit:.40}', and not METERS, FEET, INCHES or CENTIMETERS.")
    return np.asarray(np.array([[*numbers, np.nan, np.nan][:3] for numbers in found]) * _UNITS[unit_key(unit)])


def _source(sources: Floats, receivers: Floats | None) -> tuple[float, float]:
    """One with no y lies on the line."""
    x = common(sources[:, 0], "source x")
    if not np.isnan(sources[:, 1]).all():
        return x, common(np.nan_to_num(sources[:, 1]), "source y")
    if receivers is None or not np.ptp(receivers[:, 1]):
        return x, 0.0 if receivers is None else float(receivers[0, 1])
    raise InputError("SOURCE_LOCATION is one number, and the receivers do not lie along x.")


def _mark(header: Header) -> str:
    if "HYDROPHONE" in header.get("RECEIVER", "").upper():
        return "pressure"
    for key in _COMPONENT_KEYS:
        text = header.get(key, "").lower()
        text = re.sub(r"\b(s[hv])[_ ]horizontal.*", r"\1", text)
        spelt = (word for word in ("vertical", "radial", "transverse", "horizontal") if word in text)
        if mark := MARKS.get(next(spelt, text.replace("-", ""))):
            return mark
    return ""


def _apply_gains(data: Floats, headers: list[Header], name: str) -> None:
    factors = _each(headers, "DESCALING_FACTOR", 1.0)
    data *= np.where(factors == 0, 1.0, factors)[:, None]
    data[[header.get("TRACE_TYPE", "").upper() == "DEAD" for header in headers]] = 0.0
    turned = np.array([header.get("POLARITY", "").strip() == "-1" for header in headers])
    if 0 < turned.sum() < turned.size:
        note(
            "polarity-mended",
            f"{name}: the headers give {turned.sum()} channels a reversed polarity, so they were turned over.",
        )
        data[turned] *= -1


def _quantity(header: Header) -> str:
    return "acceleration" if "ACCELEROMETER" in header.get("RECEIVER", "").upper() else ""


def _in_metres(recording: Recording, degrees: Floats, source: Floats | None) -> None:
    """Some recorders write longitude and latitude as x and y. They are often the recorder's own, and no geophone's."""
    distinct = len(np.unique(degrees, axis=0))
    if 3 * distinct < len(degrees):
        raise InputError(
            f"RECEIVER_LOCATION is in degrees, and gives only {distinct} places for {len(degrees)} channels. Those are "
            "the recorder's own."
        )
    has_source = source is not None and look_like_degrees(np.vstack([degrees, source]))
    longitude, latitude = np.vstack([degrees, source if has_source and source is not None else degrees[0]]).T
    if np.abs(latitude).max() > 90:
        longitude, latitude = latitude, longitude
    places = projected(latitude, longitude)
    recording.receivers = places[:-1]
    recording.source = (places[-1, 0], places[-1, 1]) if has_source else None
    recording.assumptions["receivers"] = (
        f"its locations look like degrees, and were taken to lie at latitude {latitude[0]:.2f} and longitude "
        f"{longitude[0]:.2f}."
    )


def _read_places(recording: Recording, headers: list[Header]) -> None:
    with recording.reading("receivers"):
        if (places := _locations(headers, "RECEIVER_LOCATION")) is not None:
            recording.receivers = np.nan_to_num(places[:, :2])
            recording.elevation = places[:, 2]
    with recording.reading("source"):
        if (sources := _locations(headers, "SOURCE_LOCATION")) is not None:
            recording.source = _source(sources, recording.receivers)
            recording.source_elevation = float(sources[0, 2])
            has_own_y = recording.source[1] and not np.isnan(sources[0, 1])
            if has_own_y and not any(len(header.get("RECEIVER_LOCATION", "").split()) > 1 for header in headers):
                recording.assumptions["source"] = "only the source has a y, so it was put that far beside the line."
    if recording.receivers is None:
        return
    unit = _UNITS[unit_key(headers[0].get("UNITS", ""))]
    if recording.receivers.all() and look_like_degrees(recording.receivers / unit):
        degrees = recording.receivers / unit
        source = None if recording.source is None else np.array(recording.source) / unit
        recording.receivers = recording.source = None
        with recording.reading("receivers"):
            _in_metres(recording, degrees, source)


def read_seg2(content: bytes, name: str) -> list[Recording]:
    return [seg2_recording(*_traces(content), name)]


def seg2_recording(data: Floats, headers: list[Header], name: str) -> Recording:
    """From the samples as they are stored, and each trace's header merged with the file's."""
    _apply_gains(data, headers, name)
    unit = headers[0].get("UNITS", "").lower()
    recording = Recording(data, form="SEG-2" if unit in ("", "none") else f"SEG-2 in {unit}")
    with recording.reading("dt"):
        _read_interval(recording, headers)
    with recording.reading("t0"):
        recording.t0 = common(_each(headers, "DELAY", 0.0), "DELAY")
        if np.ptp(_each(headers, "SKEW", 0.0)) > _HARMLESS_SKEW * (recording.dt or np.inf):
            note("time-shifts", f"{name}: the header SKEW differs between the channels, and was not applied.")
    if len({header.get("STATIC_CORRECTIONS") for header in headers}) > 1:
        note("time-shifts", f"{name}: the header STATIC_CORRECTIONS differs between the channels, and was not applied.")
    _read_places(recording, headers)
    recording.quantities = [_quantity(header) for header in headers]
    for gain in sorted({header.get("AMPLITUDE_RECOVERY", "").upper().partition(" ")[0] for header in headers}):
        if gain not in ("", "NONE"):
            note_gain(name, gain)
    numbers = [header.get("CHANNEL_NUMBER", "").strip() for header in headers]
    recording.labels = [float(number) for number in numbers] if all(map(str.isdecimal, numbers)) else None
    seismic = np.array([header.get("TRACE_TYPE", "").upper() not in _NOT_SEISMIC for header in headers])
    recording.marks = [_mark(header) for header in headers]
    if seismic.any() and not seismic.all():
        note("auxiliary-traces", f"{name}: {np.sum(~seismic)} traces are marked as auxiliary, and were left out.")
        recording = recording.traces(seismic)
    return recording
