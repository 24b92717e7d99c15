"""The verdict on a claim, and the reasons for withholding one."""

import numpy as np

from ...core.arrays import Floats
from ...results.judgements import Comparison, JudgedClaim, JudgedStatement, Verdict
from ...results.metrics import (
    COUNTERWEIGHTS,
    HIGHER_IS_BETTER,
    METRICS,
    NO_BETTER_END,
    OF_DEEP_PROFILES,
    OF_FITS,
    OF_PICKS,
    OF_PROFILES,
    YES_OR_NO,
)
from ...results.points import banded
from ..schema.statements import Claim, Side, Statement
from .intervals import Interval, binomial, paired_binomial, student
from .sides import Subject, paired_values
from .table import Scores

_LEAST_SCORED = 0.8  # of the trials
# Scores are often lumpy: a mode is found or it is not. Two equal methods then differ in the same way in two trials
# one time in 16, and a score that takes few values gives one difference throughout four trials as often.
_LEAST_PAIRS = 3
_LEAST_ALIKE = 5
_OF_NO_BAND = {*OF_PROFILES, *OF_DEEP_PROFILES, *OF_FITS, "section_log_vs_rms", "slow_layer", "smallest_gap"}


def _interval(claim: Statement, a: Floats, b: Floats, exact: bool, yes_or_no: bool) -> Interval | None:
    """For the mean of a − factor × b, at 95 %. None where the trials are too few."""
    difference, against_number = a - claim.factor * b, not isinstance(claim.b, Side)
    if exact:
        return float(difference.mean()), float(difference.mean())
    if yes_or_no and against_number:
        low, high = binomial(a)
        return low - claim.factor * b[0], high - claim.factor * b[0]
    if yes_or_no:
        return paired_binomial(a, b, claim.factor)
    alike = np.ptp(difference) <= 1e-9 * max(np.abs(a).max(), np.abs(b).max())
    return student(difference) if a.size >= (_LEAST_ALIKE if alike else 2 if against_number else _LEAST_PAIRS) else None


def _verdict(claim: Statement, low: float, high: float) -> Verdict:
    margin = claim.margin
    holds, fails = {
        "below": (high < -margin, low >= -margin),
        "above": (low > margin, high <= margin),
        "near": (-margin <= low and high <= margin, low > margin or high < -margin),
    }[claim.relation]
    return "holds" if holds else "does not hold" if fails else "inconclusive"


def compare(claim: Statement, a: Floats, b: Floats, exact: bool = False, yes_or_no: bool = False) -> Comparison:
    """From each trial's two values, of which NaN is none. A missing yes or no counts as the worse answer."""
    paired = np.isfinite(a) & np.isfinite(b)
    found = Comparison(a_name="", b_name="", pairs=int(paired.sum()), verdict="inconclusive")
    if not paired.any():
        return found
    enough = paired.mean() >= _LEAST_SCORED
    if yes_or_no and enough:
        a, b = (np.nan_to_num(values, nan=claim.metric not in HIGHER_IS_BETTER) for values in (a, b))
    else:
        a, b = a[paired], b[paired]
    means = {"a": float(a.mean()), "b": float(b.mean()), "difference": float((a - claim.factor * b).mean())}
    if not enough or (interval := _interval(claim, a, b, exact, yes_or_no)) is None:
        return found.model_copy(update=means)
    low, high = map(float, interval)
    return found.model_copy(update=means | {"low": low, "high": high, "verdict": _verdict(claim, low, high)})


def _favoured(claim: Statement, found: Comparison, metric: str) -> tuple[bool, bool]:
    """Whether the verdict speaks well of a, and of b. To be near the other speaks well of both."""
    holds = found.verdict == "holds"
    if metric in NO_BETTER_END or (claim.relation == "near" and holds):
        return True, True
    a_is_lower = (found.difference or 0) < 0 if claim.relation == "near" else (claim.relation == "below") == holds
    a_is_better = a_is_lower != (metric in HIGHER_IS_BETTER)
    return a_is_better, not a_is_better


def _survivor_bias(subject: Subject, other: Subject | None) -> str:
    """The trials that a method fails are its hard ones, so the rest flatter it."""
    lacking, theirs = (int(np.isnan(one.values()).sum()) if one else 0 for one in (subject, other))
    if lacking <= theirs or subject.metric in YES_OR_NO:
        return ""
    return f"{subject.label} has no score in {lacking} of {subject.scores.trials} trials, and the rest would flatter it"


def _falls_short(subject: Subject, other: Subject, metric: str, slack: float) -> bool:
    values = np.array([subject.values(metric), other.values(metric)])
    known = np.isfinite(values)
    if not known.all(axis=0).any():
        return bool(known[1].any())
    own, theirs = values[:, known.all(axis=0)].mean(axis=1)
    return bool((theirs - own if metric in HIGHER_IS_BETTER else own - theirs) > slack * theirs)


