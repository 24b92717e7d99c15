import numpy as np
import pytest
from grounds import errors
from user_files import said

from groundroll.methods import measure
from groundroll.modeling import AmbientField, LayeredModel, Receivers, ambient_record
from groundroll.scenarios import load_scenario, simulate_scenario

GROUND = LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000])


def test_a_road_beside_the_line_is_allowed_for():
    flat = {"model.layers.0": {"thickness": 10, "vp": 1000, "vs": 400, "density": 1300}, "source.y": 40}
    (record,) = simulate_scenario(load_scenario("traffic", flat | {"solver": {"kind": "layered", "load": "point"}}))
    with said() as notes:
        corrected = measure(record, interferometry="coherence", road_distance=40).curve
    assert not any("upper bound" in note for note in notes)
    assert np.median(errors(corrected, GROUND)) < 0.02 and np.ptp(corrected.frequency) > 25
    with pytest.warns(UserWarning, match="upper bound"):
        assert np.median(errors(measure(record, interferometry="coherence").curve, GROUND)) > 0.08


@pytest.mark.parametrize("how", [{"interferometry": "coherence"}, {"method": "esac"}, {"method": "spac"}])
def test_noise_on_a_line_is_an_upper_bound(how):
    field = AmbientField(band=(5, 40), back_azimuth=45, sector=20)
    record = ambient_record(GROUND, field, Receivers(4.0 * np.arange(16), 0.01, 90), np.random.default_rng(0))
    with said() as notes:
        measure(record, **how)
    assert any("upper bound" in note for note in notes)
