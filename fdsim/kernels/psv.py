"""One row's step for P-SV waves. The equations are in plain.py.

Each loop carries the previous and the present vector of the fields that it differentiates by x, so that it loads each
vector once. `surface` and `damped` are constants wherever these functions are compiled.
"""

from ...core.lanes import load, splat, store
from ..stencil import (
    HALF_STRAIN,
    HALF_STRESS,
    NORMAL_STRAIN,
    NORMAL_STRESS,
    SHEAR_STRAIN,
    SHEAR_STRESS,
    WHOLE_STRAIN,
    WHOLE_STRESS,
)
from .layout import (
    HALF_RISE,
    HALF_SLOPE,
    LANES,
    MECHANISMS,
    RELAXING,
    SLOPES,
    TXX,
    TXZ,
    TZZ,
    VX,
    VZ,
    WHOLE_RISE,
    WHOLE_SLOPE,
    Scheme,
    Singles,
    centred,
    is_sloping,
    midway_to_half,
    midway_to_whole,
    near_surface,
    relax,
    x_to_half,
    x_to_whole,
    z_to_half,
    z_to_whole,
)

BLOCK = 5 * LANES
BZ, C33, C55, BX, C11, C13, LOSS = (n * LANES for n in range(7))  # offsets in a block of coefficients; B is 1 / ρ


def velocity_row(fields: Singles, scheme: Scheme, row: int, surface: bool) -> None:
    pitch = scheme.pitch
    second = scheme.second_tap
    third = scheme.third_tap
    coefficients = scheme.coefficients
    per_whole_height = splat(scheme.z_metric[row, 0])
    per_half_height = splat(scheme.z_metric[row, 1])
    at = scheme.origin + row * pitch  # in the fields
    material = scheme.blocks[row, 0]  # in the coefficients
    stride = scheme.blocks[row, 1]
    metric = 0  # in the x metric
    txx_before, txx = splat(0.0), load(fields, at + TXX)
    txz_before, txz = splat(0.0), load(fields, at + TXZ)
    slope = 0  # in the slopes
    xx_before = xz_before = splat(0.0)  # xx and xz are the slope's terms of the two stresses
    xx = load(scheme.slopes, WHOLE_RISE) * centred(fields, at + TXX, scheme, row, HALF_STRESS, surface)
    xz = load(scheme.slopes, HALF_RISE) * centred(fields, at + TXZ, scheme, row, WHOLE_STRESS, surface)
    while metric < 2 * scheme.columns:
        txx_after = load(fields, at + BLOCK + TXX)
        txz_after = load(fields, at + BLOCK + TXZ)
        if surface:
            txz_z = near_surface(fields, at + TXZ, pitch, scheme.surface, row, SHEAR_STRESS)
            tzz_z = near_surface(fields, at + TZZ, pitch, scheme.surface, row, NORMAL_STRESS)
        else:
            txz_z = z_to_half(fields, at + TXZ, pitch, txz)
            tzz_z = z_to_whole(fields, at + TZZ, pitch, load(fields, at + TZZ))
        txx_x = x_to_half(txx_before, txx, txx_after, second, third)
        txz_x = x_to_whole(txz_before, txz, txz_after, second, third)
        if is_sloping(scheme):
            slope += SLOPES
            xx_after = centred(fields, at + BLOCK + TXX, scheme, row, HALF_STRESS, surface)
            xz_after = centred(fields, at + BLOCK + TXZ, scheme, row, WHOLE_STRESS, surface)
            xx_after = load(scheme.slopes, slope + WHOLE_RISE) * xx_after
            xz_after = load(scheme.slopes, slope + HALF_RISE) * xz_after
            txx_x = txx_x + per_half_height * midway_to_half(xx_before, xx, xx_after)
            txz_x = txz_x + per_whole_height * midway_to_whole(xz_before, xz, xz_after)
            xx_before, xx = xx, xx_after
            xz_before, xz = xz, xz_after
        force_x = load(scheme.x_metric, metric + LANES) * txx_x + per_half_height * txz_z
        force_z = load(scheme.x_metric, metric) * txz_x + per_whole_height * tzz_z
        vx = load(fields, at + VX) + load(coefficients, material + BX) * force_x
        vz = load(fields, at + VZ) + load(coefficients, material + BZ) * force_z
        store(fields, at + VX, vx)
        store(fields, at + VZ, vz)
        txx_before, txx = txx, txx_after
        txz_before, txz = txz, txz_after
        at += BLOCK
        material += stride
        metric += 2 * LANES


