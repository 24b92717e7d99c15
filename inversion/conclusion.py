"""From picks that were checked to a profile: the search, the posterior, and what the data resolve."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.arrays import Ints
from ..core.progress import Progress
from ..modeling import LayeredModel
from ..modeling.ground.water import flooded
from ..records import NO_MODE
from .curves.appraisal import estimate_of, resolution_of
from .curves.data import Data
from .curves.fitting import Fit, restarted, staged
from .curves.guide import reach_of
from .curves.members import ensemble_of
from .curves.minima import concluded
from .curves.mixture import Part, deepened, parts_of
from .curves.options import InversionOptions
from .curves.parameters import Parameters
from .curves.solve import Problem
from .curves.station import Station
from .diagnostics import Diagnostics, EllipticityMatch, PickMatch, Sampling
from .doubts import judge_group_velocity, judge_numbering, judged
from .estimate import Estimate
from .numbering.search import Search
from .profile import Profile, Resolved
from .resolution import resolved_range
from .rock import with_rock_below
from .sampling.sampler import sampled


class _Posterior(NamedTuple):
    """Without any water above it."""

    fit: Fit  # that is shown as the profile
    estimates: list[Estimate]  # its own first
    intervals: str  # how they were found
    sampling: Sampling | None = None
    chains_agree: bool = True


def _unpaved(estimate: Estimate) -> Estimate:
    """With the soil in place of the slab. What a pavement adds to the intervals is the slower soil under it."""
    model, covariance, draws, probability = estimate
    layers = np.maximum(np.arange(len(model)), 1)
    soil = LayeredModel(model.thickness, model.vp[layers], model.vs[layers], model.density[layers])
    return Estimate(soil, covariance[np.ix_(layers, layers)], None if draws is None else draws[:, layers], probability)


def _estimates(parts: Sequence[Part]) -> list[Estimate]:
    estimates = [estimate_of(part.fit, part.probability) for part in parts]
    return [_unpaved(one) if part.is_paved else one for part, one in zip(parts, estimates, strict=True)]


def _by_least_squares(parts: Sequence[Part]) -> _Posterior:
    parameters = parts[0].fit.problem.parameters
    intervals = "linearised within the limits" if parameters.options.imposes else "linearised"
    if any(np.isfinite(part.rock_depth) for part in parts):
        intervals += ", and allow for rock at every depth that the data permit"
    return _Posterior(parts[0].fit, _estimates(parts), intervals)


def _by_sampling(shown: Fit, start: LayeredModel | None, progress: Progress) -> _Posterior:
    """The chains' prior is that of soil. Rock is added where no data could show it."""
    fit, estimate, mixing, chains_agree = sampled(shown, start, progress)
    parameters = fit.problem.parameters
    estimates = [estimate]
    if parameters.is_mixture and not (parameters.options.imposes or fit.problem.data.station):
        estimates = with_rock_below(estimate, reach_of(fit.problem.data.curve))
    assert estimate.draws is not None
    sampling = Sampling.of(mixing, np.pad(estimate.draws, ((0, 0), (int(bool(parameters.options.water)), 0))))
    return _Posterior(fit, estimates, f"percentiles of {mixing.chains} Markov chains", sampling, chains_agree)


def _match(fit: Fit, data: Data, modes: Ints) -> PickMatch:
    """The fit's data are the picks that were given a mode, followed by those of any station."""
    prediction = fit.solution.prediction
    of_picks, of_station = np.split(prediction.values, [len(fit.problem.data.curve)])
    predicted = np.full(len(data.curve), np.nan)
    predicted[modes != NO_MODE] = np.where(prediction.exists[: of_picks.size], np.exp(of_picks), np.nan)
    match = PickMatch(data.curve, predicted, modes, picks=data.picks)
    station = fit.problem.data.station
    if station and station.peak:
        match = match._replace(resonance=float(np.exp(of_station[-1])))
    if station and (measured := station.ellipticity):
        ratio = np.tan(of_station[: len(measured)])
        match = match._replace(
            ellipticity=EllipticityMatch(measured.frequency, measured.ratio, measured.log_std, ratio)
        )
    return match


def _of_vs(fit: Fit) -> np.ndarray:
    """The resolution matrix of ln Vs."""
    count = fit.problem.parameters.count
    return resolution_of(fit)[:count, :count]


def _resolved(fit: Fit, default: Fit | None, model: LayeredModel) -> Resolved:
    """By the picks alone. An H/V peak or an ellipticity tells the travel time to rock, but not Vs at any one depth.

    The range is that of the `default` layers, if the fit's were the user's. `model` includes any water.
    """
    own = _of_vs(fit)
    matrix = np.pad(own, (len(model) - len(own), 0))
    top, bottom = resolved_range((default or fit).problem.parameters.tops, _of_vs(default) if default else own)
    bottom = min(bottom, reach_of(fit.problem.data.curve))
    if default is None:
        return Resolved.of(model, matrix, min(top, bottom), bottom)
    last = float(model.top[-1])
    return Resolved(matrix, min(top, bottom, last), min(bottom, last), to_bottom=last < bottom)


def _with_depth(fits: Sequence[Fit], station: Station | None) -> Sequence[Fit]:
    if station is None or fits[0].problem.parameters.has_own_layers:
        return fits
    return [deepened(fit, station) for fit in fits]


def _on_own_layers(data: Data, start: LayeredModel | None, settings: InversionOptions) -> list[Fit]:
    _, fits = concluded(restarted(staged(Problem.of(Parameters(data.curve, start, settings), data))))
    return fits


def profile_of(
    data: Data, station: Station | None, start: LayeredModel | None, settings: InversionOptions, progress: Progress
) -> Profile:
    """Each rival numbering of the modes has the same weight in the intervals.

    Ground need not be as simple as the user's own layers. So the modes are numbered on the default layers, and that
    fit counts in the intervals too.
    """
    has_other_layers = settings.has_own_layers(start) and not settings.has_own_prior
    search = Search(data, start, settings.with_default_layers() if has_other_layers else settings)
    numberings = search.numberings(progress)
    judge_numbering(search.ridges, numberings, data.picks)
    answers = [_with_depth(numbering.fits, station) for numbering in numberings]
    default = answers[0][0] if has_other_layers else None
    if has_other_layers:
        answers.insert(0, _on_own_layers(data.numbered(numberings[0].modes), start, settings))
    by_answer = [parts_of(fits, station) for fits in answers]
    parts = [part for own in by_answer for part in own]
    if settings.method == "sampling":
        found = _by_sampling(parts[0].fit, start, progress)
        found.estimates.extend(
            _estimates([part for own in by_answer[len(answers) - len(numberings) + 1 :] for part in own])
        )
        of_picks = found.fit.without_station()
    else:
        found = _by_least_squares(parts)
        of_picks = answers[0][0]
    fit = found.fit
    estimates = [estimate.under(settings.water) for estimate in found.estimates]
    resolved = _resolved(of_picks, default, estimates[0].model)
    if (data.curve.kind == "group").all():
        judge_group_velocity([one.model for fits in answers for one in fits], resolved.depth)
    parameters = fit.problem.parameters
    diagnostics = Diagnostics(
        start=flooded(parameters.model(parameters.admissible(parameters.mean)), settings.water),
        match=_match(fit, data, numberings[0].modes),
        misfit=judged(fit),
        converged=fit.solution.converged and found.chains_agree,
        iterations=fit.solution.iterations,
        sampling=found.sampling,
    )
    profile = Profile.of(estimates, found.intervals, resolved, diagnostics)
    return replace(profile, members=ensemble_of(by_answer[0], progress)) if settings.ensemble else profile
