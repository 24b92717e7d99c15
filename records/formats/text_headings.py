"""What the headings of a text record say of its channels: their places, numbers and components."""

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.findings import note
from ..tables.cells import number, split_unit
from ..tables.units import LENGTH, unit_key
from ..tables.words import words_of
from .components import MARKS, mark_of_letter
from .labels import varying
from .recording import Recording, common

_PLACE = re.compile(
    r"(?:^|[_\s,])(x|y|z|sx|sy|sz|offset|elevation|gauge)\s*=\s*(.*?)(?=[\s,]+[^\W_]+\s*=|_|$)", re.IGNORECASE
)
_COMPONENT = re.compile(r"component\s*=\s*([a-z]+)", re.IGNORECASE)
_QUANTITY = re.compile(r"quantity\s*=\s*([a-z-]+)", re.IGNORECASE)
_RECORD = re.compile(r"[_\s,]record\s*=\s*(\d+)", re.IGNORECASE)
_CHANNEL_CODE = re.compile(r"[BHESGD][HLNP]([ZNE12RT])")  # as in miniSEED
_MOST_STRAYS = 0.25  # of the columns; with more, the headings have no pattern for one to break


def _length(text: str, heading: str) -> float:
    digits, unit = split_unit(text.replace("(", " ").replace("[", " ").strip(" )]"))
    try:
        return float(digits.replace(",", ".")) * (LENGTH[unit_key(unit)] if unit else 1.0)
    except (ValueError, KeyError):
        raise InputError(f"the heading '{heading:.40}' gives no position. Write it like x=10.5, or x=30 ft.") from None


def _place(heading: str) -> dict[str, float]:
    """From `x=10_sx=0`, `offset=6 m`, or a length alone."""
    digits, unit = split_unit(re.sub(r"[()\[\]]", " ", heading).strip())
    if unit_key(unit) in LENGTH:
        return {"x": _length(f"{digits} {unit}", heading)}
    place = {key.lower(): _length(text, heading) for key, text in _PLACE.findall(heading)}
    return {"x": place["offset"], "sx": 0.0} if "offset" in place and "x" not in place else place


def _read_places(recording: Recording, header: list[str]) -> None:
    places = [_place(cell) for cell in header]
    if not any("x" in place for place in places):
        return
    for cell in [cell for cell, place in zip(header, places, strict=True) if "x" not in place][:1]:
        raise InputError(f"the heading '{cell:.40}' gives no position, as the others do. Add it, or remove the column.")
    recording.receivers = np.array([[place["x"], place.get("y", 0.0)] for place in places])
    recording.elevation = np.array([place.get("z", place.get("elevation", np.nan)) for place in places])
    recording.source_elevation = places[0].get("sz")
    recording.gauge_length = places[0].get("gauge", 0.0)
    with recording.reading("source"):
        if sources := [(place["sx"], place.get("sy", 0.0)) for place in places if "sx" in place]:
            x, y = np.array(sources).T
            recording.source = (common(x, "source x"), common(y, "source y"))


class _Label(NamedTuple):
    pattern: tuple[str, ...]  # its words, with # for each number
    numbers: tuple[int, ...]
    component: str


def _label(heading: str) -> _Label:
    words = list(words_of(heading))
    ends = [n for n in (-1, 0) if len(words) > 1 and words[n] in MARKS]
    component = words.pop(ends[0]) if ends else ""
    numbers = tuple(int(word[:9]) for word in words if word.isdecimal())
    return _Label(tuple("#" if word.isdecimal() else word for word in words), numbers, component)


def _sole_mark(heading: str) -> str:
    """Of a heading that states one, or that is no more than a direction, such as `N`, `East (counts)` or `BHZ`."""
    if stated := _COMPONENT.search(heading):
        return MARKS.get(stated[1].lower(), "")
    if code := _CHANNEL_CODE.fullmatch(heading.strip()):
        return mark_of_letter(code[1])
    return MARKS.get("".join(words_of(re.split(r"[(\[]", heading)[0])), "")


def by_record(recording: Recording, header: list[str]) -> list[tuple[Recording, list[str]]]:
    """Each record with its headings: one, unless every heading gives the number of its own."""
    numbers = [found[1] for cell in header if (found := _RECORD.search(cell))]
    if len(numbers) < len(header):
        return [(recording, header)]
    parts = []
    for own in dict.fromkeys(numbers):
        columns = np.flatnonzero(np.equal(numbers, own))
        part = replace(
            recording, data=recording.data[columns], part=f"record {own}", assumptions=dict(recording.assumptions)
        )
        parts.append((part, [header[n] for n in columns]))
    return parts


def with_headings_read(recording: Recording, header: list[str], name: str) -> Recording:
    if all(marks := [_sole_mark(cell) for cell in header]):
        recording.marks = marks
    recording.quantities = [found[1].lower() if (found := _QUANTITY.search(cell)) else "" for cell in header]
    with recording.reading("receivers"):
        _read_places(recording, header)
    if recording.receivers is not None or recording.faults.get("receivers") or recording.marks or not any(header):
        return recording
    if None not in (bare := [number(cell, "," if "," in cell else ".") for cell in header]):
        return replace(recording, labels=[value or 0.0 for value in bare])
    labels = [_label(cell) for cell in header]
    usual, count = next(iter(Counter(label.pattern for label in labels if label.numbers).most_common()), ((), 0))
    channels = [label for label in labels if label.pattern == usual]
    numbers = varying([label.numbers for label in channels]) if count >= (1 - _MOST_STRAYS) * len(header) else None
    if numbers is None:
        if count:
            note(
                "headings-assumed",
                f"{name}: its headings ({', '.join(header[:4])} …) have no one pattern. All were read, in order.",
            )
        return recording
    if count < len(header):
        strays = ", ".join(repr(cell) for cell, label in zip(header, labels, strict=True) if label.pattern != usual)
        note("content-unused", f"{name}: these columns are not named like the channels, and were left out: {strays}.")
        recording = recording.traces([label.pattern == usual for label in labels])
    components = [label.component for label in channels]
    only_a_name = len(set(components)) == 1 and len(components[0]) == 1  # as in R1, R2 and so on
    return replace(recording, labels=numbers, marks=[] if only_a_name else [MARKS.get(word, "") for word in components])
