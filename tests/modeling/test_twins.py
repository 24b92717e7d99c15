"""The layered vector kernels against their plain twins, on random grounds."""

import numba
import numpy as np
import pytest

from groundroll.core.lanes import WIDTH
from groundroll.modeling.exact.flexibility import plain_surface_flexibility, surface_flexibility
from groundroll.modeling.exact.sensitivity import flexibility, plain_flexibility
from groundroll.modeling.exact.sweeps import ACROSS, ALONG, DOWN
from groundroll.modeling.modal.counting import COUNT, FLOOR, count_modes, describe, plain_count_modes

SEEDS = range(20)


def random_layers(rng):
    """Rows of thickness, Vp, Vs and density, from a half-space alone to six layers in any order of stiffness."""
    count = rng.integers(1, 7)
    vs = rng.uniform(80, 600, count)
    thickness = np.append(rng.uniform(0.3, 8, count - 1), 0.0)
    return np.array([thickness, vs * rng.uniform(1.5, 8, count), vs, rng.uniform(1400, 2400, count)])


def random_waves(rng, layers):
    """Wavenumbers to well past the poles, a complex frequency, and a factor on the velocities for damping."""
    omega = 2 * np.pi * rng.uniform(3, 80) - 2j
    k = np.sort(rng.uniform(0, 3 * omega.real / layers[2].min(), 5 * WIDTH))
    return k, omega, 1 + 1j * rng.uniform(0, 0.05, layers.shape[1])


@pytest.mark.parametrize("axes", [(DOWN, DOWN), (DOWN, ALONG), (ALONG, DOWN), (ALONG, ALONG), (ACROSS, ACROSS)])
def test_the_surface_flexibility_is_its_twins(axes):
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        layers = random_layers(rng)
        k, omega, factor = random_waves(rng, layers)
        loaded = int(rng.integers(layers.shape[1]))
        given = (k, np.array([omega, omega / 2]), layers, np.array([factor, factor**2]), loaded, *axes)
        wanted = plain_surface_flexibility(*given)
        np.testing.assert_allclose(surface_flexibility(*given), wanted, rtol=0, atol=1e-9 * np.abs(wanted).max())


@pytest.mark.parametrize(("e_folds", "tolerance"), [(6, 1e-6), (100, 3e-4)], ids=["all ground", "deep ground left out"])
@pytest.mark.parametrize("axes", [(DOWN, DOWN), (DOWN, ALONG), (ALONG, ALONG), (ACROSS, ACROSS)])
def test_the_flexibilitys_derivatives_are_its_twins(axes, e_folds, tolerance):
    """The kernel leaves out the ground below 7 e-folds of decay, and its twin does not."""
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        thickness, vp, vs, density = layers = random_layers(rng)
        k, omega, factor = random_waves(rng, layers)
        k /= max(k[-1] * thickness.sum() / e_folds, 1)
        loaded = 0 if ACROSS in axes else int(rng.integers(min(thickness.size, 3)))
        waves = (np.append(k, k / 2), k.size * np.arange(3), np.array([omega, omega / 2]))
        factors = np.array([factor, factor**2])
        given = (*waves, thickness, vp * factors, vs * factors, density, loaded, *axes, True)
        for found, wanted in zip(flexibility(*given), plain_flexibility(*given), strict=True):
            np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance * np.abs(wanted).max())


@numba.njit
def describe_and_count(omega, layers, ground, love, work):
    describe(omega, layers, ground)
    count_modes(omega, ground, love, work)


@pytest.mark.parametrize("water", [False, True], ids=["land", "water"])
@pytest.mark.parametrize("love", [False, True], ids=["rayleigh", "love"])
def test_the_count_of_modes_is_its_twins(love, water):
    seen = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        layers = random_layers(rng)
        layers[1:3, -1] *= rng.choice([1, 5])  # over rock, sound can resonate in the water
        velocities = np.sort(rng.uniform(0.6 * layers[2].min(), layers[2, -1], WIDTH))
        if water:
            layers = np.column_stack([[rng.uniform(1, 40), 1500, 0, 1000], layers])
        omega = 2 * np.pi * rng.uniform(3, 120)
        ground = np.empty((FLOOR + 1, layers.shape[1]))
        found, wanted = np.tile(velocities, (2, 2))
        describe_and_count(omega, layers, ground, love, found)
        plain_count_modes(omega, ground, love, wanted)
        np.testing.assert_array_equal(found[COUNT:], wanted[COUNT:])
        seen.update(found[COUNT:])
    assert seen >= set(range(8))
