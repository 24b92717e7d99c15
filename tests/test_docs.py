"""The manual's examples run, its links lead somewhere, and its reference is the schema's."""

import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest
from grounds import SOIL, shot
from seg2_files import seg2
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.core.settings import _groups
from groundroll.modeling import add_noise, read_model
from groundroll.records import read_curve
from groundroll.records.formats.coordinates import read_coordinates
from groundroll.scenarios import builtin_scenarios, load_scenario
from groundroll.scenarios.schema.scenario import Scenario

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", (DOCS / page).read_text(encoding="utf-8"), re.M | re.S)


def follow(page):
    """Save the blocks that start with a file's name, and run the others."""
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
        else:
            for line in text.splitlines():
                words = [
                    str(w)
                    for word in shlex.split(line)[1:]
                    for w in (sorted(Path().glob(word)) if "*" in word else [word])
                ]
                result = CliRunner().invoke(app, words, catch_exceptions=False)
                assert result.exit_code == 0, result.output


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("page", "product"),
    [
        ("python.md", "out/softer/report.html"),
        ("field-trial.md", "rough.sgy"),
        ("scenarios.md", "shot.sgy"),
        ("adding-a-method.md", "rivals/scores.csv"),
    ],
)
def test_the_examples_run(page, product):
    follow(page)
    assert Path(product).stat().st_size > 500


def test_from_a_folder_of_seg2_files_to_a_profile():
    Path("shots").mkdir()
    for n, source in enumerate([0.0, 0.0, 66.0, 66.0]):
        data = add_noise(shot(source), 20, np.random.default_rng(n)).data
        seg2(Path(f"shots/{n}.dat"), data, SAMPLE_INTERVAL="0.002", DELAY="-0.06", SOURCE_LOCATION=f"{source - 10}")
    follow("field-records.md")
    assert read_model("site/profile/profile.csv").average_vs(10) == pytest.approx(SOIL.average_vs(10), rel=0.05)


def test_the_sample_tables_are_read():
    for name, (_, text) in zip(("model", "curve", "places"), blocks("files.md"), strict=True):
        Path(name).write_text(text)
    assert read_model("model").vs.tolist() == [180, 320]
    assert sorted(read_curve("curve").mode.tolist()) == [-1, 0, 0]
    assert read_coordinates("places").positions[2].tolist() == [-10.2, 22.8]


def test_the_reference_is_the_schemas():
    maker = runpy.run_path(str(DOCS / "make_reference.py"))
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == maker["reference"](), "run: make docs"
    assert (DOCS / "results.md").read_text(encoding="utf-8") == maker["results_reference"](), "run: make docs"
    groups = [Scenario]
    for group in groups:
        groups += {inner for field in group.model_fields.values() for inner in _groups(field.annotation)} - set(groups)
    assert set(groups) == set(maker["TABLES"]["Scenario file"].values())


@pytest.mark.parametrize("name", builtin_scenarios())
def test_every_scenario_is_described_and_can_be_copied(name):
    assert f"`{name}`" in (DOCS / "scenarios.md").read_text(encoding="utf-8")
    assert (
        CliRunner().invoke(app, ["list", name]).stdout_bytes == (ROOT / f"scenarios/builtin/{name}.toml").read_bytes()
    )


def test_links_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *DOCS.rglob("*.md")]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).is_file(), f"{page.name}: {target}"


def test_each_papers_page_has_its_scenarios_claims():
    for name, (scenarios, *_) in runpy.run_path(str(DOCS / "make_papers.py"))["PAGES"].items():
        rows = re.findall(r"^\| (.+?) \| (?:theirs|ours): ", (DOCS / f"papers/{name}.md").read_text("utf-8"), re.M)
        assert rows == [c.text for one in scenarios for c in load_scenario(one).scenario.claim], "run: make papers"
