"""The prior that allows for rock and follows the data's scale, and the intervals of its mixture."""

import numpy as np
import pytest
from grounds import SOIL, ground
from inversions import holds, inverted, noisy, with_modes
from scipy.optimize import brentq
from scipy.stats import lognorm

from groundroll.field import invert_files
from groundroll.inversion import invert
from groundroll.inversion.estimate import Estimate, average_interval_of, band_of
from groundroll.inversion.rock import with_rock_below
from groundroll.methods import measure
from groundroll.modeling import Impacts, LayeredModel, Receivers, add_noise, layered_response
from groundroll.records import InputError, read_curve, write_curve


def test_the_interval_of_a_mixture_is_that_of_its_distribution():
    parts = [(200, 0.1, 0.85), (400, 0.2, 0.15)]
    estimates = [Estimate(ground([], [vs]), np.array([[std**2]]), probability=p) for vs, std, p in parts]

    def below(vs):
        return sum(p * lognorm(std, scale=middle).cdf(vs) for middle, std, p in parts)

    exact = [brentq(lambda vs, share=share: below(vs) - share, 50, 2000) for share in (0.05, 0.95)]
    assert average_interval_of(estimates, 30) == pytest.approx(exact, rel=2e-3)
    assert band_of(estimates, np.array([5.0]))[0] == pytest.approx(exact, rel=2e-3)


def test_unseen_rock_changes_nothing_above_it():
    soil = Estimate(ground([2, 3, 5, 10], [150, 180, 220, 260, 300]), 0.05**2 * np.eye(5))
    parts = with_rock_below(soil, 6.0)
    assert len(parts) == 3 and sum(part.probability for part in parts) == pytest.approx(1)
    assert average_interval_of(parts, 10) == pytest.approx(average_interval_of([soil], 10), rel=3e-3)
    assert average_interval_of(parts, 30)[1] > 1.1 * average_interval_of([soil], 30)[1]


@pytest.mark.parametrize(("depth", "soil", "rock"), [(14, 230, 1500), (9, 160, 900), (11, 280, 1200)])
def test_rock_just_below_the_waves_is_inside_the_interval(depth, soil, rock):
    true = LayeredModel([depth], [2 * soil, 1.8 * rock], [soil, rock], [1800, 2300], 0.03)
    record = layered_response(true, Impacts(0, 30), Receivers(8 + 2 * np.arange(24), 0.002, 1.0), "point")
    curve = measure(add_noise(record, 25, np.random.default_rng(0))).curve
    profile, _ = inverted(curve.select(curve.wavelength < 1.6 * depth))
    assert profile.resolved_depth < depth and holds(profile, true, 30)
    assert profile.site_classes()[2].probabilities["E"] > 0.1


def test_a_pavement_does_not_make_the_soil_seem_fast():
    true = LayeredModel([0.18, 0.4, 10], [3200, 760, 400, 900], [1800, 400, 200, 450], [2300, 2000, 1800, 1900])
    assert holds(invert(noisy(true, frequency=np.linspace(12, 60, 40))), true, 10)


def scaled(length, speed):
    true = ground(length * np.array([3, 8]), speed * np.array([150, 240, 400]))
    return true, inverted(noisy(true, frequency=np.geomspace(8, 70, 30) * speed / length))[0]


@pytest.mark.parametrize("length", [0.01, 1, 100])
@pytest.mark.parametrize("speed", [0.3, 10])
def test_the_result_scales_with_the_ground(length, speed):
    _, usual = scaled(1, 1)
    true, profile = scaled(length, speed)
    assert profile.resolved_depth / length == pytest.approx(usual.resolved_depth, rel=0.3)
    depth = np.linspace(profile.resolved_top, profile.resolved_depth, 100)
    layers = profile.model.layer_at(depth)
    vs = true.vs[true.layer_at(depth)]
    assert np.mean((profile.low[layers] <= vs) & (vs <= profile.high[layers])) > 0.8
    assert holds(profile, true, profile.resolved_depth) and not profile.doubtful


@pytest.mark.parametrize("grid", [{}, {"depth": 60}, {"layers": 6, "depth": 40}, {"thickness": 2, "depth": 30}])
def test_the_resolved_depth_on_rock_does_not_depend_on_the_layers(grid):
    true = ground([3, 8], [1500, 2100, 2900])
    curve = noisy(true, frequency=np.linspace(95, 520, 40))
    profile = invert(curve, **grid)
    assert profile.resolved_depth == pytest.approx(invert(curve).resolved_depth, rel=0.1)
    assert profile.resolved_depth <= curve.wavelength.max() / 2 and holds(profile, true, 30)


def test_one_resonance_measures_no_depth():
    true = ground([3, 9, 288], [160, 240, 620, 2200])
    curve = noisy(true, frequency=np.geomspace(15, 70, 20))
    profile = invert(curve, hv_peak=0.52)
    assert profile.resolved_depth == pytest.approx(invert(curve).resolved_depth, rel=0.15)
    assert profile.resonance == pytest.approx(0.52, rel=0.15) and holds(profile, true, 30)


def test_modes_that_may_be_counted_from_one_are_refused(tmp_path):
    curve = noisy(SOIL, (0, 1))
    write_curve(with_modes(curve, curve.mode + 1), tmp_path / "c.csv")
    with pytest.raises(InputError, match=r"no mode 0.*first_mode=1"):
        invert_files([tmp_path / "c.csv"])
    from_one = invert(read_curve(tmp_path / "c.csv"), first_mode=1)
    assert from_one.average_vs(10).vs == pytest.approx(invert(curve).average_vs(10).vs, rel=1e-3)
    assert set(inverted(curve.select(curve.mode == 1), first_mode=0)[0].matched_mode) == {1}
    with pytest.raises(InputError, match="some picks have a mode 0"):
        invert(curve, first_mode=1)
