"""Suites of profiles that fit, and their site response."""

import numpy as np
import pandas as pd
import pytest
from grounds import SOIL, ground
from inversions import inverted, noisy

from groundroll.field import fit_records
from groundroll.inversion import invert
from groundroll.modeling import (
    Impacts,
    LayeredModel,
    Receivers,
    add_noise,
    layered_response,
    modal_velocity,
    read_models,
    transfer_function,
)
from groundroll.records import Curve, write_curve
from groundroll.results import load_results


def misfit(model, curve, reference=None):
    z = [
        (modal_velocity(model, own.frequency, mode, wave, reference_frequency=reference) - own.velocity) / own.std
        for (wave, _, mode), own in curve.branches()
    ]
    return np.sqrt(np.mean(np.concatenate(z) ** 2))


def test_the_transfer_function_of_one_layer_is_the_textbooks():
    """Kramer (1996), Geotechnical Earthquake Engineering, section 7.2.1."""
    frequency = np.geomspace(0.2, 30, 80)
    soil, rock = 200 * np.sqrt(1 + 0.1j), 1000 * np.sqrt(1 + 0.02j)
    phase = 2 * np.pi * frequency * 20 / soil
    exact = 1 / np.abs(np.cos(phase) + 1j * 1800 * soil / (2300 * rock) * np.sin(phase))
    halves = LayeredModel([8, 12], [400, 400, 2000], [200, 200, 1000], [1800, 1800, 2300], [0.05, 0.05, 0.01])
    assert transfer_function(halves, frequency) == pytest.approx(exact, rel=1e-9)


def test_members_fit_the_picks_and_spread_as_the_interval_does():
    curve = noisy(SOIL, (0, 1), frequency=np.linspace(12, 70, 80))
    plain, profile = invert(curve), invert(curve, ensemble=60)
    assert profile.average_vs(30) == plain.average_vs(30)
    assert profile.ensemble.shape == (60, len(profile.model))
    assert max(misfit(member, curve) for member in profile.members) < 1.3
    low, high = np.quantile([member.average_vs(30) for member in profile.members], [0.05, 0.95])
    assert 0.6 < (high - low) / (plain.average_vs(30).high - plain.average_vs(30).low) < 1.5


def test_members_keep_the_users_limits():
    profile = invert(noisy(SOIL), ensemble=10, increasing=True, bounds=[{"top": 12, "vs": [300, 420]}])
    for member in profile.members:
        assert np.diff(member.vs).min() > -1e-6 and member.vs[-1] <= 420.01


def test_an_ensemble_of_picks_that_no_ground_fits_says_so():
    curve = noisy(SOIL)
    profile, said = inverted(Curve(curve.frequency, curve.velocity, curve.std / 4, 0), ensemble=5)
    assert len(profile.members) == 5 and "members of the ensemble may have up to" in said


def test_the_ensembles_files_read_back_and_agree(cli, tmp_path):
    curve = noisy(SOIL)
    write_curve(curve, tmp_path / "c.csv")
    cli("invert c.csv --out o --set ensemble=12")
    members = read_models(tmp_path / "o/ensemble.csv")
    assert len(members) == 12 and max(misfit(member, curve) for member in members) < 1.3
    last = pd.read_csv(tmp_path / "o/amplification.csv").query("member == 12")
    assert last.amplification.to_numpy() == pytest.approx(transfer_function(members[-1], last.frequency_hz), rel=1e-3)
    assert load_results(tmp_path / "o").typed().profiles[0].profile.members[3].vs == pytest.approx(members[3].vs)
    assert "site response" in (tmp_path / "o/report.html").read_text(encoding="utf-8")
    assert "12 models" in cli("theory o/ensemble.csv", 2).stderr


def test_members_of_a_fit_have_its_curve():
    true = ground([3, 6], [160, 240, 380], 0.03)
    record = layered_response(true, Impacts(0, 25), Receivers(6 + 2 * np.arange(24), 0.002, 0.8), "point")
    fit = fit_records(add_noise(record, 15, np.random.default_rng(0)), ensemble=20)
    assert max(misfit(member, fit.curve(), fit.reference_frequency) for member in fit.profile.members) < 1.3
    vs30 = [member.average_vs(30) for member in fit.profile.members]
    assert min(vs30) < true.average_vs(30) < max(vs30)


def test_members_keep_their_modes_and_have_no_pavement():
    curve = noisy(ground([10], [200, 260]), frequency=np.geomspace(7, 50, 25))
    profile = invert(curve, ensemble=60)
    assert all(misfit(member, curve) < 1.3 and member.vs[0] < 800 for member in profile.members)
    assert profile.high[0] < 500


def test_members_resonate_at_the_peak():
    true = ground([4, 26], [150, 230, 900])
    frequency = np.geomspace(1, 3, 100)
    peak = frequency[np.argmax(transfer_function(true, frequency))]
    for member in invert(noisy(true, frequency=np.geomspace(10, 50, 20)), hv_peak=peak, ensemble=30).members:
        height = transfer_function(member, frequency)
        tops = frequency[1:-1][(height[1:-1] > height[:-2]) & (height[1:-1] > height[2:])]
        assert np.abs(np.log(tops / peak)).min() < 0.26
