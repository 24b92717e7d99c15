"""Many models or sources, each judged as it is, without any fitting."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Complexes, Floats
from ..forward import Materials
from ..noise import Noise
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


def in_order(fit: Fit, grounds: Sequence[Materials]) -> list[Materials]:
    """The best first, with the noise, the nuisance and the sources of `fit`."""
    misfits = _with_nuisance_of(fit, fit.problem.response.of(grounds, fit.sources.depth))
    return [grounds[n] for n in np.argsort(misfits)]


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
