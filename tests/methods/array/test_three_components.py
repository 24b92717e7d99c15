from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from groundroll.core.findings import holding
from groundroll.methods import hv_ratio, measure
from groundroll.modeling import (
    AmbientField,
    LayeredModel,
    Receivers,
    add_noise,
    ambient_components,
    ambient_record,
    ellipticity,
    modal_velocity,
)
from groundroll.records import Gather, InputError, MeasurementError

ROCK = LayeredModel([10], [360, 1400], [180, 700], 1800)
BURIED = LayeredModel([4, 6, 15], [520, 340, 700, 1040], [260, 170, 350, 520], 1800)
pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")


@cache
def field(model, band, **options):
    rng = np.random.default_rng(5)
    places = 22 * np.sqrt(rng.random(10)) * np.exp(2j * np.pi * rng.random(10))
    stations = Receivers(places.real, 0.4 / band[1], 480, y=places.imag)
    return [add_noise(g, 25, rng) for g in ambient_components(model, AmbientField(band=band, **options), stations, rng)]


def errors(curve, model, mode, wave):
    picks = curve.select(curve.mode == mode)
    assert len(picks) >= 8 and set(picks.wave) == {wave}
    return np.abs(picks.velocity / modal_velocity(model, picks.frequency, mode, wave) - 1)


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_fj_finds_two_modes(wave):
    curve = measure(field(BURIED, (10, 34), modes=(0, 1)), "fj", wave=wave, modes=[0, 1], fmin=10).curve
    assert max(np.median(errors(curve, BURIED, mode, wave)) for mode in (0, 1)) < 0.02


@pytest.mark.parametrize("method", ["capon", "array-fk", "esac"])
def test_love_waves_are_told_from_rayleigh_waves(method):
    curve = measure(field(ROCK, (2, 14)), method, wave="love", fmin=5, fmax=14).curve
    assert np.median(errors(curve, ROCK, 0, "love")) < 0.04


@pytest.mark.parametrize("method", ["capon", "fj"])
def test_where_there_are_none_none_are_found(method):
    with pytest.raises(MeasurementError):
        measure(field(ROCK, (2, 14), love=0), method, wave="love", fmin=5, fmax=14)


def test_a_sensor_that_does_not_point_north_is_turned_back():
    _, x, y = field(ROCK, (2, 14))
    motion = (x.data + 1j * y.data) * np.exp(1j * np.radians(70) * (np.arange(10) == 3))[:, None]
    with holding() as notes:
        found = measure([replace(x, data=motion.real), replace(y, data=motion.imag)], "fj", wave="love", fmin=5)
    (note,) = [note.message for note in notes if note.code == "station-turned"]
    assert "channel 4 " in note and float(note.split("about ")[1].split("°")[0]) == pytest.approx(70, abs=5)
    assert np.median(errors(found.curve, ROCK, 0, "love")) < 0.02


def test_love_waves_need_both_horizontals():
    with pytest.raises(InputError, match="east and north"):
        measure(field(ROCK, (2, 14))[:2], "capon", wave="love")


def test_hv_of_a_field_that_is_half_love_waves_is_the_ellipticity():
    found = hv_ratio(field(ROCK, (2, 14)), channels=[1], fmin=2, fmax=14, window=30)
    true = ellipticity(ROCK, found.frequency)
    gentle = (true > 0.5) & (true < 2.5)
    assert np.median(np.abs(found.ratio / true - 1)[gentle]) < 0.15
    assert found.peak.frequency == pytest.approx(found.frequency[true.argmax()], rel=0.03)
    assert not found.doubtful and len(found.checks) == 9


def station(gains=(1, 3, 3)):
    data = np.random.default_rng(1).standard_normal((3, 1, 30_000)) * np.reshape(gains, (3, 1, 1))
    return [Gather(one, 0.02, 0, [0], component=c) for one, c in zip(data, ("z", "east", "north"), strict=True)]


def test_a_flat_ratio_is_measured_and_has_no_clear_peak():
    with holding() as notes:
        found = hv_ratio(station())
    assert np.median(found.ratio) == pytest.approx(3 * 0.9400 / 0.8862, rel=0.02)  # the means of χ₄/2 and χ₂/√2
    assert found.doubtful and "doubtful" in notes[0].message and "clarity i," in notes[0].message


def test_a_transient_is_left_out():
    z, east, north = station()
    kicked = replace(east, data=east.data + 500 * (np.abs(east.time - 200) < 0.1))
    with holding() as notes:
        found = hv_ratio([z, kicked, north])
    assert len(found.windows) == 9 and "1 with a transient" in notes[0].message
    assert np.median(hv_ratio([z, kicked, north], transient=0).log_std) > 2 * np.median(found.log_std)


def test_hv_names_what_it_lacks():
    with pytest.raises(InputError, match="it has: vertical, east"):
        hv_ratio(station()[:2])
    with pytest.raises(MeasurementError, match="dead"):
        hv_ratio(station((1, 1, 1e-3)))


@pytest.mark.parametrize("louder", [1.2, 2.0])
def test_fj_numbers_the_modes_when_the_overtone_is_the_stronger(louder):
    rng, model = np.random.default_rng(1), LayeredModel([20], [400, 1200], [200, 600], 1800)
    places = np.append(0, np.outer([6, 14j, -28, -45j, 60], np.exp(2j * np.pi * np.arange(3) / 3)))
    stations = Receivers(places.real, 0.02, 600, y=places.imag)
    low, high = (ambient_record(model, AmbientField(band=(4, 20), modes=(n,)), stations, rng) for n in (0, 1))
    curve = measure(replace(low, data=low.data + louder * high.data), "fj", modes=[0, 1], fmin=5).curve
    assert max(np.median(errors(curve, model, mode, "rayleigh")) for mode in (0, 1)) < 0.02


def test_a_peak_from_machinery_is_doubtful():
    z, east, north = station()
    with holding() as notes:
        found = hv_ratio([z, replace(east, data=east.data + 20 * np.sin(2 * np.pi * 7.3 * east.time)), north])
    assert found.peak.frequency == pytest.approx(7.3, rel=0.01) and found.doubtful and "Machinery" in notes[0].message
