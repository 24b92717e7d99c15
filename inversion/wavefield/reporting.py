"""Telling the user how the survey was corrected."""

import numpy as np

from ...core.findings import doubt, note
from .refining import Fit

_FOOT = 0.3048  # m
_SAME_RATIO = 0.1  # in its logarithm
_WORTH_SAYING = 0.5  # m, of a shift
_SLIP = 2.0  # m: so small a shift is more likely a slip of the tape than a wrong unit
_MOTIONS = {
    "x": "in-line motion under a vertical blow",
    "y": "SH waves, struck and recorded across the line",
}


def _say_shifts(fit: Fit) -> None:
    """In one note, since a line's sources are often all wrong in the same way."""
    shots = {shot.position: shot for shot in fit.problem.spectra.shots}
    shifts = fit.sources.shifts
    moved = np.flatnonzero(np.abs(shifts) > _WORTH_SAYING)
    if moved.size == 1:
        shot = shots[moved[0]]
        shift = shifts[moved[0]]
        is_further = np.abs(shot.from_source - shift).mean() > np.abs(shot.from_source).mean()
        found = (
            f"{shot.gather.name or 'The record'}: the source was found {abs(shift):.1f} m "
            f"{'further from' if is_further else 'nearer to'} these receivers than stated, and that place was used."
        )
    elif moved.size and fit.problem.nuisance.freedom.shifts == "common":
        found = (
            f"All {shifts.size} sources were found {shifts[0]:+.1f} m along x from their stated places, and were moved."
        )
    elif moved.size:
        found = (
            f"{moved.size} of {shifts.size} sources were found away from their stated places, and were moved along x "
            f"by {np.median(shifts[moved]):+.1f} m in the median ({shifts[moved].min():+.1f} to "
            f"{shifts[moved].max():+.1f} m). The table of the fit has each."
        )
    else:
        return
    note("source-shifted", f"{found} Uneven ground can imitate such a shift, so check your field notes.")


def _judge_scale(fit: Fit) -> None:
    """A record shows only the ratio of the offset to the spacing, so a wrong spacing looks like a shifted source."""
    spectra = fit.problem.spectra
    shifts = fit.sources.shifts
    stated = np.array([np.abs(shot.from_source).min() for shot in spectra.shots])
    found = np.array([np.abs(shot.from_source - shifts[shot.position]).min() for shot in spectra.shots])
    ratios = np.log(found / stated)
    ratio = np.median(ratios)
    furthest = np.abs(shifts).max()
    is_common = np.ptp(ratios) < 2 * _SAME_RATIO
    is_in_feet = abs(ratio + np.log(_FOOT)) < _SAME_RATIO and furthest > _SLIP
    is_large = furthest > np.ptp(spectra.along) / 4
    if is_common and (is_in_feet or is_large):
        doubt(
            "scale-unclear",
            "The profile",
            "The offset and the spacing contradict each other. If the spacing is right, so is the profile. If the "
            f"offset is right, divide every velocity and depth by {np.exp(ratio):.2g}. Check whether one of them is in "
            "feet.",
        )


def say_corrections(fit: Fit) -> None:
    shots = fit.problem.spectra.shots
    gauge = fit.problem.spectra.gauge
    if gauge and not shots[0].gather.is_fibre:
        note(
            "motion-corrected",
            f"The records were fitted as a fibre's strain along the line, with a gauge length of about {gauge:.2g} m, "
            "which explains them clearly better than geophones. Give the true length with --set quantity=strain-rate "
            "--set gauge_length=. If they are of vertical geophones, give --set components=z.",
        )
    elif shots[0].motion != (shots[0].gather.component or "z"):
        note(
            "motion-corrected",
            f"The records were fitted as {_MOTIONS[shots[0].motion]}, which explains them clearly better than vertical "
            "motion. If the geophones were vertical, give --set components=z.",
        )
    if fit.sources.depth:
        note(
            "source-buried", f"The records show that the source was {fit.sources.depth:.1f} m deep, and that was used."
        )
    _say_shifts(fit)
    if fit.problem.nuisance.movable:
        _judge_scale(fit)
