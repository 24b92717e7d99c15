"""Numbering the ridges above the fundamental. A ridge whose number is in doubt gets none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...records import NO_MODE
from .doubt import SURE
from .network import Quantities, fitted
from .quantities import of_shape
from .ridges import BROAD, Ridge, stretches

HIGHEST_MODE = 3
_DEPTH = 0.45  # wavelengths: the fundamental travels at about the mean velocity down to there
_SHEAR = 1.08  # Vs over the Rayleigh velocity


def _half_cycles(ridge: Ridge, fundamental: Ridge) -> Floats:
    """Of shear wave above each wave's turning depth, with Vs read from mode 0. Each mode has about one more."""
    order = np.argsort(fundamental.course)[::-1]
    depth = _DEPTH * 2 * np.pi / fundamental.course[order]
    average = _SHEAR * fundamental.smooth_velocity[order]
    z = np.unique(np.append(0.0, np.geomspace(depth[0], depth[-1], 12).astype(np.float32)))
    slowness = np.maximum(np.diff(z / np.interp(z, depth, average)) / np.diff(z), 0)
    vertical = np.sqrt(np.maximum(slowness**2 - ridge.smooth_velocity[:, None] ** -2, 0))
    return np.asarray(2 * ridge.frequency * (vertical @ np.diff(z)))


def mode_quantities(ridge: Ridge, ridges: Sequence[Ridge], fundamental: Ridge) -> Quantities:
    """What tells the number of a ridge, even where the modes below it are not seen."""

    def lowest(frequency: Floats) -> Floats:
        return np.interp(frequency, fundamental.frequency, np.log(fundamental.smooth_velocity))

    f = ridge.frequency
    below = np.zeros(len(ridge))
    for other in ridges:
        slower = np.interp(f, other.frequency, other.course, 0, 0) > ridge.course + ridge.beam / 2
        below += slower * np.tanh(2 * other.octaves.sum())
    level = fundamental.nearby(np.log(fundamental.velocity), BROAD)
    return {
        "half cycles": np.sqrt(_half_cycles(ridge, fundamental)),
        "over mode 0": np.log(ridge.smooth_velocity) - lowest(f),
        "over the fastest of mode 0": np.log(ridge.smooth_velocity) - level.max(),
        "fall of mode 0": lowest(f / np.sqrt(2)) - lowest(f * np.sqrt(2)),
        "earlier fall of mode 0": lowest(f / 2) - lowest(f),
        "rise of mode 0": np.full(f.size, np.sqrt(np.max(level - np.minimum.accumulate(level)))),
        "after the start of mode 0": np.log(f / fundamental.frequency[0]),
        "after the end of mode 0": np.log(f / fundamental.frequency[-1]),
        "ridges below": ridge.nearby(below),
        "share": np.sqrt(ridge.nearby(ridge.share)),
        "error": np.log(ridge.error),
        "could be mode 0": np.sqrt(ridge.confidence),
        **of_shape(ridge),
    }


def numbered(ridges: Sequence[Ridge], fundamental: Ridge) -> list[tuple[int, Ridge]]:
    """Stretches of the ridges, each with its mode or `NO_MODE`. A mode has one velocity: the stronger ridge has it."""
    found: list[tuple[int, Ridge]] = []
    for ridge in sorted(ridges, key=lambda ridge: -ridge.support.sum()):
        # The first column is for none of the higher modes.
        scores = ridge.nearby(fitted("higher modes")(mode_quantities(ridge, ridges, fundamental)))
        chance = np.exp(scores - np.logaddexp.reduce(scores, axis=1, keepdims=True))
        left = replace(ridge, confidence=1 - chance[:, 0])
        for mode in range(1, HIGHEST_MODE + 1):
            sure = chance[:, mode] > SURE
            for taken in (part.frequency for number, part in found if number == mode):
                sure &= (ridge.frequency < taken[0]) | (ridge.frequency > taken[-1])
            for part in stretches(replace(ridge, confidence=chance[:, mode]).select(sure)):
                if np.ptp(np.log(part.frequency)) > BROAD:
                    found.append((mode, part))
                    left = left.without(part)
        found += [(NO_MODE, part) for part in stretches(left)]
    return found
