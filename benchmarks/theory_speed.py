"""Modal curves beside disba's own search, pysurf96 and pygrt-kit; and the exact response beside pygrt-kit. One core."""

import json

import numpy as np
from disba import PhaseDispersion
from threadpoolctl import threadpool_limits
from timing import fastest, peers

from groundroll.modeling import Impacts, LayeredModel, Receivers, layered_response, modal_velocity

FREQUENCY, MODES = np.linspace(5, 100, 60), range(3)


def in_kilometres(model):
    return np.array([model.thickness, model.vp, model.vs, model.density]) / 1e3


def modal(ask, layers):
    """One call for each mode, as a user of any of them would make."""
    vs = np.linspace(150, 600, layers)
    model = LayeredModel(np.full(layers - 1, 20 / (layers - 1)), 2 * vs, vs, 1800)
    search, rows = PhaseDispersion(*in_kilometres(model)), json.dumps(in_kilometres(model).tolist())
    work = (
        lambda: [modal_velocity(model, FREQUENCY, mode) for mode in MODES],
        lambda: [search(1 / FREQUENCY[::-1], mode) for mode in MODES],
    )
    ours, disba = np.min([[fastest(one)[0] for one in work] for _ in range(8)], axis=0)
    others = ", ".join(f"{name} {seconds / ours:.1f}" for name, seconds in ask("peer_theory.py", "modes", rows).items())
    print(f"Modes 0–2, {layers} layers: {1e3 * ours:.2f} ms. Times as long: disba {disba / ours:.1f}, {others}")


def response(ask):
    vs = np.array([120, 180, 260, 400])
    model, line = LayeredModel([2, 4, 8], 2 * vs, vs, 1800), Receivers(5 + np.arange(48), 0.001, 1.0, -0.05)
    ours = fastest(lambda: layered_response(model, Impacts(0, 30), line, "point"), 10)[0]
    theirs = ask("peer_theory.py", "response", json.dumps(in_kilometres(model).tolist()))["pygrt-kit"]
    print(f"The exact response: {1e3 * ours:.0f} ms. pygrt-kit takes {theirs / ours:.0f} times as long")


if __name__ == "__main__":
    ask = peers()
    with threadpool_limits(1):
        for count in (4, 10, 30, 100):
            modal(ask, count)
        response(ask)
