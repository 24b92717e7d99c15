"""Surfaces, voids, sections and every kind of source, through a scenario's keys."""

import numpy as np
import pytest
from grounds import misfit

from groundroll.core.findings import holding
from groundroll.modeling import Impacts, LayeredModel, Receivers, drop_weight, layered_response, ricker
from groundroll.records import InputError
from groundroll.report import render_report
from groundroll.scenarios import load_scenario, run_scenario, simulate_scenario

SCENARIO = """
[model]
layers = [{ thickness = 4, vp = 400, vs = 190, density = 1800, damping = 0.02 }, { vp = 750, vs = 350, density = 1950 }]
[source]
x = -3
[receivers]
x = { start = 0, step = 1, count = 16 }
dt = 0.002
duration = 0.5
[solver]
kind = "auto"
[[method]]
name = "phase-shift"
"""
MODEL = LayeredModel([4], [400, 750], [190, 350], [1800, 1950], [0.02, 0])
SLOPE = {"model.surface": [[2, 100], [12, 103]], "source.frequency": 15}
VOID = {"model.voids": [{"x": 8, "depth": 3, "width": 3, "height": 2}]}


@pytest.fixture
def study(tmp_path):
    (tmp_path / "s.toml").write_text(SCENARIO)
    return lambda settings=None: load_scenario(tmp_path / "s.toml", settings)


def record(study, settings=None):
    return simulate_scenario(study(settings))[0]


def test_a_wavelet_file_beside_the_scenario(study, tmp_path):
    time = np.arange(-0.1, 0.1, 5e-4)
    np.savetxt(tmp_path / "w.csv", np.column_stack([time, ricker(time, 30)]), "%.6f", ",", header="time_s,force")
    (tmp_path / "w.toml").write_text(SCENARIO.replace("x = -3", 'x = -3\nwavelet = "w.csv"'))
    found, wanted = simulate_scenario(load_scenario(tmp_path / "w.toml"))[0], record(study)
    assert found.t0 == wanted.t0 and misfit(found.data, wanted.data) < 1e-3
    assert tmp_path / "w.csv" in load_scenario(tmp_path / "w.toml").files


def test_a_drop_weight_over_buried_geophones(study):
    found = record(study, {"source.kind": "drop-weight", "source.mass": 60, "receivers.depth": 0.5})
    receivers = Receivers(np.arange(16), 0.002, 0.5, found.t0, depth=0.5)
    exact = layered_response(MODEL, Impacts(-3, drop_weight(60, 1.5, 0.025, limit=250)), receivers)
    assert misfit(found.data, exact.data) < 1e-6


@pytest.mark.parametrize(
    "source",
    [{"kind": "drop-weight"}, {"kind": "explosion", "depth": 1}, {"kind": "vibroseis", "band": [10, 60], "length": 2}],
    ids=lambda source: source["kind"],
)
def test_each_source_gives_the_grounds_curve(study, source):
    settings = {
        "source": source | {"x": -6},
        "receivers.x.count": 32,
        "receivers.duration": 1.2,
        "score.band": [22, 45],
    }
    scores = run_scenario(study(settings)).to_dataframe()
    assert scores[scores.metric == "median_error"].value.item() < 0.02


@pytest.mark.parametrize("band", [[5, 30], [30, 5]])
def test_a_correlated_sweep_starts_just_before_the_shot(study, band):
    source = {"kind": "vibroseis", "x": -3, "band": band, "length": 8, "taper": 0.25}
    short = record(study, {"source": source, "receivers.duration": 1})
    whole = record(study, {"source": source | {"delay": 2 - short.t0}, "receivers.duration": 3})
    assert -0.4 < short.t0 < 0 and misfit(short.data, whole.data[:, 1000:]) < 0.01


def test_a_record_that_ends_within_the_sweep_is_refused(study):
    with pytest.raises(InputError, match="source acts until 3"):
        study({"source": {"kind": "vibroseis", "correlate": False}})


