"""Draws from the posterior of picks, each brought to fit them."""

from collections.abc import Sequence

import numpy as np

from ...core.progress import Progress
from ...modeling import LayeredModel, transfer_function
from ...modeling.ground.water import flooded
from ..engine.objective import GaussianNoise, GaussianPrior
from ..ensemble import Pull, allowed_misfit, members_of
from .appraisal import drawn_unknowns
from .fitting import Fit
from .misfit import Modelled, PickMisfit
from .mixture import Part
from .station import Station

_PEAK_WITHIN = 2.5  # standard deviations


class _PlainMisfit(PickMisfit):
    """Every pick keeps its own uncertainty, however far off it is."""

    def reweighted(self, prediction: object) -> "_PlainMisfit":
        return self


def _resonates(model: LayeredModel, station: Station | None) -> bool:
    """Whether it has a peak near that of any H/V. The resonance that is fitted may be the mean of two others."""
    if station is None or station.peak is None:
        return True
    near = station.peak * np.exp(np.linspace(-_PEAK_WITHIN, _PEAK_WITHIN, 21) * station.peak_std)
    return 0 < int(np.argmax(transfer_function(model, near))) < near.size - 1


def _pull(fit: Fit, best: Fit) -> Pull[Modelled]:
    """A member must fit the picks and any station's data, each on their own, and lose no mode of the `best` fit."""
    data = fit.problem.data
    picks = len(data.curve)
    std = np.append(data.curve.std / data.curve.velocity, data.std[picks:])
    must_resonate = _resonates(fit.model, data.station)

    def judged(prediction: Modelled) -> float:
        if (best.solution.prediction.exists & ~prediction.picks.exists).any():
            return np.inf
        if must_resonate and not _resonates(prediction.model, data.station):
            return np.inf
        squares = ((data.values - prediction.picks.values) / std) ** 2
        return max(float(np.sqrt(part.mean())) for part in np.split(squares, [picks]) if part.size)

    misfit = _PlainMisfit(fit.problem.parameters, data, data.values, GaussianNoise(np.diag(std**2)))
    prior = GaussianPrior.from_covariance(fit.solution.m, fit.solution.prior)
    return Pull(misfit, judged, fit.problem.step_control(prior))


def ensemble_of(parts: Sequence[Part], progress: Progress) -> tuple[LayeredModel, ...]:
    """The first part is the profile's. A pavement is left out, since it is no part of a site's response."""
    options = parts[0].fit.problem.parameters.options
    parts = [part for part in parts if not part.is_paved]
    pulls = [_pull(part.fit, parts[0].fit) for part in parts]
    most = allowed_misfit(pulls[0].misfit_of(parts[0].fit.solution.m))
    probabilities = np.array([part.probability for part in parts])

    def draw(rng: np.random.Generator) -> LayeredModel | None:
        n = rng.choice(len(parts), p=probabilities / probabilities.sum())
        fit = parts[n].fit
        m = pulls[n].fitting(drawn_unknowns(fit, 1, rng)[0], most)
        return None if m is None else flooded(fit.problem.parameters.model(m), options.water)

    return members_of(draw, options.ensemble, options.seed, progress)
