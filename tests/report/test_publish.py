import json
import re

from grounds import SCENARIO

from groundroll.report import publish, render_report
from groundroll.scenarios import load_results, load_scenario, run_scenario

HOSTILE = "=<script>alert(1)</script> $\\oops{$ 지진"


def test_the_report_is_whole_offline_and_keeps_text_as_text(tmp_path):
    (tmp_path / "s.toml").write_text(SCENARIO)
    settings = {"title": HOSTILE, "method.label": HOSTILE, "solver.kind": "fd", "report.animation": True}
    page = publish(run_scenario(load_scenario(tmp_path / "s.toml", settings)), tmp_path).read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page
    assert set(re.findall(r'(?:src|href)="([a-z]+:[a-z/]+)', page)) == {"data:image/png", "data:image/gif"}
    assert page.index("Median error") < page.index("<img")
    assert f"'{HOSTILE}" in (tmp_path / "scores.csv").read_text(encoding="utf-8")
    assert render_report(load_results(tmp_path)) == page

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    saved = json.loads((tmp_path / "results.json").read_text(), parse_constant=refuse)
    assert (saved["format_version"], saved["title"]) == (1, HOSTILE)
