"""The doubts that a profile from curves earns."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Bools, Floats, Ints
from ..core.findings import doubt, note
from ..modeling import LayeredModel
from ..records import NO_MODE, Curve
from .curves.fitting import Fit
from .curves.misfit import OUTLIER
from .curves.station import Station
from .numbering.ridge import LEAST_PICKS, Ridge
from .numbering.search import Numbering

_POOR_FIT = 1.6
_PEAK_MISSED = 2.5  # standard deviations
_UNSURE = 0.8  # the mean confidence at which the picker doubts its own numbering
_OTHER_GROUND = 0.1  # between the time-averaged Vs of two fits
_NEAR_CUT_OFF = 0.12  # in ln f


def _at_cut_off(curve: Curve, exists: Bools) -> Bools:
    """Picks whose mode the model has at a slightly different frequency. Group velocity leaps there."""
    same = (curve.mode[:, None] == curve.mode) & (curve.wave[:, None] == curve.wave)
    near = np.abs(np.log(curve.frequency[:, None] / curve.frequency)) < _NEAR_CUT_OFF
    return np.asarray(~exists & (same & near & exists).any(axis=1))


def _judge_station(station: Station, residual: Floats, std: Floats) -> None:
    if station.peak and abs(residual[-1]) > _PEAK_MISSED * std[-1]:
        doubt(
            "hv-peak-missed",
            "The profile",
            f"It resonates at {station.peak / np.exp(residual[-1]):.3g} Hz, and H/V peaks at {station.peak:.3g} Hz. "
            "The peak may have another cause, or come from below the layers.",
        )
    if station.ellipticity:
        misfit = np.sqrt(np.mean((residual / std)[: len(station.ellipticity)] ** 2))
        if misfit > _POOR_FIT:
            doubt(
                "ellipticity-missed",
                "The profile",
                f"It misses the ellipticity by {misfit:.1f} times its uncertainty. Check that the curve is of the "
                "same place, and of the fundamental Rayleigh mode alone.",
            )


def judged(fit: Fit) -> float:
    """The misfit. Whatever is wrong with the fit is reported as a doubt."""
    data = fit.problem.data
    solution = fit.solution
    size, residual = len(data.curve), data.values - solution.prediction.values
    edge = _at_cut_off(data.curve, exists := solution.prediction.exists[:size])
    z = np.abs(residual[:size]) * data.curve.velocity / data.curve.std
    counts = ~(edge & (data.curve.kind == "group"))
    z = np.where(exists, z, np.maximum(z, OUTLIER))[counts]
    fitted = f"the {data.picks.sum()} picks that have a mode"
    misfit = float(np.sqrt(np.mean(z**2)))
    if not solution.converged:
        doubt("not-converged", "The profile", f"The inversion did not converge in {solution.iterations} iterations.")
    if misfit > _POOR_FIT:
        given = ", and what was imposed" if fit.problem.parameters.options.imposes else ""
        doubt(
            "poor-fit",
            "The profile",
            f"The fit is poor: the residuals are {misfit:.1f} times the picks' uncertainty, and "
            f"{data.picks[counts][z > OUTLIER].sum()} of {fitted} are off by more than three times it. Check the mode "
            f"numbers, the uncertainties and Vp{given}.",
        )
    if data.station:
        _judge_station(data.station, residual[size:], data.std[size:])
    sure = data.curve.confidence[(data.curve.mode == 0) & np.isfinite(data.curve.confidence)]
    if sure.size and sure.mean() < _UNSURE:
        doubt(
            "unsure-picks",
            "The profile",
            f"The picks of mode 0 have a mean confidence of only {sure.mean():.2f}. Check them on the image.",
        )
    if lost := data.picks[~exists & ~edge].sum():
        doubt(
            "mode-absent",
            "The profile",
            f"{lost} of {fitted} lie where the fitted model has no such mode, and are not fitted.",
        )
    if hidden := data.picks[~solution.prediction.visible[:size]].sum():
        doubt(
            "hidden-mode",
            "The profile",
            f"{hidden} of {fitted} are fitted by one that hardly moves the surface of this model. If they were "
            "measured, their mode number is wrong or this profile is false: leave their mode empty and invert again.",
        )
    return misfit


def judge_group_velocity(models: Sequence[LayeredModel], depth: float) -> None:
    """Group velocity leaves a constant of the phase open. That is a doubt if the picks have not closed it.

    `models` are the best and its rivals, and `depth` is the resolved one, m.
    """
    depth = max(depth, models[0].top[min(1, len(models[0]) - 1)], 1e-3)
    averages = [model.average_vs(depth) for model in models]
    if max(averages) > (1 + _OTHER_GROUND) * min(averages):
        doubt(
            "group-velocity-alone",
            "The profile",
            f"Quite different grounds fit these group velocities: Vs averaged to {depth:.2g} m may be "
            f"{min(averages):.0f} or {max(averages):.0f} m/s. Add a phase velocity curve, or a higher mode.",
        )


def _named(ridge: Ridge) -> str:
    f, v = ridge.curve.frequency, ridge.curve.velocity
    return f"the ridge from {v[0]:.0f} m/s at {f[0]:.3g} Hz to {v[-1]:.0f} m/s at {f[-1]:.3g} Hz"


def judge_numbering(ridges: Sequence[Ridge], numberings: Sequence[Numbering], picks: Ints) -> None:
    """Doubt mode numbers that were changed, or that have rivals. Picks that were left out get only a note.

    `picks` says how many of the user's picks each point of the data stands for.
    """
    best = numberings[0]
    changed = []
    undecided = []
    for n, (ridge, number) in enumerate(zip(ridges, best.numbers, strict=True)):
        possible = sorted({numbering.numbers[n] for numbering in numberings} - {NO_MODE})
        if ridge.stated not in (NO_MODE, number):
            now = "left out" if number == NO_MODE else f"fitted as mode {number}"
            changed.append(f"{_named(ridge)} was given as mode {ridge.stated} and {now}")
        if len(possible) > 1 and len(ridge.curve) >= LEAST_PICKS:
            undecided.append(f"{_named(ridge)} may be mode {' or '.join(map(str, possible))}")
    if left := picks[best.modes == NO_MODE].sum():
        note("picks-unfitted", f"{left} of {picks.sum()} picks fit no mode of the profile, and were left out.")
    if changed:
        doubt(
            "modes-renumbered",
            "The profile",
            f"The picks fit better with other mode numbers: {'; '.join(changed)}. Set renumber=false to keep yours.",
        )
    if undecided:
        doubt(
            "rival-numbering",
            "The profile",
            f"Rival mode numbers fit about equally, and the intervals allow for them all: {'; '.join(undecided)}.",
        )
