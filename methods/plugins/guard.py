"""Calling a plug-in, so that whatever goes wrong in it is that method's failure and no more."""

import inspect
import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import create_model

from ...core.errors import GroundrollError, GroundrollWarning, MeasurementError, PassingError
from ...core.findings import Finding, doubt, note, noticing, pass_on
from ...core.settings import Settings
from ...records import Curve
from .loading import Plugin

Result = TypeVar("Result")


class CrashError(MeasurementError, PassingError):
    """A plug-in raised an exception of its own. Nothing shows whether its code or the machine was the cause."""


def _failure(plugin: Plugin, error: BaseException) -> MeasurementError:
    frames = [at for at in traceback.extract_tb(error.__traceback__) if Path(at.filename) in plugin.sources]
    place = ""
    if frames:
        file = Path(frames[-1].filename)
        place = f" at line {frames[-1].lineno}" + f" of {file.name}" * (file != plugin.file)
    lasting = isinstance(error, GroundrollError) and not isinstance(error, PassingError)
    kind = MeasurementError if lasting else CrashError
    return kind(f"{Path(plugin.name).name} failed{place} with {type(error).__name__}: {str(error).rstrip('.')}.")


def parameters_of(function: Callable[..., Any]) -> type[Settings]:
    """Its keyword-only arguments."""
    fields: dict[str, Any] = {
        name: (Any if p.annotation is p.empty else p.annotation, ... if p.default is p.empty else p.default)
        for name, p in inspect.signature(function, eval_str=True).parameters.items()
        if p.kind is p.KEYWORD_ONLY
    }
    return create_model("Parameters", __base__=Settings, **fields)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """A plug-in's own `GroundrollWarning` is kept with its result."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", GroundrollWarning)
        show = warnings.showwarning

        def keep(message: Warning | str, category: type[Warning], *details: Any) -> None:
            if issubclass(category, GroundrollWarning):
                note("plug-in", str(message))
            else:
                show(message, category, *details)

        warnings.showwarning = keep  # type: ignore[assignment]
        yield


def _pass_on_attached(result: Any, name: str, reported: list[Finding]) -> None:
    """A plug-in may put findings on the curve that it returns, in place of calling `note` or `doubt`."""
    if not isinstance(result, Curve):
        return
    for finding in result.findings:
        if finding.is_doubt and finding not in reported:
            doubt(finding.code, f"The curve from {name}", finding.message)
        else:
            pass_on([finding])


def guarded(plugin: Plugin, options: Mapping[str, Any], read: Callable[[Any], Result], *arguments: Any) -> Result:
    """What `read` makes of its result. Whatever it raises, or returns that is no result, is a `MeasurementError`."""
    try:
        with plugin.in_place(), noticing() as reported, _warnings_as_notes():
            result = plugin.function(
                *(one.copy() if isinstance(one, np.ndarray) else one for one in arguments), **options
            )
    except (Exception, SystemExit) as error:
        raise _failure(plugin, error) from error
    _pass_on_attached(result, Path(plugin.name).name, reported)
    try:
        return read(result)
    except (TypeError, ValueError) as error:
        raise MeasurementError(f"{Path(plugin.name).name} returned {type(result).__name__}: {error}") from None


def one_of(result: Any, kinds: Any, wanted: str) -> Any:
    """For a `read`."""
    if not isinstance(result, kinds):
        raise TypeError(f"it should return {wanted}.")
    return result
