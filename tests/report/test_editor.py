"""The report's editor of picks, in a real browser with no network."""

import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from grounds import shot, waves

from groundroll.field import invert_files, measure_files
from groundroll.methods.measurement import combine
from groundroll.records import NO_MODE, read_curve, write_gather
from groundroll.report import pages, publish

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")]

HIGHER = (230, 400)  # m/s: above the fundamental from 30 Hz up


def measured(folder, *shots, options=None):
    paths = [folder / f"{n}.npz" for n in range(len(shots))]
    for gather, path in zip(shots, paths, strict=True):
        write_gather(gather, path)
    return publish(measure_files(paths, options=options), folder / "out")


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return measured(tmp_path_factory.mktemp("one"), shot())


def two_ridges(source=0.0, factor=1.0, strength=0.5):
    """A fundamental, whose velocities are multiplied by `factor`, and a weaker mode at 300 m/s."""
    x = shot().x
    slow = waves(np.abs(x - source), lambda f: factor * (140 + 2000 / (f + 20)))
    fast = waves(np.abs(x - source), 300)
    return replace(slow, data=slow.data + strength * fast.data, x=x, source_x=source)


@pytest.fixture(scope="module")
def two_modes(tmp_path_factory):
    return measured(tmp_path_factory.mktemp("two"), two_ridges())


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Four positions. The last two have no editor on the page, and the last reads 15 % too fast and is left out."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pages, "_MOST_POSITIONS", 2)
        shots = (two_ridges(), two_ridges(66.0), two_ridges(-2.0, 1.05), two_ridges(-4.0, 1.15))
        return measured(tmp_path_factory.mktemp("line"), *shots)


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

    def press(self, tool, start, end=None, mode=None):
        self.root.locator(f"[data-tool={tool}]").check()
        if mode is not None:
            self.root.locator("select").select_option(mode)
        self.root.locator("canvas").scroll_into_view_if_needed()
        self.page.mouse.move(*self.place(*start))
        self.page.mouse.down()
        self.page.mouse.move(*self.place(*(end or start)))

    def use(self, tool, start, end=None, mode=None):
        self.press(tool, start, end, mode)
        self.page.mouse.up()

    def add_higher_mode(self, low, high, mode=None):
        self.use("add", (low, HIGHER[0]), (high, HIGHER[1]), mode)

    def touch(self, start, end, last="touchEnd"):
        """One finger, from one place in the window to another."""
        session = self.page.context.new_cdp_session(self.page)
        for step, (x, y) in enumerate(np.linspace(start, end, 8)):
            kind = "touchMove" if step else "touchStart"
            session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        self.page.wait_for_timeout(200)  # a finger that has come to rest does not fling the page
        session.send("Input.dispatchTouchEvent", {"type": last, "touchPoints": []})

    def counts(self):
        return self.root.locator(".counts").inner_text()

    def clash(self):
        notice = self.root.locator(".clash")
        return notice.inner_text() if notice.is_visible() else ""

    def notices(self):
        return self.root.locator(".notices").inner_text().strip()

    def warns_on_leaving(self):
        return not self.page.evaluate("dispatchEvent(new Event('beforeunload', {cancelable: true}))")

    def save(self, folder):
        with self.page.expect_download() as download:
            self.root.locator(".save").click()
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path


@pytest.fixture
def opened(browser):
    contexts = []
    faults = []

    def open_report(path, number=0, phone=False):
        viewport = {"width": 390, "height": 800} if phone else {"width": 1200, "height": 4000}
        contexts.append(browser.new_context(offline=True, viewport=viewport, has_touch=phone, is_mobile=phone))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or faults.append(r.url))
        page.goto(path.as_uri())
        return Editor(page, number)

    yield open_report
    for context in contexts:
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


def rows(path):
    return path.read_text().splitlines()[1:]


