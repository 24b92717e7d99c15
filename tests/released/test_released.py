"""What a release's users wrote and stored still works. Each folder here was made by the commit that names it.

To keep 6b44590 small, its reports, kept cases and section.csv were left out, and its overview images are 48 by 48.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from interface import REQUIRED, interface
from manual import blocks, follow
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.field import fit_files, invert_files, measure_files
from groundroll.modeling import read_model
from groundroll.records import read_curve, read_gather
from groundroll.report import publish, publish_front_page
from groundroll.results.packing import pack
from groundroll.scenarios import export_set, load_results, load_scenario, run_scenario, score_answers

HERE = Path(__file__).parent
RESULTS = sorted(path.parent.relative_to(HERE).as_posix() for path in HERE.glob("*/*/results.json"))
PAGES = sorted(path.relative_to(HERE).as_posix() for path in HERE.glob("*/manual/*.md"))

# All that was dropped on purpose.
DROPPED_NAMES = {
    # Aliases of the functions in `groundroll.field`. The changelog gives the upgrade step.
    "scenarios.measure_files",
    "scenarios.invert_files",
}
DROPPED_CONSTRUCTORS = {
    # The manual never showed these being called. Their attributes and methods remain.
    "inversion.Profile",
}


@pytest.fixture(params=sorted(path.parent.name for path in HERE.glob("*/interface.json")))
def release(request, monkeypatch):
    monkeypatch.chdir(HERE / request.param)


def paths(node, prefix=""):
    """Where every value of a JSON tree stands, with all the entries of a list as one."""
    if isinstance(node, dict) and node.keys() != {"array"}:
        return {path for key, value in node.items() for path in paths(value, f"{prefix}.{key}")} | {prefix}
    if isinstance(node, list):
        return {path for value in node for path in paths(value, prefix)} | {prefix}
    return {prefix}


def holds(new, old):
    """Whether a tree has all of another's values, and perhaps more keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_names_keys_and_flags_remain(release):
    old = json.loads(Path("interface.json").read_text())
    new = interface()
    for part in ("names", "flags", "methods", "keys"):
        assert not set(old[part]) - set(new[part]) - DROPPED_NAMES


def test_no_setting_has_become_required(release):
    """A saved field may, since the migration fills it in. Opening the results below tests that."""
    old = json.loads(Path("interface.json").read_text())["keys"]
    tables = {key.rpartition(".")[0] for key in old if not key.startswith("results.")}
    required = {key for key, needed in interface()["keys"].items() if needed and key.rpartition(".")[0] in tables}
    assert required <= {key for key, needed in old.items() if needed}


def test_every_call_still_means_the_same(release):
    old = json.loads(Path("interface.json").read_text())["signatures"]
    new = interface()["signatures"]
    for name in old.keys() - DROPPED_NAMES - DROPPED_CONSTRUCTORS:
        parameters = old[name]
        positional = [p for p in parameters if p[1].startswith("POSITIONAL")]
        assert new[name][: len(positional)] == positional, name
        assert all(p in new[name] for p in parameters), name
        assert all(p in parameters or p[2] != REQUIRED or p[1].startswith("VAR") for p in new[name]), name


def test_its_scenarios_load(release):
    files = sorted(Path("scenarios").glob("*.toml"))
    assert len(files) >= 10
    for path in files:
        assert load_scenario(path).case_count >= 1


def assert_attributes(typed, written, where):
    """Every key of the file is an attribute with the same value, as docs/results.md promises."""
    if isinstance(written, dict) and not isinstance(typed, dict):
        for key, value in written.items():
            assert_attributes(getattr(typed, key), value, f"{where}.{key}")
    elif isinstance(written, list) and any(isinstance(value, dict) for value in written):
        for one, value in zip(typed, written, strict=True):
            assert_attributes(one, value, where)
    else:
        assert json.loads(pack(typed)[0]) == json.loads(pack(written)[0]), where


@pytest.mark.parametrize("folder", RESULTS)
def test_its_results_open_whole_and_are_drawn(folder, tmp_path):
    results = load_results(HERE / folder)
    written = json.loads((HERE / folder / "results.json").read_text())
    assert json.loads(pack(results.content)[0]) == written
    assert holds(json.loads(pack(results.typed().model_dump())[0]), written)
    assert_attributes(results.typed(), results.content, folder)
    assert publish(results, tmp_path).read_text(encoding="utf-8").count("<img") >= 1
    if folder.endswith("run"):
        assert "A small study" in publish_front_page({"study": results}, tmp_path / "front").read_text(encoding="utf-8")


