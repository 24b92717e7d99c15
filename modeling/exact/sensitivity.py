"""The surface's flexibility under a load, with its derivatives by every layer's properties.

By reciprocity, a change dK in a layer's stiffness changes the flexibility by −rᵀ dK s. Here s is the motion of the
layer's faces under the source's load, and r is their motion under a load that acts as the receiver senses. If the two
loads are the same, one sweep up the layers and one down give every derivative. If not, there are two sweeps down,
since 4 rᵀ dK s = (r + s)ᵀ dK (r + s) − (r − s)ᵀ dK (r − s).
"""

from typing import Any

import numpy as np

from ...core.arrays import Complexes, Floats, Ints
from ...core.compiled import compiled, inlined, with_twin
from ...core.lanes import WIDTH, load, load_complex, root, store_complex
from ..lane_stiffness import half_space, part_terms
from ..plain_stiffness import Layers, element_matrices, motion_under_load
from .sweeps import (
    ACROSS,
    DOWN,
    HELD_U,
    HELD_W,
    ROOM,
    TANH_P,
    TANH_S,
    UNKNOWN,
    kept,
    last_reached,
    load_at_surface,
    motion_below,
    shear_motion_below,
    shear_sweep_up,
    sweep_up,
)

BY_VS, BY_VP, BY_DENSITY, BY_THICKNESS = range(4)
_UNREACHED = 7.0  # e-folds of decay, below which the ground changes the results by a few parts in 10⁴ at worst
_NUDGE = 1e-5  # in a property's logarithm, for the twin's central differences


def _faces(motion: Complexes) -> Complexes:
    """From the motion of each interface to that of each layer's top and base."""
    at_bases = np.pad(motion[:, 1:], ((0, 0), (0, 1), (0, 0)))
    return np.concatenate([motion, at_bases], axis=2)


def _plain_at_one_frequency(
    k: Floats,
    omega: complex,
    thickness: Floats,
    vp: Complexes,
    vs: Complexes,
    density: Floats,
    loaded: int,
    force: int,
    motion: int,
    derivatives: bool,
) -> tuple[Floats, Floats]:
    """It solves K u = p for the whole ground, and takes each dK by a central difference."""

    def nudged(by: int, step: float) -> Layers:
        factor = np.ones(4)
        factor[by] = np.exp(step)
        new_vs = vs * factor[BY_VS]
        ka2 = (omega / (vp * factor[BY_VP])) ** 2
        mu = density * factor[BY_DENSITY] * new_vs**2
        return Layers(thickness * factor[BY_THICKNESS], ka2, (omega / new_vs) ** 2, mu)

    love = force == ACROSS
    of_source = motion_under_load(k, nudged(BY_VS, 0.0), love, loaded, UNKNOWN[force])
    of_receiver = motion_under_load(k, nudged(BY_VS, 0.0), love, 0, UNKNOWN[motion])
    values = of_source[:, 0, UNKNOWN[motion]]
    slopes = np.zeros((4, thickness.size if derivatives else 0, k.size), dtype=np.complex128)
    if derivatives:
        for by in (BY_VS, BY_VP, BY_DENSITY, BY_THICKNESS):
            change = element_matrices(k, nudged(by, _NUDGE), love) - element_matrices(k, nudged(by, -_NUDGE), love)
            slopes[by] = -np.einsum("kli,klij,klj->lk", _faces(of_receiver), change, _faces(of_source)) / (2 * _NUDGE)
    return np.array([values.real, values.imag]), np.stack([slopes.real, slopes.imag], axis=2)


def plain_flexibility(
    k: Floats, starts: Ints, omega: Complexes, thickness: Floats, vp: Complexes, vs: Complexes, *others: Any
) -> tuple[Floats, Floats]:
    """The twin of `flexibility`."""
    rows = zip(np.split(k, starts[1:-1]), omega, vp, vs, strict=True)
    found = [_plain_at_one_frequency(own, w, thickness, p, s, *others) for own, w, p, s in rows]
    values, slopes = (np.concatenate(parts, axis=-1) for parts in zip(*found, strict=True))
    return values, slopes


