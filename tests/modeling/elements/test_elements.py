import numpy as np
import pytest
from grounds import THREE_LAYERS, hill, misfit

from groundroll.modeling import (
    Ground,
    Impacts,
    Inclusion,
    LayeredModel,
    Receivers,
    Void,
    element_response,
    layered_response,
)
from groundroll.modeling.elements import fronts
from groundroll.modeling.elements.dissection import dissect
from groundroll.modeling.elements.equations import Equations, patches
from groundroll.modeling.elements.meshing import build_mesh
from groundroll.modeling.elements.response import media
from groundroll.modeling.elements.sizes import Sizes
from groundroll.modeling.region import Survey, choose_region
from groundroll.records import GroundrollWarning, InputError

SOIL = LayeredModel([4], [400, 750], [190, 350], [1800, 1950], 0.02)
ON_ROCK = LayeredModel([5], [400, 3000], [160, 1500], [1800, 2400])  # some of its modes travel backwards
SATURATED = LayeredModel([2, 5], [300, 1500, 1700], [130, 170, 300], 1800, 0.02)
BLOW = Impacts(0, 15)


def line(x=(3, 9, 16, 24), duration=0.45, **keys):
    return Receivers(x, 0.002, duration, -0.1, **keys)


@pytest.mark.parametrize("model", [SOIL, ON_ROCK, SATURATED], ids=["soil", "on rock", "saturated"])
def test_a_line_load_on_flat_layers(model):
    (found,) = element_response(model, BLOW, line())
    assert misfit(found.data, layered_response(model, BLOW, line()).data) < 0.005


@pytest.mark.parametrize("model", [SOIL, ON_ROCK], ids=["soil", "on rock"])
@pytest.mark.slow
def test_point_loads_in_every_direction(model):
    shots = [BLOW, Impacts(0, 15, direction="x"), Impacts(0, 15, direction="y")]
    spreads = [line(), line(), line(component="y")]
    for shot, spread, found in zip(shots, spreads, element_response(model, shots, spreads, "point"), strict=True):
        assert misfit(found.data, layered_response(model, shot, spread, "point").data) < 0.005


@pytest.mark.parametrize("load", ["line", "point"])
@pytest.mark.slow
def test_an_explosion_and_a_borehole(load):
    shots = [Impacts(0, 15, depth=2.5, direction="explosion"), BLOW]
    spreads = [line(), line(6, depth=[1, 4, 7.7], component="x")]
    for shot, spread, found in zip(shots, spreads, element_response(SOIL, shots, spreads, load), strict=True):
        assert misfit(found.data, layered_response(SOIL, shot, spread, load).data) < 0.005


def test_sh_waves():
    shot, spread = Impacts(0, 15, direction="y"), line(component="y")
    assert misfit(element_response(SOIL, shot, spread)[0].data, layered_response(SOIL, shot, spread).data) < 0.005


def test_specfems_hill(data):
    record = np.load(data / "hill/shot.npz")
    (found,) = element_response(hill(), Impacts(0, 20), Receivers(record["x"], 0.001, 0.7, -0.075))
    assert misfit(found.data, record["data"]) < 0.005
    np.testing.assert_allclose(found.elevation, record["elevation"], atol=1e-3)


def test_an_endless_slope_is_flat_ground_turned():
    angle = np.radians(25)
    sloping = Ground(SOIL, surface=[[-2000, -2000 * np.tan(angle)], [2000, 2000 * np.tan(angle)]])
    x = np.array([-20.0, -6, 8, 22])
    thinner = LayeredModel(SOIL.thickness * np.cos(angle), SOIL.vp, SOIL.vs, SOIL.density, SOIL.damping)
    down = {"z": np.cos(angle), "x": -np.sin(angle)}  # in the axes of the slope
    exact = sum(
        down[force] * down[motion]
        * layered_response(thinner, Impacts(0, 15, direction=force), line(x / np.cos(angle), component=motion)).data
        for force in down
        for motion in down
    )  # fmt: skip
    assert misfit(element_response(sloping, BLOW, line(x))[0].data, exact) < 0.005


def test_a_grid_is_the_layers_between_its_nodes():
    depth = np.arange(0, 10.1, 0.5)
    vs = np.where(depth < 4.2, 170 + 8 * depth, 340.0)[:, None]
    ground = Ground.from_grid([0], depth, 2 * vs, vs, 1850, 0.02)
    tops = np.arange(0, 10, 1 / 16)
    sliced = LayeredModel(np.diff(tops), *ground.properties_at(0, tops + 1 / 32))
    assert misfit(element_response(ground, BLOW, line())[0].data, layered_response(sliced, BLOW, line()).data) < 0.005


