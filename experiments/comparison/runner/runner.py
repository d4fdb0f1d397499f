"""Doing tasks: on a cluster, on local workers, or in this very process."""

import logging
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from ....framework import InputError
from ....framework.plugins.fingerprint import Fingerprint
from ..workers.cluster import connected
from ..workers.local import local_map, worker_count
from ..workers.payloads import Payload, Unsendable, WorkerSetup
from .records import Record, is_carried_over
from .store import Store
from .task import Task, execute, failure

_log = logging.getLogger("mixbus")


class Runner(ExitStack):
    """Use it in a `with` block, whose end releases the store and the cluster.

    Args:
        codes: The fingerprints of the problems and optimizers, whose code workers need.
        payloads: What the tasks will carry. They are pickled now, if they must travel.
        jobs: How many local workers; by default one per core.
        scheduler: The address of a Dask cluster, to use instead.
        timeout: The tasks' own, which only a worker can enforce.
        prefers_here: Whether one job should mean this process, and not one worker.
    """

    def __init__(
        self,
        codes: Sequence[Fingerprint],
        payloads: Iterable[Payload[Any]],
        jobs: int | None,
        scheduler: str | None = None,
        timeout: float | None = None,
        prefers_here: bool = True,
    ) -> None:
        super().__init__()
        if jobs is not None and scheduler:
            raise InputError("Give a number of local jobs or a scheduler, not both.")
        self.records: dict[str, Record] = {}
        """By key, those of the tasks that were done or found in the store."""
        self._workers, self._scheduler = worker_count(jobs), scheduler
        self._store, self._cluster, self._setup = None, None, None
        self._recompute = False
        try:
            if not (jobs == 1 and prefers_here and not timeout):
                setup = WorkerSetup.of(codes)
                for payload in (setup.classes, *payloads):
                    payload.pack()
                self._setup = setup
        except Unsendable as error:
            if scheduler or timeout or (jobs or 1) > 1:
                raise InputError(f"{error} Use one job, without a timeout.") from None
            _log.warning("%s So the runs are made in this process, one at a time.", error)
            self._workers = 1

    def open_store(self, store: Store, recompute: bool = False) -> Store:
        """From now on, save each record there, and reuse those that it has.

        To `recompute` is to pass over those that were carried over from another mixbus.
        """
        self._store, self._recompute = store, recompute
        self.enter_context(store.locked())
        return store

    def still_to_do(self, tasks: Iterable[Task]) -> list[Task]:
        """The tasks without a record. One that failed in an earlier command is among them."""
        unknown = {task.key: task for task in tasks if task.key not in self.records}
        for key in unknown:
            found = self._store and self._store.finished(key)
            if found and not (self._recompute and is_carried_over(found)):
                self.records[key] = found
        return [task for key, task in unknown.items() if key not in self.records]

    def run(self, tasks: list[Task], after_each: Callable[[int], object]) -> None:
        """Add the tasks' records to `records`, calling `after_each` with how many are left."""
        left = len(tasks)
        with closing(self.compute(tasks)) as finished:
            for record in finished:
                if self._store:
                    self._store.save(record)
                self.records[record.key] = record
                after_each(left := left - 1)

    def compute(self, tasks: list[Task]) -> Generator[Record, None, None]:
        """The records, as the tasks finish. It may empty the list, so that problems are freed."""
        workers = min(self._workers, len(tasks))
        if self._setup is None:
            tasks.reverse()
            finished = (execute(tasks.pop()) for _ in range(len(tasks)))
        elif self._scheduler and tasks:
            if self._cluster is None:
                self._cluster = self.enter_context(connected(self._scheduler, self._setup))
            finished, workers = self._cluster.map(execute, tasks, failure), self._cluster.workers
        else:
            finished = local_map(execute, tasks, workers, self._setup, failure)
        for record in finished:
            yield replace(record, workers=workers or None)
