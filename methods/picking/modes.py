"""Which ridge is the fundamental, and how far, from the ridges alone. A doubtful ridge gets no number."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.ndimage import median_filter

from ...core.arrays import Floats
from ...records import NO_MODE
from ..spread import Spread
from .overtones import number_overtones
from .ridges import Ridge

_LONGEST_GAP = 1.45  # ratio of frequencies
_MOST_STEP = 1.03  # of mode 0 within 12 % of frequency
_MOST_RISE = 1.06  # of mode 0 above its lowest velocity at lower frequencies


def _is_slower(ridge: Ridge, other: Ridge, beam: float) -> bool:
    """Whether `ridge` shows that `other` is not the fundamental."""
    shared = (ridge.frequency >= other.frequency[0]) & (ridge.frequency <= other.frequency[-1])
    overlap = np.ptp(np.log(ridge.frequency[shared])) / np.ptp(np.log(other.frequency)) if shared.sum() >= 3 else 0.0
    first = ridge.frequency[0]
    if overlap > (0.4 if first > other.frequency[0] else 0.1):
        return bool(np.median(ridge.k[shared] - np.interp(ridge.frequency[shared], other.frequency, other.k)) > 0)
    if other.frequency[0] < first < 1.05 * other.frequency[-1] and ridge.weight(beam) > 0.3 * other.weight(beam):
        # A strong ridge that begins well below another's end is a lower mode.
        return bool(np.median(ridge.k[:3] - [other.course(f, 0.1 * f, beam)[0] for f in ridge.frequency[:3]]) > beam)
    if ridge.frequency[0] < other.frequency[0] and ridge.k[-1] > 2.5 * beam:
        # The fundamental does not leap to a higher velocity.
        leap = np.median(other.velocity[:4]) / np.median((ridge.velocity * (1 + 0.3 * beam / ridge.k))[-4:])
        return bool(leap > 1 and other.velocity.min() < 2 * ridge.velocity.max())
    return False


def _is_air_wave(ridge: Ridge) -> bool:
    low, high = np.quantile(ridge.velocity, [0.1, 0.9])
    return bool(low > 322 and high < 358 and high < 1.03 * low)


def _continuation(chain: Ridge, ridge: Ridge, upwards: bool, beam: float) -> tuple[float, Ridge] | None:
    """The part of `ridge` beyond one end of `chain`, and a cost of joining, if the two line up across the gap."""
    end = chain.frequency[-1 if upwards else 0]
    beyond = ridge.select(ridge.frequency > end if upwards else ridge.frequency < end)
    if len(beyond) < 3:
        return None
    start = beyond.frequency[0 if upwards else -1]
    if max(start / end, end / start) > _LONGEST_GAP:
        return None
    reach = max(abs(start - end), 0.12 * end)
    (k0, slope0), (k1, slope1) = chain.course(end, reach, beam), beyond.course(start, reach, beam)
    trust = min(np.ptp(beyond.frequency) / reach, 1.0) / 2  # a short piece does not know its own slope
    rise = (start - end) * ((1 - trust) * slope0 + trust * slope1)
    miss = (k1 - k0 - rise) * (1 if upwards else -1)  # positive where the higher frequencies are slower than expected
    # Uneven ground can break a ridge. A small step down is safe to take, as no mode lies below the fundamental.
    step = min(1.3 * beam, 0.15 * k0) if slope0 < 1.5 * k0 / end and np.ptp(beyond.frequency) > 0.12 * start else 0.0
    slack = 0.33 * beam + 0.1 * abs(rise)
    cost = abs(miss) / slack + 8 * abs(np.log(start / end)) - np.log(beyond.weight(beam) + 1e-9) / 2
    return (float(cost), beyond) if -slack < miss < max(slack, step) else None


def _chain(seed: Ridge, ridges: list[Ridge], beam: float) -> Ridge:
    """Extend `seed` across gaps in both directions, taking the pieces out of `ridges`."""
    ridges.remove(seed)
    for upwards in (True, False):
        while pieces := [(*found, r) for r in ridges if (found := _continuation(seed, r, upwards, beam))]:
            _, piece, whole = min(pieces, key=lambda option: option[0])
            ridges.remove(whole)
            seed = Ridge.of(seed.waves() + piece.waves())
    return seed


def _is_substantial(ridge: Ridge, beside: Ridge, beam: float) -> bool:
    wide = ridge.frequency[-1] > 1.2 * ridge.frequency[0] and np.ptp(ridge.k) > 0.6 * beam
    return bool(wide and ridge.weight(beam) > 0.07 * beside.weight(beam))


def _fundamental(chains: Sequence[Ridge], beam: float) -> Ridge:
    best = max(chains, key=lambda chain: chain.weight(beam))
    rivals = [c for c in chains if c is best or (_is_substantial(c, best, beam) and not _is_air_wave(c))]
    slowest = [c for c in rivals if not any(_is_slower(other, c, beam) for other in rivals if other is not c)]
    return max(slowest or rivals, key=lambda chain: chain.weight(beam))


def _travelling_part(ridge: Ridge, spread: Spread, decay: Floats) -> Ridge:
    """Without the low end where the ridge is the near field's.

    Towards a soft layer's resonance the mode speeds up and fades, and a slower wave that dies out near the source
    takes over its ridge. It shows as a falling share of the energy, a steeper decay along the line, or a sharp drop
    in velocity.
    """
    f, share = ridge.frequency, median_filter(ridge.share, 3, mode="nearest")
    for i in np.flatnonzero(ridge.k < 3 * spread.near_field)[::-1]:
        above = (f > 1.15 * f[i]) & (f < 2 * f[i])
        if above.sum() >= 3:
            fading = share[: i + 1] < 0.7 * np.median(share[above])
            dying = decay[: i + 1] < np.median(decay[above]) - 0.6
            slow = ridge.velocity[: i + 1] < 0.88 * ridge.velocity[above][:5].min()
            if (bad := fading | dying | slow)[-1] and bad.mean() > 0.7:
                return ridge.select(np.s_[i + 1 :])
    return ridge


def _start_of_climb(ridge: Ridge, velocity: Floats, beam: float) -> int:
    """Where a ridge begins a slow climb that it never comes down from, well clear of the near field; or its length."""
    far = np.flatnonzero((ridge.k > 4 * beam) & (ridge.share > 0.4))
    if far.size < 8:
        return len(ridge)
    lowest = far[np.argmin(velocity[far])]
    later = velocity[far[far > lowest]]
    if later.size < 6 or np.median(later[-later.size // 4 :]) < max(_MOST_RISE * velocity[lowest], 0.98 * later.max()):
        return len(ridge)
    return max(int(lowest + np.argmax(velocity[lowest:] > _MOST_STEP * velocity[lowest])), 3)


def _sure_part(ridge: Ridge, beam: float) -> np.ndarray:
    """Over a soft layer the energy climbs from mode to mode in steps too small to see, so a rising ridge is left."""
    near = np.abs(ridge.frequency[:, None] / ridge.frequency - 1) < 0.05
    velocity = median_filter(ridge.velocity, 5, mode="nearest")
    rough = np.sqrt(near @ (np.gradient(ridge.velocity) / velocity) ** 2 / near.sum(axis=1))
    doubt = 0.12 * beam / ridge.k + np.maximum(ridge.std / ridge.k - 0.01, 0) + np.where(ridge.k < 5 * beam, rough, 0)
    low, high = velocity * (1 - doubt), velocity * (1 + 2 * doubt)
    before = np.searchsorted(ridge.frequency, ridge.frequency / 1.12)
    stepped = (velocity * (1 - doubt / 2) > _MOST_STEP * velocity[before]) & (ridge.k > 4 * beam)
    wide = np.abs(ridge.frequency[:, None] / ridge.frequency - 1) < 0.15
    level = np.array([np.median(high[window]) for window in wide])
    clear = (ridge.share > 0.4) & (ridge.k > 2.2 * beam)
    risen = stepped | (low > _MOST_RISE * np.minimum.accumulate(np.where(clear, level, np.inf)))
    # A rise that the ridge comes back from was a disturbance, not a change of mode.
    returned = np.minimum.accumulate(velocity[::-1])[::-1] < velocity[before]
    lasting = np.flatnonzero(risen[:-2] & risen[1:-1] & risen[2:] & ~returned[:-2])
    ends = [(before[i] + i) // 2 for i in lasting]
    end = next((i for i in ends if i > 2 and _is_substantial(ridge.select(np.s_[:i]), ridge, beam)), len(ridge))
    return np.asarray(np.arange(len(ridge)) < min(end, _start_of_climb(ridge, velocity, beam)))


def number_modes(ridges: Sequence[Ridge], spread: Spread, decay: Callable[[Floats], Floats]) -> list[tuple[int, Ridge]]:
    """The ridges joined across their gaps, each with its mode or `NO_MODE`. The fundamental comes first.

    `decay` gives, at any frequency, the power of distance with which the record's amplitude falls.
    """
    beam = spread.beam
    pool = [r.select((r.k >= spread.near_field) & (r.k <= spread.aliased)) for r in ridges]
    pool, chains = [ridge for ridge in pool if len(ridge) >= 3], []
    while pool:
        chains.append(_chain(max(pool, key=lambda ridge: ridge.weight(beam)), pool, beam))
    if not chains:
        return []
    whole = _fundamental(chains, beam)
    chains.remove(whole)
    whole = _travelling_part(whole, spread, decay(whole.frequency))
    if len(whole) < 3:
        return []
    sure = _sure_part(whole, beam)
    fundamental = whole.select(sure)
    numbered = [(0, fundamental), (NO_MODE, whole.select(~sure))]
    # Where the fundamental is aliased, it returns as a false fast ridge.
    alias_frequency = whole.frequency[-1] * spread.aliased / whole.k[-1]
    chains = [part for c in chains if len(part := c.select(c.frequency <= alias_frequency)) >= 3]
    numbered += number_overtones(chains, fundamental, beam)
    return [(mode, ridge) for mode, ridge in numbered if len(ridge)]
