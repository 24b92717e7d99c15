"""The record of solver_cost.py by Devito or Deepwave, with a free surface, as JSON. Runs in the peers' environment.

Its arguments are the peer, the case, the cells in the layer's 10 m, and the share of the stable time step.
"""

import json
import sys
import time

import numpy as np
from cost_grounds import CASES, DENSITY, OFFSETS
from timing import fastest

CASE = CASES[sys.argv[2]]
LEFT, RIGHT, DEPTH = 5.0, 55.0, 25.0  # m
ABSORBING = 20  # cells
NO_ECHO = {"devito": 110.0, "deepwave": 30.0}  # m of damping or matched layer, from which nothing returns


def wavelet(dt):
    a = (np.pi * (np.arange(round(9 / CASE.frequency / dt)) * dt * CASE.frequency - 1.5)) ** 2
    return ((1 - 2 * a) * np.exp(-a)).astype("f4")


def ground(x, z, h):
    """M, μ and density for cells around these places, averaged where the interface cuts one."""
    soft = np.clip((np.interp(x, *np.transpose(CASE.bottom)) - z) / h + 0.5, 0, 1)
    above, below = DENSITY
    m, mu = (1 / (soft / (above * a**2) + (1 - soft) / (below * b**2)) for a, b in (CASE.vp, CASE.vs))
    return m, mu, soft * above + (1 - soft) * below


def devito_run(h, dt, sponge):
    """With the stresses mirrored in the surface, which lies on row 2. The motion there is extrapolated."""
    import devito as dv

    dv.configuration["log-level"] = "ERROR"
    first = round((LEFT + sponge) / h)
    shape = (first + round((RIGHT + sponge) / h), 2 + round((DEPTH + sponge) / h))
    grid = dv.Grid(shape=shape, extent=tuple(n - 1.0 for n in shape), dtype=np.float32)
    (x, z), t = grid.dimensions, grid.stepping_dim
    vx, vz, xx, zz, xz = (dv.TimeFunction(name=n, grid=grid, space_order=4) for n in ("vx", "vz", "xx", "zz", "xz"))
    along, down = (np.arange(shape[0])[:, None] - first) * h, (np.arange(shape[1]) - 2) * h
    m, mu, _ = ground(along, down, h)
    rho, rho_half = ground(along + h / 2, down, h)[2], ground(along, down + h / 2, h)[2]
    mu_half = ground(along + h / 2, down + h / 2, h)[1]
    lam, top = m - 2 * mu, down == 0
    inside = np.maximum(np.maximum(-LEFT - along, along - RIGHT), 0) ** 2 + np.maximum(down - DEPTH, 0) ** 2
    planes = [np.where(top, m - lam**2 / m, m), lam * ~top, m * ~top, mu_half, 1 / rho, 1 / rho_half]
    c11, c13, c33, c55, bx, bz, damp = fields = [dv.Function(name=f"c{n}", grid=grid) for n in range(7)]
    for field, values in zip(
        fields, [*(dt / h * p for p in planes), np.exp(-dt * CASE.vp[1] / 13 * inside / sponge**2)], strict=True
    ):
        field.data[:] = np.broadcast_to(values, shape).copy()

    def d(field, when, i, j, forward):
        a, b, c, e = (field[when, x + i * n, z + j * n] for n in range(forward - 2, forward + 2))
        return 1.125 * (c - b) - (e - a) / 24

    def mirrored(field, sign, *pairs):
        return [dv.Eq(field[t + 1, x, above], sign * field[t + 1, x, below]) for above, below in pairs]

    def points(name, places):
        where = [[first + round(place / h), row] for place in places for row in (2, 3)]
        return dv.SparseTimeFunction(
            name=name, grid=grid, npoint=len(where), nt=pulse.size, coordinates=np.array(where)
        )

    pulse, weights, exx, ezz = wavelet(dt), np.array([1.5, -0.5]), d(vx, t + 1, 1, 0, 0), d(vz, t + 1, 0, 1, 0)
    source, line = points("source", [0]), points("line", OFFSETS)
    source.data[:] = pulse[:, None] * weights
    operator = dv.Operator(
        [
            dv.Eq(vx.forward, damp * (vx + bx * (d(xx, t, 1, 0, 1) + d(xz, t, 0, 1, 0)))),
            dv.Eq(vz.forward, damp * (vz + bz * (d(xz, t, 1, 0, 0) + d(zz, t, 0, 1, 1)))),
            source.inject(field=vz.forward, expr=source),
            *mirrored(vx, 1, (1, 3)),
            *mirrored(vz, 1, (1, 2), (0, 3)),
            dv.Eq(xx.forward, damp * (xx + c11 * exx + c13 * ezz)),
            dv.Eq(zz.forward, damp * (zz + c13 * exx + c33 * ezz)),
            dv.Eq(xz.forward, damp * (xz + c55 * (d(vx, t + 1, 0, 1, 1) + d(vz, t + 1, 1, 0, 1)))),
            *mirrored(zz, -1, (1, 3)),
            *mirrored(xz, -1, (1, 2), (0, 3)),
            line.interpolate(vz),
        ]
    )
    operator.apply(time_M=1)  # compiles, while the wavelet is still nothing
    start = time.perf_counter()
    operator.apply(time_M=pulse.size - 1)
    return time.perf_counter() - start, (np.array(line.data).reshape(pulse.size, -1, 2) @ weights).T


def deepwave_run(h, dt, absorber):
    """With a row of vacuum, as its manual says, and its own matched layers."""
    import deepwave
    import torch

    torch.set_num_threads(1)
    first, pulse = round(LEFT / h), torch.tensor(wavelet(dt))[None, None]
    m, mu, rho = ground(np.arange(-first, round(RIGHT / h)) * h, (np.arange(round(DEPTH / h))[:, None] + 0.5) * h, h)
    model = [torch.tensor(np.pad(v, ((1, 0), (0, 0))).astype("f4")) for v in (m - 2 * mu, mu, 1 / rho)]
    widths = [0] + [round(absorber / h)] * 3
    survey = {
        "source_amplitudes_y": pulse,
        "source_locations_y": torch.tensor([[[0, first]]]),
        "receiver_locations_y": torch.tensor([[[0, first + round(offset / h)] for offset in OFFSETS]]),
    }
    seconds, out = fastest(
        lambda: deepwave.elastic(*model, h, dt, **survey, accuracy=4, pml_width=widths, pml_freq=CASE.frequency), 1
    )
    return seconds, out[-2][0].numpy()


if __name__ == "__main__":
    spacing = 10 / int(sys.argv[3])
    stable = (0.606 if sys.argv[1] == "devito" else 0.6 / 2**0.5) * spacing / CASE.vp[1]  # Deepwave's own limit
    step = float(sys.argv[4]) * stable
    run = {"devito": devito_run, "deepwave": deepwave_run}[sys.argv[1]]
    # The record has a perfect absorber. The time is that with a thin one, which would not reach the goal.
    taken, traces = run(spacing, step, ABSORBING * spacing)[0], run(spacing, step, NO_ECHO[sys.argv[1]])[1]
    print(json.dumps({"seconds": taken, "dt": step, "traces": traces.tolist()}))
