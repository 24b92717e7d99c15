"""Traces with their timing and geometry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats, Ints, frozen, frozen_column, require_positive
from ..core.display import Facts, brief, counted, findings_facts, span
from ..core.errors import InputError, wrong_type
from ..core.findings import Finding, Findings, distinct, doubts_in
from ..core.limits import check_record_size
from .curve import require_choice

COMPONENTS = {
    "z": "vertical",
    "x": "in-line",
    "y": "cross-line",
    "east": "east",
    "north": "north",
    "horizontal": "horizontal",
}
"""With what messages call each."""


@brief
@dataclass(frozen=True, eq=False)
class Gather:
    """A read-only record. Sample `i` is at `t0 + i * dt`, and the shot is at time 0.

    Attributes:
        data: receivers × samples. Synthetics are particle velocity in m/s, positive down.
        dt: sample interval, s.
        t0: time of the first sample, s.
        x, y: receiver positions, m. `y` is None on a straight line along x.
        source_x, source_y: source position, m. `source_x` is None where there is no known source.
        timed: False where the shot time is unknown, so that `t0` is arbitrary.
        channel: each trace's number in its file, from 1.
        name: where the record came from, for messages.
        gaps: the start and end times, s, of stretches in which some trace has no data, and holds its median.
        stations: their names by channel number, where the file has any.
        virtual: True if interferometry made it, so that its times are lags.
        component: the direction of the motion, if it is known: "z"; "x" along the line and "y" across it, or in an
            array along its axes; "east"; "north"; or "horizontal", at an unknown azimuth.
        findings: what was noted or doubted in reading or making it.
    """

    data: Floats
    dt: float
    t0: float
    x: Floats
    y: Floats | None = None
    source_x: float | None = None
    source_y: float = 0.0
    timed: bool = True
    channel: Ints = None  # type: ignore[assignment]
    name: str = ""
    gaps: tuple[tuple[float, float], ...] = ()
    stations: Mapping[int, str] = field(default_factory=dict)
    virtual: bool = False
    component: str = ""
    findings: Findings = ()

    def __post_init__(self) -> None:
        data = frozen(self.data, "data (receivers × samples)", ndim=2)
        count, samples = data.shape
        check_record_size(count, samples)
        if count < 1 or samples < 2:
            raise InputError(f"a record needs at least one trace of two samples, but has {count} of {samples}.")
        require_positive(self.dt, "dt")
        if self.component:
            require_choice(self.component, "component", COMPONENTS)
        channel = np.arange(1, count + 1) if self.channel is None else self.channel
        fields: dict[str, Any] = {
            "dt": float(self.dt),
            "t0": float(self.t0),
            "x": frozen_column(np.atleast_1d(self.x), "x", count),
            "y": None if self.y is None else frozen_column(self.y, "y", count),
            "source_x": None if self.source_x is None else float(self.source_x),
            "source_y": float(self.source_y),
            "channel": frozen_column(channel, "channel", count, np.int64),
        }
        for key, value in fields.items():
            if value is not None and not np.isfinite(value).all():
                raise InputError(f"{key} holds a value that is not a finite number.")
            object.__setattr__(self, key, value)
        object.__setattr__(self, "data", data)
        object.__setattr__(self, "findings", distinct(self.findings))
        if not np.isfinite(data).all():
            trace, sample = np.argwhere(~np.isfinite(data))[0]
            raise InputError(
                f"sample {sample + 1} of channel {self.channel[trace]} is {data[trace, sample]}. "
                "Every sample must be a finite number: repair the trace, or set it to zero."
            )

    def _facts(self) -> Facts:
        count, samples = self.data.shape
        receivers = f"x {span(self.x, 'm')}"
        if self.y is not None:
            receivers += f", y {span(self.y, 'm')}"
        source = "unknown" if self.source_x is None else f"x {self.source_x:g} m, offsets {span(self.offset, 'm')}"
        return findings_facts(self.findings) | {
            "name": self.name,
            "traces": f"{count} of {counted(samples, 'sample')}, {1e3 * self.dt:g} ms apart",
            "lag" if self.virtual else "time": span(self.time[[0, -1]], "s" if self.timed else "s, with no shot time"),
            "receivers": receivers,
            "source": source,
            "motion": COMPONENTS.get(self.component, ""),
        }

    def to_stream(self) -> Any:
        """An ObsPy `Stream`, which `read_gather` turns back into a gather, even after it is filtered or trimmed.

        The shot is at `UTCDateTime(0)`. A trace's `stats.distance` is its offset, m, and `stats.groundroll` holds the
        rest of its geometry.
        """
        from .formats.streams import gather_stream  # which imports this module

        return gather_stream(self)

    @property
    def time(self) -> Floats:
        """The time of each sample, s."""
        return self.t0 + self.dt * np.arange(self.data.shape[1], dtype=np.float64)

    @property
    def offset(self) -> Floats:
        """Each receiver's distance from the source, m."""
        if self.source_x is None:
            raise InputError(
                "the source position is unknown, or the receivers that it was placed against were given other places. "
                "Give its distance from the first receiver with --offset, or a table with --sources; for continuous "
                "noise, use --interferometry."
            )
        return np.asarray(np.hypot(self.x - self.source_x, (0.0 if self.y is None else self.y) - self.source_y))

    @property
    def doubtful(self) -> bool:
        """Whether any of its findings is a doubt."""
        return bool(doubts_in(self.findings))

    def with_findings(self, findings: Iterable[Finding]) -> "Gather":
        """With these findings after its own."""
        more = tuple(findings)
        return replace(self, findings=self.findings + more) if more else self

    def select(self, traces: ArrayLike) -> "Gather":
        """The gather of some traces, given by index from 0 or by mask."""
        index: NDArray[Any] = np.asarray(traces)
        y = None if self.y is None else self.y[index]
        return replace(self, data=self.data[index], x=self.x[index], y=y, channel=self.channel[index])

    def window(self, start: float | None = None, end: float | None = None) -> "Gather":
        """The gather from `start` to `end`, s, both included."""
        time, slack = self.time, 1e-6 * self.dt
        start, end = time[0] if start is None else start, time[-1] if end is None else end
        inside = np.flatnonzero((time >= start - slack) & (time <= end + slack))
        if inside.size < 2:
            raise InputError(
                f"the window {start:g} to {end:g} s holds fewer than two samples. "
                f"The record runs from {time[0]:g} to {time[-1]:g} s."
            )
        return replace(self, data=self.data[:, inside[0] : inside[-1] + 1], t0=time[inside[0]])


def findings_of(gathers: Iterable[Gather]) -> Findings:
    return distinct(finding for gather in gathers for finding in gather.findings)


def require_gather(given: object, subject: str) -> None:
    if not isinstance(given, Gather):
        raise wrong_type(given, subject, "a Gather", "read_gather makes one from a file or an ObsPy Stream.")
