from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, TRAPS, misfit, shot
from hypothesis import given
from hypothesis import strategies as st

from groundroll.core.progress import silent
from groundroll.inversion.wavefield.forward import Materials, Response
from groundroll.inversion.wavefield.layers import Layers
from groundroll.inversion.wavefield.refining import Stage
from groundroll.inversion.wavefield.ridges import Ridges
from groundroll.inversion.wavefield.spectra import spectra_of
from groundroll.inversion.wavefield.survey import Freedom, Sources, Survey
from groundroll.modeling import LayeredModel, modal_velocity
from groundroll.modeling.exact.response import _Series, _transfer
from groundroll.records import Curve

FREQUENCY, OFFSETS = np.geomspace(5, 90, 7) - 0.6j, np.linspace(3, 50, 12)
POINT = Response(FREQUENCY, OFFSETS, 30.0, True, list("zxy") * 4)


def materials(model, damping=None):
    ground = Materials(*(np.array(getattr(model, name)) for name in Materials._fields))
    return ground if damping is None else ground._replace(damping=np.full(len(model), damping))


def random_ground(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 7)
    vs = rng.uniform(140, 250, count) * rng.choice([1, 1, 2, 5], count)
    thickness = np.append(rng.uniform(0.1, 4, count - 1), 0)
    return Materials(
        thickness, vs * rng.uniform(1.6, 8, count), vs, rng.uniform(1600, 2300, count), rng.uniform(0.002, 0.08, count)
    )


@pytest.mark.parametrize("axis", "zxy")
@pytest.mark.parametrize("point", [True, False])
@pytest.mark.parametrize("damping", [0.0, 0.013])
@pytest.mark.parametrize("name", TRAPS)
def test_the_response_is_the_exact_solvers(name, damping, point, axis):
    ground = materials(TRAPS[name], damping)
    (found,) = Response(FREQUENCY, OFFSETS, 30.0, point, axis).of([ground])
    series = _Series(0, 0, 0.0, FREQUENCY, 4000.0)
    orders = _transfer(
        LayeredModel(*ground), 30.0, "y" if axis == "y" else "z", 0.0, OFFSETS, series, point, axis, silent
    )
    exact = sum(orders.values()) if axis == "x" else orders[0] - orders.get(2, 0)
    assert (np.linalg.norm(found - exact, axis=1) < 5e-3 * np.linalg.norm(exact, axis=1)).all()


def test_below_a_cut_off_the_near_field_is_not_taken_for_a_short_wave():
    """The wavelength at the lowest frequency sets the resolved depth."""
    vs = np.array([150.0, 470, 4000])
    ground = Materials(np.array([2.3, 3, 0]), 2 * vs, vs, np.full(3, 1900.0), np.full(3, 0.05))
    frequency = np.array([5.0, 9, 40])
    wavenumbers = Response(frequency - 0.6j, OFFSETS, 30.0, True, "y").wavenumbers(ground)
    assert (2 * np.pi * frequency / wavenumbers > 0.6 * vs[0]).all()


@given(st.integers(0, 10_000))
def test_derivatives_match_central_differences(seed):
    ground = random_ground(seed)
    found, scale = POINT.derivatives(ground).by_ground, np.linalg.norm(POINT.of([ground]))
    for by, name in zip(found, ("vs", "vp", "density", "thickness", "damping"), strict=True):
        for layer, nudge in enumerate(np.exp(1e-5 * np.eye(ground.vs.size))):
            above, below = POINT.of([ground._replace(**{name: getattr(ground, name) * f}) for f in (nudge, 1 / nudge)])
            wanted = (above - below) / 2e-5
            assert np.linalg.norm(by[layer] - wanted) < 1e-3 * np.linalg.norm(wanted) + 1e-8 * scale, (name, layer)


@pytest.mark.parametrize("depth", [0.7, 4.0, 12.0])
def test_a_buried_source_is_the_exact_solvers_and_has_its_derivatives(depth):
    ground, response = materials(SOIL), Response(FREQUENCY, OFFSETS, 30.0, True)
    series = _Series(0, 0, 0.0, FREQUENCY, 4000.0)
    exact = _transfer(SOIL, 30.0, "z", depth, OFFSETS, series, True, "z", silent)[0]
    assert misfit(response.of([ground], depth)[0], exact) < 5e-3
    found = response.derivatives(ground, depth)
    deeper, shallower = (response.of([ground], depth + step)[0] for step in (1e-5, -1e-5))
    assert misfit(found.by_depth, (deeper - shallower) / 2e-5) < 1e-3
    nudged = [ground._replace(thickness=ground.thickness * np.exp([step, 0, 0])) for step in (1e-5, -1e-5)]
    thicker, thinner = response.of(nudged, depth)
    assert misfit(found.by_ground[3, 0], (thicker - thinner) / 2e-5) < 1e-3


@pytest.mark.parametrize("shifts", ["each", "common"])
def test_the_gradient_of_the_whole_cost_matches_central_differences(shifts):
    """With two shots that share their geophones, ridges, noise waves, every nuisance, and inflated noise."""
    shots, rng = [shot(0.0), shot(66.0)], np.random.default_rng(1)
    frequency = np.geomspace(10, 40, 20)
    ridge = Curve(frequency, modal_velocity(SOIL, frequency), confidence=np.ones(20))
    spectra = replace(spectra_of(shots, 10, 40), ridges=(Ridges.of([ridge], shots, 25.0),))
    ground = materials(SOIL, 0.02)._replace(vs=np.array([170.0, 150, 400]), vp=np.array([265.0, 900, 1610]))
    stage = Stage(spectra, Survey(spectra, True, shortest=3.0), True, 1.0, Freedom(shifts, buried=True))
    problem, m = stage.carried(ground, None, Sources(np.array([0.4, -0.3]), depth=1.0))
    noise = [one._replace(waves=one.waves + 0.01 * rng.normal(size=one.waves.shape)) for one in problem.noise]
    problem, m = replace(problem, noise=noise), m + 0.003 * rng.normal(size=m.size)
    descent = problem.misfit.linearised(m, problem.misfit.predict(m)).descent + problem.prior.linearised(m).descent
    for n in [*range(problem.size), *range(problem.size, m.size, 7), m.size - 2, m.size - 1]:
        step = 1e-6 * (np.arange(m.size) == n)
        wanted = (problem.state(m - step).cost - problem.state(m + step).cost) / 4e-6
        assert descent[n] == pytest.approx(wanted, rel=1e-3, abs=1e-4), n


def test_a_moved_interface_counts_in_the_averages_below_it():
    layers, m = Layers.of(materials(SOIL))
    step = 1e-5 * np.random.default_rng(2).normal(size=m.size)
    moved = LayeredModel(*layers.materials(m + step))
    before = LayeredModel(*layers.materials(m))
    held = LayeredModel(before.thickness, before.vp, before.vs * np.exp(layers.on_fixed_layers(m) @ step), 1800)
    assert held.average_vs(20) - before.average_vs(20) == pytest.approx(
        moved.average_vs(20) - before.average_vs(20), rel=1e-3
    )