@pytest.mark.parametrize("bands", [[(35, 60), (30, 70)], [(30, 50), (40, 70), (45, 55)]])
def test_overlapping_boxes_add_their_union_in_any_order(opened, two_modes, tmp_path, bands):
    editor = opened(two_modes)
    editor.add_higher_mode(30, 70, "1")
    union = editor.save(tmp_path).read_text()
    assert np.sum(read_curve(tmp_path / "curve.csv").mode == 1) > 40
    for order in permutations(bands):
        while editor.root.locator(".undo").is_enabled():
            editor.page.keyboard.press("Control+z")
        for band in order:
            editor.add_higher_mode(*band)
        assert editor.save(tmp_path).read_text() == union, order
        assert not editor.clash()


def test_struck_out_picks_can_be_added_again(opened, two_modes, tmp_path):
    editor = opened(two_modes)
    editor.add_higher_mode(30, 70, "1")
    whole = editor.save(tmp_path).read_text()
    editor.use("strike", (40, HIGHER[0]), (50, HIGHER[1]))
    assert editor.save(tmp_path).read_text() != whole
    editor.add_higher_mode(35, 60)
    assert editor.save(tmp_path).read_text() == whole
    assert "struck out: 0" in editor.counts()


@pytest.mark.parametrize("corners", [[(35, 230), (60, 400)], [(20, 200), (60, 400)], [(40.2, 300)]])
def test_adding_above_the_fundamental_changes_none_of_its_picks(opened, two_modes, tmp_path, corners):
    editor = opened(two_modes)
    editor.use("add", *corners)
    path = editor.save(tmp_path)
    original = rows(two_modes.with_name("curve.csv"))
    assert rows(path)[: len(original)] == original
    assert set(read_curve(path).mode[len(original) :]) == {NO_MODE}
    assert "Mode 0 already has picks" in editor.clash()
    assert invert_files([path]).typed().profiles


def test_the_offer_strikes_out_as_many_picks_as_it_says(opened, two_modes, tmp_path):
    editor = opened(two_modes)
    editor.add_higher_mode(35, 60)
    offer = editor.clash()
    editor.root.locator(".accept").click()
    path = editor.save(tmp_path)
    lost = set(rows(two_modes.with_name("curve.csv"))) - set(rows(path))
    assert f"Strike out the {len(lost)} ringed picks and number the new ones mode 0" in offer
    after = read_curve(path)
    assert set(after.mode) == {0}
    assert after.velocity[(after.frequency > 36) & (after.frequency < 59)].min() > HIGHER[0]
    assert (np.diff(after.frequency) > 0).all()


def test_drawing_the_box_again_with_another_mode_numbers_the_waiting_picks(opened, two_modes, tmp_path):
    editor = opened(two_modes)
    editor.add_higher_mode(35, 60)
    waiting = np.sum(read_curve(editor.save(tmp_path)).mode == NO_MODE)
    editor.add_higher_mode(35, 60, "1")
    modes = read_curve(editor.save(tmp_path)).mode
    assert np.sum(modes == 1) == waiting
    assert NO_MODE not in modes
    assert not editor.clash()


def test_renumbering_that_gives_a_mode_two_velocities_is_shown(opened, two_modes, tmp_path):
    editor = opened(two_modes)
    editor.add_higher_mode(35, 60, "1")
    editor.use("renumber", (34, HIGHER[0]), (61, HIGHER[1]), mode="0")
    assert "Strike out the" in editor.clash()
    editor.root.locator(".decline").click()
    assert "give one mode two velocities" in editor.clash()
    path = editor.save(tmp_path)
    assert set(rows(two_modes.with_name("curve.csv"))) < set(rows(path))
    assert invert_files([path]).typed().profiles
    editor.use("renumber", (34, HIGHER[0]), (61, HIGHER[1]), mode="1")
    assert not editor.clash()


