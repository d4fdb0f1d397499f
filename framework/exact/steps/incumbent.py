"""What all the steps of a proof share: the best solution so far, and the time that is left."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from ...support.tolerance import slack
from ..caps import Caps
from ..structure import Selection
from .highs import Stop


class Incumbent:
    """`start` is a solution to beat."""

    def __init__(
        self,
        seconds: float = math.inf,
        gap: float = 0.0,
        start: Selection | None = None,
        step: float = 0.0,
        enough: float = -math.inf,
        ceiling: float = math.inf,
    ) -> None:
        """Stop within `gap` of the optimum, or at a cost of `enough`. Costs differ by `step`s.

        Solutions that cost `ceiling` or more are not worth finding, once there is any.
        """
        self._seconds, self._step, self._enough = seconds, step, enough
        self._deadline, self.gap = time.monotonic() + seconds, gap
        self._best, self.ceiling = start, ceiling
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
        if (cost := self._best.cost) <= self._enough:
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

    def using(self, share: float) -> AbstractContextManager[None]:
        """Allow the steps within no more than this share of the whole time limit."""
        return self.within(share * self._seconds)

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        deadline = self._deadline
        self._deadline = min(deadline, time.monotonic() + seconds)
        try:
            yield
        finally:
            self._deadline = deadline
