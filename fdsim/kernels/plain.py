"""The time step in plain NumPy: the twin of the vector kernels, and the place to read what they compute.

P-SV waves obey the velocity-stress equations, on the staggered grid of Virieux (1986) and Levander (1988):

    ρ ∂vx/∂t = ∂τxx/∂x + ∂τxz/∂z        ∂τxx/∂t = c11 ∂vx/∂x + c13 ∂vz/∂z
    ρ ∂vz/∂t = ∂τxz/∂x + ∂τzz/∂z        ∂τzz/∂t = c13 ∂vx/∂x + c33 ∂vz/∂z
                                        ∂τxz/∂t = c55 (∂vz/∂x + ∂vx/∂z)

and SH waves obey

    ρ ∂vy/∂t = ∂τxy/∂x + ∂τyz/∂z        ∂τyz/∂t = c44 ∂vy/∂z        ∂τxy/∂t = c66 ∂vy/∂x

Each field lies on the whole or on the half nodes of each axis. Half node n lies between whole nodes n and n + 1.

                   whole column      half column
    whole row      vz, vy            τxz, τxy
    half row       τxx, τzz, τyz     vx

The rows follow the surface, so z is the depth below it. Where the surface rises to the right with the slope s, every
∂/∂x above is then ∂/∂x + s ∂/∂z along a row. The second term is a centred difference in depth, interpolated to the
neighbouring columns. That of a stress is minus the adjoint of that of a velocity, so energy is still conserved.

One step adds the forces to the velocities, advances the velocities, and then advances the stresses. The differences in
depth, with the free surface, are those of stencil.py. Every `EVERY` steps, the filter of absorber.py follows.
"""

from typing import Any

import numpy as np
from scipy import sparse

from ...core.arrays import Floats
from ..absorber import EVERY
from ..stencil import INTERIOR, MIDWAY, centred_differences, differences
from .layout import LANES, MECHANISMS, TXZ, VX, VZ, Points, Scheme, ShScheme, Singles
from .springs import Springs

_WHOLE, _HALF = range(2)


def _unpacked(blocks: Any) -> Floats:
    """From rows × blocks × quantities × lanes, as the kernels keep them, to quantities × rows × columns."""
    rows, count, quantities, _ = blocks.shape
    return np.array(blocks.transpose(2, 0, 1, 3).reshape(quantities, rows, count * LANES), dtype=np.float64)


def _pack(planes: Floats, blocks: Any) -> None:
    """Write them back."""
    blocks[...] = planes.reshape(*planes.shape[:2], blocks.shape[1], LANES).transpose(1, 2, 0, 3)


