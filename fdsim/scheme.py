"""The ground, the grid and the survey, packed as the kernels read them."""

from typing import Any

import numpy as np
from scipy import sparse

from ..core.arrays import Floats, Ints
from ..core.lanes import aligned
from ..modeling.survey import EXPLOSION
from .absorber import EVERY, filter_taps
from .grid import Grid
from .kernels import psv, sh
from .kernels.layout import LANES, MECHANISMS, VX, VZ, Points, Scheme, ShScheme, Singles, SlopingScheme, SlopingShScheme
from .kernels.springs import Springs
from .medium import RELAXATIONS, Medium
from .rim import Rim
from .stencil import (
    INTERIOR,
    MIDWAY,
    centred_differences,
    differences,
    interpolation,
    interpolation_in_depth,
    surface_taps,
    weights,
)

_KINDS = {(False, False): Scheme, (True, False): ShScheme, (False, True): SlopingScheme, (True, True): SlopingShScheme}


def _inverse(values: Floats) -> Floats:
    """0 in a void, where nothing moves."""
    return np.divide(1.0, values, out=np.zeros(values.shape), where=values > 0)


def _coefficients(medium: Medium, dt: float) -> tuple[Singles, np.ndarray]:
    planes = [dt * _inverse(medium.density_z), dt * medium.c33, dt * medium.c55]
    if not medium.sh:
        planes += [dt * _inverse(medium.density_x), dt * medium.c11, dt * medium.c13]
    if medium.damped:
        planes += [*medium.normal_loss, *medium.shear_loss]
    # Rows that are alike share their blocks, and a uniform row needs one: flat ground then costs no cache at all.
    every_row = np.stack(planes, axis=1, dtype=np.float32)
    distinct: dict[bytes, int] = {}
    which = np.array([distinct.setdefault(row.tobytes(), len(distinct)) for row in every_row])
    packed, blocks, at = [], [], 0
    for row in every_row[np.unique(which, return_index=True)[1]]:
        uniform = not np.ptp(row, axis=1).any()
        cells = row[:, medium.column[:LANES] if uniform else medium.column]
        packed.append(cells.reshape(len(planes), -1, LANES).transpose(1, 0, 2).ravel())
        blocks.append((at, 0 if uniform else len(planes) * LANES))
        at += cells.size
    return aligned(np.concatenate(packed)), np.array(blocks, dtype=np.int64)[which.ravel()]


def _in_blocks(values: Floats) -> Singles:
    """From quantities × columns."""
    return aligned(values.reshape(len(values), -1, LANES).transpose(1, 0, 2))


