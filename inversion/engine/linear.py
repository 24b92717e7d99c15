"""Solvers of a step's normal equations. Any function of a matrix and a right-hand side can take their place."""

from collections.abc import Callable

import numpy as np
import scipy

from ...core.arrays import Floats
from .objective import Matrix

LinearSolve = Callable[[Matrix, Floats], Floats]


def cholesky(matrix: Floats, right: Floats) -> Floats:
    """For a dense matrix."""
    return np.asarray(scipy.linalg.cho_solve(scipy.linalg.cho_factor(matrix, check_finite=False), right))


def conjugate_gradients(matrix: Matrix, right: Floats, tolerance: float = 1e-8, most: int | None = None) -> Floats:
    """For any matrix or operator. It stops at a relative residual of `tolerance`, or after `most` iterations.

    An unfinished solve is no error: its step still leads downhill, and the loop tests every step.
    """
    step, _ = scipy.sparse.linalg.cg(matrix, right, rtol=tolerance, maxiter=most)
    return np.asarray(step)
