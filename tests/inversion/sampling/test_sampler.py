import importlib.util
import random
import sys

import numpy as np
import pytest
from grounds import SOIL
from inversions import holds, inverted, noisy
from scipy.signal import lfilter

from groundroll.inversion import invert, logs
from groundroll.inversion.sampling.cells import Posterior
from groundroll.inversion.sampling.mixing import agreement
from groundroll.records import InputError

CURVE = noisy(SOIL, frequency=np.geomspace(6, 60, 10))
SHORT = {"method": "sampling", "chains": 2, "samples": 500}
needs_bayesbay = pytest.mark.skipif(not importlib.util.find_spec("bayesbay"), reason="run: make sampler")


def test_r_hat_and_effective_draws_of_known_chains():
    chains = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal((4, 4000)))
    r_hat, effective = agreement(chains)
    assert r_hat < 1.01 and effective == pytest.approx(chains.size * (1 - 0.8) / (1 + 0.8), rel=0.2)
    assert agreement(chains + np.array([[3], [0], [0], [0]]))[0] > 1.2


@needs_bayesbay
def test_without_a_likelihood_it_draws_from_the_prior(monkeypatch):
    """The scores follow the linearised data all the same, so this tests the change of variables."""
    monkeypatch.setattr(Posterior, "_log_likelihood", lambda self, layers: 0.0)
    vague = type(CURVE)(CURVE.frequency, CURVE.velocity, 0.9 * CURVE.velocity, 0)
    profile, _ = inverted(vague, method="sampling", chains=2, samples=5000, poisson=0.33)
    drawn = np.log(profile.ensemble[:, profile.model.layer_at(3.0)])
    assert drawn.mean() == pytest.approx(
        logs.FITTED.mean(3.0), abs=3 * drawn.std() / profile.mixing.effective_draws**0.5
    )
    assert drawn.std() == pytest.approx(logs.FITTED.spread, rel=0.25)
    assert 6 < profile.mixing.layers < 16


@needs_bayesbay
def test_it_agrees_with_least_squares_where_the_problem_is_mild():
    linear = invert(CURVE, poisson=1 / 3).average_vs(10)
    profile, _ = inverted(CURVE, poisson=1 / 3, method="sampling", chains=2, samples=2000)
    sampled = profile.average_vs(10)
    assert holds(profile, SOIL, 10) and sampled.vs == pytest.approx(linear.vs, rel=0.02) and profile.misfit < 1.3
    assert 0.5 < (sampled.high - sampled.low) / (linear.high - linear.low) < 2


@needs_bayesbay
def test_short_chains_are_doubted_repeat_and_leave_the_callers_generators_alone():
    before, shares = (random.getstate(), np.random.get_state()[1].copy()), []  # noqa: NPY002
    first, said = inverted(CURVE, progress=lambda stage, share: shares.append(share), **SHORT)
    assert first.doubtful and "did not converge in 500 steps" in said and shares == sorted(shares) and shares[-1] == 1
    assert random.getstate() == before[0] and (np.random.get_state()[1] == before[1]).all()  # noqa: NPY002
    assert np.array_equal(first.ensemble, inverted(CURVE, **SHORT)[0].ensemble)
    assert not np.array_equal(first.ensemble, inverted(CURVE, seed=1, **SHORT)[0].ensemble)


@needs_bayesbay
def test_every_draw_keeps_to_what_was_imposed():
    bounds = [{"top": 12, "vs": [350, 400]}]
    profile, _ = inverted(CURVE, increasing=True, bounds=bounds, interfaces=[3], **SHORT)
    assert np.diff(profile.ensemble).min() > -1e-6 and np.ptp(profile.ensemble[:, 0]) > 0
    assert profile.ensemble[:, profile.model.top >= 12] == pytest.approx(375, abs=25.01)


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "bayesbay", None)
    with pytest.raises(InputError, match=r"groundroll\[sampling\]"):
        invert(CURVE, method="sampling")
