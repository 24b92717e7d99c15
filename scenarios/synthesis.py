"""A scenario's records."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import InputError, concerning
from ..core.limits import check_memory
from ..core.progress import Progress, silent
from ..fdsim import traffic_impacts
from ..fdsim.greens import GreensFunctions, greens_by, suits_greens
from ..modeling import Ground, Impacts, LayeredModel, Receivers, ambient_components, ambient_record, dispersion_curve
from ..modeling.region import check_fibre
from ..records import Curve, Gather
from .faults import with_noise
from .schema.acquisition import Line, values_of
from .schema.loading import Study
from .schema.scenario import Scenario, TheoryEntry
from .schema.sources import Ambient, Shot, Traffic

_LEAST_MARGIN = 50.0  # m of undulating ground on either side of the survey
_FRAMES = 40  # of an animation


@dataclass(frozen=True)
class Synthetic:
    """The noise-free records of one ground."""

    ground: Ground
    gathers: tuple[Gather, ...] = ()
    impacts: Impacts | None = None  # of traffic


def _line(scenario: Scenario) -> Line:
    assert scenario.receivers is not None
    return scenario.receivers


def _survey_positions(scenario: Scenario) -> list[float]:
    """The x of every receiver and of every shot, or of the road's two ends, m."""
    if scenario.receivers is None:
        return [0.0]
    positions = values_of(scenario.receivers.x).tolist()
    if isinstance(scenario.source, Shot):
        positions += scenario.source.x
    elif isinstance(scenario.source, Traffic):
        positions += scenario.source.road
    return [x + shift for x in positions for shift in scenario.receivers.shifts]


def ground_of(scenario: Scenario, trial: int) -> Ground:
    positions = _survey_positions(scenario)
    margin = max(np.ptp(positions), _LEAST_MARGIN)
    reach = (min(positions) - margin, max(positions) + margin)
    return scenario.model.ground(scenario.random_stream(trial, "ground"), reach)


def receivers_of(scenario: Scenario, shift: float = 0.0) -> Receivers:
    """As they are planned, moved by `shift` metres along the line."""
    line = _line(scenario)
    y = values_of(line.y)
    depth = values_of(line.depth)
    component = "z" if line.component == "xyz" else line.component
    with concerning("receivers"):
        x = values_of(line.x) + shift
        times = (line.dt, line.duration, scenario.t0)
        return Receivers(x, *times, y if y.size > 1 else y[0], component, depth=depth if depth.size > 1 else depth[0])


def _with_sensors(line: Line, spread: Receivers) -> Receivers:
    """As a fibre, if the line is one."""
    if not line.gauge_length:
        return spread
    times = (spread.dt, spread.duration, spread.t0)
    return Receivers(
        spread.x, *times, spread.y, quantity="strain-rate", gauge_length=line.gauge_length, depth=spread.depth
    )


def _sensing(scenario: Scenario, trial: int, planned: Receivers) -> Receivers:
    """Where the motion is really sensed: off the planned places, and for a fibre at both ends of each gauge."""
    line = _line(scenario)
    rng = scenario.random_stream(trial, "positions")
    x_error, y_error = line.position_error * rng.standard_normal((2, planned.x.size))
    x = planned.x + x_error
    is_array = np.ptp(planned.y) > 0
    y = planned.y + y_error if is_array else planned.y
    times = (planned.dt, planned.duration, planned.t0)
    return _with_sensors(line, Receivers(x, *times, y, planned.component, depth=planned.depth)).points


def _as_planned(scenario: Scenario, ground: Ground, sensed: Gather, planned: Receivers) -> Gather:
    """The record as the crew would have it: with the positions that they state, and one trace to each gauge."""
    line = _line(scenario)
    count = planned.x.size
    x = planned.x
    if line.stated_x:
        x = x + (values_of(line.stated_x) - values_of(line.x))
    sensors = _with_sensors(line, planned)
    y = None if sensed.y is None else planned.y
    check_fibre(ground, sensors)
    data = sensors.sensed(sensed.data)
    sensed = replace(sensed, elevation=None, source_elevation=None)
    record = replace(sensed, data=data, x=x, y=y, channel=sensed.channel[:count])
    if line.elevations:
        record = ground.with_elevations(record)
    return (
        replace(record, quantity=sensors.quantity, gauge_length=sensors.gauge_length) if line.gauge_length else record
    )


