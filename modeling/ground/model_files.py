"""Layered models as CSV and as Geopsy's text."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, concerning
from ...core.files import PathLike, csv_text, decode, read_bytes, write_files
from ...core.limits import MAX_LAYERS, MAX_TABLE_BYTES, check_count
from ...records.tables.headings import DENSITY, LENGTH, RATIO, VELOCITY, Column
from ...records.tables.table import Table, headed_table, is_number
from .layers import LayeredModel, vp_from_poisson

_COLUMNS = {
    "thickness": Column("thickness thick thk h layerthickness dz", LENGTH),
    "vp": Column(
        "vp velocityp pvelocity pwavevelocity pwave compressionalvelocity compressionalwavevelocity", VELOCITY
    ),
    "vs": Column("vs velocitys svelocity swavevelocity swave shearvelocity shearwavevelocity", VELOCITY),
    "density": Column("density rho ρ dens den massdensity bulkdensity", DENSITY),
    "poisson": Column("poisson poissons poissonratio poissonsratio nu ν pr", RATIO),
    "damping": Column("damping dampingratio", RATIO),
    "q": Column("qs q qualityfactor"),
}
_BOTTOMLESS = dict.fromkeys(("inf", "infinity", "infinite", "halfspace", "hs"), 0.0)
_GEOPSY_SUFFIXES = (".txt", ".model", ".mod")


def model_csv(model: LayeredModel, extra: Mapping[str, Sequence[object]] | None = None) -> str:
    columns: dict[str, Sequence[object]] = {
        "thickness_m": model.thickness.tolist(),
        "vp_m_s": model.vp.tolist(),
        "vs_m_s": model.vs.tolist(),
        "density_kg_m3": model.density.tolist(),
    }
    if model.damping.any():
        columns["damping"] = model.damping.tolist()
    columns |= extra or {}
    return csv_text(list(columns), zip(*columns.values(), strict=True))


def write_model(model: LayeredModel, path: PathLike) -> None:
    """Write CSV (.csv), or Geopsy's layered-model text (.txt, .model, .mod)."""
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        text = model_csv(model)
    elif suffix in _GEOPSY_SUFFIXES:
        text = f"{len(model)}\n"
        for *values, damping in zip(model.thickness, model.vp, model.vs, model.density, model.damping, strict=True):
            quality = [0.5 / damping if damping else 0.0] * 2 * bool(model.damping.any())
            text += " ".join(f"{value:.15g}" for value in values + quality) + "\n"
    else:
        raise InputError(f"{path}: the extension names no format. Use .csv, or .txt for Geopsy's layered-model text.")
    write_files({Path(path): text.encode()})


def read_models(path: PathLike) -> list[LayeredModel]:
    """Read a table of layers, or every model in a file of Geopsy's layered-model text."""
    with concerning(path):
        text, _ = decode(read_bytes(path, MAX_TABLE_BYTES))
        if geopsy := _geopsy_tables(text):
            return [_model(table) for table in geopsy]
        table = headed_table(text, _COLUMNS, lambda keys: "vs" in keys and len(keys) > 1)
        if table is None:
            raise InputError(
                "no line names the columns, and no layer count opens it as in Geopsy's text. "
                "Put headings above the numbers: thickness_m,vp_m_s,vs_m_s,density_kg_m3"
            )
        return [_model(table)]


def read_model(path: PathLike) -> LayeredModel:
    """Read the one model in a file. See `read_models`."""
    models = read_models(path)
    if len(models) > 1:
        raise InputError(f"{path}: the file holds {len(models)} models, where one is needed. Copy one to a new file.")
    return models[0]


def _geopsy_tables(text: str) -> list[Table]:
    """Each model is a line with the layer count, then thickness, Vp, Vs, density and optionally Qp, Qs."""
    rows = [(n, line.split("#")[0].replace(";", " ").split()) for n, line in enumerate(text.split("\n"), 1)]
    rows = [(n, cells) for n, cells in rows if cells]
    if len(rows) < 2 or len(rows[0][1]) != 1 or len(rows[1][1]) < 4 or not all(map(is_number, rows[0][1] + rows[1][1])):
        return []
    tables, at = [], 0
    while at < len(rows):
        line, cells = rows[at]
        if len(cells) != 1 or not cells[0].isdecimal() or int(cells[0]) == 0:
            raise InputError(f"line {line}: a layer count is expected, not '{' '.join(cells):.40}'. Check the counts.")
        block = rows[at + 1 : at + 1 + int(cells[0])]
        if len(block) < int(cells[0]) or any(len(row) not in (4, 6) for _, row in block):
            raise InputError(
                f"line {line} promises {cells[0]} layers of thickness, Vp, Vs and density (then optionally Qp and Qs), "
                "and they do not follow. The file may be truncated."
            )
        padded = {n: ";".join([*row, "0", "0"][:6]) for n, row in block}
        body = "\n".join(padded.get(n, "") for n in range(line + 1, block[-1][0] + 1))
        table = headed_table(f"thickness;vp;vs;density;qp;qs\n{body}", _COLUMNS, lambda keys: "vs" in keys)
        assert table is not None
        tables.append(Table(table.header, table.rows, list(padded), " ", table.headings))
        at += 1 + len(block)
    return tables


def _in_si(table: Table, key: str, below: float, unit: str, blank: float | None = None) -> Floats:
    values = table.numbers(key, blank)
    if table.heading(key).factor is None:
        for i in np.flatnonzero((values > 0) & (values < below))[:1]:
            raise InputError(
                f"line {table.lines[i]}: {key} {table.text(key)[i]} looks like {unit}, and no unit is given. "
                f"Use SI, or put the unit in the heading: {key} ({unit})"
            )
    return values


def _model(table: Table) -> LayeredModel:
    check_count(len(table.rows), MAX_LAYERS, "layers", "Merge thin layers.")
    for keys in (("thickness",), ("density",), ("vp", "poisson")):
        if not any(key in table for key in keys):
            raise InputError(f"there is no {' or '.join(keys)} column among: {', '.join(table.header)}. Add one.")
    nothing = np.full(len(table.rows), np.nan)
    thickness = table.numbers("thickness", 0.0, _BOTTOMLESS)
    for i in np.flatnonzero(thickness[:-1] == 0)[:1]:
        raise InputError(
            f"line {table.lines[i]}: the thickness is '{table.text('thickness')[i]}', but only the last layer, the "
            "half-space, may have none. Give it one."
        )
    vs = _in_si(table, "vs", 10, "km/s")
    vp = _in_si(table, "vp", 10, "km/s", np.nan) if "vp" in table else nothing.copy()
    poisson = table.numbers("poisson", np.nan) if "poisson" in table else nothing
    for i in np.flatnonzero(np.isnan(vp)):
        with concerning(f"line {table.lines[i]}"):
            if np.isnan(poisson[i]):
                raise InputError("the layer has neither Vp nor Poisson's ratio. Give one.")
            vp[i] = vp_from_poisson(vs[i], poisson[i])
    damping = table.numbers("damping", 0.0) if "damping" in table else np.zeros(vs.size)
    if "q" in table and "damping" not in table:
        quality = table.numbers("q", 0.0)
        damping = np.divide(0.5, quality, out=damping, where=quality != 0)
    return LayeredModel(thickness, vp, vs, _in_si(table, "density", 30, "g/cm3"), damping)
