"""Picks from an image of a record. Neither holds a model of the ground."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import doubt, note, noticing
from ...records import NO_MODE, Curve, DispersionImage, Gather
from ..measurement import Check, Panel, RejectedRidge
from .close_waves import close_modes, in_place_of
from .doubt import SURE, against
from .fundamental import most_error
from .peaks import Slices, followed
from .reading import UNSURE, Reading
from .ridges import RIGHT, Ridge, is_credible, stretches
from .spurious import Rejected

_NOT_IN_IMAGE = "not in the method's image"
_NOT_ASKED_FOR = "higher mode"
_NO_NUMBER = "mode unknown"
_OUTSIDE = "outside the limits"
MODES_LEFT_OUT = (_NOT_IN_IMAGE, _NOT_ASKED_FOR, _NO_NUMBER, UNSURE, _OUTSIDE)  # why a true mode may be rejected


def limited(reading: Reading, frequency: tuple[float, float], velocity: tuple[float, float]) -> Reading:
    """The reading itself, unless the limits shut out its fundamental and hold another ridge."""
    if is_credible(reading.fundamental.inside(frequency, velocity)):
        return reading
    other = reading.within(frequency, velocity)
    return other if len(other.fundamental) else reading


def _extent(image: DispersionImage) -> tuple[tuple[float, float], tuple[float, float]]:
    return (image.frequency.min(), image.frequency.max()), (image.velocity.min(), image.velocity.max())


def _picks(mode: int, ridge: Ridge, k: Floats, most: float) -> Curve:
    """The image's peaks `k`. One that other waves have pulled away from the fitted ridge is the less sure for it."""
    error = np.hypot(ridge.error, 1 - ridge.course / k)
    kept = error <= most
    velocity = 2 * np.pi * ridge.frequency[kept] / k[kept]
    confidence = ridge.confidence[kept].round(3)
    return Curve(ridge.frequency[kept], velocity, error[kept] * velocity, mode, confidence=confidence)


def _is_elsewhere(ridge: Ridge, other: Ridge) -> bool:
    """Whether most of it lies off another ridge, where the two share frequencies, or they share none."""
    there = np.interp(ridge.frequency, other.frequency, other.smooth_velocity, np.nan, np.nan)
    apart = np.abs(ridge.smooth_velocity / there - 1)[np.isfinite(there)]
    return bool(not apart.size or np.median(apart) > RIGHT)


def _verdict(reading: Reading, unlimited: Reading) -> tuple[float, Check]:
    """The probability that mode 0 is right, and the check that it is high enough."""
    probability = reading.probability
    reasons = against(reading.fundamental, reading.rivals, reading.sifted)
    if len(unlimited.fundamental) and _is_elsewhere(reading.fundamental, unlimited.fundamental):
        probability = min(probability, 1 - unlimited.probability)
        reasons.insert(0, f"Without the limits given, mode 0 is {unlimited.fundamental.extent()}. Try wider ones")
    detail = f"The probability that mode 0 is right is {np.floor(100 * probability):.0f} %"
    if probability >= SURE:
        return probability, Check("mode 0", True, detail)
    detail = ". ".join([f"{detail}, and at least {100 * SURE:g} % is needed", *reasons])
    return probability, Check("mode 0", False, detail)


def picked(image: DispersionImage, reading: Reading, modes: Iterable[int], unlimited: Reading) -> Panel:
    """`unlimited` is the reading of all that the user's limits left out too."""
    slices = Slices.of(image, reading.record)
    wanted = set(modes)
    curves = []
    rejected = reading.rejected
    false_image = False
    for mode, ridge in reading.modes:
        if mode not in wanted and not (mode == NO_MODE and wanted != {0}):
            rejected.append(Rejected(_NO_NUMBER if mode == NO_MODE else _NOT_ASKED_FOR, ridge))
        elif (found := followed(ridge, slices, reading.sifted.waves)).is_own and not false_image:
            curves.append(_picks(mode, found.ridge, found.k, most_error(ridge.error)))
        else:
            false_image |= mode == 0
            rejected.append(Rejected(_NOT_IN_IMAGE, ridge))
    curve = Curve.join(curves)
    if len(close := close_modes(slices, reading.fundamental, reading.record.gather)):
        curve = in_place_of(curve, close, slices.beam)
        curve = curve.select(np.isin(curve.mode, [*wanted, NO_MODE]))
    elif false_image:
        note(
            "false-image",
            "The image's highest peaks are not the record's main wave, so that wave was not picked from lesser ones.",
        )
    lowest = unlimited.fundamental
    rejected.append(Rejected(_OUTSIDE, lowest.without(lowest.inside(*_extent(image)))))
    outlines = [
        RejectedRidge(reason, part.frequency, part.velocity)
        for reason, ridge in rejected
        for part in stretches(ridge)
        if is_credible(part)
    ]
    panel = Panel(reading.record.gather, image, curve, rejected=tuple(outlines))
    if not len(curve):
        return panel
    probability, check = _verdict(reading, unlimited)
    return replace(panel, checks=(check,), probability=probability)


def doubt_curve(panel: Panel) -> None:
    """If the picker's verdict on it is so."""
    for check in panel.checks:
        if not check.passed:
            subject = f"{panel.gather.name or 'The record'}: the curve"
            doubt("curve-checks", subject, f"{check.detail}. Look at its image in the report.")


def pick(image: DispersionImage, gather: Gather, modes: Iterable[int] = (0,)) -> Curve:
    """Follow the ridges of a phase-velocity image of `gather`, and number their modes.

    Sound in air, hum, aliases, side lobes and the near field are left out, as are ridges under the image's false
    peaks. When higher modes are asked for, ridges whose mode cannot be told come too, as `NO_MODE`. The curve is empty
    if there is no surface wave, and its findings say whether it is doubtful.
    """
    if image.kind != "phase":
        raise InputError("this picker follows phase velocity, and the image is of group velocity.")
    whole = Reading.of(gather)
    with noticing(gather.findings) as found:
        panel = picked(image, limited(whole, *_extent(image)), modes, whole)
        doubt_curve(panel)
    return panel.curve.with_findings(found)
