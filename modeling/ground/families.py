"""Random sites of the kinds that crews meet."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ...core.arrays import Floats
from .layers import LayeredModel, vp_from_poisson

Family = Literal[
    "gradient",
    "soil-on-rock",
    "stiff-crust",
    "buried-soft",
    "thin-topsoil",
    "pavement",
    "soft-saturated",
    "peat",
    "shallow-rock",
]
Between = Callable[[float, float], float]
Rows = list[tuple[float, float, float]]  # thickness, and Vs at the top and at the bottom; the half-space is last
_ROCK = 700.0  # m/s: from this Vs on, a layer is denser, and loses less
_ROCK_DAMPING = 0.01
_PEAT_DENSITY = 1100.0  # kg/m³


class Site(NamedTuple):
    model: LayeredModel
    vs_bottom: Floats  # of each layer above the half-space


def _half_space(vs: float) -> tuple[float, float, float]:
    return 0.0, vs, vs


def _gradient(between: Between) -> Rows:
    top = between(110, 220)
    bottom = top * between(1.8, 2.8)
    return [(between(15, 30), top, bottom), _half_space(1.1 * bottom)]


def _soil_on_rock(between: Between) -> Rows:
    soil = between(130, 260)
    return [(between(4, 14), soil, soil * between(1.1, 1.5)), _half_space(between(750, 1400))]


def _stiff_crust(between: Between) -> Rows:
    soft = between(110, 200)
    crust, firm = soft * between(1.3, 1.9), soft * between(1.9, 2.8)
    return [(between(1, 3), crust, crust), (between(6, 14), soft, soft * between(1.2, 1.5)), _half_space(firm)]


def _buried_soft(between: Between) -> Rows:
    top = between(170, 280)
    soft, below = top * between(0.55, 0.75), top * between(1.15, 1.4)
    return [
        (between(3, 6), 0.9 * top, top),
        (between(2, 5), soft, soft),
        (between(5, 10), below, below),
        _half_space(below * between(1.2, 1.6)),
    ]


def _thin_topsoil(between: Between) -> Rows:
    soft, firm = between(80, 140), between(240, 400)
    bottom = firm * between(1.2, 1.5)
    return [(between(0.5, 1.8), soft, soft), (between(10, 20), firm, bottom), _half_space(1.15 * bottom)]


def _pavement(between: Between) -> Rows:
    slab, base, soil = between(1000, 2000), between(300, 450), between(150, 260)
    return [
        (between(0.08, 0.2), slab, slab),
        (between(0.2, 0.5), base, base),
        (between(8, 16), soil, soil * between(1.3, 1.7)),
        _half_space(soil * between(1.9, 2.5)),
    ]


def _soft_saturated(between: Between) -> Rows:
    soft = between(70, 110)
    firm = soft * between(2.2, 3.0)
    bottom = firm * between(1.1, 1.3)
    return [
        (between(2, 4), soft, soft * between(1.3, 1.7)),
        (between(6, 14), firm, bottom),
        _half_space(bottom * between(1.1, 1.4)),
    ]


def _peat(between: Between) -> Rows:
    peat = between(35, 70)
    soil = between(110, 200)
    bottom = soil * between(1.1, 1.4)
    return [
        (between(1.5, 5), peat, peat * between(1.0, 1.2)),
        (between(5, 12), soil, bottom),
        _half_space(bottom * between(1.1, 1.5)),
    ]


def _shallow_rock(between: Between) -> Rows:
    soil = between(140, 260)
    weathered = between(400, 650)
    return [
        (between(1.5, 5), soil, soil * between(1.1, 1.4)),
        (between(1, 4), weathered, weathered),
        _half_space(between(800, 1500)),
    ]


FAMILIES: dict[Family, Callable[[Between], Rows]] = {
    "gradient": _gradient,
    "soil-on-rock": _soil_on_rock,
    "stiff-crust": _stiff_crust,
    "buried-soft": _buried_soft,
    "thin-topsoil": _thin_topsoil,
    "pavement": _pavement,
    "soft-saturated": _soft_saturated,
    "peat": _peat,
    "shallow-rock": _shallow_rock,
}

ALWAYS_WET: dict[Family, tuple[float, float]] = {"soft-saturated": (0.2, 1.5), "peat": (0.3, 1.0)}
"""The families that always have a water table, with the range of its depth, m."""


def draw_site(family: Family, rng: np.random.Generator, softest_damping: tuple[float, float] | None = None) -> Site:
    """Every range is drawn evenly in its logarithm.

    With a range of `softest_damping`, the slowest layer draws its damping from it, and Q is proportional to Vs.
    """

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** rng.random())

    thickness, vs, vs_bottom = np.array(FAMILIES[family](between)).T
    rock = vs >= _ROCK
    poisson = np.where(rock, between(0.2, 0.3), between(0.27, 0.4))
    density = np.where(rock, 2300.0, np.minimum(1650 + 0.8 * vs, 2100))
    if family == "peat":
        density[0] = _PEAT_DENSITY
    if softest_damping:
        damping = np.maximum(between(*softest_damping) * vs.min() / vs, _ROCK_DAMPING)
    else:
        damping = np.where(rock, _ROCK_DAMPING, between(0.015, 0.05))
    return Site(LayeredModel(thickness, vp_from_poisson(vs, poisson), vs, density, damping), vs_bottom[:-1])
