"""A doubt stays with its data through every function, file and command, and nothing else makes one."""

import ast
import csv
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from grounds import SCENARIO, SOIL, TWO_LAYERS, shot
from inversions import noisy
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.core.findings import holding, noticing
from groundroll.field import fit_records
from groundroll.inversion import invert
from groundroll.methods import measure
from groundroll.modeling import dispersion_curve, read_model, write_model
from groundroll.records import (
    Finding,
    GroundrollWarning,
    InputError,
    doubt,
    note,
    read_curve,
    read_gather,
    write_curve,
    write_gather,
)
from groundroll.results import load_results

ROOT = Path(__file__).parents[1]
LOOSE = Finding("loose-geophones", "doubt", "The record is doubtful. The geophones were loose.")
RAIN = Finding("rain", "note", "It rained, which is no reason to call it doubtful.")
CURVE = noisy(SOIL, frequency=np.geomspace(6, 60, 10))


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(line):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        return result.stderr

    return call


def doubts(folder):
    return [one["code"] for one in load_results(folder).content["findings"] if one["severity"] == "doubt"]


def marks(path):
    with Path(path).open() as stream:
        return {row.get("doubtful", "0") for row in csv.DictReader(stream)}


def test_a_finding_is_a_warning_only_outside_every_block():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with noticing() as outer:
            with noticing() as inner:
                note("a", "First.")
                note("a", "First.")
            with holding():
                note("b", "Held.")
            doubt("c", "The curve", "Second.")
            assert not caught
    assert [one.code for one in inner] == ["a"] and [one.code for one in outer] == ["a", "c"]
    assert [(one.category, str(one.message)) for one in caught] == [
        (GroundrollWarning, "First."),
        (GroundrollWarning, "The curve is doubtful. Second."),
    ]


@pytest.mark.parametrize("fields", [("two words", "note"), ("=1+1", "note"), ("code", "warning")])
def test_a_bad_finding_is_refused(fields):
    with pytest.raises(InputError):
        Finding(*fields, "Text.")


def test_findings_go_from_a_gather_to_its_curve_and_profile_and_only_the_doubt_is_repeated():
    with pytest.warns(GroundrollWarning) as caught:
        measured = measure(shot().with_findings([RAIN, LOOSE]))
        profile = invert(measured.curve.select(np.arange(0, len(measured.curve), 8)))
    assert measured.findings == measured.panels[0].curve.findings == profile.findings == (RAIN, LOOSE)
    assert measured.doubtful and profile.doubtful
    assert [str(one.message) for one in caught] == [LOOSE.message] * 2
    assert not invert(CURVE.with_findings([RAIN])).doubtful


def test_a_fit_and_its_curve_inherit_the_records_doubt():
    with pytest.warns(GroundrollWarning, match="loose"):
        fit = fit_records(shot().with_findings([LOOSE]), fmax=30)
    assert LOOSE in fit.profile.findings and fit.curve().doubtful


def test_a_position_is_not_doubted_for_anothers_fault():
    with pytest.warns(GroundrollWarning, match="loose"):
        measured = measure([shot(), shot(66.0).with_findings([LOOSE])])
    assert measured.doubtful and [panel.curve.doubtful for panel in measured.panels] == [False, True]


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_a_doubt_goes_through_every_file_and_command(cli):
    write_gather(shot().with_findings([RAIN, LOOSE]), "shot.npz")
    assert read_gather("shot.npz").findings == (RAIN, LOOSE)
    assert "doubtful" in cli("measure shot.npz --set df=3 --out m")
    cli("convert m/curve.csv --out copy.csv")
    assert Path("copy.csv").read_text() == Path("m/curve.csv").read_text()
    cli("convert copy.csv --out copy.target")
    assert "doubtful" in cli("invert copy.target --out i")
    assert doubts("m") == doubts("i") == [LOOSE.code]
    cli("convert i/profile.csv --out start.csv")
    assert marks("m/curve.csv") == marks("i/profile.csv") == marks("start.csv") == {"1"}
    write_curve(CURVE, "sound.csv")
    cli("invert sound.csv --start start.csv --out again")
    assert doubts("again") == ["marked-doubtful"] and marks("again/profile.csv") == {"1"}
    assert "cannot mark the curve as doubtful" in cli("convert copy.csv --out copy.dsp")


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_a_doubt_stays_with_a_model(tmp_path):
    profile = invert(CURVE.with_findings([RAIN, LOOSE]))
    assert profile.model.findings == (LOOSE,) and profile.model is profile.model
    write_model(profile.model, tmp_path / "m.csv")
    model = read_model(tmp_path / "m.csv")
    assert model.doubtful and dispersion_curve(model, [10, 20]).doubtful
    with pytest.warns(GroundrollWarning, match="cannot mark the model as doubtful"):
        write_model(model, tmp_path / "m.m96")
    assert invert(CURVE, SOIL.with_findings([LOOSE])).doubtful
    assert not invert(CURVE, SOIL).model.doubtful


