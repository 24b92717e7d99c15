"""What a user may impose."""

import numpy as np
import pytest
from grounds import SOIL, ground
from inversions import error, holds, inverted, noisy

from groundroll.inversion import invert
from groundroll.modeling import LayeredModel
from groundroll.records import InputError


def poisson(model):
    ratio = (model.vs / model.vp) ** 2
    return (1 - 2 * ratio) / (2 - 2 * ratio)


def test_vs_that_never_falls_narrows_the_band():
    free, rising = (invert(noisy(SOIL), increasing=flag, poisson=1 / 3) for flag in (False, True))
    assert all(np.diff(vs).min() > -1e-4 for vs in (rising.model.vs, *rising.band()))
    assert error(rising, SOIL) < 0.02 and holds(rising, SOIL, 10)
    assert np.log(np.divide(*rising.band()[::-1])).mean() < 0.8 * np.log(np.divide(*free.band()[::-1])).mean()


def test_a_limit_that_the_data_refute_holds_and_is_doubted():
    profile, said = inverted(noisy(ground([2, 4, 8], [260, 120, 260, 360]), (0, 1)), increasing=True)
    assert np.diff(profile.model.vs).min() > -1e-4
    assert profile.doubtful and "what was imposed" in said


@pytest.mark.parametrize("start", [None, LayeredModel(SOIL.thickness, SOIL.vp, [150, 200, 300], 1800)])
def test_bounds_hold_for_the_profile_and_its_band(start):
    bounds = [{"bottom": 2, "vs": [165, 200]}, {"top": 12, "vs": [300, 420], "poisson": [0.3, 0.36]}]
    profile, _ = inverted(noisy(SOIL), start, bounds=bounds)
    shallow, deep = profile.model.top < 2, profile.model.top >= 12
    assert {2, 12} <= set(profile.model.top.round(6))
    for vs in (profile.model.vs, *profile.band()):
        assert vs[shallow].min() > 164.99 and vs[deep].min() > 299.99 and vs[deep].max() < 420.01
    assert poisson(profile.model)[deep] == pytest.approx(0.33, abs=0.0301)


def test_vs_jumps_at_a_known_interface():
    true = ground([7], [180, 450])
    model = invert(noisy(true), interfaces=[7]).model
    assert model.vs[model.layer_at(np.array([6.99, 7.01]))] == pytest.approx([180, 450], rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bounds": [{"top": 2}]}, "bounds nothing"),
        ({"bounds": [{"top": 5, "bottom": 2, "vs": [100, 200]}]}, "not below top"),
        ({"bounds": [{"vs": [300, 200]}]}, "is no range"),
        ({"bounds": [{"vs": [0.1, 0.4]}]}, "in m/s"),
        ({"bounds": [{"vs": [100, 200]}, {"top": 5, "vs": [300, 400]}]}, "no Vs at a depth of 5 m"),
        ({"bounds": [{"bottom": 2, "vs": [300, 400]}, {"top": 5, "vs": [50, 200]}], "increasing": True}, "no Vs"),
        ({"bounds": [{"poisson": [0.4, 0.45]}], "poisson": 0.3}, "no Poisson's ratio"),
        ({"ensemble": 20, "method": "sampling"}, "Leave one out"),
    ],
)
def test_what_cannot_be_met_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        invert(noisy(SOIL), **options)
