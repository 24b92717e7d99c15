"""The time to come within 1 % of the exact record, beside Devito and Deepwave, each on its coarsest grid that does."""

import argparse
import warnings
from functools import partial
from itertools import product

import numpy as np
from cost_grounds import CASES, DENSITY, OFFSETS
from scipy.optimize import minimize_scalar
from timing import fastest, peers

from groundroll.fdsim import simulate
from groundroll.methods import spectra
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, element_response, layered_response
from groundroll.records import Gather

CELLS = (28, 34, 40, 48, 57, 68, 80)  # in the layer's 10 m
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


def survey(case):
    model = LayeredModel([10], case.vp, case.vs, DENSITY)
    period = 1 / case.frequency
    return (
        Ground(model, [case.bottom]),
        Impacts(0, case.frequency),
        Receivers(OFFSETS, 0.001, 9 * period, -1.5 * period),
    )


def exact_record(ground, blow, line):
    if ground.is_flat:
        return layered_response(ground.column(0), blow, line)
    return element_response(ground, blow, line, order=7)[0]


def coarsest(ask, peer, name, line, exact):
    """Its spacing, its misfit and its time, on the first grid that reaches the goal, or else on the finest."""
    error = np.inf
    for cells, step in product(CELLS, STEPS):
        if step != STEPS[0] and error > 1.5 * GOAL:  # a shorter step cannot make up so much
            continue
        found = ask("peer_records.py", peer, name, cells, step)
        error = misfit(Gather(found["traces"], found["dt"], line.t0, line.x, source_x=0), exact, True)
        if error < GOAL:
            break
    return 10 / cells, error, found["seconds"]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parser = argparse.ArgumentParser()
    parser.add_argument("--with", dest="names", nargs="+", default=["devito", "deepwave"])
    ask = peers(parser)
    for name, case in CASES.items():
        given = survey(case)
        exact = exact_record(*given)
        ours, record = fastest(partial(simulate, *given, threads=1), 5)
        print(f"{name}: groundroll, choosing its own grid: {misfit(record, exact, False):.2%} in {ours:.3f} s")
        for peer in parser.parse_args().names:
            spacing, error, seconds = coarsest(ask, peer, name, given[2], exact)
            print(
                f"  {peer} at {spacing:.3g} m: {error:.2%} in {seconds:.2f} s, {seconds / ours:.1f} times", flush=True
            )
