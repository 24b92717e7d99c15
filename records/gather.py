"""Traces with their timing and geometry."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..core.arrays import Floats, Ints, frozen, frozen_column, require_positive
from ..core.display import Facts, brief, counted, findings_facts, span
from ..core.errors import InputError, wrong_type
from ..core.findings import Finding, Findings, distinct, doubts_in
from ..core.limits import check_record_size
from .curve import require_choice
from .sensors import OF_FIBRES, QUANTITIES, Response
from .terrain import Flattened, flattened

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
        elevation: of each receiver, m, up; None where it is not known, and the ground is taken to be level.
        source_elevation: m; None where it is not known, and the ground is taken to go on as under the receivers.
        quantity: what the sensors measure, if it is known: "velocity", "acceleration" or "displacement"; or for a
            fibre, "strain-rate" or "strain" along it.
        gauge_length: over which a fibre averages its strain, m; 0 if it is not known.
        response: that all the sensors have to that quantity, if it is known.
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
    elevation: Floats | None = None
    source_elevation: float | None = None
    quantity: str = ""
    gauge_length: float = 0.0
    response: Response | None = None

    def __post_init__(self) -> None:
        data = frozen(self.data, "data (receivers × samples)", ndim=2)
        count, samples = data.shape
        check_record_size(count, samples)
        if count < 1 or samples < 2:
            raise InputError(f"a record needs at least one trace of two samples, but has {count} of {samples}.")
        require_positive(self.dt, "dt")
        if self.component:
            require_choice(self.component, "component", COMPONENTS)
        self._check_sensors()
        channel = np.arange(1, count + 1) if self.channel is None else self.channel
        fields: dict[str, Any] = {
            "dt": float(self.dt),
            "t0": float(self.t0),
            "x": frozen_column(np.atleast_1d(self.x), "x", count),
            "y": None if self.y is None else frozen_column(self.y, "y", count),
            "source_x": None if self.source_x is None else float(self.source_x),
            "source_y": float(self.source_y),
            "elevation": None if self.elevation is None else frozen_column(self.elevation, "elevation", count),
            "source_elevation": None if self.source_elevation is None else float(self.source_elevation),
            "gauge_length": float(self.gauge_length),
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

    def _check_sensors(self) -> None:
        if self.quantity:
            require_choice(self.quantity, "quantity", QUANTITIES)
        if self.gauge_length:
            require_positive(self.gauge_length, "gauge_length")
            if not self.is_fibre:
                raise InputError("a gauge_length belongs to a fibre. Give quantity=strain-rate or quantity=strain too.")
        if self.is_fibre and self.component not in ("", "x"):
            raise InputError(
                f"a fibre measures strain along the line, but this is marked {COMPONENTS[self.component]}."
            )
        if self.is_fibre:
            object.__setattr__(self, "component", "x")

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
            "elevation": "" if self.elevation is None else span(self.elevation, "m"),
            "motion": COMPONENTS.get(self.component, ""),
            "quantity": self.quantity + (f" over {self.gauge_length:g} m" if self.gauge_length else ""),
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
    def is_fibre(self) -> bool:
        """Whether its traces are strain along the line, or the rate of that."""
        return self.quantity in OF_FIBRES

    @cached_property
    def _flattened(self) -> Flattened:
        places = np.asarray(self.x + 1j * (0.0 if self.y is None else self.y))
        source = None if self.source_x is None else complex(self.source_x, self.source_y)
        if self.elevation is None:
            return Flattened(places, source)
        return flattened(places, self.elevation, source, self.source_elevation)

    def levelled(self) -> "Gather":
        """The same record on level ground, where the distances are those that it had along its own ground.

        The middle of its receivers stays in place. The methods and the fit work on this.
        """
        if self.elevation is None:
            return self
        places, source = self._flattened
        return replace(
            self,
            x=places.real,
            y=None if self.y is None else places.imag,
            source_x=None if source is None else source.real,
            source_y=self.source_y if source is None or self.y is None else source.imag,
            elevation=None,
            source_elevation=None,
        )

    @property
    def offset(self) -> Floats:
        """Each receiver's distance from the source along the ground, m."""
        places, source = self._flattened
        if source is None:
            raise InputError(
                "the source position is unknown, or the receivers that it was placed against were given other places. "
                "Give its distance from the first receiver with --offset, or a table with --sources; for continuous "
                "noise, use --interferometry."
            )
        return np.asarray(np.abs(places - source))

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
        elevation = None if self.elevation is None else self.elevation[index]
        return replace(
            self, data=self.data[index], x=self.x[index], y=y, elevation=elevation, channel=self.channel[index]
        )

    def window(self, start: float | None = None, end: float | None = None) -> "Gather":
        """The gather from `start` to `end`, s, both included."""
        final = self.data.shape[1] - 1
        ends = (self.t0, self.t0 + final * self.dt)
        start = ends[0] if start is None else start
        end = ends[1] if end is None else end
        first = max(np.ceil((start - self.t0) / self.dt - 1e-6), 0)
        last = min(np.floor((end - self.t0) / self.dt + 1e-6), final)
        if not last > first:
            raise InputError(
                f"the window {start:g} to {end:g} s holds fewer than two samples. "
                f"The record runs from {ends[0]:g} to {ends[1]:g} s."
            )
        return replace(self, data=self.data[:, int(first) : int(last) + 1], t0=self.t0 + first * self.dt)


def findings_of(gathers: Iterable[Gather]) -> Findings:
    return distinct(finding for gather in gathers for finding in gather.findings)


def require_gather(given: object, subject: str) -> None:
    if not isinstance(given, Gather):
        raise wrong_type(given, subject, "a Gather", "read_gather makes one from a file or an ObsPy Stream.")
