"""Curves from any supported file, recognised by content; and to a file, by extension."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ....core.errors import InputError, concerning, wrong_type
from ....core.files import PathLike, read_unzipped, write_files
from ....core.findings import note, noticing
from ....core.limits import MAX_TABLE_BYTES
from ...curve import NO_MODE, Curve
from ...tables.headings import naming
from ...tables.lines import Line
from ...tables.sources import parsed
from .dinver import is_target, read_target, target_bytes
from .surf96 import is_surf96, read_surf96, surf96_bytes
from .table import CurveFile, curve_csv, read_table

OTHER_PROGRAMS = {".target": target_bytes, ".dsp": surf96_bytes, ".surf96": surf96_bytes}


def _read_lines(lines: Sequence[Line], name: str) -> CurveFile:
    return (read_surf96 if is_surf96(lines) else read_table)(lines, name)


def read_curve_file(path: PathLike, encoding: str | None = None) -> CurveFile:
    # A number that overflows is refused by name.
    with concerning(path), np.errstate(all="ignore"), noticing() as found:
        content = read_unzipped(path, MAX_TABLE_BYTES)
        if is_target(content):
            file = read_target(content, str(path))
        else:
            file = parsed(content, str(path), _read_lines, encoding)
    return file._replace(curve=file.curve.with_findings(found))


def read_curve(path: PathLike, *, encoding: str | None = None, columns: Mapping[str, str] | None = None) -> Curve:
    """Read a table of frequency, period or wavelength, and velocity or slowness; a Dinver target; or surf96.

    `encoding` names that of a text file, such as "cp949". By default it is found from the content.
    `columns` says what unknown headings stand for, such as `{"Rang": "mode"}`.
    """
    with naming(columns):
        return read_curve_file(path, encoding).curve


def curve_bytes(curve: Curve, path: PathLike, place: tuple[float, float] | None = None) -> bytes:
    """The content of a curve file, in the format that the path's extension names. Only CSV holds its `place`."""
    if (encode := OTHER_PROGRAMS.get(Path(path).suffix.lower())) is None:
        x, y = place or (None, None)
        return curve_csv(curve, x, y or None).encode()
    numbered = curve.select(curve.mode != NO_MODE)
    with concerning(path):
        if not len(numbered):
            raise InputError("this format needs mode numbers, and no pick has one. Write .csv instead.")
        content = encode(numbered)
    if len(numbered) < len(curve):
        note(
            "format-limited",
            f"{path}: this format needs mode numbers, so {len(curve) - len(numbered)} picks with none were left out.",
        )
    if curve.doubtful and encode is surf96_bytes:
        note("format-limited", f"{path}: this format cannot mark the curve as doubtful. Keep the doubt in mind.")
    return content


def write_curve(curve: Curve, path: PathLike) -> None:
    """Write a Dinver target (.target), surf96 (.dsp, .surf96), or for any other extension CSV."""
    if not isinstance(curve, Curve):
        raise wrong_type(curve, "write_curve", "a Curve", "A measurement has one as its .curve.")
    write_files({Path(path): curve_bytes(curve, path)})
