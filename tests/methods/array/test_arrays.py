from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from grounds import against, errors, ground
from scipy.special import j0

from groundroll.inversion import invert
from groundroll.methods import beam_power, measure
from groundroll.modeling import AmbientField, Receivers, add_noise, ambient_record, modal_velocity
from groundroll.records import GroundrollWarning, InputError, read_curve, read_gather, read_gathers

MODEL = ground([15, 30], [220, 400, 700])
TRIANGLE = ((0, 0, 26, -26), (0, 30, -15, -15))
SCATTERED = tuple(map(tuple, np.random.default_rng(2).uniform(-30, 30, (2, 9))))


@cache
def noise(stations, duration, seed=0, **field):
    receivers, rng = Receivers(stations[0], 0.02, duration, y=stations[1]), np.random.default_rng(seed)
    return add_noise(ambient_record(MODEL, AmbientField(band=(1, 15), **field), receivers, rng), 25, rng)


@pytest.mark.parametrize("options", [{"tmax": 3000}, {"channels": [1, 2], "records": 3}])
@pytest.mark.filterwarnings("ignore:No ring")
def test_both_averages_follow_j0_in_an_isotropic_field(options):
    result = measure(noise(TRIANGLE, 9000), "spac", centre=1, normalisation="centre", fmin=1.2, fmax=10, **options)
    spac = result.panels[0].extras["spac"]
    kr = 2 * np.pi * spac["frequency"] * 30 / modal_velocity(MODEL, spac["frequency"])
    assert np.sqrt(np.mean((spac["rings"][0]["real"] - j0(kr)) ** 2)) < 0.05
    assert np.median(errors(result.curve, MODEL)) < 0.02 and len(result.curve) > 10


def test_a_one_sided_field_biases_a_pair_and_shows_in_its_imaginary_part():
    record = noise(TRIANGLE, 900, sector=20, back_azimuth=70)
    with pytest.warns(GroundrollWarning) as caught:
        assert np.median(errors(measure(record, "spac", channels=[1, 2]).curve, MODEL)) > 0.1
    assert any("one-sided" in str(w.message) for w in caught)
    assert np.median(errors(measure(record, "spac").curve, MODEL)) < 0.02


@pytest.mark.parametrize("method", ["esac", "array-fk", "capon"])
def test_an_irregular_array(method):
    curve = measure(noise(SCATTERED, 1200, waves=3), method).curve
    assert np.median(errors(curve, MODEL)) < 0.03 and curve.frequency.max() > 2 * curve.frequency.min()


@pytest.mark.parametrize("method", ["array-fk", "capon"])
@pytest.mark.parametrize("stations", [TRIANGLE, SCATTERED])
def test_a_plane_wave(method, stations):
    result = measure(noise(stations, 600, sector=0, back_azimuth=250), method)
    beams = result.panels[0].extras["beams"]
    assert np.median(beams["back_azimuth"][np.isin(beams["frequency"], result.curve.frequency)]) == pytest.approx(
        250, abs=2
    )
    assert np.median(errors(result.curve, MODEL)) < 0.02 and errors(result.curve, MODEL).max() < 0.06


def test_a_drifting_field_turns():
    beams = (
        measure(noise(SCATTERED, 600, sector=0, back_azimuth=100, drift=360), "capon", fmin=4, fmax=6)
        .panels[0]
        .extras["beams"]
    )
    assert np.median(beams["back_azimuth"], axis=0) == pytest.approx(100 + (beams["time"] + 15) / 10, abs=2)


def test_capon_separates_waves_that_the_beam_merges():
    a, b = (noise(SCATTERED, 600, seed, sector=0, back_azimuth=azimuth) for seed, azimuth in ((1, 75), (2, 110)))
    azimuth, velocity = np.arange(40.0, 150), modal_velocity(MODEL, 5)

    def found(loading):
        power = beam_power(replace(a, data=a.data + b.data), 5, azimuth, velocity, loading)[:, 0]
        return azimuth[1:-1][(power[1:-1] > power[:-2]) & (power[1:-1] > power[2:]) & (power[1:-1] > 0.3 * power.max())]

    assert len(found(None)) == 1
    assert found(0.01) == pytest.approx([75, 110], abs=3)


def test_transients_and_gaps_are_left_out():
    data = noise(TRIANGLE, 1800).data.copy()
    data[1, 9000:9100] *= 1000
    data[2, 40_000:41_000] = 0
    with pytest.warns(GroundrollWarning, match="[23] with a gap and [12] with a transient"):
        assert np.median(errors(measure(replace(noise(TRIANGLE, 1800), data=data), "spac").curve, MODEL)) < 0.02


def test_a_straight_line_is_no_array_for_f_k():
    with pytest.raises(InputError, match="not on one line"):
        measure(replace(noise(TRIANGLE, 1800), x=[0, 10, 20, 40], y=None), "capon")


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_wghs(data):
    folder = data / "wghs-microtremor"
    record = read_gather(sorted(folder.glob("*.miniseed")), coordinates=folder / "nz_wghs_c50.txt")
    for method, band in (("spac", (3, 5)), ("esac", (3, 5)), ("capon", (3.5, 8))):
        passive = measure(record, method).curve
        error, coverage = against(passive, read_curve(folder / "reference_curve.csv"), *band)
        assert np.median(error) < 0.05 and coverage > 0.9
    active = measure(read_gathers([data / f"wghs-masw/{n}.dat" for n in range(11, 16)])).curve
    joint = invert([active, passive])
    assert joint.misfit < 1.5 and joint.resolved_depth > 2 * invert(active).resolved_depth


def test_esac_on_a_line_says_how_wrong_one_sided_noise_may_make_it():
    line = (tuple(range(0, 60, 6)), (0,) * 10)
    with pytest.warns(GroundrollWarning) as caught:
        curve = measure(noise(line, 600, sector=40, back_azimuth=45), "esac").curve
    assert any("one-sided" in str(w.message) for w in caught)
    assert 0.05 < np.median(errors(curve, MODEL)) < 3 * np.median(curve.std / curve.velocity)


@pytest.mark.filterwarnings("ignore:The noise is one-sided")
def test_pairs_in_turn_stand_for_a_ring_only_while_the_field_is_steady():
    def error(in_turn, **field):
        return np.median(
            errors(measure(noise(TRIANGLE, 2700, **field), "spac", centre=1, in_turn=in_turn).curve, MODEL)
        )

    assert error(True, sector=20) < 0.03
    following = {"sector": 20, "back_azimuth": -60, "drift": 480}  # each pair's turn finds the waves about its axis
    assert error(False, **following) < 0.03 and error(True, **following) > 0.1
