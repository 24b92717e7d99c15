import numpy as np
import pytest
from user_files import as_advised, said, saved, target, workbook

from groundroll.records import NO_MODE, Curve, InputError, read_curve, write_curve

ROWS = "10,250\n20,200\n"
GPDC = "# 2 Rayleigh dispersion mode(s)\n# CPU Time=9 ms\n# Mode 0\n10 0.004\n20 0.005\n# Mode 1\n20 0.0025\n"
GPDC += "# 1 Love dispersion mode(s)\n# CPU Time=1 ms\n# Mode 0\n10 0.004\n"
SWPREPOST = "#Frequency (Hz),Velocity (m/s),Velocity Standard Deviation (m/s)\n10,250,5\n20,200,4\n"
MODE = "<Mode><slowness>{}</slowness><polarization>{}</polarization><index>{}</index></Mode>"


def labels(curve):
    return [f"{wave} {kind} {mode}" for wave, kind, mode in zip(curve.wave, curve.kind, curve.mode, strict=True)]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("측선 1\n주파수 f(Hz),위상속도 c(m/s)\n" + ROWS, "cp949"),
        ("周波数(Hz),位相速度(m/s)\n" + ROWS, "cp932"),
        ("周波数（ヘルツ）,レイリー波位相速度（ｍ／ｓ）\n１０，２５０\n２０，２００\n", "euc_jp"),
        ("f（Hz）,Vr（m/s）\n" + ROWS, "gbk"),
        ("频率/Hz,相速度/(米/秒)\n" + ROWS, "gbk"),
        ("頻率(Hz),相速度(m/s)\n" + ROWS, "cp950"),
        ("Частота, Гц;Фазовая скорость, м/с\n10;250\n20;200", "cp1251"),
        ("Frequenz [Hz];Phasengeschwindigkeit [km/s]\n10;0,25\n20;0,2", "cp1252"),
        ("Période (s)\tVitesse de phase (m/s)\n0,1\t250\n0,05\t200", "cp1252"),
        ("f,c\n10 Hz,250 m/s\n20Hz,0.2 km/s", "utf-8"),
        ("f c\n10 Hz 250 m/s\n20 Hz 200 m/s", "utf-8"),
        (
            "# picked\n# | Frequency (Hz) | Slowness (s/m) | Stddev (s/m) | Weight |\n10 0.004 0 1\n20 0.005 0 1",
            "utf-8",
        ),
        ("frequency_hz,velocity_m_s,std_m_s\n10,250,0\n20,200,0", "utf-8"),
        ("f,c,wavelength\n10,250,25\nf,c,wavelength\n#15,220,15\n20,200,10", "utf-8"),
    ],
)
def test_one_curve_in_many_forms_and_with_no_warning(tmp_path, text, encoding):
    with said() as notes:
        curve = as_advised(read_curve, saved(tmp_path, text, encoding=encoding), encoding)
    assert [*curve.frequency, *curve.velocity] == pytest.approx([10, 20, 250, 200])
    assert (labels(curve), np.isnan(curve.std).all(), notes) == (["rayleigh phase 0"] * 2, True, [])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (GPDC, ["rayleigh phase 0"] * 2 + ["rayleigh phase 1", "love phase 0"]),
        ("frequency slowness\n" + GPDC, ["rayleigh phase 0"] * 2 + ["rayleigh phase 1", "love phase 0"]),
        ("#1 potential descriptions:,,\n#rayleigh 1,,\n" + SWPREPOST, ["rayleigh phase 1"] * 2),
        ("#swprepost v2.0.0,,\n#love 0,,\n" + SWPREPOST, ["love phase 0"] * 2),
        ("#2 potential descriptions:,,\n#love 0,,\n#love 1,,\n" + SWPREPOST, [f"love phase {NO_MODE}"] * 2),
        ("Frequency (Hz),Love group velocity (m/s)\n" + ROWS, ["love group 0"] * 2),
        ("주파수,러브파 군속도\n" + ROWS, ["love group 0"] * 2),
        ("f,c\n基本モード,\n10,250\n1次高次モード,\n20,300", ["rayleigh phase 0", "rayleigh phase 1"]),
        ("f,c,mode,wave\n10,250,fundamental,R\n20,300,first overtone,L", ["rayleigh phase 0", "love phase 1"]),
        ("SURF96 R C X 0 0.1 0.25 0.005\nsurf96 l u t 2 0.05 0.2 0.004 9.9", ["rayleigh phase 0", "love group 2"]),
        (workbook(Love=[[], [None, "f (Hz)", "c (m/s)"], [None, 10, 250]]), ["love phase 0"]),
        (target((MODE.format("Group", "Love", 1), [(10, 0.004, 1.05)])), ["love group 1"]),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
