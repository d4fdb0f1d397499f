"""Small random block structures, with every solution by brute force.

Their costs are not convex. Their uses come in any order, have gaps and repeat, and what they spend
has either sign.
"""

import math
from itertools import product

import numpy as np
from hypothesis import strategies as st

from mixbus.framework import Menu, Selection
from mixbus.framework.exact.caps import Caps, Duals
from mixbus.framework.exact.steps.subproblem import Subproblem

cap_kinds = st.sampled_from(
    [
        (), (), ("peak",), ("outlay",), ("net",), ("peak", "outlay"), ("outlay", "net"),
        ("stocks",), ("stocks", "peak", "outlay", "net"),
    ]
)  # fmt: skip
STOCKS = 2


class RandomStructure:
    """Each block has two rows for each mode; its options are all combinations of them.

    For odd seeds, the first two modes are of one resource, and the second is lacking at level 1.
    """

    def __init__(self, seed, modes, periods=2, levels=1, is_assigned=False, shares_rows=False):
        self.rng = rng = np.random.default_rng(seed)
        self.periods, self.blocks = periods, 3 if is_assigned or modes == 1 else 2
        self.caps = Caps(stocks=(math.inf,) * STOCKS)
        self.mode_resource = [max(mode - seed % 2, 0) for mode in range(modes)]
        resources = self.mode_resource[-1] + 1
        own = (
            np.array([[0, 1]] * modes)
            if shares_rows
            else np.indices([2] * modes).reshape(modes, -1)
        )
        self.option_block = np.repeat(np.arange(self.blocks), own.shape[1])
        self.option_rows = np.tile(own, self.blocks) + 2 * self.option_block
        self._levels = np.indices([levels] * resources).reshape(resources, -1).T
        self._prices = rng.uniform(2, 6, (resources, levels))
        self._stocks = rng.integers(STOCKS + 1, size=(resources, levels))  # the last is no stock
        lacking = (1, 1) if seed % 2 and not is_assigned else None
        self._menus = {
            place: self._menu(*place, 0 if place == lacking else 1 if is_assigned else 2)
            for place in product(range(modes), range(levels))
        }
        self._assigned = (
            rng.integers(modes, size=(periods, 1, len(self.option_block))) if is_assigned else None
        )

    def _menu(self, mode, level, most):
        counts = self.rng.integers(min(most, 1), most + 1, (self.periods, 2 * self.blocks))
        use = self.rng.integers(9, size=counts.sum())
        cost = 60 - 3 * use + self.rng.uniform(0, 9, len(use))
        price, stock = (
            table[self.mode_resource[mode], level] for table in (self._prices, self._stocks)
        )
        outlay, income = (
            2.0 * use + self.rng.uniform(-6, 9, len(use)),
            self.rng.uniform(0, 20, len(use)),
        )
        stock = stock if stock < STOCKS else None
        return Menu(price, counts, cost, use, outlay, price, stock, income)

    def linkings(self):
        return self._levels

    def menu(self, resource, level):
        return self._menus[resource, level]

    def cheapest(self, resource, level, shares):
        return self.menu(resource, level).cheapest(shares)

    def assignment(self, linkings):
        return None if self._assigned is None else self._assigned.repeat(len(linkings), axis=1)

    def solutions(self, levels, options=None):
        """Arrays of the cost, outlay, net outlay, peak and draw on each stock of every solution."""
        resources, found = range(self.mode_resource[-1] + 1), []
        prices, stocks = self._prices[resources, levels], self._stocks[resources, levels]
        by_block = [np.flatnonzero(self.option_block == block) for block in range(self.blocks)]
        for chosen in [options] if options is not None else product(*by_block):
            sums = np.zeros((1, 3 + len(resources) * self.periods))
            for option, period in product(chosen, range(self.periods)):
                rows = list(self._allocations(levels, option, period))
                sums = (sums[:, np.newaxis] + rows).reshape(-1, sums.shape[1])
            peaks = sums[:, 3:].reshape(len(sums), len(resources), -1).max(axis=2)
            drawn = [peaks @ (stocks == stock) for stock in range(STOCKS)]
            found.append([*(sums[:, :3].T + peaks @ prices), peaks.sum(axis=1), *drawn])
        return np.hstack(found)

    def _allocations(self, levels, option, period):
        """Each as a row of its cost, outlay and net outlay, and its use by resource and period."""
        for mode, resource in enumerate(self.mode_resource):
            if self._assigned is None or self._assigned[period, 0, option] == mode:
                menu = self.menu(mode, levels[resource])
                set_index = period * menu.counts.shape[1] + self.option_rows[mode, option]
                first = menu.counts.ravel()[:set_index].sum()
                for at in range(first, first + menu.counts.ravel()[set_index]):
                    use = np.zeros((len(levels), self.periods))
                    use[resource, period] = menu.use[at]
                    net = menu.outlay[at] - menu.income[at]
                    yield [menu.cost[at], menu.outlay[at], net, *use.ravel()]

    def optimum(self, levels):
        """The least cost within the caps."""
        cost, *amounts = self.solutions(levels)
        return cost[self.caps.violation(*amounts) == 0].min(initial=math.inf)

    def capped(self, kinds):
        """Set caps that some solution meets, and give the optimum at the first levels."""
        cost, outlay, net, peak, *drawn = self.solutions(self._levels[0])
        some = np.argsort(outlay)[self.rng.integers(len(cost) // 4 + 1)]
        self.caps = Caps(
            max(outlay[some], 0) if "outlay" in kinds else math.inf,
            max(peak[some], 1) if "peak" in kinds else math.inf,
            tuple(max(stock[some], 1) if "stocks" in kinds else math.inf for stock in drawn),
            max(net[some], 0) if "net" in kinds else math.inf,
        )
        return cost[self.caps.violation(outlay, net, peak, *drawn) == 0].min()

    def allocations(self, options=None):
        options = np.arange(len(self.option_block)) if options is None else options
        return Subproblem(self, tuple(self._levels[0])).allocations(options)

    def costing(self, cost):
        """A stand-in for a solution of this cost, to be beaten."""
        nothing = np.zeros((self.blocks, self.periods), int)
        return Selection(tuple(self._levels[0]), nothing[:, 0], nothing, nothing, cost)

    def any_duals(self):
        shares = self.rng.dirichlet(np.ones(self.periods), self.mode_resource[-1] + 1)
        shares[:, 0] *= self.rng.integers(2)  # a period without charges is solved only if it binds
        penalties = self.rng.uniform(0, [0.5, 0.5, 3, *[3] * STOCKS]) * np.isfinite(
            self.caps.limits
        )
        return Duals(shares / shares.sum(axis=1, keepdims=True), tuple(penalties))
