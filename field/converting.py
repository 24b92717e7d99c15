"""A curve or a model, from one file format to another."""

from collections.abc import Callable
from pathlib import Path

from ..core.errors import InputError
from ..core.files import PathLike
from ..core.locks import locked
from ..core.outputs import file_output
from ..modeling import LayeredModel, read_model
from ..modeling.ground import model_files
from ..records import NO_MODE
from ..records.formats.curves import files as curve_files
from ..records.formats.curves.files import read_curve_file
from ..records.formats.curves.table import CurveFile
from ..records.tables.headed import NoHeadingsError
from .summaries import picks_read


def _read(path: PathLike, likely_model: bool, encoding: str | None) -> CurveFile | LayeredModel:
    readers: list[Callable[..., CurveFile | LayeredModel]] = [read_curve_file, read_model]
    errors = []
    for read in reversed(readers) if likely_model else readers:
        try:
            return read(path, encoding=encoding)
        except InputError as error:
            errors.append(error)
    # A reader that found its headings knows more of what is wrong than one that did not.
    raise errors[1] if isinstance(errors[0], NoHeadingsError) else errors[0]


def convert_file(path: PathLike, out: PathLike, encoding: str | None = None) -> str:
    """The extension of `out` names the format. Returns what was written, in words."""
    out = Path(out)
    suffix = out.suffix.lower()
    output = file_output(out, "convert", [path])
    of_curves, of_models = [".csv", *curve_files.OTHER_PROGRAMS], [".csv", *model_files.OTHER_PROGRAMS]
    found = _read(path, suffix in model_files.OTHER_PROGRAMS, encoding)
    what, known = ("curve", of_curves) if isinstance(found, CurveFile) else ("model", of_models)
    if suffix not in known:
        raise InputError(
            f"{out}: {path} is a {what}, and '{suffix}' is no format of one. Choose from: {', '.join(known)}."
        )
    if isinstance(found, CurveFile):
        content = curve_files.curve_bytes(found.curve, out, found.place)
        summary = picks_read(found.curve if suffix == ".csv" else found.curve.select(found.curve.mode != NO_MODE))
    else:
        content = model_files.model_bytes(found, out)
        summary = (
            f"{len(found) - 1} {'layer' if len(found) == 2 else 'layers'} to {found.top[-1]:g} m, over a half-space"
        )
    with locked(out.parent, out.name):
        output.write({out.name: content})
    return summary
