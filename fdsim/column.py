"""One column of the scheme as an eigenproblem, for a wave of one horizontal wavenumber."""

from typing import Any

import numpy as np
from scipy import linalg, sparse

from ..core.arrays import Floats
from .grid import Grid
from .medium import Medium
from .stencil import INTERIOR, MIDWAY, centred_differences, differences

_BAND = 9
_SLOPING_BAND = 13
_PHASES = np.pi * np.array([0.4, 0.6, 0.75, 0.85, 0.93, 1.0])  # from one column to the next


class Column:
    """Its eigenvalues are the squared angular frequencies of the grid's modes, before the time step's own error."""

    def __init__(self, grid: Grid, medium: Medium, which: int) -> None:
        d, e, whole, half = differences(grid.rows)
        rows = np.arange(grid.rows, dtype=np.float64)
        h_whole, h_half = grid.height(rows), grid.height(rows + 0.5)
        d, e, diag = sparse.diags(1 / h_half) @ d, sparse.diags(1 / h_whole) @ e, sparse.diags
        c11, c13, c33 = (diag(c[:, which] * half * h_half) for c in (medium.c11, medium.c13, medium.c33))
        c55 = diag(medium.c55[:, which] * whole * h_whole)
        # The energy of u_z = W cos kx, u_x = -U sin kx, as a polynomial in k; W and U alternate down the column.
        coupling = c55 @ e - d.T @ c13
        terms: tuple[Any, ...] = (
            sparse.block_diag([d.T @ c33 @ d, e.T @ c55 @ e]),
            sparse.bmat([[None, coupling], [coupling.T, None]]),
            sparse.block_diag([c55, c11]),
        )
        mass = np.concatenate(
            [medium.density_z[:, which] * whole * h_whole, medium.density_x[:, which] * half * h_half]
        )
        order = np.arange(2 * grid.rows).reshape(2, -1).T.ravel()
        if medium.sh:  # W alone
            terms = tuple(sparse.block_diag([term.tocsr()[: grid.rows, : grid.rows]]) for term in terms)
            mass, order = mass[: grid.rows], np.arange(grid.rows)
        self._terms = [
            self._banded((diag(mass**-0.5) @ term @ diag(mass**-0.5)).tocsr()[order][:, order]) for term in terms
        ]
        self._surface_mass = mass[0]

    @staticmethod
    def _banded(matrix: Any) -> Floats:
        return np.array([np.pad(matrix.diagonal(-n), (0, n)) for n in range(_BAND)])

    def _matrix(self, k: float) -> Floats:
        return np.asarray(self._terms[0] + k * self._terms[1] + k**2 * self._terms[2])

    def stable_step(self, dx: float) -> float:
        """The longest time step at which leapfrog is stable between columns `dx` apart, s."""
        matrix = self._matrix(2 * (INTERIOR[2] - INTERIOR[3]) / dx)  # what the stencil makes of the shortest wave
        last = matrix.shape[1] - 1
        return float(2 / np.sqrt(linalg.eigvals_banded(matrix, lower=True, select="i", select_range=(last, last))[0]))

    def nearest_mode(self, k: float, omega: float) -> tuple[float, float]:
        """The angular frequency of the mode nearest `omega`, and its squared W at the surface, at unit mass."""
        lower = self._matrix(k)
        lower[0] -= omega**2
        band = np.vstack([[np.roll(lower[n], n) for n in range(_BAND - 1, 0, -1)], lower])
        shape = np.zeros(band.shape[1])
        shape[0] = 1.0
        for _ in range(3):  # inverse iteration
            solved = linalg.solve_banded((_BAND - 1, _BAND - 1), band, shape, check_finite=False)
            shift, shape = solved @ shape / (solved @ solved), solved / np.linalg.norm(solved)
        return float(np.sqrt(abs(omega**2 + shift))), float(shape[0] ** 2 / self._surface_mass)


def sloping_stable_step(grid: Grid, medium: Medium, which: int, dx: float, slope: float) -> float:
    """As `Column.stable_step`, under a slope. The highest frequency then need not be that of the shortest wave."""
    d, e, whole, half = differences(grid.rows)
    rows = np.arange(grid.rows, dtype=np.float64)
    per_whole = sparse.diags(1 / grid.height(rows))
    per_half = sparse.diags(1 / grid.height(rows + 0.5))
    of_whole = whole * grid.height(rows)
    of_half = half * grid.height(rows + 0.5)
    c11, c13, c33 = (sparse.diags(c[:, which] * of_half) for c in (medium.c11, medium.c13, medium.c33))
    stiffness = sparse.bmat(
        [[c11, c13, None], [c13, c33, None], [None, None, sparse.diags(medium.c55[:, which] * of_whole)]]
    )
    mass = np.concatenate([medium.density_z[:, which] * of_whole, medium.density_x[:, which] * of_half])
    unknowns = np.arange(grid.rows) if medium.sh else np.arange(2 * grid.rows).reshape(2, -1).T.ravel()
    centred = [
        per @ centred_differences(grid.rows, is_half)[0] for per, is_half in ((per_whole, False), (per_half, True))
    ]
    highest = 0.0
    for phase in _PHASES:
        turns = np.exp(1j * phase * np.arange(-1.5, 2))
        along_rows = turns @ INTERIOR / dx * sparse.identity(grid.rows)
        vz_x, vx_x = (along_rows + slope * (turns @ MIDWAY) * by_depth for by_depth in centred)
        strain = sparse.bmat([[None, vx_x], [per_half @ d, None], [vz_x, per_whole @ e]]) @ sparse.diags(mass**-0.5)
        matrix = (strain.conj().T @ stiffness @ strain).tocsr()[unknowns][:, unknowns]
        lower = np.array([np.pad(matrix.diagonal(-n), (0, n)) for n in range(_SLOPING_BAND)])
        last = unknowns.size - 1
        highest = max(highest, linalg.eigvals_banded(lower, lower=True, select="i", select_range=(last, last))[0])
    return float(2 / np.sqrt(highest))
