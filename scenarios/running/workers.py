"""Where tasks run: in this process, in a local pool, or on a Dask cluster. All three take the same tasks."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

import numba
from threadpoolctl import ThreadpoolController

from ...core.errors import InputError, noted_warnings

_one_task = threading.Lock()
_libraries: list[Any] = []


def task(threads: int, function: Callable[..., Any], *arguments: Any) -> tuple[Any, list[str]]:
    """Run with one BLAS thread, so that sums are the same everywhere, and return the result with its warnings.

    Warnings and thread limits belong to the whole process, so a process takes one task at a time.
    """
    with _one_task:
        if not _libraries:
            _libraries.append(ThreadpoolController())
        before = numba.get_num_threads()
        numba.set_num_threads(min(threads, before))
        try:
            with _libraries[0].limit(limits=1, user_api="blas"), noted_warnings() as notes:
                result = function(*arguments)
        finally:
            numba.set_num_threads(before)
    return result, notes


class _Here(Executor):
    def submit(self, function: Callable[..., Any], /, *arguments: Any, **_: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments))
        return future


def _start_worker() -> None:
    """The parent alone answers Ctrl-C, and a worker ends when its parent does, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def workers(jobs: int, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many tasks it runs at a time."""
    if scheduler:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install groundroll with its extra: pip install '.[cluster]'"
            ) from None
        try:
            client = Client(scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {scheduler} ({error}). Check the address.") from None
        with client:
            yield client.get_executor(pure=False), max(len(client.nthreads()), jobs)
    elif jobs == 1:
        yield _Here(), 1
    else:
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), initializer=_start_worker)
        try:
            yield pool, jobs
        except BaseException:
            for process in list((pool._processes or {}).values()):  # do not wait for the cases under way
                process.kill()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
