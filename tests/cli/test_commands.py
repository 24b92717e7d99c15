import json

import numpy as np
import pytest
from grounds import SCENARIO, waves
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.modeling import read_model
from groundroll.records import read_curve, write_gather


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(SCENARIO)

    def call(line, status=0):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.stderr
        return result

    return call


def test_what_one_command_writes_the_next_reads(cli, tmp_path):
    cli("simulate s.toml --out shot.su")
    cli("measure shot.su --method phase-shift --out m")
    assert "Vs10" in cli("invert m/curve.csv --out i").stdout
    assert read_model("i/profile.csv").average_vs(4) == pytest.approx(180, rel=0.05)
    (tmp_path / "fit.csv").write_text(cli("theory i/profile.csv --frequencies 20:40:10").stdout)
    fit, picks = read_curve("fit.csv"), read_curve("m/curve.csv")
    assert fit.velocity == pytest.approx(np.interp([20, 30, 40], picks.frequency, picks.velocity), rel=0.02)
    cli("invert fit.csv m/curve.csv --start i/profile.csv --out again")


def test_the_sampler_and_imposed_limits_from_the_command_line_and_a_scenario(cli, tmp_path):
    pytest.importorskip("bayesbay", reason="run: make sampler")
    (tmp_path / "m.csv").write_text("thickness_m,vp_m_s,vs_m_s,density_kg_m3\n4,400,180,1800\n0,700,320,1900\n")
    (tmp_path / "c.csv").write_text(cli("theory m.csv --frequencies 8:60:6").stdout)
    sampling = ["method=sampling", "chains=2", "samples=500", "increasing=true", "bounds=[{top=6,vs=[200,330]}]"]
    result = cli("invert c.csv --out i --set " + " --set ".join(sampling))
    assert "Eurocode 8" in result.stdout and "R-hat" in result.stdout and "doubtful" in result.stderr
    (profile,) = json.loads((tmp_path / "i/results.json").read_text())["profiles"]
    assert profile["sampling"]["steps"] == 500 and profile["high"][-1] < 330.1
    assert "Where the sampler" in (tmp_path / "i/report.html").read_text()
    (tmp_path / "s.toml").write_text(SCENARIO + "[[curve]]\nlabel = 'c'\nfrequencies = [8, 12, 20, 30, 50]\n")
    cli("run s.toml --out r --set inversion." + " --set inversion.".join(sampling))
    assert "Where the sampler" in (tmp_path / "r/report.html").read_text()


def test_a_line_of_shots_becomes_a_section(cli, tmp_path):
    cli("simulate s.toml --out shots/s.npz --set receivers.shifts=[0,30]")
    cli("measure shots/s-001.npz shots/s-002.npz --out m")
    cli("invert m/positions/curve-001.csv m/positions/curve-002.csv --set section=true --out i")
    x, depth, vs, *_ = np.loadtxt("i/section.csv", delimiter=",", skiprows=1).T
    assert (x.min(), x.max()) == (25.25, 55.25)
    assert vs[depth < 3] == pytest.approx(180, rel=0.08)


@pytest.mark.parametrize("method", ["sasw-wavelet", "cwt"])
def test_other_families_have_reports(cli, method):
    write_gather(waves([20, 40], 200), "g.npz")
    cli(f"measure g.npz --method {method} --out m")
    assert np.median(read_curve("m/curve.csv").velocity) == pytest.approx(200, rel=0.01)


@pytest.mark.parametrize(("method", "table"), [("spac", "coefficients.csv"), ("capon", "beams.csv")])
def test_array_methods_write_their_workings(cli, tmp_path, method, table):
    cli("simulate spac-averaging --set receivers.duration=300 --out noise.npz")
    cli(f"measure noise.npz --method {method} --out m")
    assert len((tmp_path / "m" / table).read_text().splitlines()) > 50


def test_a_missed_limit_exits_1_and_a_failed_claim_does_not(cli, tmp_path):
    claim = '[[claim]]\ntext = "Perfect"\nmetric = "median_error"\nrelation = "below"\nb = 0\n'
    (tmp_path / "t.toml").write_text(SCENARIO + claim)
    cli("run s.toml t.toml --out both --jobs 1")
    front = (tmp_path / "both/report.html").read_text()
    assert "does not hold" in front and 'href="t/report.html"' in front
    (tmp_path / "t.toml").write_text(SCENARIO + '[[expect]]\nmetric = "median_error"\nmax = 1e-9\n')
    cli("run t.toml --out one", status=1)
    assert json.loads((tmp_path / "one/results.json").read_text())["expects"][0]["passed"] is False


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run hammer --set model.layers.0.vs=1100", "too high for vp"),
        ("run hammer --set model.layers.0.thickness=-2", "thickness must be"),
        ("run hammer --set solver.time_step=0.01", "unstable"),
        ("run hammer --set solver.spaceing=1", "Did you mean 'spacing'"),
        ("run hammer --set solver.spacing=0.0001", "GB of memory"),
        ("run hamer", "Did you mean 'hammer'"),
        ("run cut.toml", "not valid TOML"),
        ("measure cut.su", "truncated"),
        ("measure absent.su", "No such file"),
        ("measure g.su --fmin 50 --fmax 10", "fmin = 50 is not below"),
        ("measure g.su --fmax 900", "Nyquist"),
        ("measure g.su --set spcing=2", "Did you mean 'spacing'"),
        ("invert g.su", "binary file"),
    ],
)
def test_bad_input_exits_2_and_leaves_results_alone(cli, tmp_path, line, cause):
    write_gather(waves(np.arange(5, 29), 200), "g.su")
    (tmp_path / "cut.su").write_bytes((tmp_path / "g.su").read_bytes()[:-50])
    (tmp_path / "cut.toml").write_text(SCENARIO[:70])
    (tmp_path / "old").mkdir()
    (tmp_path / "old/report.html").write_text("earlier")
    message = cli(f"{line} --out old", status=2).stderr
    assert cause in message and message.count("error:") == 1
    assert [(path.name, path.read_text()) for path in (tmp_path / "old").iterdir()] == [("report.html", "earlier")]
