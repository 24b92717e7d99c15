"""Findings: what was assumed, mended or left out, and why a result may be wrong.

Code that finds something calls `note` or `doubt`. The finding goes to the innermost `noticing` or `holding` block
that is open, and a function that makes a gather, a curve or a profile puts what it noticed on its result. Only where
no block is open, which is at the user's own call, does a finding become a warning.

docs/findings.md lists every code.
"""

import re
import textwrap
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Literal

from .errors import GroundrollWarning, InputError

CODE = re.compile(r"[A-Za-z][\w.-]*", re.ASCII)


@dataclass(frozen=True)
class Finding:
    """Something that the user of a result should know.

    Attributes:
        code: a short name that stays the same between releases, such as "dead-channel". Programs test this.
        severity: "doubt" if the result may be wrong because of it, and otherwise "note".
        message: what was found, in words that may change.
    """

    code: str
    severity: Literal["note", "doubt"]
    message: str

    def __post_init__(self) -> None:
        if not (isinstance(self.code, str) and CODE.fullmatch(self.code)):
            raise InputError(f"{self.code!r} is no code for a finding. Use letters and hyphens, as in 'weak-ridge'.")
        if self.severity not in ("note", "doubt"):
            raise InputError(f"a finding's severity is 'note' or 'doubt', and this one's is {self.severity!r}.")

    def __repr__(self) -> str:
        return f"Finding({self.code!r}, {self.severity!r}, {textwrap.shorten(self.message, 480)!r})"

    @property
    def is_doubt(self) -> bool:
        return self.severity == "doubt"

    def about(self, subject: str) -> "Finding":
        """With the name of a record or a file in front of its message."""
        return replace(self, message=f"{subject}: {self.message}") if subject else self


Findings = tuple[Finding, ...]
_collector: ContextVar[list[Finding] | None] = ContextVar("collector", default=None)


def distinct(findings: Iterable[Finding]) -> Findings:
    """Each finding once, in the order given."""
    unique = tuple(dict.fromkeys(findings))
    for finding in unique:
        if not isinstance(finding, Finding):
            raise InputError(f"findings are Finding objects, and {finding!r} is not one.")
    return unique


def doubts_in(findings: Iterable[Finding]) -> Findings:
    return tuple(finding for finding in findings if finding.is_doubt)


def note(code: str, message: str) -> None:
    """Say that something was assumed, mended or left out. The result can still be relied on."""
    pass_on([Finding(code, "note", message)])


def doubt(code: str, subject: str, reason: str) -> None:
    """Say that a result may be wrong. `subject` names it, as in "The curve", and `reason` is one or more sentences."""
    pass_on([Finding(code, "doubt", f"{subject} is doubtful. {reason}")])


def pass_on(findings: Iterable[Finding]) -> None:
    """Give findings to the block that is collecting them or, if there is none, to the user as warnings."""
    collected = _collector.get()
    for finding in findings:
        if collected is None:
            warning = GroundrollWarning(finding.message)
            warning.code = finding.code
            warnings.warn(warning, stacklevel=3)
        elif finding not in collected:
            collected.append(finding)


@contextmanager
def holding() -> Iterator[list[Finding]]:
    """Collect the block's findings in a list, and pass none of them on. A thread that it starts is outside it."""
    collected: list[Finding] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)


@contextmanager
def noticing(inherited: Iterable[Finding] = ()) -> Iterator[list[Finding]]:
    """Collect the block's findings in a list, and pass them on when it ends, even by an error.

    The list starts with those that are `inherited` from the inputs. Their notes were given when they were found, so
    only their doubts are passed on again.
    """
    earlier = distinct(inherited)
    try:
        with holding() as collected:
            collected += earlier
            yield collected
    finally:
        pass_on([*doubts_in(earlier), *collected[len(earlier) :]])