def test_a_swipe_scrolls_and_changes_no_pick(opened, report):
    editor = opened(report, phone=True)
    editor.root.locator("canvas").scroll_into_view_if_needed()
    counts = editor.counts()
    top = editor.page.evaluate("scrollY")
    editor.touch(editor.place(20, 100), editor.place(40, 1000))
    assert editor.page.evaluate("scrollY") > top + 30
    editor.root.locator(".zoom").fill("3")
    view = editor.root.locator(".view")
    left = view.evaluate("view => view.scrollLeft")
    box = view.bounding_box()
    editor.touch((box["x"] + 50, box["y"] + 80), (box["x"] + 250, box["y"] + 140))
    assert view.evaluate("view => view.scrollLeft") < left - 30
    assert editor.counts() == counts


def test_a_finger_taps_a_pick_and_draws_one_box_when_asked_to(opened, report, tmp_path):
    editor = opened(report, phone=True)
    before = read_curve(report.with_name("curve.csv"))
    editor.root.locator("canvas").scroll_into_view_if_needed()
    editor.page.touchscreen.tap(*editor.place(before.frequency[0], before.velocity[0]))
    editor.root.get_by_text("struck out: 1").wait_for()
    counts = editor.counts()
    toggle = editor.root.get_by_label("Draw a box with a finger")
    toggle.tap()
    editor.touch(editor.place(20.1, 100), editor.place(40.1, 400), last="touchCancel")
    assert editor.counts() == counts
    editor.touch(editor.place(20.1, 100), editor.place(40.1, 400))
    after = read_curve(editor.save(tmp_path))
    assert not np.any((after.frequency > 21) & (after.frequency < 39))
    assert np.any(after.frequency > 41)
    assert not toggle.is_checked()


def test_keys_undo_and_redo_in_the_editor_that_was_used_last(opened, line):
    combined = opened(line)
    position = Editor(combined.page, 1)
    combined.use("strike", (20, 100), (25, 400))
    untouched = position.counts()
    position.use("strike", (30, 100), (40, 400))
    struck = position.counts()
    assert struck != untouched
    for undo, redo in (("Control+z", "Control+Shift+Z"), ("Meta+z", "Control+y")):
        combined.page.keyboard.press(undo)
        combined.page.keyboard.press(undo)
        assert position.counts() == untouched
        combined.page.keyboard.press(redo)
        assert position.counts() == struck
    assert "struck out: 0" not in combined.counts()


def test_escape_abandons_a_box_or_an_offer(opened, two_modes):
    editor = opened(two_modes)
    counts = editor.counts()
    editor.press("strike", (20, 100), (40, 400))
    editor.page.keyboard.press("Escape")
    editor.page.mouse.up()
    assert editor.counts() == counts
    editor.add_higher_mode(35, 60)
    counts = editor.counts()
    assert editor.clash()
    editor.page.keyboard.press("Escape")
    assert not editor.clash()
    assert editor.counts() == counts


def test_the_combined_curve_is_pythons_combination_of_the_edited_positions(opened, line, tmp_path):
    combined = opened(line)
    first = Editor(combined.page, 1)
    second = Editor(combined.page, 2)
    on_disk = line.with_name("curve.csv")
    assert "this curve is combined again" in combined.page.inner_text("body")
    assert combined.save(tmp_path).read_bytes() == on_disk.read_bytes()
    first.use("strike", (20, 100), (25, 400))
    first.use("renumber", (45, 100), (50, 220), mode="")
    first.add_higher_mode(35, 60, "1")
    second.use("add", (28, 140), (33, 225))
    second.use("renumber", (40, 100), (47, 220), mode="2")
    second.add_higher_mode(45, 70, "1")
    files = [first.save(tmp_path), second.save(tmp_path), line.parent / "positions" / "curve-003.csv"]
    expected = combine([read_curve(path) for path in files])
    found = read_curve(combined.save(tmp_path))
    assert set(found.mode) == {NO_MODE, 0, 1, 2}
    for column in ("frequency", "mode", "velocity", "std", "confidence"):
        np.testing.assert_allclose(getattr(found, column), getattr(expected, column), rtol=1e-7, err_msg=column)
    for editor in (first, second) * 3:
        editor.root.locator(".undo").click()
    assert combined.save(tmp_path).read_bytes() == on_disk.read_bytes()