def assert_keys_and_columns(folder, results):
    written = json.loads(Path(folder, "results.json").read_text())
    assert not paths(written) - paths(json.loads(results.files()["results.json"])), folder
    for table in Path(folder).rglob("*.csv"):
        headings = results.tables[table.relative_to(folder).as_posix()].split("\n")[0]
        assert headings.startswith(table.read_text().split("\n")[0])


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_results_still_have_every_key_and_row(release):
    sections = json.loads(Path("section/results.json").read_text())["settings"]
    study = load_scenario("study.toml", {"inversion.layers": 4})  # so few that a score is only `at_least` its value
    fresh = {
        "run": run_scenario(study),
        "measure": measure_files(["shot.npz", "moved.npz"], options={"df": 2, "dv": 5}),
        "invert": invert_files(["measure/curve.csv"], options={"layers": 6}),
        "section": invert_files(
            sections["files"], options={"layers": 6, "section": True, "positions": sections["positions"]}
        ),
    }
    for folder, results in fresh.items():
        assert_keys_and_columns(folder, results)

    def scored(text):
        return {line.rsplit(",", 2)[0] for line in text.splitlines()}

    assert fresh["run"].passed
    assert scored(Path("run/scores.csv").read_text()) <= scored(fresh["run"].tables["scores.csv"])


def test_its_records_curves_and_models_go_on_through_the_loop(release, tmp_path):
    assert np.allclose(read_gather("shot.sgy").data, read_gather("shot.npz").data, rtol=1e-6, atol=0)
    saved = load_results("measure").content["curve"]
    assert read_curve("measure/curve.csv").velocity == pytest.approx(saved["velocity"])
    saved = load_results("invert").content["profiles"][0]["model"]
    assert read_model("invert/profile.csv").vs == pytest.approx(saved["vs"], rel=1e-5)
    for line in ("measure shot.sgy", "invert measure/curve.csv --start invert/profile.csv"):
        assert CliRunner().invoke(app, [*line.split(), "--out", str(tmp_path)]).exit_code == 0
    assert read_model(tmp_path / "profile.csv").average_vs(4) == pytest.approx(180, rel=0.1)


@pytest.fixture
def copy_of_6b44590(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / "6b44590", tmp_path / "copy"))


def test_ratios_fits_and_doubtful_curves_still_have_every_key(copy_of_6b44590):
    of_ratio = {"components": "zne", "window": 10, "fmin": 2, "fmax": 5}
    assert_keys_and_columns("hv", measure_files(["noise.npz"], "hv", of_ratio))
    assert_keys_and_columns("doubtful", measure_files(["noisy.npz"], options={"df": 2, "dv": 5, "channels": "1-9"}))
    assert_keys_and_columns("fit", fit_files(["shot.npz"], options={"fmax": 30}))


def test_its_ledger_lets_a_command_replace_its_own_files(copy_of_6b44590):
    line = "invert measure/curve.csv --set layers=5 --out invert"
    assert CliRunner().invoke(app, line.split()).exit_code == 0
    assert len(read_model("invert/profile.csv")) == 5
    assert not Path("invert/replaced").exists()


def scores_in(text):
    return {(row["case"], row["metric"], row["mode"]): float(row["value"] or "nan") for row in csv.DictReader(text)}


def test_its_blind_set_scores_as_it_did(copy_of_6b44590):
    old = scores_in(Path("score/scores.csv").read_text().splitlines())
    new = scores_in(score_answers("set", ["answers"]).tables["scores.csv"].splitlines())
    assert len(old) > 60
    assert {key: new[key] for key in old} == pytest.approx(old, rel=1e-4, nan_ok=True)


def test_its_blind_set_can_be_extended(copy_of_6b44590):
    before = {path: path.read_bytes() for path in Path("set").glob("*/case-*")}
    names = json.loads(Path("set/truth/set.json").read_text())["cases"]
    assert len(export_set(load_scenario("study.toml", {"trials": 3}), "set")) == 6
    assert all(path.read_bytes() == content for path, content in before.items())
    after = json.loads(Path("set/truth/set.json").read_text())["cases"]
    assert after[:2] + after[3:5] == names and score_answers("set", ["answers"]).typed().methods[0].failed == 2


@pytest.mark.parametrize("page", PAGES)
@pytest.mark.slow
def test_the_programs_in_its_manual_run(page, tmp_path, monkeypatch):
    """The blocks of a page build on each other, so they are run together as soon as any of them has changed."""
    todays = iter(blocks(Path(page).name))
    if all(block in todays for block in blocks(HERE / page)):
        pytest.skip("today's manual has the same blocks in the same order, and its own test runs them")
    monkeypatch.chdir(tmp_path)
    follow(HERE / page)
