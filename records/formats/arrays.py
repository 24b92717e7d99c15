"""Named, time-stamped traces joined into one record, over the time that all cover."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.findings import note
from .components import HORIZONTAL, mark_of_letter
from .degrees import origin_near, projected
from .labels import numbers_in
from .recording import Recording
from .resampling import ON_GRID, sampled, spliced
from .unifying import LEVEL, is_oblique

_SAME_RATE = 1e-3  # a clock that is off by more was set to another rate
MOST_PER_STATION = 6  # two sensors of three components; more traces are a line's channels
_ACCELEROMETER = re.compile(r"\wN\w$")  # by its channels' names
_BY_DIRECTION = {"UD": "z", "NS": "north", "EW": "east"}  # as Japanese networks name them


def _station(part: Recording) -> str:
    return part.stations[0] if part.stations else ""


def _code(part: Recording) -> str:
    """Location and channel."""
    return ".".join(part.trace_id.upper().split(".")[2:]).lstrip(".")


def _codes(parts: Sequence[Recording]) -> dict[str, list[str]]:
    found = defaultdict(set)
    for part in parts:
        found[_station(part)].add(_code(part))
    return {station: sorted(codes) for station, codes in found.items()}


def _only(parts: Sequence[Recording], kept: list[Recording], what: str) -> list[Recording]:
    if missing := sorted(_codes(parts).keys() - _codes(kept).keys()):
        has = ", ".join(_codes(parts)[missing[0]])
        raise InputError(f"station {missing[0]} has no {what} channel, only {has}. Add it, or leave the station out.")
    return kept


def _mark(part: Recording, code: str | None) -> str:
    """A direction that is stated comes before the name."""
    named = _mark_of_name(part, code)
    direction = part.directions[0] if part.directions else None
    if direction is None or is_oblique(direction):
        return named
    if abs(direction[1]) > LEVEL:
        return "z"
    return named if named in HORIZONTAL else "horizontal"


def _mark_of_name(part: Recording, code: str | None) -> str:
    """`code` ends the name of the vertical. A name of under three letters follows no convention, but for its Z."""
    if (own := _code(part)).rpartition(".")[2] in _BY_DIRECTION:
        return _BY_DIRECTION[own.rpartition(".")[2]]
    if own.endswith(code.upper() if code else "Z"):
        return "z" if not code or mark_of_letter(own[-1]) in ("z", "", "1", "2") else mark_of_letter(own[-1])
    if code and code[-1].isdigit() and own[-1:].isdigit():  # the other two of 1, 2 and 3
        return "1" if own[-1] == min(set("123") - {code[-1]}) else "2"
    return mark_of_letter(own[-1]) if len(own) > 2 or own in ("N", "E") else ""


def _seismometers(parts: Sequence[Recording], name: str) -> Sequence[Recording]:
    seismometers = [part for part in parts if not _ACCELEROMETER.search(_code(part))]
    if len(seismometers) < len(parts) and _codes(seismometers).keys() == _codes(parts).keys():
        note(
            "component-unused",
            f"{name}: each station's seismometer was read, and not its accelerometer. --set channel_code= chooses.",
        )
        return seismometers
    return parts


def _verticals(parts: Sequence[Recording], code: str | None, name: str) -> Sequence[Recording]:
    if code:
        return _only(parts, [part for part in parts if _code(part).endswith(code.upper())], code)
    if 0 < len(vertical := [part for part in parts if part.marks == ["z"]]) < len(parts):
        parts = _only(parts, vertical, "vertical (Z)")
        note("component-unused", f"{name}: only the vertical channels were read.")
    parts = _seismometers(parts, name)
    codes = _codes(parts)
    for station, own in codes.items():
        if 1 < len(own) <= MOST_PER_STATION and len(codes) > 1:
            raise InputError(
                f"station {station} has the channels {', '.join(own)}, and nothing says which is the vertical one to "
                f"use. Choose it, such as with --set channel_code={own[0]}."
            )
    return parts


def _chosen(parts: Sequence[Recording], code: str | None, motion: str, name: str) -> Sequence[Recording]:
    """With their marks. A station's horizontals are named like its vertical, but for the last letter."""
    parts = [replace(part, marks=part.marks or [_mark(part, code)]) for part in parts]
    sensor = [part for part in parts if _code(part)[:-1].endswith((code or "").upper()[:-1])]
    if any(is_oblique(direction) for part in sensor for direction in part.directions):
        return _seismometers(sensor, name)  # each direction then needs all three
    if motion == "all" and not code and {part.marks[0] for part in parts} == {"1", "2", ""}:
        return [replace(part, marks=[""]) for part in parts]  # of 1, 2 and 3, any may be the vertical
    if motion == "vertical" or not (level := [part for part in sensor if part.marks[0] in HORIZONTAL]):
        kept = _verticals(parts, code, name)
        return [replace(part, marks=[""]) if part.marks[0] in "12" else part for part in kept]  # 1 may stand upright
    wanted = _only(parts, level, "horizontal") + [part for part in sensor if motion == "all" and part.marks == ["z"]]
    kept = _seismometers(wanted, name)
    for station, own in _codes(kept).items():
        if len({one[:-1] for one in own if one[-2:] not in _BY_DIRECTION}) > 1:
            raise InputError(
                f"station {station} has the channels {', '.join(own)}, of more than one sensor. Name the vertical of "
                f"the one to use, such as with --set channel_code={own[0][:-1]}Z."
            )
    return kept


