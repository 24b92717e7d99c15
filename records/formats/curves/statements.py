"""What a comment or a cell says of the picks' wave, kind and mode."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.findings import note
from ...curve import KINDS, NO_MODE, WAVES, Curve
from ...tables.cells import is_number
from ...tables.lines import Line, refuse_garbled
from ...tables.words import words_of

Statement = dict[str, Any]  # any of wave, kind and mode
_FILLERS = {"wave", "waves", "dispersion", "curve", "curves", "velocity", "slowness", "type", "kind", "polarization"}
_FILLERS |= {"polarisation", "data", "picks", "number", "no", "s", "st", "nd", "rd", "th", "order"}
_ORDINALS = {"first": "1", "second": "2", "third": "3"}
_OVERTONE = "(?:higher(?: mode)?|mode higher|overtone)"
# "The first mode" is not among these, since it is the fundamental to some and the first overtone to others.
_NUMBERED = re.compile(rf"mode (\d+)|(\d+) {_OVERTONE}|{_OVERTONE} (\d+)|(0) mode")
_COUNT = re.compile(r"\d+ (potential descriptions|(rayleigh|love) dispersion mode s)")
_PROGRAMS = re.compile(r"cpu time|swprepost v|layered model \d|\d+ .* report$|sheet( \d+)?$")  # what they print besides
_OF_MODES = {
    "mode",
    "modes",
    "overtone",
    "overtones",
    "higher",
    "harmonic",
    "harmonique",
    "armonico",
    "m1",
    "m2",
    "r1",
    "r2",
}
_OF_STATEMENTS = {*_FILLERS, *_ORDINALS, *_OF_MODES, *WAVES, *KINDS, "fundamental"}
_OTHER_WAVES = {"sh", "scholte", "lamb", "ellipticity"}


def statement(text: str) -> Statement | None:
    """None unless every word is understood."""
    words = words_of(text[:200])
    stated: Statement = {}
    for key, choices in (("wave", WAVES), ("kind", KINDS)):
        if len(named := set(words) & set(choices)) > 1:
            return None
        stated |= dict.fromkeys([key] * len(named), next(iter(named), None))
    rest = " ".join(_ORDINALS.get(word, word) for word in words if word not in {*_FILLERS, *WAVES, *KINDS})
    if not rest or _COUNT.fullmatch(" ".join(words)):
        return stated
    if found := _NUMBERED.fullmatch(rest):
        return stated | {"mode": int(next(filter(None, found.groups())))}
    if len(words) == 2 and words[0] in WAVES and rest.isdecimal():  # as swprepost writes it
        return stated | {"mode": int(rest)}
    if rest in ("fundamental", "fundamental mode", "mode fundamental"):
        return stated | {"mode": 0}
    return stated | {"mode": NO_MODE} if re.fullmatch(_OVERTONE, rest) else None


def _may_hide_a_statement(line: Line) -> bool:
    """Whether a garbled line could be a statement, by the words of it that are not garbled."""
    if not line.may_be_garbled:
        return False
    legible = " ".join(word for word in line.text.split() if word.isascii())
    return all(word.isdecimal() or word in _OF_STATEMENTS for word in words_of(legible[:200]))


def _together(remarks: Sequence[Line]) -> Statement:
    """Of remarks with no row between them. Picks that may be of either of two modes have none."""
    whole: Statement = {}
    for line in remarks:
        for key, value in (statement(line.text) or {}).items():
            if whole.setdefault(key, value) != value and key != "mode":
                raise InputError(f"{line} contradicts a line above it, which says {whole[key]}. Keep one.")
            if whole[key] != value:
                whole[key] = NO_MODE
    return whole


def stated_by_row(remarks: Sequence[Line], rows: Sequence[int]) -> list[Statement]:
    """What holds at each row. A statement holds until the next; a new wave or kind starts again from mode 0."""
    refuse_garbled(filter(_may_hide_a_statement, remarks))
    # gpdc names a model again above its Love waves.
    if len(models := {found[0] for line in remarks if (found := re.search(r"Layered model \d.*", line.text))}) > 1:
        raise InputError(f"it holds the curves of {len(models)} models, where one is needed. Copy one to a new file.")
    before = {row: list(group) for row, group in groupby(remarks, lambda line: int(np.searchsorted(rows, line.number)))}
    holding: Statement = {}
    stated = []
    for row in range(len(rows)):
        if new := _together(before.get(row, ())):
            holding = {key: value for key, value in holding.items() if key != "mode"} | new
        stated.append(holding)
    return stated


def unused_remarks(name: str, remarks: Sequence[Line], rows: Sequence[int], curve: Curve) -> list[Line]:
    """The remarks that were not used, with a warning of each that may say something else of the picks."""
    unused = []
    for line in remarks:
        words = words_of(line.text[:500])
        cells = re.split(r"[\s,;|]+", line.text.strip("#%!/ \t"))
        if statement(line.text) is not None and line.number < rows[-1]:
            continue
        if _PROGRAMS.match(" ".join(words)) or (all(map(is_number, cells[:2])) and line.number):  # or a row left out
            continue
        unused.append(line)
        other_words = {*WAVES, *KINDS, *_OTHER_WAVES} - {*curve.wave.tolist(), *curve.kind.tolist()}
        fundamental = "fundamental" in words or "mode 0" in " ".join(words)
        other_mode = not _OF_MODES.isdisjoint(words) and not fundamental and not curve.mode.any()
        counted_from_one = fundamental and "1" in words and "0" not in words and curve.mode.min() == 1
        if other_mode or counted_from_one or other_words.intersection(words) or rows[0] < line.number < rows[-1]:
            note(
                "content-unused",
                f"{name}: {line} was not used. If it says that these are Love waves, group velocities or an overtone, "
                "add a column for the wave, kind or mode.",
            )
    return unused
