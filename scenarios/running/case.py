"""One case: a trial at one point of the sweep, through every method and the inversion, and scored."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.errors import GroundrollError, PassingError
from ...core.findings import holding
from ...core.progress import Progress, silent
from ...field.ratios import HV
from ...inversion import Answer, Profile, invert
from ...inversion.curves.options import InversionOptions
from ...methods import Measurement, hv_ratio, measure
from ...methods.components import bearing_on, wave_of
from ...methods.group.pipeline import measure_arrivals
from ...methods.line.pipeline import measure_spread
from ...methods.measurement import NoPicksError, Panel
from ...methods.plugins.parts import Outside
from ...methods.registry import find_method
from ...methods.spread import Spread, middle
from ...records import Curve, Gather
from ...results.cases import MethodDetail, Outcome
from ...results.dispersion import SavedCurve, SavedPanel
from ...results.metrics import OF_IMAGES
from ...results.points import banded
from ...results.ratios import SavedRatio
from ..faults import with_noise
from ..schema.acquisition import Ambient, values_of
from ..schema.fit import FIT
from ..schema.scenario import JointEntry, MethodEntry, TheoryEntry
from ..scoring.curves import Band, PickErrors, curve_scores
from ..scoring.diagnostics import Trial, diagnose, pair_truth, smallest_gap
from ..scoring.images import image_scores
from ..scoring.ratios import ellipticity_peak
from ..scoring.sites import Site, chosen_channels
from ..scoring.table import Finished
from ..scoring.truth import MODES, default_band
from ..synthesis import Synthetic, theoretical_curve
from .exhibits import ground_exhibits, theory_of
from .fitted import fitted
from .judging import Case, Judge, MethodRun, Part, mean_scores
from .outside import outside_profile, whole_method

_MOST_PANELS = 8  # that a drawn case keeps


def _place(gather: Gather, kind: str) -> float:
    """Where a profile belongs: for a travel time, halfway along the paths, of which the longer count for more."""
    if kind != "group" or gather.source_x is None:
        return middle(gather)
    return float(gather.source_x + np.average(gather.x, weights=gather.offset)) / 2


class _Run(Judge):
    def _measurement(self, entry: MethodEntry, out: MethodRun) -> Measurement:
        started = time.perf_counter()
        try:
            records = bearing_on(self.records, wave_of(self.records, entry.options.get("wave")))
            return measure(records, entry.name, self.progress, **entry.options)
        except GroundrollError as error:
            out.failure = str(error)
            self.errors.append(error)
            return Measurement(Curve([], []), error.panels if isinstance(error, NoPicksError) else ())
        finally:
            out.seconds = time.perf_counter() - started

    def measured(self, entry: MethodEntry, out: MethodRun) -> None:
        scenario, method = self.scenario, find_method(entry.name)
        with holding() as out.findings:
            limits, measurement = method.settings(entry.options)[0], self._measurement(entry, out)
        kind = str(measurement.curve.kind[0]) if len(measurement.curve) else method.kind
        clean, out.curve = chosen_channels(self.synthetic.gathers, limits.channels), measurement.curve
        site = self.site(clean, kind, limits.wave)
        band = out.band = entry.band or scenario.score.band or default_band(scenario, site.truth, clean[0])
        parts = [Part(measurement.curve, site)]
        if self.by_position and measurement.panels:
            sites = [self.site([panel.gather], kind, site.truth.wave) for panel in measurement.panels]
            parts = [
                Part(p.curve, own, _place(p.gather, kind)) for p, own in zip(measurement.panels, sites, strict=True)
            ]
        ground, number = self.synthetic.ground, self.case.trial
        trial = Trial(scenario, number, ground, clean, site.truth, entry, band, measurement, self.errors)
        self._score(trial, parts, site, kind, out)
        out.add(smallest_gap(trial))
        for other in dict.fromkeys(scenario.score.bands):
            again = out.other_bands[banded(entry.title, other)] = MethodRun(other, failure=out.failure)
            self._score(replace(trial, band=other), parts, site, kind, again)
        self.judge_curves(parts, kind, out)
        if self.case.drawn:
            virtual = "interferometry" in entry.options
            out.detail = MethodDetail(
                panels=[SavedPanel.of(p, virtual, p.gather.name) for p in measurement.panels[:_MOST_PANELS]],
                curve=SavedCurve.of(measurement.curve),
                theory=theory_of(site.truth, site.sides, measurement, band, kind, pair_truth(trial)),
            )
        if (scenario.inversion or entry.inverter) and entry.invert:
            self.inverted(parts, out, entry.inverter)

    def _score(self, trial: Trial, parts: Sequence[Part], site: Site, kind: str, out: MethodRun) -> None:
        """All that depends on the band."""
        method, measurement, band, picks = find_method(trial.entry.name), trial.measurement, trial.band, out.picks
        if own_truth := pair_truth(trial):
            scores, picks[0] = curve_scores(measurement.curve, band, own_truth, 0)
            del scores["wrong_mode"]
            out.add(scores, 0)
        for mode in () if own_truth else method.settings(trial.entry.options)[0].modes:
            self.score_mode(parts, mode, kind, out)
            if method.pipeline in (measure_spread, measure_arrivals):
                images = [self._image_scores(panel, site, band, mode) for panel in measurement.panels]
                out.add(mean_scores(images or [dict.fromkeys(OF_IMAGES, np.nan)]), mode)
        out.add(diagnose(trial))

    def _image_scores(self, panel: Panel, site: Site, band: Band, mode: int) -> dict[str, float]:
        if (image := panel.image) is None:
            return {}
        site = self.site([panel.gather], image.kind, site.truth.wave) if self.by_position else site
        true, *sides = (
            partial(t.velocity, kind=image.kind, count=max(MODES, mode + 3)) for t in (site.truth, *site.sides)
        )
        aliased = Spread.of(panel.gather).aliased if image.kind == "phase" else np.inf
        return image_scores(image, band, true, mode, aliased, sides)

    def theoretical(self, entry: TheoryEntry, out: MethodRun) -> None:
        frequency = values_of(entry.frequencies)
        curve = theoretical_curve(self.scenario, self.case.trial, self.whole_line.truth.model, entry)
        out.band = (frequency.min(), frequency.max())
        if self.case.drawn:
            out.detail = MethodDetail(panels=[], curve=SavedCurve.of(curve))
        self.inverted([Part(curve, self.whole_line)], out, entry.inverter)

    def ratio(self, entry: MethodEntry, out: MethodRun) -> None:
        """By default, over the band that the field has."""
        source, started = self.scenario.source, time.perf_counter()
        assert isinstance(source, Ambient)
        options = {"fmin": source.band[0], "fmax": source.band[1]} | entry.options
        out.band, scores = (options["fmin"], options["fmax"]), {"peak_error": np.nan, "peak_clear": 0.0}
        try:
            with holding() as out.findings:
                found = hv_ratio(self.records, **options)
        except GroundrollError as error:
            out.failure = str(error)
            out.add(scores)
            return
        out.seconds, true = (
            time.perf_counter() - started,
            ellipticity_peak(self.whole_line.truth.model, found.frequency),
        )
        if found.peak and true:
            scores["peak_error"] = abs(found.peak.frequency / true - 1)
        out.peak = None if found.doubtful or not found.peak else found.peak.frequency
        out.add(scores | {"peak_clear": float(not found.doubtful)})
        if self.case.drawn:
            out.detail = MethodDetail(
                panels=[], curve=SavedCurve.of(out.curve), ratio=SavedRatio.of(found), true_peak=true
            )

    def jointly(self, measured: Sequence[MethodRun], out: MethodRun) -> None:
        picked = [found for found in measured if len(found.curve)]
        out.curve, out.band = Curve.join(found.curve for found in picked), (picked or measured)[0].band
        out.peak = next((found.peak for found in measured if found.peak), None)
        out.findings = [finding for found in picked for finding in found.findings]
        out.failure = "" if picked else "none of its methods gave a curve."
        if self.case.drawn:
            out.detail = MethodDetail(panels=[], curve=SavedCurve.of(out.curve))
        self.inverted([Part(out.curve, self.whole_line)], out)

    def _profiles(self, parts: Sequence[Part], peak: float | None) -> list[Profile | Answer]:
        settings = self.scenario.inversion
        options: dict[str, Any] = settings.model_dump(include=set(InversionOptions.model_fields)) if settings else {}
        rng = self.scenario.random_stream(self.case.trial, "inversion")
        own_seed = int(rng.integers(2**31))
        if settings and (settings.ensemble or settings.method == "sampling"):  # or it is just as `invert` has it
            options["seed"] += own_seed
        options |= {"hv_peak": peak} if peak else {}
        start = settings.start.ground(rng).column(0.0) if settings and settings.start else None
        return [invert(self.without_expected(part.curve), start, self.progress, **options) for part in parts]

    def inverted(self, parts: Sequence[Part], out: MethodRun, inverter: Outside | None = None) -> None:
        picked, profiles = [part for part in parts if len(part.curve) or part.place is None], []
        if not out.failure:
            started = time.perf_counter()
            try:
                profiles = (
                    [outside_profile(inverter, picked[0].curve)] if inverter else self._profiles(picked, out.peak)
                )
            except GroundrollError as error:
                self.inversion_failed(error, out)
            out.inversion_seconds = time.perf_counter() - started
        self.score_profiles(profiles, picked, parts, out)


def run_case(case: Case, synthetic: Synthetic, progress: Progress = silent) -> Finished:
    """Each method's scores, time, notes and any failure; and for a drawn case, what its figures need."""
    started, methods = time.perf_counter(), []
    run = _Run(case, synthetic, with_noise(case.scenario, case.trial, synthetic.gathers), progress)
    picks: dict[str, dict[int, PickErrors]] = {}
    scenario, done = case.scenario, dict[str, MethodRun]()
    entries: list[MethodEntry | TheoryEntry | JointEntry] = [*scenario.method, *scenario.curve, *scenario.joint]
    for label, entry in zip(scenario.labels, entries, strict=True):
        out = done[label] = MethodRun()
        with holding() as later:
            if isinstance(entry, TheoryEntry):
                run.theoretical(entry, out)
            elif isinstance(entry, JointEntry):
                run.jointly([done[name] for name in entry.methods], out)
            elif entry.name == HV:
                run.ratio(entry, out)
            elif entry.name == FIT:
                fitted(run, entry, out)
            elif entry.makes_profile:
                whole_method(run, entry, out)
            else:
                run.measured(entry, out)
        methods += run.outcomes(label, out, later)
        picks |= {name: found.picks for name, found in ({label: out} | out.other_bands).items()}
    truth = run.whole_line.truth
    detail = ground_exhibits(case.scenario, synthetic, run.records, truth, progress) if case.drawn else None
    return Finished(
        outcome=Outcome(methods=methods, detail=detail, seconds=time.perf_counter() - started, notes=[]),
        picks=picks,
        lasting=not any(isinstance(error, PassingError) for error in run.errors),
    )
