import gzip

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.io.segy.segy import SEGYFile, SUFile
from seg2_files import seg2

from groundroll.core.limits import MAX_RECORD_BYTES
from groundroll.records import Gather, GroundrollWarning, InputError, read_gather, read_gathers, write_gather

pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
FORMATS = ["npz", "su", "sgy", "mseed", "csv"]
DATA = np.random.default_rng(0).standard_normal((3, 200)).astype("f4")
GATHER = Gather(DATA, 0.0005, -0.02, [10.25, 12.25, 15], source_x=-1.5)
OFFSET = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"


@pytest.mark.parametrize("suffix", FORMATS)
@given(
    count=st.integers(2, 5),
    samples=st.sampled_from([20, 257, 1024]),
    microseconds=st.sampled_from([125, 250, 1000, 4000]),
    delay=st.integers(-500, 100),
    start=st.integers(-(10**6), 10**6),
)
def test_round_trip_by_content(tmp_path_factory, suffix, count, samples, microseconds, delay, start):
    data = np.random.default_rng(samples).standard_normal((count, samples)).astype("f4")
    gather = Gather(
        data, microseconds / 1e6, delay / 1e3, start / 1e3 + 1.5 * np.arange(count), source_x=start / 1e3 - 5
    )
    path = tmp_path_factory.getbasetemp() / f"trip.{suffix}"
    write_gather(gather, path)
    back = read_gather(
        path.replace(path.with_suffix(".dat")), **({"spacing": 1.5, "offset": 5} if suffix == "mseed" else {})
    )
    np.testing.assert_array_equal(back.data, gather.data)
    assert (back.dt, back.t0, back.timed) == pytest.approx((gather.dt, gather.t0, True))
    assert back.offset == pytest.approx(gather.offset)
    assert suffix == "mseed" or back.x == pytest.approx(gather.x)


@pytest.mark.parametrize("suffix", ["su", "sgy", "mseed"])
def test_obspy_reads_what_is_written(tmp_path, suffix):
    write_gather(GATHER, tmp_path / f"g.{suffix}")
    stream = obspy.read(tmp_path / f"g.{suffix}")
    np.testing.assert_array_equal([trace.data for trace in stream], DATA)
    assert stream[0].stats.delta == GATHER.dt
    if suffix == "mseed":
        assert stream[0].stats.starttime.timestamp == pytest.approx(GATHER.t0)
        return
    headers = [trace.stats["su" if suffix == "su" else "segy"].trace_header for trace in stream]
    assert [h.group_coordinate_x / -h.scalar_to_be_applied_to_all_coordinates for h in headers] == GATHER.x.tolist()
    assert (headers[0].source_coordinate_x, headers[0].delay_recording_time) == (-150, -20)


@pytest.mark.parametrize("suffix", ["npz", "su", "sgy", "mseed"])
@pytest.mark.parametrize("lost", [1, 900])
def test_a_truncated_file_is_refused(tmp_path, suffix, lost):
    path = tmp_path / f"g.{suffix}"
    write_gather(GATHER, path)
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.raises(InputError, match="truncated"):
        read_gather(path, spacing=1)


