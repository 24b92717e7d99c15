"""One case: a trial at one point of the sweep, through every method and the inversion, and scored."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import GroundrollError, PassingError, noted_warnings
from ...core.progress import Progress, silent
from ...field.fitting import FitRecords, fit_each, shots_of, stretches_of
from ...inversion import Profile, RecordFit, invert, join_profiles
from ...inversion.curves.options import InversionOptions
from ...methods import Measurement, measure
from ...methods.group.pipeline import measure_arrivals
from ...methods.line.interferometry import UPPER_BOUND
from ...methods.line.pipeline import measure_spread
from ...methods.measurement import DISAGREEMENT, NoPicksError, Panel
from ...methods.registry import find_method
from ...methods.spread import Spread, middle
from ...modeling import LayeredModel, dispersion_curve
from ...records import Curve, Gather
from ...results.cases import MethodDetail, MethodOutcome, Outcome, Score
from ...results.dispersion import SavedCurve, SavedPanel
from ...results.metrics import OF_DEEP_PROFILES, OF_FITS, OF_IMAGES, OF_PROFILES
from ...results.points import banded
from ...results.profiles import SavedModel, SavedProfile, SavedSection
from ..faults import with_noise
from ..schema.acquisition import Traffic, values_of
from ..schema.fit import FIT, fit_settings
from ..schema.scenario import MethodEntry, Scenario, TheoryEntry
from ..scoring.curves import Band, PickErrors, curve_scores, modal_scores
from ..scoring.diagnostics import Trial, diagnose, pair_truth, smallest_gap
from ..scoring.images import image_scores
from ..scoring.profiles import deep_scores, fit_scores, profile_scores, section_error
from ..scoring.silence import curve_is_wrong, is_doubted
from ..scoring.sites import Site, chosen_channels
from ..scoring.table import INVERSION_FAILED, Finished
from ..scoring.truth import MODES, default_band
from ..synthesis import Synthetic
from .exhibits import ground_exhibits, theory_of

_MOST_PANELS = 8  # that a drawn case keeps


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    trial: int
    drawn: bool  # whether to keep what the figures need


class _Part(NamedTuple):
    """A curve that is scored and inverted on its own: a method's whole curve, or in a section one position's."""

    curve: Curve
    site: Site
    place: float | None = None


@dataclass
class _Findings:
    """A method's outcome while it is being gathered."""

    band: Band = (0.0, 0.0)
    scores: list[Score] = field(default_factory=list)
    failure: str = ""
    seconds: float | None = None
    inversion_seconds: float | None = None
    detail: MethodDetail | None = None
    notes: list[str] = field(default_factory=list)  # of the measurement alone
    wrong: dict[str, bool] = field(default_factory=dict)  # by the score that it counts in, if nothing doubts it
    picks: dict[int, PickErrors] = field(default_factory=dict)  # by mode
    other_bands: dict[str, "_Findings"] = field(default_factory=dict)  # by label

    def add(self, scores: dict[str, float], mode: int | None = None) -> None:
        self.scores += [Score(metric, mode, value) for metric, value in scores.items()]


def _mean_scores(parts: Sequence[dict[str, float]]) -> dict[str, float]:
    means = {}
    for metric in dict.fromkeys(metric for part in parts for metric in part):
        values = [part[metric] for part in parts if np.isfinite(part.get(metric, np.nan))]
        means[metric] = float(np.mean(values)) if values else np.nan
    return means


def _place(gather: Gather, kind: str) -> float:
    """Where a profile belongs: for a travel time, halfway along the paths, of which the longer count for more."""
    if kind != "group" or gather.source_x is None:
        return middle(gather)
    return float(gather.source_x + np.average(gather.x, weights=gather.offset)) / 2


