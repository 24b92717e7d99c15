"""From a curve to a profile."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ..core.arrays import Ints
from ..core.errors import InputError, wrong_type
from ..core.findings import note, noticing
from ..core.progress import Progress, silent
from ..modeling import LayeredModel
from ..modeling.ground.layers import require_model
from ..modeling.ground.water import drained, flooded, water_of
from ..records import NO_MODE, Curve
from ..records.formats.streams import is_stream
from .curves.appraisal import DRAWS, ensemble_of, estimate_of, if_damped, resolution_of
from .curves.data import Data, prepare
from .curves.fitting import Fit, on_default_layers
from .curves.options import InversionOptions
from .diagnostics import Diagnostics, Mixing, PickMatch, Sampling
from .doubts import judge_group_velocity, judge_numbering, judged
from .estimate import Estimate
from .numbering.search import Numbering, Search
from .profile import Profile, Resolved
from .resolution import resolved_range
from .sampling.chains import require_bayesbay
from .sampling.sampler import sampled


def _check(curve: Curve, default_std: float) -> None:
    if np.unique(curve.frequency).size < 3:
        raise InputError(f"an inversion needs picks at three or more frequencies, and there are {len(curve)} picks.")
    if curve.velocity.min() < 10 or curve.velocity.max() > 5500:
        raise InputError(
            f"the picks run from {curve.velocity.min():g} to {curve.velocity.max():g} m/s. Check the unit."
        )
    if unknown := np.isnan(curve.std).sum():
        note(
            "std-assumed",
            f"{unknown} of {len(curve)} picks have no uncertainty, so {100 * default_std:g} % (default_std) was used.",
        )


def _with_water(options: dict[str, Any], start: LayeredModel | None) -> InversionOptions:
    """The options with the starting model's water. Ground under water is saturated, unless the user says otherwise."""
    if start and (water := water_of(start)):
        given: dict[str, Any] = dict(zip(("water_depth", "water_vp", "water_density"), water, strict=True))
        for key, value in given.items():
            if options.get(key) not in (None, value):
                raise InputError(f"{key} = {options[key]}, and the starting model's water has {value:g}. Keep one.")
        options = options | given
    elif options.get("water_depth") and start is None and options.get("water_table") is None:
        options = options | {"water_table": 0.0}
    return InversionOptions(**options)


def _as_curves(given: Any) -> list[Curve]:
    curves = (
        list(given)
        if isinstance(given, Iterable) and not (isinstance(given, str | np.ndarray) or is_stream(given))
        else [given]
    )
    for curve in curves:
        if not isinstance(curve, Curve):
            advice = "A measurement has one as its .curve, and read_curve reads a file. For records, call fit_records."
            raise wrong_type(curve, "invert", "a Curve, or a list of them", advice)
    return curves


def invert(
    curves: Curve | Iterable[Curve], start: LayeredModel | None = None, progress: Progress = silent, **options: Any
) -> Profile:
    """Invert any mix of phase and group, Rayleigh and Love, and modes for Vs. `options` are `InversionOptions`.

    The profile inherits the findings of the curves and of `start`, so it is doubtful if any of them is.
    """
    curves = _as_curves(curves)
    if start is not None:
        require_model(start, "start")
    settings = _with_water(options, start)
    inherited = [finding for curve in curves for finding in curve.findings]
    if start is not None:
        inherited += start.findings
    with noticing(inherited) as findings:
        profile = _inverted(curves, start, settings, progress)
    return replace(profile, findings=tuple(findings))


class _Appraised(NamedTuple):
    """The best fit with its uncertainty, without any water above it."""

    fit: Fit
    estimate: Estimate
    intervals: str  # how they were found
    others: list[Fit]  # that the data also allow
    mixing: Mixing | None = None
    chains_agree: bool = True


