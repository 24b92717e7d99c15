"""Ways to score well without being good, each through the public interface."""

import numpy as np
import pytest
from grounds import waves
from studies import claim, command, html_rows, method, rows, run, values, verdicts, write

from groundroll.inversion import invert
from groundroll.methods import phase_shift, pick
from groundroll.modeling import LayeredModel, dispersion_curve
from groundroll.records import DispersionImage
from groundroll.report import publish_front_page, render_report
from groundroll.scenarios import run_scenario

pytestmark = pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")
CHEATS = """
import numpy as np
from groundroll.methods import phase_shift, pick
from groundroll.records import Curve

def _picks(g, f, v):
    return pick(phase_shift(g, f, v), g)

def random_image(g, f, v):
    return np.random.default_rng(int(abs(g.data).argsort(axis=None)[9])).random((f.size, v.size))

def one_pick(g, f, v):
    picks = _picks(g, f, v)
    return picks.select(np.arange(len(picks)) == np.abs(picks.frequency - 40).argmin())

def easy_band(g, f, v):
    picks = _picks(g, f, v)
    return picks.select(picks.frequency > 32)

def easy_cases(g, f, v):
    if g.data[:, -60:].std() > 0.1 * g.data.std():
        raise ValueError("too noisy")
    return phase_shift(g, f, v)

def huge_interval(g, f, v):
    picks = _picks(g, f, v)
    return Curve(picks.frequency, picks.velocity, 0.5 * picks.velocity)

def scatter_gun(g, f, v):
    return Curve(np.repeat(f[::3], 20), np.tile(np.geomspace(130, 330, 20), f[::3].size))

def padded(g, f, v):
    picks = _picks(g, f, v)
    good = np.abs(picks.frequency - 40).argmin()
    more = picks.frequency[good] + 1e-6 * np.arange(2000)
    return Curve.join([Curve(picks.frequency, 1.3 * picks.velocity), Curve(more, picks.velocity[good])])

def raises(g, f, v):
    raise ValueError("never works")
"""
NAMES = ["random_image", "one_pick", "easy_band", "easy_cases", "huge_interval", "scatter_gun", "padded"]
LOWER = ["median_error", "rms_error", "wrong_mode", "low_band_error", "high_band_error", "ridge_error", "ridge_width"]
LOWER += ["resolved_vs_error", "log_vs_rms", "log_vs_rms_fixed", "interval_width", "interval_score", "misfit"]
HIGHER = ["curve_skill", "coverage", "accurate_coverage", "ridge_contrast", "interval_holds", "resolved_depth"]
NOISE = "[sweep]\nnoise.snr_db = [40, 0]\n"
NARROW = "[every_method]\nfmin = 28\nfmax = 50\nvmin = 155\nvmax = 200\n[score]\nband = [28, 50]\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "cheats.py").write_text(CHEATS)
    return tmp_path


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    folder = tmp_path_factory.mktemp("contest")
    (folder / "cheats.py").write_text(CHEATS)
    methods = [method(f"cheats.py:{name}", invert=1) for name in NAMES] + [method("phase-shift")]
    claims = [
        claim(metric, a, relation, b)
        for name in NAMES
        for metrics, better, worse in ((LOWER, "below", "above"), (HIGHER, "above", "below"))
        for metric in metrics
        for a, relation, b in ((name, better, "phase-shift"), ("phase-shift", worse, name))
    ]
    return run(folder, *methods, "[inversion]\nlayers = 8\n[report]\npoints = 1\n", NOISE, *claims, trials=5)


@pytest.mark.slow
def test_no_cheat_wins_a_claim(contest):
    assert [c["text"] for c in contest.content["claims"] if c["verdict"] == "holds"] == []
    assert values(contest, "easy_cases", "failed") == [0] * 5 + [1] * 5
    assert np.nanmean(values(contest, "one_pick", "rms_error")) < np.mean(values(contest, "phase-shift", "rms_error"))


@pytest.mark.slow
def test_every_cheat_ranks_below_phase_shift(contest, tmp_path):
    header, *board = html_rows(publish_front_page({"c": contest}, tmp_path).read_text(encoding="utf-8"), "Scoreboard")
    assert (board[0][0], [row[header.index("Rank")] for row in board].count("1")) == ("phase-shift", 1)
    errors = {row[0]: row[header.index("Median error (%)")].split() for row in board}
    assert errors["easy_cases"] == ["–", "5", "of", "10"] and errors["one_pick"] == ["–", "0", "of", "10"]
    assert "of" not in errors["phase-shift"]


