"""Small tables in every listed encoding are read rightly, or are refused with the remedy. None is misread."""

import numpy as np
import pytest
from user_files import said, saved

from groundroll.core.text import decode
from groundroll.modeling import read_model
from groundroll.records import InputError, read_curve, read_gather

KEYS = "frequency|velocity|std|mode|love|feet|thickness|vs|density|damping|name|east|north|time|channel"
LANGUAGES = {
    "cp949": "주파수|위상속도|표준편차|모드|러브파|피트|두께|S파 속도|밀도|감쇠비|측점|동좌표|북좌표|시간|채널",
    "cp932": "周波数|位相速度|標準偏差|モード|ラブ波|フィート|層厚|S波速度|密度|減衰定数|測点|東座標|北座標|時間|道",
    "gbk": "频率|相速度|标准差|阶数|勒夫波|英尺|厚度|横波速度|密度|阻尼比|测点|东坐标|北坐标|时间|通道",
    "cp950": "頻率|相速度|標準差|模態|樂甫波|英尺|厚度|橫波速度|密度|阻尼比|測站|東座標|北座標|時間|通道",
    "cp1251": "Частота|Скорость|Погрешность|Мода|Волна Лява|ft|Мощность|Vs|Плотность|Затухание|Имя|X|Y|Время|Канал",
    "cp1252": "Fréquence|Vitesse|Écart type|Mode|Onde de Love|Fuß|Épaisseur|Vs|Densité|Dämpfung|Nom|X|Y|Temps|Canal",
}
LANGUAGES["euc_jp"] = LANGUAGES["cp932"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]
PICKS = "10,250,5,1\n20,200,4,1\n"
LAYERS = "4,400,180,1800,0.02\n0,700,320,1900,0.01\n"
SAMPLES = "".join(f"{2 * n},{n % 3},{n % 5}\n" for n in range(12))


def picks(path, **options):
    curve = read_curve(path, **options)
    return [*curve.frequency, *curve.velocity, *curve.std, *curve.mode, *(curve.wave == "love")]


def layers(path, **options):
    model = read_model(path, **options)
    return [*model.thickness, *model.vs, *model.density, *model.damping]


def positions(path, **options):
    np.savez(path.with_name("g.npz"), data=np.eye(3), dt=0.01)
    gather = read_gather(path.with_name("g.npz"), coordinates=path, **options)
    return [*gather.x, *gather.y]


def samples(path, **options):
    gather = read_gather(path, spacing=2, offset=4, **options)
    return [gather.dt, *gather.offset, *gather.data[:, 4]]


RAYLEIGH = [10, 20, 250, 200, 5, 4, 1, 1, 0, 0]
TABLES = [
    (picks, "{frequency} (Hz),{velocity} (m/s),{std},{mode}\n" + PICKS, RAYLEIGH),
    (picks, "f,c,{std},mode\n" + PICKS, RAYLEIGH),
    (picks, "f,c,std,{mode}\n" + PICKS, RAYLEIGH),
    (picks, "# {love}\nf,c,std,mode\n" + PICKS, [*RAYLEIGH[:-2], 1, 1]),
    (picks, "f,c,std\n10,250,5\n# {mode} 1\n20,200,4\n", [10, 20, 250, 200, 5, 4, 0, 1, 0, 0]),
    (layers, "{thickness} (m),Vp,{vs},{density},{damping}\n" + LAYERS, [4, 0, 180, 320, 1800, 1900, 0.02, 0.01]),
    (layers, "h,vp,vs,rho,{damping}\n" + LAYERS, [4, 0, 180, 320, 1800, 1900, 0.02, 0.01]),
    (layers, "h ({feet}),vp,vs,rho,damping\n" + LAYERS, [1.2192, 0, 180, 320, 1800, 1900, 0.02, 0.01]),
    (positions, "{name},{east},{north}\n1,0,5\n2,7,0\n3,9,8\n", [0, 7, 9, 5, 0, 8]),
    (positions, "{north} {east}\n5 0\n0 7\n8 9\n", [0, 7, 9, 5, 0, 8]),
    (samples, "{time} (ms),{channel} 1,{channel} 2\n" + SAMPLES, [0.002, 4, 6, 1, 4]),
]


