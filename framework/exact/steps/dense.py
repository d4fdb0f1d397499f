"""The relaxation where each option has one allocation in each period, as under a dispatch rule.

Bounds are then matrix products, and solutions are quick to enumerate.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Ints, expand, first_minima, segment_starts
from ..caps import Duals
from ..structure import peak_costs
from .allocations import Allocations

_BUSIEST = 6  # periods, by which most solutions are ruled out


class _Branching(NamedTuple):
    """One block's level of the enumeration tree. Arrays have an entry per partial solution."""

    parent: Ints
    option: Ints
    best: int
    """The block's option in the relaxation."""


class DenseRelaxation:
    """Options are known by their positions among the allocations' options."""

    def __init__(self, allocations: Allocations) -> None:
        self._allocations, periods = allocations, allocations.periods
        self._cost = allocations.cost.reshape(-1, periods).sum(axis=1)
        self._spending = allocations.spending.reshape(-1, len(self._cost), periods).sum(axis=2)
        use = np.zeros((len(self._cost), len(allocations.prices), periods))
        option = allocations.set_index // periods
        use[option, allocations.resource, allocations.period] = allocations.use
        self._use = use.reshape(len(use), -1)

    def relax(self, duals: Duals) -> tuple[float, Floats, Ints]:
        """The bound, each option's reduced cost, and each block's best option."""
        allocations = self._allocations
        charged = self._cost + self._use @ allocations.unit_charges(duals).ravel()
        if duals.penalties:
            charged += duals.charge(self._spending)
        options = first_minima(charged, allocations.block_starts, allocations.option_block)
        least = charged[options]
        bound = float(least.sum()) - duals.constant(allocations.caps)
        return bound, charged - least[allocations.option_block], options

    def load(self, options: Ints) -> Floats:
        """(resources, periods)"""
        return np.add.reduce(self._use[options]).reshape(-1, self._allocations.periods)

    def cost(self, options: Ints, load: Floats) -> float:
        return float(self._cost[options].sum() + peak_costs(self._allocations.prices, load).sum())

    def best_under(self, ceiling: float, duals: Duals, allowed: int) -> Ints | None:
        """The cheapest options within the caps, if any cost no more than `ceiling`; otherwise any.

        None if there are more than `allowed` entries to try.
        """
        bound, reduced, options = self.relax(duals)
        tree = self._within(max(ceiling - bound, 0), reduced, allowed)
        if tree is None:
            return None
        load = self.load(options)
        alive = self._not_ruled_out(tree, options, load, ceiling)
        if not len(alive):
            return options
        if len(alive) * load.size * len(tree) > 10 * allowed:  # These entries are cheaper.
            return None
        allocations, tried = self._allocations, np.tile(options, (len(alive), 1))
        loads = load.reshape(1, -1)
        for parent, option, best in reversed(tree):
            tried[:, allocations.option_block[best]] = option[alive]
            loads = loads + (self._use - self._use[best]).take(option[alive], axis=0)
            alive = parent[alive]
        peaks = loads.T.reshape(*load.shape, -1).max(axis=1)
        cost = self._cost[tried].sum(axis=1) + allocations.prices @ peaks
        if allocations.caps:
            amounts = allocations.amounts(self._spending[:, tried].sum(axis=2), peaks)
            cost[allocations.caps.violation(*amounts) > 0] = np.inf
        return tried[cost.argmin()]

    def _within(self, threshold: float, reduced: Floats, work: int) -> list[_Branching] | None:
        """Every solution whose reduced costs sum to at most `threshold`; None if too many."""
        allocations = self._allocations
        order = np.lexsort((reduced, allocations.option_block))
        order = order[reduced[order] <= threshold]
        blocks = np.split(order, segment_starts(allocations.option_block[order])[1:])
        # A partial solution holds its busiest periods' loads, and about eight other numbers.
        work_each = len(allocations.prices) * min(allocations.periods, _BUSIEST) + 8
        total, tree = np.zeros(1), []
        for own in sorted((own for own in blocks if len(own) > 1), key=len):
            fitting = np.searchsorted(reduced[own], threshold - total, side="right")
            work -= int(fitting.sum()) * work_each
            if work < 0:
                return None
            parent, rank = expand(np.zeros_like(fitting), fitting)
            total = total[parent] + reduced[own[rank]]
            tree.append(_Branching(parent, own[rank], own[0]))
        return tree

    def _not_ruled_out(
        self, tree: list[_Branching], options: Ints, load: Floats, ceiling: float
    ) -> Ints:
        """The solutions that may cost at most `ceiling`, judging by the busiest periods alone."""
        busiest = np.argsort(-load, axis=1)[np.newaxis, :, :_BUSIEST]
        use = np.take_along_axis(self._use.reshape(-1, *load.shape), busiest, 2)
        whole = np.column_stack((self._cost, use.reshape(len(use), -1)))
        sums = whole[options].sum(axis=0, keepdims=True)
        for parent, option, best in tree:
            sums = sums.take(parent, axis=0) + (whole - whole[best]).take(option, axis=0)
        by_period = sums[:, 1:].reshape(len(sums), len(load), -1).transpose(2, 0, 1)
        least = sums[:, 0] + reduce(np.maximum, by_period) @ self._allocations.prices
        return np.flatnonzero(least <= ceiling)
