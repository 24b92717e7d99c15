"""What the headings of a text record say of its channels: their places, numbers and components."""

import re
from collections import Counter

import numpy as np

from ...core.errors import InputError, warn
from ..tables.cells import is_number, split_unit
from ..tables.units import LENGTH, unit_key
from ..tables.words import words_of
from .recording import Recording, common, with_verticals

_PLACE = re.compile(r"(?:^|[_\s,])(x|y|sx|sy|offset)\s*=\s*(.*?)(?=[_\s,]+\w+\s*=|_|$)", re.IGNORECASE)
_COMPONENTS = dict.fromkeys(("z", "v", "ud", "vert", "vertical"), "vertical") | {
    word: word for word in ("x", "y", "n", "e", "ns", "ew", "r", "t", "h", "l", "radial", "transverse", "horizontal")
}
_MOST_STRAYS = 0.25  # of the columns; with more, the headings have no pattern for one to break


def _length(text: str, heading: str) -> float:
    number, unit = split_unit(text.replace("(", " ").replace("[", " ").strip(" )]"))
    try:
        return float(number.replace(",", ".")) * (LENGTH[unit_key(unit)] if unit else 1.0)
    except (ValueError, KeyError):
        raise InputError(f"the heading '{heading:.40}' gives no position. Write it like x=10.5, or x=30 ft.") from None


def _place(heading: str) -> dict[str, float]:
    """From `x=10_sx=0`, `offset=6 m`, or a length alone."""
    number, unit = split_unit(re.sub(r"[()\[\]]", " ", heading).strip())
    if unit_key(unit) in LENGTH:
        return {"x": _length(f"{number} {unit}", heading)}
    place = {key.lower(): _length(text, heading) for key, text in _PLACE.findall(heading)}
    return {"x": place["offset"], "sx": 0.0} if "offset" in place and "x" not in place else place


def _read_places(recording: Recording, header: list[str]) -> None:
    places = [_place(cell) for cell in header]
    if not any("x" in place for place in places):
        return
    for cell in [cell for cell, place in zip(header, places, strict=True) if "x" not in place][:1]:
        raise InputError(f"the heading '{cell:.40}' gives no position, as the others do. Add it, or remove the column.")
    recording.receivers = np.array([[place["x"], place.get("y", 0.0)] for place in places])
    with recording.reading("source"):
        if sources := [(place["sx"], place.get("sy", 0.0)) for place in places if "sx" in place]:
            x, y = np.array(sources).T
            recording.source = (common(x, "source x"), common(y, "source y"))


def _label(heading: str) -> tuple[tuple[str, ...], float | None, str]:
    """Its words, its one number if it has just one, and any component that ends or begins it."""
    if is_number(heading) and heading.count(".") + heading.count(",") < 2:
        return (), float(heading.replace(",", ".").replace("−", "-").replace(" ", "")), ""
    words = list(words_of(heading))
    numbers = [word for word in words if word.isdecimal() and len(word) < 10]
    ends = [n for n in (-1, 0) if len(words) > 1 and words[n] in _COMPONENTS]
    component = _COMPONENTS[words.pop(ends[0])] if ends else ""
    return (
        tuple(word for word in words if word not in numbers),
        float(numbers[0]) if len(numbers) == 1 else None,
        component,
    )


def with_headings_read(recording: Recording, header: list[str], name: str) -> Recording:
    with recording.reading("receivers"):
        _read_places(recording, header)
    if recording.receivers is not None or recording.faults.get("receivers") or not any(header):
        return recording
    labels = [_label(cell) for cell in header]
    patterns = Counter(words for words, number, _ in labels if number is not None)
    usual, count = next(iter(patterns.most_common()), ((), 0))
    if count < (1 - _MOST_STRAYS) * len(header):
        if count:
            warn(f"{name}: its headings ({', '.join(header[:4])} …) have no one pattern. All were read, in order.")
        return recording
    channels = np.array([words == usual and number is not None for words, number, _ in labels])
    recording.labels = [number or 0.0 for _, number, _ in labels]
    if not channels.all():
        strays = ", ".join(repr(cell) for cell, kept in zip(header, channels, strict=True) if not kept)
        warn(f"{name}: these columns are not named like the channels, and were left out: {strays}.")
        recording = recording.traces(channels)
    components = [component for (_, _, component), kept in zip(labels, channels, strict=True) if kept]
    # One letter throughout, as in R1, R2 and so on, is only a name.
    return with_verticals(recording, components, name) if len(set(components)) > 1 else recording
