"""From clean shot gathers to a profile."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...core.arrays import Floats
from ...core.errors import MeasurementError
from ...core.findings import noticing
from ...core.limits import check_memory
from ...core.progress import Progress
from ...modeling import LayeredModel
from ...modeling.ground.water import require_land
from ...records import Curve, Gather
from ...records.gather import findings_of
from ..curves.start import with_interface
from ..diagnostics import Diagnostics, WaveformMatch
from ..profile import Profile, Resolved
from ..rock import with_rock_below
from ..site_class import CODE_DEPTH
from .appraisal import appraised, estimate_of, log_covariance
from .comparing import compared, dominant_frequency, explained_band
from .doubts import judge_fit
from .forward import Materials
from .members import ensemble_of
from .onset import without_early_end
from .options import FitOptions
from .refining import Fit, distinct, ranked
from .reporting import say_corrections
from .result import RecordFit, damping_band
from .ridges import Ridges
from .spectra import LEAST_FREQUENCIES, Spectra, spectra_of
from .starting.search import Found, search

_LAYERS = 18
_DEEPEST = 0.6  # of the longest wave that the spread can hold: the top of the half-space
_FIRST_ROUNDS = 2
_LAST_ROUNDS = 4
_TOLERANCE = 0.5  # a step that lowers the cost by less ends a round
_TIE = 9.2  # in −2 ln evidence: a fit that is a hundredth as probable as the best is still its rival
_CHECK = "Check which end the source is at, the spacing and the sample interval, and that it holds a shot."
_INTERVALS = "linearised, and widened where the shots, the halves of the spread or the frequency bands disagree"


class Guides(NamedTuple):
    """What is known of the ground before the waveforms are fitted."""

    ridges: Sequence[Sequence[Curve]]  # by shot, each coherent ridge. A pick's confidence is its weight.
    numberings: Sequence[Curve]  # the picks of mode 0 under each plausible numbering, the likeliest first
    starts: Sequence[LayeredModel] = ()


def _subdivided(ground: Materials, wavelengths: Floats, furthest: float) -> Materials:
    """On fine layers, which thicken with depth and keep its interfaces. `furthest` is the greatest offset, m."""
    scale = 0.5 * wavelengths.min()
    deepest = max(_DEEPEST * min(wavelengths.max(), furthest), CODE_DEPTH)
    tops = scale * np.expm1(np.linspace(0, np.log1p(deepest / scale), _LAYERS))
    for depth in ground.top[1:]:
        tops = with_interface(tops, depth, ground.top)
    return ground.relayered(tops)


def _result(fits: Sequence[Fit], band: tuple[float, float], options: FitOptions, progress: Progress) -> RecordFit:
    """From the best fit, followed by its rivals."""
    fit = fits[0]
    layers = fit.problem.layers
    dominant = fit.problem.spectra.dominant
    reference = options.reference_frequency or float(f"{dominant_frequency(fit):.3g}")
    appraisals = [appraised(one, band[0], with_parts=one is fit) for one in fits]
    estimates = [estimate_of(one, own, reference / dominant) for one, own in zip(fits, appraisals, strict=True)]
    appraisal = appraisals[0]
    estimate = estimates[0]
    shots = compared(fit, band)
    unexplained = float(np.mean([shot.unexplained for shot in shots]))
    top, bottom = appraisal.resolved
    judge_fit(fit, appraisal, estimates, bottom, band)
    covariance = log_covariance(fit, appraisal, reference / dominant)
    diagnostics = Diagnostics(
        start=LayeredModel(*layers.materials(layers.mean)._replace(thickness=estimate.model.thickness)),
        match=WaveformMatch(unexplained, reference, *damping_band(estimate.model, covariance)),
        misfit=float(np.sqrt(unexplained)),
        converged=fit.converged,
        iterations=fit.iterations,
    )
    resolved = Resolved.of(estimate.model, appraisal.resolution, top, bottom)
    parts = [
        part for one, own in zip(estimates, appraisals, strict=True) for part in with_rock_below(one, own.resolved[1])
    ]
    profile = Profile.of(parts, _INTERVALS, resolved, diagnostics)
    result = RecordFit(
        profile, reference, band, tuple(shots), fit.scatter, appraisal.lateral, covariance, fit.sources.depth
    )
    if not options.ensemble:
        return result
    members = ensemble_of(list(zip(fits, appraisals, strict=True)), result.curve(), reference, options, progress)
    return replace(result, profile=replace(profile, members=members))


def fit_shots(gathers: Sequence[Gather], guides: Guides, options: FitOptions, progress: Progress) -> RecordFit:
    """Each gather is one side of one source position, with its impacts stacked and only working channels."""
    for start in guides.starts:
        require_land(start, "a fit of records")
    with noticing(
        [*findings_of(gathers), *(finding for start in guides.starts for finding in start.findings)]
    ) as findings:
        fit = _fitted(gathers, guides, options, progress)
    return replace(fit, profile=replace(fit.profile, findings=tuple(findings)))


def _on_fine_layers(found: Found, progress: Progress) -> list[Fit]:
    """The best fit from the strata that were found, and then its rivals."""
    stage = found.stage
    furthest = max(shot.gather.offset.max() for shot in stage.spectra.shots)
    candidates = distinct(found.strata)
    fits = []
    for n, strata in enumerate(candidates):
        progress("Fitting", n / (len(candidates) + 1))
        wavelengths = 2 * np.pi / stage.response.wavenumbers(strata.ground)
        fine = _subdivided(strata.ground, wavelengths, furthest)
        fits.append(stage.refined(*stage.carried(fine, found.calibration, strata.sources), _FIRST_ROUNDS, _TOLERANCE))
    fits = [stage.continued(fit, _LAST_ROUNDS, _TOLERANCE) for fit in distinct(ranked(fits))]
    return distinct(ranked(fits), _TIE)


def _with_ridges(spectra: Spectra, ridges: Sequence[Sequence[Curve]]) -> Spectra:
    """With those of each kind of wave that lie in its band."""
    low, high = spectra.band
    found = []
    for is_love in (False, True):
        own = [n for n, shot in enumerate(spectra.shots) if (shot.motion == "y") == is_love]
        inside = [
            ridge.select((ridge.frequency >= low) & (ridge.frequency <= high)) for n in own for ridge in ridges[n]
        ]
        if inside := [ridge for ridge in inside if len(ridge) >= LEAST_FREQUENCIES]:
            found.append(Ridges.of(inside, [spectra.shots[n].gather for n in own], spectra.dominant))
    if not found:
        raise MeasurementError(f"no coherent wave crosses the spread from {low:.3g} to {high:.3g} Hz. {_CHECK}")
    return replace(spectra, ridges=tuple(found))


def _fitted(gathers: Sequence[Gather], guides: Guides, options: FitOptions, progress: Progress) -> RecordFit:
    with threadpool_limits(1):  # the matrices are small, and threads only slow them
        if guides.numberings:
            gathers = [without_early_end(gather, guides.numberings[0]) for gather in gathers]
        spectra = spectra_of(gathers, options.fmin, options.fmax)
        point = options.load == "point"
        receivers = spectra.along.size
        check_memory(8.0 * 8 * (3 * receivers) ** 2, f"A fit of {receivers:,} receivers", "Use fewer channels.")
        given = [Materials(*(np.array(getattr(start, name)) for name in Materials._fields)) for start in guides.starts]
        found = search(_with_ridges(spectra, guides.ridges), point, guides.numberings, given, progress)
        fits = _on_fine_layers(found, progress)
        if (band := explained_band(fits[0])) is None:
            raise MeasurementError(f"no layered ground explains the record at any frequency. {_CHECK}")
        say_corrections(fits[0])
        result = _result(fits, band, options, progress)
        progress("Fitting", 1.0)
        return result
