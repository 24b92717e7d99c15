"""`--sources`: a table of each record file's shot position."""

from pathlib import Path

import numpy as np
import pytest
from grounds import shot
from pyproj import Geod
from seg2_files import seg2
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.records import InputError, read_gathers, write_gather
from groundroll.records.formats.gather_files import gather_writer

DATA = np.random.default_rng(0).standard_normal((6, 50))
FILES = ["day1/Shot_A.sg2", "day1/007.dat"]


@pytest.fixture(autouse=True)
def records(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [*FILES, "day2/007.dat"]:
        Path(name).parent.mkdir(exist_ok=True)
        seg2(Path(name), DATA)


def read(table, files=FILES, **geometry):
    Path("sources.csv").write_text(table, encoding="utf-8")
    return read_gathers(files, sources=Path("sources.csv"), **geometry)


@pytest.mark.parametrize(
    "table",
    [
        "file,x_m\nShot_A.sg2,-3.5\n007.dat,14\n",
        "file,x_m,elevation_m\n007,14,180.2\nunused,1,180\nSHOT_a,-3.5,181\n",
        "File name;Source X (m)\nC:\\Field\\day1\\shot_a.SG2;-3,5\n7;14\n",
        "shot,file,position\n7,./day1/Shot_A.sg2,-3.5\n8,raw/007.dat,14\n",
        "record,x (cm),y (cm)\nShot_A,-350,0\n007,1400,0\n",
        "Shot_A.sg2 -3.5\n007.dat 14\n",
    ],
)
def test_files_are_named_as_people_write_them(table):
    assert [gather.source_x for gather in read(table)] == [-3.5, 14]


def test_folders_tell_files_of_one_name_apart():
    gathers = read("file,x\nday2\\007.dat,2\nday1/007.dat,1\n", ["day1/007.dat", "day2/007.dat"])
    assert [gather.source_x for gather in gathers] == [1, 2]


def test_degrees_share_the_origin_of_the_receivers():
    """The source is nearer to another tenth of a degree than the first receiver is."""
    places = [Geod(ellps="WGS84").fwd(8.0, 47.05002, 0, distance)[:2] for distance in (-5, 0, 2, 4, 6, 8, 10)]
    rows = [f"{n},{lon:.9f},{lat:.9f}\n" for n, (lon, lat) in enumerate(places)]
    Path("receivers.csv").write_text("channel,lon,lat\n" + "".join(rows[1:]))
    (gather,) = read(f"file,lon,lat\nShot_A{rows[0][1:]}", FILES[:1], coordinates="receivers.csv")
    assert gather.offset == pytest.approx([5, 7, 9, 11, 13, 15], abs=0.002)
    with pytest.raises(InputError, match="is in degrees"):
        read("file,x,y\nShot_A,0,0\n", FILES[:1], coordinates="receivers.csv")


@pytest.mark.parametrize(
    ("table", "more", "words"),
    [
        ("file,x\nShot_A,1\n", {}, "no row names the record day1/007.dat"),
        ("file,x\nShot_A,1\n007,2\n007,3\n", {}, "2 rows name the record day1/007.dat"),
        ("file,x\n007.dat,1\n", {"files": ["day1/007.dat", "day2/007.dat"]}, "names both"),
        ("file,x\nShot_A,1\n007,2\n", {"offset": 5}, "both --sources and --offset"),
        ("x,y\n1,0\n2,0\n", {}, "which column names the records"),
        ("file,easting,northing\nShot_A,40336,292470\n007,40332,292466\n", {}, "in the same frame"),
    ],
)
def test_a_table_that_does_not_place_every_record_is_refused(table, more, words):
    with pytest.raises(InputError, match=words):
        read(table, **more)


def test_a_line_that_is_not_along_x_needs_both_coordinates():
    Path("receivers.csv").write_text("x,y\n" + "".join(f"{n},{n}\n" for n in range(6)))
    with pytest.raises(InputError, match="needs a y column"):
        read("file,x\nShot_A,-2\n", FILES[:1], coordinates="receivers.csv")


def test_one_row_is_not_given_to_several_shots():
    Path("line.sgy").write_bytes(gather_writer("line.sgy")(shot(), shot(-10.0)))
    with pytest.raises(InputError, match="several shots"):
        read("file,x\nline,0\n", ["line.sgy"])


def test_the_command_uses_the_table_and_never_writes_over_it():
    write_gather(shot(), "a.npz")
    Path("out").mkdir()
    Path("out/curve.csv").write_text("file,x_m\na,-1\n")
    result = CliRunner().invoke(app, ["measure", "a.npz", "--sources", "out/curve.csv", "--out", "out"])
    assert "offsets 11 to 57 m" in result.stdout
    assert Path("out/replaced/1/curve.csv").read_text() == "file,x_m\na,-1\n"
