"""Time Devito or Deepwave on one core, and print seconds as JSON. Runs in the peers' own environment."""

import json
import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = "1"
os.environ["DEVITO_LOGGING"] = "ERROR"

import numpy as np

NX, NZ, SPACING, DT, PAD = 340, 120, 0.5, 2e-4, 20


def ground(nx, nz):
    soft = np.broadcast_to(np.arange(nz) * SPACING < 10, (nx, nz))
    vp, vs, density = (np.where(soft, a, b).astype("f4") for a, b in ((1000, 1300), (400, 700), (1300, 2000)))
    return density * (vp**2 - 2 * vs**2), density * vs**2, 1 / density


def wavelet(steps):
    a = (np.pi * 30 * (np.arange(steps) * DT - 0.05)) ** 2
    return ((1 - 2 * a) * np.exp(-a)).astype("f4")


def materials(grid, transposed):
    import devito as dv

    i, j = np.ogrid[:NX, :NZ]
    inside = np.maximum(np.maximum(PAD - i, i - (NX - 1 - PAD)), j - (NZ - 1 - PAD)).clip(0)
    fields = []
    for name, values in zip(
        ("lam", "mu", "b", "damp"), (*ground(NX, NZ), np.exp(-((0.015 * inside) ** 2))), strict=True
    ):
        fields.append(dv.Function(name=name, grid=grid, space_order=4))
        fields[-1].data[:] = values.T if transposed else values
    return fields


def timed(equations, vz, steps, transposed):
    import devito as dv

    grid = vz.grid
    source = dv.SparseTimeFunction(name="src", grid=grid, npoint=1, nt=steps)
    source.coordinates.data[:] = [1.0, 50.0] if transposed else [50.0, 1.0]
    source.data[:, 0] = wavelet(steps)
    operator = dv.Operator(equations + source.inject(field=vz.forward, expr=source), subs=grid.spacing_map)
    operator.apply(time_M=10)
    start = time.perf_counter()
    operator.apply(time_M=steps - 1)
    seconds = time.perf_counter() - start
    assert np.isfinite(vz.data).all() and np.abs(vz.data).max() > 0
    return seconds


def devito_run(steps, transposed):
    """The fourth-order float32 velocity-stress stencil with a damping factor; no free surface, no receivers."""
    import devito as dv

    shape = (NZ, NX) if transposed else (NX, NZ)
    grid = dv.Grid(shape=shape, extent=tuple((n - 1) * SPACING for n in shape), dtype=np.float32)
    v = dv.VectorTimeFunction(name="v", grid=grid, space_order=4, time_order=1)
    tau = dv.TensorTimeFunction(name="t", grid=grid, space_order=4, time_order=1)
    lam, mu, b, damp = materials(grid, transposed)
    vx, vz, xx, zz, xz = v[0], v[1], tau[0, 0], tau[1, 1], tau[0, 1]
    exx, ezz = vx.forward.dx, vz.forward.dy
    equations = [
        dv.Eq(vx.forward, damp * (vx + DT * b * (xx.dx + xz.dy))),
        dv.Eq(vz.forward, damp * (vz + DT * b * (xz.dx + zz.dy))),
        dv.Eq(xx.forward, damp * (xx + DT * (lam * (exx + ezz) + 2 * mu * exx))),
        dv.Eq(zz.forward, damp * (zz + DT * (lam * (exx + ezz) + 2 * mu * ezz))),
        dv.Eq(xz.forward, damp * (xz + DT * mu * (vx.forward.dy + vz.forward.dx))),
    ]
    return timed(equations, vz, steps, transposed)


def devito_sh_run(steps, transposed):
    """The same for SH waves."""
    import devito as dv

    shape = (NZ, NX) if transposed else (NX, NZ)
    grid = dv.Grid(shape=shape, extent=tuple((n - 1) * SPACING for n in shape), dtype=np.float32)
    v = dv.TimeFunction(name="v", grid=grid, space_order=4, time_order=1, staggered=dv.NODE)
    tau = dv.VectorTimeFunction(name="t", grid=grid, space_order=4, time_order=1)
    _, mu, b, damp = materials(grid, transposed)
    equations = [
        dv.Eq(v.forward, damp * (v + DT * b * (tau[0].dx + tau[1].dy))),
        dv.Eq(tau[0].forward, damp * (tau[0] + DT * mu * v.forward.dx)),
        dv.Eq(tau[1].forward, damp * (tau[1] + DT * mu * v.forward.dy)),
    ]
    return timed(equations, v, steps, transposed)


def deepwave_run(steps):
    """Its elastic propagator at fourth order, with its own 20-cell PML."""
    import deepwave
    import torch

    torch.set_num_threads(1)
    model = [torch.tensor(np.ascontiguousarray(values.T)) for values in ground(NX - 2 * PAD, NZ - PAD)]
    start = time.perf_counter()
    out = deepwave.elastic(
        *model,
        SPACING,
        DT,
        source_amplitudes_y=torch.tensor(wavelet(steps))[None, None],
        source_locations_y=torch.tensor([[[1, 80]]]),
        receiver_locations_y=torch.tensor([[[1, 80 + 2 * n] for n in range(71)]]),
        accuracy=4,
        pml_width=[0, PAD, PAD, PAD],
        pml_freq=30,
    )
    seconds = time.perf_counter() - start
    assert torch.isfinite(out[-2]).all()
    return seconds


if __name__ == "__main__":
    peer, count = sys.argv[1], int(sys.argv[2])
    # Devito is given the better of the two memory layouts.
    devito = {"devito": devito_run, "devito-sh": devito_sh_run}.get(peer)
    taken = min(devito(count, flip) for flip in (False, True)) if devito else deepwave_run(count)
    print(json.dumps({"seconds": taken, "cells": NX * NZ}))
