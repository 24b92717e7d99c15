import multiprocessing
import subprocess
import sys
import time

import pytest
from grounds import SCENARIO
from studies import rows

from groundroll.scenarios import load_scenario, run_scenario
from groundroll.scenarios.running import schedule

SWEEP = (
    "trials = 3\n"
    + SCENARIO
    + '[[method]]\nname = "phase-shift"\n[sweep]\nnoise.snr_db = [20, 5]\nsource.x = [0, -3]\n'
)


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "sweep.toml"
    path.write_text(SWEEP)
    return path


@pytest.fixture(scope="module")
def scores(sweep):
    return run_scenario(sweep).tables["scores.csv"]


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
@pytest.mark.parametrize(
    ("thickness", "vs"),
    [
        ([2, 4, 8], [80, 120, 180, 360]),
        ([5], [150, 350]),
        ([3, 7], [120, 250, 500]),
        ([4, 6], [250, 400, 700]),
        ([12], [150, 450]),
    ],
)
@pytest.mark.slow
def test_the_whole_loop_on_other_ground(thickness, vs):
    layers = [
        {"thickness": h, "vs": v, "poisson": 0.33, "density": 1850} for h, v in zip([*thickness, 0], vs, strict=True)
    ]
    results = run_scenario(load_scenario("hammer", {"model.layers": layers, "receivers.duration": 1.2}))
    assert [(e["metric"], e["value"]) for e in results.content["expects"] if not e["passed"]] == []


@pytest.mark.slow
def test_scores_depend_on_the_seed_alone(sweep, scores):
    assert run_scenario(sweep, jobs=2).tables["scores.csv"] == scores
    assert run_scenario(load_scenario(sweep, {"seed": 2})).tables["scores.csv"] != scores


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_bytes(sweep, scores):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert run_scenario(sweep, scheduler=cluster.scheduler_address).tables["scores.csv"] == scores


def test_synthetics_are_shared_and_a_rerun_computes_only_what_is_new(sweep, scores, tmp_path, monkeypatch):
    calls, synthesise = [], schedule.synthesise
    monkeypatch.setattr(schedule, "synthesise", lambda *a: calls.append(1) or synthesise(*a))
    assert run_scenario(load_scenario(sweep, {"trials": 2}), tmp_path).content["timings"]["cases_reused"] == 0
    assert len(calls) == 2
    next(tmp_path.iterdir()).write_bytes(b"damaged")
    resumed = run_scenario(sweep, tmp_path)
    assert (resumed.content["timings"]["cases_reused"], resumed.tables["scores.csv"]) == (7, scores)
    changed = load_scenario(sweep, {"sweep.noise.snr_db": [20, 6]})
    assert run_scenario(changed, tmp_path).content["timings"]["cases_reused"] == 6


@pytest.mark.slow
def test_a_killed_worker_loses_nothing(sweep, scores):
    killed = []

    def kill_one(task, share):
        if share > 0.2 and not killed:
            killed.append(multiprocessing.active_children()[0].kill())

    with pytest.warns(UserWarning, match="worker process died"):
        assert run_scenario(sweep, jobs=2, progress=kill_one).tables["scores.csv"] == scores


@pytest.mark.slow
def test_a_killed_run_resumes(sweep, scores, tmp_path):
    command = [sys.executable, "-m", "groundroll.cli", "run", sweep, "--out", tmp_path, "--jobs", "1"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while len(list(tmp_path.glob("cases/*.npz"))) < 3 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    kept = len(list(tmp_path.glob("cases/*.npz")))
    resumed = run_scenario(sweep, tmp_path / "cases")
    assert resumed.content["timings"]["cases_reused"] == kept >= 3
    assert resumed.tables["scores.csv"] == scores


def test_outside_methods_are_scored_and_their_failures_are_rows(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from groundroll.methods import phase_shift\n"
        "def good(g, f, v, *, power: float = 1): return phase_shift(g, f, v).amplitude ** power\n"
        "def raises(g, f, v): return 1 / 0\n"
        "def nonsense(g, f, v): return 'fast'\n"
        "def misshapen(g, f, v): return f\n"
    )
    methods = "".join(f'[[method]]\nname = "mine.py:{name}"\n' for name in ("raises", "nonsense", "misshapen", "good"))
    (tmp_path / "s.toml").write_text(SCENARIO + methods + "power = 2\n")
    found = {(row["method"], row["metric"]): row for row in rows(run_scenario(tmp_path / "s.toml"))}
    assert float(found["good", "median_error"]["value"]) < 0.01
    for name, reason in (("raises", "ZeroDivisionError"), ("nonsense", "returned str"), ("misshapen", "2 dimension")):
        assert found[name, "failed"]["value"] == "1" and reason in found[name, "failed"]["note"]
        assert found[name, "coverage"]["value"] == "0"


def test_a_package_registers_a_method(tmp_path):
    (tmp_path / "theirs.py").write_text("from groundroll.methods import tau_p as image\n")
    (tmp_path / "theirs-1.dist-info").mkdir()
    (tmp_path / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    (tmp_path / "theirs-1.dist-info/entry_points.txt").write_text("[groundroll.methods]\ntheir-image = theirs:image\n")
    listed = subprocess.run(
        [sys.executable, "-m", "groundroll.cli", "list"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "installed packages:\n    their-image" in listed.stdout


def test_crosstalk_and_likeness_tell_one_sided_traffic_apart():
    """Vehicles that are all beyond the far end send every wave towards the virtual source."""
    methods = [
        {
            "name": "phase-shift",
            "label": lags,
            "interferometry": "coherence",
            "lags": lags,
            "fmin": 10,
            "fmax": 70,
            "vmin": 200,
            "vmax": 900,
        }
        for lags in ("causal", "acausal")
    ]
    settings = {
        "trials": 1,
        "sweep": {},
        "claim": [],
        "expect": [],
        "method": methods,
        "source.road": [115, 145],
        "receivers.duration": 2.2,
    }
    found = {
        (row["method"], row["metric"]): row["value"] for row in rows(run_scenario(load_scenario("traffic", settings)))
    }
    assert float(found["acausal", "crosstalk"]) < 0.15 < 0.4 < float(found["causal", "crosstalk"])
    assert float(found["acausal", "likeness"]) > 0.75 > 0.5 > float(found["causal", "likeness"])
