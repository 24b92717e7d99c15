"""What the trace headers say: which traces are one shot, and their timing and positions."""

import itertools
import re
from collections.abc import Sequence

import numpy as np

from ....core.arrays import Floats
from ....core.findings import note
from ...tables.units import FOOT
from ..degrees import projected
from ..recording import Recording, common, set_interval, trace_block
from .traces import Layout, Trace, read_traces, segy_layout, su_order

OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
SIGNATURE = "WRITTEN BY GROUNDROLL"
# Trace identification codes.
_DEAD = (2, 3)
_AUXILIARY = (*range(4, 11), *range(18, 23))  # time break, uphole, sweep, vibrator and the like
_MARKS = {11: "pressure", 12: "z", 13: "y", 14: "x", 15: "z", 16: "y", 17: "x"}
_SECONDS_OF_ARC, _DEGREES, _DDDMMSS = 2, 3, 4  # coordinate units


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


def _scaled(values: Floats, scalars: Floats) -> Floats:
    """SEG-Y's scalars multiply when positive and divide when negative. Zero stands for one."""
    return np.asarray(values * np.maximum(scalars, 1) / np.maximum(-scalars, 1))


def _field(traces: Sequence[Trace], key: str) -> Floats:
    return np.array([getattr(trace.header, key) for trace in traces], dtype=np.float64)


def shots_of_traces(traces: list[Trace], layout: Layout, name: str) -> list[tuple[Recording, list[Trace]]]:
    """Each shot, with the traces that it was made of."""
    numbered = [(n, t) for n, t in enumerate(traces, 1) if t.header.trace_identification_code not in _AUXILIARY]
    if len(numbered) < len(traces):
        note(
            "auxiliary-traces",
            f"{name}: {len(traces) - len(numbered)} traces are marked as auxiliary, and were left out.",
        )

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
    data[np.isin(_field(traces, "trace_identification_code"), _DEAD)] = 0.0
    data *= 2.0 ** -np.clip(_field(traces, "trace_weighting_factor"), 0, 100)[:, None]
    in_feet = layout.measurement_system == 2
    recording = Recording(data, form=layout.kind + " in feet" * in_feet)
    recording.labels = _field(traces, "trace_number_within_the_original_field_record").tolist()
    with recording.reading("dt"):
        _read_interval(recording, traces, layout)
    with recording.reading("t0"):
        scalars = bool(layout.revision) * _field(traces, "scalar_to_be_applied_to_times")
        recording.t0 = common(_scaled(_field(traces, "delay_recording_time"), scalars), "delay") / 1e3
    if np.ptp(_field(traces, "total_static_applied_in_ms")):
        note(
            "time-shifts",
            f"{name}: its headers say that statics were applied, which moves the traces against each other in time.",
        )
    with recording.reading("receivers", "source"):
        _read_positions(recording, traces, FOOT if in_feet else 1.0)
    if layout.measurement_system not in (1, 2) and re.search(r"\b(FEET|FT)\b", layout.text):
        recording.assumptions["receivers"] = (
            "its textual header speaks of feet, but no field does, so metres were assumed."
        )
    return recording


def _read_interval(recording: Recording, traces: list[Trace], layout: Layout) -> None:
    """A trace's own value comes before the file's, and revision 2's exact one before a whole number. 0 is unset."""
    exact = [trace.interval for trace in traces if trace.interval]
    whole = [value for value in _field(traces, "sample_interval_in_ms_for_this_trace") if value]
    stated = common(whole, "sample interval in µs") if whole and not exact else layout.interval
    if exact or layout.exact_interval:
        set_interval(recording, (common(exact, "sample interval in µs") if exact else layout.exact_interval) / 1e6, 0.0)
    elif stated:
        set_interval(recording, stated / 1e6, 0.0 if SIGNATURE in layout.text or stated % 10 == 0 else 0.99e-6)
    for other in {stated, layout.interval} - {0}:
        if recording.dt and abs(other - 1e6 * recording.dt) >= 1 and recording.dt < 2**16 / 1e6:
            recording.assumptions["dt"] = (
                f"its headers give the sample interval as {other:g} and as {1e6 * recording.dt:g} µs. The second was "
                "used; --dt overrides it."
            )


def _in_degrees(values: Floats, unit: float) -> Floats:
    if unit == _DDDMMSS:
        size = np.abs(values)
        return np.asarray(np.sign(values) * (size // 1e4 + size // 100 % 100 / 60 + size % 100 / 3600))
    return values / 3600 if unit == _SECONDS_OF_ARC else values


def _read_positions(recording: Recording, traces: list[Trace], unit: float) -> None:
    scalars, keys = _field(traces, "scalar_to_be_applied_to_all_coordinates"), ("source", "group")
    places = np.column_stack(
        [_scaled(_field(traces, f"{key}_coordinate_{xy}"), scalars) for key in keys for xy in "xy"]
    )
    exact = np.array([trace.places for trace in traces])
    places, offsets = np.where(exact != 0, exact, places), unit * _field(traces, OFFSET)
    sources, receivers = unit * places[:, :2], unit * places[:, 2:]
    if (angular := _field(traces, "coordinate_units")[0]) in (_SECONDS_OF_ARC, _DEGREES, _DDDMMSS):
        if np.ptp(offsets) or not np.ptp(receivers, axis=0).any():  # a recorder's angles are often a metre out
            receivers = 0 * receivers
        else:
            longitude, latitude = _in_degrees(np.vstack([places[:, 2:], places[:1, :2]]), angular).T
            recording.receivers, source = np.split(projected(latitude, longitude), [-1])
            recording.source = (source[0, 0], source[0, 1]) if sources.any() else None
            recording.form += ", in latitude and longitude"
            return
    if not (np.ptp(receivers, axis=0).any() or (len(traces) == 1 and receivers.any())):
        if offsets.any():
            recording.receivers, recording.source = np.column_stack([offsets, 0 * offsets]), (0.0, 0.0)
        return
    recording.receivers, recording.source = receivers, (sources[0, 0], sources[0, 1])
    heights = _field(traces, "receiver_group_elevation")
    recording.elevation = unit * _scaled(heights, _field(traces, "scalar_to_be_applied_to_all_elevations_and_depths"))
    distance = np.hypot(*(receivers - sources).T)
    if not offsets.any() or np.abs(distance - np.abs(offsets)).max() <= unit:
        return
    if sources.any():
        recording.assumptions["receivers"] = (
            f"its coordinates put the last receiver {distance[-1]:.4g} m from the source, and its offsets "
            f"{abs(offsets[-1]):.4g} m. The coordinates were used."
        )
    else:  # a source at the origin may be one that was never entered; the offsets tell
        along = [receivers[:, 0] - sign * offsets for sign in (1, -1)]
        fits = [x for x in along if np.ptp(x) <= unit and not np.ptp(receivers[:, 1])]
        recording.source = (float(fits[0].mean()), receivers[0, 1]) if fits else None
