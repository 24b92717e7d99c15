from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from grounds import ground
from user_files import said

from groundroll.methods import measure
from groundroll.methods.array.responses import with_like_sensors
from groundroll.modeling import AmbientField, Receivers, add_noise, ambient_record
from groundroll.records import read_gather

GROUND = ground([3, 6], [160, 240, 380])
PLACES = np.array([0, 10j, 8.66 - 5j, -8.66 - 5j, 21.65 + 12.5j, -25j, -21.65 + 12.5j])


@cache
def array(sector):
    rng, field = np.random.default_rng(sector), AmbientField(band=(2, 18), sector=sector, back_azimuth=70)
    return add_noise(ambient_record(GROUND, field, Receivers(PLACES.real, 0.02, 300, 0, PLACES.imag), rng), 20, rng)


def spoilt(gather, station, sign=1, delay=0.0):
    data, f = gather.data.copy(), np.fft.rfftfreq(gather.data.shape[1], gather.dt)
    data[station] = sign * np.fft.irfft(np.fft.rfft(data[station]) * np.exp(-2j * np.pi * f * delay), data.shape[1])
    return replace(gather, data=data)


def measured(gather, method="capon"):
    with said() as notes:
        curve = measure(gather, method).curve
    return curve, [note for note in notes if "polarity" in note or "clock" in note]


@pytest.mark.parametrize("method", ["capon", "spac", "esac"])
def test_a_reversed_station_is_named_and_turned_over(method):
    sound, silence = measured(array(360), method)
    mended, (note,) = measured(spoilt(array(360), 2, -1), method)
    assert not silence and "channel 3 reversed in polarity" in note
    assert mended.velocity == pytest.approx(sound.velocity)


@pytest.mark.parametrize("sector", [360, 40])
@pytest.mark.parametrize(("station", "delay"), [(0, 0.04), (4, -0.15), (2, 18)])
@pytest.mark.slow
def test_a_station_whose_clock_is_off_is_named_and_left_out(sector, station, delay):
    curve, (note,) = measured(spoilt(array(sector), station, delay=delay))
    assert f"channel {station + 1} left out" in note and ("ahead" if delay > 0 else "behind") in note
    assert float(note.partition("about ")[2].split()[0]) == pytest.approx(abs(delay), rel=0.15)
    others = measure(array(sector), "capon", channels=[n + 1 for n in range(7) if n != station]).curve
    assert curve.velocity == pytest.approx(others.velocity)


def test_stations_that_share_a_wrong_clock_are_all_named():
    notes = measured(spoilt(spoilt(array(360), 1, delay=18), 4, delay=18))[1]
    assert [note.partition("channel ")[2][:10] for note in notes] == ["2 left out", "5 left out"]


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_array_with_no_long_waves_draws_no_warning(seed):
    rng, places = np.random.default_rng(seed), Receivers([0, 5, 15, 40, 0, 0, 0], 0.02, 400, 0, [0, 0, 0, 0, 5, 15, 40])
    record = ambient_record(ground([20], [220, 600]), AmbientField(band=(5, 20)), places, rng)
    assert measured(add_noise(record, 15, rng), "esac")[1] == []


def test_two_faults_at_once():
    notes = measured(spoilt(spoilt(array(360), 1, -1), 5, delay=0.1))[1]
    assert [("channel 2 reversed" in note, "channel 6 left" in note) for note in notes] == [
        (True, False),
        (False, True),
    ]


def test_a_real_array_is_sound_until_a_station_is_turned(data):
    folder = data / "wghs-microtremor"
    with said():
        gather = read_gather(sorted(folder.glob("*.miniseed")), coordinates=folder / "nz_wghs_c50.txt")
    assert measured(gather, "esac")[1] == []
    assert "(UT.STN14) reversed" in measured(spoilt(gather, 2, -1), "esac")[1][0]
    short = gather.window(None, gather.t0 + 600)
    for faulty in (spoilt(short, 3, -1), spoilt(short, 3, delay=0.05)):
        assert with_like_sensors(faulty) is faulty
