"""The method `fit`, which makes a profile from the records themselves and so is none of those that measure a curve."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...core.settings import distribute
from ...field.fitting import FitCurve, FitRecords
from ...methods.registry import METHODS, find_method

FIT = "fit"


def is_built_in(name: str) -> bool:
    return name == FIT or name in METHODS


def option_names(name: str) -> list[str]:
    """Of any method."""
    return [*FitRecords.model_fields, *FitCurve.model_fields] if name == FIT else find_method(name).option_names


def fit_settings(options: Mapping[str, Any], also: Iterable[str] = ()) -> tuple[FitRecords, tuple[int, ...]]:
    """With the modes whose curves are scored."""
    of_records, of_curve = distribute(options, FitRecords, FitCurve, also=also)
    return FitRecords(**of_records), FitCurve(**of_curve).modes
