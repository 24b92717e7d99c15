"""A sweep's points, and what `--set` does to them."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...core.errors import InputError
from ...core.findings import note
from .keys import Place, places_of
from .named import Sweep, is_named, named_points

_NOT_SWEPT = {"seed", "trials", "sweep", "expect", "claim", "controls"}


def _keys(joined: str) -> list[str]:
    return [key.strip() for key in joined.split(",")]


def _set_by(axis: str, values: Sequence[Any]) -> list[str]:
    """The keys of a scenario that an axis changes."""
    if not is_named(axis, values):
        return _keys(axis)
    return list(dict.fromkeys(key for point in named_points(axis, values).values() for key in point))


def _rows(joined: str, values: Sequence[Any]) -> list[dict[str, Any]]:
    if barred := _NOT_SWEPT & {key.split(".")[0] for key in _set_by(joined, values)}:
        raise InputError(f"sweep: '{barred.pop()}' cannot be swept. For repeats, use trials.")
    if is_named(joined, values):
        return [{joined: name} for name in named_points(joined, values)]
    keys = _keys(joined)
    if len(keys) > 1 and any(not isinstance(value, list) or len(value) != len(keys) for value in values):
        raise InputError(f"sweep: each value of '{joined}' must be a list of {len(keys)}, one for each key.")
    return [dict(zip(keys, value if len(keys) > 1 else [value], strict=True)) for value in values]


def axes_of(sweep: Sweep) -> list[list[dict[str, Any]]]:
    """For each axis, its rows of keys and values."""
    return [_rows(joined, values) for joined, values in sweep.items()]


def combinations(sweep: Sweep) -> Iterator[dict[str, Any]]:
    for parts in itertools.product(*axes_of(sweep)):
        yield {key: value for part in parts for key, value in part.items()}


def _swept_places(raw: dict[str, Any], key: str) -> set[Place]:
    try:
        return places_of(raw, key)
    except InputError:  # it may be valid once another swept key is set; if not, its point says so
        return {tuple(key.split("."))}


def _within(inner: set[Place], outer: set[Place]) -> bool:
    return any(place[: len(above)] == above for place in inner for above in outer)


def check_sweep(raw: dict[str, Any], sweep: Sweep) -> None:
    """Refuse a key whose values a later one would overwrite, while the scores still showed them."""
    keys = [(axis, key, _swept_places(raw, key)) for axis, values in sweep.items() for key in _set_by(axis, values)]
    for (axis, first, its_places), (later_axis, later, places) in itertools.combinations(keys, 2):
        apart = axis == later_axis and is_named(axis, sweep[axis])  # two named points are never set together
        if not apart and all(_within({place}, places) for place in its_places):
            later, first = (
                f"'{key}'" + f" of the points of '{of}'" * is_named(of, sweep[of])
                for key, of in ((later, later_axis), (first, axis))
            )
            raise InputError(f"sweep: {later} overwrites {first}. Sweep a key once, and a table before its keys.")


def _fixes(key: str, places: set[Place], swept: str, swept_places: set[Place]) -> bool:
    if swept_places <= places:
        return True
    if _within(places, swept_places):
        raise InputError(f"'{key}' cannot be set, since the sweep of '{swept}' would overwrite it. Set that instead.")
    if _within(swept_places, places):
        note("setting-without-effect", f"'{key}' is set, but '{swept}' within it still takes the sweep's values.")
    return False


def _giving_way(raw: dict[str, Any], point: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A named point's keys, without those that are set; and with each setting again that they would overwrite."""
    for key, value in settings.items():
        places = _swept_places(raw, key)
        point = {own: kept for own, kept in point.items() if not _swept_places(raw, own) <= places}
        owned = {place for own in point for place in _swept_places(raw, own)}
        if _within(places, owned) or _within(owned, places):
            point[key] = value
    return point


def with_fixed(raw: dict[str, Any], sweep: Sweep, settings: Mapping[str, Any]) -> dict[str, list[Any]]:
    """The sweep, in which each key that is set has that value alone. `raw` has the settings already."""
    given = {key: _swept_places(raw, key) for key in settings if key.split(".")[0] not in _NOT_SWEPT}
    fixed_sweep: dict[str, list[Any]] = {}
    for joined, values in sweep.items():
        if is_named(joined, values):
            own = {key: settings[key] for key in given}
            points = named_points(joined, values).items()
            fixed_sweep[joined] = [{"name": name} | _giving_way(raw, point, own) for name, point in points]
            continue
        fixed = {
            swept: settings[key]
            for swept in _keys(joined)
            for key, places in given.items()
            if _fixes(key, places, swept, _swept_places(raw, swept))
        }
        rows = [list((row | fixed).values()) for row in _rows(joined, values)]
        if fixed:
            rows = [row for n, row in enumerate(rows) if row not in rows[:n]]
        fixed_sweep[joined] = [row if len(row) > 1 else row[0] for row in rows]
    return fixed_sweep
