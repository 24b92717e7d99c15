"""Two ways to keep the unknowns within limits."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np
import scipy

from ...core.arrays import Floats
from .objective import Matrix

_ROUNDING = 1e-9


class Limits(Protocol):
    def applied(self, m: Floats, step: Floats, hessian: Matrix) -> tuple[Floats, Floats]:
        """The step that is to be judged, and the unknowns after it. `step` was solved with `hessian` and no limits."""


class Clip(NamedTuple):
    """Bounds that cut each unknown off after a step. They cost nothing, and suit any kind of matrix.

    The step takes no account of them, so the loop may stop short of a minimum that lies on a bound. Use them to keep
    the forward model valid, and use `Inequalities` for limits that are meant to shape the answer.
    """

    low: Floats | float = -np.inf
    high: Floats | float = np.inf

    def applied(self, m: Floats, step: Floats, hessian: Matrix) -> tuple[Floats, Floats]:
        return step, np.clip(m + step, self.low, self.high)


class Inequalities(NamedTuple):
    """rows · m ≥ least. Each step is the best one within them, which takes a dense Hessian."""

    rows: Floats
    least: Floats

    @staticmethod
    def between(low: Floats, high: Floats, rising: int = 0) -> "Inequalities":
        """Each unknown within its bounds, and each of the first `rising` no less than the one before."""
        unit = np.eye(low.size)
        rises = np.diff(unit[:rising], axis=0)
        rows = np.vstack([unit, -unit, rises])
        least = np.concatenate([low, -high, np.zeros(len(rises))])
        finite = np.isfinite(least)
        return Inequalities(rows[finite], least[finite])

    def hold(self, m: Floats) -> bool:
        return bool(np.all(self.rows @ m >= self.least - _ROUNDING))

    def applied(self, m: Floats, step: Floats, hessian: Floats) -> tuple[Floats, Floats]:
        within = self.nearest(m + step, hessian) - m
        return within, m + within

    def nearest(self, m: Floats, metric: Floats) -> Floats:
        """The point within the limits that is nearest to `m`, where a distance d counts as dᵀ `metric` d."""
        return m if self.hold(m) else self.nearest_each([m], metric)[0]

    def nearest_each(self, points: Iterable[Floats], metric: Floats) -> Floats:
        """Each is a least-distance problem, whose dual is non-negative least squares (Lawson and Hanson 1974)."""
        factor = np.linalg.cholesky(metric)
        normals = scipy.linalg.solve_triangular(factor, self.rows.T, lower=True)
        lengths = np.linalg.norm(normals, axis=0)
        target = np.append(np.zeros(len(metric)), 1.0)
        found = []
        for m in points:
            violations = (self.least - self.rows @ m) / lengths
            size = max(violations.max(initial=0.0), _ROUNDING)  # the dual is best conditioned for a distance near 1
            dual = np.vstack([normals / lengths, violations / size])
            multipliers, _ = scipy.optimize.nnls(dual, target, maxiter=30 * lengths.size)
            residual = dual @ multipliers - target
            found.append(m + scipy.linalg.solve_triangular(factor.T, -size * residual[:-1] / residual[-1]))
        return np.array(found)