def _bought(subject: Subject, other: Subject) -> str:
    """A lead over another method does not count if it came of an easier band, or was paid for in a counterweight."""
    if subject.metric != other.metric or subject.label == other.label:
        return ""
    (low, high), (their_low, their_high) = subject.band, other.band
    if subject.metric not in _OF_NO_BAND | OF_PICKS and (low > their_low or high < their_high):
        return (
            f"{subject.label} is scored over {low:g}–{high:g} Hz, and {other.label} over {their_low:g}–{their_high:g}"
        )
    for metric, slack in COUNTERWEIGHTS.get(subject.metric, {}).items():
        if _falls_short(subject, other, metric, slack):
            return f"{subject.label} leads only with a worse {METRICS[metric].title.lower()} ({metric})"
    return ""


def _stands_if_raised(claim: Statement, found: Comparison, is_a: bool) -> bool:
    """Whether the verdict would stay if one side, which is only a lower bound, were really higher."""
    if found.low is None or found.high is None or found.verdict == "inconclusive":
        return False
    raised = (found.low, np.inf) if is_a else (-np.inf, found.high)
    return _verdict(claim, *raised) == found.verdict


def _objection(claim: Statement, found: Comparison, a: Subject, b: Subject | None) -> str:
    """Why there can be no verdict, whatever the interval; empty if there can."""
    for one in filter(None, (a, b)):
        if absent := one.scores.study.left_out(one.side.where):
            return f"{absent} was not run"
        if one.side.mode and not any(one.scores.has(p, one.label, one.metric, one.side.mode) for p in one.points):
            return f"{one.label} has no such score for mode {one.side.mode}. Add that mode to its modes"
        if one.has_bounds and not _stands_if_raised(claim, found, one is a):
            return f"{one.label}'s {METRICS[one.metric].title.lower()} is at least this: its layers end first"
    if found.verdict == "inconclusive" or found.low is None or found.high is None:
        return ""
    leads = not found.low <= 0 <= found.high and not (claim.relation == "near" and found.verdict == "holds")
    # To fall short of some multiple of the other is not to be led by it.
    lead = (found.difference or 0) if found.verdict == "holds" else (found.a or 0) - (found.b or 0)
    objections = []
    for subject, other, favoured in zip((a, b), (b, a), _favoured(claim, found, a.metric), strict=True):
        if subject and favoured:
            objections.append(_survivor_bias(subject, other))
            ahead = (lead > 0) == (subject is a)
            if other and leads and ahead == (subject.metric in HIGHER_IS_BETTER):
                objections.append(_bought(subject, other))
    return next(filter(None, objections), "")


def _comparison(claim: Statement, a: Subject, b: Subject | float) -> Comparison:
    other = b if isinstance(b, Subject) else None
    subjects = [a, other] if other else [a]
    first, second = paired_values(a, other) if other else (a.values(), np.full(a.scores.trials, b))
    yes_or_no = all(subject.metric in YES_OR_NO for subject in subjects)
    own_claim = claim.model_copy(update={"metric": a.metric})
    found = compare(own_claim, first, second, all(subject.is_exact for subject in subjects), yes_or_no)
    names = {"a_name": a.name, "a_label": a.name_beside(other)}
    names |= {"b_name": other.name, "b_label": other.name_beside(a)} if other else {}
    found = found.model_copy(update=names if other else {**names, "b": b})
    remark = _objection(claim, found, a, other)
    return found.model_copy(update={"verdict": "inconclusive", "remark": remark}) if remark else found


def _judged(claim: Statement, scores: Scores) -> JudgedStatement:
    """It holds if every comparison does, and does not if any does not."""

    def subjects(side: Side) -> list[Subject]:
        labels, points = side.method or scores.study.points[0].scenario.labels[:1], scores.study.points_at(side.where)
        metric = side.metric or claim.metric
        return [Subject(scores, side, banded(label, side.band), metric, points) for label in labels]

    if not isinstance(claim.b, Side):
        comparisons = [_comparison(claim, a, claim.b) for a in subjects(claim.a)]
    elif claim.a.method == claim.b.method and claim.a != claim.b:  # each method against itself
        comparisons = [_comparison(claim, *pair) for pair in zip(subjects(claim.a), subjects(claim.b), strict=True)]
    else:
        comparisons = [
            _comparison(claim, a, b) for a in subjects(claim.a) for b in subjects(claim.b) if a.name != b.name
        ]
    verdicts = {comparison.verdict for comparison in comparisons}
    verdict = "does not hold" if "does not hold" in verdicts else "holds" if verdicts == {"holds"} else "inconclusive"
    stated = claim.model_dump(include=set(Statement.model_fields))
    return JudgedStatement.model_validate(stated | {"verdict": verdict, "comparisons": comparisons})


def judge_claim(claim: Claim, scores: Scores) -> JudgedClaim:
    """The claim's own verdict stands only if its precondition holds."""
    judged, requires = _judged(claim, scores), _judged(claim.requires, scores) if claim.requires else None
    withheld = {"does not hold": "not testable", "inconclusive": "inconclusive"}
    verdict = withheld.get(requires.verdict, judged.verdict) if requires else judged.verdict
    added = {"verdict": verdict, "whose": claim.whose, "cite": claim.cite or None, "requires": requires}
    return JudgedClaim.model_validate(dict(judged) | added)
