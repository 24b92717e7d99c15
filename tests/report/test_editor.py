"""The report's editor of picks, in a real browser with no network."""

import json

import numpy as np
import pytest
from grounds import shot

from groundroll.field import invert_files, measure_files
from groundroll.records import NO_MODE, read_curve, write_gather
from groundroll.report import publish


def measured(folder, *shots):
    paths = [folder / f"{n}.npz" for n in range(len(shots))]
    for gather, path in zip(shots, paths, strict=True):
        write_gather(gather, path)
    return publish(measure_files(paths), folder / "out")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return measured(tmp_path_factory.mktemp("one"), shot())


class Editor:
    """Clicks at frequencies and velocities, as one who reads the axes would."""

    def __init__(self, page, number=0):
        self.page, self.root = page, page.locator(".editor").nth(number)
        self.drawing = json.loads(self.root.locator("script").text_content())

    def place(self, frequency, velocity):
        box, (left, bottom, width, height) = self.root.locator("img").bounding_box(), self.drawing["frame"]
        x, y = (
            np.interp(np.log(value), np.log(self.drawing[name]), [0, 1])
            for name, value in (("frequency", frequency), ("velocity", velocity))
        )
        return box["x"] + box["width"] * (left + width * x), box["y"] + box["height"] * (1 - bottom - height * y)

    def use(self, tool, start, end=None, mode=None):
        self.root.locator(f"[data-tool={tool}]").check()
        if mode is not None:
            self.root.locator("select").select_option(mode)
        self.page.mouse.move(*self.place(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.place(*(end or start)))
        self.page.mouse.up()

    def save(self, folder):
        with self.page.expect_download() as download:
            self.root.locator(".save").click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path


@pytest.fixture
def opened(browser):
    context, faults = browser.new_context(offline=True, viewport={"width": 1200, "height": 4000}), []

    def open_report(path, number=0):
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url))
        page.goto(path.as_uri())
        return Editor(page, number)

    yield open_report
    context.close()
    assert not faults


def test_picks_that_are_left_alone_are_saved_as_they_were(opened, report, tmp_path):
    editor = opened(report)
    editor.use("strike", (20, 100), (40, 400))
    editor.root.locator(".undo").click()
    assert editor.save(tmp_path).read_text() == report.with_name("curve.csv").read_text()


def test_struck_out_renumbered_and_added_picks_are_saved_and_inverted(opened, report, tmp_path):
    editor, before = opened(report), read_curve(report.with_name("curve.csv"))
    editor.use("strike", (before.frequency[0], before.velocity[0]))
    editor.use("strike", (20.1, 100), (25.1, 400))
    editor.use("renumber", (50.1, 100), (55.1, 400), mode="")
    editor.page.keyboard.down("Shift")
    editor.use("add", (40, 250), mode="1")
    after = read_curve(path := editor.save(tmp_path))

    kept = before.select((before.frequency > before.frequency[0]) & (np.abs(before.frequency - 22.6) > 2.5))
    old, new = after.select(after.mode != 1), after.select(after.mode == 1)
    assert len(kept) < len(before) - 5 and old.velocity.tolist() == kept.velocity.tolist()
    assert (old.mode == NO_MODE).tolist() == (np.abs(kept.frequency - 52.6) < 2.5).tolist()
    assert np.isnan(old.confidence).tolist() == (old.mode == NO_MODE).tolist()
    assert [*new.frequency, *new.velocity, *new.std] == pytest.approx([40, 250, 7.5], rel=0.01)
    assert invert_files([path]).typed().profiles[0].converged


def test_added_picks_snap_to_the_ridge_also_when_zoomed_in(opened, report, tmp_path):
    editor, before = opened(report), read_curve(report.with_name("curve.csv"))
    editor.use("add", (20, 140), (30, 260), mode="2")
    editor.root.locator(".zoom").fill("3")
    middle = len(before) // 2
    editor.use("add", (before.frequency[middle], 1.012 * before.velocity[middle]), mode="3")
    after = read_curve(editor.save(tmp_path))
    added = after.select(after.mode > 0)
    assert np.sum(added.mode == 2) > 10 and np.sum(added.mode == 3) == 1
    assert added.velocity == pytest.approx(np.interp(added.frequency, before.frequency, before.velocity), rel=0.006)


def test_each_position_has_an_editor_for_its_own_file(opened, tmp_path):
    report = measured(tmp_path, shot(), shot(66.0))
    path = opened(report, 2).save(tmp_path)
    assert path.name == "curve-002.csv" and path.read_text() == (report.parent / "positions" / path.name).read_text()


def test_an_added_stretch_replaces_that_modes_picks(opened, report, tmp_path):
    editor = opened(report)
    editor.use("add", (20, 140), (30, 260))
    after = read_curve(editor.save(tmp_path))
    is_added = np.isnan(after.confidence)
    assert is_added[np.abs(after.frequency - 25) < 4.5].all() and not is_added[after.frequency > 31].any()
