"""How a run's best cost fell."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....framework.support.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Trace:
    """A run's improvements. They are arrays, since a study may hold tens of millions."""

    evaluations: Ints
    costs: Floats
    seconds: Floats | None = None
    """Kept only under a time limit."""

    @classmethod
    def of(cls, steps: ArrayLike = (), seconds: ArrayLike | None = None) -> "Trace":
        """From pairs of an evaluation and a cost. Anything else raises ValueError."""
        pairs = np.array(steps, float).reshape(-1, 2)
        if np.isnan(pairs).any():
            raise ValueError("a step lacks a number")
        times = None if seconds is None else np.array(seconds, float).reshape(len(pairs))
        return cls(pairs[:, 0].astype(np.int64), pairs[:, 1].copy(), times)

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, steps: Any) -> "Trace":
        """The steps that a mask, a slice or an array of positions picks."""
        seconds = None if self.seconds is None else self.seconds[steps]
        return Trace(self.evaluations[steps], self.costs[steps], seconds)

    def __eq__(self, other: object) -> bool:
        """Whether the same costs came at the same evaluations, however long they took."""
        return (
            isinstance(other, Trace)
            and np.array_equal(self.evaluations, other.evaluations)
            and np.array_equal(self.costs, other.costs)
        )

    @property
    def times(self) -> Floats:
        """The `seconds`, which are NaN if they were not kept."""
        return np.full(len(self), np.nan) if self.seconds is None else self.seconds

    def steps(self) -> list[tuple[int, float]]:
        """Each improvement's evaluation and cost."""
        return list(zip(self.evaluations.tolist(), self.costs.tolist(), strict=True))

    def improvements(self) -> "Trace":
        """Only the steps whose cost is below all before it."""
        lowest_before = np.minimum.accumulate(np.append(np.inf, self.costs))[:-1]
        return self[self.costs < lowest_before]
