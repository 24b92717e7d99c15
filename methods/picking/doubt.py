"""The probability that a curve is right, and what speaks against it.

Right means that it spans at least half an octave, and that four fifths of its picks are within 6 % of mode 0.
"""

from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from .fundamental import accuracy
from .network import Quantities, fitted
from .odds import logistic
from .quantities import alike
from .ridges import BROAD, Ridge
from .spurious import BACKWARD, ON_THE_LINE, SOUND, Sifted

_FLOOR = 0.01  # of the picks; a smaller expected share of wrong ones makes a curve no safer
SURE = 0.85  # below this probability a curve is doubtful, and a higher mode gets no number


def _split(ridge: Ridge, sifted: Sifted) -> Floats:
    """How far along the line from each wave the energy of about its velocity lies. Uneven ground splits a ridge so."""
    energy = alike(ridge, sifted.waves)
    apart = np.abs(sifted.waves.offset - ridge.offset[:, None]) / np.ptp(sifted.record.spread.offset)
    return np.asarray(np.average(apart, axis=1, weights=energy))


def curve_quantities(ridge: Ridge, sifted: Sifted) -> Quantities:
    """Picks lie at even steps of frequency, so means are weighted by frequency."""
    f = ridge.frequency
    velocity = ridge.nearby(ridge.velocity, BROAD)
    speed = np.clip(np.median(velocity), *SOUND)
    backward = sum(each.support @ each.share for reason, each in sifted.spurious if reason == BACKWARD)
    values = {
        "mode number": np.log(_FLOOR + np.average(1 - ridge.confidence, weights=f)),
        "precision": np.log(_FLOOR + np.average(1 - accuracy(ridge), weights=f)),
        "band": max(1 - ridge.octaves.sum(), 0) ** 2,
        "rise": np.log(velocity / np.minimum.accumulate(velocity)).max(),
        "split": np.average(_split(ridge, sifted), weights=f),
        "sound": np.mean(np.abs(velocity / speed - 1) < ON_THE_LINE) ** 4,
        "steady": (1 - np.average(sifted.record.transience(ridge), weights=f)) ** 2,
        "direction": (backward / (backward + ridge.support @ ridge.share)) ** 2,
    }
    return {name: np.array([value]) for name, value in values.items()}


def probability_of(ridge: Ridge, sifted: Sifted) -> float:
    """A wrong mode number is shared by a whole ridge. So however precise it is, a curve is no surer than its waves."""
    modelled = float(logistic(fitted("curve")(curve_quantities(ridge, sifted)))[0, 0])
    return min(modelled, float(np.average(ridge.confidence, weights=ridge.frequency)))


def _in_words(name: str, ridge: Ridge, rivals: Sequence[Ridge]) -> str:
    match name:
        case "mode number":
            rival = f"The next likeliest ridge is {rivals[0].extent()}. " if rivals else ""
            return (
                f"The ridge {ridge.extent()} may be, in part, a higher mode or a mixture of modes. {rival}"
                "Add shots from other positions, or use a longer spread"
            )
        case "precision":
            return (
                f"The picks may be {100 * ridge.error.mean():.0f} % off, as on uneven ground or near the source. "
                "Compare a shot from the other end"
            )
        case "band":
            return f"It spans only {ridge.octaves.sum():.1f} octaves. Try another source or a longer spread"
        case "rise":
            return (
                "Its velocity rises with frequency, as on stiff over soft ground, where modes mix. Try groundroll fit"
            )
        case "split":
            return (
                "A second wave lies close beside it, as on uneven ground. Measure parts of the spread with --channels"
            )
        case "sound":
            return "It stays at the speed of sound in air. Muffle the impact, or lower --fmax"
        case "steady":
            return "The wave lasts all through the record. If the record is of noise, use --interferometry"
        case _:
            return "The main wave travels towards the source. Check where the shot was"


def against(ridge: Ridge, rivals: Sequence[Ridge], sifted: Sifted) -> list[str]:
    """The two causes that lower the log odds most, against a usual curve's."""
    model = fitted("curve")
    standardised = model.standardised(curve_quantities(ridge, sifted))[0]
    harm = dict(zip(model.inputs, -standardised * model.layers[0][:-1, 0], strict=True))
    names = sorted(harm, key=lambda name: -harm[name])
    return [_in_words(name, ridge, rivals) for name in names[:2] if harm[name] > 0]
