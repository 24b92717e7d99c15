import gzip

import numpy as np
import obspy
import pytest
from seg2_files import seg2
from user_files import columns, miniseed, said, saved, segy, workbook

from groundroll.records import InputError, read_gather

DATA = np.random.default_rng(0).standard_normal((12, 60)).astype("f4")
OFFSETS = 6.0 + 2 * np.arange(12)
FLAGS = {"spacing": 2, "offset": 6}
REVISION_2 = (3501, "B", 2)


def read(path, **flags):
    with said() as notes:
        gather = read_gather(path, **flags)
    return gather, " ".join(notes)


def assert_is(gather, rows=np.s_[:], dt=0.002):
    np.testing.assert_array_equal(gather.data, DATA[rows])
    assert [gather.dt, *gather.offset] == pytest.approx([dt, *OFFSETS[rows]])


@pytest.mark.parametrize("name", ["ch{}", "Channel {}", "G{:02} (mV)", "{}번 채널", "{}", "L1-{} (4.5 Hz)"])
def test_channel_numbers_give_the_order_and_the_gaps(tmp_path, name):
    kept = [n for n in range(12) if n != 5]
    for rows, named in (
        (range(12), ""),
        (kept, "no channel 6"),
        (sorted(range(12), key=lambda n: str(n + 1)), "order"),
    ):
        text = columns(["time (s)", *(name.format(n + 1) for n in rows)], DATA[list(rows)])
        gather, notes = read(saved(tmp_path, text), **FLAGS)
        assert_is(gather, sorted(rows))
        assert (
            gather.channel.tolist() == [n + 1 for n in sorted(rows)] and named in notes and bool(notes) == bool(named)
        )


@pytest.mark.parametrize("station", ["G{}", ""])
def test_files_in_the_order_of_the_shell_are_put_in_the_order_of_the_line(tmp_path, station):
    for n, row in enumerate(DATA, 1):
        obspy.Trace(row, {"delta": 0.002, "station": station.format(n)}).write(str(tmp_path / f"G{n}.sac"), "SAC")
    gather, notes = read(sorted(tmp_path.iterdir()), **FLAGS)
    assert_is(gather)
    assert "order" in notes


def test_a_gap_in_a_recorders_own_channel_numbers_is_kept(tmp_path):
    kept = np.delete(np.arange(12), 5)
    assert_is(read(saved(tmp_path, segy(DATA[kept], traces=[(13, "i", kept + 1), (81, "i", 0)])), **FLAGS)[0], kept)


@pytest.mark.parametrize(
    ("header", "flags"),
    [
        (["time (s)", *map("{:g}".format, OFFSETS)], FLAGS),
        (["時間(s)", *map("{:g} m".format, OFFSETS)], {"source_x": 0}),
        (["t", *(f"offset={x / 0.3048:.9f} ft" for x in OFFSETS)], {}),
        (["", *map(str, range(12))], FLAGS | {"dt": 0.002}),
    ],
)
def test_numbers_as_headings(tmp_path, header, flags):
    gather, notes = read(saved(tmp_path, columns(header, DATA, 0.002 if header[0] else 1)), **flags)
    assert_is(gather)
    assert not notes


def test_a_spoilt_first_row_is_no_heading_and_an_empty_column_is_a_gap(tmp_path):
    text = columns(["time", *(f"ch{n + 1}" for n in range(12))], DATA)
    with pytest.raises(InputError, match="line 2: time is 'NaN'"):
        read_gather(saved(tmp_path, text.replace("\n0,", "\nNaN,")), dt=0.002, **FLAGS)
    for empty in (4, 12):
        head, *rows = [line.split(",") for line in text.split("\n")]
        lines = [head, *([*row[:empty], "", *row[empty + 1 :]] for row in rows)]
        gather, notes = read(saved(tmp_path, "\n".join(map(",".join, lines))), **FLAGS)
        assert_is(gather, np.delete(np.arange(12), empty - 1))
        assert f"'ch{empty}'" in notes