def test_the_wave_kind_and_mode_are_taken_from_wherever_they_stand(tmp_path, content, expected):
    with said() as notes:
        curve = read_curve(saved(tmp_path, content))
    assert (labels(curve), notes) == (expected, [])
    assert (curve.frequency[0], curve.velocity[0]) == pytest.approx((10, 250))


@pytest.mark.parametrize(
    "content",
    [
        SWPREPOST.replace(",5", ",12.5"),
        "frequency slowness stddev\n10 0.004 1.0513",
        "10\t0.004\t1.0513",
        "f,c,cov\n10,250,0.05",
        "f,c,std\n10,250,5 %",
        "f,c (km/s),lower,upper\n10,0.25,0.2375,0.2625",
        "SURF96 R C X 0 0.1 0.25 0.0125",
        target(("", [(10, 0.004, 1.0513)])),
        target(("", [(10, 0.004, 0.0002)]), version=2),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
def test_five_percent_in_each_programs_form(tmp_path, content):
    with said():
        assert read_curve(saved(tmp_path, content)).std[0] == pytest.approx(12.5, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("Wavelength,Phase velocity (ft/s)\n80,820", "no unit is given for 'Wavelength'"),
        ("# velocities in ft/s\nf,c\n" + ROWS, "line 1, 'velocities in ft/s'"),
        ("Love waves at the quarry\nf,c\n" + ROWS, "line 1, 'Love waves at the quarry'"),
        ("f,c,,Love\n" + ROWS, "'Love' stands beside"),
        ("# std in %\nf,c,std\n10,250,5", "percent"),
        ("# mode 1 is the fundamental\nf,c,mode\n10,250,1", "line 1"),
        ("# first mode\nf,c\n" + ROWS, "'first mode'"),
        ("f,c\n10,250\n# 1. yüksek mod\n20,300", "line 3"),
        ("f,최대 속도\n" + ROWS, "'최대' in it is not understood"),
        ("f,c,wavelength\n10,250,82", "'wavelength' disagrees"),
        ("f,c,\n10,250,7".replace(",\n", ",,x\n"), "column 3"),
        ("f,c,mode (from 1)\n10,250,1", "'from 1' in it"),
        ("# Love\nf,c,wave\n10,250,rayleigh", "as rayleigh and as love"),
        ("f,slowness,weight\n10,0.004,1\n20,0.005,0", "weight"),
        ("f,c\n" + "".join(f"{f},{c}\n" for c in (200, 300) for f in (10, 20, 30, 40)), "line 6 the frequencies start"),
        (workbook(Picks=[["f", "c"], [10, 250]], Notes=[["Love waves"]]), "not 'Notes'"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
def test_what_is_not_used_is_named(tmp_path, content, named):
    with said() as notes:
        read_curve(saved(tmp_path, content))
    assert any(named in note for note in notes), notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("f (Hz);v (m/s)\n8;1.348\n27;853", "'1.348' is ambiguous"),
        ("f (Hz);v (m/s)\n8;1.348\n10;1.330", "'1.348' is ambiguous"),
        ("Frekvens (Hz),Hastighet (m/s)\n" + ROWS, r"not understood: 'Frekvens \(Hz\)', 'Hastighet"),
        ("f,c (m/s)\n10,0.25 km/s", "is in km/s, under"),
        ("f,c\n10,820 ft/s\n20,700", "'700' has no unit"),
        ("f,c,std\n10,250,900", "neither a standard deviation"),
        ("# Layered model 1: value=0\n" + GPDC + "# Layered model 2: value=0\n" + GPDC, "2 models"),
        (workbook(A=[["f", "c"], [10, 250]], B=[["f", "c"], [10, 300]]), "'A', 'B' each hold"),
        (workbook(A=[["f", "c", "mode"], [10, 250, "=1+0"]]), "never calculated"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else None,
)
def test_what_is_unclear_is_refused_by_name(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_curve(saved(tmp_path, content))


@pytest.mark.parametrize("suffix", [".target", ".dsp"])
def test_a_curve_is_written_for_dinver_and_cps(tmp_path, suffix):
    curve = Curve(
        [5, 8, 9],
        [300.5, 1200, 400],
        [np.nan if suffix == ".target" else 5, 30, 4],
        [0, 2, NO_MODE],
        ["phase", "group", "phase"],
        "love",
    )
    with pytest.warns(UserWarning, match="1 picks with none were left out"):
        write_curve(curve, tmp_path / f"c{suffix}")
    back = read_curve(tmp_path / f"c{suffix}").select([1, 0])
    assert labels(back) == labels(curve)[:2]
    for name in ("frequency", "velocity", "std"):
        np.testing.assert_allclose(getattr(back, name), getattr(curve, name)[:2], rtol=1e-8)
