import numpy as np
import pytest
from grounds import SOIL, TRAPS, ground, misfit
from scipy.special import hankel2

from groundroll.methods import spectra
from groundroll.modeling import Impacts, LayeredModel, Receivers, add_noise, layered_response, modal_velocity
from groundroll.modeling.exact.flexibility import surface_flexibility
from groundroll.modeling.exact.sweeps import DOWN
from groundroll.modeling.modal.theory import layer_rows, solve_modes
from groundroll.modeling.wavelets import Ricker


@pytest.mark.parametrize(("component", "sign"), [("z", -1), ("x", 1)])
def test_lambs_problem(data, component, sign):
    model, receivers = (
        LayeredModel([], [3200], [1847.5], 2000),
        Receivers([700, 1200], 5e-4, 1.5, 2.5e-4, component=component),
    )
    record = layered_response(model, Impacts(0, 10, time=0.15, depth=50), receivers)
    exact = sign * np.loadtxt(data / f"lamb/U{component}_file_ascii").reshape(2, -1)
    assert misfit(np.cumsum(record.data, axis=1) * 5e-4, exact) < 1e-3


@pytest.mark.parametrize("load", ["line", "point"])
@pytest.mark.parametrize("model", [SOIL, TRAPS["stiff over soft"]])
def test_it_has_converged(model, load):
    arguments = (model, Impacts(0, 30), Receivers([0.5, 5, 40], 0.001, 0.4, -0.05), load)
    for trace, finer in zip(
        layered_response(*arguments).data, layered_response(*arguments, padding=2.3).data, strict=True
    ):
        assert misfit(trace, finer) < 1e-4


def test_its_poles_are_the_modes():
    model, omega = TRAPS["buried soft layer"], 2 * np.pi * 30
    velocity, elastic = np.linspace(110, 359, 50_000), np.ones((1, len(model)), dtype=complex)
    parts = surface_flexibility(
        omega / velocity[::-1], np.array([omega - 1e-4j]), layer_rows(model), elastic, 0, DOWN, DOWN
    )
    size = np.hypot(*parts[0])[::-1]
    poles = velocity[1:-1][
        (size[1:-1] > 1.2 * size[:-2]) & (size[1:-1] > size[2:])
        | (size[1:-1] > 1.2 * size[2:]) & (size[1:-1] > size[:-2])
    ]
    assert poles[:3] == pytest.approx([modal_velocity(model, 30, mode)[0] for mode in range(3)], rel=1e-4)


def test_a_point_loads_far_field_is_the_sum_of_its_modes():
    model, f, r = ground([5], [200, 300]), np.array([20.0, 30.0]), 300.0
    modes = solve_modes(model, f, 3)
    k = 2 * np.pi * f / modes.phase
    expected = (
        np.nansum(modes.vertical * k * hankel2(0, np.nan_to_num(k, nan=1) * r), axis=0)
        * np.pi
        * f
        * Ricker(20).spectrum(f)
    )
    found = spectra(layered_response(model, Impacts(0, 20), Receivers([r], 0.004, 2.6, -0.1), "point"), f)[:, 0]
    assert misfit(found, expected) < 0.02


def test_damping_is_causal_constant_q():
    model, f = ground([], [200], 0.005), np.array([15.0, 30.0, 40.0])
    record = layered_response(model, Impacts(0, 30), Receivers(50 + 2 * np.arange(101), 0.002, 1.8, -0.05))
    values = spectra(record, f).T
    # Along a long line, the ripple that the body waves add averages out.
    decay, turn = (np.polyfit(record.x, v, 1)[0] for v in (np.log(np.abs(values)), np.unwrap(np.angle(values), axis=0)))
    k = 2 * np.pi * f / modal_velocity(model, f, reference_frequency=30)
    assert -turn == pytest.approx(k, rel=0.0005)
    assert -decay == pytest.approx(0.005 * k, rel=0.03)
    assert np.abs(record.window(None, 0.02).data).max() < 1e-4 * np.abs(record.data).max()


def test_noise_has_the_stated_power():
    clean = layered_response(SOIL, Impacts(0, 25), Receivers([5, 50], 0.0002, 0.8, -0.06))
    noise = add_noise(clean, 10, np.random.default_rng(0)).data - clean.data
    assert np.mean(clean.data**2, axis=1) / np.mean(noise**2, axis=1) == pytest.approx([10, 10], rel=0.07)
