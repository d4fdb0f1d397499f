"""Trying every solution near the bound, which is quicker than an integer program if they are few.

A solution's *excess* over the bound is its reduced costs, plus the charges on the peak that each
period leaves unused. Once every block has its option, only the peaks couple the periods. So for
each combination of options, the periods are enumerated separately and joined one by one. Partial
solutions are dropped if their excess passes a threshold, or if another dominates them.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints, expand, segment_starts
from .allocations import Allocations, Relaxation
from .knapsack import TooLarge

_MOST_ENTRIES = 2_000_000  # in one array
_FIRST_BATCH = 50  # combinations
_BATCH_WORK = 300_000  # entries that later batches aim at
_OPTIMISM = 20  # Later combinations have more excess, so may take this many times less work.
_FEW_PARTIALS, _FEW_PER_COMBINATION = 200, 20  # With no more, a test of dominance does not pay.


class _Partials(NamedTuple):
    """Partial solutions, one per entry of the last axis."""

    combination: Ints
    """Of the blocks' options."""
    excess: Floats
    load: Ints
    """(resources, partials): one period's use, or the peak over several."""
    spending: Floats
    """(the budgets that apply, partials)"""
    origin: Ints
    """(2, partials): the partial solution that it extends, and what it adds."""

    def take(self, index: Ints) -> "_Partials":
        return _Partials(*(column.take(index, axis=-1) for column in self))  # pyright: ignore[reportArgumentType]


def best_by_enumeration(
    allocations: Allocations, relaxed: Relaxation, threshold: float, work: int, deadline: float
) -> tuple[Ints, bool]:
    """The cheapest picks within `threshold` of the bound that meet the caps, if any do.

    Also whether all were tried: it gives up after `work` entries, or at the `deadline`.
    """
    threshold, picks = max(threshold, 0.0), relaxed.picks
    near = np.flatnonzero(within := relaxed.reduced_cost <= threshold)
    kept = allocations.keep(within)
    relaxed = replace(relaxed, reduced_cost=relaxed.reduced_cost[near])
    try:
        for better in _Enumeration(kept, relaxed, threshold, work).improvements(deadline):
            picks = near[better]
    except TooLarge:
        return picks, False
    return picks, True


