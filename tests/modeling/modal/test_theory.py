import numpy as np
import pytest
from disba._cps._surf96 import dltar
from grounds import TRAPS, ground
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from groundroll.core.compiled import compiled
from groundroll.modeling import LayeredModel, dispersion_curve, eigenfunction, modal_velocity, read_models, sensitivity

HALF_SPACE = LayeredModel([], [200 * 3**0.5], [200], 1800)
RAYLEIGH = 200 * (2 - 2 / 3**0.5) ** 0.5


def test_half_space():
    for kind in ("phase", "group"):
        assert modal_velocity(HALF_SPACE, [1, 500], kind=kind) == pytest.approx(RAYLEIGH, rel=1e-9)
    assert len(dispersion_curve(HALF_SPACE, [10], [1])) == len(dispersion_curve(HALF_SPACE, [10], wave="love")) == 0


@pytest.mark.parametrize("mode", [0, 1, 2])
def test_love_waves_of_one_layer(mode):
    def equation(c):
        inside, below = np.sqrt(1 / 150**2 - 1 / c**2), np.sqrt(1 / c**2 - 1 / 400**2)
        return 2 * np.pi * 60 * 5 * inside - np.arctan(400**2 * below / (150**2 * inside)) - mode * np.pi

    found = modal_velocity(ground([5], [150, 400]), 60, mode, "love")
    assert found == pytest.approx(brentq(equation, 150.001, 399.999), rel=1e-8)


@compiled
def sign_changes(omega, velocities, rows, code):
    values, work = np.empty(velocities.size), np.empty((5, 5))
    for i, c in enumerate(velocities):
        values[i] = dltar(omega / c, omega, rows[0], rows[1], rows[2], rows[3], code, -1, work)
    return velocities[1:][values[1:] * values[:-1] < 0]


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize("name", TRAPS)
def test_no_root_is_wrong_missing_or_invented(name, wave):
    """Against an exhaustive scan of the period equation, in steps of under 0.01 %."""
    model, frequency = TRAPS[name], np.geomspace(5, 1000 if name == "thin and soft" else 150, 25)
    rows = np.array([model.thickness, model.vp, model.vs, model.density]) / 1e3
    trial = np.geomspace(0.7 * model.vs.min(), model.vs[-1] * (1 - 1e-9), 40_000) / 1e3
    found = np.array([modal_velocity(model, frequency, mode, wave) for mode in range(3)])
    for f, roots in zip(frequency, found.T, strict=True):
        scanned = 1e3 * sign_changes(2 * np.pi * f, trial, rows, 2 if wave == "rayleigh" else 1)[:3]
        np.testing.assert_allclose(roots, np.append(scanned, [np.nan] * 3)[:3], rtol=1.1e-4)
    np.testing.assert_array_equal(
        modal_velocity(model, frequency[::-7], 1, wave), found[1, ::-7]
    )  # any band, any order


def test_no_mode_is_faster_than_the_half_space():
    velocity = modal_velocity(TRAPS["stiff over soft"], [25, 26, 40, 200])
    assert np.isfinite(velocity).tolist() == [True, False, False, False]


def test_geopsy(data):
    models, number, blocks = read_models(data / "geopsy-forward/tar12_ln7_v342_m100_gm.txt"), -1, []
    for line in (data / "geopsy-forward/tar12_ln7_v342_m100_dc.txt").read_text().splitlines():
        if "dispersion mode" in line:
            wave = line.split()[2].lower()
            number += wave == "rayleigh"
        elif line.startswith("# Mode"):
            blocks.append((models[number], int(line.split()[2]), wave, []))
        elif not line.startswith("#"):
            blocks[-1][3].append([float(word) for word in line.split()])
    assert len(blocks) == 600
    every = np.array(blocks[0][3])[:, 0]
    for model, mode, wave, points in blocks:
        velocity = modal_velocity(model, every, mode, wave)
        assert velocity[np.isfinite(velocity)] == pytest.approx(1 / np.array(points)[:, 1], rel=1e-6)


@given(
    layers=st.lists(st.tuples(st.floats(0.5, 10), st.floats(60, 500)), min_size=1, max_size=4),
    frequency=st.floats(3, 120),
    wave=st.sampled_from(["rayleigh", "love"]),
)
def test_splitting_and_scaling_change_nothing(layers, frequency, wave):
    thickness, vs = np.array(layers).T
    whole = dispersion_curve(ground(thickness, [*vs, 600]), frequency, [0, 1, 2], wave).velocity
    split = ground(np.repeat(thickness / 2, 2), [*np.repeat(vs, 2), 600])
    assert dispersion_curve(split, frequency, [0, 1, 2], wave).velocity == pytest.approx(whole, rel=1e-7)
    scaled = dispersion_curve(ground(6 * thickness, [*2 * vs, 1200]), frequency / 3, [0, 1, 2], wave)
    assert scaled.velocity == pytest.approx(2 * whole, rel=1e-7)


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize("mode", [0, 1])
@pytest.mark.parametrize("name", TRAPS)
def test_group_velocity_and_sensitivities_match_central_differences(name, mode, wave):
    model, f = TRAPS[name], np.array([8.0, 21, 47, 100])
    high, low = (f * s / modal_velocity(model, f * s, mode, wave) for s in (1 + 1e-5, 1 - 1e-5))
    np.testing.assert_allclose(modal_velocity(model, f, mode, wave, "group"), 2e-5 * f / (high - low), rtol=1e-5)
    values = {key: getattr(model, key) for key in ("thickness", "vp", "vs", "density")}
    for kind in ("phase", "group"):
        found = sensitivity(model, f, mode, wave, kind)
        for key in ("vp", "vs", "density"):
            for layer, step in enumerate(1e-5 * np.diag(values[key])):
                up, down = (
                    modal_velocity(LayeredModel(**values | {key: values[key] + s}), f, mode, wave, kind)
                    for s in (step, -step)
                )
                np.testing.assert_allclose(
                    getattr(found, key)[:, layer], (up - down) / (2 * step[layer]), rtol=3e-3, atol=1e-4
                )


def test_eigenfunction_of_a_half_space_cut_into_unequal_layers():
    z, k = np.array([0, 0.37, 1, 2.2, 6, 15]), 2 * np.pi * 20 / RAYLEIGH
    p, s = np.sqrt(1 - RAYLEIGH**2 / 120_000), np.sqrt(1 - RAYLEIGH**2 / 200**2)
    vertical = p * (2 / (1 + s * s) * np.exp(-k * s * z) - np.exp(-k * p * z))
    horizontal = np.exp(-k * p * z) - 2 * p * s / (1 + s * s) * np.exp(-k * s * z)
    found = eigenfunction(LayeredModel([0.3, 4, 1.1], 200 * 3**0.5, [200] * 4, 1800), 20, z)
    assert found.vertical == pytest.approx(vertical / vertical[0], abs=1e-7)
    assert found.horizontal == pytest.approx(horizontal / vertical[0], abs=1e-7)


def test_a_buried_mode_peaks_in_its_layer():
    z = np.linspace(0, 14, 57)
    assert 3.5 < z[np.argmax(np.abs(eigenfunction(TRAPS["buried soft layer"], 150, z).vertical))] < 4.5