def test_edits_of_the_combined_curve_outlast_those_of_a_position(opened, line, tmp_path):
    combined = opened(line)
    position = Editor(combined.page, 1)
    position.use("strike", (15, 100), (45, 400))
    position_only = combined.save(tmp_path).read_text()
    position.root.locator(".undo").click()
    combined.use("strike", (20, 100), (25, 400))
    combined.use("renumber", (30, 100), (35, 400), mode="2")
    combined.add_higher_mode(40, 60, "1")
    before = read_curve(combined.save(tmp_path))
    position.root.locator(".redo").click()
    after = read_curve(combined.save(tmp_path))
    assert after.frequency.tolist() == before.frequency.tolist()
    assert after.mode.tolist() == before.mode.tolist()
    assert (after.velocity != before.velocity)[after.mode == 2].all()
    for _ in range(3):
        combined.root.locator(".undo").click()
    assert combined.save(tmp_path).read_text() == position_only


def test_leaving_is_warned_of_until_the_position_and_the_combined_curve_are_saved(opened, line, tmp_path):
    combined = opened(line)
    position = Editor(combined.page, 1)
    position.use("strike", (20, 100), (25, 400))
    position.root.locator(".undo").click()
    assert not combined.warns_on_leaving()
    position.root.locator(".redo").click()
    position.save(tmp_path)
    assert combined.warns_on_leaving()
    assert combined.root.locator(".unsaved").is_visible()
    combined.save(tmp_path)
    assert not combined.warns_on_leaving()


def test_a_doubtful_curve_keeps_its_columns_in_every_row(opened, tmp_path):
    report = measured(tmp_path, shot(), replace(waves(shot().x, 343), source_x=1.0), shot(66.0))
    page = opened(report).page
    doubted = []
    for number in range(page.locator(".editor").count()):
        editor = Editor(page, number)
        editor.add_higher_mode(35, 60, "3")
        path = editor.save(tmp_path)
        for on_disk in report.parent.rglob(path.name):
            before = np.genfromtxt(on_disk, delimiter=",", names=True)
            after = np.genfromtxt(path, delimiter=",", names=True)
            assert after.dtype.names == before.dtype.names
            assert set(after["x_m"]) == set(before["x_m"])
            if "doubtful" in before.dtype.names:
                assert set(after["doubtful"]) == {1}
                doubted.append(path.name)
    assert doubted == ["curve-002.csv"]


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    """Two positions that agree, picked up to 50 Hz at a step that no binary fraction gives."""
    shots = (two_ridges(), two_ridges(66.0))
    return measured(tmp_path_factory.mktemp("pair"), *shots, options={"fmin": 12.1, "fmax": 50, "df": 0.3})


def test_added_picks_continue_the_methods_frequencies_and_are_averaged(opened, pair, tmp_path):
    combined = opened(pair)
    before = read_curve(pair.with_name("curve.csv"))
    for number in (1, 2):
        Editor(combined.page, number).use("add", (30 + number * 5, 140), (60, 200))
    after = read_curve(combined.save(tmp_path))
    added = after.select(after.frequency > 35.2)
    assert after.frequency[: len(before)].tolist() == before.frequency.tolist()
    assert added.frequency == pytest.approx(np.arange(35.5, 60, 0.3), abs=1e-9)
    assert added.velocity == pytest.approx(140 + 2000 / (added.frequency + 20), rel=0.02)
    from_both = added.select(added.frequency > 41)
    assert from_both.std == pytest.approx(0.03 * from_both.velocity / np.sqrt(2), rel=0.15)
    assert not combined.notices()