def stress_row(fields: Singles, memory: Singles, scheme: Scheme, row: int, surface: bool, damped: bool) -> None:
    pitch = scheme.pitch
    second = scheme.second_tap
    third = scheme.third_tap
    coefficients = scheme.coefficients
    per_whole_height = splat(scheme.z_metric[row, 0])
    per_half_height = splat(scheme.z_metric[row, 1])
    at = scheme.origin + row * pitch
    material = scheme.blocks[row, 0]
    stride = scheme.blocks[row, 1]
    metric = 0
    kept = row * scheme.columns * 3 * MECHANISMS  # in the memory variables
    vx_before, vx = splat(0.0), load(fields, at + VX)
    vz_before, vz = splat(0.0), load(fields, at + VZ)
    slope = 0
    x_before = z_before = splat(0.0)  # x and z are the centred differences of vx and vz
    x = centred(fields, at + VX, scheme, row, HALF_STRAIN, surface)
    z = centred(fields, at + VZ, scheme, row, WHOLE_STRAIN, surface)
    while metric < 2 * scheme.columns:
        vx_after = load(fields, at + BLOCK + VX)
        vz_after = load(fields, at + BLOCK + VZ)
        if surface:
            vz_z = near_surface(fields, at + VZ, pitch, scheme.surface, row, NORMAL_STRAIN)
            vx_z = near_surface(fields, at + VX, pitch, scheme.surface, row, SHEAR_STRAIN)
        else:
            vz_z = z_to_half(fields, at + VZ, pitch, vz)
            vx_z = z_to_whole(fields, at + VX, pitch, vx)
        exx = load(scheme.x_metric, metric) * x_to_whole(vx_before, vx, vx_after, second, third)
        ezz = per_half_height * vz_z
        exz = (
            load(scheme.x_metric, metric + LANES) * x_to_half(vz_before, vz, vz_after, second, third)
            + per_whole_height * vx_z
        )
        if is_sloping(scheme):
            x_after = centred(fields, at + BLOCK + VX, scheme, row, HALF_STRAIN, surface)
            z_after = centred(fields, at + BLOCK + VZ, scheme, row, WHOLE_STRAIN, surface)
            exx = exx + per_half_height * load(scheme.slopes, slope + WHOLE_SLOPE) * midway_to_whole(
                x_before, x, x_after
            )
            exz = exz + per_whole_height * load(scheme.slopes, slope + HALF_SLOPE) * midway_to_half(
                z_before, z, z_after
            )
            x_before, x = x, x_after
            z_before, z = z, z_after
            slope += SLOPES
        if damped:
            exx = relax(exx, memory, kept, scheme, material + LOSS)
            ezz = relax(ezz, memory, kept + RELAXING, scheme, material + LOSS)
            exz = relax(exz, memory, kept + 2 * RELAXING, scheme, material + LOSS + RELAXING)
        c13 = load(coefficients, material + C13)
        txx = load(fields, at + TXX) + load(coefficients, material + C11) * exx + c13 * ezz
        tzz = load(fields, at + TZZ) + c13 * exx + load(coefficients, material + C33) * ezz
        txz = load(fields, at + TXZ) + load(coefficients, material + C55) * exz
        store(fields, at + TXX, txx)
        store(fields, at + TZZ, tzz)
        store(fields, at + TXZ, txz)
        vx_before, vx = vx, vx_after
        vz_before, vz = vz, vz_after
        at += BLOCK
        material += stride
        metric += 2 * LANES
        kept += 3 * RELAXING
