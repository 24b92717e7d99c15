"""Theory, picks and profiles against other people's data, and against known ground, with default options."""

import csv
import io
import os
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np

from groundroll.fdsim import Vehicle, greens_functions, simulate_components, traffic_impacts
from groundroll.inversion import invert
from groundroll.methods import measure
from groundroll.modeling import (
    Ground,
    Impacts,
    LayeredModel,
    Receivers,
    add_noise,
    layered_response,
    modal_velocity,
    read_model,
)
from groundroll.records import GroundrollWarning, read_curve, read_gather, read_gathers
from groundroll.scenarios import load_scenario, run_scenario
from groundroll.scenarios.schema.grounds import RandomGround

DATA = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
IMAGING = ("phase-shift", "tau-p", "fk", "beamformer", "music", "sparse")


def against(curve, folder, low, high):
    """The median error of mode 0 in a band, and the share of the band within 0.5 Hz of a pick."""
    reference = read_curve(folder / "reference_curve.csv")
    reference = reference.select(reference.mode == 0)
    picks = curve.select((curve.mode == 0) & (curve.frequency >= low) & (curve.frequency <= high))
    error = np.abs(picks.velocity / np.interp(picks.frequency, reference.frequency, reference.velocity) - 1)
    covered = np.abs(np.linspace(low, high, 100)[:, None] - picks.frequency).min(axis=1) <= 0.5
    return f"{np.median(error):.2%} (worst {error.max():.1%}, covers {covered.mean():.0%})"


def mislabelled(curve, model, mode, reference=None):
    """For each pick of a mode, whether it is over 1 % from it and nearer to another."""
    picks = curve.select(curve.mode == mode)
    if not len(picks):
        return np.zeros(0, dtype=bool)
    true = np.array([modal_velocity(model, picks.frequency, n, reference_frequency=reference) for n in range(7)])
    distance = np.nan_to_num(np.abs(picks.velocity / true - 1), nan=np.inf)
    return (distance[mode] > 0.01) & (distance.min(axis=0) < distance[mode])


def lamb():
    model, receivers = LayeredModel([], [3200], [1847.5], 2000), Receivers([700, 1200], 5e-4, 1.5, 2.5e-4)
    records = simulate_components(model, Impacts(0, 10, time=0.15, depth=50), receivers)
    for name, sign, record in zip("zx", (-1, 1), records, strict=True):
        exact = sign * np.loadtxt(DATA / f"lamb/U{name}_file_ascii").reshape(2, -1)
        misfit = np.linalg.norm(np.cumsum(record.data, axis=1) * 5e-4 - exact) / np.linalg.norm(exact)
        print(f"Lamb's problem, {name}: {misfit:.2%}")


def field_records():
    folder = DATA / "wghs-masw"
    for first in (6, 11, 26):
        curve = measure(read_gathers([folder / f"{n}.dat" for n in range(first, first + 5)])).curve
        print(f"WGHS shots {first}–{first + 4}, 12–40 Hz:", against(curve, folder, 12, 40))
    for path in sorted((DATA / "oysand-masw").glob("*x1_*")):
        offset = float(path.name.split("x1_")[1].split("m")[0])
        curve = measure(read_gather(path, dt=0.001, spacing=2, offset=offset)).curve
        print(f"Oysand at {offset:g} m, 10–45 Hz:", against(curve, path.parent, 10, 45))
    folder = DATA / "wghs-microtremor"
    record = read_gather(sorted(folder.glob("*.miniseed")), coordinates=folder / "nz_wghs_c50.txt")
    for method, band in (("spac", (3, 5)), ("esac", (3, 5)), ("capon", (3.5, 8))):
        print(
            f"WGHS microtremor, {method}, {band[0]}–{band[1]} Hz:",
            against(measure(record, method).curve, folder, *band),
        )


