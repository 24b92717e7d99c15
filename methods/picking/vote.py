"""The shots of one line vote on which waves are mode 0.

A shot that shows only a higher mode cannot know it, but another one may show the fundamental below that same ridge.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...records import Gather
from .odds import log_odds_of, logistic
from .reading import Reading
from .ridges import RIGHT, Ridge, step_of


def _share_ground(one: Gather, other: Gather) -> bool:
    """Whether they are two sides of one shot, or at least half of the shorter spread lies along the longer."""
    if (one.source_x, one.source_y) == (other.source_x, other.source_y):
        return True
    places = [gather.x + 1j * (0 if gather.y is None else gather.y) for gather in (one, other)]
    short, long = sorted(places, key=lambda place: np.abs(place - place.mean()).max())
    spacing = 2 * np.abs(long - long.mean()).max() / (long.size - 1)
    beside = np.abs(short[:, None] - long).min(axis=1) <= spacing
    return bool(beside.mean() >= 1 / 2)


def _opinion(waves: Ridge, other: Ridge) -> Floats:
    """The log odds that another shot gives to each wave; NaN where it does not show that wave."""
    near = np.abs(np.log(waves.frequency)[:, None] - np.log(other.frequency)) <= step_of(other)
    wave, there = np.nonzero(near)
    same = np.abs(other.smooth_velocity[there] / waves.smooth_velocity[wave] - 1) < RIGHT
    opinion = np.full(len(waves), np.nan)
    np.fmax.at(opinion, wave[same], log_odds_of(other.confidence[there[same]]))
    return opinion


def _with_opinions(reading: Reading, others: Sequence[Ridge]) -> Reading:
    """Shots on one ground tend to make the same mistake. So the others together count as much as the shot itself."""
    waves = Ridge.joined(reading.candidates)
    opinions = np.array([_opinion(waves, other) for other in others])
    votes = np.isfinite(opinions).sum(axis=0)
    shift = np.nansum(opinions - log_odds_of(waves.confidence), axis=0) / np.maximum(2 * votes, 1)
    shifts = np.split(shift, np.cumsum([len(ridge) for ridge in reading.candidates])[:-1])
    candidates = [
        replace(ridge, confidence=logistic(log_odds_of(ridge.confidence) + ridge.nearby(own)))
        for ridge, own in zip(reading.candidates, shifts, strict=True)
    ]
    return replace(reading, candidates=candidates)


def voted(readings: Sequence[Reading]) -> list[Reading]:
    """Each reading, with the opinions of those that cross the same ground."""
    voters = [(reading, Ridge.joined(reading.candidates)) for reading in readings if reading.candidates]
    found = []
    for reading in readings:
        gather = reading.record.gather
        others = [
            waves for voter, waves in voters if voter is not reading and _share_ground(gather, voter.record.gather)
        ]
        found.append(_with_opinions(reading, others) if others and reading.candidates else reading)
    return found
