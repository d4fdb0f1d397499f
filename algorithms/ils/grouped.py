"""A problem seen as groups and linking variables. No design is evaluated twice."""

import numpy as np

from ...framework import Objective
from ...framework.support.arrays import Floats, Ints
from ...framework.support.ranking import merit

_LINK_STEPS = (-8, -4, -2, -1, 1, 2, 4, 8)
_ENTRIES_PER_BATCH = 2_000_000
_MOST_KNOWN = 2_000_000  # scores kept
_LARGEST_SCORE = 1e300  # so that scores can be subtracted


class GroupedProblem:
    """Values are rows as wide as the widest group; a narrower one's are filled with zeros.

    A problem without groups is one group.
    """

    def __init__(self, objective: Objective) -> None:
        self._objective, self._known = objective, dict[int, float]()
        self.lower, self.upper = objective.lower, objective.upper
        free = np.flatnonzero(self.lower < self.upper).tolist()
        varies = set(free).__contains__
        groups = [kept for group in objective.groups if (kept := list(filter(varies, group)))]
        groups = groups or [free]
        self.links = np.array(sorted(set(free).difference(*groups)), dtype=int)
        self.groups, self.width = np.arange(len(groups)), max(map(len, groups))
        spare = len(self.lower)  # a position past the design's end, for the filling
        self._members = np.array([g + [spare] * (self.width - len(g)) for g in groups], dtype=int)
        self.low = self.values_in(self.lower)
        self.high = self.values_in(self.upper)
        self.batch = max(_ENTRIES_PER_BATCH // len(self.lower), 1)
        """The most designs to hold at once."""
        links = np.repeat(self.links, len(_LINK_STEPS))
        self._link_steps = np.zeros((1 + len(links), len(self.lower)), np.int64)
        self._link_steps[1 + np.arange(len(links)), links] = np.tile(_LINK_STEPS, len(self.links))

    def values_in(self, x: Ints) -> Ints:
        """(groups, width): each group's value."""
        return _padded(x, 1)[0][self._members]

    def with_values(self, x: Ints, values: Ints) -> Ints:
        """Designs with the links of `x`, from values (designs, groups, width)."""
        designs = _padded(x, len(values))
        designs[:, self._members] = values
        return designs[:, :-1]

    def clip(self, designs: Ints) -> Ints:
        return np.minimum(np.maximum(designs, self.lower), self.upper)

    def scores(self, designs: Ints) -> Floats:
        keys = self._objective.keys(designs)
        if len(self._known) > _MOST_KNOWN:
            self._known.clear()
        known = self._known
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            scores = merit(*self._objective.scores(designs.take(list(new.values()), axis=0)))
            finite = np.minimum(np.maximum(scores, -_LARGEST_SCORE), _LARGEST_SCORE)
            known.update(zip(new, finite.tolist(), strict=True))
            if len(new) == len(keys):
                return finite
        return np.array([known[key] for key in keys])

    def score(self, x: Ints) -> float:
        known = self._known.get(self._objective.keys(x[np.newaxis])[0])
        return self.scores(x[np.newaxis])[0] if known is None else known

    def best_of(self, designs: Ints) -> Ints:
        return designs[self.scores(designs).argmin()]

    def score_each(self, x: Ints, groups: Ints, values: Ints) -> Floats:
        """The score of `x` with each of these groups, alone, at its value."""
        if len(groups) <= self.batch:
            return self.scores(self.with_each(x, groups, values))
        parts = (slice(at, at + self.batch) for at in range(0, len(groups), self.batch))
        return np.concatenate([self.score_each(x, groups[p], values[p]) for p in parts])

    def with_each(self, x: Ints, groups: Ints, values: Ints) -> Ints:
        """A design for each of these groups: `x` with that group at its value."""
        designs = _padded(x, len(groups))
        designs[np.arange(len(groups))[:, np.newaxis], self._members[groups]] = values
        return designs[:, :-1]

    def combine(self, x: Ints, groups: Ints, values: Ints, scores: Floats) -> Ints:
        """Gains need not add up, so try the greatest alone, the top two, four, ... and all."""
        gains = scores.argsort(kind="stable")[: np.count_nonzero(scores < self.score(x))]
        if not len(gains):
            return x
        counts = np.minimum(2 ** np.arange(len(gains).bit_length() + 1), len(gains))
        steps = self.with_each(x, groups[gains], values[gains]) - x
        return self.best_of(x + steps.cumsum(axis=0)[counts - 1])

    def search_links(self, x: Ints) -> Ints:
        """Step the linking variables while that gains. Steps grow after a long one succeeds."""
        stride, longest = 1, max(_LINK_STEPS)
        while stride:
            best = self.scores(designs := self.clip(x + stride * self._link_steps)).argmin()
            went_far = np.abs(designs[best] - x).max() == stride * longest
            x = designs[best]
            stride = longest * stride if went_far else stride if best else stride // longest
        return x


def _padded(x: Ints, copies: int) -> Ints:
    """Copies of the design, each with a last column for the filling of narrow groups."""
    designs = np.zeros((copies, len(x) + 1), np.int64)
    designs[:, :-1] = x
    return designs
