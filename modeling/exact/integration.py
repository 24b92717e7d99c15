"""From the flexibility at some wavenumbers to the displacement at some offsets, as a matrix.

Beyond the poles the flexibility is smooth but decays only as 1/k. There it is interpolated from a few values, and
tapered so gently that the load, as seen from the offset, is still a point to five digits.
"""

import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.compiled import compiled
from ...core.lanes import WIDTH

_TAIL_RATIO, _COARSE_TAIL_RATIO = 1.04, 1.15
_TAIL_POINTS = 6
_TAPER = 7.0  # the taper's width in wavenumber, times the offset; and its length, in widths
_ALIAS = 5.5  # e-folds by which a wave has decayed when a graded series repeats it


@compiled
def _spread_over_nodes(position: Floats, values: Floats, nodes: int) -> Floats:
    """The weights on the nodes that give Σ values · f(position), for f interpolated between nodes."""
    weights = np.zeros(nodes)
    for n in range(position.size):
        first = int(position[n]) - _TAIL_POINTS // 2 + 1
        for a in range(_TAIL_POINTS):
            term = values[n]
            for b in range(_TAIL_POINTS):
                if b != a:
                    term *= (position[n] - first - b) / (a - b)
            weights[first + a] += term
    return weights


def _series(radius: float, highest: float, point: bool) -> tuple[Floats, Floats]:
    """Wavenumbers up to `highest`, and their weights."""
    order = np.arange(1, int(highest * radius / np.pi) + 2)
    if not point:
        return (order - 0.5) * np.pi / radius, np.full(order.size, 1 / radius)
    zeros = (order - 0.25) * np.pi
    for _ in range(3):
        zeros = zeros + scipy.special.j0(zeros) / scipy.special.j1(zeros)
    return zeros / radius, 1 / (np.pi * (radius * scipy.special.j1(zeros)) ** 2)


def _wave(phase: Floats, point: bool, order: int) -> Floats:
    """The Bessel function of that order; for a line load, the cosine or the sine."""
    if not point:
        return np.sin(phase) if order else np.cos(phase)
    if order < 2:
        return np.asarray((scipy.special.j1 if order else scipy.special.j0)(phase))
    return np.asarray(2 * scipy.special.j1(phase + 1e-300) / (phase + 1e-300) - scipy.special.j0(phase))


def _matrix(
    k: Floats, weight: Floats, offsets: Floats, width: Floats, poles: float, ratio: float, point: bool, order: int
) -> tuple[Floats, Floats]:
    """For a series that reaches past every taper. `ratio` is from one node of the tail to the next.

    The wavenumbers ascend, and fill whole vectors. The matrix is wavenumbers × offsets.
    """
    direct = max(int(np.searchsorted(k, poles)), 1)
    position = np.log(k[direct:] / k[direct - 1]) / np.log(ratio) + _TAIL_POINTS // 2
    nodes = k[direct - 1] * ratio ** (np.arange(int(position.max(initial=0)) + _TAIL_POINTS) - _TAIL_POINTS // 2)
    matrix = np.empty((offsets.size, direct + nodes.size))
    for row, offset, sigma in zip(matrix, offsets, width, strict=True):
        end = max(int(np.searchsorted(k, poles + _TAPER * sigma)), direct)
        terms = weight[:end] * _wave(k[:end] * offset, point, order)
        row[:direct] = terms[:direct]
        taper = 0.5 * scipy.special.erfc((k[direct:end] - poles) / sigma - _TAPER / 2)
        row[direct:] = _spread_over_nodes(position[: end - direct], terms[direct:] * taper, nodes.size)
    every = np.concatenate([k[:direct], nodes])
    ascending, spare = np.argsort(every), -every.size % WIDTH
    return np.append(every[ascending], [every.max()] * spare), np.vstack(
        [matrix.T[ascending], np.zeros((spare, offsets.size))]
    )


def even_integration(
    offsets: Floats, radius: float, poles: float, footprint: float, point: bool, order: int
) -> tuple[Floats, Floats]:
    """Wavenumbers and the matrix, for the Fourier or Fourier-Bessel series on a radius."""
    width = _TAPER / np.maximum(offsets, footprint)
    k, weight = _series(radius, poles + _TAPER * width.max(), point)
    return _matrix(k, weight, offsets, width, poles, _TAIL_RATIO, point, order)


def graded_integration(
    offsets: Floats, omega: complex, slowest: float, fastest: float, damping: float, point: bool, order: int
) -> tuple[Floats, Floats]:
    """The same at one complex frequency, with far fewer wavenumbers.

    A pole lies off the axis in proportion to its wavenumber, and by at least `damping` more. So the series is even
    in t = r k + b asinh(k / k₀), which samples every pole alike between two velocities, and every offset up to r.
    """
    width, poles, least = _TAPER / offsets, abs(omega) / slowest, abs(omega) / fastest
    reach, density = offsets.max(), 0.5 * _ALIAS / (damping - omega.imag / abs(omega))
    highest = poles + _TAPER * width.max()
    t, weight = _series(1.0, reach * highest + density * np.arcsinh(highest / least), point)
    k = t / (reach + density / least)  # too small, from where Newton's steps rise to the root
    for _ in range(40):
        slope = reach + density / np.hypot(k, least)
        step = (t - reach * k - density * np.arcsinh(k / least)) / slope
        k += step
        if np.abs(step / k).max() < 1e-10:
            break
    weight = weight / slope * (k / t if point else 1.0)
    return _matrix(k, weight, offsets, width, poles, _COARSE_TAIL_RATIO, point, order)
