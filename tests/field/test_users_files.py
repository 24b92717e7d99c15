from dataclasses import replace

import numpy as np
import pytest
from grounds import SCENARIO, SOIL, shot
from seg2_files import seg2
from user_files import said, saved

from groundroll.modeling import modal_velocity, write_model
from groundroll.records import Gather, InputError, read_curve, read_gather, write_gather
from groundroll.results import load_results
from groundroll.scenarios import load_scenario


@pytest.mark.parametrize(("turn", "places"), [(1, [21, 45]), (0.6 + 0.8j, [0, 24])])
@pytest.mark.slow
def test_sub_arrays_carry_their_positions_and_say_what_was_read(cli, turn, places):
    at = shot().x * turn
    write_gather(Gather(shot().data, 0.002, -0.06, at.real, at.imag, source_x=0), "shot.npz")
    line = "Read 1 record (.npz) of 12 channels, 2 m apart; offsets 10 to 32 m; 1 s at intervals of 2 ms."
    assert line in cli("measure shot.npz --channels 1-12 --out a").stdout
    cli("measure shot.npz --channels 13-24 --out b")
    count = len(read_curve("a/curve.csv")) + len(read_curve("b/curve.csv"))
    printed = cli("invert a/curve.csv b/curve.csv --set section=true --set layers=6 --out s").stdout
    assert f"{count} of Rayleigh phase velocity, mode 0" in printed
    assert load_results("s").typed().section.positions == pytest.approx(places, abs=0.01)


def test_unmarked_components_share_a_place_and_are_named(cli, tmp_path):
    data = np.stack([shot().data, -shot().data[:, ::-1], 0.3 * shot().data], axis=1).reshape(72, -1)
    write_gather(Gather(data, 0.002, -0.06, np.repeat(shot().x, 3), source_x=0), "shot.npz")
    assert "72 channels share 24 positions" in cli("measure shot.npz --out m").stderr
    assert read_gather("shot.npz", spacing=2, offset=10).offset == pytest.approx(np.repeat(shot().x, 3))


def test_a_failure_still_says_what_was_read_and_assumed(cli, tmp_path):
    seg2(tmp_path / "1.dat", np.random.default_rng(0).normal(size=(12, 500)), SAMPLE_INTERVAL="0.000063")
    message = cli("measure 1.dat", status=2).stderr
    assert "1/16000" in message and "12 channels, 2 m apart" in message


def test_theory_says_that_damping_is_left_out_or_allows_for_it(cli):
    write_model(SOIL, "m.csv")
    assert "damping was left out" in cli("theory m.csv").stderr
    result = cli("theory m.csv --frequencies 5 --reference-frequency 30")
    found = float(result.stdout.splitlines()[1].split(",")[1])
    assert found == pytest.approx(modal_velocity(SOIL, [5], reference_frequency=30)[0]) != modal_velocity(SOIL, [5])[0]
    assert not result.stderr


def test_curves_and_models_are_converted(cli, tmp_path):
    write_model(replace(SOIL, reference_frequency=25), "m.csv")
    saved(tmp_path, cli("theory m.csv --modes 0,1").stdout, "c.csv")
    for line in (
        "c.csv --out c.target",
        "c.target --out c.dsp",
        "c.dsp --out d.csv",
        "m.csv --out m.m96",
        "m.m96 --out n.csv",
    ):
        cli(f"convert {line}")
    assert np.sort(read_curve("d.csv").velocity) == pytest.approx(np.sort(read_curve("c.csv").velocity))
    assert (tmp_path / "n.csv").read_text() == (tmp_path / "m.csv").read_text()
    assert "Choose from" in cli("convert c.csv --out c.pdf", status=2).stderr


@pytest.mark.parametrize(
    ("title", "encoding"), [("表面波探査", "cp932"), ("표면파 탐사", "cp949"), ("面波勘探", "gbk"), ("Süd", "cp1252")]
)
def test_a_scenario_in_a_legacy_encoding(tmp_path, title, encoding):
    path = saved(tmp_path, SCENARIO.replace("Small", title), "s.toml", encoding)
    with said() as messages:
        try:
            load_scenario(path)
        except InputError as error:  # a wrong guess can spoil the TOML
            messages.append(str(error))
    assert messages and all("was read as" in text and "--set encoding=NAME" in text for text in messages)
    assert load_scenario(path, {"encoding": encoding}).scenario.title == title


def test_a_scenario_gives_its_encoding_to_its_model_file(tmp_path):
    saved(tmp_path, "h,vp,vs,ρ\n4,400,180,1800\n0,700,320,1900", "m.csv", "gbk")
    path = saved(tmp_path, 'model.file = "m.csv"\n[[curve]]\nlabel = "c"\nfrequencies = [5, 9]', "s.toml")
    for key in ("encoding", "model.encoding"):
        ground = load_scenario(path, {key: "gbk"}).scenario.model.ground(np.random.default_rng(0))
        assert ground.model.density.tolist() == [1800, 1900]


def test_a_command_reads_its_files_in_the_encoding_that_is_set(cli, tmp_path):
    saved(tmp_path, "频率,相速度,标准差\n10,250,5\n20,200,4", "c.csv", "gbk")
    assert "not the name of an encoding" in cli("convert c.csv --out d.csv --set encoding=x", status=2).stderr
    cli("convert c.csv --out d.csv --set encoding=gbk")
    assert read_curve(tmp_path / "d.csv").std.tolist() == [5, 4]
