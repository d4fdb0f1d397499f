"""Running a function over many items on a Dask cluster."""

import logging
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any

from ....framework import InputError
from .local import Lost, R, T, WorkerLost, local_map
from .payloads import WorkerSetup

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 1

_log = logging.getLogger("mixbus")


class Cluster:
    """Each Dask worker does its items in a child process, so that it survives a crash."""

    def __init__(self, client: Any, setup: WorkerSetup) -> None:
        self._client, self._setup = client, setup
        self.workers = sum(client.nthreads().values())
        """How many items it could run at once, when it was joined."""

    def map(self, function: Callable[[T], R], items: Sequence[T], lost: Lost[T, R]) -> Iterator[R]:
        """Results in the order that they finish."""
        from distributed import KilledWorker, as_completed

        in_child = partial(_in_child, function, self._setup, lost)
        futures = self._client.map(in_child, items, pure=False)
        pending = dict(zip(futures, items, strict=True))
        finished: Any = as_completed(futures, loop=self._client.loop)
        for future in finished:
            item = pending.pop(future)
            try:
                yield future.result()
            except KilledWorker:
                yield lost(item, "It killed each worker that tried it.", "")
            except InputError:
                raise
            except BaseException as error:
                if isinstance(error, KeyboardInterrupt | GeneratorExit):
                    raise
                if self._client.status != "running" or future.cancelled():
                    raise WorkerLost("The connection to the scheduler was lost.") from None
                raise WorkerLost(f"The cluster failed: {type(error).__name__}: {error}") from error


@contextmanager
def connected(address: str, setup: WorkerSetup) -> Iterator[Cluster]:
    """The cluster at `address`, once its workers are known to have this mixbus."""
    try:
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. In the clone, run: pip install ".[dask]"'
        ) from None
    with _quiet("distributed", "tornado", "asyncio"):
        try:
            get_address_host_port(address)  # Client would take 20 s to give up on a malformed one
            client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # pyright: ignore[reportArgumentType]
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Check the address."
            ) from None
        with client:
            _require_same_mixbus(client, setup)
            cluster, is_over = Cluster(client, setup), threading.Event()
            if not cluster.workers:
                _log.info("Waiting for workers to join %s.", address)
            watched = client, address, cluster.workers, is_over
            threading.Thread(target=_tell_of_lost_workers, args=watched, daemon=True).start()
            try:
                yield cluster
            finally:
                is_over.set()


def _tell_of_lost_workers(
    client: Any, address: str, workers: int, is_over: threading.Event
) -> None:
    """Dask waits in silence for a worker, which looks like a run that hangs."""
    with suppress(Exception):  # Whatever waits for a result reports a lost scheduler.
        while not is_over.wait(_WATCH_SECONDS):
            before, workers = workers, len(client.nthreads())
            if before and not workers:
                _log.warning(
                    "The cluster has lost its last worker. Waiting for one to join %s. Start one, "
                    "or press Ctrl-C.", address,
                )  # fmt: skip


def _require_same_mixbus(client: Any, setup: WorkerSetup) -> None:
    """Workers that join later are checked by the setup."""

    # Nested, so that it travels whole to a worker with any mixbus or none.
    def identity() -> tuple[str, str]:
        import importlib.metadata

        number = "none"
        try:
            number = importlib.metadata.version("mixbus")
            return number, importlib.import_module("mixbus.framework.plugins.sources").LOADED_DIGEST
        except Exception:
            return number, ""

    for worker, (number, digest) in client.run(identity).items():
        if (number, digest) != (version("mixbus"), setup.mixbus):
            difference = "other source code" if number == version("mixbus") else f"version {number}"
            raise InputError(
                f"The Dask worker {worker} has another mixbus ({difference}) than this one "
                f"({version('mixbus')}), which could change the results. Install the same one "
                "everywhere, and restart the workers."
            )


def _in_child(function: Callable[[T], R], setup: WorkerSetup, lost: Lost[T, R], item: T) -> R:
    [result] = local_map(function, [item], 1, setup, lost)
    return result


@contextmanager
def _quiet(*names: str) -> Iterator[None]:
    """Dask logs a traceback for each failure that is then reported in a line."""
    loggers = [
        logging.getLogger(name)
        for name in [*names, *logging.root.manager.loggerDict]
        if name.split(".")[0] in names
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
