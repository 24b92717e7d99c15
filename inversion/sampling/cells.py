"""Models with any number of layers, and how probable each is.

A layer is the cell of a site on a line from 0 to 1, which runs down the ground as the logarithm of depth. Its values
are the unknowns of least squares, and have the same prior, taken at the sites.

The data tie the values so closely to each other that a chain which changed one at a time would hardly move. So a
chain holds *scores*, one for each value. Those of Poisson's ratio are standard normal under its prior; those of Vs,
under the linearised posterior given the sites and the ratios. That is only a change of variables: the likelihood is
the exact one.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from ...core.arrays import Floats, Ints
from ...modeling import LayeredModel
from ...modeling.modal.theory import phase_velocities
from ..curves.data import Data
from ..curves.forward import ROOT_STEP, predict
from ..curves.parameters import Parameters
from ..curves.start import centres, with_interface

_COARSEST_TOP = 4.0  # m: the depth above which the line is even, however long the waves
_OWN_SPREAD = 0.1  # of each value, beside the prior's: two sites in one of its layers may differ
_MISSING = 25.0  # the cost of a pick whose mode the model lacks: that of five standard deviations
_THINNEST = 1e-6  # m


class Cells(NamedTuple):
    sites: Floats  # ascending
    scores: Floats  # rows × cells: for ln Vs and, if it is estimated, for the logit of (Vs/Vp)²


class _Layout(NamedTuple):
    """All that the sites alone decide."""

    tops: Floats  # of the layers: the cells, cut wherever something that was given changes
    cell: Ints  # of each layer
    fine: Ints  # rows × layers: the unknowns of least squares at each layer's top
    overlap: Floats  # fine layers × layers: the share of each that the other fills
    mean: Floats  # rows × cells: the prior's
    precision: Floats  # the prior's, of ln Vs
    centre: Floats  # ln Vs is centre + spread · scores + by_share · shares
    spread: Floats
    by_share: Floats
    ratio_spread: Floats
    log_volume: float  # of the scores' unit cube, over the prior's


def _root(covariance: Floats, power: float) -> Floats:
    """The symmetric one keeps each score with its own cell."""
    values, axes = np.linalg.eigh(covariance)
    return np.asarray(axes * values**power @ axes.T)


class Posterior:
    def __init__(self, parameters: Parameters, data: Data, noise: Floats, m: Floats) -> None:
        """The linearisation is about the unknowns `m`."""
        self.parameters, self.data, self.m, self.prior = parameters, data, m, parameters.covariance()
        self.rows = 2 if parameters.vp_rule == "estimated" else 1
        self.whitening = np.linalg.inv(np.linalg.cholesky(noise))
        self.edges = np.append(parameters.tops, 2 * centres(parameters.tops)[-1] - parameters.tops[-1])
        self.scale = min(parameters.prior.finest, _COARSEST_TOP)
        self.length = np.log1p(centres(parameters.tops)[-1] / self.scale)
        model = parameters.model(m)
        prediction = predict(model, data.curve, parameters.options.water, data.station)
        jacobian = self.whitening @ parameters.jacobian(m, model, prediction.kernels)
        n, estimated = parameters.count, self.rows == 2
        share = expit(m[n : 2 * n]) if estimated else np.zeros(n)  # velocity is nearly linear in this, unlike its logit
        self.by_vs = jacobian[:, :n]
        self.by_share = jacobian[:, n : 2 * n] / (share * (1 - share)) if estimated else np.zeros_like(self.by_vs)
        self.target = self.whitening @ (data.values - prediction.values) + self.by_vs @ m[:n] + self.by_share @ share
        self._layout = lru_cache(maxsize=4)(self._laid_out)

    def depth(self, sites: Floats) -> Floats:
        return np.asarray(self.scale * np.expm1(self.length * sites))

    def _unknowns_at(self, depth: Floats) -> Ints:
        layers = np.searchsorted(self.parameters.tops, depth, "right") - 1
        return np.asarray(layers + self.parameters.count * np.arange(self.rows)[:, None])

    def _laid_out(self, key: bytes) -> _Layout:
        p, sites = self.parameters, np.frombuffer(key)
        tops = between = np.append(0.0, self.depth((sites[1:] + sites[:-1]) / 2))
        for depth in p.options.interfaces:  # each takes the nearest boundary
            tops = with_interface(tops, depth, np.array([0.0, *p.options.interfaces]))
        tops = np.union1d(tops, p.fixed_tops)
        cell = np.searchsorted(between, centres(tops), "right") - 1
        within = np.diff(np.minimum(np.append(tops, np.inf), self.edges[:, None]))
        overlap = np.diff(within, axis=0) / np.diff(self.edges)[:, None]
        by_cell = overlap @ np.eye(sites.size)[cell]
        jacobian, own = self.by_vs @ by_cell, self._unknowns_at(self.depth(sites))
        priors = self.prior[own[:, :, None], own[:, None]] + _OWN_SPREAD**2 * np.eye(sites.size)
        precision = np.linalg.inv(priors[0])
        spread = _root(jacobian.T @ jacobian + precision, -0.5)
        posterior = spread @ spread
        return _Layout(
            tops=tops,
            cell=cell,
            fine=self._unknowns_at(tops + _THINNEST),
            overlap=overlap,
            mean=p.mean[own],
            precision=precision,
            centre=posterior @ (jacobian.T @ self.target + precision @ p.mean[own[0]]),
            spread=spread,
            by_share=-posterior @ jacobian.T @ self.by_share @ by_cell,
            ratio_spread=_root(priors[-1], 0.5),
            log_volume=float(np.linalg.slogdet(posterior @ precision)[1]) / 2,
        )

    def first(self, sites: Floats) -> Cells:
        """With the values that least squares found there."""
        layout, values = self._layout(sites.tobytes()), self.m[self._unknowns_at(self.depth(sites))]
        values[0] += 1e-6 * np.arange(sites.size)  # so that rounding cannot make equal values fall
        of_vs = np.linalg.solve(layout.spread, values[0] - layout.centre - layout.by_share @ expit(values[-1]))
        return Cells(sites, np.vstack([of_vs, np.linalg.solve(layout.ratio_spread, (values - layout.mean)[1:].T).T]))

    def _values(self, cells: Cells) -> tuple[_Layout, Floats]:
        layout = self._layout(cells.sites.tobytes())
        values = layout.mean + cells.scores @ layout.ratio_spread
        values[0] = layout.centre + layout.spread @ cells.scores[0] + layout.by_share @ expit(values[-1])
        return layout, values

    def _layers(self, layout: _Layout, values: Floats) -> Floats:
        """Rows of thickness, Vp, Vs and density. Bounds cut the values off."""
        p, tops = self.parameters, layout.tops
        values = np.clip(values[:, layout.cell], p.low[layout.fine], p.high[layout.fine])
        materials = p.materials(np.append(values, np.zeros(tops.size * (p.density is None))), layout.fine[0])
        return np.array([np.append(np.maximum(np.diff(tops), _THINNEST), 0.0), *materials])

    def _log_likelihood(self, layers: Floats) -> float:
        curve, water = self.data.curve, self.parameters.options.water
        if (curve.kind == "phase").all() and not curve.is_apparent.any() and not water and not self.data.station:
            values = np.log(phase_velocities(layers, curve.frequency, curve.mode, curve.wave == "love", ROOT_STEP))
        else:
            prediction = predict(LayeredModel(*layers), curve, water, self.data.station)
            values = np.where(prediction.exists, prediction.values, np.nan)
        missing = np.isnan(values)
        z = self.whitening @ np.where(missing, 0.0, self.data.values - values)
        return float(-(z @ z + _MISSING * missing.sum()) / 2)

    def log_weight(self, cells: Cells) -> float:
        """The log of the posterior, over the density that the scores would have if they were standard normal."""
        layout, values = self._values(cells)
        if self.parameters.options.increasing and (np.diff(values[0]) < 0).any():
            return -np.inf
        change, scores = values[0] - layout.mean[0], cells.scores[0]
        prior = layout.log_volume + (scores @ scores - change @ layout.precision @ change) / 2
        return float(prior + self._log_likelihood(self._layers(layout, values)))

    def on_fine_layers(self, cells: Cells) -> Floats:
        """Vs, averaged so that every travel time to an interface is kept."""
        layout, values = self._values(cells)
        return np.asarray(1 / (layout.overlap @ (1 / self._layers(layout, values)[2])))
