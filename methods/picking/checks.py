"""The checks that the picks of mode 0 must pass, or be called doubtful."""

import numpy as np

from ...records import Curve
from ..measurement import Check
from .fundamental import RIVAL, worth
from .impostors import BACKWARD, SOUND, is_steady, starts_faster
from .reading import Reading
from .ridges import Ridge
from .uncertainty import drift_of

_LEAST_OCTAVES = 0.9  # over less, a scrap of any mode or of noise looks like a fundamental
_LEAST_SHARE = 0.45  # of the energy; what is far from the strongest wave is pulled about by the others
_LEAST_CONFIDENCE = 0.8  # a fifth of the picks may be wrong before the curve is
_MOST_STD = 0.045  # at which a fifth of the picks are over 6 % off
_TWIN_APART, _TWIN_SHARE = 0.2, 0.4  # of mode 0's velocity and energy: near and strong enough to be its other half
_MOST_SPLIT = 0.3  # of the band; overtones that pass close by take less
_FLAT = 0.03  # the interquartile range of the velocity of a wave that does not disperse
_MOST_CHANGED = 0.1  # of the ridge, that limits may move to another wave
_SLOWER = 0.06  # a ridge so much slower is another wave


def _band(reading: Reading) -> Check:
    octaves = reading.fundamental.octaves[~reading.at_one_end].sum()
    finding = f"mode 0 can be followed along the line over {octaves:.2f} octaves, where {_LEAST_OCTAVES:g} is the least"
    return Check("band", bool(octaves >= _LEAST_OCTAVES), finding)


def _strength(ridge: Ridge) -> Check:
    share = ridge.share.mean()
    finding = f"mode 0 holds {100 * share:.1f} % of the energy in its band, where {100 * _LEAST_SHARE:g} % is the least"
    return Check("strength", bool(share >= _LEAST_SHARE), finding)


def _numbering(reading: Reading) -> Check:
    ridge = reading.fundamental
    rival = max(reading.rivals, key=worth, default=None)
    if rival and worth(rival) > RIVAL * worth(ridge):
        return Check("numbering", False, f"the ridge {rival.extent()} could as well be mode 0")
    confidence = ridge.confidence.mean()
    finding = f"the confidence that this is mode 0 is {confidence:.2f}, where {_LEAST_CONFIDENCE:g} is the least"
    return Check("numbering", bool(confidence >= _LEAST_CONFIDENCE), finding)


def _precision(ridge: Ridge, curve: Curve) -> Check:
    """Of the picks of mode 0, or of the others if it was not asked for."""
    picks = curve.select(curve.mode == 0) or curve
    std = np.median(picks.std / picks.velocity)
    finding = (
        f"the picks' median std is {100 * std:.1f} %, where {100 * _MOST_STD:g} % is the most, "
        f"and the velocity changes by {100 * drift_of(ridge):.0f} % along the line"
    )
    return Check("precision", bool(std <= _MOST_STD), finding)


def _one_ridge(reading: Reading) -> Check:
    """Ground that changes along the line splits a ridge, and neither part is the velocity of its middle."""
    ridge, waves = reading.fundamental, reading.waves
    apart = np.abs(waves.k / ridge.k[:, None] - 1)
    beside = (waves.frequency == ridge.frequency[:, None]) & (apart > 0) & (apart < _TWIN_APART)
    split = np.average(beside @ waves.share > _TWIN_SHARE * ridge.share, weights=ridge.frequency)
    finding = (
        f"a second wave lies close beside mode 0 over {100 * split:.0f} % of its band, as on uneven ground, "
        f"where {100 * _MOST_SPLIT:g} % is the most"
    )
    return Check("one ridge", bool(split <= _MOST_SPLIT), finding)


def _soft_over_stiff(reading: Reading) -> Check:
    if reading.rises:
        finding = "the velocity rises with frequency, and stiff over soft ground cannot be inverted by modes"
        return Check("soft over stiff", False, finding)
    return Check("soft over stiff", True, "the velocity does not rise with frequency from the start")


def _not_sound(ridge: Ridge) -> Check:
    low, high = np.quantile(ridge.smooth_velocity, [0.25, 0.75])
    if SOUND[0] < low and high < min(SOUND[1], (1 + _FLAT) * low) and not starts_faster(ridge, low):
        return Check("not sound", False, f"the ridge stays near {low:.0f} m/s, as sound in air does")
    return Check("not sound", True, "the ridge does not keep to the speed of sound in air")


def _from_the_shot(reading: Reading) -> Check:
    backward = sum(ridge.support @ (ridge.share > 1 / 2) for why, ridge in reading.impostors if why == BACKWARD)
    if backward > reading.fundamental.support.sum():
        return Check("from the shot", False, "the main wave travels towards the source, so check where the shot was")
    if is_steady(reading.fundamental, reading.record):
        return Check("from the shot", False, "the wave lasts all through the record, as noise from any side may")
    return Check("from the shot", True, "the wave comes and goes")


def _limits(ridge: Ridge, unlimited: Ridge) -> Check:
    """Where both are seen, the ridge must be the unlimited record's mode 0; elsewhere, it must lie beside it."""
    if len(unlimited):
        there = np.interp(ridge.frequency, unlimited.frequency, unlimited.smooth_velocity, np.nan, np.nan)
        apart = np.abs(ridge.smooth_velocity / there - 1)[np.isfinite(there)]
        if not apart.size or np.mean(apart > _SLOWER) > _MOST_CHANGED:
            finding = f"the limits given may have shut out the fundamental, which without them is {unlimited.extent()}"
            return Check("limits", False, finding)
    return Check("limits", True, "no limit given has shut out a better mode 0")


def checks(reading: Reading, unlimited: Reading, curve: Curve) -> list[Check]:
    """`unlimited` is the reading without the user's limits of frequency, velocity and time."""
    ridge = reading.fundamental
    return [
        _band(reading),
        _strength(ridge),
        _numbering(reading),
        _precision(ridge, curve),
        _one_ridge(reading),
        _soft_over_stiff(reading),
        _not_sound(ridge),
        _from_the_shot(reading),
        _limits(ridge, unlimited.fundamental),
    ]
