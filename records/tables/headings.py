"""Column headings as people write them: what each names, and in which unit."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate

from .units import ANY_UNIT, unit_key
from .words import is_known_script, squash, words_of

IGNORED = "ignore"
_NAMED: ContextVar[dict[str, str]] = ContextVar("named_columns", default={})  # noqa: B039, it is never changed
_BRACKETED = re.compile(r"(.*?)[(\[{]([^(\[{]*)[)\]}]\s*")
_LONGEST = 100  # characters of a heading
_SHORTEST_PART = 3  # letters of a word that may be run together with others; `cv` is not `c` and `v`


@dataclass(frozen=True)
class Column:
    """A quantity. Its heading has one or more of its `names`, any of its `qualifiers`, and perhaps a unit."""

    names: str  # separated by spaces; one of several words has them run together
    units: Mapping[str, float] = field(default_factory=dict)
    qualifiers: str = ""
    repeatable: bool = False  # whether a table may have several

    @cached_property
    def vocabulary(self) -> frozenset[str]:
        return frozenset(f"{self.names} {self.qualifiers}".split())

    def parts_of(self, words: Sequence[str]) -> tuple[str, ...] | None:
        """The names and qualifiers that make up these words; None unless all are used, and one is a name."""
        text = "".join(words)
        word_edges = {0, *accumulate(map(len, words))}
        parts_up_to: dict[int, tuple[str, ...]] = {0: ()}
        for start in range(len(text)):
            if start not in parts_up_to:
                continue
            for end in range(start + 1, len(text) + 1):
                part = text[start:end]
                may_stand_alone = len(part) >= _SHORTEST_PART or {start, end} <= word_edges
                if may_stand_alone and part in self.vocabulary:
                    parts_up_to.setdefault(end, (*parts_up_to[start], part))
        parts = parts_up_to.get(len(text), ())
        return parts if set(parts) & set(self.names.split()) else None


Columns = Mapping[str, Column]  # by the key under which a reader asks for each


@dataclass(frozen=True)
class Heading:
    """A recognised heading. `factor` is None where the unit is absent, or present but unknown."""

    key: str
    parts: tuple[str, ...]
    unit: str
    factor: float | None
    ignored: str = ""  # words in a script that is not known


def _readings(text: str) -> Iterator[tuple[str, str, bool]]:
    """Ways to part a name from a unit; and whether that is a unit even if it is unknown."""
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed and not all(map(is_known_script, words_of(bracketed[2]))):
        yield bracketed[1], bracketed[2], True
    yield text, "", False
    if bracketed:
        yield bracketed[1], bracketed[2], True
    # The unit follows a separator, so that `vsm` is not Vs in metres; the longest name wins.
    for separator in reversed(list(re.finditer(r"[\s_,/(\[.-]+(?:in\s+)?", text))):
        yield text[: separator.start()], text[separator.end() :], False


@contextmanager
def naming(columns: Mapping[str, str] | None) -> Iterator[None]:
    """Within the block, each of these headings is read as the one that it is mapped to, or left out for "ignore"."""
    token = _NAMED.set(_NAMED.get() | {squash(title): meant for title, meant in (columns or {}).items()})
    try:
        yield
    finally:
        _NAMED.reset(token)


def _without_unit(text: str) -> tuple[str, str]:
    """Its name, and the longest known unit that ends it, if any does."""
    with_units = [(name, unit) for name, unit, _ in _readings(text) if unit_key(unit) and unit_key(unit) in ANY_UNIT]
    return max(with_units, key=lambda reading: len(reading[1]), default=(text, ""))


def as_named(text: str) -> str:
    """A heading as the user has named it. If it has a unit of its own, it keeps that."""
    if not (named := _NAMED.get()) or len(text) > _LONGEST:
        return text
    for name, _, _ in [(text, "", False), *_readings(text)]:
        if (meant := named.get(squash(name))) is not None:
            _, unit = _without_unit(text)
            return f"{_without_unit(meant)[0].strip()} ({unit})" if unit and meant != IGNORED else meant
    return text


def how_to_name(title: str, meant: str) -> str:
    """For a message: the setting that says what a column is."""
    return f"--set 'columns={{{json.dumps(title[:_LONGEST], ensure_ascii=False)}=\"{meant}\"}}'"


def recognise(text: str, columns: Columns) -> Heading | None:
    """The first of the `columns` that the text names, or None."""
    text = as_named(text)
    if len(text) > _LONGEST or not any(map(str.isalpha, text)):
        return None
    for name, unit, is_surely_a_unit in _readings(text):
        words = words_of(name)
        known = [word for word in words if is_known_script(word)]
        spelling = unit_key(unit)
        for key, column in columns.items():
            if spelling and not is_surely_a_unit and spelling not in column.units:
                continue
            if parts := column.parts_of(known):
                ignored = " ".join(word for word in words if word not in known)
                return Heading(key, parts, unit.strip() if spelling else "", column.units.get(spelling), ignored)
    return None
