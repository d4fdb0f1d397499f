"""A run's time limit, and how many evaluations fit within it."""

import math
import time
from collections import deque
from typing import NamedTuple

from ..control import DEFAULT_BUDGET, UNLIMITED

_RECENT_CALLS = 16
_MOST_GROWTH = 8  # of a batch over the largest recent one, since a pace may not hold for more
_SIMILAR_TIME = 1.5


class _Call(NamedTuple):
    designs: int
    seconds: float


class Clock:
    """Times a run, and splits batches so that the last one ends near the limit."""

    def __init__(self, limit: float | None) -> None:
        self.limit, self._started = limit, time.perf_counter()
        self._calls: deque[_Call] = deque(maxlen=_RECENT_CALLS)

    @property
    def seconds(self) -> float:
        """The time since the run began."""
        return time.perf_counter() - self._started

    def note_call(self, designs: int, began: float) -> None:
        """Learn the pace from a call of the problem, which has just returned."""
        self._calls.append(_Call(designs, self.seconds - began))

    def remaining(self, evaluations: int) -> int:
        """About how many more evaluations fit, after so many. The first always fits."""
        if not evaluations:
            return DEFAULT_BUDGET
        at_mean_pace = self._fitting(evaluations, self.seconds)
        return max(at_mean_pace, self.batch_size()) if at_mean_pace else 0

    def batch_size(self) -> int:
        """The most designs to pass to the problem in its next call."""
        if not self._calls:
            return 1
        # The latest of the largest, since a first call may be slow from loading things.
        largest = max(reversed(self._calls), key=lambda call: call.designs)
        most = _MOST_GROWTH * largest.designs
        if self._is_time_per_call():
            return most
        return max(min(self._fitting(*largest), most), 1)

    def _fitting(self, designs: int, seconds: float) -> int:
        """How many designs fit in the time left, if so many take so many seconds."""
        left = max((self.limit or 0) - self.seconds, 0)
        return math.ceil(min(designs * left / max(seconds, 1e-9), UNLIMITED))

    def _is_time_per_call(self) -> bool:
        """Whether the last call took about as long as the one before, for many more designs."""
        if len(self._calls) < 2:
            return False
        before, last = self._calls[-2], self._calls[-1]
        is_as_long = before.seconds / _SIMILAR_TIME < last.seconds < before.seconds * _SIMILAR_TIME
        return is_as_long and last.designs == max(self._calls).designs >= 3 * before.designs