class _Enumeration:
    def __init__(self, kept: Allocations, relaxed: Relaxation, threshold: float, work: int) -> None:
        self._kept, self._duals, self._threshold, self._work = kept, relaxed.duals, threshold, work
        self._charges = kept.unit_charges(relaxed.duals)
        set_least = np.minimum.reduceat(relaxed.reduced_cost, kept.set_starts)
        self._excess = relaxed.reduced_cost - set_least[kept.set_index]
        self._options, self._option_excess = self._combinations(set_least[:: kept.periods])
        self._least = math.inf
        """How far above the bound the best picks so far are."""
        self._budgets = budgets = kept.caps.on_spending
        self._spending = kept.spending[budgets]
        self._penalties = np.array([relaxed.duals.penalty(budget) for budget in budgets])
        least = np.minimum.reduceat(self._spending, kept.set_starts, axis=1)
        self._least_spent = least.reshape(len(budgets), len(kept.option_block), kept.periods)

    def improvements(self, deadline: float) -> Iterator[Ints]:
        """Ever better picks. The combinations of least excess go first, in batches."""
        order = np.argsort(self._option_excess, kind="stable")
        start, size = 0, _FIRST_BATCH
        while start < len(order) and self._option_excess[order[start]] <= self._threshold:
            if start and time.monotonic() > deadline:
                raise TooLarge
            before, batch = self._work, order[start : start + size]
            try:
                found = self._best_of(np.sort(batch[self._option_excess[batch] <= self._threshold]))
            except TooLarge:
                if self._work < 0 or len(batch) == 1:
                    raise
                size = max(len(batch) // 8, 1)  # Only memory ran out, so try a smaller batch.
                continue
            if found is not None:
                yield found
            start, each = start + size, (before - self._work + 1) / len(batch)
            if each * (len(order) - start) > _OPTIMISM * self._work:
                raise TooLarge
            size = max(min(4 * size, int(_BATCH_WORK / each)), 1)

    def _best_of(self, combinations: Ints) -> Ints | None:
        """The best picks for these combinations, if they are the best so far."""
        kept, caps, budgets, n = self._kept, self._kept.caps, self._budgets, len(combinations)
        peaks = np.zeros((len(kept.prices), n), np.int32)
        excess, no_origin = self._option_excess[combinations], np.zeros((2, n), int)
        joint = _Partials(combinations, excess, peaks, np.zeros((len(budgets), n)), no_origin)
        least_spent = self._least_spent[:, self._options[combinations]].sum(axis=2)
        to_come = least_spent.sum(axis=2)
        charged, history = np.zeros(len(kept.prices)), []
        for period in np.argsort(-self._charges.sum(axis=0), kind="stable").tolist():
            partials, steps = self._period(period, joint)
            to_come -= least_spent[..., period]
            joint = self._joined(joint, partials, charged, self._charges[:, period])
            if budgets:
                later = to_come.take(np.searchsorted(combinations, joint.combination), axis=1)
                joint = self._within_budgets(joint, later)
            if not len(joint.excess):
                return None
            charged += self._charges[:, period]
            history.append((period, steps, joint.origin))
        amounts = kept.peak_amounts @ joint.load
        amounts[budgets] += joint.spending
        above = joint.excess + self._duals.constant(caps) - self._duals.charge(amounts)
        fits = caps.violation(*amounts) == 0
        best = int(np.where(fits, above, np.inf).argmin())
        if not fits[best] or above[best] > self._least:
            return None
        self._least = above[best]
        picks = kept.set_starts[kept.sets_of(self._options[joint.combination[best]])]
        for period, steps, origin in reversed(history):
            best, partial = origin[:, best]
            for step in reversed(steps):
                partial, added = step[:, partial]
                picks[kept.block[added], period] = added
        self._threshold = min(self._threshold, self._least)
        return picks

    def _within_budgets(self, joint: _Partials, later: Floats) -> _Partials:
        """Those that can still meet the budgets, if the other periods spend at least `later`."""
        kept, budgets = self._kept, self._budgets
        at_least = joint.spending + kept.peak_amounts[budgets] @ joint.load + later
        limits = np.take(kept.caps.limits, budgets)[:, np.newaxis]
        return joint.take(np.flatnonzero((at_least <= limits * (1 + 1e-12)).all(axis=0)))

    def _combinations(self, excess: Floats) -> tuple[Ints, Floats]:
        """(combinations, blocks) of options within the threshold, and the excess of each."""
        starts = self._kept.block_starts
        counts = np.diff(starts, append=len(excess))
        options, total = starts[np.newaxis], np.zeros(1)
        for block in np.flatnonzero(counts > 1).tolist():
            own = starts[block] + excess[starts[block] :][: counts[block]].argsort(kind="stable")
            fitting = np.searchsorted(excess[own], self._threshold - total, side="right")
            parent, rank = self._expand(np.zeros_like(fitting), fitting, len(starts))
            options, total = options[parent], total[parent] + excess[own[rank]]
            options[:, block] = own[rank]
        return options, total

    def _period(self, period: int, joint: _Partials) -> tuple[_Partials, list[Ints]]:
        """One period's solutions that may extend the `joint` ones, and the steps to each."""
        kept, starts = self._kept, segment_starts(joint.combination)
        alive, threshold = joint.combination[starts], np.zeros(len(self._options))
        threshold[alive] = self._threshold - np.minimum.reduceat(joint.excess, starts)
        sets = self._options[alive] * kept.periods + period
        has_choice = (kept.set_sizes[sets] > 1).any(axis=0)
        given = kept.set_starts[sets[:, ~has_choice]]
        resources = np.arange(len(kept.prices))[:, np.newaxis]
        use = kept.use[given] * (kept.resource[given] == resources[..., np.newaxis])
        load, spending = use.sum(axis=2).astype(np.int32), self._spending[:, given].sum(axis=2)
        no_origin, steps = np.zeros((2, len(alive)), int), []
        partials = _Partials(alive, np.zeros(len(alive)), load, spending, no_origin)
        for block in np.flatnonzero(has_choice).tolist():
            sets = self._options[partials.combination, block] * kept.periods + period
            parent, added = self._expand(kept.set_starts[sets], kept.set_sizes[sets])
            excess = partials.excess[parent] + self._excess[added]
            near = np.flatnonzero(excess <= threshold[partials.combination[parent]])
            parent, added = origin = np.array([parent[near], added[near]])
            use = kept.use[added].astype(np.int32) * (kept.resource[added] == resources)
            load = partials.load.take(parent, axis=1) + use
            spending = partials.spending.take(parent, axis=1) + self._spending.take(added, axis=1)
            partials = _Partials(partials.combination[parent], excess[near], load, spending, origin)
            partials = _undominated(partials, self._penalties)
            steps.append(partials.origin)
        return partials, steps

    def _joined(self, joint: _Partials, new: _Partials, charged: Floats, rate: Floats) -> _Partials:
        """Extend each joint solution by a `new` period's. `charged` sums the earlier `rate`s."""
        span = 2 * self._threshold + 1  # It keeps the combinations apart in one sorted array.
        ranked = new.combination * span + new.excess
        order = np.argsort(ranked, kind="stable")  # It is nearly in order.
        first = np.searchsorted(new.combination, joint.combination)
        affordable = joint.combination * span + (self._threshold - joint.excess + 1e-6 * span)
        parent, added = self._expand(first, np.searchsorted(ranked[order], affordable) - first)
        added = order[added]
        peak = np.maximum(joint.load.take(parent, axis=1), new.load.take(added, axis=1))
        # Each is charged for the whole peak, less what it uses.
        joint_part, new_part = joint.excess - charged @ joint.load, new.excess - rate @ new.load
        excess = joint_part[parent] + new_part[added] + (charged + rate) @ peak.astype(float)
        fits, caps = excess <= self._threshold + 1e-9, self._kept.caps
        for cap in caps.on_peaks:
            fits &= self._kept.peak_amounts[cap] @ peak <= caps.limits[cap]
        near = np.flatnonzero(fits)
        parent, added = origin = np.array([parent[near], added[near]])
        peak = peak.take(near, axis=1)
        spending = joint.spending.take(parent, axis=1) + new.spending.take(added, axis=1)
        joined = _Partials(joint.combination[parent], excess[near], peak, spending, origin)
        return _undominated(joined, self._penalties)

    def _expand(self, starts: Ints, counts: Ints, width: int = 1) -> tuple[Ints, Ints]:
        """As `expand`, but it counts the work."""
        self._work -= (entries := int(counts.sum()) * width)
        if entries > _MOST_ENTRIES or self._work < 0:
            raise TooLarge
        return expand(starts, counts)


def _undominated(partials: _Partials, penalties: Floats) -> _Partials:
    """Without those that another of the same combination and load beats in cost and spending.

    `penalties` are those of the budgets. The partials stay in order of combination.
    """
    combinations = len(segment_starts(partials.combination))
    if len(partials.excess) <= _FEW_PARTIALS + _FEW_PER_COMBINATION * combinations:
        return partials
    columns = [partials.combination, *partials.load]
    if math.prod(shape := [int(column.max()) + 1 for column in columns]) >= 2**62:
        return partials
    key = np.asarray(np.ravel_multi_index(columns, shape))
    spending, cost = partials.spending, partials.excess - penalties @ partials.spending
    order = np.lexsort((spending[0] if len(spending) else cost, key))
    # Each key's costs lie below all before them, so one running minimum serves every key.
    staggered = cost[order] - (np.ptp(cost) + 1) * np.cumsum(np.diff(key[order], prepend=-1) != 0)
    is_kept = staggered < np.minimum.accumulate(np.append(np.inf, staggered[:-1]))
    if len(spending) > 1:  # The one that beats it must do so on the second budget too.
        beaten_by = np.maximum.accumulate(np.arange(len(order)) * is_kept)
        is_kept |= spending[1, order] < spending[1, order[beaten_by]]
    return partials.take(order[is_kept])
