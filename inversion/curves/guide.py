"""What the picks show before any inversion: the fundamental's wavelengths, and how deep the waves reach."""

import numpy as np

from ...core.arrays import Floats
from ...records import NO_MODE, Curve

_REACH = 0.5  # of the wavelength, for the fundamental
_HIGHER_REACH = 1.0  # and for a higher mode


def guide(curve: Curve) -> tuple[Floats, Floats]:
    """Wavelengths, ascending, and phase velocities of about the fundamental Rayleigh mode, from the best data
    for it."""
    ranked = sorted(
        curve.branches(), key=lambda b: (b[0][2] != 0, b[0][1] != "phase", b[0][2] == NO_MODE, b[0][0] == "love")
    )
    (wave, kind, mode), branch = ranked[0]
    f, c = branch.frequency, branch.velocity
    if kind == "group":
        # 1/U is dk/dω. The lowest frequency's phase velocity is taken a little above the fastest group velocity: its
        # own may lie in a deep minimum, which the phase velocity does not share.
        cycles = f[0] / (1.15 * c.max()) + np.append(0, np.cumsum(np.diff(f) * (1 / c[1:] + 1 / c[:-1]) / 2))
        c = f / cycles
    c = c * (0.92 if wave == "love" else 1.0) / (1.3 if mode > 0 else 1.0)
    order = np.argsort(c / f)
    return (c / f)[order], c[order]


def reach_of(curve: Curve) -> float:
    """The depth below which its waves measure nothing, m."""
    phase = curve.select(curve.kind == "phase")
    of_phase = phase.wavelength * np.where(phase.mode > 0, _HIGHER_REACH, _REACH)
    return float(of_phase.max(initial=_REACH * guide(curve)[0][-1]))
