"""Layered models as other programs write them: Geopsy's text, and the model96 of Computer Programs in Seismology."""

from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.findings import note
from ...records.tables.cells import is_number, number
from ...records.tables.columns import with_headings
from ...records.tables.lines import Line, is_comment
from ...records.tables.table import Table
from .attenuation import dispersion_exponent
from .layers import LayeredModel
from .model_table import COLUMNS

_GEOPSY = ["thickness", "vp", "vs", "density", "qp", "qs"]
_MODEL96 = {3: "ISOTROPIC", 4: "KGS", 5: "FLAT EARTH", 6: "1-D", 7: "CONSTANT VELOCITY"}  # by line
_MODEL96_COLUMNS = "H(KM) VP(KM/S) VS(KM/S) RHO(GM/CC) QP QS ETAP ETAS FREFP FREFS"
_TITLE = "Written by groundroll"  # alone, in format 1, which wrote 1 Hz for a frequency that it did not know
_USUAL_FREQUENCY = 30.0  # Hz, of a hammer
_MODEL96_LINES = 12  # above the layers


def geopsy_tables(lines: Sequence[Line]) -> list[Table]:
    """Each model is a line with the layer count, then thickness, Vp, Vs, density and optionally Qp, Qs."""
    rows = [(line.number, cells) for line in lines if (cells := line.text.split("#")[0].replace(";", " ").split())]
    if len(rows) < 2 or len(rows[0][1]) != 1 or len(rows[1][1]) < 4 or not all(map(is_number, rows[0][1] + rows[1][1])):
        return []
    tables, at = list[Table](), 0
    while at < len(rows):
        line, cells = rows[at]
        if len(cells) != 1 or not cells[0].isdecimal() or len(cells[0]) > 9 or int(cells[0]) == 0:
            raise InputError(f"line {line}: a layer count is expected, not '{' '.join(cells):.40}'. Check the counts.")
        block = rows[at + 1 : at + 1 + int(cells[0])]
        if len(block) < int(cells[0]) or any(len(row) not in (4, 6) for _, row in block):
            raise InputError(
                f"line {line} promises {cells[0]} layers of thickness, Vp, Vs and density (then optionally Qp and Qs), "
                "and they do not follow. The file may be truncated."
            )
        remarks = [] if tables else [one for one in lines if is_comment(one.text)]
        table = Table([], [[*row, "0", "0"][:6] for _, row in block], [n for n, _ in block], " ", remarks=remarks)
        tables.append(with_headings(table, _GEOPSY, COLUMNS))
        at += 1 + len(block)
    return tables


def geopsy_text(model: LayeredModel) -> str:
    text = f"{len(model)}\n"
    for *values, damping in zip(model.thickness, model.vp, model.vs, model.density, model.damping, strict=True):
        quality = [0.5 / damping if damping else 0.0] * 2 * bool(model.damping.any())
        text += " ".join(f"{value:.15g}" for value in values + quality) + "\n"
    return text


def is_model96(lines: Sequence[Line]) -> bool:
    return (
        bool(lines)
        and lines[0].text.upper().split()[:1] in (["MODEL.01"], ["MODEL"])
        and any(line.number == 3 and "ISOTROPIC" in line.text.upper() for line in lines[:3])
    )


def read_model96(lines: Sequence[Line], name: str) -> LayeredModel:
    """A Q below 1 is 1/Q, and 0 is no damping. The last layer is the half-space, whatever its thickness.

    A negative thickness marks a layer above the datum from which CPS counts depths. Here they count from the surface.
    """
    rows = []
    for line in lines:
        wanted = _MODEL96.get(line.number)
        if wanted == "FLAT EARTH" and line.text.upper().split() != wanted.split():
            note("content-unused", f"{name}: {line} was not used. The ground is flat here.")
        elif wanted and line.text.upper().split() != wanted.split():
            raise InputError(f"{line} cannot be read. Only a model96 that is {wanted} can.")
        if line.number > _MODEL96_LINES:
            rows.append([number(cell, ".") for cell in line.text.split()])
            if len(rows[-1]) != len(_MODEL96_COLUMNS.split()) or None in rows[-1]:
                raise InputError(
                    f"line {line.number} should be the ten numbers {_MODEL96_COLUMNS}. It may be truncated."
                )
    if not rows:
        raise InputError("the model96 file has no layers. It may be truncated.")
    values = np.array(rows, dtype=np.float64).T
    if (values[0, :-1] < 0).any():
        note("layers-interpreted", f"{name}: its layers of negative thickness lie above its datum, and are its top.")
    values[0] = np.append(np.abs(values[0, :-1]), 0.0)
    of_p, of_s = np.where(values[4:6] > 1, 1 / np.maximum(values[4:6], 1), values[4:6]) / 2
    unused = ["QP, as P waves share the damping of S waves"] * (not np.allclose(of_p, of_s))
    unused += ["ETAP and ETAS, as Q is constant"] * bool(values[6:8].any())
    if unused:
        note("content-unused", f"{name}: these were not used: {'; '.join(unused)}.")
    thickness, vp, vs, density = 1e3 * values[:4]
    frequencies = np.where(values[8:] > 0, values[8:], 1.0)  # as CPS takes a 0
    is_unstated = (frequencies == 1).all() and any(line.number == 2 and line.text.strip() == _TITLE for line in lines)
    if not of_s.any() or is_unstated:
        return LayeredModel(thickness, vp, vs, density, of_s)
    reference = float(frequencies[1, 0])
    of_vp, of_vs = (reference / frequencies) ** dispersion_exponent(np.array([of_p, of_s]))
    return LayeredModel(thickness, vp * of_vp, vs * of_vs, density, of_s, reference_frequency=reference)


def model96_text(model: LayeredModel) -> str:
    reference = model.reference_frequency or _USUAL_FREQUENCY
    title = f"{_TITLE}, with its velocities at {reference:g} Hz"
    if model.damping.any() and not model.reference_frequency:
        note(
            "format-limited",
            f"CPS needs the frequency at which a damped model's velocities hold, and {reference:g} Hz was written. To "
            "choose another, give the model a column reference_frequency_hz.",
        )
    head = ["MODEL.01", title, *_MODEL96.values(), *(f"LINE{n:02}" for n in range(8, 12))]
    quality = np.divide(0.5, model.damping, out=np.zeros(len(model)), where=model.damping > 0)
    kilo = np.array([model.thickness, model.vp, model.vs, model.density]) / 1e3
    rows = [
        " ".join(f"{value:.10g}" for value in (*layer, q, q, 0, 0, reference, reference))
        for *layer, q in zip(*kilo, quality, strict=True)
    ]
    return "\n".join([*head, _MODEL96_COLUMNS, *rows, ""])
