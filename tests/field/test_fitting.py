import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from grounds import SCENARIO, SOIL, ground, shot

from groundroll.modeling import Impacts, Receivers, layered_response, read_model, write_model
from groundroll.records import read_curve, write_gather
from groundroll.report import render_report
from groundroll.results import load_results


def test_two_ends_give_one_profile_that_the_other_commands_read(cli):
    write_gather(shot(0.0), "a.sgy")
    write_gather(shot(66.0), "b.sgy")
    write_model(ground([5], [900, 1500]), "far-off.csv")
    shown = cli("fit a.sgy b.sgy --start far-off.csv --modes 0,1 --fmax 50 --out f --set average_depths=[5,15]").stdout
    (profile,) = json.loads(Path("f/results.json").read_text())["profiles"]
    assert "Vs15" in shown and "b.sgy" in shown and profile["unexplained"] < 0.01
    assert [a["vs"] for a in profile["averages"]] == pytest.approx([SOIL.average_vs(5), SOIL.average_vs(15)], rel=0.01)
    assert read_model("f/profile.csv").damping[0] == pytest.approx(0.01, rel=0.2)
    curve = read_curve("f/curve.csv")
    assert set(curve.mode) == {0, 1} and curve.frequency.max() <= 50
    assert render_report(load_results("f")) == Path("f/report.html").read_text(encoding="utf-8")
    cli("invert f/curve.csv --out i")
    assert read_model("i/profile.csv").average_vs(5) == pytest.approx(SOIL.average_vs(5), rel=0.04)
    assert "share one spread" in cli("fit a.sgy b.sgy --set section=true", 2).stderr
    assert "unknown key 'vmin'" in cli("fit a.sgy --set vmin=100", 2).stderr


@pytest.mark.slow
def test_a_rolled_spread_gives_a_section(cli):
    for name, shift, vs in (("a", 0, 150), ("b", 30, 200)):
        receivers = Receivers(shift + 6 + 2 * np.arange(16), 0.002, 0.6, -0.06)
        write_gather(
            layered_response(ground([4], [vs, 330], 0.02), Impacts(shift, 25), receivers, "point"), f"{name}.npz"
        )
    noise = np.random.default_rng(0).normal(size=(24, 500))
    write_gather(replace(shot(), data=noise, x=shot().x + 70, source_x=70.0), "c.npz")
    assert "c.npz: its traces are as loud at their end" in cli("fit b.npz c.npz a.npz --out f").stderr
    saved = load_results("f").typed()
    assert saved.section.positions.tolist() == [21, 51] and len({p.reference_frequency for p in saved.profiles}) == 1
    assert saved.section.vs[np.searchsorted(saved.section.z, 2), [0, -1]] == pytest.approx([150, 200], rel=0.02)
    assert read_model("f/positions/profile-002.csv").average_vs(4) == pytest.approx(200, rel=0.02)


@pytest.mark.slow
def test_the_fit_is_scored_beside_picking(cli):
    damped = SCENARIO.replace("[source]", "damping = 0.02\n[source]")
    Path("s.toml").write_text(damped + "[[method]]\nname = 'fit'\n[[method]]\nname = 'fk'\n[inversion]\n")
    cli("run s.toml --out r")
    scores = {(row.method, row.metric): row.median for row in load_results("r").typed().summary}
    assert scores["fit", "average_vs_error"] < 0.005 and scores["fit", "median_error"] < 0.005
    assert scores["fit", "damping_error"] < 0.1 and ("fk", "average_vs_error") in scores
    assert "in-line geophones" in cli("run s.toml --set source.direction=x", 2).stderr
    cli("run s.toml --out r --set method.fit.channels=1-3")
    assert [method.failed for method in load_results("r").typed().methods] == [1, 0]
