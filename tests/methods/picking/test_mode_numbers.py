"""Mode numbers against modal theory, on seeded random grounds."""

import numpy as np
import pytest
from grounds import ground

from groundroll.methods import measure
from groundroll.modeling import Impacts, Receivers, layered_response, modal_velocity

pytestmark = pytest.mark.filterwarnings("ignore:No ridge could be identified")


def picks_over(model, peak=35, spacing=1.2, dt=0.002):
    """The picks, and whether each lies on the mode of its number rather than on another."""
    record = layered_response(model, Impacts(0, peak), Receivers(6 + spacing * np.arange(48), dt, 1.0, -0.05), "point")
    curve = measure(record, modes=[0, 1, 2]).curve
    curve = curve.select(curve.mode >= 0)
    true = np.array([modal_velocity(model, curve.frequency, n, reference_frequency=peak) for n in range(5)])
    off = np.nan_to_num(np.abs(curve.velocity / true - 1), nan=np.inf)
    own = off[curve.mode, np.arange(len(curve))]
    return curve, (own < 0.01) | (own == off.min(axis=0))


def test_overtones_on_random_grounds():
    rng, right, modes = np.random.default_rng(0), [], []
    for _ in range(6):
        vs = rng.uniform(120, 200) * np.cumprod([1, *rng.uniform(1.2, 1.7, 3)])
        curve, is_right = picks_over(ground(rng.uniform(2, 6, 3), vs, 0.01))
        right, modes = np.append(right, is_right), np.append(modes, curve.mode)
    assert np.sum(modes > 0) > 100 and right[modes > 0].mean() > 0.95 and right[modes == 0].mean() > 0.98


@pytest.mark.parametrize("seed", range(3))
def test_mode_0_over_a_buried_soft_layer(seed):
    rng = np.random.default_rng(seed)
    vs = rng.uniform(170, 280) * np.array([1, rng.uniform(0.55, 0.75), 1.2, 1.8])
    curve, right = picks_over(ground([rng.uniform(3, 6), rng.uniform(2, 5), 6], vs, 0.02))
    f = curve.frequency[curve.mode == 0]
    assert f.max() > 2 * f.min() and right[curve.mode == 0].mean() > 0.95


def test_a_damped_half_space_is_no_soft_layer():
    curve, right = picks_over(ground([], [280], 0.03))
    assert right.all() and curve.frequency.max() > 6 * curve.frequency.min()


def test_where_modes_1_and_2_touch_neither_gets_the_others_number():
    curve, right = picks_over(ground([0.5, 4.5, 4], [150, 320, 450, 610], 0.01), 55, 0.6, 0.001)
    assert np.sum(curve.mode == 1) > 10 and right.mean() > 0.97
