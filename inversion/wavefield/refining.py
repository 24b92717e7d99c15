"""From a start to a fit: the ground, the noise and the size of each nuisance are estimated in turn."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats
from ...modeling import LayeredModel
from ..site_class import CODE_DEPTH
from .forward import Materials
from .layers import Layers
from .misfit import Match
from .noise import Noise, NoiseEstimator, unexplained_noise
from .nuisance import USUAL, Nuisance
from .solve import FitState, Problem, Solution
from .spectra import Spectra
from .survey import Freedom, Sources, Survey

_CLEAREST = 0.2  # the share of the values that stand highest above the noise
_SCATTER = 0.005  # of those values' energy: about as much as noise alone can leave
_MOST_INFLATION = 12.0
_IN_REACH = 100.0  # in −2 ln evidence: finer layers and the whole band may yet bring such a fit level with the best
_MOST_RIVALS = 2
_RIVAL = 0.05  # the least difference in time-averaged Vs that makes a fit another answer
_STEPS = 4  # between two measurements of the noise


class Fit(NamedTuple):
    problem: Problem  # with the noise that the fit leaves
    state: FitState
    minus_2_ln_likelihood: Floats  # of each shot, were its noise independent
    complexity: float  # of the ground; see `Problem.complexities`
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
    def sources(self) -> Sources:
        return self.problem.nuisance.sources(self.nuisance)

    @property
    def wavelength(self) -> float:
        """At the dominant frequency, m."""
        spectra = self.problem.spectra
        return float(2 * np.pi / np.interp(spectra.dominant, spectra.frequency.real, self.problem.wavenumber))

    @property
    def matches(self) -> list[Match]:
        """By shot."""
        return self.state.prediction

    @property
    def scatter(self) -> float:
        return scatter_of(self.problem, predictions(self.problem, self.state))


def _minus_2_ln_evidence(fits: Sequence[Fit]) -> Floats:
    """Fits × source positions, which share the complexities equally. They must be fits of the same spectra."""
    redundancy = min(np.mean([noise.redundancy for noise in fit.problem.noise]) for fit in fits)
    inflation = min(fit.problem.noise_inflation for fit in fits)
    positions = [shot.position for shot in fits[0].problem.spectra.shots]
    of_records = np.array([np.bincount(positions, fit.minus_2_ln_likelihood) for fit in fits]) / redundancy
    complexity = np.array([fit.complexity + fit.nuisance_complexity / np.sqrt(inflation) for fit in fits])
    return np.asarray(of_records + complexity[:, None] / of_records.shape[1])


def two_ln_bayes_factors(fits: Sequence[Fit]) -> Floats:
    """Each one's −2 ln evidence minus the best's, so 0 for the best."""
    totals = _minus_2_ln_evidence(fits).sum(axis=1)
    return np.asarray(totals - totals.min())


def gains_by_position(fit: Fit, other: Fit) -> Floats:
    """By how much its −2 ln evidence is lower than that of the `other`, for each source position.

    Each is counted with the whole noise inflation of a shot that is fitted alone.
    """
    own, others = _minus_2_ln_evidence([fit, other])
    applied = min(fit.problem.noise_inflation, other.problem.noise_inflation)
    return np.asarray((others - own) * applied / _inflation(min(fit.scatter, other.scatter), 1.0))


def ranked(fits: Sequence[Fit]) -> list[Fit]:
    """The most probable first."""
    return [fits[n] for n in np.argsort(two_ln_bayes_factors(fits), kind="stable")]


def _difference(fit: Fit, other: Fit) -> float:
    """In ln time-averaged Vs, to the depths that the waves see best, and to that of the building codes."""
    wavelengths = 2 * np.pi / np.quantile(fit.problem.wavenumber, [0.5, 0.2])
    a = LayeredModel(*fit.ground)
    b = LayeredModel(*other.ground)
    return float(max(abs(np.log(a.average_vs(depth) / b.average_vs(depth))) for depth in (*wavelengths, CODE_DEPTH)))


def distinct(fits: Sequence[Fit], within: float = _IN_REACH) -> list[Fit]:
    """Of ranked fits: the best, and those `within` of its −2 ln evidence that differ from every better one."""
    kept: list[Fit] = []
    for fit, behind in zip(fits, two_ln_bayes_factors(fits), strict=True):
        if behind < within and all(_difference(better, fit) > _RIVAL for better in kept):
            kept.append(fit)
    return kept[: 1 + _MOST_RIVALS]


def predictions(problem: Problem, state: FitState) -> list[Complexes]:
    """Of each shot's spectra."""
    return [match.predicted / noise.weight for match, noise in zip(state.prediction, problem.noise, strict=True)]


def signal_shares(problem: Problem, predicted: Sequence[Complexes]) -> Floats:
    """Frequencies × the traces of all shots: the prediction's power, over that and the noise's."""
    powers = [np.abs(values) ** 2 for values in predicted]
    return np.hstack([power / (power + noise.variance) for power, noise in zip(powers, problem.noise, strict=True)])


def scatter_of(problem: Problem, predicted: Sequence[Complexes]) -> float:
    """The share that is left over where the waves are clearest. That is mostly the error of flat layers."""
    return float(np.quantile(1 - signal_shares(problem, predicted), _CLEAREST))


def _inflation(scatter: float, share: float) -> float:
    """How many times less the records count, when flat layers leave this scatter.

    It levels off, or else a poor fit would count its records for so little that it stayed poor.
    """
    excess = scatter / _SCATTER
    return 1 + share * excess**2 / (1 + excess) / (1 + excess / _MOST_INFLATION)