class _Run:
    def __init__(self, case: Case, synthetic: Synthetic, progress: Progress) -> None:
        self.case, self.scenario, self.synthetic, self.progress = case, case.scenario, synthetic, progress
        self.records = with_noise(case.scenario, case.trial, synthetic.gathers)
        self.by_position = bool(self.scenario.inversion and self.scenario.inversion.section)
        self.whole_line = self.site(synthetic.gathers)
        self.errors: list[GroundrollError] = []

    def site(self, gathers: Sequence[Gather], kind: str = "phase") -> Site:
        return Site.under(self.scenario, self.synthetic.ground, gathers, from_source=kind == "group")

    def _measurement(self, entry: MethodEntry, out: _Findings) -> Measurement:
        started = time.perf_counter()
        try:
            return measure(self.records, entry.name, self.progress, **entry.options)
        except GroundrollError as error:
            out.failure = str(error)
            self.errors.append(error)
            return Measurement(Curve([], []), error.panels if isinstance(error, NoPicksError) else ())
        finally:
            out.seconds = time.perf_counter() - started

    def measured(self, entry: MethodEntry, out: _Findings) -> None:
        scenario, method = self.scenario, find_method(entry.name)
        with noted_warnings() as out.notes:
            limits, measurement = method.settings(entry.options)[0], self._measurement(entry, out)
        kind = str(measurement.curve.kind[0]) if len(measurement.curve) else method.kind
        clean = chosen_channels(self.synthetic.gathers, limits.channels)
        site = self.site(clean, kind)
        band = out.band = entry.band or scenario.score.band or default_band(scenario, site.truth, clean[0])
        parts = [_Part(measurement.curve, site)]
        if self.by_position and measurement.panels:
            parts = [_Part(p.curve, self.site([p.gather], kind), _place(p.gather, kind)) for p in measurement.panels]
        ground, number = self.synthetic.ground, self.case.trial
        trial = Trial(scenario, number, ground, clean, site.truth, entry, band, measurement, self.errors)
        self._score(trial, parts, site, kind, out)
        out.add(smallest_gap(trial))
        for other in dict.fromkeys(scenario.score.bands):
            again = out.other_bands[banded(entry.title, other)] = _Findings(other, failure=out.failure)
            self._score(replace(trial, band=other), parts, site, kind, again)
        self._judge_curves(parts, kind, out)
        if self.case.drawn:
            virtual = "interferometry" in entry.options
            out.detail = MethodDetail(
                panels=[SavedPanel.of(p, virtual, p.gather.name) for p in measurement.panels[:_MOST_PANELS]],
                curve=SavedCurve.of(measurement.curve),
                theory=theory_of(site.truth, site.sides, measurement, band, kind, pair_truth(trial)),
            )
        if scenario.inversion and entry.invert:
            self.inverted(parts, out)

    def _fits(self, settings: FitRecords, out: _Findings) -> list[tuple[RecordFit, list[Gather]]]:
        """The kind of load belongs to the survey, and the truth's velocities hold at the source's frequency."""
        survey = {"load": self.scenario.solver.load, "reference_frequency": self.whole_line.truth.reference}
        settings = settings.model_copy(update={k: v for k, v in survey.items() if k not in settings.model_fields_set})
        started = time.perf_counter()
        try:
            shots = shots_of(self.records, settings)
            groups = stretches_of(shots) if self.by_position else [shots]
            return list(zip(fit_each(groups, None, settings, self.progress), groups, strict=True))
        except GroundrollError as error:
            out.failure = str(error)
            self.errors.append(error)
            return []
        finally:
            out.seconds = time.perf_counter() - started

    def fitted(self, entry: MethodEntry, out: _Findings) -> None:
        """Its curve is that of its profile's modes."""
        scenario, (settings, modes) = self.scenario, fit_settings(entry.options)
        with noted_warnings() as out.notes:
            found = self._fits(settings, out)
        clean, fits = chosen_channels(self.synthetic.gathers, settings.channels), [fit for fit, _ in found]
        site, curves = self.site(clean), [fit.curve(modes) for fit in fits]
        band = out.band = entry.band or scenario.score.band or default_band(scenario, site.truth, clean[0])
        parts = [_Part(Curve.join(curves), site)]
        if self.by_position and found:
            places = [float(np.mean([middle(gather) for gather in group])) for _, group in found]
            parts = [_Part(c, self.site(group), x) for c, (_, group), x in zip(curves, found, places, strict=True)]
        for other in dict.fromkeys(scenario.score.bands):
            out.other_bands[banded(entry.title, other)] = _Findings(other, failure=out.failure)
        for findings, mode in product((out, *out.other_bands.values()), modes):
            self._score_mode(parts, mode, "phase", findings)
        self._judge_curves(parts, "phase", out)
        if self.case.drawn:
            shown = Measurement(parts[0].curve, ())
            theory = theory_of(site.truth, site.sides, shown, band, "phase", None)
            out.detail = MethodDetail(panels=[], curve=SavedCurve.of(shown.curve), theory=theory)
        if not entry.invert:
            return
        self._score_profiles([fit.profile for fit in fits], parts, parts, out)
        depth = scenario.score.depth
        each = [fit_scores(fit, self._true_model(part), depth) for fit, part in zip(fits, parts, strict=False)]
        out.add(_mean_scores(each) or dict.fromkeys(OF_FITS, np.nan))
        if out.detail and (saved := out.detail.profile):
            out.detail = out.detail.model_copy(update={"profile": SavedProfile.of_fit(fits[0], (depth,), saved.true_average)})

    def _judge_curves(self, parts: Sequence[_Part], kind: str, out: _Findings) -> None:
        if tolerance := self.scenario.score.tolerance:
            out.wrong["silent_curve"] = any(curve_is_wrong(p.curve, p.site.truth, kind, tolerance) for p in parts)

    def _score_mode(self, parts: Sequence[_Part], mode: int, kind: str, out: _Findings) -> None:
        found = [modal_scores(part.curve, out.band, part.site.truth, part.site.sides, mode, kind) for part in parts]
        out.add(_mean_scores([scores for scores, _ in found]), mode)
        out.picks[mode] = PickErrors.joined([each for _, each in found])

    def _score(self, trial: Trial, parts: Sequence[_Part], site: Site, kind: str, out: _Findings) -> None:
        """All that depends on the band."""
        method, measurement, band, picks = find_method(trial.entry.name), trial.measurement, trial.band, out.picks
        if own_truth := pair_truth(trial):
            scores, picks[0] = curve_scores(measurement.curve, band, own_truth, 0)
            del scores["wrong_mode"]
            out.add(scores, 0)
        for mode in () if own_truth else method.settings(trial.entry.options)[0].modes:
            self._score_mode(parts, mode, kind, out)
            if method.pipeline in (measure_spread, measure_arrivals):
                images = [self._image_scores(panel, site, band, mode) for panel in measurement.panels]
                out.add(_mean_scores(images or [dict.fromkeys(OF_IMAGES, np.nan)]), mode)
        out.add(diagnose(trial))

    def _image_scores(self, panel: Panel, site: Site, band: Band, mode: int) -> dict[str, float]:
        if (image := panel.image) is None:
            return {}
        site = self.site([panel.gather], image.kind) if self.by_position else site
        true, *sides = (
            partial(t.velocity, kind=image.kind, count=max(MODES, mode + 3)) for t in (site.truth, *site.sides)
        )
        aliased = Spread.of(panel.gather).aliased if image.kind == "phase" else np.inf
        return image_scores(image, band, true, mode, aliased, sides)

    def theoretical(self, entry: TheoryEntry, out: _Findings) -> None:
        frequency = values_of(entry.frequencies)
        exact = dispersion_curve(self.whole_line.truth.model, frequency, entry.modes, entry.wave, entry.kind)
        # A point's noise depends on its mode and not on the entry, so entries that share a mode share its data.
        draws = {
            m: self.scenario.random_stream(self.case.trial, f"{entry.wave} {entry.kind} {m}").standard_normal(
                frequency.size
            )
            for m in entry.modes
        }
        noise = [draws[m][np.argmax(frequency == f)] for m, f in zip(exact.mode.tolist(), exact.frequency, strict=True)]
        velocity = exact.velocity * np.exp(entry.noise * np.array(noise))
        curve = Curve(exact.frequency, velocity, entry.noise * velocity, exact.mode, entry.kind, entry.wave)
        out.band = (frequency.min(), frequency.max())
        if self.case.drawn:
            out.detail = MethodDetail(panels=[], curve=SavedCurve.of(curve))
        self.inverted([_Part(curve, self.whole_line)], out)

    def _profiles(self, parts: Sequence[_Part]) -> list[Profile]:
        settings = self.scenario.inversion
        options: dict[str, Any] = settings.model_dump(include=set(InversionOptions.model_fields)) if settings else {}
        rng = self.scenario.random_stream(self.case.trial, "inversion")
        options["seed"] = options.get("seed", 0) + int(rng.integers(2**31))
        start = settings.start.ground(rng).column(0.0) if settings and settings.start else None
        return [invert(part.curve, start, self.progress, **options) for part in parts]

    def _true_model(self, part: _Part) -> LayeredModel:
        return part.site.truth.model if part.place is None else self.synthetic.ground.column(part.place)

    def inverted(self, parts: Sequence[_Part], out: _Findings) -> None:
        picked, profiles = [part for part in parts if len(part.curve) or part.place is None], []
        if not out.failure:
            started = time.perf_counter()
            try:
                profiles = self._profiles(picked)
            except GroundrollError as error:
                self._inversion_failed(error, out)
            out.inversion_seconds = time.perf_counter() - started
        self._score_profiles(profiles, picked, parts, out)

    def _inversion_failed(self, error: GroundrollError, out: _Findings) -> None:
        out.failure = f"{INVERSION_FAILED}{error}"
        self.errors.append(error)

    def _score_profiles(
        self, profiles: Sequence[Profile], picked: Sequence[_Part], parts: Sequence[_Part], out: _Findings
    ) -> None:
        """A method that fails has every score that it would have had, with no value, so that no limit overlooks it."""
        places, depth = [part.place for part in picked if part.place is not None], self.scenario.score.depth
        deep, tolerance, section = self.scenario.score.deep_depth, self.scenario.score.tolerance, None
        out.wrong["silent_profile"] = False
        if places and not out.failure:
            try:
                section = join_profiles(places, profiles)
            except GroundrollError as error:
                self._inversion_failed(error, out)
        if out.failure:
            others = ["section_log_vs_rms"] * self.by_position + list(OF_DEEP_PROFILES) * bool(deep)
            out.add(dict.fromkeys([*OF_PROFILES, *others], np.nan))
            return
        scored = list(zip(profiles, picked, strict=True))
        for part in parts:  # a position with no picks is left with its neighbour's profile, and is scored on that
            if part.place is not None and not any(part is one for one in picked):
                scored.append((profiles[np.abs(np.array(places) - part.place).argmin()], part))
        each = [profile_scores(profile, self._true_model(part), depth) for profile, part in scored]
        out.add(_mean_scores(each))
        out.wrong["silent_profile"] = any(
            s["average_vs_error"] > (tolerance or 0) and not s["interval_holds"] for s in each
        )
        if deep:
            out.add(_mean_scores([deep_scores(profile, self._true_model(part), deep) for profile, part in scored]))
        if section:
            out.add({"section_log_vs_rms": section_error(section, self.synthetic.ground)})
        if out.detail and section:
            true = self.synthetic.ground.vs_at(section.x, section.z)
            out.detail = out.detail.model_copy(update={"section": SavedSection.of(section, places, profiles, true)})
        elif out.detail:
            model = self._true_model(picked[0])
            saved = SavedProfile.of(profiles[0], (depth,), model.average_vs(depth))
            out.detail = out.detail.model_copy(update={"profile": saved, "model": SavedModel.of(model)})

    def _is_expected(self, note: str) -> bool:
        """The positions of a section should differ, and traffic on the line is known to travel along it."""
        source = self.scenario.source
        along_line = isinstance(source, Traffic) and not source.y
        return (self.by_position and DISAGREEMENT in note) or (along_line and UPPER_BOUND in note)

    def outcome(self, label: str, out: _Findings, later_notes: list[str]) -> MethodOutcome:
        of_curve = [note for note in out.notes if not self._is_expected(note)]
        notes = list(dict.fromkeys([*of_curve, *later_notes]))
        if self.scenario.score.tolerance:
            doubted = {"silent_curve": is_doubted(of_curve), "silent_profile": is_doubted(notes)}
            out.add({metric: float(wrong and not doubted[metric]) for metric, wrong in out.wrong.items()})
            out.add({"doubted": float(is_doubted(notes) or bool(out.failure))})
        return MethodOutcome.model_validate(vars(out) | {"label": label, "notes": notes})


