"""What the replays of papers are judged by."""

from dataclasses import replace

import numpy as np
import pytest
from grounds import ground
from studies import claim, method, run, values, verdicts, write

from groundroll.core.findings import holding
from groundroll.inversion import Section, invert
from groundroll.inversion.doubts import judge_group_velocity
from groundroll.inversion.resolution import kernel_depth
from groundroll.methods import measure
from groundroll.modeling import dispersion_curve
from groundroll.records import Curve, DispersionImage, InputError
from groundroll.report import render_report
from groundroll.scenarios import builtin_scenarios, load_scenario, simulate_scenario
from groundroll.scenarios.scoring.curves import curve_scores
from groundroll.scenarios.scoring.images import image_scores, straight_ridge
from groundroll.scenarios.scoring.profiles import profile_scores, section_scores

F, V = np.arange(5.0, 40.5, 0.5), np.arange(50.0, 800.0)
BEAM = 0.09


def level(*speeds):
    return lambda f: np.outer(speeds, np.ones(len(f)))


def image(*ridges):
    """Each ridge is a height, and its wavenumber at each frequency."""
    k = 2 * np.pi * F[:, None] / V
    return DispersionImage(F, V, sum(h * np.exp(-(((k - at[:, None]) / (BEAM / 3)) ** 2)) for h, at in ridges))


def at(speed):
    return 2 * np.pi * F / speed


def test_a_mode_is_seen_only_where_it_has_a_peak():
    def seen(found):
        return image_scores(found, (20, 40), level(200, 400), 1, np.inf)["ridge_seen"]

    assert seen(image((1, at(200)), (0.3, at(400)))) == 1
    assert seen(image((1, at(200)), (0.3, at(450)))) == 0
    assert seen(image((1, at(200)), (0.3 * (F[:, None] < 30), at(400)))) == pytest.approx(0.5, abs=0.03)


def test_a_ridge_between_two_grounds():
    def between(speed):
        return image_scores(image((1, at(speed))), (20, 40), level(200), 0, np.inf, [level(180), level(220)])

    assert between(215)["ridge_between"] == between(215)["ridge_seen"] == 1 and between(240)["ridge_between"] == 0


def test_a_straight_ridge_is_told_from_a_mode():
    assert straight_ridge(image((1, at(400))), (5, 20), level(400), BEAM) < 0.01
    both = image((1, at(400)), (0.6, np.full(F.size, 0.5)))
    assert straight_ridge(both, (5, 20), level(400), BEAM) == pytest.approx(0.6, abs=0.1)


def test_one_lucky_pick_does_not_reach_deeper():
    f = np.append(10, np.arange(20.0, 50.0, 0.25))
    scores, _ = curve_scores(Curve(f, np.full(f.size, 200)), (10, 50), level(200), 0)
    assert scores["longest_wave"] == pytest.approx(10, rel=0.05)


@pytest.mark.filterwarnings("ignore")
def test_the_kernels_depth_belongs_to_the_data_and_not_to_the_grid():
    curve = dispersion_curve(ground([1, 1.5], [70, 100, 150]), np.arange(10.0, 60.0, 2), [0, 1])
    shallow, deep, deeper = (invert(curve, layers=n, thickness=0.33) for n in (6, 30, 90))
    assert kernel_depth(shallow.model.top, shallow.resolution) == (pytest.approx(1.65), True)
    assert 1.65 < deep.kernel_depth < 6
    assert deep.kernel_depth == pytest.approx(deeper.kernel_depth, abs=0.34)
    true = ground([1, 1], [100, 60, 150])
    for vs, share in (([100, 60, 150], 1), ([80, 80, 150], 0)):
        model = replace(deep.model, vs=np.array(vs, dtype=float)[true.layer_at(deep.model.top + 0.16)])
        profile = replace(deep, estimate=deep.estimate._replace(model=model))
        assert profile_scores(profile, true, 3)["slow_layer"] == pytest.approx(share, abs=0.05)


def requiring(mode):
    return (
        f'whose = "paper"\ncite = "Fig. <2>"\n[claim.requires]\ntext = "Mode {mode} is strong."\nmetric = "excited"\n'
        f'a = {{ mode = {mode} }}\nrelation = "above"\nb = 0.5\n'
    )


