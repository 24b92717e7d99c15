"""The methods `fit` and `hv`, which make a profile and a ratio, and so are none of those that measure a curve."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...core.settings import Settings, distribute
from ...field.fitting import FitCurve, FitRecords
from ...field.ratios import HV
from ...methods.registry import METHODS, find_method
from ...methods.station.hv import HvOptions

FIT = "fit"
_GROUPS: dict[str, tuple[type[Settings], ...]] = {FIT: (FitRecords, FitCurve), HV: (HvOptions,)}


def is_built_in(name: str) -> bool:
    return name in _GROUPS or name in METHODS


def option_names(name: str) -> list[str]:
    """Of any method."""
    if name in _GROUPS:
        return [key for group in _GROUPS[name] for key in group.model_fields]
    return find_method(name).option_names


def check_options(name: str, options: Mapping[str, Any], also: Iterable[str]) -> None:
    """Of any method. `also` are the caller's own keys."""
    if name not in _GROUPS:
        find_method(name).settings(options, also)
        return
    for group, share in zip(_GROUPS[name], distribute(options, *_GROUPS[name], also=also), strict=True):
        group(**share)


def fit_settings(options: Mapping[str, Any]) -> tuple[FitRecords, tuple[int, ...]]:
    """With the modes whose curves are scored."""
    of_records, of_curve = distribute(options, FitRecords, FitCurve)
    return FitRecords(**of_records), FitCurve(**of_curve).modes
