"""The base of every saved type, and the kinds of number that they hold."""

import math
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    SerializerFunctionWrapHandler,
    model_serializer,
)

from ..core.arrays import Bools, Floats, Ints
from ..core.display import brief
from ..core.findings import Finding, distinct


def _as_floats(values: Any) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except TypeError:
        raise ValueError("it should be an array of numbers") from None


def _as_ints(values: Any) -> Ints:
    return _as_floats(values).astype(np.int64)


def _as_bools(values: Any) -> Bools:
    return _as_floats(values).astype(np.bool_)


def _as_is(values: Any) -> Any:
    return values


Real = Annotated[float, BeforeValidator(lambda value: math.nan if value is None else value)]
"""A number. NaN is saved as null."""
Array = Annotated[Floats, PlainValidator(_as_floats), PlainSerializer(_as_is)]
"""Numbers. A large array is saved in arrays.npz."""
IntArray = Annotated[Ints, PlainValidator(_as_ints), PlainSerializer(_as_is)]
BoolArray = Annotated[Bools, PlainValidator(_as_bools), PlainSerializer(_as_is)]
Listed = Annotated[Floats, PlainValidator(_as_floats), PlainSerializer(np.ndarray.tolist)]
"""Numbers that stay in results.json however many they are."""
ListedInts = Annotated[Ints, PlainValidator(_as_ints), PlainSerializer(np.ndarray.tolist)]


def with_notes(findings: Iterable[Finding]) -> dict[str, Any]:
    """The fields `findings` and `notes` of a saved type. The notes follow from the findings."""
    listed = list(distinct(findings))
    return {"findings": listed, "notes": [finding.message for finding in listed]}


@brief
class Saved(BaseModel):
    """Part of a result. A field with a default is left out of the file when it is None; any other is saved as null."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @model_serializer(mode="wrap")
    def _without_absent(self, serialise: SerializerFunctionWrapHandler) -> Any:
        fields = type(self).model_fields
        return {key: value for key, value in serialise(self).items() if value is not None or fields[key].is_required()}
