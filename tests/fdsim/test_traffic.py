import numpy as np
import pytest
from grounds import TWO_LAYERS, misfit

from groundroll.fdsim import GridOptions, Vehicle, greens_functions, simulate, simulate_shots, traffic_impacts
from groundroll.fdsim.vehicles import Flow
from groundroll.modeling import Ground, Impacts, Receivers, layered_response

ROAD, RECEIVERS = (0.0, 40.0), Receivers([12, 20, 27], 0.004, 2.0)
GRID = GridOptions(spacing=0.5, time_step=2e-4, x=(-10, 50), depth=25)
VEHICLES = [Vehicle(speed=25, impacts=4), Vehicle(speed=30, direction="left", entry=0.3, load=2, impacts=4)]
STEP = Ground(TWO_LAYERS, [[[18, 8], [18, 12]]])


def impacts(y=0.0):
    return traffic_impacts(VEHICLES, ROAD, 30, np.random.default_rng(3), y)


def test_a_vehicle_strikes_where_it_is():
    made = impacts()
    assert made.time == pytest.approx(np.where(made.force == 1, made.x / 25, 0.3 + (40 - made.x) / 30))


def test_a_flow_has_its_rate():
    vehicles = Flow(per_minute=30, rightward=0.8).vehicles(100, 3600, np.random.default_rng(0))
    assert len(vehicles) == pytest.approx(1800, rel=0.08)
    assert np.mean([vehicle.direction == "right" for vehicle in vehicles]) == pytest.approx(0.8, abs=0.04)


def test_one_run_is_the_sum_of_single_runs():
    made = impacts()
    singles = [Impacts(x, 30, t, force) for x, t, force in zip(made.x, made.time, made.force, strict=True)]
    total = sum(gather.data for gather in simulate_shots(STEP, singles, RECEIVERS, GRID))
    assert misfit(simulate(STEP, made, RECEIVERS, GRID).data, total) < 1e-4


@pytest.mark.parametrize("ground", [STEP, Ground(TWO_LAYERS)])
def test_greens_functions_match_the_direct_run(ground):
    found = greens_functions(ground, ROAD, 30, RECEIVERS, GRID).record(impacts())
    assert misfit(found.data, simulate(ground, impacts(), RECEIVERS, GRID).data) < 0.01


def test_a_road_beside_the_line():
    found = greens_functions(Ground(TWO_LAYERS), ROAD, 30, RECEIVERS, "point", y=6).record(impacts(6))
    assert misfit(found.data, layered_response(TWO_LAYERS, impacts(6), RECEIVERS, "point").data) < 0.01


def test_every_axle_of_a_train_strikes_every_joint():
    train = Vehicle(
        speed=20, direction="left", entry=1, load=3, axles=(2, 12), axle_loads=(1, 2), cars=2, car_length=15
    )
    found = traffic_impacts([train], (0, 60), 20, np.random.default_rng(0), joints=25)
    assert found.x.size == 12 and set(found.x) == {0, 25, 50}
    np.testing.assert_allclose(found.time[found.x == 50], 1 + (10 + np.array([2, 12, 17, 27])) / 20)
    np.testing.assert_allclose(found.force[found.x == 50], [3, 6, 3, 6])


def test_all_vehicles_meet_the_same_bumps():
    vehicles = [Vehicle(speed=10), Vehicle(speed=15, direction="left", load=2)]
    found = traffic_impacts(vehicles, (0, 100), 20, np.random.default_rng(0), bumps=0.5)
    first, second = found.force[np.lexsort((np.abs(found.force), found.x))].reshape(50, 2).T
    np.testing.assert_allclose(second, 2 * first)
    assert first.min() < 0 < first.max()
