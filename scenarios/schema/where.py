"""Which points of a sweep a limit or a claim is about."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import InputError
from ...results.points import describe, shown

Axes = Sequence[Sequence[Mapping[str, Any]]]
Where = Mapping[str, Any]


def matches(values: Mapping[str, Any], where: Where) -> bool:
    """Over the keys that both have."""
    return all(
        values[key] == wanted or (isinstance(wanted, list) and values[key] in wanted)
        for key, wanted in where.items()
        if key in values
    )


def _swept(axes: Axes, key: str) -> list[Any]:
    return [row[key] for rows in axes for row in rows if key in row]


def _named(where: Where, *sweeps: Axes) -> list[tuple[str, Any]]:
    """Each key with each of its values. A list is one value if the sweep has it as one."""
    named = []
    for key, wanted in where.items():
        whole = not isinstance(wanted, list) or not wanted or any(wanted in _swept(axes, key) for axes in sweeps)
        named += [(key, value) for value in ([wanted] if whole else wanted)]
    return named


def _is_run(where: Where, key: str, value: Any, axes: Axes) -> bool:
    """Whether some row has this value, along with a wanted value of each key that is joined to it."""
    return any(key in row and row[key] == value and matches(row, where) for rows in axes for row in rows)


def left_out(where: Where, axes: Axes, written: Axes) -> str:
    """The values that the file sweeps, but that `--set` has taken out of this run; empty if there are none.

    A value that neither sweep has is a mistake, and is refused.
    """
    keys, absent = list(dict.fromkeys(key for rows in axes for key in rows[0])), []
    for key in where:
        if key not in keys:
            raise InputError(f"'{key}' is not swept. The sweep's keys are: {', '.join(keys) or 'none'}.")
    for key, value in _named(where, axes, written):
        if _is_run(where, key, value, axes):
            continue
        if _is_run(where, key, value, written):
            absent.append(describe({key: value}))
        elif value in _swept(axes, key):
            raise InputError(f"where: no swept point has {describe({**where, key: value})} together. Correct it.")
        else:
            choices = ", ".join(dict.fromkeys(map(shown, _swept(axes, key))))
            text = repr(value) if isinstance(value, str) else shown(value)
            raise InputError(f"where: {key} = {text} is not in the sweep. Choose from: {choices:.200}.")
    return ", ".join(absent)
