"""A curve or a model, from one file format to another."""

from pathlib import Path

from ..core.errors import InputError
from ..core.files import PathLike
from ..core.locks import locked
from ..core.outputs import file_output
from ..modeling import LayeredModel, read_model
from ..modeling.ground import model_files
from ..records import NO_MODE, Curve, read_curve
from ..records.formats.curves import files as curve_files
from .summaries import picks_read


def _read(path: PathLike, likely_model: bool) -> Curve | LayeredModel:
    readers = (read_model, read_curve) if likely_model else (read_curve, read_model)
    try:
        return readers[0](path)
    except InputError as error:
        try:
            return readers[1](path)
        except InputError as other:
            # A reader that found its headings knows more of what is wrong than one that did not.
            raise (other if "no line names the columns" in str(error) else error) from None


def convert_file(path: PathLike, out: PathLike) -> str:
    """The extension of `out` names the format. Returns what was written, in words."""
    out = Path(out)
    suffix = out.suffix.lower()
    output = file_output(out, "convert", [path])
    of_curves, of_models = [".csv", *curve_files.OTHER_PROGRAMS], [".csv", *model_files.OTHER_PROGRAMS]
    found = _read(path, suffix in model_files.OTHER_PROGRAMS)
    what, known = ("curve", of_curves) if isinstance(found, Curve) else ("model", of_models)
    if suffix not in known:
        raise InputError(
            f"{out}: {path} is a {what}, and '{suffix}' is no format of one. Choose from: {', '.join(known)}."
        )
    if isinstance(found, Curve):
        content = curve_files.curve_bytes(found, out)
        summary = picks_read(found if suffix == ".csv" else found.select(found.mode != NO_MODE))
    else:
        content = model_files.model_bytes(found, out)
        summary = f"{len(found) - 1} layers to {found.top[-1]:g} m, over a half-space"
    with locked(out.parent, out.name):
        output.write({out.name: content})
    return summary
