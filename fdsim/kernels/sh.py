"""One row's step for SH waves.

These are the P-SV equations with vx held at zero, and with the shear moduli of τyz and τxy for c33 and c55. So the
grid, the free surface and the absorbers are the same.
"""

from ...core.lanes import load, neighbours, splat, store
from .layout import LANES, MECHANISMS, Scheme, Singles, difference, near_surface, relax
from .layout import TXZ as TXY
from .layout import TZZ as TYZ
from .layout import VZ as VY

BLOCK = 3 * LANES
BY, C44, C66, LOSS = (n * LANES for n in range(4))  # offsets in a block of coefficients


def velocity_row(f: Singles, s: Scheme, row: int, surface: bool) -> None:
    pitch, c, block, step = s.pitch, s.coefficients, s.blocks[row, 0], s.blocks[row, 1]
    at, whole = s.origin + row * pitch, splat(s.z_metric[row, 0])
    before, xy, i = splat(0.0), load(f, at + TXY), 0
    while i < 2 * s.columns:
        after, yz = load(f, at + BLOCK + TXY), at + TYZ
        along = neighbours(before, xy, after)
        if surface:
            yz_z = near_surface(f, yz, pitch, s.surface, row, 1)
        else:
            yz_z = difference(load(f, yz - 2 * pitch), load(f, yz - pitch), load(f, yz), load(f, yz + pitch))
        force = load(s.x_metric, i) * difference(along[0], along[1], xy, along[2]) + whole * yz_z
        store(f, at + VY, load(f, at + VY) + load(c, block + BY) * force)
        before, xy, at, i, block = xy, after, at + BLOCK, i + 2 * LANES, block + step


def stress_row(f: Singles, memory: Singles, s: Scheme, row: int, surface: bool, damped: bool) -> None:
    pitch, c, block, step = s.pitch, s.coefficients, s.blocks[row, 0], s.blocks[row, 1]
    at, half = s.origin + row * pitch, splat(s.z_metric[row, 1])
    before, y, i = splat(0.0), load(f, at + VY), 0
    kept, group = row * s.columns * 2 * MECHANISMS, MECHANISMS * LANES
    while i < 2 * s.columns:
        after, vy = load(f, at + BLOCK + VY), at + VY
        along = neighbours(before, y, after)
        if surface:
            y_z = near_surface(f, vy, pitch, s.surface, row, 2)
        else:
            y_z = difference(load(f, vy - pitch), y, load(f, vy + pitch), load(f, vy + 2 * pitch))
        eyz, exy = half * y_z, load(s.x_metric, i + LANES) * difference(along[1], y, along[2], along[3])
        if damped:
            eyz = relax(eyz, memory, kept, s, block + LOSS)
            exy = relax(exy, memory, kept + group, s, block + LOSS + group)
        tyz, txy = load(f, at + TYZ) + load(c, block + C44) * eyz, load(f, at + TXY) + load(c, block + C66) * exy
        store(f, at + TYZ, tyz)
        store(f, at + TXY, txy)
        before, y, at, i, block, kept = y, after, at + BLOCK, i + 2 * LANES, block + step, kept + 2 * group
