"""The faults that `rough-sites` adds, each against its own formula."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import shot, waves
from scipy.signal import hilbert

from groundroll.core.findings import holding
from groundroll.methods import phase_shift
from groundroll.modeling import LayeredModel, modal_velocity
from groundroll.modeling.ground.families import draw_site
from groundroll.modeling.noise.blows import Misstated, Ringing
from groundroll.modeling.noise.coda import Scatterers
from groundroll.modeling.wavelets import Ricker
from groundroll.records import InputError
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.synthesis import synthesise

HALF_SPACE = LayeredModel([], [200 * np.sqrt(3)], [200], 1800)
RAYLEIGH = 0.9194 * 200  # m/s


def flat(site):
    (scenario,) = (point.scenario for point in load_scenario("rough-sites").points if point.values["site"] == site)
    return scenario.model_copy(update={"model": scenario.model.model_copy(update={"lateral": None})})


def test_the_resonance_raises_its_own_frequency_by_the_gain():
    clean = waves([20.0], 200)
    rng = np.random.default_rng(0)
    rung = Ringing(frequency=(40, 40), gain=1.5, bounce=0, scatter=0).applied(clean, rng, rng)
    assert np.fft.rfft(rung.data[0])[40] / np.fft.rfft(clean.data[0])[40] == pytest.approx(2.5, abs=0.01)


def test_a_misstated_source_stays_outside_the_spread():
    close = replace(shot(), source_x=8.0)
    errors = np.array([Misstated(share=0.5).draw((close,), np.random.default_rng(seed)) for seed in range(400)])
    wrong = errors[errors != 0]
    assert 170 < wrong.size < 230
    assert -3 <= wrong.min() < -2.9 and 1.9 < wrong.max() < 2 and np.abs(wrong).min() >= 1


def test_a_scattered_wave_arrives_by_way_of_its_body():
    gather = shot()
    body = 20 + 15j
    coda = Scatterers(below_db=(0, 0)).coda(gather, HALF_SPACE, Ricker(25), np.array([body]), np.ones(1))
    envelope = np.abs(hilbert(coda))
    back = np.abs(body - gather.x)
    assert gather.time[envelope.argmax(axis=1)] == pytest.approx((abs(body) + back) / RAYLEIGH, abs=0.002)
    assert envelope.max(axis=1) * np.sqrt(back) == pytest.approx(envelope[0].max() * np.sqrt(back[0]), rel=0.02)


def test_the_coda_has_its_stated_level():
    (rough,) = Scatterers(below_db=(12, 12)).added([shot()], HALF_SPACE, Ricker(25), np.random.default_rng(1))
    ratio = np.linalg.norm(rough.data - shot().data, axis=1) / np.linalg.norm(shot().data, axis=1)
    assert 20 * np.log10(np.median(ratio)) == pytest.approx(-12)
    with pytest.raises(InputError, match="vertical blow"):
        load_scenario("rough-sites", {"source.direction": "y"})


def test_q_is_proportional_to_vs():
    model = draw_site("soft-saturated", np.random.default_rng(0), (0.08, 0.08)).model
    assert model.damping * model.vs == pytest.approx(0.08 * model.vs[0])


def test_the_records_are_short_close_and_sometimes_misplaced():
    scenario = flat("thin-topsoil")
    errors = []
    for trial in range(6):
        (true,) = synthesise(scenario, trial).gathers
        with holding():
            blows = with_noise(scenario, trial, (true,))
        assert 1.5 <= true.offset.min() <= 6
        assert 0.3 <= blows[0].time[-1] <= 0.5
        assert len({blow.source_x for blow in blows}) == 1
        errors.append(abs(blows[0].source_x - true.source_x))
    assert min(errors) == 0 and 1 <= max(errors) <= 3


def test_a_higher_mode_is_the_stronger_at_many_soft_saturated_sites():
    scenario = flat("soft-saturated")
    frequency = np.array([30.0, 35.0, 40.0])
    velocity = np.geomspace(50, 300, 300)
    dominated = 0
    for trial in range(8):
        made = synthesise(scenario, trial)
        strongest = velocity[phase_shift(made.gathers[0], frequency, velocity).amplitude.argmax(axis=1)]
        dominated += np.any(strongest > 1.25 * modal_velocity(made.ground.model, frequency, reference_frequency=30))
    assert dominated >= 3
