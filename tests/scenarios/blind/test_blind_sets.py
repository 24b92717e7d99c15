"""Exporting a set, answering it and scoring the answers."""

import csv
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from grounds import SCENARIO
from studies import rows
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.modeling import LayeredModel, read_model, write_model
from groundroll.records import InputError, read_curve, read_gathers
from groundroll.scenarios import export_set, load_scenario, run_scenario, score_answers, simulate_scenario

SEED = 918273645
SITES = f"""
title = "Secret"
seed = {SEED}
trials = 2
model.random.family = "gradient"
source = {{ frequency = 25, blows = 2 }}
receivers = {{ x = {{ start = 6, step = 2, count = 24 }}, dt = 0.002, duration = 0.8 }}
solver = {{ kind = "layered", load = "point" }}
noise.snr_db = 15
score = {{ deep_depth = 20, tolerance = 0.02 }}
report.points = 1
sweep.model.random.family = ["gradient", "thin-topsoil"]
"""
pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")


def cli(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def scored(results, metric):
    return [(row["value"], row["note"]) for row in rows(results) if row["metric"] == metric]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blind")
    (folder / "secret.toml").write_text(SITES)
    cli("export", folder / "secret.toml", "--out", folder / "set", "--jobs", 1)
    return folder


def truths(root, folder, scale=1.0):
    for path in (root / "set/truth").glob("case-????.csv"):
        m = read_model(path)
        write_model(
            LayeredModel(m.thickness, scale * m.vp, scale * m.vs, m.density), folder / f"{path.stem}.profile.csv"
        )
    return folder


@pytest.mark.slow
def test_the_commands_on_an_exported_set_score_as_the_run_does(root, tmp_path):
    for path in (root / "set/records").glob("*.npz"):
        cli("measure", path, "--out", out := tmp_path / "phase-shift" / path.stem)
        cli("invert", out / "curve.csv", "--out", out)
    cli("score", root / "set", tmp_path / "phase-shift", "--out", tmp_path / "scores")
    found, wanted = (
        list(csv.DictReader((tmp_path / "scores/scores.csv").open())),
        rows(run_scenario(root / "secret.toml")),
    )
    assert list(found[0]) == list(wanted[0])
    found, wanted = (
        {tuple(row.values())[:-2]: float(row["value"] or "nan") for row in some} for some in (found, wanted)
    )
    of_workings = ("ridge_", "image_", "kernel", "resolved_to_bottom")
    assert found == pytest.approx({k: v for k, v in wanted.items() if not k[-2].startswith(of_workings)}, 1e-4, 1e-7)


@pytest.mark.parametrize("scale", [1.0, 1.2])
def test_the_truth_scores_its_own_error(root, tmp_path, scale):
    results = score_answers(root / "set", truths(root, tmp_path, scale))
    for metric, error in (("average_vs_error", scale - 1), ("deep_vs_error", scale - 1), ("log_vs_rms", np.log(scale))):
        assert [float(value) for value, _ in scored(results, metric)] == pytest.approx([error] * 4, abs=1e-6)
    assert not scored(results, "coverage") and not scored(results, "interval_holds")


def test_a_missing_or_malformed_answer_is_a_failed_row_with_its_reason(root, tmp_path):
    first, second, third, _ = sorted(truths(root, tmp_path).iterdir())
    first.rename(tmp_path / "other.profile.csv")
    second.write_text("thickness_m,vs_m_s\n3,fast\n0,300\n")
    third.write_text("thickness_m,vs_m_s,Vs10 P05 (m/s),vs10_p95_m_s\n3,200,100,500\n0,300,,\n")
    results = score_answers(root / "set", tmp_path)
    notes = sorted(note for value, note in scored(results, "failed") if value == "1")
    assert len(notes) == 2 and "line 2: vs_m_s is 'fast'" in notes[0] and notes[1].startswith("no answer")
    assert sorted(value for value, _ in scored(results, "interval_holds")) == ["", "", "", "1"]
    assert "other.profile.csv" in results.typed().notes[0]


def test_the_records_tell_nothing(root, tmp_path):
    other = load_scenario(root / "secret.toml", {"seed": 5, "model.random.family": "pavement", "trials": 4})
    export_set(other, tmp_path)
    ours, theirs = contents(root / "set/records"), contents(tmp_path / "records")
    assert ours.keys() == theirs.keys() and ours[Path("README.md")] == theirs[Path("README.md")]
    assert not any(word in text.lower() for text in ours.values() for word in (b"%d" % SEED, b"secret", b"gradient"))


@pytest.mark.parametrize("extension", ["npz", "sgy", "su", "csv"])
def test_one_file_holds_every_shot_and_blow(tmp_path, extension):
    (tmp_path / "s.toml").write_text(SCENARIO)
    study = load_scenario(tmp_path / "s.toml", {"source.x": [0, 50], "source.blows": 2, "noise.snr_db": 10})
    found = read_gathers(export_set(study, tmp_path / "set", extension))
    for ours, true in zip(found, simulate_scenario(study), strict=True):
        assert (ours.source_x, ours.t0, ours.channel.tolist()) == (true.source_x, true.t0, true.channel.tolist())
        assert ours.x == pytest.approx(true.x) and np.allclose(ours.data, true.data, rtol=1e-6, atol=0)


def test_uneven_ground_is_scored_without_the_scenario_or_the_records(tmp_path):
    (tmp_path / "s.toml").write_text(SCENARIO)
    uneven = {
        "model.lateral": {"undulation": 0.2, "heterogeneity": 0.05},
        "solver.kind": "fd",
        "receivers.duration": 0.35,
    }
    study = load_scenario(tmp_path / "s.toml", uneven)
    (path,) = export_set(study, tmp_path / "set")
    cli("measure", path, "--out", tmp_path / "mine" / path.stem)
    wanted = run_scenario(study)
    (tmp_path / "s.toml").unlink()
    shutil.rmtree(path.parent)
    found = score_answers(tmp_path / "set", tmp_path / "mine")
    for metric in ("median_error", "between"):
        assert float(scored(found, metric)[0][0]) == pytest.approx(float(scored(wanted, metric)[0][0]), rel=1e-4)


def test_theoretical_curves_are_exported_for_inverters(tmp_path):
    (path,) = export_set(load_scenario("blind-inversion", {"trials": 1}), tmp_path / "set")
    assert set(read_curve(path).mode) == {0, 1}
    cli("invert", path, "--out", tmp_path / "mine" / path.stem)
    assert float(scored(score_answers(tmp_path / "set", tmp_path / "mine"), "average_vs_error")[0][0]) < 0.05


@pytest.mark.slow
def test_a_killed_export_resumes_to_the_same_bytes(root, tmp_path):
    words = ["export", root / "secret.toml", "--trials", 25, "--format", "sgy", "--out"]
    with subprocess.Popen(
        [sys.executable, "-m", "groundroll.cli", *map(str, words), tmp_path / "a", "--jobs", "2"]
    ) as run:
        while len(list(tmp_path.glob("a/records/*.sgy"))) < 3 and run.poll() is None:
            time.sleep(0.02)
        run.kill()
    with pytest.raises(InputError, match="Run its export again"):
        score_answers(tmp_path / "a", tmp_path)
    (tmp_path / f"a/records/.{'0' * 32}.tmp").write_text("half")
    for name in "ab":
        cli(*words, tmp_path / name, "--jobs", 1)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_another_set_is_never_replaced(root):
    before = contents(root / "set")
    with pytest.raises(InputError, match="other settings"):
        export_set(load_scenario(root / "secret.toml", {"noise.snr_db": 0}), root / "set")
    assert contents(root / "set") == before
