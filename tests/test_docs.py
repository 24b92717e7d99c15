"""The manual's examples run, its links lead somewhere, and its reference is the schema's."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest
from manual import DOCS, ROOT, blocks, follow
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.core.settings_errors import groups_in
from groundroll.modeling import read_model, read_section
from groundroll.records import read_curve
from groundroll.records.formats.coordinates import read_coordinates
from groundroll.scenarios import builtin_scenarios, load_results, load_scenario
from groundroll.scenarios.schema.scenario import Scenario
from groundroll.scenarios.schema.sources import Shot


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("page", "product"),
    [
        ("python.md", "out/softer/report.html"),
        ("field-trial.md", "rough.sgy"),
        ("scenarios.md", "shot.sgy"),
    ],
)
@pytest.mark.slow
def test_the_examples_run(page, product):
    follow(page)
    assert Path(product).stat().st_size > 500


@pytest.mark.slow
def test_the_tutorial_from_the_demo_to_a_score():
    printed = follow("tutorial-method.md")
    assert "3 of 3 regression limits met" in printed[0]
    tables = [line for text in printed for line in text.splitlines() if "   " in line or "─" in line]
    assert len(tables) > 30 and max(map(len, tables)) <= 100
    for folder, label in (("rivals", "phase_steps"), ("scored", "mine")):
        rows = load_results(f"out/{folder}").typed().summary
        errors = [row.median for row in rows if (row.method, row.metric) == (label, "median_error")]
        assert errors[0] < 0.03 < errors[2]


@pytest.mark.slow
def test_the_tutorial_from_shots_to_vs30():
    warnings = follow("tutorial-field.md")[1]
    assert "channel 7 " in warnings and "channel 15 " in warnings and "doubtful" not in warnings
    true = load_scenario("site.toml").scenario.model.ground(None).model.average_vs(30)
    assert f"Vs30 is {true:.0f} m/s" in (DOCS / "tutorial-field.md").read_text(encoding="utf-8")
    fit, picks = (load_results(f"site/{name}").typed().profiles[0].averages[1] for name in ("fit", "profile"))
    assert fit.vs == pytest.approx(true, rel=0.02) and picks.low < true < picks.high
    assert fit.high - fit.low < picks.high - picks.low


@pytest.mark.slow
def test_the_tutorial_from_shots_to_a_section():
    said = follow("tutorial-section.md")[1]
    assert "channel 7 " in said and "doubtful" not in said and "along the ground" not in said
    saved = load_results("line/section").typed()
    assert saved.unexplained_unseen < 0.1 < saved.flat_unexplained_unseen
    true = load_scenario("line.toml").scenario.model.ground(None)
    found = read_section("line/section/section.csv")
    x, depth = np.arange(0, 34.5), np.arange(0.1, 8, 0.2)
    assert found.elevation(x) == pytest.approx(true.elevation(x), abs=0.1)
    assert np.sqrt(np.mean(np.log(found.vs_at(x, depth) / true.vs_at(x, depth)) ** 2)) < 0.09
    assert Path("line/section/report.html").read_text(encoding="utf-8").count("<img") >= 4


def test_the_sample_tables_are_read():
    tables = [text for language, text in blocks("files.md") if language == "csv"]
    for name, text in zip(("model", "curve", "places"), tables, strict=True):
        Path(name).write_text(text)
    assert read_model("model").vs.tolist() == [180, 320]
    assert sorted(read_curve("curve").mode.tolist()) == [-1, 0, 0]
    assert read_coordinates("places").positions[2].tolist() == [-10.2, 22.8]


def test_the_reference_is_the_schemas():
    maker = runpy.run_path(str(DOCS / "make_reference.py"))
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == maker["reference"](), "run: make reference"
    assert (DOCS / "results.md").read_text(encoding="utf-8") == maker["results_reference"](), "run: make reference"
    groups = [Scenario]
    for group in groups:
        groups += {inner for field in group.model_fields.values() for inner in groups_in(field.annotation)} - set(
            groups
        )
    assert set(groups) == set(maker["TABLES"]["Scenario file"].values()) - {Shot}  # whose keys each kind has


@pytest.mark.parametrize("name", builtin_scenarios())
def test_every_scenario_is_described_and_can_be_copied(name):
    assert f"`{name}`" in (DOCS / "scenarios.md").read_text(encoding="utf-8")
    assert (
        CliRunner().invoke(app, ["list", name]).stdout_bytes == (ROOT / f"scenarios/builtin/{name}.toml").read_bytes()
    )


def test_links_lead_somewhere():
    """As a repository browser follows them. test_site.py checks their anchors."""
    for page in [*ROOT.glob("*.md"), *DOCS.rglob("*.md"), ROOT / "examples/README.md"]:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).is_file(), f"{page.name}: {target}"


def test_each_papers_page_has_its_scenarios_claims():
    for name, (scenarios, *_) in runpy.run_path(str(DOCS / "make_papers.py"))["PAGES"].items():
        rows = re.findall(r"^\| (.+?) \| (?:theirs|ours): ", (DOCS / f"papers/{name}.md").read_text("utf-8"), re.M)
        assert rows == [c.text for one in scenarios for c in load_scenario(one).scenario.claim], "run: make papers"
