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
from .survey import Survey

_SOURCE_PRECISION = 1e-9  # almost none: nothing is known of the source


class Match(NamedTuple):
    """One shot beside its prediction. All is weighted by the noise, and is frequencies × traces unless stated."""

    scale: Complexes  # from the response to the prediction
    predicted: Complexes
    residual: Complexes  # without the noise's waves too
    absorbed: Complexes  # frequencies × vectors × traces: the directions that the source and those waves take up
    cost: float
    by_shift: Complexes | None = None  # the derivative of the prediction, if the source may shift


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


def _matched(shot: Shot, response: Complexes, factor: Complexes, noise: Noise) -> Match:
    """At each frequency, fit the amplitudes of the source and of the noise's waves.

    `response` is the ground's at the shot's traces, and `factor` is the nuisance's.
    """
    weight = noise.weight
    observed = weight * shot.values
    scale = weight * factor
    of_unit_source = scale * response
    norm = np.linalg.norm(of_unit_source, axis=1, keepdims=True) + 1e-300
    waves = noise.waves * (weight / np.sqrt(2))[:, None]
    basis = np.concatenate([(of_unit_source / norm)[:, None], waves], axis=1)
    precision = np.append(_SOURCE_PRECISION, np.ones(waves.shape[1]))

    normal_matrix = basis.conj() @ basis.transpose(0, 2, 1) + np.diag(precision)
    inverse_factor = np.linalg.inv(np.linalg.cholesky(normal_matrix))
    absorbed = inverse_factor.conj() @ basis
    shares = absorbed.conj() @ observed[:, :, None]
    amplitudes = (inverse_factor.conj().transpose(0, 2, 1) @ shares)[:, :, 0]

    residual = observed - (amplitudes[:, None] @ basis)[:, 0]
    source = amplitudes[:, :1] / norm
    cost = np.sum(np.abs(residual) ** 2) + np.sum(np.abs(amplitudes) ** 2 * precision)
    return Match(source * scale, source * of_unit_source, residual, absorbed, float(cost))


@dataclass(frozen=True)
class SpectralMisfit(Misfit[list[Match]]):
    """The unknowns are the ground's, and then the nuisance's. A prediction is a `Match` for each shot."""

    spectra: Spectra
    survey: Survey
    response: Response
    layers: Layers
    nuisance: Nuisance
    noise: list[Noise]  # by shot
    wavenumber: Floats  # by frequency, at which a longer path turns the phase

    def predict(self, m: Floats) -> list[Match]:
        ground, values = np.split(m, [self.layers.size])
        sources = self.nuisance.sources(values)
        (response,) = self.response.of([self.layers.materials(ground)], sources.depth)
        matches = []
        for shot, noise in zip(self.spectra.shots, self.noise, strict=True):
            shift = sources.shifts[shot.position]
            factor = self.nuisance.factor(values, shot, self.wavenumber)
            match = _matched(shot, self.survey.at_traces(response, shot, shift), factor, noise)
            if self.survey.movable:
                match = match._replace(by_shift=match.scale * self.survey.by_shift(response, shot, shift))
            matches.append(match)
        return matches

    def cost(self, prediction: list[Match]) -> float:
        return sum(match.cost for match in prediction)

    def _dense_jacobian(
        self, by_ground: Complexes, by_depth: Complexes, shot: Shot, shift: float, match: Match
    ) -> Complexes:
        """Of one shot, by the ground's unknowns, its source's, and the smooth nuisance's."""
        rows = [self.survey.at_traces(by_ground, shot, shift) * match.scale]
        if match.by_shift is not None:
            rows.append(match.by_shift[None])
        if self.nuisance.freedom.buried:
            rows.append(self.survey.at_traces(by_depth[None], shot, shift) * match.scale)
        terms = self.nuisance.smooth
        by_terms = self.nuisance.derivatives(terms, shot, self.wavenumber, match.predicted)
        for term, by_term in zip(terms, by_terms, strict=True):
            rows.append(np.asarray(term.pattern)[:, None, shot.station] * by_term)
        return np.concatenate(rows)

    def linearised(self, m: Floats, prediction: list[Match]) -> Quadratic:
        size = self.layers.size
        ground, values = np.split(m, [size])
        sources = self.nuisance.sources(values)
        derivatives = self.response.derivatives(self.layers.materials(ground), sources.depth)
        by_ground = self.layers.jacobian(ground, derivatives.by_ground)
        hessian = np.zeros(m.size * m.size)
        descent = np.zeros(m.size)
        for shot, match in zip(self.spectra.shots, prediction, strict=True):
            dense = self._dense_jacobian(by_ground, derivatives.by_depth, shot, sources.shifts[shot.position], match)
            sparse = self.nuisance.derivatives(self.nuisance.by_station, shot, self.wavenumber, match.predicted)
            own = _shot_quadratic(dense, sparse, match)
            at = np.append(np.arange(size), size + self.nuisance.unknowns_of(shot))
            np.add.at(hessian, (at[:, None] * m.size + at).ravel(), own.hessian.ravel())
            np.add.at(descent, at, own.descent)
        return Quadratic(hessian.reshape(m.size, m.size), descent)
