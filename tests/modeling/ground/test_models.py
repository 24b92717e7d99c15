import numpy as np
import pytest
from grounds import SOIL
from user_files import as_advised

from groundroll.modeling import Ground, LayeredModel, read_model, read_models, write_model
from groundroll.records import InputError


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([-1], [400, 600], [200, 300], 1800), "layer 1: thickness"),
        (([1], [400, 250], [200, 300], 1800), "layer 2: vs = 300 is too high"),
        (([1], [0.4, 0.6], [0.2, 0.3], 1800), "km/s"),
        (([1], [400, 600], [200, 300], 1.8), "g/cm³"),
        (([1], [400, np.nan], [200, 300], 1800), "layer 2: vp"),
        (([1, 5], [400, 600], [200, 300], 1800), "half-space"),
        (([1], [400, 600], [200, 300], 1800, 2), "damping = 2"),
    ],
)
def test_impossible_ground_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        LayeredModel(*arguments)


def test_time_averaged_vs():
    assert SOIL.average_vs(10) == pytest.approx(10 / (3 / 160 + 6 / 240 + 1 / 380))


def test_interfaces_step_dip_and_pinch_out_but_do_not_cross():
    ground = Ground(SOIL, [[[0, 0], [10, 4], [10, 6]], None])
    assert ground.depths([-5, 5, 11]).tolist() == [[0, 2, 6], [6, 8, 12]]
    assert ground.column(-5).vs.tolist() == [240, 380]
    with pytest.raises(InputError, match="not cross"):
        Ground(SOIL, [None, [[0, 5], [10, 2]]])


@pytest.mark.parametrize("name", ["m.csv", "m.txt"])
def test_a_model_survives_its_file(tmp_path, name):
    write_model(SOIL, tmp_path / name)
    for key in ("thickness", "vp", "vs", "density", "damping"):
        assert getattr(read_model(tmp_path / name), key) == pytest.approx(getattr(SOIL, key))


@pytest.mark.parametrize(
    "text",
    [
        "Density [g/cm³];Vs (m/s);Thickness (m);Vp (km/s)\n1,8;200;2,5;0,4\n2;300;;0,6",
        "Borehole 3\nlayer,h,VS,Poisson's ratio,rho\nsand,2.5,200,0.3333333333,1800\nrock,inf,300,0.3333333333,2000",
        "# one model\n2\n2.5 400 200 1800\n0 600 300 2000",
    ],
)
def test_models_as_people_write_them(tmp_path, text):
    (tmp_path / "m").write_bytes(text.encode("cp1252"))
    model = as_advised(read_model, tmp_path / "m", "cp1252")
    assert [*model.thickness, *model.vp, *model.vs, *model.density] == pytest.approx(
        [2.5, 0, 400, 600, 200, 300, 1800, 2000]
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("thickness,vp,vs,density\n0,400,200,1.8", "line 2: density 1.8 looks like g/cm3"),
        ("thickness,vp,vs\n0,400,200", "no density column"),
        ("3\n2.5 400 200 1800\n0 600 300 2000", "promises 3 layers"),
        ("2.5 400 200 1800\n0 600 300 2000", "no line names the columns"),
    ],
)
def test_unclear_model_files_are_refused(tmp_path, text, cause):
    (tmp_path / "m").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_models(tmp_path / "m")
