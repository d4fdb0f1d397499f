"""Running a function over many items on this machine's processes."""

import atexit
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import TypeVar

from ....framework.control import whole_number
from .payloads import WorkerSetup
from .process import Worker

T = TypeVar("T")
R = TypeVar("R")

Lost = Callable[[T, str, str], R]
"""Gives the result of an item whose process died, from the cause and any traceback."""

_idle: list[Worker] = []  # kept, since starting a process takes a second or more
_idle_lock = threading.Lock()


class WorkerLost(RuntimeError):
    """A worker or the scheduler went away, so the remaining work cannot be done."""


def worker_count(jobs: int | None) -> int:
    """`jobs`, checked; by default the number of cores."""
    import joblib

    return joblib.cpu_count() if jobs is None else whole_number("number of jobs", jobs, 1)


def local_map(
    function: Callable[[T], R],
    items: Sequence[T],
    workers: int,
    setup: WorkerSetup,
    lost: Lost[T, R],
) -> Iterator[R]:
    """Results in the order that they finish."""
    from joblib.externals.loky import BrokenProcessPool

    waiting = iter(items)
    busy: dict[Future[R], tuple[Worker, T]] = {}

    def keep_busy() -> None:
        for item in islice(waiting, workers - len(busy)):
            while True:
                worker = _take(setup)
                try:
                    busy[worker.submit(function, item)] = worker, item
                    break
                except BrokenProcessPool:  # it died while idle
                    worker.dismiss()

    try:
        keep_busy()
        while busy:
            future = wait(busy, return_when=FIRST_COMPLETED).done.pop()
            worker, item = busy[future]
            try:
                result = future.result()
                with _idle_lock:
                    _idle.append(worker)
            except BrokenProcessPool as error:
                cause, details = worker.cause_of_death(error)
                worker.kill()
                result = lost(item, cause, details)
            del busy[future]
            keep_busy()
            yield result
    finally:
        for worker, _ in busy.values():
            worker.kill()


def _take(setup: WorkerSetup) -> Worker:
    with _idle_lock:
        while _idle:
            if (worker := _idle.pop()).setup == setup:
                return worker
            worker.dismiss()
    return Worker(setup)


@atexit.register
def _dismiss() -> None:
    while _idle:
        _idle.pop().dismiss()