def run_case(case: Case, synthetic: Synthetic, progress: Progress = silent) -> Finished:
    """Each method's scores, time, notes and any failure; and for a drawn case, what its figures need."""
    started, run, methods = time.perf_counter(), _Run(case, synthetic, progress), []
    picks: dict[str, dict[int, PickErrors]] = {}
    entries: list[MethodEntry | TheoryEntry] = [*case.scenario.method, *case.scenario.curve]
    for label, entry in zip(case.scenario.labels, entries, strict=True):
        out = _Findings()
        with noted_warnings() as later:
            if isinstance(entry, TheoryEntry):
                run.theoretical(entry, out)
            elif entry.name == FIT:
                run.fitted(entry, out)
            else:
                run.measured(entry, out)
        methods.append(run.outcome(label, out, later))
        methods += [
            MethodOutcome.model_validate(vars(again) | {"label": name}) for name, again in out.other_bands.items()
        ]
        picks |= {name: found.picks for name, found in ({label: out} | out.other_bands).items()}
    truth = run.whole_line.truth
    detail = ground_exhibits(case.scenario, synthetic, run.records, truth, progress) if case.drawn else None
    return Finished(
        outcome=Outcome(methods=methods, detail=detail, seconds=time.perf_counter() - started, notes=[]),
        picks=picks,
        lasting=not any(isinstance(error, PassingError) for error in run.errors),
    )
