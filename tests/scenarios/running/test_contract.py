"""Every method is run and scored through what it declares."""

import csv
import io

import numpy as np
import pytest
from grounds import SCENARIO

from groundroll.field.registry import built_in_methods
from groundroll.inversion import Answer
from groundroll.methods import phase_shift, registry
from groundroll.methods.contract import Method, Product, Survey
from groundroll.methods.curve_method import LINE, CurveMethod
from groundroll.modeling import LayeredModel
from groundroll.records import InputError
from groundroll.scenarios import load_scenario, run_scenario

SHOT, TRAFFIC, AMBIENT = Survey("z", "z"), Survey(None, "z"), Survey(None, "xyz")


def rows(tmp_path, *names):
    (tmp_path / "s.toml").write_text(SCENARIO)
    results = run_scenario(load_scenario(tmp_path / "s.toml", {"method": [{"name": name} for name in names]}))
    return {(row["method"], row["metric"]): row for row in csv.DictReader(io.StringIO(results.tables["scores.csv"]))}


@pytest.mark.parametrize(
    ("name", "options", "suited"),
    [
        ("phase-shift", {}, [SHOT]),
        ("phase-shift", {"interferometry": "coherence"}, [SHOT, TRAFFIC, AMBIENT]),
        ("sasw", {}, [SHOT]),
        ("mft", {}, [SHOT]),
        ("spac", {}, [TRAFFIC, AMBIENT]),
        ("hv", {}, [AMBIENT]),
        ("fit", {}, [SHOT]),
    ],
)
def test_each_method_knows_its_surveys(name, options, suited):
    surveys = [SHOT, TRAFFIC, AMBIENT]
    assert [survey for survey in surveys if built_in_methods()[name].suits(survey, options)] == suited


def test_fit_takes_the_motion_that_a_vertical_or_transverse_blow_makes():
    surveys = [Survey("y", "y"), Survey("z", "x"), Survey("x", "x"), Survey("z", "strain")]
    assert [built_in_methods()["fit"].suits(survey, {}) for survey in surveys] == [True, True, False, True]


def test_an_unsuited_method_is_a_failed_row_that_says_why(tmp_path):
    scores = rows(tmp_path, "fk", "spac")
    assert scores["fk", "failed"]["value"] == "0"
    assert scores["spac", "failed"]["note"] == (
        "spac does not suit this scenario: it needs continuous noise on an array, or on pairs in turn. Change the "
        "source or the receivers, or choose another method. 'groundroll list' shows what each one takes."
    )


def test_a_ratio_that_suits_no_point_is_refused_before_the_work(tmp_path):
    with pytest.raises(InputError, match="hv does not suit this scenario: it needs an ambient field"):
        rows(tmp_path, "fk", "hv")


class HalfSpace(Method):
    gives = Product.PROFILE
    takes = "anything"
    option_groups = ()

    def suits(self, survey, options):
        return True

    def run(self, records, options, survey, progress):
        return Answer(LayeredModel([], [400], [200], 1800))


def test_one_line_in_the_registry_adds_a_method(tmp_path, monkeypatch):
    monkeypatch.setitem(registry.METHODS, "toy", CurveMethod(phase_shift, LINE))
    monkeypatch.setitem(registry.METHODS, "half-space", HalfSpace())
    scores = rows(tmp_path, "toy", "half-space")
    assert float(scores["toy", "median_error"]["value"]) < 0.01
    true = 10 / np.sum([4 / 180, 6 / 320])
    assert float(scores["half-space", "average_vs_error"]["value"]) == pytest.approx(1 - 200 / true, abs=1e-4)
