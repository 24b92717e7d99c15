"""Other grounds that fit as well, where the picks are of a kind that has several minima.

Group velocity leaves a constant of the phase open, and an apparent velocity its whole cycles. A good fit is then no
sign that the minimum is the only one.
"""

import numpy as np

from ...core.arrays import Floats
from ...records import Curve
from .fitting import TIE, Fit, sharpened, staged
from .guide import guide
from .solve import Problem
from .start import centres

_CHANGE = 0.4  # in ln Vs, between starts
_SAME = 0.03  # in ln of time-averaged Vs: fits that are nearer are in one minimum
_WORTH_SHARPENING = 3 * TIE  # interfaces can make up for this much of a smooth fit's −2 ln evidence
_MOST_SHARPENED = 3


def has_several_minima(curve: Curve) -> bool:
    """Whether it has no phase velocity of a mode."""
    return bool(((curve.kind == "group") | curve.is_apparent).all())


def _reach(problem: Problem) -> float:
    """About the depth that the longest wave feels, m."""
    wavelengths, _ = guide(problem.data.curve)
    return float(0.6 * wavelengths[-1])


def _starts(problem: Problem) -> list[Floats]:
    """With a stiffer base, with a softer one, and stiffer throughout."""
    first = problem.parameters.first
    base = np.minimum(centres(problem.parameters.tops) / _reach(problem), 1) ** 2
    changes = (_CHANGE * base, -_CHANGE * base, np.full(base.size, _CHANGE / 2))
    return [first + np.pad(change, (0, first.size - base.size)) for change in changes]


def _apart(one: Fit, other: Fit) -> bool:
    depths = _reach(one.problem) * np.array([0.25, 0.5, 1.0])
    return any(abs(np.log(one.model.average_vs(z) / other.model.average_vs(z))) > _SAME for z in depths)


def concluded(smooth: Fit) -> tuple[float, list[Fit]]:
    """As `sharpened`; but where there may be several minima, of the best one, with the others that rival it."""
    problem = smooth.problem
    if not has_several_minima(problem.data.curve):
        return sharpened(smooth)
    fits = [smooth, *(staged(problem, start) for start in _starts(problem))]
    fits.sort(key=lambda fit: fit.minus_2_ln_evidence)
    minima: list[Fit] = []
    for fit in fits:
        is_near_best = fit.minus_2_ln_evidence < fits[0].minus_2_ln_evidence + _WORTH_SHARPENING
        if is_near_best and all(_apart(fit, other) for other in minima):
            minima.append(fit)
    found = sorted(map(sharpened, minima[:_MOST_SHARPENED]), key=lambda one: one[0])
    best = found[0][0]
    return best, [fit for evidence, own in found if evidence < best + TIE for fit in own]
