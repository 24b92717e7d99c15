"""The time to come within 3 % of the record over a hill, beside Deepwave. The spectral elements give that record."""

import warnings

import numpy as np
from solver_cost import misfit
from timing import fastest, peers

from groundroll.fdsim import simulate
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, element_response
from groundroll.records import Gather

X = np.arange(-10, 70.1, 0.25)
LAYERS = LayeredModel([4, 8], [400, 600, 900], [180, 260, 420], [1800, 1900, 2000])
HILL = Ground(LAYERS, surface=np.column_stack([X, 3 * np.exp(-(((X - 28) / 9) ** 2))]))
BLOW, LINE = Impacts(0, 20), Receivers(np.arange(6, 53, 2), 0.001, 0.7, -0.075)
CELLS = (4, 8, 12)  # to a metre
GOAL = 0.03

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    ask = peers()
    (exact,) = element_response(HILL, BLOW, LINE, order=7)
    ours, record = fastest(lambda: simulate(HILL, BLOW, LINE, threads=1))
    print(f"groundroll, with the choice of its grid: {misfit(record, exact, False):.2%} in {ours:.2f} s")
    for cells in CELLS:
        found = ask("peer_hill.py", cells)
        error = misfit(Gather(found["traces"], found["dt"], LINE.t0, LINE.x, source_x=0), exact, True)
        seconds = found["seconds"]
        print(f"Deepwave at {1 / cells:.3f} m: {error:.2%} in {seconds:.1f} s, {seconds / ours:.0f} times", flush=True)
        if error < GOAL:
            break
