"""A table of layers, by thickness or by depth."""

import re

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, concerning
from ...core.findings import note
from ...core.limits import MAX_LAYERS, check_count
from ...records.formats.marks import marked_doubts
from ...records.tables.cells import truth_of
from ...records.tables.headings import Column
from ...records.tables.table import Table
from ...records.tables.units import DENSITY, FREQUENCY, LENGTH, RATIO, VELOCITY
from ...records.tables.words import words_of
from .layers import LayeredModel, vp_from_poisson

_OF_VELOCITY = "velocity speed wave layer"
COLUMNS = {
    "thickness": Column("thickness thick thk h dz", LENGTH, "layer"),
    "top": Column("top from", LENGTH, "depth layer z to"),
    "bottom": Column("bottom base bot to", LENGTH, "depth layer z"),
    "depth": Column("depth z", LENGTH),
    "vp": Column("vp velocityp pvelocity pwave wavep wavesp compressional", VELOCITY, _OF_VELOCITY),
    "vs": Column("vs velocitys svelocity swave velocitywaves shear", VELOCITY, _OF_VELOCITY),
    "density": Column("density rho ρ dens den unitweight", DENSITY, "mass bulk layer"),
    "poisson": Column("poisson poissons nu ν pr", RATIO, "ratio"),
    "damping": Column("damping", RATIO, "ratio"),
    "q": Column("qs q qualityfactor"),
    "qp": Column("qp"),
    "reference": Column("referencefrequency fref", FREQUENCY),
    "member": Column("member"),
    "label": Column(
        "layer number no name description lithology soil material resolved vsp05ms vsp95ms", {}, "type", repeatable=True
    ),
}
_OF_WHOLE_PROFILE = re.compile(r"vs\d+(\.\d+)?_p[09]5_m_s|resolved_depth_m|misfit|doubtful")
_DEPTHS = ("top", "bottom", "depth")
_FASTEST_VS = 10_000.0  # m/s
_BOTTOMLESS = ("inf", "infinity", "infinite", "halfspace", "hs")


def of_whole_profile(table: Table) -> dict[int, str]:
    """The columns that say nothing of single layers, with their headings as groundroll spells them."""
    spelt = (re.sub(r"[^a-z0-9.]+", "_", title.lower()).strip("_") for title in table.header)
    return {index: title for index, title in enumerate(spelt) if _OF_WHOLE_PROFILE.fullmatch(title)}


def _endless(cell: str) -> float | None:
    return np.inf if cell == "∞" or "".join(words_of(cell)) in _BOTTOMLESS else None


def _in_si(table: Table, key: str, below: float, unit: str, blank: float | None = None) -> Floats:
    values = table.numbers(key, blank)
    if table.heading(key).factor is None:
        for i in np.flatnonzero((values > 0) & (values < below))[:1]:
            raise InputError(
                f"line {table.lines[i]}: {key} {table.text(key)[i]} looks like {unit}, and no unit is given. "
                f"Use SI, or put the unit in the heading: {key} ({unit})"
            )
    return values


def _tops_by_depth(table: Table, name: str, materials: Floats) -> tuple[Floats, np.ndarray]:
    """The layers' tops, and the rows that hold them."""
    key = next(key for key in _DEPTHS if key in table)
    depth, rows = table.numbers(key, np.inf, _endless), np.arange(len(table.rows))
    for i in np.flatnonzero((np.diff(depth, prepend=0) < 0) | np.append(np.isinf(depth[:-1]), False))[:1]:
        raise InputError(f"line {table.lines[i]}: '{table.title(key)}' must grow downwards from 0, row by row.")
    if key == "top" and depth[0] != 0:
        raise InputError(f"line {table.lines[0]}: the first layer's top is at {depth[0]:g} m. Start at the surface, 0.")
    if key != "bottom" and depth[0] == 0:
        if (np.diff(depth) > 0).all() and np.isfinite(depth).all():
            return depth, rows
        # The corners of a plotted staircase: each layer at its top, and again at its bottom.
        paired = materials[:-1:2].shape == materials[1::2].shape and (materials[:-1:2] == materials[1::2]).all()
        if paired and (depth[1:-1:2] == depth[2::2]).all():
            return depth[::2], rows[::2]
        raise InputError(f"'{table.title(key)}' gives neither each layer's top, nor its top and then its bottom.")
    if key == "depth" and np.isfinite(depth[-1]):
        note(
            "layers-interpreted",
            f"{name}: '{table.title(key)}' does not start at 0, so it was read as each layer's bottom.",
        )
    return np.append(0.0, depth[:-1]), rows


def _thickness(table: Table, name: str, materials: Floats) -> tuple[Floats, np.ndarray]:
    """With the rows that are layers. Any other column of depths must agree."""
    if "thickness" in table:
        source, rows = "thickness", np.arange(len(table.rows))
        thickness = np.nan_to_num(table.numbers("thickness", 0.0, _endless), posinf=0.0)
    else:
        source = next(key for key in _DEPTHS if key in table)
        tops, rows = _tops_by_depth(table, name, materials)
        thickness = np.append(np.diff(tops), 0.0)
    for i in rows[np.flatnonzero(thickness[:-1] == 0)[:1]]:
        raise InputError(
            f"line {table.lines[i]}: the {source} is '{table.text(source)[i]}', but only the last layer, the "
            "half-space, may have no thickness. Give it one."
        )
    bottoms = np.append(np.cumsum(thickness[:-1]), np.nan)
    for key in [key for key in _DEPTHS if key in table and key != source and rows.size == len(table.rows)]:
        try:
            found = table.numbers(key, np.nan, _endless)
        except InputError:
            note("content-unused", f"{name}: '{table.title(key)}' is not all numbers, and was not used.")
            continue
        from_top = key == "top" or (key == "depth" and found[0] == 0)
        expected = np.append(0.0, bottoms[:-1]) if from_top else bottoms
        below_bed = from_top and materials[0, 1] == 0 and found[0] < 0  # as profile.csv counts under water
        table.check_agrees(name, key, found, expected - below_bed * thickness[0], f"the {source}")
    return thickness, rows


