"""The rules of the scoreboard in benchmarks/real_records.py."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from groundroll.records import Curve

BOARD = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/real_records.py"))
FREQUENCY = np.array([10.0, 20.0, 30.0, 40.0])
RIDGE = np.full(4, 200.0)


@pytest.mark.parametrize(
    ("picked", "velocity", "mode", "doubted", "kind"),
    [
        (FREQUENCY, 208, 0, False, "right"),
        (FREQUENCY[:2], 208, 0, True, "right but doubted"),
        (FREQUENCY, 212, 0, True, "wrong and doubted"),
        (FREQUENCY, 200, 1, False, "wrong in silence"),
        (FREQUENCY[:1], 200, 0, False, "wrong in silence"),
        ([5.0, 50.0], 200, 0, False, "wrong in silence"),
    ],
)
def test_only_close_picks_of_mode_0_over_half_the_ridge_are_right(picked, velocity, mode, doubted, kind):
    count = len(picked)
    curve = Curve(picked, np.full(count, velocity), np.ones(count), np.full(count, mode))
    assert BOARD["verdict"](BOARD["picked_at"](curve, FREQUENCY), RIDGE, doubted).kind == kind
