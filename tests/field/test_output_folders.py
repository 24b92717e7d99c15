import numpy as np
import pytest
from grounds import SCENARIO, waves
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.records import Gather, write_gather
from groundroll.report import publish
from groundroll.scenarios import load_results

CURVES = [f"positions/curve-00{n}.csv" for n in (1, 2, 3, 4)]


@pytest.fixture
def cli(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(SCENARIO)
    shot = waves(np.arange(5, 29), lambda f: 160 + 100 * np.exp(-f / 20))
    for n in range(4):
        write_gather(Gather(shot.data, shot.dt, shot.t0, shot.x + 30 * n, source_x=30.0 * n), f"{n}.npz")

    def call(line):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert result.exit_code == 0, result.stderr
        return result.stderr

    return call


def tables(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.csv"))


def test_fewer_positions_leave_no_old_curve(cli, tmp_path):
    cli("measure 0.npz 1.npz 2.npz 3.npz --out m")
    (tmp_path / "m/positions/mine.csv").write_text("mine")
    assert f"Removed {', '.join(CURVES[2:])} from m" in cli("measure 0.npz 1.npz --out m")
    assert tables(tmp_path / "m") == ["curve.csv", *CURVES[:2], "positions/mine.csv"]
    cli("measure 0.npz --out m")
    assert tables(tmp_path / "m") == ["curve.csv", "positions/mine.csv"]


def test_an_edited_or_unknown_file_is_named_and_left(cli, tmp_path):
    cli("measure 0.npz 1.npz 2.npz 3.npz --out m")
    (tmp_path / "m" / CURVES[3]).write_text("corrected")
    (tmp_path / "m/positions/curve-009.csv").write_text("mine")
    assert "curve-004.csv, positions/curve-009.csv" in cli("measure 0.npz 1.npz --out m")
    assert tables(tmp_path / "m") == ["curve.csv", *CURVES[:2], CURVES[3], "positions/curve-009.csv"]


def test_a_command_spares_other_commands_files_and_its_own_inputs(cli, tmp_path):
    cli("measure 0.npz 1.npz --out m")
    section = f"invert m/{CURVES[0]} m/{CURVES[1]} --set section=true --out m"
    cli(section)
    cli("invert m/curve.csv --out m")
    assert tables(tmp_path / "m") == ["curve.csv", *CURVES[:2], "profile.csv"]
    publish(load_results("m"), "m")
    cli(f"{section} --start m/profile.csv")
    assert "profile.csv" in tables(tmp_path / "m")
    cli("measure 0.npz --out m")
    assert not set(CURVES) & set(tables(tmp_path / "m")) and "section.csv" in tables(tmp_path / "m")


def test_a_default_folder_keeps_all_of_the_last_site_and_none_of_it_among_the_new_files(cli, tmp_path):
    cli("measure 0.npz 1.npz 2.npz")
    (tmp_path / "out/measure" / CURVES[2]).write_text("corrected")
    cli("measure 3.npz")
    assert tables(tmp_path / "out/measure") == ["curve.csv", *(f"replaced/1/{n}" for n in ["curve.csv", *CURVES[:3]])]
    assert load_results("out/measure/replaced/1").typed().files == ["0.npz", "1.npz", "2.npz"]


def test_fewer_shots_leave_no_old_record(cli, tmp_path):
    cli("simulate s.toml --out r/s.su --set source.blows=3")
    cli("simulate s.toml --out r/t.su --set source.blows=2")
    cli("simulate s.toml --out r/s.su --set source.blows=2")
    assert sorted(path.stem for path in tmp_path.glob("r/*.su")) == ["s-001", "s-002", "t-001", "t-002"]
    cli("simulate s.toml --out r/s.su")
    assert sorted(path.stem for path in tmp_path.glob("r/*.su")) == ["s", "t-001", "t-002"]


def test_fewer_scenarios_leave_no_old_scores(cli, tmp_path):
    for name in "abc":
        (tmp_path / f"{name}.toml").write_text(SCENARIO + '[[method]]\nname = "fk"\n')
    cli("run a.toml --out o")
    cli("run a.toml b.toml c.toml --out o")
    cli("run a.toml b.toml --out o")
    assert tables(tmp_path / "o") == ["a/scores.csv", "a/summary.csv", "b/scores.csv", "b/summary.csv"]
    assert list(tmp_path.glob("o/c/cases/*"))
