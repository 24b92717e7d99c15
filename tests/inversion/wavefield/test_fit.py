from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from grounds import SOIL, against, ground, shot, waves
from scipy.ndimage import uniform_filter1d
from user_files import said

from groundroll.core.findings import Finding, holding
from groundroll.fdsim import simulate
from groundroll.field import fit_records
from groundroll.modeling import Ground, Impacts, Receivers, add_noise, layered_response, modal_velocity, read_model
from groundroll.records import InputError, MeasurementError, read_curve, read_gathers

LINE = Receivers(6 + 2 * np.arange(24), 0.002, 0.8, -0.06)


def noisy(gather, seed=0):
    rng = np.random.default_rng(seed)
    return add_noise(replace(gather, data=gather.data * np.exp(0.2 * rng.normal(size=(gather.x.size, 1)))), 25, rng)


def after_agc(data):
    return data / uniform_filter1d(np.abs(data), 125, axis=1)


@cache
def plain():
    return fit_records(noisy(shot()), reference_frequency=25)


def test_vs_and_damping_come_back_within_their_intervals():
    fit = plain()
    average, (low, high), middle = fit.profile.average_vs(10), fit.damping_band(), fit.profile.model.layer_at(2)
    assert average.low < SOIL.average_vs(10) < average.high < 1.03 * average.low
    assert low[middle] < 0.01 < high[middle] < 2 * low[middle]
    assert fit.unexplained < 0.02 and not fit.profile.doubtful
    curve = fit.curve()
    error = curve.velocity - modal_velocity(SOIL, curve.frequency, reference_frequency=25)
    assert np.mean(np.abs(error) < 2 * curve.std) > 0.8 and np.median(curve.std / curve.velocity) < 0.01


def test_the_reference_frequency_changes_the_velocities_and_not_the_waves():
    fit, other = plain(), fit_records(noisy(shot()), reference_frequency=250)
    assert other.profile.model.vs / fit.profile.model.vs == pytest.approx(
        10 ** (2 * fit.profile.model.damping / np.pi), rel=1e-4
    )
    assert other.curve().velocity == pytest.approx(fit.curve().velocity, rel=1e-6)


def test_ground_with_no_trapped_mode():
    model = ground([2.5], [420, 250], 0.03)
    assert np.isnan(modal_velocity(model, [15, 30, 50])).all()
    fit = fit_records(noisy(layered_response(model, Impacts(0, 30), LINE, "point")), reference_frequency=30)
    assert fit.profile.average_vs(6).vs == pytest.approx(model.average_vs(6), rel=0.02)


def test_a_finite_difference_record_of_soft_ground_under_a_dipping_crust():
    model = ground([2, 5], [230, 150, 380], 0.02)
    uneven = Ground(model, [np.array([[-20, 1.9], [80, 2.1]]), np.array([[-20, 6.6], [80, 7.4]])])
    fit = fit_records(simulate(uneven, Impacts(0, 25), LINE), load="line", reference_frequency=25)
    average, found = fit.profile.average_vs(10), fit.profile.model
    assert average.vs == pytest.approx(uneven.column(29).average_vs(10), rel=0.02)
    assert found.vs[found.layer_at(4)] < 0.75 * found.vs[found.layer_at(1)]


@pytest.mark.parametrize("wrong", [[7], list(range(17, 25))])
def test_reversed_channels_are_named_and_turned(wrong):
    gather = noisy(shot())
    with said() as notes:
        fit = fit_records(
            replace(gather, data=gather.data * np.where(np.isin(gather.channel, wrong), -1, 1)[:, None]),
            reference_frequency=25,
        )
    assert [note for note in notes if "polarity" in note and f" {', '.join(map(str, wrong))} reversed" in note]
    assert fit.profile.average_vs(10).vs == pytest.approx(plain().profile.average_vs(10).vs, rel=0.003)


def test_a_window_that_cuts_into_the_waves_is_said_and_doubted():
    with said() as notes:
        assert fit_records(noisy(shot()), tmin=0.12).profile.doubtful
    assert [note for note in notes if "starts after the waves" in note]


def test_scrambled_geometry_is_doubtful_and_smooth():
    gather = noisy(shot())
    with said() as notes:
        fit = fit_records(replace(gather, x=gather.x + np.random.default_rng(1).normal(size=24)))
    assert fit.profile.doubtful and "doubtful" in " ".join(notes)
    assert np.diff(np.log(fit.profile.model.vs)).min() > -0.25


def test_sound_in_air_gives_no_trusted_profile():
    with pytest.raises(MeasurementError, match="sound in air"):
        fit_records(waves(LINE.x, 343.0, peak=60))
    with holding():
        fit = fit_records(waves(LINE.x, 343.0, peak=20))
    assert "sound-in-air" in [finding.code for finding in fit.profile.findings if finding.is_doubt]


def test_the_doubt_of_a_start_is_passed_on():
    start = replace(SOIL, findings=(Finding("poor-fit", "doubt", "It is doubtful."),))
    with holding():
        assert fit_records(noisy(shot()), start=start).profile.doubtful


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({}, {"channels": "1-4"}, "6 or more distances"),
        ({}, {"fmin": 30, "fmax": 31}, "too narrow"),
        ({}, {"fmin": 30, "fmax": 20}, "not below"),
        ({}, {"load": "plate"}, "'point' or 'line'"),
        ({"data": np.tile(shot().data[3], (24, 1))}, {}, "no coherent wave"),
        ({"data": np.random.default_rng(0).normal(size=(24, 500))}, {}, "holds no shot"),
        ({"data": after_agc(noisy(shot()).data)}, {}, "AGC"),
        ({"virtual": True}, {}, "virtual gather"),
        ({"source_x": None}, {}, "source position is unknown"),
        ({"x": 1e4 * (10 + 2 * np.arange(24))}, {}, "positions are in m"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_its_cause(change, options, cause):
    with pytest.raises((InputError, MeasurementError), match=cause):
        fit_records(replace(shot(), **change), **options)


@pytest.mark.parametrize("number", [0, 1, 2])
def test_another_codes_records(data, number):
    folder = data / f"finite-element/model_{number}"
    found = fit_records(read_gathers([folder / "46m_2m_-10m.su"])).profile.model
    assert found.average_vs(15) == pytest.approx(read_model(folder / "model.csv").average_vs(15), rel=0.01)


@pytest.mark.slow
def test_both_ends_of_a_real_spread_agree_with_each_other_and_the_authors(data):
    folder, averages = data / "wghs-masw", []
    for first in (11, 26):
        fit = fit_records(read_gathers([folder / f"{n}.dat" for n in range(first, first + 5)]))
        assert np.median(against(fit.curve(), read_curve(folder / "reference_curve.csv"), 12, 40)[0]) < 0.03
        assert not fit.profile.doubtful
        averages.append(fit.profile.average_vs(10))
    assert all(one.low < other.vs < one.high for one in averages for other in averages)
