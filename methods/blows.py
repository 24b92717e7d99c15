"""Telling repeated blows from shots at different places that were given the same geometry."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Bools, Complexes, Floats
from ..records import Gather

_LEAST_CHANNELS = 8
_MOST_FREQUENCIES = 200
_LONGEST_SHIFT = 32  # channels
# Another geometry must leave less unexplained than the stated one, by this factor and then by this share.
_BETTER_BY = 0.9
_NEGLIGIBLE = 0.01


class Blow(NamedTuple):
    gather: Gather
    working: Bools  # by channel


def along_line(gather: Gather) -> Floats:
    """Each receiver's position along the line, m, rising away from the source if that is beyond an end."""
    towards = gather.x - (gather.source_x or 0.0) + 1j * ((0.0 if gather.y is None else gather.y) - gather.source_y)
    return np.asarray((towards * np.exp(-1j * np.angle(towards[np.argmax(np.abs(towards))]))).real)


def _unit_spectra(blow: Blow, order: np.ndarray) -> Complexes:
    """Traces × frequencies, each with unit energy, or none if its channel is faulty."""
    data = blow.gather.data[order]
    spectra = np.fft.rfft(data - data.mean(axis=1, keepdims=True)) * blow.working[order, None]
    return np.asarray(spectra / np.maximum(np.linalg.norm(spectra, axis=1, keepdims=True), 1e-300))


def _unexplained(first: Complexes, second: Complexes) -> float:
    """From 0 to 1: how much the two differ by more than one filter for all traces, such as a delay or a wavelet."""
    both = first.any(axis=1) & second.any(axis=1)
    if not both.any():
        return 1.0
    first = first[both]
    second = second[both]
    alike = np.abs(np.sum(first.conj() * second, axis=0))
    return float(1 - alike.sum() / np.sum(np.linalg.norm(first, axis=0) * np.linalg.norm(second, axis=0)))


def mismatch(first: Blow, second: Blow) -> str | None:
    """Where the second blow seems to have been struck, in words, if not at the first one's place.

    Noise makes two blows differ however their traces are paired. But if the source was moved, each trace is more like
    another channel of the first blow than like its own. The two records have the same stated geometry.
    """
    if np.sum(first.working & second.working) < _LEAST_CHANNELS:
        return None
    along = along_line(first.gather)
    order = np.argsort(along)
    ours = _unit_spectra(first, order)
    theirs = _unit_spectra(second, order)
    strongest = np.argsort(np.sum(np.abs(ours) * np.abs(theirs), axis=0))[-_MOST_FREQUENCIES:]
    ours = ours[:, strongest]
    theirs = theirs[:, strongest]
    spacing = np.median(np.diff(along[order]))
    pairings = {"on the other side of the spread": (slice(None, None, -1), slice(None))}
    for shift in range(1, min(order.size // 2, _LONGEST_SHIFT)):
        far = slice(shift, None)
        near = slice(None, -shift)
        pairings[f"about {shift * spacing:.3g} m further from the far end of the spread"] = (far, near)
        pairings[f"about {shift * spacing:.3g} m closer to the far end of the spread"] = (near, far)
    ratios = {}
    for place, (of_ours, of_theirs) in pairings.items():
        as_stated = min(_unexplained(ours[part], theirs[part]) for part in (of_ours, of_theirs))
        ratios[place] = as_stated / (_unexplained(ours[of_ours], theirs[of_theirs]) + _NEGLIGIBLE)
    best = max(ratios, key=lambda place: ratios[place])
    return best if _BETTER_BY * ratios[best] > 1 else None
