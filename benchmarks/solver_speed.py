"""The finite-difference solver beside Devito and Deepwave, and how it scales."""

import os
import re
import subprocess
import sys
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np
from timing import fastest, peers

from groundroll.core.lanes import load, store
from groundroll.fdsim import GridOptions, simulate_shots
from groundroll.fdsim.kernels.layout import LANES
from groundroll.fdsim.plan import make_plan
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers

STEPS, DT = 40_000, 2e-4
OPERATIONS = 52  # of an elastic P-SV update: 24 for eight differences, 16 more of arithmetic, and 12 shuffles
GROUND = Ground(LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000]), [[[60, 10], [60, 15], [90, 15], [90, 10]]])


def timed(steps, scale=1.0, shots=1, threads=1, axis="z"):
    """Seconds for whole shots, with set-up, boundaries and 71 receivers; and the cells of their grid."""
    options = GridOptions(spacing=0.5, time_step=DT, x=(0, 150 * scale), depth=50 * scale)
    blows = [Impacts(20 + 10 * n, 30, direction=axis) for n in range(shots)]
    receivers = Receivers(40 + np.arange(71), 0.001, steps * DT, -0.05, component=axis)
    grid = make_plan(GROUND, blows, [receivers] * shots, options).grid
    return fastest(lambda: simulate_shots(GROUND, blows, receivers, options, threads), 1)[0], grid.rows * grid.columns


def beside(ask, peer):
    found = ask("peer_solvers.py", peer, STEPS)
    return found["seconds"], found["cells"]


def with_avx2(steps):
    """In a process whose compiler is told that the processor has no AVX-512."""
    features = re.sub(r"\+(avx512|avx10|evex512)", r"-\1", llvmlite.binding.get_host_cpu_features().flatten())
    code = f"from solver_speed import timed; timed(100); print(*timed({steps}))"
    narrow = os.environ | {"NUMBA_CPU_FEATURES": features}
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=Path(__file__).parent, env=narrow, capture_output=True, check=True
    )
    seconds, cells = done.stdout.split()
    return float(seconds), int(cells)


def _fused(values, count):
    """Twelve chains of multiply-adds, which is enough to keep every vector unit busy."""
    x = load(values, 0)
    a, b, c, d, e, f = (
        load(values, 1),
        load(values, 2),
        load(values, 3),
        load(values, 4),
        load(values, 5),
        load(values, 6),
    )
    g, h, i, j, k, m = a + x, b + x, c + x, d + x, e + x, f + x
    for _ in range(count):
        a, b, c, d, e, f = a * x + x, b * x + x, c * x + x, d * x + x, e * x + x, f * x + x
        g, h, i, j, k, m = g * x + x, h * x + x, i * x + x, j * x + x, k * x + x, m * x + x
    store(values, 0, a + b + c + d + e + f + g + h + i + j + k + m)


def limit():
    """The cell updates a second at which the vector units would never rest."""
    fused, count = numba.njit(_fused), 20_000_000
    seconds = fastest(lambda: fused(np.full(2 * LANES, 0.5, np.float32), count), 5)[0]
    return 12 * count / seconds * LANES / OPERATIONS


if __name__ == "__main__":
    ask = peers()
    runs = {
        "groundroll": lambda: timed(STEPS),
        "two shots": lambda: timed(STEPS, shots=2, threads=2),
        "large": lambda: timed(STEPS // 4, scale=3.9),
        "large on two": lambda: timed(STEPS // 4, scale=3.9, threads=2),
        "Devito": lambda: beside(ask, "devito"),
        "SH": lambda: timed(STEPS, axis="y"),
        "Devito, SH": lambda: beside(ask, "devito-sh"),
        "AVX2": lambda: with_avx2(STEPS),
        "Deepwave": lambda: beside(ask, "deepwave"),
    }
    # Taking turns, so that a busy spell on the machine slows all alike. The best of each counts.
    rounds = [{name: run() for name, run in runs.items()} for _ in range(3)]
    best = {name: min(one[name] for one in rounds) for name in runs}
    (ours, cells), (large, many) = best["groundroll"], best["large"]
    print(f"150 × 50 m at 0.5 m, {STEPS:,} steps, one core")
    for name in ("groundroll", "AVX2", "Devito", "Deepwave", "SH", "Devito, SH"):
        seconds, count = best[name]
        rate = count * STEPS / seconds / 1e6
        print(f"  {name:10} {seconds:5.2f} s (× {seconds / ours:.1f}), {count:,} cells, {rate:.0f} M updates/s")
    print(f"That is {cells * STEPS / ours / limit():.0%} of what the vector units can do")
    print(f"Two shots on two cores: {2 * ours / best['two shots'][0]:.2f} times the throughput")
    print(f"{many / cells:.1f} times the cells: {4 * large / many / (ours / cells):.2f} times the time per cell")
    print(f"That shot on two cores: {large / best['large on two'][0]:.2f} times as fast")
