"""What a profile says of the depths that its waves do not see."""

import csv

import numpy as np
import pytest
from grounds import ground
from inversions import holds, inverted, noisy

from groundroll.field import invert_files
from groundroll.inversion import invert, logs
from groundroll.inversion.curves.forward import predict
from groundroll.inversion.resolution import resolved_range
from groundroll.methods import measure
from groundroll.modeling import modal_velocity, read_model
from groundroll.records import Curve, read_curve, read_gather, write_curve


def test_a_missing_mode_is_a_misfit_and_says_nothing_of_the_half_space():
    lid = ground([5], [300, 200])
    prediction = predict(lid, Curve([2, 60], [195, 199], 2, 0))
    assert prediction.exists.tolist() == [True, False]
    assert np.exp(prediction.values[1]) > 1.2 * 200 and not prediction.kernels[1, :, -1].any()


@pytest.mark.parametrize("seed", range(4))
def test_a_nearly_flat_curve_does_not_pin_the_half_space(seed):
    true = ground([2, 9], [240, 230, 420])
    curve = noisy(true, seed=seed, frequency=np.linspace(22, 70, 30))
    profile, (low, high) = (found := invert(curve)), found.band()
    assert np.isfinite(modal_velocity(profile.model, curve.frequency)).all()
    assert high[-1] > 2 * low[-1] and holds(profile, true, 30)


def test_long_waves_do_not_measure_the_top():
    true = ground([8, 30, 80], [170, 350, 700, 1200])
    profile = invert(noisy(true, frequency=np.geomspace(1, 4, 20)))
    assert 15 < profile.resolved_top < profile.resolved_depth
    assert not profile.average_vs(10).resolved and holds(profile, true, 10)
    flags = [row["resolved"] for row in csv.DictReader(profile.csv().splitlines())]
    assert flags[0] == flags[-1] == "0" and "1" in flags


def test_one_independent_number_lies_beyond_each_end_of_the_resolved_range():
    assert resolved_range(np.arange(10.0), 0.5 * np.eye(10)) == (2, 8)


def test_below_the_waves_the_ground_stiffens_as_measured_ground_does():
    profile = invert(noisy(ground([], [200]), frequency=np.linspace(25, 70, 30)))
    deep = profile.model.vs[-1]
    assert profile.model.vs[0] == pytest.approx(200, rel=0.1) and 1.15 * 200 < deep < np.exp(logs.FITTED.mean(40))
    assert holds(profile, ground([10], [200, 400]), 30)


def test_a_short_spread_leaves_the_depths_open(data):
    folder = data.parent / "inputs" / "half-space-pinned"
    if not folder.is_dir():
        pytest.skip(f"there is no {folder}")
    profile, _ = inverted(measure(read_gather(folder / "shot.npz")).curve)
    assert np.isfinite(profile.predicted[profile.matched_mode >= 0]).all()
    assert holds(profile, read_model(folder / "truth.csv"), 30)


def test_unnumbered_higher_modes_of_a_real_curve_leave_vs30_alone(data):
    curve = read_curve(data / "multimode-curves" / "garner-valley.csv")
    alone, whole = (inverted(c)[0].average_vs(30).vs for c in (curve.select(curve.mode == 0), curve))
    assert whole == pytest.approx(alone, rel=0.1)


@pytest.mark.parametrize("layers", [{"start": ground([3, 4], [150, 220, 260])}, {"layers": 3}, {"depth": 5}])
def test_a_few_layers_of_ones_own_do_not_narrow_the_intervals(layers):
    true = ground([3, 9], [160, 240, 420])
    assert holds(inverted(noisy(true, frequency=np.linspace(18, 70, 30)), **layers)[0], true, 30)


def test_a_section_has_a_resolved_top(tmp_path):
    write_curve(noisy(ground([8, 30, 80], [170, 350, 700, 1200]), frequency=np.geomspace(1, 4, 20)), tmp_path / "c.csv")
    table = invert_files([tmp_path / "c.csv"] * 2, options={"positions": [0, 20]}).tables["section.csv"]
    _, depth, _, resolved, _ = np.loadtxt(table.splitlines()[1:], delimiter=",").T
    assert resolved.any() and not resolved[depth < 15].any()
