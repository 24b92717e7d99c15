"""Saved results give back the objects that went into them, and every basic figure draws those and fresh ones alike."""

import io
from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, shot
from inversions import inverted, noisy
from matplotlib.figure import Figure

from groundroll.core.findings import Finding
from groundroll.inversion import join_profiles
from groundroll.inversion.wavefield.comparison import Comparison
from groundroll.methods import HvRatio, phase_shift
from groundroll.report.dispersion import draw_curve, draw_gather, draw_image
from groundroll.report.fits import draw_fit, draw_residual
from groundroll.report.ground import draw_model
from groundroll.report.profiles import draw_kernels, draw_match, draw_profile
from groundroll.report.ratios import draw_ratio
from groundroll.report.sections import draw_section
from groundroll.results.cases import CaseDetail, MethodDetail
from groundroll.results.dispersion import SavedPanel
from groundroll.results.fits import SavedComparison
from groundroll.results.packing import pack, unpack
from groundroll.results.profiles import SavedProfile
from groundroll.results.thinning import thinned

DOUBT = Finding("mine", "doubt", "The curve is doubtful.")
FREQUENCY = np.arange(10.0, 40.0)
VELOCITY = np.arange(100.0, 400.0, 5)


def reloaded(saved):
    return type(saved).model_validate(unpack(*pack(saved.model_dump())))


def drawn(draw, thing):
    """The pixels."""
    figure = Figure(figsize=(3, 3), dpi=60)
    draw(figure.subplots(), thing)
    pixels = io.BytesIO()
    figure.savefig(pixels, format="raw")
    return np.frombuffer(pixels.getvalue(), np.uint8).astype(int)


def assert_drawn_alike(draw, fresh, loaded):
    pixels = drawn(draw, fresh)
    assert np.mean(pixels < 255) > 0.02
    assert np.mean(np.abs(pixels - drawn(draw, loaded)) > 8) < 1e-3


@pytest.fixture(scope="module")
def profile():
    """With draws, and with a rival."""
    found, _ = inverted(noisy(SOIL).with_findings([DOUBT]), layers=6, ensemble=20)
    rival = found.estimate._replace(draws=1.2 * found.ensemble)
    return replace(found, rivals=(rival,))


def test_a_profile_comes_back_whole(profile):
    loaded = reloaded(SavedProfile.of(profile, [10])).profile
    assert loaded.findings == profile.findings and loaded.doubtful
    assert loaded.average_vs(7) == profile.average_vs(7)
    assert loaded.average_vs(7).high > 1.15 * loaded.average_vs(7).vs
    assert loaded.csv() == profile.csv()
    for draw in (draw_profile, draw_match, draw_kernels):
        assert_drawn_alike(draw, profile, loaded)


def test_a_curve_a_model_and_a_section_come_back_whole(profile):
    curve = noisy(SOIL, modes=(0, 1)).with_findings([DOUBT])
    section = join_profiles([0, 5, 20], [profile, *[replace(profile, findings=())] * 2])
    loaded = reloaded(MethodDetail(panels=[], curve=curve, model=SOIL, section=section))
    for name, thing, draw in (("curve", curve, draw_curve), ("model", SOIL, draw_model)):
        np.testing.assert_equal(vars(getattr(loaded, name)), vars(thing))
        assert_drawn_alike(draw, thing, getattr(loaded, name))
    assert loaded.section.doubtful.tolist() == section.doubtful.tolist()
    assert_drawn_alike(draw_section, section, loaded.section)


def test_a_gather_and_its_image_are_drawn_as_before_they_were_saved():
    gather = replace(shot(), component="z", findings=(DOUBT,))
    loaded = reloaded(CaseDetail(model=SOIL, record=thinned(gather))).record
    assert (loaded.component, loaded.findings) == ("z", (DOUBT,))
    assert_drawn_alike(draw_gather, gather, loaded)
    image = phase_shift(gather, FREQUENCY, VELOCITY)
    panel = reloaded(SavedPanel(gather=None, image=image, curve=noisy(SOIL), extras={}))
    assert_drawn_alike(draw_image, image, panel.image)


def test_a_residual_stays_on_the_scale_of_its_record():
    observed = shot()
    comparison = Comparison(observed, replace(observed, data=0.75 * observed.data), FREQUENCY, FREQUENCY / 100, 0.1)
    loaded = reloaded(SavedComparison.of(comparison, FREQUENCY, VELOCITY)).comparison
    assert np.abs(loaded.observed.data - loaded.predicted.data).max(axis=1) == pytest.approx(0.25, rel=1e-5)
    assert_drawn_alike(draw_fit, comparison, loaded)
    assert_drawn_alike(draw_residual, comparison, loaded)


def test_a_ratio_keeps_its_count_of_windows_and_its_doubt():
    windows = np.exp(0.2 * np.random.default_rng(0).standard_normal((200, FREQUENCY.size)))
    ratio = HvRatio("A", FREQUENCY, windows, windows.mean(axis=0), windows.std(axis=0), None, (), findings=(DOUBT,))
    loaded = reloaded(MethodDetail(panels=[], curve=noisy(SOIL), ratio=ratio)).ratio
    assert (loaded.count, len(loaded.windows), loaded.findings) == (200, 50, (DOUBT,))
    assert_drawn_alike(draw_ratio, ratio, loaded)
