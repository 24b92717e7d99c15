"""swprocess, MASWavesPy and evodcinv beside groundroll, on an exported `field-trial`. A rerun resumes."""

import argparse
import csv
import time
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
from timing import peers

from groundroll.field import fit_files, invert_files, measure_files
from groundroll.records import GroundrollError, read_curve, read_gathers, write_curve
from groundroll.report import publish
from groundroll.scenarios import export_set, load_scenario, score_answers
from groundroll.scenarios.blind.truth import CaseTruth
from groundroll.scenarios.scoring.sites import Site

SEED = 40213
NEAR = 0.1  # of the true fundamental: the peaks that a faultless analyst would keep
JUMP, GAP = 0.06, 1.25  # in velocity, and as a ratio of frequencies, at which a ridge breaks
LEAST_PICKS = 5
MEDIANS = ("median_error", "coverage", "average_vs_error", "deep_vs_error", "log_vs_rms_fixed")


def by_analyst(peaks, truth):
    """It stands in for a person who trims the peaks and never errs. It sees the truth, which favours the peers."""
    return peaks.select(np.abs(peaks.velocity / truth.velocity(peaks.frequency, count=1)[0] - 1) < NEAR)


def by_rule(peaks, record):
    """With no person: the longest unbroken ridge between two spacings and the spread's length, in wavelength."""
    peaks = peaks.select((peaks.wavelength > 2 * np.diff(record.x).min()) & (peaks.wavelength < np.ptp(record.x)))
    ridges = []
    for n, (f, c) in enumerate(zip(peaks.frequency, peaks.velocity, strict=True)):
        open_ones = (
            r for r in ridges if f < GAP * peaks.frequency[r[-1]] and abs(c / peaks.velocity[r[-1]] - 1) < JUMP
        )
        if ridge := max(open_ones, key=len, default=None):
            ridge.append(n)
        else:
            ridges.append([n])
    return peaks.select(np.array(max(ridges, key=lambda r: np.sum(1 / peaks.frequency[r]), default=[]), dtype=int))


def trim(root, peer, paths, scenario):
    for path in paths:
        peaks, made = read_curve(root / f"peaks/{peer}/{path.stem}.curve.csv"), CaseTruth.read(root / "set", path.stem)
        truth = Site.under(scenario, made.synthetic().ground, made.synthetic().gathers).truth
        for how, curve in (("analyst", by_analyst(peaks, truth)), ("rule", by_rule(peaks, read_gathers(path)[0]))):
            if len(curve) >= LEAST_PICKS:
                write_curve(curve, root / f"answers/{peer}, {how}/{path.stem}.curve.csv")


def ours(root, paths):
    """Seconds by step. The fit is told what the set's README says."""
    steps = {
        "measure": ("groundroll, picks", lambda path, _: measure_files([path])),
        "invert": ("groundroll, picks", lambda _, stem: invert_files([f"{stem}.curve.csv"])),
        "fit": ("groundroll, fit", lambda path, _: fit_files([path], options={"reference_frequency": 30})),
    }
    seconds = defaultdict(list)
    for step, (label, work) in steps.items():
        (root / "answers" / label).mkdir(parents=True, exist_ok=True)
        for path in paths:
            stem, start = root / "answers" / label / path.stem, time.perf_counter()
            if Path(f"{stem}.profile.csv").exists():
                continue
            try:
                for name, text in work(path, stem).tables.items():
                    Path(f"{stem}.{name}").write_text(text)
            except GroundrollError as error:
                print(f"{step} failed: {error}")
            seconds[step].append(time.perf_counter() - start)
    return seconds


def table(text):
    """A case with no score counts as the worst."""
    values = defaultdict(lambda: defaultdict(list))
    for row in csv.DictReader(text.splitlines()):
        values[row["method"]][row["metric"]].append(float(row["value"] or "inf"))
    print("method", *MEDIANS, "Vs10 over 10 % off", "silent_curve", "silent_profile", "doubted", "failed", sep=" | ")
    for method, own in values.items():
        cells = [f"{np.median(own[metric]):.2%}" if own[metric] else "" for metric in MEDIANS]
        counts = [
            np.greater(own["average_vs_error"], 0.1),
            *(own[key] for key in ("silent_curve", "silent_profile", "doubted", "failed")),
        ]
        print(method, *cells, *(f"{np.sum(count):.0f}" if len(count) else "" for count in counts), sep=" | ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/peers"))
    parser.add_argument("--trials", type=int, default=3, help="for each of the twelve families and spreads")
    ask, options = peers(parser), parser.parse_args()
    warnings.simplefilter("ignore")
    root, study = options.out, load_scenario("field-trial", {"seed": SEED, "trials": options.trials})
    paths = export_set(study, root / "set", jobs=None)
    seconds, answers = ours(root, paths), root / "answers"
    for peer in ("swprocess", "maswavespy"):
        seconds[peer] = ask("peer_answers.py", f"{peer}_peaks", root / "set/records", root / "peaks" / peer)
        trim(root, peer, paths, study.scenario)
    for step, curves, label in (
        ("evodcinv_layers", "swprocess, analyst", "swprocess, analyst"),
        ("evodcinv_layers", "groundroll, picks", "evodcinv on our picks"),
        ("maswavespy_layers", "maswavespy, analyst", "maswavespy, analyst"),
    ):
        seconds[step] += ask("peer_answers.py", step, answers / curves, answers / label)
    results = score_answers(root / "set", sorted(answers.iterdir()))
    table(results.tables["scores.csv"])
    print("Median seconds:", ", ".join(f"{step} {np.median(each):.2g}" for step, each in seconds.items() if each))
    print(f"Report: {publish(results, root / 'scores')}")