def build_scheme(grid: Grid, medium: Medium, dt: float, frequency: float, deepest_receiver: float = 0.0) -> Scheme:
    columns = [np.arange(grid.columns) + shift for shift in (0.0, 0.5)]
    rows = [np.arange(grid.rows) + shift for shift in (0.0, 0.5)]
    speed = float(np.sqrt(medium.c55 * _inverse(medium.density_z)).max())
    x_filter = [
        filter_taps(grid.into_side(i), grid.side_cells, grid.width(i), EVERY * dt, speed, frequency) for i in columns
    ]
    z_filter = [
        filter_taps(grid.into_bottom(j), grid.bottom_cells, grid.height(j), EVERY * dt, speed, frequency).T
        for j in rows
    ]
    turn = 2 * np.pi * frequency * RELAXATIONS * dt
    kind = _KINDS[medium.sh, bool(medium.slope.any())]
    block = sh.BLOCK if medium.sh else psv.BLOCK
    widths = np.array([grid.width(i) for i in columns])
    inner, second, *third = grid.taps
    slopes = np.pad(np.vstack([medium.slope, medium.slope * widths / inner]), ((0, 0), (0, LANES)))
    pitch = (grid.columns // LANES + 1) * block
    coefficients, blocks = _coefficients(medium, dt)
    return kind(
        rows=grid.rows,
        columns=grid.columns,
        block=block,
        pitch=pitch,
        origin=2 * pitch,
        coefficients=coefficients,
        blocks=blocks,
        second_tap=np.float32(second / inner),
        third_tap=np.float32(third[0] / inner) if third else None,
        x_metric=_in_blocks(inner / widths),
        z_metric=np.ascontiguousarray(INTERIOR[2] / np.column_stack([grid.height(j) for j in rows]), dtype=np.float32),
        surface=np.ascontiguousarray(surface_taps(), dtype=np.float32),
        rates=(turn / (1 + turn / 2)).astype(np.float32),
        filtered_columns=(grid.side_cells + 1) // LANES * LANES + LANES,  # the taps reach into the region
        filtered_rows=grid.bottom_cells + 3,
        x_filter=aligned(np.array(x_filter)),
        z_filter=np.ascontiguousarray(z_filter, dtype=np.float32),
        sampled_rows=int(grid.row_of(np.array(deepest_receiver))) + 4,
        slopes=_in_blocks(slopes),
    )


# Sparse matrices number the velocities as (vz, vx) × rows × columns.


def probe(grid: Grid, x: Floats, depth: Floats, component: str) -> Any:
    """Interpolation of one component at any positions: points × velocities."""
    is_vx = component == "x"
    points = 2 * len(grid.taps) + 2  # along the line
    column, across = interpolation(grid.column_of(x) - 0.5 * is_vx, points, grid.columns)
    row, down = interpolation_in_depth(grid.row_of(depth), is_vx, grid.rows)
    rows = is_vx * grid.rows + row[:, None, None] + np.arange(4)[:, None]
    index = rows * grid.columns + column[:, None, None] + np.arange(points)
    weight = down[:, :, None] * across[:, None, :]
    weight[np.abs(weight) < 1e-9] = 0.0
    matrix = sparse.csr_array(
        (weight.ravel(), index.ravel(), 4 * points * np.arange(x.size + 1)), (x.size, 2 * grid.rows * grid.columns)
    )
    matrix.eliminate_zeros()
    return matrix


def _weights_on(first: Ints, weight: Floats, count: int) -> Any:
    """An interpolation as a sparse matrix: points × nodes."""
    nodes = first[:, None] + np.arange(weight.shape[1])
    starts = weight.shape[1] * np.arange(first.size + 1)
    return sparse.csr_array((weight.ravel(), nodes.ravel(), starts), (first.size, count))


def _divergence(grid: Grid, medium: Medium, x: Floats, depth: Floats) -> Any:
    """Of the velocity, at any positions: points × velocities.

    It is taken by the grid's own differences, and then interpolated. In saturated ground its two terms almost cancel,
    and they do so only with those differences.
    """
    shape = (grid.columns, grid.columns)
    reach = len(grid.taps)
    taps = [*(-tap for tap in reversed(grid.taps)), *grid.taps]
    per_width = sparse.diags(1 / grid.width(np.arange(grid.columns, dtype=np.float64)))
    per_height = sparse.diags(1 / grid.height(np.arange(grid.rows) + 0.5))
    by_x = per_width @ sparse.diags(taps, range(-reach, reach), shape=shape)
    slope = sparse.diags(medium.slope[0]) @ sparse.diags(MIDWAY, range(-2, 2), shape=shape)
    vz_by_z = per_height @ differences(grid.rows).to_half
    vx_by_z = per_height @ centred_differences(grid.rows, half=True)[0]
    across = _weights_on(*interpolation(grid.column_of(x), 2 * reach + 2, grid.columns), grid.columns)
    down = _weights_on(*interpolation(grid.row_of(depth) - 0.5, 4, grid.rows), grid.rows)
    points = []
    for n in range(x.size):
        rows, columns = down[[n]], across[[n]]
        of_vz = sparse.kron(rows @ vz_by_z, columns)
        of_vx = sparse.kron(rows, columns @ by_x) + sparse.kron(rows @ vx_by_z, columns @ slope)
        points.append(sparse.hstack([of_vz, of_vx]))
    matrix = sparse.csr_array(sparse.vstack(points))
    matrix.eliminate_zeros()
    return matrix


def _per_mass(grid: Grid, medium: Medium, matrix: Any) -> Any:
    """With each entry divided by the mass of its velocity's cell. The matrix is anything × velocities."""
    is_vx, row, column = np.unravel_index(matrix.indices, (2, grid.rows, grid.columns))
    own = medium.column[column]
    density = np.where(is_vx, medium.density_x[row, own], medium.density_z[row, own])
    share = np.array(weights(grid.rows))[is_vx, row]
    mass = density * grid.width(column + is_vx / 2) * grid.height(row + is_vx / 2) * share
    return sparse.csr_array((matrix.data * _inverse(mass), matrix.indices, matrix.indptr), matrix.shape)


def loading(grid: Grid, medium: Medium, x: Floats, depth: Floats, direction: str) -> Any:
    """The accelerations that unit sources make: points × velocities. It is the adjoint of what they do work on."""
    matrix = _divergence(grid, medium, x, depth) if direction == EXPLOSION else probe(grid, x, depth, direction)
    return _per_mass(grid, medium, matrix)


def _cells(scheme: Scheme, velocities: Ints) -> Ints:
    """Where they lie in the fields."""
    is_vx, row, column = np.unravel_index(velocities, (2, scheme.rows, scheme.columns))
    return np.asarray(
        scheme.origin + row * scheme.pitch + column // LANES * scheme.block + np.where(is_vx, VX, VZ) + column % LANES
    )


def packed(scheme: Scheme, matrix: Any) -> Points:
    """From a sparse matrix of points × velocities."""
    cell = _cells(scheme, matrix.indices)
    order = np.lexsort((cell, np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))))
    return Points(matrix.indptr.astype(np.int64), cell[order], matrix.data[order].astype(np.float32))


def build_springs(grid: Grid, medium: Medium, rim: Rim | None, scheme: Scheme, dt: float) -> Springs:
    """At rest. Without voids there are none."""
    if rim is None:
        rim = Rim(sparse.csr_array((0, 2 * grid.rows * grid.columns)), np.zeros(0, np.int64), np.zeros((MECHANISMS, 0)))
    stretch = dt * sparse.csr_array(rim.stretch)
    moved = np.unique(stretch.indices)
    moved = moved[np.argsort(_cells(scheme, moved))]
    pull = -_per_mass(grid, medium, stretch)[:, moved].T.tocsr()
    rows = np.arange(grid.rows + 1)
    return Springs(
        np.searchsorted(rim.row, rows),
        *packed(scheme, stretch),
        loss=np.ascontiguousarray(rim.loss.T, dtype=np.float32),
        state=np.zeros((rim.row.size, 1 + MECHANISMS), dtype=np.float32),
        first_pulled=np.searchsorted(moved // grid.columns % grid.rows, rows),
        pulled=_cells(scheme, moved),
        pull_start=pull.indptr.astype(np.int64),
        pull_spring=pull.indices.astype(np.int64),
        pull_weight=pull.data.astype(np.float32),
    )
