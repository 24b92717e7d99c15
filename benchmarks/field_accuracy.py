"""Picks and profiles on field-like sites of one seed: how often they are wrong, in doubt, and within their interval."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numba
import numpy as np
from inversion_accuracy import judged
from inversion_accuracy import summary as profile_summary
from threadpoolctl import threadpool_limits

from groundroll.core.findings import holding
from groundroll.methods import measure, pick
from groundroll.records import InputError, MeasurementError
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.scoring.sites import Site
from groundroll.scenarios.synthesis import synthesise

RIGHT, WRONG_SHARE, Z90 = 0.06, 0.2, 1.645
DEPTHS = (10, 20)


class Outcome(NamedTuple):
    family: str
    doubtful: bool = True  # a refusal counts as that
    wrong: bool = False
    octaves: float = 0.0  # rightly picked
    picks: int = 0
    inside: int = 0
    channels: int = 0
    seconds: float = 0.0
    profile: np.ndarray | None = None


def judge(seed: int, point: int, trial: int) -> Outcome:
    scenario = load_scenario("field-trial", {"seed": seed}).points[point].scenario
    family = scenario.model.random.family
    with holding(), threadpool_limits(1):
        made = synthesise(scenario, trial)
        try:
            result = measure(list(with_noise(scenario, trial, made.gathers)))
        except MeasurementError:
            return Outcome(family)
        (panel,), curve, started = result.panels, result.curve, time.perf_counter()
        pick(panel.image, panel.gather)
        seconds = time.perf_counter() - started
        truth = Site.under(scenario, made.ground, made.gathers).truth
    true, profile = truth.velocity(curve.frequency)[0], None
    with suppress(InputError):  # too few picks
        profile = judged(curve, truth.model, DEPTHS)
    right, step = np.abs(curve.velocity / true - 1) <= RIGHT, np.diff(panel.image.frequency).min()
    octaves = np.sum(step / curve.frequency[right]) / np.log(2)
    inside = np.sum(np.abs(curve.velocity - true) <= Z90 * curve.std)
    wrong = np.mean(~right) > WRONG_SHARE
    return Outcome(family, result.doubtful, wrong, octaves, len(curve), inside, panel.gather.x.size, seconds, profile)


def summary(name: str, outcomes: list[Outcome]) -> str:
    return (
        f"{name}, {len(outcomes)} sites: {sum(o.wrong and not o.doubtful for o in outcomes)} wrong with no warning, "
        f"{sum(o.doubtful for o in outcomes)} doubtful, {np.median([o.octaves for o in outcomes]):.2f} octaves right "
        f"in the median, {sum(o.inside for o in outcomes) / sum(o.picks for o in outcomes):.1%} within their interval"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=999)
    parser.add_argument("--trials", type=int, default=17, help="for each of the twelve families and spreads")
    options = parser.parse_args()
    cases = product([options.seed], range(len(load_scenario("field-trial").points)), range(options.trials))
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        found = list(pool.map(judge, *zip(*cases, strict=True)))
    for family in dict.fromkeys(o.family for o in found):
        print(summary(family, [o for o in found if o.family == family]))
    print(summary("all", found))
    for (n, depth), family in product(enumerate(DEPTHS), [*dict.fromkeys(o.family for o in found), "all"]):
        rows = [o.profile[n] for o in found if o.profile is not None and family in (o.family, "all")]
        print(f"Vs{depth}, {family}:", profile_summary(np.array(rows)))
    seconds = [o.seconds for o in found if o.channels > 40]
    print(f"Picking the longer spread: {np.median(seconds):.2f} s in the median, {max(seconds):.2f} s at most")
