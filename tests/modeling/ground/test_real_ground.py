from typing import get_args

import numpy as np
import pytest
from grounds import SOIL, TWO_LAYERS, ground, misfit
from studies import method, run, values, write

from groundroll.fdsim import simulate
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, layered_response, write_model
from groundroll.modeling.ground.families import Family
from groundroll.modeling.ground.texture import Inclusion, Texture
from groundroll.modeling.spreading import line_to_point
from groundroll.records import InputError
from groundroll.scenarios import load_scenario, simulate_scenario
from groundroll.scenarios.schema.grounds import Model
from groundroll.scenarios.synthesis import ground_of

SOIL_ON_STIFF = [{"thickness": 10, "vs": 150, "vp": 300, "density": 1800}, {"vs": 500, "vp": 1700, "density": 2000}]


def drawn(seed=0, reach=(0, 0), **keys):
    return Model(**({} if {"random", "logs"} & set(keys) else {"layers": SOIL_ON_STIFF}) | keys).ground(
        np.random.default_rng(seed), reach
    )


@pytest.mark.parametrize("bottom", [300, 100])
def test_a_gradient_keeps_its_exact_travel_time(bottom):
    model = drawn(layers=[SOIL_ON_STIFF[0] | {"vs_bottom": bottom}, SOIL_ON_STIFF[1]]).column(0)
    assert model.average_vs(10) == pytest.approx((bottom - 150) / np.log(bottom / 150), rel=1e-12)
    z = np.linspace(0.01, 9.99, 200)
    assert model.vs[model.layer_at(z)] == pytest.approx(150 + (bottom - 150) * z / 10, rel=0.031)
    assert model.vp[:-1] == pytest.approx(2 * model.vs[:-1])


def test_a_water_table_is_level_across_a_dipping_interface():
    dipping = [{"bottom": [[0, 2], [40, 10]], "vs": 150, "vp": 300, "density": 1800}, SOIL_ON_STIFF[1] | {"vp": 900}]
    wet = drawn(layers=dipping, water_table=6)
    for x, expected in ((0, [2, 4, 0, 300, 900, 1500, 150, 500, 500]), (35, [6, 3, 0, 300, 1500, 1500, 150, 150, 500])):
        column = wet.column(x)
        assert [*column.thickness, *column.vp, *column.vs] == pytest.approx(expected, abs=1e-4)


def correlation(field, step):
    return np.mean(field[..., step:] * field[..., :-step]) / np.mean(field**2)


def test_undulations_have_their_size_and_length():
    x, lateral = np.arange(0, 600.0), {"undulation": 0.15, "length": 20}
    logs = np.log([drawn(seed, (0, 600), lateral=lateral).depths(x)[0] / 10 for seed in range(40)])
    assert [logs.mean(), logs.std(), correlation(logs, 20)] == pytest.approx([0, 0.15, np.exp(-1)], abs=0.05)
    assert logs.std() == pytest.approx(0.15, rel=0.08)
    assert np.mean(
        [not drawn(seed, (0, 50), lateral=lateral | {"share": 0.3}).is_flat for seed in range(200)]
    ) == pytest.approx(0.3, abs=0.08)


def test_heterogeneity_has_its_size_and_lengths_and_ends_at_its_depth():
    x, z, lateral = np.arange(0, 200.0), np.arange(0, 9, 0.5), {"heterogeneity": 0.1, "length": 10, "height": 2}
    logs = np.log([drawn(seed, lateral=lateral).vs_at(x, z) / 150 for seed in range(30)])
    assert logs.std() == pytest.approx(0.1, rel=0.08)
    assert [correlation(logs, 10), correlation(logs.swapaxes(1, 2), 4)] == pytest.approx([np.exp(-1)] * 2, abs=0.06)
    one = drawn(lateral=lateral)
    assert (one.vs_at(x, np.array([15.0, 40.0])) == 500).all()
    fine = np.arange(0.005, 20, 0.01)
    assert one.column(7).average_vs(20) == pytest.approx(1 / np.mean(1 / one.vs_at(np.array([7.0]), fine)), rel=1e-3)


@pytest.mark.parametrize("factor", [0.6, 1.5])
def test_the_solver_takes_a_very_wide_inclusion_for_a_layer(factor):
    body = Inclusion(x=20, depth=4.5, width=1e5, height=3, factor=factor)
    shot, line = Impacts(0, 25), Receivers(10 + 4 * np.arange(6), 0.002, 0.45, -0.06)
    exact = layered_response(ground([3, 3], [200, 200 * factor, 200]), shot, line)
    assert (
        misfit(simulate(Ground(ground([], [200]), None, Texture(inclusions=(body,))), shot, line).data, exact.data)
        < 0.02
    )


@pytest.mark.slow
def test_heterogeneous_ground_is_reciprocal():
    rough = drawn(reach=(-50, 80), lateral={"heterogeneity": 0.15, "undulation": 0.2, "length": 6})
    there, back = (simulate(rough, Impacts(a, 20), Receivers([b], 0.002, 0.4)).data for a, b in ((0, 25), (25, 0)))
    flat = simulate(drawn(), Impacts(0, 20), Receivers([25], 0.002, 0.4)).data
    assert misfit(there, back) < 1e-3 and misfit(there, flat) > 0.2


