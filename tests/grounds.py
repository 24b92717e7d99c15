"""Grounds, records and measures that several tests share."""

from functools import cache

import numpy as np

from groundroll.modeling import Ground, Impacts, LayeredModel, Receivers, layered_response, modal_velocity
from groundroll.modeling.wavelets import Ricker
from groundroll.records import Gather


def ground(thickness, vs, damping=0.0):
    return LayeredModel(thickness, 2.0 * np.array(vs), vs, 1800, damping)


TWO_LAYERS = LayeredModel([10], [1000, 1300], [400, 700], [1300, 2000])
SOIL = ground([3, 6], [160, 240, 380], 0.01)
TRAPS = {
    "thin and soft": ground([0.3, 0.3, 0.6, 1], [25, 60, 120, 300, 700]),
    "buried soft layer": ground([2, 4, 8], [180, 120, 180, 360]),
    "stiff over soft": ground([1, 1], [500, 400, 300]),
    "saturated": LayeredModel([2], [1237.5, 1740.8], [150, 450], [1450, 1777]),
}
SCENARIO = """
title = "Small"
[model]
layers = [{ thickness = 4, vp = 400, vs = 180, density = 1800 }, { vp = 700, vs = 320, density = 1900 }]
[source]
kind = "hammer"
frequency = 25
[receivers]
x = { start = 8, step = 1.5, count = 24 }
dt = 0.002
duration = 0.6
[solver]
kind = "layered"
"""


@cache
def shot(source=0.0):
    """24 receivers from 10 to 56 m over SOIL."""
    return layered_response(SOIL, Impacts(source, 25), Receivers(10 + 2 * np.arange(24), 0.002, 1.0, -0.06), "point")


def waves(x, *velocities, peak=30.0, dt=0.001, samples=1000):
    """Ricker wavelets that travel from x = 0, each with a velocity or a function of frequency."""
    f, x = np.fft.rfftfreq(samples, dt), np.asarray(x, dtype=float)
    speeds = [c(f) if callable(c) else c for c in velocities]
    values = sum(np.exp(-2j * np.pi * f * (x[:, None] / c + 0.1)) for c in speeds) * Ricker(peak).spectrum(f)
    return Gather(np.fft.irfft(values, samples) / dt, dt, -0.1, x, source_x=0.0)


def misfit(found, true):
    return np.linalg.norm(found - true) / np.linalg.norm(true)


def errors(curve, model, mode=0, reference=None):
    picks = curve.select(curve.mode == mode)
    true = modal_velocity(model, picks.frequency, mode, kind=picks.kind[0], reference_frequency=reference)
    return np.abs(picks.velocity / true - 1)


def against(curve, reference, low, high):
    """The errors of the mode 0 picks in a band, and the share of the band that they cover."""
    picks = curve.select((curve.mode == 0) & (curve.frequency >= low) & (curve.frequency <= high))
    error = np.abs(picks.velocity / np.interp(picks.frequency, reference.frequency, reference.velocity) - 1)
    return error, np.mean(np.abs(np.linspace(low, high, 100)[:, None] - picks.frequency).min(axis=1) <= 0.5)


THREE_LAYERS = LayeredModel([4, 8], [400, 600, 900], [180, 260, 420], [1800, 1900, 2000])


def hill():
    """The ground of SPECFEM2D's record."""
    x = np.arange(-10, 70.1, 0.25)
    return Ground(THREE_LAYERS, surface=np.column_stack([x, 3 * np.exp(-(((x - 28) / 9) ** 2))]))
