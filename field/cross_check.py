"""Where picks and the fit meet: the ridges guide the fit, and then the two must agree on mode 0."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..methods.picking.reading import Reading
from ..methods.picking.ridges import NOISE_EVIDENCE, Ridge
from ..records import Curve

if TYPE_CHECKING:
    from ..inversion import RecordFit

_MOST_NUMBERINGS = 3
_LEAST_PICKS = 4
_AGREEING = 0.08  # the most by which the picks and the profile's mode 0 may differ, in the median


def _curve(ridge: Ridge, reading: Reading) -> Curve:
    """A wave's weight is its share of the amplitude, or its probability of being mode 0 if that is greater."""
    wave = "love" if reading.record.gather.component == "y" else "rayleigh"
    not_noise = 1 - np.exp(-((ridge.evidence.sum() / NOISE_EVIDENCE) ** 2))
    weight = not_noise * np.maximum(np.sqrt(ridge.share), ridge.confidence)
    return Curve(ridge.frequency, ridge.velocity, wave=wave, confidence=weight)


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
