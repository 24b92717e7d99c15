"""A doubt can be seen: in a section, in the headline, and at the head of every list of warnings."""

import re
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from grounds import SOIL
from inversions import noisy
from matplotlib.figure import Figure

from groundroll.cli.terminal import summarise
from groundroll.core.findings import Finding
from groundroll.field import invert_files
from groundroll.inversion import invert, join_profiles
from groundroll.records import write_curve
from groundroll.report import publish_front_page, publishing, render_report
from groundroll.report.headlines import headline
from groundroll.report.sections import draw_section
from groundroll.results import Results, load_results

SAVED = Path(__file__).parents[1] / "released/6b44590"
DOUBT = Finding("my-doubt", "doubt", "Something may be wrong.")
NOTES = [Finding("my-note", "note", f"Remark {n}.") for n in range(15)]


def with_findings(folder, findings):
    results = load_results(SAVED / folder).typed().model_copy(update={"findings": findings})
    return Results.of(results, {})


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(publishing, "parts_of", lambda saved: [])


@pytest.mark.parametrize("folder", ["run", "measure", "doubtful", "hv", "invert", "section", "fit"])
def test_a_report_is_marked_exactly_when_its_findings_have_a_doubt(folder, no_figures):
    def shown(page):
        return re.search(r'<p class="headline.*?</p>', page)[0]

    assert "doubtful" not in shown(render_report(with_findings(folder, NOTES))).lower()
    page = render_report(with_findings(folder, [*NOTES, DOUBT]))
    assert 'class="headline doubtful"' in page and "is doubtful" in shown(page)
    assert re.findall(r"<li.*<code>(.*?)</code>", page)[:2] == ["my-doubt", "my-note"]
    assert page.index("my-doubt") < page.index("<details")


def test_the_front_page_names_a_doubtful_run(tmp_path):
    page = publish_front_page({"one": with_findings("run", [DOUBT]), "two": with_findings("run", [])}, tmp_path)
    assert page.read_text(encoding="utf-8").count("study is doubtful") == 1


@pytest.mark.parametrize("of_method", [False, True])
def test_the_terminal_cuts_off_notes_and_not_doubts(of_method, capsys):
    results = with_findings("run", NOTES if of_method else [*NOTES, DOUBT])
    if of_method:
        results.content["methods"][-1]["findings"] = [(asdict(DOUBT), 1)]
    summarise(results, Path("report.html"))
    lines = capsys.readouterr().err.splitlines()
    assert lines[0].endswith("Something may be wrong. [my-doubt]")
    assert lines[-1].endswith("more are in the report.")


@pytest.mark.parametrize(
    ("positions", "doubtful", "ends"),
    [
        ([0, 10, 20, 40], [], []),
        ([0, 10, 20, 40], [1], [(0, 20)]),
        ([40, 10, 20, 0], [0, 3], [(-1, 10), (20, 41)]),
        ([0, 10, 10, 40], [2], [(0, 40)]),
    ],
)
def test_a_doubtful_profile_reaches_to_its_neighbours(positions, doubtful, ends):
    clean = invert(noisy(SOIL), layers=6)
    clean = replace(clean, findings=())
    section = join_profiles(
        positions, [replace(clean, findings=(DOUBT,)) if n in doubtful else clean for n in range(4)]
    )
    x = section.x.round(6)
    assert section.doubtful.tolist() == [any(left < at < right for left, right in ends) for at in x]
    ax = Figure().subplots()
    draw_section(ax, section)
    assert sum(patch.get_label() == "Doubtful" for patch in ax.patches) == len(ends)
    assert ("Doubtful" in [text.get_text() for text in ax.get_legend().get_texts()]) == bool(ends)


def test_a_doubtful_curve_file_marks_its_part_of_the_section(tmp_path):
    write_curve(noisy(SOIL), tmp_path / "clean.csv")
    write_curve(noisy(SOIL).with_findings([DOUBT]), tmp_path / "poor.csv")
    files = [tmp_path / name for name in ("clean.csv", "clean.csv", "poor.csv")]
    results = invert_files(files, options={"positions": [0, 10, 20]})
    heading, *rows = results.tables["section.csv"].splitlines()
    x, *_, doubtful = np.loadtxt(rows, delimiter=",").T
    assert heading == "x_m,depth_m,vs_m_s,resolved,doubtful"
    assert np.array_equal(doubtful, x > 10)
    section = results.content["section"]
    assert section["doubtful"] == [at > 10.01 for at in section["x"]]
    assert "Part of the section is doubtful" in render_report(results)


def test_a_profile_whose_resolved_range_is_empty_says_so(tmp_path):
    (tmp_path / "c.csv").write_text("frequency_hz,velocity_m_s,std_m_s\n20,200,80\n21,199,80\n22,198,80\n")
    saved = invert_files([tmp_path / "c.csv"]).typed()
    assert "Nothing is resolved" in headline(saved) and "Resolved from" not in headline(saved)
    assert not saved.profiles[0].profile.resolved_layers().any()
    assert "in Hz, m/s" in saved.read[0]
