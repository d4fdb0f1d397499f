"""Running a function over many items: here, on local processes, or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from ...framework import InputError
from ...framework.run import whole_number

T = TypeVar("T")
R = TypeVar("R")

_log = logging.getLogger("mixbus")


class WorkerLost(RuntimeError):
    """A worker or the scheduler went away, so the remaining work cannot be done."""


def local_map(function: Callable[[T], R], items: Sequence[T], jobs: int | None) -> Iterator[R]:
    """Results in the order that they finish. `jobs` defaults to the number of cores."""
    if jobs == 1 or len(items) <= 1:
        yield from map(function, items)
        return
    import joblib
    from joblib.externals.loky import BrokenProcessPool

    workers = joblib.cpu_count() if jobs is None else whole_number("number of jobs", jobs, 1)
    pool: Any = joblib.Parallel(
        min(workers, len(items)),
        return_as="generator_unordered",
        initializer=_follow_parent,
        initargs=(os.getpid(),),
    )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*tasks .*(cancelled|not used)")  # on Ctrl-C
            yield from pool(joblib.delayed(function)(item) for item in items)
    except BrokenProcessPool as error:
        raise WorkerLost("A worker process died, perhaps for lack of memory.") from error


def dask_map(
    function: Callable[[T], R], items: Sequence[T], address: str, lost: Callable[[T, str], R]
) -> Iterator[R]:
    """Results in the order that they finish. An item that keeps killing workers goes to `lost`."""
    try:
        from distributed import Client, KilledWorker, as_completed
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the clone, run: pip install ".[dask]"'
        ) from None
    try:
        get_address_host_port(address)  # Client would take 20 s to give up on a malformed one
        client: Any = Client(address, timeout=10, set_as_default=False)  # pyright: ignore[reportArgumentType]
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    with client:
        if not client.scheduler_info()["workers"]:
            _log.info("Waiting for workers to join %s.", address)
        pending = dict(zip(client.map(function, items, pure=False), items, strict=True))
        finished: Any = as_completed(list(pending), loop=client.loop)
        for future in finished:
            item = pending.pop(future)
            try:
                yield future.result()
            except KilledWorker:
                yield lost(item, "It killed each worker that tried it.")
            except Exception as error:
                raise WorkerLost(f"The cluster failed: {type(error).__name__}: {error}") from error


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and exit if the parent is killed."""

    def watch() -> None:
        while os.getppid() == first_parent:
            time.sleep(0.5)
        os._exit(1)

    first_parent = parent if os.name == "posix" else os.getppid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
