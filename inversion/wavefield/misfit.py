"""How badly a model explains the spectra, with the source projected out (Golub & Pereyra 1973; Kaufman 1975)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.arrays import Complexes, Floats
from ..engine.objective import Misfit, Quadratic
from .forward import Response
from .layers import Layers
from .noise import Noise
from .nuisance import Nuisance
from .spectra import Shot, Spectra

_SOURCE_PRECISION = 1e-9  # almost none: nothing is known of the source


class Match(NamedTuple):
    """One shot beside its prediction. All is weighted by the noise, and is frequencies × traces unless stated."""

    scale: Complexes  # from the response to the prediction
    predicted: Complexes
    residual: Complexes  # without the noise's waves too
    absorbed: Complexes  # frequencies × vectors × traces: the directions that the source and those waves take up
    cost: float


def _real(values: Complexes) -> Floats:
    """With the real and imaginary parts side by side along the last axis."""
    return np.ascontiguousarray(values).view(np.float64)


def _absorbed_hessian(dense: Complexes, sparse: Complexes, match: Match) -> Floats:
    """The part of Gᵀ G that a change of the source, or of the noise's waves, could mimic."""
    terms, _, traces = sparse.shape
    absorbed = match.absorbed.conj()
    of_dense = (absorbed @ dense.transpose(1, 2, 0)).transpose(2, 0, 1)
    of_sparse = (sparse[:, :, None] * absorbed).transpose(0, 3, 1, 2).reshape(terms * traces, *of_dense.shape[1:])
    both = _real(np.concatenate([of_dense, of_sparse])).reshape(len(dense) + terms * traces, -1)
    return both @ both.T


def _shot_quadratic(dense: Complexes, sparse: Complexes, match: Match) -> Quadratic:
    """From the two parts of a shot's Jacobian, each of which is rows × frequencies × traces.

    A row of `dense` is one unknown. A row of `sparse` stands for an unknown to each trace, which changes only that one.
    """
    count = len(dense)
    terms, _, traces = sparse.shape
    flat = _real(dense).reshape(count, -1)
    hessian = -_absorbed_hessian(dense, sparse, match)
    hessian[:count, :count] += flat @ flat.T
    if terms:
        sparse_by_trace = _real(sparse.transpose(2, 0, 1))
        dense_by_trace = _real(dense.transpose(2, 0, 1))
        mixed = (sparse_by_trace @ dense_by_trace.transpose(0, 2, 1)).transpose(1, 0, 2).reshape(-1, count)
        hessian[count:, :count] += mixed
        hessian[:count, count:] += mixed.T
        own = count + traces * np.arange(terms) + np.arange(traces)[:, None]  # each trace's unknowns
        hessian[own[:, :, None], own[:, None]] += sparse_by_trace @ sparse_by_trace.transpose(0, 2, 1)
    of_dense = flat @ _real(match.residual).ravel()
    of_sparse = (sparse.conj() * match.residual).real.sum(axis=1).ravel()
    return Quadratic(hessian, np.append(of_dense, of_sparse))


def _matched(shot: Shot, response: Complexes, factor: Complexes, noise: Noise, stretches: Floats) -> Match:
    """At each frequency, fit the amplitudes of the source on each stretch and of the noise's waves.

    `response` is the ground's at the shot's traces, and `factor` is the nuisance's.
    """
    weight = noise.weight
    observed = weight * shot.values
    scale = weight * factor
    of_unit_source = scale * response
    norm = np.sqrt(np.abs(of_unit_source) ** 2 @ stretches.T) @ stretches + 1e-300
    waves = noise.waves * (weight / np.sqrt(2))[:, None]
    basis = np.concatenate([(of_unit_source / norm)[:, None] * stretches, waves], axis=1)
    precision = np.append(np.full(len(stretches), _SOURCE_PRECISION), np.ones(waves.shape[1]))

    normal_matrix = basis.conj() @ basis.transpose(0, 2, 1) + np.diag(precision)
    inverse_factor = np.linalg.inv(np.linalg.cholesky(normal_matrix))
    absorbed = inverse_factor.conj() @ basis
    shares = absorbed.conj() @ observed[:, :, None]
    amplitudes = (inverse_factor.conj().transpose(0, 2, 1) @ shares)[:, :, 0]

    residual = observed - (amplitudes[:, None] @ basis)[:, 0]
    source = amplitudes[:, : len(stretches)] @ stretches / norm
    cost = np.sum(np.abs(residual) ** 2) + np.sum(np.abs(amplitudes) ** 2 * precision)
    return Match(source * scale, source * of_unit_source, residual, absorbed, float(cost))


@dataclass(frozen=True)
class SpectralMisfit(Misfit[list[Match]]):
    """The unknowns are the ground's, and then the nuisance's. A prediction is a `Match` for each shot."""

    spectra: Spectra
    response: Response
    layers: Layers
    nuisance: Nuisance
    noise: list[Noise]  # by shot
    stretches: list[Floats]  # by shot, stretches × traces: 1 for the traces that share a source factor
    wavenumber: Floats  # by frequency, at which a longer path turns the phase

    def predict(self, m: Floats) -> list[Match]:
        size = self.layers.size
        (response,) = self.response.of([self.layers.materials(m[:size])])
        matches = []
        for shot, noise, stretches in zip(self.spectra.shots, self.noise, self.stretches, strict=True):
            factor = self.nuisance.factor(m[size:], shot, self.wavenumber)
            matches.append(_matched(shot, response[:, shot.column], factor, noise, stretches))
        return matches

    def cost(self, prediction: list[Match]) -> float:
        return sum(match.cost for match in prediction)

    def _dense_jacobian(self, by_ground: Complexes, shot: Shot, match: Match) -> Complexes:
        """Of one shot, by the ground's unknowns and the smooth nuisance's."""
        size = self.layers.size
        terms = self.nuisance.smooth
        jacobian = np.empty((size + self.nuisance.smooth_count, *shot.values.shape), dtype=np.complex128)
        np.multiply(by_ground.take(shot.column, axis=2), match.scale, out=jacobian[:size])
        by_terms = self.nuisance.derivatives(terms, shot, self.wavenumber, match.predicted)
        for term, by_term, rows in zip(terms, by_terms, np.split(jacobian[size:], len(terms)), strict=True):
            np.multiply(np.asarray(term.pattern)[:, None, shot.station], by_term, out=rows)
        return jacobian

    def linearised(self, m: Floats, prediction: list[Match]) -> Quadratic:
        size = self.layers.size
        by_ground = self.layers.jacobian(m[:size], self.response.derivatives(self.layers.materials(m[:size])))
        hessian = np.zeros(m.size * m.size)
        descent = np.zeros(m.size)
        for shot, match in zip(self.spectra.shots, prediction, strict=True):
            dense = self._dense_jacobian(by_ground, shot, match)
            sparse = self.nuisance.derivatives(self.nuisance.by_station, shot, self.wavenumber, match.predicted)
            own = _shot_quadratic(dense, sparse, match)
            at = np.append(np.arange(size), size + self.nuisance.unknowns_of(shot))
            np.add.at(hessian, (at[:, None] * m.size + at).ravel(), own.hessian.ravel())
            np.add.at(descent, at, own.descent)
        return Quadratic(hessian.reshape(m.size, m.size), descent)
