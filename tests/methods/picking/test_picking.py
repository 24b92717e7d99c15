from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, against, errors, ground, shot, waves

from groundroll.methods import measure
from groundroll.modeling import Impacts, Receivers, add_noise, layered_response, modal_velocity
from groundroll.records import GroundrollWarning, MeasurementError, read_curve, read_gather, read_gathers


def worst(curve):
    return errors(curve.select(curve.frequency > 15), SOIL, reference=25).max()


def test_aliased_and_near_field_picks_are_dropped():
    curve = measure(waves(5 + 3 * np.arange(16), 150), fmin=1, fmax=90).curve
    assert curve.velocity == pytest.approx(150, rel=1e-3)
    assert 3 < curve.wavelength.min() < 3.3 and 17 < curve.wavelength.max() < 20


@pytest.mark.parametrize("seed", range(5))
def test_noise_alone_gives_no_curve(seed):
    with pytest.raises(MeasurementError, match="no coherent surface wave"):
        measure(replace(shot(), data=np.random.default_rng(seed).standard_normal(shot().data.shape)))


def test_the_uncertainty_is_about_right():
    curves = [measure(add_noise(shot(), 0, np.random.default_rng(seed))).curve for seed in range(3)]
    z = np.concatenate([errors(c, SOIL, reference=25) * c.velocity / c.std for c in curves])
    assert 0.25 < np.sqrt(np.mean(z**2)) < 1.3


def test_a_stronger_higher_mode_is_numbered_and_not_taken_for_the_fundamental():
    def mode(n):
        return lambda f: np.nan_to_num(modal_velocity(SOIL, np.maximum(f, 1), n), nan=380)

    x = 10 + np.arange(48)
    both = replace(waves(x, mode(0)), data=waves(x, mode(0)).data + 1.5 * waves(x, mode(1), peak=45).data)
    curve = measure(both, modes=[0, 1]).curve
    for n in (0, 1):
        assert np.sum(curve.mode == n) > 30
        assert np.nanmedian(errors(curve, SOIL, n)) < 0.01


def test_a_record_that_ends_too_soon_loses_its_far_channels():
    model = ground([2, 4], [80, 120, 200])
    record = layered_response(model, Impacts(0, 30), Receivers(5 + np.arange(70), 0.002, 0.6, -0.05))
    with pytest.warns(GroundrollWarning, match="ends before the waves have passed"):
        assert np.median(errors(measure(record).curve, model)) < 0.005


def test_dead_clipped_and_reversed_channels():
    data = shot().data.copy()
    data[4], data[9], data[15] = 0, np.clip(data[9], *0.2 * np.abs(data[9]).max() * np.array([-1, 1])), -data[15]
    data[20] = 1e-3 * data[20].std() * np.random.default_rng(0).standard_normal(data.shape[1])
    with pytest.warns(GroundrollWarning) as caught:
        result = measure(replace(shot(), data=data))
    assert [str(w.message).split(": ")[1] for w in caught] == [
        "channels 5, 21 left out as dead.",
        "channel 10 left out as clipped.",
        "channel 16 reversed in polarity, and turned over.",
    ]
    assert result.panels[0].gather.x.size == 21 and worst(result.curve) < 0.03


def test_blows_are_aligned_and_stacked():
    rng = np.random.default_rng(0)
    blows = [
        add_noise(replace(shot(), data=np.roll(shot().data, lag, axis=1), timed=False), 0, rng)
        for lag in (0, 9, -7, 3, 0)
    ]
    (panel,) = measure(blows).panels
    assert np.std(panel.gather.data - shot().data) < 0.5 * np.std(blows[0].data - shot().data)


def test_reverse_and_split_spreads_and_their_combination():
    assert worst(measure(shot(66.0)).curve) < 0.03
    result = measure([shot(), shot(66.0), shot(33.0)])
    assert [panel.gather.x.size for panel in result.panels] == [24, 24, 12, 12]
    assert worst(result.curve) < 0.03


def test_the_scatter_between_positions_is_in_the_std():
    x = np.arange(10, 58, 2)
    curve = measure([waves(x, 196), waves(x + 1, 204)], fmin=30, fmax=50).curve
    assert curve.velocity == pytest.approx(200, abs=0.5)
    assert curve.std == pytest.approx(np.std([196, 204], ddof=1), rel=0.05)


def test_channels_and_time_window():
    gather = measure(shot(), channels="2-17,20", tmin=0, tmax=0.7).panels[0].gather
    assert (gather.channel.tolist(), gather.time[0], gather.time[-1]) == (
        [*range(2, 18), 20],
        pytest.approx(0),
        pytest.approx(0.7),
    )


@pytest.mark.parametrize(("first", "highest"), [(6, 32), (11, 40), (26, 40)])
def test_wghs(data, first, highest):
    """From the nearest source, the image leaves the fundamental at 32 Hz."""
    curve = measure(read_gathers([data / f"wghs-masw/{n}.dat" for n in range(first, first + 5)])).curve
    error, coverage = against(curve, read_curve(data / "wghs-masw/reference_curve.csv"), 12, highest)
    assert np.median(error) < 0.025 and error.max() < 0.1 and coverage > 0.8


@pytest.mark.parametrize("offset", [10, 20])
def test_oysand(data, offset):
    record = read_gather(
        data / f"oysand-masw/Oysand_dx_2m_x1_{offset}m_forward.dat", dt=0.001, spacing=2, offset=offset
    )
    error, coverage = against(measure(record).curve, read_curve(data / "oysand-masw/reference_curve.csv"), 10, 45)
    assert np.median(error) < 0.02 and error.max() < 0.1 and coverage > 0.8


def test_a_ridge_that_climbs_slowly_through_the_modes_is_left():
    model = ground([4.4, 5.8, 6.1], [240, 206, 233, 350], 0.015)
    record = layered_response(model, Impacts(0, 30), Receivers(6 + np.arange(48), 0.002, 0.7, -0.05), "point")
    curve = measure(record).curve
    assert curve.frequency.min() < 12 and curve.frequency.max() > 22
    assert errors(curve.select(curve.frequency > 22), model, reference=30).max() < 0.02


@pytest.mark.parametrize("method", ["music", "sparse"])
def test_three_modes_on_damped_ground(method):
    model = ground([0.5, 3, 4], [120, 180, 370, 540], 0.01)
    record = layered_response(model, Impacts(0, 55), Receivers(6 + 0.6 * np.arange(48), 0.001, 0.5, -0.03), "point")
    curve = measure(record, method, modes=[0, 1, 2], fmax=110, df=2).curve
    for mode in range(3):
        found = errors(curve, model, mode, 55)
        assert found.size > 15 and np.median(found) < 0.01


def test_a_reversed_cable_is_turned_over():
    flipped = replace(shot(), data=shot().data * np.where(np.arange(24) < 14, 1, -1)[:, None])
    with pytest.warns(GroundrollWarning, match="channels 15, 16, .*24 reversed"):
        assert worst(measure(flipped).curve) < 0.03


def test_a_strong_overtone_is_not_taken_for_a_fundamental_that_starts_late():
    model = ground([1.2, 1.3, 2.1], [99, 178, 290, 525], 0.02)
    record = layered_response(model, Impacts(0, 25), Receivers(10 + 3 * np.arange(24), 0.002, 1.6, -0.06), "point")
    assert np.median(errors(measure(record).curve, model, reference=25)) < 0.02


def test_a_record_that_ends_before_the_waves_arrive_is_refused():
    with pytest.raises(MeasurementError, match="Record for longer"):
        measure(shot().window(None, 0.1))
