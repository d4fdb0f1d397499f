"""Iterated local search for problems whose variables come in loosely coupled groups.

Variables in no group are taken to link the groups. Without a grouping, each variable is a group.
"""

import math

import numpy as np
from pydantic import Field

from ..framework import OPTIMIZERS, Objective, Optimizer
from ..framework.support.arrays import Floats, Ints
from ..framework.support.ranking import INFEASIBLE, merit

_CATALOGUE_SIZE = 200
_SHORTLIST = 3
_LINK_STEPS = (-4, -2, -1, 1, 2, 4)
_STARTS = 50
_NEAR = 0.002
_LEAST_SWEEP = 40  # evaluations after a kick, so that a problem of few groups is searched widely


@OPTIMIZERS.register("ils")
class IteratedLocalSearch(Optimizer):
    """Iterated local search: shifts the linking variables, then improves each group.

    Some kicks also reset every group to the values that have done best on average. Where groups
    share a peak, none can gain by changing alone, and a plain descent would stall there.
    """

    shift: float = Field(default=0.25, gt=0, le=1)
    """The widest kick to a linking variable, as a share of its range."""
    trials: int = Field(default=10, ge=1, le=_CATALOGUE_SIZE)
    """The least number of other values that each group tries after a kick."""
    reset_rate: float = Field(default=0.5, ge=0, le=1)
    """The share of kicks that reset the groups."""
    learning_rate: float = Field(default=0.7, gt=0, le=1)
    """The weight of the latest trial in a value's average."""
    patience: int = Field(default=20, ge=1)
    """Kicks without gain after which it starts afresh."""

    def search(self, objective: Objective, rng: np.random.Generator) -> None:
        walk = _Walk(objective, rng)
        catalogue = _Catalogue(walk, rng, self.learning_rate)
        trials = max(self.trials, _LEAST_SWEEP // len(walk.groups))
        while objective.remaining:
            best = walk.slide(walk.descend(walk.best_of(objective.sample(rng, _STARTS))))
            failures = 0
            while failures < self.patience and objective.remaining:
                spent, record = objective.evaluations, walk.score(best)
                start = walk.kick(best, self.shift)
                if rng.random() < self.reset_rate:
                    start = catalogue.with_favourites(start)
                x, shortlists = catalogue.sweep(start, trials)
                # A descent seldom gains as much again as the sweep did.
                if 2 * walk.score(x) - walk.score(start) <= record + _NEAR * abs(record):
                    x = walk.descend(x, shortlists)
                    if walk.score(slid := walk.slide(x)) < walk.score(x):
                        x = walk.descend(slid, shortlists)
                best, failures = (
                    (walk.slide(x), 0) if walk.score(x) < record else (best, failures + 1)
                )
                if objective.evaluations == spent:  # all that is near is known
                    objective(objective.sample(rng, _STARTS))


class _Walk:
    """One run's moves. A move gives one group new values; no design is evaluated twice."""

    def __init__(self, objective: Objective, rng: np.random.Generator) -> None:
        self._objective, self._rng = objective, rng
        self._known: dict[int, float] = {}
        self.lower, self.upper = objective.lower, objective.upper
        variables = range(len(self.lower))
        self.groups = [list(group) for group in objective.groups] or [[v] for v in variables]
        self._links = np.array(sorted(set(variables).difference(*self.groups)), dtype=int)
        width = max(map(len, self.groups))
        self.members = np.array([np.resize(group, width) for group in self.groups])
        """(groups, width): a short group repeats its variables to fill its row."""
        unit_steps = self.members[:, :, np.newaxis] == self.members[:, np.newaxis]
        self._steps = np.concatenate((unit_steps, -1 * unit_steps), axis=1)
        self._widest = (self.upper - self.lower)[self.members].max(axis=1)[:, None, None]

    def score(self, x: Ints) -> float:
        return self._scores(x[np.newaxis])[0]

    def best_of(self, designs: Ints) -> Ints:
        return designs[self._scores(designs).argmin()]

    def kick(self, x: Ints, shift: float) -> Ints:
        """Shift the links, mostly by a little and now and then by a lot."""
        widest = np.maximum(shift * (self.upper - self.lower)[self._links], 1)
        spread = 0.7 * (widest / 0.7) ** (self._rng.random() ** 2)
        kicked = x.copy()
        kicked[self._links] += np.rint(self._rng.normal(0, spread)).astype(np.int64)
        return self._clip(kicked)

    def slide(self, x: Ints) -> Ints:
        """Step the links alone, while that gains."""
        moved = np.repeat(self._links, len(_LINK_STEPS))
        steps = np.zeros((1 + len(moved), len(x)), np.int64)
        steps[1 + np.arange(len(moved)), moved] = np.tile(_LINK_STEPS, len(self._links))
        while best := self._scores(designs := self._clip(x + steps)).argmin():
            x = designs[best]
        return x

    def descend(self, x: Ints, shortlists: Ints | None = None) -> Ints:
        """Take steps and shortlisted values, retrying only the groups that have just gained."""
        groups = np.arange(len(self.groups))
        while len(groups):
            here = x[self.members[groups]][:, np.newaxis]
            values = [here + self._steps[groups]]
            if self._widest.max() > _CATALOGUE_SIZE:  # unit steps would never cross such a range
                for power in self._rng.random(4):
                    lengths = np.rint(self._widest[groups] ** power).astype(np.int64)
                    values.append(here + self._steps[groups] * lengths)
            if shortlists is not None:
                values.append(shortlists[groups])
            x, groups, _ = self.improve(x, groups, np.concatenate(values, axis=1))
        return x

    def improve(self, x: Ints, groups: Ints, values: Ints) -> tuple[Ints, Ints, Floats]:
        """Try `values` (groups, moves, width), then join the gains of different groups.

        Returns the best design, the groups that had a gain, and the score of each move.
        """
        designs = np.repeat(x[np.newaxis], values.shape[0] * values.shape[1], axis=0)
        rows = np.arange(len(designs)).reshape(*values.shape[:2], 1)
        designs[rows, self.members[groups, np.newaxis]] = values
        designs = self._clip(designs)
        here, scores = self.score(x), self._scores(designs).reshape(values.shape[:2])
        best = scores.min(axis=1)
        gained = np.argsort(best, kind="stable")[: np.count_nonzero(best < here)]
        if len(gained):
            leaders = designs[rows[gained, scores.argmin(axis=1)[gained], 0]]
            # The greatest gain alone, the top two, the top four, ... and all.
            counts = np.minimum(2 ** np.arange(len(gained).bit_length() + 1), len(gained))
            joined = self._clip(x + np.cumsum(leaders - x, axis=0)[counts - 1])
            x = self.best_of(joined)
        return x, groups[gained], scores

    def _clip(self, designs: Ints) -> Ints:
        return np.minimum(np.maximum(designs, self.lower), self.upper)

    def _scores(self, designs: Ints) -> Floats:
        keys = self._objective.keys(designs)
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        if new:
            scores = merit(*self._objective.scores(designs[list(new.values())]))
            self._known.update(zip(new, np.clip(scores, -1e300, 1e300).tolist(), strict=True))
        return np.array([self._known[key] for key in keys])


class _Catalogue:
    """Each group's possible values, with a running average of what each has cost."""

    def __init__(self, walk: _Walk, rng: np.random.Generator, learning_rate: float) -> None:
        self._walk, self._rng, self._learning_rate = walk, rng, learning_rate
        listed = [self._values_of(group) for group in walk.groups]
        shape = max(map(len, listed)), walk.members.shape[1]
        self._values = np.array([np.resize(values, shape) for values in listed])
        self._padding = np.arange(shape[0]) >= np.array([[len(values)] for values in listed])
        self._average = np.full(self._padding.shape, np.inf)  # infinite until it is tried
        self._groups = np.arange(len(listed))

    def with_favourites(self, x: Ints) -> Ints:
        """The design with each group at the values that have cost least on average."""
        tried = np.isfinite(self._average).any(axis=1)
        favourites = self._values[self._groups, self._average.argmin(axis=1)]
        x = x.copy()
        x[self._walk.members[tried]] = favourites[tried]
        return x

    def sweep(self, x: Ints, trials: int) -> tuple[Ints, Ints]:
        """Try promising and untried values; return the best design, and the best values."""
        rank = self._average.argsort(axis=1, kind="stable").argsort(axis=1) + 1
        order = np.where(np.isfinite(self._average), rank, trials / 2)
        order *= self._rng.lognormal(size=order.shape)
        order[(self._values == x[self._walk.members][:, np.newaxis]).all(axis=2)] = 0
        order[self._padding] = np.inf
        column = self._groups[:, np.newaxis]
        picks = column, order.argsort(axis=1, kind="stable")[:, : trials + 1]
        improved, _, scores = self._walk.improve(x, self._groups, self._values[picks])

        # Costs are learnt relative to each group's first pick, its present values.
        old = self._average[picks]
        seen = scores - scores[:, :1] + np.where(np.isfinite(old[:, :1]), old[:, :1], 0)
        blended = seen + (1 - self._learning_rate) * np.where(np.isfinite(old), old - seen, 0)
        usable = (np.maximum(scores, scores[:, :1]) < INFEASIBLE) & ~self._padding[picks]
        self._average[picks] = np.where(usable, blended, old)
        best = scores.argsort(axis=1, kind="stable")[:, :_SHORTLIST]
        return improved, self._values[picks][column, best]

    def _values_of(self, group: list[int]) -> Ints:
        """All of a group's values, or a sample if they are too many."""
        lower = self._walk.lower[group]
        spans = self._walk.upper[group] - lower + 1
        if (size := math.prod(spans.tolist())) <= _CATALOGUE_SIZE:
            offsets = np.column_stack(np.unravel_index(np.arange(size), spans))
        else:
            offsets = self._rng.integers(spans, size=(_CATALOGUE_SIZE, len(group)))
        return (lower + offsets)[:, np.arange(self._walk.members.shape[1]) % len(group)]
