"""The ground, the grid and the survey, packed as the kernels read them."""

import numpy as np

from ..core.arrays import Floats
from ..core.lanes import aligned
from .absorber import EVERY, filter_taps
from .grid import Grid
from .kernels import psv, sh
from .kernels.layout import LANES, VX, VZ, Points, Scheme, ShScheme, Singles
from .medium import RELAXATIONS, Medium
from .stencil import INTERIOR, interpolation, surface_taps, weights


def _coefficients(medium: Medium, dt: float) -> tuple[Singles, np.ndarray]:
    planes = [dt / medium.density_z, dt * medium.c33, dt * medium.c55]
    if not medium.sh:
        planes += [dt / medium.density_x, dt * medium.c11, dt * medium.c13]
    if medium.damped:
        planes += [*medium.normal_loss, *medium.shear_loss]
    # Rows that are alike share their blocks, and a uniform row needs one: flat ground then costs no cache at all.
    rows, which = np.unique(np.stack(planes, axis=1).astype(np.float32), axis=0, return_inverse=True)
    packed, blocks, at = [], [], 0
    for row in rows:
        uniform = not np.ptp(row, axis=1).any()
        cells = row[:, medium.column[:LANES] if uniform else medium.column]
        packed.append(cells.reshape(len(planes), -1, LANES).transpose(1, 0, 2).ravel())
        blocks.append((at, 0 if uniform else len(planes) * LANES))
        at += cells.size
    return aligned(np.concatenate(packed)), np.array(blocks, dtype=np.int64)[which.ravel()]


def build_scheme(grid: Grid, medium: Medium, dt: float, frequency: float) -> Scheme:
    columns = [np.arange(grid.columns) + shift for shift in (0.0, 0.5)]
    rows = [np.arange(grid.rows) + shift for shift in (0.0, 0.5)]
    speed = float(np.sqrt(medium.c55 / medium.density_z).max())
    x_filter = [
        filter_taps(grid.into_side(i), grid.side_cells, grid.width(i), EVERY * dt, speed, frequency) for i in columns
    ]
    z_filter = [
        filter_taps(grid.into_bottom(j), grid.bottom_cells, grid.height(j), EVERY * dt, speed, frequency).T
        for j in rows
    ]
    turn = 2 * np.pi * frequency * RELAXATIONS * dt
    kind, block = (ShScheme, sh.BLOCK) if medium.sh else (Scheme, psv.BLOCK)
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
        x_metric=aligned(
            INTERIOR[2] / np.array([grid.width(i) for i in columns]).reshape(2, -1, LANES).transpose(1, 0, 2)
        ),
        z_metric=np.ascontiguousarray(INTERIOR[2] / np.column_stack([grid.height(j) for j in rows]), dtype=np.float32),
        surface=np.ascontiguousarray(surface_taps(), dtype=np.float32),
        rates=(turn / (1 + turn / 2)).astype(np.float32),
        filtered_columns=(grid.side_cells + 1) // LANES * LANES + LANES,  # the taps reach into the region
        filtered_rows=grid.bottom_cells + 3,
        x_filter=aligned(np.array(x_filter)),
        z_filter=np.ascontiguousarray(z_filter, dtype=np.float32),
    )


def points(
    grid: Grid, scheme: Scheme, x: Floats, depth: Floats, component: str, medium: Medium | None = None
) -> Points:
    """Interpolation at any positions; with `medium`, its adjoint, which turns a force into an acceleration."""
    shift = 0.5 * (component == "x")
    column, across = interpolation(grid.column_of(x) - shift, 6, grid.columns)
    row, down = interpolation(grid.row_of(depth) - shift, 4, grid.rows)
    j, i = np.broadcast_arrays((row[:, None] + np.arange(4))[:, :, None], (column[:, None] + np.arange(6))[:, None, :])
    weight = down[:, :, None] * across[:, None, :]
    used = np.abs(weight) > 1e-9
    if medium is not None:
        density = (medium.density_x if shift else medium.density_z)[j, medium.column[i]]
        weight = weight / (
            density * grid.width(i + shift) * grid.height(j + shift) * weights(grid.rows)[bool(shift)][j]
        )
    cell = scheme.origin + j * scheme.pitch + i // LANES * scheme.block + (VX if shift else VZ) + i % LANES
    return Points(np.concatenate([[0], np.cumsum(used.sum(axis=(1, 2)))]), cell[used], weight[used].astype(np.float32))
