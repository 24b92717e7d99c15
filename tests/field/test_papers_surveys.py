"""The surveys of the five replayed papers, from files, with default options."""

import io
from dataclasses import replace

import numpy as np
import obspy
import pandas as pd
import pytest
from grounds import SOIL, ground, shot, waves
from obspy.io.sac import SACTrace

import groundroll as gr
from groundroll.field import invert_files, measure_files
from groundroll.inversion.curves.apparent import apparent_velocities
from groundroll.modeling import AmbientField, add_noise, ambient_record

pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
STRONG_MODE_1 = gr.LayeredModel([0.9, 1.2, 0.3, 0.6], [300, 300, 950, 1600, 1600], [70, 60, 160, 160, 200], 1500, 0.01)
BASIN = gr.LayeredModel([12, 30], [600, 1600, 2000], [250, 420, 800], 1900)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(gathers, suffix="npz"):
    names = [f"record-{n}.{suffix}" for n in range(len(gathers))]
    for gather, name in zip(gathers, names, strict=True):
        gr.write_gather(gather, name)
    return names


def table(results, name):
    return pd.read_csv(io.StringIO(results.tables[name]))


@pytest.mark.slow
def test_sasw_over_soft_ground_is_inverted_as_an_apparent_velocity(tmp_path):
    true = ground([1, 1], [500, 400, 300], 0.02)
    random = np.random.default_rng(0)
    pairs = [gr.Receivers([d, 2 * d], 0.0004, 0.4, -0.05) for d in (0.75, 1.5, 3, 6)]
    records = [add_noise(gr.layered_response(true, gr.Impacts(0, 200), pair, "point"), 26, random) for pair in pairs]
    results = measure_files(saved(records), "sasw")
    curve = results.typed().curve
    assert curve.velocity.min() > 250 and curve.velocity.max() < 520
    assert {tuple(table(results, name)["mode"].isna().unique()) for name in results.tables} == {(True,)}

    (tmp_path / "curve.csv").write_text(results.tables["curve.csv"])
    assert [offsets for offsets, _ in gr.read_curve("curve.csv").pairs()] == [tuple(pair.x) for pair in pairs]
    profile = invert_files(["curve.csv"]).typed().profiles[0].profile
    assert not profile.doubtful
    assert profile.model.vs[profile.model.layer_at(np.array([0.5, 1.5, 4]))] == pytest.approx(true.vs, rel=0.08)
    average = profile.average_vs(5)
    assert average.vs == pytest.approx(true.average_vs(5), rel=0.03)
    assert average.low < true.average_vs(5) < average.high


@pytest.mark.parametrize("wave", ["rayleigh", "love"])
def test_the_apparent_velocity_and_its_derivatives(wave):
    """Against the lag of a record in time, and against finite differences."""
    true = ground([1, 1], [300, 400, 500], 0.02)
    axis = "y" if wave == "love" else "z"
    receivers = gr.Receivers([2, 4], 0.0004, 0.4, -0.05, component=axis)
    record = gr.layered_response(true, gr.Impacts(0, 200, direction=axis), receivers, "point")
    frequency = np.array([125.0, 200.0, 320.0])
    near, far = gr.methods.spectra(record, frequency).T
    roughly = 2 * np.pi * frequency * 2 / 320
    velocity = 2 * np.pi * frequency * 2 / (roughly + np.angle(near / far * np.exp(-1j * roughly)))
    picks = gr.Curve(frequency, velocity, wave=wave, near_offset=2, far_offset=4)
    values, kernels = apparent_velocities(true, picks)
    assert np.exp(values) == pytest.approx(velocity, rel=2e-3)
    stiffer = gr.LayeredModel(true.thickness, true.vp, true.vs * [1, 1.001, 1], true.density)
    assert (apparent_velocities(stiffer, picks)[0] - values) / 0.001 == pytest.approx(kernels[:, 1, 1], abs=0.01)


def test_half_a_pair_is_refused(tmp_path):
    (tmp_path / "c.csv").write_text("frequency_hz,velocity_m_s,near_offset_m,far_offset_m\n10,200,2,4\n20,190,4,\n")
    with pytest.raises(gr.InputError, match="line 3: near_offset is 4"):
        gr.read_curve("c.csv")


def tidal_shot(source):
    receivers = gr.Receivers(5 + 0.5 * np.arange(24), 0.001, 1.0, -0.05)
    clean = gr.layered_response(STRONG_MODE_1, gr.Impacts(source, 28), receivers, "point")
    return add_noise(clean, 20, np.random.default_rng(0))