def _minus_2_ln_likelihood(noise: Noise) -> float:
    """But for a constant. The noise was measured from the residual, so only the size of its covariance counts."""
    independent = np.log(noise.variance).sum()
    waves = np.log1p((np.abs(noise.waves) ** 2 / noise.variance[:, None]).sum(axis=2)).sum()
    return float(2 * (independent + waves))


class Stage:
    """Fits of some spectra.

    Noise averages out over many values, but the error of flat layers does not. So the more of that error there is, the
    more the noise is inflated, and a poor fit stays nearer to the smooth prior. Shots on one spread share much of that
    error, so n source positions count as only √n.

    Args:
        full_nuisance: whether to estimate every kind of nuisance, and a plane wave of noise. Otherwise only two smooth
            patterns along the line and the air wave are estimated, as suits a search for a start.
        inflation_share: from 0 to 1, how much of the noise inflation is applied.
        freedom: of the sources. If they may shift, the `survey` must allow for it.
    """

    def __init__(
        self, spectra: Spectra, survey: Survey, full_nuisance: bool, inflation_share: float, freedom: Freedom
    ) -> None:
        self.spectra = spectra
        self.survey = survey
        self.response = survey.response.at(spectra.frequency)
        self.nuisance = Nuisance(spectra, full_nuisance, freedom)
        self._inflation_share = inflation_share + np.sqrt(spectra.positions) - 1
        self._estimators = [NoiseEstimator(shot, spectra.frequency, plane_wave=full_nuisance) for shot in spectra.shots]
        self._unexplained = [unexplained_noise(shot) for shot in spectra.shots]

    def unfitted(self, ground: Materials, sources: Sources | None = None) -> tuple[Problem, Floats]:
        """The problem and its unknowns, with all of the records taken for noise."""
        layers, m = Layers.of(ground)
        problem = Problem(
            spectra=self.spectra,
            survey=self.survey,
            response=self.response,
            layers=layers,
            nuisance=self.nuisance,
            noise=self._unexplained,
            wavenumber=self.response.wavenumbers(ground),
            sizes=USUAL,
        )
        values = np.zeros(self.nuisance.kinds.size)
        return problem, np.append(m, self.nuisance.with_sources(values, sources) if sources else values)

    def _with_measured_noise(self, problem: Problem, state: FitState) -> Problem:
        predicted = predictions(problem, state)
        noise = []
        for shot, estimator, values in zip(self.spectra.shots, self._estimators, predicted, strict=True):
            gain = np.abs(self.nuisance.factor(state.m[problem.size :], shot, problem.wavenumber))
            noise.append(estimator.noise(shot.values - values, values, gain[:, None]))
        inflation = _inflation(scatter_of(replace(problem, noise=noise), predicted), self._inflation_share)
        inflated = [one._replace(redundancy=one.redundancy * inflation) for one in noise]
        return replace(problem, noise=inflated, noise_inflation=inflation)

    def _learnt(self, problem: Problem, solution: Solution) -> Problem:
        """With the noise, the sizes of the nuisance and the wavenumbers that its solution shows."""
        m = solution.state.m
        variance = np.diag(np.linalg.inv(solution.hessian))[problem.size :] / np.sqrt(problem.noise_inflation)
        sizes = self.nuisance.learnt(m[problem.size :], variance, problem.sizes)
        wavenumber = self.response.wavenumbers(problem.ground(m))
        return replace(self._with_measured_noise(problem, solution.state), sizes=sizes, wavenumber=wavenumber)

    def refined(self, problem: Problem, m: Floats, rounds: int, tolerance: float = 1.0, spent: int = 0) -> Fit:
        """Each round takes a few steps, and then measures the noise again. `spent` counts the iterations before."""
        damping = 1.0
        for n in range(rounds):
            solved = problem
            solution = solved.solve(m, _STEPS, tolerance, damping)
            problem = self._learnt(solved, solution)
            m = solution.state.m
            damping = solution.damping
            spent += solution.iterations
            if n > 0 and solution.iterations == 1:
                break
        complexity, nuisance_complexity = solved.complexities(solution)
        return Fit(
            problem=problem,
            state=problem.state(m),
            minus_2_ln_likelihood=np.array([_minus_2_ln_likelihood(noise) for noise in problem.noise]),
            complexity=complexity,
            nuisance_complexity=nuisance_complexity,
            iterations=spent,
            converged=solution.converged,
        )

    def carried(self, ground: Materials, before: Fit | None, sources: Sources | None = None) -> tuple[Problem, Floats]:
        """For ground that is already near to fitting, with as much of the nuisance of `before` as this stage shares.

        `sources` replace those of `before`.
        """
        problem, m = self.unfitted(ground)
        values = m[problem.size :]
        if before:
            for kind in range(USUAL.size):
                earlier = before.nuisance[before.problem.nuisance.kinds == kind]
                if earlier.size == np.sum(self.nuisance.kinds == kind):
                    values[self.nuisance.kinds == kind] = earlier
            problem = replace(problem, sizes=before.problem.sizes)
        if sources:
            values[:] = self.nuisance.with_sources(values, sources)
        return self._with_measured_noise(problem, problem.state(m)), m

    def continued(self, fit: Fit, rounds: int, tolerance: float = 1.0) -> Fit:
        return self.refined(fit.problem, fit.state.m, rounds, tolerance, fit.iterations)

    def fit(self, ground: Materials, before: Fit | None, rounds: int, tolerance: float = 1.0) -> Fit:
        problem, m = self.carried(ground, before)
        return self.refined(problem, m, rounds, tolerance, before.iterations if before else 0)
