"""The engine "disba": its roots are disba's own, and none that the count rejects comes out."""

import numpy as np
import pytest
from grounds import SOIL, TRAPS, ground
from scipy.optimize import brentq
from typer.testing import CliRunner

from groundroll.cli.commands import app
from groundroll.core.findings import holding
from groundroll.modeling import LayeredModel, dispersion_curve, modal_velocity, write_model
from groundroll.modeling.modal import disba_search
from groundroll.modeling.modal.theory import layer_rows
from groundroll.records import InputError

SEA = LayeredModel([10, 4], [1500, 1550, 1800], [0, 100, 400], [1000, 1700, 2000])
GROUNDS = TRAPS | {"under water": SEA}


@pytest.mark.parametrize(("kind", "tolerance"), [("phase", 2e-6), ("group", 1e-3)])
@pytest.mark.parametrize("wave", ["rayleigh", "love"])
@pytest.mark.parametrize("name", GROUNDS)
def test_the_engines_agree_where_disba_alone_goes_wrong(name, wave, kind, tolerance):
    frequency = [33, 5, 150, 12, 27, 33, 70]  # in any order, and one of them twice
    counted = dispersion_curve(GROUNDS[name], frequency, [0, 1, 3], wave, kind)
    with holding() as findings:
        searched = dispersion_curve(GROUNDS[name], frequency, [0, 1, 3], wave, kind, engine="disba")
    assert not findings
    np.testing.assert_array_equal([searched.frequency, searched.mode], [counted.frequency, counted.mode])
    np.testing.assert_allclose(searched.velocity, counted.velocity, rtol=tolerance)


def test_the_number_is_disbas_own():
    found = modal_velocity(SOIL, 40, 1, engine="disba")[0]
    disba = disba_search._disba().PhaseDispersion(*(layer_rows(SOIL) * 1e-3))
    assert found == pytest.approx(1e3 * disba(np.array([1 / 40]), 1).velocity[0], rel=1e-13)


@pytest.mark.parametrize("kind", ["phase", "group"])
def test_a_reference_frequency_is_allowed_for(kind):
    elastic = modal_velocity(SOIL, [6, 90], kind=kind)
    damped = modal_velocity(SOIL, [6, 90], kind=kind, reference_frequency=30)
    found = modal_velocity(SOIL, [6, 90], kind=kind, reference_frequency=30, engine="disba")
    assert found == pytest.approx(damped, rel=1e-4)
    assert np.abs(found / elastic - 1).min() > 1e-3


def test_a_skipped_root_is_found_with_a_finer_step():
    def equation(c):
        inside = np.sqrt(1 / 100**2 - 1 / c**2)
        below = np.sqrt(1 / c**2 - 1 / 400**2)
        return 2 * np.pi * 80 * 10 * inside - np.arctan(400**2 * below / (100**2 * inside))

    model = ground([10], [100, 400])
    true = brentq(equation, 100.0001, 399)
    assert disba_search.search(layer_rows(model), 80, 0, "love", disba_search.STEPS[0]) > 1.002 * true
    assert modal_velocity(model, 80, wave="love", engine="disba") == pytest.approx(true, rel=1e-6)


def test_a_root_faster_than_the_half_space_is_not_given():
    model = TRAPS["stiff over soft"]
    assert disba_search.search(layer_rows(model), 100, 0, "rayleigh", disba_search.STEPS[0]) > model.vs[-1]
    assert np.isnan(modal_velocity(model, 100, engine="disba"))


# Love mode 1 of this ground begins at 16.181 Hz. Just above, it is closer to the half-space's Vs than disba's step.
ONE_LAYER = ground([5], [150, 400])


@pytest.mark.parametrize("kind", ["phase", "group"])
def test_a_root_that_disba_never_finds_has_a_note_and_no_value(kind):
    assert np.isfinite(modal_velocity(ONE_LAYER, 16.183, 1, "love", kind))
    with holding() as findings:
        found = modal_velocity(ONE_LAYER, [10, 16.183, 30], 1, "love", kind, engine="disba")
    assert np.isfinite(found).tolist() == [False, False, True]
    assert [(finding.code, finding.severity) for finding in findings] == [("disba-root-rejected", "note")]
    assert "16.183 Hz" in findings[0].message and "'count'" in findings[0].message


def test_an_unknown_engine_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"'dsiba' is unknown.*'count'.*'disba'"):
        dispersion_curve(SOIL, [10], engine="dsiba")


def test_the_theory_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_model(ONE_LAYER, "m.csv")

    def theory(flags):
        return CliRunner().invoke(app, f"theory m.csv --engine disba {flags}")

    rows = theory("--frequencies 10:30:10").stdout.splitlines()[1:]
    assert [float(row.split(",")[1]) for row in rows] == pytest.approx(
        modal_velocity(ONE_LAYER, [10, 20, 30]), rel=1e-5
    )
    said = theory("--frequencies 16.183 --wave love --modes 1,2").stderr
    assert "Love mode 1 exists" in said and "no love mode 2" in said and "no love mode 1" not in said
    refused = theory("--kind ellipticity")
    assert refused.exit_code == 2 and "Leave --engine out" in refused.stderr
