"""What a run's cases add up to: scores over trials, regression limits and verdicts."""

from typing import Any, Literal

from ..core.findings import Finding
from .base import Real, Saved

Verdict = Literal["holds", "does not hold", "inconclusive", "not testable"]


class MethodSummary(Saved):
    """One method over all cases."""

    label: str
    """What the scores call it."""
    name: str
    """Of the method; `theory` for a `[[curve]]`."""
    cases: int
    """In which it was run."""
    bands: list[tuple[float, float]]
    """Over which it was scored, Hz."""
    failed: int
    """Cases with no result."""
    failures: list[tuple[str, int]]
    """The commonest reasons, each with its count."""
    findings: list[tuple[Finding, int]]
    """The commonest doubts, and then the commonest notes, likewise."""
    notes: list[tuple[str, int]]
    """Their messages, likewise."""
    codes: dict[str, int]
    """By the code of a finding, in how many cases it was made."""
    seconds: float | None
    """The median time to measure one case."""
    inversion_seconds: float | None
    """And to invert it."""


class ScoreSummary(Saved):
    """One score of one method at one point of the sweep. `overall` allows for the trials that lack it; the other
    statistics are of the survivors alone."""

    point: int
    """Its place in `points`."""
    method: str
    """The label."""
    metric: str
    """The score's name."""
    mode: int | None
    """For a metric of curves."""
    trials: int
    """How many have a value. With none, the statistics are absent."""
    median: Real | None = None
    """Of those values."""
    mean: Real | None = None
    """Likewise."""
    p05: Real | None = None
    """Their 5th percentile."""
    p95: Real | None = None
    """Their 95th."""
    counted: int
    """How many trials have a value that counts. An error of picks needs `score.least_coverage`."""
    overall: Real | None = None
    """The median of all trials, or for a yes-or-no score their mean, with the rest at the bad end. Absent where those
    decide it."""
    low: Real | None = None
    """Of the confidence interval for `overall`. Absent with one trial, and where the trials with no score decide it."""
    high: Real | None = None
    """Likewise."""
    confidence: float | None = None
    """Of that interval: 0.95 or more, but for a median of under six trials, whose interval is their whole range."""
    at_least: bool | None = None
    """Present and true where some of the values are lower bounds."""


class Standing(Saved):
    """One method's place on the scoreboard."""

    method: str
    """The label."""
    mean: float
    """Of the ranking's score, over all cases. A failure counts as no skill, or as an error of 100 %."""
    low: float | None = None
    """Of its 95 % interval. Absent with one trial."""
    high: float | None = None
    """Likewise."""
    rank: int | None
    """From 1. Methods share a rank unless the trials part them. Null for one that is scored over another band."""
    behind: list[str]
    """The methods that are significantly better."""


class Ranking(Saved):
    """The methods, from the best down."""

    metric: str
    """`curve_skill`; or `average_vs_error`, where only that can compare two methods."""
    points: list[int]
    """The points of the sweep that it is taken over."""
    standings: list[Standing]
    """Of the methods that have that score."""
    least_trials: int
    """With fewer trials than this, no two methods can be parted."""

    @property
    def ranked(self) -> list[Standing]:
        """Those that have a rank."""
        return [standing for standing in self.standings if standing.rank]


class CheckedLimit(Saved):
    """An `[[expect]]`, and how it came out."""

    metric: str
    """What is limited."""
    method: list[str]
    """The labels that it names."""
    mode: int
    """For a metric of curves."""
    where: dict[str, Any]
    """The swept values that it names."""
    statistic: str
    """Over trials."""
    min: float | None
    """The lower limit."""
    max: float | None
    """The upper limit."""
    value: float | None
    """The one nearest to its limit, or furthest beyond it. Null where failures decided it."""
    at: str
    """The method and the point that gave that value."""
    checked: bool
    """Whether any case of the run matched it."""
    passed: bool
    """Whether it was met."""
    remark: str | None = None
    """What the value leaves unsaid: missing trials, a lower bound, or points that `--set` took out."""


class Comparison(Saved):
    """One method's score against another's, or against a number."""

    a_name: str
    """The subject."""
    b_name: str
    """What it is compared with; empty for a number."""
    pairs: int
    """Trials that have both scores."""
    verdict: Verdict
    """On this comparison alone."""
    a_label: str = ""
    """The subject's name, without the swept values that both sides share."""
    b_label: str | None = None
    """The other's, unless that is a number."""
    a: float | None = None
    """The subject's mean over those trials. Two errors of picks are taken over the frequencies that both have."""
    b: float | None = None
    """The other's."""
    difference: float | None = None
    """The mean of a − factor × b."""
    low: float | None = None
    """Of its 95 % interval. Absent where there is too little to give one."""
    high: float | None = None
    """Likewise."""
    p_value: float | None = None
    """Two-sided, that the difference lies at the edge of what is claimed. It is under 0.05 exactly when the interval
    gives a verdict. Absent where there is no interval, or nothing is random."""
    remark: str | None = None
    """Why it is inconclusive."""
    remedy: str | None = None
    """And what to run to decide it."""


class JudgedStatement(Saved):
    """A claim's precondition, and its verdict."""

    text: str
    """The finding, in words."""
    metric: str
    """What is compared."""
    relation: str
    """`below`, `above` or `near`."""
    factor: float
    """Multiplies b."""
    margin: float
    """In the metric's unit."""
    verdict: Verdict
    """It holds if every comparison does, and does not if any does not."""
    comparisons: list[Comparison]
    """The evidence."""
    p_value: float | None = None
    """That of the comparison which decides it: the least of those that do not hold, and otherwise the greatest."""


class JudgedClaim(JudgedStatement):
    """A `[[claim]]`, and its verdict."""

    whose: str | None = None
    """`paper` or `ours`."""
    cite: str | None = None
    """Where in the paper."""
    requires: JudgedStatement | None = None
    """Its precondition. Unless that holds, neither `holds` nor `does not hold` is given."""
    controls: dict[str, Verdict] | None = None
    """With `controls`, its verdicts when `the first side`, and when `both sides`, have no information."""

    @property
    def passed_by_control(self) -> bool:
        return "holds" in (self.controls or {}).values()
