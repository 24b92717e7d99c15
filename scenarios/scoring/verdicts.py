"""Scores over trials: their spread, the regression limits, and the verdicts on claims."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ...core.arrays import Floats
from ...results.cases import Outcome
from ...results.judgements import CheckedLimit, Comparison, JudgedClaim, ScoreSummary
from ...results.metrics import METRICS
from ...results.points import describe
from ..schema.loading import Study
from ..schema.statements import Claim, Expect, Side

Key = tuple[str, str, int | None]  # method, metric, mode
_LEAST_PAIRS = 0.8  # of the trials, for a verdict
_LEAST_ALIKE = 5  # fewer trials that all give one value say nothing of its scatter


class Scores:
    """For each sweep point and (method, metric, mode), the value in each trial; NaN where there is none."""

    def __init__(self, study: Study, outcomes: Sequence[Outcome]) -> None:
        self.study, trials = study, study.scenario.trials
        self.values: list[dict[Key, Floats]] = [{} for _ in study.points]
        for case, outcome in enumerate(outcomes):
            table = self.values[case // trials]
            for method in outcome.methods:
                for metric, mode, value in method.scores:
                    key = (method.label, metric, mode)
                    if key not in table:
                        table[key] = np.full(trials, np.nan)
                    table[key][case % trials] = value

    def points(self, where: Mapping[str, Any]) -> list[int]:
        def matches(value: Any, wanted: Any) -> bool:
            return bool(value == wanted or (isinstance(wanted, list) and value in wanted))

        return [n for n, p in enumerate(self.study.points) if all(matches(p.values[k], v) for k, v in where.items())]

    def of(self, point: int, label: str, metric: str, mode: int) -> Floats | None:
        return self.values[point].get((label, metric, mode if METRICS[metric].by_mode else None))

    def summary(self) -> list[ScoreSummary]:
        rows = []
        for point, table in enumerate(self.values):
            for (label, metric, mode), values in table.items():
                known = np.sort(values[np.isfinite(values)])
                row = {"point": point, "method": label, "metric": metric, "mode": mode, "trials": known.size}
                if known.size:
                    low, median, high = np.interp(
                        np.array([0.05, 0.5, 0.95]) * (known.size - 1), np.arange(known.size), known
                    ).tolist()
                    row |= {"median": median, "mean": float(known.sum()) / known.size, "p05": low, "p95": high}
                rows.append(ScoreSummary.model_validate(row))
        return rows


def _statistic(values: Floats, name: str, upper: bool) -> float:
    """With the failed trials at the bad end."""
    signed = np.sort(np.nan_to_num(values if upper else -values, nan=np.inf, posinf=np.inf))
    if name == "mean":
        result = signed.mean()
    else:
        at = {"median": 0.5, "p95": 0.95, "worst": 1.0}[name] * (signed.size - 1)
        result = (
            signed[int(at)] / 2 + signed[int(np.ceil(at))] / 2
            if name == "median"
            else signed[int(np.ceil(0.95 * signed.size)) - 1 if name == "p95" else -1]
        )
    return float(result if upper else -result)


def check_expect(expect: Expect, scores: Scores) -> CheckedLimit:
    """The value that is shown is the one nearest to, or furthest beyond, its limit."""
    points, found = scores.points(expect.where), []
    every = dict.fromkeys(label for point in points for label in scores.study.points[point].scenario.labels)
    scored = [
        label for label in every if any(scores.of(p, label, expect.metric, expect.mode) is not None for p in points)
    ]
    for point, label in itertools.product(points, expect.method or scored or every):
        values = scores.of(point, label, expect.metric, expect.mode)
        if label in scores.study.points[point].scenario.labels:
            for limit, upper in ((expect.max, True), (expect.min, False)):
                if limit is not None:
                    value = _statistic(np.array([np.nan]) if values is None else values, expect.statistic, upper)
                    place = ", ".join(filter(None, [label, describe(scores.study.points[point].values)]))
                    found.append((value - limit if upper else limit - value, value, place))
    excess, value, place = max(found, default=(0.0, np.nan, "no case of this run matches"))
    result = {
        "value": value if np.isfinite(value) else None,
        "at": place,
        "checked": bool(found),
        "passed": bool(excess <= 0),
    }
    return CheckedLimit.model_validate(expect.model_dump() | result)


def _per_trial(side: Side, label: str, metric: str, scores: Scores) -> Floats:
    columns = [scores.of(point, label, side.metric or metric, side.mode) for point in scores.points(side.where)]
    nothing = np.full(scores.study.scenario.trials, np.nan)
    return np.asarray(np.mean([nothing if column is None else column for column in columns or [None]], axis=0))


def _compare(claim: Claim, a: Floats, b: Floats, exact: bool) -> dict[str, Any]:
    """A 95 % Student interval for the mean of the paired differences."""
    paired = np.isfinite(a) & np.isfinite(b)
    difference, n = (a - claim.factor * b)[paired], int(paired.sum())
    out: dict[str, Any] = {"pairs": n, "verdict": "inconclusive"}
    if n:
        out |= {"a": float(a[paired].mean()), "b": float(b[paired].mean()), "difference": float(difference.mean())}
    if n < _LEAST_PAIRS * a.size or (not exact and (n < 2 or (n < _LEAST_ALIKE and not np.ptp(difference)))):
        return out
    half = float(stdtrit(n - 1, 0.975) * difference.std(ddof=1) / np.sqrt(n)) if n > 1 else 0.0
    low, high, margin = out["difference"] - half, out["difference"] + half, claim.margin
    holds, fails = {
        "below": (high < -margin, low >= -margin),
        "above": (low > margin, high <= margin),
        "near": (-margin <= low and high <= margin, low > margin or high < -margin),
    }[claim.relation]
    return out | {
        "low": low,
        "high": high,
        "verdict": "holds" if holds else "does not hold" if fails else "inconclusive",
    }


def judge_claim(claim: Claim, scores: Scores, exact: bool) -> JudgedClaim:
    """It holds if every comparison does, and does not if any does not. `exact` says that nothing was random."""
    only = scores.study.points[0].scenario.labels[:1]

    def sides(side: Side | float) -> list[tuple[str, Floats]]:
        if not isinstance(side, Side):
            return [("", np.full(scores.study.scenario.trials, side))]
        notes = [
            METRICS[side.metric].title.lower() if side.metric else "",
            f"mode {side.mode}" if side.mode else "",
            describe(side.where),
        ]
        suffix = f" ({', '.join(filter(None, notes))})" if any(notes) else ""
        return [(label + suffix, _per_trial(side, label, claim.metric, scores)) for label in side.method or only]

    pairs = [(a, b) for a in sides(claim.a) for b in sides(claim.b) if a[0] != b[0]]
    if isinstance(claim.b, Side) and claim.a.method == claim.b.method and claim.a != claim.b:
        pairs = list(zip(sides(claim.a), sides(claim.b), strict=True))  # each method against itself
    comparisons = [Comparison(a_name=a[0], b_name=b[0], **_compare(claim, a[1], b[1], exact)) for a, b in pairs]
    verdicts = {comparison.verdict for comparison in comparisons}
    verdict = "does not hold" if "does not hold" in verdicts else "holds" if verdicts == {"holds"} else "inconclusive"
    return JudgedClaim.model_validate(claim.model_dump() | {"verdict": verdict, "comparisons": comparisons})
