"""A case's curves and profiles against its truth, whichever method made them."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import GroundrollError, MeasurementError
from ...core.findings import Finding, doubts_in, holding, note
from ...core.progress import Progress
from ...core.sharing import SharedWork, sharing
from ...inversion import Answer, Profile, join_profiles
from ...inversion.section.joined import Section
from ...modeling import LayeredModel
from ...records import Curve, Gather
from ...results.base import with_notes
from ...results.cases import MethodDetail, MethodOutcome, Score
from ...results.metrics import OF_DEEP_PROFILES, OF_PROFILES, OF_SECTIONS
from ...results.points import banded
from ...results.profiles import SavedProfile
from ..schema.scenario import MethodEntry, Scenario
from ..schema.sources import Traffic
from ..scoring.curves import Band, PickErrors, modal_scores
from ..scoring.profiles import average_error, deep_scores, profile_scores, section_scores
from ..scoring.silence import curve_is_wrong, earned
from ..scoring.sites import Site
from ..scoring.truth import default_band
from ..synthesis import Synthetic

_USELESS_WIDTH = 1.0  # of the true value; so wide an interval says no more than a doubt does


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
    failed_inverting: bool = False
    seconds: float | None = None
    inversion_seconds: float | None = None
    detail: MethodDetail | None = None
    findings: list[Finding] = field(default_factory=list)  # of the measurement
    later_findings: list[Finding] = field(default_factory=list)  # of its inversion and its scoring
    inherits_doubts: bool = True  # whether its profile or section is known to come from that measurement
    wrong: dict[str, bool] = field(default_factory=dict)  # of its "curve", its "profile" or its "section"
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
        low, high = answer.intervals[depth]
        if not low <= answer.model.average_vs(depth) <= high:
            note("answer-interval", f"Its own Vs{depth:g} lies outside the interval that it states.")


def _score_candour(run: MethodRun, curve_has_doubt: bool, model_has_doubt: bool) -> None:
    """Whether each of a run's results is wrong with no warning, and the score that is left of its skill."""
    known = {metric: value for metric, mode, value in run.scores if not mode}
    model_has_doubt |= curve_has_doubt and run.inherits_doubts
    model_has_doubt |= known.get("interval_width", 0.0) > _USELESS_WIDTH
    for result, is_wrong in run.wrong.items():
        is_doubted = curve_has_doubt if result == "curve" else model_has_doubt
        skill = float(np.nan_to_num(known.get(f"{result}_skill", 0.0)))
        run.add({f"silent_{result}": float(is_wrong and not is_doubted)})
        run.add({f"doubted_{result}": float(is_doubted)})
        run.add({f"{result}_score": earned(skill, is_wrong, is_doubted)})
    run.add({"doubted": float(curve_has_doubt or model_has_doubt or bool(run.failure))})


def _with_neighbours(
    profiles: Sequence[Profile | Answer], inverted: Sequence[Part], parts: Sequence[Part]
) -> list[tuple[Profile | Answer, Part]]:
    """Each part with the profile that it is scored on. A position that has none takes its nearest neighbour's."""
    pairs = list(zip(profiles, inverted, strict=True))
    places = np.array([part.place for part in inverted])
    for part in parts:
        if part.place is not None and not any(part is other for other in inverted):
            pairs.append((profiles[np.abs(places - part.place).argmin()], part))
    return pairs


