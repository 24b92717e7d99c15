"""What the headers of other programs' records say is what is used."""

import struct

import numpy as np
import obspy
import pytest
from obspy.core.inventory import Inventory, Network, Station
from obspy.geodetics import gps2dist_azimuth
from seg2_files import seg2
from user_files import miniseed, said, saved, segy

from groundroll.records import InputError, read_gather, read_gathers

DATA = np.random.default_rng(0).normal(size=(12, 600)).astype("f4").astype(float)
STEPS = np.arange(12)
MILLISECONDS = 3_600_000  # of arc in a degree


def read(path, **options):
    with said() as notes:
        gathers = read_gathers(path, **options)
    return gathers, " ".join(notes)


def in_degrees(longitude, latitude):
    """SEG-Y's trace headers, with the source at the first place."""
    x, y = (np.round(MILLISECONDS * np.asarray(one)).astype(int) for one in (longitude, latitude))
    return [(89, "h", 2), (71, "h", -1000), (73, "i", x[0]), (77, "i", y[0]), (81, "i", x[1:]), (85, "i", y[1:])]


def test_an_exact_seg2_interval_is_kept(tmp_path):
    (gather,), notes = read(seg2(tmp_path / "a.dat", DATA, SAMPLE_INTERVAL="0.00004"))
    assert (gather.dt, notes) == (4e-5, "")


def test_seg2_tells_its_two_horizontal_geophones_apart(tmp_path):
    kinds = ["VERTICAL_GEOPHONE", "SH_HORIZONTAL_GEOPHONE", "SV_HORIZONTAL_GEOPHONE"] * 4
    path = seg2(tmp_path / "a.dat", DATA, RECEIVER=kinds, RECEIVER_LOCATION=[f"{n // 3}" for n in STEPS])
    found = {gather.component: gather.data for gather in read(path, motion="horizontal")[0]}
    np.testing.assert_array_equal(found["y"], DATA[1::3])
    np.testing.assert_array_equal(found["x"], DATA[2::3])


def test_a_seg2_source_far_below_the_line_is_named(tmp_path):
    path = seg2(tmp_path / "a.dat", DATA, RECEIVER_LOCATION="{x} 0 20", SOURCE_LOCATION="-8 0 5")
    (gather,), notes = read(path)
    assert gather.offset == pytest.approx(17 + 2 * STEPS)
    assert "15 m below" in notes


def test_seg2_degrees_are_not_metres(tmp_path):
    places = [f"6.9 {47.6 + 2e-5 * n:.6f} 0" for n in STEPS]
    (gather,), notes = read(seg2(tmp_path / "a.dat", DATA, RECEIVER_LOCATION=places, SOURCE_LOCATION="6.9 47.5999 0"))
    assert gather.offset == pytest.approx(
        [gps2dist_azimuth(47.5999, 6.9, 47.6 + 2e-5 * n, 6.9)[0] for n in STEPS], 1e-3
    )
    assert "degrees" in notes
    path = seg2(tmp_path / "b.dat", DATA, RECEIVER_LOCATION=[places[0]] * 6 + [places[-1]] * 6)
    with pytest.raises(InputError, match="in degrees"):
        read(path)
    assert read(path, spacing=2, offset=5)[0][0].offset == pytest.approx(5 + 2 * STEPS)


def test_segy_in_degrees_keeps_its_elevations(tmp_path):
    latitude = 37.5 + 2e-5 * np.append(-5, STEPS)
    plan = np.array([gps2dist_azimuth(latitude[0], 127, one, 127)[0] for one in latitude[1:]])
    heights = [(69, "h", -100), (45, "i", 5000), (41, "i", np.round(5000 + 100 * plan * np.tan(np.pi / 6)).astype(int))]
    (gather,), _ = read(saved(tmp_path, segy(DATA, traces=in_degrees([127] * 13, latitude) + heights)))
    assert gather.offset == pytest.approx(plan / np.cos(np.pi / 6), rel=0.003)


