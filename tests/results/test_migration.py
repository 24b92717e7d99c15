"""Files from before there were findings get them from their notes and flags, and never from wording."""

import json
from pathlib import Path

import pytest

from groundroll.results import Results, load_results
from groundroll.results.migration import migrated
from groundroll.results.packing import pack

RELEASED = Path(__file__).parents[1] / "released"


def content(folder):
    return load_results(RELEASED / "6b44590" / folder).content


def doubts(thing):
    return [finding.code for finding in thing.findings if finding.is_doubt]


@pytest.mark.parametrize(
    ("folder", "codes"),
    [
        ("measure", []),
        ("invert", []),
        ("fit", []),
        ("run", []),
        ("doubtful", ["curve-checks"]),
        ("hv", ["marked-doubtful"]),
        ("section", ["marked-doubtful"]),
    ],
)
def test_flags_give_doubts_and_notes_give_notes(folder, codes):
    old = content(folder)
    saved = Results(old).typed()
    assert doubts(saved) == codes
    assert [finding.message for finding in saved.findings if finding.code == "earlier-note"] == old["notes"]
    assert pack(migrated(migrated(old)))[0] == pack(migrated(old))[0]


def test_wording_decides_nothing():
    assert not Results(content("measure") | {"notes": ["The curve is doubtful."]}).typed().doubted
    assert Results(content("doubtful") | {"notes": []}).typed().doubted


def test_the_objects_themselves_are_doubtful():
    measured = Results(content("doubtful")).typed()
    assert doubts(measured.curve) == doubts(measured.panels[0].curve) == ["curve-checks"]
    assert Results(content("hv")).typed().ratio.doubtful
    saved = Results(content("section")).typed()
    assert [entry.profile.doubtful for entry in saved.profiles] == [False, False, True]
    assert saved.section.doubtful.tolist() == (saved.section.x > 10.01).tolist()  # they stand at 0, 10 and 20 m


@pytest.mark.parametrize(("road_distance", "codes"), [(None, ["noise-direction"]), (0, []), (12, [])])
def test_noise_from_an_unknown_direction(road_distance, codes):
    old = content("measure")
    old["settings"] |= {"interferometry": "coherence", "road_distance": road_distance}
    saved = Results(old).typed()
    assert doubts(saved) == doubts(saved.curve) == codes


def test_a_drawn_method_has_its_profiles_doubt():
    old = content("run")
    old["drawn"][0]["methods"][0]["detail"]["profile"]["doubtful"] = True
    assert [doubts(method) for method in Results(old).typed().drawn[0].methods] == [["marked-doubtful"], []]


def test_a_shot_across_the_line_is_still_of_love_waves():
    old = content("fit")
    old["fits"][0]["shots"][0]["wave"] = "love"
    assert Results(old).typed().fits[0].shots[0].comparison.wave == "love"


def test_a_profile_keeps_the_intervals_that_were_saved():
    written = json.loads((RELEASED / "6b9414d/invert/results.json").read_text())["profiles"][0]
    profile = load_results(RELEASED / "6b9414d/invert").typed().profiles[0].profile
    assert [end.tolist() for end in profile.band()] == [written["low"], written["high"]]
    assert [profile.average_vs(depth)._asdict() for depth in (10, 30)] == written["averages"]
    assert profile.resolved_top == 0
