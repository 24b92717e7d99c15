"""What --response says of each station's sensor: StationXML through ObsPy, or a table of geophones."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import require_positive
from ...core.errors import InputError, concerning
from ...core.files import read_unzipped
from ...core.findings import note
from ...core.limits import MAX_TABLE_BYTES
from ..sensors import DERIVATIVES, USUAL_DAMPING, Response
from ..tables.cells import is_number
from ..tables.headed import NoHeadingsError, headed_table, not_understood
from ..tables.headings import Column
from ..tables.lines import Line
from ..tables.sources import parsed
from ..tables.units import FREQUENCY, RATIO, TIME
from .labels import numbers_in, rows_by_station
from .recording import Recording

_COLUMNS = {
    "label": Column("name station sta id code receiver geophone sensor channel ch no nr number"),
    "frequency": Column("frequency freq f f0 fn", FREQUENCY, "natural corner resonance resonant eigen"),
    "period": Column("period t t0", TIME, "natural corner eigen"),
    "damping": Column("damping h", RATIO, "ratio factor constant"),
    "gain": Column("gain sensitivity generator", qualifiers="constant"),
}
_EXAMPLE = "station,natural_frequency_hz,damping"
_MOST_DAMPING = 5.0
_LENGTHS = {"M": 1.0, "CM": 1e-2, "MM": 1e-3, "NM": 1e-9}
_PER_SECOND = {"": "displacement", "/S": "velocity", "/S**2": "acceleration", "/S/S": "acceleration"}


class Geophones(NamedTuple):
    names: list[str]
    responses: list[Response]


class Sensors(NamedTuple):
    """From one file, which has an inventory or a table of geophones."""

    path: str
    is_asked: bool  # whether it was given for the responses, and not only for the coordinates
    inventory: Any = None
    geophones: Geophones | None = None


def is_stationxml(content: bytes) -> bool:
    return b"FDSNStationXML" in content[:4096]


def inventory_of(content: bytes) -> Any:
    import obspy

    try:
        return obspy.read_inventory(io.BytesIO(content), format="STATIONXML")
    except MemoryError:
        raise
    except Exception as error:  # ObsPy raises whatever its parsing runs into
        raise InputError(f"the StationXML is truncated or damaged ({error!s:.150}). Fetch it again.") from None


def _geophones(lines: Sequence[Line], name: str) -> Geophones:
    table = headed_table(lines, _COLUMNS, lambda keys: "label" in keys and bool(keys & {"frequency", "period"}))
    if table is None:
        raise NoHeadingsError(
            f"it is no StationXML, and no line names its columns.{not_understood(lines, _COLUMNS)} Put headings above "
            f"them: {_EXAMPLE}"
        )
    key = "frequency" if "frequency" in table else "period"
    values = table.numbers(key)
    require_positive(values, f"the natural {key}")
    frequency = values if key == "frequency" else 1 / values
    damping = table.numbers("damping", np.nan) if "damping" in table else np.full(values.size, np.nan)
    if np.isnan(damping).any():
        note("response-assumed", f"{name}: a response with no damping was given {USUAL_DAMPING} of the critical.")
    damping = np.nan_to_num(damping, nan=USUAL_DAMPING)
    if not ((damping > 0) & (damping < _MOST_DAMPING)).all():
        raise InputError("a damping is a share of the critical, such as 0.7. For per cent, head it damping (%).")
    gain = table.numbers("gain") if "gain" in table else np.ones(values.size)
    require_positive(np.abs(gain), "the gain")
    table.review(name, "a table of responses", ())
    rows = zip(frequency.tolist(), damping.tolist(), gain.tolist(), strict=True)
    return Geophones(table.text("label"), [Response.of_geophone(f, h)._replace(gain=g) for f, h, g in rows])


def read_sensors(response: str | None, coordinates: str | None, encoding: str | None) -> Sensors | None:
    """Without a file of responses, StationXML that gives the coordinates serves."""
    path = response or coordinates
    if path is None:
        return None
    with concerning(path):
        content = read_unzipped(path, MAX_TABLE_BYTES)
        if is_stationxml(content):
            return Sensors(path, bool(response), inventory_of(content))
        return Sensors(path, True, geophones=parsed(content, path, _geophones, encoding)) if response else None


def _response(stated: Any, who: str) -> tuple[Response, str]:
    """Its analogue stages and whole gain, and the quantity that it measures. A digital filter's delay is taken to have
    been corrected by the recorder, as is usual."""
    stages = [stage for stage in stated.response_stages if "LAPLACE" in getattr(stage, "pz_transfer_function_type", "")]
    whole = stated.instrument_sensitivity
    first = stages[0] if stages else whole
    length, slash, per = (first.input_units or "").upper().replace("SEC", "S").partition("/")
    if length not in _LENGTHS or slash + per not in _PER_SECOND:
        raise InputError(f"the response of {who} is to '{first.input_units}', which is no motion of the ground.")
    zeros: list[complex] = []
    poles: list[complex] = []
    for stage in stages:
        factor = 2 * np.pi if "HERTZ" in stage.pz_transfer_function_type else 1.0
        zeros += [factor * complex(zero) for zero in stage.zeros]
        poles += [factor * complex(pole) for pole in stage.poles]
    shape = Response(tuple(zeros), tuple(poles))
    gain, frequency = (whole.value, whole.frequency) if whole else (first.stage_gain, first.stage_gain_frequency)
    size = np.abs(shape.at(np.array([2j * np.pi * frequency])))[0]
    return shape._replace(gain=gain / size / _LENGTHS[length]), _PER_SECOND[slash + per]


def described(piece: Recording, sensors: Sensors | None) -> Recording:
    """A named trace, with the direction and the response that StationXML gives for it at its time."""
    if sensors is None or sensors.inventory is None or not piece.trace_id:
        return piece
    import obspy

    network, station, location, code = [*piece.trace_id.split("."), "", "", ""][:4]
    time = None if piece.t0 is not None else obspy.UTCDateTime((piece.clock or 0.0) + 1.0)
    found = sensors.inventory.select(network or "*", station, location, code, time=time)
    channels = [channel for own in found for site in own for channel in site]
    if not channels:
        return piece
    channel = channels[-1]
    if channel.dip is not None:
        piece = piece.pointing(np.nan if channel.azimuth is None else float(channel.azimuth), float(channel.dip))
    if channel.response is None or not (channel.response.response_stages or channel.response.instrument_sensitivity):
        return piece
    with concerning(sensors.path):
        response, quantity = _response(channel.response, piece.trace_id)
    return replace(piece, responses=[response], quantities=[quantity])


def with_geophones(recording: Recording, sensors: Sensors) -> Recording:
    """Each trace takes the row of its station, or of its channel number."""
    assert sensors.geophones is not None
    names, responses = sensors.geophones
    count = len(recording.data)
    stations = recording.stations if all(recording.stations) else []
    rows = rows_by_station(stations, names) if stations else []
    if not any(rows):
        numbers = [float(name) for name in names] if all(map(is_number, names)) else numbers_in(names) or []
        is_numbered = recording.labels and len(set(recording.labels)) == count
        labels = (recording.labels if is_numbered else recording.channel) or range(1, count + 1)
        stations = [f"channel {label:g}" for label in labels]
        rows = [[row for row, number in enumerate(numbers) if number == label] for label in labels]
    for who, found in zip(stations, rows, strict=True):
        if len(found) != 1:
            raise InputError(f"{who} must stand exactly once in {sensors.path}, with its response. Correct it there.")
    return replace(recording, responses=[responses[found[0]] for found in rows])


def by_velocity(recording: Recording) -> list[Response]:
    """Each trace's response to the ground's velocity."""
    count = len(recording.data)
    responses = recording.responses or [None] * count
    quantities = recording.quantities or [""] * count
    return [
        (response or Response()).differentiated(DERIVATIVES.get(quantity, 0))
        for response, quantity in zip(responses, quantities, strict=True)
    ]