def group_errors(curve, mode, band):
    picks = curve.select((curve.mode == mode) & (curve.frequency >= band[0]) & (curve.frequency <= band[1]))
    true = gr.modal_velocity(STRONG_MODE_1, picks.frequency, mode, kind="group", reference_frequency=28)
    return np.abs(picks.velocity / true - 1)


def test_group_mode_1_is_picked_where_it_arrives_after_mode_0(tmp_path):
    results = measure_files(saved([tidal_shot(0.0), tidal_shot(21.5)]), "cwt", {"modes": [0, 1]})
    for mode, band in enumerate([(20, 50), (32, 50)]):
        errors = group_errors(results.typed().curve, mode, band)
        assert errors.size > 30
        assert errors.max() < 0.05
    forward, reverse = (table(results, f"positions/curve-00{n}.csv")["x_m"][0] for n in (1, 2))
    assert forward == pytest.approx(5.9, abs=0.1)  # halfway from 0 to the receivers' weighted middle, at 11.9 m
    assert reverse == pytest.approx(21.5 - forward)

    (tmp_path / "curve.csv").write_text(results.tables["positions/curve-001.csv"])
    entry = invert_files(["curve.csv"], options={"thickness": 0.3, "layers": 16}).typed().profiles[0]
    assert not entry.doubtful
    assert entry.profile.average_vs(2).vs == pytest.approx(STRONG_MODE_1.average_vs(2), rel=0.05)
    assert 1.5 < entry.kernel_depth <= 4.5


def test_one_trace_is_numbered_by_its_neighbours():
    curve = gr.measure(tidal_shot(0.0), "cwt", modes=[0, 1], channels=[24]).curve
    assert all((np.diff(branch.frequency) > 0).all() for _, branch in curve.branches())
    errors = group_errors(curve, 1, (32, 50))
    assert errors.size > 15
    assert np.median(errors) < 0.06


def pairs_in_turn():
    for n, (distance, azimuth) in enumerate([(8, 0), (20, 1), (45, 2)]):
        stations = gr.Receivers([0, distance * np.sin(azimuth)], 0.01, 3000, y=[0, distance * np.cos(azimuth)])
        yield ambient_record(BASIN, AmbientField(band=(1.5, 25)), stations, np.random.default_rng(n))


def as_miniseed(records, tmp_path, same_names):
    rows = ["file,station,x_m,y_m" if same_names else "station,x_m,y_m"]
    paths = []
    for n, record in enumerate(records):
        for name, data, x, y in zip(
            ("A", "B" if same_names else f"B{n}"), record.data, record.x, record.y, strict=True
        ):
            header = {"station": name, "channel": "HHZ", "delta": record.dt, "starttime": 1.6e9 + 4000 * n}
            paths.append(f"{name}-{n}.mseed")
            obspy.Trace(np.array(data), header).write(paths[-1])
            rows.append(f"{paths[-1]},{name},{x},{y}" if same_names else f"{name},{x},{y}")
    (tmp_path / "places.csv").write_text("\n".join(dict.fromkeys(rows)))
    return paths


def test_pairs_that_were_recorded_in_turn(tmp_path):
    records = [replace(record, y=np.array([0.0, record.y[1]])) for record in pairs_in_turn()]
    curves = {}
    for method in ("spac", "esac"):
        results = measure_files(saved(records), method)
        curve = curves[method] = results.typed().curve
        assert not curve.doubtful
        assert curve.frequency.min() < 4 and curve.frequency.max() > 12
        assert np.sqrt(np.mean((curve.velocity / gr.modal_velocity(BASIN, curve.frequency) - 1) ** 2)) < 0.03
        own = table(results, "record_coefficients.csv").groupby("record")["radius_m"].first()
        assert own.tolist() == pytest.approx([8, 20, 45])
    for same_names in (False, True):
        paths = as_miniseed(records, tmp_path, same_names)
        curve = measure_files(paths, "spac", {"coordinates": "places.csv"}).typed().curve
        assert curve.velocity == pytest.approx(curves["spac"].velocity, rel=1e-4)
    with pytest.raises(gr.InputError, match="spac and esac can take them together"):
        gr.measure(records, "capon")


def test_a_virtual_gather_is_measured_again():
    random = np.random.default_rng(1)
    impacts = gr.Impacts(random.uniform(-40, -10, 30), 22, time=random.uniform(0.2, 3.5, 30))
    noise = gr.layered_response(SOIL, impacts, gr.Receivers(1.5 * np.arange(24), 0.004, 4))
    results = measure_files(saved([noise]), options={"interferometry": "coherence", "road_distance": 0})
    assert 'href="virtual.npz"' in gr.publish(results, "out").read_text()
    virtual = gr.read_gather("out/virtual.npz")
    assert virtual.virtual
    assert np.array_equal(virtual.data, gr.measure(noise, interferometry="coherence").virtual.data)
    assert gr.measure(virtual).curve.velocity == pytest.approx(results.typed().curve.velocity)


