"""What the trace headers say: which traces are one shot, and their timing and positions."""

import itertools
import re
from typing import Any

import numpy as np

from ....core.findings import note
from ...tables.units import FOOT
from ..recording import Recording, common, note_gain, set_interval, trace_block
from .positions import read_positions
from .traces import Layout, Trace, field_of, read_traces, scaled, segy_layout, su_order

SIGNATURE = "WRITTEN BY GROUNDROLL"
# Trace identification codes.
_DEAD = (2, 3)
_AUXILIARY = (*range(4, 11), *range(18, 23))  # time break, uphole, sweep, vibrator and the like
_MARKS = {11: "pressure", 12: "z", 13: "y", 14: "x", 15: "z", 16: "y", 17: "x"}
_QUANTITIES = {5: "displacement", 6: "velocity", 7: "acceleration"}  # by the unit of a trace's values
_GAINS = {2: "a gain for spherical divergence", 3: "AGC"}  # by the method of amplitude recovery
_GAUGE = re.compile(r"GAUGE[ _]?LENGTH[^\d\n]{0,12}?(\d+(?:\.\d+)?) *(FT|FEET)?")
# The format cannot say that a record has no source, or no shot time. In our own files, minus the type of source is the
# sum of these. Its negative values are left to the writer.
NO_SOURCE, NO_TIME = 1, 2
UNDATED = 1970  # the year in our own files


def read_su(content: bytes, name: str) -> list[Recording]:
    layout = Layout(su_order(content) or ">")
    return [recording for recording, _ in shots_of_traces(read_traces(content, layout), layout, name)]


def read_segy(content: bytes, name: str) -> list[Recording]:
    layout = segy_layout(content)
    traces = read_traces(content, layout)
    if len(traces) < layout.promised:
        note(
            "traces-missing",
            f"{name}: the header promises {layout.promised} traces, and it holds {len(traces)}. It may be truncated.",
        )
    return [recording for recording, _ in shots_of_traces(traces, layout, name)]


def shots_of_traces(traces: list[Trace], layout: Layout, name: str) -> list[tuple[Recording, list[Trace]]]:
    """Each shot, with the traces that it was made of."""
    numbered = [(n, t) for n, t in enumerate(traces, 1) if t.header.trace_identification_code not in _AUXILIARY]
    if len(numbered) < len(traces):
        note(
            "auxiliary-traces",
            f"{name}: {len(traces) - len(numbered)} traces are marked as auxiliary, and were left out.",
        )

    if layout.gain in _GAINS:
        note_gain(name, _GAINS[layout.gain])

    def runs(*keys: str) -> list[list[tuple[int, Trace]]]:
        groups = itertools.groupby(numbered, lambda t: ([getattr(t[1].header, key) for key in keys], t[1].places[:2]))
        return [list(run) for _, run in groups]

    source = ("source_coordinate_x", "source_coordinate_y")
    shots = runs("original_field_record_number", *source)
    if len(shots) == len(numbered):  # some writers count traces in the record number
        shots = runs(*source) or [[]]
    recordings = []
    for number, shot in enumerate(shots, 1):
        own = [trace for _, trace in shot]
        recording = _recording(own, layout, name)
        recording.channel = [n - shot[0][0] + 1 for n, _ in shot]
        recording.part = f"shot {number}" if len(shots) > 1 else ""
        recording.marks = [_MARKS.get(trace.header.trace_identification_code, "") for trace in own]
        recordings.append((recording, own))
    return recordings


def _recording(traces: list[Trace], layout: Layout, name: str) -> Recording:
    data = trace_block([trace.data for trace in traces])
    data[np.isin(field_of(traces, "trace_identification_code"), _DEAD)] = 0.0
    data *= 2.0 ** -np.clip(field_of(traces, "trace_weighting_factor"), 0, 100)[:, None]
    in_feet = layout.measurement_system == 2
    recording = Recording(data, form=layout.kind + " in feet" * in_feet)
    recording.labels = field_of(traces, "trace_number_within_the_original_field_record").tolist()
    with recording.reading("dt"):
        _read_interval(recording, traces, layout)
    with recording.reading("t0"):
        scalars = bool(layout.revision) * field_of(traces, "scalar_to_be_applied_to_times")
        recording.t0 = common(scaled(field_of(traces, "delay_recording_time"), scalars), "delay") / 1e3
    if np.ptp(field_of(traces, "total_static_applied_in_ms")):
        note(
            "time-shifts",
            f"{name}: its headers say that statics were applied, which moves the traces against each other in time.",
        )
    with recording.reading("receivers", "source"):
        read_positions(recording, traces, FOOT if in_feet else 1.0)
    if layout.measurement_system not in (1, 2) and re.search(r"\b(FEET|FT)\b", layout.text):
        recording.assumptions["receivers"] = (
            "its textual header speaks of feet, but no field does, so metres were assumed."
        )
    _read_sensors(recording, traces, layout)
    _read_unknowns(recording, traces[0].header)
    return recording


def _read_sensors(recording: Recording, traces: list[Trace], layout: Layout) -> None:
    """No field is meant for a fibre, so its writers use the textual header. SU uses the unit's bytes otherwise."""
    if re.search(r"\bSTRAIN", layout.text):
        is_rate = re.search(r"\bSTRAIN[ _-]?RATE", layout.text)
        recording.quantities = ["strain-rate" if is_rate else "strain"] * len(traces)
        if gauge := _GAUGE.search(layout.text):
            recording.gauge_length = float(gauge[1]) * (FOOT if gauge[2] else 1.0)
    elif layout.revision:
        recording.quantities = [_QUANTITIES.get(trace.header.trace_value_measurement_unit, "") for trace in traces]


def _read_unknowns(recording: Recording, header: Any) -> None:
    unknown = -header.source_type_orientation
    if header.year_data_recorded != UNDATED or not 0 < unknown <= NO_SOURCE + NO_TIME:
        return
    if unknown & NO_SOURCE:
        recording.source = None
    if unknown & NO_TIME:
        recording.arbitrary_t0 = recording.t0 or 0.0
        recording.t0 = None


def _read_interval(recording: Recording, traces: list[Trace], layout: Layout) -> None:
    """A trace's own value comes before the file's, and revision 2's exact one before a whole number. 0 is unset."""
    exact = [trace.interval for trace in traces if trace.interval]
    whole = [value for value in field_of(traces, "sample_interval_in_ms_for_this_trace") if value]
    stated = common(whole, "sample interval in µs") if whole and not exact else layout.interval
    if exact or layout.exact_interval:
        set_interval(recording, (common(exact, "sample interval in µs") if exact else layout.exact_interval) / 1e6, 0.0)
    elif stated:
        set_interval(recording, stated / 1e6, 0.0 if SIGNATURE in layout.text else 0.99e-6)
    for other in {stated, layout.interval} - {0}:
        if recording.dt and abs(other - 1e6 * recording.dt) >= 1 and recording.dt < 2**16 / 1e6:
            recording.assumptions["dt"] = (
                f"its headers give the sample interval as {other:g} and as {1e6 * recording.dt:g} µs. The second was "
                "used; --dt overrides it."
            )
