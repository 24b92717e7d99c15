"""The warnings that a result earns."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Bools
from ..core.errors import warn
from ..records import NO_MODE, Curve
from .curves.fitting import Fit
from .curves.solve import OUTLIER
from .numbering.ridge import LEAST_PICKS, Ridge
from .numbering.search import Numbering

_POOR_FIT = 1.6
_PEAK_MISSED = 2.5  # standard deviations
_UNSURE = 0.8  # the mean confidence at which the picker doubts its own numbering
_NEAR_CUT_OFF = 0.12  # in ln f


def _at_cut_off(curve: Curve, exists: Bools) -> Bools:
    """Picks whose mode the model has at a slightly different frequency. Group velocity leaps there."""
    same = (curve.mode[:, None] == curve.mode) & (curve.wave[:, None] == curve.wave)
    near = np.abs(np.log(curve.frequency[:, None] / curve.frequency)) < _NEAR_CUT_OFF
    return np.asarray(~exists & (same & near & exists).any(axis=1))


def judged(fit: Fit) -> tuple[float, list[str]]:
    """The misfit, and whatever is wrong with the fit."""
    data, solution, doubts = fit.problem.data, fit.solution, []
    size, residual = len(data.curve), data.values - solution.prediction.values
    edge = _at_cut_off(data.curve, exists := solution.prediction.exists[:size])
    z = np.abs(residual[:size]) * data.curve.velocity / data.curve.std
    z = np.where(exists, z, np.maximum(z, OUTLIER))[~(edge & (data.curve.kind == "group"))]
    misfit = float(np.sqrt(np.mean(z**2)))
    if not solution.converged:
        doubts.append(f"The inversion did not converge in {solution.iterations} iterations.")
    if misfit > _POOR_FIT:
        given = ", and what was imposed" * bool(fit.problem.parameters.options.imposes)
        doubts.append(
            f"The fit is poor: the residuals are {misfit:.1f} times the picks' uncertainty, and {np.sum(z > OUTLIER)} "
            f"of {size} picks are off by more than three times it. Check the mode numbers, the uncertainties "
            f"and Vp{given}."
        )
    if data.peak and abs(residual[-1]) > _PEAK_MISSED * data.std[-1]:
        doubts.append(
            f"It resonates at {data.peak / np.exp(residual[-1]):.3g} Hz, and H/V peaks at {data.peak:.3g} Hz. The peak "
            "may have another cause, or come from below the layers."
        )
    sure = data.curve.confidence[(data.curve.mode == 0) & np.isfinite(data.curve.confidence)]
    if sure.size and sure.mean() < _UNSURE:
        doubts.append(f"The picks of mode 0 have a mean confidence of only {sure.mean():.2f}. Check them on the image.")
    if lost := np.sum(~exists & ~edge):
        doubts.append(f"{lost} of {size} picks lie where the fitted model has no such mode, and are not fitted.")
    if hidden := np.sum(~solution.prediction.visible):
        doubts.append(
            f"{hidden} of {size} picks are fitted by a mode that hardly moves the surface of this model. If they were "
            "measured, their mode number is wrong or this profile is false: leave their mode empty and invert again."
        )
    return misfit, doubts


def _named(ridge: Ridge) -> str:
    f, v = ridge.curve.frequency, ridge.curve.velocity
    return f"the ridge from {v[0]:.0f} m/s at {f[0]:.3g} Hz to {v[-1]:.0f} m/s at {f[-1]:.3g} Hz"


def numbering_doubts(ridges: Sequence[Ridge], numberings: Sequence[Numbering]) -> list[str]:
    """Picks that were left out are warned of at once: that alone is no reason for doubt."""
    best, changed, open_ = numberings[0], [], []
    for n, (ridge, number) in enumerate(zip(ridges, best.numbers, strict=True)):
        possible = sorted({numbering.numbers[n] for numbering in numberings} - {NO_MODE})
        if ridge.stated not in (NO_MODE, number):
            now = "left out" if number == NO_MODE else f"fitted as mode {number}"
            changed.append(f"{_named(ridge)} was given as mode {ridge.stated} and {now}")
        if len(possible) > 1 and len(ridge.curve) >= LEAST_PICKS:
            open_.append(f"{_named(ridge)} may be mode {' or '.join(map(str, possible))}")
    if left := np.sum(best.modes == NO_MODE):
        warn(f"{left} of {best.modes.size} picks fit no mode of the profile, and were left out.")
    doubts = [f"The picks fit better with other mode numbers: {'; '.join(changed)}. Set renumber=false to keep yours."]
    rivals = [f"Rival mode numbers fit about equally, and the intervals cover them all: {'; '.join(open_)}."]
    return doubts * bool(changed) + rivals * bool(open_)
