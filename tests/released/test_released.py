"""What a release's users wrote and stored still works. Each folder here was made by the commit that names it."""

import json
from pathlib import Path

import numpy as np
import pytest
from interface import REQUIRED, interface
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.field import invert_files, measure_files
from groundroll.modeling import read_model
from groundroll.records import read_curve, read_gather
from groundroll.report import publish, publish_front_page
from groundroll.results.packing import pack
from groundroll.scenarios import load_results, load_scenario, run_scenario

HERE = Path(__file__).parent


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
    old, new = json.loads(Path("interface.json").read_text()), interface()
    for part in ("names", "flags", "methods", "keys"):
        assert not set(old[part]) - set(new[part])
    tables = {key.rpartition(".")[0] for key in old["keys"]}
    required = {key for key, needed in new["keys"].items() if needed and key.rpartition(".")[0] in tables}
    assert required <= {key for key, needed in old["keys"].items() if needed}


def test_every_call_still_means_the_same(release):
    old, new = json.loads(Path("interface.json").read_text())["signatures"], interface()["signatures"]
    for name, parameters in old.items():
        positional = [p for p in parameters if p[1].startswith("POSITIONAL")]
        assert new[name][: len(positional)] == positional, name
        assert all(p in new[name] for p in parameters), name
        assert all(p in parameters or p[2] != REQUIRED or p[1].startswith("VAR") for p in new[name]), name


def test_its_scenarios_load(release):
    files = sorted(Path("scenarios").glob("*.toml"))
    assert len(files) >= 10
    for path in files:
        assert load_scenario(path).case_count >= 1


@pytest.mark.parametrize("folder", ["run", "measure", "invert", "section"])
def test_its_results_open_whole_and_are_drawn(release, folder, tmp_path):
    results, written = load_results(folder), json.loads(Path(folder, "results.json").read_text())
    assert json.loads(pack(results.content)[0]) == written
    assert holds(json.loads(pack(results.typed().model_dump())[0]), written)
    assert publish(results, tmp_path).read_text(encoding="utf-8").count("<img") >= 1
    if folder == "run":
        assert "A small study" in publish_front_page({"study": results}, tmp_path).read_text(encoding="utf-8")


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_results_still_have_every_key_and_row(release):
    positions = sorted(Path("measure/positions").glob("*.csv"))
    fresh = {
        "run": run_scenario("study.toml"),
        "measure": measure_files(["shot.npz", "moved.npz"], options={"df": 2, "dv": 5}),
        "invert": invert_files(["measure/curve.csv"], options={"layers": 6}),
        "section": invert_files(positions, options={"layers": 6, "section": True}),
    }
    for folder, results in fresh.items():
        written = json.loads(Path(folder, "results.json").read_text())
        assert not paths(written) - paths(json.loads(results.files()["results.json"])), folder
        for table in Path(folder).rglob("*.csv"):
            headings = results.tables[table.relative_to(folder).as_posix()].split("\n")[0]
            assert headings.startswith(table.read_text().split("\n")[0])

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