class Judge:
    """Holds a case's records and its truth, and scores what the methods make of them."""

    def __init__(self, case: Case, synthetic: Synthetic, records: Sequence[Gather], progress: Progress) -> None:
        self.case = case
        self.scenario = case.scenario
        self.synthetic = synthetic
        self.records = records
        self.progress = progress
        self.whole_line = self.site(synthetic.gathers)
        self.survey = replace(self.scenario.survey, reference_frequency=self.whole_line.truth.reference)
        self.by_position = self.survey.section
        self.errors: list[GroundrollError] = []
        self.shared_work = SharedWork()

    def site(self, gathers: Sequence[Gather], kind: str = "phase", wave: str | None = None) -> Site:
        return Site.under(self.scenario, self.synthetic.ground, gathers, kind == "group", wave)

    def attempt(self, entry: MethodEntry, run: MethodRun) -> Any:
        """What the method gives. If it fails or does not suit the scenario, this is None, and `run` says why."""
        started = time.perf_counter()
        self.shared_work.seconds_saved = 0.0
        try:
            if reason := self.scenario.unsuited(entry):
                raise MeasurementError(reason)
            with holding() as run.findings, sharing(self.shared_work):
                return entry.method.run(self.records, entry.options, self.survey, self.progress)
        except GroundrollError as error:
            run.failure = str(error)
            self.errors.append(error)
            return None
        finally:
            run.seconds = time.perf_counter() - started + self.shared_work.seconds_saved

    def set_bands(self, run: MethodRun, label: str, own: Band | None, site: Site, gather: Gather) -> None:
        """Give a run the band that it is scored over, and a second run for each of the scenario's other bands."""
        run.band = own or self.scenario.score.band or default_band(self.scenario, site.truth, gather)
        for band in self.scenario.score.bands:
            run.other_bands[banded(label, band)] = MethodRun(band, failure=run.failure)

    def show_curve(self, run: MethodRun) -> None:
        """For a run that has no images to draw."""
        if self.case.drawn:
            run.detail = MethodDetail(panels=[], curve=run.curve)

    def judge_curves(self, parts: Sequence[Part], kind: str, run: MethodRun) -> None:
        if tolerance := self.scenario.score.tolerance:
            run.wrong["curve"] = any(curve_is_wrong(p.curve, p.site.truth, kind, tolerance) for p in parts)

    def score_mode(self, parts: Sequence[Part], mode: int, kind: str, run: MethodRun) -> None:
        found = [modal_scores(part.curve, run.band, part.site.truth, part.site.sides, mode, kind) for part in parts]
        run.add(mean_scores([scores for scores, _ in found]), mode)
        run.picks[mode] = PickErrors.joined([errors for _, errors in found])

    def true_model(self, part: Part) -> LayeredModel:
        return part.site.truth.model if part.place is None else self.synthetic.ground.column(part.place)

    def inversion_failed(self, error: GroundrollError, run: MethodRun) -> None:
        run.failure = f"inversion: {error}"
        run.failed_inverting = True
        self.errors.append(error)

    def score_profiles(
        self, profiles: Sequence[Profile | Answer], inverted: Sequence[Part], parts: Sequence[Part], run: MethodRun
    ) -> None:
        """`inverted` are those of the `parts` that have a profile."""
        run.wrong["profile"] = False
        places = [part.place for part in inverted if part.place is not None]
        own = [profile for profile in profiles if isinstance(profile, Profile)]
        section = None
        if places and not run.failure:
            try:
                section = join_profiles(places, own)
            except GroundrollError as error:
                self.inversion_failed(error, run)
        if run.failure or not profiles:
            self._score_no_profile(run)
            return
        self._score_each_profile(_with_neighbours(profiles, inverted, parts), run)
        if section:
            run.add(section_scores(section, self.synthetic.ground, self.scenario.score.depth))
            self._show_section(section, run)
        else:
            self._show_profile(profiles[0], self.true_model(inverted[0]), run)

    def _score_no_profile(self, run: MethodRun) -> None:
        """A method that fails has every score that it would have had, with no value, so that no limit overlooks it."""
        metrics = list(OF_PROFILES)
        if self.by_position:
            metrics += OF_SECTIONS
        if self.scenario.score.deep_depth:
            metrics += OF_DEEP_PROFILES
        run.add(dict.fromkeys(metrics, np.nan))

    def _score_each_profile(self, pairs: Sequence[tuple[Profile | Answer, Part]], run: MethodRun) -> None:
        score = self.scenario.score
        for profile, _ in pairs:
            if isinstance(profile, Answer):
                _review(profile, [score.depth, score.deep_depth or score.depth])
        each = [profile_scores(profile, self.true_model(part), score.depth) for profile, part in pairs]
        run.add(mean_scores(each))
        run.wrong["profile"] = any(
            scores["average_vs_error"] > (score.tolerance or 0) and not scores.get("interval_holds") for scores in each
        )
        if score.deep_depth:
            deep = [deep_scores(profile, self.true_model(part), score.deep_depth) for profile, part in pairs]
            run.add(mean_scores(deep))

    def score_section(self, section: Section | None, run: MethodRun) -> None:
        """Of a method that gives a section and no profiles. None stands for a failure."""
        run.wrong["section"] = False
        if section is None:
            run.add(dict.fromkeys((*OF_SECTIONS, "average_vs_error"), np.nan))
            return
        ground = self.synthetic.ground
        score = self.scenario.score
        error = average_error(section, ground, score.depth)
        run.add(section_scores(section, ground, score.depth) | {"average_vs_error": error})
        run.wrong["section"] = error > (score.tolerance or 0)
        self._show_section(section, run)

    def _show_section(self, section: Section, run: MethodRun) -> None:
        if run.detail:
            true = self.synthetic.ground.vs_at(section.x, section.z)
            run.detail = run.detail.model_copy(update={"section": replace(section, true=true)})

    def _show_profile(self, profile: Profile | Answer, true: LayeredModel, run: MethodRun) -> None:
        if not run.detail:
            return
        depth = self.scenario.score.depth
        shown: dict[str, object] = {"model": true}
        if isinstance(profile, Profile):
            shown["profile"] = SavedProfile.of(profile, (depth,), true.average_vs(depth))
        else:
            shown["answer"] = profile.model
        run.detail = run.detail.model_copy(update=shown)

    def _unexpected(self, findings: Iterable[Finding]) -> tuple[Finding, ...]:
        """Without those that the scenario itself answers."""
        expected = {"taken-as-love"}  # the direction of its blow is known
        if self.by_position:
            expected.add("positions-differ")
        if isinstance(self.scenario.source, Traffic) and not self.scenario.source.y:  # the road runs along the line
            expected.add("noise-direction")
        return tuple(finding for finding in findings if finding.code not in expected)

    def without_expected(self, curve: Curve) -> Curve:
        return replace(curve, findings=self._unexpected(curve.findings))

    def outcomes(self, label: str, run: MethodRun) -> list[MethodOutcome]:
        """The run as it is saved, and after it the same over any other bands."""
        of_curve = self._unexpected(run.findings)
        findings = self._unexpected([*of_curve, *run.later_findings])
        if self.scenario.score.tolerance:
            _score_candour(run, bool(doubts_in(of_curve)), bool(doubts_in(self._unexpected(run.later_findings))))
        outcomes = [vars(run) | {"label": label} | with_notes(findings)]
        outcomes += [vars(other) | {"label": name} | with_notes([]) for name, other in run.other_bands.items()]
        return [MethodOutcome.model_validate(outcome) for outcome in outcomes]
