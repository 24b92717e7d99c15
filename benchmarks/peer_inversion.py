"""Invert a saved curve with evodcinv, and print the time and the course of its misfit as JSON."""

import json
import sys
import time

import numpy as np

np.Inf = np.inf  # noqa: NPY201 - evodcinv still uses this name

from evodcinv import Curve, EarthModel, Layer  # noqa: E402


def search(given, seed, iterations):
    """It is told the true number of layers and the density, and bounds that hold the truth. Units are km and km/s."""
    model = EarthModel()
    for _ in range(int(given["layers"])):
        model.add(Layer([0.001, 0.012], [0.05, 0.8], [0.2, 0.4]))
    options = {"popsize": 30, "maxiter": iterations, "workers": 1, "seed": seed}
    model.configure(misfit="rmse", density=lambda vp: 1.8, increasing_velocity=True, optimizer_args=options)
    curves = []
    for mode in (0, 1):
        f, c = (given[key][given["mode"] == mode][::-1] for key in ("frequency", "velocity"))
        curves.append(Curve(1 / f, c / 1e3, mode, uncertainties=0.01 * c / 1e3))
    start = time.perf_counter()
    result = model.invert(curves)
    return time.perf_counter() - start, result


if __name__ == "__main__":
    curve = np.load(sys.argv[1])
    search(curve, 0, 2)  # compiles
    seconds, result = search(curve, int(sys.argv[2]), 300)
    print("\n" + json.dumps({"seconds": seconds, "best": np.minimum.accumulate(result.misfits).tolist()}))
