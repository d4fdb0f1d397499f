"""Small random block structures, with every solution by brute force.

Unlike a bus service's, their costs are not convex, and their uses have gaps.
"""

import math
from itertools import product

import numpy as np
from hypothesis import strategies as st

from mixbus.framework import Menu, Selection
from mixbus.framework.exact.caps import Caps, Duals
from mixbus.framework.exact.steps.subproblem import Subproblem

cap_kinds = st.sampled_from([(), (), ("peak",), ("outlay",), ("peak", "outlay")])


class RandomStructure:
    """Each block has two rows for each resource; its options are all combinations of them."""

    def __init__(self, seed, resources, periods=2, levels=1, is_assigned=False, shares_rows=False):
        self.rng = rng = np.random.default_rng(seed)
        self.periods, self.blocks, self.caps = (
            periods,
            3 if is_assigned or resources == 1 else 2,
            Caps(),
        )
        own = (
            np.array([[0, 1]] * resources)
            if shares_rows
            else np.indices([2] * resources).reshape(resources, -1)
        )
        self.option_block = np.repeat(np.arange(self.blocks), own.shape[1])
        self.option_rows = np.tile(own, self.blocks) + 2 * self.option_block
        self._levels = np.indices([levels] * resources).reshape(resources, -1).T
        self._menus = [[self._menu(1 if is_assigned else 2) for _ in range(levels)] for _ in own]
        self._assigned = (
            rng.integers(resources, size=(periods, 1, len(self.option_block)))
            if is_assigned
            else None
        )

    def _menu(self, most):
        counts = self.rng.integers(1, most + 1, (self.periods, 2 * self.blocks))
        use = np.concatenate([np.sort(self.rng.choice(9, n, False)) for n in counts.ravel()])
        price = self.rng.uniform(2, 6)
        return Menu(
            price, counts, 60 - 3 * use + self.rng.uniform(0, 9, len(use)), use, 2.0 * use, price
        )

    def linkings(self):
        return self._levels

    def menu(self, resource, level):
        return self._menus[resource][level]

    def cheapest(self, resource, level, shares):
        return self.menu(resource, level).cheapest(shares)

    def assignment(self, linkings):
        return None if self._assigned is None else self._assigned.repeat(len(linkings), axis=1)

    def solutions(self, levels, options=None):
        """Arrays of the cost, outlay and peak of every solution."""
        menus, found = [self.menu(*pair) for pair in enumerate(levels)], []
        by_block = [np.flatnonzero(self.option_block == block) for block in range(self.blocks)]
        for chosen in [options] if options is not None else product(*by_block):
            sums = np.zeros((1, 2 + len(menus) * self.periods))
            for option, period in product(chosen, range(self.periods)):
                rows = []
                for resource, menu in enumerate(menus):
                    if self._assigned is None or self._assigned[period, 0, option] == resource:
                        set_index = (
                            period * menu.counts.shape[1] + self.option_rows[resource, option]
                        )
                        first = menu.counts.ravel()[:set_index].sum()
                        for allocation in range(first, first + menu.counts.ravel()[set_index]):
                            rows.append(np.zeros(sums.shape[1]))
                            rows[-1][[0, 1, 2 + resource * self.periods + period]] = (
                                menu.cost[allocation],
                                menu.outlay[allocation],
                                menu.use[allocation],
                            )
                sums = (sums[:, np.newaxis] + rows).reshape(-1, sums.shape[1])
            peaks = sums[:, 2:].reshape(len(sums), len(menus), -1).max(axis=2)
            capital = peaks @ [menu.price for menu in menus]
            found.append([sums[:, 0] + capital, sums[:, 1] + capital, peaks.sum(axis=1)])
        return np.hstack(found)

    def capped(self, kinds):
        """Set caps that some solution meets, and give the optimum at the first levels."""
        cost, outlay, peak = self.solutions(self._levels[0])
        some = np.argsort(outlay)[self.rng.integers(len(cost) // 4 + 1)]
        self.caps = Caps(
            outlay[some] if "outlay" in kinds else math.inf,
            max(peak[some], 1) if "peak" in kinds else math.inf,
        )
        return cost[self.caps.violation(outlay, peak) == 0].min()

    def allocations(self, options=None):
        options = np.arange(len(self.option_block)) if options is None else options
        return Subproblem(self, tuple(self._levels[0])).allocations(options)

    def costing(self, cost):
        """A stand-in for a solution of this cost, to be beaten."""
        nothing = np.zeros((self.blocks, self.periods), int)
        return Selection(tuple(self._levels[0]), nothing[:, 0], nothing, nothing, cost)

    def any_duals(self):
        shares = self.rng.dirichlet(np.ones(self.periods), len(self.option_rows))
        shares[:, 0] *= self.rng.integers(2)  # a period without charges is solved only if it binds
        penalties = self.rng.uniform(0, [0.5, 3]) * np.isfinite(self.caps)
        return Duals(shares / shares.sum(axis=1, keepdims=True), *penalties)
