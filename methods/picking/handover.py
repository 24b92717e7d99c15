"""Where one unbroken ridge passes between the fundamental and an overtone.

Over a soft layer the fundamental sinks into that layer at high frequency, and the energy at the surface climbs from
mode to mode in steps too small to part them. Under a soft top, mode 1 comes down to touch the fundamental at a knee.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Bools
from .ridges import BROAD, UNLIKELY, Ridge

_MOST_RISE = 0.09  # above its lowest velocity, that the fundamental reaches while it is the strongest mode
_STEP = 0.045  # above its median over the octave before; the fundamental rises more slowly
_FIRST_RISE = 0.07  # over its first octave; the fundamental rises less, even out of the near field
_LEAST_RISE = 0.025  # that shows a soft layer, and not just an uneven ridge
_HAND_OVER = 2.7  # times the frequency of the lowest velocity, by which an overtone has usually taken over
_LASTING = 0.2  # octaves; a shorter rise or dip is a disturbance
_THROUGHOUT = 0.8  # of its length, over which a plate's velocity is seen to rise
_UNSURE = 0.15  # beams by which a ridge may wander
_KNEE = 2.8  # the slope at which two modes nearly touch
_SHOULDER = 1.0  # octaves; mode 1 reaches no further back from a knee


class Climb(NamedTuple):
    fundamental: Ridge
    rises: bool  # whether it does from its start, as a stiff plate's bending does, or a ridge already climbing


def shows_soft_layer(ridge: Ridge) -> bool:
    """Whether its velocity rises again after a low."""
    velocity = ridge.nearby(ridge.velocity, BROAD)
    return bool(np.any(velocity > (1 + _LEAST_RISE) * np.minimum.accumulate(velocity)))


def without_shoulder(ridge: Ridge) -> Ridge:
    """Without a short stretch that leads down to a knee. If that is nearly all of it, it stays, but in doubt."""
    slope = ridge.nearby(ridge.slope)
    knee = int(np.argmax(slope))
    if slope[knee] < _KNEE or ridge.octaves[:knee].sum() > _SHOULDER:
        return ridge
    return ridge.select(np.s_[knee:]) if ridge.octaves[knee:].sum() > _LASTING else ridge.doubted(UNLIKELY)


def _has_stepped(ridge: Ridge) -> Bools:
    """From the first lasting step up, on a ridge that was seen for half an octave before it."""
    velocity, f = ridge.nearby(ridge.velocity), ridge.frequency
    before = np.array([np.median(velocity[(f <= at) & (f >= at / 2)]) for at in f])
    up = (velocity > (1 + _STEP) * before) & (f > np.sqrt(2) * f[0])
    return np.asarray(np.cumsum(ridge.mostly(up)) > 0)


def _is_handed_over(ridge: Ridge, lowest: int) -> Bools:
    """Well beyond a low after which it rises. A half-space rises too, by damping and out of the near field, but from
    its start and less and less."""
    velocity, f = ridge.nearby(ridge.velocity), ridge.frequency / ridge.frequency[lowest]
    beyond, low = f > _HAND_OVER, velocity[lowest]
    rise = np.median(velocity[beyond]) / low - 1 if beyond.any() else 0
    has_fallen = velocity[: lowest + 1].max() > (1 + _LEAST_RISE) * low
    rises_early = np.interp(2, f, velocity) / low - 1 > rise / 2
    return np.asarray(beyond & (rise > _LEAST_RISE and (has_fallen or not rises_early)))


def climb(ridge: Ridge) -> Climb:
    """The ridge up to where it has climbed away from the fundamental, and without the dips that noise makes."""
    velocity, slack = ridge.nearby(ridge.velocity), _UNSURE * ridge.beam / ridge.k
    low, high = velocity * (1 - slack / 2), velocity * (1 + slack / 2)
    risen = np.tril(low[:, None] > (1 + _MOST_RISE) * high)  # each wave over each one of lower frequency
    left = np.cumsum((risen @ ridge.octaves > _LASTING) & ridge.mostly(risen.sum(axis=1) > 0)) > 0
    left |= _has_stepped(ridge)
    dips = ridge.octaves[~left] @ risen[~left] > _LASTING / 2
    lowest = int(np.argmin(np.where(dips | left, np.inf, ridge.nearby(ridge.velocity, BROAD))))
    left |= _is_handed_over(ridge, lowest)
    keeps_rising = ridge.octaves[:lowest].sum() < _LASTING and np.mean(ridge.slope[lowest:] < 1) > _THROUGHOUT
    if left.any() and ridge.octaves[~left].sum() < 1 and keeps_rising:
        return Climb(ridge, True)
    first = ridge.nearby(ridge.velocity, BROAD)[~dips & (ridge.frequency < 2 * ridge.frequency[0])]
    return Climb(ridge.select(~left & ~dips), bool(first.size and first.max() > (1 + _FIRST_RISE) * first[0]))
