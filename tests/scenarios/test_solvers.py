"""The contract of `Solver`, tried by adding one as CONTRIBUTING.md says."""

import numpy as np
import pytest
from grounds import misfit
from studies import write

from groundroll.modeling.solver import Solver
from groundroll.records import InputError
from groundroll.scenarios import load_scenario, run_scenario, simulate_scenario
from groundroll.scenarios.solvers import SOLVERS

HALF_SPACE = {"model.layers": [{"vp": 400, "vs": 200, "density": 1800}]}
DIPPING = {
    "model.layers": [
        {"bottom": [[0, 3], [40, 6]], "vp": 400, "vs": 200, "density": 1800},
        {"vp": 700, "vs": 320, "density": 1900},
    ]
}
VEHICLE = {"speed": 20, "impacts": 5}


class Toy(Solver):
    """One wave that keeps its shape, at the Rayleigh velocity of the ground at the surface."""

    name = "toy"

    def objection(self, ground, shot, receivers):
        if shot.direction != "z":
            return 'the toy solver has only vertical forces. Use direction = "z".'
        return None

    def gathers(self, ground, shots, spreads, progress):
        velocity = 0.9325 * ground.properties_at(0, 0).vs
        gathers = []
        for shot, receivers in zip(shots, spreads, strict=True):
            time = receivers.t0 + receivers.dt * np.arange(receivers.samples)
            data = np.zeros((receivers.x.size, receivers.samples))
            for x, instant, force in zip(shot.x, shot.time, shot.force, strict=True):
                arrival = instant + np.abs(receivers.x - x) / velocity
                data += force * shot.wavelet.samples(time - arrival[:, None])
            gathers.append(receivers.gather(data, shot))
        return gathers


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    monkeypatch.setitem(SOLVERS, Toy.name, Toy)
    return lambda keys: load_scenario(write(tmp_path), keys)


def traffic(route):
    source = {"kind": "traffic", "road": [-20, 0], "frequency": 25, "vehicles": [VEHICLE], "route": route}
    return {"source": source, "receivers.duration": 1.5}


def test_a_new_solver_serves_a_hammer_scenario(scenario):
    study = scenario(HALF_SPACE | {"solver.kind": "toy", "method": [{"name": "phase-shift"}]})
    medians = {row.metric: row.median for row in run_scenario(study, jobs=1).typed().summary}
    assert medians["median_error"] < 0.002  # of the picks against modal theory


@pytest.mark.parametrize("ground", [HALF_SPACE, DIPPING])
def test_a_new_solver_serves_traffic_by_both_routes(scenario, ground):
    (direct,) = simulate_scenario(scenario(ground | traffic("direct") | {"solver.kind": "toy"}))
    (summed,) = simulate_scenario(scenario(ground | traffic("greens") | {"solver.kind": "toy"}))
    assert misfit(summed.data, direct.data) < 0.001


def test_auto_takes_the_first_solver_that_applies(scenario):
    def record(keys, kind):
        return simulate_scenario(scenario(keys | {"solver.kind": kind}))[0].data

    assert np.array_equal(record(HALF_SPACE, "auto"), record(HALF_SPACE, "layered"))
    assert np.array_equal(record(DIPPING, "auto"), record(DIPPING, "fd"))
    off_the_line = DIPPING | traffic("greens") | {"solver.load": "point", "source.y": 3}
    assert np.array_equal(record(off_the_line, "auto"), record(off_the_line, "toy"))


SIDEWAYS = {"source.direction": "x"}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (SIDEWAYS | {"solver.kind": "toy"}, "only vertical forces"),
        (DIPPING | {"solver.kind": "layered"}, "needs flat layers"),
        (
            DIPPING | SIDEWAYS | {"solver.kind": "auto", "solver.load": "point", "source.y": 2},
            "flat layers.*no y.*one line.*toy",
        ),
        ({"solver.kind": "toy", "source.y": 2}, "a line load has no y"),
    ],
)
def test_a_solver_that_does_not_apply_says_why(scenario, keys, cause):
    with pytest.raises(InputError, match=cause):
        simulate_scenario(scenario(keys))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"solver.kind": "tov"}, "Did you mean 'toy'"),
        ({"solver.kind": "fd", "solver.load": "point"}, "its load is a line"),
        ({"solver.kind": "toy", "solver.load": "point", "solver.line_to_point": True}, 'kind = "fd" or "auto"'),
        ({"solver.kind": "toy", "report.animation": True}, "report.animation needs"),
    ],
)
def test_what_needs_no_ground_is_refused_when_the_scenario_is_read(scenario, keys, cause):
    with pytest.raises(InputError, match=cause):
        scenario(keys)
