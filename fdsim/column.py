"""One column of the scheme as an eigenproblem, for a wave of one horizontal wavenumber."""

from typing import Any

import numpy as np
from scipy import linalg, sparse

from ..core.arrays import Floats
from .grid import Grid
from .medium import Medium
from .stencil import INTERIOR, differences

_BAND = 9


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
