"""Many models or sources, each judged as it is, without any fitting."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Complexes, Floats
from ..forward import Materials
from ..layers import FASTEST
from ..noise import Noise, unexplained_noise
from ..refining import Fit, Stage
from ..spectra import Shot
from ..survey import Sources

_DEPTHS = np.arange(1, 9) / 10  # of a buried source, in dominant wavelengths


def _misfits(shot: Shot, noise: Noise, predicted: Complexes) -> Floats:
    """For each of some predictions, with its best source: the sum over frequency of ln what it leaves unexplained."""
    observed = noise.weight * shot.values
    unit = noise.weight * predicted
    explained = np.abs(np.sum(unit.conj() * observed, axis=2)) ** 2 / np.sum(np.abs(unit) ** 2, axis=2)
    return np.asarray(np.log(np.sum(np.abs(observed) ** 2, axis=1) - explained + 1e-9).sum(axis=1))


def _with_nuisance_of(fit: Fit, responses: Complexes) -> Floats:
    problem = fit.problem
    misfits = np.zeros(len(responses))
    for shot, noise in zip(problem.spectra.shots, problem.noise, strict=True):
        factor = problem.nuisance.factor(fit.nuisance, shot, problem.wavenumber)
        at_traces = problem.survey.at_traces(responses, shot, fit.sources.shifts[shot.position])
        misfits += _misfits(shot, noise, factor * at_traces)
    return misfits


def _in_tune(ground: Materials, fit: Fit) -> Materials:
    """So much faster or slower that its waves keep step with those of `fit`. Otherwise it would skip cycles."""
    problem = fit.problem
    some = np.s_[1::3]  # of the frequencies
    wavenumbers = problem.response.at(problem.spectra.frequency[some]).wavenumbers(ground)
    ratio = np.median(wavenumbers / problem.wavenumber[some])
    return ground._replace(vs=np.minimum(ratio * ground.vs, FASTEST), vp=ratio * ground.vp)


def in_order(fit: Fit, grounds: Sequence[Materials]) -> list[Materials]:
    """Each in tune with `fit`, and judged with its noise, nuisance and sources. The best comes first."""
    tuned = [_in_tune(ground, fit) for ground in grounds]
    misfits = _with_nuisance_of(fit, fit.problem.response.of(tuned, fit.sources.depth))
    return [tuned[n] for n in np.argsort(misfits)]


def best_of(stage: Stage, grounds: Sequence[Materials]) -> Materials:
    """The one whose waveforms match best, with the sources as stated and no nuisance."""
    responses = stage.response.of(grounds)
    misfits = np.zeros(len(grounds))
    for shot in stage.spectra.shots:
        misfits += _misfits(shot, unexplained_noise(shot), stage.survey.at_traces(responses, shot, 0.0))
    return grounds[int(misfits.argmin())]


def best_depth(fit: Fit) -> float:
    """At which a buried source suits the ground of `fit` best, m."""
    depths = _DEPTHS * fit.wavelength
    responses = np.concatenate([fit.problem.response.of([fit.ground], depth) for depth in depths])
    return float(depths[_with_nuisance_of(fit, responses).argmin()])


def best_shifts(stage: Stage, fit: Fit) -> Sources:
    """The place of each source that suits the ground of `fit` best. The `stage` must let the sources shift."""
    problem, _ = stage.unfitted(fit.ground)
    (response,) = stage.response.of([fit.ground], fit.sources.depth)
    step = fit.wavelength / 4
    most = int(stage.survey.reach / step)
    shifts = step * np.arange(-most, most + 1)
    prior = np.log1p(np.abs(shifts))  # small errors are the common ones
    misfits = np.tile(prior / 2, (stage.spectra.positions, 1))
    for shot, noise in zip(stage.spectra.shots, problem.noise, strict=True):
        predicted = np.array([stage.survey.at_traces(response, shot, shift) for shift in shifts])
        misfits[shot.position] += _misfits(shot, noise, predicted)
    return fit.sources._replace(shifts=shifts[misfits.argmin(axis=1)])
