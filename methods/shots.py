"""From the files of a survey to one clean gather for each source position and side."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy

from ..core.arrays import Bools
from ..core.errors import InputError, MeasurementError, concerning
from ..core.findings import note
from ..records import Gather
from ..records.gather import findings_of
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
    return (*places.round(3), round(gather.dt, 12), round(gather.t0, 9), gather.data.shape, gather.component == "y")


def _stack(blows: Sequence[Gather], usable: Sequence[Bools]) -> Gather:
    """The mean of repeated blows. Triggers jitter, so each blow is first moved to where it best matches the first."""
    first, good = blows[0], np.array(usable)
    if not good.any():
        raise MeasurementError(f"{first.name or 'the record'}: every channel is dead or clipped. Check the record.")
    if len(blows) == 1:
        return first.select(good[0])
    samples = first.data.shape[1]
    size = scipy.fft.next_fast_len(2 * samples, real=True)
    values = [
        scipy.fft.rfft(blow.data - blow.data.mean(axis=1, keepdims=True), size) * ok[:, None]
        for blow, ok in zip(blows, good, strict=True)
    ]
    units = [v / np.maximum(np.linalg.norm(v, axis=1, keepdims=True), 1e-300) for v in values]
    reference = units[int(np.argmax(good.sum(axis=1)))]
    matches = [scipy.fft.irfft((unit * reference.conj()).sum(axis=0), 4 * size) for unit in units]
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
                f"{blow.name}: this blow hardly resembles the others at its position. Check that they belong together.",
            )
        elif first.timed and abs(lag) * first.dt > 0.005:
            note(
                "trigger-moved",
                f"{blow.name or 'A blow'}: its trigger is {1e3 * lag * first.dt:+.0f} ms off the other blows'; "
                "it was moved to match.",
            )
    total = sum(v * np.exp(2j * np.pi * scipy.fft.rfftfreq(size) * lag) for v, lag in zip(values, lags, strict=True))
    data = scipy.fft.irfft(total, size)[:, :samples] / np.maximum(good.sum(axis=0), 1)[:, None]
    name = first.name and f"{first.name} and {len(blows) - 1} more"
    return replace(first, data=data, name=name, findings=findings_of(blows)).select(good.any(axis=0))


def repeated_blows(gathers: Sequence[Gather], limits: Limits) -> list[list[tuple[Gather, Bools]]]:
    """The records that share geometry and sampling, each with its working channels."""
    groups: dict[tuple[object, ...], list[tuple[Gather, Bools]]] = {}
    for gather in gathers:
        with concerning(gather.name):
            _ = gather.offset  # refuses a record with no source
        gather = chosen(gather, limits)
        groups.setdefault(_layout(gather), []).append((gather, working(gather)))
    return list(groups.values())


def sides(gather: Gather, least: int) -> list[Gather]:
    """A split spread as two gathers, since the waves on each side cross different ground."""
    towards = gather.x - (gather.source_x or 0.0) + 1j * ((0.0 if gather.y is None else gather.y) - gather.source_y)
    along = (towards * np.conj(towards[np.argmax(np.abs(towards))])).real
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


def positions(gathers: Sequence[Gather], limits: Limits, least: int) -> list[Gather]:
    """One stacked gather of working channels for each source position and side; a side needs `least` channels."""
    stacks = [_stack([blow for blow, _ in group], [ok for _, ok in group]) for group in repeated_blows(gathers, limits)]
    return [side for stack in stacks for side in sides(stack, least)]
