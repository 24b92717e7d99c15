"""`fwi` on random finite-difference lines of one seed, on another code's lines, and on real ones."""

import argparse
import os
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import numba
import numpy as np
from scipy.interpolate import RegularGridInterpolator

from groundroll.core.findings import holding
from groundroll.field import fwi
from groundroll.records import read_gathers
from groundroll.scenarios import export_set, load_scenario
from groundroll.scenarios.blind.truth import CaseTruth, SetIndex

DATA = Path(os.environ.get("GROUNDROLL_DATA", Path(__file__).parents[2] / "shared" / "data"))
X, DEPTH = np.arange(0, 47.1, 0.5), np.arange(0.125, 10, 0.25)
SURVEY = {
    "source.x": (4 * np.arange(15) - 4.5).tolist(),
    "receivers.x.count": 48,
    "receivers.shifts": [0],
    "receivers.position_error": 0.02,
}
GROUNDS = {
    "layers": {},
    "gradient": {"model.random": {"family": "gradient", "saturated": 0.3}},
    "soil-on-rock": {"model.random": {"family": "soil-on-rock", "saturated": 0.3}},
    "embankment": {"model.surface": [[10, 0], [18, 3], [28, 3], [37, 0]]},
    "void": {"model.voids": [{"x": 21, "depth": 3.5, "width": 3, "height": 2}]},
    "flat": {"model.lateral.share": 0},
}
REAL = {
    "ashton": ("*.dat", {}),
    "soda-lakes": ("*.sg2", {"coordinates": "receivers.csv", "sources": "sources.csv"}),
}


def sampled(section, values, x, depth):
    return RegularGridInterpolator((section.z, section.x), values, bounds_error=False, fill_value=None)(
        (np.minimum(depth, section.z[-1])[:, None], x)
    )


def scores(fit, true):
    """`true` is Vs at DEPTH × X, and 0 in a void. Columns through a void have no Vs10."""
    section = fit.section
    vs, low, high = (sampled(section, values, X, DEPTH) for values in (section.vs, section.low, section.high))
    solid = true > 0
    whole = solid.all(axis=0)
    wanted = 1 / np.mean(1 / true[:, whole], axis=0)
    found, lowest, highest = (np.interp(X[whole], section.x, values) for values in fit.averages[0][1:])
    around = solid & (~solid).any(axis=1)[:, None]
    return {
        "RMS ln Vs": np.sqrt(np.mean(np.log(vs[solid] / true[solid]) ** 2)),
        "Vs10, median": np.median(np.abs(found / wanted - 1)),
        "Vs10, worst": np.max(np.abs(found / wanted - 1)),
        "inside": np.mean(((low <= true) & (true <= high))[solid]),
        "width": np.median(np.log(high / low)),
        "Vs10 inside": np.mean((lowest <= wanted) & (wanted <= highest)),
        "void": np.median(vs[~solid]) / np.median(true[around]) if around.any() else np.nan,
        "unseen": fit.unexplained_unseen,
        "unseen, flat": fit.flat_unexplained_unseen,
        "called flat": fit.is_flat,
        "doubtful": fit.doubtful,
    }


def inverted(gathers, **options):
    started = time.perf_counter()
    with holding():
        return fwi(gathers, **options), time.perf_counter() - started


def say(name, row):
    print(f"{name}:", ", ".join(f"{key} {100 * value:.1f}" for key, value in row.items()), flush=True)


def random_line(folder, name):
    ground = CaseTruth.read(folder, name).synthetic().ground
    with holding():
        shots = read_gathers(folder / f"records/{name}.npz")
    fit, seconds = inverted(shots, load="line", reference_frequency=25)
    row = scores(fit, ground.vs_at(X, DEPTH))
    say(f"{folder.name} {name}, {seconds:.0f} s", row)
    return row


def lines_of(kind, seed, trials, out):
    """The records are kept, since they take long to make."""
    folder = out / f"{kind}-{seed}-{trials}"
    draws = {"seed": seed + list(GROUNDS).index(kind), "trials": trials}
    export_set(load_scenario("sections", SURVEY | GROUNDS[kind] | draws), folder, jobs=None)
    return list(zip(repeat(folder), SetIndex.read(folder).cases))


def random_lines(kinds, seed, trials, out):
    cases = [case for kind in kinds for case in lines_of(kind, seed, trials, out)]
    with ProcessPoolExecutor(initializer=numba.set_num_threads, initargs=(1,)) as pool:
        rows = list(pool.map(random_line, *zip(*cases, strict=True)))
    columns = {key: [row[key] for row in rows if np.isfinite(row[key])] for key in rows[0]}
    say(f"median of {len(rows)}", {key: np.median(values) for key, values in columns.items() if values})


def other_code(name):
    folder = DATA / "sections" / name
    table = np.genfromtxt(folder / "truth.csv", delimiter=",", names=True)
    x, depth = np.unique(table["x_m"]), np.unique(table["depth_m"])
    true = table["vs_m_s"][np.lexsort((table["x_m"], table["depth_m"]))].reshape(depth.size, x.size)
    fit, seconds = inverted(read_gathers(sorted(folder.glob("*.npz"))), reference_frequency=20)
    say(
        f"{name}, {seconds:.0f} s",
        scores(fit, RegularGridInterpolator((depth, x), true, "nearest")((DEPTH[:, None], X))),
    )


def real(name):
    """All shots, and then the odd and the even ones apart."""
    folder = DATA / "field-lines" / name
    pattern, tables = REAL[name]
    with holding():
        shots = read_gathers(sorted(folder.glob(pattern)), **{key: folder / file for key, file in tables.items()})
    fit, seconds = inverted(shots)
    halves = [inverted(shots[first::2], reference_frequency=fit.reference_frequency)[0].section for first in (0, 1)]
    odd, even = (sampled(half, half.vs, fit.section.x, DEPTH[DEPTH < 6]) for half in halves)
    row = {"fitted": fit.unexplained, "unseen": fit.unexplained_unseen, "unseen, flat": fit.flat_unexplained_unseen}
    apart = np.sqrt(np.mean(np.log(odd / even) ** 2))
    say(f"{name}, {seconds:.0f} s", row | {"odd against even": apart, "doubtful": fit.doubtful})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["random", "flat", "other", "real"], help="which of these to run")
    parser.add_argument("--seed", type=int, default=97531)
    parser.add_argument("--trials", type=int, default=4, help="for each kind of ground")
    parser.add_argument("--out", type=Path, default=Path("out/lines"), help="for the lines' records")
    options = parser.parse_args()
    print("All figures are in %.")
    if "random" in options.parts:
        random_lines([kind for kind in GROUNDS if kind != "flat"], options.seed, options.trials, options.out)
    if "flat" in options.parts:
        random_lines(["flat"], options.seed, options.trials, options.out)
    if "other" in options.parts and DATA.is_dir():
        for name in ("trough", "void", "slope"):
            other_code(name)
    if "real" in options.parts and DATA.is_dir():
        for name in REAL:
            real(name)
