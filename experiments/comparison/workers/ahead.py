"""Using the other cores for work that this process will ask for later."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

from .payloads import WorkerSetup
from .process import Worker


class WorkAhead(ExitStack):
    """Workers take the items from the last to the first, while this process asks from the first.

    It never waits for a worker, so a slow or lost one costs nothing. Use it in a `with` block,
    whose end stops them. They know no plug-ins.
    """

    def __init__(self, function: Callable[[Any], Any], items: Sequence[Any], workers: int) -> None:
        super().__init__()
        self._function, self._waiting = function, dict(enumerate(items))
        self._futures: dict[int, Future[Any]] = {}
        for _ in range(min(workers, len(items))):
            worker = Worker(WorkerSetup.of([]))
            self.callback(worker.kill)
            self._give_next(worker)
        self.callback(self._waiting.clear)

    def finished(self, position: int) -> Any | None:
        """The result for that item, if a worker has it. If not, none will start on it."""
        self._waiting.pop(position, None)
        future = self._futures.get(position)
        return future.result() if future and future.done() and not future.exception() else None

    def _give_next(self, worker: Worker, finished: Future[Any] | None = None) -> None:
        if finished and finished.exception():
            return
        with suppress(KeyError, RuntimeError):  # Nothing is left, or the worker has gone.
            position, item = self._waiting.popitem()
            self._futures[position] = worker.submit(self._function, item)
            self._futures[position].add_done_callback(partial(self._give_next, worker))
