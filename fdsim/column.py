"""One column of the scheme as an eigenproblem, for a wave of one horizontal wavenumber."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse

from ..core.arrays import Floats, Ints
from .grid import Grid
from .medium import Medium
from .stencil import MIDWAY, centred_differences, difference_taps, differences, wavenumber_ratio, weights

_BAND = 11
_SLOPING_BAND = 13
_PHASES = np.pi * np.array([0.4, 0.6, 0.75, 0.85, 0.93, 1.0])  # from one column to the next


class _Form(NamedTuple):
    """In each row, a weighted sum of a few unknowns. Both arrays are rows × terms."""

    unknown: Ints
    weight: Floats


def _product(a: _Form, scale: Floats, b: _Form, size: int) -> Floats:
    """The symmetric matrix of the sum of a × scale × b over the rows, as its diagonals from the main one down."""
    i, j = np.broadcast_arrays(a.unknown[:, :, None], b.unknown[:, None, :])
    values = a.weight[:, :, None] * scale[:, None, None] * b.weight[:, None, :] * np.where(i == j, 1.0, 0.5)
    place = np.abs(i - j) * size + np.minimum(i, j)
    return np.bincount(place.ravel(), values.ravel(), _BAND * size).astype(np.float64).reshape(_BAND, size)


class Column:
    """Its eigenvalues are the squared angular frequencies of the grid's modes, before the time step's own error."""

    def __init__(self, grid: Grid, medium: Medium, which: int) -> None:
        rows = np.arange(grid.rows)
        whole_height = grid.height(rows + 0.0)
        half_height = grid.height(rows + 0.5)
        of_whole, of_half = np.array(weights(grid.rows)) * [whole_height, half_height]
        c11, c13, c33 = (c[:, which] * of_half for c in (medium.c11, medium.c13, medium.c33))
        c55 = medium.c55[:, which] * of_whole
        # The motion is u_z = W cos kx and u_x = -U sin kx. W and U alternate down the column; SH waves have W alone.
        fields = 1 if medium.sh else 2
        mass = np.column_stack([medium.density_z[:, which] * of_whole, medium.density_x[:, which] * of_half])
        mass = mass[:, :fields].ravel()

        def form(field: int, nodes: Ints, taps: Floats) -> _Form:
            return _Form(fields * nodes + field, taps / np.sqrt(mass[fields * nodes + field]))

        def by_depth(field: int, height: Floats) -> _Form:
            nodes, taps = difference_taps(grid.rows, to_half=field == 0)
            return form(field, nodes, taps / height[:, None])

        w = form(0, rows[:, None], np.ones(1))
        w_z = by_depth(0, half_height)
        product = partial(_product, size=mass.size)
        # The energy, as a polynomial in k.
        self._terms = np.array([product(w_z, c33, w_z), np.zeros((_BAND, mass.size)), product(w, c55, w)])
        if not medium.sh:
            u = form(1, rows[:, None], np.ones(1))
            u_z = by_depth(1, whole_height)
            coupling = 2 * (product(w, c55, u_z) - product(w_z, c13, u))
            self._terms += [product(u_z, c55, u_z), coupling, product(u, c11, u)]
        self._taps = grid.taps

    def _matrices(self, k: Floats) -> Floats:
        """Wavenumbers × diagonals × unknowns."""
        return np.tensordot(k[:, None] ** np.arange(3), self._terms, axes=1)

    def stable_step(self, dx: float) -> float:
        """The longest time step at which leapfrog is stable between columns `dx` apart, s."""
        shortest = np.array([np.pi])  # the phase of that wave, from one column to the next
        (matrix,) = self._matrices(wavenumber_ratio(self._taps, shortest) * shortest / dx)
        last = matrix.shape[1] - 1
        return float(2 / np.sqrt(linalg.eigvals_banded(matrix, lower=True, select="i", select_range=(last, last))[0]))

    def nearest_modes(self, k: Floats, omega: Floats) -> Floats:
        """At each k, the angular frequency of the mode nearest `omega`.

        It is found by inverse iteration. The matrices of all wavenumbers lie along the diagonal of one.
        """
        lower = self._matrices(k)
        lower[:, 0] -= omega[:, None] ** 2
        lower = lower.transpose(1, 0, 2).reshape(_BAND, -1)
        reach = _BAND - 1
        band = np.zeros((3 * reach + 1, lower.shape[1]), order="F")  # LAPACK needs the top rows for its factors
        band[2 * reach :] = lower
        for n in range(1, _BAND):
            band[2 * reach - n, n:] = lower[n, :-n]
        factors, pivots, _ = linalg.lapack.dgbtrf(band, reach, reach, overwrite_ab=True)
        shapes = np.zeros((k.size, self._terms.shape[2]))
        shapes[:, 0] = 1.0
        for _ in range(2):
            solved = linalg.lapack.dgbtrs(factors, reach, reach, shapes.ravel(), pivots)[0].reshape(shapes.shape)
            size = np.linalg.norm(solved, axis=1)
            shift = np.sum(solved * shapes, axis=1) / size**2
            shapes = solved / size[:, None]
        return np.asarray(np.sqrt(np.abs(omega**2 + shift)))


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
        along_rows = 1j * wavenumber_ratio(grid.taps, np.array(phase)) * phase / dx * sparse.identity(grid.rows)
        vz_x, vx_x = (along_rows + slope * (turns @ MIDWAY) * by_depth for by_depth in centred)
        strain = sparse.bmat([[None, vx_x], [per_half @ d, None], [vz_x, per_whole @ e]]) @ sparse.diags(mass**-0.5)
        matrix = (strain.conj().T @ stiffness @ strain).tocsr()[unknowns][:, unknowns]
        lower = np.array([np.pad(matrix.diagonal(-n), (0, n)) for n in range(_SLOPING_BAND)])
        last = unknowns.size - 1
        highest = max(highest, linalg.eigvals_banded(lower, lower=True, select="i", select_range=(last, last))[0])
    return float(2 / np.sqrt(highest))
