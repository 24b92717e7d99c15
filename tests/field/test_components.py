"""Love waves, H/V and water, from files to results."""

from dataclasses import replace
from functools import cache

import numpy as np
import obspy
import pytest

from groundroll.core.findings import holding
from groundroll.field import fit_records
from groundroll.inversion import invert
from groundroll.inversion.curves.resonance import resonance
from groundroll.methods import hv_ratio, measure
from groundroll.modeling import (
    AmbientField,
    Impacts,
    LayeredModel,
    Receivers,
    add_noise,
    ambient_components,
    dispersion_curve,
    layered_response,
    modal_velocity,
    read_model,
    write_model,
)
from groundroll.records import Curve, read_curve, read_gather, read_gathers, write_curve, write_gather
from groundroll.results import load_results

SOIL = LayeredModel([3, 8], [300, 500, 900], [150, 250, 450], 1800, 0.02)
BASIN = LayeredModel([4, 30], [300, 500, 2000], [140, 240, 1000], [1700, 1800, 2200])
pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")


@cache
def blow(direction="y"):
    line = Receivers(6 + 2.0 * np.arange(20), 0.002, 0.7, -0.08, component=direction)
    record = layered_response(SOIL, Impacts(0, 22, direction=direction), line, "point")
    return add_noise(record, 30, np.random.default_rng(0))


def love_error(curve):
    assert set(curve.wave) == {"love"}
    return np.median(np.abs(curve.velocity / modal_velocity(SOIL, curve.frequency, 0, "love", "phase", 22) - 1))


def picks(model, low, high):
    curve = dispersion_curve(model, np.geomspace(low, high, 20))
    return Curve(curve.frequency, curve.velocity, 0.01 * curve.velocity)


@pytest.mark.parametrize("suffix", [".npz", ".sgy", ".su", ".csv", ".mseed"])
def test_a_cross_line_record_stays_one(suffix, tmp_path):
    write_gather(blow(), tmp_path / f"a{suffix}")
    assert read_gather(tmp_path / f"a{suffix}", spacing=2, offset=6).component == "y"


def test_a_marked_shot_is_called_love_with_a_word_and_an_unmarked_one_when_asked(cli, tmp_path):
    write_gather(blow(), tmp_path / "marked.sgy")
    write_gather(replace(blow(), component=""), tmp_path / "plain.sgy")
    assert "Love" in cli("measure marked.sgy --out a").stderr
    assert "Love" not in cli("measure plain.sgy --wave love --out b").stderr
    assert max(love_error(read_curve(tmp_path / name / "curve.csv")) for name in "ab") < 0.015


def test_blows_from_both_sides_are_stacked():
    with holding() as notes:
        found = measure([blow(), replace(blow(), data=-blow().data)], wave="love")
    assert "struck the other way" in notes[0].message
    assert found.panels[0].gather.data == pytest.approx(blow().data, abs=0.02 * blow().data.max())


def test_east_and_north_are_turned_across_the_line():
    heading, other = np.exp(0.6j), blow("z").data
    places, motion = heading * blow().x, heading * (other + 1j * blow().data)
    east = replace(blow(), data=motion.real, x=places.real, y=places.imag, component="east")
    assert love_error(measure([east, replace(east, data=motion.imag, component="north")], wave="love").curve) < 0.015


def test_sh_shots_are_fitted_with_vertical_ones():
    fit = fit_records([blow(), blow("z")], reference_frequency=22, fmax=45)
    assert fit.profile.average_vs(10).vs == pytest.approx(SOIL.average_vs(10), rel=0.01)
    assert fit.unexplained < 0.01 and set(fit.curve().wave) == {"rayleigh", "love"}


@pytest.fixture
def station(tmp_path):
    field = ambient_components(BASIN, AmbientField(band=(0.5, 9)), Receivers([0], 0.04, 900), np.random.default_rng(2))
    data = {
        name: add_noise(g, 30, np.random.default_rng(n)).data[0]
        for n, (name, g) in enumerate(zip("ZEN", field, strict=True))
    }
    header = {"station": "A", "delta": 0.04, "starttime": obspy.UTCDateTime(2020, 1, 1)}
    obspy.Stream([obspy.Trace(data[c].copy(), header | {"channel": f"HH{c}"}) for c in "NZE"]).write(
        tmp_path / "a.mseed", format="MSEED"
    )
    np.savetxt(tmp_path / "a.txt", np.transpose([data[c] for c in "NEZ"]), header="North East Vertical", comments="")
    np.savetxt(tmp_path / "bare.txt", np.transpose([data[c] for c in "ZEN"]))