@pytest.mark.parametrize("above", ["", ",".join(f"ch{n + 1}" for n in range(12)) + "\n"])
@pytest.mark.parametrize("counted", ["", ",".join(map(str, OFFSETS)) + "\n"])
def test_bare_columns_with_or_without_headings(tmp_path, above, counted):
    text = above + counted + "\n".join(",".join(map(repr, row)) for row in DATA.T.tolist())
    gather, notes = read(saved(tmp_path, text), dt=0.002, **FLAGS)
    assert_is(gather)
    assert bool(notes) == bool(counted)


def test_sac_traces_are_put_one_way_up(tmp_path):
    for n, row in enumerate(DATA):
        header = {"delta": 0.002, "sac": {"cmpinc": 180 * (n % 2), "idep": 8}}
        obspy.Trace(row * (-1) ** n, header).write(str(tmp_path / f"{n + 1:02}.sac"), "SAC")
    gather, notes = read(sorted(tmp_path.iterdir()), **FLAGS)
    assert_is(gather)
    assert gather.quantity == "acceleration" and "converted" not in notes


def test_a_record_in_a_workbook(tmp_path):
    rows = [
        ["Line 1"],
        ["Time (ms)", *(f"Ch{n + 1}" for n in range(12))],
        *([2 * n, *r] for n, r in enumerate(DATA.T.tolist())),
    ]
    np.testing.assert_allclose(read(saved(tmp_path, workbook(Shot=rows)), **FLAGS)[0].data, DATA, rtol=1e-14)


def test_a_column_that_is_no_channel_is_left_out_and_a_bad_heading_is_named(tmp_path):
    names = ["time", "trigger", *(f"ch{n + 1}" for n in range(12))]
    gather, notes = read(saved(tmp_path, columns(names, np.vstack([DATA[3], DATA]))), **FLAGS)
    assert_is(gather)
    assert "'trigger'" in notes
    path = saved(tmp_path, columns(["time (s)", "x=6", "x=8", "x=10.0."], DATA[:3]))
    with pytest.raises(InputError, match=r"'x=10\.0\.'"):
        read_gather(path, source_x=0)
    assert_is(read_gather(path, **FLAGS), np.s_[:3])


@pytest.mark.parametrize("form", ["segy", "text"])
def test_of_three_components_the_vertical_is_read(tmp_path, form):
    data = np.stack([DATA + 1, DATA, DATA + 2], axis=1).reshape(36, -1)
    content = {
        "segy": segy(data, traces=[(29, "h", [14, 12, 13] * 12), (81, "i", np.repeat(OFFSETS, 3).astype(int))]),
        "text": columns(["t", *(f"G{n + 1}_{part}" for n in range(12) for part in "XZY")], data),
    }[form]
    gather, notes = read(saved(tmp_path, content), **FLAGS)
    assert_is(gather)
    assert "12 vertical" in notes


def test_horizontal_traces_alone_are_said_to_be_so(tmp_path):
    assert read(saved(tmp_path, segy(DATA, traces=[(29, "h", 13)])))[0].component == "y"


@pytest.mark.parametrize(
    ("keys", "units"),
    [
        ({"SAMPLE_INTERVAL": None, "SAMPLE_INTERVAL\t0.002": ""}, "METERS"),
        ({"SAMPLE_INTERVAL": "0,002", "DELAY": "-0,05"}, "METERS"),
        ({"DELAY": ""}, "METRIC"),
        ({"RECEIVER_LOCATION": "{x} 20 0"}, "METERS"),
    ],
)
def test_seg2_headers_as_recorders_write_them(tmp_path, keys, units):
    keys = {"SAMPLE_INTERVAL": "0.002", "SOURCE_LOCATION": "-6"} | keys
    gather, notes = read(seg2(tmp_path / "1.dat", DATA, file_keys=[("UNITS", units)], **keys))
    assert_is(gather)
    assert not notes


