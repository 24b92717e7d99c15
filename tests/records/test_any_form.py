"""One curve, model, list of positions and record, in random mixes of the forms that people save them in."""

import numpy as np
import pytest
from user_files import as_advised, said, saved, workbook

from groundroll.modeling import read_model
from groundroll.records import InputError, read_curve, read_gather

FOOT = 0.3048
# For each language, its encoding and its headings. The last is one that the reader does not know.
KEYS = [
    "frequency",
    "period",
    "velocity",
    "love",
    "thickness",
    "depth",
    "vp",
    "vs",
    "density",
    "name",
    "x",
    "y",
    "time",
    "channel",
]
LANGUAGES = [
    (
        "cp1252",
        "Frequency|Period|Phase velocity|Love wave|Thickness|Depth|Vp|Vs|Density|Point|Easting|Northing|Time|Ch{}",
    ),
    ("cp949", "주파수|주기|위상속도|러브파|두께|심도|P파 속도|S파 속도|밀도|측점|X좌표|Y좌표|시간|채널{}"),
    ("cp932", "周波数|周期|位相速度|ラブ波|層厚|深度|P波速度|S波速度|密度|測点|X座標|Y座標|時間|チャンネル{}"),
    ("gbk", "频率|周期|相速度|勒夫波|厚度|深度|纵波速度|横波速度|密度|测点|东坐标|北坐标|时间|通道{}"),
    (
        "cp1252",
        "Frequenz|Periode|Phasengeschwindigkeit|Love-Welle|Mächtigkeit|Tiefe|Vp|Vs|Dichte|Name|"
        "Rechtswert|Hochwert|Zeit|Kanal {}",
    ),
    ("cp1250", "Częstość|Okres|Prędkość|Fala Love|Miąższość|Głębokość|Vp|Vs|Gęstość|Punkt|X|Y|Czas|Kanał {}"),
]
LENGTH, SPEED = {"m": 1, "ft": FOOT, "km": 1e3, "cm": 0.01}, {"m/s": 1, "ft/s": FOOT, "km/s": 1e3}
WIDE = {code: code + 0xFEE0 for code in map(ord, "0123456789.")}


class Writer:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)
        self.encoding = "utf-8"
        self.legacy, words = self.one_of(LANGUAGES)
        self.words = dict(zip(KEYS, words.split("|"), strict=True))

    def one_of(self, choices):
        return choices[self.rng.integers(len(choices))]

    def column(self, key, values, units, in_cells=True):
        """The heading and the cells. The unit stands in one or the other; or, if it is SI, perhaps in neither."""
        unit = self.one_of(list(units))
        cells, where = [float(f"{value / units[unit]:.7g}") for value in values], self.rng.integers(4)
        if where == 0 and in_cells:
            return self.words[key], [(cell, unit) for cell in cells]
        bare = where == 1 and units[unit] == 1
        return self.words[key] + self.one_of([" ({})", "[{}]", "/{}"]).format(unit) * (not bare), cells

    def save(self, folder, table, titles=(), shuffled=True):
        table = [table[n] for n in self.rng.permutation(len(table))] if shuffled else table
        rows = [[title] for title in titles] + [
            list(row) for row in zip(*([head, *cells] for head, cells in table), strict=True)
        ]
        if self.rng.random() < 0.2:
            rows = [[f"{cell[0]} {cell[1]}" if isinstance(cell, tuple) else cell for cell in row] for row in rows]
            return saved(folder, workbook(Sheet1=rows))
        delimiter, encoding = (
            self.one_of([",", ";", "\t", "   "]),
            self.one_of(["utf-8", "utf-16", self.legacy, self.legacy]),
        )
        self.encoding = encoding
        mark, wide = (
            self.one_of(".,") if delimiter != "," else ".",
            encoding in ("cp932", "gbk") and self.rng.random() < 0.5,
        )

        def text(cell):
            if isinstance(cell, str):
                return cell
            number, unit = cell if isinstance(cell, tuple) else (cell, "")
            return f"{number:.7g}".replace(".", mark).translate(WIDE if wide else {}) + f" {unit}".rstrip()

        newline = self.one_of(["\n", "\r\n"])
        return saved(folder, newline.join(delimiter.join(map(text, row)) for row in rows), encoding=encoding)


def curve(writer, folder):
    f, v = np.array([8, 12.5, 20, 40]), np.array([1348, 853, 421.5, 200])
    axis = writer.one_of([("frequency", f, {"Hz": 1, "kHz": 1e3}), ("period", 1 / f, {"s": 1, "ms": 1e-3})])
    path = writer.save(
        folder, [writer.column(*axis), writer.column("velocity", v, SPEED)], ["# " + writer.words["love"]]
    )
    found = as_advised(read_curve, path, writer.encoding)
    return [*found.frequency, *found.velocity, *(found.wave == "love")], [*f, *v, 1, 1, 1, 1]


def model(writer, folder):
    h, vp, vs, density = np.array([[2.5, 8, 0], [400, 1500, 2400], [180, 260, 1125], [1800, 1900, 2150]])
    table = [writer.column(*writer.one_of([("thickness", h), ("depth", [0, 2.5, 10.5])]), LENGTH)]
    table += [writer.column("vp", vp, SPEED), writer.column("vs", vs, SPEED)]
    path = writer.save(folder, [*table, writer.column("density", density, {"kg/m3": 1, "g/cm3": 1e3})])
    found = as_advised(read_model, path, writer.encoding)
    return [*found.thickness, *found.vp, *found.vs, *found.density], [*h, *vp, *vs, *density]


def positions(writer, folder):
    x, y, order = np.array([0, 12.5, 1003, 7]), np.array([3, 950, 21.25, 14]), writer.rng.permutation(4)
    table = [(writer.words["name"], [str(n + 1) for n in order]), writer.column("x", x[order], LENGTH)]
    path = writer.save(folder, [*table, writer.column("y", y[order], LENGTH)])
    np.savez(folder / "g.npz", data=np.eye(4), dt=0.01)
    found = as_advised(read_gather, folder / "g.npz", writer.encoding, coordinates=path)
    return [*found.x, *(0 * x if found.y is None else found.y)], [*x, *y]


def record(writer, folder):
    data, kept = writer.rng.normal(size=(8, 20)).round(4), np.delete(np.arange(8), writer.one_of([[], [3], [2, 5]]))
    table = [writer.column("time", 0.002 * np.arange(20), {"s": 1, "ms": 1e-3}, in_cells=False)]
    table += [(writer.words["channel"].format(n + 1), data[n].tolist()) for n in kept]
    path = writer.save(folder, table, ["Site 3"], writer.rng.random() < 0.5)
    found = as_advised(read_gather, path, writer.encoding, spacing=2, offset=6)
    return [found.dt, *found.offset, *found.data.ravel()], [0.002, *(6 + 2 * kept), *data[kept].ravel()]


@pytest.mark.parametrize("kind", [curve, model, positions, record])
def test_it_reads_back_equal_or_says_why_not(kind, tmp_path):
    equal = 0
    for seed in range(200):
        try:
            with said() as notes:
                found, true = kind(Writer(seed), tmp_path)
        except InputError:
            continue
        same = len(found) == len(true) and np.allclose(found, true, rtol=1e-5, atol=1e-9)
        assert same or notes, f"seed {seed} differs in silence"
        equal += same
    assert equal > 150
