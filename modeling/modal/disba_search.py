"""disba's own search for phase velocities, with every root checked by our count.

disba steps through velocity until its period equation changes sign. If the step is too long it skips a pair of roots,
and gives later ones the wrong number. If it is too short it can find one root twice. It also gives roots that are
faster than the half-space, which are no modes. No one step is always safe, so a root is kept only if the count puts
that very mode at that velocity. Each frequency is searched on its own, so that one failure spoils no other point.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.kernel_cache import our_cache
from .roots import TO_DISBA

STEPS = (5.0, 1.0, 0.2, 0.04, 0.008)  # m/s. The first is disba's default.
PHASE_TOLERANCE = 2e-6  # disba itself refines a root to 1e-6 of its velocity
WIDTHS = (5e-3, 1e-3, 2e-4)  # of a difference for group velocity, as a share of the frequency on either side
GROUP_TOLERANCE = 1e-3


@cache
def _disba() -> Any:
    """It brings matplotlib with it, so it is imported only when it is asked for."""
    with our_cache():
        import disba
    return disba


def search(layers: Floats, frequency: float, mode: int, wave: str, step: float) -> float:
    """disba's answer, unchecked, in m/s; NaN if it has none. `layers` holds rows of thickness, Vp, Vs and density."""
    disba = _disba()
    dispersion = disba.PhaseDispersion(*(layers * TO_DISBA), algorithm="dunkin", dc=step * TO_DISBA)
    try:
        velocity = dispersion(np.array([1 / frequency]), mode, wave).velocity
    except (disba.DispersionError, ZeroDivisionError):
        return math.nan
    return float(velocity[0] / TO_DISBA) if velocity.size else math.nan


def checked_phase(frequency: Floats, grounds: Floats, mode: int, wave: str, counted: Floats) -> Floats:
    """disba's phase velocity at each frequency, from the longest step that gives the root which the count expects.

    `counted` is where the count puts the mode, or NaN where there is no such mode. `grounds` is as for `find_roots`.
    The result is NaN wherever no step gives that root.
    """
    found = np.full(frequency.size, np.nan)
    for j in np.flatnonzero(np.isfinite(counted)):
        layers = grounds[j if len(grounds) > 1 else 0]
        for step in STEPS:
            root = search(layers, frequency[j], mode, wave, step)
            if abs(root / counted[j] - 1) < PHASE_TOLERANCE:
                found[j] = root
                break
    return found


def checked_group(frequency: Floats, phase_at: Callable[[Floats], Floats], exact: Floats) -> Floats:
    """U = Δf / Δ(f / c), as disba takes it, but from phase velocities that have each been checked.

    A difference is poor where the curve bends sharply, and impossible across a cut-off. So it is narrowed until it
    agrees with the `exact` derivative. The result is NaN wherever it never does.
    """
    found = np.full(frequency.size, np.nan)
    for width in WIDTHS:
        wanted = np.flatnonzero(np.isfinite(exact) & np.isnan(found))
        low = frequency[wanted] * (1 - width)
        high = frequency[wanted] * (1 + width)
        group = (high - low) / (high / phase_at(high) - low / phase_at(low))
        agrees = np.abs(group - exact[wanted]) < GROUP_TOLERANCE * np.abs(exact[wanted])
        found[wanted[agrees]] = group[agrees]
    return found
