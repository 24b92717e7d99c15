"""Surveys that were not as stated."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import ground

from groundroll.core.findings import holding
from groundroll.field import fit_records
from groundroll.modeling import Impacts, LayeredModel, Receivers, add_noise, layered_response

ROCK = ground([5], [200, 650], 0.02)
X = 8 + 2.0 * np.arange(24)


def record(source=0.0, stated=None, depth=0.0, component="z", model=ROCK):
    receivers = Receivers(X, 0.002, 0.8, -0.06, component=component)
    gather = layered_response(model, Impacts(source, 25, depth=depth), receivers, "point")
    gather = add_noise(gather, 35, np.random.default_rng(0))
    return replace(gather, source_x=source if stated is None else stated, name=f"shot at {source:g}")


def fitted(records, model=ROCK):
    """The fit, whose Vs10 must be right and undoubted, and its findings' codes."""
    with holding():
        fit = fit_records(records, reference_frequency=25)
    assert fit.profile.average_vs(10).vs == pytest.approx(model.average_vs(10), rel=0.015)
    assert not fit.profile.doubtful
    return fit, [finding.code for finding in fit.profile.findings]


def test_a_wrong_offset_is_found():
    fit, codes = fitted(record(3.0, stated=0.0))
    assert fit.shots[0].source_shift == pytest.approx(3.0, abs=0.1)
    assert codes == ["source-shifted"]


def test_a_buried_source_is_found():
    fit, codes = fitted(record(depth=2.0))
    assert fit.source_depth == pytest.approx(2.0, abs=0.1)
    assert codes == ["source-buried"]


def test_in_line_motion_is_found_in_an_unmarked_record():
    fit, codes = fitted(replace(record(component="x"), component=""))
    assert fit.shots[0].observed.component == "x"
    assert codes == ["motion-corrected"]


def test_marked_vertical_and_in_line_motion_are_fitted_together_with_no_correction():
    fit, codes = fitted([record(), record(component="x")])
    assert [shot.observed.component for shot in fit.shots] == ["z", "x"]
    assert not codes and fit.source_depth == 0 and not any(shot.source_shift for shot in fit.shots)


def test_one_mistake_in_all_headers_is_one_shift_and_a_blow_without_a_shot_loses_nothing():
    shots = [record(source, stated=source + 2) for source in (-4.0, 2.0, 60.0)]
    noise = np.random.default_rng(1).normal(size=shots[0].data.shape)
    fit, codes = fitted([*shots, replace(shots[0], source_x=70.0, data=noise, name="missed")])
    (shift,) = {shot.source_shift for shot in fit.shots}
    assert shift == pytest.approx(-2.0, abs=0.1)
    assert codes == ["position-left-out", "source-shifted"]


def test_a_spacing_in_feet_is_doubted():
    gather = record()
    with holding():
        fit = fit_records(replace(gather, x=X[0] + (X - X[0]) / 0.3048))
    assert [finding.code for finding in fit.profile.findings if finding.is_doubt] == ["scale-unclear"]


@pytest.mark.parametrize(
    "model",
    [
        LayeredModel([1.2, 8], [200, 620, 800], [100, 320, 430], 1800, [0.07, 0.02, 0.02]),
        LayeredModel([0.6, 2.4, 7], [95, 1500, 1500, 1500], [50, 50, 170, 230], 1700, [0.06, 0.06, 0.02, 0.02]),
    ],
    ids=["topsoil", "peat"],
)
@pytest.mark.slow
def test_a_very_soft_layer_is_not_mistaken_for_damping(model):
    fit, _ = fitted(record(5.0, model=model), model)
    assert fit.profile.model.damping.max() < 0.1
