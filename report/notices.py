"""The warnings and failures of a result, as the page and the terminal list them."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..core.findings import doubts_in
from ..results import RunResults
from ..results.commands import AnyResults
from ..results.judgements import MethodSummary

_ORDER = ("doubt", "failure", "note")
_MOST_LEADING = 3


class Notice(NamedTuple):
    severity: Literal["doubt", "failure", "note"]
    code: str  # a failure has none
    text: str


def _how_often(method: MethodSummary, count: int) -> str:
    return f" in {count} of {method.cases} cases" if method.cases > 1 else ""


def _of_method(method: MethodSummary) -> Iterator[Notice]:
    for reason, count in method.failures:
        yield Notice("failure", "", f"{method.label} failed{_how_often(method, count)}: {reason}")
    if more := method.failed - sum(count for _, count in method.failures):
        yield Notice("failure", "", f"{method.label} failed in {more:,} more, whose reasons are in scores.csv.")
    for finding, count in method.findings:
        example = ", for example" if count > 1 else ""
        text = f"{method.label} noted{_how_often(method, count)}{example}: {finding.message}"
        yield Notice(finding.severity, finding.code, text)


def own_doubts(saved: AnyResults) -> list[Notice]:
    """The first few of those that make the result itself doubtful. They follow its headline."""
    doubts = [Notice(finding.severity, finding.code, finding.message) for finding in doubts_in(saved.findings)]
    return doubts[:_MOST_LEADING]


def notices(saved: AnyResults) -> list[Notice]:
    """All but `own_doubts`: doubts first, then failures, then notes, so that a short list loses notes first."""
    found = [Notice(finding.severity, finding.code, finding.message) for finding in saved.findings]
    if isinstance(saved, RunResults):
        found += [notice for method in saved.methods for notice in _of_method(method)]
    leading = own_doubts(saved)
    found = [notice for notice in found if notice not in leading]
    return sorted(found, key=lambda notice: _ORDER.index(notice.severity))
