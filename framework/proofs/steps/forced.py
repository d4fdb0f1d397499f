"""Moves that the options settle, as dense arrays: bounds and solutions become matrix products."""

from functools import reduce

import numpy as np

from ...support.arrays import Floats, Ints, expand, first_minima
from ..caps import Duals
from ..structure import peak_costs
from .moves import Moves

_BUSIEST = 6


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
        return (
            float(least.sum()) - duals.credit(moves.caps),
            charged - least[moves.option_block],
            choices,
        )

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
        moves, (bound, reduced, _) = self._moves, self.relax(duals)
        reach, work = max(ceiling - bound, 0), allowed
        order = np.lexsort((reduced, moves.option_block))
        order = order[reduced[order] <= reach]
        blocks = np.split(
            order, np.searchsorted(moves.option_block[order], np.arange(1, len(moves.block_starts)))
        )
        choices = np.array([own[0] for own in blocks])
        contested = sorted((own for own in blocks if len(own) > 1), key=len)
        total, steps = np.zeros(1), []
        for own in contested:
            fitting = np.searchsorted(reduced[own], reach - total, side="right")
            if (
                work := work
                - int(fitting.sum()) * (len(moves.prices) * min(moves.periods, _BUSIEST) + 8)
            ) < 0:
                return None
            parent, rank = expand(np.zeros_like(fitting), fitting)
            total = total[parent] + reduced[own[rank]]
            steps.append((parent, own[rank], own[0]))
        use = self._use.reshape(len(self._use), len(moves.prices), -1)
        load = self.load(choices)
        # A few busy periods rule out most solutions, at a fraction of the work.
        busiest = np.argsort(-load, axis=1)[np.newaxis, :, :_BUSIEST]
        whole = np.column_stack(
            (self._cost, self._outlay, np.take_along_axis(use, busiest, 2).reshape(len(use), -1))
        )
        sums = whole[choices].sum(axis=0, keepdims=True)
        for parent, chosen, first in steps:
            sums = sums.take(parent, axis=0) + (whole - whole[first]).take(chosen, axis=0)
        peaks = reduce(np.maximum, sums[:, 2:].reshape(len(sums), len(load), -1).transpose(2, 0, 1))
        alive = np.flatnonzero(sums[:, 0] + peaks @ moves.prices <= ceiling)
        if not len(alive):
            return choices
        if len(alive) * load.size * len(steps) > 10 * allowed:
            return None
        tried = np.tile(choices, (len(alive), 1))
        loads = load[np.newaxis]
        place = alive
        for parent, chosen, first in reversed(steps):
            tried[:, moves.option_block[first]] = chosen[place]
            loads = loads + (use - use[first]).take(chosen[place], axis=0)
            place = parent[place]
        peaks = loads.max(axis=2)
        excess = moves.caps.violation(
            sums[alive, 1] + peaks @ moves.price_outlays, peaks.sum(axis=1)
        )
        return tried[np.where(excess > 0, np.inf, sums[alive, 0] + peaks @ moves.prices).argmin()]
