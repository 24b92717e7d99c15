import numpy as np
import pytest
from grounds import THREE_LAYERS

from groundroll.modeling import Ground, Inclusion, Void, read_section
from groundroll.modeling.ground.lateral import SerialisedGround
from groundroll.records import GroundrollWarning, InputError

X, DEPTH = np.array([0.0, 2, 4, 8]), np.array([0.0, 1, 2, 4])
VS = 150 + 10 * X + 30 * DEPTH[:, None]
PLACES, DEPTHS = np.linspace(-3, 12, 31), np.linspace(0, 6, 25)


def test_a_grid_is_linear_between_its_nodes_and_level_beyond():
    ground = Ground.from_grid(X, DEPTH, 2 * VS, VS, 1800, elevation=X / 4)
    np.testing.assert_allclose(
        ground.vs_at(PLACES, DEPTHS), 150 + 10 * PLACES.clip(0, 8) + 30 * DEPTHS.clip(0, 4)[:, None]
    )
    assert ground.column(4).average_vs(4) == pytest.approx(120 / np.log(310 / 190), rel=1e-3)
    assert ground.steepest()[0] == pytest.approx(14.04, abs=0.01)


def test_empty_nodes_are_a_void():
    vs = VS.copy()
    vs[1:3, 1:3] = 0
    ground = Ground.from_grid(X, DEPTH, 2 * vs, vs, 1800)
    assert ground.voids == (Void(x=3.5, depth=1.75, width=5, height=2.5, shape="box"),)
    assert ground.properties_at(3, 2).vs == 0 < ground.properties_at(3, 0.4).vs


def test_an_inclusion_keeps_what_it_does_not_give():
    place = {"x": 0, "depth": 4, "width": 2, "height": 4}
    for own, wanted in [({"vs": 90}, (200, 90, 1800)), ({"vp": 1500, "density": 2100}, (1500, 180, 2100))]:
        assert Ground(THREE_LAYERS, inclusions=[Inclusion(**place, **own)]).properties_at(0, 3)[:3] == pytest.approx(
            wanted
        )


def test_all_of_a_ground_is_stored():
    ground = Ground.from_grid(
        X, DEPTH, 2 * VS, VS, 1800, 0.02, X / 4,
        voids=[Void(x=2, depth=2, width=2, height=1)],
        inclusions=[Inclusion(x=6, depth=1, width=3, height=1, shape="box", vs=90, damping=0)],
    )  # fmt: skip
    again = Ground.deserialise(SerialisedGround.model_validate_json(ground.serialise().model_dump_json()))
    np.testing.assert_array_equal(
        again.properties_at(PLACES, DEPTHS[:, None]), ground.properties_at(PLACES, DEPTHS[:, None])
    )
    np.testing.assert_array_equal(again.elevation(PLACES), ground.elevation(PLACES))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Void(x=5, depth=1, width=2, height=2), "void at x = 5 breaks the surface"),
        (lambda: Ground(THREE_LAYERS, surface=[[3, 0], [3, 2]]), "cliff"),
        (
            lambda: Ground(THREE_LAYERS, inclusions=[Inclusion(x=0, depth=6, width=1, height=1, vp=250)]),
            "inclusion 1: vs = 260",
        ),
        (lambda: Ground.from_grid(X, DEPTH[:3], 600, VS[:3].T, 1800), r"depths × positions, which is \(3, 4\)"),
        (lambda: Ground.from_grid(X, DEPTH, 390, VS, 1800), "node at x = 8 and depth 4: vs = 350 is too high"),
        (lambda: Ground.from_grid(X, DEPTH, 1500, VS * (VS != 200), 1000), "x = 2 and depth 1: vs = 0 is water"),
        (lambda: Ground.from_grid(X, DEPTH, 2 * VS, VS * (VS > 150), 1800 * (VS > 150)), "breaks the surface"),
        (lambda: Ground.from_grid(X, DEPTH, VS / 500, VS / 1000, 1800), "km/s"),
    ],
)
def test_bad_ground_is_refused_by_name(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def rows(cells):
    lines = [cells(x, depth, VS[j, i]) for i, x in enumerate(X) for j, depth in enumerate(DEPTH)]
    return [",".join(f"{cell:g}" for cell in line) for line in np.random.default_rng(0).permutation(lines)]


@pytest.mark.parametrize("of_nodes", [False, True])
def test_a_section_file_in_any_order_with_either_kind_of_elevation(tmp_path, of_nodes):
    lines = rows(lambda x, depth, vs: (x, depth, 50 + x / 4 - of_nodes * depth, vs / 1e3, 2 * vs, 1800, 1))
    (tmp_path / "s.csv").write_text(
        "\n".join(["x_m,depth_m,elevation_m,Vs (km/s),vp_m_s,density_kg_m3,resolved", *lines])
    )
    ground = read_section(tmp_path / "s.csv")
    np.testing.assert_allclose(ground.vs_at(X, DEPTH), VS)
    np.testing.assert_allclose(ground.elevation(X), 50 + X / 4)


def test_a_section_of_vs_alone_says_what_is_assumed_and_a_gap_is_named(tmp_path):
    lines = ["x_m,depth_m,vs_m_s", *rows(lambda *cells: cells)]
    (tmp_path / "s.csv").write_text("\n".join(lines))
    with pytest.warns(GroundrollWarning, match="no (vp|density) column"):
        assert read_section(tmp_path / "s.csv").properties_at(0, 0)[:3] == (300, 150, 1900)
    (tmp_path / "s.csv").write_text("\n".join(line for line in lines if line != "4,2,250"))
    with pytest.raises(InputError, match="no row for x = 4 at the depth 2"):
        read_section(tmp_path / "s.csv")
