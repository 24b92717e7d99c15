"""From a curve to a profile."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ..core.errors import InputError
from ..core.findings import doubt, note, noticing
from ..core.progress import Progress, silent
from ..modeling import LayeredModel
from ..modeling.ground.water import drained, flooded, water_of
from ..records import NO_MODE, Curve
from .curves.appraisal import DRAWS, ensemble_of, estimate_of, if_damped, resolution_of
from .curves.data import prepare
from .curves.fitting import on_default_layers
from .curves.options import InversionOptions
from .doubts import judge_numbering, judged
from .numbering.search import Search
from .profile import Profile
from .resolution import resolved_range
from .sampling.chains import require_bayesbay
from .sampling.sampler import sampled

_GROUP_ALONE = (
    "Group velocity alone leaves a constant of the phase open, so quite different grounds can fit it, and the "
    "intervals may not cover them. Add a phase velocity curve."
)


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
    if start and (water := water_of(start)):
        given: dict[str, Any] = dict(zip(("water_depth", "water_vp", "water_density"), water, strict=True))
        for key in [key for key, value in given.items() if options.get(key) not in (None, value)][:1]:
            raise InputError(f"{key} = {options[key]}, and the starting model's water has {given[key]:g}. Keep one.")
        return InversionOptions(**options | given)
    is_wet = options.get("water_depth") and start is None and options.get("water_table") is None
    wet: dict[str, Any] = {"water_table": 0.0} if is_wet else {}
    return InversionOptions(**options | wet)


def invert(
    curves: Curve | Iterable[Curve], start: LayeredModel | None = None, progress: Progress = silent, **options: Any
) -> Profile:
    """Invert any mix of phase and group, Rayleigh and Love, and modes for Vs. `options` are `InversionOptions`.

    The profile inherits the curves' findings, so that of a doubtful curve is doubtful too.
    """
    settings = _with_water(options, start)
    curves = [curves] if isinstance(curves, Curve) else list(curves)
    with noticing(finding for curve in curves for finding in curve.findings) as findings:
        profile = _inverted(curves, start, settings, progress)
    return replace(profile, findings=tuple(findings))


def _inverted(
    curves: list[Curve], start: LayeredModel | None, settings: InversionOptions, progress: Progress
) -> Profile:
    start, water = start and drained(start), settings.water
    _check(Curve.join(curves), settings.default_std)
    if settings.method == "sampling":
        require_bayesbay()
    with threadpool_limits(1):  # the matrices are small, and threads only slow them
        search = Search(prepare(curves, settings.default_std), start, settings)
        numberings = search.numberings(progress)
        fit, *others = (fit for numbering in numberings for fit in numbering.fits)
        judge_numbering(search.ridges, numberings)
        mixing = None
        chains_agree = True
        if settings.method == "sampling":
            fit, estimate, mixing, chains_agree = sampled(fit, start, progress)
            others = [numbering.fits[0] for numbering in numberings[1:]]
            intervals = f"percentiles of {settings.chains} Markov chains"
        elif settings.ensemble:
            draws = ensemble_of(fit, progress)
            estimate, intervals = estimate_of(fit)._replace(draws=draws), f"percentiles of {len(draws)} solves"
        else:
            estimate = estimate_of(fit)
            intervals = "linearised" if estimate.draws is None else f"percentiles of {DRAWS} linearised solves"
        others += [] if mixing else on_default_layers(fit, start)
        rivals = (*map(estimate_of, others), *if_damped(fit, estimate))
        parameters, prediction = fit.problem.parameters, fit.solution.prediction
        resolution = resolution_of(fit)[: parameters.count, : parameters.count]
    if (search.data.curve.kind == "group").all():
        doubt("group-velocity-alone", "The profile", _GROUP_ALONE)
    misfit = judged(fit)
    modes, predicted = numberings[0].modes, np.full(len(search.data.curve), np.nan)
    fitted = np.where(prediction.exists, np.exp(prediction.values), np.nan)
    predicted[modes != NO_MODE], estimate = fitted[: len(fit.problem.data.curve)], estimate.under(water)
    top, bottom = resolved_range(parameters.tops, resolution)
    return Profile(
        model=estimate.model,
        start=flooded(parameters.model(parameters.admissible(parameters.mean)), water),
        covariance=estimate.covariance,
        resolution=np.pad(resolution, (int(bool(water)), 0)),
        resolved_depth=bottom,
        observed=search.data.curve,
        predicted=predicted,
        matched_mode=modes,
        misfit=misfit,
        converged=fit.solution.converged and chains_agree,
        iterations=fit.solution.iterations,
        ensemble=estimate.draws,
        resolved_top=min(top, bottom),
        rivals=tuple(rival.under(water) for rival in rivals),
        intervals=intervals,
        mixing=mixing,
        resonance=float(fitted[-1]) if settings.hv_peak else None,
    )
