"""What lets the solver's own grid be coarse: its differences, the places of its rows, and its corrected time step."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import misfit

from groundroll.fdsim import GridOptions, simulate
from groundroll.fdsim.plan import make_plan
from groundroll.fdsim.run import Run
from groundroll.fdsim.stencil import FOUR_POINTS, differences, six_points, wavenumber_ratio
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, layered_response

WET = LayeredModel([3, 7], [400, 1500, 1700], [150, 220, 400], [1800, 1900, 2000])
HALF_SPACE = LayeredModel([], [400], [200], 1800)


def recorded(plan, shot, receivers):
    run = Run(plan, shot, receivers, receivers.component)
    while run.step < run.steps:
        run.advance(run.steps)
    return run.traces


@pytest.mark.parametrize("seed", range(12))
def test_random_layers_are_within_one_per_cent(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 5)
    vs = np.sort(rng.uniform(130, 550, count + 1))
    vp = np.maximum(vs * rng.uniform(1.7, 2.6), 1500 * (np.arange(count + 1) >= rng.integers(2 * count + 1)))
    model = LayeredModel(rng.uniform(0.8, 7, count), vp, vs, 1900, rng.choice([0, 0.02]))
    component = "zxy"[seed % 3]
    shot = Impacts(0.13, rng.uniform(14, 32), direction="y" if component == "y" else "z")
    receivers = Receivers(rng.uniform(2, 10) + 1.5 * np.arange(24), 0.001, 0.6, -0.1, component=component)
    assert misfit(simulate(model, shot, receivers).data, layered_response(model, shot, receivers).data) < 0.01


def test_saturated_ground_needs_few_cell_updates():
    """With Taylor's differences of four points, and rows that are thinned at interfaces, it needs 440 million."""
    receivers = Receivers(5 + np.arange(48), 0.001, 0.7, -0.05)
    plan = make_plan(Ground(WET), [Impacts(0, 30)], [receivers], GridOptions())
    assert plan.grid.rows * plan.grid.columns * receivers.duration / plan.dt < 150e6


def test_the_record_does_not_depend_on_the_time_step():
    shot, receivers = Impacts(0, 30), Receivers([30, 60], 0.001, 0.45, -0.05)
    plan = make_plan(Ground(HALF_SPACE), [shot], [receivers], GridOptions())
    short = recorded(replace(plan, dt=plan.dt / 3), shot, receivers)
    assert misfit(recorded(plan, shot, receivers), short) < 1e-3
    assert misfit(recorded(replace(plan, warps_time=False), shot, receivers), short) > 0.02


@pytest.mark.parametrize(
    ("time", "t0", "duration", "dt"),
    [(0, 0.1003, 0.2, 0.001), (3.0007, 0, 3.3, 0.001), (0, -0.05, 0.21, 0.001), (0, -0.05, 0.4, 0.005)],
    ids=["the record starts late", "the shot is late", "the record ends in a wave", "few samples"],
)
def test_the_corrected_record_keeps_its_times(time, t0, duration, dt):
    shot, receivers = Impacts([0, 1], 30, time=time, force=[2, -1]), Receivers([20, 30], dt, duration, t0)
    assert misfit(simulate(HALF_SPACE, shot, receivers).data, layered_response(HALF_SPACE, shot, receivers).data) < 0.01


def test_impacts_at_different_times_get_a_step_that_needs_no_correction():
    shot, receivers = Impacts([0, 1], 30, time=[0, 0.2]), Receivers([30, 60], 0.001, 0.65, -0.05)
    assert misfit(simulate(HALF_SPACE, shot, receivers).data, layered_response(HALF_SPACE, shot, receivers).data) < 0.01


@pytest.mark.parametrize("component", "zx")
def test_receivers_among_the_top_rows_are_right_on_an_even_grid(component):
    shot = Impacts(0, 20)
    receivers = Receivers(8, 0.001, 0.2, -0.08, component=component, depth=np.arange(0, 2.1, 0.125))
    found = simulate(HALF_SPACE, shot, receivers, GridOptions(spacing=0.5, time_step=1e-4, depth=12)).data
    exact = layered_response(HALF_SPACE, shot, receivers).data
    assert np.linalg.norm(found - exact, axis=1).max() < 0.007 * np.linalg.norm(exact[0])


def test_the_differences_in_depth_and_their_adjoints_are_exact_for_parabolas():
    to_half, to_whole, whole, half = differences(20)
    z = np.arange(20.0)
    np.testing.assert_allclose((to_half @ (1 + z + z**2))[:15], (2 + 2 * z)[:15])
    np.testing.assert_allclose((to_whole @ (z + 0.5) ** 2)[:15], 2 * z[:15], atol=1e-12)
    np.testing.assert_allclose((-(to_whole.T @ (whole * (z + z**2))) / half)[:15], (2 + 2 * z)[:15])


def test_six_fitted_points_serve_waves_half_as_long_as_four_do():
    phase = np.linspace(0.05, 1.3, 30)
    taps = six_points(phase, np.ones(30))
    assert wavenumber_ratio(taps, np.array([1e-4])) == pytest.approx(1)
    assert np.abs(wavenumber_ratio(taps, phase) - 1).max() < np.abs(wavenumber_ratio(FOUR_POINTS, phase / 2) - 1).max()


@pytest.mark.parametrize("thickness", [0.3, 1.19])
def test_in_line_motion_is_right_over_a_thin_top_layer(thickness):
    model = LayeredModel([thickness], [476, 1050], [223, 548], 1900, 0.02)
    shot, receivers = Impacts(0, 15), Receivers(np.linspace(2.8, 43, 24), 0.001, 0.5, -0.1, component="x")
    assert misfit(simulate(model, shot, receivers).data, layered_response(model, shot, receivers).data) < 0.01


def test_a_step_whose_sides_are_out_of_order_in_depth_gets_rising_rows():
    ground = Ground(WET, [[[10, 5], [10, 1]], [[20, 6], [20, 14]]])
    plan = make_plan(ground, [Impacts(0, 20)], [Receivers([30], 0.001, 0.3)], GridOptions())
    heights = np.diff(plan.grid.levels)
    assert np.abs(np.log(heights[1:] / heights[:-1])).max() < 0.3


@pytest.mark.parametrize(
    ("model", "depth"),
    [(HALF_SPACE, 0.4), (HALF_SPACE, 1), (HALF_SPACE, 2), (WET, 1), (WET, 2.7), (WET, 3.3), (WET, 4)],
)
def test_an_explosion_is_right_among_the_top_rows_beside_an_interface_and_in_water(model, depth):
    shot, receivers = Impacts(0, 20, depth=depth, direction="explosion"), Receivers([5, 15, 30], 0.001, 0.45, -0.1)
    assert misfit(simulate(model, shot, receivers).data, layered_response(model, shot, receivers).data) < 0.012
