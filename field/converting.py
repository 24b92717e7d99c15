"""A curve or a model, from one file format to another."""

from pathlib import Path

from ..core.errors import InputError
from ..core.files import PathLike
from ..modeling import read_model, write_model
from ..modeling.ground import model_files
from ..records import read_curve, write_curve
from ..records.formats.curves import files as curve_files
from .summaries import picks_read


def _curve(path: PathLike, out: PathLike) -> str:
    write_curve(curve := read_curve(path), out)
    return picks_read(curve)


def _model(path: PathLike, out: PathLike) -> str:
    write_model(model := read_model(path), out)
    return f"{len(model) - 1} layers to {model.top[-1]:g} m, over a half-space"


def convert_file(path: PathLike, out: PathLike) -> str:
    """The extension of `out` names the format. Returns what was read, in words."""
    suffix = Path(out).suffix.lower()
    if Path(out).resolve() == Path(path).resolve():
        raise InputError(f"{out} is the file to convert. Choose another --out.")
    if suffix in curve_files.OTHER_PROGRAMS:
        return _curve(path, out)
    if suffix in model_files.OTHER_PROGRAMS:
        return _model(path, out)
    if suffix != ".csv":
        known = ", ".join([".csv", *curve_files.OTHER_PROGRAMS, *model_files.OTHER_PROGRAMS])
        raise InputError(f"{out}: the extension names no format. Choose from: {known}.")
    try:
        return _curve(path, out)
    except InputError as as_curve:
        try:
            return _model(path, out)
        except InputError as as_model:
            both = f"As a curve, {as_curve} As a model, {as_model}"
            raise InputError(str(as_curve) if str(as_curve) == str(as_model) else both) from None
