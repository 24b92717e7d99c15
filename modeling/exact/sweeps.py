"""Solving K u = p for a load on the surface, at eight wavenumbers at a time.

A sweep up from the half-space eliminates one interface after another, and ends with the surface's flexibility. It keeps
what a sweep down then needs to find the motion of each interface. plain_stiffness.py says what K is.
"""

import math
from typing import Any

from ...core.arrays import Complexes, Floats
from ...core.compiled import inlined
from ...core.lanes import WIDTH, load_complex, root, store_complex
from ..lane_stiffness import condense, half_space, layer, tanh_over

DOWN, ALONG, ACROSS = range(3)  # the axes of force and motion; the last two are along and across the waves' path
UNKNOWN = {ALONG: 0, DOWN: 1, ACROSS: 0}  # which of an interface's unknowns lies on each axis
# The complex vectors that are kept of each layer: its tanh terms; how its base's motion follows its top's; its base's
# flexibility while its top is held; and the motion that a buried load then gives its base.
TANH_P, TANH_S, _F11, _F21, _F12, _F22, _G11, _G12, _G22, HELD_U, HELD_W = range(11)
ROOM = 11 * 2 * WIDTH


@inlined
def last_reached(k: float, kb2: Complexes, thickness: Floats, first: int, reach: float) -> int:
    """The layer in which a wave has decayed by `reach` e-folds from layer `first`. It can stand for all below."""
    decay = 0.0
    for i in range(first, thickness.size - 1):
        decay += thickness[i] * math.sqrt(max(k * k - abs(kb2[i].real) - abs(kb2[i].imag), 0.0))
        if decay > reach:
            return i
    return thickness.size - 1


@inlined
def _keep(work: Floats, i: int, slot: int, value: Any) -> None:
    store_complex(work, ROOM * i + 2 * WIDTH * slot, WIDTH, value)


@inlined
def kept(work: Floats, i: int, slot: int) -> Any:
    return load_complex(work, ROOM * i + 2 * WIDTH * slot, WIDTH)


@inlined
def sweep_up(
    k: Any,
    most: float,
    last: int,
    loaded: int,
    thickness: Floats,
    ka2: Complexes,
    kb2: Complexes,
    mu: Complexes,
    work: Floats,
) -> tuple[Any, Any, Any]:
    """The surface's flexibility for P-SV waves: along, mixed and down.

    `most` is the largest wavenumber. What `load_at_surface` needs is kept for the layers above `loaded`.
    """
    p, s, scale = half_space(k, ka2[last], kb2[last], mu[last])
    b11, b12, b22 = scale * p, k * (scale - 2.0 * mu[last]), scale * s  # the stiffness of all that lies below
    for i in range(last - 1, -1, -1):
        largest = max(most * most, abs(kb2[i].real) + abs(kb2[i].imag))
        own, mixed, tp, ts = layer(k, thickness[i], ka2[i], kb2[i], mu[i], largest)
        b11, b12, b22 = b11 + own[0], b12 + own[1], b22 + own[2]
        over = 1.0 / (b11 * b22 - b12 * b12)
        if i < loaded:
            _keep(work, i, _G11, b22 * over)
            _keep(work, i, _G12, b12 * over * -1.0)
            _keep(work, i, _G22, b11 * over)
        (b11, b12, b22), (f11, f21, f12, f22) = condense(own, mixed, b11, b12, b22, over)
        values = (tp, ts, f11, f21, f12, f22)
        for slot in range(6):
            _keep(work, i, slot, values[slot])
    over = 1.0 / (b11 * b22 - b12 * b12)
    return b22 * over, b12 * over * -1.0, b11 * over


@inlined
def motion_below(work: Floats, i: int, u: Any, w: Any) -> tuple[Any, Any]:
    """At a layer's base, from that at its top."""
    below_u = kept(work, i, _F12) * w - kept(work, i, _F11) * u
    below_w = kept(work, i, _F22) * w - kept(work, i, _F21) * u
    return below_u, below_w


@inlined
def load_at_surface(work: Floats, loaded: int, along: Any, down: Any) -> tuple[Any, Any]:
    """The load on the surface that moves it as a load on top of layer `loaded` does. It also keeps the held motions."""
    for i in range(loaded - 1, -1, -1):
        _keep(work, i, HELD_U, kept(work, i, _G11) * along + kept(work, i, _G12) * down)
        _keep(work, i, HELD_W, kept(work, i, _G12) * along + kept(work, i, _G22) * down)
        above_along = (kept(work, i, _F11) * along + kept(work, i, _F21) * down) * -1.0
        down = kept(work, i, _F12) * along + kept(work, i, _F22) * down
        along = above_along
    return along, down


@inlined
def shear_sweep_up(
    k: Any, most: float, last: int, thickness: Floats, kb2: Complexes, mu: Complexes, work: Floats
) -> Any:
    """The surface's flexibility for SH waves. A layer's even part has the stiffness mu s² t, and its odd one mu / t."""
    below = root(k * k - kb2[last]) * mu[last]
    for i in range(last - 1, -1, -1):
        s2 = k * k - kb2[i]
        t = tanh_over(s2, thickness[i] / 2, max(most * most, abs(kb2[i].real) + abs(kb2[i].imag)))
        even = s2 * t * (0.5 * mu[i])
        odd = (0.5 * mu[i]) / t
        follows = (odd - even) / (even + odd + below)
        below = even + odd + (even - odd) * follows
        _keep(work, i, TANH_S, t)
        _keep(work, i, _F11, follows)
    return 1.0 / below


@inlined
def shear_motion_below(work: Floats, i: int, v: Any) -> Any:
    return v * kept(work, i, _F11)
