"""The designs of a run that no other beats on every objective."""

from typing import NamedTuple

import numpy as np

from ..support.arrays import Bools, Designs, Floats

_LEAST_BACKLOG = 2_000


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

    def add(self, designs: Designs, costs: Floats) -> None:
        """Offer feasible designs. The arrays are kept."""
        self._batches.append((designs, costs))
        self._backlog += len(costs)
        if self._backlog > _LEAST_BACKLOG + len(self._batches[0][1]):
            self._drop_dominated()

    def points(self) -> tuple[FrontPoint, ...]:
        """By rising first objective."""
        if not self._batches:
            return ()
        designs, costs = self._drop_dominated()
        order = np.lexsort(costs.T[::-1])
        return tuple(FrontPoint(designs[row], tuple(costs[row].tolist())) for row in order)

    def _drop_dominated(self) -> tuple[Designs, Floats]:
        designs, costs = map(np.concatenate, zip(*self._batches, strict=True))
        kept = undominated(costs)
        self._batches, self._backlog = [(designs[kept], costs[kept])], 0
        return self._batches[0]