def random_ground(rng):
    x = np.sort(rng.uniform(0, 30, 4))
    upper = np.column_stack([x[[0, 1, 1, 3]], rng.uniform(0, 5, 4) * [0, 1, 1, 1]])  # it thins out, and has a step
    shape = rng.choice(["box", "ellipse"], 2)
    return Ground(
        THREE_LAYERS,
        [upper, [[x[0], 5], [x[2], rng.uniform(5, 9)]]],
        surface=np.column_stack([np.arange(0, 31, 6), rng.uniform(-2, 2, 6)]),
        voids=[Void(x=rng.uniform(5, 25), depth=rng.uniform(2.5, 6), width=3, height=2, shape=shape[0])],
        inclusions=[
            Inclusion(x=rng.uniform(5, 25), depth=rng.uniform(0, 6), width=7, height=3, shape=shape[1], vs=300)
        ],
    )


def mesh_of(ground):
    survey = Survey.of(ground, [BLOW], [line([30])])
    region = choose_region(ground, survey)
    return region, build_mesh(ground, region, Sizes(ground, region, survey, [BLOW], [line([30])]))


@pytest.mark.parametrize("seed", range(12))
def test_a_mesh_fills_the_ground_and_follows_its_boundaries(seed):
    ground = random_ground(np.random.default_rng(seed))
    region, mesh = mesh_of(ground)
    inner = mesh.only(~mesh.is_beside & ~mesh.is_below)
    area = mixed = 0.0
    for patch in patches(inner, 4, None):
        vs = ground.properties_at(patch.x, patch.depth).vs.reshape(patch.area.shape)
        area += patch.area.real.sum()
        mixed += patch.area.real[vs != np.median(vs, axis=1, keepdims=True)].sum()
    x = np.linspace(region.left, region.right, 5001)
    height = ground.elevation(x) - ground.elevation(x).min() + region.depth
    (void,) = ground.voids
    assert area == pytest.approx(np.trapezoid(height, x) - 6 * (1 if void.shape == "box" else np.pi / 4), abs=0.1)
    assert mixed < 0.02


@pytest.mark.parametrize("axes", ["y", "xz", "xzy"])
def test_the_vector_solver_is_its_twin(axes):
    rng = np.random.default_rng(len(axes))
    ground = random_ground(rng)
    _, mesh = mesh_of(ground)
    tree = dissect(mesh.nodes(2), mesh.cuts, *mesh.centres)
    equations = Equations.of(tree, axes, media(ground, mesh, 2))
    factors = equations.factors(np.array([9, 17, 30]) - 1j, np.array([0.1, 0.5, 1]) * np.exp(0.6j), 15)
    at = rng.choice(tree.nodes[~mesh.is_beside & ~mesh.is_below].ravel(), 20)
    at, watched = np.unique(at[:6]), np.unique(at)
    forces = rng.normal(size=(at.size, len(axes), 4, 3)) + 0j
    found, wanted = (
        solve(tree, equations.terms, factors, at, forces, watched) for solve in (fronts.solve, fronts.plain_solve)
    )
    assert misfit(found, wanted) < 1e-3


@pytest.mark.parametrize(("x", "depth", "size"), [(12, 1, 3), (12.3, 1, 3), (12, 1.4, 3), (12, 0.8, 2), (12, 3, 3)])
def test_a_body_of_the_same_ground_changes_nothing(x, depth, size):
    """Its outline crosses the surface or the interface, where a layer of elements thins out."""
    ground = Ground(SOIL, inclusions=[Inclusion(x=x, depth=depth, width=size, height=size, factor=1.0)])
    (record,) = element_response(ground, BLOW, line(), order=5)
    assert misfit(record.data, layered_response(SOIL, BLOW, line(), load="line").data) < 0.005


def test_shots_together_are_the_shots_alone():
    ground = Ground(SOIL, voids=[Void(x=12, depth=3, width=3, height=2)])
    shots = [Impacts(-2, 15, force=3), Impacts([28, 30], 15, time=[0, 0.05], force=[1, -2])]
    for shot, found in zip(shots, element_response(ground, shots, line()), strict=True):
        assert misfit(found.data, element_response(ground, shot, line())[0].data) < 0.005


def test_a_receiver_under_the_load_is_warned_of():
    with pytest.warns(GroundrollWarning, match="under a load is unbounded"):
        (found,) = element_response(SOIL, BLOW, line([0, 10]))
    assert misfit(found.data[1], layered_response(SOIL, BLOW, line([10])).data[0]) < 0.005


@pytest.mark.parametrize(
    ("ground", "receivers", "cause"),
    [
        (
            Ground(SOIL, voids=[Void(x=9, depth=3, width=2, height=2)]),
            line(depth=3),
            "x = 9 and depth 3 is inside a void",
        ),
        (Ground(SOIL, surface=[[5, 0], [5.2, 3]]), line(), "slopes at 86° near x = 5.1"),
        (Ground(SOIL), line(y=2), "on one line"),
    ],
)
def test_what_cannot_be_recorded_is_refused(ground, receivers, cause):
    with pytest.raises(InputError, match=cause):
        element_response(ground, BLOW, receivers, "point")
