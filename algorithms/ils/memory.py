"""The values that each group has tried, with a running average of what each has cost."""

import numpy as np

from ...framework.support.arrays import Bools, Floats, Ints
from ...framework.support.ranking import INFEASIBLE
from .grouped import Landscape

_SLOTS = 64
_REPEAT_PENALTY = 4  # on the rank of a value that cost exactly what another did
_BORROWED = 0.6  # the share of guesses that come from another group


class Catalogue:
    """Arrays are (groups, slots). When a group's slots are full, its dearest value gives way."""

    def __init__(self, land: Landscape, rng: np.random.Generator, learning_rate: float) -> None:
        self._land, self._rng, self._learning_rate = land, rng, learning_rate
        self._slot_of = [dict[bytes, int]() for _ in land.groups]
        self.values = np.zeros((len(land.groups), _SLOTS, land.width), np.int64)
        self.average = np.full(self.values.shape[:2], np.inf)
        self.surveyed = self.average.copy()
        """The regret that the latest survey of the value found."""
        self.repeats = np.zeros(self.average.shape, bool)

    def favourite(self, x: Ints) -> Ints:
        """The design with each group at the value that has cost least on average."""
        return self.favourites(x, self.average[np.newaxis])[0]

    def favourites(self, x: Ints, regrets: Floats) -> Ints:
        """A design for each table in `regrets`, with each group at its value of least regret."""
        chosen = self.values[self._land.groups, regrets.argmin(axis=2)]
        known = np.isfinite(regrets).any(axis=2, keepdims=True)
        return self._land.with_values(x, np.where(known, chosen, self._land.values_in(x)))

    def promising(
        self, costs: Floats, number: int, noise: float, barred: Bools | None = None
    ) -> tuple[Ints, Ints]:
        """The groups and slots of up to `number` values a group, mostly those of least `costs`."""
        rank = np.where(self.repeats, np.inf, costs).argsort(axis=1, kind="stable").argsort(axis=1)
        rank = np.where(
            self.repeats, _REPEAT_PENALTY * (costs.argsort(1, "stable").argsort(1) + 1), rank + 1
        )
        order = rank * self._rng.lognormal(0, noise, rank.shape)
        order[np.isinf(costs) if barred is None else np.isinf(costs) | barred] = np.inf
        slots = order.argsort(axis=1, kind="stable")[:, :number]
        groups, column = np.nonzero(np.isfinite(np.take_along_axis(order, slots, axis=1)))
        return groups, slots[groups, column]

    def alternatives(self, x: Ints, number: int) -> tuple[Ints, Ints]:
        """The groups and values of up to `number` promising values a group, other than its own."""
        in_use = (self.values == self._land.values_in(x)[:, np.newaxis]).all(axis=2)
        groups, slots = self.promising(self.average, number, 0.7, in_use)
        return groups, self.values[groups, slots]

    def guesses(self, x: Ints, number: float) -> tuple[Ints, Ints]:
        """About `number` guesses a group, less those tried: near its good values, or another's."""
        land, rng, present = self._land, self._rng, self._land.values_in(x)
        groups = np.repeat(land.groups, rng.poisson(number, len(land.groups)))
        low, spans = land.low[groups], (land.high - land.low)[groups]
        ranks = np.minimum(rng.geometric(0.3, len(groups)), _SLOTS) - 1
        slots = self.average.argsort(axis=1, kind="stable")[groups, ranks]
        good = np.isfinite(self.average[groups, slots])[:, np.newaxis]
        values = np.where(good, self.values[groups, slots], present[groups])
        values += random_steps(spans, rng)
        if len(land.groups) > 1:  # groups are often alike, in their values or their place in range
            others = (groups + rng.integers(1, len(land.groups), len(groups))) % len(land.groups)
            share = (present - land.low)[others] + rng.random(spans.shape)
            share /= (land.high - land.low + 1)[others]
            draw = rng.random((len(groups), 1))
            borrowed = np.where(
                draw < _BORROWED / 2, present[others], low + (share * (spans + 1)).astype(np.int64)
            )
            values = np.where(draw < _BORROWED, borrowed, values)
        return self._untried(groups, np.clip(values, low, low + spans))

    def neighbours(self, x: Ints) -> tuple[Ints, Ints]:
        """The groups and values, one step from those of `x`, that have not been tried."""
        land, present = self._land, self._land.values_in(x)
        room = np.stack([land.high - present, present - land.low], axis=2)
        groups, variables, sides = (each[: land.batch] for each in np.nonzero(room))
        values = present[groups]
        values[np.arange(len(groups)), variables] += 1 - 2 * sides
        return self._untried(groups, values)

    def learn(self, x: Ints, groups: Ints, values: Ints, scores: Floats) -> None:
        """Take in what `Landscape.trial` gave. Costs count from those of the values in `x`."""
        here, feasible = self._land.score(x), scores < INFEASIBLE
        if here >= INFEASIBLE or not feasible.any():
            return
        own = np.unique(groups[feasible])
        groups = np.concatenate((own, groups[feasible]))
        values = np.concatenate((self._land.values_in(x)[own], values[feasible]))
        scores = np.concatenate((np.full(len(own), here), scores[feasible]))
        groups, slots, rows = self.enter(groups, values)
        least, old = self.average[own].min(axis=1), self.average[groups, slots]
        base = np.zeros(len(self.average))
        base[own] = np.where(
            old[: len(own)] < np.inf, old[: len(own)], np.where(least < np.inf, least, 0)
        )
        seen = base[groups] + (scores[rows] - here)
        kept = (1 - self._learning_rate) * np.where(old < np.inf, old - seen, 0)
        self.average[groups, slots] = seen + kept
        self.mark_repeats(groups, slots, scores[rows])

    def mark_repeats(self, groups: Ints, slots: Ints, scores: Floats) -> None:
        """Note each value that scored the same as an earlier one of its group."""
        order = np.lexsort((scores, groups))
        same = (np.diff(groups[order], prepend=-1) == 0) & (np.diff(scores[order], prepend=0) == 0)
        self.repeats[groups[order], slots[order]] = same

    def enter(self, groups: Ints, values: Ints) -> tuple[Ints, Ints, Ints]:
        """Find or make slots. Returns the groups, slots and rows of distinct values that fit."""
        taken, rows = dict[tuple[int, int], None](), []
        worth = self.average.copy()
        for row, (group, key) in enumerate(zip(groups.tolist(), _keys(values), strict=True)):
            slot_of = self._slot_of[group]
            if (slot := slot_of.get(key)) is None:
                slot = len(slot_of)
                if slot == _SLOTS:
                    slot = int(worth[group].argmax())
                    if (group, slot) in taken:
                        continue
                    del slot_of[self.values[group, slot].tobytes()]
                    self.average[group, slot] = self.surveyed[group, slot] = np.inf
                slot_of[key], self.values[group, slot] = slot, values[row]
            if (group, slot) not in taken:
                taken[group, slot], worth[group, slot] = None, -np.inf
                rows.append(row)
        entered, slots = np.array(list(taken), dtype=int).reshape(-1, 2).T
        return entered, slots, np.array(rows, dtype=int)

    def _untried(self, groups: Ints, values: Ints) -> tuple[Ints, Ints]:
        pairs = zip(groups.tolist(), _keys(values), strict=True)
        new = np.array([key not in self._slot_of[group] for group, key in pairs], dtype=bool)
        return groups[new], values[new]


def random_steps(spans: Ints, rng: np.random.Generator, favour_narrow: bool = False) -> Ints:
    """For each row, a step in one variable or a few. Most are short.

    A narrow variable more often stands for a choice, and a wide one for an amount that follows it.
    """
    clocks = rng.exponential(size=spans.shape) * (spans**0.7 if favour_narrow else 1)
    order = np.where(spans > 0, clocks, np.inf).argsort(axis=1).argsort(axis=1)
    chosen = order < rng.geometric(0.65, (len(spans), 1))
    lengths = np.rint(spans ** rng.random(spans.shape) ** 3).astype(np.int64)
    return chosen * lengths * rng.choice((-1, 1), spans.shape)


def _keys(values: Ints) -> list[bytes]:
    return np.ascontiguousarray(values).view(f"V{8 * values.shape[1]}").ravel().tolist()