def _vp(table: Table, name: str, vs: Floats) -> Floats:
    nothing = np.full(vs.size, np.nan)
    vp = _in_si(table, "vp", 10, "km/s", np.nan) if "vp" in table else nothing.copy()
    poisson = table.numbers("poisson", np.nan) if "poisson" in table else nothing
    for i in np.flatnonzero(np.isnan(vp)):
        with concerning(f"line {table.lines[i]}"):
            if vs[i] == 0:
                raise InputError("a layer of water (vs = 0) needs its Vp, such as 1500 m/s.")
            if np.isnan(poisson[i]):
                raise InputError("the layer has neither Vp nor Poisson's ratio. Give one.")
            vp[i] = vp_from_poisson(vs[i], poisson[i])
    if "poisson" in table:
        table.check_agrees(name, "poisson", poisson, (vp**2 - 2 * vs**2) / (2 * (vp**2 - vs**2)), "Vp and Vs")
    return vp


def damping_of(table: Table, name: str) -> Floats:
    def of_quality(key: str) -> Floats:
        quality = table.numbers(key, 0.0, _endless)
        for i in np.flatnonzero((quality > 0) & (quality < 1))[:1]:
            raise InputError(f"line {table.lines[i]}: '{table.title(key)}' is {quality[i]:g}, like 1/Q. Give Q itself.")
        return np.divide(0.5, quality, out=np.zeros_like(quality), where=quality != 0)

    damping = table.numbers("damping", 0.0) if "damping" in table else np.zeros(len(table.rows))
    if "q" in table and "damping" in table:
        table.check_agrees(name, "q", of_quality("q"), damping, "the damping")
    elif "q" in table:
        damping = of_quality("q")
    if "qp" in table:
        table.check_agrees(name, "qp", of_quality("qp"), damping, "the damping of S waves, which P waves share here")
    return damping


def _reference_frequency(table: Table) -> float | None:
    """It may stand in one row, or be repeated."""
    values = table.numbers("reference", np.nan) if "reference" in table else np.zeros(0)
    if (given := np.unique(values[np.isfinite(values)])).size > 1:
        raise InputError(f"'{table.title('reference')}' differs between the layers. Give one frequency for all.")
    return float(given[0]) if given.size else None


def _require(table: Table, *needed: tuple[str, ...]) -> None:
    check_count(len(table.rows), 2 * MAX_LAYERS, "rows of layers", "Merge thin layers.")
    for keys in (("thickness", *_DEPTHS), *needed):
        if not any(key in table for key in keys):
            wanted = " or ".join(key for key in keys if key not in ("top", "bottom"))
            advice = table.naming_advice(table.unknown_columns(), keys[0])
            raise InputError(f"there is no {wanted} column among: {', '.join(table.header)}. Add one.{advice}")


def model_of(table: Table, name: str) -> LayeredModel:
    _require(table, ("density",), ("vp", "poisson"))
    vs = _in_si(table, "vs", 10, "km/s")
    columns = [_vp(table, name, vs), vs, _in_si(table, "density", 30, "g/cm3"), damping_of(table, name)]
    model = _layers(table, name, np.column_stack(columns))
    for index, title in of_whole_profile(table).items():
        if title == "doubtful" and table.column(index, 0.0, truth_of).any():
            return model.with_findings(marked_doubts(f"{name}: the profile"))
    return model


def shear_model_of(table: Table, name: str) -> LayeredModel:
    """For uses of Vs alone. Its Vp and density are placeholders, whatever the table holds."""
    _require(table)
    vs = _in_si(table, "vs", 10, "km/s")
    for i in np.flatnonzero((vs <= 0) | (vs > _FASTEST_VS))[:1]:
        raise InputError(f"line {table.lines[i]}: vs is {vs[i]:g}. Give it in m/s, from 10 to {_FASTEST_VS:,.0f}.")
    return _layers(table, name, np.column_stack([2 * vs, vs, np.full(vs.size, 1800.0)]))


def _layers(table: Table, name: str, materials: Floats) -> LayeredModel:
    thickness, rows = _thickness(table, name, materials)
    model = LayeredModel(thickness, *materials[rows].T, reference_frequency=_reference_frequency(table))
    for index, heading in table.headings.values():
        cells = [row[index] for row in table.rows]
        numbered = (
            heading.key == "label"
            and {"layer", "number", "no"} >= set(heading.parts)
            and all(map(str.isdecimal, cells))
        )
        if numbered and cells != sorted(cells, key=float):
            note(
                "layers-interpreted",
                f"{name}: '{table.header[index]}' does not count downwards. The layers were read in the file's order.",
            )
    whole = of_whole_profile(table)
    table.review(name, "a model", (next(key for key in ("thickness", *_DEPTHS) if key in table), "vp", "vs"), whole)
    return model
