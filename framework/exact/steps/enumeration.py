"""Trying every solution near the bound, which beats an integer program when they are few.

A solution exceeds the bound by its reduced costs, plus the charges on each period's unused peak.
Once every block has its option, periods meet only through the peaks. So each period is listed on
its own, and they are joined one by one, dropping whatever is already beyond reach.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints, expand, segment_starts
from .allocations import Moves, Relaxation

_ROOM = 2_000_000
"""Entries in one step."""
_FIRST_BATCH, _BATCH_WORK = 50, 300_000
_HOPE = 20
"""Later combinations may take this many times less work, since less of the reach is left."""
_FEW_WAYS, _CROWDED = 200, 20
"""Sorting out dominated ways pays beyond so many, plus so many for each combination."""


class _TooMany(Exception):
    pass


class _Ways(NamedTuple):
    """Partial solutions, one per entry of the last axis."""

    combination: Ints
    """Of the blocks' options."""
    excess: Floats
    load: Ints
    """(resources, ways): one period's use, or the peak over several."""
    outlay: Floats
    origin: Ints
    """(2, ways): the way that it extends, and by what."""

    def take(self, index: Ints) -> "_Ways":
        return _Ways(*(column.take(index, axis=-1) for column in self))  # pyright: ignore[reportArgumentType]


def best_by_listing(
    moves: Moves, relaxed: Relaxation, reach: float, work: int, deadline: float
) -> tuple[Ints, bool]:
    """The cheapest picks within `reach` of the bound that meet the caps, if any do.

    Also whether all were tried: it gives up after `work` entries, or at the `deadline`.
    """
    reach, picks = max(reach, 0.0), relaxed.picks
    near = np.flatnonzero(within := relaxed.reduced_cost <= reach)
    try:
        listing = _Listing(moves.keep(within), relaxed, relaxed.reduced_cost[near], reach, work)
        for better in listing.improvements(deadline):
            picks = near[better]
    except _TooMany:
        return picks, False
    return picks, True


