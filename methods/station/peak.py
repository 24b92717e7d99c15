"""The peak of H/V, and whether it meets the criteria of the SESAME (2004) guidelines."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ..measurement import Check

_AROUND, _LEAST_BINS = 0.12, 12  # a share of the peak's frequency, and the bins that it must hold to show a line
_LINE = 5.0  # a resonance with 1 % damping stands about so far above those surroundings
_REQUIRES = "SESAME's criterion requires"
# Up to each peak frequency, Hz: the most scatter of the windows' peaks, as a share; and of the ratio, as a factor.
_LIMITS = ((0.2, 0.25, 3.0), (0.5, 0.2, 2.5), (1.0, 0.15, 2.0), (2.0, 0.1, 1.78), (np.inf, 0.05, 1.58))


class Peak(NamedTuple):
    frequency: float  # of the mean curve's, Hz
    ratio: float
    mean: float  # of the windows' own peak frequencies, Hz
    std: float


def highest(ratio: Floats) -> int | None:
    """Of the maxima inside the band. A curve that is still rising at its end has no peak there."""
    inner = np.flatnonzero((ratio[1:-1] > ratio[:-2]) & (ratio[1:-1] >= ratio[2:])) + 1
    return int(inner[np.argmax(ratio[inner])]) if inner.size else None


def _peak_frequency(frequency: Floats, ratio: Floats) -> float:
    """Over the whole band, so that a rival peak can win."""
    at = highest(ratio)
    return float(frequency[np.argmax(ratio) if at is None else at])


def peak_of(frequency: Floats, ratio: Floats, windows: Floats) -> Peak | None:
    if (at := highest(ratio)) is None:
        return None
    own = np.array([_peak_frequency(frequency, window) for window in windows])
    return Peak(float(frequency[at]), float(ratio[at]), float(own.mean()), float(own.std(ddof=1)))


def standing_out(frequency: Floats, ratio: Floats, at: int) -> list[Check]:
    """The first three criteria of a clear peak, which need only the mean curve."""
    f0, height = frequency[at], ratio[at]
    below, above = (ratio[(frequency >= a * f0) & (frequency <= b * f0)].min() for a, b in ((0.25, 1), (1, 4)))
    falls = "Within two octaves {} the peak, H/V falls to {:.0f} % of its height. " + f"{_REQUIRES} less than 50 %."
    return [
        Check("clarity i", bool(below < height / 2), falls.format("below", 100 * below / height)),
        Check("clarity ii", bool(above < height / 2), falls.format("above", 100 * above / height)),
        Check("clarity iii", bool(height > 2), f"The peak's height is {height:.2f}. {_REQUIRES} more than 2."),
    ]


def sesame(
    frequency: Floats, ratio: Floats, log_std: Floats, peak: Peak, length: float, windows: int
) -> tuple[Check, ...]:
    """`length` is each window's, s."""
    f0, spread, at = peak.frequency, np.exp(log_std), int(np.searchsorted(frequency, peak.frequency))
    _, of_frequency, of_ratio = next(row for row in _LIMITS if f0 < row[0])
    widest, most = spread[(frequency > f0 / 2) & (frequency < 2 * f0)].max(), 2 if f0 > 0.5 else 3
    moved = max(abs(_peak_frequency(frequency, ratio * spread**sign) / f0 - 1) for sign in (1, -1))
    cycles, scatter = length * f0, peak.std / f0
    rows = {
        "reliability i": (cycles > 10, f"A window holds {cycles:.0f} cycles of the peak. {_REQUIRES} more than 10."),
        "reliability ii": (
            cycles * windows > 200,
            f"All the windows together hold {cycles * windows:.0f} cycles of the peak. {_REQUIRES} more than 200.",
        ),
        "reliability iii": (
            widest < most,
            f"Within an octave of the peak, H/V scatters between the windows by a factor of {widest:.2f}. "
            f"{_REQUIRES} less than {most}.",
        ),
        **{check.name: (check.passed, check.detail) for check in standing_out(frequency, ratio, at)},
        "clarity iv": (
            moved <= 0.05,
            f"Adding or taking away one standard deviation moves the peak's frequency by {100 * moved:.1f} %. "
            f"{_REQUIRES} 5 % or less.",
        ),
        "clarity v": (
            scatter < of_frequency,
            f"The peak's frequency scatters between the windows by {100 * scatter:.1f} %. "
            f"{_REQUIRES} less than {100 * of_frequency:g} %.",
        ),
        "clarity vi": (
            spread[at] < of_ratio,
            f"The peak's height scatters between the windows by a factor of {spread[at]:.2f}. "
            f"{_REQUIRES} less than {of_ratio:g}.",
        ),
    }
    return tuple(Check(name, bool(passed), finding) for name, (passed, finding) in rows.items())


def machinery(level: Floats, at: float) -> list[Check]:
    """A failed check, if the horizontal spectrum has a line at bin `at`, the peak's. No ground resonates so sharply."""
    apart = np.abs(np.arange(level.size) / at - 1)
    if (apart < _AROUND).sum() < _LEAST_BINS:
        return []
    height = level[apart < _AROUND / 2].max() / np.median(level[apart < _AROUND])
    finding = (
        f"The horizontal spectra have a narrow line at the peak, {height:.0f} times as high as its surroundings. "
        "Machinery makes such lines, and the ground does not."
    )
    return [Check("natural origin", False, finding)] if height > _LINE else []


def band_edge(frequency: Floats, ratio: Floats, at: int) -> list[Check]:
    """A failed check, if the band ends within an octave of the peak, before H/V has fallen to half of it."""
    for side, end, key in ((slice(at + 1), 0, "fmin and window"), (slice(at, None), -1, "fmax")):
        if 0.5 < frequency[end] / frequency[at] < 2 and ratio[side].min() >= ratio[at] / 2:
            finding = (
                f"The band ends at {frequency[end]:.3g} Hz, before H/V has fallen to half of the peak. So this may be "
                f"only a ripple on a slope. If it is real, it stays in place when you change {key}."
            )
            return [Check("inside the band", False, finding)]
    return []
