"""How an object prints: in a few lines, and in Jupyter as a small table."""

import dataclasses
import html
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .findings import Finding

Kind = TypeVar("Kind", bound=type)
Facts = dict[str, str]
"""What an object says of itself, by heading. An empty text is left out."""

_LINE = 110  # characters
_WHOLE = 590
_LISTED = 8  # numbers


def span(values: ArrayLike, unit: str = "") -> str:
    """The lowest and the highest, as in "5 to 60 Hz"."""
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers)]
    if not numbers.size:
        return "none"
    low = f"{float(f'{numbers.min():.4g}'):g}"
    high = f"{float(f'{numbers.max():.4g}'):g}"
    text = low if low == high else f"{low} to {high}"
    return f"{text} {unit}".rstrip()


def listed(values: ArrayLike, unit: str) -> str:
    """A few numbers one by one, and more by their range."""
    numbers = np.ravel(values)
    if not 0 < numbers.size <= _LISTED:
        return span(numbers, unit)
    return f"{', '.join(f'{number:.4g}' for number in numbers)} {unit}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def findings_facts(findings: Iterable[Finding]) -> Facts:
    """Their codes. The messages are in the object's `findings`."""
    codes = {finding.code: finding.is_doubt for finding in findings}
    return {
        "DOUBTFUL": ", ".join(code for code, is_doubt in codes.items() if is_doubt),
        "notes": ", ".join(code for code, is_doubt in codes.items() if not is_doubt),
    }


def _in_brief(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, np.ndarray):
        shape = " × ".join(map(str, value.shape))
        return f"{shape} values, {span(value)}" if value.dtype.kind in "fi" else f"{shape} values"
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, str | int | os.PathLike):
        return str(value)
    if type(value) in (list, tuple) or isinstance(value, Mapping):
        return counted(len(value), "item") if value else ""
    return type(value).__name__


def _facts_of(thing: Any) -> Facts:
    if hasattr(thing, "_facts"):
        facts = thing._facts()
    else:
        if dataclasses.is_dataclass(thing):
            fields = {field.name: getattr(thing, field.name) for field in dataclasses.fields(thing)}
        else:
            fields = thing._asdict() if hasattr(thing, "_asdict") else dict(thing)
        facts = {name: _in_brief(value) for name, value in fields.items() if not name.startswith("_")}
    return {name: text for name, text in facts.items() if text}


def _cut(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _as_text(thing: Any) -> str:
    facts = _facts_of(thing)
    width = max(map(len, facts), default=0)
    lines = [_cut(f"  {name:<{width}}  {text}", _LINE) for name, text in facts.items()]
    return _cut("\n".join([type(thing).__name__, *lines]), _WHOLE)


def _as_html(thing: Any) -> str:
    left = 'style="text-align: left"'
    rows = [
        f"<tr><th {left}>{html.escape(name)}</th><td {left}>{html.escape(text)}</td></tr>"
        for name, text in _facts_of(thing).items()
    ]
    return f"<table><caption {left}><b>{type(thing).__name__}</b></caption>{''.join(rows)}</table>"


def brief(kind: Kind) -> Kind:
    """Make a class print what its method `_facts` returns, or else a word on each of its fields.

    It suits a dataclass, a named tuple and a pydantic model.
    """
    for name, method in (("__repr__", _as_text), ("__str__", _as_text), ("_repr_html_", _as_html)):
        setattr(kind, name, method)
    return kind
