import numpy as np
import pytest
from grounds import SOIL, ground
from inversions import error, holds, inverted, noisy, with_modes

from groundroll.inversion.curves.ridges import ridges_of
from groundroll.records import NO_MODE, Curve

F = np.linspace(6, 70, 40)


def test_each_mode_is_one_ridge():
    c = noisy(SOIL, (0, 1, 2), frequency=F)
    ridge = ridges_of(np.log(c.frequency), np.log(c.velocity), c.std / c.velocity)
    assert len(set(zip(ridge, c.mode, strict=True))) == len(set(ridge)) == 3


@pytest.mark.parametrize("modes", [(0, 1), (0, 2), (0, 1, 2)])
def test_whole_ridges_find_their_modes(modes):
    c = noisy(SOIL, modes, frequency=F)
    profile, _ = inverted(with_modes(c, np.where(c.mode, NO_MODE, 0)))
    assert sorted(profile.matched_mode) == sorted(c.mode) and error(profile, SOIL) < 0.02


def test_a_curve_with_no_numbers_at_all():
    c = noisy(SOIL, (0, 1), frequency=F)
    profile, _ = inverted(with_modes(c, NO_MODE))
    assert sorted(profile.matched_mode) == sorted(c.mode) and holds(profile, SOIL, 10)


def test_a_ridge_that_is_no_mode_is_left_out_and_said():
    c = noisy(SOIL, frequency=F)
    profile, said = inverted([c, Curve(F[10:], 3.0 * F[10:] + 200, 2, NO_MODE)])
    assert np.sum(profile.matched_mode == NO_MODE) > 20 and "were left out" in said
    assert profile.model.vs == pytest.approx(inverted(c)[0].model.vs, rel=0.01) and holds(profile, SOIL, 10)


def test_a_wrong_number_is_doubted_and_kept_only_on_request():
    c = noisy(SOIL, (0, 1), frequency=F)
    wrong = with_modes(c, 2 * c.mode)
    profile, said = inverted(wrong)
    assert profile.doubtful and "given as mode 2 and fitted as mode 1" in said and error(profile, SOIL) < 0.02
    assert set(inverted(wrong, renumber=False)[0].matched_mode) == {0, 2}


@pytest.mark.slow
def test_a_wrong_number_that_strange_ground_can_fit_is_found_out():
    true = ground([3, 6, 12], [150, 230, 330, 450])
    renumbered = 0
    for seed in range(0, 10, 2):
        higher = noisy(true, (1,), seed + 1, np.geomspace(16, 43, 15))
        wrong = [noisy(true, seed=seed, frequency=np.geomspace(9, 50, 25)), with_modes(higher, 2)]
        assert inverted(wrong, renumber=False)[0].misfit < 1.3
        profile, said = inverted(wrong)
        assert profile.doubtful and "mode 1" in said and holds(profile, true, 30)
        renumbered += "fitted as mode 1" in said
    assert renumbered >= 4


def test_right_numbers_raise_no_doubt():
    profile, said = inverted(noisy(SOIL, (0, 1, 2), frequency=F))
    assert not profile.doubtful and not said


def test_rivals_that_fit_equally_are_doubted_and_covered():
    fragment = noisy(SOIL, (3,), frequency=np.linspace(60, 70, 6))
    profile, said = inverted([noisy(SOIL, frequency=np.linspace(6, 22, 12)), with_modes(fragment, NO_MODE)])
    assert profile.doubtful and "may be mode 2 or 3" in said
    average = profile.average_vs(3)
    rivals = [rival.model.average_vs(3) for rival in profile.rivals if rival.probability > 0.2]
    assert rivals and all(average.low < vs < average.high for vs in rivals)


def test_the_pickers_doubt_is_carried_on():
    c = noisy(SOIL)
    sure, unsure = (inverted(Curve(c.frequency, c.velocity, c.std, 0, confidence=p)) for p in (0.95, 0.6))
    assert unsure[0].doubtful and "mean confidence of only 0.60" in unsure[1] and not sure[0].doubtful
