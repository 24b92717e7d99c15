"""Dotted keys, such as `model.layers.0.vs` or `method.LABEL.fmax`, and the places in a scenario that they name."""

import copy
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ...core.errors import InputError
from ...results.points import shown
from .scenario import with_default_method

Place = tuple[str | int, ...]


def _entries(node: list[Any], head: str, key: str) -> list[int] | None:
    """Those that `head` names by label or by index; None if it is instead a key of every entry."""
    tables = [item for item in node if isinstance(item, dict)]
    for index, item in enumerate(node):
        if isinstance(item, dict) and head == (item.get("label") or item.get("name")):
            return [index]
    if not head.isdecimal() and node and len(tables) == len(node):
        return None
    if not head.isdecimal() or int(head) >= len(node):
        raise InputError(f"'{key}': there is no entry '{head}' among {len(node)}. Entries count from 0.")
    return [int(head)]


def _places(node: Any, path: list[str], key: str) -> Iterator[Place]:
    if not path:
        yield ()
    elif isinstance(node, list):
        named = _entries(node, path[0], key)
        for index in range(len(node)) if named is None else named:
            yield from ((index, *rest) for rest in _places(node[index], path if named is None else path[1:], key))
    elif isinstance(node, dict):
        head = path[0].lower()
        yield from ((head, *rest) for rest in _places(node.get(head, {}), path[1:], key))
    else:
        raise InputError(f"'{key}': {shown(node)} is a value, and has no key '{path[0]}'.")


def _prepared(raw: dict[str, Any], key: str) -> tuple[dict[str, Any], list[str]]:
    path = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
    if path[0] == "sweep" and len(path) > 1:
        path = ["sweep", ".".join(path[1:]).strip("\"'")]
    needs_method = path[0] == "method" and len(path) > 1 and "method" not in raw
    return with_default_method(raw) if needs_method else raw, path


def places_of(raw: dict[str, Any], key: str) -> set[Place]:
    """Where a key would be set. Two spellings of one key give the same places."""
    return set(_places(*_prepared(raw, key), key))


def with_settings(raw: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with values set at dotted keys."""
    raw = copy.deepcopy(raw)
    for key, value in settings.items():
        raw, path = _prepared(raw, key)
        if path[0] == "sweep" and len(path) > 1 and isinstance(raw.setdefault("sweep", {}), dict):
            raw["sweep"][folded_key(path[1])] = copy.deepcopy(value)
            continue
        for *above, last in list(_places(raw, path, key)):
            node: Any = raw
            for step in above:
                node = node[step] if isinstance(step, int) else node.setdefault(step, {})
            node[last] = copy.deepcopy(value)
    return raw


def folded_key(key: str) -> str:
    """In lower case, unless it may hold a method's label."""
    return key if any(part.strip().lower().startswith("method.") for part in key.split(",")) else key.lower()
