"""The spectral elements against the layered response, finite differences against the elements, and the elements' cost.

The grounds are random. `--seed` gives others.
"""

import argparse
import resource
import time

import numpy as np

from groundroll.fdsim import simulate
from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, Void, element_response, layered_response

BLOW, LINE = Impacts(0, 20), Receivers(np.arange(2, 49, 2), 0.001, 0.7, -0.075)
TRIALS = 6


def misfit(found, exact):
    return np.linalg.norm(found.data - exact.data) / np.linalg.norm(exact.data)


def layers(rng):
    """Half of them are damped, and a third are saturated below the top layer."""
    vs = rng.uniform(140, 220) * np.cumprod([1, *rng.uniform(1.2, 2.0, 2)])
    vp = np.maximum(vs * rng.uniform(1.8, 2.4, 3), [0, 1500, 1500] if rng.random() < 1 / 3 else 0)
    return LayeredModel(rng.uniform(2, 7, 2), vp, vs, [1750, 1900, 2050], rng.choice([0, 0.02]))


def embankment(rng):
    height, toe, crest = rng.uniform(2, 5), rng.uniform(5, 15), rng.uniform(4, 12)
    run = height / np.tan(np.radians(25))
    return Ground(layers(rng), surface=np.column_stack([toe + np.cumsum([0, run, crest, run]), [0, height, height, 0]]))


def void(rng, shape):
    height = rng.uniform(1, 3)
    place = {"x": rng.uniform(15, 35), "depth": height / 2 + rng.uniform(1, 4)}
    return Ground(layers(rng), voids=[Void(**place, width=rng.uniform(1.5, 5), height=height, shape=shape)])


def gridded(rng):
    """60 × 24 m, with a trough in its interfaces and a smooth variation within its layers."""
    x, depth = np.arange(-6, 54.1, 0.5), np.arange(0, 24.1, 0.25)
    sag = 1 + rng.uniform(0.3, 0.8) * np.exp(-(((x - rng.uniform(15, 35)) / 6) ** 2))
    vp, vs, density, damping = Ground(layers(rng)).properties_at(x, depth[:, None] / sag)
    factor = 1 + 0.06 * np.sin(x / rng.uniform(2, 6) + depth[:, None] / 3)
    return Ground.from_grid(x, depth, vp * factor, vs * factor, density, damping)


def say(what, errors):
    print(f"{what}: {np.median(errors):.2%} in the median, {max(errors):.2%} at worst", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--seed", type=int, default=1)
    rng = np.random.default_rng(parser.parse_args().seed)
    flat = [layers(rng) for _ in range(TRIALS)]
    for load in ("line", "point"):
        pairs = [(element_response(m, BLOW, LINE, load)[0], layered_response(m, BLOW, LINE, load)) for m in flat]
        say(f"elements, {load} load, against the layered response", [misfit(*pair) for pair in pairs])
    kinds = {"embankment": embankment, "box": lambda r: void(r, "box"), "ellipse": lambda r: void(r, "ellipse")}
    for name, draw in (kinds | {"grid": gridded}).items():
        grounds = [draw(rng) for _ in range(TRIALS)]
        errors = [misfit(simulate(g, BLOW, LINE), element_response(g, BLOW, LINE)[0]) for g in grounds]
        say(f"finite differences, {name}, against the elements", errors)
    section = gridded(rng)
    shots = [Impacts(x, 20) for x in 4 * np.arange(15) - 4.5]
    for load in ("line", "point"):
        start = time.perf_counter()
        element_response(section, shots, Receivers(np.arange(48), 0.002, 0.62, -0.07), load)
        print(f"elements, 15 shots on a grid, {load} load: {time.perf_counter() - start:.1f} s", flush=True)
    print(f"greatest memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB")
