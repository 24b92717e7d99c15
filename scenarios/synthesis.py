"""A scenario's records."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import InputError, concerning
from ..core.limits import check_memory
from ..core.progress import Progress, silent
from ..fdsim import greens_functions, simulate_shots, traffic_impacts, wavefield
from ..fdsim.greens import GreensFunctions
from ..modeling import (
    Ground,
    Impacts,
    LayeredModel,
    Receivers,
    ambient_components,
    ambient_record,
    dispersion_curve,
    layered_response,
)
from ..modeling.spreading import line_to_point
from ..records import Curve, Gather
from .faults import with_noise
from .schema.acquisition import Ambient, Hammer, Traffic, values_of
from .schema.loading import Study
from .schema.scenario import Scenario, TheoryEntry

_LEAST_MARGIN = 50.0  # m of undulating ground on either side of the survey


@dataclass(frozen=True)
class Synthetic:
    """The noise-free records of one ground."""

    ground: Ground
    gathers: tuple[Gather, ...] = ()
    impacts: Impacts | None = None  # of traffic


def ground_of(scenario: Scenario, trial: int) -> Ground:
    source, line, places = scenario.source, scenario.receivers, [0.0]
    if line:
        sources = source.x if isinstance(source, Hammer) else source.road if isinstance(source, Traffic) else ()
        places = [x + shift for x in (*values_of(line.x), *sources) for shift in line.shifts]
    margin = max(np.ptp(places), _LEAST_MARGIN)
    return scenario.model.ground(scenario.random_stream(trial, "ground"), (min(places) - margin, max(places) + margin))


def receivers_of(scenario: Scenario, shift: float = 0.0) -> Receivers:
    line, source = scenario.receivers, scenario.source
    assert line is not None
    y = values_of(line.y)
    with concerning("receivers"):
        t0 = source.t0 if isinstance(source, Hammer) else 0.0
        component = line.component[-1]  # of three, the vertical
        return Receivers(values_of(line.x) + shift, line.dt, line.duration, t0, y if y.size > 1 else y[0], component)


def _sensing(scenario: Scenario, trial: int, nominal: Receivers) -> Receivers:
    """Where the motion is really sensed: off the planned places, and for a fibre at both ends of each gauge."""
    line = scenario.receivers
    assert line is not None
    errors = line.position_error * scenario.random_stream(trial, "positions").standard_normal((2, nominal.x.size))
    x, y, component = nominal.x + errors[0], nominal.y + errors[1] * bool(np.ptp(nominal.y)), nominal.component
    if line.gauge_length:
        x, y, component = np.append(x - line.gauge_length / 2, x + line.gauge_length / 2), np.tile(y, 2), "x"
    return Receivers(x, nominal.dt, nominal.samples * nominal.dt, nominal.t0, y, component)


def _as_planned(scenario: Scenario, sensed: Gather, nominal: Receivers) -> Gather:
    """The mean strain rate over a gauge is the difference of the velocities at its ends, over its length."""
    line = scenario.receivers
    assert line is not None
    gauge, count = line.gauge_length, nominal.x.size
    x = nominal.x + (values_of(line.stated_x) - values_of(line.x) if line.stated_x else 0.0)
    data = (sensed.data[count:] - sensed.data[:count]) / gauge if gauge else sensed.data
    y = None if sensed.y is None else nominal.y
    return replace(sensed, data=data, x=x, y=y, channel=sensed.channel[:count])


def check_records_fit(scenario: Scenario) -> None:
    """A case holds every shot, and every blow of it with its own noise. Stacking takes four times one shot's blows."""
    source, line = scenario.source, scenario.receivers
    if not isinstance(source, Hammer) or line is None or not scenario.method:
        return
    shots, channels, samples = len(source.x) * len(line.shifts), values_of(line.x).size, line.duration / line.dt
    records = shots * (1 + source.blows) + 4 * source.blows * (source.blows > 1)
    check_memory(
        8.0 * records * channels * samples,
        f"{source.blows:,} blows × {shots:,} shots × {channels:,} receivers × {samples:,.0f} samples",
        "Use fewer of them.",
    )


def _by_differences(scenario: Scenario, ground: Ground) -> bool:
    return scenario.solver.kind == "fd" or (scenario.solver.kind == "auto" and not ground.is_flat)


def solve(
    scenario: Scenario, ground: Ground, shots: list[Impacts], spreads: list[Receivers], progress: Progress = silent
) -> list[Gather]:
    solver = scenario.solver
    if _by_differences(scenario, ground) and solver.load == "point":
        corrections = [line_to_point(ground, *pair) for pair in zip(shots, spreads, strict=True)]
        lines = simulate_shots(ground, shots, [one.listeners for one in corrections], solver, progress=progress)
        return [one.applied(line, shot) for one, line, shot in zip(corrections, lines, shots, strict=True)]
    if _by_differences(scenario, ground):
        return simulate_shots(ground, shots, spreads, solver, progress=progress)
    model = _flat(ground, "the layered solver")
    return [layered_response(model, *pair, scenario.solver.load, progress) for pair in zip(shots, spreads, strict=True)]


def _flat(ground: Ground, what: str) -> Any:
    if not ground.is_flat:
        raise InputError(
            f'{what} needs flat layers, and this ground varies along the line. Use thicknesses, or solver.kind = "fd".'
        )
    return ground.column(0.0)