def texts(code_page):
    words = dict(zip(KEYS.split("|"), LANGUAGES[code_page].split("|"), strict=True))
    return [(read, text.format(**words), true) for read, text, true in TABLES]


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
@pytest.mark.parametrize("code_page", LANGUAGES)
def test_a_table_is_read_rightly_or_is_refused_with_the_remedy(code_page, tmp_path):
    for read, text, true in texts(code_page):
        for encoding in (code_page, *UNICODE):
            path = saved(tmp_path, text, encoding=encoding)
            assert read(path, encoding=encoding) == pytest.approx(true), (encoding, text)
            try:
                assert read(path) == pytest.approx(true), (encoding, text)
            except InputError as error:
                assert "was read as" in str(error) and "--set encoding=NAME" in str(error)
                assert encoding in (code_page, "utf-8")


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"f,c\n10,250", "klingon", "'klingon' is not the name of an encoding"),
        (b"f,c\n10,250", "hex", "'hex' is not the name of an encoding"),
        ("주파수,속도\n10,250".encode("cp949"), "utf-8", "this is not utf-8 text"),
        ("주파수,속도\n10,250".encode("cp949"), "latin-1", "not understood.* read as iso8859-1.* --set encoding=NAME"),
        ("f,c\n10,250".encode("utf-16-le"), "utf-8", "read as utf-8, this is a binary file"),
    ],
)
def test_a_wrong_name_gets_one_message(content, encoding, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_curve(saved(tmp_path, content), encoding=encoding)


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
@pytest.mark.parametrize("headings", ["시간 (s),x=4_sx=0,x=6_sx=0", "time (ms),x=4 미터_sx=0,x=6 미터_sx=0"])
def test_a_record_in_a_wrongly_named_encoding_is_refused_with_the_remedy(headings, tmp_path):
    path = saved(tmp_path, f"{headings}\n{SAMPLES}", encoding="cp949")
    assert read_gather(path, encoding="cp949").offset.tolist() == [4, 6]
    with pytest.raises(InputError, match=r"read as cp1252.* --set encoding=NAME"):
        read_gather(path, encoding="cp1252")


@pytest.mark.parametrize("heading", ["Temps écoulé", "Elapsed time", "Tiempo transcurrido", "경과 시간", "経過時間"])
def test_elapsed_time_is_time(heading, tmp_path):
    assert samples(saved(tmp_path, f"{heading} (ms),ch 1,ch 2\n{SAMPLES}")) == pytest.approx([0.002, 4, 6, 1, 4])


@pytest.mark.parametrize("heading", ["time (s)", "time_s", "Times (s)"])
def test_seconds_are_a_unit_and_no_plural(heading, tmp_path):
    assert samples(saved(tmp_path, f"{heading},ch 1,ch 2\n{SAMPLES}"))[0] == 2


@pytest.mark.parametrize("joint", ["_", " "])
def test_a_positions_unit_is_no_part_of_the_next_key(joint, tmp_path):
    path = saved(tmp_path, f"time (ms),x=10 ft{joint}sx=0,x=20 ft{joint}sx=0\n{SAMPLES}")
    assert read_gather(path).x == pytest.approx([3.048, 6.096])


def test_a_title_that_may_be_garbled_is_only_noted(tmp_path):
    with said() as notes:
        curve = read_curve(saved(tmp_path, "Messung Süd\nf,c\n10,250\n20,200", encoding="cp1252"))
    assert curve.velocity.tolist() == [250, 200]
    assert [finding.code for finding in curve.findings] == ["encoding-assumed"] and "--set encoding" in notes[0]


def test_an_unknown_heading_beside_known_ones_is_an_unused_column(tmp_path):
    text = "주파수(Hz),위상속도(m/s),비고\n10,250,1\n20,200,2"
    with said() as notes:
        assert read_curve(saved(tmp_path, text, encoding="cp949")).velocity.tolist() == [250, 200]
    assert len(notes) == 1 and "비고" in notes[0]


@pytest.mark.parametrize("word", ["σ", "λ", "ρ", "∞", "→", "m·s⁻¹", "kg/m³ →", "주파수 Ålesund ∞"])
@pytest.mark.parametrize("form", ["# {}\nf,c\n10,200\n", "f (Hz),c (m/s),{}\n10,200,2\n", 'title = "{}"\n'])
def test_utf_8_is_never_taken_for_a_code_page(word, form):
    assert decode(form.format(word).encode()).text == form.format(word)
