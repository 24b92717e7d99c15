"""Finding dead, clipped and cut-off channels, and automatic gain."""

import numpy as np

from ..core.arrays import Bools, Floats
from ..core.errors import MeasurementError
from ..core.findings import note
from ..core.sharing import shared
from ..records import Gather

_LEAST_CHANNELS = 6
_LONG_LINE = 48  # channels
_FEW = 4  # traces
_LOUD_END = 0.35  # the mean amplitude in the last quarter of a trace, over that in its loudest quarter
_LEVELLED = 0.65  # the amplitude of a record's weak traces over that of its strong ones
_MOST_FREQUENCIES = 200
_SLOWNESSES = 400
_ALIASED = 0.75  # cycles from trace to trace; near 1, hum and fast waves would pass for a slow one
_COHERENT = 2.0  # the power of a slant stack over that of unrelated traces


def listed(gather: Gather, which: Bools) -> str:
    names = [f"{n} ({gather.stations[n]})" if n in gather.stations else str(n) for n in gather.channel[which].tolist()]
    return f"channel{'s' * (len(names) > 1)} {', '.join(names)}"


def _dead(gather: Gather) -> Bools:
    """Constant, or some thirty times weaker than all but one of the nearest channels."""
    level = np.array([trace.std() for trace in gather.data])
    dead = np.asarray(np.ptp(gather.data, axis=1) == 0)
    alive = np.flatnonzero(~dead)
    if alive.size > 4:
        places = (gather.x + 1j * (0 if gather.y is None else gather.y))[alive]
        nearest = np.array([np.argpartition(np.abs(places - place), range(5))[:5] for place in places])
        dead[alive] = level[alive] < 0.03 * np.sort(level[alive][nearest[:, 1:]], axis=1)[:, 1]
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


def has_agc(gather: Gather) -> bool:
    """Whether the record has had automatic gain control. Ask it of each whole blow, before any stack or time window.

    A shot's waves die away, on the nearest traces most of all. AGC makes the end of each trace as loud as its waves,
    and every trace as loud as the others. A fixed gain for each trace, or a smooth ramp in time, is not AGC.
    """
    live = np.ptp(gather.data, axis=1) > 0
    length = gather.data.shape[1] // 4
    if live.sum() < _LEAST_CHANNELS or length < 2:
        return False
    quarters = gather.data[live, -4 * length :].reshape(-1, 4, length)
    level = np.abs(quarters - quarters.mean(axis=2, keepdims=True)).mean(axis=2)
    nearest = np.argsort(gather.offset[live])[:_FEW]
    loudest = np.maximum(level.max(axis=1), 1e-300)
    ends_loud = np.median(level[nearest, -1] / loudest[nearest]) > _LOUD_END
    weak, strong = np.quantile(loudest, [0.2, 0.8])
    return bool(ends_loud and weak > _LEVELLED * strong)


def _main_slowness(gather: Gather, slowest: float) -> float:
    """That of the strongest wave that leaves the source, s/m, up to `slowest`; or 0 if no wave is coherent.

    It comes from a slant stack, so it depends on how the traces line up, and not on how loud each part of them is.
    """
    data = gather.data - gather.data.mean(axis=1, keepdims=True)
    size = 2 * data.shape[1]
    spectra = np.fft.rfft(data, size)
    # A trace that holds only the weak first arrivals should count for less, but the nearest must not drown the rest.
    spectra /= np.sqrt(np.maximum(np.linalg.norm(spectra, axis=1, keepdims=True), 1e-300))
    power = np.sum(np.abs(spectra) ** 2, axis=0)
    strongest = np.argsort(power)[-_MOST_FREQUENCIES:]
    frequency = np.fft.rfftfreq(size, gather.dt)[strongest]
    spacing = np.median(np.diff(np.sort(gather.offset)))
    slowness = np.linspace(0, slowest, _SLOWNESSES)
    step = np.exp(2j * np.pi * frequency * gather.offset[:, None] * slowness[1])
    steered = spectra[:, strongest]
    stacked = np.empty(slowness.size)
    for n in range(slowness.size):
        unaliased = frequency * slowness[n] * spacing < _ALIASED
        stacked[n] = np.sum(np.abs(steered.sum(axis=0)[unaliased]) ** 2)
        steered *= step
    return float(slowness[np.argmax(stacked)]) if stacked.max() > _COHERENT * power[strongest].sum() else 0.0


@shared
def without_cut_off(gather: Gather) -> Gather:
    """Without the far channels that the strongest wave had not yet reached when the record ended.

    A virtual gather is left whole: its lags are chosen to hold the waves.
    """
    if gather.virtual or gather.x.size <= _LEAST_CHANNELS:
        return gather
    # Where the shot time is unknown, the waves are taken to reach the nearest receiver as the record starts.
    distance = gather.offset if gather.timed else gather.offset - gather.offset.min()
    duration = gather.time[-1] if gather.timed else gather.time[-1] - gather.t0
    if duration <= 0 or not np.ptp(distance):
        return gather
    # A wave that has crossed less than a fifth of the spread cannot be the strongest in the stack. So on a very long
    # line, such as a fibre, ever fewer of the nearest channels are stacked until a wave shows.
    near = np.argsort(distance)
    while True:
        slowest = 5 * duration / np.ptp(distance[near])
        slowness = _main_slowness(gather.select(near), slowest)
        if slowness or near.size < 3 * _LONG_LINE:
            break
        near = near[: near.size // 3]
    count = np.sum(distance * slowness <= duration)
    if count == distance.size:
        return gather
    # A slow wave may have died away before the record's end. So the last traces that it reached have the final word.
    last = np.argsort(distance)[: max(count, _FEW)][-max(count // 2, _FEW) :]
    reached = distance * _main_slowness(gather.select(last), slowest) <= duration
    if reached.all():
        return gather
    name = gather.name or "The record"
    if reached.sum() < _LEAST_CHANNELS:
        raise MeasurementError(
            f"{name}: it ends before the waves have passed most receivers, so it is of no use. Record for longer."
        )
    note(
        "short-record",
        f"{name}: it ends before the waves have passed, so the channels from {gather.offset[~reached].min():.4g} m on "
        "were left out. Frequencies that travel slowest may still read too slow.",
    )
    return gather.select(reached)
