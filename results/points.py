"""A sweep's values as text, for scores.csv, messages and reports alike."""

from collections.abc import Mapping
from typing import Any

_PHRASES = {
    "noise.snr_db": "signal to noise {} dB",
    "receivers.x.count": "{} receivers",
    "receivers.x.step": "{} m apart",
    "receivers.duration": "{} s of record",
    "source.sector": "a sector of {}°",
    "source.frequency": "a {} Hz source",
}


def describe(values: Mapping[str, Any]) -> str:
    """Where a sweep gives each point a `title`, that stands for any tables that it sets."""
    if "title" in values:
        rest = {key: value for key, value in values.items() if key != "title" and not isinstance(value, dict)}
        return ", ".join(filter(None, [str(values["title"]), describe(rest)]))
    return ", ".join(f"{key} = {shown(value)}" for key, value in values.items())


def in_words(values: Mapping[str, Any]) -> str:
    """For a report: a named point is its name, and the usual keys are phrases."""
    if "title" in values:
        return describe(values)
    words = []
    for key, value in values.items():
        text = " or ".join(map(shown, value)) if isinstance(value, list) else shown(value)
        if key in _PHRASES:
            words.append(_PHRASES[key].format(text))
        else:
            is_name = key.isidentifier() and all(
                isinstance(v, str) for v in (value if isinstance(value, list) else [value])
            )
            words.append(text if is_name else describe({key: value}))
    return ", ".join(words)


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