@pytest.mark.parametrize(("causal", "acausal"), [(0.03, 1), (1, 1), (1, -1), (1, 0)])
def test_either_side_of_a_correlation_gives_its_velocity(causal, acausal):
    one_sided = shot().window(0).select([23])
    trace = one_sided.data[0]
    data = np.append(acausal * trace[:0:-1], causal * trace)
    data += 0.01 * np.abs(trace).max() * np.random.default_rng(0).standard_normal(data.size)
    record = replace(one_sided, data=data[None], t0=-one_sided.time[-1])
    curve = gr.measure(record, "mft").curve
    wanted = gr.measure(one_sided, "mft").curve
    assert np.median(np.abs(curve.velocity / np.interp(curve.frequency, wanted.frequency, wanted.velocity) - 1)) < 0.01
    assert ("lags-folded" in [finding.code for finding in curve.findings]) == bool(acausal)


@pytest.mark.parametrize("seed", range(6))
def test_noise_with_the_spectrum_of_a_shot_has_no_group_arrival(seed):
    record = shot().select([-1] if seed % 2 else np.arange(24))
    spectrum = np.fft.rfft(record.data)
    noise = np.fft.irfft(spectrum * np.exp(2j * np.pi * np.random.default_rng(seed).random(spectrum.shape)))
    with pytest.raises(gr.MeasurementError):
        gr.measure(replace(record, data=noise), "mft")


@pytest.mark.parametrize(("method", "limit"), [("music", 0.01), ("sparse", 0.03)])
def test_two_waves_within_one_beam_are_both_picked(method, limit):
    x = 3 + 0.3 * np.arange(96)
    slow, fast = waves(x, 240.0, peak=40), waves(x, 275.0, peak=40)
    record = add_noise(replace(slow, data=slow.data + 0.8 * fast.data), 30, np.random.default_rng(0))
    measurement = gr.measure(record, method, modes=[0, 1], fmin=32, fmax=50, df=0.5)
    for mode, velocity in enumerate((240, 275)):
        picks = measurement.curve.select(measurement.curve.mode == mode)
        assert np.sum(np.abs(picks.velocity / velocity - 1) < limit) >= 0.95 * measurement.image.frequency.size


def test_one_wave_that_slows_along_the_line_is_not_two():
    x = 3 + 0.3 * np.arange(96)
    record = replace(waves(x * (1 + 0.003 * x), 260.0, peak=40), x=x)
    curve = gr.measure(add_noise(record, 30, np.random.default_rng(0)), "music", modes=[0, 1], fmin=32, fmax=50).curve
    assert 1 not in curve.mode


def test_the_printed_equations_scale_nothing():
    axes = [20.0, 30.0], np.arange(100.0, 400, 2)
    printed = gr.methods.sparse(shot(), *axes, as_printed=True).amplitude
    by_hand = gr.methods.sparse(shot(), *axes, penalty=0.5 * np.sqrt(24), spreading=0).amplitude
    assert printed == pytest.approx(by_hand)
    ours = gr.methods.sparse(shot(), *axes).amplitude
    assert not np.allclose(printed / printed.max(), ours / ours.max())
    with pytest.raises(gr.InputError, match=r"must be under 4\.9"):
        gr.methods.sparse(shot(), *axes, penalty=5.8)


def test_a_correlation_in_sac_needs_no_origin_time():
    trace = shot().window(0).data[-1]
    SACTrace(data=np.append(trace[::-1], 0 * trace[1:]), delta=0.002, b=-0.002 * (trace.size - 1), dist=0.056).write(
        "c"
    )
    wanted = gr.measure(shot().window(0).select([23]), "mft").curve
    assert np.median(measure_files(["c"], "mft").typed().curve.velocity) == pytest.approx(
        np.median(wanted.velocity), rel=0.01
    )


def test_a_late_trigger_is_not_taken_for_a_correlation():
    record = replace(shot(), data=np.pad(shot().data, ((0, 0), (220, 0)))[:, :680], t0=-0.68)
    record = add_noise(record, 30, np.random.default_rng(0))
    assert "lags-folded" not in [finding.code for finding in gr.measure(record).findings]


def test_sasw_pairs_that_disagree_are_doubtful():
    slow = waves([2, 4], 200.0, peak=80)
    assert not gr.measure([slow, waves([3, 6], 200.0, peak=80)], "sasw").doubtful
    assert gr.measure([slow, waves([3, 6], 300.0, peak=80)], "sasw").doubtful
