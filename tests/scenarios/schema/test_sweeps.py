import pytest
from studies import claim, command, method, run, verdicts, write

from groundroll.records import InputError
from groundroll.scenarios import load_scenario, run_scenario, simulate_scenario

JOINED = '[sweep]\n"receivers.x.count, receivers.x.step" = [[24, 1.5], [12, 3]]\nnoise.snr_db = [30, 20]\n'
STATEMENTS = {
    "expect": '[[expect]]\nmetric = "coverage"\nmin = 0.5\nwhere = {{ {} }}\n',
    "claim": '[[claim]]\ntext = ""\nmetric = "coverage"\nrelation = "above"\nb = 0.5\na.where = {{ {} }}\n',
}


@pytest.mark.parametrize("statement", STATEMENTS)
@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("noise.snr_db = 25", "noise.snr_db = 25 is not in the sweep. Choose from: 30, 20"),
        ("noise.snr_db = [30, 25]", "noise.snr_db = 25 is not"),
        ('noise.snr_db = "30"', "'30' is not"),
        ("noise.snr_db = []", r"\[\] is not"),
        ("receivers.x.count = 24, receivers.x.step = 3", "together"),
        ("receivers.x.count = [24, 12], receivers.x.step = 3", "together"),
    ],
)
def test_a_value_that_is_not_swept_is_refused(statement, where, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        load_scenario(write(tmp_path, JOINED, STATEMENTS[statement].format(where)))


def test_what_a_setting_takes_out_of_the_sweep_is_said_and_settles_nothing(tmp_path):
    statements = STATEMENTS["expect"].format("noise.snr_db = 30") + STATEMENTS["claim"].format(
        "noise.snr_db = [30, 20]"
    )
    tables = (method("fk"), "[sweep]\nnoise.snr_db = [30, 20]\n", statements)
    with pytest.warns(UserWarning, match="cannot be checked at noise.snr_db = 30"):
        results = run(tmp_path, *tables, trials=5, settings={"noise.snr_db": 20})
    assert not results.content["expects"][0]["checked"] and verdicts(results) == ["inconclusive"]
    assert verdicts(run(tmp_path, *tables, trials=5)) == ["holds"]


def test_setting_one_key_of_a_joined_sweep_fixes_it(tmp_path):
    path = write(tmp_path, JOINED)
    study = load_scenario(path, {"receivers.x.count": 16, "noise.snr_db": 10})
    assert [(p.scenario.receivers.x.count, p.scenario.receivers.x.step) for p in study.points] == [(16, 1.5), (16, 3)]
    assert [point.values["receivers.x.count"] for point in study.points] == [16, 16]
    assert load_scenario(path, {"receivers.x.count": 16, "receivers.x.step": 2}).case_count == 2


@pytest.mark.parametrize("key", ["method.0.fmax", "method[0].fmax", "method.fk.fmax", "method.fmax", "method.0.FMAX"])
def test_any_spelling_of_a_swept_key_fixes_it(key, tmp_path):
    study = load_scenario(write(tmp_path, method("fk"), "[sweep]\nmethod.fk.fmax = [40, 50]\n"), {key: 60})
    assert [point.scenario.method[0].options["fmax"] for point in study.points] == [60]


@pytest.mark.parametrize(
    ("sweep", "settings"),
    [
        ('"receivers.x" = [[8, 9, 10, 11], [8, 10, 12, 14]]', {"receivers.x.step": 2}),
        ("method.fmax = [40, 50]", {"method.fk.fmax": 60}),
        ('"source.x, source.y" = [[0, 0], [1, 0]]', {"sweep.source.x": [2, 3]}),
        ('model.layers.0.vs = [170, 180]\n"model.layers[0].vs" = [150]', {}),
    ],
)
def test_no_value_is_overwritten_in_silence(sweep, settings, tmp_path):
    with pytest.raises(InputError, match="overwrite"):
        load_scenario(write(tmp_path, method("fk"), method("tau-p"), f"[sweep]\n{sweep}\n"), settings)


@pytest.mark.parametrize("work", [run_scenario, simulate_scenario])
def test_records_that_cannot_fit_in_memory_are_refused_at_once(work, tmp_path, monkeypatch):
    monkeypatch.setattr("groundroll.scenarios.synthesis.solve", lambda *_: pytest.fail("it started"))
    monkeypatch.setattr("os.sysconf", lambda name: 2**18)  # a machine of 69 GB
    huge = {"source.blows": 1000, "source.x": [0, 1, 2, 3, 4, 5], "receivers.x.count": 500, "receivers.dt": 0.0002}
    with pytest.raises(InputError, match=r"1,000 blows × 6 shots × 500 receivers.* GB of memory"):
        work(load_scenario(write(tmp_path), huge | {"receivers.duration": 0.8}))


def test_a_fault_in_the_program_is_no_missed_limit(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import groundroll.report\ngroundroll.report.publish.__globals__['parts_of'] = None\n"
        "from groundroll.methods import fk\n"
    )
    done = command("run", write(tmp_path, method("mine.py:fk"), claim("bias", "fk", "below", 1)), cwd=tmp_path)
    assert done.returncode == 3 and "fault in groundroll" in done.stderr


def test_a_sweep_among_the_settings_varies_the_others():
    grounds = [{"name": "soft", "model.layers.0.vs": 200}, {"name": "stiff", "model.layers.0.vs": 450}]
    for sweep in ({"sweep": {"ground": grounds}}, {"sweep": {"model.layers.0.vs": [200, 450]}}):
        study = load_scenario("hammer", {"model.layers.0.vs": 300, **sweep})
        assert [point.scenario.model.layers[0].vs for point in study.points] == [200, 450]
