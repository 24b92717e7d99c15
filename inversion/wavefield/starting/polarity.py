"""Traces that are wired the wrong way round, found against a fit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....core.arrays import Bools
from ....core.findings import note
from ..refining import Fit
from ..spectra import Spectra

_OPPOSED = -0.4  # the correlation, over its usual value, below which a trace is the wrong way round
_CLEAR = 0.5  # the usual correlation, below which no trace can be judged


def against_prediction(fit: Fit) -> list[Bools]:
    """By shot, for a fit of the whole spread."""
    found = []
    for shot, match, noise in zip(fit.problem.spectra.shots, fit.matches, fit.problem.noise, strict=True):
        products = shot.values * noise.weight * match.predicted.conj()
        alike = products.real.sum(axis=0) / (np.abs(products).sum(axis=0) + 1e-300)
        found.append((alike < _OPPOSED * np.median(alike)) & (np.median(alike) > _CLEAR))
    return found


def turned_over(spectra: Spectra, which: Sequence[Bools]) -> Spectra:
    shots = []
    for shot, wrong in zip(spectra.shots, which, strict=True):
        signs = np.where(wrong, -1.0, 1.0)
        gather = replace(shot.gather, data=shot.gather.data * signs[:, None])
        shots.append(replace(shot, gather=gather, values=shot.values * signs))
    return replace(spectra, shots=tuple(shots))


def say_turned(spectra: Spectra, which: Sequence[Bools]) -> None:
    for shot, wrong in zip(spectra.shots, which, strict=True):
        if names := np.sort(shot.gather.channel[wrong]).tolist():
            channels = "channels" if len(names) > 1 else "channel"
            note(
                "polarity-mended",
                f"{shot.gather.name or 'The record'}: {channels} {', '.join(map(str, names))} "
                "reversed in polarity, and turned over.",
            )
