"""What groundroll writes is what other programs read."""

import numpy as np
import obspy
import pytest
from user_files import said

from groundroll.records import Curve, Gather, read_curve, read_gather, write_curve, write_gather
from groundroll.records.formats.segy.writing import segy_bytes

FORMATS = {".sgy": "SEGY", ".su": "SU", ".mseed": "MSEED"}
# With the first ones, the two bytes of the count and of the interval are plausible in either order.
SIZES = [(2048, 125), (1024, 250), (257, 257), (4096, 500), (512, 1000), (32767, 32767)]
SIZES += np.exp(np.random.default_rng(0).uniform(2, np.log(32767), (40, 2))).astype(int).tolist()


@pytest.mark.parametrize("suffix", FORMATS)
def test_obspy_reads_every_size_and_interval_back(tmp_path, suffix):
    rng, path = np.random.default_rng(1), tmp_path / f"a{suffix}"
    for samples, microseconds in SIZES:
        count = rng.integers(1, 7)
        data = rng.normal(size=(count, samples)).astype("f4")
        x, elevation = 3 + 1.25 * np.arange(count), rng.uniform(50, 51, count).round(2)
        with said():
            write_gather(Gather(data, microseconds / 1e6, 0, x, source_x=0, elevation=elevation), path)
        stream = obspy.read(path, FORMATS[suffix])
        np.testing.assert_array_equal([trace.data for trace in stream], data)
        assert [trace.stats.delta for trace in stream] == pytest.approx([microseconds / 1e6] * count, rel=1e-7)
        if suffix != ".mseed":
            headers = [trace.stats[FORMATS[suffix].lower()].trace_header for trace in stream]
            assert [h.group_coordinate_x / abs(h.scalar_to_be_applied_to_all_coordinates) for h in headers] == list(x)
            scalar = abs(headers[0].scalar_to_be_applied_to_all_elevations_and_depths)
            assert [h.receiver_group_elevation / scalar for h in headers] == pytest.approx(elevation)


def test_segy_counts_one_shot_as_an_ensemble_and_has_its_text_in_ebcdic():
    content = segy_bytes(*(Gather(np.ones((5, 20)), 0.001, 0, np.arange(5), source_x=x) for x in (-2, 7)))
    assert int.from_bytes(content[3212:3214], "big") == 5
    lines = [content[at : at + 80].decode("cp500") for at in range(0, 3200, 80)]
    assert [line[:3] for line in lines] == [f"C{n:2}" for n in range(1, 41)]


@pytest.mark.parametrize("suffix", [".sgy", ".su"])
def test_noise_does_not_come_back_as_a_shot(tmp_path, suffix):
    noise = Gather(np.random.default_rng(0).normal(size=(4, 300)), 0.01, 0, [0, 5, 10, 15], timed=False)
    with pytest.warns(UserWarning, match="unknown source"):
        write_gather(noise, tmp_path / f"a{suffix}")
    back = read_gather(tmp_path / f"a{suffix}")
    assert (back.source_x, back.timed) == (None, False)


def test_surf96_has_an_error_for_each_pick_and_no_more_periods_than_cps_holds(tmp_path):
    frequency = np.linspace(5, 60, 900)
    with said() as notes:
        write_curve(Curve(frequency, 2000 / np.sqrt(frequency)), tmp_path / "a.dsp")
    back = read_curve(tmp_path / "a.dsp")
    assert 500 <= len(back) <= 512 and len(notes) == 2
    assert (back.frequency.min(), back.frequency.max()) == pytest.approx((5, 60))
    assert back.std == pytest.approx(0.02 * back.velocity)