def test_hv_from_any_file_and_on_into_an_inversion(cli, tmp_path, station):
    assert [g.component for g in read_gathers(tmp_path / "a.mseed", motion="all")] == ["z", "east", "north"]
    assert "--set components=" in cli("measure bare.txt --dt 0.04 --method hv", 2).stderr
    for n, given in enumerate(("a.mseed", "a.txt --dt 0.04", "bare.txt --dt 0.04 --set components=zen")):
        cli(f"measure {given} --method hv --out {n}")
    tables = {(tmp_path / f"{n}/hv.csv").read_text() for n in range(3)}
    assert len(tables) == 1 and tables.pop().startswith("frequency_hz,ratio,log_std,peak\n")
    write_curve(picks(BASIN, 6, 40), tmp_path / "curve.csv")
    assert "resonance" in cli("invert curve.csv 0/hv.csv --out both").stdout
    cli("invert curve.csv --out alone")
    both, alone = (load_results(tmp_path / name).typed().profiles[0] for name in ("both", "alone"))
    assert both.resonance == pytest.approx(load_results(tmp_path / "0").typed().ratio.peak.frequency, rel=0.1)
    assert both.averages[1].high - both.averages[1].low < alone.averages[1].high - alone.averages[1].low
    assert both.averages[1].low < BASIN.average_vs(30) < both.averages[1].high
    assert "dispersion curve" in cli("invert 0/hv.csv", 2).stderr


def test_a_layer_resonates_at_a_quarter_wavelength_and_its_kernels_are_its_slopes():
    assert np.exp(resonance(LayeredModel([20], [500, 3000], [200, 1500], 2000), 3).value) == pytest.approx(
        2.5, rel=0.02
    )
    found, given = resonance(BASIN, 2), {key: getattr(BASIN, key) for key in ("vp", "vs", "density", "thickness")}
    for row, key in enumerate(given):
        nudged = LayeredModel(**given | {key: given[key] * [1, 1 + 1e-6, 1]})
        assert (resonance(nudged, 2).value - found.value) / 1e-6 == pytest.approx(found.kernels[row, 1], abs=1e-4)


def test_ground_under_water_goes_through_theory_and_invert(cli, tmp_path):
    sea = LayeredModel([5, 3, 8], [1500, 1550, 1650, 1800], [0, 90, 180, 350], [1000, 1600, 1800, 1900])
    write_model(sea, tmp_path / "sea.csv")
    (tmp_path / "curve.csv").write_text(cli("theory sea.csv --frequencies 4:40:1").stdout)
    assert "under 5 m of water" in cli("invert curve.csv --set water_depth=5 --out a").stdout
    found = read_model(tmp_path / "a/profile.csv")
    assert found.water_depth == 5 and found.average_vs(10) == pytest.approx(sea.average_vs(10), rel=0.03)
    start = LayeredModel(sea.thickness, sea.vp, [0, 120, 150, 300], sea.density)
    assert invert(picks(sea, 4, 40), start).model.vs == pytest.approx(sea.vs, rel=0.02)
    write_gather(blow("z"), tmp_path / "shot.npz")
    assert "water" in cli("fit shot.npz --start sea.csv", 2).stderr
    assert cli("theory sea.csv --kind ellipticity").stdout.startswith("frequency_hz,ratio,mode\n5,")


def test_hv_is_geopsys(data):
    found = hv_ratio(read_gathers(data / "hv/UT.STN11.A2_C50.miniseed", motion="all", spacing=1))
    f, theirs = np.loadtxt(data / "hv/UT_STN11_c050.hv")[:, :2].T
    error = np.abs(np.interp(f, found.frequency, found.ratio) / theirs - 1)[(f >= 0.4) & (f <= 20)]
    assert np.median(error) < 0.01 and found.peak.frequency == pytest.approx(f[theirs.argmax()], rel=0.01)


def test_the_love_waves_of_a_real_array_are_geopsys(data):
    folder = data / "wghs-microtremor"
    records = read_gathers(
        sorted(folder.glob("*.miniseed")), coordinates=folder / "nz_wghs_c50.txt", motion="horizontal"
    )
    picks, theirs = measure(records, "capon", wave="love").curve, read_curve(folder / "geopsy_love_curve.csv")
    error = np.abs(picks.velocity / np.interp(picks.frequency, theirs.frequency, theirs.velocity, np.nan, np.nan) - 1)
    assert np.isfinite(error).sum() > 10 and np.nanmedian(error) < 0.07


@pytest.mark.parametrize(("names", "more"), [("NS UD EW", ""), ("EH1 EH2 EH3", "--set components=nze")])
def test_hv_of_channels_with_other_names(cli, tmp_path, station, names, more):
    traces = obspy.read(tmp_path / "a.mseed")
    for letter, name in zip("NZE", names.split(), strict=True):
        traces.select(channel=f"HH{letter}")[0].stats.channel = name
    traces.write(tmp_path / "b.mseed", format="MSEED")
    cli("measure a.mseed --method hv --out a")
    cli(f"measure b.mseed --method hv --out b {more}")
    assert (tmp_path / "a/hv.csv").read_text() == (tmp_path / "b/hv.csv").read_text()


def test_an_sh_shot_that_does_not_say_so_is_fitted_as_one():
    with holding() as notes:
        fit = fit_records(replace(blow(), component=""), fmax=45)
    assert fit.shots[0].wave == "love" and [note.code for note in notes] == ["motion-corrected"]
