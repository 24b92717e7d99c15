"""`fit` on field-like sites of one seed, and on other people's records."""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import numba
import numpy as np

from groundroll.core.findings import holding
from groundroll.field import fit_records
from groundroll.modeling import modal_velocity, read_model
from groundroll.records import InputError, MeasurementError, read_curve, read_gathers
from groundroll.scenarios import export_set, load_scenario
from groundroll.scenarios.blind.truth import CaseTruth, SetIndex
from groundroll.scenarios.scoring.profiles import deep_scores, fit_scores, profile_scores
from groundroll.scenarios.scoring.sites import Site

DATA = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
WRONG = 0.08
MEDIANS = ("average_vs_error", "deep_vs_error", "log_vs_rms_fixed", "damping_error", "interval_width", "deep_width")
RATES = ("interval_holds", "deep_holds", "doubtful", "silent")


def judge(folder, scenario, name):
    family = scenario.model.random.family
    made, records = CaseTruth.read(folder, name).synthetic(), read_gathers(folder / f"records/{name}.npz")
    with holding():
        truth = Site.under(scenario, made.ground, made.gathers).truth
        groups = (family, "flat" if made.ground.is_flat else "uneven", "all")
        try:
            fit = fit_records(records, reference_frequency=truth.reference)
        except (InputError, MeasurementError):
            return groups, dict.fromkeys(MEDIANS, np.inf) | dict.fromkeys(RATES, 0) | {"doubtful": 1}
    scores = profile_scores(fit.profile, truth.model, 10) | deep_scores(fit.profile, truth.model, 20)
    silent = scores["average_vs_error"] > WRONG and not scores["interval_holds"] and not fit.profile.doubtful
    return groups, scores | fit_scores(fit, truth.model, 10) | {"doubtful": fit.profile.doubtful, "silent": silent}


def sites(scenario, seed, trials, folder):
    """The records take as long to make as to fit, so they are kept."""
    study = load_scenario(scenario, {"seed": seed, "trials": trials})
    export_set(study, folder, jobs=None)
    scenarios = [point.scenario for point in study.points for _ in range(trials)]
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        found = list(pool.map(judge, repeat(folder), scenarios, SetIndex.read(folder).cases))
    print("sites", *MEDIANS, *RATES, sep=" | ")
    for name in dict.fromkeys(groups[n] for n in range(3) for groups, _ in found):
        rows = [scores for groups, scores in found if name in groups]
        medians = (f"{np.median([row[key] for row in rows]):.2%}" for key in MEDIANS)
        print(
            f"{name}, {len(rows)}",
            *medians,
            *(f"{np.mean([row[key] for row in rows]):.1%}" for key in RATES),
            sep=" | ",
        )


def real(name, paths, reference, band, **geometry):
    with holding():
        fit = fit_records([gather for path in paths for gather in read_gathers([path], **geometry)])
    authors, average = read_curve(reference), fit.profile.average_vs(10)
    authors = authors.select((authors.frequency >= band[0]) & (authors.frequency <= band[1]))
    modes = modal_velocity(fit.profile.model, authors.frequency, reference_frequency=fit.reference_frequency)
    error = np.abs(modes / authors.velocity - 1)
    print(
        f"{name}: mode 0 is {np.median(error):.1%} off, {error.max():.1%} at worst; Vs10 {average.vs:.0f} "
        f"({average.low:.0f} to {average.high:.0f}); {fit.unexplained:.0%} unexplained over "
        f"{fit.band[0]:.0f} to {fit.band[1]:.0f} Hz{'; doubtful' * fit.profile.doubtful}"
    )


def outside():
    for path in sorted(DATA.glob("finite-element/*/*.su")):
        found, true = fit_records(read_gathers([path])).profile.model, read_model(path.with_name("model.csv"))
        print(f"{path.parent.name}, {path.name}: Vs15 is {found.average_vs(15) / true.average_vs(15) - 1:+.2%} off")
    for firsts in ((6,), (11,), (26,), (6, 11, 26)):
        paths = [DATA / f"wghs-masw/{first + n}.dat" for first in firsts for n in range(5)]
        real(f"WGHS from {firsts}", paths, DATA / "wghs-masw/reference_curve.csv", (12, 40))
    for offset in (10, 20):
        path, geometry = DATA / f"oysand-masw/Oysand_dx_2m_x1_{offset}m_forward.dat", {"dt": 0.001, "spacing": 2}
        real(
            f"Oysand at {offset} m", [path], path.with_name("reference_curve.csv"), (10, 45), offset=offset, **geometry
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", choices=("field-trial", "rough-sites"), default="field-trial")
    parser.add_argument("--seed", type=int, default=86420)
    parser.add_argument("--out", type=Path, help="for the sites' records; by default under out/")
    parser.add_argument("--trials", type=int, default=17, help="for each family and spread of the scenario")
    options = parser.parse_args()
    if DATA.is_dir():
        outside()
    if options.trials:
        folder = options.out or Path(f"out/{options.scenario}-{options.seed}-{options.trials}")
        sites(options.scenario, options.seed, options.trials, folder)
