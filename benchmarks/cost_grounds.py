"""The grounds of solver_cost.py, as plain numbers, so that the peers' environment can read them too."""

from typing import NamedTuple

OFFSETS = (10, 20, 30, 40, 50)  # m
DENSITY = (1300, 2000)  # kg/m³


class Case(NamedTuple):
    """A layer over a half-space. The record starts 1.5 periods before the shot, and lasts nine periods."""

    vp: tuple[float, float]
    vs: tuple[float, float]
    frequency: float  # of the Ricker wavelet, Hz
    bottom: tuple[tuple[float, float], ...] = ((0, 10),)  # the (x, depth) corners of the interface, m


CASES = {
    "dry": Case((1000, 1300), (400, 700), 30),
    "saturated": Case((500, 1600), (200, 350), 15),
    "uneven": Case((1000, 1300), (400, 700), 30, ((10, 7), (40, 13))),
}
