"""Which ridges are the fundamental mode, and how sure that is.

No mode is slower than the fundamental. So every ridge casts a shadow on the faster ones, and the fundamental is the
best chain of what stays in the light.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from .handover import shows_soft_layer
from .ridges import BROAD, NOISE_EVIDENCE, SLOPES, UNLIKELY, Ridge, is_credible, stretches

_FULL_SHADOW = 0.45  # octaves of a slower ridge that leave a faster, level one a chance of 1/e
_APART = 0.6  # beams by which a wave must be slower to be another wave
_LONGEST_GAP = 1.6  # ratio of frequencies
_STEP = 0.25  # beams by which the ends of one ridge miss each other, as a standard deviation
_STEP_DOWN = 0.06  # of the velocity; uneven ground breaks a ridge so, and no mode lies below the fundamental
_SEEDS = 4  # the best pieces, from each of which a chain is grown
RIVAL = 0.5  # of the best chain's worth; a chain with more could as well be the fundamental
_FAINTEST = (
    0.15  # of the energy; a fainter piece that lines up is as likely a side lobe, or a mode that has crossed over
)
_DIVED = 0.4  # of the energy; over a soft layer, a piece with less lies beyond where the fundamental has dived
_END = 0.08  # in ln f: the stretch that shows where a ridge is heading
_FLATTEST = 0.9  # slope with which it is continued; a mode seldom gets faster for long
_BEND = 0.25  # by how much of itself a ridge's slope changes in a gap


def _light(ridge: Ridge, others: Ridge) -> Floats:
    """The chance that no other wave shows the fundamental to be slower. Overtones start steeply, so a steep
    ridge is more easily doubted."""
    ratio = ridge.frequency[:, None] / others.frequency
    least = others.course * ratio ** np.where(ratio > 1, 1, SLOPES[1])
    slower = least > (ridge.course + _APART * ridge.beam)[:, None]
    shadow = slower @ (others.octaves * others.confidence**2) * np.clip(ridge.nearby(ridge.slope, BROAD), 1, 2) ** 2
    return np.asarray(np.exp(-((shadow / _FULL_SHADOW) ** 2)))


def _candidates(ridges: Sequence[Ridge]) -> list[Ridge]:
    found = []
    for ridge in ridges:
        light = _light(ridge, Ridge.joined([other for other in ridges if other is not ridge]))
        found += [part for part in stretches(ridge.doubted(light).select(light > UNLIKELY)) if is_credible(part)]
    return found


def worth(ridge: Ridge) -> float:
    """How much of the record it explains, if it is what it is taken for."""
    return float(np.sum(ridge.support * ridge.confidence))


def _end(ridge: Ridge, frequency: float) -> tuple[float, float]:
    """ln k at a frequency just past a ridge's end, and the slope there. Its very last waves are its least sure."""
    apart = np.log(ridge.frequency / frequency)
    weight = np.exp(-(np.abs(apart) - np.abs(apart).min()) / _END) * ridge.share
    slope = np.clip(np.average(ridge.slope, weights=weight), _FLATTEST, SLOPES[1])
    return float(np.average(np.log(ridge.k) - slope * apart, weights=weight)), float(slope)


def _match(low: Ridge, high: Ridge, gap: float) -> float:
    """The chance that one mode runs through two ridges, from how well they line up across their gap."""
    if low.share.mean() < _FAINTEST or high.share.mean() < (_DIVED if shows_soft_layer(low) else _FAINTEST):
        return 0.0
    middle = np.sqrt(high.frequency[0] * low.frequency[-1])
    (before, slope_before), (after, slope_after) = _end(low, middle), _end(high, middle)
    miss = after - before
    slack = np.hypot(_STEP * high.beam[0] / high.course[0], _BEND * (slope_before + slope_after) / 2 * gap)
    slack = np.hypot(slack, _STEP_DOWN * (miss > 0))
    return float(np.exp(-((miss / slack) ** 4) / 16))


def _continuation(ridge: Ridge, pieces: Sequence[Ridge], upwards: bool) -> Ridge | None:
    """The best piece beyond one end, no surer than that end and than how well the two line up."""
    options = []
    for piece in pieces:
        beyond = piece.select(
            piece.frequency > ridge.frequency[-1] if upwards else piece.frequency < ridge.frequency[0]
        )
        if is_credible(beyond):
            low, high = (ridge, beyond) if upwards else (beyond, ridge)
            gap = np.log(high.frequency[0] / low.frequency[-1])
            if gap < min(np.log(_LONGEST_GAP), beyond.octaves.sum()) and (match := _match(low, high, gap)) > 1 / 2:
                options.append((match * worth(beyond) * np.exp(-gap / _END), beyond.doubted(match)))
    return max(options, key=lambda option: option[0])[1] if options else None


def _chain(seed: Ridge, pieces: Sequence[Ridge]) -> Ridge:
    """A ridge, continued across gaps at both ends. A step from one piece to the next counts as scatter."""
    while beyond := _continuation(seed, pieces, upwards=False):
        seed = Ridge.joined([beyond, seed])
    while beyond := _continuation(seed, pieces, upwards=True):
        seed = Ridge.joined([seed, beyond])
    return replace(seed, scatter=np.maximum(seed.scatter, Ridge.through(seed).scatter))


def labellings(ridges: Sequence[Ridge]) -> list[Ridge]:
    """The chains that could be the fundamental, the best first. Of those worth about as much, that is the slowest."""
    pieces = _candidates(ridges)
    chains = [_chain(seed, pieces) for seed in sorted(pieces, key=worth)[-_SEEDS:]]
    chains = sorted((chain for chain in chains if chain.evidence.sum() > NOISE_EVIDENCE), key=worth, reverse=True)
    rivals = [chain for chain in chains[1:] if worth(chain.without(chains[0])) > RIVAL * worth(chains[0])]
    best = min(chains[:1] + rivals, key=lambda chain: float(np.median(chain.velocity)), default=None)
    return sorted(chains, key=lambda chain: chain is not best)