@inlined
def _part_derivatives(
    k: Any, kb2: complex, mu: complex, a2: Any, ta: Any, tb: Any, g: Any, u: Any, w: Any
) -> tuple[Any, Any, Any, Any, Any]:
    """uᵀ K u of a layer's even or odd part, and its derivatives by a², ta, tb, and by s² as that enters g and kb².

    The names are those of `part_terms`.
    """
    over, diagonal, mixed = part_terms(k, kb2, a2, ta, tb, g)
    scale = over * (0.5 * mu)
    uu, uw, ww = u * u, u * w, w * w
    energy = scale * (diagonal * uu + 2.0 * mixed * uw + ww * kb2)
    by_product = scale * (tb * uu * kb2 - 4.0 * k * uw) + energy * over  # of a² ta
    by_tb = scale * (a2 * ta * uu * kb2 + 2.0 * k * g * uw) - energy * over * k * k
    by_s2 = scale * (2.0 * k * tb * uw - a2 * ta * tb * uu - ww)
    return energy, by_product * ta, by_product * a2, by_tb, by_s2


@inlined
def _put(out: Floats, layer: int, by: int, at: int, energy: Any, weight: float) -> None:
    """Add a part of the flexibility's derivative, which is minus that of uᵀ K u."""
    index = 2 * out.shape[3] * (by * out.shape[1] + layer) + at
    store_complex(out, index, out.shape[3], load_complex(out, index, out.shape[3]) - energy * weight)


@inlined
def _sweep_down(
    k: Any,
    u: Any,
    w: Any,
    sign: float,
    weight: float,
    loaded: int,
    last: int,
    thickness: Floats,
    ka2: Complexes,
    kb2: Complexes,
    mu: Complexes,
    work: Floats,
    out: Floats,
    at: int,
) -> None:
    """Follow the surface's motion u, w down the layers, and add each one's derivatives by the chain rule.

    The motion includes `sign` times that from the load on top of layer `loaded`. The derivatives count `weight` times.
    """
    for i in range(last):
        tp = kept(work, i, TANH_P)
        ts = kept(work, i, TANH_S)
        below_u, below_w = motion_below(work, i, u, w)
        if i < loaded:
            below_u = below_u + kept(work, i, HELD_U) * sign
            below_w = below_w + kept(work, i, HELD_W) * sign
        p2 = k * k - ka2[i]
        s2 = k * k - kb2[i]
        g = k * k + s2
        even, even_by_p2, even_by_tp, even_by_ts, even_by_g = _part_derivatives(
            k, kb2[i], mu[i], p2, tp, ts, g, below_u + u, below_w - w
        )
        odd, odd_by_s2, odd_by_ts, odd_by_tp, odd_by_g = _part_derivatives(
            k, kb2[i], mu[i], s2, ts, tp, g, below_w + w, below_u - u
        )
        energy = even + odd
        by_tp = even_by_tp + odd_by_tp
        by_ts = even_by_ts + odd_by_ts
        slope_p = (1.0 - p2 * tp * tp) * (thickness[i] / 2)  # of tp, by ln thickness
        slope_s = (1.0 - s2 * ts * ts) * (thickness[i] / 2)
        by_p2 = even_by_p2 + by_tp * (slope_p - tp) * 0.5 / p2
        by_s2 = odd_by_s2 + even_by_g + odd_by_g + by_ts * (slope_s - ts) * 0.5 / s2
        _put(out, i, BY_VS, at, energy * 2.0 + by_s2 * (2 * kb2[i]), weight)
        _put(out, i, BY_VP, at, by_p2 * (2 * ka2[i]), weight)
        _put(out, i, BY_DENSITY, at, energy, weight)
        _put(out, i, BY_THICKNESS, at, by_tp * slope_p + by_ts * slope_s, weight)
        u, w = below_u, below_w
    p, s, scale = half_space(k, ka2[last], kb2[last], mu[last])
    form = p * u * u + 2.0 * k * u * w + s * w * w
    over = scale / (mu[last] * kb2[last])
    energy = scale * form - k * u * w * (4 * mu[last])
    _put(out, last, BY_VS, at, scale * (w * w + form * over * p) * kb2[last] / s - k * u * w * (8 * mu[last]), weight)
    _put(out, last, BY_VP, at, scale * (u * u + form * over * s) * ka2[last] / p, weight)
    _put(out, last, BY_DENSITY, at, energy, weight)


