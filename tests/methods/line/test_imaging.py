"""One suite for every method that images phase velocity."""

import numpy as np
import pytest
from grounds import SOIL, against, errors, shot, waves
from scipy.special import hankel1

from groundroll.methods import beamformer, measure, music, phase_shift, sparse, spectra, tau_p
from groundroll.methods.curve_method import LINE
from groundroll.methods.line import lasso as lasso_module
from groundroll.methods.line.lasso import solve_lasso
from groundroll.methods.picking.peaks import peaks
from groundroll.methods.registry import METHODS
from groundroll.modeling import add_noise, modal_velocity, read_model
from groundroll.records import GroundrollWarning, InputError, read_curve, read_gather

IMAGING = [name for name, method in METHODS.items() if method.takes == LINE.takes and name != "null"]
PAPER_SPREAD, VELOCITY = 0.2 * np.arange(1, 145), np.linspace(100, 700, 301)


@pytest.mark.parametrize("method", IMAGING)
def test_mode_0_of_a_clean_record(method):
    curve = measure(shot(), method, df=1).curve
    assert np.median(errors(curve, SOIL, reference=25)) < 0.01
    assert curve.frequency.min() < 15 and curve.frequency.max() > 60


@pytest.mark.parametrize("number", [0, 1, 2])
@pytest.mark.parametrize("method", IMAGING)
def test_another_codes_records(data, method, number):
    folder = data / f"finite-element/model_{number}"
    curve = measure(read_gather(folder / "46m_2m_-10m.su"), method, df=0.5).curve
    error, coverage = against(curve, read_curve(folder / "reference_curve.csv"), 10, 28 if number == 2 else 36)
    assert np.median(error) < 0.02 and coverage > 0.8
    modes = np.array([modal_velocity(read_model(folder / "model.csv"), curve.frequency, mode) for mode in range(3)])
    assert np.mean(np.nanargmin(np.abs(modes - curve.velocity), axis=0) != 0) <= 0.05


@pytest.mark.parametrize("method", IMAGING)
def test_uneven_spacing_works_or_is_refused(method):
    record = waves(5 + np.cumsum(np.random.default_rng(1).uniform(0.5, 2.5, 24)), 230)
    if method in ("fk", "music"):
        with pytest.raises(InputError, match="evenly spaced"):
            measure(record, method)
    else:
        assert np.median(measure(record, method, df=2).curve.velocity) == pytest.approx(230, rel=0.003)


@pytest.mark.parametrize("frequency", [np.arange(10.0, 50), np.array([11.0, 12.5, 40])])
def test_the_fast_sums_are_the_plain_ones(frequency):
    record = shot()
    values = spectra(record, frequency)[:, None, :]
    kr = 2 * np.pi * frequency[:, None, None] * record.offset / VELOCITY[:, None]
    plain = np.abs(np.mean(values / np.abs(values) * np.exp(1j * kr), axis=2))
    np.testing.assert_allclose(phase_shift(record, frequency, VELOCITY).amplitude, plain, atol=1e-9)
    plain = np.abs(np.sum(values * record.offset**0.5 * np.exp(1j * np.angle(hankel1(0, kr))), axis=2))
    np.testing.assert_allclose(beamformer(record, frequency, VELOCITY).amplitude, plain, atol=1e-4 * plain.max())


def test_tau_p_is_a_slant_stack():
    record = waves(np.arange(5, 30), 250)
    stacks = [
        sum(np.roll(trace, -round(x / c / record.dt)) for trace, x in zip(record.data, record.x, strict=True))
        for c in (200, 250, 500)
    ]
    plain = np.abs(np.fft.rfft(stacks)[:, 30])
    assert tau_p(record, [30], [200, 250, 500]).normalised()[0] == pytest.approx(plain / plain.max(), abs=1e-4)


@pytest.mark.parametrize("method", [sparse, music])
def test_close_waves_are_separated_where_phase_shift_merges_them(method):
    found = []
    for seed in range(9):
        record = add_noise(waves(PAPER_SPREAD, 200, 215, peak=40), 20, np.random.default_rng(seed))
        found.append(np.sort(peaks(VELOCITY, method(record, [40], VELOCITY).amplitude[0])[:2]))
        merged = peaks(VELOCITY, phase_shift(record, [40], VELOCITY).amplitude[0])
        assert np.sum((merged > 185) & (merged < 230)) == 1
    assert np.median(np.abs(np.array(found) / [200, 215] - 1).max(axis=1)) < 0.015


@pytest.mark.parametrize(("receivers", "weight"), [(40, 2.5), (40, 0.6), (8, 0.5)])
def test_the_working_set_reaches_plain_cvxpys_objective(receivers, weight):
    import cvxpy as cp

    rng = np.random.default_rng(receivers)
    matrix = np.exp(-2j * np.pi * 40 * np.linspace(2, 30, receivers)[:, None] / VELOCITY[::3])
    y = matrix[:, 15] + 0.6j * matrix[:, 31] + 0.2 * rng.standard_normal(2 * receivers).view(complex)
    x = cp.Variable(matrix.shape[1], complex=True)
    plain = cp.Problem(cp.Minimize(cp.norm(y - matrix @ x, 2) + weight * cp.norm1(x))).solve()
    found = solve_lasso(matrix, y, weight)
    assert found.certified
    assert np.linalg.norm(y - matrix @ found.x) + weight * np.abs(found.x).sum() == pytest.approx(plain, rel=1e-4)


def test_an_unsolved_frequency_is_blank_and_reported(monkeypatch):
    monkeypatch.setattr(lasso_module, "_ROUNDS", 1)
    with pytest.warns(GroundrollWarning, match=r"no optimum was certified at 1 frequencies \(40 Hz"):
        assert np.isnan(sparse(waves(PAPER_SPREAD, 200, 215), [40], VELOCITY).amplitude).all()