@pytest.mark.parametrize("suffix", ["su", "sgy"])
@pytest.mark.parametrize(("samples", "dt", "t0"), [(40_000, 1e-3, 0), (10, 62.5e-6, 0), (10, 1e-3, -0.0005)])
def test_what_a_format_cannot_hold_is_refused(tmp_path, suffix, samples, dt, t0):
    with pytest.raises(InputError, match=r"Write \.npz"):
        write_gather(Gather(np.ones((1, samples)), dt, t0, [1], source_x=0), tmp_path / f"g.{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("order", "<>")
def test_seg2_headers(tmp_path, order):
    file_keys = [("UNITS", "FEET"), ("ACQUISITION_DATE", "soon"), ("ACQUISITION_TIME", "noon")]
    keys = {
        "DELAY": "-0.05",
        "DESCALING_FACTOR": "2.5E-1",
        "RECEIVER_LOCATION": "{x} 0 31",
        "SOURCE_LOCATION": "-5 0 31",
    }
    gather = read_gather(seg2(tmp_path / "1.sg2", DATA, order, file_keys, **keys))
    np.testing.assert_array_equal(gather.data, DATA / 4)
    assert gather.t0 == -0.05
    assert gather.elevation == pytest.approx(0.3048 * 31)
    assert gather.offset == pytest.approx(0.3048 * np.array([5, 7, 9]))


def test_seg2_rounded_interval_gzip_and_truncation(tmp_path):
    path = seg2(tmp_path / "1.dat", DATA, SAMPLE_INTERVAL="0.000063")
    with pytest.warns(GroundrollWarning, match="1/16000"):
        assert read_gather(path).dt == 62.5e-6
    (tmp_path / "2").write_bytes(gzip.compress(path.read_bytes()))
    assert read_gather(tmp_path / "2", dt=0.5).dt == 0.5
    path.write_bytes(path.read_bytes()[:-4])
    with pytest.raises(InputError, match="truncated in trace 3"):
        read_gather(path)


def test_geometry_is_supplied_or_asked_for(tmp_path):
    path = seg2(tmp_path / "1.dat", DATA, RECEIVER_LOCATION=None)
    with pytest.raises(InputError, match="--spacing"):
        read_gather(path)
    assert read_gather(path, spacing=3, offset=-10).offset.tolist() == [10, 7, 4]
    (tmp_path / "xy.csv").write_text("channel,x\n3,9\n1,1\n2,4\n")
    assert read_gather(path, coordinates=tmp_path / "xy.csv", offset=2).offset.tolist() == [2, 5, 10]


def edited(tmp_path, suffix, order, **fields):
    path = tmp_path / f"g.{suffix}"
    write_gather(GATHER, path)
    with path.open("rb") as stream:
        file = (SUFile if suffix == "su" else SEGYFile)(stream, unpack_headers=True)
    for key, values in fields.items():
        for trace, value in zip(file.traces, np.broadcast_to(values, 3).tolist(), strict=True):
            setattr(trace.header, key, value)
    file.write(str(path), endian=order)
    return path


@pytest.mark.parametrize("suffix", ["su", "sgy"])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("scalar", "x", "source", "offset", "expected"),
    [
        (-100, [500, 700, 900], 100, 0, [4, 6, 8]),
        (0, [5, 7, 9], 1, 0, [4, 6, 8]),
        (10, [5, 7, 9], 10, 0, [50, 30, 10]),
        (0, 0, 0, [-3, 2, 4], [3, 2, 4]),
        (1, [0, 2, 4], 0, [10, 12, 14], [10, 12, 14]),
    ],
)
def test_segy_positions(tmp_path, suffix, order, scalar, x, source, offset, expected):
    fields = {"scalar_to_be_applied_to_all_coordinates": scalar, "group_coordinate_x": x, "source_coordinate_x": source}
    gather = read_gather(edited(tmp_path, suffix, order, **fields, **{OFFSET: offset}))
    np.testing.assert_array_equal(gather.data, DATA)
    assert gather.offset.tolist() == expected


def test_segy_without_positions_and_with_several_shots(tmp_path):
    with pytest.raises(InputError, match="--spacing"):
        read_gather(edited(tmp_path, "su", "<", group_coordinate_x=0, source_coordinate_x=0, **{OFFSET: 0}))
    shots = read_gathers(edited(tmp_path, "su", "<", source_coordinate_x=[0, 0, 2000], **{OFFSET: 0}))
    assert [(shot.x.size, shot.source_x) for shot in shots] == [(2, 0), (1, 20)]