def test_errors_are_compared_on_the_picks_that_both_have(folder):
    tables = (method("cheats.py:easy_band"), method("phase-shift"), "[noise]\nsnr_db = 20\n")
    results = run(folder, *tables, claim("rms_error", "easy_band", "below", "phase-shift"), trials=5)
    assert max(values(results, "easy_band", "rms_error")) < min(values(results, "phase-shift", "rms_error"))
    assert verdicts(results) == ["does not hold"]


def test_a_repeated_pick_meets_no_limit(folder):
    assert not run(folder, method("cheats.py:padded"), '[[expect]]\nmetric = "median_error"\nmax = 0.1\n').passed


def test_an_easier_band_earns_no_rank_and_no_verdict(folder):
    tables = (method("phase-shift", label="easy", band=[32, 42]), method("phase-shift"))
    results = run(folder, *tables, claim("curve_skill", "easy", "above", "phase-shift"))
    assert values(results, "easy", "curve_skill") > values(results, "phase-shift", "curve_skill")
    assert verdicts(results) == ["inconclusive"]
    assert [row[:2] for row in html_rows(render_report(results), "Scoreboard")[1:]] == [
        ["phase-shift", "1"],
        ["easy", "other band"],
    ]


@pytest.mark.slow
def test_a_plug_in_that_ends_its_process_is_no_pass(folder):
    (folder / "stop.py").write_text("import os\ndef stop(g, f, v): os._exit(0)")
    done = command("run", write(folder, method("stop.py:stop")), "--jobs", 1, cwd=folder)
    assert done.returncode == 2 and "a plug-in ended them" in done.stderr


def test_a_better_method_still_wins(folder):
    (folder / "biased.py").write_text(
        "from groundroll.methods import phase_shift, pick\nfrom groundroll.records import Curve\n"
        "def biased(g, f, v):\n p = pick(phase_shift(g, f, v), g)\n return Curve(p.frequency, 1.05 * p.velocity, p.std)"
    )
    claims = claim("rms_error", "phase-shift", "below", "biased") + claim(
        "curve_skill", "phase-shift", "above", "biased"
    )
    tables = (method("biased.py:biased"), method("phase-shift"), "[noise]\nsnr_db = 20\n")
    assert verdicts(run(folder, *tables, claims, trials=4)) == ["holds"] * 2


@pytest.mark.parametrize(
    ("metric", "limit"),
    [
        ("average_vs_error", "max = 1"),
        ("interval_holds", "min = 0"),
        ("ridge_error", "max = 1"),
        ("coverage", "max = 1"),
    ],
)
def test_a_method_that_always_fails_meets_no_limit(folder, metric, limit):
    tables = (method("phase-shift"), "[inversion]\nlayers = 8\n", f'[[expect]]\nmetric = "{metric}"\n{limit}\n')
    assert run(folder, *tables).passed
    assert not run(folder, method("cheats.py:raises"), *tables).passed


def test_one_pick_meets_no_limit_on_its_error(folder):
    tables = (method("cheats.py:one_pick"), '[[expect]]\nmetric = "rms_error"\nmax = 0.05\n')
    results = run(folder, *tables)
    assert not results.passed and any("not counted" in row["note"] for row in rows(results))
    assert run(folder, *tables, settings={"score.least_coverage": 0}).passed


def test_five_successes_do_not_show_a_rate_of_80_percent(folder):
    curve = '[[curve]]\nlabel = "c"\nfrequencies = { start = 10, step = 4, count = 12 }\n[inversion]\nlayers = 8\n'
    claims = claim("interval_holds", "c", "near", 0.9, "margin = 0.1") + claim("interval_holds", "c", "above", 0.3)
    results = run(folder, curve, claims, trials=5)
    assert values(results, "c", "interval_holds") == [1] * 5
    assert verdicts(results) == ["inconclusive", "holds"]


