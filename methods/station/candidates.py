"""Every peak of H/V, and which of them may be resonances of the ground."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ...core.arrays import Floats
from .peak import band_edge, highest, standing_out

RESONANCE, WEAK, MACHINERY, BAND_EDGE = VERDICTS = ("resonance", "weak", "machinery", "band edge")
_LEAST_HEIGHT = 2.0  # as SESAME requires
_LEAST_PROMINENCE = 1.5  # times the lowest point between it and any higher peak


class Candidate(NamedTuple):
    frequency: float  # Hz
    ratio: float
    verdict: str  # one of `VERDICTS`


def _verdict(frequency: Floats, ratio: Floats, at: int) -> str:
    if band_edge(frequency, ratio, at):
        return BAND_EDGE
    failed = sum(not check.passed for check in standing_out(frequency, ratio, at))
    return WEAK if failed > 1 else RESONANCE


def candidates(frequency: Floats, ratio: Floats) -> list[Candidate]:
    """The highest peak and every other that stands out, from the lowest frequency up. The mean curve alone cannot show
    machinery."""
    if (top := highest(ratio)) is None:
        return []
    others, _ = scipy.signal.find_peaks(np.log(ratio), np.log(_LEAST_HEIGHT), prominence=np.log(_LEAST_PROMINENCE))
    places = sorted({top, *others.tolist()})
    return [Candidate(float(frequency[at]), float(ratio[at]), _verdict(frequency, ratio, at)) for at in places]


def first_resonance(peaks: Sequence[Candidate]) -> Candidate | None:
    return next((peak for peak in peaks if peak.verdict == RESONANCE), None)


def peaks_in_words(peaks: Sequence[Candidate]) -> str:
    listed = [
        f"{peak.frequency:.3g} Hz" if peak.verdict == RESONANCE else f"{peak.frequency:.3g} Hz ({peak.verdict})"
        for peak in peaks
    ]
    first = first_resonance(peaks)
    lowest = f"The lowest resonance is at {first.frequency:.3g} Hz." if first else "None of them is a clear resonance."
    return f"It has peaks at {', '.join(listed[:-1])} and {listed[-1]}. {lowest}"
