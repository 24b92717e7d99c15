import numpy as np
import pytest
from grounds import SOIL
from user_files import as_advised, said, saved, workbook

from groundroll.modeling import LayeredModel, modal_velocity, read_model, write_model
from groundroll.records import InputError

REST = "vp,vs,density\n"
MODEL96 = "MODEL.01\nA site\nISOTROPIC\nKGS\nFLAT EARTH\n1-D\nCONSTANT VELOCITY\n\n\n\n\n H VP VS RHO QP QS\n"
MODEL96 += "0.004 0.4 0.18 1.8 {0} {0} 0 0 1 1\n0.1 0.7 0.32 1.9 {0} {0} 0 0 1 1\n"


@pytest.mark.parametrize(
    "content",
    [
        ("h(m),Vp(m/s),Vs(m/s),ρ(g/cm3)\n4,400,180,1.8\n0,700,320,1.9", "gbk"),
        ("층,두께(m),P파 속도(m/s),S파 속도(m/s),밀도(t/m3)\n1,4,400,180,1.8\n2,반무한,700,320,1.9", "cp949"),
        ("層厚(m)\tP波速度(km/s)\tS波速度(km/s)\t密度(g/cm3)\n4\t0.4\t0.18\t1.8\n∞\t0.7\t0.32\t1.9", "cp932"),
        ("层底深度(m),纵波速度(m/s),剪切波速(m/s),密度(kg/m3)\n4,400,180,1800\n30,700,320,1900", "gbk"),
        "depth," + REST + "0,400,180,1800\n4,700,320,1900",
        "depth," + REST + "0,400,180,1800\n4,400,180,1800\n4,700,320,1900\n30,700,320,1900",
        "depth," + REST + "4,400,180,1800\ninf,700,320,1900",
        "from (m),to (m)," + REST + "0,4,400,180,1800\n4,,700,320,1900",
        "thickness," + REST + "400 cm,0.4 km/s,180 m/s,1.8 g/cm³\n0,700 m/s,320 m/s,1900 kg/m3",
        MODEL96.format(0),
        workbook(Site=[["h", "Vp", "Vs", "rho"], [4, 400, 180, 1800], [None, 700, 320, 1900]]),
    ],
    ids=range(11),
)
def test_one_model_in_many_forms_and_with_no_warning(tmp_path, content):
    content, encoding = content if isinstance(content, tuple) else (content, "utf-8")
    with said() as notes:
        model = as_advised(read_model, saved(tmp_path, content, encoding=encoding), encoding)
    assert [*model.thickness, *model.vp, *model.vs, *model.density] == pytest.approx(
        [4, 0, 400, 700, 180, 320, 1800, 1900]
    )
    assert notes == []


@pytest.mark.parametrize("quality", [20, "0.500E-01"])
def test_model96_gives_q_or_its_inverse(tmp_path, quality):
    model = read_model(saved(tmp_path, MODEL96.format(quality)))
    assert model.damping == pytest.approx([0.025] * 2)
    assert model.reference_frequency == 1


def test_model96_counts_a_negative_thickness_from_the_surface(tmp_path):
    with pytest.warns(UserWarning, match="above its datum"):
        model = read_model(saved(tmp_path, MODEL96.format(0).replace("0.004", "-0.004")))
    assert model.thickness == pytest.approx([4, 0])


@pytest.mark.parametrize("suffix", [".csv", ".m96"])
def test_a_model_keeps_its_reference_frequency(tmp_path, suffix):
    model = LayeredModel([4], [400, 700], [180, 320], 1800, 0.03, reference_frequency=25)
    write_model(model, tmp_path / f"m{suffix}")
    back = read_model(tmp_path / f"m{suffix}")
    assert back.reference_frequency == 25
    assert back.vs == pytest.approx(model.vs)
    # Futterman's law, which CPS uses, is the first term of the constant-Q law.
    assert back.at(100).vs == pytest.approx(model.vs * (1 + 2 * 0.03 / np.pi * np.log(4)), rel=1e-3)
    assert modal_velocity(back, 100.0) == pytest.approx(modal_velocity(back.at(100), 100.0))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("Thickness,Vp (ft/s),Vs (ft/s),Density (pcf)\n13,1312,590,112\n0,1969,853,118", "given for 'Thickness'"),
        ("thickness,vp (km/s),vs (km/s),density (g/cm3)\n0.004,0.4,0.18,1.8\n0,0.6,0.26,1.9", "given for 'thickness'"),
        ("depth," + REST + "4,400,180,1800\n30,700,320,1900", "each layer's bottom"),
        ("h,top," + REST + "4,0,400,180,1800\n0,6,700,320,1900", "'top' disagrees"),
        ("h,poisson," + REST + "0,0.45,400,200,1800", "'poisson' disagrees"),
        ("h,attenuation," + REST + "0,0.05,400,200,1800", "not used: attenuation"),
        ("1\n0 400 200 1800 50 20", "'qp' disagrees"),
    ],
)
def test_what_is_not_used_is_named(tmp_path, content, named):
    with said() as notes:
        read_model(saved(tmp_path, content))
    assert any(named in note for note in notes), notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("thickness," + REST + "2,400,180,1800\n10,1500,0,1000\n0,1600,180,1800", "water"),
        ("depth," + REST + "0,400,180,1800\n-4,700,320,1900", "grow downwards"),
        ("h,q," + REST + "0,0.05,400,180,1800", "like 1/Q"),
        (MODEL96.format(0).replace("ISOTROPIC", "TRANSVERSE ISOTROPIC"), "TRANSVERSE"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_model(saved(tmp_path, content))


def test_a_model_is_written_for_cps(tmp_path):
    with pytest.warns(UserWarning, match="30 Hz was written"):
        write_model(SOIL, tmp_path / "m.m96")
    assert (tmp_path / "m.m96").read_text().split("\n")[12] == "0.003 0.32 0.16 1.8 50 50 0 0 30 30"
    with said():
        back = read_model(tmp_path / "m.m96")
    for key in ("thickness", "vp", "vs", "density", "damping"):
        assert getattr(back, key) == pytest.approx(getattr(SOIL, key))
