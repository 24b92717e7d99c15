import numpy as np
import pytest
from grounds import SOIL, ground
from inversions import F, error, noisy

from groundroll.inversion import invert, join_profiles
from groundroll.methods import measure
from groundroll.modeling import LayeredModel, read_model, sensitivity
from groundroll.records import NO_MODE, Curve, GroundrollWarning, InputError, read_gather


@pytest.mark.parametrize("modes", [(0,), (0, 1)])
@pytest.mark.parametrize("kind", ["phase", "group"])
@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_any_kind_of_data(wave, kind, modes):
    profile = invert(noisy(SOIL, modes, wave=wave, kind=kind))
    assert profile.converged and profile.misfit < 1.3 and error(profile, SOIL) < 0.03


def test_more_data_narrow_the_interval():
    def width(curves):
        average = invert(curves).average_vs(10)
        return average.high - average.low

    assert width([noisy(SOIL, (0, 1)), noisy(SOIL, wave="love")]) < 0.6 * width(noisy(SOIL))


def test_the_appraisal_is_that_of_stochastic_least_squares():
    curve, start = noisy(SOIL), LayeredModel(SOIL.thickness, SOIL.vp, [170, 220, 400], 1800)
    profile = invert(curve, start, correlation_length=0, prior_std=0.05, robust=False)
    g = sensitivity(profile.model, F).vs * profile.model.vs / profile.predicted[:, None]
    noise = np.diag((curve.std / curve.velocity) ** 2)
    gain = 0.05**2 * g.T @ np.linalg.inv(0.05**2 * g @ g.T + noise)
    change = np.log(profile.model.vs / start.vs)
    assert change == pytest.approx(gain @ (np.log(curve.velocity / profile.predicted) + g @ change), abs=0.003)
    assert profile.resolution == pytest.approx(gain @ g, abs=0.01)
    assert profile.covariance == pytest.approx(0.05**2 * (np.eye(3) - profile.resolution), abs=1e-9)
    assert profile.model.vp.tolist() == SOIL.vp.tolist()


def test_below_the_resolved_depth_is_flagged():
    profile = invert(noisy(SOIL, frequency=np.linspace(20, 70, 30)))
    assert 3 < profile.resolved_depth < 8
    assert profile.average_vs(2).resolved and not profile.average_vs(30).resolved


def test_outliers_hardly_count():
    c = noisy(SOIL)
    spoilt = Curve(c.frequency, c.velocity * np.where(np.isin(np.arange(30), [6, 13, 14]), 1.4, 1), c.std)
    with pytest.warns(GroundrollWarning, match="3 of the 30 picks that have a mode are off"):
        assert error(invert(spoilt), invert(c).model) < 0.01


def test_picks_without_a_mode_find_theirs():
    c = noisy(SOIL, (0, 1))
    profile = invert(Curve(c.frequency, c.velocity, c.std, np.where(c.mode == 1, NO_MODE, 0)))
    assert np.mean(profile.matched_mode[profile.observed.mode == NO_MODE] == 1) > 0.9 and error(profile, SOIL) < 0.02


@pytest.mark.slow
def test_no_stiff_lid_in_twenty_seeds():
    model = ground([2, 4, 8], [80, 120, 180, 360])
    for seed in range(20):
        profile = invert(noisy(model, seed=seed, frequency=np.geomspace(5, 50, 30)))
        assert error(profile, model) < 0.05 and profile.model.vs[profile.model.top < 2].max() < 130


@pytest.mark.parametrize("options", [{}, {"water_table": 7.5, "water_vp": 1350, "poisson": 0.4}])
def test_saturated_soil_is_fitted_to_its_noise(options):
    model = LayeredModel([7.5, 25], [500, 1350, 2000], [200, 210, 1000], 1800)
    profile = invert(noisy(model, (0, 1), frequency=np.geomspace(2, 20, 30)), **options)
    assert profile.misfit < 1.2 and error(profile, model, 30) < 0.05


def test_the_papers_layers_and_starting_rule():
    flat = Curve([10, 20, 40], [100, 100, 100], 2)
    start = invert(flat, layers=16, thickness=0.3, start_rule="jung-lee", poisson=0.25, density=1500).start
    assert start.thickness == pytest.approx([0.3] * 15 + [0])
    assert [*start.vs, *start.vp, *start.density] == pytest.approx([120] * 16 + [120 * 3**0.5] * 16 + [1500] * 16)


def test_failure_is_said_plainly():
    with pytest.warns(GroundrollWarning) as caught:
        assert not invert(noisy(SOIL), ground([3, 6], [500, 600, 700]), iterations=1).converged
    assert any("did not converge" in str(w.message) for w in caught)
    with pytest.raises(InputError, match="three or more"):
        invert(Curve([5, 6], [100, 100]))


def test_a_section_interpolates_its_profiles():
    slow, fast = (invert(noisy(ground([], [vs]))) for vs in (100, 400))
    section = join_profiles([10, 0], [fast, slow])
    left, right = (p.model.vs[p.model.layer_at(section.z)] for p in (slow, fast))
    np.testing.assert_allclose(section.vs[:, [0, 60, -1]].T, [left, np.sqrt(left * right), right])


@pytest.mark.parametrize("number", [0, 1, 2])
def test_another_codes_records_to_a_profile(data, number):
    folder = data / f"finite-element/model_{number}"
    curve, true = measure(read_gather(folder / "46m_2m_-10m.su")).curve, read_model(folder / "model.csv")
    assert error(invert(curve), true) < 0.1
    only_vp = LayeredModel(true.thickness, true.vp, np.full(len(true), 100), true.density)
    assert error(invert(curve, only_vp, start_rule="average"), true) < 0.05
