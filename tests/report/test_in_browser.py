"""Every kind of report, in a real browser."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import SCENARIO, shot

from groundroll.field import fit_files, invert_files, measure_files
from groundroll.records import Gather, write_gather
from groundroll.report import publish, publish_front_page
from groundroll.scenarios import export_set, load_scenario, run_scenario, score_answers

CLAIM = {"text": "Good picks", "metric": "median_error", "a": {"method": "phase-shift"}, "relation": "below", "b": 0.1}


def reports(folder):
    (folder / "s.toml").write_text(SCENARIO)
    study = load_scenario(folder / "s.toml", {"claim": [CLAIM], "sweep": {"source.x": [0, 1]}, "report.points": 1})
    yield publish(run := run_scenario(study), folder / "run")
    yield publish_front_page({"run": run}, folder)
    write_gather(shot(), folder / "shot.npz")
    yield publish(fit_files([folder / "shot.npz"], options={"fmax": 30}), folder / "fit")
    case = folder / "mine" / export_set(study, folder / "set")[0].stem
    yield publish(measure_files([folder / "shot.npz"]), case)
    yield publish(invert_files([case / "curve.csv"]), case)
    yield publish(invert_files([case / "curve.csv"] * 2, options={"positions": [0, 10]}), folder / "section")
    yield publish(score_answers(folder / "set", case.parent), folder / "score")
    noise = Gather(np.random.default_rng(0).standard_normal((3, 20_000)), 0.02, 0, [0, 1, 2])
    write_gather(replace(noise, timed=False), folder / "noise.npz")
    yield publish(measure_files([folder / "noise.npz"], "hv", {"components": "zne"}), folder / "hv")


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
def test_each_opens_with_no_error_and_asks_the_network_for_nothing(browser, tmp_path):
    page, errors, requests = browser.new_context(offline=True).new_page(), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    for report in reports(tmp_path):
        requests.clear()
        page.goto(report.as_uri())
        widths = page.evaluate("Promise.all([...document.images].map(i => i.decode().then(() => i.naturalWidth)))")
        assert widths and min(widths) > 100 and page.locator("h1").inner_text(), report
        assert not errors and [url for url in requests if not url.startswith("data:")] == [report.as_uri()], report
