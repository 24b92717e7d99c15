"""Time and memory of long records and of large sweeps. Each figure comes from a process of its own."""

import contextlib
import json
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

from groundroll.core.outputs import Output
from groundroll.fdsim import simulate
from groundroll.methods import measure
from groundroll.modeling import Impacts, LayeredModel, Receivers
from groundroll.records.formats.gather_files import write_gathers
from groundroll.scenarios import load_scenario, simulate_scenario

SWEEP = """
trials = 100
model.layers = [{ thickness = 4, vp = 400, vs = 180, density = 1800 }, { vp = 700, vs = 320, density = 1900 }]
source = { kind = "hammer", frequency = 25 }
receivers = { x = { start = 8, step = 1.5, count = 24 }, dt = 0.002, duration = 0.6 }
solver.kind = "layered"
method = [{ name = "phase-shift", df = 1 }]
[sweep]
noise.snr_db = [30, 25, 20, 16, 13, 10, 7, 5, 2, 0]
source.x = [0, -1, -2, -3, -4, -5, -6, -7, -8, -9]
"""
SITES = """
model.random = {}
source = { kind = "hammer", frequency = 20 }
receivers = { x = { start = 8, step = 1.5, count = 24 }, dt = 0.002, duration = 0.6 }
solver.kind = "layered"
noise.snr_db = 10
"""


def gigabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def traffic(hours):
    settings = {"source.vehicles": [], "source.flow.per_minute": 10, "receivers.dt": 0.004}
    start = time.perf_counter()
    records = simulate_scenario(load_scenario("traffic", settings | {"receivers.duration": 3600 * hours}))
    made = time.perf_counter()
    measure(records, interferometry="coherence")
    return (
        f"Traffic, {hours} h of 71 channels at 250 Hz: made in {made - start:.0f} s, "
        f"measured in {time.perf_counter() - made:.0f} s, {gigabytes():.2f} GB"
    )


def array(hours):
    records = simulate_scenario(
        load_scenario("spac-averaging", {"receivers.duration": 3600 * hours, "sweep": {}, "claim": [], "expect": []})
    )
    start = time.perf_counter()
    for method in ("spac", "array-fk", "capon"):
        measure(records, method)
    seconds = time.perf_counter() - start
    return f"SPAC and both f-k, {hours} h of 4 stations at 200 Hz: {seconds:.0f} s, {gigabytes():.2f} GB"


def command(*words):
    """Its seconds, and the peak of its memory with its workers', GB."""
    start, peak, quiet = time.perf_counter(), 0, {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    run = psutil.Popen([sys.executable, "-m", "groundroll.cli", *map(str, words)], **quiet)
    while run.poll() is None:
        with contextlib.suppress(psutil.Error):
            peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children()]))
        time.sleep(0.05)
    assert run.returncode == 0, words
    return time.perf_counter() - start, peak / 1e9


def sweep(trials, jobs):
    """Prints the whole command's time, and returns that of the sweep alone, without start and report."""
    with tempfile.TemporaryDirectory() as name:
        (scenario := Path(name) / "sweep.toml").write_text(SWEEP)
        seconds, peak = command("run", scenario, "--out", name, f"--trials={trials}", f"--jobs={jobs}")
        timings = json.loads((Path(name) / "results.json").read_text())["timings"]
        inside = timings["in_cases"] / jobs
        size = (Path(name) / "report.html").stat().st_size
    print(
        f"{100 * trials:,} cases on {jobs} worker(s): {seconds:.0f} s, {seconds / inside - 1:.0%} more than the cases' "
        f"own time; {peak:.2f} GB in all; a report of {size / 1e6:.1f} MB"
    )
    return timings["total"]


def long_records():
    for work, hours in ((traffic, 0.25), (traffic, 1), (array, 3), (array, 30)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(work, hours).result())


def one_shot(channels, duration):
    ground = LayeredModel([4, 8], [400, 600, 900], [180, 260, 420], [1800, 1900, 2000], 0.02)
    simulate(ground, Impacts(0, 30), Receivers([5], 0.001, 0.05), threads=1)  # it may compile
    start = time.perf_counter()
    simulate(ground, Impacts(0, 30), Receivers(range(5, 5 + channels), 0.001, duration, -0.05), threads=1)
    seconds = time.perf_counter() - start
    return f"simulate, {channels} channels 1 m apart, {duration} s: {seconds:.2f} s, {gigabytes():.2f} GB"


def shots():
    for size in ((48, 0.7), (480, 0.7), (48, 7)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(one_shot, *size).result())


def sweeps():
    sweep(100, 2)
    one, two = map(sum, zip(*[(sweep(10, 1), sweep(10, 2)) for _ in range(3)], strict=True))  # taking turns
    print(f"Two workers give {one / two:.2f} times the throughput of one")


def ten_times():
    """`measure`, `fit` and `export`, at a usual size and at ten times that."""
    surveys = {
        "48 channels": {},
        "480 channels": {"receivers.x.count": 480, "receivers.x.step": 0.15},
        "10 s": {"receivers.duration": 10},
        "10 positions": {"source.x": list(range(0, -10, -1))},
    }
    site = {"model.lateral.share": 0, "receivers.x.count": 48, "receivers.x.step": 1.5, "source.blows": 1}
    with tempfile.TemporaryDirectory() as name:
        for size, settings in surveys.items():
            records = simulate_scenario(load_scenario("field-trial", site | {"sweep": {}, "expect": []} | settings))
            paths = write_gathers(records, "shot.npz", Output(Path(name, size), "simulate"))
            for work in ("measure", "fit"):
                runs = 1 if settings else 2  # the very first may compile
                seconds, peak = min(command(work, *paths, "--out", Path(name, size)) for _ in range(runs))
                print(f"{work}, {size}: {seconds:.1f} s, {peak:.2f} GB")
        (scenario := Path(name) / "sites.toml").write_text(SITES)
        for cases in (1000, 10_000):
            found = command("export", scenario, "--out", Path(name, str(cases)), f"--trials={cases}", "--jobs=2")
            print("export, {:,} sites on two workers: {:.0f} s, {:.2f} GB".format(cases, *found))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (long_records, shots, sweeps, ten_times)}
    for name in sys.argv[1:] or parts:
        parts[name]()
