"""The inversion's intervals on measured logs, at every scale, on real curves, and beside the sampler's."""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numba
import numpy as np
from fit_prior import DATA, fitted, read_logs

from groundroll.core.findings import holding
from groundroll.inversion import invert, logs
from groundroll.modeling import LayeredModel, dispersion_curve, modal_velocity
from groundroll.records import NO_MODE, Curve, read_curve
from groundroll.scenarios.schema.grounds import RandomGround

FOLDS, DRAWS, PICKS, NOISE, GROUNDS = 5, 3, 25, 0.02, 20


def noisy_band(model: LayeredModel, shortest: float, longest: float, rng: np.random.Generator) -> Curve:
    """Mode 0 between two wavelengths."""
    frequency = np.geomspace(0.05, 1000, 600)
    wavelength = modal_velocity(model, frequency) / frequency
    inside = frequency[(wavelength >= shortest) & (wavelength <= longest)]
    exact = dispersion_curve(model, np.geomspace(inside[0], inside[-1], PICKS))
    velocity = exact.velocity * (1 + NOISE * rng.standard_normal(len(exact)))
    return Curve(exact.frequency, velocity, NOISE * velocity, 0)


def judged(curve: Curve, true: LayeredModel, depths: tuple[float, ...], **options) -> np.ndarray:
    """For each depth: the error, whether the interval holds, its width, whether it is doubtful, and the seconds."""
    with holding():
        started, profile = time.perf_counter(), invert(curve, **options)
    seconds, rows = time.perf_counter() - started, []
    for depth in depths:
        found, vs = profile.average_vs(depth), true.average_vs(depth)
        holds, width = found.low <= vs <= found.high, (found.high - found.low) / vs
        rows.append([found.vs / vs - 1, holds, width, profile.doubtful, seconds])
    return np.array(rows)


def summary(rows: np.ndarray) -> str:
    error, holds, width, doubtful, seconds = rows.T
    return (
        f"biased by {error.mean():+.1%} ({np.median(error):+.1%} in the median), "
        f"{np.median(np.abs(error)):.1%} off and {np.median(width):.1%} wide in the median, "
        f"holds in {holds.mean():.0%} of {holds.size}, {doubtful.sum():.0f} doubtful, {np.median(seconds):.2f} s"
    )


def held_out(seed: int, fold: int) -> np.ndarray:
    """Logs that the prior is not fitted to: Vs30 from short waves, and Vs10 from long ones."""
    measured, rng, rows = read_logs(), np.random.default_rng([seed, fold]), []
    shipped, logs.FITTED = logs.FITTED, fitted([log for n, log in enumerate(measured) if n % FOLDS != fold])
    for log, _ in product(measured[fold::FOLDS], range(DRAWS)):
        short, long = noisy_band(log, 3, 25, rng), noisy_band(log, 100, 500, rng)
        rows.append([judged(short, log, (30,))[0], judged(long, log, (10,))[0]])
    logs.FITTED = shipped
    return np.array(rows)


def both_methods(seed: int, number: int) -> np.ndarray:
    """Measured logs and random grounds by turns."""
    rng = np.random.default_rng([seed, FOLDS + number])
    true = RandomGround().draw(rng) if number % 2 else read_logs()[2 * number]
    curve = noisy_band(true, 3, 40, rng)
    return np.array([judged(curve, true, (10, 30), method=method) for method in ("least-squares", "sampling")])


def scales(seed: int) -> None:
    """One ground at every size and speed, from ultrasound on concrete to a deep basin of soft clay."""
    inside, holds, depths = [], [], []
    for length, speed in product((0.01, 0.1, 1, 10, 100), (0.3, 1, 3, 10)):
        vs = speed * np.array([170, 260, 350, 520])
        true = LayeredModel(length * np.array([2.5, 4, 7]), 1.9 * vs, vs, 1900)
        exact = dispersion_curve(true, np.geomspace(8, 70, PICKS) * speed / length)
        velocity = exact.velocity * (1 + NOISE * np.random.default_rng(seed).standard_normal(PICKS))
        with holding():
            profile = invert(Curve(exact.frequency, velocity, NOISE * velocity, 0))
        depth = np.linspace(profile.resolved_top, profile.resolved_depth, 200)
        layers, wanted = profile.model.layer_at(depth), true.vs[true.layer_at(depth)]
        inside.append(np.mean((profile.low[layers] <= wanted) & (wanted <= profile.high[layers])))
        average = profile.average_vs(profile.resolved_depth)
        holds.append(average.low <= true.average_vs(average.depth) <= average.high)
        depths.append(profile.resolved_depth / length)
    print(
        f"One ground at {len(depths)} scales: resolved to {min(depths):.1f}–{max(depths):.1f} m, unscaled. Vs is "
        f"inside its interval over {min(inside):.0%}–{max(inside):.0%} of that range, and its average in {sum(holds)}."
    )


def real_curves() -> None:
    curve = read_curve(DATA / "multimode-curves" / "garner-valley.csv")
    with holding():
        alone, whole = invert(curve.select(curve.mode == 0)), invert(curve)
    modes = whole.matched_mode[whole.observed.mode == NO_MODE]
    print(
        f"Garner Valley: Vs30 {alone.average_vs(30).vs:.0f} from mode 0, and {whole.average_vs(30).vs:.0f} with "
        f"{modes.size} unnumbered picks, of which {np.sum(modes == NO_MODE)} are left out"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=4242)
    parser.add_argument("--grounds", type=int, default=GROUNDS, help="that are sampled too")
    options = parser.parse_args()
    real_curves()
    scales(options.seed)
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        found = np.concatenate(list(pool.map(held_out, [options.seed] * FOLDS, range(FOLDS))))
        print("Vs30 of held-out logs, from 3–25 m:", summary(found[:, 0]))
        print("Vs10 of held-out logs, from 100–500 m:", summary(found[:, 1]), flush=True)
        found = np.array(list(pool.map(both_methods, [options.seed] * options.grounds, range(options.grounds))))
    for number, ground in enumerate(found):
        cells = (f"{e:+6.1%} in {w:5.1%} {'holds' if h else 'FAILS'}" for e, h, w, *_ in ground.reshape(4, -1))
        print(
            f"{number:2}", *cells, *(f"{row[0, 4]:5.1f} s{' doubtful' * int(row[0, 3])}" for row in ground), sep=" | "
        )
    for (m, method), (d, depth) in product(enumerate(("Least squares", "Sampling")), enumerate((10, 30))):
        print(f"{method}, Vs{depth}:", summary(found[:, m, d]))