def _is_repeat(part: Recording, other: Recording) -> bool:
    size = min(part.data.size, other.data.size)
    return part.data.size != other.data.size or np.array_equal(part.data[:, :size], other.data[:, :size])


def _pieces(parts: Sequence[Recording]) -> list[list[Recording]]:
    """By trace. Those of one name that start together, and are no copies of each other, are unnamed channels."""
    traces: dict[tuple[str, int], list[Recording]] = {}
    together: dict[tuple[str, float | None], list[Recording]] = defaultdict(list)
    for n, part in enumerate(parts):
        earlier = together[part.trace_id, part.clock]
        copy = bool(earlier) and _is_repeat(part, earlier[0]) and part.data.any()
        named = part.trace_id.strip(".") and part.receivers is None
        traces.setdefault((part.trace_id, (0 if copy else len(earlier)) if named else -n - 1), []).append(part)
        earlier.append(part)
    return list(traces.values())


def _interval(parts: Sequence[Recording], name: str) -> float | None:
    """The commonest."""
    if any(part.dt is None for part in parts):
        return None
    dt = Counter(part.dt or 0.0 for part in parts).most_common(1)[0][0]
    drifting = []
    for number, part in enumerate(parts, 1):
        off, who = abs((part.dt or 0) / dt - 1), part.trace_id or f"trace {number}"
        if not off <= _SAME_RATE:
            raise InputError(
                f"{who} has a sample interval of {part.dt:.10g} s, and most others {dt:.10g} s. "
                "Resample it, or leave it out."
            )
        drifting += [who] * (off * part.data.size > 10 * ON_GRID)
    if drifting:
        note("resampled", f"{name}: {', '.join(sorted(set(drifting))[:5])} resampled, for a slightly different rate.")
    return dt


def _whole_traces(parts: Sequence[Recording], dt: float | None, name: str) -> list[Recording]:
    joined = [
        spliced(pieces, dt) if dt and (len(pieces) > 1 or pieces[0].dt != dt) else pieces[0]
        for pieces in _pieces(parts)
    ]
    if broken := [part.trace_id for part in joined if part.gaps]:
        note(
            "gaps",
            f"{name}: there are gaps in {', '.join(broken[:5])}. "
            "They hold a constant, and the array methods skip them.",
        )
    return joined


def _one_way_up(parts: list[Recording], name: str) -> list[Recording]:
    if not 0 < (turned := sum(part.upside_down for part in parts)) < len(parts):
        return parts
    note(
        "polarity-mended", f"{name}: the headers give {turned} channels a reversed polarity, so they were turned over."
    )
    return [replace(part, data=-part.data) if part.upside_down else part for part in parts]


def _projected(parts: list[Recording]) -> list[Recording]:
    """With the places of those that are given in degrees, all about one origin."""
    first = next((part.degrees for part in parts if part.degrees is not None), None)
    if first is None:
        return parts
    origin = origin_near(*first.T)
    placed = []
    for part in parts:
        if part.degrees is not None:
            latitude, longitude = np.vstack([part.degrees, part.source_degrees or part.degrees]).T
            receiver, (x, y) = projected(latitude, longitude, origin)
            part = replace(part, receivers=receiver[None], source=(x, y) if part.source_degrees else None)
        placed.append(part)
    return placed


def _quantity(part: Recording) -> str:
    """As its file says, or else as its name does."""
    return next(iter(part.quantities), "") or ("acceleration" if _ACCELEROMETER.search(_code(part)) else "")


def _height(part: Recording) -> float:
    return np.nan if part.elevation is None else float(part.elevation[0])