def finite_elements():
    for number in range(3):
        folder = DATA / f"finite-element/model_{number}"
        record, true = read_gather(folder / "46m_2m_-10m.su"), read_model(folder / "model.csv")
        curves = {method: measure(record, method).curve for method in IMAGING}
        for method, curve in curves.items():
            error = against(curve, folder, 10, 28 if number == 2 else 36)
            print(
                f"Finite-element model {number}, {method}: {error}, wrong mode {mislabelled(curve, true, 0).mean():.0%}"
            )
        only_vp = LayeredModel(true.thickness, true.vp, np.full(len(true), 100), true.density)
        blind, told = invert(curves["phase-shift"]), invert(curves["phase-shift"], only_vp, start_rule="average")
        blind, told = (profile.average_vs(10).vs / true.average_vs(10) - 1 for profile in (blind, told))
        print(f"  Vs to 10 m: {blind:+.1%}, and {told:+.1%} with Vp given")


def other_grounds():
    for thickness, vs in (
        ([2, 4, 8], [80, 120, 180, 360]),
        ([5], [150, 350]),
        ([3, 7], [120, 250, 500]),
        ([4, 6], [250, 400, 700]),
        ([12], [150, 450]),
        ([1.5, 3, 5], [100, 170, 300, 550]),
    ):
        layers = [
            {"thickness": h, "vs": v, "poisson": 0.33, "density": 1850}
            for h, v in zip([*thickness, 0], vs, strict=True)
        ]
        expects = run_scenario(load_scenario("hammer", {"model.layers": layers})).content["expects"]
        print(f"hammer on Vs {vs}:", ", ".join(f"{e['metric']} {e['value']:.2%}" for e in expects))


def random_grounds():
    """The hammer scenario's survey, by the layered solver, on grounds whose Vs rises with depth."""
    settings = {"model": {"random": {"soft_layer": 0}}, "solver.kind": "layered", "receivers.dt": 0.002, "trials": 60}
    rows = csv.DictReader(io.StringIO(run_scenario(load_scenario("hammer", settings)).tables["scores.csv"]))
    scores = defaultdict(list)
    for row in rows:
        scores[row["metric"]].append(float(row["value"] or "nan"))
    error = np.array(scores["average_vs_error"])
    print(
        f"hammer on 60 random grounds: mode 0 at worst {np.max(scores['median_error']):.2%}; Vs to 10 m "
        f"{np.median(error):.1%} in the median, within 5 % in {np.sum(error < 0.05)}, at worst {error.max():.1%}; "
        f"its interval holds in {np.sum(scores['interval_holds']):.0f}"
    )


def mode_numbers():
    wrong = [[], [], []]
    for seed in range(60):
        rng = np.random.default_rng(seed)
        drawn, count = RandomGround().draw(rng), (24, 48, 96)[seed % 3]
        model = LayeredModel(drawn.thickness, drawn.vp, drawn.vs, drawn.density, 0.015)
        receivers = Receivers(6 + 48 / count * np.arange(count), 0.002, max(0.7, 110 / model.vs.min()), -0.05)
        record = add_noise(layered_response(model, Impacts(0, 30), receivers, "point"), 25, rng)
        curve = measure(record, modes=[0, 1, 2], df=1).curve
        for mode, found in enumerate(wrong):
            found.extend(mislabelled(curve, model, mode, 30))
    for mode, found in enumerate(wrong):
        print(f"60 random grounds, mode {mode}: {np.mean(found):.1%} of {len(found)} picks belong to another mode")


def flat_traffic():
    model, road = LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000]), (10, 140)
    greens = greens_functions(Ground(model), road, 30, Receivers(40 + np.arange(71), 0.001, 8.6))
    cars, medians = [Vehicle(speed=20), Vehicle(speed=16, direction="left")], []
    for seed in range(10):
        record = greens.record(traffic_impacts(cars, road, 30, np.random.default_rng(seed)))
        curve = measure(record, interferometry="coherence").curve
        band = curve.select((curve.frequency >= 20) & (curve.frequency <= 60))
        medians.append(np.median(np.abs(band.velocity / modal_velocity(model, band.frequency) - 1)))
    print(f"Coherence on flat ground, 20–60 Hz, 10 seeds: median {np.median(medians):.2%}, worst {max(medians):.2%}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", GroundrollWarning)
    if not DATA.is_dir():
        print(f"The outside data is not at {DATA}, so its checks are skipped. See docs/verification.md.")
    for check in (
        *(lamb, field_records, finite_elements) * DATA.is_dir(),
        other_grounds,
        random_grounds,
        mode_numbers,
        flat_traffic,
    ):
        check()
