"""One row's step for SH waves. The equations are in plain.py, and the loops work as those of psv.py do.

These are the P-SV equations with vx held at zero, and with the shear moduli of τyz and τxy for c33 and c55. So the
grid, the free surface and the absorbers are the same.
"""

from ...core.lanes import load, splat, store
from ..stencil import NORMAL_STRAIN, NORMAL_STRESS, WHOLE_STRAIN, WHOLE_STRESS
from .layout import (
    HALF_RISE,
    HALF_SLOPE,
    LANES,
    MECHANISMS,
    RELAXING,
    SLOPES,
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
from .layout import TXZ as TXY
from .layout import TZZ as TYZ
from .layout import VZ as VY

BLOCK = 3 * LANES
BY, C44, C66, LOSS = (n * LANES for n in range(4))  # offsets in a block of coefficients; B is 1 / ρ


def velocity_row(fields: Singles, scheme: Scheme, row: int, surface: bool) -> None:
    pitch = scheme.pitch
    second = scheme.second_tap
    third = scheme.third_tap
    per_whole_height = splat(scheme.z_metric[row, 0])
    at = scheme.origin + row * pitch  # in the fields
    material = scheme.blocks[row, 0]  # in the coefficients
    stride = scheme.blocks[row, 1]
    metric = 0  # in the x metric
    txy_before, txy = splat(0.0), load(fields, at + TXY)
    slope = 0  # in the slopes
    xy_before = splat(0.0)  # xy is the slope's term of τxy
    xy = load(scheme.slopes, HALF_RISE) * centred(fields, at + TXY, scheme, row, WHOLE_STRESS, surface)
    while metric < 2 * scheme.columns:
        txy_after = load(fields, at + BLOCK + TXY)
        if surface:
            tyz_z = near_surface(fields, at + TYZ, pitch, scheme.surface, row, NORMAL_STRESS)
        else:
            tyz_z = z_to_whole(fields, at + TYZ, pitch, load(fields, at + TYZ))
        txy_x = x_to_whole(txy_before, txy, txy_after, second, third)
        if is_sloping(scheme):
            slope += SLOPES
            xy_after = centred(fields, at + BLOCK + TXY, scheme, row, WHOLE_STRESS, surface)
            xy_after = load(scheme.slopes, slope + HALF_RISE) * xy_after
            txy_x = txy_x + per_whole_height * midway_to_whole(xy_before, xy, xy_after)
            xy_before, xy = xy, xy_after
        force = load(scheme.x_metric, metric) * txy_x + per_whole_height * tyz_z
        store(fields, at + VY, load(fields, at + VY) + load(scheme.coefficients, material + BY) * force)
        txy_before, txy = txy, txy_after
        at += BLOCK
        material += stride
        metric += 2 * LANES


def stress_row(fields: Singles, memory: Singles, scheme: Scheme, row: int, surface: bool, damped: bool) -> None:
    pitch = scheme.pitch
    second = scheme.second_tap
    third = scheme.third_tap
    per_half_height = splat(scheme.z_metric[row, 1])
    at = scheme.origin + row * pitch
    material = scheme.blocks[row, 0]
    stride = scheme.blocks[row, 1]
    metric = 0
    kept = row * scheme.columns * 2 * MECHANISMS  # in the memory variables
    vy_before, vy = splat(0.0), load(fields, at + VY)
    per_whole_height = splat(scheme.z_metric[row, 0])
    slope = 0
    y_before = splat(0.0)  # y is the centred difference of vy
    y = centred(fields, at + VY, scheme, row, WHOLE_STRAIN, surface)
    while metric < 2 * scheme.columns:
        vy_after = load(fields, at + BLOCK + VY)
        if surface:
            vy_z = near_surface(fields, at + VY, pitch, scheme.surface, row, NORMAL_STRAIN)
        else:
            vy_z = z_to_half(fields, at + VY, pitch, vy)
        eyz = per_half_height * vy_z
        exy = load(scheme.x_metric, metric + LANES) * x_to_half(vy_before, vy, vy_after, second, third)
        if is_sloping(scheme):
            y_after = centred(fields, at + BLOCK + VY, scheme, row, WHOLE_STRAIN, surface)
            exy = exy + per_whole_height * load(scheme.slopes, slope + HALF_SLOPE) * midway_to_half(
                y_before, y, y_after
            )
            y_before, y = y, y_after
            slope += SLOPES
        if damped:
            eyz = relax(eyz, memory, kept, scheme, material + LOSS)
            exy = relax(exy, memory, kept + RELAXING, scheme, material + LOSS + RELAXING)
        tyz = load(fields, at + TYZ) + load(scheme.coefficients, material + C44) * eyz
        txy = load(fields, at + TXY) + load(scheme.coefficients, material + C66) * exy
        store(fields, at + TYZ, tyz)
        store(fields, at + TXY, txy)
        vy_before, vy = vy, vy_after
        at += BLOCK
        material += stride
        metric += 2 * LANES
        kept += 2 * RELAXING