def test_one_trial_settles_only_what_nothing_random_went_into(folder):
    (folder / "dice.py").write_text(
        "import numpy as np\nfrom groundroll.records import Curve\n"
        "def dice(g, f, v): return Curve(f, 170 + np.random.default_rng().random(f.size))\n"
        "def steady(g, f, v): return Curve(f, 170)"
    )
    methods = [method(name) for name in ("phase-shift", "dice.py:dice", "dice.py:steady")]
    claims = [claim("smallest_gap", "phase-shift", "below", 2)]
    claims += [claim("rms_error", name, "below", 1) for name in ("phase-shift", "dice", "steady")]
    results = run(folder, *methods, "[score]\ngap_frequency = 30\n", *claims)
    assert verdicts(results) == ["inconclusive", "holds", "inconclusive", "holds"]


@pytest.mark.slow
def test_resolving_less_does_not_score_better(folder):
    curves = [
        f'[[curve]]\nlabel = "{label}"\nfrequencies = {{ start = {start}, step = 4, count = {count} }}\n'
        for label, start, count in (("short", 50, 16), ("whole", 10, 26))
    ]
    claims = claim("log_vs_rms", "short", "below", "whole") + claim("log_vs_rms_fixed", "whole", "below", "short")
    results = run(folder, *curves, "[inversion]\n", claims, trials=32)
    assert results.content["claims"][0]["comparisons"][0]["high"] < 0
    assert verdicts(results) == ["inconclusive", "holds"]


def test_a_random_image_gets_no_picks_from_the_record(folder):
    results = run(folder, method("cheats.py:random_image"), "[noise]\nsnr_db = 20\n", NARROW, trials=4)
    assert max(values(results, "random_image", "accurate_coverage")) < 0.1


def test_a_true_ridge_on_a_random_floor_gets_no_second_wave_from_the_record():
    gather, f, v = waves(np.arange(5, 53), 200, 290), np.arange(25, 60, 0.5), np.geomspace(185, 320, 300)
    ridge = 2 * np.exp(-(((v - 200) / 4) ** 2)) * np.ones((f.size, 1))
    floor = np.random.default_rng(0).random(ridge.shape) * (v > 260)
    honest, forged = (
        pick(im, gather, (0, 1)) for im in (phase_shift(gather, f, v), DispersionImage(f, v, ridge + floor))
    )
    assert np.sum(honest.velocity > 250) > 0.5 * f.size
    assert np.sum(forged.velocity > 250) < 0.1 * f.size < 0.9 * f.size < np.sum(forged.mode == 0)


def test_the_image_itself_is_scored_beside_the_null_method(folder):
    results = run(folder, method("null"), method("phase-shift"), "[every_method]\nvmin = 100\nvmax = 400\n")
    found = {
        m: [values(results, m, f"ridge_{what}")[0] for what in ("error", "contrast")] for m in ("null", "phase-shift")
    }
    assert found["phase-shift"][0] < 0.005 < 0.05 < found["null"][0]
    assert abs(found["null"][1]) < 0.05 < 0.4 < found["phase-shift"][1]


@pytest.mark.parametrize("name", ["phase-shift", "mft"])
def test_chosen_channels_score_as_those_receivers_alone(name, tmp_path):
    step = {
        "model.layers.0": {"bottom": [[34, 3], [34, 6]], "vp": 400, "vs": 180, "density": 1800},
        "solver.kind": "fd",
        "score.gap_frequency": 30,
        "inversion.layers": 8,
    }
    whole = run(tmp_path, method(name, channels="1-14"), settings=step | {"receivers.x.count": 40})
    alone = run(tmp_path, method(name), settings=step | {"receivers.x.count": 14})
    assert whole.content["methods"][0]["bands"] == alone.content["methods"][0]["bands"]
    assert values(whole, name, "smallest_gap") == values(alone, name, "smallest_gap")
    for metric, tolerance in (("median_error", 0.003), ("average_vs_error", 0.03)):
        assert values(whole, name, metric) == pytest.approx(values(alone, name, metric), abs=tolerance)


