"""From clean shot gathers to a profile."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Floats
from ...core.errors import MeasurementError
from ...core.findings import doubt, noticing
from ...core.limits import check_memory
from ...core.progress import Progress
from ...modeling import LayeredModel
from ...modeling.ground.water import require_land
from ...records import Gather
from ...records.gather import findings_of
from ..curves.start import with_interface
from ..diagnostics import Diagnostics, WaveformMatch
from ..profile import Profile, Resolved
from ..site_class import CODE_DEPTH
from .appraisal import appraised, estimate_of, log_covariance
from .comparing import compared, dominant_frequency, explained_band
from .doubts import judge_fit
from .forward import Materials
from .onset import without_late_start
from .options import FitOptions
from .refining import Fit, Stage, ranked, two_ln_bayes_factors
from .result import RecordFit, damping_band
from .spectra import spectra_of
from .starting.other_wave import is_better_as_sh
from .starting.search import Found, core_of, search

_LAYERS = 18
_DEEPEST = 0.6  # of the longest wave that the spread can hold: the top of the half-space
_FIRST_ROUNDS = 2
_LAST_ROUNDS = 4
_TOLERANCE = 0.5  # a step that lowers the cost by less ends a round
_TIE = 9.2  # in −2 ln evidence: a fit that is a hundredth as probable as the best is still its rival
_IN_REACH = 30.0  # the same for strata, which the fine layers and the whole band may yet bring level
_MOST_RIVALS = 2
_RIVAL = 0.03  # the least difference in time-averaged Vs that makes a fit another answer
_AS_SH = (
    "SH waves fit the records better than vertical motion does. If the source and geophones were across the line, "
    "give --wave love; if they were vertical, --set components=z."
)
_INTERVALS = "linearised, with the scatter between shots, halves of the spread and bands"


def _subdivided(ground: Materials, wavelengths: Floats, furthest: float) -> Materials:
    """On fine layers, which thicken with depth and keep its interfaces. `furthest` is the greatest offset, m."""
    scale = 0.5 * wavelengths.min()
    deepest = max(_DEEPEST * min(wavelengths.max(), furthest), CODE_DEPTH)
    tops = scale * np.expm1(np.linspace(0, np.log1p(deepest / scale), _LAYERS))
    for depth in ground.top[1:]:
        tops = with_interface(tops, depth, ground.top)
    return ground.relayered(tops)


def _difference(fit: Fit, other: Fit) -> float:
    """In ln time-averaged Vs, at the depths that the waves see best."""
    wavelengths = 2 * np.pi / np.quantile(fit.problem.wavenumber, [0.5, 0.2])
    a = LayeredModel(*fit.ground)
    b = LayeredModel(*other.ground)
    return float(max(abs(np.log(a.average_vs(depth) / b.average_vs(depth))) for depth in wavelengths))


def _distinct(fits: Sequence[Fit], within: float) -> list[Fit]:
    """The best, and those whose −2 ln evidence is `within` of its own and that differ from every better one."""
    kept: list[Fit] = []
    for fit, behind in zip(fits, two_ln_bayes_factors(fits), strict=True):
        if behind < within and all(_difference(better, fit) > _RIVAL for better in kept):
            kept.append(fit)
    return kept[: 1 + _MOST_RIVALS]


def _result(fit: Fit, others: Sequence[Fit], reference: float, band: tuple[float, float]) -> RecordFit:
    layers = fit.problem.layers
    dominant = fit.problem.spectra.dominant
    appraisal = appraised(fit, band[0])
    shots = compared(fit, band)
    estimate = estimate_of(fit, appraisal, reference / dominant)
    unexplained = float(np.mean([shot.unexplained for shot in shots]))
    top, bottom = appraisal.resolved
    rivals = [estimate_of(other, appraised(other, band[0], with_parts=False), reference / dominant) for other in others]
    judge_fit(fit, appraisal, [estimate, *rivals], bottom, band, unexplained)
    covariance = log_covariance(fit, appraisal, reference / dominant)
    diagnostics = Diagnostics(
        start=LayeredModel(*layers.materials(layers.mean)._replace(thickness=estimate.model.thickness)),
        match=WaveformMatch(unexplained, reference, *damping_band(estimate.model, covariance)),
        misfit=float(np.sqrt(unexplained)),
        converged=fit.converged,
        iterations=fit.iterations,
    )
    resolved = Resolved.of(estimate.model, appraisal.resolution, top, bottom)
    profile = Profile.of([estimate, *rivals], _INTERVALS, resolved, diagnostics)
    return RecordFit(profile, reference, band, tuple(shots), fit.scatter, appraisal.lateral, covariance)


def fit_shots(
    gathers: Sequence[Gather], start: LayeredModel | None, options: FitOptions, progress: Progress
) -> RecordFit:
    """Each gather is one side of one source position, with its impacts stacked and only working channels."""
    if start is not None:
        require_land(start, "a fit of records")
    with noticing(findings_of(gathers)) as findings:
        fit = _fitted(gathers, start, options, progress)
    return replace(fit, profile=replace(fit.profile, findings=tuple(findings)))


def _on_fine_layers(found: Found, point: bool, progress: Progress) -> list[Fit]:
    """The best fit from the strata that were found, and then its rivals."""
    spectra = found.spectra
    stage = Stage(spectra, spectra.response(point), full_nuisance=True, inflation_share=1.0)
    candidates = _distinct(found.strata, _IN_REACH)
    fits = []
    for n, strata in enumerate(candidates):
        progress("Fitting", n / (len(candidates) + 1))
        wavelengths = 2 * np.pi / stage.response.wavenumbers(strata.ground)
        fine = _subdivided(strata.ground, wavelengths, spectra.offsets.max())
        fits.append(stage.fit(fine, found.calibration, _FIRST_ROUNDS, _TOLERANCE))
    fits = [stage.continued(fit, _LAST_ROUNDS, _TOLERANCE) for fit in _distinct(ranked(fits), _IN_REACH)]
    return _distinct(ranked(fits), _TIE)


def _fitted(
    gathers: Sequence[Gather], start: LayeredModel | None, options: FitOptions, progress: Progress
) -> RecordFit:
    with threadpool_limits(1):  # the matrices are small, and threads only slow them
        spectra = spectra_of([without_late_start(gather) for gather in gathers], options.fmin, options.fmax)
        point = options.load == "point"
        receivers = spectra.along.size
        check_memory(8.0 * 8 * (3 * receivers) ** 2, f"A fit of {receivers:,} receivers", "Use fewer channels.")
        given = None if start is None else Materials(*(np.array(getattr(start, name)) for name in Materials._fields))
        found = search(spectra, point, given, progress)
        fit, *rivals = _on_fine_layers(found, point, progress)
        if (band := explained_band(fit)) is None:
            raise MeasurementError(
                "no layered ground explains the record at any frequency. Check which end the source is at, the spacing "
                "and the sample interval, and that it holds a shot."
            )
        reference = options.reference_frequency or float(f"{dominant_frequency(fit):.3g}")
        unmarked = not any(g.component for g in gathers)
        if unmarked and is_better_as_sh(core_of(found.spectra), point, found.strata[0].ground):
            doubt("fits-as-love", "The profile", _AS_SH)
        result = _result(fit, rivals, reference, band)
        progress("Fitting", 1.0)
        return result
