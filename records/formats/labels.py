"""The numbers in channels' names, which show the order of a line and any channel that is missing from it."""

import re
from collections.abc import Sequence

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import note
from ..tables.cells import steps_of
from ..tables.words import squash
from .recording import Recording

_COMPONENTS = 3


def varying(numbers: Sequence[tuple[int, ...]]) -> list[float] | None:
    """Of the several numbers in each name, as in `L1-07 (4.5 Hz)`, the one that differs; None unless just one does."""
    columns = [column for column in zip(*numbers, strict=True) if len(set(column)) > 1 or len(numbers[0]) == 1]
    return [float(value) for value in columns[0]] if len(columns) == 1 else None


def numbers_in(names: Sequence[str]) -> list[float] | None:
    """Of names that differ in one number alone, such as G1, G2 and G10."""
    parts = [re.split(r"(\d{1,9})", name) for name in names]
    if len({tuple(map(squash, part[::2])) for part in parts}) != 1:
        return None
    found = varying([tuple(map(int, part[1::2])) for part in parts])
    return found if found and len(set(found)) == len(names) else None


def _spelling(name: str) -> str:
    """`S01` and `s-1` are one name."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", squash(name))


def rows_by_station(stations: Sequence[str], names: Sequence[str]) -> list[list[int]]:
    """For each station, the rows that name it, with or without its network."""
    spelt = [_spelling(name) for name in names]
    own = [(_spelling(station), _spelling(station.split(".")[-1])) for station in stations]
    return [[row for row, name in enumerate(spelt) if name in spellings] for spellings in own]


def _shared_steps(receivers: Floats | None) -> Floats | None:
    """Where the header puts three channels at each place, they are one geophone's components."""
    if receivers is None:
        return None
    _, first, place, counts = np.unique(receivers, axis=0, return_index=True, return_inverse=True, return_counts=True)
    shared = counts.size > 1 and (counts == _COMPONENTS).all()
    return np.argsort(np.argsort(first))[place.ravel()].astype(float) if shared else None


def _few(labels: Sequence[float]) -> str:
    return ", ".join(f"{label:g}" for label in labels[:6]) + " …" * (len(labels) > 6)


def along_line(recording: Recording, name: str) -> tuple[Recording, Floats]:
    """For `--spacing`: the traces in their order on the line, and how many spacings each is from the first."""
    labels, counted = recording.labels, np.arange(len(recording.data), dtype=float)
    if (shared := _shared_steps(recording.receivers)) is not None:
        return recording, shared
    if not labels or len(set(labels)) < max(len(labels), 2):
        return recording, counted
    if (steps := steps_of(labels)) is None:
        if any(not label.is_integer() for label in labels):
            raise InputError(f"the channels are headed {_few(labels)}, which no one spacing fits. Give --coordinates.")
        note(
            "channel-order",
            f"{name}: the channels' numbers, {_few(labels)}, are not in step. They were spaced evenly, in that order.",
        )
        return recording, counted
    if (np.diff(steps) < 0).all():
        note(
            "channel-order",
            f"{name}: the channels run down from {labels[0]:g} to {labels[-1]:g}, and --offset is to {labels[0]:g}.",
        )
        steps = steps.max() - steps
    elif (np.diff(steps) < 0).any():
        note(
            "channel-order",
            f"{name}: the channels came in the order {_few(labels)}, and were put in the order of their numbers.",
        )
        recording, steps = recording.traces(np.argsort(steps)), np.sort(steps)
    if steps.max() >= steps.size:
        first, last = (recording.labels or labels)[0], (recording.labels or labels)[-1]
        missing = first + np.setdiff1d(np.arange(steps.max()), steps) * (last - first) / steps.max()
        note(
            "channel-order",
            f"{name}: there is no channel {_few(missing.tolist())}, so a gap was left in the line for it.",
        )
    if not np.array_equal(steps, counted) or recording.labels != labels:  # then only its label names a channel
        own = recording.labels or labels
        recording.channel = (
            [int(n) for n in own] if min(own) >= 1 and not np.any(np.mod(own, 1)) else [int(n) + 1 for n in steps]
        )
    return recording, steps
