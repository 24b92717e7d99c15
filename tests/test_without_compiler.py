"""Under NUMBA_DISABLE_JIT=1, the public calls run on the kernels' plain twins and give the same numbers."""

import os
import subprocess
import sys

import numpy as np
import pytest

from groundroll.fdsim import GridOptions, simulate
from groundroll.inversion import invert
from groundroll.methods import measure
from groundroll.modeling import (
    Impacts,
    LayeredModel,
    Receivers,
    dispersion_curve,
    layered_response,
    modal_velocity,
    sensitivity,
)

MODEL = LayeredModel([5], [400, 700], [180, 320], 1800, 0.02)


def finite_differences(axis):
    line = Receivers([4, 8], 0.004, 0.12, -0.04, component=axis)
    return simulate(MODEL, Impacts(0, 15, direction=axis), line, GridOptions(spacing=1.0, x=(-2, 10), depth=8)).data


def results():
    record = layered_response(MODEL, Impacts(0, 20), Receivers(8 + 2 * np.arange(12), 0.004, 0.4, -0.06), "point")
    curve = dispersion_curve(MODEL, [8, 14, 20, 30, 45])
    start = LayeredModel([5], [400, 700], [170, 340], 1800)
    return {
        "P-SV": finite_differences("z"),
        "SH": finite_differences("y"),
        "layered response": record.data,
        "Rayleigh": curve.velocity,
        "Love": modal_velocity(MODEL, [40, 60], 1, "love", "group"),
        "sensitivity": sensitivity(MODEL, [10, 40]).vs,
        "picks": measure(record).curve.velocity,
        "profile": invert(curve, start, renumber=False).model.vs,
    }


@pytest.mark.filterwarnings("ignore::groundroll.records.GroundrollWarning")  # of the coarse grid and the bare picks
def test_the_public_calls_give_the_same_numbers(tmp_path):
    saved = tmp_path / "plain.npz"
    subprocess.run([sys.executable, __file__, saved], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
    with np.load(saved) as plain:
        for name, compiled in results().items():
            rounding = 1e-5 if name in ("P-SV", "SH") else 1e-7  # the finite differences are in float32
            assert np.abs(plain[name] - compiled).max() < rounding * np.abs(compiled).max(), name


if __name__ == "__main__":
    np.savez(sys.argv[1], **results())
