"""Stochastic least squares on the spectra, with the source projected out (Golub & Pereyra 1973; Kaufman 1975)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, cho_factor, cho_solve

from ...core.arrays import Complexes, Floats
from .forward import Materials, Response
from .layers import Layers
from .noise import Noise
from .nuisance import Nuisance
from .spectra import Spectra


class Match(NamedTuple):
    """One shot beside its prediction. All is weighted by the noise, and is frequencies × traces unless stated."""

    scale: Complexes  # from the response to the prediction
    predicted: Complexes
    residual: Complexes  # without the noise's waves too
    absorbed: Complexes  # frequencies × vectors × traces: the directions that the source and those waves take up
    cost: float


class State(NamedTuple):
    m: Floats  # the ground's unknowns, then the nuisance's
    matches: list[Match]
    cost: float


class Normal(NamedTuple):
    """The linearised misfit: after a step s it falls by 2 s·gradient − s·curvature·s."""

    curvature: Floats
    gradient: Floats


def _real(values: Complexes) -> Floats:
    """With the real and imaginary parts side by side along the last axis."""
    return np.ascontiguousarray(values).view(np.float64)


def _normal_of(dense: Complexes, sparse: Complexes, match: Match) -> Normal:
    """Of one shot. Both Jacobians are unknowns × frequencies × traces; `sparse` stands for an unknown to each trace."""
    count, (terms, _, traces), absorbed = len(dense), sparse.shape, match.absorbed.conj()
    flat, by_trace = _real(dense).reshape(count, -1), _real(sparse.transpose(2, 0, 1))
    taken = (absorbed @ dense.transpose(1, 2, 0)).transpose(2, 0, 1)
    taken_by_trace = (sparse[:, :, None] * absorbed).transpose(0, 3, 1, 2).reshape(terms * traces, *taken.shape[1:])
    both = _real(np.concatenate([taken, taken_by_trace])).reshape(count + terms * traces, -1)
    curvature = -(both @ both.T)
    curvature[:count, :count] += flat @ flat.T
    if terms:
        across = (by_trace @ _real(dense.transpose(2, 0, 1)).transpose(0, 2, 1)).transpose(1, 0, 2).reshape(-1, count)
        curvature[count:, :count] += across
        curvature[:count, count:] += across.T
        own = count + traces * np.arange(terms) + np.arange(traces)[:, None]
        curvature[own[:, :, None], own[:, None]] += by_trace @ by_trace.transpose(0, 2, 1)
    by_station = (sparse.conj() * match.residual).real.sum(axis=1).ravel()
    return Normal(curvature, np.append(flat @ _real(match.residual).ravel(), by_station))


@dataclass(frozen=True)
class Problem:
    spectra: Spectra
    response: Response
    layers: Layers
    nuisance: Nuisance
    sizes: Floats  # of each kind of nuisance
    noise: list[Noise]  # by shot
    stretches: list[Floats]  # by shot, stretches × traces: 1 for the traces that share a source factor
    wavenumber: Floats  # by frequency, at which a longer path turns the phase
    wariness: float = 1.0  # how many times less the records count; the noise's weights hold it already

    @property
    def size(self) -> int:
        """How many of the unknowns are the ground's."""
        return 5 * self.layers.count

    @property
    def nuisance_precision(self) -> Floats:
        """Wary records loosen it halfway. Left as it is, it would hide real change along the line; loosened as much
        as they are, it would let false ground fit."""
        return np.asarray(self.sizes[self.nuisance.kinds] ** -2 / np.sqrt(self.wariness))

    def ground(self, m: Floats) -> Materials:
        return self.layers.materials(m[: self.size])

    def _match(self, n: int, response: Complexes, nuisance: Floats) -> Match:
        shot, noise, stretches = self.spectra.shots[n], self.noise[n], self.stretches[n]
        weight = noise.weight
        scale, observed = weight * self.nuisance.factor(nuisance, shot, self.wavenumber), weight * shot.values
        unit = scale * response[:, shot.column]
        norm = np.sqrt(np.abs(unit) ** 2 @ stretches.T) @ stretches + 1e-300
        waves = noise.waves * (weight / np.sqrt(2))[:, None]
        basis = np.concatenate([(unit / norm)[:, None] * stretches, waves], axis=1)
        prior = np.append(np.full(len(stretches), 1e-9), np.ones(waves.shape[1]))
        inverse = np.linalg.inv(np.linalg.cholesky(basis.conj() @ basis.transpose(0, 2, 1) + np.diag(prior)))
        absorbed = inverse.conj() @ basis
        shares = absorbed.conj() @ observed[:, :, None]
        amplitudes = (inverse.conj().transpose(0, 2, 1) @ shares)[:, :, 0]
        residual = observed - (amplitudes[:, None] @ basis)[:, 0]
        source = amplitudes[:, : len(stretches)] @ stretches / norm
        cost = np.sum(np.abs(residual) ** 2) + np.sum(np.abs(amplitudes) ** 2 * prior)
        return Match(source * scale, source * unit, residual, absorbed, float(cost))

    def state(self, m: Floats) -> State:
        (response,), nuisance = self.response.of([self.ground(m)]), m[self.size :]
        matches = [self._match(n, response, nuisance) for n in range(len(self.noise))]
        prior = self.layers.cost(m[: self.size], self.wariness) + self.nuisance_precision @ nuisance**2
        return State(m, matches, sum(match.cost for match in matches) + float(prior))

    def normal(self, state: State) -> Normal:
        nuisance, total = self.nuisance, Normal(np.zeros((state.m.size, state.m.size)), np.zeros(state.m.size))
        by_ground = self.layers.jacobian(state.m[: self.size], self.response.derivatives(self.ground(state.m)))
        for shot, match in zip(self.spectra.shots, state.matches, strict=True):
            dense = np.empty((self.size + nuisance.smooth_count, *shot.values.shape), dtype=np.complex128)
            np.multiply(by_ground.take(shot.column, axis=2), match.scale, out=dense[: self.size])
            smooth = nuisance.derivatives(nuisance.smooth, shot, self.wavenumber, match.predicted)
            for term, by_term, rows in zip(
                nuisance.smooth, smooth, np.split(dense[self.size :], len(smooth)), strict=True
            ):
                np.multiply(np.asarray(term.pattern)[:, None, shot.station], by_term, out=rows)
            own = _normal_of(
                dense, nuisance.derivatives(nuisance.by_station, shot, self.wavenumber, match.predicted), match
            )
            at = np.append(np.arange(self.size), self.size + nuisance.unknowns_of(shot))
            np.add.at(total.curvature.reshape(-1), (at[:, None] * state.m.size + at).ravel(), own.curvature.ravel())
            np.add.at(total.gradient, at, own.gradient)
        return total

    def precision(self, of_ground: Floats) -> Floats:
        return np.asarray(block_diag(of_ground, np.diag(self.nuisance_precision)))

    def prior(self, m: Floats) -> Normal:
        """Linearised, as the misfit is."""
        precision, pull = self.layers.linearised(m[: self.size], self.wariness)
        return Normal(self.precision(precision), -np.append(pull, self.nuisance_precision * m[self.size :]))

    def solve(self, m: Floats, iterations: int, tolerance: float, damping: float = 1.0) -> "Solution":
        """By Levenberg and Marquardt's steps, in the prior's metric, until one gains less than `tolerance`."""
        state, size = self.state(m), self.size
        metric = self.precision(self.layers.wide_precision(m[:size]) + np.eye(size))
        iteration, gain = 0, np.inf
        while iteration < iterations and gain >= tolerance:
            iteration += 1
            normal, prior = self.normal(state), self.prior(state.m)
            curvature, gradient = normal.curvature + prior.curvature, normal.gradient + prior.gradient
            gain = 0.0
            for _ in range(12):
                step = cho_solve(cho_factor(curvature + damping * metric, check_finite=False), gradient)
                if (overshoot := self.layers.overshoot(step[:size])) > 1:
                    damping = max(damping, 0.1) * max(min(overshoot**2, 10), 2)
                    continue
                trial = self.state(
                    np.append(self.layers.admissible(state.m[:size] + step[:size]), (state.m + step)[size:])
                )
                expected = 2 * step @ gradient - step @ curvature @ step
                if trial.cost < state.cost:
                    gain, state = state.cost - trial.cost, trial
                    damping *= 0.25 if gain > 0.6 * expected else 1.0 if gain > 0.25 * expected else 2.0
                    break
                if expected < tolerance:
                    break
                damping = max(5 * damping, 0.5)
        return Solution(self, state, curvature, damping, iteration, gain < tolerance)


class Solution(NamedTuple):
    problem: Problem
    state: State
    curvature: Floats  # with the prior's, before the last step
    damping: float
    iterations: int
    converged: bool

    def complexities(self) -> tuple[float, float]:
        """Of the ground and of the nuisance: minus twice the logarithm of the prior, with a charge for each unknown
        that the records decide."""
        problem, size, m = self.problem, self.problem.size, self.state.m
        whole, of_nuisance = (np.linalg.slogdet(part)[1] for part in (self.curvature, self.curvature[size:, size:]))
        charge = whole - of_nuisance - np.linalg.slogdet(problem.layers.linearised(m[:size], problem.wariness)[0])[1]
        precision = problem.nuisance_precision
        cost = np.sqrt(problem.wariness) * precision @ m[size:] ** 2
        return problem.layers.cost(m[:size], problem.wariness) + charge, cost + of_nuisance - np.log(precision).sum()
