"""Layered models from any supported file, recognised by content; and to a file, by extension."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...core.errors import InputError, concerning
from ...core.files import PathLike, csv_text, read_unzipped, write_files
from ...core.findings import note
from ...core.limits import MAX_TABLE_BYTES
from ...records.tables.headed import NoHeadingsError, headed_table, not_understood
from ...records.tables.headings import naming
from ...records.tables.lines import Line
from ...records.tables.sources import parsed
from ...records.tables.table import Table
from .layers import LayeredModel, require_model
from .model_table import COLUMNS, model_of
from .model_texts import geopsy_tables, geopsy_text, is_model96, model96_text, read_model96

OTHER_PROGRAMS = dict.fromkeys((".txt", ".model", ".mod"), geopsy_text) | dict.fromkeys(
    (".m96", ".model96"), model96_text
)


def layer_columns(
    model: LayeredModel, extra: Mapping[str, Sequence[object]] | None = None
) -> dict[str, Sequence[object]]:
    """The reference frequency comes last, so that no other column's place depends on it."""
    columns: dict[str, Sequence[object]] = {
        "thickness_m": model.thickness.tolist(),
        "vp_m_s": model.vp.tolist(),
        "vs_m_s": model.vs.tolist(),
        "density_kg_m3": model.density.tolist(),
    }
    if model.damping.any():
        columns["damping"] = model.damping.tolist()
    columns |= extra or {}
    if model.reference_frequency:
        columns["reference_frequency_hz"] = [model.reference_frequency] * len(model)
    return columns


def model_csv(model: LayeredModel, extra: Mapping[str, Sequence[object]] | None = None) -> str:
    columns = layer_columns(model, extra)
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def model_bytes(model: LayeredModel, path: PathLike) -> bytes:
    """The content of a model file, in the format that the path's extension names."""
    suffix = Path(path).suffix.lower()
    if suffix != ".csv" and suffix not in OTHER_PROGRAMS:
        raise InputError(f"{path}: the extension names no format. Use .csv, .txt for Geopsy, or .m96 for model96.")
    if suffix == ".csv":
        return model_csv(model, {"doubtful": [1] * len(model)} if model.doubtful else None).encode()
    if model.doubtful:
        note("format-limited", f"{path}: this format cannot mark the model as doubtful. Keep the doubt in mind.")
    if model.reference_frequency and OTHER_PROGRAMS[suffix] is geopsy_text:
        note(
            "format-limited",
            f"{path}: this format cannot say that the velocities hold at {model.reference_frequency:g} Hz.",
        )
    return OTHER_PROGRAMS[suffix](model).encode()


def write_model(model: LayeredModel, path: PathLike) -> None:
    """Write CSV (.csv), Geopsy's layered-model text (.txt, .model, .mod), or model96 (.m96, .model96)."""
    require_model(model, "write_model")
    write_files({Path(path): model_bytes(model, path)})


def layer_table(lines: Sequence[Line]) -> Table:
    table = headed_table(lines, COLUMNS, lambda keys: "vs" in keys and len(keys - {"label"}) > 1)
    if table is None:
        raise NoHeadingsError(
            "no line names the columns, and no layer count opens it as in Geopsy's text."
            f"{not_understood(lines, COLUMNS)} Put headings above the numbers: thickness_m,vp_m_s,vs_m_s,density_kg_m3"
        )
    return table


def _by_member(table: Table) -> list[Table]:
    """An ensemble's table holds one model for each value of its column `member`."""
    if "member" not in table:
        return [table]
    members = np.array(table.text("member"))
    return [table.where(members == member) for member in dict.fromkeys(members.tolist())]


def _models(lines: Sequence[Line], name: str) -> list[LayeredModel]:
    if is_model96(lines):
        return [read_model96(lines, name)]
    return [model_of(table, name) for table in geopsy_tables(lines) or _by_member(layer_table(lines))]


def read_models(
    path: PathLike, *, encoding: str | None = None, columns: Mapping[str, str] | None = None
) -> list[LayeredModel]:
    """Read a table of layers, each member of an ensemble.csv, a model96 file, or each model in Geopsy's text.

    `encoding` names that of a text file, such as "cp949". By default it is found from the content.
    `columns` says what unknown headings stand for, such as `{"Raumgewicht": "density"}`.
    """
    with concerning(path), naming(columns), np.errstate(all="ignore"):  # a number that overflows is refused by name
        return parsed(read_unzipped(path, MAX_TABLE_BYTES), str(path), _models, encoding)


def read_model(
    path: PathLike, *, encoding: str | None = None, columns: Mapping[str, str] | None = None
) -> LayeredModel:
    """Read the one model in a file. See `read_models`."""
    models = read_models(path, encoding=encoding, columns=columns)
    if len(models) > 1:
        raise InputError(f"{path}: the file holds {len(models)} models, where one is needed. Copy one to a new file.")
    return models[0]
