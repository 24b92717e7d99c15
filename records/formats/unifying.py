"""A record's traces brought to one kind of sensor, and its components turned to vertical, north and east."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ...core.errors import InputError
from ...core.findings import note
from ..sensors import converted, least_sensitive
from .recording import Recording
from .sensor_files import Sensors, by_velocity, with_geophones

LEVEL = 2.0  # degrees: a sensor that is nearer to an axis lies along it
_AXES = {"z": (0.0, -90.0), "north": (0.0, 0.0), "east": (90.0, 0.0)}  # azimuth and dip
_MOST_NAMED = 6


def _named(recording: Recording, rows: list[int]) -> str:
    names = list(dict.fromkeys(recording.name_of(row) for row in rows))
    return ", ".join(names[:_MOST_NAMED]) + (f" and {len(names) - _MOST_NAMED} more" if names[_MOST_NAMED:] else "")


def _of_one_sensor(recording: Recording, dt: float, name: str) -> Recording:
    responses = by_velocity(recording)
    if len(set(responses)) == 1:
        return recording
    chosen = least_sensitive(responses, dt)
    wanted = responses[chosen]
    unlike = [row for row, response in enumerate(responses) if response[:2] != wanted[:2]]
    if unlike:
        note(
            "sensors-converted",
            f"{name}: its sensors differ in response. Traces of {_named(recording, unlike)} were converted to the "
            "response of the least sensitive one.",
        )
    count = len(responses)
    return replace(
        recording,
        data=converted(recording.data, dt, responses, wanted),
        responses=recording.responses[chosen : chosen + 1] * count,
        quantities=recording.quantities[chosen : chosen + 1] * count,
    )


def is_oblique(direction: tuple[float, float] | None) -> bool:
    return direction is not None and LEVEL < abs(direction[1]) < 90 - LEVEL


def _is_as_marked(recording: Recording, row: int) -> bool:
    """A sensor that points against its axis is not. One that is marked along or across the line always is."""
    direction = recording.directions[row]
    mark = recording.marks[row]
    if direction is None or mark in ("x", "y") or np.isnan(direction[0]):
        return True
    if is_oblique(direction) or mark not in _AXES:
        return False
    return mark == "z" or abs((direction[0] - _AXES[mark][0] + 180) % 360 - 180) <= LEVEL


def _rotated(recording: Recording, name: str) -> Recording:
    """A station needs three directions, or two level ones."""
    from obspy.signal.rotate import rotate2zne

    by_station = defaultdict(list)
    for row, station in enumerate(recording.stations):
        by_station[station].append(row)
    data = np.array(recording.data)
    marks = list(recording.marks)
    turned = []
    for station, own in by_station.items():
        stated = {row: direction for row in own if (direction := recording.directions[row])}
        is_tilted = any(map(is_oblique, stated.values()))
        rows = [row for row, direction in stated.items() if is_tilted or abs(direction[1]) <= LEVEL]
        if all(_is_as_marked(recording, row) for row in rows) or len(rows) != (3 if is_tilted else 2):
            continue
        given = [value for row in rows for value in (data[row], *np.nan_to_num(stated[row]))]
        try:
            zne = rotate2zne(*given) if is_tilted else rotate2zne(0 * data[rows[0]], *_AXES["z"], *given)
        except ValueError:
            raise InputError(f"two components of {station} are stated to point the same way. Correct them.") from None
        for row, trace, mark in zip(rows[::-1], zne[::-1], list(_AXES)[::-1], strict=False):
            data[row] = trace
            marks[row] = mark
        turned += rows
    if not turned:
        return recording
    note(
        "components-rotated",
        f"{name}: the components of {_named(recording, turned)} were rotated from the directions in the headers, "
        "so that the horizontals point north and east.",
    )
    return replace(recording, data=data, marks=marks)


def unified(recording: Recording, sensors: Sensors | None, dt: float | None, name: str) -> Recording:
    """`dt` is the user's sample interval, if any."""
    if sensors and sensors.geophones:
        recording = with_geophones(recording, sensors)
    elif sensors and None in (recording.responses or [None]) and (any(recording.responses) or sensors.is_asked):
        lacking = [row for row in range(len(recording.data)) if not (recording.responses and recording.responses[row])]
        raise InputError(
            f"{sensors.path} has no response for {_named(recording, lacking)} at the record's time. Add it."
        )
    if interval := dt or recording.dt:
        recording = _of_one_sensor(recording, interval, name)
    if recording.marks and not all(_is_as_marked(recording, row) for row in range(len(recording.directions))):
        return _rotated(recording, name)
    return recording
