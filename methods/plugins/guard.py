"""Calling a plug-in, so that whatever goes wrong in it is that method's failure and no more."""

import functools
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import GroundrollError, MeasurementError, PassingError
from ...records import Curve, DispersionImage, Gather
from .loading import Plugin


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
    return kind(f"{Path(plugin.name).name} failed{place} with {type(error).__name__}: {error}")


def guarded(plugin: Plugin) -> Callable[..., DispersionImage | Curve]:
    """Whatever its function raises, or returns that is no result, becomes a `MeasurementError`."""

    @functools.wraps(plugin.function)
    def method(gather: Gather, frequency: Floats, velocity: Floats, **parameters: Any) -> DispersionImage | Curve:
        try:
            with plugin.in_place():
                result = plugin.function(gather, frequency.copy(), velocity.copy(), **parameters)
            if isinstance(result, np.ndarray):
                result = DispersionImage(frequency, velocity, result)
        except (Exception, SystemExit) as error:
            raise _failure(plugin, error) from error
        if not isinstance(result, DispersionImage | Curve):
            raise MeasurementError(
                f"{Path(plugin.name).name} returned {type(result).__name__}. "
                "Return a frequencies × velocities array, a DispersionImage or a Curve."
            )
        return result

    return method
