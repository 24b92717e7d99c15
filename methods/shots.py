"""From the files of a survey to one clean gather for each source position and side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.errors import InputError, MeasurementError, concerning
from ..core.findings import note
from ..records import Gather
from ..records.gather import findings_of
from .blows import Blow, along_line, mismatch
from .channels import listed, working
from .options import Limits


def chosen(gather: Gather, limits: Limits) -> Gather:
    """The channels and the time window that were asked for."""
    with concerning(gather.name):
        if limits.channels is not None:
            wanted = np.isin(gather.channel, limits.channels)  # a range may span a gap in the numbering
            if absent := [
                n for n in limits.channels if not (wanted.any() and gather.channel.min() <= n <= gather.channel.max())
            ]:
                raise InputError(
                    f"there is no channel {absent[0]}. Choose from {gather.channel.min()} to {gather.channel.max()}."
                )
            gather = gather.select(wanted)
        return gather if limits.tmin is None and limits.tmax is None else gather.window(limits.tmin, limits.tmax)


def _layout(gather: Gather) -> tuple[object, ...]:
    places = np.concatenate([gather.x, [] if gather.y is None else gather.y, [gather.source_x or 0, gather.source_y]])
    motion = gather.component if gather.component in ("x", "y") else "z"
    sensor = (gather.quantity or "velocity", gather.gauge_length)
    return (*places.round(3), round(gather.dt, 12), round(gather.t0, 9), gather.data.shape, motion, sensor)


def _stack(group: Sequence[Blow]) -> Gather:
    """The mean of repeated blows. Triggers jitter, so each blow is first moved to where it best matches the first."""
    blows = [blow.gather for blow in group]
    good = np.array([blow.working for blow in group])
    first = blows[0]
    if len(blows) == 1:
        return first.select(good[0])
    samples = first.data.shape[1]
    size = 2 * samples
    values = [
        np.fft.rfft(blow.data - blow.data.mean(axis=1, keepdims=True), size) * ok[:, None]
        for blow, ok in zip(blows, good, strict=True)
    ]
    units = [v / np.maximum(np.linalg.norm(v, axis=1, keepdims=True), 1e-300) for v in values]
    reference = units[int(np.argmax(good.sum(axis=1)))]
    matches = [np.fft.irfft((unit * reference.conj()).sum(axis=0), 4 * size) for unit in units]
    if first.component == "y" and (opposed := [n for n, match in enumerate(matches) if -match.min() > match.max()]):
        note(
            "polarity-mended",
            f"{first.name or 'The record'}: {len(opposed)} of its blows were struck the other way, and turned over.",
        )
        for n in opposed:
            values[n], matches[n] = -values[n], -matches[n]
    lags = np.array([(np.argmax(match) / 4 + size / 2) % size - size / 2 for match in matches])
    lags -= np.median(lags)
    for blow, match, lag in zip(blows, matches, lags, strict=True):
        if match.max() < 0.25 * max(m.max() for m in matches):
            note(
                "unlike-blow",
                f"{blow.name or 'A blow'}: it hardly resembles the others at its position. "
                "Check that they belong together.",
            )
        elif first.timed and abs(lag) * first.dt > 0.005:
            note(
                "trigger-moved",
                f"{blow.name or 'A blow'}: its trigger is {1e3 * lag * first.dt:+.0f} ms off the other blows'; "
                "it was moved to match.",
            )
    total = sum(v * np.exp(2j * np.pi * np.fft.rfftfreq(size) * lag) for v, lag in zip(values, lags, strict=True))
    data = np.fft.irfft(total, size)[:, :samples] / np.maximum(good.sum(axis=0), 1)[:, None]
    name = first.name and f"{first.name} and {len(blows) - 1} more"
    return replace(first, data=data, name=name, findings=findings_of(blows)).select(good.any(axis=0))


def _by_true_place(blows: Sequence[Blow]) -> list[list[Blow]]:
    """Blows with one stated geometry, parted where their waves show that the source was moved."""
    groups: list[list[Blow]] = []
    for blow in blows:
        group = next((group for group in groups if not mismatch(group[0], blow)), None)
        if group is not None:
            group.append(blow)
            continue
        if groups:
            first = groups[0][0]
            other = first.gather.name or "the first blow"
            note(
                "blows-differ",
                f"{blow.gather.name or 'A blow'}: it has the same stated position as {other}, but its waves come from "
                f"a source {mismatch(first, blow)}. The two were not stacked. Check their source positions.",
            )
        groups.append([blow])
    return groups


def repeated_blows(gathers: Sequence[Gather], limits: Limits) -> list[list[Blow]]:
    """The records that share geometry and sampling, each with its working channels."""
    groups: dict[tuple[object, ...], list[Blow]] = {}
    for gather in gathers:
        with concerning(gather.name):
            _ = gather.offset  # refuses a record with no source
        gather = chosen(gather, limits)
        groups.setdefault(_layout(gather), []).append(Blow(gather, working(gather)))
    return [group for blows in groups.values() for group in _by_true_place(blows)]


def sides(gather: Gather, least: int) -> list[Gather]:
    """A split spread as two gathers, since the waves on each side cross different ground."""
    along = along_line(gather)
    parts = sorted((side for side in (along > 0, along < 0) if side.any()), key=lambda side: -side.sum())
    kept = [side for n, side in enumerate(parts) if n == 0 or side.sum() >= max(least, parts[0].sum() / 2)]
    if not kept or (len(kept) == 1 and kept[0].all()):
        return [gather]
    name = gather.name or "The record"
    if (unused := ~np.any(kept, axis=0)).any():
        note(
            "channel-at-source",
            f"{name}: {listed(gather, unused)} left out, lying at the source or on its much shorter side.",
        )
    return [
        replace(gather.select(side), name=f"{name}, x = {gather.x[side].min():g} to {gather.x[side].max():g} m")
        for side in kept
    ]


def stacks_of(gathers: Sequence[Gather], limits: Limits) -> list[Gather]:
    """One stacked gather of working channels for each source position."""
    stacks = []
    lost = []
    for group in repeated_blows(gathers, limits):
        if any(blow.working.any() for blow in group):
            stacks.append(_stack(group))
        else:
            lost.append(group[0].gather.name or "the record")
    if lost and not stacks:
        raise MeasurementError(f"{lost[0]}: every channel is dead or clipped. Check the record.")
    for name in lost:
        note("position-left-out", f"{name}: every channel is dead or clipped, so this source position was left out.")
    return stacks


def positions(gathers: Sequence[Gather], limits: Limits, least: int) -> list[Gather]:
    """The same for each source position and side; a side needs `least` channels."""
    return [side for stack in stacks_of(gathers, limits) for side in sides(stack, least)]