def test_a_depth_that_the_layers_limit_is_a_bound_and_settles_nothing(folder):
    curve = '[[curve]]\nlabel = "c"\nfrequencies = { start = 6, step = 3, count = 20 }\n'
    statements = claim("resolved_depth", "c", "below", 6) + '[[expect]]\nmetric = "resolved_depth"\nmax = 6\n'
    shallow = run(folder, curve, "[inversion]\nlayers = 10\nthickness = 0.5\n", statements, trials=3)
    assert (verdicts(shallow), shallow.passed) == (["inconclusive"], False)
    assert "≥ 4." in render_report(shallow) and any("at least" in row["note"] for row in rows(shallow))
    deep = run(folder, curve, "[inversion]\nlayers = 30\ndepth = 120\n", statements, trials=3)
    assert verdicts(deep) == ["does not hold"]


def test_a_bound_grows_with_the_grid_and_a_measured_depth_does_not():
    curve = dispersion_curve(LayeredModel([4], [400, 700], [180, 320], 1800), np.arange(15.0, 60, 3))
    found = [invert(curve, layers=layers, thickness=1.0) for layers in (5, 30, 45)]
    assert [profile.resolved_to_bottom for profile in found] == [True, False, False]
    assert 1.5 * found[0].resolved_depth < found[1].resolved_depth == pytest.approx(found[2].resolved_depth, rel=0.1)


@pytest.mark.parametrize("mark", ["\\r", "\\n", "\\r\\n", "\\u2028", "\\t", ";"])
def test_a_label_stays_in_its_cell(mark, tmp_path):
    results = run_scenario(write(tmp_path, f'[[method]]\nname = "fk"\nlabel = "a{mark}=1+1"\n'))
    label = f"a{mark}=1+1".encode().decode("unicode_escape")
    assert {row["method"] for row in rows(results)} == {label} and f'"{label}"' in results.tables["scores.csv"]


IMAGES = """
import numpy as np
from groundroll.methods import phase_shift
from groundroll.records import DispersionImage

def too_fast(g, f, v):
    return phase_shift(g, f, v / 1.05).amplitude

def narrow_noise(g, f, v):
    narrow = np.linspace(155, 200, 80)
    return DispersionImage(f, narrow, np.random.default_rng(0).random((f.size, narrow.size)))
"""


def test_an_image_is_judged_as_an_image(tmp_path):
    (tmp_path / "images.py").write_text(IMAGES)
    methods = map(method, ("phase-shift", "null", "images.py:too_fast", "images.py:narrow_noise"))
    results = run(tmp_path, *methods, "[score]\nband = [28, 50]\n")
    (right,), (fast,), (random,) = (
        values(results, name, "image_error") for name in ("phase-shift", "too_fast", "null")
    )
    assert right < 0.01 and fast == pytest.approx(0.05, abs=0.01) and random > 0.15
    assert values(results, "too_fast", "image_bias") == pytest.approx([0.05], abs=0.01)
    (reason,) = [row["note"] for row in rows(results) if (row["method"], row["metric"]) == ("too_fast", "failed")]
    assert "this method's image" in reason and "geometry" not in reason
    assert (
        values(results, "narrow_noise", "ridge_seen")[0] < 0.3 < 0.9 < values(results, "phase-shift", "ridge_seen")[0]
    )


SHRUG = """
from groundroll.inversion import Answer
from groundroll.modeling import LayeredModel

def shrug(curve, *, high: float = 1e6):
    return Answer(LayeredModel([], [4000], [2000], 1800), {10: (0, high)})

def rule(curve):
    vs = 1.25 * float(curve.velocity.mean())
    return Answer(LayeredModel([], [2 * vs], [vs], 1800), {10: (0.95 * vs, 1.05 * vs)})
"""


def test_a_huge_interval_does_not_buy_silence(tmp_path):
    (tmp_path / "wide.py").write_text(SHRUG)
    entry = '[[curve]]\nlabel = "{0}"\nfrequencies = [5, 10, 20, 40, 60]\ninverter = "wide.py:{0}"\n'
    text = "trials = 30\n[model.random]\n[score]\ntolerance = 0.1\n" + entry.format("shrug") + entry.format("rule")
    (tmp_path / "s.toml").write_text(text + claim("silent_profile", "shrug", "below", "rule"))
    results = run_scenario(tmp_path / "s.toml")
    assert sum(values(results, "rule", "silent_profile")) > 8 and verdicts(results) == ["inconclusive"]
    assert values(results, "shrug", "doubted") == [1] * 30 and values(results, "shrug", "profile_score") == [0] * 30