def test_a_claim_whose_precondition_fails_is_not_testable(tmp_path):
    claims = [claim("coverage", "fk", "above", 0.5, requiring(mode)) for mode in (0, 3)]
    results = run(tmp_path, method("fk", modes=[0, 3]), *claims, trials=5)
    assert verdicts(results) == ["holds", "not testable"]
    page = render_report(results)
    assert "Its precondition is not met: Mode 3 is strong." in page and "claim: Fig. &lt;2&gt;" in page
    assert "1 not testable" in page


def test_another_band_is_scored_as_if_it_were_the_only_one(tmp_path):
    results = run(
        tmp_path, method("fk"), method("fk", label="own", band=[20, 30]), settings={"score.bands": [[20, 30]]}
    )
    for metric in ("median_error", "ridge_width", "coverage"):
        assert values(results, "fk, 20–30 Hz", metric) == values(results, "own", metric)
    assert values(results, "fk", "ridge_width") != values(results, "own", "ridge_width")
    assert "fk, 20–30 Hz" in render_report(results)
    other = claim("coverage", "fk", "above", 0.5).replace('"fk" }', '"fk", band = [1, 2] }')
    with pytest.raises(InputError, match=r"not in score\.bands"):
        load_scenario(write(tmp_path, method("fk"), other))


def test_positions_that_are_stated_too_close_make_the_waves_too_slow(tmp_path):
    x = load_scenario(write(tmp_path)).scenario.receivers.x
    stated = {"receivers.stated_x": {"start": x.start, "step": 0.9 * x.step, "count": x.count}}
    true, wrong = (values(run(tmp_path, method("fk"), settings=s), "fk", "bias")[0] for s in ({}, stated))
    assert wrong - true == pytest.approx(-0.1, abs=0.01)


def test_every_claim_on_a_paper_says_whose_it_is_and_where():
    papers = [name for name, title in builtin_scenarios().items() if title.endswith(")")]
    claims = [claim for name in papers for claim in load_scenario(name).scenario.claim]
    assert len(claims) >= 42 and all(claim.whose and claim.cite for claim in claims)


@pytest.mark.filterwarnings("ignore")
def test_what_leaks_from_lag_zero_is_not_taken_for_the_fundamental():
    records = simulate_scenario(load_scenario("traffic", {"seed": 203}))
    curve = measure(records, interferometry="coherence", window=0.64).curve
    assert curve.frequency.max() > 60 and np.median(curve.velocity) == pytest.approx(377, rel=0.02)


@pytest.mark.filterwarnings("ignore")
def test_a_profile_from_group_velocity_is_doubtful_only_if_other_grounds_fit():
    model = ground([2, 3], [150, 220, 350])
    profile = invert(dispersion_curve(model, np.arange(12.0, 60.0, 2), [0], "rayleigh", "group"))
    average = profile.average_vs(5)
    assert not profile.doubtful
    assert average.low < model.average_vs(5) < average.high
    with holding() as findings:
        judge_group_velocity([profile.model, ground([], [300])], 5)
    assert [finding.code for finding in findings] == ["group-velocity-alone"]


def test_a_control_shows_a_claim_that_cannot_fail(tmp_path):
    claims = [claim("coverage", "fk", "above", 0.5), claim("coverage", "fk", "below", 1.01)]
    results = run(tmp_path, method("fk"), *claims, trials=5, settings={"controls": True})
    assert verdicts(results) == ["holds", "holds"]
    assert [one.passed_by_control for one in results.typed().claims] == [False, True]
    assert "A control with no information passes 1 of them." in render_report(results)


def test_only_a_section_that_follows_the_ground_has_lateral_skill():
    dipping = load_scenario("tidal-flat-section").scenario.model.ground(None)
    x = np.linspace(0, 48, 40)
    z = np.linspace(0, 4, 60)
    true = dipping.vs_at(x, z)

    def skill(vs):
        section = Section(x, z, np.broadcast_to(vs, true.shape), 0 * x + 4, 0 * x, x < 0, x[::10])
        return section_scores(section, dipping, 3)["lateral_skill"]

    assert skill(1.1 * true) == pytest.approx(1)
    assert skill(true[:, [20]]) == skill(50 + 30 * z[:, None]) == pytest.approx(0, abs=1e-9)
    assert skill(true[:, ::-1]) < -2
