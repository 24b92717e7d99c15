"""benchmark-1 stays as it was published, and its leaderboard cannot be climbed by a trick."""

import json
import shutil
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from manual import DOCS

from groundroll.records import InputError
from groundroll.report import render_report
from groundroll.scenarios import export_set, load_scenario, score_answers, synthesis
from groundroll.scenarios.benchmark import checksums
from groundroll.scenarios.benchmark.checksums import difference, ground_checksum, record_checksum
from groundroll.scenarios.benchmark.leaderboard import published_markdown, published_scores
from groundroll.scenarios.benchmark.suite import TRACKS, load_benchmark
from groundroll.scenarios.blind.export import case_names
from groundroll.scenarios.faults import with_noise

PUBLISHED = json.loads(checksums.PUBLISHED.read_text())
pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")


def cases(tier):
    suite = load_benchmark(tier)
    places = [(point.scenario, trial) for point in suite.points for trial in range(suite.scenario.trials)]
    return dict(zip(case_names(suite, {}), places, strict=True))


def test_every_ground_is_the_published_one_and_is_uneven():
    full = cases("benchmark-1-full")
    assert full.keys() == PUBLISHED.keys() and cases("benchmark-1").keys() < full.keys()
    for case, (scenario, trial) in full.items():
        ground = synthesis.ground_of(scenario, trial)
        assert difference(ground_checksum(ground), PUBLISHED[case]["ground"]) < checksums.GROUND_TOLERANCE
        assert not ground.is_flat and scenario.solver.kind == "fd"


@pytest.mark.parametrize("case", ["shot-0001", "line-0001", "noise-0001"])
@pytest.mark.slow
def test_the_records_are_the_published_ones(case):
    """A change to the solver, the noise or the instruments that fails this would make another benchmark."""
    scenario, trial = cases("benchmark-1")[case]
    records = with_noise(scenario, trial, synthesis.synthesise(scenario, trial).gathers)
    assert difference(record_checksum(records), PUBLISHED[case]["records"]) < checksums.RECORD_TOLERANCE
    rng = np.random.default_rng(0)
    noise = [0.05 * one.data.std(axis=1, keepdims=True) * rng.standard_normal(one.data.shape) for one in records]
    noisy = [replace(one, data=one.data + added) for one, added in zip(records, noise, strict=True)]
    assert 0.03 < difference(record_checksum(noisy), PUBLISHED[case]["records"]) < 0.08


def test_the_manual_shows_the_published_leaderboard():
    assert published_markdown() in (DOCS / "benchmark.md").read_text(encoding="utf-8"), "run: make leaderboard"
    assert {score.case for score in published_scores()} == cases("benchmark-1").keys()


def test_it_is_no_scenario():
    with pytest.raises(InputError, match="groundroll export benchmark-1"):
        load_scenario("benchmark-1")


def _false_records(scenario, ground, shots, spreads, progress):
    return [one.gather(np.ones((one.x.size, one.samples)), shot) for shot, one in zip(shots, spreads, strict=True)]


@pytest.fixture(scope="module")
def truth(tmp_path_factory):
    """The small tier without its records, which take minutes to make and which no score needs."""
    folder = tmp_path_factory.mktemp("benchmark")
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        patch.setattr(synthesis, "solve", _false_records)
        export_set("benchmark-1", folder)
    assert [warning.message.code for warning in said] == ["benchmark-differs"]
    shutil.rmtree(folder / "records")
    return folder


def plain_answers(truth):
    """Tables by file name, with the errors of a plain method. The later cases are the harder ones."""
    rng = np.random.default_rng(1)
    for case in sorted(cases("benchmark-1")):
        scale = 1 + rng.normal(0, 0.004) * (1 + int(case[-4:]) % 3)
        if case.startswith("line"):
            table = pd.read_csv(truth / f"truth/{case}.section.csv").iloc[:, [0, 1, 4]]
            vs = table.vs_m_s * scale * np.exp(rng.normal(0, 0.05, len(table)))
            yield f"{case}.section.csv", table.assign(vs_m_s=vs, vs_p05_m_s=0.88 * vs, vs_p95_m_s=1.12 * vs)
            continue
        table = pd.read_csv(truth / f"truth/{case}.curve.csv")[["frequency_hz", "velocity_m_s", "mode"]]
        yield f"{case}.curve.csv", table.assign(velocity_m_s=scale * table.velocity_m_s)
        if case.startswith("shot"):
            table = pd.read_csv(truth / f"truth/{case}.csv", comment="#")[["thickness_m", "vs_m_s"]]
            yield f"{case}.profile.csv", table.assign(vs_m_s=scale**3 * table.vs_m_s)


def huge_interval(name, table):
    columns = {
        "curve": {"std_m_s": 1e4},
        "profile": {"vs10_p05_m_s": 0, "vs10_p95_m_s": 1e6},
        "section": {"vs_p05_m_s": 0, "vs_p95_m_s": 1e6},
    }
    return table.assign(**columns[name.split(".")[1]])


CHEATS = {
    "plain": lambda name, table: table,
    "huge interval": huge_interval,
    "no mode numbers": lambda name, table: table.assign(mode=None) if "curve" in name else None,
    "doubting everything": lambda name, table: table.assign(doubtful=1),
    "only easy cases": lambda name, table: None if int(name.split(".")[0][-4:]) % 3 == 2 else table,
}


@pytest.mark.slow
def test_every_cheat_ranks_below_a_plain_method_on_every_track(truth, tmp_path):
    for name, table in plain_answers(truth):
        for label, cheat in CHEATS.items():
            (tmp_path / label).mkdir(exist_ok=True)
            if (changed := cheat(name, table)) is not None:
                changed.to_csv(tmp_path / label / name, index=False)
    results = score_answers(truth, [tmp_path / label for label in CHEATS])
    boards = results.typed().leaderboards
    assert [board.track for board in boards] == list(TRACKS)
    for board in boards:
        own = {entry.method: entry for entry in board.entries if not entry.published}
        plain = own.pop("plain")
        assert len(own) == (4 if TRACKS[board.track].result == "curve" else 3) and plain.answered == board.cases
        assert all(entry.rank > plain.rank and entry.mean < plain.mean for entry in own.values()), board.track
        assert any(entry.published for entry in board.entries)
    assert "| **plain** |" in results.tables["leaderboard.md"] and "Passive (benchmark-1, small tier)" in render_report(
        results
    )


@pytest.mark.slow
def test_a_section_is_scored_on_the_whole_line(truth, tmp_path):
    table = pd.read_csv(truth / "truth/line-0001.section.csv")
    answers = {"true": table, "a corner": table.query("x_m < 3 and depth_m < 1"), "in km": table.assign(vs_m_s=0.3)}
    for label, answer in answers.items():
        (tmp_path / label).mkdir()
        answer.to_csv(tmp_path / label / "line-0001.section.csv", index=False)
    results = score_answers(truth, list(map(Path, tmp_path.iterdir())), cases=["line-0001"])
    assert "chosen cases" in results.tables["leaderboard.md"] and "chosen cases" in results.tables["leaderboard.csv"]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)  # as matplotlib gives when a figure's panels collapse
        render_report(results)
    frame = results.to_dataframe()
    errors = frame.query("metric == 'section_log_vs_rms_fixed'").set_index("method").value
    assert errors["true"] < 1e-6 and errors["a corner"] > 0.2 and np.isnan(errors["in km"])
