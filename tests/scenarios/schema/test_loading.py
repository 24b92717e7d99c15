import pytest
from grounds import SCENARIO

from groundroll.records import InputError
from groundroll.scenarios import builtin_scenarios, load_scenario


@pytest.mark.parametrize("name", builtin_scenarios())
def test_builtin_scenarios_are_valid_and_can_fail(name):
    assert load_scenario(name).scenario.expect


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"source.frequncy": 3}, "unknown key 'source.frequncy'. Did you mean 'frequency'"),
        ({"model.layers.1.vss": 3}, r"unknown key 'model.layers\[1\].vss'. Did you mean 'vs'"),
        ({"receivers.x.cuont": 3}, "Did you mean 'count'"),
        ({"method.fmaxx": 3}, "Did you mean 'fmax'"),
        ({"method.lable": "a"}, "Did you mean 'label'"),
        ({"method.name": "phaseshift"}, "Did you mean 'phase-shift'"),
        ({"model.layers.0.vs": 2000}, "layer 1: vs = 2000 is too high"),
        ({"model.layers[0].thickness": -1}, "layer 1: thickness must be"),
        ({"receivers.dt": True}, "receivers.dt: true is not a number"),
        ({"receivers.dt": float("nan")}, "receivers.dt = nan"),
        ({"source.kind": "gun"}, "source.kind = 'gun'"),
        ({"expect.0.metric": "eror"}, "the metric 'eror' is unknown"),
        ({"expect.0.method": "fk"}, "no method is labelled 'fk'"),
        ({"sweep.source.frequency": [30, -1]}, "sweep at source.frequency = -1"),
        ({"sweep.source.x": list(range(400)), "trials": 300}, "120,000 cases"),
    ],
)
def test_a_bad_setting_is_named(settings, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("hammer", settings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_forms_of_a_scenario(tmp_path, encoding):
    (tmp_path / "a.toml").write_text(SCENARIO)
    changed = (
        SCENARIO.replace("vs", "Vs").replace("[source]", "[SOURCE]").replace("hammer", "Hammer").replace("\n", "\r\n")
    )
    (tmp_path / "b.toml").write_bytes(changed.encode(encoding))
    assert load_scenario(tmp_path / "a.toml").scenario == load_scenario(tmp_path / "b.toml").scenario


def test_a_sweep_is_a_product_and_joined_keys_vary_together():
    sweep = {"source.frequency": [20, 30], "receivers.x.count, receivers.x.step": [[12, 4], [24, 2]]}
    points = [point.scenario for point in load_scenario("hammer", {"sweep": sweep}).points]
    found = [(s.source.frequency, s.receivers.x.count, s.receivers.x.step) for s in points]
    assert found == [(20, 12, 4), (20, 24, 2), (30, 12, 4), (30, 24, 2)]


def test_options_are_stated_once_for_every_method():
    methods = [{"name": "fk"}, {"name": "tau-p", "fmax": 50, "except": "vmin"}]
    shared = {"method": methods, "every_method": {"fmax": 70, "vmin": 100}}
    study = load_scenario("hammer", shared | {"sweep.every_method.fmax": [60, 80]})
    assert [[entry.options for entry in point.scenario.method] for point in study.points] == [
        [{"fmax": fmax, "vmin": 100}, {"fmax": 50}] for fmax in (60, 80)
    ]
    for settings, cause in [
        ({"method.1.except": ["vmn"]}, r"method\[1\].except: 'vmn'.*Did you mean 'vmin'"),
        ({"every_method.fmaxx": 1}, "fmaxx is no option .* Did you mean 'fmax'"),
        ({"every_method.label": "a"}, "cannot be shared"),
        ({"every_method": 3}, "should be a table"),
    ]:
        with pytest.raises(InputError, match=cause):
            load_scenario("hammer", shared | settings)