@inlined
def _shear_sweep_down(
    k: Any, v: Any, last: int, thickness: Floats, kb2: Complexes, mu: Complexes, work: Floats, out: Floats, at: int
) -> None:
    """The same for SH waves, from the surface's motion v."""
    for i in range(last):
        s2 = k * k - kb2[i]
        t = kept(work, i, TANH_S)
        lower = shear_motion_below(work, i, v)
        even = (lower + v) * (lower + v) * (0.5 * mu[i])
        odd = (lower - v) * (lower - v) * (0.5 * mu[i]) / t
        energy = even * s2 * t + odd
        by_t = even * s2 - odd / t
        slope = (1.0 - s2 * t * t) * (thickness[i] / 2)  # of t, by ln thickness
        _put(out, i, BY_VS, at, energy * 2.0 + (even * t + by_t * (slope - t) * 0.5 / s2) * (2 * kb2[i]), 1.0)
        _put(out, i, BY_DENSITY, at, energy, 1.0)
        _put(out, i, BY_THICKNESS, at, by_t * slope, 1.0)
        v = lower
    s = root(k * k - kb2[last])
    _put(out, last, BY_VS, at, v * v * (s * 2.0 + kb2[last] / s) * mu[last], 1.0)
    _put(out, last, BY_DENSITY, at, v * v * s * mu[last], 1.0)


@with_twin(plain_flexibility)
@compiled
def flexibility(
    k: Floats,
    starts: Ints,
    omega: Complexes,
    thickness: Floats,
    vp: Complexes,
    vs: Complexes,
    density: Floats,
    loaded: int,
    force: int,
    motion: int,
    derivatives: bool,
) -> tuple[Floats, Floats]:
    """The surface's displacement along the axis `motion`, for a unit load along `force` on top of layer `loaded`.

    The wavenumbers of frequency n are those from `starts[n]` up to `starts[n + 1]`. They ascend, and their count is a
    multiple of `WIDTH`. `vp` and `vs` are frequencies × layers. A load for SH waves must be on the surface.

    Returns its real and imaginary parts, 2 × wavenumbers; and its derivatives by the logarithms of Vs, Vp, density and
    thickness, 4 × layers × 2 × wavenumbers. Those are empty unless asked for.
    """
    count = thickness.size
    ka2 = np.empty(count, np.complex128)
    kb2 = np.empty(count, np.complex128)
    mu = np.empty(count, np.complex128)
    values = np.zeros((2, k.size))
    by = np.zeros((4, count if derivatives else 0, 2, k.size))
    work = np.empty(ROOM * count)
    n = -1  # the frequency
    for at in range(0, k.size, WIDTH):
        if at == starts[n + 1]:
            n += 1
            for i in range(count):
                ka2[i] = omega[n] * omega[n] / (vp[n, i] * vp[n, i])
                kb2[i] = omega[n] * omega[n] / (vs[n, i] * vs[n, i])
                mu[i] = density[i] * vs[n, i] * vs[n, i]
        lanes = load(k, at)
        most = k[at + WIDTH - 1]
        last = last_reached(k[at], kb2, thickness, loaded, _UNREACHED)
        if force == ACROSS:
            across = shear_sweep_up(lanes, most, last, thickness, kb2, mu, work)
            store_complex(values, at, k.size, across)
            if derivatives:
                _shear_sweep_down(lanes, across, last, thickness, kb2, mu, work, by, at)
            continue
        along, mixed, down = sweep_up(lanes, most, last, loaded, thickness, ka2, kb2, mu, work)
        receiver_u, receiver_w = (mixed, down) if motion == DOWN else (along, mixed)
        zero = along * 0.0
        load_u, load_w = (zero, zero + 1.0) if force == DOWN else (zero + 1.0, zero)
        load_u, load_w = load_at_surface(work, loaded, load_u, load_w)
        source_u = along * load_u + mixed * load_w
        source_w = mixed * load_u + down * load_w
        store_complex(values, at, k.size, source_w if motion == DOWN else source_u)
        if derivatives:
            for sign in (1.0, -1.0):
                if sign < 0 and loaded == 0 and force == motion:
                    break  # r − s is zero
                u = receiver_u + source_u * sign
                w = receiver_w + source_w * sign
                _sweep_down(lanes, u, w, sign, sign / 4, loaded, last, thickness, ka2, kb2, mu, work, by, at)
    return values, by
