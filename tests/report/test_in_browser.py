"""Every kind of report in a real browser: on a desk, on a phone and on paper."""

import io
import re
import unicodedata
import warnings
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from grounds import SCENARIO, shot
from pypdf import PdfReader

from groundroll.core.findings import Finding
from groundroll.field import fit_files, invert_files, measure_files
from groundroll.records import Gather, write_gather
from groundroll.report import publish, publish_front_page
from groundroll.results import Results
from groundroll.scenarios import export_set, load_scenario, run_scenario, score_answers

CLAIM = {"text": "Good picks", "metric": "median_error", "a": {"method": "phase-shift"}, "relation": "below", "b": 0.1}
DOUBT = Finding("my-doubt", "doubt", "The records may not be what their headers say. Check the field notes.")
SCREENS = {"desk": (1280, 720), "phone": (390, 664)}
PAPER_WIDTHS = {"A4": 210, "Letter": 215.9}  # mm
MARGIN = 15  # mm, as in page.css
HEADLINE_COLOUR = "getComputedStyle(document.querySelector('.headline')).borderLeftColor"

# Whatever reaches past the side of the window, or scrolls sideways, or is wider than its own cell.
CUT = """() => [...document.querySelectorAll('body *')].filter(element => {
    const box = element.getBoundingClientRect();
    const outside = box.width && (box.right > innerWidth + 1 || box.left < -1);
    return outside || (element.clientWidth && element.scrollWidth > element.clientWidth + 1);
}).map(element => element.outerHTML.slice(0, 150))"""


def with_findings(results, findings):
    return Results.of(results.typed().model_copy(update={"findings": findings}), {})


def publish_all(folder):
    """The path of a report of each kind, by name. Those of a "doubtful" name have a doubt."""
    (folder / "s.toml").write_text(SCENARIO)
    settings = {"claim": [CLAIM], "sweep": {"source.x": [0, 1]}, "report.points": 1, "method": ["phase-shift", "fk"]}
    study = load_scenario(folder / "s.toml", settings)
    write_gather(shot(), folder / "shot.npz")
    noise = Gather(np.random.default_rng(0).standard_normal((3, 20_000)), 0.02, 0, [0, 1, 2])
    write_gather(replace(noise, timed=False), folder / "noise.npz")

    results = {"run": run_scenario(study), "measure": measure_files([folder / "shot.npz"])}
    case = folder / "mine" / export_set(study, folder / "set")[0].stem
    publish(results["measure"], case)
    results["invert"] = invert_files([case / "curve.csv"])
    results["section"] = invert_files([case / "curve.csv"] * 2, options={"positions": [0, 10]})
    results["fit"] = fit_files([folder / "shot.npz"], options={"fmax": 30})
    results["score"] = score_answers(folder / "set", case.parent)
    results["hv"] = measure_files([folder / "noise.npz"], "hv", {"components": "zne"})
    for name in ("run", "measure", "invert", "section", "fit", "hv"):
        results[f"doubtful-{name}"] = with_findings(results[name], [DOUBT])

    paths = {name: publish(one, folder / name) for name, one in results.items()}
    paths["front"] = publish_front_page({"run": results["run"]}, folder)
    paths["doubtful-front"] = publish_front_page({"run": results["doubtful-run"]}, folder / "doubtful-front")
    return paths


@pytest.fixture(scope="module")
def reports(browser, tmp_path_factory):
    with warnings.catch_warnings(action="ignore"):
        return publish_all(tmp_path_factory.mktemp("reports"))


def check_opens_offline(browser, report):
    page = browser.new_context(offline=True).new_page()
    errors = []
    requests = []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    widths = page.evaluate("Promise.all([...document.images].map(i => i.decode().then(() => i.naturalWidth)))")
    assert widths and min(widths) > 100
    assert not errors
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    page.close()


def check_on_screen(page, size, is_doubtful):
    width, height = size
    page.set_viewport_size({"width": width, "height": height})
    box = page.locator(".headline").bounding_box()
    assert box["y"] + box["height"] <= height
    if is_doubtful:
        assert page.locator(".headline").inner_text().startswith("Doubtful")
        assert page.evaluate(HEADLINE_COLOUR) == "rgb(213, 94, 0)"
        for doubt in page.locator(".doubts li").all()[:1]:
            assert doubt.bounding_box()["y"] < height
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert page.evaluate(CUT) == []


def squeezed(text):
    return re.sub(r"\s", "", unicodedata.normalize("NFKC", text))  # which parts ligatures


def numbers_in(text):
    return Counter(re.findall(r"\d+(?:\.\d+)?", text))


def check_on_paper(page, paper):
    page.reload()  # so that the folded sections are folded again
    page.emulate_media(media="print")
    page.set_viewport_size({"width": int((PAPER_WIDTHS[paper] - 2 * MARGIN) / 25.4 * 96), "height": 900})
    assert page.evaluate(CUT) == []
    sheets = PdfReader(io.BytesIO(page.pdf(format=paper))).pages
    texts = [sheet.extract_text() for sheet in sheets]
    assert squeezed(page.locator(".headline").text_content()) in squeezed(texts[0])
    cells = page.evaluate(
        "[...document.querySelectorAll('td.number')].flatMap(c => [...c.childNodes].map(n => n.textContent))"
    )
    assert not numbers_in(" ".join(cells)) - numbers_in(" ".join(texts))
    captions = {squeezed(text)[:60] for text in page.locator("figcaption").all_text_contents()}
    for sheet, text in zip(sheets, texts, strict=True):
        pictures = sheet.get_contents().get_data().count(b" Do")
        assert pictures >= sum(squeezed(text).count(caption) for caption in captions)
    page.emulate_media(media="screen")


@pytest.mark.slow
def test_every_report_leads_with_its_headline_and_nothing_is_cut(browser, reports):
    page = browser.new_page()
    for name, report in reports.items():
        print(name)  # shown on a failure
        check_opens_offline(browser, report)
        for size in SCREENS.values():
            page.goto(report.as_uri())
            check_on_screen(page, size, name.startswith("doubtful"))
        if not name.startswith("doubtful"):  # those have the same tables and figures
            assert all((report.parent / link).is_file() for link in page.locator(".data a").all_inner_texts())
            for paper in PAPER_WIDTHS:
                check_on_paper(page, paper)
    for name in ("run", "measure", "invert", "fit", "front"):
        page.goto(reports[name].as_uri())
        assert "oubtful" not in page.locator(".headline").inner_text(), name
        assert page.evaluate(HEADLINE_COLOUR) == "rgb(0, 114, 178)"


@pytest.mark.slow
def test_a_table_that_is_too_wide_would_be_seen(browser):
    page = browser.new_page(viewport={"width": 390, "height": 600})
    page.set_content(f"<div style='overflow-x: auto'><table><tr>{'<td>96.7</td>' * 30}</tr></table></div>")
    assert page.evaluate(CUT)
