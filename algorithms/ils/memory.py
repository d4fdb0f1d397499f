"""The values that each group has tried, with a running average of what each has cost."""

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from ...framework.support.ranking import INFEASIBLE
from .grouped import GroupedProblem

_CAPACITY = 64
_REPEAT_PENALTY = 4  # multiplies the rank of a value that cost exactly what another did
_RANK_NOISE = 0.7  # the deviation of a rank's logarithm, when alternatives are drawn
_BEST_FIRST = 0.3  # the chance that a guess starts from the best value, or else from the next
_BORROWED = 0.6  # the share of guesses that come from another group
_ONE_VARIABLE = 0.65  # the chance that a random step changes no further variable


class Memory:
    """Arrays are (groups, entries). When a group's are full, its dearest value is replaced."""

    def __init__(
        self, problem: GroupedProblem, rng: np.random.Generator, learning_rate: float
    ) -> None:
        self._problem, self._rng, self._learning_rate = problem, rng, learning_rate
        self._entry_of = [dict[bytes, int]() for _ in problem.groups]
        self.values = np.zeros((len(problem.groups), _CAPACITY, problem.width), np.int64)
        self.average = np.full(self.values.shape[:2], np.inf)
        self.regret = self.average.copy()
        """The value's cost beyond its group's best, as the latest recombination found it."""
        self.repeats = np.zeros(self.average.shape, bool)
        """Whether the value cost exactly what another did, so that it is probably equivalent."""

    def best_on_average(self, x: Ints) -> Ints:
        """The design with each group at the value that has cost least on average."""
        return self.least_regret(x, self.average[np.newaxis])[0]

    def least_regret(self, x: Ints, regrets: Floats) -> Ints:
        """A design for each table in `regrets`, with each group at its value of least regret."""
        chosen = self.values[self._problem.groups, regrets.argmin(axis=2)]
        known = np.isfinite(regrets).any(axis=2, keepdims=True)
        return self._problem.with_values(x, np.where(known, chosen, self._problem.values_in(x)))

    def promising(
        self, costs: Floats, number: int, noise: float, barred: Bools | None = None
    ) -> tuple[Ints, Ints]:
        """Groups and entries of up to `number` values a group, mostly those of least `costs`."""
        rank = np.where(self.repeats, np.inf, costs).argsort(axis=1, kind="stable").argsort(axis=1)
        among_all = costs.argsort(axis=1, kind="stable").argsort(axis=1)
        rank = np.where(self.repeats, _REPEAT_PENALTY * (among_all + 1), rank + 1)
        order = rank * self._rng.lognormal(0, noise, rank.shape)
        order[np.isinf(costs) if barred is None else np.isinf(costs) | barred] = np.inf
        entries = order.argsort(axis=1, kind="stable")[:, :number]
        groups, column = np.nonzero(order[self._problem.groups[:, np.newaxis], entries] < np.inf)
        return groups, entries[groups, column]

    def alternatives(self, x: Ints, number: int) -> tuple[Ints, Ints]:
        """The groups and values of up to `number` promising values a group, other than its own."""
        in_use = (self.values == self._problem.values_in(x)[:, np.newaxis]).all(axis=2)
        groups, entries = self.promising(self.average, number, _RANK_NOISE, in_use)
        return groups, self.values[groups, entries]

    def guesses(self, x: Ints, number: float) -> tuple[Ints, Ints]:
        """Up to about `number` new values a group: near its good ones, or from another group."""
        problem, rng, present = self._problem, self._rng, self._problem.values_in(x)
        groups = np.repeat(problem.groups, rng.poisson(number, len(problem.groups)))
        low, spans = problem.low[groups], (problem.high - problem.low)[groups]
        ranks = np.minimum(rng.geometric(_BEST_FIRST, len(groups)), _CAPACITY) - 1
        entries = self.average.argsort(axis=1, kind="stable")[groups, ranks]
        good = np.isfinite(self.average[groups, entries])[:, np.newaxis]
        values = np.where(good, self.values[groups, entries], present[groups])
        values += random_steps(spans, rng)
        # Groups are often alike, in their values or in their positions within their ranges.
        if len(problem.groups) > 1:
            others = (groups + rng.integers(1, len(problem.groups), len(groups))) % len(
                problem.groups
            )
            share = (present - problem.low)[others] + rng.random(spans.shape)
            share /= (problem.high - problem.low + 1)[others]
            draw = rng.random((len(groups), 1))
            scaled = low + (share * (spans + 1)).astype(np.int64)
            borrowed = np.where(draw < _BORROWED / 2, present[others], scaled)
            values = np.where(draw < _BORROWED, borrowed, values)
        return self._untried(groups, np.minimum(np.maximum(values, low), low + spans))

    def neighbours(self, x: Ints) -> tuple[Ints, Ints]:
        """The groups and values, one step from those of `x`, that have not been tried."""
        problem, present = self._problem, self._problem.values_in(x)
        room = np.stack([problem.high - present, present - problem.low], axis=2)
        groups, variables, sides = (each[: problem.batch] for each in np.nonzero(room))
        values = present[groups]
        values[np.arange(len(groups)), variables] += 1 - 2 * sides
        return self._untried(groups, values)

    def learn(self, x: Ints, groups: Ints, values: Ints, scores: Floats) -> None:
        """Update the averages from `score_each`, relative to those of the values in `x`."""
        here, feasible = self._problem.score(x), scores < INFEASIBLE
        if here >= INFEASIBLE or not feasible.any():
            return
        own = np.bincount(groups[feasible]).nonzero()[0]
        groups = np.concatenate((own, groups[feasible]))
        values = np.concatenate((self._problem.values_in(x)[own], values[feasible]))
        scores = np.concatenate((np.full(len(own), here), scores[feasible]))
        groups, entries, rows = self.enter(groups, values)
        least, old = self.average[own].min(axis=1), self.average[groups, entries]
        base = np.zeros(len(self.average))
        present = old[: len(own)]
        base[own] = np.where(present < np.inf, present, np.where(least < np.inf, least, 0))
        seen = base[groups] + (scores[rows] - here)
        kept = (1 - self._learning_rate) * np.where(old < np.inf, old - seen, 0)
        self.average[groups, entries] = seen + kept
        self.mark_repeats(groups, entries, scores[rows])

    def mark_repeats(self, groups: Ints, entries: Ints, scores: Floats) -> None:
        """Note each value that scored the same as an earlier one of its group."""
        order = np.lexsort((scores, groups))
        groups, scores = groups[order], scores[order]
        self.repeats[groups, entries[order]] = is_repeat(groups) & is_repeat(scores)

    def enter(self, groups: Ints, values: Ints) -> tuple[Ints, Ints, Ints]:
        """Store the values. Returns the groups, entries and rows of the distinct ones that fit."""
        taken, rows = dict[tuple[int, int], None](), []
        worth = self.average.copy()
        for row, (group, key) in enumerate(zip(groups.tolist(), _keys(values), strict=True)):
            entry_of = self._entry_of[group]
            if (entry := entry_of.get(key)) is None:
                entry = len(entry_of)
                if entry == _CAPACITY:
                    entry = int(worth[group].argmax())
                    if (group, entry) in taken:
                        continue
                    del entry_of[self.values[group, entry].tobytes()]
                    self.average[group, entry] = self.regret[group, entry] = np.inf
                entry_of[key], self.values[group, entry] = entry, values[row]
            if (group, entry) not in taken:
                taken[group, entry], worth[group, entry] = None, -np.inf
                rows.append(row)
        entered, entries = np.array(list(taken), dtype=int).reshape(-1, 2).T
        return entered, entries, np.array(rows, dtype=int)

    def _untried(self, groups: Ints, values: Ints) -> tuple[Ints, Ints]:
        pairs = zip(groups.tolist(), _keys(values), strict=True)
        new = np.array([key not in self._entry_of[group] for group, key in pairs], dtype=bool)
        return groups[new], values[new]


def random_steps(spans: Ints, rng: np.random.Generator, favour_narrow: bool = False) -> Ints:
    """For each row, a step in one variable or a few. Most are short.

    A narrow variable more often stands for a choice, and a wide one for an amount that follows it.
    """
    clocks = rng.exponential(size=spans.shape) * (spans**0.7 if favour_narrow else 1)
    order = np.where(spans > 0, clocks, np.inf).argsort(axis=1).argsort(axis=1)
    chosen = order < rng.geometric(_ONE_VARIABLE, (len(spans), 1))
    # Lengths are spread over the logarithm of the span, and the cube favours short ones.
    lengths = np.rint(spans ** rng.random(spans.shape) ** 3).astype(np.int64)
    return chosen * lengths * np.where(rng.random(spans.shape) < 0.5, -1, 1)


def is_repeat(values: Ints | Floats) -> Bools:
    """Whether each value equals the one before it."""
    same = np.zeros(len(values), bool)
    same[1:] = values[1:] == values[:-1]
    return same


def _keys(values: Ints) -> list[bytes]:
    return np.ascontiguousarray(values).view(f"V{8 * values.shape[1]}").ravel().tolist()
