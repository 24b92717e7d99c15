from dataclasses import replace

import numpy as np
import pytest
from grounds import TWO_LAYERS, errors

from groundroll.fdsim import Vehicle, greens_functions, traffic_impacts
from groundroll.methods import Interferometry, measure, virtual_gather
from groundroll.modeling import Ground, Receivers
from groundroll.records import Gather, GroundrollWarning

KINDS = ["correlation", "whitened", "deconvolution", "coherence"]
NOISE = np.random.default_rng(0).standard_normal(6000)
RIGHTWARD = Gather([np.roll(NOISE, 5 * n) for n in range(6)], 0.002, 0, np.arange(6.0))


@pytest.mark.parametrize("kind", KINDS)
def test_the_peak_is_at_the_travel_time(kind):
    def peaks(**options):
        return virtual_gather(RIGHTWARD, Interferometry(interferometry=kind, **options)).data.argmax(axis=1).tolist()

    assert peaks(lags="causal") == peaks(lags="folded") == [5, 10, 15, 20, 25]
    assert peaks(lags="acausal", virtual_source=6) == [25, 20, 15, 10, 5]


@pytest.mark.parametrize(
    ("kind", "gain"), [("correlation", 6), ("whitened", 1), ("deconvolution", 1.5), ("coherence", 1)]
)
def test_each_kind_scales_as_its_formula(kind, gain):
    louder = replace(RIGHTWARD, data=RIGHTWARD.data * np.array([2, 3, 3, 3, 3, 3])[:, None])
    plain, scaled = (virtual_gather(record, Interferometry(interferometry=kind)).data for record in (RIGHTWARD, louder))
    np.testing.assert_allclose(scaled, gain * plain, atol=1e-9 * np.abs(scaled).max())


@pytest.mark.parametrize("kind", KINDS)
def test_a_dead_channel_and_a_silent_stretch_spoil_nothing(kind):
    data = RIGHTWARD.data.copy()
    data[2], data[:, 1000:3000] = 0, 0
    with pytest.warns(GroundrollWarning, match="channel 3 left out as dead"):
        found = virtual_gather(replace(RIGHTWARD, data=data), Interferometry(interferometry=kind))
    assert found.data.argmax(axis=1).tolist() == [5, 15, 20, 25]


@pytest.mark.filterwarnings("ignore:Motion under a load")
def test_traffic_on_flat_ground_gives_mode_0():
    greens = greens_functions(Ground(TWO_LAYERS), (10, 140), 30, Receivers(40 + np.arange(71), 0.004, 8.6))
    medians = []
    for seed in range(10):
        impacts = traffic_impacts(
            [Vehicle(speed=20), Vehicle(speed=16, direction="left")], (10, 140), 30, np.random.default_rng(seed)
        )
        curve = measure(greens.record(impacts), interferometry="coherence").curve
        band = curve.select((curve.frequency >= 20) & (curve.frequency <= 60))
        assert np.ptp(band.frequency) > 30
        medians.append(np.median(errors(band, TWO_LAYERS)))
    assert np.median(medians) < 0.01 and max(medians) < 0.02
