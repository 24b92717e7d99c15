"""The records beside what the fitted ground predicts, in time."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...core.arrays import Complexes, Floats
from ...records import Gather
from .comparison import Comparison
from .refining import Fit, Stage, predictions, signal_shares
from .solve import Problem, State
from .spectra import LEAST_FREQUENCIES, Shot

_CLEAR_TRACES = 0.75  # a frequency is explained where this quantile of the traces is more signal than noise
_GAP = 0.35  # of its frequency: a narrower gap, such as that of mains hum, does not end the band
_CORE = (0.7, 1.4)  # times the dominant frequency: always compared, so that a fit cannot gain by leaving it out
_SHOWN, _REPEAT = 1.6, 2.5  # times the main waves' passage: the length of the traces, and their period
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
    f, power = fit.problem.spectra.frequency.real, np.abs(np.hstack(predictions(fit.problem, fit.state))) ** 2
    power *= signal_shares(fit.problem, predictions(fit.problem, fit.state)) * np.gradient(f)[:, None]
    return float(np.exp(np.mean(np.log(f) @ power / (power.sum(axis=0) + 1e-300), where=power.any(axis=0))))


def _in_time(shot: Shot, values: Complexes, frequency: Complexes, highest: float) -> Gather:
    dt = max(1 / (_TO_A_PERIOD * highest), shot.gather.dt)
    since = np.arange(0, min(_SHOWN * shot.timing.lasting, shot.gather.time[-1] - shot.timing.start), dt)
    data = (values.T @ np.exp(2j * np.pi * frequency[:, None] * since)).real
    return replace(shot.gather, data=data, dt=dt, t0=shot.timing.start, gaps=())


def _left_over(problem: Problem, state: State, taper: Floats) -> list[tuple[Floats, float]]:
    """For each shot: by frequency, and in all. Each trace has one weight within the tapered band."""
    found = []
    for match, noise in zip(state.matches, problem.noise, strict=True):
        left, whole = (np.abs(part / noise.weight) ** 2 for part in (match.residual, match.predicted + match.residual))
        weight = 1 / (taper**2 @ whole + 1e-300)
        left, whole = left @ weight, whole @ weight
        found.append((np.minimum(left / whole, 1), float(min(taper**2 @ left / (taper**2 @ whole), 1))))
    return found


def compared(fit: Fit, band: tuple[float, float]) -> list[Comparison]:
    spectra, tried = fit.problem.spectra, fit.problem.spectra.frequency.real
    low, high = np.clip(
        [min(band[0], _CORE[0] * spectra.dominant), max(band[1], _CORE[1] * spectra.dominant)], *spectra.band
    )
    count = int((high - low) * _REPEAT * max(shot.timing.lasting for shot in spectra.shots)) + LEAST_FREQUENCIES
    f = np.linspace(low, high, min(count, _MOST_FREQUENCIES))
    dense = spectra.resampled(f)
    problem, m = Stage(dense, dense.response(fit.problem.response.point), whole=True, wary=0.0).carried(fit.ground, fit)
    state, inside = (
        problem.state(m),
        np.minimum(np.log(f / low), np.log(high / f)) / min(_TAPER, np.log(high / low) / 4),
    )
    taper, found = np.sin(np.pi / 2 * np.clip(inside + 0.1, 0, 1)) ** 2, []
    by_frequency = _left_over(fit.problem, fit.state, np.interp(tried, f, taper, 0, 0))
    for shot, predicted, (_, share), (left, _) in zip(
        dense.shots, predictions(problem, state), _left_over(problem, state, taper), by_frequency, strict=True
    ):
        observed, fitted = (
            _in_time(shot, taper[:, None] * each, dense.frequency, high) for each in (shot.values, predicted)
        )
        found.append(Comparison(observed, fitted, tried, left, share))
    return found
