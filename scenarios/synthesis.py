"""A scenario's records."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError, concerning
from ..core.limits import check_memory
from ..core.progress import Progress, silent
from ..fdsim import greens_functions, simulate_shots, traffic_impacts, wavefield
from ..fdsim.greens import GreensFunctions
from ..modeling import Ground, Impacts, Receivers, add_noise, ambient_record, layered_response, multiply_noise
from ..records import Gather
from .schema.acquisition import Ambient, Hammer, Traffic, values_of
from .schema.loading import Study
from .schema.scenario import Scenario


@dataclass(frozen=True)
class Synthetic:
    """The noise-free records of one ground."""

    ground: Ground
    gathers: tuple[Gather, ...] = ()
    impacts: Impacts | None = None  # of traffic


def random_stream(scenario: Scenario, trial: int, purpose: str) -> np.random.Generator:
    """Draws that depend on the seed, the trial and their purpose alone. Every point of a sweep gets the same ones,
    which is what lets points be compared trial by trial."""
    return np.random.default_rng([scenario.seed, trial, int.from_bytes(hashlib.sha256(purpose.encode()).digest()[:8])])


def receivers_of(scenario: Scenario, shift: float = 0.0) -> Receivers:
    line, source = scenario.receivers, scenario.source
    assert line is not None
    y = values_of(line.y)
    with concerning("receivers"):
        t0 = source.t0 if isinstance(source, Hammer) else 0.0
        return Receivers(
            values_of(line.x) + shift, line.dt, line.duration, t0, y if y.size > 1 else y[0], line.component
        )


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


def solve(
    scenario: Scenario, ground: Ground, shots: list[Impacts], spreads: list[Receivers], progress: Progress = silent
) -> list[Gather]:
    if scenario.solver.kind == "fd":
        return simulate_shots(ground, shots, spreads, scenario.solver, progress=progress)
    model = _flat(ground, "the layered solver")
    return [layered_response(model, *pair, scenario.solver.load, progress) for pair in zip(shots, spreads, strict=True)]


def _flat(ground: Ground, what: str) -> Any:
    if not ground.is_flat:
        raise InputError(
            f'{what} needs flat layers, and a bottom varies along the line. Use thicknesses, or solver.kind = "fd".'
        )
    return ground.column(0.0)


def _blows(scenario: Scenario, source: Hammer) -> tuple[list[Impacts], list[Receivers]]:
    assert scenario.receivers is not None
    pairs = [(shift, x) for shift in scenario.receivers.shifts for x in source.x]
    shots = [Impacts(x + shift, source.frequency, 0.0, source.force, source.depth, source.y) for shift, x in pairs]
    return shots, [receivers_of(scenario, shift) for shift, _ in pairs]


def _impacts(scenario: Scenario, source: Traffic, trial: int) -> Impacts:
    rng, receivers = random_stream(scenario, trial, "traffic"), receivers_of(scenario)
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
    receivers, ground = receivers_of(scenario), scenario.model.ground(random_stream(scenario, 0, "ground"))
    if source.route != "auto" or receivers.component != "z" or np.ptp(receivers.y):
        return source.route == "greens"
    crossing = 4 * np.ptp(np.append(receivers.x, source.road)) / ground.model.vs.min()
    return bool((1 if ground.is_flat else receivers.x.size / 4) * (source.response_length or crossing) < receivers.end)


def shared_greens(scenario: Scenario, trial: int, progress: Progress = silent) -> GreensFunctions:
    source, solver = scenario.source, scenario.solver
    assert isinstance(source, Traffic)
    return greens_functions(
        scenario.model.ground(random_stream(scenario, trial, "ground")),
        source.road,
        source.frequency,
        receivers_of(scenario),
        solver if solver.kind == "fd" else solver.load,
        source.y,
        source.response_length,
        progress=progress,
    )


def synthesise(
    scenario: Scenario, trial: int, greens: GreensFunctions | None = None, progress: Progress = silent
) -> Synthetic:
    ground, source = scenario.model.ground(random_stream(scenario, trial, "ground")), scenario.source
    if source is None or scenario.receivers is None or not scenario.method:
        return Synthetic(ground)
    if isinstance(source, Hammer):
        check_records_fit(scenario)
        return Synthetic(ground, tuple(solve(scenario, ground, *_blows(scenario, source), progress)))
    if scenario.receivers.shifts != (0.0,):
        raise InputError("receivers.shifts is for hammer shots. Leave it out.")
    receivers = receivers_of(scenario)
    if isinstance(source, Ambient):
        rng = random_stream(scenario, trial, "ambient")
        return Synthetic(ground, (ambient_record(_flat(ground, "an ambient field"), source, receivers, rng, progress),))
    impacts = _impacts(scenario, source, trial)
    if uses_greens(scenario):
        gather = (greens or shared_greens(scenario, trial, progress)).record(impacts, progress)
    else:
        (gather,) = solve(scenario, ground, [impacts], [receivers], progress)
    return Synthetic(ground, (gather,), impacts)


def with_noise(scenario: Scenario, trial: int, gathers: tuple[Gather, ...]) -> list[Gather]:
    """Every blow of every shot, each with its own noise."""
    noise, out = scenario.noise, []
    for shot, clean in enumerate(gathers):
        for blow in range(scenario.source.blows if isinstance(scenario.source, Hammer) else 1):
            gather = clean
            if noise.multiplicative:
                gather = multiply_noise(
                    gather, noise.multiplicative, random_stream(scenario, trial, f"gain {shot} {blow}")
                )
            if np.isfinite(noise.snr_db):
                rng = random_stream(scenario, trial, f"noise {shot} {blow}")
                gather = add_noise(gather, noise.snr_db, rng, noise.reference == "trace")
            out.append(gather)
    return out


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
