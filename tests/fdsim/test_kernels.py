"""The vector time step against its plain twin, on random fields in random ground."""

import numpy as np
import pytest

from groundroll.fdsim.absorber import EVERY
from groundroll.fdsim.kernels import plain, psv, sh
from groundroll.fdsim.kernels.layout import (
    LANES,
    MECHANISMS,
    VZ,
    Points,
    Scheme,
    ShScheme,
    SlopingScheme,
    SlopingShScheme,
)
from groundroll.fdsim.kernels.springs import Springs
from groundroll.fdsim.kernels.stepping import advance
from groundroll.fdsim.stencil import surface_taps

ROWS, STEPS, BOTTOM = 37, 2 * EVERY, 7


def random_scheme(rng, is_sh, damped, blocks, sloping, third_tap):
    def uniform(low, high, *shape):
        return rng.uniform(low, high, shape).astype(np.float32)

    columns = blocks * LANES
    count = (3 if is_sh else 6) + (2 * MECHANISMS if damped else 0)
    stride = count * LANES * rng.integers(2, size=ROWS)  # some rows are uniform
    x_filter = np.zeros((2, 5, columns), np.float32)
    x_filter[:, 2] = 1
    x_filter[..., :LANES] = uniform(-0.5, 0.5, 2, 5, LANES)
    x_filter[..., -LANES:] = uniform(-0.5, 0.5, 2, 5, LANES)
    z_filter = np.zeros((2, ROWS, 5), np.float32)
    z_filter[..., 2] = 1
    z_filter[:, -BOTTOM:] = uniform(-0.5, 0.5, 2, BOTTOM, 5)
    block = sh.BLOCK if is_sh else psv.BLOCK
    return [[Scheme, ShScheme], [SlopingScheme, SlopingShScheme]][sloping][is_sh](
        rows=ROWS,
        columns=columns,
        block=block,
        pitch=(blocks + 1) * block,
        origin=2 * (blocks + 1) * block,
        coefficients=uniform(0.1, 0.3, ROWS * count * columns),
        blocks=np.column_stack([rng.permutation(ROWS) * count * columns, stride]),
        second_tap=np.float32(-1 / 27 if third_tap is None else -0.06),
        third_tap=third_tap,
        x_metric=uniform(0.5, 1.2, 2 * columns),
        z_metric=uniform(0.5, 1.2, ROWS, 2),
        surface=np.ascontiguousarray(surface_taps(), dtype=np.float32),
        rates=uniform(0.05, 0.5, MECHANISMS),
        filtered_columns=LANES,
        filtered_rows=BOTTOM,
        x_filter=x_filter.ravel(),
        z_filter=z_filter,
        sampled_rows=ROWS,
        slopes=sloping * uniform(-0.5, 0.5, 4 * (columns + LANES)),
    )


def random_points(rng, scheme, tops):
    """Each has a cell in four rows from its top."""
    rows = (np.array(tops)[:, None] + np.arange(4)).ravel()
    block, lane = np.divmod(rng.integers(scheme.columns, size=rows.size), LANES)
    cell = scheme.origin + rows * scheme.pitch + block * scheme.block + VZ + lane
    return Points(4 * np.arange(len(tops) + 1), cell, rng.normal(size=rows.size).astype(np.float32))


def random_springs(rng, scheme, rows):
    """One in each of these rows. It stretches with, and pulls on, a cell in each of four rows around it."""
    points = random_points(rng, scheme, rows - 1)
    order = np.argsort(points.cell)
    return Springs(
        np.searchsorted(rows, np.arange(ROWS + 1)),
        *points,
        loss=rng.uniform(0, 0.1, (rows.size, MECHANISMS)).astype(np.float32),
        state=rng.normal(size=(rows.size, 1 + MECHANISMS)).astype(np.float32),
        first_pulled=np.searchsorted(points.cell[order], scheme.origin + scheme.pitch * np.arange(ROWS + 1)),
        pulled=points.cell[order],
        pull_start=np.arange(order.size + 1),
        pull_spring=order // 4,
        pull_weight=-0.05 * points.weight[order],
    )


@pytest.mark.parametrize(
    ("blocks", "sloping", "third_tap"),
    [(2, False, None), (5, False, np.float32(0.01)), (3, True, np.float32(0.01))],
    ids=["absorbers meet", "absorbers apart", "sloping"],
)
@pytest.mark.parametrize("damped", [False, True], ids=["elastic", "damped"])
@pytest.mark.parametrize("is_sh", [False, True], ids=["P-SV", "SH"])
def test_the_time_step_is_its_twins(is_sh, damped, blocks, sloping, third_tap):
    rng = np.random.default_rng(blocks)
    scheme = random_scheme(rng, is_sh, damped, blocks, sloping, third_tap)
    inside = rng.normal(size=(ROWS, blocks, scheme.block))
    fields = np.pad(inside, ((2, 2), (0, 1), (0, 0))).astype(np.float32).ravel()
    strains = 2 if is_sh else 3
    memory = rng.normal(size=strains * MECHANISMS * ROWS * scheme.columns if damped else 0).astype(np.float32)
    sources = random_points(rng, scheme, [0, 10, 14, 30])
    receivers = random_points(rng, scheme, [0, 9, 14])
    springs = random_springs(rng, scheme, np.array([8, 11, 15, 22]))
    forces = rng.normal(size=(STEPS, 4)).astype(np.float32)

    def state_after(steps):
        state = fields.copy(), memory.copy(), np.zeros((STEPS, 3), np.float32), springs.state.copy()
        steps(state[0], state[1], scheme, springs._replace(state=state[3]), sources, forces, receivers, state[2])
        return state

    for found, wanted in zip(state_after(advance), state_after(plain.advance), strict=True):
        np.testing.assert_allclose(found, wanted, rtol=0, atol=2e-6 * np.abs(wanted).max(initial=0))
