"""A model's theory as CSV."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...core.errors import InputError
from ...core.files import csv_text
from ...core.findings import note
from ...core.settings import ModeList, Settings
from ...records import curve_csv
from ...records.curve import KINDS, WAVES, require_choice
from ...records.formats.marks import doubt_columns
from ..ground.layers import LayeredModel
from .shapes import ellipticity
from .theory import dispersion_curve, modal_velocity, mode_list, require_engine


class Wanted(Settings):
    modes: ModeList


def _ellipticities(
    model: LayeredModel, frequency: Sequence[float], modes: list[int], reference: float | None
) -> list[tuple[float, float, int]]:
    """Rows of frequency, ratio and mode."""
    return [
        (f, ratio, mode)
        for mode in modes
        for f, ratio in zip(frequency, ellipticity(model, frequency, mode, reference).tolist(), strict=True)
        if np.isfinite(ratio)
    ]


def theory_csv(
    model: LayeredModel,
    frequency: Sequence[float],
    modes: Iterable[int],
    wave: str,
    kind: str,
    reference: float | None,
    engine: str,
) -> str:
    """The table that `groundroll theory` prints. What it leaves out is noted."""
    require_choice(kind, "kind", (*KINDS, "ellipticity"))
    require_choice(wave, "wave", WAVES)
    require_engine(engine)
    wanted = mode_list(modes)
    if kind in KINDS:
        curve = dispersion_curve(model, frequency, wanted, wave, kind, reference, engine)
        text = curve_csv(curve)
        listed = set(curve.mode.tolist())
    elif wave == "love":
        raise InputError("Love waves have no vertical motion, and so no ellipticity. Leave --wave out.")
    elif engine == "disba":
        raise InputError("the engine 'disba' gives phase and group velocities, but no ellipticity. Leave --engine out.")
    else:
        rows = _ellipticities(model, frequency, wanted, reference)
        marks = doubt_columns(model.findings, len(rows))
        marked = [(*row, *cells) for row, *cells in zip(rows, *marks.values(), strict=True)]
        text = csv_text(("frequency_hz", "ratio", "mode", *marks), marked)
        listed = {mode for _, _, mode in rows}
    if model.damping.any() and not (reference or model.reference_frequency):
        note("damping-left-out", "the model's damping was left out. To allow for it, give --reference-frequency.")
    for mode in sorted(set(wanted) - listed):
        # A mode may exist and yet have no row, if disba missed it or it is buried. Those have their own notes.
        if np.isnan(modal_velocity(model, frequency, mode, wave, reference_frequency=reference)).all():
            note("no-such-mode", f"this model has no {wave} mode {mode} at these frequencies.")
    return text
