"""From the half-space up to the surface, for eight wavenumbers at a time: the sweep that gives the flexibility."""

import math
from typing import Any

from ...core.arrays import Complexes, Floats
from ...core.compiled import inlined
from ...core.lanes import WIDTH, load_complex, root, store_complex
from ..lane_stiffness import condense, half_space, layer, tanh_over

DOWN, ALONG, ACROSS = range(3)  # the waves' path
ROOM = 2 * WIDTH * 6  # for the six values that are kept of each layer, from the sweep up to a sweep down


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
    k: Any, most: float, last: int, thickness: Floats, ka2: Complexes, kb2: Complexes, mu: Complexes, work: Floats
) -> tuple[Any, Any, Any]:
    """The surface's flexibility. `work` keeps each layer's tanh terms, and how its base's motion follows its top's."""
    p, s, scale = half_space(k, ka2[last], kb2[last], mu[last])
    b11, b12, b22 = scale * p, k * (scale - 2.0 * mu[last]), scale * s
    for i in range(last - 1, -1, -1):
        largest = max(most * most, abs(kb2[i].real) + abs(kb2[i].imag))
        own, mixed, tp, ts = layer(k, thickness[i], ka2[i], kb2[i], mu[i], largest)
        b11, b12, b22 = b11 + own[0], b12 + own[1], b22 + own[2]
        (b11, b12, b22), (a, b, c, d) = condense(own, mixed, b11, b12, b22, 1.0 / (b11 * b22 - b12 * b12))
        values = (tp, ts, a, b, c, d)
        for slot in range(6):
            _keep(work, i, slot, values[slot])
    over = 1.0 / (b11 * b22 - b12 * b12)
    return b22 * over, b12 * over * -1.0, b11 * over


@inlined
def motion_below(work: Floats, i: int, u: Any, w: Any) -> tuple[Any, Any]:
    """At a layer's base, from that at its top."""
    return kept(work, i, 4) * w - kept(work, i, 2) * u, kept(work, i, 5) * w - kept(work, i, 3) * u


@inlined
def shear_sweep_up(
    k: Any, most: float, last: int, thickness: Floats, kb2: Complexes, mu: Complexes, work: Floats
) -> Any:
    """The same for SH waves. A layer's even part has the stiffness mu s² t, and its odd part mu / t."""
    below = root(k * k - kb2[last]) * mu[last]
    for i in range(last - 1, -1, -1):
        s2 = k * k - kb2[i]
        t = tanh_over(s2, thickness[i] / 2, max(most * most, abs(kb2[i].real) + abs(kb2[i].imag)))
        even, odd = s2 * t * (0.5 * mu[i]), (0.5 * mu[i]) / t
        follows = (odd - even) / (even + odd + below)
        below = even + odd + (even - odd) * follows
        _keep(work, i, 0, t)
        _keep(work, i, 1, follows)
    return 1.0 / below