@pytest.mark.parametrize(
    ("keys", "units", "flags"),
    [
        ({"SAMPLE_INTERVAL": "fast"}, "METERS", {"dt": 0.002}),
        ({"DELAY": "none"}, "METERS", {"t0": 0}),
        ({"SOURCE_LOCATION": "A1"}, "METERS", {"offset": 6}),
        ({}, "CUBITS", FLAGS),
    ],
)
def test_a_flag_overrides_a_header_before_it_is_judged(tmp_path, keys, units, flags):
    keys = {"SAMPLE_INTERVAL": "0.002", "SOURCE_LOCATION": "-6"} | keys
    path = seg2(tmp_path / "1.dat", DATA, file_keys=[("UNITS", units)], **keys)
    with pytest.raises(InputError, match="To override it") as refusal:
        read_gather(path)
    assert "damaged" not in str(refusal.value)
    assert_is(read_gather(path, **flags))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("how", "dt"),
    [
        ({"traces": [(117, "H", [2000] + [0] * 11)]}, 0.002),
        (
            {
                "file": [(3501, "B", 1), (3505, "h", -1)],
                "between": b"\x40" * 3200 + "((SEG: EndText))".ljust(3200).encode("cp037"),
            },
            0.002,
        ),
        ({"file": [REVISION_2, (3217, "H", 62), (3273, "d", 62.5)], "traces": [(117, "H", 62)]}, 62.5e-6),
        ({"file": [REVISION_2, (3521, "Q", 3700), (3225, "h", 6)], "between": bytes(100), "dtype": "f8"}, 0.002),
        ({"file": [REVISION_2, (3507, "i", 1)], "traces": [(81, "i", 0)], "extension": [(113, "d", OFFSETS)]}, 0.002),
    ],
    ids=["unset interval", "counted texts", "exact interval", "doubles", "extended headers"],
)
def test_segy_revisions(tmp_path, order, how, dt):
    gather, notes = read(saved(tmp_path, segy(DATA, order, **how)))
    assert_is(gather, dt=dt)
    assert not notes


def test_a_long_segy_trace_and_a_rounded_interval(tmp_path):
    long = np.tile(DATA[:4], 1200)
    content = segy(long, file=[REVISION_2, (3269, "i", 72_000), (3529, "i", 1)]) + bytes(3200)
    np.testing.assert_array_equal(read_gather(saved(tmp_path, gzip.compress(content, 1))).data, long)
    gather, notes = read(saved(tmp_path, segy(DATA, file=[(3217, "H", 62)], traces=[(117, "H", 62)])))
    assert gather.dt == 62.5e-6 and "1/16000" in notes


@pytest.mark.parametrize(
    ("how", "named"),
    [
        ({"file": [(3217, "H", 1000)]}, "as 1000 and as 2000"),
        ({"traces": [(73, "i", -4), (37, "i", 1 + np.arange(12))]}, "its offsets"),
        ({"traces": [(41, "i", np.arange(12))]}, "elevations"),
        ({"traces": [(103, "h", np.arange(12))]}, "statics"),
    ],
)
def test_a_header_that_says_otherwise_is_named(tmp_path, how, named):
    assert named in read(saved(tmp_path, segy(DATA, **how)))[1]


def test_the_source_moves_with_the_receivers_or_is_asked_for(tmp_path):
    path = seg2(tmp_path / "1.dat", DATA, SAMPLE_INTERVAL="0.002", SOURCE_LOCATION="-6")

    def placed(along, more=""):
        rows = "".join(f"{n + 1},{4.1e6 + 0.8 * x},{5e5 - 0.6 * x}\n" for n, x in enumerate(along))
        return read_gather(path, coordinates=saved(tmp_path, f"No,Northing,Easting\n{rows}{more}"))

    assert_is(placed(OFFSETS))
    with pytest.raises(InputError, match="--offset"):
        _ = placed(1.5 * OFFSETS).offset
    assert placed(1.5 * OFFSETS, "Source,4100000,500000").offset == pytest.approx(1.5 * OFFSETS)