@pytest.mark.parametrize("kind", ["phase", "ellipticity"])
def test_theory_marks_the_table_of_a_doubtful_model(tmp_path, kind):
    for model, mark in ((SOIL, "0"), (SOIL.with_findings([LOOSE]), "1")):
        write_model(model, tmp_path / f"{mark}.csv")
        result = CliRunner().invoke(app, ["theory", str(tmp_path / f"{mark}.csv"), "--kind", kind])
        (tmp_path / "t.csv").write_text(result.stdout)
        assert marks(tmp_path / "t.csv") == {mark}
        assert result.stderr.count("[marked-doubtful]") == int(mark)


def test_convert_prints_the_codes(cli):
    write_model(TWO_LAYERS.with_findings([LOOSE]), "m.csv")
    assert re.findall(r"\[(.+)\]$", cli("convert m.csv --out m.m96"), re.M) == ["marked-doubtful", "format-limited"]


@pytest.mark.parametrize(("cell", "doubtful"), [("1", True), ("TRUE", True), ("0", False), ("", False)])
def test_the_column_alone_decides(tmp_path, cell, doubtful):
    rows = "".join(f"{f},200,{cell},curve-checks\n" for f in (10, 20, 30))
    (tmp_path / "c.csv").write_text("frequency_hz,velocity_m_s,doubtful,doubt_codes\n" + rows)
    with holding() as findings:
        assert read_curve(tmp_path / "c.csv").doubtful == doubtful
    assert [one.code for one in findings] == (["curve-checks"] if doubtful else [])


def test_a_doubtful_hv_ratio_makes_its_profile_doubtful(cli):
    write_curve(CURVE, "c.csv")
    frequency = np.geomspace(2, 40, 80)
    rows = "".join(f"{f},{1 + 5 * np.exp(-8 * np.log(f / 8) ** 2)},0.1,1,hv-criteria\n" for f in frequency)
    Path("hv.csv").write_text("frequency_hz,ratio,log_std,doubtful,doubt_codes\n" + rows)
    cli("invert c.csv hv.csv --out i")
    assert "hv-criteria" in doubts("i") and marks("i/profile.csv") == {"1"}


def test_a_files_name_makes_no_doubt(cli):
    record = shot()
    data = record.data.copy()
    data[5] = 0
    write_gather(replace(record, data=data), "doubtful-site.npz")
    assert "doubtful-site.npz: channel 6 left out as dead" in cli("measure doubtful-site.npz --set df=3 --out m")
    cli("invert m/curve.csv --out i")
    assert doubts("m") == doubts("i") == [] and marks("m/curve.csv") == marks("i/profile.csv") == {"0"}


PLUGINS = """
import warnings
from groundroll.methods import phase_shift
from groundroll.records import Curve, Finding, GroundrollWarning, doubt

def calls(gather, frequency, velocity):
    doubt("weak-ridge", "The image", "Its ridge is weak.")
    return phase_shift(gather, frequency, velocity)

def attaches(gather, frequency, velocity):
    return Curve(frequency, 200, 2, findings=[Finding("guess", "doubt", "It is a guess.")])

def warns(gather, frequency, velocity):
    warnings.warn("Nothing is doubtful here.", GroundrollWarning)
    return phase_shift(gather, frequency, velocity)
"""


def test_a_plugin_doubts_by_a_finding_and_not_by_a_word(cli):
    Path("p.py").write_text(PLUGINS)
    methods = "".join(f'[[method]]\nname = "p.py:{name}"\n' for name in ("calls", "attaches", "warns"))
    Path("s.toml").write_text(SCENARIO + "[score]\ntolerance = 0.1\n" + methods)
    said = cli("run s.toml --out r")
    saved = load_results("r").typed()
    assert {row.method: row.median for row in saved.summary if row.metric == "doubted"} == {
        "calls": 1,
        "attaches": 1,
        "warns": 0,
    }
    assert [method.codes for method in saved.methods] == [{"weak-ridge": 1}, {"guess": 1}, {"plug-in": 1}]
    assert "is doubtful. It is a guess." in said


def codes_in_the_source():
    """Each code, with its severity, from every call of `note`, `doubt`, `doubt_failed` and `Finding`."""
    folders = [path.parent for path in ROOT.glob("*/__init__.py")]
    for path in (path for folder in folders for path in folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = getattr(getattr(node, "func", None), "id", "")
            if name in ("note", "doubt", "doubt_failed", "Finding") and isinstance(node.args[0], ast.Constant):
                severity = node.args[1].value if name == "Finding" else name.removesuffix("_failed")
                yield node.args[0].value, severity


def test_the_manual_lists_every_code_and_no_other():
    doubts, notes = (ROOT / "docs/findings.md").read_text(encoding="utf-8").split("## Doubts")[1].split("## Notes")
    row = re.compile(r"^\| `([a-z-]+)` \| .+ \| .+ \|$", re.MULTILINE)
    listed = [(code, "doubt") for code in row.findall(doubts)] + [(code, "note") for code in row.findall(notes)]
    assert sorted(listed) == sorted(set(codes_in_the_source()))
