"""Linear inequalities on the unknowns, and least squares within them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy
from scipy.linalg import solve_triangular

from ...core.arrays import Floats

_ROUNDING = 1e-9


class Limits(NamedTuple):
    """rows · m ≥ least."""

    rows: Floats
    least: Floats

    @staticmethod
    def between(low: Floats, high: Floats, rising: int = 0) -> "Limits":
        """Each unknown within its bounds, and each of the first `rising` no less than the one before."""
        unit = np.eye(low.size)
        steps = np.diff(unit[:rising], axis=0)
        rows, least = np.vstack([unit, -unit, steps]), np.concatenate([low, -high, np.zeros(len(steps))])
        return Limits(rows[np.isfinite(least)], least[np.isfinite(least)])

    def hold(self, m: Floats) -> bool:
        return bool(np.all(self.rows @ m >= self.least - _ROUNDING))

    def nearest(self, m: Floats, metric: Floats) -> Floats:
        """The point within the limits that is nearest to `m`, where a distance d counts as dᵀ `metric` d."""
        return m if self.hold(m) else self.nearest_each([m], metric)[0]

    def nearest_each(self, points: Iterable[Floats], metric: Floats) -> Floats:
        """Each is a least-distance problem, whose dual is non-negative least squares (Lawson and Hanson 1974)."""
        factor = np.linalg.cholesky(metric)
        normals = solve_triangular(factor, self.rows.T, lower=True)
        lengths, target = np.linalg.norm(normals, axis=0), np.append(np.zeros(len(metric)), 1.0)
        found = []
        for m in points:
            short = (self.least - self.rows @ m) / lengths
            size = max(short.max(initial=0.0), _ROUNDING)  # the dual is best conditioned for a distance near 1
            dual = np.vstack([normals / lengths, short / size])
            left = dual @ scipy.optimize.nnls(dual, target, maxiter=30 * lengths.size)[0] - target
            found.append(m + solve_triangular(factor.T, -size * left[:-1] / left[-1]))
        return np.array(found)
