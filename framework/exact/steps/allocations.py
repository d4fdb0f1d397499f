"""The moves still in play once the levels are fixed, and their Lagrangian relaxation.

Spreading each resource's price over the periods, in shares that sum to 1, charges no solution
more than its peak does and separates the blocks. So any shares give a lower bound, and a move
whose reduced cost exceeds the gap to a known solution is in no better one. Caps enter as
penalties, which charge a solution that meets them no more than is credited back.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ...support.arrays import Bools, Floats, Ints, expand, first_minima, segment_starts
from ..caps import Caps, Duals
from ..structure import BlockStructure, Menu, Selection, caps_of, is_lazy, peak_costs

_MOST_MOVES = 2_000_000


def usual_reach(prices: Floats) -> float:
    """Lumps seldom leave over six units of peak unused, so heuristics look no further."""
    return 6 * float(prices.mean())


@dataclass(frozen=True)
class Relaxation:
    """The bound from one choice of duals."""

    bound: float
    reduced_cost: Floats
    """Per move: what the bound rises by if that move is forced."""
    picks: Ints
    """(blocks, periods): the moves that attain the bound."""
    duals: Duals


@dataclass(frozen=True)
class Moves:
    """Flat arrays with one entry per move, sorted by block, option and period."""

    levels: tuple[int, ...]
    prices: Floats
    periods: int
    block: Ints
    option: Ints
    period: Ints
    resource: Ints
    row: Ints
    """In the resource's menu. Resources whose options share rows alike number them alike."""
    use: Ints
    cost: Floats
    outlay: Floats
    price_outlays: Floats
    caps: Caps
    option_rows: Ints
    """(resources, the structure's options), numbered as `row` is."""

    @cached_property
    def slot_starts(self) -> Ints:
        """A slot is one option in one period."""
        return segment_starts(self.option * self.periods + self.period)

    @cached_property
    def slot_sizes(self) -> Ints:
        return np.diff(self.slot_starts, append=len(self.cost))

    @property
    def is_forced(self) -> bool:
        """Whether the options settle all of the moves."""
        return len(self.slot_starts) == len(self.cost)

    @cached_property
    def slot(self) -> Ints:
        return np.repeat(np.arange(len(self.slot_sizes)), self.slot_sizes)

    @cached_property
    def option_block(self) -> Ints:
        return self.block[self.slot_starts[:: self.periods]]

    @cached_property
    def block_starts(self) -> Ints:
        return segment_starts(self.option_block)

    def charges(self, duals: Duals) -> Floats:
        """(resources, periods): what `duals` charge for a unit of use."""
        return duals.shares * duals.price(self.prices, self.price_outlays)[:, np.newaxis]

    def relax(self, duals: Duals) -> Relaxation:
        """Solve the blocks one by one, with prices spread and caps penalised by `duals`."""
        charged = self.cost + self.charges(duals)[self.resource, self.period] * self.use
        if duals.per_outlay:
            charged += duals.per_outlay * self.outlay
        slot_best = np.minimum.reduceat(charged, self.slot_starts)
        option_cost = slot_best.reshape(-1, self.periods).sum(axis=1)
        block_best = np.minimum.reduceat(option_cost, self.block_starts)
        option_excess = option_cost - block_best[self.option_block]
        reduced = charged - slot_best[self.slot] + option_excess[self.slot // self.periods]
        bound = float(block_best.sum()) - duals.credit(self.caps)
        return Relaxation(bound, reduced, self.cheapest(reduced, option_excess), duals)

    def cheapest(self, move_score: Floats, option_score: Floats) -> Ints:
        """(blocks, periods): the lowest-scoring moves of each block's lowest-scoring option."""
        options = first_minima(option_score, self.block_starts, self.option_block)
        slots = options[:, np.newaxis] * self.periods + np.arange(self.periods)
        return first_minima(move_score, self.slot_starts, self.slot)[slots]

    def load(self, picks: Ints) -> Floats:
        """(resources, periods): the use that `picks` add up to."""
        chosen = picks.ravel()
        cell = self.resource[chosen] * self.periods + self.period[chosen]
        totals = np.bincount(cell, self.use[chosen], len(self.prices) * self.periods)
        return totals.reshape(-1, self.periods).astype(float)

    def selection(self, picks: Ints) -> Selection:
        """The solution made of `picks`, at its true cost."""
        load = self.load(picks)
        cost = self.cost[picks].sum() + peak_costs(self.prices, load).sum()
        outlay = self.outlay[picks].sum() + peak_costs(self.price_outlays, load).sum()
        return Selection(
            self.levels, self.option[picks[:, 0]], self.resource[picks], self.use[picks],
            float(cost), float(outlay), float(load.max(axis=1).sum()),
        )  # fmt: skip

    def keep(self, wanted: Bools) -> "Moves":
        """Only the wanted moves. A kept option must keep a move in every period."""
        columns = ("block", "option", "period", "resource", "row", "use", "cost", "outlay")
        kept = np.flatnonzero(wanted)
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})

    def following(self, resource: Ints) -> "Moves | None":
        """Only the moves of these (blocks, periods) resources; None if a block has none left."""
        wanted = self.resource == resource[self.block, self.period]
        has_move = np.logical_or.reduceat(wanted, self.slot_starts)
        is_whole = np.logical_and.reduce(has_move.reshape(-1, self.periods), axis=1)
        if not np.logical_or.reduceat(is_whole, self.block_starts).all():
            return None
        return self.keep(wanted & is_whole[self.slot // self.periods])


class Subproblem:
    """A structure at fixed levels. It bounds its options before it lists their moves."""

    def __init__(self, structure: BlockStructure, levels: tuple[int, ...]) -> None:
        self._structure, self.levels = structure, levels
        self._is_lazy = is_lazy(structure)
        self._whole = [] if self._is_lazy else [structure.menu(*pair) for pair in enumerate(levels)]
        assignment = structure.assignment(np.array([levels]))
        self._assignment = None if assignment is None else assignment[:, 0]

    @cached_property
    def usual_reach(self) -> float:
        return usual_reach(np.array([menu.price for menu in self._sample]))

    def bound(self, duals: Duals) -> tuple[float, Floats]:
        """The lower bound for `duals`, and each option's reduced cost."""
        offers = []
        for resource, rows in enumerate(self._structure.option_rows):
            shares = duals.shares[resource]
            if self._is_lazy:
                cheapest = self._structure.cheapest(resource, self.levels[resource], shares)
            else:
                cheapest = self._whole[resource].penalised(duals).cheapest(shares)
            offers.append(cheapest.take(rows, axis=1))
        option_cost = option_costs(offers, self._assignment)
        block = self._structure.option_block
        block_best = np.minimum.reduceat(option_cost, segment_starts(block))
        bound = float(block_best.sum()) - duals.credit(caps_of(self._structure))
        return bound, option_cost - block_best[block]

    def shortlist(self, reduced: Floats, gap: float) -> tuple[Moves, float]:
        """The moves of the options within `gap`, or of as many as fit in memory.

        Also the least reduced cost among those left out for want of room; infinite if none is.
        """
        moves_each = sum(len(menu.cost) / menu.counts.shape[1] for menu in self._sample)
        room = int(_MOST_MOVES / moves_each)
        if np.count_nonzero(reduced <= gap) > room:
            gap = float(np.partition(reduced, room)[room])
            near = reduced < gap
        else:
            near, gap = reduced <= gap, np.inf
        block = self._structure.option_block
        near[first_minima(reduced, segment_starts(block), block)] = True
        return self.moves(np.flatnonzero(near)), gap

    def moves(self, options: Ints) -> Moves:
        """Every move of these options, which ascend and include one of each block."""
        periods = self._structure.periods
        slot_option = np.repeat(options, periods)
        slot_period = np.tile(np.arange(periods), len(options))
        parts, all_rows = [], self._structure.option_rows
        first_alike = (all_rows[:, np.newaxis] == all_rows).all(axis=2).argmax(axis=1)
        first_rows = first_alike * (int(all_rows.max()) + 1)
        menus, places = self._menus_for(options)
        for resource, (menu, first_row) in enumerate(zip(menus, first_rows, strict=True)):
            rows = all_rows[resource, slot_option]
            place = places[resource].repeat(periods)
            entry = slot_period * menu.counts.shape[1] + place
            counts = menu.counts.ravel()
            offered = counts[entry]
            if self._assignment is not None:
                offered = offered * (self._assignment[slot_period, slot_option] == resource)
            slot, move = expand((np.cumsum(counts) - counts)[entry], offered)
            outlay = menu.outlay[move] if len(menu.outlay) else np.zeros(len(move))
            labels = slot, np.full(len(slot), resource), rows[slot] + first_row
            parts.append((*labels, menu.use[move], menu.cost[move], outlay))
        slot, resource, row, use, cost, outlay = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(slot, kind="stable")
        option = slot_option[slot[order]]
        return Moves(
            self.levels, np.array([menu.price for menu in menus]), periods,
            self._structure.option_block[option], option, slot_period[slot[order]],
            resource[order], row[order], use[order], cost[order], outlay[order],
            np.array([menu.price_outlay for menu in menus]), caps_of(self._structure),
            all_rows + first_rows[:, np.newaxis],
        )  # fmt: skip

    @cached_property
    def _sample(self) -> list[Menu]:
        """Enough to tell the prices, and how many moves an option has."""
        options = len(self._structure.option_block)
        return self._menus_for(np.arange(0, options, max(options // 20, 1)))[0]

    def _menus_for(self, options: Ints) -> tuple[list[Menu], Sequence[Ints]]:
        """Each resource's menu, and the options' rows in it."""
        structure: Any = self._structure
        if not self._is_lazy:
            return self._whole, list(structure.option_rows[:, options])
        needed = [
            np.unique(rows, return_inverse=True) for rows in structure.option_rows[:, options]
        ]
        menus = [structure.menu_of(r, self.levels[r], rows) for r, (rows, _) in enumerate(needed)]
        return menus, [places for _, places in needed]


def option_costs(offers: list[Floats], assignment: Ints | None) -> Floats:
    """The sum over periods (the first axis) of the assigned offer, or else of the cheapest."""
    if assignment is None:
        return reduce(np.minimum, offers).sum(axis=0)
    return np.sum(
        [(offer * (assignment == r)).sum(axis=0) for r, offer in enumerate(offers)], axis=0
    )
