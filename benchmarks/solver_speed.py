"""The finite-difference solver beside Devito and Deepwave, and how it scales."""

import numpy as np
from timing import fastest, peers

from groundroll.fdsim import GridOptions, simulate_shots
from groundroll.fdsim.plan import make_plan
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers

STEPS, DT = 40_000, 2e-4
GROUND = Ground(LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000]), [[[60, 10], [60, 15], [90, 15], [90, 10]]])


def timed(steps, scale=1.0, shots=1, threads=1):
    """Seconds for whole shots, with set-up, boundaries and 71 receivers; and the cells of their grid."""
    options = GridOptions(spacing=0.5, time_step=DT, x=(0, 150 * scale), depth=50 * scale)
    blows = [Impacts(20 + 10 * n, 30) for n in range(shots)]
    receivers = Receivers(40 + np.arange(71), 0.001, steps * DT, -0.05)
    grid = make_plan(GROUND, blows, [receivers] * shots, options).grid
    return fastest(lambda: simulate_shots(GROUND, blows, receivers, options, threads), 1)[0], grid.rows * grid.columns


def beside(ask, peer):
    found = ask("peer_solvers.py", peer, STEPS)
    return found["seconds"], found["cells"]


if __name__ == "__main__":
    ask = peers()
    runs = {
        "groundroll": lambda: timed(STEPS),
        "two shots": lambda: timed(STEPS, shots=2, threads=2),
        "large": lambda: timed(STEPS // 4, scale=3.9),
        "large on two": lambda: timed(STEPS // 4, scale=3.9, threads=2),
        "Devito": lambda: beside(ask, "devito"),
        "Deepwave": lambda: beside(ask, "deepwave"),
    }
    # Taking turns, so that a busy spell on the machine slows all alike. The best of each counts.
    rounds = [{name: run() for name, run in runs.items()} for _ in range(4)]
    best = {name: min(one[name] for one in rounds) for name in runs}
    (ours, cells), (large, many) = best["groundroll"], best["large"]
    print(f"150 × 50 m at 0.5 m, {STEPS:,} steps, one core")
    for name in ("groundroll", "Devito", "Deepwave"):
        seconds, count = best[name]
        rate = count * STEPS / seconds / 1e6
        print(f"  {name:10} {seconds:5.2f} s (× {seconds / ours:.1f}), {count:,} cells, {rate:.0f} M updates/s")
    print(f"Two shots on two cores: {2 * ours / best['two shots'][0]:.2f} times the throughput")
    print(f"{many / cells:.1f} times the cells: {4 * large / many / (ours / cells):.2f} times the time per cell")
    print(f"That shot on two cores: {large / best['large on two'][0]:.2f} times as fast")
