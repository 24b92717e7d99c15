"""Methods from the user's own file, module or package. Loading one runs its code."""

import functools
import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError, MeasurementError
from ..records import Curve, DispersionImage, Gather


@functools.cache
def registered() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group="groundroll.methods")}


def _from_file(path: Path) -> Any:
    if not path.is_file():
        raise InputError(f"the method's file {path} does not exist. Check the path.")
    name = "_groundroll_method_" + hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]
    module = sys.modules[name] = type(sys)(name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), module.__dict__)  # from the source, never from stale bytecode
    return module


def load_function(name: str) -> Callable[..., Any]:
    where, _, attribute = name.rpartition(":")
    try:
        if not where:
            function = registered()[name].load()
        else:
            module = _from_file(Path(where)) if where.endswith(".py") else importlib.import_module(where)
            function = getattr(module, attribute)
        inspect.signature(function, eval_str=True)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"the method '{name}' cannot be loaded: {type(error).__name__}: {error}") from None
    return function  # type: ignore[no-any-return]


def source_of(function: Callable[..., Any]) -> bytes:
    """The file that defines a function, so that results are not reused after it changes."""
    path = getattr(sys.modules.get(function.__module__), "__file__", None)
    return Path(path).read_bytes() if path and Path(path).is_file() else b""


def guarded(function: Callable[..., Any], name: str) -> Callable[..., DispersionImage | Curve]:
    """Whatever the function raises, or returns that is no result, becomes a `MeasurementError`."""

    @functools.wraps(function)
    def method(gather: Gather, frequency: Floats, velocity: Floats, **parameters: Any) -> DispersionImage | Curve:
        try:
            result = function(gather, frequency.copy(), velocity.copy(), **parameters)
            if isinstance(result, np.ndarray):
                result = DispersionImage(frequency, velocity, result)
        except (Exception, SystemExit) as error:
            file = getattr(getattr(function, "__code__", None), "co_filename", "")
            lines = [f" at line {at.lineno}" for at in traceback.extract_tb(error.__traceback__) if at.filename == file]
            where = Path(name).name + " failed" + "".join(lines[-1:])
            raise MeasurementError(f"{where} with {type(error).__name__}: {error}") from error
        if not isinstance(result, DispersionImage | Curve):
            raise MeasurementError(
                f"{Path(name).name} returned {type(result).__name__}. "
                "Return a frequencies × velocities array, a DispersionImage or a Curve."
            )
        return result

    return method
