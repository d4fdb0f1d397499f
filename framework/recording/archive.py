"""The designs of a run that no other beats on every objective."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from ..support.arrays import Bools, Designs, Floats

_LEAST_BACKLOG = 2_000
_CHECKPOINTS = [step * 10**power for power in range(1, 15) for step in (1, 2, 3, 5, 7)]
_MOST_POINTS_KEPT = 5_000  # of an earlier front; larger ones would fill the store


class FrontPoint(NamedTuple):
    """A design, and its cost on each objective."""

    x: Designs
    costs: tuple[float, ...]


def undominated(costs: Floats) -> Bools:
    """Which rows no other row beats or repeats."""
    import moocore

    if not len(costs):
        return np.zeros(0, bool)
    return np.asarray(moocore.is_nondominated(np.clip(costs, -1e300, 1e300)), bool)


class Archive:
    """Drops dominated designs from many batches at once, since one at a time is slow."""

    def __init__(self) -> None:
        self._batches: list[tuple[Designs, Floats]] = []
        self._backlog = 0
        self.earlier_fronts: list[tuple[int, Floats]] = []
        """The finite costs of the front after 10, 20, 30, 50, 70, 100 evaluations and so on."""

    def add(self, designs: Designs, costs: Floats, is_feasible: Bools, evaluations: int) -> None:
        """Offer a batch that follows so many evaluations."""
        first, after = 0, bisect_right(_CHECKPOINTS, evaluations)
        for checkpoint in _CHECKPOINTS[
            after : bisect_right(_CHECKPOINTS, evaluations + len(costs))
        ]:
            part = slice(first, first := checkpoint - evaluations)
            self._keep(designs[part][is_feasible[part]], costs[part][is_feasible[part]])
            if len(front := self._drop_dominated()[1]) <= _MOST_POINTS_KEPT:
                self.earlier_fronts.append((checkpoint, front[np.isfinite(front).all(axis=1)]))
        self._keep(designs[first:][is_feasible[first:]], costs[first:][is_feasible[first:]])

    def points(self) -> tuple[FrontPoint, ...]:
        """By rising first objective."""
        if not self._batches:
            return ()
        designs, costs = self._drop_dominated()
        order = np.lexsort(costs.T[::-1])
        return tuple(FrontPoint(designs[row], tuple(costs[row].tolist())) for row in order)

    def _keep(self, designs: Designs, costs: Floats) -> None:
        self._batches.append((designs, costs))
        self._backlog += len(costs)
        if self._backlog > _LEAST_BACKLOG + len(self._batches[0][1]):
            self._drop_dominated()

    def _drop_dominated(self) -> tuple[Designs, Floats]:
        designs, costs = map(np.concatenate, zip(*self._batches, strict=True))
        kept = undominated(costs)
        self._batches, self._backlog = [(designs[kept], costs[kept])], 0
        return self._batches[0]