def check_records_fit(scenario: Scenario) -> None:
    """A case holds every shot, and every blow of it with its own noise. Stacking takes four times one shot's blows."""
    source = scenario.source
    line = scenario.receivers
    if not isinstance(source, Shot) or line is None or not scenario.method:
        return
    shots = len(source.x) * len(line.shifts)
    channels = values_of(line.x).size
    samples = line.duration / line.dt
    records = shots * (1 + source.blows)
    if source.blows > 1:
        records += 4 * source.blows
    check_memory(
        8.0 * records * channels * samples,
        f"{source.blows:,} blows × {shots:,} shots × {channels:,} receivers × {samples:,.0f} samples",
        "Use fewer of them.",
    )


def solve(
    scenario: Scenario, ground: Ground, shots: list[Impacts], spreads: list[Receivers], progress: Progress = silent
) -> list[Gather]:
    """One gather for each shot, by the scenario's solver."""
    solver = scenario.solver.choose(ground, shots, spreads)
    return solver.solve(ground, shots, spreads, progress)


def _shot_positions(scenario: Scenario, trial: int, source: Shot) -> list[float]:
    """Where the shots really are, m, before any shift of the whole line."""
    if not source.setback:
        return list(source.x)
    distance = scenario.random_stream(trial, "setback").uniform(min(source.setback), max(source.setback))
    middle = values_of(_line(scenario).x).mean()
    return [x - distance if x < middle else x + distance for x in source.x]


def _shots(scenario: Scenario, trial: int, source: Shot) -> tuple[list[Impacts], list[Receivers]]:
    """Every shot, and the planned receivers of each."""
    shots = []
    spreads = []
    for shift in _line(scenario).shifts:
        for x in _shot_positions(scenario, trial, source):
            shot = Impacts(
                x + shift,
                scenario.wavelet,
                force=source.force,
                depth=source.depth,
                y=source.y,
                direction=source.action,
            )
            shots.append(shot)
            spreads.append(receivers_of(scenario, shift))
    return shots, spreads


def _shot_records(scenario: Scenario, trial: int, ground: Ground, source: Shot, progress: Progress) -> Synthetic:
    check_records_fit(scenario)
    shots, spreads = _shots(scenario, trial, source)
    sensing = [_sensing(scenario, trial, planned) for planned in spreads]
    sensed = solve(scenario, ground, shots, sensing, progress)
    if scatterers := scenario.model.scatterers:
        column = ground.column(float(np.mean([planned.x for planned in spreads])))
        sensed = scatterers.added(sensed, column, scenario.wavelet, scenario.random_stream(trial, "scatterers"))
    gathers = [_as_planned(scenario, ground, gather, planned) for gather, planned in zip(sensed, spreads, strict=True)]
    return Synthetic(ground, tuple(gathers))


def _ambient_records(scenario: Scenario, trial: int, ground: Ground, source: Ambient, progress: Progress) -> Synthetic:
    planned = receivers_of(scenario)
    receivers = _sensing(scenario, trial, planned)
    if not ground.is_flat:
        raise InputError("an ambient field needs flat layers, and this ground varies along the line. Use thicknesses.")
    model = ground.column(0.0)
    rng = scenario.random_stream(trial, "ambient")
    if _line(scenario).component == "xyz":
        sensed = list(ambient_components(model, source, receivers, rng, progress))
    else:
        sensed = [ambient_record(model, source, receivers, rng, progress)]
    return Synthetic(ground, tuple(_as_planned(scenario, ground, gather, planned) for gather in sensed))


def _traffic_impacts(scenario: Scenario, trial: int, source: Traffic, receivers: Receivers) -> Impacts:
    rng = scenario.random_stream(trial, "traffic")
    vehicles = list(source.vehicles)
    if source.flow:
        vehicles += source.flow.vehicles(abs(source.road[1] - source.road[0]), receivers.end, rng)
    with concerning("source"):
        return traffic_impacts(
            vehicles, source.road, scenario.wavelet, rng, source.y, joints=source.joints, bumps=source.bumps
        )


def _traffic_records(
    scenario: Scenario, trial: int, ground: Ground, source: Traffic, greens: GreensFunctions | None, progress: Progress
) -> Synthetic:
    planned = receivers_of(scenario)
    impacts = _traffic_impacts(scenario, trial, source, planned)
    if uses_greens(scenario):
        greens = greens or shared_greens(scenario, trial, progress)
        sensed = greens.record(impacts, progress)
    else:
        (sensed,) = solve(scenario, ground, [impacts], [_sensing(scenario, trial, planned)], progress)
    return Synthetic(ground, (_as_planned(scenario, ground, sensed, planned),), impacts)


