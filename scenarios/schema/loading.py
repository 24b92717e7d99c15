"""Reading a scenario, applying `--set`, and expanding the sweep."""

import copy
import itertools
import math
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ...core.errors import InputError, concerning, suggestion, warn
from ...core.files import PathLike, decode, read_bytes
from ...core.limits import check_count
from ...results.points import describe, shown
from .scenario import MAX_CASES, Scenario, with_default_method
from .statements import Expect, Side, flattened

_FOLDER = Path(__file__).parents[1] / "builtin"
_MAX_BYTES = 2**20


def builtin_scenarios() -> dict[str, str]:
    """Each built-in scenario's name and title."""
    paths = sorted(_FOLDER.glob("*.toml"), key=lambda path: path.stem)
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8"))["title"] for path in paths}


def builtin_text(name: str) -> str:
    if name not in (names := builtin_scenarios()):
        raise InputError(f"'{name}' is no built-in scenario. {suggestion(name, names)}")
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Point:
    """One combination of the sweep's values, and the scenario with them set."""

    values: dict[str, Any]
    scenario: Scenario


@dataclass(frozen=True)
class Study:
    """A validated scenario file. `raw` is its content with the overrides applied."""

    name: str
    origin: str
    raw: dict[str, Any]
    scenario: Scenario

    @property
    def case_count(self) -> int:
        return self.scenario.trials * math.prod(map(len, self.scenario.sweep.values()))

    @cached_property
    def points(self) -> list[Point]:
        points = []
        fixed = {key: value for key, value in self.raw.items() if key not in ("sweep", "expect", "claim")}
        for values in _combinations(self.scenario.sweep):
            with concerning(self.origin + (f": sweep at {describe(values)}" if values else "")):
                points.append(Point(values, Scenario(**with_settings(fixed, values))))
        return points


def named_apart(studies: Sequence[Study]) -> dict[str, Study]:
    """The studies by the names of their output folders."""
    named: dict[str, Study] = {}
    for study in studies:
        if study.name in named:
            raise InputError(
                f"{study.origin} and {named[study.name].origin} would share the folder '{study.name}'. Rename one."
            )
        named[study.name] = study
    return named


def _combinations(sweep: Mapping[str, tuple[Any, ...]]) -> Iterator[dict[str, Any]]:
    axes = []
    for joined, values in sweep.items():
        keys = [key.strip() for key in joined.split(",")]
        if barred := {"seed", "trials", "sweep", "expect", "claim"} & {key.split(".")[0] for key in keys}:
            raise InputError(f"sweep: '{barred.pop()}' cannot be swept. For repeats, use trials.")
        if len(keys) > 1 and any(not isinstance(value, list) or len(value) != len(keys) for value in values):
            raise InputError(f"sweep: each value of '{joined}' must be a list of {len(keys)}, one for each key.")
        axes.append([dict(zip(keys, value if len(keys) > 1 else [value], strict=True)) for value in values])
    for parts in itertools.product(*axes):
        yield {key: value for part in parts for key, value in part.items()}


def _assign(node: Any, path: list[str], value: Any, key: str) -> None:
    head, rest = path[0], path[1:]
    if isinstance(node, list):
        named = [
            i
            for i, item in enumerate(node)
            if isinstance(item, dict) and head == (item.get("label") or item.get("name"))
        ]
        if not named and not head.isdecimal() and node and all(isinstance(item, dict) for item in node):
            for item in node:  # a key with no index is set in every entry
                _assign(item, path, value, key)
            return
        index = named[0] if named else int(head) if head.isdecimal() else len(node)
        if index >= len(node):
            raise InputError(f"'{key}': there is no entry '{head}' among {len(node)}. Entries count from 0.")
        if rest:
            _assign(node[index], rest, value, key)
        else:
            node[index] = copy.deepcopy(value)
    elif not isinstance(node, dict):
        raise InputError(f"'{key}': {shown(node)} is a value, and has no key '{head}'.")
    elif rest:
        _assign(node.setdefault(head.lower(), {}), rest, value, key)
    else:
        node[head.lower()] = copy.deepcopy(value)


