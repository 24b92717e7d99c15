"""A case's curves and profiles against its truth, whichever method made them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...core.errors import GroundrollError
from ...core.findings import Finding, doubts_in, note
from ...core.progress import Progress
from ...inversion import Answer, Profile, join_profiles
from ...methods.measurement import POSITIONS_DIFFER
from ...modeling import LayeredModel
from ...records import Curve, Gather
from ...results.base import with_notes
from ...results.cases import MethodDetail, MethodOutcome, Score
from ...results.metrics import OF_DEEP_PROFILES, OF_PROFILES
from ...results.profiles import SavedModel, SavedProfile, SavedSection
from ..schema.acquisition import Traffic
from ..schema.scenario import Scenario
from ..scoring.curves import Band, PickErrors, modal_scores
from ..scoring.profiles import deep_scores, profile_scores, section_error
from ..scoring.silence import curve_is_wrong
from ..scoring.sites import Site
from ..scoring.table import INVERSION_FAILED
from ..synthesis import Synthetic


@dataclass(frozen=True)
class Case:
    scenario: Scenario
    trial: int
    drawn: bool  # whether to keep what the figures need


class Part(NamedTuple):
    """A curve that is scored and inverted on its own: a method's whole curve, or in a section one position's."""

    curve: Curve
    site: Site
    place: float | None = None


@dataclass
class MethodRun:
    """A method's outcome while it is being gathered."""

    band: Band = (0.0, 0.0)
    scores: list[Score] = field(default_factory=list)
    failure: str = ""
    seconds: float | None = None
    inversion_seconds: float | None = None
    detail: MethodDetail | None = None
    findings: list[Finding] = field(default_factory=list)  # of the measurement alone
    wrong: dict[str, bool] = field(default_factory=dict)  # by the score that it counts in, if nothing doubts it
    picks: dict[int, PickErrors] = field(default_factory=dict)  # by mode
    other_bands: dict[str, "MethodRun"] = field(default_factory=dict)  # by label
    curve: Curve = field(default_factory=lambda: Curve([], []))  # this and the next are for a joint inversion
    peak: float | None = None  # of H/V, if it is clear, Hz

    def add(self, scores: dict[str, float], mode: int | None = None) -> None:
        self.scores += [Score(metric, mode, value) for metric, value in scores.items()]


def mean_scores(parts: Sequence[dict[str, float]]) -> dict[str, float]:
    means = {}
    for metric in dict.fromkeys(metric for part in parts for metric in part):
        values = [part[metric] for part in parts if np.isfinite(part.get(metric, np.nan))]
        means[metric] = float(np.mean(values)) if values else np.nan
    return means


def _review(answer: Answer, depths: Sequence[float]) -> None:
    """Say what is odd about its intervals."""
    if answer.intervals and depths[0] not in answer.intervals:
        note("answer-interval", f"Vs is scored to {depths[0]:g} m, and none of its intervals is of that depth.")
    for depth in sorted(set(depths) & set(answer.intervals)):
        if not answer.intervals[depth][0] <= answer.model.average_vs(depth) <= answer.intervals[depth][1]:
            note("answer-interval", f"Its own Vs{depth:g} lies outside the interval that it states.")


