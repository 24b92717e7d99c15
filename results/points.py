"""A sweep's values as text, for scores.csv, messages and reports alike."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from .key_names import Name, name_of

_PHRASES = {
    "noise.snr_db": "signal to noise {} dB",
    "receivers.x.count": "{} receivers",
    "receivers.x.step": "{} m apart",
    "receivers.duration": "{} s of record",
    "source.sector": "a sector of {}°",
    "source.frequency": "a {} Hz source",
}
_LONGEST_LABEL = 24  # characters


def describe(values: Mapping[str, Any]) -> str:
    """Where a sweep gives each point a `title`, that stands for any tables that it sets."""
    if "title" in values:
        rest = {key: value for key, value in values.items() if key != "title" and not isinstance(value, dict)}
        return ", ".join(filter(None, [str(values["title"]), describe(rest)]))
    return ", ".join(f"{key} = {shown(value)}" for key, value in values.items())


def _phrase(key: str, value: Any) -> str:
    choices = value if isinstance(value, list) else [value]
    if key in _PHRASES:
        return _PHRASES[key].format(" or ".join(map(shown, choices)))
    if all(isinstance(choice, str) for choice in choices) and (key.isidentifier() or key.endswith(".family")):
        return " or ".join(choices)
    name = name_of(key)
    return f"{name.text} = {shown(value)} {name.unit}".rstrip()


def in_words(values: Mapping[str, Any]) -> str:
    """For a report: a named point is its name, and keys have their names and units."""
    if "title" in values:
        rest = {key: value for key, value in values.items() if key != "title" and not isinstance(value, dict)}
        return ", ".join(filter(None, [str(values["title"]), in_words(rest)]))
    return ", ".join(_phrase(key, value) for key, value in values.items())


class Axis(NamedTuple):
    """One axis of a sweep."""

    keys: list[str]
    heading: str
    labels: list[str]  # of its values, in order
    numbers: list[float] | None  # those values, if they are amounts of one thing, so that a line may join them
    places: list[int]  # for each point of the sweep, which of them it has

    def label_at(self, point: int) -> str:
        return self.labels[self.places[point]]


def _is_amount(key: str, value: Any) -> bool:
    """`series` and a seed are numbers that only name a draw."""
    return type(value) in (int, float) and key.rpartition(".")[2] not in ("series", "seed")


def _described(keys: Sequence[str], rows: Sequence[list[Any]]) -> tuple[str, list[str]]:
    """The heading of an axis, and a label for each of its rows of values."""
    for n, key in enumerate(keys):
        column = [row[n] for row in rows]
        if all(isinstance(value, str) for value in column) and len(set(column)) == len(rows):
            return name_of(key).heading, column
    telling = [n for n, key in enumerate(keys) if key != "series" and len({shown(row[n]) for row in rows}) > 1] or [0]
    labels = [", ".join(shown(row[n]) for n in telling) for row in rows]
    names = [name_of(keys[n]) for n in telling]
    if len(names) <= 2 and max(map(len, labels)) <= _LONGEST_LABEL and len(set(labels)) == len(rows):
        return ", ".join(name.heading for name in names), labels
    kind = "ground" if keys[0].startswith("model") else "case"
    return Name(kind).heading, [f"{kind} {n}" for n in range(1, len(rows) + 1)]


def axes_of(sweep: Iterable[str], points: Sequence[Mapping[str, Any]]) -> list[Axis]:
    """Those with more than one value. `sweep` has the keys of each, joined by commas."""
    axes = []
    for joined in sweep:
        keys = [key.strip() for key in joined.split(",")]
        values = [[point[key] for key in keys] for point in points]
        rows = {shown(row): row for row in values}
        if len(rows) < 2:
            continue
        heading, labels = _described(keys, list(rows.values()))
        is_amount = len(keys) == 1 and all(_is_amount(keys[0], row[0]) for row in rows.values())
        numbers = [float(row[0]) for row in rows.values()] if is_amount else None
        place = {text: n for n, text in enumerate(rows)}
        axes.append(Axis(keys, heading, labels, numbers, [place[shown(row)] for row in values]))
    return axes


def shown(value: Any) -> str:
    """A sweep value as short text."""
    if isinstance(value, dict):
        return "{" + describe(value) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(shown, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def banded(label: str, band: tuple[float, float] | None) -> str:
    """The label of a method's scores over one of `score.bands`."""
    return f"{label}, {band[0]:g}–{band[1]:g} Hz" if band else label