def test_a_segy_array_is_not_made_into_a_line_by_its_offsets(tmp_path):
    longitude, latitude = np.append(-1e-3, 4e-4 * np.cos(STEPS)) + 127, np.append(0, 3e-4 * np.sin(STEPS)) + 37.5
    offsets = [round(gps2dist_azimuth(37.5, longitude[0], *one)[0]) for one in zip(latitude, longitude, strict=True)]
    (gather,), _ = read(saved(tmp_path, segy(DATA, traces=[*in_degrees(longitude, latitude), (37, "i", offsets[1:])])))
    apart = gps2dist_azimuth(latitude[2], longitude[2], latitude[6], longitude[6])[0]
    assert np.hypot(gather.x[1] - gather.x[5], gather.y[1] - gather.y[5]) == pytest.approx(apart, rel=0.002)


@pytest.mark.parametrize("encoding", ["ascii", "cp500"])
def test_a_segy_extension_is_read_in_either_alphabet(tmp_path, encoding):
    extension = [(113, "d", 5 + 0.75 * STEPS), (233, "8s", "SEG00001".encode(encoding))]
    content = segy(DATA, file=[(3501, "H", 0x0200), (3507, "i", 1)], extension=extension)
    assert read(saved(tmp_path, content))[0][0].offset == pytest.approx(5 + 0.75 * STEPS)


def test_su_positions_that_were_rounded_are_made_even(tmp_path):
    data, true = np.tile(DATA, (2, 1)), 6 + 1.5 * np.arange(24)
    content = segy(data, "<", traces=[(81, "i", np.floor(true + 0.5).astype(int))])[3600:]
    (gather,), notes = read(saved(tmp_path, content))
    assert np.diff(gather.x) == pytest.approx(1.5)
    assert gather.offset == pytest.approx(true, abs=0.26)
    assert "rounded" in notes


def sac(folder, name, samples, **header):
    path = folder / f"{name}.sac"
    obspy.Trace(samples, {"delta": 0.01, "station": "A", "channel": name, "sac": header}).write(str(path), "SAC")
    return path


def test_sac_components_are_turned_by_their_headers(tmp_path):
    up, north, east = DATA[:3]
    files = [sac(tmp_path, "UD", up, cmpinc=0)]
    for name, azimuth in (("NS", 40), ("EW", 130)):
        sensed = north * np.cos(np.radians(azimuth)) + east * np.sin(np.radians(azimuth))
        files.append(sac(tmp_path, name, sensed, cmpinc=90, cmpaz=azimuth))
    found = {gather.component: gather.data[0] for gather in read(files, motion="all", spacing=1)[0]}
    assert found["north"] == pytest.approx(north, abs=1e-5)
    assert found["east"] == pytest.approx(east, abs=1e-5)


def test_sac_velocity_beside_acceleration_is_converted(tmp_path):
    time = 0.01 * np.arange(600) - 3
    pulse = np.exp(-((time / 0.2) ** 2))
    slope = -2 * time / 0.2**2 * pulse
    for name, samples, kind in (("1.sac", pulse, 7), ("2.sac", slope, 8)):
        obspy.Trace(samples, {"delta": 0.01, "sac": {"idep": kind}}).write(str(tmp_path / name), "SAC")
    (gather,), notes = read(sorted(tmp_path.iterdir()), spacing=1)
    assert gather.data == pytest.approx(np.array([slope, slope]), abs=1e-3)
    assert gather.quantity == "acceleration" and "converted" in notes


def test_sac_version_7_has_an_exact_interval(tmp_path):
    content = bytearray(sac(tmp_path, "HHZ", DATA[0]).read_bytes())
    struct.pack_into("<i", content, 304, 7)
    footer = struct.pack("<22d", 0.0100000001, 0, 5.99, *[-12345] * 19)
    (gather,), _ = read(saved(tmp_path, bytes(content) + footer), spacing=1)
    assert gather.dt == pytest.approx(0.0100000001, rel=1e-10)
    np.testing.assert_array_equal(gather.data, DATA[:1])


def test_a_blank_miniseed_record_is_skipped(tmp_path):
    content = miniseed(("A.HHZ", DATA[0]))
    (gather,), notes = read(saved(tmp_path, content[:1024] + bytes(512) + content[1024:]), spacing=1)
    np.testing.assert_array_equal(gather.data, DATA[:1])
    assert "blank" in notes


