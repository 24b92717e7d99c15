import tracemalloc

import numba
import numpy as np
import pytest
from grounds import TRAPS, TWO_LAYERS, ground, misfit

from groundroll.fdsim import GridOptions, simulate, simulate_components, simulate_shots, wavefield
from groundroll.fdsim.kernels import layout, stepping
from groundroll.fdsim.plan import make_plan
from groundroll.fdsim.run import Run
from groundroll.methods import spectra
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, layered_response
from groundroll.records import GroundrollWarning, InputError

BLOW = Impacts(0, 30)
STEP = Ground(TWO_LAYERS, [[[20, 6], [20, 11], [40, 14]]])


def line(x, duration=0.4, component="z"):
    return Receivers(x, 0.001, duration, -0.05, component=component)


def test_the_traffic_grid():
    receivers = line(10 + np.arange(71), 0.5)
    found = simulate(TWO_LAYERS, BLOW, receivers, GridOptions(spacing=0.5, time_step=2e-4, x=(-10, 140), depth=50))
    exact, f = layered_response(TWO_LAYERS, BLOW, receivers), np.arange(15.0, 61.0, 5)
    assert misfit(found.data, exact.data) < 0.02
    a, b = spectra(found, f), spectra(exact, f)
    drift, slope = (np.polyfit(found.x, np.unwrap(np.angle(v)).T, 1)[0] for v in (a / b, b))
    assert np.abs(drift / slope).max() < 0.0015


@pytest.mark.parametrize(
    "model",
    [
        ground([], [300]),
        ground([3.37, 4.21], [180, 290, 480]),
        TRAPS["buried soft layer"],
        TRAPS["stiff over soft"],
        LayeredModel([2.2], [300, 1600], [110, 150], 1700),
        ground([3.37], [180, 400], 0.02),
    ],
)
def test_the_default_grid_between_nodes_in_both_components(model):
    blow, x = Impacts(0.13, 30, force=250), np.linspace(4.1, 35, 9)
    for component, found in zip("zx", simulate_components(model, blow, line(x)), strict=True):
        assert misfit(found.data, layered_response(model, blow, line(x, component=component)).data) < 0.02


def test_lambs_problem(data):
    model = LayeredModel([], [3200], [1847.5], 2000)
    records = simulate_components(model, Impacts(0, 10, time=0.15, depth=50), Receivers([700, 1200], 5e-4, 1.5, 2.5e-4))
    for name, sign, record in zip("zx", (-1, 1), records, strict=True):
        exact = sign * np.loadtxt(data / f"lamb/U{name}_file_ascii").reshape(2, -1)
        assert misfit(np.cumsum(record.data, axis=1) * 5e-4, exact) < 0.004


def test_the_absorbers_return_little_of_the_longest_waves():
    model, receivers = ground([], [300]), line([60, 100], 0.9)
    exact, found = (np.cumsum(solve(model, BLOW, receivers).data, axis=1) for solve in (layered_response, simulate))
    assert misfit(found, exact) < 0.005  # in displacement, which weighs them most


@pytest.mark.filterwarnings("ignore:The grid is too coarse")
def test_convergence():
    model, receivers = ground([], [400]), line([20, 40], 0.25)
    exact = layered_response(model, BLOW, receivers).data
    coarse, fine = (
        misfit(simulate(model, BLOW, receivers, GridOptions(spacing=h, time_step=5e-5)).data, exact) for h in (0.8, 0.4)
    )
    assert np.log2(coarse / fine) > 2.7


@pytest.mark.slow
def test_the_boundaries_return_under_half_a_percent():
    receivers = line(np.arange(5, 60, 5), 0.5)
    small, large = (
        simulate(
            TWO_LAYERS, BLOW, receivers, GridOptions(spacing=0.5, time_step=2e-4, x=(-margin, 55 + margin), depth=depth)
        ).data
        for margin, depth in ((2, 20), (320, 320))
    )
    assert (np.abs(small - large).max(axis=1) / np.abs(large).max(axis=1)).max() < 0.005