def uses_greens(scenario: Scenario) -> bool:
    """Whether traffic goes by Green's functions.

    It depends on one record's cost, so `trials` never changes a record.
    """
    source = scenario.source
    if not isinstance(source, Traffic) or not scenario.method:
        return False
    receivers = _sensing(scenario, 0, receivers_of(scenario))
    ground = ground_of(scenario, 0)
    if source.route != "auto":
        return source.route == "greens"
    if not suits_greens(receivers):
        return False
    response_length = source.response_length or 4 * np.ptp(np.append(receivers.x, source.road)) / ground.min_vs
    runs = 1 if ground.is_flat else receivers.x.size / 4
    return bool(runs * response_length < receivers.end)


def shared_greens(scenario: Scenario, trial: int, progress: Progress = silent) -> GreensFunctions:
    """Those of a traffic scenario, which all trials with the same ground and receivers can use."""
    source = scenario.source
    assert isinstance(source, Traffic)
    ground = ground_of(scenario, trial)
    receivers = _sensing(scenario, trial, receivers_of(scenario))
    wavelet = scenario.wavelet
    along_the_road = Impacts(source.road, wavelet, y=source.y)  # stands for all impacts, in the choice of a solver
    solver = scenario.solver.choose(ground, [along_the_road], [receivers])
    return greens_by(solver, ground, source.road, wavelet, receivers, source.y, source.response_length, progress)


def synthesise(
    scenario: Scenario, trial: int, greens: GreensFunctions | None = None, progress: Progress = silent
) -> Synthetic:
    """One trial's ground and noise-free records. `greens` saves the work of `shared_greens`, where that applies."""
    ground = ground_of(scenario, trial)
    source = scenario.source
    if source is None or scenario.receivers is None or not scenario.method:
        return Synthetic(ground)
    if isinstance(source, Shot):
        return _shot_records(scenario, trial, ground, source, progress)
    if scenario.receivers.shifts != (0.0,):
        raise InputError("receivers.shifts is for hammer shots. Leave it out.")
    if isinstance(source, Ambient):
        return _ambient_records(scenario, trial, ground, source, progress)
    return _traffic_records(scenario, trial, ground, source, greens, progress)


def theoretical_curve(scenario: Scenario, trial: int, model: LayeredModel, entry: TheoryEntry) -> Curve:
    """A point's noise depends on its mode and not on the entry, so entries that share a mode share its data."""
    frequency = values_of(entry.frequencies)
    exact = dispersion_curve(model, frequency, entry.modes, entry.wave, entry.kind)
    draws = {}
    for mode in entry.modes:
        rng = scenario.random_stream(trial, f"{entry.wave} {entry.kind} {mode}")
        draws[mode] = rng.standard_normal(frequency.size)
    points = zip(exact.mode.tolist(), exact.frequency, strict=True)
    noise = np.array([draws[mode][np.argmax(frequency == f)] for mode, f in points])
    velocity = exact.velocity * np.exp(entry.noise * noise)
    scatter = entry.noise
    if scenario.noise.scrambled:
        velocity = scenario.random_stream(trial, "shuffling").permutation(velocity)
        scatter = float(np.std(np.log(velocity)))
    return Curve(exact.frequency, velocity, scatter * velocity, exact.mode, entry.kind, entry.wave)


def snapshots(scenario: Scenario, synthetic: Synthetic, progress: Progress = silent) -> dict[str, Any]:
    """The fields of a `Wavefield`: of the first hammer shot, or of all the traffic."""
    if isinstance(scenario.source, Shot):
        shots, spreads = _shots(scenario, 0, scenario.source)
    else:
        assert synthetic.impacts is not None
        shots = [synthetic.impacts]
        spreads = [receivers_of(scenario)]
    solver = scenario.solver.for_snapshots()
    assert solver is not None  # or the scenario would have been refused
    return solver.snapshots(synthetic.ground, shots[0], spreads[0], _FRAMES, progress)._asdict()


def simulate_scenario(study: Study, progress: Progress = silent) -> list[Gather]:
    """The first trial's records, with their noise, at the scenario's own settings: one for each shot and blow."""
    with concerning(study.origin):
        if not study.scenario.method:
            raise InputError("the scenario has only theoretical curves, and so no record.")
        return with_noise(study.scenario, 0, synthesise(study.scenario, 0, None, progress).gathers)