def test_the_sesame_format(tmp_path):
    head = "SESAME ASCII data format (saf) v. 1\nSTA_CODE = A\nSAMP_FREQ = 25\nNDAT = 600\nCH0_ID = N\nCH1_ID = V\n"
    rows = "\n".join(" ".join(map(repr, row)) for row in DATA[:3].T.tolist())
    gathers, _ = read(saved(tmp_path, head + "CH2_ID = E\n####------\n" + rows), motion="all", spacing=1)
    found = {gather.component: gather.data[0] for gather in gathers}
    np.testing.assert_array_equal([found["north"], found["z"], found["east"]], DATA[:3])
    assert gathers[0].dt == 0.04


def test_gcf_with_stationxml_for_its_coordinates(tmp_path):
    counts = np.round(1000 * DATA[:3]).astype("i4")
    files = [tmp_path / f"{n}.gcf" for n in range(3)]
    for n, path in enumerate(files):
        header = {"station": f"STA{n}", "channel": "HHZ", "delta": 0.01, "starttime": obspy.UTCDateTime(2024, 1, 1)}
        obspy.Trace(counts[n], header).write(str(path), "GCF")
    places = [(37.5, 127.0, 10), (37.5003, 127.0, 11), (37.5, 127.0004, 12)]
    stations = [Station(f"STA{n}", *place) for n, place in enumerate(places)]
    Inventory([Network("XX", stations[::-1])]).write(str(tmp_path / "a.xml"), "STATIONXML")
    with said():
        gather = read_gather(files, coordinates=str(tmp_path / "a.xml"))
    np.testing.assert_array_equal(gather.data, counts)
    assert gather.elevation.tolist() == [10, 11, 12]
    assert gather.x[2] - gather.x[0] == pytest.approx(gps2dist_azimuth(37.5, 127, 37.5, 127.0004)[0], rel=1e-3)


def test_a_time_column_beside_each_channel(tmp_path):
    header = ",".join(f"t{n} [s],ch{n}" for n in range(1, 13))
    rows = [",".join(f"{0.002 * i:g},{value!r}" for value in row) for i, row in enumerate(DATA.T.tolist())]
    (gather,), notes = read(saved(tmp_path, "\n".join([header, *rows])), spacing=2, offset=8)
    np.testing.assert_array_equal(gather.data, DATA)
    assert (gather.dt, notes) == (pytest.approx(0.002), "")


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("channel,natural_frequency_hz\n1,4.5", "channel 2 must stand exactly once"),
        ("channel,natural_frequency_hz,damping\n1,4.5,70", "share of the critical"),
        ("1,4.5,0.7", "no line names its columns"),
    ],
)
def test_a_bad_table_of_responses_is_named(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(tmp_path, segy(DATA), "a.sgy"), response=str(saved(tmp_path, table)))


def test_stated_components_are_those_of_each_station(tmp_path):
    names = [f"{station}.HH{letter}" for station in "ABCD" for letter in "Z12"]
    path = saved(tmp_path, miniseed(*zip(names, DATA, strict=True)))
    found = {one.component: one.data for one in read(path, motion="all", components="zne", spacing=1)[0]}
    for first, component in enumerate(("z", "north", "east")):
        np.testing.assert_array_equal(found[component], DATA[first::3])


@pytest.mark.parametrize(("level", "missing"), [(6, 0), (100, 0), (100, -999.25)])
def test_a_placeholder_is_no_elevation(tmp_path, level, missing):
    heights = [(69, "h", -100), (41, "i", np.where(STEPS == 4, 100 * missing, 100 * level).astype(int))]
    (gather,), notes = read(saved(tmp_path, segy(DATA, traces=heights)))
    assert gather.elevation == pytest.approx([level] * 12)
    assert "no elevation" in notes


def test_a_slope_may_start_from_an_elevation_of_0(tmp_path):
    heights = np.maximum(STEPS - 4, 0)
    for byte in (41, 53):  # the elevation, and else the datum
        (gather,), _ = read(saved(tmp_path, segy(DATA, traces=[(byte, "i", heights)])))
        assert gather.elevation.tolist() == heights.tolist()


def test_a_table_with_no_heights_keeps_those_of_the_header(tmp_path):
    table = saved(tmp_path, "x_m\n" + "\n".join(map(str, 6 + 2 * STEPS)), "x.csv")
    (gather,), _ = read(saved(tmp_path, segy(DATA, traces=[(41, "i", 50 + STEPS)])), coordinates=str(table))
    assert np.diff(gather.offset) == pytest.approx(np.sqrt(5))
