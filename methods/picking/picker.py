"""Picks from an image of a record. Neither holds a model of the ground."""

from collections.abc import Iterable

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.findings import note, noticing
from ...records import NO_MODE, Curve, DispersionImage, Gather
from ..measurement import Panel, RejectedRidge, doubt_failed
from .checks import checks
from .fundamental import worth
from .impostors import Rejected
from .peaks import Slices, followed
from .reading import OUTSIDE, Reading
from .ridges import Ridge, is_credible, stretches
from .uncertainty import relative_std

_WORST_STD = 0.1  # a pick that is less sure says nothing
_SHUT_OUT = 0.5  # of the best ridge within the limits; where less of the fundamental lies there, they have shut it out
_NOT_IN_IMAGE, _NOT_ASKED_FOR, _NO_NUMBER = "not in the method's image", "higher mode", "mode unknown"
_ONE_END = "at one end of the line"
MODES_LEFT_OUT = (_NOT_IN_IMAGE, _NOT_ASKED_FOR, _NO_NUMBER, _ONE_END, OUTSIDE)  # why a true mode may be rejected


def limited(reading: Reading, frequency: tuple[float, float], velocity: tuple[float, float]) -> Reading:
    """The reading itself, unless the limits leave little of its fundamental and hold another ridge."""
    inside = reading.fundamental.inside(frequency, velocity)
    if len(inside) == len(reading.fundamental):
        return reading
    other = reading.within(frequency, velocity)
    is_another = other.fundamental.without(inside).support.sum() > _SHUT_OUT * other.fundamental.support.sum()
    return other if is_another and worth(inside) < _SHUT_OUT * worth(other.fundamental) else reading


def _extent(image: DispersionImage) -> tuple[tuple[float, float], tuple[float, float]]:
    return (image.frequency.min(), image.frequency.max()), (image.velocity.min(), image.velocity.max())


def _picks(mode: int, ridge: Ridge, k: Floats, reading: Reading) -> Curve:
    ridge, k = ridge.select(np.isfinite(k)), k[np.isfinite(k)]
    if not len(ridge):
        return Curve.join([])
    velocity, std = 2 * np.pi * ridge.frequency / k, relative_std(ridge, k, reading.record)
    picks = Curve(ridge.frequency, velocity, std * velocity, mode, confidence=ridge.confidence.round(3))
    return picks.select(k >= reading.record.spread.near_field)


def _trusted(curve: Curve, reading: Reading) -> Curve:
    """The picks that can stand with no warning: more likely right than wrong, and of the line as a whole."""
    at_one_end = np.interp(curve.frequency, reading.fundamental.frequency, reading.at_one_end) > 1 / 2
    return curve.select((curve.confidence >= 1 / 2) & ~(at_one_end & (curve.mode == 0)))


def picked(image: DispersionImage, reading: Reading, modes: Iterable[int], unlimited: Reading) -> Panel:
    """`unlimited` is the reading of all that the user's limits left out too."""
    slices, wanted = Slices.of(image, reading.record), set(modes)
    curves, rejected, false_image = [], reading.rejected, False
    for mode, ridge in reading.modes:
        if mode not in wanted and not (mode == NO_MODE and wanted != {0}):
            rejected.append(Rejected(_NO_NUMBER if mode == NO_MODE else _NOT_ASKED_FOR, ridge))
        elif (found := followed(ridge, slices, reading.waves)).is_own and not false_image:
            curves.append(_picks(mode, found.ridge, found.k, reading))
        else:
            false_image |= mode == 0
            rejected.append(Rejected(_NOT_IN_IMAGE, ridge))
    if false_image:
        note(
            "false-image",
            "The image's highest peaks are not the record's main wave, so that wave was not picked from lesser ones.",
        )
    every = Curve.join(curves)
    curve = every.select(every.std < _WORST_STD * every.velocity)
    verdicts = checks(reading, unlimited, every) if len(curve) else []
    if verdicts and all(check.passed for check in verdicts):
        curve = _trusted(curve, reading)
        rejected.append(Rejected(_ONE_END, reading.fundamental.select(reading.at_one_end)))
    lowest = unlimited.fundamental
    rejected.append(Rejected(OUTSIDE, lowest.without(lowest.inside(*_extent(image)))))
    outlines = [
        RejectedRidge(reason, part.frequency, part.velocity)
        for reason, ridge in rejected
        for part in stretches(ridge)
        if is_credible(part)
    ]
    doubt_failed("curve-checks", f"{reading.record.gather.name or 'The record'}: the curve", verdicts)
    return Panel(reading.record.gather, image, curve, checks=tuple(verdicts), rejected=tuple(outlines))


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
        curve = picked(image, limited(whole, *_extent(image)), modes, whole).curve
    return curve.with_findings(found)