class Judge:
    """Holds a case's records and its truth, and scores what the methods make of them."""

    def __init__(self, case: Case, synthetic: Synthetic, records: Sequence[Gather], progress: Progress) -> None:
        self.case, self.scenario, self.synthetic, self.progress = case, case.scenario, synthetic, progress
        self.records = records
        self.by_position = bool(self.scenario.inversion and self.scenario.inversion.section)
        self.whole_line = self.site(synthetic.gathers)
        self.errors: list[GroundrollError] = []

    def site(self, gathers: Sequence[Gather], kind: str = "phase", wave: str | None = None) -> Site:
        return Site.under(self.scenario, self.synthetic.ground, gathers, kind == "group", wave)

    def judge_curves(self, parts: Sequence[Part], kind: str, out: MethodRun) -> None:
        if tolerance := self.scenario.score.tolerance:
            out.wrong["silent_curve"] = any(curve_is_wrong(p.curve, p.site.truth, kind, tolerance) for p in parts)

    def score_mode(self, parts: Sequence[Part], mode: int, kind: str, out: MethodRun) -> None:
        found = [modal_scores(part.curve, out.band, part.site.truth, part.site.sides, mode, kind) for part in parts]
        out.add(mean_scores([scores for scores, _ in found]), mode)
        out.picks[mode] = PickErrors.joined([each for _, each in found])

    def true_model(self, part: Part) -> LayeredModel:
        return part.site.truth.model if part.place is None else self.synthetic.ground.column(part.place)

    def inversion_failed(self, error: GroundrollError, out: MethodRun) -> None:
        out.failure = f"{INVERSION_FAILED}{error}"
        self.errors.append(error)

    def score_profiles(
        self, profiles: Sequence[Profile | Answer], picked: Sequence[Part], parts: Sequence[Part], out: MethodRun
    ) -> None:
        """A method that fails has every score that it would have had, with no value, so that no limit overlooks it."""
        places, depth = [part.place for part in picked if part.place is not None], self.scenario.score.depth
        deep, tolerance, section = self.scenario.score.deep_depth, self.scenario.score.tolerance, None
        out.wrong["silent_profile"] = False
        own = [profile for profile in profiles if isinstance(profile, Profile)]
        if places and not out.failure:
            try:
                section = join_profiles(places, own)
            except GroundrollError as error:
                self.inversion_failed(error, out)
        if out.failure or not profiles:
            others = ["section_log_vs_rms"] * self.by_position + list(OF_DEEP_PROFILES) * bool(deep)
            out.add(dict.fromkeys([*OF_PROFILES, *others], np.nan))
            return
        for answer in [profile for profile in profiles if isinstance(profile, Answer)]:
            _review(answer, [depth, deep or depth])
        scored = list(zip(profiles, picked, strict=True))
        for part in parts:  # a position with no picks is left with its neighbour's profile, and is scored on that
            if part.place is not None and not any(part is one for one in picked):
                scored.append((profiles[np.abs(np.array(places) - part.place).argmin()], part))
        each = [profile_scores(profile, self.true_model(part), depth) for profile, part in scored]
        out.add(mean_scores(each))
        out.wrong["silent_profile"] = any(
            s["average_vs_error"] > (tolerance or 0) and not s.get("interval_holds") for s in each
        )
        if deep:
            out.add(mean_scores([deep_scores(profile, self.true_model(part), deep) for profile, part in scored]))
        if section:
            out.add({"section_log_vs_rms": section_error(section, self.synthetic.ground)})
        if out.detail and section:
            true = self.synthetic.ground.vs_at(section.x, section.z)
            out.detail = out.detail.model_copy(update={"section": SavedSection.of(section, places, own, true)})
        elif out.detail:
            model = self.true_model(picked[0])
            shown: dict[str, object] = {"model": SavedModel.of(model)}
            if own:
                shown["profile"] = SavedProfile.of(own[0], (depth,), model.average_vs(depth))
            else:
                shown["answer"] = SavedModel.of(profiles[0].model)
            out.detail = out.detail.model_copy(update=shown)

    def _unexpected(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        """Without those that the scenario itself answers."""
        expected = {"taken-as-love"}  # the direction of its blow is known
        if self.by_position:
            expected.add(POSITIONS_DIFFER)
        if isinstance(self.scenario.source, Traffic) and not self.scenario.source.y:  # the road runs along the line
            expected.add("noise-direction")
        return tuple(finding for finding in findings if finding.code not in expected)

    def without_expected(self, curve: Curve) -> Curve:
        return replace(curve, findings=self._unexpected(curve.findings))

    def outcomes(self, label: str, out: MethodRun, later: Sequence[Finding]) -> list[MethodOutcome]:
        """Its own, and those over any other bands. `later` are the findings from after the measurement."""
        of_curve = self._unexpected(out.findings)
        findings = self._unexpected([*of_curve, *later])
        if self.scenario.score.tolerance:
            doubted = {"silent_curve": doubts_in(of_curve), "silent_profile": doubts_in(findings)}
            out.add({metric: float(wrong and not doubted[metric]) for metric, wrong in out.wrong.items()})
            out.add({"doubted": float(bool(doubts_in(findings) or out.failure))})
        outcomes = [vars(out) | {"label": label} | with_notes(findings)]
        outcomes += [vars(again) | {"label": name} | with_notes([]) for name, again in out.other_bands.items()]
        return [MethodOutcome.model_validate(outcome) for outcome in outcomes]
