"""Whether a regression limit was met."""

import itertools
from typing import NamedTuple

import numpy as np

from ...core.arrays import Floats
from ...results.judgements import CheckedLimit
from ...results.points import describe
from ..schema.statements import Expect
from .table import Scores


class _Found(NamedTuple):
    excess: float  # beyond the limit
    value: float
    place: str
    remark: str


def statistic(values: Floats, name: str, upper: bool) -> float:
    """With the missing values at the bad end."""
    signed = np.sort(np.nan_to_num(values if upper else -values, nan=np.inf, posinf=np.inf))
    result = {
        "mean": signed.mean(),
        "median": signed[(signed.size - 1) // 2] / 2 + signed[signed.size // 2] / 2,
        "p95": signed[int(np.ceil(0.95 * signed.size)) - 1],
        "worst": signed[-1],
    }[name]
    return float(result if upper else -result)


def _check(expect: Expect, scores: Scores, point: int, label: str, limit: float, upper: bool) -> _Found:
    values = np.where(scores.failed(point, label), np.nan, scores.of(point, label, expect.metric, expect.mode))
    bounds, remarks = scores.at_least(point, label, expect.metric), []
    if missing := int(np.isnan(values).sum()):
        remarks.append(f"{missing} of {values.size} trials failed or have no value that counts")
    if bounds.any():
        remarks.append(f"{bounds.sum()} of {values.size} values are lower bounds")
    value = statistic(np.where(bounds & upper, np.nan, values), expect.statistic, upper)
    place = ", ".join(filter(None, [label, describe(scores.study.points[point].values)]))
    return _Found(value - limit if upper else limit - value, value, place, "; ".join(remarks))


def check_expect(expect: Expect, scores: Scores) -> CheckedLimit:
    """The value that is shown is the one nearest to, or furthest beyond, its limit."""
    study = scores.study
    points = study.points_at(expect.where)
    every = dict.fromkeys(label for point in points for label in study.points[point].scenario.labels)
    scored = [label for label in every if any(scores.has(p, label, expect.metric, expect.mode) for p in points)]
    found = [
        _check(expect, scores, point, label, limit, upper)
        for point, label in itertools.product(points, expect.method or scored or every)
        if label in study.points[point].scenario.labels
        for limit, upper in ((expect.max, True), (expect.min, False))
        if limit is not None
    ]
    worst = max(found, default=_Found(0.0, np.nan, "no case of this run matches", ""))
    absent = study.left_out(expect.where)
    result = {
        "value": worst.value if np.isfinite(worst.value) else None,
        "at": worst.place,
        "checked": bool(found),
        "passed": bool(worst.excess <= 0),
        "remark": "; ".join(filter(None, [worst.remark, absent and f"{absent} was not run"])) or None,
    }
    return CheckedLimit.model_validate(expect.model_dump() | result)