def test_reciprocity_across_a_step():
    there, back = simulate_shots(STEP, [Impacts(3.3, 30), Impacts(47.1, 30)], [line([47.1]), line([3.3])])
    assert misfit(there.data, back.data) < 1e-4
    assert misfit(there.data, layered_response(STEP.column(0), Impacts(3.3, 30), line([47.1])).data) > 0.2


def test_a_ground_that_varies_far_away_is_flat_nearby():
    distant, receivers = Ground(TWO_LAYERS, [[[250, 7.3], [260, 12]]]), line([15, 30], 0.25)
    found = simulate(distant, BLOW, receivers, GridOptions(x=(-5, 270)))
    assert misfit(found.data, layered_response(distant.column(0), BLOW, receivers).data) < 0.015


@pytest.mark.parametrize("damping", [0, 0.02])
@pytest.mark.filterwarnings("ignore:The grid is too coarse")
@pytest.mark.slow
def test_energy_still_decays_after_half_a_million_steps(damping):
    model = LayeredModel([2.1], [300, 1600], [80, 123.6], 1500, damping)  # Poisson's ratio is 0.497 below
    plan = make_plan(Ground(model), [BLOW], [line([6])], GridOptions(spacing=0.4, depth=5))
    run, energy = Run(plan, BLOW, Receivers([6], 0.004, 6e5 * plan.dt), "z"), []
    for steps in (1000, 100_000, 400_000, 550_000):
        while run.step < steps:
            run.advance(steps)
        energy.append(run.energy())
    assert energy == sorted(energy, reverse=True)
    assert energy[-1] < 1e-4 * energy[0]


@pytest.mark.parametrize("model", [TWO_LAYERS, ground([10], [400, 650], 0.02)])
def test_threads_change_no_bit(model):
    blows = Impacts([0, 3, 6], 30, depth=[0, 0.7, 6.3])
    arguments = (model, blows, line([10], 0.12), GridOptions(spacing=0.2, x=(-10, 70), depth=40))
    np.testing.assert_array_equal(simulate(*arguments, threads=1).data, simulate(*arguments, threads=2).data)


def test_memory_grows_only_by_the_traces():
    peaks = []
    for duration in (1, 25, 50):
        tracemalloc.start()
        simulate(TWO_LAYERS, BLOW, Receivers([10], 0.004, duration), GridOptions(spacing=0.8, depth=15))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 4 * 8 * 25 / 0.004


def test_snapshots_hold_the_record():
    options, receivers = GridOptions(spacing=0.5, x=(-10, 40), depth=20), line([20], 0.15)
    field, record = wavefield(TWO_LAYERS, BLOW, receivers, 9, options), simulate(TWO_LAYERS, BLOW, receivers, options)
    at = field.velocity[:-1, 0, np.argmin(np.abs(field.x - 20))]
    assert misfit(at, np.interp(field.time[:-1], record.time, record.data[0])) < 0.03


def test_the_kernel_is_vector_code():
    run = Run(make_plan(Ground(TWO_LAYERS), [BLOW], [line([10])], GridOptions()), BLOW, line([10]), "z")
    fresh = numba.njit(stepping._sweep.py_func, _nrt=False)  # a cached function keeps no code to inspect
    fresh(run.fields, np.zeros(0, np.float32), run.scheme, run._springs, 0, run.scheme.rows)
    assert fresh.inspect_llvm(fresh.signatures[0]).count(f"fmul contract <{layout.LANES} x float>") > 20


def test_a_coarse_grid_is_warned_of_with_numbers():
    with pytest.warns(GroundrollWarning, match=r"3\.6 points per wavelength.*misfit of about \d+ %"):
        simulate(TWO_LAYERS, BLOW, line([60]), GridOptions(spacing=1.5))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"spacing": 0.5, "time_step": 3e-4}, r"unstable.*0\.00023"),
        ({"spacing": 1e-4}, "GB of memory"),
        ({"x": (5, 50)}, "outside the solver's x"),
    ],
)
def test_impossible_grids_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(TWO_LAYERS, BLOW, line([10]), GridOptions(**options))
