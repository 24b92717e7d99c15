"""What a file says of its traces, which may be less than a gather needs."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import Finding, Findings, note
from ...core.limits import check_record_size
from ..sensors import Response

_RECORDER_RATES: list[int] = sorted({base * 2**n for base in (1000, 3000, 1024, 11025) for n in range(8)})


@dataclass
class Recording:
    """None stands for what the file does not say. Positions are (x, y) in metres."""

    data: Floats
    dt: float | None = None
    t0: float | None = None
    receivers: Floats | None = None
    source: tuple[float, float] | None = None
    elevation: Floats | None = None  # of the receivers
    source_elevation: float | None = None
    degrees: Floats | None = None  # a single trace's latitude and longitude, until it is projected with the others'
    source_degrees: tuple[float, float] | None = None
    stations: list[str] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)  # which way each trace moves, where the file says
    clock: float | None = None  # of the first sample, in seconds since 1970
    channel: list[int] | None = None
    labels: list[float] | None = None  # the number in each trace's name or header, which shows order and gaps
    arbitrary_t0: float = 0.0  # stands in for `t0` where the shot time is unknown
    trace_id: str = ""  # network, station, location and channel, where the recording is one named trace
    gaps: list[tuple[float, float]] = field(default_factory=list)  # in seconds after the first sample
    file: str = ""  # that it was read from; or the first of them
    part: str = ""  # which shot, where the file holds several
    # The next three are by trace, or empty if the file says nothing.
    quantities: list[str] = field(default_factory=list)
    responses: list[Response | None] = field(default_factory=list)
    directions: list[tuple[float, float] | None] = field(default_factory=list)  # azimuth and dip, degrees; down is +90
    gauge_length: float = 0.0
    upside_down: bool = False
    virtual: bool = False  # whether interferometry made it
    form: str = ""  # the format, and any unit but the metre
    unused: list[str] = field(default_factory=list)  # its title lines
    # By `dt`, `t0`, `receivers` or `source`: what is wrong with a header, or was assumed of it. A flag overrides both.
    faults: dict[str, str] = field(default_factory=dict)
    assumptions: dict[str, str] = field(default_factory=dict)
    encoding_advice: str = ""  # for an error about its headers, if they may have been read in the wrong encoding
    findings: Findings = ()

    @contextmanager
    def reading(self, *keys: str) -> Iterator[None]:
        """An error from the block is raised later, and only if no flag takes the place of these headers."""
        try:
            yield
        except InputError as error:
            self.faults = dict.fromkeys(keys, str(error)) | self.faults

    def with_findings(self, findings: Iterable[Finding]) -> Self:
        return replace(self, findings=(*self.findings, *findings))

    def name_of(self, row: int) -> str:
        """Of a trace, for messages."""
        if self.stations and self.stations[row]:
            return self.stations[row]
        return f"channel {self.channel[row] if self.channel else row + 1}"

    def pointing(self, azimuth: float, dip: float) -> Self:
        """A single trace, with its sensor's direction in degrees. The azimuth is NaN if it is not known."""
        return replace(self, directions=[(azimuth, dip)], upside_down=dip == 90)

    def traces(self, index: ArrayLike) -> Self:
        """Some of them, which keep their channel numbers."""
        rows = np.arange(len(self.data))[np.asarray(index)].tolist()
        return replace(
            self,
            data=self.data[rows],
            receivers=None if self.receivers is None else self.receivers[rows],
            elevation=None if self.elevation is None else self.elevation[rows],
            stations=[self.stations[row] for row in rows if self.stations],
            marks=[self.marks[row] for row in rows if self.marks],
            quantities=[self.quantities[row] for row in rows if self.quantities],
            responses=[self.responses[row] for row in rows if self.responses],
            directions=[self.directions[row] for row in rows if self.directions],
            channel=[self.channel[row] if self.channel else row + 1 for row in rows],
            labels=self.labels and [self.labels[row] for row in rows],
        )


def trace_block(traces: Sequence[ArrayLike]) -> Floats:
    """Traces of one length as one array."""
    if not traces:
        raise InputError("the file holds no seismic traces.")
    sizes = [np.size(trace) for trace in traces]
    check_record_size(len(traces), max(sizes))
    for number, size in enumerate(sizes, 1):
        if size != sizes[0]:
            raise InputError(
                f"trace {number} has {size} samples, but trace 1 has {sizes[0]}. Export traces of one length."
            )
    with np.errstate(invalid="ignore"):  # a signalling NaN is reported later, with its place
        return np.array(traces, dtype=np.float64)


def common(values: ArrayLike, what: str) -> float:
    """The value that all traces share."""
    array = np.asarray(values, dtype=float)
    for i in np.flatnonzero(~np.isclose(array, array[0], rtol=1e-7, atol=1e-12))[:1]:
        raise InputError(
            f"the {what} is {array[0]:.10g} in trace 1 but {array[i]:.10g} in trace {i + 1}. "
            "Export the traces that belong together as one file."
        )
    return float(array[0])


def note_gain(name: str, kind: str) -> None:
    """For a header which says that a gain that changes with time was applied. A fit refuses such a record."""
    note("gain-applied", f"{name}: its header says that {kind} was applied, so its amplitudes are not the ground's.")


def set_interval(recording: Recording, written: float, slack: float) -> None:
    """Headers give 1/16000 s as 0.000063 or 62 µs, which would move every velocity by 0.8 %. So an interval that is
    within `slack` of a recorder's is taken for that, unless it is a whole rate or a round number of microseconds."""
    if not 0 < written < np.inf:
        raise InputError(f"the sample interval is {written:g} s.")
    rate = min(_RECORDER_RATES, key=lambda r: abs(r * written - 1))
    is_exact = round(1 / written, 6).is_integer() or round(written / 10e-6, 9).is_integer()
    rounded = not is_exact and abs(1 / rate - written) <= min(slack, 0.045 * written)
    recording.dt = 1 / rate if rounded else written
    if rounded and abs(rate * written - 1) > 1e-4:
        recording.assumptions["dt"] = (
            f"the sample interval {written:g} s was read as 1/{rate} s, of which it is the rounding. --dt overrides it."
        )
