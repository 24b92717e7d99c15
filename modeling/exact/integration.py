"""From the flexibility at some wavenumbers to the displacement at some offsets, as a matrix.

Beyond the poles the flexibility is smooth but decays only as 1/k. There it is interpolated from a few values, and
tapered so gently that the load, as seen from the offset, is still a point to five digits.
"""

import math
from functools import lru_cache

import numpy as np
import scipy

from ...core.arrays import Floats
from ...core.compiled import compiled
from ...core.lanes import WIDTH

_TAIL_RATIO, _COARSE_TAIL_RATIO = 1.04, 1.15
_TAIL_POINTS = 6
_TAPER = 7.0  # the taper's width in wavenumber, times the offset; and its length, in widths
_TO_A_RADIAN = 32  # entries in the table of a wave. Between them, a cubic is true to 3e-8.
_ALIAS = 5.5  # e-folds by which a wave has decayed when a graded series repeats it


@lru_cache(maxsize=8)
def _bessel_zeros(count: int) -> tuple[Floats, Floats]:
    """Of J₀, and the values of J₁ there."""
    zeros = (np.arange(1, count + 1) - 0.25) * np.pi
    for _ in range(3):
        zeros = zeros + scipy.special.j0(zeros) / scipy.special.j1(zeros)
    return zeros, scipy.special.j1(zeros)


def _rounded_up(size: float) -> int:
    """To a power of two, so that few tables need be kept."""
    return int(2 ** np.ceil(np.log2(size)))


def _series(radius: float, highest: float, point: bool) -> tuple[Floats, Floats]:
    """Wavenumbers up to `highest`, and their weights."""
    order = np.arange(1, int(highest * radius / np.pi) + 2)
    if not point:
        return (order - 0.5) * np.pi / radius, np.full(order.size, 1 / radius)
    zeros, j1 = (values[: order.size] for values in _bessel_zeros(_rounded_up(order.size)))
    return zeros / radius, 1 / (np.pi * (radius * j1) ** 2)


def _wave(phase: Floats, point: bool, order: int) -> Floats:
    """The Bessel function of that order; for a line load, the cosine or the sine."""
    if not point:
        return np.sin(phase) if order else np.cos(phase)
    if order < 2:
        return np.asarray((scipy.special.j1 if order else scipy.special.j0)(phase))
    return np.asarray(2 * scipy.special.j1(phase + 1e-300) / (phase + 1e-300) - scipy.special.j0(phase))


@lru_cache(maxsize=8)
def _wave_table(point: bool, order: int, size: int) -> Floats:
    """`_wave` at even steps of phase, from one step below 0. Interpolating it is four times as fast as SciPy."""
    return _wave((np.arange(size) - 1) / _TO_A_RADIAN, point, order)


@compiled
def _lagrange(position: Floats) -> Floats:
    """Positions × the weights of the `_TAIL_POINTS` nodes around each."""
    weights = np.ones((position.size, _TAIL_POINTS))
    for n in range(position.size):
        from_first = position[n] - int(position[n]) + _TAIL_POINTS // 2 - 1
        for a in range(_TAIL_POINTS):
            for b in range(_TAIL_POINTS):
                if b != a:
                    weights[n, a] *= (from_first - b) * (1 / (a - b))
    return weights


@compiled
def _fill(
    matrix: Floats,
    k: Floats,
    weight: Floats,
    offsets: Floats,
    width: Floats,
    poles: float,
    position: Floats,
    table: Floats,
) -> None:
    """Add the terms of the series to the matrix, which is offsets × the direct wavenumbers and then the tail's nodes.

    The last wavenumbers are the tail. Each is spread over the nodes around its `position`.
    """
    direct = k.size - position.size
    lagrange = _lagrange(position)
    for row in range(offsets.size):
        for n in range(k.size):
            in_widths = (k[n] - poles) / width[row]
            if n >= direct and in_widths >= _TAPER:
                break
            place = k[n] * offsets[row] * _TO_A_RADIAN
            at = int(place)
            t = place - at
            a, b, c, d = table[at], table[at + 1], table[at + 2], table[at + 3]
            cubic = t * (t - 1) * ((2 - t) * a + (t + 1) * d) / 6 + (t + 1) * (t - 2) * ((t - 1) * b - t * c) / 2
            if n < direct:
                matrix[row, n] = weight[n] * cubic
                continue
            term = weight[n] * cubic * 0.5 * math.erfc(in_widths - _TAPER / 2)
            first = direct + int(position[n - direct]) - _TAIL_POINTS // 2 + 1
            for node in range(_TAIL_POINTS):
                matrix[row, first + node] += term * lagrange[n - direct, node]


def _matrix(
    k: Floats, weight: Floats, offsets: Floats, width: Floats, poles: float, ratio: float, point: bool, order: int
) -> tuple[Floats, Floats]:
    """For a series that reaches past every taper. `ratio` is from one node of the tail to the next.

    The wavenumbers ascend, and fill whole vectors. The matrix is wavenumbers × offsets.
    """
    direct = max(int(np.searchsorted(k, poles)), 1)
    position = np.log(k[direct:] / k[direct - 1]) / np.log(ratio) + _TAIL_POINTS // 2
    nodes = k[direct - 1] * ratio ** (np.arange(int(position.max(initial=0)) + _TAIL_POINTS) - _TAIL_POINTS // 2)
    every = np.concatenate([k[:direct], nodes])
    spare = -every.size % WIDTH
    greatest_phase = max(k[0], poles) * offsets.max() + _TAPER * np.max(width * offsets)
    table = _wave_table(point, order, _rounded_up(greatest_phase * _TO_A_RADIAN + 5))
    matrix = np.zeros((offsets.size, every.size + spare))
    _fill(matrix, k, weight, np.array(offsets, dtype=np.float64), width, float(poles), position, table)
    ascending = np.argsort(every)
    return np.append(every[ascending], [every.max()] * spare), matrix.T[
        np.append(ascending, every.size + np.arange(spare))
    ]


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
    few = least * np.sinh(np.linspace(0, np.arcsinh(highest / least), 200))
    k = np.interp(t, reach * few + density * np.arcsinh(few / least), few)  # a start for Newton's steps
    for _ in range(40):
        slope = reach + density / np.hypot(k, least)
        step = (t - reach * k - density * np.arcsinh(k / least)) / slope
        k += step
        if np.abs(step / k).max() < 1e-7:
            break
    weight = weight / slope * (k / t if point else 1.0)
    return _matrix(k, weight, offsets, width, poles, _COARSE_TAIL_RATIO, point, order)
