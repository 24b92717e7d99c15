"""Which way each trace moves, and a recording parted by that.

A trace's mark is a gather's `component`, `1` or `2` for a level sensor of unknown azimuth, `pressure`, or empty.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.findings import note
from ..gather import COMPONENTS
from .labels import numbers_in
from .recording import Recording

_WORDS = {
    "z": "z v ud vg vert vertical",
    "x": "x r l sv radial longitudinal inline",
    "y": "y t sh transverse crossline",
    "north": "n ns north",
    "east": "e ew east",
    "horizontal": "h hg horizontal",
}
MARKS = {word: mark for mark, words in _WORDS.items() for word in words.split()}
"""By the word or letter that a file has for it."""
_UNORIENTED = ("1", "2")
HORIZONTAL = ("x", "y", "east", "north", "horizontal", *_UNORIENTED)


def mark_of_letter(letter: str) -> str:
    """The last one of a channel's name in miniSEED or SAC."""
    return letter if letter in _UNORIENTED else MARKS.get(letter.lower(), "") * (letter in "ZNERTXY")


def component_of(marks: Sequence[str]) -> str:
    """Of a gather of these traces; empty unless they share one."""
    mark = marks[0] if len(set(marks)) == 1 else ""
    return "horizontal" if mark in _UNORIENTED else mark * (mark in COMPONENTS)


def stated_marks(text: str) -> list[str]:
    """From `zne`, or `vertical,radial,transverse`."""
    words = [word for word in re.split(r"[\s,]+", text.lower()) if word]
    words = list(words[0]) if len(words) == 1 and words[0] not in MARKS else words
    if not words or any(word not in (*MARKS, *_UNORIENTED) for word in words):
        raise ValueError(f"'{text}' is no list of directions. Write letters from z, x, y, n, e, 1 and 2, like zne.")
    return [MARKS.get(word, word) for word in words]


def _marks_of_station(own: list[str], stated: list[str]) -> list[str]:
    """Where the file has a vertical beside 1 and 2, only those two are in question."""
    if set(own) != {"z", *_UNORIENTED} or "z" not in stated:
        return stated
    level = [mark for mark in stated if mark != "z"]
    return [dict(zip(sorted(_UNORIENTED), level, strict=False)).get(mark, mark) for mark in own]


def marked(recording: Recording, text: str) -> Recording:
    """With the user's marks, repeated for each station if it has as many traces, and otherwise along the record."""
    stated, count = stated_marks(text), len(recording.data)
    if count % len(stated):
        raise InputError(f"components = {text} names {len(stated)} traces in turn, and there are {count}. Correct it.")
    marks = np.array(stated * (count // len(stated)), dtype=object)
    if recording.marks and set(Counter(recording.stations).values()) == {len(stated)}:
        for station in set(recording.stations):
            rows = np.flatnonzero(np.equal(recording.stations, station))
            marks[rows] = _marks_of_station([recording.marks[row] for row in rows], stated)
    return replace(recording, marks=marks.tolist())


def _named(marks: Sequence[str]) -> list[str]:
    return sorted({COMPONENTS.get(component_of([mark]), mark) for mark in marks} - {""})


def _verticals(recording: Recording, name: str) -> Recording:
    marks = recording.marks
    vertical, others = np.equal(marks, "z"), _named([mark for mark in marks if mark != "z"])
    if not others or component_of(marks):
        return recording
    if not vertical.any() and "" in marks:  # only the horizontals are marked
        vertical = np.equal(marks, "")
    if vertical.sum() > 1:
        note(
            "component-unused",
            f"{name}: only its {vertical.sum()} vertical traces were read, and not those marked {' or '.join(others)}.",
        )
        return recording.traces(vertical)
    note(
        "direction-assumed",
        f"{name}: traces are marked {' and '.join(others)}, but all are taken as vertical motion of Rayleigh waves.",
    )
    return recording


def _of_mark(recording: Recording, mark: str) -> Recording:
    part = recording.traces(np.equal(recording.marks, mark))
    if part.stations:  # a station has one number, whichever way it moves
        return replace(part, channel=None, labels=numbers_in(part.stations))
    return part


def of_motion(recording: Recording, motion: str, name: str) -> list[Recording]:
    """Its "vertical" traces; or one recording to each "horizontal" component, or to each of "all".

    One that has none of them is returned whole, for the method to judge.
    """
    if not recording.marks:
        return [recording]
    if motion == "vertical":
        return [_verticals(recording, name)]
    wanted = HORIZONTAL if motion == "horizontal" else ("z", "", *HORIZONTAL)
    return [_of_mark(recording, mark) for mark in wanted if mark in recording.marks] or [recording]
