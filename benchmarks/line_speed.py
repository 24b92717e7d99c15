"""The time and memory of `groundroll fwi`: for 15 shots × 48 channels, and for a roll-along line four times as long."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from groundroll.core.progress import silent
from groundroll.fdsim.solver import FiniteDifferences
from groundroll.modeling import Ground, Impacts, Receivers
from groundroll.records import write_gather
from groundroll.results import load_results

CHANNELS = 48
SOLVER = FiniteDifferences(load="point", line_to_point=True)
COMMAND = Path(sys.executable).with_name("groundroll")


def line(stations, folder):
    """A hammer blow at every fourth station, on the nearest 48 geophones, over soil whose thickness undulates."""
    x, depth = np.arange(-10, stations + 10, 0.5), np.arange(0, 20, 0.1)
    vs = np.where(depth[:, None] < 4 + 1.5 * np.sin(x / 6), 170.0, 320.0)
    ground = Ground.from_grid(x, depth, vp=2 * vs, vs=vs, density=1900, damping=0.025)
    for n, place in enumerate(np.arange(-4.5, stations + 4, 4)):
        first = np.clip(round(place) - CHANNELS // 2, 0, stations - CHANNELS)
        at = first + np.arange(CHANNELS)
        at = at[np.abs(at - place) > 2]  # the correction from a line to a point load does not hold any nearer
        spread = Receivers(at, dt=0.001, duration=0.7, t0=-0.06)
        (shot,) = SOLVER.gathers(ground, [Impacts(place, frequency=22)], [spread], silent)
        write_gather(shot, folder / f"shot{n:02}.npz")
    return sorted(folder.glob("*.npz"))


def timed(files, out):
    """Seconds, and the peak memory in GB."""
    started = time.perf_counter()
    process = subprocess.Popen([COMMAND, "fwi", *files, "--out", out], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - started, usage.ru_maxrss / 1e6


if __name__ == "__main__":
    for stations in (CHANNELS, 4 * CHANNELS):
        with tempfile.TemporaryDirectory() as name:
            files = line(stations, Path(name))
            seconds, memory = timed(files, Path(name, "out"))
            unseen = load_results(Path(name, "out")).typed().unexplained_unseen
        print(
            f"{len(files)} shots, {stations} stations: {seconds:.0f} s and {memory:.1f} GB. "
            f"It leaves {unseen:.1%} of the unseen shots unexplained."
        )
