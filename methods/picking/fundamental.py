"""Which waves are the fundamental mode: each gets a probability, and mode 0 is the best path through them."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from .network import Quantities, fitted
from .odds import logistic
from .ridges import NOISE_EVIDENCE, RIGHT, Ridge, best_paths, is_credible, stretches

_LESS_LIKELY = 0.3  # by how much the probability of a wave of mode 0 may fall short of the likeliest wave's
_LONGEST_GAP = 1.6  # the ratio of frequencies across which mode 0 is continued
_PRECISE = 0.025  # a pick with a smaller standard deviation is seldom 5 % off
_LESS_PRECISE = 4.0  # times the median of its curve, which the standard deviation of a pick may reach
_WORST_STD = 0.1  # a pick that is less sure says nothing


def judged(ridges: Sequence[Ridge], measured: Sequence[Quantities]) -> list[Ridge]:
    """The ridges, with each wave's probability of being mode 0 as its confidence, and with its error."""
    return [
        replace(
            ridge,
            confidence=logistic(ridge.nearby(fitted("mode 0")(quantities)[:, 0])),
            error=np.exp(ridge.nearby(fitted("error")(quantities)[:, 0])),
        )
        for ridge, quantities in zip(ridges, measured, strict=True)
    ]


def most_error(error: Floats) -> float:
    """What a pick of a curve with these errors may have. Those that are much less sure than the rest are biased."""
    return float(np.clip(_LESS_PRECISE * np.median(error), _PRECISE, _WORST_STD))


def accuracy(ridge: Ridge) -> Floats:
    """The probability that each wave is right, if its mode number is."""
    return np.array([math.erf(ratio) for ratio in RIGHT / ridge.error / np.sqrt(2)])


def worth(ridge: Ridge) -> float:
    """The octaves of mode 0 that it is expected to hold."""
    return float(ridge.octaves @ (ridge.confidence * accuracy(ridge)))


def _likeliest_path(waves: Ridge) -> Ridge:
    """Through the waves that are nearly as likely to be right as the likeliest."""
    chance = waves.confidence * accuracy(waves)
    likely = chance >= chance.max() - _LESS_LIKELY
    waves = waves.select(likely)
    reach = np.log(_LONGEST_GAP)
    number = best_paths(np.log(waves.frequency), waves.course, waves.beam / 2, chance[likely], reach, 1, 0.0)
    return waves.select(number == 0)


def chains(ridges: Sequence[Ridge]) -> list[Ridge]:
    """The paths that could be mode 0, the best first. No two share a traced ridge."""
    found = []
    while ridges:
        waves = Ridge.joined(ridges)
        path = _likeliest_path(waves.select(np.argsort(waves.frequency, kind="stable")))
        ridges = [ridge for ridge in ridges if not np.isin(ridge.k, path.k).any()]
        path = path.select(path.error <= most_error(path.error))
        path = Ridge.joined(list(filter(is_credible, stretches(path))))
        if path.evidence.sum() > NOISE_EVIDENCE:
            found.append(path)
    return sorted(found, key=worth, reverse=True)
