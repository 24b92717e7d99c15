"""An ObsPy stream gives the same record as the file that it was read from."""

from dataclasses import replace

import numpy as np
import obspy
import pytest
from grounds import shot
from seg2_files import seg2

import groundroll as gr

pytestmark = pytest.mark.filterwarnings("ignore:Many companies use custom defined SEG2", "ignore:Non-zero value found")


def assert_same(found, wanted):
    assert found.dt == pytest.approx(wanted.dt)
    assert found.t0 == pytest.approx(wanted.t0, abs=1e-6)
    assert found.offset == pytest.approx(wanted.offset)
    assert found.data == pytest.approx(wanted.data, rel=1e-5, abs=1e-6 * np.abs(wanted.data).max())


@pytest.fixture(params=["sgy", "su", "seg2"])
def file(request, tmp_path):
    path = tmp_path / f"shot.{request.param}"
    if request.param == "seg2":
        when = [("ACQUISITION_DATE", "05/MAR/2020"), ("ACQUISITION_TIME", "23:59:59")]
        return seg2(path, shot().data, file_keys=when, SAMPLE_INTERVAL="0.002", DELAY="-0.06")
    gr.write_gather(shot(), path)
    return path


def test_a_stream_is_read_as_its_file_is(file):
    assert_same(gr.read_gather(obspy.read(file)), gr.read_gather(file))


def test_a_trimmed_stream_keeps_the_time_of_the_shot(file):
    stream = obspy.read(file)
    stream.trim(stream[0].stats.starttime + 0.1)
    whole = gr.read_gather(file)
    assert_same(gr.read_gather(stream), replace(whole, data=whole.data[:, 50:], t0=whole.t0 + 0.1))


def test_a_decimated_stream_has_its_new_interval(file):
    stream = obspy.read(file).decimate(2, no_filter=True)
    whole = gr.read_gather(file)
    assert_same(gr.read_gather(stream), replace(whole, data=whole.data[:, ::2], dt=2 * whole.dt))


@pytest.mark.filterwarnings("ignore:Something may be wrong")
def test_a_gather_comes_back_whole():
    gather = shot(70.0).with_findings([gr.Finding("my-doubt", "doubt", "Something may be wrong.")])
    stream = gather.to_stream()
    assert [trace.stats.distance for trace in stream] == gather.offset.tolist()
    back = gr.read_gather(stream.copy())
    assert_same(back, gather)
    assert back.source_x == 70
    assert back.findings == gather.findings


def test_plain_traces_need_their_geometry():
    traces = [obspy.Trace(np.array(row), {"delta": 0.002}) for row in shot().data]
    with pytest.raises(gr.InputError, match="spacing"):
        gr.measure(obspy.Stream(traces))
    wanted = gr.measure(shot()).curve
    by_options = gr.measure(obspy.Stream(traces), spacing=2, offset=10).curve
    for trace, offset in zip(traces, shot().offset, strict=True):
        trace.stats.distance = offset
    for curve in (by_options, gr.measure(traces).curve):
        assert np.interp([20, 30, 40], curve.frequency, curve.velocity) == pytest.approx(
            np.interp([20, 30, 40], wanted.frequency, wanted.velocity), rel=0.01
        )


def test_traces_that_start_apart_are_refused():
    stream = shot().to_stream()
    stream[3].stats.starttime += 0.01
    with pytest.raises(gr.InputError, match=r"start up to 0\.01 s apart"):
        gr.read_gather(stream)


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_a_real_shot_gives_the_picks_of_its_file(data):
    path = data / "wghs-masw/11.dat"
    wanted = gr.measure(gr.read_gather(path)).curve
    assert gr.measure(obspy.read(path)).curve.velocity == pytest.approx(wanted.velocity, rel=1e-4)
