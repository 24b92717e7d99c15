"""The order of the work: each synthetic once, then the cases that share it, with few of either in memory."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from typing import Any

from ...core.findings import Finding
from ...core.progress import Progress
from ..synthesis import Synthetic, shared_greens, synthesise
from .identity import CODE, Inputs
from .judging import Case
from .workers import Terms, Workers, task

_WATCH_SECONDS = 1.0
Work = Callable[[Case, Synthetic, Progress], Any]
"""What is done with a case's noise-free records, on a worker."""


@dataclass(frozen=True)
class Job:
    """A case, and the keys of its outcome, of its records, and of their Green's functions if they have any."""

    case: Case
    key: str
    records: str
    greens: str | None
    inputs: Inputs


def work_through(
    jobs: Sequence[Job],
    workers: Workers,
    threads: int,
    inner: Progress,
    work: Work,
    finished: Callable[[Job, Any, list[Finding]], None],
) -> None:
    """Call `finished` as each case ends, with the result and its findings.

    `inner` is given to the tasks, so it must be `silent` for other processes.
    """
    groups: dict[str, list[Job]] = {}
    for job in sorted(jobs, key=lambda job: job.greens or ""):
        groups.setdefault(job.records, []).append(job)
    waiting = deque(groups.values())
    users = Counter(group[0].greens for group in waiting)
    greens: dict[str | None, tuple[Any, list[Finding]] | None] = {None: (None, [])}  # None while it is being computed
    ready: deque[tuple[Job, Any, list[Finding]]] = deque()
    running: dict[Future[Any], tuple[str, Any, list[Finding]]] = {}

    slots = workers.slots

    def start(job: Job, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        terms = Terms(threads, CODE, job.case.scenario, job.inputs)
        return workers.executor.submit(task, terms, function, *arguments, inner)

    def submit() -> bool:
        if ready:
            job, synthetic, findings = ready.popleft()
            running[start(job, work, job.case, synthetic)] = ("case", job, findings)
            return True
        if not waiting:
            return False
        first = waiting[0][0]
        case = first.case
        if first.greens not in greens:
            greens[first.greens] = None
            running[start(first, shared_greens, case.scenario, case.trial)] = ("greens", first, [])
        elif (shared := greens[first.greens]) is not None:
            future = start(first, synthesise, case.scenario, case.trial, shared[0])
            running[future] = ("records", waiting.popleft(), shared[1])
            users[first.greens] -= 1
            if first.greens and not users[first.greens]:
                del greens[first.greens]
        else:
            return False
        return True

    while waiting or ready or running:
        while len(running) < (1 if slots == 1 else 2 * slots if ready else slots + 1) and submit():
            pass
        while not (done := wait(running, _WATCH_SECONDS, FIRST_COMPLETED).done):
            workers.watch()
        for future in sorted(done, key=lambda f: f.cancelled() or f.exception() is not None):  # failures last
            (stage, subject, earlier), (result, findings) = running.pop(future), future.result()
            if stage == "greens":
                greens[subject.greens] = (result, findings)
            elif stage == "records":
                ready.extend((job, result, earlier + findings) for job in subject)
            else:
                finished(subject, result, earlier + findings)
