"""The time to come within 1 % of the exact record, beside Devito and Deepwave, each on its coarsest grid that does."""

import warnings
from itertools import product

import numpy as np
from scipy.optimize import minimize_scalar
from timing import fastest, peers

from groundroll.fdsim import GridOptions, simulate
from groundroll.methods import spectra
from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response
from groundroll.records import Gather

GROUND = LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000])
BLOW, LINE = Impacts(0, 30), Receivers([10, 20, 30, 40, 50], 0.001, 0.3, -0.05)
CELLS = (14, 17, 20, 24, 28, 34, 40, 48, 57, 68, 80)  # in the layer's 10 m
STEPS = (0.95, 0.6)  # of the longest stable one
BAND, GOAL = np.arange(1.0, 110), 0.01


def misfit(record, exact, forgiving):
    """A peer is forgiven the scale and the time shift that suit it best."""
    found, true = spectra(record, BAND), spectra(exact, BAND)

    def at(shift):
        moved = found * np.exp(2j * np.pi * BAND[:, None] * shift)
        scale = np.vdot(moved, true).real / np.vdot(moved, moved).real if forgiving else 1.0
        return np.linalg.norm(scale * moved - true) / np.linalg.norm(true)

    return minimize_scalar(at, bounds=(-2e-3, 2e-3), options={"xatol": 1e-7}).fun if forgiving else at(0.0)


def ours(cells, step):
    options = GridOptions(spacing=10 / cells, time_step=step * 0.606 * 10 / cells / 1300, x=(-5, 55), depth=25)
    return fastest(lambda: simulate(GROUND, BLOW, LINE, options, threads=1))


def theirs(ask, peer):
    def run(cells, step):
        found = ask("peer_records.py", peer, cells, step)
        return found["seconds"], Gather(found["traces"], found["dt"], LINE.t0, LINE.x, source_x=0)

    return run


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ask, exact = peers(), layered_response(GROUND, BLOW, LINE)
    seconds, record = fastest(lambda: simulate(GROUND, BLOW, LINE, threads=1))
    print(f"groundroll, its own grid: {misfit(record, exact, False):.2%} in {seconds:.3f} s")
    for name, run in {"groundroll": ours, "Devito": theirs(ask, "devito"), "Deepwave": theirs(ask, "deepwave")}.items():
        error = np.inf
        for cells, step in product(CELLS, STEPS):
            if step != STEPS[0] and error > 1.5 * GOAL:  # a shorter step cannot make up so much
                continue
            seconds, record = run(cells, step)
            if (error := misfit(record, exact, run is not ours)) < GOAL:
                break
        print(
            f"{name}, at {10 / cells:.3g} m and {step} of the stable step: {error:.2%} in {seconds:.3f} s", flush=True
        )
