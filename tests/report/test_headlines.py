"""A summary is true of all the profiles or positions that it covers."""

from pathlib import Path

from groundroll.report.headlines import headline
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
    assert "resolved down to a median of 11 m (lowest 0.369, highest 16)" in text
    assert "start at a median of 0 m (lowest 0, highest 2)" in text
    assert "NOT CONVERGED in 1 of 3 profiles" in text
    assert "a median of 1.00 (lowest 0.80, highest 9.00)" in text


def test_it_says_how_many_positions_are_in_the_curve():
    saved = load_results(SECTION.with_name("measure")).typed()
    used, other = saved.panels
    assert "source positions" not in headline(saved)
    panels = [used, other.model_copy(update={"left_out": True})]
    assert "from 1 of the 2 source positions" in headline(saved.model_copy(update={"panels": panels}))
