"""Finding dead, clipped and cut-off channels."""

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import MeasurementError
from ..core.findings import note
from ..records import Gather


def listed(gather: Gather, which: Bools) -> str:
    names = [f"{n} ({gather.stations[n]})" if n in gather.stations else str(n) for n in gather.channel[which].tolist()]
    return f"channel{'s' * (len(names) > 1)} {', '.join(names)}"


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


def check_places(gather: Gather) -> None:
    """Several channels at each place are likely one geophone's components, of which a file may not say which is up."""
    place = (gather.x + 1j * (0 if gather.y is None else gather.y)).round(3)
    _, first, counts = np.unique(place, return_index=True, return_counts=True)
    if counts.size > 1 and np.median(counts) > 1:
        one_each = ",".join(map(str, np.sort(gather.channel[first]).tolist()))
        note(
            "shared-positions",
            f"{gather.name or 'The record'}: its {place.size} channels share {counts.size} positions, and all were "
            f"used. If they are components, choose the vertical ones, such as with --channels {one_each}",
        )


def working(gather: Gather, clipping: bool = True) -> Bools:
    """Which channels are neither dead nor clipped. The others are reported."""
    check_places(gather)
    dead = _dead(gather)
    clipped = ~dead & np.array([clipping and _is_clipped(trace) for trace in gather.data])
    for which, fault in ((dead, "dead"), (clipped, "clipped")):
        if which.any():
            note("faulty-channel", f"{gather.name or 'The record'}: {listed(gather, which)} left out as {fault}.")
    return np.asarray(~(dead | clipped))


def without_cut_off(gather: Gather) -> Gather:
    """Without the far channels that the main waves had not yet passed when the record ended.

    A virtual gather is left whole: its last lags hold crosstalk, which never dies away.
    """
    order, parts = np.argsort(gather.offset), 20
    length = gather.data.shape[1] // parts
    if gather.virtual or length < 4 or order.size < 8:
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
            f"{name}: it ends before the waves have passed most receivers, so it is of no use. Record for longer."
        )
    note(
        "short-record",
        f"{name}: it ends before the waves have passed, so the {order.size - cut[0]} channels from {reach:g} m on "
        "were left out. Frequencies that travel slowest may still read too slow.",
    )
    return gather.select(np.sort(order[: cut[0]]))