def test_the_combined_figure_says_where_edited_positions_disagree(opened, pair, tmp_path):
    combined = opened(pair)
    position = Editor(combined.page, 1)
    position.add_higher_mode(35.05, 44.95)
    position.root.locator(".accept").click()
    assert not position.notices()
    assert "differ by more than 8 % at 33 ringed picks (35.2–44.8 Hz)" in combined.notices()
    after = read_curve(combined.save(tmp_path))
    assert after.frequency.tolist() == read_curve(pair.with_name("curve.csv")).frequency.tolist()
    combined.use("strike", (34, 100), (46, 400))
    assert not combined.notices()


def test_a_position_does_not_refill_a_box_struck_out_in_the_combined_curve(opened, pair, tmp_path):
    combined = opened(pair)
    box = [(40.15, 100), (55.15, 220)]  # the automatic picks end at 50 Hz
    combined.use("strike", *box)
    Editor(combined.page, 1).use("add", (35, 140), (60, 200))
    frequency = read_curve(combined.save(tmp_path)).frequency
    assert not np.any((frequency > 40.15) & (frequency < 55.15))
    assert frequency.max() > 59
    combined.use("strike", *box)
    assert "struck out: 0" in combined.counts()


def test_a_box_follows_a_labelled_ridge_that_is_weaker_than_the_side_lobes(opened, tmp_path):
    editor = opened(measured(tmp_path, two_ridges(strength=0.1)))
    editor.use("add", (40.2, 200), (55.2, 400), mode="1")
    after = read_curve(editor.save(tmp_path))
    in_band = after.select((after.frequency > 40.2) & (after.frequency < 55.2))
    added = in_band.select(in_band.mode == 1)
    assert added.frequency.tolist() == in_band.frequency[in_band.mode == 0].tolist()
    assert added.velocity == pytest.approx(300, rel=0.03)


def test_a_box_without_peaks_says_so(opened, report):
    editor = opened(report)
    counts = editor.counts()
    editor.use("add", (20, 196), (22, 215), mode="1")  # on the flank of the fundamental
    assert "The box holds no peak" in editor.notices()
    assert editor.counts() == counts
    editor.use("add", (15, 185), (24, 215), mode="1")  # the fundamental leaves it near 20 Hz
    assert "The box holds a peak at only" in editor.notices()
    editor.root.locator(".undo").click()
    assert not editor.notices()


def test_only_picks_at_the_frequencies_of_new_ones_are_rivals(opened, two_modes, tmp_path):
    editor = opened(two_modes)
    before = read_curve(two_modes.with_name("curve.csv"))
    editor.use("add", (20, 299), (60, 301))  # the ridge wanders in and out of so thin a box
    waiting = read_curve(editor.save(tmp_path))
    new = waiting.frequency[waiting.mode == NO_MODE]
    assert 1 < new.size < np.sum((before.frequency >= new[0]) & (before.frequency <= new[-1]))
    assert f"Strike out the {new.size} ringed picks" in editor.clash()
    editor.root.locator(".accept").click()
    assert read_curve(editor.save(tmp_path)).frequency.tolist() == before.frequency.tolist()
    assert not editor.clash()


def test_restored_picks_that_clash_with_added_ones_are_ringed(opened, report, tmp_path):
    editor = opened(report)
    box = [(20.2, 100), (30.2, 400)]
    editor.use("strike", *box)
    editor.use("add", (15, 140), (40, 260))
    editor.use("strike", *box)
    assert not editor.clash()
    editor.use("strike", *box)
    _, counts = np.unique(read_curve(editor.save(tmp_path)).frequency, return_counts=True)
    assert f"The {counts[counts > 1].sum()} ringed picks give one mode two velocities" in editor.clash()


def test_the_file_that_is_not_saved_is_named(opened, pair, tmp_path):
    combined = opened(pair)
    position = Editor(combined.page, 1)
    position.use("strike", (20, 100), (25, 400))
    assert combined.root.locator(".unsaved").inner_text() == "Not saved: curve.csv"
    combined.save(tmp_path)
    assert not combined.root.locator(".unsaved").is_visible()
    assert position.root.locator(".unsaved").inner_text() == "Not saved: curve-001.csv (this position alone)"
