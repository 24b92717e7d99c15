"""Each effect against its own formula or statistics, through the scenario keys that switch it on."""

import numpy as np
import pytest
from grounds import misfit, waves
from scipy import signal
from studies import write

from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response
from groundroll.records import Gather, InputError
from groundroll.scenarios import load_scenario, simulate_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.synthesis import synthesise

GROUND = LayeredModel([4], [400, 700], [180, 320], [1800, 1900])
SHOT = waves(5 + 2.0 * np.arange(24), 200)
MANY = waves(np.full(1000, 20.0), 200, samples=500)
LONG = Gather(
    np.sqrt(2) * np.sin(np.pi / 4 * np.arange(60_000)) * np.ones((4, 1)), 0.002, 0.0, [0, 6, 12, 30]
)  # of power 1


@pytest.fixture
def scenario(tmp_path):
    return lambda settings: load_scenario(write(tmp_path), settings).scenario


@pytest.fixture
def through(scenario):
    return lambda gather, settings, trial=0: with_noise(scenario(settings), trial, (gather,))


def ratio(found, clean, frequency):
    turn = np.exp(-2j * np.pi * frequency * clean.time)
    return (found.data @ turn) / (clean.data @ turn)


def test_with_every_key_off_a_record_is_untouched(through):
    np.testing.assert_array_equal(through(SHOT, {"instruments": {}, "noise": {}})[0].data, SHOT.data)
    np.testing.assert_array_equal(through(SHOT, {"noise.hum.below_db": np.inf})[0].data, SHOT.data)


def test_a_geophone_follows_its_equation_of_motion(through):
    keys, omega = {"natural_frequency": 10, "damping": 0.5}, 20 * np.pi
    above, below = [1, 0, 0], [1, 2 * 0.5 * omega, omega**2]
    fine = waves([20.0], 200, dt=0.0001, samples=8000)
    expected = signal.lsim((above, below), fine.data[0], fine.time - fine.t0)[1]
    assert misfit(through(fine, {"instruments": keys})[0].data[0], expected) < 1e-3


def test_geophones_scatter_as_stated(through):
    (found,) = through(MANY, {"instruments": {"natural_frequency": 20, "scatter": 0.1}})
    inverse = 1 / ratio(found, MANY, 30) - 1  # −(f₀/f)² − 2i h f₀/f
    natural = 30 * np.sqrt(-inverse.real)
    damping = -inverse.imag * 30 / (2 * natural)
    assert [np.median(natural), np.median(damping)] == pytest.approx([20, 0.7], rel=0.02)
    assert [np.log(natural).std(), np.log(damping).std()] == pytest.approx([0.1, 0.1], rel=0.1)


def test_coupling_resonates_where_stated(through):
    (found,) = through(MANY, {"instruments.coupling": 80})
    spring = 1 / (1 / ratio(found, MANY, 40) - 1)  # −(f₀/f)² − 2i h f₀/f
    resonance = 40 * np.sqrt(-spring.real)
    assert [np.median(resonance), np.log(resonance).std()] == pytest.approx([80, 0.3], rel=0.08)
    assert -spring.imag * 40 / (2 * resonance) == pytest.approx(np.full(1000, 0.25), rel=0.02)


def test_gains_last_through_the_blows_and_change_with_the_trial(through):
    keys = {"instruments.gain": 0.3, "source.blows": 2}
    first, second = (ratio(blow, MANY, 30).real for blow in through(MANY, keys))
    assert np.log(first).std() == pytest.approx(0.3, rel=0.08) and np.array_equal(first, second)
    assert abs(np.corrcoef(first, ratio(through(MANY, keys, 1)[0], MANY, 30).real)[0, 1]) < 0.1


def test_a_late_trigger_makes_the_waves_early(through):
    one = SHOT.select([5])
    blows = through(one, {"instruments": {"delay": 0.004, "jitter": 0.001}, "source.blows": 500})
    early = np.array([np.angle(ratio(blow, one, 20))[0] / (2 * np.pi * 20) for blow in blows])
    assert [early.mean(), early.std()] == pytest.approx([0.004, 0.001], rel=0.08)


