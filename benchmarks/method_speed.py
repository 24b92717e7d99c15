"""The imaging methods beside swprocess, and the sparse one beside plain cvxpy. All on one core."""

import tempfile
import time
from pathlib import Path

import cvxpy as cp
import numba
import numpy as np
from threadpoolctl import threadpool_limits
from timing import fastest, peers

from groundroll.methods import beamformer, phase_shift, sparse, spectra
from groundroll.methods.line.lasso import solve_lasso
from groundroll.methods.line.sparse import noise_level
from groundroll.methods.line.spreading import despread
from groundroll.modeling import Impacts, LayeredModel, Receivers, add_noise, layered_response

VS = np.array([150, 320, 450, 610])
MODEL, VELOCITY = LayeredModel([0.5, 4.5, 4], 2 * VS, VS, 1850, 0.01), np.linspace(100, 700, 301)


def record(x):
    clean = layered_response(MODEL, Impacts(0, 55), Receivers(x, 0.001, 1.0, -0.03), "point")
    return add_noise(clean, 20, np.random.default_rng(0))


def beside_swprocess(ask):
    gather = record(6 + np.arange(48.0))
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder) / "gather.npz", data=gather.data, dt=gather.dt, x=gather.x, velocity=VELOCITY)
        theirs = ask("peer_imaging.py", path)
    for name, method in {"phase-shift": phase_shift, "beamformer": beamformer}.items():
        f, peer = np.array(theirs[name]["frequency"]), theirs[name]["seconds"]
        seconds, image = fastest(lambda method=method, f=f: method(gather, f, VELOCITY), 10)
        alike = np.abs(image.amplitude.argmax(axis=1) - theirs[name]["peak"])[f > 20] <= 1
        print(
            f"{name}, 48 receivers × 301 velocities × {f.size} frequencies: {1e3 * seconds:.1f} ms; swprocess takes "
            f"{peer / seconds:.0f} times as long, and has the same peak at {alike.mean():.0%} of those above 20 Hz"
        )


def beside_cvxpy():
    gather, f = record(6 + 0.2 * np.arange(144)), np.arange(11.0, 111.0)
    seconds, image = fastest(lambda: sparse(gather, f, VELOCITY), 2)
    assert np.isfinite(image.amplitude).all()
    plain, gaps = 0.0, []
    for one, y in zip(f, despread(spectra(gather, f), gather.offset, f, VELOCITY, None), strict=True):
        matrix, scale = np.exp(-2j * np.pi * one * gather.offset[:, None] / VELOCITY), np.linalg.norm(y)
        weight, x = noise_level(matrix, y) * np.sqrt(y.size), cp.Variable(VELOCITY.size, complex=True)
        start = time.perf_counter()
        objective = cp.Problem(cp.Minimize(cp.norm(y / scale - matrix @ x, 2) + weight * cp.norm1(x))).solve()
        plain += time.perf_counter() - start
        gaps.append(abs(solve_lasso(matrix, y, weight).objective / scale / objective - 1))
    print(
        f"sparse, 144 receivers × 301 velocities × 100 frequencies: {seconds:.1f} s; plain cvxpy takes "
        f"{plain / seconds:.0f} times as long; the objectives differ by at most {np.max(gaps):.1e}"
    )


if __name__ == "__main__":
    numba.set_num_threads(1)
    with threadpool_limits(1):
        beside_swprocess(peers())
        beside_cvxpy()
