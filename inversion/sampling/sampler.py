"""From the least-squares fit to draws of the posterior, and a profile that stands for them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...core.findings import doubt
from ...core.progress import Progress
from ...modeling import LayeredModel
from ..curves.appraisal import noise_scale
from ..curves.fitting import Fit
from ..curves.parameters import Parameters
from ..curves.solve import Problem
from ..curves.start import layer_tops
from ..diagnostics import Mixing
from ..estimate import Estimate
from .cells import Posterior
from .chains import STEPS_APART, Chain
from .mixing import agreement

_MOST_R_HAT = 1.1  # the usual limit
_FEWEST_DRAWS = 40  # effective ones: ten for each half of the fewest chains
_LEAST, _BETWEEN_CHECKS = 320, 160  # draws of each chain; checking more often would find agreement by chance
_DEPTHS = np.array([0.4, 0.55, 0.7, 0.85])  # on the line of sites: Vs averaged to these is watched
_SLACK = 0.02  # in ln Vs, by which the profile may leave the draws so as to fit the picks


class Sampled(NamedTuple):
    fit: Fit
    estimate: Estimate
    mixing: Mixing
    converged: bool


def _typical(problem: Problem, draws: Floats) -> Fit:
    """The draws' median need not fit the picks. This is the nearest model that does, as the draws' spread counts."""
    count, mean, prior = draws.shape[1], problem.mean.copy(), problem.prior.copy()
    mean[:count] = np.median(np.log(draws), axis=0)
    prior[:count, :count] = np.cov(np.log(draws).T) + _SLACK**2 * np.eye(count)
    solution = replace(problem, mean=mean, prior=prior).solve(mean)
    return Fit(problem, replace(solution, prior=problem.parameters.covariance(solution.m)))


def _pooled(posterior: Posterior, chains: Sequence[Chain]) -> tuple[Floats, Mixing]:
    """The draws' Vs on the fine layers, and how well the chains agree."""
    settled, layers = [chain.settled() for chain in chains], posterior.parameters.model(posterior.m)
    vs = np.array([[posterior.on_fine_layers(cells) for cells in chain] for chain in settled])
    times = [np.log((layers.within(depth) / vs).sum(axis=2)) for depth in posterior.depth(_DEPTHS)]
    r_hat, effective = np.array([agreement(each) for each in times]).T
    steps, cells = STEPS_APART * len(chains[0].draws), np.median([c.sites.size for chain in settled for c in chain])
    return np.concatenate(vs), Mixing(len(chains), steps, float(r_hat.max()), float(effective.min()), float(cells))


def _is_converged(mixing: Mixing) -> bool:
    return mixing.r_hat <= _MOST_R_HAT and mixing.effective_draws >= _FEWEST_DRAWS


def _run(posterior: Posterior, progress: Progress) -> tuple[Floats, Mixing]:
    """Until the chains agree, or have taken the most steps that they may."""
    options = posterior.parameters.options
    chains, most = [Chain(posterior, n) for n in range(options.chains)], options.samples // STEPS_APART
    for done in range(1, most + 1):
        for chain in chains:
            chain.draw()
        progress("Sampling", done / most)
        if done >= _LEAST and done % _BETWEEN_CHECKS == 0 and _is_converged(_pooled(posterior, chains)[1]):
            break
    progress("Sampling", 1.0)
    return _pooled(posterior, chains)


def sampled(fit: Fit, start: LayeredModel | None, progress: Progress) -> Sampled:
    """The picks keep the mode numbers and the weights that `fit` gave them."""
    data, options = fit.problem.data, fit.problem.parameters.options
    tops = layer_tops(data.curve, start, options.model_copy(update={"start_rule": "logs"}))  # never the start's few
    if data.station:
        tops = np.union1d(tops, fit.model.top[fit.model.top > tops[-1]])
    parameters = Parameters(data.curve, start, options, tops)
    m = parameters.admissible(fit.problem.parameters.carried(fit.solution.m, parameters))
    draws, mixing = _run(Posterior(parameters, data, noise_scale(fit) * fit.solution.noise, m), progress)
    typical = _typical(Problem.of(parameters, data), draws)
    if not _is_converged(mixing):
        doubt(
            "not-converged",
            "The profile",
            f"The sampler did not converge in {mixing.steps} steps: R-hat is {mixing.r_hat:.2f} (at most "
            f"{_MOST_R_HAT:g}), with {mixing.effective_draws:.0f} effective draws (at least {_FEWEST_DRAWS}). "
            "Raise samples.",
        )
    estimate = Estimate(typical.model, np.cov(np.log(draws).T), draws)
    return Sampled(typical, estimate, mixing, _is_converged(mixing))
