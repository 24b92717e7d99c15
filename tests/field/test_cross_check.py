"""What the picks and a fit say of each other. The fits here are stand-ins, with only what the judgement reads."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from grounds import SOIL, errors, ground, shot

from groundroll.core.findings import holding
from groundroll.field.cross_check import judge_agreement, numberings_of, ridges_of
from groundroll.inversion.wavefield.forward import Materials
from groundroll.inversion.wavefield.ridges import Ridges
from groundroll.methods.line.pipeline import read_line
from groundroll.modeling import modal_velocity
from groundroll.records import Curve

FASTER = ground([3, 6], 1.2 * SOIL.vs, 0.01)


@cache
def readings():
    return read_line([shot()])


def codes(model, unexplained, scatter, picks, band=(8, 60)):
    fit = SimpleNamespace(
        profile=SimpleNamespace(model=model),
        reference_frequency=25,
        shots=[SimpleNamespace(unexplained=unexplained, observed=shot(), wave="rayleigh")],
        scatter=scatter,
        band=band,
    )
    with holding() as findings:
        judge_agreement(fit, readings() if picks else [SimpleNamespace(probability=0.2)])
    return {finding.code: finding.severity for finding in findings}


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ((SOIL, 0.5, 0.2, True), {}),
        ((SOIL, 0.8, 0.2, True), {"shot-unexplained": "note"}),
        ((SOIL, 0.5, 0.2, False), {"poor-fit": "doubt"}),
        ((SOIL, 0.1, 0.02, False), {}),
        ((SOIL, 0.1, 0.02, False, (20, 30)), {"narrow-band": "doubt"}),
        ((FASTER, 0.1, 0.03, True), {"routes-disagree": "doubt"}),
        ((FASTER, 0.01, 0.002, True), {"picks-doubted": "note"}),
    ],
)
def test_picks_confirm_a_poor_fit_and_doubt_another_mode(given, wanted):
    assert codes(*given) == wanted


def test_the_first_numbering_is_mode_0_and_is_among_the_ridges():
    picks = numberings_of(readings())[0]
    assert np.median(errors(picks, SOIL, reference=25)) < 0.01
    assert np.isin(picks.velocity, Curve.join(ridges_of(readings())[0]).velocity).all()


def test_a_weak_slow_ridge_outweighs_a_model_whose_mode_0_is_the_loud_one():
    frequency = np.geomspace(30, 60, 20)
    weak, loud = (modal_velocity(SOIL, frequency, mode) for mode in (0, 1))
    curves = [Curve(frequency, weak, confidence=np.full(20, 0.3)), Curve(frequency, loud, confidence=np.ones(20))]
    ridges = Ridges.of(curves, [shot()], 25.0)
    true = Materials(*(np.array(getattr(SOIL, name)) for name in Materials._fields))
    ratio = np.median(loud / weak)
    assert ridges.cost(true) < ridges.cost(true._replace(vs=ratio * true.vs, vp=ratio * true.vp))