@pytest.mark.parametrize(
    "text",
    [
        "Point,Easting,Northing\nS2,500030,4100000\nS3,500000,4100040\nS1,500000,4100000",
        "Stake,X (N),Y (E)\nS-02,0,30\nS-03,40,0\nS-01,0,0",
        "S2 4100000 500030\nS3 4100040 500000\nS1 4100000 500000",
        "측점,경도,위도\nS2,127.00033707,37\nS3,127,37.00036043\nS1,127,37",
        "name;lat;lon\nS2;37°0'0\"N;127°0'1,2135\"E\nS3;37°0'1,2975\"N;127°0'0\"E\nS1;37°N;127°E",
    ],
)
def test_stations_are_placed_by_name_in_any_coordinates(tmp_path, text):
    """At 37°, a degree is 110,978 m of latitude and 89,012 m of longitude on WGS 84."""
    path = saved(tmp_path, miniseed(*((f"S{n + 1}.HHZ", DATA[n]) for n in range(3))), "a.mseed")
    gather, _ = read(path, coordinates=saved(tmp_path, text))
    assert [*(gather.x - gather.x[0]), *(gather.y - gather.y[0])] == pytest.approx([0, 30, 0, 0, 0, 40], abs=0.01)


def test_rows_that_name_no_station_are_not_given_out_in_silence(tmp_path):
    path = saved(tmp_path, miniseed(("A.HHZ", DATA[0]), ("B.HHZ", DATA[1])), "a.mseed")
    assert "in the order A, B" in read(path, coordinates=saved(tmp_path, "x,y\n0,0\n5,5"))[1]


def wave(time):
    return np.sin(2 * np.pi * 7 * time) + np.cos(2 * np.pi * 13 * time + 1)


@pytest.mark.parametrize(
    "pieces",
    [
        [(0, 50, 3000), (0, 50, 57)],
        [(0, 49.99998, 3000)],
        [(0, 49.98, 3000)],
        [(0, 50, 1000), (25.007, 50, 1750)],
        [(0, 50, 1140), (22.807, 50, 1860)],
    ],
    ids=["repeated record", "slight drift", "drift", "off the grid after a gap", "off the grid with no gap"],
)
def test_time_stamps_and_rates_are_honoured(tmp_path, pieces):
    time = np.arange(3000) / 50
    odd = [("B.HHZ", wave(start + np.arange(count) / rate), start, rate) for start, rate, count in pieces]
    files = [[("A.HHZ", wave(time))], odd, [("C.HHZ", wave(time))]]
    gather, _ = read([saved(tmp_path, miniseed(*file), str(n)) for n, file in enumerate(files)], spacing=1)
    assert gather.data.shape[0] == 3 and np.abs(gather.data[1] - gather.data[0])[1500:2900].max() < 0.01


def test_a_stations_several_channels_are_chosen_or_asked_about(tmp_path):
    def files(*codes):
        stations = [[(f"S{s}.{code}", DATA[3 * s + n]) for n, code in enumerate(codes)] for s in range(4)]
        return [saved(tmp_path, miniseed(*pieces), str(s)) for s, pieces in enumerate(stations)]

    gather, notes = read(files("ENZ", "EHZ"), spacing=1)
    assert np.array_equal(gather.data, DATA[1::3]) and "accelerometer" in notes
    with pytest.raises(InputError, match=r"station S0 has the channels HH1, HH2, HH3.*channel_code"):
        read_gather(files("HH1", "HH2", "HH3"), spacing=1)
    np.testing.assert_array_equal(read_gather(files("HH1", "HH2", "HH3"), spacing=1, channel_code="3").data, DATA[2::3])
