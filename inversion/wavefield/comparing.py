"""The records beside what the fitted ground predicts, in time."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...core.arrays import Complexes, Floats
from ...records import Gather
from .comparison import Comparison
from .refining import Fit, Stage, predictions, signal_shares
from .solve import FitState, Problem
from .spectra import LEAST_FREQUENCIES, Shot, Spectra

_CLEAR_TRACES = 0.75  # a frequency is explained where this quantile of the traces is more signal than noise
_GAP = 0.35  # of its frequency: a narrower gap, such as that of mains hum, does not end the band
_CORE = (0.7, 1.4)  # times the dominant frequency: always compared, so that a fit cannot gain by leaving it out
_SHOWN = 1.6  # times the main waves' passage: the length of the traces
_REPEAT = 2.5  # likewise, their period
_MOST_FREQUENCIES = 400
_TAPER = 0.25  # in ln f, at each end of the band
_TO_A_PERIOD = 8  # samples, at the highest frequency


def explained_band(fit: Fit) -> tuple[float, float] | None:
    """The ends of the longest run of frequencies that are explained, Hz."""
    shares = np.quantile(signal_shares(fit.problem, predictions(fit.problem, fit.state)), _CLEAR_TRACES, axis=1)
    explained = fit.problem.spectra.frequency.real[gaussian_filter1d(shares, 1.0) > 0.5]
    step = np.diff(fit.problem.spectra.frequency.real).min()
    gaps = np.diff(explained) > np.maximum(_GAP * explained[:-1], 2.5 * step)
    run = max(np.split(explained, np.flatnonzero(gaps) + 1), key=len)
    return (float(run[0]), float(run[-1])) if run.size > 1 else None


def dominant_frequency(fit: Fit) -> float:
    """The middle of the predicted waves' energy, with each trace at one level, Hz."""
    f = fit.problem.spectra.frequency.real
    predicted = predictions(fit.problem, fit.state)
    power = np.abs(np.hstack(predicted)) ** 2
    power *= signal_shares(fit.problem, predicted) * np.gradient(f)[:, None]
    return float(np.exp(np.mean(np.log(f) @ power / (power.sum(axis=0) + 1e-300), where=power.any(axis=0))))


def in_time(shot: Shot, values: Complexes, frequency: Complexes, highest: float) -> Gather:
    dt = max(1 / (_TO_A_PERIOD * highest), shot.gather.dt)
    since = np.arange(0, min(_SHOWN * shot.timing.lasting, shot.gather.time[-1] - shot.timing.start), dt)
    data = (values.T @ np.exp(2j * np.pi * frequency[:, None] * since)).real
    component = shot.gather.component if shot.motion == "z" else shot.motion
    return replace(shot.gather, component=component, data=data, dt=dt, t0=shot.timing.start, gaps=())


def _left_over(problem: Problem, state: FitState, taper: Floats) -> list[tuple[Floats, float]]:
    """For each shot: by frequency, and in all. Each trace has one weight within the tapered band."""
    found = []
    for match, noise in zip(state.prediction, problem.noise, strict=True):
        left = np.abs(match.residual / noise.weight) ** 2
        total = np.abs((match.predicted + match.residual) / noise.weight) ** 2
        weight = 1 / (taper**2 @ total + 1e-300)
        left = left @ weight
        total = total @ weight
        in_all = taper**2 @ left / (taper**2 @ total)
        found.append((np.minimum(left / total, 1), float(min(in_all, 1))))
    return found


def _compared_frequencies(spectra: Spectra, band: tuple[float, float]) -> Floats:
    """Hz: the explained `band` and the core, in steps that are fine enough to give traces."""
    ends = [min(band[0], _CORE[0] * spectra.dominant), max(band[1], _CORE[1] * spectra.dominant)]
    low, high = np.clip(ends, *spectra.band)
    count = int((high - low) * _REPEAT * max(shot.timing.lasting for shot in spectra.shots)) + LEAST_FREQUENCIES
    return np.asarray(np.linspace(low, high, min(count, _MOST_FREQUENCIES)))


def taper_of(frequency: Floats) -> Floats:
    low = frequency[0]
    high = frequency[-1]
    inside = np.minimum(np.log(frequency / low), np.log(high / frequency)) / min(_TAPER, np.log(high / low) / 4)
    return np.asarray(np.sin(np.pi / 2 * np.clip(inside + 0.1, 0, 1)) ** 2)


def compared(fit: Fit, band: tuple[float, float]) -> list[Comparison]:
    frequency = _compared_frequencies(fit.problem.spectra, band)
    taper = taper_of(frequency)
    dense = fit.problem.spectra.resampled(frequency)
    stage = Stage(
        dense, fit.problem.survey, full_nuisance=True, inflation_share=0.0, freedom=fit.problem.nuisance.freedom
    )
    problem, m = stage.carried(fit.ground, fit)
    state = problem.state(m)
    tried = fit.problem.spectra.frequency.real
    by_frequency = [left for left, _ in _left_over(fit.problem, fit.state, np.interp(tried, frequency, taper, 0, 0))]
    in_all = [share for _, share in _left_over(problem, state, taper)]
    found = []
    for shot, values, left, share in zip(dense.shots, predictions(problem, state), by_frequency, in_all, strict=True):
        observed = in_time(shot, taper[:, None] * shot.values, dense.frequency, frequency[-1])
        predicted = in_time(shot, taper[:, None] * values, dense.frequency, frequency[-1])
        found.append(Comparison(observed, predicted, tried, left, share, float(fit.sources.shifts[shot.position])))
    return found
