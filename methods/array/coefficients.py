"""The spatial autocorrelation coefficient of each pair of stations."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats, Ints
from ...core.errors import InputError, MeasurementError, concerning
from .pipeline import Noise, Windows

_BATCHES = 8
_LOUD = 4.0  # times the median power


class Averaging(NamedTuple):
    """Which pairs are used, and how. See `spac`."""

    window: float | None = None
    bandwidth: float | None = None
    centre: int | None = None
    by_centre: bool = False
    records: int = 1
    in_turn: bool = False


class OwnCoefficients(NamedTuple):
    """Of one record, or of one part of a record."""

    name: str
    pairs: Ints  # which of all the pairs it has
    values: Complexes  # frequencies × those pairs


class Coefficients(NamedTuple):
    frequency: Floats
    vectors: Floats  # between the stations of each pair, m
    values: Complexes  # frequencies × pairs
    batches: Complexes  # the same from separate batches of windows
    own: list[OwnCoefficients]


def coefficients(
    windows: Windows, i: np.ndarray, j: np.ndarray, by_centre: bool, records: int
) -> tuple[Complexes, Complexes]:
    """Each pair's coefficient, frequencies × pairs; and the same from separate batches of windows, for its scatter.

    The loudest windows are turned down, so that a minute does not outweigh an hour. Scaling every window to the same
    power would bias the coefficient, as a ratio of two noisy numbers.
    """
    power = np.einsum("fwii->fwi", windows.matrices).real
    level = power.mean(axis=2, keepdims=True)
    scale = np.maximum(level, _LOUD * np.median(level, axis=1, keepdims=True) + 1e-300)
    cross, power = windows.matrices[..., i, j] / scale, power / scale

    def over(parts: int) -> Complexes:
        out = []
        for part in np.array_split(np.arange(windows.time.size), min(parts, windows.time.size)):
            mean = np.maximum(power[:, part].mean(axis=1), 1e-300)
            out.append(cross[:, part].mean(axis=1) / (mean[:, i] if by_centre else np.sqrt(mean[:, i] * mean[:, j])))
        return np.array(out)

    return over(records).mean(axis=0), over(_BATCHES)


def horizontal_coefficients(
    windows: Windows, i: np.ndarray, j: np.ndarray, vectors: Floats
) -> tuple[Complexes, Complexes]:
    """As `coefficients`, for each pair's motion along it plus that across it; and then for across less along."""
    count, shape = windows.matrices.shape[-1] // 2, windows.matrices.shape[:2]
    (xx, xy), (yx, yy) = windows.matrices.reshape(*shape, 2, count, 2, count).transpose(2, 4, 0, 1, 3, 5)
    total, doubled = Windows(windows.frequency, windows.time, xx + yy), 2 * np.arctan2(vectors[:, 1], vectors[:, 0])
    sums = coefficients(total, i, j, False, 1)
    total.matrices[..., i, j] = np.cos(doubled) * (yy - xx)[..., i, j] - np.sin(doubled) * (xy + yx)[..., i, j]
    differences = coefficients(total, i, j, False, 1)
    return np.concatenate([sums[0], differences[0]], axis=-1), np.concatenate([sums[1], differences[1]], axis=-1)


def _in_turn(windows: Windows, i: np.ndarray, j: np.ndarray, by_centre: bool, records: int) -> list[Complexes]:
    """As `coefficients`, with each pair heard only during its own share of the time."""
    if windows.time.size < _BATCHES * i.size:
        raise InputError(
            f"in_turn needs {_BATCHES} windows for each of {i.size} pairs, and there are {windows.time.size} in all. "
            "Use a shorter window, or a longer record."
        )
    turns = np.arange(windows.time.size // i.size * i.size).reshape(i.size, -1)
    heard = [windows.select(turn) for turn in turns]
    found = [coefficients(part, i[[n]], j[[n]], by_centre, records) for n, part in enumerate(heard)]
    return [np.concatenate(arrays, axis=-1) for arrays in zip(*found, strict=True)]


def _pairs(layout: Noise, centre: int | None) -> tuple[Ints, Ints]:
    if centre is None:
        i, j, _ = layout.pairs()
        return i, j
    channels = layout.records[0].channel
    if centre not in channels:
        raise InputError(f"centre = {centre} is no working channel. Choose from {channels.tolist()}.")
    j = np.flatnonzero(channels != centre)
    return np.full(j.size, np.argmax(channels == centre)), j


def _parts(layout: Noise, windows: Windows, records: int) -> dict[str, Ints]:
    """The windows of each record, or of each of so many successive `records`, by name."""
    every = np.arange(windows.time.size)
    if records > 1:
        parts = {f"part {n}": part for n, part in enumerate(np.array_split(every, records), 1)}
    else:
        parts = {one.name or f"record {n + 1}": every[windows.record == n] for n, one in enumerate(layout.records)}
    return {name: part for name, part in parts.items() if part.size}


def _of_layout(layout: Noise, how: Averaging) -> Coefficients:
    i, j = _pairs(layout, how.centre)
    windows = layout.windows(how.window, how.bandwidth, overlap=0.5)
    values, batches = (_in_turn if how.in_turn else coefficients)(windows, i, j, how.by_centre, how.records)
    parts = {} if how.in_turn else _parts(layout, windows, how.records)
    own = []
    for name, part in parts.items():
        alone = coefficients(windows.select(part), i, j, how.by_centre, 1)[0] if len(parts) > 1 else values
        own.append(OwnCoefficients(name, np.arange(i.size), alone))
    return Coefficients(windows.frequency, layout.positions[i] - layout.positions[j], values, batches, own)


def pair_coefficients(noise: Noise, how: Averaging) -> Coefficients:
    """Of the pairs of every layout, at the frequencies that all of them hear."""
    if not noise.moved:
        return _of_layout(noise, how)
    how = how._replace(window=how.window or min(layout.usual_window() for layout in noise.layouts))
    band = noise.frequencies(how.window or 0.0)
    limits = noise.limits.model_copy(update={"fmin": band[0], "fmax": band[-1]})
    found: list[Coefficients] = []
    for layout in noise.layouts:
        with concerning(layout.records[0].name if found else ""):
            found.append(_of_layout(replace(layout, limits=limits), how))
    frequency = reduce(np.intersect1d, (one.frequency for one in found))
    if not frequency.size:
        raise MeasurementError("the records hear no frequency in common. Check that they have one kind of sensor.")
    count = min(len(one.batches) for one in found)
    values = []
    batches = []
    own = []
    before = 0
    for one in found:
        heard = np.isin(one.frequency, frequency)
        values.append(one.values[heard])
        batches.append(one.batches[:count, heard])
        own += [OwnCoefficients(name, before + pairs, its[heard]) for name, pairs, its in one.own]
        before += len(one.vectors)
    vectors = np.vstack([one.vectors for one in found])
    return Coefficients(frequency, vectors, np.hstack(values), np.concatenate(batches, axis=2), own)
