"""Axes of a sweep whose points have names: `[[sweep.ground]]`, each with a `name` and the keys that it sets."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.errors import InputError
from .scenario import Scenario
from .statements import flattened

Sweep = Mapping[str, Sequence[Any]]
_COLUMNS = {"case", "trial", "metric", "mode", "value", "note"}  # of scores.csv, in which an axis is a column too


def is_named(axis: str, values: Sequence[Any]) -> bool:
    """Its word is no key of a scenario, and its values are tables."""
    if any(sign in axis for sign in ".,[") or not all(isinstance(value, dict) for value in values):
        return False
    if axis in Scenario.model_fields and axis != "every_method" and any("name" in table for table in values):
        raise InputError(f"sweep: '{axis}' is a table of the scenario. Give an axis of named points another word.")
    return axis not in Scenario.model_fields


def named_points(axis: str, tables: Sequence[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Each point's name, with the dotted keys that it sets."""
    if axis in _COLUMNS:
        raise InputError(f"sweep: '{axis}' is a column of scores.csv already. Call the axis something else.")
    points: dict[str, dict[str, Any]] = {}
    for table in tables:
        name = table.get("name")
        if not isinstance(name, str) or not name.strip():
            raise InputError(
                f"sweep: '{axis}' is no key of a scenario, so each [[sweep.{axis}]] is a named point. "
                'Give each a name = "…", or correct the key.'
            )
        if name in points:
            raise InputError(f"sweep: two points of '{axis}' are named '{name}'. Give each its own name.")
        points[name] = flattened({key: value for key, value in table.items() if key != "name"})
    return points


def named_axes(sweep: Sweep) -> dict[str, dict[str, dict[str, Any]]]:
    return {axis: named_points(axis, values) for axis, values in sweep.items() if is_named(axis, values)}


def settings_at(sweep: Sweep, values: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that a point sets: each name is replaced by what it stands for."""
    axes, settings = named_axes(sweep), dict[str, Any]()
    for key, value in values.items():
        settings |= axes[key][value] if key in axes else {key: value}
    return settings


def with_chosen(sweep: Sweep, choices: Mapping[str, Any]) -> dict[str, Sequence[Any]]:
    """The sweep, with only the chosen point or points of some named axes."""
    chosen = dict(sweep)
    for axis, wanted in choices.items():
        given, known = wanted if isinstance(wanted, list) else [wanted], list(named_points(axis, sweep[axis]))
        names = [str(name).lower() if isinstance(name, bool) else str(name) for name in given]
        if unknown := [name for name in names or [""] if name not in known]:
            raise InputError(f"'{axis}' has no point named '{unknown[0]}'. Choose from: {'; '.join(known)}.")
        chosen[axis] = [table for table in sweep[axis] if table["name"] in names]
    return chosen
