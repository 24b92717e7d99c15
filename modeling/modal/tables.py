"""A model's theory as CSV."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...core.errors import InputError
from ...core.files import csv_text
from ...core.settings import ModeList, Settings
from ...records import curve_csv
from ...records.curve import KINDS, WAVES, require_choice
from ..ground.layers import LayeredModel
from .shapes import ellipticity
from .theory import dispersion_curve, mode_list


class Wanted(Settings):
    modes: ModeList


def theory_csv(
    model: LayeredModel, frequency: Sequence[float], modes: Iterable[int], wave: str, kind: str, reference: float | None
) -> tuple[str, set[int]]:
    """And the modes that exist."""
    require_choice(kind, "kind", (*KINDS, "ellipticity"))
    require_choice(wave, "wave", WAVES)
    if kind in KINDS:
        curve = dispersion_curve(model, frequency, modes, wave, kind, reference)
        return curve_csv(curve), set(curve.mode.tolist())
    if wave == "love":
        raise InputError("Love waves have no vertical motion, and so no ellipticity. Leave --wave out.")
    rows = [
        (f, ratio, mode)
        for mode in mode_list(modes)
        for f, ratio in zip(frequency, ellipticity(model, frequency, mode, reference).tolist(), strict=True)
        if np.isfinite(ratio)
    ]
    return csv_text(("frequency_hz", "ratio", "mode"), rows), {mode for _, _, mode in rows}
