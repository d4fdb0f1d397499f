"""Trying every peak at once, with a table of each period's loads.

Once the peaks are named, periods meet only through the blocks' options. Let each period choose
its own options, and it is a knapsack. That bound sees what the linear program cannot: that a
block's use comes in lumps, which seldom fill a peak. With one option a block, it is exact.

A period pays a part of an option's reduced cost, and *tolls* on its rows. Tolls sum to zero over
the periods, so any give a bound, and those that make the periods agree give the best.
"""

from itertools import groupby

import numpy as np

from ...support.arrays import Floats, Ints, first_minima, segment_starts
from .allocations import Moves, Relaxation
from .knapsack import Choice, Loads, Table, TooMuch, filled


class Tolls:
    """`values` is (all resources' rows, periods). They move by subgradient steps, with momentum."""

    def __init__(self, values: Floats) -> None:
        self.values = self.best = values
        self.rise = -np.inf
        self._heading = np.zeros_like(values)
        self._boldness = 0.5

    def step(self, rise: float, chosen: Ints, wanted: float) -> bool:
        """Take the `rise` that the values gave, and the (..., periods) rows that were chosen.

        False if the periods agree.
        """
        if rise > self.rise:
            self.rise, self.best = rise, self.values
        else:
            self._boldness *= 0.85
        slope = np.zeros_like(self.values)
        slope[chosen, np.arange(slope.shape[1])] = 1
        slope -= slope.mean(axis=1, keepdims=True)
        self._heading = slope + 0.5 * self._heading
        if not slope.any() or not self._heading.any():
            return False
        length = self._boldness * (wanted - rise) / np.vdot(self._heading, self._heading)
        self.values = self.values + length * self._heading
        return True


class Peaks:
    """For the solutions within `reach` of the relaxation's bound."""

    def __init__(self, moves: Moves, relaxed: Relaxation, reach: float) -> None:
        self._moves, self._duals, self.reach = moves, relaxed.duals, reach
        self._charges = moves.charges(relaxed.duals)
        self._blocks = len(moves.block_starts)
        near = np.flatnonzero(relaxed.reduced_cost <= reach)
        cell = moves.period[near] * self._blocks + moves.block[near]
        lane = cell * len(moves.prices) + moves.resource[near]
        key = lane * (moves.use.max() + 1) + moves.use[near]
        order = np.argsort(key, kind="stable")
        self._near = near = near[order]
        # Moves that add the same load are rivals, of which only the cheapest matters.
        self._rivals_start = segment_starts(key[order])
        self._rivals = np.cumsum(np.diff(key[order], prepend=key[order[0]]) != 0)
        self._cell = cell[order][self._rivals_start]
        self._cell_starts = segment_starts(self._cell)
        of_option = np.minimum.reduceat(relaxed.reduced_cost, moves.slot_starts)[moves.slot[near]]
        part = relaxed.duals.shares.mean(axis=0)[moves.period[near]]
        self._excess = relaxed.reduced_cost[near] - of_option * (1 - part)
        self._open: Table | None = None
        """Infinite for the peaks that are ruled out."""

    def solve(self, deadline: float, tolls: Floats | None = None) -> tuple[float, Ints | None]:
        """How far above the relaxation's bound any solution is, up to the reach; the best picks.

        The picks may mix a block's options. If the work is too much, the rise is minus infinity.
        """
        moves, excess = self._moves, self._excess
        if tolls is not None:
            options = moves.option[moves.slot_starts[:: moves.periods]]
            by_slot = tolls[moves.option_rows[:, options]].sum(axis=0)
            excess = excess + by_slot.take(moves.slot[self._near])
        cheapest = first_minima(excess, self._rivals_start, self._rivals)
        kept, excess = self._near[cheapest], excess[cheapest]
        best = first_minima(excess, self._cell_starts, self._cell)
        floor = float(excess[best].sum())
        picks = kept[best].reshape(-1, self._blocks).T.copy()
        try:
            rise = self._least(
                kept, excess - excess[best][self._cell], self.reach - floor, picks, deadline
            )
        except TooMuch:
            return -np.inf, None
        return (self.reach, None) if rise is None else (floor + rise, picks)

    def _least(
        self, kept: Ints, excess: Floats, reach: float, picks: Ints, deadline: float
    ) -> float | None:
        """None if it is beyond reach. `picks`, which are each cell's best, become the solution."""
        moves = self._moves
        total = self._all_peaks(kept)
        solved = dict[int, Loads]()
        loads, charges = moves.load(picks), self._charges.sum(axis=0)
        waiting = np.argsort(-charges, kind="stable").tolist()
        while (rise := float(total.values.min())) <= reach:
            peak = total.least()
            # A period without charges adds nothing while its own best moves fit.
            binding = (t for t in waiting if charges[t] > 1e-7 or (loads[:, t] > peak).any())
            if (period := next(binding, None)) is None:
                for period, its in solved.items():
                    chosen = its.moves_for(peak, self._charges[:, period])
                    picks[moves.block[chosen], period] = chosen
                self._open = total._replace(values=np.where(total.values <= reach, 0, np.inf))
                return rise
            waiting.remove(period)
            near = (self._cell // self._blocks == period) & (excess <= reach - rise + 1e-9)
            top = np.add(total.origin, total.values.shape).tolist()
            solved[period] = its = Loads(
                self._choices(kept[near], excess[near]), reach - rise + 1e-9, top, deadline
            )
            added = total.values + its.best_for(total, self._charges[:, period])
            total = total._replace(values=added).within(reach)
        return None

    def _choices(self, kept: Ints, excess: Floats) -> list[list[Choice]]:
        moves = self._moves
        columns = moves.resource[kept], moves.use[kept], excess, kept
        choices = zip(
            moves.block[kept].tolist(), map(Choice, *(c.tolist() for c in columns)), strict=True
        )
        return [[choice for _, choice in own] for _, own in groupby(choices, lambda pair: pair[0])]

    def _all_peaks(self, kept: Ints) -> Table:
        """Every peak that is still possible, with what the cap on it adds."""
        moves, resources = self._moves, len(self._moves.prices)
        if (table := self._open) is None:
            use = moves.use[kept] * (moves.resource[kept] == np.arange(resources)[:, np.newaxis])
            low, high = (
                end.reduceat(use, self._cell_starts, axis=1)
                .reshape(resources, moves.periods, -1)
                .sum(axis=2)
                .max(axis=1)
                for end in (np.minimum, np.maximum)
            )
            table = Table(filled((high - low + 1).tolist(), 0.0), tuple(low.tolist()))
        if moves.caps.peak == np.inf:
            return table
        spare = moves.caps.peak - table.charged(np.ones(resources))
        return table._replace(
            values=table.values + np.where(spare < 0, np.inf, self._duals.per_peak * spare)
        )
