"""A section's predictions against the exact response, and their derivatives against central differences."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from groundroll.inversion.section import forward
from groundroll.inversion.section.forward import Forward
from groundroll.inversion.section.layout import Layout, Parts, ratio_unknown
from groundroll.modeling import Impacts, LayeredModel, Receivers, Ricker, layered_response
from groundroll.modeling.elements import fronts
from groundroll.modeling.elements.meshing import plain_mesh
from groundroll.modeling.elements.sensitivity import add_derivatives, plain_derivatives

STATIONS = np.arange(2, 24, 1.5)
SOURCES = np.array([-1.2, 25.9])
FREQUENCY = np.array([14, 31]) - 0.7j
LAYOUT = Layout(np.linspace(-2, 27, 10), np.array([0, 1.5, 3.5, 6, 10]), 2, is_wet=True, has_body=True)


def operator(layout, is_point, height=0.0):
    levels = np.array([0, 1.5, 4, 5.5, 8.5, 12])
    mesh = plain_mesh(np.linspace(-6, 30, 13), levels, lambda x: height * np.exp(-(((x - 12) / 7) ** 2)), 8.0)
    offsets = np.abs(STATIONS - SOURCES[:, None])
    return Forward(layout, mesh, STATIONS, FREQUENCY, offsets, 150.0 if is_point else None, 20.0, ThreadPoolExecutor(1))


def uneven(rng):
    parts = Parts(
        trend=np.log(170),
        field=0.0,
        steps=[0.3, 0.3],
        interfaces=np.log([[2.5], [6]]),
        ratio=-0.5,
        ratio_steps=0.1,
        water=np.log(1400),
        water_table=np.log(4.5),
        body=[12, *np.log([3, 2, 1]), -0.6, -0.5],
        damping=np.log(0.03),
    )
    return LAYOUT.packed(parts) + 0.05 * rng.standard_normal(LAYOUT.size)


def apart(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


@pytest.mark.parametrize("is_point", [False, True], ids=["line load", "point load"])
def test_every_kind_of_derivative_is_its_central_difference(is_point, monkeypatch):
    rng = np.random.default_rng(1)
    m = uneven(rng)
    on_hill = replace(operator(LAYOUT, is_point, height=1.5), frequency=FREQUENCY[1:])
    found = on_hill.predict(m, SOURCES, derivatives=True)
    # The differences need double precision.
    monkeypatch.setattr(fronts, "solve", fronts.plain_solve)
    monkeypatch.setattr(np, "complex64", np.complex128)

    def central(change, shift):
        after, before = (on_hill.predict(m + h * change, SOURCES + h * shift, False).motion for h in (1e-5, -1e-5))
        return (after - before) / 2e-5

    errors = {"source": apart(found.by_shift, central(0, 1))}
    for kind, unknowns in zip(Parts._fields, LAYOUT.index, strict=True):
        change = np.zeros(m.size)
        change[unknowns] = rng.standard_normal(unknowns.shape)
        errors[kind] = apart(np.einsum("fusr,u->fsr", found.by_ground, change), central(change, 0))
    assert max(errors.values()) < 1e-3, errors


@pytest.mark.parametrize("load", ["line", "point"])
def test_flat_layers_give_the_exact_response_even_near_the_source(load):
    layout = replace(LAYOUT, interfaces=1, is_wet=False, has_body=False)
    m = layout.packed(Parts(np.log(170), 0, np.log(300 / 170), np.log(4), ratio_unknown(2), 0, 0, 0, 0, np.log(0.03)))
    vp, vs, density, _ = layout.on_grid(m, np.zeros(1), np.array([0.0, 8.0]))
    model = LayeredModel([4], vp[:, 0], vs[:, 0], density[:, 0], damping=0.03)
    record = layered_response(
        model, Impacts(SOURCES[0], frequency=20), Receivers(STATIONS, 0.001, 1.5, -0.1), load=load
    )
    velocity = record.dt * np.exp(-2j * np.pi * FREQUENCY[:, None] * record.time) @ record.data.T
    wanted = velocity / (2j * np.pi * FREQUENCY * Ricker(20).spectrum(FREQUENCY))[:, None]
    found = operator(layout, load == "point").predict(m, SOURCES, False).motion[:, 0]
    assert np.abs(found / wanted - 1).max() < 0.12
    assert apart(found[0, 2:], wanted[0, 2:]) < 0.04  # from half a wavelength outwards
    assert apart(found[1], wanted[1]) < 0.03


def test_the_kernel_of_the_derivatives_is_its_twin(monkeypatch):
    m = uneven(np.random.default_rng(2))
    found = []
    for kernel in (add_derivatives, plain_derivatives):
        monkeypatch.setattr(forward, "add_derivatives", kernel)
        found.append(operator(LAYOUT, is_point=True, height=1.5).predict(m, SOURCES, True).by_ground)
    assert apart(*found) < 1e-5


def test_leaving_traces_out_changes_no_derivative_of_the_others():
    m = uneven(np.random.default_rng(2))
    used = np.zeros((SOURCES.size, STATIONS.size), dtype=bool)
    used[-1, 1::2] = True
    every, some = (operator(LAYOUT, is_point=True).predict(m, SOURCES, True, own) for own in (True, used))
    np.testing.assert_array_equal(some.motion, every.motion)
    assert apart(some.by_ground[:, :, used], every.by_ground[:, :, used]) < 1e-5
    assert not some.by_ground[:, :, ~used].any()


def test_a_dask_cluster_gives_the_same_prediction():
    distributed = pytest.importorskip("distributed")
    m = uneven(np.random.default_rng(3))
    here = operator(LAYOUT, is_point=True)
    with (
        distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster,
        distributed.Client(cluster) as client,
    ):
        there = replace(here, pool=client.get_executor(pure=False)).predict(m, SOURCES, True)
    assert apart(there.by_ground, here.predict(m, SOURCES, True).by_ground) < 1e-5
