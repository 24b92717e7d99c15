"""From a start to a fit: the ground, the noise and the size of each nuisance are estimated in turn."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats
from .forward import Materials, Response
from .layers import Layers
from .noise import Listener, unexplained_noise
from .nuisance import USUAL, Nuisance
from .solve import Problem, Solution, State
from .spectra import Spectra

_CLEAREST = 0.2  # the share of the values that stand highest above the noise
_SCATTER = 0.005  # of those values' energy: about as much as noise alone can leave
_STEPS = 4  # between two measurements of the noise


class Fit(NamedTuple):
    problem: Problem  # with the noise that the fit leaves
    state: State
    unlikelihood: float  # minus twice the logarithm of the records' likelihood, were their noise independent
    complexity: float  # the same of the prior, with a charge for each unknown that the records decide
    nuisance_complexity: float
    iterations: int
    converged: bool

    @property
    def ground(self) -> Materials:
        return self.problem.ground(self.state.m)

    @property
    def nuisance(self) -> Floats:
        return self.state.m[self.problem.size :]

    @property
    def scatter(self) -> float:
        return scatter_of(self.problem, predictions(self.problem, self.state))


def surprises(fits: Sequence[Fit]) -> Floats:
    """Minus twice the logarithm of each one's evidence, over the best's. They must be fits of the same spectra."""
    redundancy = min(np.mean([noise.redundancy for noise in fit.problem.noise]) for fit in fits)
    wariness = min(fit.problem.wariness for fit in fits)
    found = np.array(
        [fit.unlikelihood / redundancy + fit.complexity + fit.nuisance_complexity / np.sqrt(wariness) for fit in fits]
    )
    return np.asarray(found - found.min())


def ranked(fits: Sequence[Fit]) -> list[Fit]:
    return [fits[n] for n in np.argsort(surprises(fits), kind="stable")]


def predictions(problem: Problem, state: State) -> list[Complexes]:
    """Of each shot's spectra."""
    return [match.predicted / noise.weight for match, noise in zip(state.matches, problem.noise, strict=True)]


def signal_shares(problem: Problem, predicted: Sequence[Complexes]) -> Floats:
    """Frequencies × the traces of all shots: the prediction's power, over that and the noise's."""
    powers = [np.abs(values) ** 2 for values in predicted]
    return np.hstack([power / (power + noise.variance) for power, noise in zip(powers, problem.noise, strict=True)])


def scatter_of(problem: Problem, predicted: Sequence[Complexes]) -> float:
    """The share that is left over where the waves are clearest. That is mostly the error of flat layers."""
    return float(np.quantile(1 - signal_shares(problem, predicted), _CLEAREST))


class Stage:
    """Fits of some spectra.

    Noise averages out over many values, but the error of flat layers does not. So the more of that there is, the less
    the records count, and a poor fit stays nearer to the smooth prior. `wary` is from 0 to 1: how far that is done.
    `whole` is as for `Nuisance`.
    """

    def __init__(self, spectra: Spectra, response: Response, whole: bool, wary: float) -> None:
        self.spectra, self.nuisance, self.wary = spectra, Nuisance(spectra, whole), wary
        self.response = response
        self._listeners = [Listener(shot, spectra.frequency, passing=whole) for shot in spectra.shots]
        self._unexplained = [unexplained_noise(shot) for shot in spectra.shots]

    def unfitted(self, ground: Materials, stretches: list[Floats] | None = None) -> tuple[Problem, Floats]:
        """The problem and its unknowns, with all of the records taken for noise."""
        (layers, m), wavenumber = Layers.of(ground), self.response.wavenumbers(ground)
        stretches = stretches or [np.ones((1, shot.column.size)) for shot in self.spectra.shots]
        problem = Problem(
            self.spectra, self.response, layers, self.nuisance, USUAL, self._unexplained, stretches, wavenumber
        )
        return problem, np.pad(m, (0, self.nuisance.kinds.size))

    def _listened(self, problem: Problem, state: State) -> Problem:
        predicted, noise = predictions(problem, state), []
        for shot, listener, values in zip(self.spectra.shots, self._listeners, predicted, strict=True):
            gain = np.abs(self.nuisance.factor(state.m[problem.size :], shot, problem.wavenumber))
            noise.append(listener.noise(shot.values - values, values, gain[:, None]))
        scatter = scatter_of(replace(problem, noise=noise), predicted) / _SCATTER
        wariness = 1 + self.wary * scatter**2 / (1 + scatter)
        noise = [one._replace(redundancy=one.redundancy * wariness) for one in noise]
        return replace(problem, noise=noise, wariness=wariness)

    def _learnt(self, solution: Solution) -> Problem:
        problem, m = solution.problem, solution.state.m
        variance = np.diag(np.linalg.inv(solution.curvature))[problem.size :] / np.sqrt(problem.wariness)
        sizes = self.nuisance.learnt(m[problem.size :], variance, problem.sizes)
        wavenumber = self.response.wavenumbers(problem.ground(m))
        return replace(self._listened(problem, solution.state), sizes=sizes, wavenumber=wavenumber)

    def refined(self, problem: Problem, m: Floats, rounds: int, tolerance: float = 1.0, spent: int = 0) -> Fit:
        damping = 1.0
        for n in range(rounds):
            solution = problem.solve(m, _STEPS, tolerance, damping)
            problem, m, damping = self._learnt(solution), solution.state.m, solution.damping
            spent += solution.iterations
            if n and solution.iterations == 1:
                break
        waves = (np.log1p((np.abs(n.waves) ** 2 / n.variance[:, None]).sum(axis=2)).sum() for n in problem.noise)
        unlikelihood = 2 * (sum(np.log(noise.variance).sum() for noise in problem.noise) + sum(waves))
        return Fit(problem, problem.state(m), float(unlikelihood), *solution.complexities(), spent, solution.converged)

    def carried(self, ground: Materials, before: Fit | None) -> tuple[Problem, Floats]:
        """For ground that is already near to fitting, with as much of the nuisance of `before` as this stage shares."""
        problem, m = self.unfitted(ground)
        if before:
            earlier = before.problem.nuisance
            shared = earlier.kinds.size if earlier.kinds.size == self.nuisance.kinds.size else len(earlier.waves)
            m[problem.size : problem.size + shared] = before.nuisance[:shared]
            problem = replace(problem, sizes=before.problem.sizes)
        return self._listened(problem, problem.state(m)), m

    def continued(self, fit: Fit, rounds: int, tolerance: float = 1.0) -> Fit:
        return self.refined(fit.problem, fit.state.m, rounds, tolerance, fit.iterations)

    def fit(self, ground: Materials, before: Fit | None, rounds: int, tolerance: float = 1.0) -> Fit:
        return self.refined(*self.carried(ground, before), rounds, tolerance, before.iterations if before else 0)
