"""Numbering the ridges above the fundamental. A doubtful ridge gets no number."""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from ...core.arrays import Floats
from ...records import NO_MODE
from .ridges import Ridge

_HIGHEST_MODE = 3  # that the rule has been checked for


def _overtone_number(ridge: Ridge, fundamental: Ridge) -> Floats:
    """A rough mode number for each point, which does not depend on the lower modes being visible.

    Each overtone fits about one more half cycle of shear wave above its turning depth. The shear velocities come from
    the fundamental, read as the time average down to just under half a wavelength. The constants that turn half cycles
    into a mode number were fitted on the exact records of random layered grounds.
    """
    order = np.argsort(fundamental.k)[::-1]
    depth, average = 0.45 * 2 * np.pi / fundamental.k[order], 1.08 * fundamental.velocity[order]
    z = np.append(0.0, np.geomspace(depth[0], max(depth[-1], 1.01 * depth[0]), 12))
    slowness = np.maximum(np.diff(z / np.interp(z, depth, average)) / np.diff(z), 0)
    half_cycles = (
        2 * ridge.frequency * (np.sqrt(np.maximum(slowness**2 - ridge.velocity[:, None] ** -2, 0)) @ np.diff(z))
    )
    ratio = ridge.velocity / np.interp(ridge.frequency, fundamental.frequency, fundamental.velocity)
    number = (half_cycles + 0.65 * np.maximum(1.75 - ratio, 0) - 0.28) / 0.68
    known = (ratio > 1.08) & (ratio < 2.2) & (ridge.frequency < 1.6 * fundamental.frequency[-1])
    return np.where(known & (ridge.frequency > fundamental.frequency[0]), number, -1.0)


def _lies_below(ridge: Ridge, other: Ridge, beam: float) -> bool:
    """Whether a long and clear ridge is slower than `other` where they meet, which then is not the first overtone."""
    _, mine, theirs = np.intersect1d(ridge.frequency, other.frequency, return_indices=True)
    clear = ridge.frequency[-1] > 1.2 * ridge.frequency[0] and np.median(ridge.share) > 0.06
    return bool(clear and mine.size >= 3 and np.median(ridge.k[mine] - other.k[theirs]) > beam)


def _overtones(chains: Sequence[Ridge], fundamental: Ridge, beam: float) -> list[tuple[int, Ridge]]:
    """Split each ridge where its number changes, and number the stretches that are long, strong and clear enough."""
    numbered: list[tuple[int, Ridge]] = []
    overtones = [chain for chain in chains if np.median(_overtone_number(chain, fundamental)) > 0.4]
    for chain in sorted(chains, key=lambda ridge: -ridge.weight(beam)):
        number = median_filter(_overtone_number(chain, fundamental), 5, mode="nearest")
        mode = np.round(number).astype(int)
        mode[(mode < 1) | (mode > _HIGHEST_MODE) | (np.abs(number - mode) > 0.4) | (chain.share < 0.025)] = NO_MODE
        if any(_lies_below(other, chain, beam) for other in overtones if other is not chain):
            mode[mode == 1] = NO_MODE
        for n, taken in numbered:  # a mode has one velocity, and the stronger ridge has it
            if n != NO_MODE:
                mode[
                    (mode == n) & (chain.frequency >= taken.frequency[0]) & (chain.frequency <= taken.frequency[-1])
                ] = NO_MODE
        for n in set(mode.tolist()) - {NO_MODE}:
            part = chain.select(mode == n)
            if (
                len(part) > 3
                and part.frequency[-1] > 1.12 * part.frequency[0]
                and abs(np.median(number[mode == n]) - n) < 0.3
            ):
                numbered.append((n, part))
            else:
                mode[mode == n] = NO_MODE
        if (mode == NO_MODE).sum() >= 3 and np.median(chain.share) > 0.025:
            numbered.append((NO_MODE, chain.select(mode == NO_MODE)))
    return numbered


def _until_a_leap(numbered: Sequence[tuple[int, Ridge]], beam: float) -> list[tuple[int, Ridge]]:
    """An overtone does not leap to a higher velocity. Where its picks do, the energy has passed to the next mode."""
    kept = [(mode, ridge) for mode, ridge in numbered if mode == NO_MODE]
    for mode in sorted({mode for mode, _ in numbered} - {NO_MODE}):
        whole = Ridge.of(wave for n, ridge in numbered if n == mode for wave in ridge.waves())
        velocity = median_filter(whole.velocity, 3, mode="nearest")
        risen = velocity > np.minimum.accumulate(velocity * (1.02 + (0.1 * beam + whole.std) / whole.k))
        after = np.cumsum(risen & np.append(risen[1:], False)) > 0
        kept += [(mode, whole.select(~after)), (NO_MODE, whole.select(after))]
    return kept


def _by_counting(ridge: Ridge, numbered: Sequence[tuple[int, Ridge]], fundamental: Ridge) -> int:
    """A ridge that the rule puts a fraction of a mode above a numbered overtone is the next one."""
    own = _overtone_number(ridge, fundamental)
    if len(ridge) < 6 or ridge.frequency[-1] < 1.2 * ridge.frequency[0] or own.min() < 0:
        return NO_MODE
    taken = {n for n, other in numbered if np.intersect1d(ridge.frequency, other.frequency).size}
    for n, below in numbered:
        _, mine, theirs = np.intersect1d(ridge.frequency, below.frequency, return_indices=True)
        if 0 < n < _HIGHEST_MODE and n + 1 not in taken and mine.size > 0.4 * len(ridge):
            above = own[mine] - _overtone_number(below, fundamental)[theirs]
            if above.min() > 0.2 and above.max() < 1.1 and own.max() < n + 1.3:
                return n + 1
    return NO_MODE


def number_overtones(chains: Sequence[Ridge], fundamental: Ridge, beam: float) -> list[tuple[int, Ridge]]:
    numbered = _overtones(chains, fundamental, beam)
    for i, (mode, ridge) in enumerate(numbered):
        if mode == NO_MODE:
            numbered[i] = (_by_counting(ridge, numbered, fundamental), ridge)
    return _until_a_leap([(n, r) for n, r in numbered if n != NO_MODE or np.median(r.share) > 0.06], beam)
