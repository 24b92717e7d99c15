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

_PER_WAVELENGTH = 12  # of the slowest shear wave at the wavelet's reference frequency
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
    count = 4 * x.size
    rows = []
    for r in offsets:
        step = np.arccosh(x[-1] / r) / count
        distance = r * np.cosh((np.arange(count) + 0.5) * step)
        fade = np.cos(np.pi / 2 * np.clip((distance - fade_from) / (x[-1] - fade_from), 0, 1)) ** 2
        rows.append(-(r if radial else 1.0) / np.pi * step * fade @ slopes(distance))
    return np.array(rows)


def _listener_spacing(ground: Ground, impacts: Impacts) -> float:
    return ground.min_vs / impacts.wavelet.reference_frequency / _PER_WAVELENGTH


def objection_to_correction(ground: Ground, impacts: Impacts, receivers: Receivers) -> str | None:
    """Why `line_to_point` cannot correct this record, with the remedy; or None if it can."""
    if np.ptp(impacts.x):
        return "the line-to-point correction is for one source position. For traffic, use flat layers or the elements."
    if impacts.y.any() or receivers.y.any():
        return "the line-to-point correction has no y. For positions off the line, use the layered solver."
    if receivers.depth.any():
        return 'the line-to-point correction is for receivers on the surface. Use solver.kind = "elements".'
    if impacts.direction != "z":
        return (
            'the line-to-point correction is for a vertical blow. For another source, use load = "line", the '
            'layered solver on flat layers, or solver.kind = "elements".'
        )
    nearest = 2 * _listener_spacing(ground, impacts)
    if np.abs(receivers.x - impacts.x[0]).min() < nearest:
        return f"the line-to-point correction needs every receiver {nearest:.2g} m or more from the source."
    return None


def line_to_point(ground: Ground, impacts: Impacts, receivers: Receivers) -> LineToPoint:
    if objection := objection_to_correction(ground, impacts, receivers):
        raise InputError(objection)
    source = float(impacts.x[0])
    frequency = impacts.wavelet.reference_frequency
    step = _listener_spacing(ground, impacts)
    velocity = ground.column(source).average_vs(_SAMPLED_DEPTH * ground.half_space_vs / frequency)
    beyond = _BEYOND * velocity / frequency
    places = []
    blocks = []
    for side in (-1, 1):
        on_this_side = side * (receivers.x - source) > 0
        if not on_this_side.any():
            continue
        offsets = np.abs(receivers.x[on_this_side] - source)
        x = np.arange(offsets.min() - step, offsets.max() + beyond, step)
        block = np.zeros((receivers.x.size, x.size))
        block[on_this_side] = _inverse_abel(offsets, x, offsets.max(), receivers.component == "x")
        blocks.append(block)
        places.append(source + side * x)
    listeners = Receivers(
        np.concatenate(places), receivers.dt, receivers.duration, receivers.t0, component=receivers.component
    )
    return LineToPoint(receivers, listeners, np.hstack(blocks))
