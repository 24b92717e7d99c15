"""The records beside what the fitted ground predicts, in time."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...core.arrays import Complexes, Floats
from ...records import Gather
from .refining import Fit, Stage, predictions, signal_shares
from .spectra import Shot

_CLEAR_TRACES = 0.75  # a frequency is explained where this quantile of the traces is more signal than noise
_CORE = (0.7, 1.4)  # times the dominant frequency: always compared, so that a fit cannot gain by leaving it out
_SHOWN, _REPEAT = 1.6, 2.5  # times the main waves' passage: the length of the traces, and their period
_MOST_FREQUENCIES = 400
_TAPER = 0.25  # in ln f, at each end of the band
_TO_A_PERIOD = 8  # samples, at the highest frequency


class Comparison(NamedTuple):
    """One source position.

    Attributes:
        observed, predicted: the traces within the band that is compared, with the source and gains that were fitted.
        frequency: Hz, of all that were tried.
        left_over: at each, the share of the record's energy that the prediction does not explain.
        unexplained: the same over the band that is compared. The air wave and one other plane wave of noise are set
            aside, each trace has one weight, and the traces fade with time as they do in the fit.
    """

    observed: Gather
    predicted: Gather
    frequency: Floats
    left_over: Floats
    unexplained: float


def explained_band(fit: Fit) -> tuple[float, float] | None:
    """Hz."""
    shares = np.quantile(signal_shares(fit.problem, predictions(fit.problem, fit.state)), _CLEAR_TRACES, axis=1)
    explained = fit.problem.spectra.frequency.real[gaussian_filter1d(shares, 1.0) > 0.5]
    return (float(explained[0]), float(explained[-1])) if explained.size > 1 else None


def _in_time(shot: Shot, values: Complexes, frequency: Complexes, highest: float) -> Gather:
    dt = max(1 / (_TO_A_PERIOD * highest), shot.gather.dt)
    since = np.arange(0, min(_SHOWN * shot.timing.lasting, shot.gather.time[-1] - shot.timing.start), dt)
    data = (values.T @ np.exp(2j * np.pi * frequency[:, None] * since)).real
    return replace(shot.gather, data=data, dt=dt, t0=shot.timing.start, gaps=())


def compared(fit: Fit, band: tuple[float, float]) -> list[Comparison]:
    spectra = fit.problem.spectra
    low, high = spectra.frequency.real[[0, -1]]
    count = int((high - low) * _REPEAT * max(shot.timing.lasting for shot in spectra.shots)) + 2
    f = np.linspace(low, high, min(count, _MOST_FREQUENCIES))
    dense = spectra.resampled(f)
    problem, m = Stage(dense, fit.problem.response.point, whole=True, wary=False).carried(fit.ground, fit)
    state, found = problem.state(m), []
    ends = max(min(band[0], _CORE[0] * spectra.dominant), low), min(max(band[1], _CORE[1] * spectra.dominant), high)
    inside = np.minimum(np.log(f / ends[0]), np.log(ends[1] / f)) / min(_TAPER, np.log(ends[1] / ends[0]) / 4)
    taper = np.sin(np.pi / 2 * np.clip(inside + 0.1, 0, 1))[:, None] ** 2
    for shot, match, noise in zip(dense.shots, state.matches, problem.noise, strict=True):
        predicted, residual = match.predicted / noise.weight, match.residual / noise.weight
        left, whole = np.abs(residual) ** 2, np.abs(predicted + residual) ** 2
        weight = 1 / (np.sum(taper**2 * whole, axis=0) + 1e-300)
        left, whole = left @ weight, whole @ weight
        traces = (_in_time(shot, taper * values, dense.frequency, ends[1]) for values in (shot.values, predicted))
        share = float(min(taper[:, 0] ** 2 @ left / (taper[:, 0] ** 2 @ whole), 1))
        found.append(Comparison(next(traces), next(traces), f, np.minimum(left / whole, 1), share))
    return found