def _by_sampling(numberings: Sequence[Numbering], start: LayeredModel | None, progress: Progress) -> _Appraised:
    """The chains cover the layerings of the best mode numbers, so only other mode numbers can be rivals."""
    fit, estimate, mixing, chains_agree = sampled(numberings[0].fits[0], start, progress)
    others = [numbering.fits[0] for numbering in numberings[1:]]
    return _Appraised(fit, estimate, f"percentiles of {mixing.chains} Markov chains", others, mixing, chains_agree)


def _by_least_squares(
    numberings: Sequence[Numbering], start: LayeredModel | None, settings: InversionOptions, progress: Progress
) -> _Appraised:
    fit, *others = (fit for numbering in numberings for fit in numbering.fits)
    if settings.ensemble:
        draws = ensemble_of(fit, progress)
        estimate = estimate_of(fit)._replace(draws=draws)
        intervals = f"percentiles of {len(draws)} solves"
    else:
        estimate = estimate_of(fit)
        intervals = "linearised" if estimate.draws is None else f"percentiles of {DRAWS} linearised solves"
    return _Appraised(fit, estimate, intervals, [*others, *on_default_layers(fit, start)])


def _match(fit: Fit, data: Data, modes: Ints, settings: InversionOptions) -> PickMatch:
    """The fit's data are the picks that were given a mode, followed by any H/V peak."""
    prediction = fit.solution.prediction
    fitted = np.where(prediction.exists, np.exp(prediction.values), np.nan)
    predicted = np.full(len(data.curve), np.nan)
    predicted[modes != NO_MODE] = fitted[: len(fit.problem.data.curve)]
    return PickMatch(data.curve, predicted, modes, float(fitted[-1]) if settings.hv_peak else None, data.picks)


def _resolved(fit: Fit, model: LayeredModel) -> Resolved:
    """`model` includes any water, which the data do not decide."""
    parameters = fit.problem.parameters
    matrix = resolution_of(fit)[: parameters.count, : parameters.count]
    top, bottom = resolved_range(parameters.tops, matrix)
    water_layers = len(model) - parameters.count
    return Resolved.of(model, np.pad(matrix, (water_layers, 0)), min(top, bottom), bottom)


def _inverted(
    curves: list[Curve], start: LayeredModel | None, settings: InversionOptions, progress: Progress
) -> Profile:
    start = start and drained(start)
    _check(Curve.join(curves), settings.default_std)
    if settings.water and any(curve.is_apparent.any() for curve in curves):
        raise InputError(
            "an apparent velocity cannot be modelled under water. To invert the picks as a mode, delete the columns "
            "near_offset_m and far_offset_m."
        )
    if settings.method == "sampling":
        require_bayesbay()
    with threadpool_limits(1):  # the matrices are small, and threads only slow them
        search = Search(prepare(curves, settings.default_std), start, settings)
        numberings = search.numberings(progress)
        judge_numbering(search.ridges, numberings, search.data.picks)
        if settings.method == "sampling":
            found = _by_sampling(numberings, start, progress)
        else:
            found = _by_least_squares(numberings, start, settings, progress)
        fit = found.fit
        rivals = [*map(estimate_of, found.others), *if_damped(fit, found.estimate)]
        estimates = [estimate.under(settings.water) for estimate in (found.estimate, *rivals)]
        resolved = _resolved(fit, estimates[0].model)
    if (search.data.curve.kind == "group").all():
        judge_group_velocity(estimates, resolved.depth)
    parameters = fit.problem.parameters
    draws = estimates[0].draws
    diagnostics = Diagnostics(
        start=flooded(parameters.model(parameters.admissible(parameters.mean)), settings.water),
        match=_match(fit, search.data, numberings[0].modes, settings),
        misfit=judged(fit),
        converged=fit.solution.converged and found.chains_agree,
        iterations=fit.solution.iterations,
        sampling=Sampling.of(found.mixing, draws) if found.mixing and draws is not None else None,
    )
    return Profile.of(estimates, found.intervals, resolved, diagnostics)
