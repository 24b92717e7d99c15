"""What solvers and blind sets ask of a `Ground`."""

import ast
from pathlib import Path

import numpy as np
import pytest

import groundroll
from groundroll.modeling import Ground, LayeredModel
from groundroll.modeling.ground.lateral import SerialisedGround
from groundroll.modeling.ground.texture import Inclusion, RandomField, Texture

LAYERS = LayeredModel([1], [400, 900], [200, 400], [1700, 2000], [0.03, 0.01])
DIPPING = [[[0, 2], [10, 6]]]
BODY = Inclusion(x=5, depth=4, width=4, height=2, factor=0.5)


def heterogeneous():
    return Ground(LAYERS, DIPPING, Texture(RandomField.draw(np.random.default_rng(1), 5, 2), 0.2, 8, (BODY,)))


def test_properties_at_scattered_points():
    ground = Ground(LAYERS, DIPPING, Texture(inclusions=(BODY,)))
    found = ground.properties_at([-9, -9, 5, 5, 9], [1.9, 2.0, 3.5, 4.5, 5.0])
    assert found.vs.tolist() == [200, 400, 100, 200, 200]
    assert found.vp.tolist() == [400, 900, 200, 450, 400]
    assert found.density.tolist() == [1700, 2000, 1700, 2000, 1700]
    assert found.damping.tolist() == [0.03, 0.01, 0.03, 0.01, 0.03]
    assert ground.properties_at(5, 4.5).vs == 200


def test_a_point_is_the_same_alone_and_on_a_grid():
    ground = heterogeneous()
    x = np.linspace(-3, 12, 7)
    z = np.linspace(0, 9, 5)
    alone = np.array([[ground.properties_at(at, depth).vs for at in x] for depth in z])
    assert np.ptp(alone[0]) > 10
    assert ground.properties_at(x, z[:, None]).vs == pytest.approx(alone)
    assert ground.properties_at(*np.meshgrid(x, z)).vs == pytest.approx(alone)


@pytest.mark.parametrize("ground", [Ground(LAYERS), heterogeneous()])
def test_a_ground_comes_back_from_json_exactly(ground):
    text = ground.serialise().model_dump_json()
    again = Ground.deserialise(SerialisedGround.model_validate_json(text))
    x, z = np.random.default_rng(2).uniform(0, 10, (2, 200))
    assert np.array_equal(again.properties_at(x, z), ground.properties_at(x, z))
    assert again.is_flat == ground.is_flat


def test_no_solver_reads_how_a_ground_was_built():
    root = Path(groundroll.__file__).parent
    others = ["modeling/exact/solver.py", "modeling/spreading.py", "scenarios/synthesis.py", "scenarios/blind/truth.py"]
    for path in [*root.glob("fdsim/*.py"), *(root / name for name in others)]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute) and ast.unparse(node.value).endswith("ground"):
                assert node.attr not in ("model", "bottoms", "texture"), f"{path.name}, line {node.lineno}"
