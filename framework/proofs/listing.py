"""Listing every solution near the bound, which beats an integer program when they are few."""

import numpy as np

from ..support.arrays import Floats, Ints, expand
from .moves import Moves, Relaxation
from .structure import peak_costs

_MOST_ENTRIES = 250_000


def best_by_listing(moves: Moves, relaxed: Relaxation, reach: float) -> Ints | None:
    """The cheapest picks whose reduced costs sum to at most `reach`; None if they are too many."""
    listed = _block_days(moves, relaxed.reduced_cost, reach)
    if listed is None:
        return None
    days, excess = listed
    order = np.lexsort((excess, moves.block[days[:, 0]]))
    days, excess = days[order], excess[order]
    ends = np.cumsum(np.bincount(moves.block[days[:, 0]]))
    total, steps = np.zeros(1), []
    for start, end in zip([0, *ends[:-1]], ends, strict=True):
        counts = np.maximum(np.searchsorted(excess[start:end], reach - total, side="right"), 1)
        if counts.sum() * moves.periods > _MOST_ENTRIES:
            return None
        parent, day = expand(np.full(len(total), start), counts)
        total = total[parent] + excess[day]
        steps.append((parent, day))

    day_cost = moves.cost[days].sum(axis=1)
    day_load = np.zeros((len(moves.prices), moves.periods, len(days)), np.int32)
    day_load[moves.resource[days], moves.period[days], np.arange(len(days))[:, np.newaxis]] = (
        moves.use[days]
    )
    cost, load = np.zeros(1), np.zeros((*day_load.shape[:2], 1), np.int32)
    for parent, day in steps:
        cost, load = (
            cost[parent] + day_cost[day],
            load.take(parent, axis=2) + day_load.take(day, axis=2),
        )
    best, picks = (cost + peak_costs(moves.prices[:, np.newaxis], load).sum(axis=0)).argmin(), []
    for parent, day in reversed(steps):
        picks.append(days[day[best]])
        best = parent[best]
    return np.array(picks[::-1])


def _block_days(moves: Moves, reduced: Floats, reach: float) -> tuple[Ints, Floats] | None:
    """Each way through the periods for one block: (ways, periods) moves, and its reduced cost."""
    starts, counts = moves.slot_starts, moves.slot_sizes
    slot_least = np.minimum.reduceat(reduced, starts)
    option = np.flatnonzero(slot_least[:: moves.periods] <= reach)
    excess, days = slot_least[option * moves.periods], np.empty((len(option), 0), np.int64)
    for period in range(moves.periods):
        slot = option * moves.periods + period
        if counts[slot].sum() * moves.periods > _MOST_ENTRIES:
            return None
        way, move = expand(starts[slot], counts[slot])
        longer = excess[way] + (reduced[move] - slot_least[slot[way]])
        near = longer <= reach
        way, move, excess = way[near], move[near], longer[near]
        option, days = option[way], np.column_stack((days[way], move))
    return days, excess
