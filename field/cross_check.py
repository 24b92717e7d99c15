"""Where picks and the fit meet: the ridges guide the fit, and then the two must agree on mode 0."""

from collections.abc import Sequence
from statistics import median_low
from typing import TYPE_CHECKING

import numpy as np

from ..core.findings import doubt, note
from ..methods.picking.doubt import SURE
from ..methods.picking.reading import Reading
from ..methods.picking.ridges import NOISE_EVIDENCE, RIGHT, Ridge
from ..modeling import modal_velocity
from ..records import Curve

if TYPE_CHECKING:
    from ..inversion import RecordFit

_MOST_NUMBERINGS = 3
_LEAST_PICKS = 4
_POOR = 0.35  # of the energy, unexplained
_MOSTLY = 2 * _POOR
_SCATTERED = 0.05  # unexplained where the waves are clearest
_EXACT = 0.015  # likewise: a model with the wrong mode numbers leaves more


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


def _difference(fit: "RecordFit", readings: Sequence[Reading]) -> float:
    """The median distance of likely picks from the profile's mode 0, in ln velocity, or 0 if there are no such picks.

    It is infinite where the profile has no mode 0.
    """
    distances: list[float] = []
    for reading, shot in zip(readings, fit.shots, strict=True):
        if reading.probability > 1 / 2:
            picks = reading.fundamental
            mode = modal_velocity(
                fit.profile.model, picks.frequency, wave=shot.wave, reference_frequency=fit.reference_frequency
            )
            distances += np.where(np.isnan(mode), np.inf, np.abs(np.log(picks.velocity / mode))).tolist()
    return median_low(distances or [0.0])


def _judge_alone(fit: "RecordFit") -> None:
    """With no picks to confirm it, a profile must explain the waveforms well, and over a wide band."""
    unexplained = np.median([shot.unexplained for shot in fit.shots])
    if unexplained > _POOR or fit.scatter > _SCATTERED:
        doubt(
            "poor-fit",
            "The profile",
            f"Flat layers leave {100 * unexplained:.0f} % of the records unexplained, and {100 * fit.scatter:.0f} % "
            "where the waves are clearest. No picks confirm the profile. Check the geometry, and compare the traces "
            "in the report.",
        )
    low, high = fit.band
    if high < 2 * low:
        doubt(
            "narrow-band",
            "The profile",
            f"Only {low:.3g} to {high:.3g} Hz is explained, which is too narrow a band to tell depths apart.",
        )


def _say_disagreement(fit: "RecordFit", difference: float) -> None:
    if np.isfinite(difference):
        found = f"The automatic picks are {100 * difference:.0f} % from the profile's mode 0."
    else:
        found = "The automatic picks lie where the profile has no mode 0."
    if fit.scatter < _EXACT:
        note(
            "picks-doubted",
            f"{found} The profile explains the waveforms almost exactly, so the picks that groundroll measure makes "
            "from these records are probably on another mode.",
        )
    else:
        doubt(
            "routes-disagree",
            "The profile",
            f"{found} One of them is wrong, so doubt the picks of groundroll measure too. Compare the images in the "
            "report.",
        )


def judge_agreement(fit: "RecordFit", readings: Sequence[Reading]) -> None:
    """Real waveforms are seldom explained well. Picks that lie on the profile's mode 0 show that it is still right."""
    difference = _difference(fit, readings)
    if difference > RIGHT:
        _say_disagreement(fit, difference)
    if difference > RIGHT or not any(reading.probability >= SURE for reading in readings):
        _judge_alone(fit)
    for shot in fit.shots:
        if shot.unexplained > _MOSTLY:
            note(
                "shot-unexplained",
                f"{shot.observed.name or 'The record'}: flat layers leave {100 * shot.unexplained:.0f} % of it "
                "unexplained, so its waveforms counted for little. Check its geometry.",
            )