def test_clipped_dead_and_reversed_channels(through):
    (clipped,) = through(SHOT, {"instruments.clip": 0.3})
    np.testing.assert_array_equal(clipped.data, np.clip(SHOT.data, *0.3 * np.abs(SHOT.data).max() * np.array([-1, 1])))
    gain = ratio(through(SHOT, {"instruments": {"dead": 3, "reversed": 2}})[0], SHOT, 30).real.round(2)
    assert [np.sum(gain == value) for value in (0, -1, 1)] == [3, 2, 19]
    gain = ratio(through(SHOT, {"instruments": {"dead": [2], "reversed": [1, 24]}})[0], SHOT, 30).real.round(2)
    assert gain.tolist() == [-1, 0, *[1] * 21, -1]
    with pytest.raises(InputError, match="for more than the 24 channels"):
        through(SHOT, {"instruments.dead": [25]})


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"instruments.scatter": 0.1}, "natural_frequency too"),
        ({"model.water_vp": 1600}, "water_table"),
        ({"receivers.gauge_length": 4, "instruments.coupling": 100}, "no geophones"),
        ({"receivers.y": 8, "solver": {"kind": "fd", "load": "point", "line_to_point": True}}, "has no y"),
        ({"noise.air": {"below_db": 0, "frequency": 300}}, "cannot sample"),
    ],
)
def test_a_key_that_could_not_act_is_refused(tmp_path, keys, cause):
    with pytest.raises(InputError, match=cause):
        simulate_scenario(load_scenario(write(tmp_path), keys))


def added(through, keys, gather=LONG):
    return through(gather, keys)[0].data - gather.data


def test_coloured_noise_has_its_level_and_spectrum_and_is_independent(through):
    noise = added(through, {"noise.coloured": {"below_db": 10, "corner": 8, "slope": 3}})
    f, power = signal.welch(noise, 500, nperseg=1000)
    flat = (power.mean(axis=0) * (1 + (f / 8) ** 3))[4:200]
    assert np.mean(noise**2) == pytest.approx(0.1) and flat.std() < 0.08 * flat.mean()
    assert np.abs(np.corrcoef(noise) - np.eye(4)).max() < 0.08


def test_a_range_of_levels_is_drawn_anew_in_each_trial(through):
    keys, power = {"noise.coloured.below_db": [10, 30]}, np.mean(SHOT.data**2)
    levels = [10 * np.log10(power / np.mean((through(SHOT, keys, n)[0].data - SHOT.data) ** 2)) for n in range(30)]
    assert 10 <= min(levels) < 14 and 26 < max(levels) <= 30


def test_coherent_noise_crosses_the_line_at_its_apparent_velocity(through):
    noise = added(through, {"noise.coherent": {"below_db": 0, "back_azimuth": 30, "velocity": 250}})
    assert noise[3, :-30] == pytest.approx(noise[0, 30:], abs=1e-6)  # 30 m × sin 30° / 250 m/s earlier
    f, power = signal.welch(noise[0], 500, nperseg=1000)
    assert np.mean(noise**2) == pytest.approx(1) and power[(f >= 4) & (f <= 30)].sum() > 0.95 * power.sum()


def test_hum_is_the_mains_and_its_harmonics(through):
    noise = added(through, {"noise.hum": {"below_db": 20, "frequency": 60}})
    lines = np.abs(np.fft.rfft(noise))[:, [120 * 60 * n for n in (1, 2, 3)]] * 2 / noise.shape[1]
    assert lines / lines[:, :1] == pytest.approx(np.tile([1, 1 / 2, 1 / 3], (4, 1)))
    assert np.sum(lines**2) / 2 / 4 == pytest.approx(np.mean(noise**2)) == pytest.approx(0.01)


def test_the_air_wave_travels_at_the_speed_of_sound_and_spreads_as_a_sphere(through):
    fine = waves(5 + 2.0 * np.arange(23), 200, dt=0.0001, samples=5000)
    sound = added(through, {"noise.air.below_db": 6}, fine)
    assert fine.time[sound.argmax(axis=1)] == pytest.approx(fine.offset / 343, abs=1e-4)
    assert sound.max(axis=1) * fine.offset == pytest.approx(0.501 * fine.data.max() * np.full(23, 27), rel=0.01)


def test_receivers_stand_off_their_stated_places(scenario):
    keys = {"receivers.x": {"start": 20, "step": 0.01, "count": 400}}
    planned, moved = (synthesise(scenario(keys | {"receivers.position_error": e}), 0).gathers[0] for e in (0, 0.2))
    turn = np.angle(ratio(moved, planned, 40))
    k = -np.polyfit(planned.x, np.unwrap(np.angle(planned.data @ np.exp(-2j * np.pi * 40 * planned.time))), 1)[0]
    assert np.array_equal(moved.x, planned.x) and (turn / k).std() == pytest.approx(0.2, rel=0.15)


def test_a_fibre_records_the_mean_strain_rate_over_its_gauge(tmp_path):
    (fibre,) = simulate_scenario(load_scenario(write(tmp_path), {"receivers.gauge_length": 4}))
    x = fibre.x[10] + np.linspace(-2, 2, 81)
    along = layered_response(GROUND, Impacts(0, 25), Receivers(x, 0.002, 0.6, fibre.t0, component="x"))
    strain_rate = np.trapezoid(np.gradient(along.data, x, axis=0, edge_order=2), x, axis=0) / 4
    assert misfit(fibre.data[10], strain_rate) < 2e-3 and fibre.x.size == 24
