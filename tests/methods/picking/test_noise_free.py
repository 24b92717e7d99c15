"""Without noise, what is left is bias: from the near field, from leaking waves and from the record's end."""

import numpy as np
import pytest
from grounds import errors, ground

from groundroll.methods import measure
from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response


def picked(model, x, duration, load="point"):
    return measure(layered_response(model, Impacts(0, 25), Receivers(x, 0.002, duration, -0.06), load)).curve


@pytest.mark.parametrize("load", ["point", "line"])
@pytest.mark.parametrize("damping", [0, 0.02])
@pytest.mark.parametrize("duration", [0.6, 1.0])
def test_a_layer_under_a_short_spread(load, damping, duration):
    model = LayeredModel([4], [400, 700], [180, 320], [1800, 1900], damping)
    curve = picked(model, 6 + 1.5 * np.arange(24), duration, load)
    assert not curve.doubtful
    assert curve.frequency.max() > 3 * curve.frequency.min()
    assert errors(curve, model, reference=25).max() < 0.05


@pytest.mark.parametrize("seed", range(12))
def test_random_grounds_that_get_stiffer_with_depth(seed):
    rng = np.random.default_rng(seed)
    layers = rng.integers(1, 4)
    vs = rng.uniform(120, 250) * np.cumprod([1, *rng.uniform(1.2, 1.8, layers)])
    model = ground(rng.uniform(2, 6, layers), vs, rng.uniform(0, 0.04))
    curve = picked(model, rng.uniform(4, 10) + rng.uniform(1, 2) * np.arange(rng.choice([24, 48])), 1.5)
    assert not curve.doubtful
    assert curve.frequency.max() > 2 * curve.frequency.min()
    assert errors(curve, model, reference=25).max() < 0.05
