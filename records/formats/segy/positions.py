"""Where the trace headers put the receivers and the source."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Floats
from ...terrain import as_complex, is_line
from ..degrees import projected
from ..recording import Recording
from .traces import Trace, field_of, scaled

OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
_SECONDS_OF_ARC, _DEGREES, _DDDMMSS = 2, 3, 4  # coordinate units
_LEAST_OF_EACH = 3  # steps of each of two sizes. Fewer may be gaps in a line that is not rounded.
_ROUND_SPACINGS = (0.5, 0.25, 0.1, 0.05, 0.01)  # the likeliest first
_POSITIONING = 2.0  # m: by how much a recorder's own latitude and longitude may be out


def _in_degrees(values: Floats, unit: float) -> Floats:
    if unit == _DDDMMSS:
        size = np.abs(values)
        return np.asarray(np.sign(values) * (size // 1e4 + size // 100 % 100 / 60 + size % 100 / 3600))
    return values / 3600 if unit == _SECONDS_OF_ARC else values


def _unrounded(x: Floats) -> Floats | None:
    """The even line of which these whole numbers are the rounding, if they are that and no even line themselves."""
    sizes, counts = np.unique(np.diff(x), return_counts=True)
    if (x % 1).any() or sizes.size != 2 or np.ptp(sizes) != 1 or counts.min() < _LEAST_OF_EACH:
        return None
    index = np.arange(x.size)
    slope = np.polyfit(index, x, 1)[0]
    for spacing in (*(step * np.round(slope / step) for step in _ROUND_SPACINGS), slope):
        left = x - spacing * index
        if np.ptp(left) < 1:
            return np.asarray((x[0] if np.abs(left - x[0]).max() <= 0.5 else left.mean()) + spacing * index)
    return None


def _place_receivers(recording: Recording, receivers: Floats, unit: float) -> None:
    """`receivers` are in the file's own unit."""
    recording.receivers = unit * receivers
    for along, across in ((0, 1), (1, 0)):
        if not np.ptp(receivers[:, across]) and (even := _unrounded(receivers[:, along])) is not None:
            recording.receivers[:, along] = unit * even
            recording.assumptions["receivers"] = (
                f"its positions are rounded to whole units. They were taken to be evenly "
                f"{unit * abs(even[1] - even[0]):.4g} m apart; --spacing and --offset override that."
            )


def _read_heights(recording: Recording, traces: Sequence[Trace], unit: float) -> None:
    scalars = field_of(traces, "scalar_to_be_applied_to_all_elevations_and_depths")
    keys = ("receiver_group_elevation", "surface_elevation_at_source")
    whole = np.column_stack([scaled(field_of(traces, key), scalars) for key in keys])
    exact = np.array([trace.heights for trace in traces])
    heights: Floats = unit * np.where(exact != 0, exact, whole)
    keys = ("datum_elevation_at_receiver_group", "datum_elevation_at_source")
    datum = np.asarray(unit * np.column_stack([scaled(field_of(traces, key), scalars) for key in keys]))
    if not heights[:, 0].any() and np.ptp(datum[:, 0]):
        heights = datum
        recording.assumptions["receivers"] = (
            "it has no elevations, so its datum, which varies, was taken for the ground."
        )
    recording.elevation = heights[:, 0]
    recording.source_elevation = float(heights[0, 1])


def _read_angles(recording: Recording, places: Floats, unit: float, offsets: Floats) -> bool:
    """Whether they were used. On a line, any offsets are better than a recorder's own angles."""
    if not np.ptp(places[:, 2:], axis=0).any():
        return False
    longitude, latitude = _in_degrees(np.vstack([places[:, 2:], places[:1, :2]]), unit).T
    receivers, (source,) = np.split(projected(latitude, longitude), [-1])
    across = np.linalg.svd(receivers - receivers.mean(axis=0), compute_uv=False)[-1] / np.sqrt(len(receivers))
    if np.ptp(offsets) and (is_line(as_complex(receivers)) or across < _POSITIONING):
        return False
    recording.receivers = receivers
    recording.source = (source[0], source[1]) if places[:, :2].any() else None
    recording.form += ", in latitude and longitude"
    return True


def _check_offsets(recording: Recording, receivers: Floats, sources: Floats, offsets: Floats, unit: float) -> None:
    """All are in m."""
    distance = np.hypot(*(receivers - sources).T)
    if not offsets.any() or np.abs(distance - np.abs(offsets)).max() <= unit:
        return
    if recording.elevation is not None and recording.source_elevation is not None:
        slant = np.hypot(distance, recording.elevation - recording.source_elevation)
        if np.allclose(slant, np.abs(offsets), rtol=0.02, atol=unit):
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


def read_positions(recording: Recording, traces: Sequence[Trace], unit: float) -> None:
    """`unit` is that of the file's lengths, m."""
    scalars = field_of(traces, "scalar_to_be_applied_to_all_coordinates")
    keys = [f"{key}_coordinate_{xy}" for key in ("source", "group") for xy in "xy"]
    whole = np.column_stack([scaled(field_of(traces, key), scalars) for key in keys])
    exact = np.array([trace.places for trace in traces])
    places = np.where(exact != 0, exact, whole)
    offsets = field_of(traces, OFFSET)
    _read_heights(recording, traces, unit)
    angular = field_of(traces, "coordinate_units")[0]
    is_angular = angular in (_SECONDS_OF_ARC, _DEGREES, _DDDMMSS)
    if is_angular and _read_angles(recording, places, angular, offsets):
        return
    sources, receivers = np.split(places, 2, axis=1)
    if not is_angular and (np.ptp(receivers, axis=0).any() or (len(traces) == 1 and receivers.any())):
        _place_receivers(recording, receivers, unit)
        recording.source = (unit * sources[0, 0], unit * sources[0, 1])
        _check_offsets(recording, unit * receivers, unit * sources, unit * offsets, unit)
    elif offsets.any():
        _place_receivers(recording, np.column_stack([offsets, 0 * offsets]), unit)
        recording.source = (0.0, 0.0)
