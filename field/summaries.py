"""What was read from users' files, in a line or two, so that a misreading shows at a glance."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..core.display import counted
from ..core.errors import GroundrollError
from ..core.findings import Finding, Findings, holding, pass_on
from ..records import NO_MODE, Curve, Gather
from ..records.formats.curves.table import CurveFile
from ..records.formats.gather_files import Record
from ..records.gather import COMPONENTS

_MOST_NAMED = 3
_STRAIGHT = 0.05  # a line's width over its length


def _range(values: Iterable[float], unit: str) -> str:
    ordered = sorted(values) or [0]
    low, high = f"{ordered[0]:.4g}", f"{ordered[-1]:.4g}"
    return f"{low if low == high else f'{low} to {high}'} {unit}"


def _some(texts: Iterable[str], joint: str = "; ") -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) > _MOST_NAMED:
        distinct = [*distinct[:_MOST_NAMED], f"and {len(distinct) - _MOST_NAMED} more"]
    return joint.join(distinct)


def _places(gather: Gather) -> np.ndarray:
    return np.column_stack([gather.x, 0 * gather.x if gather.y is None else gather.y])


def _layout(gathers: Sequence[Gather]) -> str:
    """The spacing of a line and where its sources are, or the size of an array."""
    steps, aside = [], [0.0]
    for gather in gathers:
        centre = _places(gather).mean(axis=0)
        along, across = np.linalg.eigh(np.cov(_places(gather).T, bias=True))[1].T[::-1]
        x, y = (_places(gather) - centre) @ along, (_places(gather) - centre) @ across
        if np.ptp(y) > _STRAIGHT * np.ptp(x):
            return f" in an array {np.ptp(x):.4g} by {np.ptp(y):.4g} m"
        steps += np.diff(np.sort(x)).round(3).tolist()
        if gather.source_x is not None and gather.x.size > 1:
            aside.append(abs((np.array([gather.source_x, gather.source_y]) - centre) @ across))
    if not steps:
        return ""
    if max(aside) > min(steps) / 2 + 0.01:
        return f", {_range(steps, 'm')} apart, with a source {max(aside):.3g} m beside the line"
    return f", {_range(steps, 'm')} apart"


def _unused(lines: Iterable[str]) -> list[str]:
    return [f"Not used: {text}."] if (text := _some(lines)) else []


def _quantity(gather: Gather) -> str:
    return gather.quantity.replace("-", " ") + (f" over {gather.gauge_length:g} m" if gather.gauge_length else "")


def records_read(records: Sequence[Record]) -> list[str]:
    gathers = [record.gather.levelled() for record in records]
    offsets = [offset for gather in gathers if gather.source_x is not None for offset in gather.offset]
    marks = [COMPONENTS.get(gather.component, "unmarked") for gather in gathers]
    channels = "channels" if any(gather.x.size > 1 for gather in gathers) else "channel"
    parts = [
        f"{len(records)} record{'s' * (len(records) > 1)} ({_some(record.form for record in records)})"
        f" of {_range((gather.x.size for gather in gathers), channels)}{_layout(gathers)}",
        f"offsets {_range(offsets, 'm')}" if offsets else "no source position",
        f"{_range((gather.data.shape[1] * gather.dt for gather in gathers), 's')}"
        f" at intervals of {_range((1e3 * gather.dt for gather in gathers), 'ms')}",
    ]
    if heights := [height for one in records if one.gather.elevation is not None for height in one.gather.elevation]:
        parts.append(f"elevations {_range(heights, 'm')}")
    if set(marks) - {"unmarked", "vertical"}:
        parts.append(f"{' and '.join(dict.fromkeys(marks))} motion")
    if quantities := [_quantity(gather) for gather in gathers if gather.quantity not in ("", "velocity")]:
        parts.append(_some(quantities, " and "))
    return [f"Read {'; '.join(parts)}.", *_unused(line for record in records for line in record.unused)]


def stations_read(records: Sequence[Record]) -> list[str]:
    gathers = [record.gather for record in records]
    marks = ", ".join(dict.fromkeys(COMPONENTS.get(gather.component, "unmarked") for gather in gathers))
    return [
        f"Read {sum(gather.x.size for gather in gathers)} traces ({_some(record.form for record in records)}; {marks}) "
        f"of {_range((gather.data.shape[1] * gather.dt for gather in gathers), 's')}"
        f" at intervals of {_range((1e3 * gather.dt for gather in gathers), 'ms')}."
    ]


def picks_read(curve: Curve) -> str:
    counts = Counter(zip(curve.wave.tolist(), curve.kind.tolist(), curve.mode.tolist(), strict=True))
    branches = [
        f"{count} of {wave.title()} {kind} velocity, {'no mode' if mode == NO_MODE else f'mode {mode}'}"
        for (wave, kind, mode), count in sorted(counts.items())
    ]
    band = f"{_range(curve.frequency, 'Hz')} and {_range(curve.velocity, 'm/s')}"
    return f"{len(curve)} pick{'s' * (len(curve) != 1)}, {band}: {'; '.join(branches[:12])}"


def curves_read(files: Sequence[CurveFile]) -> list[str]:
    line = f"Read {picks_read(Curve.join(file.curve for file in files))} (from {_some(file.form for file in files)})."
    if pairs := sum(len(list(file.curve.pairs())) for file in files):
        line += f" The apparent velocities of {counted(pairs, 'receiver pair')} were modelled with all their waves."
    return [line, *_unused(str(remark).rstrip(",") for file in files for remark in file.unused)]


@contextmanager
def findings_for_results() -> Iterator[list[Finding]]:
    """Hold the block's findings. If it fails, there will be no results to keep them, so they are passed on."""
    try:
        with holding() as findings:
            yield findings
    except GroundrollError:
        pass_on(findings)
        raise


@contextmanager
def findings_about(subject: str, inherited: Findings) -> Iterator[None]:
    """Put `subject` in front of the block's own findings, so that those of a section say which profile they concern."""
    try:
        with holding() as findings:
            yield
    finally:
        pass_on(finding if finding in inherited else finding.about(subject) for finding in findings)


@contextmanager
def saying_read(read: Sequence[str]) -> Iterator[None]:
    """Where the work fails, a misreading is the likeliest cause."""
    try:
        yield
    except GroundrollError as error:
        error.args = (f"{error} {read[0]}",)
        raise