def _coefficients(scheme: Scheme, count: int) -> Floats:
    """The `count` coefficients of every cell: coefficients × rows × columns."""
    first, stride = scheme.blocks.T
    starts = first[:, None] + stride[:, None] * np.arange(scheme.columns // LANES)
    blocks = scheme.coefficients[starts[:, :, None] + np.arange(count * LANES)]
    return _unpacked(blocks.reshape(scheme.rows, -1, count, LANES))


class _Derivatives:
    """Sparse matrices that differentiate a field. Those by x act on its transpose. Beyond the grid, fields are 0."""

    def __init__(self, scheme: Scheme) -> None:
        per_width = scheme.x_metric.reshape(-1, 2, LANES).transpose(1, 0, 2).reshape(2, -1).astype(np.float64)
        per_height = scheme.z_metric.T / np.float64(INTERIOR[2])
        shape = (scheme.columns, scheme.columns)
        right = np.array([1.0, scheme.second_tap, scheme.third_tap or 0.0])
        taps = np.append(-right[::-1], right)
        offsets = np.arange(-right.size, right.size)
        self._x_to_half = sparse.diags(per_width[_HALF]) @ sparse.diags(taps, offsets + 1, shape=shape)
        self._x_to_whole = sparse.diags(per_width[_WHOLE]) @ sparse.diags(taps, offsets, shape=shape)
        to_half, to_whole, whole, half = differences(scheme.rows)
        self.velocity_z_to_half = sparse.diags(per_height[_HALF]) @ to_half
        self.velocity_z_to_whole = sparse.diags(per_height[_WHOLE]) @ to_whole
        # Minus the adjoints of the two above, which is what leaves the surface free of traction.
        self.stress_z_to_half = -sparse.diags(per_height[_HALF] / half) @ to_whole.T @ sparse.diags(whole)
        self.stress_z_to_whole = -sparse.diags(per_height[_WHOLE] / whole) @ to_half.T @ sparse.diags(half)
        self._per_width = per_width
        self._midway = [sparse.diags(MIDWAY, range(first, first + 4), shape=shape) for first in (-2, -1)]
        slopes = scheme.slopes.reshape(-1, 4, LANES)[:-1].transpose(1, 0, 2).reshape(2, 2, -1)
        self._slope = slopes[0]
        self._rise = slopes[1]  # the slope over `per_width`
        self._centred = [
            [sparse.diags(per_height[rows]) @ matrix for matrix in centred_differences(scheme.rows, rows == _HALF)]
            for rows in (_WHOLE, _HALF)
        ]

    def _along_rows(self, field: Floats, to: int) -> Any:
        return ((self._x_to_half if to == _HALF else self._x_to_whole) @ field.T).T

    def velocity_x(self, field: Floats, rows: int) -> Any:
        """Of vz on the whole rows, or of vx on the half rows. The result lies on the other kind of column."""
        to = 1 - rows
        by_depth = self._centred[rows][0] @ field
        return self._along_rows(field, to) + self._slope[to] * (self._midway[to] @ by_depth.T).T

    def stress_x(self, field: Floats, rows: int) -> Any:
        """Of τxz on the whole rows, or of τxx on the half rows. The result lies on the same kind of column."""
        by_depth = self._rise[1 - rows] * (self._centred[rows][1] @ field)
        return self._along_rows(field, rows) + self._per_width[rows] * (self._midway[rows] @ by_depth.T).T


def _relaxed(strain_rate: Floats, memory: Floats, losses: Floats, rates: Singles) -> Any:
    """The part of a strain rate ė that builds stress in damped ground. Its memory variables are advanced.

    The ground is a sum of standard linear solids (Emmerich & Korn 1987). Each has a memory variable m, for which
    dm/dt = ω (ė − m), and the stress rate is the unrelaxed modulus times ė − Σ loss · m. By the trapezoidal rule, m
    changes in one step by rate · (ė − m), where rate = ω dt / (1 + ω dt / 2).
    """
    change = ((strain_rate - memory).T * rates).T
    halfway = memory + change / 2
    memory += change
    return strain_rate - np.sum(losses * halfway, axis=0)


def _psv_step(fields: Floats, memory: Floats, coefficients: Floats, d: _Derivatives, rates: Singles) -> None:
    """The coefficients are dt / ρ, dt times each modulus and, in damped ground, the losses."""
    vz, tzz, txz, vx, txx = fields
    buoyancy_z, c33, c55, buoyancy_x, c11, c13 = coefficients[:6]
    vx += buoyancy_x * (d.stress_x(txx, _HALF) + d.stress_z_to_half @ txz)
    vz += buoyancy_z * (d.stress_x(txz, _WHOLE) + d.stress_z_to_whole @ tzz)
    exx = d.velocity_x(vx, _HALF)
    ezz = d.velocity_z_to_half @ vz
    exz = d.velocity_x(vz, _WHOLE) + d.velocity_z_to_whole @ vx
    if memory.size:
        normal_losses, shear_losses = np.split(coefficients[6:], 2)
        exx_memory, ezz_memory, exz_memory = np.split(memory, 3)
        exx = _relaxed(exx, exx_memory, normal_losses, rates)
        ezz = _relaxed(ezz, ezz_memory, normal_losses, rates)
        exz = _relaxed(exz, exz_memory, shear_losses, rates)
    txx += c11 * exx + c13 * ezz
    tzz += c13 * exx + c33 * ezz
    txz += c55 * exz


def _sh_step(fields: Floats, memory: Floats, coefficients: Floats, d: _Derivatives, rates: Singles) -> None:
    vy, tyz, txy = fields
    buoyancy, c44, c66 = coefficients[:3]
    vy += buoyancy * (d.stress_x(txy, _WHOLE) + d.stress_z_to_whole @ tyz)
    eyz = d.velocity_z_to_half @ vy
    exy = d.velocity_x(vy, _WHOLE)
    if memory.size:
        eyz_losses, exy_losses = np.split(coefficients[3:], 2)
        eyz_memory, exy_memory = np.split(memory, 2)
        eyz = _relaxed(eyz, eyz_memory, eyz_losses, rates)
        exy = _relaxed(exy, exy_memory, exy_losses, rates)
    tyz += c44 * eyz
    txy += c66 * exy


def _absorb(fields: Floats, scheme: Scheme) -> None:
    """Filter each field along x and then along z, with five taps. Outside the absorbers, the taps change nothing."""
    x_filter = scheme.x_filter.reshape(2, 5, scheme.columns)
    for n, field in enumerate(fields):
        x_taps = x_filter[_HALF if n * LANES in (VX, TXZ) else _WHOLE]
        z_taps = scheme.z_filter[_WHOLE if n * LANES in (VZ, TXZ) else _HALF].T
        wider = np.pad(field, ((0, 0), (2, 2)))
        field[...] = sum(x_taps[tap] * wider[:, tap : tap + scheme.columns] for tap in range(5))
        deeper = np.pad(field, ((2, 2), (0, 0)))
        field[...] = sum(z_taps[tap, :, None] * deeper[tap : tap + scheme.rows] for tap in range(5))


def _interpolation(points: Points, scheme: Scheme) -> Any:
    """The sparse matrix from the unpacked fields, flattened, to the points."""
    row, in_row = np.divmod(points.cell - scheme.origin, scheme.pitch)
    block, in_block = np.divmod(in_row, scheme.block)
    field, lane = np.divmod(in_block, LANES)
    shape = (scheme.block // LANES, scheme.rows, scheme.columns)
    index = np.ravel_multi_index((field, row, block * LANES + lane), shape)
    return sparse.csr_array((points.weight, index, points.start), shape=(points.start.size - 1, np.prod(shape)))


def advance(
    fields: Singles,
    memory: Singles,
    scheme: Scheme,
    springs: Springs,
    sources: Points,
    forces: Singles,
    receivers: Points,
    traces: Singles,
    threads: int = 1,
) -> None:
    """Take one step for each row of `forces`, and add the receivers' values to that row of `traces`.

    It works in float64 and on one thread. The kernels work in float32.
    """
    is_sh = isinstance(scheme, ShScheme)
    take_step = _sh_step if is_sh else _psv_step
    losses = 2 * MECHANISMS if memory.size else 0
    coefficients = _coefficients(scheme, (3 if is_sh else 6) + losses)
    derivatives = _Derivatives(scheme)
    inject = _interpolation(sources, scheme).T
    sample = _interpolation(receivers, scheme)

    blocks = scheme.columns // LANES
    field_blocks = fields.reshape(scheme.rows + 4, blocks + 1, -1, LANES)[2:-2, :-1]
    memory_blocks = memory.reshape(scheme.rows, blocks, memory.size // (scheme.rows * scheme.columns), LANES)
    planes = _unpacked(field_blocks)
    memory_planes = _unpacked(memory_blocks)
    stretch = _interpolation(Points(springs.stretch_start, springs.stretch_cell, springs.stretch_weight), scheme)
    pulled = _interpolation(
        Points(np.arange(springs.pulled.size + 1), springs.pulled, np.ones(springs.pulled.size, np.float32)), scheme
    )
    pull = sparse.csr_array(
        (springs.pull_weight, springs.pull_spring, springs.pull_start), (pulled.shape[0], stretch.shape[0])
    )
    tension = springs.state[:, 0]
    for step, force in enumerate(forces):
        planes += (inject @ force + pulled.T @ (pull @ tension)).reshape(planes.shape)
        take_step(planes, memory_planes, coefficients, derivatives, scheme.rates)
        tension += _relaxed(stretch @ planes.ravel(), springs.state[:, 1:].T, springs.loss.T, scheme.rates)
        if (step + 1) % EVERY == 0:
            _absorb(planes, scheme)
        traces[step] += sample @ planes.ravel()
    _pack(planes, field_blocks)
    _pack(memory_planes, memory_blocks)
