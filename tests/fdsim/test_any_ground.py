"""Finite differences under a surface, around bodies and on grids, against the spectral elements."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import hill, misfit

from groundroll.fdsim import GridOptions, greens_functions, simulate, simulate_shots
from groundroll.fdsim.plan import Planner, make_plan
from groundroll.fdsim.run import Run
from groundroll.fdsim.stencil import centred_differences, differences
from groundroll.modeling import (
    Ground,
    Impacts,
    Inclusion,
    LayeredModel,
    Receivers,
    Void,
    element_response,
    layered_response,
)
from groundroll.records import GroundrollWarning, InputError

SOIL = LayeredModel([4], [400, 750], [190, 350], [1800, 1950])
DAMPED = replace(SOIL, damping=np.array(0.02))
WET = LayeredModel([2], [320, 1500], [140, 210], 1800, 0.01)
RUN = 3 / np.tan(np.radians(25))
BANK = [[6, 0], [6 + RUN, 3], [12 + RUN, 3], [12 + 2 * RUN, 0]]
BOX = Void(x=14, depth=3.3, width=4, height=2, shape="box")
CAVE = Void(x=14, depth=3.7, width=5, height=2.6)
BLOW = Impacts(0, 15)
ACROSS = Impacts(0, 15, direction="y")


def line(x=np.arange(3, 31, 3.0), **keys):  # noqa: B008
    return Receivers(x, 0.002, 0.5, -0.1, **keys)


def trough():
    x, depth = np.arange(0, 30.5, 1.0), np.arange(0, 12.1, 0.5)[:, None]
    vs = np.where(depth < 3 + 3 * np.exp(-(((x - 15) / 5) ** 2)), 170 + 5 * depth, 360.0)
    return Ground.from_grid(x, depth[:, 0], 2 * vs, vs, 1500 + vs, 4 / vs, np.sin(x / 6))


GROUNDS = {
    "embankment": Ground(SOIL, surface=BANK),
    "wet embankment": Ground(WET, surface=BANK),
    "box": Ground(SOIL, voids=[BOX]),
    "ellipse": Ground(DAMPED, voids=[CAVE]),
    "void in a slope": Ground(DAMPED, surface=BANK, voids=[Void(x=10, depth=3, width=3, height=2)]),
    "boulder": Ground(
        DAMPED, inclusions=[Inclusion(x=14, depth=3, width=5, height=3, vs=500, density=2400, damping=0)]
    ),
    "grid": trough(),
}


@pytest.mark.parametrize("name", GROUNDS)
def test_the_default_grid_agrees_with_the_elements(name):
    ground = GROUNDS[name]
    (exact,) = element_response(ground, BLOW, line())
    found = simulate(ground, BLOW, line())
    assert misfit(found.data, exact.data) < 0.02
    assert misfit(layered_response(ground.column(0), BLOW, line()).data, exact.data) > 0.15
    np.testing.assert_array_equal(found.elevation, exact.elevation)


@pytest.mark.parametrize("name", ["embankment", "box", "void in a slope", "grid"])
def test_sh_waves_agree_too(name):
    (exact,) = element_response(GROUNDS[name], ACROSS, line(component="y"))
    assert misfit(simulate(GROUNDS[name], ACROSS, line(component="y")).data, exact.data) < 0.02


def test_an_explosion_in_a_slope_heard_in_a_borehole():
    shot, borehole = Impacts(9, 15, depth=2.2, direction="explosion"), line(20, depth=[0, 2, 5.5, 9], component="x")
    (exact,) = element_response(GROUNDS["embankment"], shot, borehole)
    assert misfit(simulate(GROUNDS["embankment"], shot, borehole).data, exact.data) < 0.02


def test_specfems_hill(data):
    record = np.load(data / "hill/shot.npz")
    found = simulate(hill(), Impacts(0, 20), Receivers(record["x"], 0.001, 0.7, -0.075))
    assert misfit(found.data, record["data"]) < 0.015


@pytest.mark.parametrize("direction", ["z", "y"])
@pytest.mark.filterwarnings("error")
def test_a_stiff_layer_on_a_soft_half_space_needs_no_given_grid(direction):
    model = LayeredModel([2], [1100, 400], [600, 170], [2100, 1800])
    shot, receivers = Impacts(0, 20, direction=direction), line(np.arange(4, 50, 4.0), component=direction)
    found, exact = simulate(model, shot, receivers).data, layered_response(model, shot, receivers).data
    assert max(map(misfit, found, exact)) < 0.03


def recorded(plan, shot, receivers):
    run = Run(plan, shot, receivers, receivers.component)
    while run.step < run.steps:
        run.advance(run.steps)
    return run.traces


@pytest.mark.parametrize("name", ["box", "void in a slope"])
@pytest.mark.filterwarnings("ignore:The grid is too coarse")
def test_convergence(name):
    (exact,) = element_response(GROUNDS[name], BLOW, line(), order=7)
    planner = Planner(GROUNDS[name], [BLOW], [line()], GridOptions())
    coarse, fine = (misfit(recorded(planner.plan(fineness), BLOW, line()), exact.data) for fineness in (0.8, 2.0))
    assert fine < coarse / 2


def test_reciprocity_across_a_slope_and_a_void():
    shots = [Impacts(7.3, 15, direction="x"), Impacts(21.1, 15, depth=1.7)]
    there, back = simulate_shots(
        GROUNDS["void in a slope"], shots, [line([21.1], depth=1.7), line([7.3], component="x")]
    )
    assert misfit(there.data, back.data) < 1e-3


@pytest.mark.parametrize("shot", [BLOW, ACROSS], ids=["P-SV", "SH"])
@pytest.mark.filterwarnings("ignore:The grid is too coarse")
@pytest.mark.slow
def test_no_energy_is_gained_in_half_a_million_steps(shot):
    voids = [Void(x=3, depth=3.1, width=2.3, height=1.7), Void(x=5, depth=3.6, width=1.4, height=1.1, shape="box")]
    ground = Ground(replace(WET, damping=np.array(0.0)), surface=[[1, 0], [4, 2.5], [8, 1]], voids=voids)
    receivers = line([7], component=shot.direction)
    plan = make_plan(ground, [shot], [receivers], GridOptions(spacing=0.25, depth=6))
    run, energy = Run(plan, shot, Receivers([7], 0.004, 6e5 * plan.dt, component=shot.direction), shot.direction), []
    for steps in (0.15 / plan.dt, 100_000, 300_000, 500_000):
        while run.step < steps:
            run.advance(int(steps) + 1)
        energy.append(run.energy())
    assert max(energy[1:]) < 1e-3 * energy[0] and energy[-1] < max(energy[1], 1e-9 * energy[0])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.filterwarnings("ignore:The grid is too coarse")
@pytest.mark.slow
def test_the_longest_allowed_step_is_stable(seed):
    rng = np.random.default_rng(seed)
    surface = np.column_stack([np.arange(0, 16, 3), np.cumsum(rng.uniform(-3.4, 3.4, 6))])
    size = {"width": rng.uniform(0.8, 4), "height": rng.uniform(0.8, 3), "shape": rng.choice(["box", "ellipse"])}
    ground = Ground(WET if seed % 2 else SOIL, surface=surface, voids=[Void(x=rng.uniform(4, 11), depth=3.5, **size)])
    options = GridOptions(spacing=0.22 if seed % 3 else None)
    plan = make_plan(ground, [BLOW], [line([15])], options)
    assert np.abs(recorded(replace(plan, dt=plan.stable_step), BLOW, line([15]))).max() < 1e-5


@pytest.mark.parametrize("half", [False, True])
def test_the_centred_differences_are_exact_for_lines_and_match_the_staggered_at_the_surface(half):
    strain, stress = centred_differences(20, half)
    z = np.arange(20) + 0.5 * half
    np.testing.assert_allclose((strain @ (1 + z))[:15], 1, atol=1e-7)
    to_half, to_whole, whole, on_half = differences(20)
    staggered = -(to_whole.T @ whole) / on_half if half else -(to_half.T @ on_half) / whole
    np.testing.assert_allclose((stress @ (1 + z))[:15], 1 + staggered[:15], atol=1e-7)


def test_threads_change_no_bit():
    arguments = (
        GROUNDS["void in a slope"],
        BLOW,
        Receivers([5, 14], 0.002, 0.1, -0.05, depth=[0, 9]),
        GridOptions(spacing=0.1, depth=16),
    )
    np.testing.assert_array_equal(simulate(*arguments, threads=1).data, simulate(*arguments, threads=2).data)


def test_greens_functions_give_the_direct_run_over_an_embankment():
    ground, receivers = Ground(DAMPED, surface=BANK), Receivers([14, 20], 0.002, 1.0, depth=0.5)
    traffic = Impacts([-4, 2.5, 9], 15, time=[0.15, 0.3, 0.5])
    found = greens_functions(ground, (-5, 10), 15, receivers, GridOptions()).record(traffic)
    assert misfit(found.data, simulate(ground, traffic, receivers).data) < 0.03
    np.testing.assert_allclose(found.elevation, ground.elevation(receivers.x))


@pytest.mark.parametrize(
    ("ground", "receivers", "options", "cause"),
    [
        (Ground(SOIL, surface=[[5, 0], [6, 2]]), line(), {}, 'slopes at 63° near x = 5.5.*"elements"'),
        (GROUNDS["box"], line([15], depth=3), {}, "x = 15 and depth 3 is inside a void"),
        (GROUNDS["box"], line([14], depth=4.3), {}, "x = 14 and depth 4.3 is on the wall of a void"),
        (GROUNDS["box"], line(), {"spacing": 0.5}, "void at x = 14 is too close to the surface"),
        (GROUNDS["box"], line([5]), {"x": (-5, 14)}, "void at x = 14 reaches the edge"),
        (GROUNDS["embankment"], line(quantity="strain-rate", gauge_length=2), {}, "fibre.*level surface"),
    ],
)
def test_bad_ground_is_refused_by_name(ground, receivers, options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(ground, BLOW, receivers, GridOptions(**options))


def test_a_given_grid_that_is_too_coarse_for_a_void_is_warned_of():
    with pytest.warns(GroundrollWarning, match="void at x = 14 is only 8.0 cells across"):
        simulate(GROUNDS["box"], BLOW, line([5]), GridOptions(spacing=0.25))
