"""The engine "disba" beside the default one: how well they agree, and how often the count rejects disba's root."""

import time
from collections import Counter

import numpy as np

from groundroll.core.findings import holding
from groundroll.modeling import LayeredModel, modal_velocity
from groundroll.modeling.modal.disba_search import PHASE_TOLERANCE, STEPS, search
from groundroll.modeling.modal.theory import layer_rows

FREQUENCY = np.geomspace(5, 100, 20)
WAVES_AND_MODES = [(wave, mode) for wave in ("rayleigh", "love") for mode in range(3)]


def ground(thickness, vs):
    return LayeredModel(thickness, 2.0 * np.array(vs), vs, 1800)


def random_ground(seed):
    """2 to 8 layers. In every second ground, those above the half-space are in any order of stiffness."""
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 9)
    vs = np.sort(np.exp(rng.uniform(np.log(80), np.log(900), count)))
    if seed % 2:
        rng.shuffle(vs[:-1])
    return LayeredModel(
        rng.uniform(0.5, 8, count - 1), vs * rng.uniform(1.6, 4, count), vs, rng.uniform(1600, 2200, count)
    )


HARD = [
    (ground([0.3, 0.3, 0.6, 1], [25, 60, 120, 300, 700]), np.geomspace(5, 1000, 60)),
    (ground([2, 4, 8], [180, 120, 180, 360]), np.geomspace(5, 150, 60)),
    (ground([1, 1], [500, 400, 300]), np.geomspace(5, 150, 60)),
    (LayeredModel([2], [1237.5, 1740.8], [150, 450], [1450, 1777]), np.geomspace(5, 150, 60)),
    (LayeredModel([10, 4], [1500, 1550, 1800], [0, 100, 400], [1000, 1700, 2000]), np.geomspace(2, 100, 60)),
]


def first_answers(model, frequency, wave, mode, counted):
    """What disba gives with its own default step, and no check."""
    found = np.array([search(layer_rows(model), f, mode, wave, STEPS[0]) for f in frequency])
    exists = np.isfinite(counted)
    return {
        "points": exists.sum(),
        "wrong": np.sum(np.abs(found / counted - 1) >= PHASE_TOLERANCE),
        "missing": np.sum(exists & np.isnan(found)),
        "no mode": np.sum(~exists & np.isfinite(found)),
    }


def compare(name, cases):
    unchecked = Counter()
    seconds = Counter()
    errors = {"phase": [], "group": []}
    for model, frequency in cases:
        for wave, mode in WAVES_AND_MODES:
            for kind, differences in errors.items():
                velocity = {}
                for engine in ("count", "disba"):
                    start = time.process_time()
                    velocity[engine] = modal_velocity(model, frequency, mode, wave, kind, engine=engine)
                    seconds[kind, engine] += time.process_time() - start
                differences.extend(np.abs(velocity["disba"] / velocity["count"] - 1)[np.isfinite(velocity["count"])])
                if kind == "phase":
                    unchecked.update(first_answers(model, frequency, wave, mode, velocity["count"]))
    print(f"{name}. disba unchecked:", ", ".join(f"{key} {value}" for key, value in unchecked.items()))
    for kind, differences in errors.items():
        print(
            f"  {kind}: no value at {np.isnan(differences).sum()} points; elsewhere a median difference of "
            f"{np.nanmedian(differences):.1e}, and at most {np.nanmax(differences):.1e}. "
            f"It takes {seconds[kind, 'disba'] / seconds[kind, 'count']:.1f} times as long."
        )


if __name__ == "__main__":
    modal_velocity(random_ground(0), 10, kind="group", engine="disba")  # compiles
    with holding():
        compare("100 random grounds", [(random_ground(seed), FREQUENCY) for seed in range(100)])
        compare("5 hard grounds", HARD)
