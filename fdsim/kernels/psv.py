"""One row's step for P-SV waves."""

from ...core.lanes import load, neighbours, splat, store
from .layout import LANES, MECHANISMS, TXX, TXZ, TZZ, VX, VZ, Scheme, Singles, difference, near_surface, relax

BLOCK = 5 * LANES
BZ, C33, C55, BX, C11, C13, LOSS = (n * LANES for n in range(7))  # offsets in a block of coefficients


def velocity_row(f: Singles, s: Scheme, row: int, surface: bool) -> None:
    pitch, c, block, step = s.pitch, s.coefficients, s.blocks[row, 0], s.blocks[row, 1]
    at, whole, half = s.origin + row * pitch, splat(s.z_metric[row, 0]), splat(s.z_metric[row, 1])
    xx_before, xx, xz_before, xz, i = splat(0.0), load(f, at + TXX), splat(0.0), load(f, at + TXZ), 0
    while i < 2 * s.columns:
        xx_after, xz_after = load(f, at + BLOCK + TXX), load(f, at + BLOCK + TXZ)
        a, b = neighbours(xx_before, xx, xx_after), neighbours(xz_before, xz, xz_after)
        if surface:
            xz_z = near_surface(f, at + TXZ, pitch, s.surface, row, 0)
            zz_z = near_surface(f, at + TZZ, pitch, s.surface, row, 1)
        else:
            up2, up, down, down2 = at - 2 * pitch, at - pitch, at + pitch, at + 2 * pitch
            xz_z = difference(load(f, up + TXZ), xz, load(f, down + TXZ), load(f, down2 + TXZ))
            zz_z = difference(load(f, up2 + TZZ), load(f, up + TZZ), load(f, at + TZZ), load(f, down + TZZ))
        fx = load(s.x_metric, i + LANES) * difference(a[1], xx, a[2], a[3]) + half * xz_z
        fz = load(s.x_metric, i) * difference(b[0], b[1], xz, b[2]) + whole * zz_z
        vx, vz = load(f, at + VX) + load(c, block + BX) * fx, load(f, at + VZ) + load(c, block + BZ) * fz
        store(f, at + VX, vx)
        store(f, at + VZ, vz)
        xx_before, xx, xz_before, xz = xx, xx_after, xz, xz_after
        at, i, block = at + BLOCK, i + 2 * LANES, block + step


def stress_row(f: Singles, memory: Singles, s: Scheme, row: int, surface: bool, damped: bool) -> None:
    pitch, c, block, step = s.pitch, s.coefficients, s.blocks[row, 0], s.blocks[row, 1]
    at, whole, half = s.origin + row * pitch, splat(s.z_metric[row, 0]), splat(s.z_metric[row, 1])
    x_before, x, z_before, z, i = splat(0.0), load(f, at + VX), splat(0.0), load(f, at + VZ), 0
    kept, group = row * s.columns * 3 * MECHANISMS, MECHANISMS * LANES
    while i < 2 * s.columns:
        x_after, z_after = load(f, at + BLOCK + VX), load(f, at + BLOCK + VZ)
        a, b = neighbours(x_before, x, x_after), neighbours(z_before, z, z_after)
        if surface:
            z_z = near_surface(f, at + VZ, pitch, s.surface, row, 2)
            x_z = near_surface(f, at + VX, pitch, s.surface, row, 3)
        else:
            up2, up, down, down2 = at - 2 * pitch, at - pitch, at + pitch, at + 2 * pitch
            z_z = difference(load(f, up + VZ), z, load(f, down + VZ), load(f, down2 + VZ))
            x_z = difference(load(f, up2 + VX), load(f, up + VX), x, load(f, down + VX))
        exx, ezz = load(s.x_metric, i) * difference(a[0], a[1], x, a[2]), half * z_z
        exz = load(s.x_metric, i + LANES) * difference(b[1], z, b[2], b[3]) + whole * x_z
        if damped:
            exx = relax(exx, memory, kept, s, block + LOSS)
            ezz = relax(ezz, memory, kept + group, s, block + LOSS)
            exz = relax(exz, memory, kept + 2 * group, s, block + LOSS + group)
        c13 = load(c, block + C13)
        txx = load(f, at + TXX) + load(c, block + C11) * exx + c13 * ezz
        tzz = load(f, at + TZZ) + c13 * exx + load(c, block + C33) * ezz
        txz = load(f, at + TXZ) + load(c, block + C55) * exz
        store(f, at + TXX, txx)
        store(f, at + TZZ, tzz)
        store(f, at + TXZ, txz)
        x_before, x, z_before, z = x, x_after, z, z_after
        at, i, block, kept = at + BLOCK, i + 2 * LANES, block + step, kept + 3 * group
