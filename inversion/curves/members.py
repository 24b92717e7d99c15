"""Draws from the posterior of picks, each brought to fit them."""

from collections.abc import Sequence

import numpy as np

from ...core.progress import Progress
from ...modeling import LayeredModel
from ...modeling.ground.water import flooded
from ..engine.objective import GaussianNoise, GaussianPrior
from ..ensemble import Pull, allowed_misfit, members_of
from .appraisal import drawn_unknowns
from .fitting import Fit
from .misfit import PickMisfit
from .mixture import Part


class _PlainMisfit(PickMisfit):
    """Every pick keeps its own uncertainty, however far off it is."""

    def reweighted(self, prediction: object) -> "_PlainMisfit":
        return self


def _pull(fit: Fit) -> Pull:
    data = fit.problem.data
    std = np.append(data.curve.std / data.curve.velocity, data.std[len(data.curve) :])
    misfit = _PlainMisfit(fit.problem.parameters, data, data.values, GaussianNoise(np.diag(std**2)))
    prior = GaussianPrior.from_covariance(fit.solution.m, fit.solution.prior)
    return Pull(misfit, std.size, fit.problem.step_control(prior))


def ensemble_of(parts: Sequence[Part], progress: Progress) -> tuple[LayeredModel, ...]:
    """The first part is the profile's."""
    options = parts[0].fit.problem.parameters.options
    pulls = [_pull(part.fit) for part in parts]
    most = allowed_misfit(pulls[0].misfit_of(parts[0].fit.solution.m))
    probabilities = np.array([part.probability for part in parts])

    def draw(rng: np.random.Generator) -> LayeredModel | None:
        n = rng.choice(len(parts), p=probabilities / probabilities.sum())
        fit = parts[n].fit
        m = pulls[n].fitting(drawn_unknowns(fit, 1, rng)[0], most)
        return None if m is None else flooded(fit.problem.parameters.model(m), options.water)

    return members_of(draw, options.ensemble, options.seed, progress)
