"""Figures as files, the summary tables, and labels in other scripts."""

import io
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from grounds import SCENARIO
from matplotlib.figure import Figure
from PIL import Image
from pypdf import PdfReader
from typer.testing import CliRunner

import groundroll as gr
from groundroll.cli.commands import app
from groundroll.report import fonts

AWKWARD = "50% & #1 {a_b} $x^2$ ~\\"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "s.toml"
    path.write_text(SCENARIO)
    settings = {
        "method": [{"name": "phase-shift"}, {"name": "fk", "label": AWKWARD}],
        "sweep": {"model.layers.0.vs": [150, 200]},
        "noise.snr_db": 10,
        "trials": 6,
        "report.points": 1,
    }
    return gr.run_scenario(gr.load_scenario(path, settings))


@pytest.mark.slow
def test_the_summary_of_a_sweep(results, tmp_path):
    gr.publish(results, tmp_path)
    summary = pd.read_csv(tmp_path / "summary.csv").query("metric == 'median_error'")
    scores = results.to_dataframe().query("metric == 'median_error'")
    assert len(summary) == 4
    for _, row in summary.iterrows():
        own = scores[(scores["method"] == row["method"]) & (scores["model.layers.0.vs"] == row["model.layers.0.vs"])]
        values = 100 * own["value"]
        assert (row["unit"], row["cases"]) == ("%", 6)
        # Of six values, the least and the greatest bound the median with a probability of 1 − 2 / 64.
        wanted = [values.median(), values.min(), values.max(), 62 / 64]
        assert row[["value", "low", "high", "confidence"]].tolist() == pytest.approx(wanted, rel=1e-4)
    assert gr.load_results(tmp_path).to_dataframe().shape == results.to_dataframe().shape

    ax = gr.plot(results, Figure().subplots(), metric="median_error")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Vs of layer 1 (m/s)", "Median error (%)")

    ax = gr.plot(results, Figure().subplots(), metric="median_error", where={"model.layers.0.vs": 200})
    drawn = [line.get_ydata()[0] for line in ax.lines if line.get_marker() in "os"]
    assert drawn == pytest.approx(summary[summary["model.layers.0.vs"] == 200]["value"].tolist(), rel=1e-4)

    latex = (tmp_path / "summary.tex").read_text()
    assert all(escaped in latex for escaped in (r"50\%", r"\&", r"\#1", r"\{a\_b\}", r"\$x"))
    assert "model.layers" not in latex
    if shutil.which("pdflatex"):
        document = (
            r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}\input{summary}\end{document}"
        )
        (tmp_path / "paper.tex").write_text(document)
        subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, check=True, capture_output=True)
        assert "Overfull" not in (tmp_path / "paper.log").read_text()

    page = gr.publish(results, tmp_path, figures="pdf").read_text()
    files = sorted((tmp_path / "figures").iterdir())
    assert len(files) == page.count("<img ")
    assert any("Vs of layer 1" in PdfReader(file).pages[0].extract_text() for file in files)


def test_a_command_writes_every_figure_and_the_animation(tmp_path):
    (tmp_path / "s.toml").write_text(SCENARIO.replace('"layered"', '"fd"') + "[report]\nanimation = true\n")
    words = ["run", str(tmp_path / "s.toml"), "--out", str(tmp_path / "out"), "--title", "Plot <7>", "--figures", "png"]
    assert CliRunner().invoke(app, words, catch_exceptions=False).exit_code == 0
    page = (tmp_path / "out/report.html").read_text()
    assert "<h1>Plot &lt;7&gt;</h1>" in page
    images = [Image.open(io.BytesIO(file.read_bytes())) for file in (tmp_path / "out/figures").iterdir()]
    assert len(images) == page.count("<img ")
    assert [image.n_frames > 5 for image in images if image.format == "GIF"] == [True]
    assert {round(image.info["dpi"][0]) for image in images if image.format == "PNG"} == {300}


def test_a_label_that_no_font_has_says_what_to_install(monkeypatch):
    monkeypatch.setattr(fonts, "_installed_family", lambda characters: None)
    with pytest.warns(gr.GroundrollWarning, match="Noto Sans CJK"):
        gr.plot(gr.Curve([10, 20], [300, 200]), Figure().subplots(), label="갯벌")


@pytest.mark.parametrize("word", ["갯벌", "ひがた", "潮滩"])
def test_an_installed_font_draws_the_label(word):
    if not fonts._installed_family(frozenset(word)):
        pytest.skip("no font for this script is installed")
    pictures = []
    for text in (word, word[::-1]):  # missing glyphs would be the same boxes in either order
        figure = Figure()
        gr.plot(gr.Curve([10, 20], [300, 200]), figure.subplots(), label=text)
        figure.savefig(out := io.BytesIO(), format="raw")
        pictures.append(np.frombuffer(out.getvalue(), np.uint8))
    assert not np.array_equal(*pictures)
