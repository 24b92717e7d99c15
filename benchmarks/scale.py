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

from groundroll.methods import measure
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


def sweep(trials, jobs):
    """Prints the whole command's time, and returns that of the sweep alone, without start and report."""
    with tempfile.TemporaryDirectory() as name:
        (scenario := Path(name) / "sweep.toml").write_text(SWEEP)
        command = [sys.executable, "-m", "groundroll.cli", "run", scenario, "--out", name]
        start, peak = time.perf_counter(), 0
        run = psutil.Popen(
            [*command, f"--trials={trials}", f"--jobs={jobs}"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while run.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(process.memory_info().rss for process in [run, *run.children()]))
            time.sleep(0.5)
        seconds = time.perf_counter() - start
        timings = json.loads((Path(name) / "results.json").read_text())["timings"]
        inside = timings["in_cases"] / jobs
        size = (Path(name) / "report.html").stat().st_size
    print(
        f"{100 * trials:,} cases on {jobs} worker(s): {seconds:.0f} s, {seconds / inside - 1:.0%} more than the cases' "
        f"own time; {peak / 1e9:.2f} GB in all; a report of {size / 1e6:.1f} MB"
    )
    return timings["total"]


if __name__ == "__main__":
    for work, hours in ((traffic, 0.25), (traffic, 1), (array, 3), (array, 30)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            print(fresh.submit(work, hours).result())
    sweep(100, 2)
    one, two = map(sum, zip(*[(sweep(10, 1), sweep(10, 2)) for _ in range(3)], strict=True))  # taking turns
    print(f"Two workers give {one / two:.2f} times the throughput of one")
