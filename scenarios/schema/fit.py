"""Methods that make a profile or a ratio, and so are none of those that measure a curve."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...core.settings import Settings, distribute
from ...field.fitting import FitCurve, FitRecords
from ...field.ratios import HV
from ...methods.plugins.guard import parameters_of
from ...methods.plugins.loading import load_plugin
from ...methods.plugins.parts import is_plugin
from ...methods.registry import METHODS, find_method
from ...methods.station.hv import HvOptions
from ..stages import WHOLE

FIT = "fit"
_GROUPS: dict[str, tuple[type[Settings], ...]] = {FIT: (FitRecords, FitCurve), HV: (HvOptions,)}


def is_built_in(name: str) -> bool:
    return name in _GROUPS or name in METHODS


def is_whole_plugin(name: str) -> bool:
    return not is_built_in(name) and is_plugin(name) and load_plugin(name).stage == WHOLE


def _groups(name: str) -> tuple[type[Settings], ...]:
    return (parameters_of(load_plugin(name).function),) if is_whole_plugin(name) else _GROUPS.get(name, ())


def option_names(name: str) -> list[str]:
    """Of any method."""
    if groups := _groups(name):
        return [key for group in groups for key in group.model_fields]
    return find_method(name).option_names


def check_options(name: str, options: Mapping[str, Any], also: Iterable[str]) -> None:
    """Of any method. `also` are the caller's own keys."""
    if not (groups := _groups(name)):
        find_method(name).settings(options, also)
        return
    for group, share in zip(groups, distribute(options, *groups, also=also), strict=True):
        group(**share)


def fit_settings(options: Mapping[str, Any]) -> tuple[FitRecords, tuple[int, ...]]:
    """With the modes whose curves are scored."""
    of_records, of_curve = distribute(options, FitRecords, FitCurve)
    return FitRecords(**of_records), FitCurve(**of_curve).modes