def test_one_x_with_several_depths_is_a_borehole(study):
    found = record(study, {"receivers.x": [8], "receivers.depth": [0, 2, 6]})
    wanted = record(study, {"receivers.x": [8, 8, 8], "receivers.depth": [0, 2, 6]})
    assert found.data.shape[0] == 3 and np.array_equal(found.data, wanted.data)


def test_finite_differences_resolve_a_receiver_beside_a_charge(study):
    near = {"source": {"kind": "explosion", "x": 6, "depth": 2, "frequency": 15}, "receivers.depth": 1.4}
    near |= {"receivers.x": [6, 9], "receivers.duration": 0.25}
    found, wanted = (record(study, near | {"solver.kind": kind}) for kind in ("fd", "elements"))
    assert misfit(found.data, wanted.data) < 0.03


def test_a_section_with_gaps_or_another_origin_is_named(study, tmp_path):
    def simulated(x, odd):
        nodes = [(x + 5 * n, z, odd if (n, z) == (1, 4) else 200 + 10 * n) for n in range(4) for z in (0, 2, 4, 6)]
        np.savetxt(tmp_path / f"{odd}.csv", nodes, "%g", ",", header="x_m,depth_m,vs_m_s")
        with holding() as findings:
            record(study, {"model": {"section": str(tmp_path / f"{odd}.csv")}, "source.frequency": 12})
        return {finding.code for finding in findings} - {"layers-interpreted"}

    assert simulated(0, 210) == set()
    assert simulated(1000, 0) == {"beside-section", "section-voids"}
    with pytest.raises(InputError, match="no data"):
        simulated(0, 9999)


def test_a_section_file_is_a_ground(study, tmp_path):
    nodes = [
        (x, z, 2 + x / 10, *((400, 190, 1800) if z < 4 else (750, 350, 1950))) for x in (0, 15) for z in (0, 3.99, 4.01)
    ]
    np.savetxt(tmp_path / "section.csv", nodes, "%g", ",", header="x_m,depth_m,elevation_m,vp_m_s,vs_m_s,density_kg_m3")
    common = {"source.frequency": 15, "model.damping": 0.02}
    gridded = record(study, {"model": {"section": str(tmp_path / "section.csv")}} | common)
    layered = record(study, {"model.surface": [[0, 2], [15, 3.5]]} | common)
    assert misfit(gridded.data, layered.data) < 0.02
    np.testing.assert_allclose(gridded.elevation, 2 + gridded.x / 10)


@pytest.mark.slow
def test_auto_takes_the_elements_for_a_point_load_on_a_slope(study):
    auto, chosen = (
        record(study, SLOPE | {"solver": {"kind": kind, "load": "point"}, "source.frequency": 8})
        for kind in ("auto", "elements")
    )
    np.testing.assert_array_equal(auto.data, chosen.data)
    assert auto.source_elevation == 100 and record(study, SLOPE | {"receivers.elevations": False}).elevation is None


@pytest.mark.slow
def test_the_report_draws_a_void_under_a_slope(study):
    results = run_scenario(study(SLOPE | VOID | {"report.animation": True}))
    ground = results.typed().drawn[0].detail.ground
    assert np.ptp(ground.elevation) == 3 and (ground.factor == 0).any()
    assert "image/gif" in render_report(results)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model.voids": [{"x": 8, "depth": 1, "width": 3, "height": 2.5}]}, "breaks the surface"),
        (VOID | {"receivers.depth": 3}, "inside a void"),
        (VOID | {"solver.kind": "layered"}, "flat layers"),
        (SLOPE | {"receivers.gauge_length": 2}, "fibre.*level surface"),
        ({"source.kind": "explosion"}, "must be buried"),
        ({"source.wavelet": "missing.csv"}, "missing.csv"),
    ],
)
def test_bad_ground_and_sources_are_refused_by_name(study, settings, cause):
    with pytest.raises(InputError, match=cause):
        record(study, settings)