def _blows(scenario: Scenario, source: Hammer) -> tuple[list[Impacts], list[Receivers]]:
    assert scenario.receivers is not None
    pairs = [(shift, x) for shift in scenario.receivers.shifts for x in source.x]
    blow = (source.frequency, 0.0, source.force, source.depth, source.y, source.direction)
    shots = [Impacts(x + shift, *blow) for shift, x in pairs]
    return shots, [receivers_of(scenario, shift) for shift, _ in pairs]


def _impacts(scenario: Scenario, source: Traffic, trial: int) -> Impacts:
    rng, receivers = scenario.random_stream(trial, "traffic"), receivers_of(scenario)
    vehicles = list(source.vehicles)
    if source.flow:
        vehicles += source.flow.vehicles(abs(source.road[1] - source.road[0]), receivers.end, rng)
    with concerning("source"):
        return traffic_impacts(vehicles, source.road, source.frequency, rng, source.y)


def uses_greens(scenario: Scenario) -> bool:
    """Whether traffic goes by Green's functions. It depends on one record's cost, so `trials` never changes a
    record."""
    source = scenario.source
    if not isinstance(source, Traffic) or not scenario.method:
        return False
    receivers, ground = _sensing(scenario, 0, receivers_of(scenario)), ground_of(scenario, 0)
    if source.route != "auto" or receivers.component != "z" or np.ptp(receivers.y):
        return source.route == "greens"
    crossing = 4 * np.ptp(np.append(receivers.x, source.road)) / ground.model.vs.min()
    return bool((1 if ground.is_flat else receivers.x.size / 4) * (source.response_length or crossing) < receivers.end)


def shared_greens(scenario: Scenario, trial: int, progress: Progress = silent) -> GreensFunctions:
    source, solver, ground = scenario.source, scenario.solver, ground_of(scenario, trial)
    assert isinstance(source, Traffic)
    if solver.load == "point":
        _flat(ground, "traffic as point loads")
    return greens_functions(
        ground,
        source.road,
        source.frequency,
        _sensing(scenario, trial, receivers_of(scenario)),
        solver if _by_differences(scenario, ground) else solver.load,
        source.y,
        source.response_length,
        progress=progress,
    )


def synthesise(
    scenario: Scenario, trial: int, greens: GreensFunctions | None = None, progress: Progress = silent
) -> Synthetic:
    ground, source = ground_of(scenario, trial), scenario.source
    if source is None or scenario.receivers is None or not scenario.method:
        return Synthetic(ground)
    if isinstance(source, Hammer):
        check_records_fit(scenario)
        shots, spreads = _blows(scenario, source)
        sensed = solve(scenario, ground, shots, [_sensing(scenario, trial, spread) for spread in spreads], progress)
        return Synthetic(ground, tuple(_as_planned(scenario, *pair) for pair in zip(sensed, spreads, strict=True)))
    if scenario.receivers.shifts != (0.0,):
        raise InputError("receivers.shifts is for hammer shots. Leave it out.")
    nominal = receivers_of(scenario)
    receivers = _sensing(scenario, trial, nominal)
    if isinstance(source, Ambient):
        field = (
            _flat(ground, "an ambient field"),
            source,
            receivers,
            scenario.random_stream(trial, "ambient"),
            progress,
        )
        gathers = ambient_components(*field) if scenario.receivers.component == "xyz" else [ambient_record(*field)]
        return Synthetic(ground, tuple(_as_planned(scenario, gather, nominal) for gather in gathers))
    impacts = _impacts(scenario, source, trial)
    if uses_greens(scenario):
        gather = (greens or shared_greens(scenario, trial, progress)).record(impacts, progress)
    else:
        (gather,) = solve(scenario, ground, [impacts], [receivers], progress)
    return Synthetic(ground, (_as_planned(scenario, gather, nominal),), impacts)


def theoretical_curve(scenario: Scenario, trial: int, model: LayeredModel, entry: TheoryEntry) -> Curve:
    """A point's noise depends on its mode and not on the entry, so entries that share a mode share its data."""
    frequency, name = values_of(entry.frequencies), f"{entry.wave} {entry.kind}"
    exact = dispersion_curve(model, frequency, entry.modes, entry.wave, entry.kind)
    draws = {m: scenario.random_stream(trial, f"{name} {m}").standard_normal(frequency.size) for m in entry.modes}
    noise = [draws[m][np.argmax(frequency == f)] for m, f in zip(exact.mode.tolist(), exact.frequency, strict=True)]
    velocity = exact.velocity * np.exp(entry.noise * np.array(noise))
    return Curve(exact.frequency, velocity, entry.noise * velocity, exact.mode, entry.kind, entry.wave)


def snapshots(scenario: Scenario, synthetic: Synthetic, progress: Progress = silent) -> dict[str, Any]:
    source = scenario.source
    shots, spreads = _blows(scenario, source) if isinstance(source, Hammer) else ([], [receivers_of(scenario)])
    impacts = synthetic.impacts or shots[0]
    return wavefield(synthetic.ground, impacts, spreads[0], 40, scenario.solver, progress)._asdict()


def simulate_scenario(study: Study, progress: Progress = silent) -> list[Gather]:
    """The first trial's records, with their noise, at the scenario's own settings: one for each shot and blow."""
    with concerning(study.origin):
        if not study.scenario.method:
            raise InputError("the scenario has only theoretical curves, and so no record.")
        return with_noise(study.scenario, 0, synthesise(study.scenario, 0, None, progress).gathers)
