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
    return fastest(lambda: simulate_shots(GROUND, blows, receivers, options, threads))[0], grid.rows * grid.columns


if __name__ == "__main__":
    ask = peers()
    ours, cells = timed(STEPS)
    print(f"150 × 50 m at 0.5 m, {STEPS:,} steps, one core")
    print(f"  groundroll {ours:6.2f} s, {cells * STEPS / ours / 1e6:5.0f} million cell updates a second")
    for peer in ("devito", "deepwave"):
        found = ask("peer_solvers.py", peer, STEPS)
        rate = found["cells"] * STEPS / found["seconds"] / 1e6
        print(
            f"  {peer:10} {found['seconds']:6.2f} s, {rate:5.0f} million: {found['seconds'] / ours:.1f} times as long"
        )
    print(f"Two shots on two cores: {2 * ours / timed(STEPS, shots=2, threads=2)[0]:.2f} times the throughput")
    large, many = timed(STEPS // 5, scale=3.9)
    print(f"{many / cells:.1f} times the cells: {5 * large / many / (ours / cells):.2f} times the time per cell")
    print(f"That shot on two cores: {large / timed(STEPS // 5, scale=3.9, threads=2)[0]:.2f} times as fast")
