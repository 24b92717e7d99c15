"""This checkout beside another version, taking turns in one run.

Unpack the other into a folder whose name is groundroll, and give the folder above it:

    mkdir -p old/groundroll && git archive REVISION | tar -x -C old/groundroll
    python benchmarks/beside_release.py old [simulate] [fit] [measure] [papers]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
from timing import ONE_CORE

from groundroll.core.outputs import Output
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, element_response, layered_response
from groundroll.records.formats.gather_files import write_gathers
from groundroll.scenarios import load_scenario, simulate_scenario

PAPERS = ("traffic", "traffic-roadside", "sparse-imaging", "sasw-noise", "tidal-flat", "spac-averaging")
DRY = [[4, 8], [400, 600, 900], [180, 260, 420], [1800, 1900, 2000]]
GROUNDS = {
    "dry": (DRY, None),
    "saturated": ([[3, 7], [400, 1500, 1700], [150, 220, 400], [1800, 1900, 2000]], None),
    "uneven": (DRY, [[[10, 3], [40, 6]], [[20, 10], [20, 14]]]),
}
SIMULATE = """
import json, sys, timeit, numpy as np
from groundroll.fdsim import simulate
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers
layers, bottoms = json.loads(sys.argv[1])
given = Ground(LayeredModel(*layers), bottoms), Impacts(0, 30), Receivers(5 + np.arange(48), 0.001, 0.7, -0.05)
record = simulate(*given, threads=1)
print(json.dumps([min(timeit.repeat(lambda: simulate(*given, threads=1), number=1, repeat=3)), record.data.tolist()]))
"""
FIT = """
import json, sys, timeit, warnings
from pathlib import Path
from groundroll.field import fit_records
from groundroll.records import read_gather
warnings.simplefilter("ignore")
sites = [[read_gather(path) for path in sorted(Path(folder).glob("*.npz"))] for folder in sys.argv[1:]]
fit_records(sites[0])
print(json.dumps([timeit.timeit(lambda: fit_records(site), number=1) for site in sites]))
"""


def python(version, folder, *words, cores=1):
    """The seconds that it takes, and what it prints. A scenario that misses a limit with few trials is timed too."""
    own = ONE_CORE | {"PYTHONPATH": str(version), "NUMBA_NUM_THREADS": str(cores)}
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, words)], cwd=folder, env=os.environ | own, capture_output=True)
    assert done.returncode == 0 or ("run" in words and done.returncode == 1), done.stderr.decode()
    return time.perf_counter() - start, done.stdout


def show(name, other, this):
    print(f"{name}: {this:.3g} s, and the other {other:.3g} s: {other / this:.2f} times as fast", flush=True)


def sites(folder):
    """Three blows on 48 channels, over each family of sites."""
    folders = []
    for point in load_scenario("field-trial").points[1::2]:
        family = point.scenario.model.random.family
        settings = {"model.random.family": family, "model.lateral.share": 0, "seed": 38, "sweep": {}, "expect": []}
        study = load_scenario("field-trial", settings | {"receivers.x.count": 48, "receivers.x.step": 1.5})
        folders.append(folder / family)
        if not folders[-1].exists():
            write_gathers(simulate_scenario(study), "shot.npz", Output(folders[-1], "simulate"))
    return folders


def simulate(versions, folder, _):
    survey = (Impacts(0, 30), Receivers(5 + np.arange(48), 0.001, 0.7, -0.05))
    for name, (layers, bottoms) in GROUNDS.items():
        model = LayeredModel(*layers)
        exact = element_response(Ground(model, bottoms), *survey)[0] if bottoms else layered_response(model, *survey)
        found = [json.loads(python(one, folder, "-c", SIMULATE, json.dumps([layers, bottoms]))[1]) for one in versions]
        other, this = (np.linalg.norm(data - exact.data) / np.linalg.norm(exact.data) for _, data in found)
        show(f"simulate, {name} (misfit {this:.2%}, and the other's {other:.2%})", *(seconds for seconds, _ in found))


def fit(versions, folder, _):
    show("fit, median", *(np.median(json.loads(python(one, folder, "-c", FIT, *sites(folder))[1])) for one in versions))


def measure(versions, folder, _):
    def seconds(version, site, turn):
        words = ("measure", site / "shot-001.npz", "--out", f"{version.name}-{site.name}-{turn}")
        return python(version, folder, "-m", "groundroll.cli", *words)[0]

    times = [[[seconds(one, site, turn) for one in versions] for turn in range(2)] for site in sites(folder)]
    show("measure, median", *np.median(np.min(times, axis=1), axis=0))


def papers(versions, folder, trials):
    total = np.zeros(2)
    for name in PAPERS:
        words = ("-m", "groundroll.cli", "run", name, "--jobs", 2, *(("--trials", trials) if trials else ()))
        times = [python(one, folder, *words, "--out", f"{one.name}-{name}", cores=2)[0] for one in versions]
        show(name, *times)
        total += times
    show("The papers' scenarios", *total)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = {part.__name__: part for part in (simulate, fit, measure, papers)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--trials", type=int, help="of the papers' scenarios; by default each has its own")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        (this := Path(name, "this")).mkdir()
        (this / "groundroll").symlink_to(Path(__file__).parents[1].absolute())
        for part in given.parts:
            parts[part]((given.other.absolute(), this), Path(name), given.trials)
