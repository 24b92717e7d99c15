"""The method `fit` in a case."""

import time
from itertools import product

import numpy as np

from ...core.errors import GroundrollError
from ...core.findings import holding
from ...field.fitting import FitRecords, fit_each, shots_of, stretches_of
from ...inversion import RecordFit
from ...methods import Measurement
from ...methods.spread import middle
from ...records import Curve, Gather
from ...results.cases import MethodDetail
from ...results.dispersion import SavedCurve
from ...results.metrics import OF_FITS
from ...results.points import banded
from ...results.profiles import SavedProfile
from ..schema.fit import fit_settings
from ..schema.scenario import MethodEntry
from ..scoring.profiles import fit_scores
from ..scoring.sites import chosen_channels
from ..scoring.truth import default_band
from .exhibits import theory_of
from .judging import Judge, MethodRun, Part, mean_scores


def _fits(
    judge: Judge, settings: FitRecords, out: MethodRun
) -> tuple[list[list[Gather]], list[tuple[RecordFit, list[Gather]]]]:
    """The groups of shots, and the fits with theirs.

    The kind of load belongs to the survey, and the truth's velocities hold at the source's frequency.
    """
    survey = {"load": judge.scenario.solver.load, "reference_frequency": judge.whole_line.truth.reference}
    settings = settings.model_copy(update={k: v for k, v in survey.items() if k not in settings.model_fields_set})
    started = time.perf_counter()
    try:
        shots = shots_of(judge.records, settings)
        groups = stretches_of(shots) if judge.by_position else [shots]
        return groups, fit_each(groups, None, settings, judge.progress)
    except GroundrollError as error:
        out.failure = str(error)
        judge.errors.append(error)
        return [], []
    finally:
        out.seconds = time.perf_counter() - started


def _placed(judge: Judge, curve: Curve, group: list[Gather]) -> Part:
    return Part(curve, judge.site(group), float(np.mean([middle(gather) for gather in group])))


def fitted(judge: Judge, entry: MethodEntry, out: MethodRun) -> None:
    """Its curve is that of its profile's modes."""
    scenario, (settings, modes) = judge.scenario, fit_settings(entry.options)
    with holding() as out.findings:
        groups, found = _fits(judge, settings, out)
    clean, fits = chosen_channels(judge.synthetic.gathers, settings.channels), [fit for fit, _ in found]
    site, curves = judge.site(clean), [fit.curve(modes) for fit in fits]
    band = out.band = entry.band or scenario.score.band or default_band(scenario, site.truth, clean[0])
    parts = picked = [Part(Curve.join(curves), site)]
    if judge.by_position and found:  # a stretch that failed is scored too, on its neighbour's profile
        picked = [_placed(judge, curve, group) for curve, (_, group) in zip(curves, found, strict=True)]
        failed = [group for group in groups if not any(group is kept for _, kept in found)]
        parts = picked + [_placed(judge, Curve([], []), group) for group in failed]
    for other in dict.fromkeys(scenario.score.bands):
        out.other_bands[banded(entry.title, other)] = MethodRun(other, failure=out.failure)
    for findings, mode in product((out, *out.other_bands.values()), modes):
        judge.score_mode(parts, mode, "phase", findings)
    judge.judge_curves(parts, "phase", out)
    if judge.case.drawn:
        shown = Measurement(parts[0].curve, ())
        theory = theory_of(site.truth, site.sides, shown, band, "phase", None)
        out.detail = MethodDetail(panels=[], curve=SavedCurve.of(shown.curve), theory=theory)
    if not entry.invert:
        return
    judge.score_profiles([fit.profile for fit in fits], picked, parts, out)
    depth = scenario.score.depth
    each = [fit_scores(fit, judge.true_model(part), depth) for fit, part in zip(fits, picked, strict=False)]
    out.add(mean_scores(each) or dict.fromkeys(OF_FITS, np.nan))
    if out.detail and (saved := out.detail.profile):
        out.detail = out.detail.model_copy(
            update={"profile": SavedProfile.of_fit(fits[0], (depth,), saved.true_average)}
        )
