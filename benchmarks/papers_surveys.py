"""The surveys of three of the replayed papers on random grounds, from files, with default options."""

import contextlib
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import groundroll as gr
from groundroll.field import measure_files
from groundroll.modeling import AmbientField, add_noise, ambient_record
from groundroll.modeling.modal.theory import solve_modes

FIRST_SEED = 200  # the methods were developed on lower ones
BAND = np.arange(13, 50.1, 0.5)  # Hz, of Jung and Lee's survey


def measured(records: Sequence[gr.Gather], method: str, **options: object) -> gr.Curve:
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        names = [f"{n}.npz" for n in range(len(records))]
        for record, name in zip(records, names, strict=True):
            gr.write_gather(record, name)
        Path("curve.csv").write_text(measure_files(names, method, options).tables["curve.csv"])
        return gr.read_curve("curve.csv")


def three_layers(random: np.random.Generator | None, is_stiff_on_top: bool) -> gr.LayeredModel:
    """With no `random`, one of Park and Cho's."""
    vs = np.array([300.0, 400.0, 500.0])
    thickness, poisson, damping = [1.0, 1.0], 1 / 3, 0.02
    if random:
        vs = random.uniform(150, 320) * np.cumprod([1, *random.uniform(1.12, 1.5, 2)])
        thickness = random.uniform(0.6, 2.2, 2).tolist()
        poisson = random.uniform(0.25, 0.4)
        damping = random.uniform(0.01, 0.03)
    vs = vs[::-1] if is_stiff_on_top else vs
    return gr.LayeredModel(thickness, vs * np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson)), vs, 1900, damping)


def sasw() -> None:
    for is_stiff_on_top in (False, True):
        errors = []
        inside = 0
        for n in range(11):
            random = np.random.default_rng([FIRST_SEED + n, is_stiff_on_top])
            ground = three_layers(random if n else None, is_stiff_on_top)
            blow = gr.Impacts(0, 0.375 * ground.vs.mean())
            pairs = [gr.Receivers([d, 2 * d], 0.0004, 0.4, -0.05) for d in (0.5 + n % 2 / 2) * 2.0 ** np.arange(5)]
            records = [add_noise(gr.layered_response(ground, blow, pair, "point"), 26, random) for pair in pairs]
            average = gr.invert(measured(records, "sasw")).average_vs(5)
            errors.append(100 * abs(average.vs / ground.average_vs(5) - 1))
            inside += average.low < ground.average_vs(5) < average.high
        kind = "stiff over soft" if is_stiff_on_top else "soft over stiff"
        print(f"SASW, {kind}: Vs5 is {errors[0]:.1f} % off on theirs, {max(errors):.1f} % at worst; {inside} hold")


def is_strong(ground: gr.LayeredModel) -> np.ndarray:
    """Where mode 1 has over half of the strongest mode's amplitude."""
    amplitude = np.nan_to_num(solve_modes(ground, BAND, 3).amplitude)
    return amplitude[1] > 0.5 * amplitude.max(axis=0)


def tidal_flat(random: np.random.Generator) -> gr.LayeredModel:
    while True:
        top = random.uniform(55, 95)
        vs = [top, top * random.uniform(0.75, 1.25), random.uniform(110, 170), random.uniform(175, 230)]
        thickness = random.uniform([0.5, 0.6, 0.5], [1.3, 1.6, 2])
        vp = [300, 300, random.choice([400, 1600]), 1600]
        ground = gr.LayeredModel(thickness, vp, vs, 1500, random.uniform(0.005, 0.02))
        if is_strong(ground).mean() > 0.3:
            return ground


def group_mode_1() -> None:
    shares = []
    for n in range(30):
        random = np.random.default_rng(FIRST_SEED + n)
        ground = tidal_flat(random)
        line = gr.Receivers(5 + 0.5 * np.arange(24), 0.001, 1.0, -0.05)
        record = add_noise(gr.layered_response(ground, gr.Impacts(0, 28), line, "point"), 20, random)
        curve = measured([record], "cwt", modes=[0, 1])
        true = gr.modal_velocity(ground, curve.frequency, 1, kind="group", reference_frequency=28)
        right = curve.frequency[(curve.mode == 1) & (np.abs(curve.velocity / true - 1) < 0.05)]
        shares.append((np.abs(BAND[:, None] - right) <= 0.5).any(axis=1)[is_strong(ground)].mean())
    print(
        f"Group mode 1: within 5 % over {100 * np.median(shares):.0f} % of its strong band in the median, and over "
        f"half of it on {np.sum(np.array(shares) >= 0.5)} of 30 grounds"
    )


def pairs_in_turn() -> None:
    errors: dict[str, list[np.ndarray]] = {"spac": [], "esac": []}
    for n in range(10):
        random = np.random.default_rng(FIRST_SEED + n)
        vs = random.uniform(150, 300) * np.cumprod([1, *random.uniform(1.3, 2, 2)])
        ground = gr.LayeredModel(random.uniform([5, 12], [15, 35]), 2.5 * vs, vs, 1900)
        records = []
        for distance, azimuth in zip((8, 20, 45), np.radians([0, 60, 120]), strict=True):
            pair = gr.Receivers([0, distance * np.sin(azimuth)], 0.01, 3000, y=[0, distance * np.cos(azimuth)])
            records.append(add_noise(ambient_record(ground, AmbientField(band=(1, 30)), pair, random), 25, random))
        for method, found in errors.items():
            curve = measured(records, method)
            found.append(100 * np.abs(curve.velocity / gr.modal_velocity(ground, curve.frequency) - 1))
    for method, found in errors.items():
        rms = [np.sqrt(np.mean(one**2)) for one in found]
        within = 100 * np.mean(np.concatenate(found) < 3)
        print(f"Pairs in turn, {method}: RMS error {min(rms):.1f}–{max(rms):.1f} %; {within:.0f} % of picks within 3 %")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sasw()
    group_mode_1()
    pairs_in_turn()
