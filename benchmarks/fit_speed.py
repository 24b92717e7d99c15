"""`fit` beside `measure` and `invert`, on a 48-channel shot over each family of sites. One core."""

import numba
import numpy as np
from threadpoolctl import threadpool_limits
from timing import fastest

from groundroll.core.findings import holding
from groundroll.field import fit_records
from groundroll.inversion import invert
from groundroll.methods import measure
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.synthesis import synthesise


def times(scenario):
    records = with_noise(scenario, 0, synthesise(scenario, 0).gathers)
    return fastest(lambda: fit_records(records), 2)[0], fastest(lambda: invert(measure(records).curve), 2)[0]


if __name__ == "__main__":
    numba.set_num_threads(1)
    scenarios = [point.scenario for point in load_scenario("field-trial", {"seed": 999}).points][1::2]
    with holding(), threadpool_limits(1):
        found = np.array([times(scenario) for scenario in scenarios])
    for scenario, (fit, picks) in zip(scenarios, found, strict=True):
        print(f"{scenario.model.random.family}: {fit:.1f} s, {fit / picks:.1f} times as long as picking and inverting")
    print(f"Median: {np.median(found[:, 0]):.1f} s, {np.median(found[:, 0] / found[:, 1]):.1f} times")
