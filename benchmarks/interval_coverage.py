"""How often the 90 % intervals and the site classes are right, from records, by the picks and by the fit.

The sites are those of `field-trial` and `rough-sites`, grouped by their family of ground.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numba
import numpy as np

from groundroll.core.findings import holding
from groundroll.field import fit_records
from groundroll.inversion import Profile, invert
from groundroll.inversion.estimate import Estimate
from groundroll.inversion.site_class import site_classes
from groundroll.methods import measure
from groundroll.modeling import LayeredModel, modal_velocity
from groundroll.records import Curve, GroundrollError
from groundroll.scenarios import load_scenario
from groundroll.scenarios.faults import with_noise
from groundroll.scenarios.scoring.sites import Site
from groundroll.scenarios.synthesis import synthesise

DEPTHS = (10, 20, 30)
SURE = 0.9
MEMBERS = 10
ROUGH_POINTS = 3  # the first of `rough-sites`, whose families `field-trial` lacks


class Outcome(NamedTuple):
    route: str
    family: str
    is_flat: bool
    averages: np.ndarray  # depths × (error, width, whether the interval holds)
    sure_classes: list[bool]  # whether each is right
    misfit: float
    member_misfits: list[float]


def misfit(model: LayeredModel, curve: Curve, reference: float | None) -> float:
    """Of mode 0, against every pick as it was given."""
    velocity = modal_velocity(model, curve.frequency, reference_frequency=reference)
    return float(np.sqrt(np.mean(((velocity - curve.velocity) / curve.std) ** 2)))


def judged(profile: Profile, true: LayeredModel, curve: Curve, reference: float | None) -> tuple:
    averages = []
    for depth in DEPTHS:
        found, vs = profile.average_vs(depth), true.average_vs(depth)
        averages.append([abs(found.vs / vs - 1), (found.high - found.low) / vs, found.low <= vs <= found.high])
    right = site_classes([Estimate(true, np.zeros((len(true), len(true))))])
    sure = [
        name == known.name
        for found, known in zip(profile.site_classes(), right, strict=True)
        for name, probability in found.probabilities.items()
        if probability >= SURE
    ]
    members = [misfit(member, curve, reference) for member in profile.members]
    return np.array(averages), sure, misfit(profile.model, curve, reference), members


def site(name: str, seed: int, point: int, trial: int, routes: list[str]) -> list[Outcome]:
    """A route that refuses the record is left out."""
    scenario = load_scenario(name, {"seed": seed}).points[point].scenario
    found = {}
    with holding():
        made = synthesise(scenario, trial)
        truth = Site.under(scenario, made.ground, made.gathers).truth
        records = with_noise(scenario, trial, made.gathers)
        if "picks" in routes:
            with suppress(GroundrollError):
                curve = measure(records).curve
                found["picks"] = judged(invert(curve, ensemble=MEMBERS), truth.model, curve, None)
        if "fit" in routes:
            with suppress(GroundrollError):
                fit = fit_records(records, reference_frequency=truth.reference, ensemble=MEMBERS)
                found["fit"] = judged(fit.profile, truth.model, fit.curve(), truth.reference)
    return [Outcome(route, scenario.model.random.family, made.ground.is_flat, *rest) for route, rest in found.items()]


def row(name: str, outcomes: list[Outcome]) -> str:
    averages = np.array([outcome.averages for outcome in outcomes])
    cells = [
        f"{np.median(error):.1%}, {np.median(width):.0%}, {holds.mean():.0%}"
        for error, width, holds in averages.transpose(1, 2, 0)
    ]
    return " | ".join([f"{name}, {len(outcomes)}", *cells])


def report(outcomes: list[Outcome]) -> None:
    print("sites", *(f"Vs{depth}: error, width, holds" for depth in DEPTHS), sep=" | ")
    for family in dict.fromkeys(outcome.family for outcome in outcomes):
        print(row(family, [outcome for outcome in outcomes if outcome.family == family]))
    if uneven := [outcome for outcome in outcomes if not outcome.is_flat]:
        print(row("uneven", uneven))
    print(row("all", outcomes))
    sure = [right for outcome in outcomes for right in outcome.sure_classes]
    print(f"{len(sure)} classes were given {SURE:.0%} or more, and {np.mean(sure):.1%} of them are right.")
    members = np.array([value for one in outcomes if one.misfit < 1.3 for value in one.member_misfits])
    poor = sum(not outcome.misfit < 1.3 for outcome in outcomes)
    print(
        f"{poor} profiles have a misfit over 1.3. Of the others' {members.size} members, {np.mean(members < 1.3):.1%} "
        f"are under 1.3, and the worst has {np.nanmax(members):.2f}."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=31415)
    parser.add_argument("--sites", type=int, default=24, help="of each family")
    parser.add_argument("--routes", nargs="+", choices=("picks", "fit"), default=["picks", "fit"])
    options = parser.parse_args()
    points = len(load_scenario("field-trial").points)
    cases = [("field-trial", point, trial) for point in range(points) for trial in range(options.sites // 2)]
    cases += [("rough-sites", point, trial) for point in range(ROUGH_POINTS) for trial in range(options.sites)]
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        jobs = [pool.submit(site, name, options.seed, point, trial, options.routes) for name, point, trial in cases]
        outcomes = [outcome for job in jobs for outcome in job.result()]
    for route in options.routes:
        own = [outcome for outcome in outcomes if outcome.route == route]
        print(f"\nBy the {route}; {len(cases) - len(own)} of {len(cases)} were refused.")
        report(own)
