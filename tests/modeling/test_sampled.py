import numpy as np
import pytest
from grounds import misfit

from groundroll.fdsim import simulate
from groundroll.modeling import (
    Impacts,
    LayeredModel,
    Receivers,
    SampledWavelet,
    Sweep,
    drop_weight,
    element_response,
    layered_response,
    read_wavelet,
    ricker,
)
from groundroll.records import Gather, InputError, write_gather

SOIL = LayeredModel([4], [400, 750], [190, 350], [1800, 1950], 0.02)
TIME = np.arange(-80, 81) * 1e-3
LINE = Receivers([4, 12, 20], 0.001, 0.4, -0.08)


def elements(*arguments):
    return element_response(*arguments)[0]


@pytest.mark.parametrize("solve", [layered_response, simulate, elements])
@pytest.mark.parametrize(("frequency", "dt", "digits"), [(20, 2e-3, 12), (27.3, 1e-4, 5)])
@pytest.mark.slow
def test_a_ricker_wavelet_as_samples_gives_the_same_records(solve, frequency, dt, digits):
    time = np.arange(-0.1, 0.1, dt)
    sampled = SampledWavelet(time, ricker(time, frequency).round(digits))
    assert misfit(solve(SOIL, Impacts(0, sampled), LINE).data, solve(SOIL, Impacts(0, frequency), LINE).data) < 1e-3


@pytest.mark.parametrize(
    "wavelet",
    [
        drop_weight(40, 1.5, 0.04),
        Sweep(8, 40, 1.0, 0.3).klauder(),
        SampledWavelet([0, 0.02, 0.07], [0, 5000, 0], limit=100),
    ],
    ids=["drop weight", "Klauder", "three corners"],
)
def test_the_solvers_agree_on_other_wavelets(wavelet):
    shot = Impacts(0, wavelet)
    exact = layered_response(SOIL, shot, LINE).data
    assert misfit(elements(SOIL, shot, LINE).data, exact) < 0.005
    assert misfit(simulate(SOIL, shot, LINE).data, exact) < 0.02


def test_a_drop_weight_gives_the_ground_its_momentum():
    wavelet = drop_weight(50, 2, 0.02)
    assert wavelet.spectrum(0.0).real == pytest.approx(50 * np.sqrt(2 * 9.80665 * 2), rel=1e-3)
    assert wavelet.samples(0.01) == pytest.approx(wavelet.peak, rel=0.01)


def test_uneven_samples_are_joined_by_straight_lines():
    wavelet = SampledWavelet([0, 0.01, 0.05], [0, 8, 0])
    np.testing.assert_allclose(wavelet.samples([-0.01, 0.005, 0.03, 0.06]), [0, 4, 4, 0], atol=0.05)


def test_correlating_a_sweeps_record_gives_that_of_its_klauder_wavelet():
    sweep = Sweep(8, 40, 1.5, 0.3)
    raw = layered_response(SOIL, Impacts(0, sweep), Receivers([5, 20], 0.004, 2.6, -0.2))
    direct = layered_response(SOIL, Impacts(0, sweep.klauder()), Receivers([5, 20], 0.004, 0.8, -0.2))
    assert misfit(sweep.correlated(raw).data[:, :200], direct.data) < 0.005
    assert misfit(raw.data[:, :200], direct.data) > 0.5


@pytest.mark.parametrize(
    ("heading", "row", "scale"),
    [
        ("time_s,force\n", "{:.4f},{:.6f}\n", (1, 1)),
        ("", "{:.4f} {:.6f}\n", (1, 1)),
        ("Hammer 3\nTime (ms);Force (kN)\n", "{:.1f};{:.9f}\n", (1e3, 1e-3)),
        ("t\tblow 1\n", "{:.4f}\t{:.6f}\n", (1, 1)),
    ],
)
def test_tables_as_users_write_them(tmp_path, heading, row, scale):
    rows = zip(scale[0] * TIME, scale[1] * ricker(TIME, 20), strict=True)
    (tmp_path / "w.txt").write_text(heading + "".join(row.format(*cells) for cells in rows))
    np.testing.assert_allclose(read_wavelet(tmp_path / "w.txt").samples(TIME), ricker(TIME, 20), atol=2e-4)


@pytest.mark.parametrize("name", ["r.sgy", "r.npz", "r.csv"])
def test_a_trace_of_a_record(tmp_path, name):
    record = Gather([ricker(TIME, 35), 3 * ricker(TIME, 20)], 1e-3, TIME[0], [1, 2], source_x=0)
    write_gather(record, tmp_path / name)
    np.testing.assert_allclose(read_wavelet(tmp_path / name, channel=2).samples(TIME), record.data[1], atol=1e-3)
    with pytest.raises(InputError, match="channel"):
        read_wavelet(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,force\n0,0\n1,5\n2,0\n", "cannot be seconds"),
        ("time_s,force\n0,0\n0.002,5\n0.001,0\n", "times must grow"),
        ("time_s,force\n0,0\n0.001,0\n0.002,0\n", "0 throughout"),
        ("0\n5\n0\n1\n", "two columns"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, cause):
    (tmp_path / "w.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_wavelet(tmp_path / "w.csv")
