"""Building a sparse model, and running HiGHS on it in a way that can be stopped."""

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ...support.arrays import Floats, Ints

T = TypeVar("T")

PARALLEL = min(os.cpu_count() or 1, 2)
"""Integer programs that one proof runs at once."""
_QUICK_COLUMNS = 3_000  # A smaller linear program ends too soon to need interrupting.
_own_thread = threading.local()


class Stop(NamedTuple):
    """When to give up: at a time on the monotonic clock, or once `is_cancelled` is set."""

    deadline: float
    is_cancelled: threading.Event

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.is_cancelled.is_set() else self.deadline - time.monotonic()

    def is_due(self) -> bool:
        return self.seconds_left <= 0


def in_background(job: Callable[[], T]) -> Future[T]:
    """HiGHS lets other threads run, so the caller stays free to work, or to be interrupted."""
    future = Future[T]()

    def work() -> None:
        _own_thread.is_ours = True
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, name="mixbus-highs").start()
    return future


def await_any(futures: list[Future[Any]], deadline: float) -> None:
    """In short waits, since a long one cannot be interrupted on Windows."""
    while not wait(futures, 0.05, "FIRST_COMPLETED").done and time.monotonic() < deadline:
        pass


class Model:
    """A minimisation over columns that are not negative."""

    def __init__(self) -> None:
        self._upper = np.empty(0)
        self._row_lower = np.empty(0)
        self._row_upper = np.empty(0)
        self._entries: list[list[Any]] = []
        self._costs: list[list[Any]] = []

    def columns(self, count: int, upper: float = 1.0) -> Ints:
        """Add `count` columns, and return their numbers."""
        self._upper = np.append(self._upper, np.full(count, upper))
        return np.arange(len(self._upper) - count, len(self._upper))

    def rows(self, count: int, lower: float = -math.inf, upper: float = 0.0) -> Ints:
        self._row_lower = np.append(self._row_lower, np.full(count, lower))
        self._row_upper = np.append(self._row_upper, np.full(count, upper))
        return np.arange(len(self._row_upper) - count, len(self._row_upper))

    def put(self, rows: Ints, columns: Ints, values: Floats | Ints | float) -> None:
        """Set coefficients of the matrix. None may be set twice."""
        self._entries.append([each.ravel() for each in np.broadcast_arrays(rows, columns, values)])

    def charge(self, columns: Ints, costs: Floats | float) -> None:
        """Add to the columns' costs."""
        self._costs.append(list(np.broadcast_arrays(columns, costs)))

    def run(self, stop: Stop, integers: Ints | None = None, **options: Any) -> Any:
        """Run HiGHS and return it. A long run gets a thread, so that Ctrl-C still works."""
        import highspy

        is_ours = hasattr(_own_thread, "is_ours")
        is_large = len(self._upper) > _QUICK_COLUMNS
        if not is_ours and (is_large or integers is not None):
            future = in_background(lambda: self.run(stop, integers, **options))
            await_any([future], math.inf)
            return future.result()
        highs: Any = highspy.Highs()
        if is_ours:
            options["threads"] = 1
            event = highs.cbSimplexInterrupt if integers is None else highs.cbMipInterrupt
            event.subscribe(lambda call: call.interrupt() if stop.is_due() else None)
        options = {"output_flag": False, "time_limit": max(stop.seconds_left, 0.001), **options}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        starts, rows, values = self._matrix()
        size = len(self._upper)
        is_integer = np.zeros(size, np.int32)
        is_integer[[] if integers is None else integers] = 1
        charged, costs = map(np.concatenate, zip(*self._costs, strict=True))
        highs.passModel(
            size, len(self._row_upper), len(values),
            highspy.MatrixFormat.kColwise, highspy.ObjSense.kMinimize, 0.0,
            np.bincount(charged, costs, size), np.zeros(size), self._upper,
            self._row_lower, self._row_upper, starts, rows, values, is_integer,
        )  # fmt: skip
        highs.run()
        return highs

    def _matrix(self) -> tuple[Ints, Ints, Floats]:
        """Compressed sparse columns; importing scipy.sparse would outlast a small proof."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.flatnonzero(values)
        order = order[np.argsort(columns[order], kind="stable")]
        starts = np.searchsorted(columns[order], np.arange(len(self._upper)))
        return starts.astype(np.int32), rows[order].astype(np.int32), values[order].astype(float)
