"""Lagrange polynomials on Gauss-Lobatto nodes, over the interval from 0 to 1."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from ...core.arrays import Floats


@cache
def lobatto_nodes(order: int) -> Floats:
    inner = legendre.Legendre.basis(order).deriv().roots()
    return np.asarray((np.concatenate([[-1.0], inner.real, [1.0]]) + 1) / 2)


@cache
def gauss_rule(count: int) -> tuple[Floats, Floats]:
    """Its points and their weights."""
    points, weights = legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


@cache
def _coefficients(order: int) -> Floats:
    """Of each node's polynomial, as a Legendre series: terms × nodes."""
    return np.asarray(np.linalg.inv(legendre.legvander(2 * lobatto_nodes(order) - 1, order)), dtype=np.float64)


def values(order: int, places: Floats) -> Floats:
    """Places × nodes."""
    return np.asarray(legendre.legvander(2 * places - 1, order) @ _coefficients(order))


def slopes(order: int, places: Floats) -> Floats:
    """The derivatives: places × nodes."""
    return np.asarray(2 * legendre.legvander(2 * places - 1, order - 1) @ legendre.legder(_coefficients(order)))


def projection(count: int, samples: int) -> Floats:
    """From values at the middles of so many equal steps to the nearest polynomial's, at Gauss's `count` points."""
    edges = np.linspace(-1, 1, samples + 1)
    integrals = np.diff(legendre.legval(edges, legendre.legint(np.eye(count))), axis=1)
    at_points = legendre.legvander(2 * gauss_rule(count)[0] - 1, count - 1)
    return np.asarray(at_points * (np.arange(count) + 0.5) @ integrals)


def cell_means(count: int, samples: int) -> Floats:
    """From the same values to their mean over the part of the interval that each of Gauss's points stands for."""
    weights = gauss_rule(count)[1]
    edges = np.append(0.0, np.cumsum(weights))[:, None]
    covered = np.clip(edges * samples - np.arange(samples), 0, 1)
    return np.asarray(np.diff(covered, axis=0) / samples / weights[:, None])
