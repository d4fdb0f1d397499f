"""A problem seen as groups and linking variables. No design is evaluated twice."""

import numpy as np

from ...framework import Objective
from ...framework.support.arrays import Floats, Ints
from ...framework.support.ranking import merit

_LINK_STEPS = (-8, -4, -2, -1, 1, 2, 4, 8)
_ENTRIES_PER_BATCH = 2_000_000
_MOST_KNOWN = 2_000_000  # scores kept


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

    def values_in(self, x: Ints) -> Ints:
        """(groups, width): each group's value."""
        return np.append(x, 0)[self._members]

    def with_values(self, x: Ints, values: Ints) -> Ints:
        """Designs with the links of `x`, from values (designs, groups, width)."""
        designs = np.repeat(np.append(x, 0)[np.newaxis], len(values), axis=0)
        designs[:, self._members] = values
        return designs[:, :-1]

    def clip(self, designs: Ints) -> Ints:
        return np.minimum(np.maximum(designs, self.lower), self.upper)

    def scores(self, designs: Ints) -> Floats:
        keys = self._objective.keys(designs)
        if len(self._known) > _MOST_KNOWN:
            self._known.clear()
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        if new:
            scores = merit(*self._objective.scores(designs[list(new.values())]))
            self._known.update(zip(new, scores.clip(-1e300, 1e300).tolist(), strict=True))
        return np.array([self._known[key] for key in keys])

    def score(self, x: Ints) -> float:
        return self.scores(x[np.newaxis])[0]

    def best_of(self, designs: Ints) -> Ints:
        return designs[self.scores(designs).argmin()]

    def score_each(self, x: Ints, groups: Ints, values: Ints) -> Floats:
        """The score of `x` with each of these groups, alone, at its value."""
        parts = (slice(at, at + self.batch) for at in range(0, len(groups), self.batch))
        return np.concatenate(
            [np.empty(0), *(self.scores(self.with_each(x, groups[p], values[p])) for p in parts)]
        )

    def with_each(self, x: Ints, groups: Ints, values: Ints) -> Ints:
        """A design for each of these groups: `x` with that group at its value."""
        designs = np.repeat(np.append(x, 0)[np.newaxis], len(groups), axis=0)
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
        links = np.repeat(self.links, len(_LINK_STEPS))
        steps = np.zeros((1 + len(links), len(x)), np.int64)
        steps[1 + np.arange(len(links)), links] = np.tile(_LINK_STEPS, len(self.links))
        stride, longest = 1, max(_LINK_STEPS)
        while stride:
            best = self.scores(designs := self.clip(x + stride * steps)).argmin()
            went_far = np.abs(designs[best] - x).max() == stride * longest
            x = designs[best]
            stride = longest * stride if went_far else stride if best else stride // longest
        return x
