"""The record of hill_cost.py by Deepwave, as JSON. Runs in the peers' environment, with the cells to a metre.

The air is vacuum, as Deepwave's manual says, so the surface is a staircase. Interfaces are averaged within cells.
"""

import json
import sys

import deepwave
import numpy as np
import torch
from timing import fastest

LEFT, RIGHT, TOP, BOTTOM, OFFSETS = -3.0, 55.0, 3.0, -18.0, np.arange(6, 53, 2)  # m
ABSORBING = 20  # cells
NO_ECHO = 12.0  # m
VP, VS, DENSITY = np.array([[400, 600, 900], [180, 260, 420], [1800, 1900, 2000.0]])

if __name__ == "__main__":
    torch.set_num_threads(1)
    h = 1 / int(sys.argv[1])
    dt = 0.95 * 0.6 / 2**0.5 * h / VP.max()  # Deepwave keeps to its own limit
    x = np.arange(LEFT, RIGHT, h)
    depth = 3 * np.exp(-(((x - 28) / 9) ** 2)) - np.arange(TOP + h / 2, BOTTOM, -h)[:, None]
    above = np.clip((np.array([4, 12])[:, None, None] - depth) / h + 0.5, 0, 1)
    shares = np.diff(above, axis=0, prepend=0, append=1).transpose(1, 2, 0)
    m, mu = (1 / (shares @ (1 / (DENSITY * speed**2))) for speed in (VP, VS))
    model = [torch.tensor(((depth > 0) * values).astype("f4")) for values in (m - 2 * mu, mu, 1 / (shares @ DENSITY))]

    def on_surface(places):
        columns = np.round((np.asarray(places) - LEFT) / h).astype(int)
        return torch.tensor(np.column_stack([np.argmax(depth[:, columns] > 0, axis=0) - 1, columns]))[None]

    a = (np.pi * 20 * (np.arange(round(0.7 / dt)) * dt - 0.075)) ** 2
    survey = {
        "source_amplitudes_y": torch.tensor(((1 - 2 * a) * np.exp(-a)).astype("f4"))[None, None],
        "source_locations_y": on_surface([0]),
        "receiver_locations_y": on_surface(OFFSETS),
    }

    def run(absorbing):
        widths = [0] + [absorbing] * 3
        return fastest(lambda: deepwave.elastic(*model, h, dt, **survey, pml_width=widths, pml_freq=20), 1)

    # The record has a thick absorber. The time is that with a thin one, whose echoes would spoil the record.
    seconds, out = run(ABSORBING)[0], run(round(NO_ECHO / h))[1]
    print(json.dumps({"seconds": seconds, "dt": dt, "traces": out[-2][0].tolist()}))