def with_settings(raw: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with values set at dotted keys, such as `model.layers.0.vs` or `method.LABEL.fmax`."""
    raw = copy.deepcopy(raw)
    for key, value in settings.items():
        path = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
        if path[0] == "sweep" and len(path) > 1:
            path = ["sweep", ".".join(path[1:]).strip("\"'")]
        if path[0] == "method" and len(path) > 1 and "method" not in raw:
            raw = with_default_method(raw)
        _assign(raw, path, value, key)
    return raw


def _folded(node: Any, key: str = "") -> Any:
    """Keys and choices in lower case. Free text, and the labels inside sweep keys, stay as written."""
    if isinstance(node, dict):
        names = [name if name.lower().startswith("method.") else name.lower() for name in node]
        if len(set(names)) < len(names):
            raise InputError(f"a key is given twice, in different letter case, among: {', '.join(node)}. Keep one.")
        return {name: _folded(value, name) for name, value in zip(names, node.values(), strict=True)}
    if isinstance(node, list):
        return [_folded(value, key) for value in node]
    if isinstance(node, str) and key.split(".")[-1] in ("kind", "load", "component", "direction", "metric", "wave"):
        return node.lower()
    return node


def _parse(path: Path, origin: str) -> dict[str, Any]:
    text, legacy = decode(read_bytes(path, _MAX_BYTES))
    if legacy:
        warn(f"{origin}: the file is not UTF-8, so its text was read as Windows-1252. Check its titles and labels.")
    try:
        return dict(_folded(tomllib.loads(text)))
    except RecursionError:
        raise InputError("its brackets are nested too deeply for a scenario.") from None
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else text.rstrip().split("\n")[-1]
        remedy = (
            "Write decimals with a point."
            if re.search(r"=\s*-?\d+,\d", line)
            else "Correct it, or check that the file is whole."
        )
        raise InputError(f"this is not valid TOML: {error}, in '{line:.80}'. {remedy}") from None


def _anchor(node: Any, folder: Path, key: str = "") -> Any:
    """Make the paths of model files and method files absolute."""
    if isinstance(node, dict):
        return {name: _anchor(value, folder, name) for name, value in node.items()}
    if isinstance(node, list | tuple):
        return [_anchor(value, folder, key) for value in node]
    last = key.split(".")[-1]
    if isinstance(node, str) and (last == "file" or (last == "name" and node.rpartition(":")[0].endswith(".py"))):
        return str(folder / node)
    return node


def _check_statements(study: Study) -> None:
    base = study.scenario
    labels = list(dict.fromkeys(label for point in study.points for label in point.scenario.labels))
    sides: list[tuple[str, Side | Expect]] = [
        (f"claim[{n}]", side)
        for n, claim in enumerate(base.claim)
        for side in (claim.a, claim.b)
        if isinstance(side, Side)
    ]
    sides += [(f"expect[{n}]", expect) for n, expect in enumerate(base.expect)]
    for name, side in sides:
        with concerning(name):
            if isinstance(side, Side) and not side.method and len(labels) > 1:
                raise InputError(f"say which method is meant: {', '.join(labels)}.")
            for label in set(side.method) - set(labels):
                raise InputError(f"no method is labelled '{label}'. {suggestion(label, labels)}")
            for key in set(side.where) - set(study.points[0].values):
                raise InputError(
                    f"'{key}' is not swept. The sweep's keys are: {', '.join(study.points[0].values) or 'none'}."
                )


def load_scenario(scenario: PathLike, settings: Mapping[str, Any] | None = None) -> Study:
    """Read and validate a built-in scenario or a TOML file, with `settings` overriding its dotted keys.

    A scenario may name a Python file or module as a method. Loading it then runs that code.
    """
    origin, names = str(scenario), [path.stem for path in _FOLDER.glob("*.toml")]
    path = _FOLDER / f"{origin}.toml" if origin in names else Path(scenario)
    if not path.suffix and not path.is_file():
        raise InputError(f"'{origin}' is no built-in scenario and no file. {suggestion(origin, sorted(names))}")
    with concerning(origin):
        raw = _anchor(_parse(path, origin), path.parent.absolute())
        if isinstance(raw.get("sweep"), dict):
            raw["sweep"] = flattened(raw["sweep"])
            for key, value in (settings or {}).items():  # setting a swept key fixes it
                if key in raw["sweep"]:
                    raw["sweep"][key] = [value]
        raw = with_settings(raw, _anchor(dict(settings or {}), Path.cwd()))
        study = Study(path.stem, origin, raw, Scenario(**raw))
        check_count(study.case_count, MAX_CASES, "cases (sweep points × trials)", "Split the sweep.")
    _ = study.points
    with concerning(origin):
        _check_statements(study)
    return study
