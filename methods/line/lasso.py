"""The complex square-root lasso, min ‖y - A x‖₂ + λ ‖x‖₁, by cvxpy on a working set of columns."""

import threading
import warnings
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import Complexes, Ints

GAP = 5e-5  # between the objective and its dual bound, relative, at which a solution is accepted
_ROUNDS = 40
_SIZE_STEP = 4  # working sets are padded to a multiple of this, so that few problems need compiling
_cvxpy = threading.Lock()  # its bookkeeping is not made for threads; the solver's own work runs outside the lock


class Lasso(NamedTuple):
    x: Complexes
    objective: float
    certified: bool  # by the duality gap on all columns


@cache
def _problem(size: int) -> tuple[Any, ...]:
    """The real form, with the data as parameters. The columns have been reduced to a square matrix."""
    import cvxpy as cp

    matrix, target, weight = (
        cp.Parameter((2 * size + 1, 2 * size)),
        cp.Parameter(2 * size + 1),
        cp.Parameter(nonneg=True),
    )
    x, sizes, misfit = cp.Variable(2 * size), cp.Variable(size), cp.Variable()
    cone = cp.SOC(misfit, target - matrix @ x)
    constraints = [cone, cp.SOC(sizes, cp.reshape(x, (2, size), order="C"), axis=0)]
    return cp.Problem(cp.Minimize(misfit + weight * cp.sum(sizes)), constraints), matrix, target, weight, x, cone


def _restricted(columns: Complexes, y: Complexes, weight: float) -> tuple[Complexes, Complexes] | None:
    """The solution on a few columns and its dual vector, or None if the solver failed.

    With columns = QR, ‖y - columns x‖ is the norm of (Qᴴy - Rx, ‖y - QQᴴy‖), whatever the number of receivers.
    """
    count = columns.shape[1]
    size = -(-count // _SIZE_STEP) * _SIZE_STEP
    q, r = np.linalg.qr(columns)
    inside = q.conj().T @ y
    outside = y - q @ inside
    r, inside = np.pad(r, ((0, size - len(r)), (0, size - count))), np.pad(inside, (0, size - len(r)))
    with _cvxpy:
        problem, matrix, target, parameter, x, cone = _problem(size)
        matrix.value = np.block([[r.real, -r.imag], [r.imag, r.real], [np.zeros((1, 2 * size))]])
        target.value, parameter.value = np.concatenate([inside.real, inside.imag, [np.linalg.norm(outside)]]), weight
        data, chain, inverse = problem.get_problem_data("CLARABEL", solver_opts={})
    raw = chain.solver.solve_via_data(data, False, False, {"max_threads": 1, "direct_solve_method": "qdldl"})
    with _cvxpy, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of an inaccurate solution, which the duality gap will judge
        solution = chain.invert(raw, inverse)
        if solution.status not in ("optimal", "optimal_inaccurate"):
            return None
        problem.unpack(solution)
        primal, dual = x.value, -np.ravel(cone.dual_value[1])
    vector = q @ (dual[:size] + 1j * dual[size:-1])[: q.shape[1]] + dual[-1] * outside / max(
        np.linalg.norm(outside), 1e-300
    )
    return (primal[:size] + 1j * primal[size:])[:count], vector


def _violators(score: np.ndarray, weight: float, most: int) -> Ints:
    """The highest peaks of |Aᴴu| above λ, each with its two neighbours."""
    padded = np.pad(score, 1)
    tops = np.flatnonzero((score >= padded[:-2]) & (score >= padded[2:]) & (score > weight))
    tops = tops[np.argsort(-score[tops])[:most]]
    return np.asarray(np.clip((tops[:, None] + np.arange(-1, 2)).ravel(), 0, score.size - 1))


def solve_lasso(matrix: Complexes, y: Complexes, weight: float, guess: Ints | None = None) -> Lasso:
    """Solve on a working set, check the optimality conditions on all columns, add the violators, and repeat.

    Any u with ‖u‖ ≤ 1 and |Aᴴu| ≤ λ bounds the optimum from below by Re uᴴy, which certifies the answer.
    """
    scale, x = float(np.linalg.norm(y)), np.zeros(matrix.shape[1], dtype=np.complex128)
    if scale == 0:
        return Lasso(x, 0.0, True)
    y, adjoint = y / scale, matrix.conj().T
    score, objective = np.abs(adjoint @ y), 1.0
    if score.max() <= weight:
        return Lasso(x, scale, True)
    working = np.unique(_violators(score, weight, 3) if guess is None or not guess.size else guess)
    for attempt in range(_ROUNDS):
        if (solved := _restricted(matrix[:, working], y, weight)) is None:
            break
        x[:], (x[working], dual) = 0, solved
        objective = float(np.linalg.norm(y - matrix @ x) + weight * np.abs(x).sum())
        score = np.abs(adjoint @ dual)
        bound = np.vdot(dual, y).real / max(score.max() / weight, float(np.linalg.norm(dual)))
        if objective - bound <= GAP * objective:
            return Lasso(x * scale, objective * scale, True)
        keep = working if attempt > 8 else working[score[working] > (1 - 1e-4) * weight]  # later, only grow: no cycles
        working = np.union1d(keep, _violators(score, weight * (1 + 1e-6), 12))
    return Lasso(x * scale, objective * scale, False)
