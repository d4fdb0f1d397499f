"""What all the steps of a proof share: the best solution so far, and the time that is left."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace

from ...support.tolerance import slack
from ..caps import Caps
from ..structure import Selection
from .highs import Stop


class Incumbent:
    """`start` is a solution to beat, and a cost of `enough` ends the search.

    Where costs are known to be multiples of a `step`, a bound within one step proves the optimum.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        start: Selection | None = None,
        step: float = 0.0,
        enough: float = -math.inf,
    ) -> None:
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self._best, self._step, self.enough = start, step, enough
        self.gap = 0.0
        """A solution is worth finding only if it is cheaper than the best by this fraction."""
        self.ceiling = math.inf
        """Once there is any solution, another is worth finding only below this cost."""
        self._is_cancelled = threading.Event()

    @property
    def best(self) -> Selection:
        """There is one as soon as any step has run."""
        assert self._best is not None
        return self._best

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    @property
    def best_cost(self) -> float:
        return self._best.cost if self._best else math.inf

    @property
    def cutoff(self) -> float:
        """A bound this high leaves nothing worth finding."""
        if self._best is None:
            return math.inf
        if (cost := self._best.cost) <= self.enough:
            return -math.inf
        margin = max(slack(cost) / 2, self.gap * abs(cost), 0.999 * self._step)
        return min(cost - margin, self.ceiling)

    @property
    def stop(self) -> Stop:
        return Stop(self._deadline, self._is_cancelled)

    def cancel(self) -> None:
        """End the jobs that are still running."""
        self._is_cancelled.set()

    def offer(self, selection: Selection | None, caps: Caps) -> None:
        """Keep it, if it is the best so far and meets the caps."""
        if selection and selection.cost < self.best_cost and selection.meets(caps):
            self._best = selection

    @contextmanager
    def raised_by(self, margin: float) -> Iterator[None]:
        """The enclosed steps take the best cost to be this much higher, and so bound further."""
        best = self.best
        self._best = replace(best, cost=best.cost + margin)
        try:
            yield
        finally:
            if self.best_cost >= best.cost:
                self._best = best

    def using(self, fraction: float) -> AbstractContextManager[None]:
        """Give the enclosed steps at most this fraction of the whole time limit."""
        return self.within(fraction * self._seconds)

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        deadline = self._deadline
        self._deadline = min(deadline, time.monotonic() + seconds)
        try:
            yield
        finally:
            self._deadline = deadline
