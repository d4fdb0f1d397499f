"""A structure at fixed levels. It bounds its options first, and lists only the promising ones."""

from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from ...support.arrays import Floats, Ints, expand, first_minima, segment_starts
from ..caps import Duals
from ..structure import BlockStructure, Menu, caps_of, resources_of
from .allocations import Allocations

_MOST_ALLOCATIONS = 2_000_000
_SAMPLED_OPTIONS = 20
HEURISTIC_UNITS = 6
"""An optimum seldom exceeds the bound by more than the price of so many units of peak, so
heuristics ignore allocations with a higher reduced cost."""


class Subproblem:
    def __init__(self, structure: BlockStructure, levels: tuple[int, ...]) -> None:
        self._structure, self.levels = structure, levels
        self._is_lazy = getattr(structure, "is_lazy", False)
        self._caps, self._resources = caps_of(structure), resources_of(structure)
        self._mode_levels = [
            (mode, levels[resource]) for mode, resource in enumerate(self._resources)
        ]
        self._menus = [] if self._is_lazy else [structure.menu(*pair) for pair in self._mode_levels]
        assignment = structure.assignment(np.array([levels]))
        self._assignment = None if assignment is None else assignment[:, 0]

    @cached_property
    def heuristic_threshold(self) -> float:
        return HEURISTIC_UNITS * float(np.mean([menu.price for menu in self._sample]))

    def bound(self, duals: Duals) -> tuple[float, Floats]:
        """The Lagrangian bound for `duals`, and each option's reduced cost."""
        offers = []
        for mode, level in self._mode_levels:
            weights = duals.weights[self._resources[mode]]
            if self._is_lazy:
                cheapest = self._structure.cheapest(mode, level, weights)
            else:
                cheapest = self._menus[mode].penalised(duals, self._caps).cheapest(weights)
            offers.append(cheapest.take(self._structure.option_rows[mode], axis=1))
        option_cost = option_costs(offers, self._assignment)
        block = self._structure.option_block
        block_best = np.minimum.reduceat(option_cost, segment_starts(block))
        bound = float(block_best.sum()) - duals.constant(self._caps)
        return bound, option_cost - block_best[block]

    def shortlist(self, reduced: Floats, threshold: float) -> tuple[Allocations, float]:
        """The allocations of each block's best option, and of those within the `threshold`.

        If not all fit in memory, also the least reduced cost of those omitted; otherwise infinity.
        """
        per_option = sum(len(menu.cost) / menu.counts.shape[1] for menu in self._sample)
        room = int(_MOST_ALLOCATIONS / per_option)
        near, least_omitted = reduced <= threshold, np.inf
        if np.count_nonzero(near) > room:
            least_omitted = float(np.partition(reduced, room)[room])
            near = reduced < least_omitted
        block = self._structure.option_block
        near[first_minima(reduced, segment_starts(block), block)] = True
        return self.allocations(np.flatnonzero(near)), least_omitted

    def allocations(self, options: Ints) -> Allocations:
        """Every allocation of these options, which ascend and include one of each block."""
        periods, all_rows = self._structure.periods, self._structure.option_rows
        set_option = np.repeat(options, periods)
        set_period = np.tile(np.arange(periods), len(options))
        menus, places = self._menus_for(options)
        spends, parts = any(len(menu.outlay) for menu in menus), []
        for mode, menu in enumerate(menus):
            entry = set_period * menu.counts.shape[1] + places[mode].repeat(periods)
            counts = menu.counts.ravel()
            offered = counts[entry]
            if self._assignment is not None:
                offered = offered * (self._assignment[set_period, set_option] == mode)
            starts = (np.cumsum(counts) - counts)[entry]
            sets, at = expand(starts, offered)
            modes, labels = np.full(len(at), mode), menu.labels_at(at, starts[sets])
            spending = menu.spending(at) if spends else np.empty((0, len(at)))
            parts.append((sets, modes, labels, menu.use[at], menu.cost[at], spending))
        columns = [np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        sets, mode, label, use, cost, spending = (each.take(order, axis=-1) for each in columns)
        option = set_option[sets]
        first_alike = (all_rows[:, np.newaxis] == all_rows).all(axis=2).argmax(axis=1)
        option_rows = all_rows + first_alike[:, np.newaxis] * (int(all_rows.max()) + 1)
        by_resource = dict(zip(self._resources, menus, strict=True)).values()
        return Allocations(
            block=self._structure.option_block[option],
            option=option,
            period=set_period[sets],
            mode=mode,
            resource=np.take(self._resources, mode),
            row=option_rows[mode, option],
            label=label,
            use=use,
            cost=cost,
            spending=spending,
            levels=self.levels,
            periods=periods,
            prices=np.array([menu.price for menu in by_resource]),
            peak_amounts=np.array([menu.peak_amounts(self._caps) for menu in by_resource], float).T,
            caps=self._caps,
            option_rows=option_rows,
        )

    @cached_property
    def _sample(self) -> list[Menu]:
        """Enough options to tell the prices, and how many allocations an option has."""
        options = len(self._structure.option_block)
        return self._menus_for(np.arange(0, options, max(options // _SAMPLED_OPTIONS, 1)))[0]

    def _menus_for(self, options: Ints) -> tuple[list[Menu], Sequence[Ints]]:
        """Each mode's `Menu`, and the options' rows in it."""
        structure: Any = self._structure
        if not self._is_lazy:
            return self._menus, list(structure.option_rows[:, options])
        needed = [np.unique(own, return_inverse=True) for own in structure.option_rows[:, options]]
        menus = [
            structure.menu_of(mode, level, needed[mode][0]) for mode, level in self._mode_levels
        ]
        return menus, [places for _, places in needed]


def option_costs(offers: list[Floats], assignment: Ints | None) -> Floats:
    """The sum over periods (the first axis) of the assigned mode's offer, or the cheapest."""
    if assignment is None:
        return reduce(np.minimum, offers).sum(axis=0)
    assigned = [(offer * (assignment == mode)).sum(axis=0) for mode, offer in enumerate(offers)]
    return np.sum(assigned, axis=0)
