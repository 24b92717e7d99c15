"""Picks on a scenario's sites, or on noise-free records: how often they are wrong, and in doubt."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import pairwise, product
from typing import NamedTuple

import numba
import numpy as np
from picker_sites import random_shot
from threadpoolctl import threadpool_limits

from groundroll.core.findings import holding
from groundroll.methods import measure, pick
from groundroll.records import Gather, MeasurementError
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.scoring.sites import Site
from groundroll.scenarios.scoring.truth import Truth
from groundroll.scenarios.synthesis import synthesise

RIGHT, WRONG_SHARE, Z90 = 0.06, 0.2, 1.645
PROBABILITIES = (0, 0.5, 0.85, 0.95, 1.01)


class Outcome(NamedTuple):
    family: str
    doubtful: bool = True  # a refusal counts as that
    wrong: bool = False
    octaves: float = 0.0  # rightly picked
    picks: int = 0
    inside: int = 0
    channels: int = 0
    seconds: float = 0.0
    probability: float = np.nan


def judge(name: str, seed: int, point: int, trial: int) -> Outcome:
    scenario = load_scenario(name, {"seed": seed}).points[point].scenario
    with holding():
        made = synthesise(scenario, trial)
        truth = Site.under(scenario, made.ground, made.gathers).truth
        return outcome(scenario.model.random.family, with_noise(scenario, trial, made.gathers), truth)


def outcome(family: str, gathers: list[Gather], truth: Truth) -> Outcome:
    with holding(), threadpool_limits(1):
        try:
            result = measure(gathers)
        except MeasurementError:
            return Outcome(family)
        panel = max(result.panels, key=lambda each: each.probability or 0)
        curve = result.curve
        started = time.process_time()
        pick(panel.image, panel.gather)
        seconds = time.process_time() - started
    true = truth.velocity(curve.frequency, count=1)[0]
    right, step = np.abs(curve.velocity / true - 1) <= RIGHT, np.diff(panel.image.frequency).min()
    octaves = np.sum(step / curve.frequency[right]) / np.log(2)
    inside = np.sum(np.abs(curve.velocity - true) <= Z90 * curve.std)
    wrong = np.mean(~right) > WRONG_SHARE
    counts = (len(curve), inside, panel.gather.x.size)
    return Outcome(family, result.doubtful, wrong, octaves, *counts, seconds, panel.probability)


def noise_free_errors(seed: int, number: int) -> np.ndarray:
    """Of the picks of a random ground under a random spread. There are none if it is refused or doubtful."""
    with holding(), suppress(MeasurementError):
        shot = random_shot(seed, number, "none")
        curve = measure(shot.gathers).curve
        if not curve.doubtful:
            return np.abs(curve.velocity / shot.true(curve.frequency)[0] - 1)
    return np.zeros(0)


def noise_free_summary(errors: list[np.ndarray]) -> str:
    picks = np.concatenate(errors)
    return (
        f"{len(errors)} noise-free records, {sum(not each.size for each in errors)} refused or doubtful. "
        f"Of the others' {picks.size} picks, {np.sum(picks > 0.05)} in {sum(np.any(each > 0.05) for each in errors)} "
        f"records are over 5 % off, and the worst {picks.max():.1%}"
    )


def summary(name: str, outcomes: list[Outcome]) -> str:
    return (
        f"{name}, {len(outcomes)} sites: {sum(o.wrong and not o.doubtful for o in outcomes)} wrong with no warning, "
        f"{sum(o.doubtful for o in outcomes)} doubtful, {np.median([o.octaves for o in outcomes]):.2f} octaves right "
        f"in the median, {sum(o.inside for o in outcomes) / sum(o.picks for o in outcomes):.1%} within their interval"
    )


def report(found: list[Outcome]) -> None:
    for family in dict.fromkeys(o.family for o in found):
        print(summary(family, [o for o in found if o.family == family]))
    print(summary("all", found))
    for low, high in pairwise(PROBABILITIES):
        if some := [o for o in found if low <= o.probability < high]:
            print(
                f"Probability from {low}: {len(some)} curves, {np.mean([o.probability for o in some]):.1%} expected "
                f"to be right, {np.mean([not o.wrong for o in some]):.1%} right"
            )
    seconds = [o.seconds for o in found if o.channels > 40]
    print(f"Picking the longer spread: {np.median(seconds):.2f} s in the median, {max(seconds):.2f} s at most")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="field-trial", help="or rough-sites, or noise-free")
    parser.add_argument("--seed", type=int, default=999)
    parser.add_argument(
        "--trials", type=int, default=17, help="for each point of the scenario, or of noise-free records"
    )
    options = parser.parse_args()
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        if options.scenario == "noise-free":
            errors = pool.map(noise_free_errors, [options.seed] * options.trials, range(options.trials))
            print(noise_free_summary(list(errors)))
        else:
            points = range(len(load_scenario(options.scenario).points))
            cases = product([options.scenario], [options.seed], points, range(options.trials))
            report(list(pool.map(judge, *zip(*cases, strict=True))))