def _labels(parts: Sequence[Recording], files: Sequence[str]) -> list[float] | None:
    """From the stations' names, or else the files', or else the traces' own headers."""
    own = [part.labels[0] for part in parts if part.labels]
    by_file = numbers_in(files) if len(files) == len(parts) else None
    by_name = numbers_in([_station(part) for part in parts]) or numbers_in([part.trace_id for part in parts])
    return by_name or by_file or (own if len(own) == len(parts) else None)


def joined(
    parts: Sequence[Recording], files: Sequence[str], code: str | None, motion: str, given_dt: float | None, name: str
) -> Recording:
    """`parts` are single traces or pieces of them, from `files`. `given_dt` overrides intervals that disagree."""
    parts = _chosen(parts, code, motion, name)
    try:
        dt = _interval(parts, name) or given_dt
    except InputError:
        if given_dt is None:
            raise
        parts, dt = [replace(part, dt=given_dt) for part in parts], given_dt
    parts = _projected(_one_way_up(_whole_traces(parts, dt, name), name))
    if len(parts) == 1:
        return replace(parts[0], quantities=[_quantity(parts[0])])
    timed = all(part.t0 is not None for part in parts)
    starts = np.array([(part.t0 if timed else part.clock) or 0.0 for part in parts])
    lags = (starts.max() - starts).round(9 if timed else 6) / dt if dt else 0 * starts
    length = min(part.data.shape[1] - lag for part, lag in zip(parts, lags.round(), strict=True))
    if not length >= 2:
        late = parts[int(np.argmax(np.abs(starts - np.median(starts))))].trace_id or "one"
        raise InputError(
            f"the traces have no stretch of time in common: {late} starts furthest from the rest. "
            "Check its clock, or give the files of one record."
        )
    if (lost := max(part.data.shape[1] for part in parts) - int(length)) > 0:
        note(
            "times-differ",
            f"{name}: the traces cover different times, so up to {lost} samples outside the common stretch were cut.",
        )
    places = [part.receivers for part in parts if part.receivers is not None]
    sources = {part.source for part in parts}
    whole = Recording(
        np.array([sampled(part.data[0], lag + np.arange(length)) for part, lag in zip(parts, lags, strict=True)]),
        dt,
        t0=starts.max() if timed else None,
        receivers=np.vstack(places) if len(places) == len(parts) else None,
        source=next(iter(sources)) if len(sources) == 1 else None,
        elevation=np.array(list(map(_height, parts))),
        source_elevation=parts[0].source_elevation,
        quantities=list(map(_quantity, parts)),
        responses=[next(iter(part.responses), None) for part in parts],
        directions=[next(iter(part.directions), None) for part in parts],
        stations=[station for part in parts for station in part.stations],
        marks=[mark for part in parts for mark in part.marks],
        clock=None if timed else starts.max(),
        labels=_labels(parts, files),
        gaps=[
            (a - lag * (dt or 0), b - lag * (dt or 0)) for p, lag in zip(parts, lags, strict=True) for a, b in p.gaps
        ],
        form=parts[0].form,
        faults={key: fault for part in parts for key, fault in part.faults.items()},
        assumptions=parts[0].assumptions,
    )
    if len(sources - {None}) > 1:
        whole.faults["source"] = "the single-trace files have different source positions. Give the files of one shot."
    return whole


def by_station(parts: Sequence[Recording]) -> dict[str, list[Recording]]:
    found = defaultdict(list)
    for part in parts:
        found[_station(part)].append(part)
    return found


def _span(part: Recording) -> tuple[float, float]:
    start = part.clock or 0.0
    return start, start + part.data.shape[1] * (part.dt or 0.0)


def by_session(parts: Sequence[Recording]) -> list[list[Recording]]:
    """All the pieces together; or, if stations were moved about, those of each group that recorded at one time.

    A station that shares its time with no other has a wrong clock, so then nothing is parted.
    """
    spans = {}
    for station, own in by_station(parts).items():
        starts, ends = zip(*map(_span, own), strict=True)
        spans[station] = min(starts), max(ends)
    groups = [{name for name, (start, end) in spans.items() if start <= at < end} for at, _ in sorted(spans.values())]
    groups = [one for n, one in enumerate(groups) if one not in groups[:n] and not any(one < other for other in groups)]
    if len(groups) < 2 or min(map(len, groups)) < 2 or any(part.t0 is not None for part in parts):
        return [list(parts)]
    sessions = []
    for group in groups:
        start = max(spans[station][0] for station in group)
        end = min(spans[station][1] for station in group)
        sessions.append(
            [one for one in parts if _station(one) in group and _span(one)[0] < end and _span(one)[1] > start]
        )
    return sessions
