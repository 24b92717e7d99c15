"""From the record of a line load to that of a point load, so that a 2-D section can stand for a hammer's ground.

Over flat layers a line load is a row of point loads, so its motion is the Abel transform of theirs, and

    point(r) = −(1/π) ∫ line′(x) / √(x² − r²) dx,  from r outwards.

That holds for every mode and body wave alike. Most of the integral comes from within a wavelength beyond r, so it is
also a fair local rule where the ground varies slowly.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..core.arrays import Floats
from ..core.errors import InputError
from ..records import Gather
from .ground.lateral import Ground
from .survey import Impacts, Receivers

_PER_WAVELENGTH = 12  # of the slowest shear wave at the wavelet's peak
_BEYOND = 4.0  # wavelengths past the last receiver, over which the integral is faded out
_SAMPLED_DEPTH = 0.5  # of the fastest layer's wavelength: the ground that sets a surface wave's own


@dataclass(frozen=True)
class LineToPoint:
    """`listeners` are where the line load's record is needed; `weights` turn it into the receivers'."""

    receivers: Receivers
    listeners: Receivers
    weights: Floats

    def applied(self, line: Gather, impacts: Impacts) -> Gather:
        return self.receivers.gather(self.weights @ line.data, impacts)


def _inverse_abel(offsets: Floats, x: Floats, fade_from: float, radial: bool) -> Floats:
    """Offsets × `x`. With x = r cosh t the integral has no singularity. Radial motion is transformed over distance."""
    slopes = scipy.interpolate.CubicSpline(x, np.diag(1 / x if radial else np.ones(x.size))).derivative()
    rows = []
    for r in offsets:
        t = (np.arange(4 * x.size) + 0.5) * (step := np.arccosh(x[-1] / r) / (4 * x.size))
        fade = np.cos(np.pi / 2 * np.clip((r * np.cosh(t) - fade_from) / (x[-1] - fade_from), 0, 1)) ** 2
        rows.append(-(r if radial else 1.0) / np.pi * step * fade @ slopes(r * np.cosh(t)))
    return np.array(rows)


def line_to_point(ground: Ground, impacts: Impacts, receivers: Receivers) -> LineToPoint:
    if np.ptp(impacts.x):
        raise InputError("the line-to-point correction is for one source position. For traffic, use flat layers.")
    if impacts.y.any() or receivers.y.any():
        raise InputError("the line-to-point correction has no y. For positions off the line, use the layered solver.")
    if impacts.direction != "z":
        raise InputError(
            'the line-to-point correction is for a vertical blow. For a horizontal one, use load = "line", or flat '
            "layers with the layered solver."
        )
    source, model, peak = float(impacts.x[0]), ground.model, impacts.frequency
    step = model.vs.min() / peak / _PER_WAVELENGTH
    if np.abs(receivers.x - source).min() < 2 * step:
        raise InputError(f"the line-to-point correction needs every receiver {2 * step:.2g} m or more from the source.")
    beyond = _BEYOND * ground.column(source).average_vs(_SAMPLED_DEPTH * model.vs[-1] / peak) / peak
    places, blocks = [], []
    for side in (-1, 1):
        if (here := side * (receivers.x - source) > 0).any():
            offsets = np.abs(receivers.x[here] - source)
            x = np.arange(offsets.min() - step, offsets.max() + beyond, step)
            blocks.append(np.zeros((receivers.x.size, x.size)))
            blocks[-1][here] = _inverse_abel(offsets, x, offsets.max(), receivers.component == "x")
            places.append(source + side * x)
    duration = receivers.samples * receivers.dt
    listeners = Receivers(np.concatenate(places), receivers.dt, duration, receivers.t0, 0.0, receivers.component)
    return LineToPoint(receivers, listeners, np.hstack(blocks))