class _Listing:
    def __init__(
        self, moves: Moves, relaxed: Relaxation, reduced: Floats, reach: float, work: int
    ) -> None:
        self._moves = moves
        self._duals = relaxed.duals
        self._reach = reach
        self._work = work
        self._charges = moves.charges(relaxed.duals)
        slot_least = np.minimum.reduceat(reduced, moves.slot_starts)
        self._move_excess = reduced - slot_least[moves.slot]
        self._options, self._option_excess = self._combinations(slot_least[:: moves.periods])
        self._least = math.inf
        """How far above the bound the best picks so far are."""
        self._spends = moves.outlay * (moves.caps.outlay < math.inf)
        least = np.minimum.reduceat(self._spends, moves.slot_starts)
        self._least_spent = least.reshape(-1, moves.periods)

    def improvements(self, deadline: float) -> Iterator[Ints]:
        """Ever better picks. The likeliest combinations go first, in batches."""
        order = np.argsort(self._option_excess, kind="stable")
        start = 0
        size = _FIRST_BATCH
        while start < len(order) and self._option_excess[order[start]] <= self._reach:
            if start and time.monotonic() > deadline:
                raise _TooMany
            before, batch = self._work, order[start : start + size]
            try:
                found = self._best_of(np.sort(batch[self._option_excess[batch] <= self._reach]))
            except _TooMany:
                if self._work < 0 or len(batch) == 1:
                    raise
                size = max(len(batch) // 8, 1)
                continue
            if found is not None:
                yield found
            start, each = start + size, (before - self._work + 1) / len(batch)
            if each * (len(order) - start) > _HOPE * self._work:
                raise _TooMany
            size = max(min(4 * size, int(_BATCH_WORK / each)), 1)

    def _best_of(self, combinations: Ints) -> Ints | None:
        """The picks, if they are the best so far."""
        moves, n = self._moves, len(combinations)
        peaks = np.zeros((len(moves.prices), n), np.int32)
        excess, nowhere = self._option_excess[combinations], np.zeros((2, n), int)
        days = _Ways(combinations, excess, peaks, np.zeros(n), nowhere)
        least_spent = self._least_spent[self._options[combinations]].sum(axis=1).T
        to_come = least_spent.sum(axis=0)
        charged, history = np.zeros(len(moves.prices)), []
        for period in np.argsort(-self._charges.sum(axis=0), kind="stable").tolist():
            ways, steps = self._period(period, days)
            to_come -= least_spent[period]
            days = self._joined(days, ways, charged, self._charges[:, period])
            outlay = days.outlay + moves.price_outlays @ days.load
            at_least = outlay + to_come[np.searchsorted(combinations, days.combination)]
            days = days.take(np.flatnonzero(at_least <= moves.caps.limits[0] * (1 + 1e-12)))
            if not len(days.excess):
                return None
            charged += self._charges[:, period]
            history.append((period, steps, days.origin))
        outlay = days.outlay + moves.price_outlays @ days.load
        peak = days.load.sum(axis=0)
        unspent = self._duals.credit(moves.caps) - self._duals.per_outlay * outlay
        above = days.excess + unspent - self._duals.per_peak * peak
        day = int(np.where(moves.caps.violation(outlay, peak) > 0, np.inf, above).argmin())
        if moves.caps.violation(outlay[day], peak[day]) or above[day] > self._least:
            return None
        self._least = above[day]
        slots = self._options[days.combination[day], :, np.newaxis] * moves.periods
        picks = moves.slot_starts[slots + np.arange(moves.periods)]
        for period, steps, origin in reversed(history):
            day, way = origin[:, day]
            for step in reversed(steps):
                way, move = step[:, way]
                picks[moves.block[move], period] = move
        self._reach = min(self._reach, self._least)
        return picks

    def _combinations(self, excess: Floats) -> tuple[Ints, Floats]:
        """(combinations, blocks) of options within reach, and the excess of each."""
        starts = self._moves.block_starts
        counts = np.diff(starts, append=len(excess))
        options, total = starts[np.newaxis], np.zeros(1)
        for block in np.flatnonzero(counts > 1).tolist():
            its = starts[block] + np.argsort(
                excess[starts[block] :][: counts[block]], kind="stable"
            )
            fitting = np.searchsorted(excess[its], self._reach - total, side="right")
            parent, rank = self._expand(np.zeros_like(fitting), fitting, len(starts))
            options, total = options[parent], total[parent] + excess[its[rank]]
            options[:, block] = its[rank]
        return options, total

    def _period(self, period: int, days: _Ways) -> tuple[_Ways, list[Ints]]:
        """The ways to fill a period that some day can still afford, and the steps to each."""
        moves, starts = self._moves, segment_starts(days.combination)
        alive, reach = days.combination[starts], np.zeros(len(self._options))
        reach[alive] = self._reach - np.minimum.reduceat(days.excess, starts)
        slots = self._options[alive] * moves.periods + period
        contested = (moves.slot_sizes[slots] > 1).any(axis=0)
        given = moves.slot_starts[slots[:, ~contested]]
        resources = np.arange(len(moves.prices))[:, np.newaxis]
        is_its = moves.resource[given] == resources[..., np.newaxis]
        load = (moves.use[given] * is_its).sum(axis=2)
        outlay = self._spends[given].sum(axis=1)
        nowhere = np.zeros((2, len(alive)), int)
        ways = _Ways(alive, np.zeros(len(alive)), load.astype(np.int32), outlay, nowhere)
        steps = []
        for block in np.flatnonzero(contested).tolist():
            slot = self._options[ways.combination, block] * moves.periods + period
            way, move = self._expand(moves.slot_starts[slot], moves.slot_sizes[slot])
            excess = ways.excess[way] + self._move_excess[move]
            near = np.flatnonzero(excess <= reach[ways.combination[way]])
            way, move = way[near], move[near]
            added = moves.use[move].astype(np.int32) * (moves.resource[move] == resources)
            load = ways.load.take(way, axis=1) + added
            outlay = ways.outlay[way] + self._spends[move]
            ways = _Ways(ways.combination[way], excess[near], load, outlay, np.array([way, move]))
            ways = _undominated(ways, self._duals.per_outlay)
            steps.append(ways.origin)
        return ways, steps

    def _joined(self, days: _Ways, ways: _Ways, charged: Floats, charge: Floats) -> _Ways:
        """Each day with each way of its combination. `charged` sums the days' periods' charges."""
        span = 2 * self._reach + 1  # so that one sorted array holds every combination's excesses
        ranked = ways.combination * span + ways.excess
        order = np.argsort(ranked, kind="stable")  # it is nearly in order
        first = np.searchsorted(ways.combination, days.combination)
        affordable = days.combination * span + (self._reach - days.excess + 1e-6 * span)
        day, way = self._expand(first, np.searchsorted(ranked[order], affordable) - first)
        way = order[way]
        load = ways.load.take(way, axis=1)
        peak = np.maximum(days.load.take(day, axis=1), load)
        # Each is charged for the whole peak, less what it uses.
        day_part = days.excess - charged @ days.load
        way_part = ways.excess - charge @ ways.load
        excess = day_part[day] + way_part[way] + (charged + charge) @ peak.astype(float)
        near = np.flatnonzero(
            (excess <= self._reach + 1e-9) & (peak.sum(axis=0) <= self._moves.caps.peak)
        )
        day, way = day[near], way[near]
        outlay = days.outlay[day] + ways.outlay[way]
        origin = np.array([day, way])
        joined = _Ways(days.combination[day], excess[near], peak.take(near, axis=1), outlay, origin)
        return _undominated(joined, self._duals.per_outlay)

    def _expand(self, starts: Ints, counts: Ints, width: int = 1) -> tuple[Ints, Ints]:
        self._work -= (entries := int(counts.sum()) * width)
        if entries > _ROOM or self._work < 0:
            raise _TooMany
        return expand(starts, counts)


def _undominated(ways: _Ways, per_outlay: float) -> _Ways:
    """Without those that another of the same combination and load beats in cost and outlay.

    They stay in order of combination.
    """
    if len(ways.excess) <= _FEW_WAYS + _CROWDED * len(segment_starts(ways.combination)):
        return ways
    columns = [ways.combination, *ways.load]
    if math.prod(shape := [int(column.max()) + 1 for column in columns]) >= 2**62:
        return ways
    key = np.asarray(np.ravel_multi_index(columns, shape))
    cost = ways.excess - per_outlay * ways.outlay
    order = np.lexsort((ways.outlay if ways.outlay.any() else cost, key))
    # Each key's costs lie below all before them, so one running minimum serves every key.
    staggered = cost[order] - (np.ptp(cost) + 1) * np.cumsum(np.diff(key[order], prepend=-1) != 0)
    return ways.take(order[staggered < np.minimum.accumulate(np.append(np.inf, staggered[:-1]))])
