"""Headings and cells that a table's reader once passed over, and the setting that names any column."""

import shlex

import openpyxl
import pytest
from user_files import said, saved

from groundroll.modeling import read_model
from groundroll.records import InputError, read_curve

PICKS = "10,421,5.4,0\n20,221,2.2,0\n30,351,3.7,1\n"


def merged(path, rows, *ranges):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(path)
    return path


def test_a_merged_cell_holds_for_all_that_it_covers(tmp_path):
    rows = [
        ["wave", "frequency", "velocity"],
        ["Rayleigh", 10, 320],
        [None, 20, 240],
        ["Love", 10, 340],
        [None, 20, 250],
    ]
    curve = read_curve(merged(tmp_path / "c.xlsx", rows, "A2:A3", "A4:A5"))
    assert sorted(curve.velocity[curve.wave == "love"]) == [250, 340]
    rows = [["Site 4"], ["h", "Vp", "Vs", "rho", "damping"], [4, 400, 180, 1800, 0.04], [0, 700, 320, 1900]]
    assert read_model(merged(tmp_path / "m.xlsx", rows, "A1:E1", "E3:E4")).damping.tolist() == [0.04, 0.04]


@pytest.mark.parametrize(
    "header", ["频率(Hz),相速度(m/s),标准差(m/s),阶次", "Частота (Гц),Скорость (м/с),СКО (м/с),Мода"]
)
def test_ordinary_headings_of_a_curve(tmp_path, header):
    curve = read_curve(saved(tmp_path, f"{header}\n{PICKS}"))
    assert (curve.mode.tolist(), curve.std.tolist()) == ([0, 0, 1], [5.4, 2.2, 3.7])


def test_a_french_density(tmp_path):
    text = "Épaisseur (m);Vp (m/s);Vs (m/s);Masse volumique (kg/m3)\n4,5;400;180;1800\n0;700;320;1900\n"
    assert read_model(saved(tmp_path, text)).density.tolist() == [1800, 1900]


def test_a_column_that_may_be_modes_stops_the_command_and_its_message_works(cli, tmp_path):
    path = saved(tmp_path, "frequency,velocity,std,Haara\n" + PICKS, "c.csv")
    with pytest.raises(InputError, match="may hold mode numbers") as raised:
        read_curve(path)
    (setting,) = shlex.split(str(raised.value).split("give --set ")[1].split(". If not")[0])
    cli(f"convert c.csv --out d.csv --set {setting}")
    assert read_curve("d.csv").mode.tolist() == [0, 0, 1]
    assert read_curve(path, columns={"haara": "ignore"}).mode.tolist() == [0, 0, 0]


def test_a_named_column_keeps_its_unit(tmp_path):
    path = saved(tmp_path, "h (m),Vp (m/s),Vs (m/s),Tiheys (g/cm3)\n4,400,180,1.8\n0,700,320,1.9\n")
    with pytest.raises(InputError, match="columns="):
        read_model(path)
    for title in ("Tiheys", "Tiheys (g/cm3)"):
        for name in ("density", "density_kg_m3", "density (kg/m3)"):
            assert read_model(path, columns={title: name}).density == pytest.approx([1800, 1900])


def test_geopsy_3_has_one_heading_too_few(tmp_path):
    text = "# | Frequency (Hz) | Slowness (s/m) | Stddev | Weight | \n10 0.004 1.05 1 1\n20 0.005 1.05 1 1\n"
    with said():
        curve = read_curve(saved(tmp_path, text))
    assert curve.velocity == pytest.approx([250, 200])
    assert curve.std / curve.velocity == pytest.approx([0.05] * 2, abs=0.002)


def test_gpdc_gives_both_waves_of_one_model(tmp_path):
    part = "# Layered model 7: value=1\n# 1 {} dispersion mode(s)\n# Mode 0\n10 {}\n"
    curve = read_curve(saved(tmp_path, part.format("Rayleigh", 0.005) + part.format("Love", 0.004)))
    assert dict(zip(curve.wave, curve.velocity, strict=True)) == {"rayleigh": 200, "love": 250}


def test_a_layer_that_is_merged_over_two_rows_is_one_layer(tmp_path):
    rows = [["Soil", "h", "Vp", "Vs", "rho"], ["Fill", 4, 400, 180, 1800], ["Clay"], ["Rock", 0, 1500, 700, 2100]]
    with said():
        model = read_model(merged(tmp_path / "m.xlsx", rows, "B2:B3", "C2:C3", "D2:D3", "E2:E3"))
    assert model.thickness.tolist() == [4, 0]


def test_the_unit_of_a_merged_heading_holds_for_the_headings_under_it(tmp_path):
    rows = [["Thickness (m)", "Velocity (ft/s)", None, "Density (kg/m3)"], [None, "Vp", "Vs"]]
    rows += [[4, 1300, 600, 1800], [0, 2400, 1200, 1900]]
    with said():
        model = read_model(merged(tmp_path / "m.xlsx", rows, "A1:A2", "B1:C1", "D1:D2"))
    assert model.vs == pytest.approx([182.88, 365.76])
