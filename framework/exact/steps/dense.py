"""Moves that the options settle, as dense arrays: bounds and solutions become matrix products."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints, expand, first_minima, segment_starts
from ..caps import Duals
from ..structure import peak_costs
from .allocations import Moves

_BUSIEST = 6


class _Branching(NamedTuple):
    """How one block's choices multiply the partial solutions. Arrays have an entry for each."""

    parent: Ints
    choice: Ints
    best: int
    """The block's choice in the relaxation."""


class Forced:
    """For moves with one to a slot. A *choice* is the position of an option."""

    def __init__(self, moves: Moves) -> None:
        self._moves, periods = moves, moves.periods
        self._cost = moves.cost.reshape(-1, periods).sum(axis=1)
        self._outlay = moves.outlay.reshape(-1, periods).sum(axis=1)
        use = np.zeros((len(self._cost), len(moves.prices), periods))
        use[moves.slot // periods, moves.resource, moves.period] = moves.use
        self._use = use.reshape(len(use), -1)

    def relax(self, duals: Duals) -> tuple[float, Floats, Ints]:
        """The bound, each option's reduced cost, and each block's best choice."""
        moves = self._moves
        charged = self._cost + self._use @ moves.charges(duals).ravel()
        if duals.per_outlay:
            charged += duals.per_outlay * self._outlay
        choices = first_minima(charged, moves.block_starts, moves.option_block)
        least = charged[choices]
        bound = float(least.sum()) - duals.credit(moves.caps)
        return bound, charged - least[moves.option_block], choices

    def load(self, choices: Ints) -> Floats:
        """(resources, periods)"""
        return np.add.reduce(self._use[choices]).reshape(-1, self._moves.periods)

    def cost(self, choices: Ints, load: Floats) -> float:
        return float(self._cost[choices].sum() + peak_costs(self._moves.prices, load).sum())

    def picks(self, choices: Ints) -> Ints:
        return choices[:, np.newaxis] * self._moves.periods + np.arange(self._moves.periods)

    def best_under(self, ceiling: float, duals: Duals, allowed: int) -> Ints | None:
        """The cheapest choices within the caps, if any cost no more than `ceiling`; otherwise any.

        None if there are more than `allowed` entries to try.
        """
        bound, reduced, choices = self.relax(duals)
        tree = self._within(max(ceiling - bound, 0), reduced, allowed)
        if tree is None:
            return None
        load = self.load(choices)
        alive, cost, outlay = self._not_ruled_out(tree, choices, load, ceiling)
        if not len(alive):
            return choices
        if len(alive) * load.size * len(tree) > 10 * allowed:
            return None
        moves, tried = self._moves, np.tile(choices, (len(alive), 1))
        loads = load.reshape(1, -1)
        for parent, choice, best in reversed(tree):
            tried[:, moves.option_block[best]] = choice[alive]
            loads = loads + (self._use - self._use[best]).take(choice[alive], axis=0)
            alive = parent[alive]
        use = loads.T.reshape(*load.shape, -1)
        cost = cost + peak_costs(moves.prices[:, np.newaxis], use).sum(axis=0)
        if moves.caps:
            outlay = outlay + peak_costs(moves.price_outlays[:, np.newaxis], use).sum(axis=0)
            cost[moves.caps.violation(outlay, use.max(axis=1).sum(axis=0)) > 0] = np.inf
        return tried[cost.argmin()]

    def _within(self, reach: float, reduced: Floats, work: int) -> list[_Branching] | None:
        """Every solution whose reduced costs sum to at most `reach`; None if they are too many."""
        moves = self._moves
        order = np.lexsort((reduced, moves.option_block))
        order = order[reduced[order] <= reach]
        blocks = np.split(order, segment_starts(moves.option_block[order])[1:])
        work_each = len(moves.prices) * min(moves.periods, _BUSIEST) + 8
        total, tree = np.zeros(1), []
        for own in sorted((own for own in blocks if len(own) > 1), key=len):
            fitting = np.searchsorted(reduced[own], reach - total, side="right")
            work -= int(fitting.sum()) * work_each
            if work < 0:
                return None
            parent, rank = expand(np.zeros_like(fitting), fitting)
            total = total[parent] + reduced[own[rank]]
            tree.append(_Branching(parent, own[rank], own[0]))
        return tree

    def _not_ruled_out(
        self, tree: list[_Branching], choices: Ints, load: Floats, ceiling: float
    ) -> tuple[Ints, Floats, Floats]:
        """The solutions that may cost no more than `ceiling`, with their moves' cost and outlay.

        A few busy periods rule out most, at a fraction of the work.
        """
        busiest = np.argsort(-load, axis=1)[np.newaxis, :, :_BUSIEST]
        use = np.take_along_axis(self._use.reshape(-1, *load.shape), busiest, 2)
        whole = np.column_stack((self._cost, self._outlay, use.reshape(len(use), -1)))
        sums = whole[choices].sum(axis=0, keepdims=True)
        for parent, choice, best in tree:
            sums = sums.take(parent, axis=0) + (whole - whole[best]).take(choice, axis=0)
        by_period = sums[:, 2:].reshape(len(sums), len(load), -1).transpose(2, 0, 1)
        least = sums[:, 0] + reduce(np.maximum, by_period) @ self._moves.prices
        alive = np.flatnonzero(least <= ceiling)
        return alive, sums[alive, 0], sums[alive, 1]
