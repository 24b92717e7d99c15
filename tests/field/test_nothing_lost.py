"""No command loses what a user wrote or edited."""

import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from grounds import SCENARIO, shot, waves
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.core.ledger import LEDGER
from groundroll.records import write_gather

MODEL = "thickness_m,vp_m_s,vs_m_s,density_kg_m3\n4,400,180,1800\n0,700,320,1900\n"
FROM_FILE = SCENARIO.replace(SCENARIO.splitlines()[3], 'file = "model.csv"')


@pytest.fixture(autouse=True)
def site(cli, monkeypatch):
    """Drawing is most of a command's time, and has tests of its own."""
    monkeypatch.setattr("groundroll.report.publishing.parts_of", lambda saved: [])
    write_gather(waves(np.arange(5, 29), lambda f: 160 + 100 * np.exp(-f / 20)), "a.npz")
    write_gather(waves(np.arange(5, 29), lambda f: 190 + 100 * np.exp(-f / 20)), "b.npz")
    Path("model.csv").write_text(MODEL)
    Path("s.toml").write_text(FROM_FILE)


def contents(folder="."):
    return {path.as_posix(): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_edited_picks_are_moved_aside_each_time(cli):
    cli("measure a.npz --out e")
    picks = Path("e/curve.csv").read_text()
    for number in (1, 2):
        edited = "".join(picks.splitlines(keepends=True)[: 10 * number])
        Path("e/curve.csv").write_text(edited)
        assert "curve.csv (edited since this command wrote it)" in cli("measure a.npz --out e").stderr
        assert contents(f"e/replaced/{number}") == {f"e/replaced/{number}/curve.csv": edited.encode()}
        assert Path("e/curve.csv").read_text() == picks


def test_a_rerun_replaces_its_own_unchanged_files_in_silence(cli):
    for line in ("measure a.npz", "measure a.npz --fmax 40", "simulate s.toml", "convert model.csv --out model.m96"):
        cli(line)
        assert "warning" not in cli(line).stderr
    cli("measure a.npz --out e")
    cli("measure b.npz --out e")
    assert not list(Path().rglob("replaced"))


def test_a_fit_keeps_the_picks_of_measure(cli):
    write_gather(shot(), "shot.npz")
    cli("measure shot.npz --out site")
    before = contents("site")
    cli("fit shot.npz --fmax 30 --out site")
    for name in ("curve.csv", "results.json", "arrays.npz", "report.html"):
        assert Path("site/replaced/1", name).read_bytes() == before[f"site/{name}"]


def test_score_keeps_the_scores_of_run(cli):
    cli("run s.toml --out o")
    scores = Path("o/scores.csv").read_bytes()
    cli("export s.toml --out set")
    cli("measure set/records/case-0001.npz --out mine/case-0001")
    cli("score set mine --out o")
    assert Path("o/replaced/1/scores.csv").read_bytes() == scores


@pytest.mark.parametrize("ledger", [None, "{", "[1]", json.dumps({"measure": {"curve.csv": "0", "../model.csv": "0"}})])
def test_the_users_own_files_are_moved_aside(cli, ledger):
    Path("e").mkdir()
    Path("e/curve.csv").write_text("my picks")
    Path("e/report.html").write_text("my report")
    if ledger:
        Path("e", LEDGER).write_text(ledger)
    cli("measure a.npz --out e")
    assert contents("e/replaced") == {"e/replaced/1/curve.csv": b"my picks", "e/replaced/1/report.html": b"my report"}


def test_a_starting_model_is_moved_aside_even_if_the_same_command_wrote_it(cli):
    cli("measure a.npz --out e")
    cli("invert e/curve.csv --out st --set layers=4")
    start = Path("st/profile.csv").read_bytes()
    cli("invert e/curve.csv --start st/../st/profile.csv --out st")
    assert contents("st/replaced") == {"st/replaced/1/profile.csv": start}


@pytest.mark.parametrize(
    "line",
    [
        "simulate s.toml --out model.csv",
        "simulate s.toml --out link.csv",
        "simulate s.toml --out m.csv --set model.file=m-002.csv --set source.blows=2",
        "convert model.csv --out ./model.csv",
        "convert link.csv --out model.csv",
    ],
)
def test_a_file_given_as_out_is_never_an_input(cli, line):
    os.link("model.csv", "link.csv")
    Path("m-002.csv").write_text(MODEL)
    before = contents()
    assert "is an input" in cli(line, status=2).stderr
    assert contents() == before


@pytest.mark.parametrize("line", ["simulate s.toml --out mine.csv", "convert model.csv --out mine.csv"])
def test_any_other_file_given_as_out_is_moved_aside(cli, line):
    Path("mine.csv").write_text("mine")
    assert "mine.csv (not written by this command)" in cli(line).stderr
    assert Path("replaced/1/mine.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("line", "result"),
    [
        ("measure a.npz", "out/measure/curve.csv"),
        ("run s.toml", "out/s/scores.csv"),
        ("simulate s.toml", "out/s.npz"),
    ],
)
def test_with_no_out_another_site_under_the_same_name_keeps_the_first(cli, line, result):
    cli(line)
    first = Path(result).read_bytes()
    shutil.copy("b.npz", "a.npz")
    Path("model.csv").write_text(MODEL.replace("180,", "200,"))
    cli(line)
    assert Path(result).read_bytes() != first
    assert (Path(result).parent / "replaced/1" / Path(result).name).read_bytes() == first


def test_a_resumed_export_keeps_what_was_edited(cli):
    cli("export s.toml --out set")
    whole = contents("set")
    Path("set/records/README.md").write_text("my rules")
    Path("set/truth/case-0001.csv").write_text("my notes")
    Path("set/records/case-0001.npz").unlink()
    cli("export s.toml --out set")
    moved = {"set/replaced/1/records/README.md": b"my rules", "set/replaced/1/truth/case-0001.csv": b"my notes"}
    assert contents("set") == whole | moved


def test_nothing_is_written_if_a_file_cannot_be_moved_aside(cli):
    Path("e").mkdir()
    Path("e/curve.csv").write_text("my picks")
    Path("e/replaced").write_text("a file of mine")
    before = contents()
    assert "cannot be moved" in cli("measure a.npz --out e", status=2).stderr
    assert contents() == before


def test_a_link_that_is_moved_aside_still_leads_to_its_file(cli):
    Path("e").mkdir()
    Path("e/curve.csv").symlink_to("../model.csv")
    cli("measure a.npz --out e")
    assert Path("e/replaced/1/curve.csv").read_text() == Path("model.csv").read_text() == MODEL


def test_a_failed_command_leaves_no_folder(cli):
    cli("measure absent.npz --out new/deep", status=2)
    assert not Path("new").exists()


HOLDER = """
import pathlib, sys
from groundroll.core.locks import locked
with locked(pathlib.Path("busy")), locked(pathlib.Path("shots"), "a.npz"):
    print(flush=True)
    sys.stdin.read()
"""


def test_a_second_command_stops_at_a_locked_folder_until_the_first_is_gone(cli):
    Path("alias").symlink_to("busy")
    lines = ["measure a.npz", "invert c.csv", "fit a.npz", "run s.toml", "export s.toml", "score set mine"]
    with subprocess.Popen([sys.executable, "-c", HOLDER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        for line in [*(f"{line} --out busy" for line in lines), "run s.toml --out alias"]:
            assert "another groundroll command is writing" in cli(line, status=2).stderr
        assert "another groundroll command" in cli("simulate s.toml --out shots/a.npz", status=2).stderr
        cli("simulate s.toml --out shots/b.npz")
        holder.kill()
    cli("measure a.npz --out busy")
    assert not list(Path("busy").glob("*.lock"))


def random_command(rng):
    def some(pattern):
        return rng.choice(sorted(path.as_posix() for path in Path().rglob(pattern)) or ["absent"])

    out = rng.choice(["", "--out .", "--out site", "--out site", "--out out/measure"])
    return rng.choice(
        [
            f"measure {rng.choice(['a.npz', 'b.npz', 'a.npz far.npz'])} --set df=4 {out}",
            f"measure {rng.choice(['a.npz', 'b.npz', 'a.npz far.npz'])} --set df=4 {out}",
            f"invert {some('curve*.csv')} --set layers=3 {out}",
            f"invert {some('curve*.csv')} --start {some('profile.csv')} {out}",
            f"run s.toml {out}",
            "export s.toml --out site",
            f"simulate s.toml --set source.blows={rng.choice([1, 2])} --out {some('*.csv')}",
            f"convert {some('*.csv')} --out {some('*.csv')}",
        ]
    )


def random_edit(rng, step):
    """Change a file, or write one under a name that a command uses. Returns the contents before and after."""
    names = ["curve.csv", "profile.csv", "report.html", "scores.csv", "positions/curve-002.csv", "records/README.md"]
    new = Path(rng.choice([".", "site", "out/measure", "out/invert"]), rng.choice(names))
    path = rng.choice([new, rng.choice(sorted(Path().rglob("*.csv")))])
    path.parent.mkdir(parents=True, exist_ok=True)
    before = path.read_bytes() if path.exists() else MODEL.encode()
    path.write_bytes(after := before + f"# edit {step}\n".encode())
    return before, after


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_random_commands_and_edits_lose_nothing_of_the_users(seed):
    write_gather(waves(np.arange(9, 33), lambda f: 160 + 100 * np.exp(-f / 20)), "far.npz")
    rng = random.Random(seed)
    users = set(contents().values())
    for step in range(40):
        if rng.random() < 0.5:
            before, after = random_edit(rng, step)
            users = users - {before} | {after}
            continue
        line = random_command(rng)
        assert CliRunner().invoke(app, line.split(), catch_exceptions=False).exit_code in (0, 2), line
        assert users <= set(contents().values()), line
    assert list(Path().rglob("replaced"))
