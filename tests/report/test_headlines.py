"""A summary is true of all the profiles or positions that it covers."""

from pathlib import Path

import numpy as np
from grounds import SOIL
from inversions import noisy

from groundroll.field import invert_files
from groundroll.records import NO_MODE, Curve, write_curve
from groundroll.report.headlines import headline, what_was_read
from groundroll.results import load_results

SECTION = Path(__file__).parents[1] / "released/6b44590/section"


def test_one_poor_profile_does_not_stand_for_the_section():
    saved = load_results(SECTION).typed()
    changes = [
        {"resolved_depth": 0.369, "resolved_top": 0.0, "converged": False, "misfit": 9.0},
        {"resolved_depth": 11.0, "resolved_top": 0.0, "converged": True, "misfit": 1.0},
        {"resolved_depth": 16.0, "resolved_top": 2.0, "converged": True, "misfit": 0.8},
    ]
    profiles = [entry.model_copy(update=change) for entry, change in zip(saved.profiles, changes, strict=True)]
    text = headline(saved.model_copy(update={"profiles": profiles}))
    assert "measured down to a median of 11 m (lowest 0.369, highest 16)" in text
    assert "start at a median of 0 m (lowest 0, highest 2)" in text
    assert "did not converge in 1 of 3 profiles" in text
    assert "a median of 1.00 (lowest 0.80, highest 9.00)" in text


def test_it_says_how_many_positions_are_in_the_curve():
    saved = load_results(SECTION.with_name("measure")).typed()
    used, other = saved.panels
    assert "source positions" not in headline(saved)
    panels = [used, other.model_copy(update={"left_out": True})]
    assert "from 1 of the 2 source positions" in headline(saved.model_copy(update={"panels": panels}))


def test_a_profile_opens_with_vs30_and_accounts_for_every_pick(tmp_path):
    curve = noisy(SOIL)
    stray = Curve([20.0, 25.0, 30.0], [60.0, 62.0, 61.0], [1.0] * 3, [NO_MODE] * 3)
    columns = [
        np.append(getattr(curve, name), getattr(stray, name)) for name in ("frequency", "velocity", "std", "mode")
    ]
    write_curve(Curve(*columns), tmp_path / "curve.csv")
    saved = invert_files([tmp_path / "curve.csv"]).typed()
    profile = saved.profiles[0].profile
    average = profile.average_vs(30)
    text = headline(saved)
    assert text.startswith(
        f"Vs30 is {average.vs:.0f} m/s (90 % interval {average.low:.0f}–{average.high:.0f}), site class"
    )
    assert f"{profile.resolved_depth:.2g} m. The ground" in text
    read = " ".join(what_was_read(saved))
    assert "Read 33 picks" in read
    assert "Of the 33 picks, 30 were fitted, and 3 were left out because they fit no mode." in read
