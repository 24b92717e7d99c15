"""What a blind set keeps under truth/. Scoring needs nothing else: no model file, no plug-in and no random draw."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
from pydantic import ValidationError

from ...core.errors import InputError, concerning
from ...core.files import read_bytes
from ...modeling.ground.lateral import Ground, SerialisedGround
from ...modeling.modal.tables import Wanted
from ...records import Gather
from ...results.base import Saved
from ..running.identity import model_inputs
from ..schema.loading import Point, Study
from ..schema.scenario import Scenario
from ..synthesis import Synthetic

RECORDS, TRUTH, INDEX = "records", "truth", "set.json"
_FORMAT = 1
_MOST_BYTES = 2**30
_FOR_SCORING = {"title", "description", "trials", "source", "receivers", "score", "report"}
_FOR_RECORDS = {"seed", "series", "model", "source", "receivers", "solver", "noise", "instruments", "curve"}
_ANY_GROUND = {"layers": [{"vp": 400, "vs": 200, "density": 1800}]}  # a scenario must have one; each case has its own
Kept = TypeVar("Kept", bound=Saved)


def as_json(saved: Saved) -> bytes:
    return json.dumps(saved.model_dump(), default=str).encode()


def _read(kind: type[Kept], path: Path) -> Kept:
    with concerning(path):
        try:
            content = json.loads(read_bytes(path, _MOST_BYTES))
            if isinstance(content, dict) and content.get("format_version", _FORMAT) != _FORMAT:
                raise InputError(f"its format_version is {content['format_version']}. Upgrade groundroll.")
            return kind.model_validate(content)
        except (json.JSONDecodeError, UnicodeDecodeError, ValidationError):
            raise InputError("it is not as groundroll wrote it. Delete it, and run the export again.") from None


class _Spread(Saved):
    x: list[float]
    y: list[float] | None
    source_x: float | None
    source_y: float
    component: str


class CaseTruth(Saved, SerialisedGround):
    """The whole ground, and where its records were made."""

    spreads: list[_Spread]

    @classmethod
    def of(cls, synthetic: Synthetic) -> Self:
        spreads = [_Spread.model_validate(gather, from_attributes=True) for gather in synthetic.gathers]
        return cls(**dict(synthetic.ground.serialise()), spreads=spreads)

    @classmethod
    def read(cls, folder: Path, case: str) -> Self:
        return _read(cls, folder / TRUTH / f"{case}.json")

    def synthetic(self) -> Synthetic:
        """Its gathers are silent."""
        gathers = [Gather(np.zeros((len(spread.x), 2)), 1.0, 0.0, **dict(spread)) for spread in self.spreads]
        return Synthetic(Ground.deserialise(self), tuple(gathers))


class _StoredPoint(Saved):
    values: dict[str, Any]
    scenario: dict[str, Any]  # the tables that bear on its scores
    modes: list[int]  # that are scored
    made_from: list[Any]  # all that decides its records


def _for_scoring(scenario: Scenario) -> dict[str, Any]:
    tables = scenario.model_dump(include=_FOR_SCORING, exclude_unset=True)
    tables["report"] = tables.get("report", {}) | {"animation": False, "overlay": ()}
    curves = [] if scenario.method else [entry.model_dump(exclude={"inverter"}) for entry in scenario.curve]
    return tables | {"model": _ANY_GROUND, "curve": curves}


def modes_of(scenario: Scenario) -> list[int]:
    """The fundamental, and any that the scenario's own methods are asked for."""
    return sorted(
        {0, *(mode for entry in scenario.method for mode in Wanted(modes=entry.options.get("modes", 0)).modes)}
    )


@dataclass(frozen=True)
class _StoredStudy(Study):
    stored: list[Point] = field(default_factory=list)

    @cached_property
    def points(self) -> list[Point]:
        return self.stored


class SetIndex(Saved):
    """The whole set."""

    format_version: int = _FORMAT
    name: str
    extension: str
    settings: dict[str, Any]  # the scenario, as a run saves it
    scenario: dict[str, Any]
    points: list[_StoredPoint]
    cases: list[str]  # their names, in the order of `case` in scores.csv
    code: dict[str, str]  # that began the export

    @classmethod
    def of(cls, study: Study, extension: str, cases: list[str], code: dict[str, str]) -> Self:
        points = [
            _StoredPoint(
                values=point.values,
                scenario=_for_scoring(point.scenario),
                modes=modes_of(point.scenario),
                made_from=[point.scenario.model_dump(include=_FOR_RECORDS), model_inputs(point.scenario)],
            )
            for point in study.points
        ]
        whole = {"settings": study.scenario.model_dump(), "scenario": _for_scoring(study.scenario), "code": code}
        index = cls.model_validate(
            whole | {"name": study.name, "extension": extension, "points": points, "cases": cases}
        )
        return cls.model_validate(json.loads(as_json(index)))  # just as `read` will give it

    @classmethod
    def read(cls, folder: Path) -> Self:
        if not (folder / TRUTH / INDEX).is_file():
            raise InputError(f"{folder} is no blind set: it has no {TRUTH}/{INDEX}. Name the folder that export wrote.")
        return _read(cls, folder / TRUTH / INDEX)

    def study(self) -> Study:
        points = [Point(point.values, Scenario(**point.scenario)) for point in self.points]
        return _StoredStudy(self.name, self.name, {}, Scenario(**self.scenario), stored=points)
