"""What a file says of its traces, which may be less than a gather needs."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.limits import check_record_size


@dataclass
class Recording:
    """None stands for what the file does not say. Positions are (x, y) in metres."""

    data: Floats
    dt: float | None = None
    t0: float | None = None
    receivers: Floats | None = None
    source: tuple[float, float] | None = None
    stations: list[str] = field(default_factory=list)
    clock: float | None = None  # of the first sample, in seconds since 1970
    channel: list[int] | None = None
    arbitrary_t0: float = 0.0  # stands in for `t0` where the shot time is unknown
    trace_id: str = ""  # network, station, location and channel, where the recording is one named trace
    gaps: list[tuple[float, float]] = field(default_factory=list)  # in seconds after the first sample
    part: str = ""  # which shot, where the file holds several


def trace_block(traces: list[ArrayLike]) -> Floats:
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
            f"the {what} is {array[0]:g} in trace 1 but {array[i]:g} in trace {i + 1}. "
            "Export the traces that belong together as one file."
        )
    return float(array[0])
