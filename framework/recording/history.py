"""Which designs a run has evaluated, and whether a repeated one got the same score."""

from typing import NamedTuple

import numpy as np

from ..noise import any_differ, stable_scores
from ..problem import Problem, space_of
from ..support.arrays import Designs, Floats, Ints

_MOST_REMEMBERED = 2_000_000
_MOST_BYTES_WITHOUT_KEYS = 100_000


class Repeats(NamedTuple):
    """What a history shows. `distinct` is None if it grew too long to keep."""

    distinct: int | None
    compared: int = 0
    """The evaluations of a design that had been evaluated before."""
    differ: bool = False


class History:
    """Keeps a key and a score for each of the first two million evaluations.

    A small batch is only appended as bytes. Keys are made for many batches at once, and sorted
    only at the end.
    """

    def __init__(self, problem: Problem, budget: int) -> None:
        self._size, self._constrained = problem.size, problem.constrained
        self._space = space_of(problem)
        self._keys, self._scores, self._length = bytearray(), bytearray(), 0
        self._without_keys, self._dtype = bytearray(), self._space.lower.dtype
        # Only in a small space must the run know at once that it has seen every design.
        self._seen = set[int]() if self._size <= min(budget, _MOST_REMEMBERED) else None
        self.covers_space = False
        """Whether every design has been evaluated."""

    def add(self, designs: Designs, costs: Floats, violations: Floats) -> None:
        """Remember a batch of valid designs."""
        self._length += len(designs)
        if self._length > _MOST_REMEMBERED and self._scores:
            return
        self._without_keys += designs.astype(self._dtype, copy=False).tobytes()
        self._scores += (stable_scores(costs, violations) if self._constrained else costs).tobytes()
        if self._seen is not None:
            self._seen.update(self._make_keys().tolist())
            self.covers_space = len(self._seen) == self._size
        elif len(self._without_keys) > _MOST_BYTES_WITHOUT_KEYS:
            self._make_keys()

    def repeats(self) -> Repeats:
        """How many designs were different, and whether the others kept their scores."""
        self._make_keys()
        keys = np.frombuffer(self._keys, np.int64)
        scores = np.frombuffer(self._scores).reshape(len(keys), -1)
        order = keys.argsort()
        again = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        distinct = len(keys) - len(again) if self._length <= _MOST_REMEMBERED else None
        differ = any_differ(scores[order[again]], scores[order[again + 1]], scores)
        return Repeats(distinct, len(again), differ)

    def _make_keys(self) -> Ints:
        designs = np.frombuffer(self._without_keys, self._dtype)
        keys = self._space.keys(designs.reshape(-1, len(self._space)))
        self._keys += keys.tobytes()
        self._without_keys = bytearray()
        return keys
