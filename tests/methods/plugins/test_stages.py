"""Plug-ins at every stage."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from manual import follow
from studies import method, rows, run, values

from groundroll.records import InputError

ROOT = Path(__file__).parents[3]
STAGED = "from groundroll.scenarios import stage\n@stage({!r})\ndef f(*given): return {}\n"


@pytest.fixture
def wheel(tmp_path):
    """Built from a copy, and installed in a folder of its own. It is lent the kernels that are already compiled."""
    ignored = shutil.ignore_patterns(".*", "out", "build", "tests", "docs", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--no-build-isolation", "./source"], cwd=tmp_path, check=True)
    subprocess.run([*pip, "install", "--no-deps", "-t", "site", *tmp_path.glob("*.whl")], cwd=tmp_path, check=True)
    for cache in (tmp_path / "site/groundroll").rglob("__pycache__"):
        for kernel in (ROOT / cache.relative_to(tmp_path / "site/groundroll")).glob("*.nb[ic]"):
            shutil.copy(kernel, cache)
    return tmp_path / "site"


@pytest.mark.slow
def test_each_example_is_scored_against_an_installed_wheel(wheel, tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    monkeypatch.chdir(tmp_path / "mine")
    environment = os.environ | {"PYTHONPATH": str(wheel)}

    def python(*words):
        done = subprocess.run([sys.executable, *words], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    assert python("-c", "import groundroll; print(groundroll.__file__)").startswith(str(wheel))
    follow("adding-a-method.md", lambda words: python("-m", "groundroll.cli", *words))
    found = [
        row
        for name in ("shot", "noise/road", "noise/array")
        for row in csv.DictReader(Path(name, "scores.csv").read_text().splitlines())
    ]
    scores = {(row["method"], row["metric"]): float(row["value"] or "nan") for row in found}
    assert not [row["note"] for row in found if row["metric"] == "failed" and row["note"]]
    limits = {
        "root_stack": 0.01,
        "highest": 0.01,
        "one_bit": 0.02,
        "fit_j0": 0.03,
        "cross_phase": 0.04,
        "envelopes": 0.06,
    }
    for label, limit in limits.items():
        assert scores[label, "median_error"] < limit and scores[label, "coverage"] > 0.5, label
    assert scores["by_wavelength", "average_vs_error"] < 0.15 and scores["by_wavelength", "interval_holds"] == 1
    assert scores["one_speed", "average_vs_error"] < 0.35 and ("one_speed", "interval_holds") not in scores


@pytest.mark.parametrize("result", ["None", "1 / 0", "(1, 2)"])
def test_a_bad_result_at_any_stage_is_a_failed_row(tmp_path, result):
    tables = []
    for stage in ("image", "group", "pair", "profile", "picker", "inverter"):
        (tmp_path / f"my_{stage}.py").write_text(STAGED.format(stage, result))
        name, is_part = f"my_{stage}.py:f", stage in ("picker", "inverter")
        tables.append(method("phase-shift", label=stage, **{stage: name}) if is_part else method(name, label=stage))
    failed = {row["method"]: row["note"] for row in rows(run(tmp_path, *tables)) if row["metric"] == "failed"}
    assert len(failed) == 6 and all(f"my_{stage}.py:f" in note for stage, note in failed.items())


@pytest.mark.parametrize(
    ("stage", "table", "cause"),
    [
        ("picker", method("p.py:f"), "give it picker ="),
        ("pair", method("fk", inverter="p.py:f"), "is used as 'inverter'"),
        ("picker", method("sasw", picker="p.py:f"), "needs a method that makes an image"),
        ("picker", method("fk") + 'picker = { name = "p.py:f", depth = 1 }', "unknown key 'depth'"),
        ("picker", method("fk", picker="highest"), "names no function"),
        ("pikcer", method("p.py:f"), "Did you mean 'picker'"),
        ("profile", method("p.py:f", depth=1), "unknown key 'depth'"),
        ("interferometry", method("fk", interferometry="p.py:f", lags="causal"), "built-in kinds"),
    ],
)
def test_a_plug_in_in_the_wrong_place_is_named(tmp_path, stage, table, cause):
    (tmp_path / "p.py").write_text(STAGED.format(stage, None))
    with pytest.raises(InputError, match=cause):
        run(tmp_path, table)


def test_an_edited_inverter_is_run_again(tmp_path):
    errors = []
    for vs in (244.068, 122.034):
        source = (
            f"from groundroll.modeling import LayeredModel\ndef f(curve): return LayeredModel([], 900, [{vs}], 1800)"
        )
        (tmp_path / "p.py").write_text(source)
        results = run(tmp_path, method("fk", inverter="p.py:f"), keep=tmp_path / "cases")
        errors += values(results, "fk", "average_vs_error")
    assert errors == pytest.approx([0, 0.5], abs=1e-4)
