"""One case: a trial at one point of the sweep, through every method and the inversion, and scored."""

import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.errors import GroundrollError, noted_warnings
from ...core.progress import Progress, silent
from ...inversion import Profile, invert, join_profiles
from ...inversion.curves.options import InversionOptions
from ...methods import Measurement, measure
from ...methods.measurement import DISAGREEMENT, NoPicksError
from ...methods.registry import find_method
from ...methods.spread import middle
from ...modeling import dispersion_curve
from ...records import NO_MODE, Curve, Gather
from ...results.cases import MethodDetail, MethodOutcome, Outcome, Score
from ...results.dispersion import SavedCurve, SavedPanel
from ...results.profiles import SavedProfile, SavedSection
from ..schema.acquisition import values_of
from ..schema.scenario import MethodEntry, Scenario, TheoryEntry
from ..scoring.diagnostics import Trial, diagnose, pair_truth
from ..scoring.errors import Band, curve_scores, modal_scores, profile_scores, section_error, true_vs
from ..scoring.truth import Truth, default_band, extremes
from ..synthesis import Synthetic, random_stream, with_noise
from .exhibits import ground_exhibits, theory_of


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    trial: int
    drawn: bool  # whether to keep what the figures need


@dataclass
class _Findings:
    """A method's outcome while it is being gathered."""

    band: Band = (0.0, 0.0)
    scores: list[Score] = field(default_factory=list)
    failure: str = ""
    seconds: float | None = None
    inversion_seconds: float | None = None
    detail: MethodDetail | None = None

    def add(self, scores: dict[str, float], mode: int | None = None) -> None:
        self.scores += [Score(metric, mode, value) for metric, value in scores.items()]


def _mean_scores(parts: list[dict[str, float]]) -> dict[str, float]:
    means = {}
    for metric in dict.fromkeys(metric for part in parts for metric in part):
        values = [part[metric] for part in parts if np.isfinite(part.get(metric, np.nan))]
        means[metric] = float(np.mean(values)) if values else np.nan
    return means