def test_sac_files_make_one_gather(tmp_path):
    for n, row in enumerate(DATA):
        trace = obspy.Trace(
            row, {"delta": 0.002, "station": f"S{n}", "sac": {"dist": 0.01 + 0.002 * n, "b": 0.0, "o": 0.1}}
        )
        trace.write(str(tmp_path / f"{n}.sac"), format="SAC")
    gather = read_gather(sorted(tmp_path.iterdir()))
    np.testing.assert_array_equal(gather.data, DATA)
    assert [gather.dt, gather.t0, *gather.offset] == pytest.approx([0.002, -0.1, 10, 12, 14])


def test_stations_are_aligned_spliced_and_placed_by_name(tmp_path):
    start, ramp = obspy.UTCDateTime(2020, 1, 1), np.arange(1000, dtype="i4")
    for name, spans in {"A": [(0, 400), (450, 1000)], "B": [(7, 990)]}.items():
        header = {"network": "UT", "station": name, "delta": 0.01}
        traces = [
            obspy.Trace(ramp[a:b] * gain, header | {"channel": channel, "starttime": start + a / 100})
            for channel, gain in (("HHE", 2), ("HHZ", 1))
            for a, b in spans
        ]
        obspy.Stream(traces).write(str(tmp_path / name), format="MSEED")
    (tmp_path / "xy").write_text("UT_B 5 6\nUT_C 9 9\nUT_A 1 2\n")
    with pytest.warns(GroundrollWarning, match="gaps in UT.A..HHZ"):
        gather = read_gather([tmp_path / "A", tmp_path / "B"], coordinates=tmp_path / "xy")
    assert (gather.x.tolist(), gather.y.tolist(), gather.timed) == ([1, 5], [2, 6], False)
    assert gather.data[:, [0, -1]].tolist() == [[7, 989], [7, 989]]
    assert gather.gaps[0] == pytest.approx((3.93, 4.43))


@pytest.mark.parametrize(
    ("first", "scale", "options"), [("Time (ms)", 2, {}), ("Sample", 1, {"dt": 0.002}), ("", 0, {"dt": 0.002})]
)
def test_a_spreadsheet_export(tmp_path, first, scale, options):
    rows = [[first, "Ch 1", "Ch 2", "Ch 3"]] + [
        [str(n * scale), *map(repr, row)] for n, row in enumerate(DATA.T.tolist())
    ]
    text = "Site 4\nShot at 10 m\n\n" + "\r\n".join(";".join(row[not first :]).replace(".", ",") for row in rows)
    (tmp_path / "g.txt").write_text(text, encoding="utf-16")
    gather = read_gather(tmp_path / "g.txt", spacing=2, offset=10, **options)
    np.testing.assert_array_equal(gather.data, DATA)
    assert (gather.dt, gather.timed) == (0.002, not options)


def test_pickles_and_huge_files_are_refused(tmp_path):
    np.savez(tmp_path / "g.npz", data=np.array([{}]), dt=1, t0=0, x=[0])
    with pytest.raises(InputError, match="pickles"):
        read_gather(tmp_path / "g.npz")
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(MAX_RECORD_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_gather(tmp_path / "huge")


def test_other_recorders_samples(data):
    for stored in (data / "formats").glob("*.npy"):
        np.testing.assert_array_equal(read_gather(stored.with_suffix("")).data, np.load(stored).reshape(1, -1))
    assert read_gather(data / "formats/1.su_first_trace").data[0] == pytest.approx(
        np.load(data / "formats/1.sgy_first_trace.npy").ravel()
    )
    for path in (data / "formats").glob("*.seg2*"):
        with pytest.warns(UserWarning):
            expected = [trace.data * trace.stats.calib for trace in obspy.read(path)]
        np.testing.assert_allclose(read_gather(path, spacing=1).data, expected, rtol=1e-6)


def test_the_time_column_may_stand_anywhere(tmp_path):
    rows = np.column_stack([DATA[0], np.arange(200) * 2.0, DATA[1]])
    np.savetxt(tmp_path / "g.csv", rows, delimiter=",", header="a,Time (ms),b", comments="")
    gather = read_gather(tmp_path / "g.csv", spacing=1)
    assert gather.dt == 0.002
    np.testing.assert_array_equal(gather.data, DATA[:2])
