"""Work that several methods would each do alike on the same records, done once."""

import hashlib
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import wraps
from types import SimpleNamespace
from typing import Any, NamedTuple, ParamSpec, TypeVar, cast

from .findings import Finding, noticing, pass_on

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _Done(NamedTuple):
    result: Any
    findings: list[Finding]
    seconds: float


@dataclass
class SharedWork:
    """`seconds_saved` is what the work that was used again had taken, so that each method can be charged for it."""

    done: dict[tuple[object, bytes], _Done] = field(default_factory=dict)
    seconds_saved: float = 0.0


_current: ContextVar[SharedWork | None] = ContextVar("shared work", default=None)


@contextmanager
def sharing(work: SharedWork) -> Iterator[None]:
    """Within the block, `shared` functions keep their results in `work`."""
    token = _current.set(work)
    try:
        yield
    finally:
        _current.reset(token)


def shared(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Within a `sharing` block, equal arguments give the first call's result and findings. Nobody may change it."""

    @wraps(function)
    def once(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        work = _current.get()
        if work is None:
            return function(*args, **keywords)
        digest = hashlib.sha256()
        pickle.dump((args, keywords), SimpleNamespace(write=digest.update), protocol=5)
        key = (function, digest.digest())
        if key in work.done:
            pass_on(work.done[key].findings)
            work.seconds_saved += work.done[key].seconds
        else:
            started = time.perf_counter()
            with noticing() as findings:
                result = function(*args, **keywords)
            work.done[key] = _Done(result, findings, time.perf_counter() - started)
        return cast(Result, work.done[key].result)

    return once
