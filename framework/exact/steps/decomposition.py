"""Lagrangian decomposition by period, for every possible peak at once.

With the peaks fixed, only the blocks' options couple the periods. Give each period its own copy of
the options, and it is a knapsack problem. This bound sees what the linear program cannot: that
whole allocations seldom fill a peak exactly. With one option a block, it is exact.

An option's reduced cost is split among the periods. Each also pays a multiplier, which pushes all
periods to pick the same option. The multipliers sum to zero, so any values give a bound.
"""

from itertools import pairwise

import numpy as np

from ...support.arrays import Floats, Ints, first_minima, segment_starts
from .allocations import Allocations, Relaxation
from .knapsack import Item, Knapsack, LoadTable, TooLarge, filled

_FIRST_STEP_SCALE, _SHRINKAGE = 0.5, 0.85  # It shrinks after each step that gains nothing.
_DEFLECTION = 0.5  # the weight of the previous direction


class CopyMultipliers:
    """`values` is (all modes' rows, periods). It takes deflected subgradient steps."""

    def __init__(self, values: Floats) -> None:
        self.values = self.best = values
        self.rise = -np.inf
        self._direction = np.zeros_like(values)
        self._step_scale = _FIRST_STEP_SCALE

    def step(self, rise: float, chosen: Ints, target: float) -> bool:
        """Take the `rise` in the bound that the values gave, and the (..., periods) chosen rows.

        False if the periods agree.
        """
        if rise > self.rise:
            self.rise, self.best = rise, self.values
        else:
            self._step_scale *= _SHRINKAGE
        gradient = np.zeros_like(self.values)
        gradient[chosen, np.arange(gradient.shape[1])] = 1
        gradient -= gradient.mean(axis=1, keepdims=True)
        self._direction = gradient + _DEFLECTION * self._direction
        if not gradient.any() or not self._direction.any():
            return False
        length = self._step_scale * (target - rise) / np.vdot(self._direction, self._direction)
        self.values = self.values + length * self._direction
        return True


class Decomposition:
    """For solutions within `threshold` of the bound. A *cell* is one block in one period."""

    def __init__(self, allocations: Allocations, relaxed: Relaxation, threshold: float) -> None:
        self._allocations, self._duals, self.threshold = allocations, relaxed.duals, threshold
        self._charges = allocations.unit_charges(relaxed.duals)
        self._blocks = len(allocations.block_starts)
        near = np.flatnonzero(relaxed.reduced_cost <= threshold)
        cell = allocations.period[near] * self._blocks + allocations.block[near]
        key = cell * len(allocations.prices) + allocations.resource[near]
        key = key * (allocations.use.max() + 1) + allocations.use[near]
        order = np.argsort(key, kind="stable")
        self._near = near = near[order]
        # Of a block's allocations that add the same load, only the cheapest matters.
        self._same_load_starts = segment_starts(key[order])
        self._same_load = np.cumsum(np.diff(key[order], prepend=key[order[0]]) != 0)
        self._cell = cell[order][self._same_load_starts]
        self._cell_starts = segment_starts(self._cell)
        of_sets = np.minimum.reduceat(relaxed.reduced_cost, allocations.set_starts)
        of_option = of_sets[allocations.set_index[near]]
        part = relaxed.duals.weights.mean(axis=0)[allocations.period[near]]
        self._excess = relaxed.reduced_cost[near] - of_option * (1 - part)
        self._open: LoadTable | None = None
        """Infinite for the peaks that are ruled out."""

    def solve(self, deadline: float, multipliers: Floats | None) -> tuple[float, Ints | None]:
        """The rise in the bound, at most `threshold`; and the allocations that attain it, or None.

        They may mix a block's options. If the work is too much, the rise is minus infinity.
        """
        allocations, excess = self._allocations, self._excess
        if multipliers is not None:
            options = allocations.option[allocations.set_starts[:: allocations.periods]]
            by_set = multipliers[allocations.option_rows[:, options]].sum(axis=0)
            excess = excess + by_set.take(allocations.set_index[self._near])
        cheapest = first_minima(excess, self._same_load_starts, self._same_load)
        kept, excess = self._near[cheapest], excess[cheapest]
        best = first_minima(excess, self._cell_starts, self._cell)
        floor = float(excess[best].sum())
        picks = kept[best].reshape(-1, self._blocks).T.copy()
        excess = excess - excess[best][self._cell]
        try:
            rise = self._least(kept, excess, self.threshold - floor, picks, deadline)
        except TooLarge:
            return -np.inf, None
        return (self.threshold, None) if rise is None else (floor + rise, picks)

    def _least(
        self, kept: Ints, excess: Floats, threshold: float, picks: Ints, deadline: float
    ) -> float | None:
        """The least excess, or None if beyond the threshold. It updates `picks` to match."""
        allocations = self._allocations
        total = self._all_peaks(kept)
        solved = dict[int, Knapsack]()
        loads, charges = allocations.load(picks), self._charges.sum(axis=0)
        waiting = np.argsort(-charges, kind="stable").tolist()
        while (rise := float(total.values.min())) <= threshold:
            peak = total.least()
            # A period without charges adds nothing while its own best picks fit.
            binding = (t for t in waiting if charges[t] > 1e-7 or (loads[:, t] > peak).any())
            if (period := next(binding, None)) is None:
                for period, knapsack in solved.items():
                    chosen = knapsack.allocations_for(peak, self._charges[:, period])
                    picks[allocations.block[chosen], period] = chosen
                self._open = total._replace(values=np.where(total.values <= threshold, 0, np.inf))
                return rise
            waiting.remove(period)
            near = (self._cell // self._blocks == period) & (excess <= threshold - rise + 1e-9)
            top = np.add(total.origin, total.values.shape).tolist()
            items = self._items(kept[near], excess[near])
            solved[period] = knapsack = Knapsack(items, threshold - rise + 1e-9, top, deadline)
            added = total.values + knapsack.best_for(total, self._charges[:, period])
            total = total._replace(values=added).within(threshold)
        return None

    def _items(self, kept: Ints, excess: Floats) -> list[list[Item]]:
        allocations = self._allocations
        columns = allocations.resource[kept], allocations.use[kept], excess, kept
        items = list(map(Item, *(column.tolist() for column in columns)))
        edges = [*segment_starts(allocations.block[kept]).tolist(), len(items)]
        return [items[start:end] for start, end in pairwise(edges)]

    def _all_peaks(self, kept: Ints) -> LoadTable:
        """Every peak that is still possible, with what the caps on it add."""
        allocations, resources = self._allocations, len(self._allocations.prices)
        if (table := self._open) is None:
            is_own = allocations.resource[kept] == np.arange(resources)[:, np.newaxis]
            use = allocations.use[kept] * is_own
            low, high = (
                end.reduceat(use, self._cell_starts, axis=1)
                .reshape(resources, allocations.periods, -1)
                .sum(axis=2)
                .max(axis=1)
                for end in (np.minimum, np.maximum)
            )
            table = LoadTable(filled((high - low + 1).tolist(), 0.0), tuple(low.tolist()))
        for cap in allocations.caps.on_peaks:
            spare = allocations.caps.limits[cap] - table.charged(allocations.peak_amounts[cap])
            penalty = np.where(spare < 0, np.inf, self._duals.penalty(cap) * spare)
            table = table._replace(values=table.values + penalty)
        return table
