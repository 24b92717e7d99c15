"""Ellipticity, and modes under water."""

import numpy as np
import pytest
from disba import Ellipticity
from scipy.linalg import expm

from groundroll.fdsim import simulate
from groundroll.modeling import (
    Impacts,
    LayeredModel,
    Receivers,
    dispersion_curve,
    ellipticity,
    layered_response,
    modal_velocity,
    read_model,
    sensitivity,
    write_model,
)
from groundroll.records import InputError

SEA = LayeredModel([8, 3, 6], [1500, 1550, 1650, 2000], [0, 110, 220, 600], [1025, 1600, 1800, 2000])


@pytest.mark.parametrize("vp", [300 * np.sqrt(3), 700, 2500])
def test_a_half_spaces_ellipticity_has_a_closed_form(vp):
    model = LayeredModel([], [vp], [300], 1800)
    c = modal_velocity(model, 10)[0]
    assert ellipticity(model, [3, 30]) == pytest.approx(
        2 * np.sqrt(1 - (c / 300) ** 2) / (2 - (c / 300) ** 2), rel=1e-9
    )


@pytest.mark.parametrize("mode", [0, 1])
def test_ellipticity_is_disbas(mode):
    model, f = LayeredModel([5, 15], [400, 900, 1800], [180, 320, 800], [1700, 1900, 2200]), np.geomspace(30, 8, 12)
    theirs = Ellipticity(*(np.array([model.thickness, model.vp, model.vs, model.density]) / 1e3), dc=1e-4)(1 / f, mode)
    assert ellipticity(model, f, mode) == pytest.approx(np.abs(theirs.ellipticity), rel=2e-3)


def scholte_determinant(model, f, c):
    """By propagating Aki and Richards' motion-stress vector down from the bed, which shares no code with the roots."""
    omega, k = 2 * np.pi * f, 2 * np.pi * f / c
    q = np.sqrt(complex(k * k - (omega / model.vp[0]) ** 2)) * model.thickness[0]
    load = -model.density[0] * omega**2 * model.thickness[0] * (np.sinh(q) / q).real / 1e8
    states = np.array([[1, 0, 0, 0], [0, np.cosh(q).real, 0, load]]).T
    for h, vp, vs, rho in list(zip(model.thickness, model.vp, model.vs, model.density / 1e8, strict=True))[1:]:
        mu, m = rho * vs**2, rho * vp**2
        share, inertia = 1 - 2 * mu / m, rho * omega**2
        system = np.array(
            [
                [0, k, 1 / mu, 0],
                [-k * share, 0, 0, 1 / m],
                [4 * k * k * mu * (1 - mu / m) - inertia, 0, 0, k * share],
                [0, -inertia, -k, 0],
            ]
        )
        for _ in range(4):
            states, scale = np.linalg.qr(expm(system * h / 4) @ states)
            states *= np.sign(np.diag(scale))
    values, rows = np.linalg.eig(system.T)
    growing = rows[:, np.argsort(values.real)[2:]].real
    return np.linalg.det((growing * np.sign(growing[0])).T @ states)


@pytest.mark.parametrize("seed", range(4))
def test_scholte_roots_are_those_of_an_exhaustive_scan(seed):
    rng = np.random.default_rng(seed)
    vs = np.append(0, [*rng.uniform(90, 400, 2), rng.uniform(500, 2200)])
    model = LayeredModel(rng.uniform([1, 2, 2], [60, 6, 8]), np.maximum(1500, 2 * vs), vs, [1000, 1700, 1800, 2100])
    f, c = rng.uniform(15, 45), np.geomspace(60, vs[-1] * 0.9999, 1200)
    scanned = c[np.flatnonzero(np.diff(np.sign([scholte_determinant(model, f, one) for one in c])))]
    assert scanned.size >= 2
    assert dispersion_curve(model, f, range(30)).velocity == pytest.approx(scanned, rel=0.004)


def test_love_waves_do_not_feel_the_water():
    dry = LayeredModel(SEA.thickness[1:], SEA.vp[1:], SEA.vs[1:], SEA.density[1:])
    assert modal_velocity(SEA, [8, 30], wave="love") == pytest.approx(modal_velocity(dry, [8, 30], wave="love"))
    assert modal_velocity(SEA, 30) < 0.97 * modal_velocity(dry, 30)
    assert SEA.average_vs(9) == pytest.approx(dry.average_vs(9))


def test_group_velocity_and_sensitivity_under_water():
    f = 12 * np.array([0.9999, 1.0001])
    group = np.diff(f) / np.diff(f / modal_velocity(SEA, f))
    assert modal_velocity(SEA, 12, kind="group") == pytest.approx(group, rel=1e-5)
    heavier = LayeredModel(SEA.thickness, SEA.vp, SEA.vs, SEA.density + np.eye(4)[0])
    change = modal_velocity(heavier, 12) - modal_velocity(SEA, 12)
    assert sensitivity(SEA, 12).density[0, 0] == pytest.approx(change[0], rel=2e-3)


@pytest.mark.parametrize("suffix", [".csv", ".txt", ".m96"])
def test_water_survives_a_file(suffix, tmp_path):
    write_model(SEA, tmp_path / f"sea{suffix}")
    assert read_model(tmp_path / f"sea{suffix}").top == pytest.approx([-8, 0, 3, 9])


@pytest.mark.parametrize("solver", [layered_response, simulate])
def test_where_water_is_not_supported_it_is_named(solver):
    with pytest.raises(InputError, match="water"):
        solver(SEA, Impacts(0, 20), Receivers([10], 0.002, 0.3))


def test_a_buried_mode_has_the_ellipticity_of_the_wave_that_decays_up_through_its_cover():
    """So slow a wave is nearly static there, and its P and S parts then move the surface alike."""
    model = LayeredModel([10, 4], [800, 240, 1000], [400, 120, 500], 1800)
    ratio = ellipticity(model, [50, 100, 200, 400])
    assert (np.diff(ratio) > 0).all() and 0.93 < ratio[0] < ratio[-1] < 0.98
