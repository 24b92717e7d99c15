"""A curve that may be wrong is doubtful and says why, and a plain record's is not."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, ground, shot, waves

from groundroll.methods import measure
from groundroll.modeling import Impacts, Receivers, layered_response, modal_velocity
from groundroll.records import GroundrollWarning, read_curve, write_curve

X = 10 + np.arange(48.0)


def doubts(records, **options):
    """The words of the doubts."""
    with pytest.warns(GroundrollWarning):
        result = measure(records, **options)
    assert result.doubtful and any(not check.passed for part in (result, *result.panels) for check in part.checks)
    return " ".join(finding.message for finding in result.findings if finding.is_doubt)


def filtered(gather, low, high):
    f = np.fft.rfftfreq(gather.data.shape[1], gather.dt)
    window = np.sin(np.pi * np.clip((f - low) / (high - low), 0, 1)) ** 2
    return replace(gather, data=np.fft.irfft(np.fft.rfft(gather.data) * window))


def two_modes():
    mode_0, mode_1 = (lambda f, n=n: np.nan_to_num(modal_velocity(SOIL, np.maximum(f, 1), n), nan=380) for n in (0, 1))
    return waves(X, mode_0, mode_1)


def test_a_plain_record_passes_and_its_confidence_is_saved(tmp_path):
    result = measure(shot())
    assert not result.doubtful and result.panels[0].probability > 0.95 and np.median(result.curve.confidence) > 0.95
    write_curve(result.curve, tmp_path / "curve.csv")
    assert read_curve(tmp_path / "curve.csv").confidence.tolist() == result.curve.confidence.tolist()


def test_a_narrow_band():
    assert "octaves" in doubts(filtered(waves(X, 200), 30, 45))


def test_a_fundamental_far_weaker_than_another_wave_is_picked_but_less_sure():
    result = measure(waves(X, 150, 260, 260))
    assert result.curve.velocity == pytest.approx(150, rel=0.03)
    assert result.panels[0].probability < measure(waves(X, 150)).panels[0].probability


def test_a_slower_fragment_lowers_the_probability():
    record = waves(X, 250)
    result = measure(replace(record, data=record.data + filtered(waves(X, 150), 16, 22).data))
    assert result.curve.velocity == pytest.approx(250, rel=0.02)
    assert result.panels[0].probability < measure(record).panels[0].probability


def test_ground_that_changes_gradually_gives_its_mean_slowness():
    travelled = np.interp(X, np.arange(80.0), np.cumsum(1 / (0.8 + 0.006 * np.arange(80.0))))
    curve = measure(replace(waves(travelled, lambda f: 100 + 5000 / (f + 1)), x=X)).curve
    mean = (100 + 5000 / (curve.frequency + 1)) * np.ptp(X) / np.ptp(travelled)
    assert np.quantile(np.abs(curve.velocity / mean - 1), 0.9) < 0.02
    assert np.mean(np.abs(curve.velocity - mean) < 1.645 * curve.std) > 0.9


def test_a_ridge_split_by_a_step_in_the_ground():
    assert "uneven ground" in doubts(replace(waves(np.where(X < 34, X, 34 + (X - 34) * 0.85), 150), x=X))


def dying_out(above):
    """Above a frequency the wave is slower and soon dies, and only a faster one reaches the far end."""
    low, high, faster = (np.fft.rfft(waves(X, velocity, peak=40).data) for velocity in (200, 190, 450))
    high = high * np.exp((X[0] - X[:, None]) / 5) + 0.1 * faster
    data = np.fft.irfft(np.where(np.fft.rfftfreq(1000, 0.001) < above, low, high))
    noise = 0.02 * data.max() * np.random.default_rng(0).standard_normal(data.shape)
    return replace(waves(X, 200), data=data + noise)


def test_a_wave_that_soon_dies_is_less_sure_and_the_faster_one_is_not_picked():
    curve = measure(dying_out(above=50)).curve
    high = curve.frequency > 52
    assert curve.velocity == pytest.approx(195, rel=0.08)
    assert np.median(curve.std[high]) > 2 * np.median(curve.std[~high])


def test_a_curve_that_is_mostly_of_one_end_of_the_line():
    assert "probability" in doubts(filtered(dying_out(above=50), 35, 100))


def test_a_slab_gives_its_bending_wave():
    model = ground([0.25], [2400, 200], 0.01)
    record = layered_response(
        model, Impacts(0, 3000), Receivers(0.4 + 0.05 * np.arange(48), 2e-5, 0.01, -6e-4), "point"
    )
    assert "probability" in doubts(record)
    with pytest.warns(GroundrollWarning):
        curve = measure(record).curve
    assert curve.velocity.max() < 2400 and np.corrcoef(curve.frequency, curve.velocity)[0, 1] > 0.9


def test_a_spread_too_short_to_see_the_fundamental_under_a_crust():
    model = ground([2, 10], [260, 150, 350], 0.02)
    record = layered_response(model, Impacts(0, 30), Receivers(2 + 0.5 * np.arange(24), 0.002, 0.6, -0.05), "point")
    assert "probability" in doubts(record)


def test_a_shot_at_the_other_end():
    with pytest.warns(GroundrollWarning, match=r"doubtful.*towards the source"):
        measure(replace(shot(), data=shot().data[::-1] + 0.3 * shot().data))


def test_ground_as_fast_as_sound():
    assert "sound in air" in doubts(waves(2 * X, 340, peak=20))


def test_noise_with_no_shot():
    f = np.fft.rfftfreq(2000, 0.001)
    spectrum = np.exp(2j * np.pi * np.random.default_rng(0).random(f.size) - ((f - 30) / 20) ** 2)
    data = np.fft.irfft(spectrum * np.exp(-2j * np.pi * f * X[:, None] / 200))
    assert "all through the record" in doubts(replace(waves(X, 200), data=data, timed=False))


def test_limits_that_shut_out_the_fundamental():
    assert "Without the limits" in doubts(two_modes(), vmin=215, fmin=25)
    assert not measure(two_modes(), vmin=100, fmin=15, fmax=70).doubtful


def test_positions_that_disagree():
    assert "(positions agree)" in doubts([waves(X, 180), waves(X + 1, 240)])
