"""Where picks and the fit meet: the ridges guide the fit, and then the two must agree on mode 0."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..core.findings import doubt
from ..methods.picking.reading import Reading
from ..methods.picking.ridges import Ridge
from ..modeling import modal_velocity
from ..records import Curve

if TYPE_CHECKING:
    from ..inversion import RecordFit

_MOST_NUMBERINGS = 3
_LEAST_PICKS = 4
_AGREEING = 0.08  # the most by which the picks and the profile's mode 0 may differ, in the median


def _curve(ridge: Ridge, reading: Reading) -> Curve:
    """Each wave's weight is its confidence times its share of the amplitude."""
    wave = "love" if reading.record.gather.component == "y" else "rayleigh"
    return Curve(ridge.frequency, ridge.velocity, wave=wave, confidence=ridge.confidence * np.sqrt(ridge.share))


def ridges_of(readings: Sequence[Reading]) -> list[list[Curve]]:
    """By shot."""
    return [[_curve(ridge, reading) for ridge in reading.ridges] for reading in readings]


def numberings_of(readings: Sequence[Reading]) -> list[Curve]:
    """What the surest shot takes for mode 0, and what else could be."""
    best = max(readings, key=lambda reading: reading.probability * reading.fundamental.octaves.sum())
    chains = [chain for chain in (best.fundamental, *best.rivals) if len(chain) >= _LEAST_PICKS]
    return [_curve(chain, best) for chain in chains[:_MOST_NUMBERINGS]]


def judge_agreement(fit: "RecordFit", readings: Sequence[Reading]) -> None:
    pass
