"""When a search has stalled and starts afresh, so that every optimizer restarts on equal terms."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from ..framework import Objective, Tune
from ..framework.support.arrays import Designs
from .coordinates import Coordinates

Patience = Annotated[int, Tune(10, 300, log=True), Field(ge=1)]
"""An option: generations without a better best, after which the optimizer starts afresh."""

_STALE_STEPS = 10
_STALE_PER_VARIABLE = 20


def attempts(objective: Objective, coordinates: Coordinates) -> Iterator[Designs]:
    """For each search from scratch until the run ends, the points that it should start from.

    Only the first has any. If every variable is fixed, the one design is evaluated instead.
    """
    if not len(coordinates.space):
        objective(objective.lower)
        return
    start = coordinates.points(objective.start)
    while objective.remaining:
        yield start
        start = start[:0]


class Novelty:
    """Notices a search that has long proposed only designs that it has tried."""

    def __init__(self, objective: Objective, variables: int) -> None:
        self._objective, self._most_repeats = objective, _STALE_PER_VARIABLE * variables
        self.tried: set[int] = set()
        self.stale_steps = 0
        self._known, self._novel_at = 0, objective.evaluations

    def add(self, designs: Designs) -> None:
        self.tried.update(self._objective.keys(designs))

    def has_run_out(self) -> bool:
        """Take the end of a step, and say whether many steps and evaluations had nothing new."""
        if len(self.tried) > self._known:
            self._known, self._novel_at = len(self.tried), self._objective.evaluations
            self.stale_steps = 0
            return False
        self.stale_steps += 1
        repeats = self._objective.evaluations - self._novel_at
        return self.stale_steps >= _STALE_STEPS and not 0 < repeats < self._most_repeats


class Stall:
    """Counts one population's generations since its best score last fell."""

    def __init__(self, patience: float) -> None:
        self._patience, self._best, self._idle = patience, math.inf, 0

    def has_lasted(self, score: float) -> bool:
        """Take a generation's best score, and say whether the patience has run out."""
        self._idle = 0 if score < self._best else self._idle + 1
        self._best = min(self._best, score)
        return self._idle >= self._patience