class _Run:
    def __init__(self, case: Case, synthetic: Synthetic, progress: Progress) -> None:
        self.case, self.scenario, self.synthetic, self.progress = case, case.scenario, synthetic, progress
        self.records = with_noise(case.scenario, case.trial, synthetic.gathers)
        self.line = synthetic.gathers[0] if synthetic.gathers else None
        self.by_position = bool(self.scenario.inversion and self.scenario.inversion.section)
        places = np.concatenate([gather.x for gather in synthetic.gathers] or [np.zeros(1)])
        self.truth = Truth.at(self.scenario, synthetic.ground, places.min(), places.max())

    def truth_for(self, gather: Gather | None) -> Truth:
        if gather is None or not self.by_position:
            return self.truth
        return Truth.at(self.scenario, self.synthetic.ground, gather.x.min(), gather.x.max())

    def measured(self, entry: MethodEntry, out: _Findings) -> None:
        assert self.line is not None
        scenario, method = self.scenario, find_method(entry.name)
        band = out.band = entry.band or scenario.score.band or default_band(scenario, self.truth, self.line)
        started = time.perf_counter()
        try:
            measurement = measure(self.records, entry.name, self.progress, **entry.options)
        except GroundrollError as error:
            measurement, out.failure = (
                Measurement(Curve([], []), error.panels if isinstance(error, NoPicksError) else ()),
                str(error),
            )
        out.seconds = time.perf_counter() - started
        parts: list[tuple[Gather | None, Curve]] = [(None, measurement.curve)]
        if self.by_position and measurement.panels:
            parts = [(panel.gather, panel.curve) for panel in measurement.panels]
        trial = Trial(scenario, self.case.trial, self.synthetic, self.truth, entry, band, measurement)
        kind = str(measurement.curve.kind[0]) if len(measurement.curve) else method.kind
        own_truth = pair_truth(trial)
        for mode in method.settings(entry.options)[0].modes if own_truth is None else (0,):
            if own_truth is None:
                scores = _mean_scores(
                    [self._modal(curve, band, gather, mode, kind, "rayleigh") for gather, curve in parts]
                )
            else:
                scores = curve_scores(measurement.curve, band, own_truth, 0)
                del scores["wrong_mode"]
            out.add(scores, mode)
        out.add(diagnose(trial))
        if self.case.drawn:
            virtual = "interferometry" in entry.options
            sides = extremes(scenario, self.synthetic.ground, self.line)
            out.detail = MethodDetail(
                panels=[SavedPanel.of(panel, virtual, panel.gather.name) for panel in measurement.panels[:8]],
                curve=SavedCurve.of(measurement.curve),
                theory=theory_of(self.truth, sides, measurement, band, kind, own_truth),
            )
        if scenario.inversion and entry.invert and not out.failure:
            self.inverted([(gather, curve) for gather, curve in parts if len(curve)], out)

    def _modal(
        self, curve: Curve, band: Band, gather: Gather | None, mode: int, kind: str, wave: str
    ) -> dict[str, float]:
        spread = gather or self.line
        sides = extremes(self.scenario, self.synthetic.ground, spread) if spread else []
        return modal_scores(curve, band, self.truth_for(gather), sides, mode, kind, wave)

    def theoretical(self, entry: TheoryEntry, out: _Findings) -> None:
        frequency = values_of(entry.frequencies)
        exact = dispersion_curve(self.truth.model, frequency, entry.modes, entry.wave, entry.kind)
        # A point's noise depends on its mode and not on the entry, so entries that share a mode share its data.
        draws = {
            m: random_stream(self.scenario, self.case.trial, f"{entry.wave} {entry.kind} {m}").standard_normal(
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
        self.inverted([(None, curve)], out)

    def inverted(self, parts: list[tuple[Gather | None, Curve]], out: _Findings) -> None:
        settings, depth = self.scenario.inversion, self.scenario.score.depth
        options: dict[str, Any] = settings.model_dump(include=set(InversionOptions.model_fields)) if settings else {}
        rng = random_stream(self.scenario, self.case.trial, "inversion")
        options["seed"] = options.get("seed", 0) + int(rng.integers(2**31))
        start = settings.start.ground(rng).column(0.0) if settings and settings.start else None
        started, profiles = time.perf_counter(), list[Profile]()
        try:
            for _, curve in parts:
                profiles.append(invert(curve.select(curve.mode != NO_MODE), start, self.progress, **options))
            places = [middle(gather) for gather, _ in parts if gather]
            section = join_profiles(places, profiles) if places else None
        except GroundrollError as error:
            out.failure = f"inversion: {error}"
            return
        finally:
            out.inversion_seconds = time.perf_counter() - started
        truths = [self.truth_for(gather).model for gather, _ in parts]
        scores = _mean_scores([profile_scores(p, true, depth) for p, true in zip(profiles, truths, strict=True)])
        if section:
            scores["section_log_vs_rms"] = section_error(section, self.synthetic.ground)
        out.add(scores)
        if out.detail and section:
            true = true_vs(self.synthetic.ground, section.x, section.z)
            out.detail = out.detail.model_copy(update={"section": SavedSection.of(section, places, true)})
        elif out.detail:
            saved = SavedProfile.of(profiles[0], (depth,), truths[0].average_vs(depth))
            out.detail = out.detail.model_copy(update={"profile": saved})


def run_case(case: Case, synthetic: Synthetic, progress: Progress = silent) -> Outcome:
    """Each method's scores, time, notes and any failure; and for a drawn case, what its figures need."""
    started, run, methods = time.perf_counter(), _Run(case, synthetic, progress), []
    entries: list[MethodEntry | TheoryEntry] = [*case.scenario.method, *case.scenario.curve]
    for label, entry in zip(case.scenario.labels, entries, strict=True):
        out = _Findings()
        with noted_warnings() as notes:
            if isinstance(entry, MethodEntry):
                run.measured(entry, out)
            else:
                run.theoretical(entry, out)
        if run.by_position:  # over ground that varies, the positions should differ
            notes = [note for note in notes if DISAGREEMENT not in note]
        methods.append(MethodOutcome(label=label, notes=notes, **vars(out)))
    detail = ground_exhibits(case.scenario, synthetic, run.records, run.truth, progress) if case.drawn else None
    return Outcome(methods=methods, detail=detail, seconds=time.perf_counter() - started, notes=[])
