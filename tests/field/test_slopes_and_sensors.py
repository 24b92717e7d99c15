"""Records of tilted lines and unlike sensors give the curve and the profile of their ground."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import obspy
import pytest
import scipy
from grounds import SOIL, errors, ground, shot, waves
from obspy.core.inventory import Channel, Inventory, Network, Station
from obspy.core.inventory import Response as StatedResponse
from seg2_files import seg2
from user_files import said, saved

from groundroll.field import fit_files, measure_files
from groundroll.methods import measure
from groundroll.modeling import AmbientField, Impacts, Receivers, add_noise, ambient_record, layered_response
from groundroll.records import InputError, Response, read_gather, write_gather

ALONG = 10 + 2.0 * np.arange(24)


def law(frequency):
    return 150 + 250 / (1 + (frequency / 15) ** 2)


def worst(curve):
    assert len(curve) > 60 and not curve.doubtful
    return np.abs(curve.velocity / law(curve.frequency) - 1).max()


def curve_of(files, method="phase-shift", **options):
    with said():
        results = measure_files(list(files), method, options=options).typed()
    return results.curve, [finding.code for finding in results.findings]


def fitted(file, fmax):
    with said():
        results = fit_files([file], options={"fmax": fmax}).typed()
    return {one.depth: one.vs for one in results.profiles[0].averages}, [one.message for one in results.findings]


def through_geophone(trace, dt, natural, damping):
    """By integration in time, which is not how groundroll does it."""
    omega = 2 * np.pi * natural
    return scipy.signal.lsim(([1, 0, 0], [1, 2 * damping * omega, omega**2]), trace, dt * np.arange(trace.size))[1]


def tilted(gather, degrees, azimuth=0.0):
    rise, run = np.sin(np.radians(degrees)), np.cos(np.radians(degrees)) * np.exp(1j * azimuth)
    plan = gather.x * run
    return replace(gather, x=plan.real, y=plan.imag, elevation=100 + rise * gather.x, source_elevation=100.0)


def write_coordinates(folder, gather):
    places = np.column_stack([gather.x, gather.y, gather.elevation])
    rows = [f"S{n},{x},{y},{z}" for n, (x, y, z) in enumerate(places, 1)]
    return saved(folder, "\n".join(["name,x_m,y_m,elevation_m", *rows, "source,0,0,100"]), "places.csv")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("suffix", [".sgy", ".su", ".csv", ".npz", ".sg2"])
def test_a_tilted_line_of_unlike_geophones_gives_its_curve(tmp_path, suffix, seed):
    rng = np.random.default_rng([seed, *suffix.encode()])
    line = tilted(waves(ALONG, law), rng.uniform(-30, 30), rng.uniform(0, 2 * np.pi))
    natural = rng.choice([4.5, 10, 14], 24)
    data = np.array([through_geophone(trace, line.dt, own, 0.6) for trace, own in zip(line.data, natural, strict=True)])
    rows = [f"{n},{own},0.6" for n, own in enumerate(natural, 1)]
    table = saved(tmp_path, "\n".join(["channel,natural frequency (Hz),damping", *rows]), "geophones.csv")
    path = tmp_path / f"shot{suffix}"
    if suffix == ".sg2":
        places = [f"{x} {y} {z}" for x, y, z in zip(line.x, line.y, line.elevation, strict=True)]
        seg2(path, data, RECEIVER_LOCATION=places, SOURCE_LOCATION="0 0 100", DELAY="-0.1")
    else:
        write_gather(replace(line, data=data), path)
    curve, notes = curve_of([path], response=str(table))
    assert worst(curve) < 0.02
    assert "sensors-converted" in notes


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", ["SAC", "MSEED"])
def test_a_tilted_line_of_turned_and_unlike_stations_gives_its_love_curve(tmp_path, form, seed):
    rng = np.random.default_rng([seed, len(form)])
    heading = rng.uniform(0, 2 * np.pi)
    across, in_line = waves(ALONG, law), waves(ALONG, lambda f: 1.2 * law(f))
    line = tilted(across, rng.uniform(-30, 30), heading)
    motion = (in_line.data + 1j * across.data) * np.exp(1j * heading)  # east + i north
    files, stations = [], []
    for n, own in enumerate(motion, 1):
        turn, natural = rng.uniform(0, 270), rng.choice([4.5, 10])
        poles = np.roots([1, 1.4 * 2 * np.pi * natural, (2 * np.pi * natural) ** 2]).tolist()
        stated = StatedResponse.from_paz([0j, 0j], poles, 1.0, 100.0, "M/S", "V", 100.0)
        channels = []
        for code, azimuth in (("GP1", turn), ("GP2", turn + 90)):
            sensed = own.real * np.sin(np.radians(azimuth)) + own.imag * np.cos(np.radians(azimuth))
            header = {"network": "XX", "station": f"S{n}", "channel": code, "delta": line.dt}
            header |= {"starttime": obspy.UTCDateTime(2024, 1, 1), "sac": {"cmpaz": azimuth, "cmpinc": 90}}
            files.append(tmp_path / f"S{n}.{code}")
            obspy.Trace(through_geophone(sensed, line.dt, natural, 0.7), header).write(str(files[-1]), form)
            pointing = {"azimuth": azimuth, "dip": 0} if form == "MSEED" else {}
            channels.append(Channel(code, "", 0, 0, 0, 0, response=stated, **pointing))
        stations.append(Station(f"S{n}", 0, 0, 0, channels))
    Inventory([Network("XX", stations)]).write(str(tmp_path / "stations.xml"), "STATIONXML")
    given = {"coordinates": str(write_coordinates(tmp_path, line)), "response": str(tmp_path / "stations.xml")}
    curve, notes = curve_of(files, wave="love", **given)
    assert worst(curve) < 0.02
    assert "components-rotated" in notes


def test_offsets_follow_a_hill_and_not_the_scatter_of_heights():
    angle = ALONG / 60 - 0.5
    arc = replace(waves(ALONG, law), x=60 * np.sin(angle), source_x=60 * np.sin(-0.5), elevation=60 * np.cos(angle))
    assert replace(arc, source_elevation=60 * np.cos(0.5)).offset == pytest.approx(ALONG, rel=0.005)
    rough = replace(waves(ALONG, law), elevation=np.random.default_rng(0).normal(0, 0.2, 24))
    assert rough.offset == pytest.approx(ALONG, rel=0.002)


def test_elevations_in_a_wrong_unit_make_the_curve_doubtful(tmp_path):
    line = waves(ALONG, law)
    write_gather(replace(line, elevation=3 * ALONG), tmp_path / "a.sgy")
    assert curve_of([tmp_path / "a.sgy"])[0].doubtful


def test_the_fit_takes_distances_along_a_slope(tmp_path):
    write_gather(tilted(shot(), 25), tmp_path / "a.sgy")
    averages, _ = fitted(tmp_path / "a.sgy", 50)
    assert averages[10] == pytest.approx(SOIL.average_vs(10), rel=0.02)


def fibre_shot():
    fibre = Receivers(ALONG, 0.002, 1.0, -0.06, quantity="strain-rate", gauge_length=4)
    return layered_response(SOIL, Impacts(0, 25), fibre, "point")


def test_a_fibre_records_the_mean_strain_rate_over_its_gauge():
    points = Receivers(np.linspace(18, 22, 41), 0.002, 1.0, -0.06, component="x")
    velocity = layered_response(SOIL, Impacts(0, 25), points, "point").data
    expected = np.trapezoid(np.gradient(velocity, 0.1, axis=0, edge_order=2), dx=0.1, axis=0) / 4
    assert fibre_shot().data[5] == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


@pytest.mark.parametrize("is_marked", [True, False])
@pytest.mark.slow
def test_a_fibre_is_fitted_as_one(tmp_path, is_marked):
    record = fibre_shot()
    unmarked = replace(record, quantity="", gauge_length=0, component="")
    write_gather(record if is_marked else unmarked, tmp_path / "a.sgy")
    averages, notes = fitted(tmp_path / "a.sgy", 40)
    assert averages[10] == pytest.approx(SOIL.average_vs(10), rel=0.02)
    assert any("gauge length of about 4 m" in note for note in notes) != is_marked


def test_a_fit_refuses_a_fibre_with_no_gauge_length_and_a_stated_gain(tmp_path):
    write_gather(replace(fibre_shot(), gauge_length=0), tmp_path / "a.npz")
    with pytest.raises(InputError, match="gauge_length"):
        fit_files([tmp_path / "a.npz"])
    with said(), pytest.raises(InputError, match="gain such as AGC"):
        fit_files([seg2(tmp_path / "a.dat", shot().data, AMPLITUDE_RECOVERY="AGC 100", SAMPLE_INTERVAL="0.002")])


@pytest.mark.filterwarnings("ignore:serializing objects with pickle")
def test_a_fibre_file_is_read_with_its_gauge(tmp_path):
    dascore = pytest.importorskip("dascore")
    record = fibre_shot()
    time = np.datetime64("2024-01-01") + np.arange(record.data.shape[1]) * np.timedelta64(2, "ms")
    attrs = {"data_type": "strain_rate", "gauge_length": 4.0}
    patch = dascore.Patch(record.data.T, {"time": time, "distance": ALONG}, ("time", "distance"), attrs)
    dascore.write(patch.set_units(distance="m").convert_units(distance="ft"), tmp_path / "a.h5", "DASDAE")
    with said():
        back = read_gather(tmp_path / "a.h5", source_x=0)
    assert (back.quantity, back.gauge_length, back.dt) == ("strain-rate", 4, 0.002)
    np.testing.assert_array_equal(back.data, record.data)
    assert back.offset == pytest.approx(ALONG)


def test_a_pickle_in_a_fibre_file_is_not_loaded(tmp_path):
    dascore, h5py = pytest.importorskip("dascore"), pytest.importorskip("h5py")
    with said():
        dascore.write(dascore.get_example_patch(), tmp_path / "a.h5", "DASDAE")
    making_a_folder = f"cos\nmkdir\n(V{(tmp_path / 'made').as_posix()}\ntR.".encode()
    with h5py.File(tmp_path / "a.h5", "a") as file:
        next(iter(file["waveforms"].values())).attrs["_attrs_tag"] = np.bytes_(making_a_folder)
    with said(), suppress(InputError):
        read_gather(tmp_path / "a.h5")
    assert not (tmp_path / "made").exists()


def test_receivers_take_a_response_and_a_quantity():
    sensors = Receivers(ALONG, 0.0005, 0.6, -0.06, quantity="acceleration", response=Response.of_geophone(14, 0.5))
    sensed = layered_response(SOIL, Impacts(0, 25), sensors, "line").data[0]
    velocity = layered_response(SOIL, Impacts(0, 25), Receivers(ALONG, 0.0005, 0.6, -0.06), "line").data[0]
    expected = np.gradient(through_geophone(velocity, 0.0005, 14, 0.5), 0.0005)
    assert sensed == pytest.approx(expected, abs=0.01 * np.abs(expected).max())


@pytest.mark.parametrize("method", ["capon", "esac"])
@pytest.mark.slow
def test_unlike_stations_of_an_array_are_named_and_corrected(method):
    site, rng = ground([10, 20], [180, 300, 600]), np.random.default_rng(5)
    places = np.array([0, 12j, 10.4 - 6j, -10.4 - 6j, 30 + 17j, -35j, -30 + 17j])
    noise = ambient_record(site, AmbientField(band=(0.5, 12)), Receivers(places.real, 0.02, 600, 0, places.imag), rng)
    alike = add_noise(noise, 30, rng)
    data = [through_geophone(trace, 0.02, 2.0 if n > 3 else 0.2, 0.7) for n, trace in enumerate(alike.data)]
    with said() as silence:
        sound = measure(alike, method).curve
    with said() as notes:
        mended = measure(replace(alike, data=np.array(data)), method).curve
    assert not [note for note in silence if "response" in note]
    assert any("the response of channels 5, 6, 7 differs" in note for note in notes)
    assert np.mean(errors(mended, site)) < np.mean(errors(sound, site)) + 0.01