@pytest.mark.parametrize("component", "zx")
@pytest.mark.parametrize(("model", "peak"), [(SOIL, 25), (TWO_LAYERS, 30), (ground([6], [150, 800], 0.02), 20)])
def test_a_line_load_is_corrected_to_the_exact_point_load(model, peak, component):
    wavelength = model.vs[0] / peak
    shot, line = (
        Impacts(0, peak),
        Receivers(wavelength * np.array([-3, 1, 1.5, 2, 4, 8]), 0.002, 0.9, -0.08, 0, component),
    )
    correction = line_to_point(Ground(model), shot, line)
    found = correction.applied(layered_response(model, shot, correction.listeners), shot)
    assert max(map(misfit, found.data, layered_response(model, shot, line, "point").data)) < 0.1


def test_a_scenario_makes_a_hammer_from_finite_differences(tmp_path):
    solvers = [{"kind": "fd", "load": "point", "line_to_point": True}, {"kind": "layered", "load": "point"}]
    (found,), (exact,) = (simulate_scenario(load_scenario(write(tmp_path), {"solver": solver})) for solver in solvers)
    assert max(map(misfit, found.data, exact.data)) < 0.1


def test_each_trial_draws_one_of_the_logs(tmp_path):
    for n in (1, 2, 3):
        write_model(LayeredModel([n], 900, [150, 400], 1900), tmp_path / f"log-{n}.csv")
    models = [drawn(seed, logs=str(tmp_path), damping=0.03).model for seed in range(20)]
    assert {model.thickness[0] for model in models} == {1, 2, 3} and all((m.damping == 0.03).all() for m in models)
    with pytest.raises(InputError, match=r"no \*\.csv"):
        drawn(logs=str(tmp_path / "absent"))


IS_OF_ITS_KIND = {
    "gradient": lambda m: (np.diff(m.vs) >= 0).all() and (m.vs[1:] / m.vs[:-1]).max() < 1.2,
    "soil-on-rock": lambda m: m.vs[-1] > 700 > 400 > m.vs[m.top < 4].max(),
    "stiff-crust": lambda m: m.vs[0] > 1.2 * m.vs.min() and m.top[m.vs.argmin()] <= 3,
    "buried-soft": lambda m: m.vs[0] > 1.15 * m.vs.min() and m.top[m.vs.argmin()] >= 3,
    "thin-topsoil": lambda m: m.vs[m.layer_at(2)] > 1.7 * m.vs[0],
    "pavement": lambda m: m.vs[0] > m.vs[-1] and m.thickness[0] <= 0.2,
    "soft-saturated": lambda m: m.vs[0] < 120 and m.vs[m.layer_at(4)] > 2 * m.vs[0],
    "peat": lambda m: m.vs[m.layer_at(1)] < 85 and m.density[0] < 1200,
    "shallow-rock": lambda m: m.vs[m.layer_at(9)] >= 800 > 2.5 * m.vs[0],
}


@pytest.mark.parametrize("family", get_args(Family))
def test_a_family_draws_different_sites_of_its_kind(family):
    models = [drawn(seed, random={"family": family, "saturated": 0.5}).model for seed in range(40)]
    assert all(map(IS_OF_ITS_KIND[family], models)) and len({model.vs[0] for model in models}) == 40
    wet = sum((model.vp == 1500).any() for model in models)
    if family in ("soft-saturated", "peat"):
        assert wet == 40
    elif family not in ("soil-on-rock", "shallow-rock"):  # the Vp of rock may be higher than that of water
        assert 10 < wet < 30


def test_every_case_of_the_field_trial_is_a_site_of_its_own():
    study = load_scenario("field-trial")
    grounds = [ground_of(point.scenario, trial) for point in study.points for trial in range(study.scenario.trials)]
    assert len({one.model.vs[0] for one in grounds}) == study.case_count >= 60
    assert 0.15 < np.mean([not one.is_flat for one in grounds]) < 0.45


def test_a_wrong_result_counts_as_silent_unless_it_has_a_doubt(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from groundroll.methods import phase_shift, pick\n"
        "from groundroll.records import Curve, doubt, note\n"
        "def fast(g, f, v, *, say: str = ''):\n p = pick(phase_shift(g, f, v), g)\n p = p.select(p.frequency > 20)\n"
        " if say == 'note': note('mine', 'A doubtful channel was left out.')\n"
        " if say == 'doubt': doubt('mine', 'The curve', 'It is too fast.')\n"
        " return Curve(p.frequency, 1.3 * p.velocity, p.std)"
    )
    said = {"quiet": "", "other": "note", "honest": "doubt"}
    methods = [method("mine.py:fast", label=label, say=text) for label, text in said.items()]
    methods.append(method("fk", fmin=20))
    results = run(tmp_path, *methods, "[inversion]\n[score]\ntolerance = 0.1\ndepth = 4\ndeep_depth = 2\n")
    for metric, expected in (
        ("silent_curve", [1, 1, 0, 0]),
        ("silent_profile", [1, 1, 0, 0]),
        ("doubted", [0, 0, 1, 0]),
    ):
        assert [values(results, label, metric)[0] for label in (*said, "fk")] == expected, metric
    assert values(results, "quiet", "deep_vs_error") == pytest.approx([0.3], abs=0.08)


def test_heterogeneity_that_hardly_varies_along_the_line_is_its_own_column():
    rough, shot = drawn(lateral={"heterogeneity": 0.12, "length": 1e5, "height": 4, "depth": 8}), Impacts(0, 15)
    line = Receivers([10, 20], 0.002, 0.45, -0.1)
    assert misfit(simulate(rough, shot, line).data, layered_response(rough.column(10), shot, line).data) < 0.03
    assert (
        misfit(layered_response(drawn().model, shot, line).data, layered_response(rough.column(10), shot, line).data)
        > 0.3
    )
