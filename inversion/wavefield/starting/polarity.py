"""Traces that are wired the wrong way round, found against a first fit."""

from dataclasses import replace

import numpy as np

from ....core.arrays import Bools, Complexes
from ....core.errors import warn
from ..noise import unexplained_noise
from ..refining import Fit
from ..spectra import Shot, Spectra

_NEIGHBOURS = 4
_OPPOSED = -0.4  # the correlation with the traces before it, below which a trace is turned over
_CLEAR = 0.5  # the median correlation of neighbours, below which they cannot judge each other


def _reversed(shot: Shot, response: Complexes) -> Bools:
    """Each trace is compared with the few before it, so that a whole cable is found too, and a dead trace passed."""
    turned = shot.values * unexplained_noise(shot).weight * np.exp(-1j * np.angle(response))
    # Frequencies count as far as neighbours agree there, whichever way up they are.
    links = turned[:, 1:] * turned[:, :-1].conj()
    turned = turned * np.maximum(np.median(np.cos(np.angle(links)), axis=1), 1e-3)[:, None] ** 2
    turned /= np.linalg.norm(turned, axis=0) + 1e-300
    alike, signs = (turned.conj().T @ turned).real, np.ones(turned.shape[1])
    if np.median(np.diag(alike, 1)) < _CLEAR:
        return signs < 0
    for n in range(1, signs.size):
        before = slice(max(n - _NEIGHBOURS, 0), n)
        usual = np.median(np.diag(alike, 1))
        signs[n] = -1 if np.mean(alike[n, before] * signs[before]) < _OPPOSED * usual else 1
    return np.asarray(signs * np.sign(signs.sum() + 0.5) < 0)


def upright(spectra: Spectra, fit: Fit) -> Spectra:
    """`fit` is of these spectra at some of their frequencies."""
    (response,), shots = fit.problem.response.of([fit.ground]), []
    for shot, fitted in zip(spectra.shots, fit.problem.spectra.shots, strict=True):
        gather, wrong = shot.gather, _reversed(fitted, response[:, fitted.column])
        if wrong.any():
            names = ", ".join(map(str, np.sort(gather.channel[wrong]).tolist()))
            warn(
                f"{gather.name or 'The record'}: channel{'s' * bool(wrong.sum() > 1)} {names} reversed in polarity, "
                "and turned over."
            )
            signs = np.where(wrong, -1.0, 1.0)
            shot = replace(shot, gather=replace(gather, data=gather.data * signs[:, None]), values=shot.values * signs)
        shots.append(shot)
    return replace(spectra, shots=tuple(shots))
