from dataclasses import replace

import numpy as np
import pytest
from grounds import SOIL, TRAPS, shot
from hypothesis import given
from hypothesis import strategies as st

from groundroll.core.progress import silent
from groundroll.inversion.wavefield.forward import Materials, Response
from groundroll.inversion.wavefield.layers import Layers
from groundroll.inversion.wavefield.refining import Stage
from groundroll.inversion.wavefield.spectra import spectra_of
from groundroll.modeling import Impacts, LayeredModel
from groundroll.modeling.exact.response import _Series, _transfer

FREQUENCY, OFFSETS = np.geomspace(5, 90, 7) - 0.6j, np.linspace(3, 50, 12)
POINT = Response(FREQUENCY, OFFSETS, 30.0, True, np.arange(12) % 2 == 1)  # vertical and across the line, in turn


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


@pytest.mark.parametrize("axis", "zy")
@pytest.mark.parametrize("point", [True, False])
@pytest.mark.parametrize("damping", [0.0, 0.013])
@pytest.mark.parametrize("name", TRAPS)
def test_the_response_is_the_exact_solvers(name, damping, point, axis):
    ground = materials(TRAPS[name], damping)
    (found,) = Response(FREQUENCY, OFFSETS, 30.0, point, axis == "y").of([ground])
    blow = Impacts(0, 30, direction=axis)
    series = _Series(0, 0, 0.0, FREQUENCY, 4000.0)
    orders = _transfer(LayeredModel(*ground), blow, 0.0, OFFSETS, series, point, axis, silent)
    exact = orders[0] - orders.get(2, 0)
    assert (np.linalg.norm(found - exact, axis=1) < 5e-3 * np.linalg.norm(exact, axis=1)).all()


@given(st.integers(0, 10_000))
def test_derivatives_match_central_differences(seed):
    ground = random_ground(seed)
    found, scale = POINT.derivatives(ground), np.linalg.norm(POINT.of([ground]))
    for by, name in zip(found, ("vs", "vp", "density", "thickness", "damping"), strict=True):
        for layer, nudge in enumerate(np.exp(1e-5 * np.eye(ground.vs.size))):
            above, below = POINT.of([ground._replace(**{name: getattr(ground, name) * f}) for f in (nudge, 1 / nudge)])
            wanted = (above - below) / 2e-5
            assert np.linalg.norm(by[layer] - wanted) < 1e-3 * np.linalg.norm(wanted) + 1e-8 * scale, (name, layer)


def test_the_gradient_of_the_whole_cost_matches_central_differences():
    """With two shots that share their geophones, noise waves, every nuisance, and inflated noise."""
    spectra, rng = spectra_of([shot(0.0), shot(66.0)], 10, 40), np.random.default_rng(1)
    ground = materials(SOIL, 0.02)._replace(vs=np.array([170.0, 150, 400]), vp=np.array([265.0, 900, 610]))
    problem, m = Stage(spectra, spectra.response(True), full_nuisance=True, inflation_share=1.0).carried(ground, None)
    noise = [one._replace(waves=one.waves + 0.01 * rng.normal(size=one.waves.shape)) for one in problem.noise]
    problem, m = replace(problem, noise=noise), m + 0.003 * rng.normal(size=m.size)
    descent = problem.misfit.linearised(m, problem.misfit.predict(m)).descent + problem.prior.linearised(m).descent
    for n in [*range(problem.size), *range(problem.size, m.size, 7)]:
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
