"""A sweep's values as text, for scores.csv, messages and reports alike."""

from collections.abc import Mapping
from typing import Any


def describe(values: Mapping[str, Any]) -> str:
    """Where a sweep gives each point a `title`, that stands for any tables that it sets."""
    if "title" in values:
        rest = {key: value for key, value in values.items() if key != "title" and not isinstance(value, dict)}
        return ", ".join(filter(None, [str(values["title"]), describe(rest)]))
    return ", ".join(f"{key} = {shown(value)}" for key, value in values.items())


def shown(value: Any) -> str:
    """A sweep value as short text."""
    if isinstance(value, dict):
        return "{" + describe(value) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(shown, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
