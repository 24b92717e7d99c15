"""The inversion beside evodcinv, on modes 0 and 1 at 5–70 Hz with 1 % noise. One core each."""

import tempfile
from pathlib import Path

import numpy as np
from timing import fastest, peers

from groundroll.inversion import invert
from groundroll.modeling import LayeredModel, dispersion_curve
from groundroll.records import Curve

GROUNDS = [([3, 6], [160, 240, 380]), ([2, 4, 8], [80, 120, 180, 360]), ([2, 3, 5], [200, 280, 400, 600])]


def compare(ask, model, seed):
    exact = dispersion_curve(model, np.geomspace(5, 70, 30), (0, 1))
    velocity = exact.velocity * (1 + 0.01 * np.random.default_rng(seed).standard_normal(len(exact)))
    curve = Curve(exact.frequency, velocity, 0.01 * velocity, exact.mode)
    seconds, profile = fastest(lambda: invert(curve))
    sixteen, _ = fastest(lambda: invert(curve, layers=16))
    # evodcinv's misfit: each mode's RMS residual over its uncertainty, averaged over the modes.
    z = (profile.predicted - profile.observed.velocity) / profile.observed.std
    ours = np.mean([np.sqrt(np.nanmean(z[profile.observed.mode == mode] ** 2)) for mode in (0, 1)])
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "curve.npz"
        np.savez(path, frequency=curve.frequency, velocity=velocity, mode=curve.mode, layers=len(model))
        theirs = ask("peer_inversion.py", path, seed)
    best = np.array(theirs["best"])
    share = min(np.sum(best > ours) + 1, best.size) / best.size
    outcome = "reaches it" if best[-1] <= ours else f"is still at {best[-1]:.2f}"
    print(
        f"Vs {model.vs.tolist()}: misfit {ours:.2f} in {seconds:.2f} s ({sixteen:.2f} s with 16 layers); "
        f"evodcinv {outcome} after {share * theirs['seconds'] / seconds:.0f} times as long"
    )


if __name__ == "__main__":
    ask = peers()
    for seed, (thickness, vs) in enumerate(GROUNDS):
        compare(ask, LayeredModel(thickness, 2.0 * np.array(vs), vs, 1800), seed)
