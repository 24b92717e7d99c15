"""Finding dead, clipped, reversed and cut-off channels."""

from dataclasses import replace

import numpy as np

from ..records import Gather, MeasurementError
from ..records.arrays import Bools, Floats
from ..records.errors import warn
from .ridges import Ridge
from .spectra import spectra, unit_modulus


def listed(gather: Gather, which: Bools) -> str:
    numbers = gather.channel[which].tolist()
    return f"channel{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"


def _dead(gather: Gather) -> Bools:
    """Constant, or some thirty times weaker than all but one of the nearest channels."""
    level = np.array([trace.std() for trace in gather.data])
    dead = np.asarray(np.ptp(gather.data, axis=1) == 0)
    alive = np.flatnonzero(~dead)
    place = gather.x + 1j * (0 if gather.y is None else gather.y)
    for i in alive if alive.size > 4 else ():
        nearest = alive[np.argsort(np.abs(place[alive] - place[i]), kind="stable")[1:5]]
        dead[i] = level[i] < 0.03 * np.sort(level[nearest])[1]
    return dead


def _is_clipped(trace: Floats) -> bool:
    """The extreme value is met again and again, though the trace leaves it in steps far above its resolution."""
    for extreme in (trace.max(), trace.min()):
        flat = np.abs(trace - extreme) <= 1e-7 * abs(extreme)
        if flat.sum() >= 3 and abs(extreme - np.median(trace)) > 0.2 * np.ptp(trace) and (flat[1:] & flat[:-1]).any():
            steps = np.abs(np.diff(trace))
            leaving = steps[flat[1:] != flat[:-1]]
            if leaving.size and leaving.max() > max(8 * np.diff(np.unique(trace)).min(), 1e-4 * abs(extreme)):
                return True
    return False


def working(gather: Gather, clipping: bool = True) -> Bools:
    """Which channels are neither dead nor clipped. The others are reported."""
    dead = _dead(gather)
    clipped = ~dead & np.array([clipping and _is_clipped(trace) for trace in gather.data])
    for which, fault in ((dead, "dead"), (clipped, "clipped")):
        if which.any():
            warn(f"{gather.name or 'The record'}: {listed(gather, which)} left out as {fault}.")
    return np.asarray(~(dead | clipped))


def with_polarity_mended(gather: Gather, ridge: Ridge) -> Gather:
    """Turn over the channels, or runs of them, that oppose their neighbours all along the clearest part of a ridge."""
    ridge = ridge.select(ridge.share >= np.median(ridge.share))
    if gather.x.size < 8 or np.ptp(np.log(ridge.frequency)) < 0.2:
        return gather
    offset = gather.offset
    flattened = unit_modulus(spectra(gather, ridge.frequency)) * np.exp(1j * ridge.k[:, None] * offset)
    neighbours = np.argsort(np.abs(offset[:, None] - offset), axis=1, kind="stable")[:, 1:7]
    agreement = (flattened * unit_modulus(flattened[:, neighbours].sum(axis=2)).conj()).real.mean(axis=0)
    # Only channels that agree among themselves can judge one that does not.
    reversed_ = (agreement < -0.55) & (np.quantile(agreement[neighbours], 0.4, axis=1) > 0.8)
    reversed_ &= offset * np.median(ridge.k) > 1.5  # beside the source, the phase is not a travelling wave's
    reversed_ &= np.quantile(agreement, 0.3) >= 0.5
    order = np.argsort(offset)
    mended = (flattened * np.where(reversed_, -1, 1))[:, order]
    links = (mended[:, 1:] * mended[:, :-1].conj()).real.mean(axis=0)
    broken = (links < -0.7) & (np.diff(offset[order]) < np.ptp(offset) / 6) & (np.quantile(links, 0.25) > 0.75)
    run = np.append(0, np.cumsum(broken)) % 2 == 1  # as when one cable is plugged in the wrong way round
    reversed_[order] ^= run if run.mean() <= 0.5 else ~run
    if not reversed_.any():
        return gather
    warn(f"{gather.name or 'The record'}: {listed(gather, reversed_)} reversed in polarity, and turned over.")
    return replace(gather, data=np.where(reversed_[:, None], -gather.data, gather.data))


def without_cut_off(gather: Gather) -> Gather:
    """Without the far channels that the main waves had not yet passed when the record ended."""
    order, parts = np.argsort(gather.offset), 20
    length = gather.data.shape[1] // parts
    if length < 4 or order.size < 8:
        return gather
    level = gather.data[order, -parts * length :].reshape(order.size, parts, length).std(axis=2)
    last = level[:, -2:].max(axis=1)
    ringing = (last > 0.3 * level.max(axis=1)) & (last > 4 * np.quantile(level, 0.1, axis=1))
    cut = np.flatnonzero(ringing[:-2] & ringing[1:-1] & ringing[2:])
    if not cut.size:
        return gather
    reach, name = gather.offset[order[cut[0]]], gather.name or "The record"
    if cut[0] < 6:
        raise MeasurementError(
            f"{name}: it ends before the waves have passed most receivers, so picks would be wrong. Record for longer."
        )
    warn(
        f"{name}: it ends before the waves have passed, so the {order.size - cut[0]} channels from {reach:g} m on "
        f"were left out."
    )
    return gather.select(np.sort(order[: cut[0]]))
