import pytest
from studies import method, rows, run, write

from groundroll.records import InputError
from groundroll.report import render_report
from groundroll.scenarios import load_scenario

GROUNDS = """
[[sweep.ground]]
name = "As <b>Found</b>"
[[sweep.ground]]
name = "soft"
model.layers.0.vs = 120
source = { frequency = 20 }
"""


def tops(study):
    return {point.values["ground"]: point.scenario.model.layers[0].vs for point in study.points}


def test_a_named_point_sets_its_own_keys_and_no_others(tmp_path):
    study = load_scenario(write(tmp_path, GROUNDS, "[sweep]\nnoise.snr_db = [30, 20]\n"))
    base = study.scenario
    assert study.case_count == 4 and tops(study) == {"As <b>Found</b>": base.model.layers[0].vs, "soft": 120}
    assert study.points[-1].scenario.source == base.source.model_copy(update={"frequency": 20})


def test_the_name_stands_in_the_scores_and_as_text_in_the_report(tmp_path):
    results = run(tmp_path, method("fk"), GROUNDS)
    assert {row["ground"] for row in rows(results)} == {"As <b>Found</b>", "soft"}
    page = render_report(results)
    assert "<h2>As &lt;b&gt;Found&lt;/b&gt;</h2>" in page and "<h2>Soft</h2>" in page


def test_a_setting_chooses_points_or_wins_over_them(tmp_path):
    path = write(tmp_path, GROUNDS)
    assert tops(load_scenario(path, {"ground": "soft"})) == {"soft": 120}
    assert load_scenario(path, {"ground": "soft"}).scenario.model.layers[0].vs == 120  # what is simulated
    assert set(tops(load_scenario(path, {"model.layers.0.vs": 150})).values()) == {150}
    whole = "[[sweep.ground]]\nname = 'one'\nmodel.layers = [{ vs = 100, vp = 400, density = 1800 }]\n"
    assert tops(load_scenario(write(tmp_path, whole), {"model.layers.0.vs": 150})) == {"one": 150}
    with pytest.raises(InputError, match=r"no point named 'hard'\. Choose from: one"):
        load_scenario(path, {"ground": "hard"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[sweep.ground]]\nnoise.snr_db = 3\n", "Give each a name"),
        ("[[sweep.ground]]\nname = 'a'\n" * 2, "two points of 'ground' are named 'a'"),
        ("[[sweep.trial]]\nname = 'a'\n", "a column of scores.csv"),
        ("[[sweep.ground]]\nname = 'a'\nseed = 3\n", "'seed' cannot be swept"),
        ("[[sweep.ground]]\nname = 'a'\nnoise.snr = 3\n", "ground = a.*snr"),
        ("[[sweep.ground]]\nname = 'a'\nnoise.snr_db = 3\n[sweep]\nnoise.snr_db = [1, 2]\n", "points of 'ground'"),
        ("[[sweep.noise]]\nname = 'a'\n", "another word"),
        (GROUNDS + "[[expect]]\nmetric = 'bias'\nmax = 1\nwhere.ground = 'sofft'\n", "is not in the sweep"),
    ],
)
def test_mistakes_are_refused(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        load_scenario(write(tmp_path, text))
