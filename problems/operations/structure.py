"""An operation's block structure: regions are blocks, and fleets are peak-priced resources."""

import math

import numpy as np

from ...framework.proofs.moves import Subproblem
from ...framework.proofs.search import best_selection
from ...framework.proofs.structure import Menu, Selection
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..costs.joint_choices import JointChoices
from ..costs.layout import Layout
from ..costs.tables import CostTable
from ..plans.builder import PlanBuilder
from ..plans.plan import Plan
from ..scenario.limits import MAX_PROOF_ENTRIES, MAX_SIZE_COMBINATIONS
from .evaluation import Evaluator

_MOST_MOVES_KEPT = 20_000_000


class RegionBlocks:
    """Without an evaluator, dispatch is joint."""

    def __init__(self, layout: Layout, evaluator: Evaluator | None, builder: PlanBuilder) -> None:
        self._layout, self._evaluator, self._builder = layout, evaluator, builder
        self.periods = layout.tables[0].shape[0]
        self._size_counts = [table.shape[1] for table in layout.tables]
        self._menus: dict[tuple[CostTable, int], Menu] = {}
        self._require_within(
            int(layout.option_counts.sum()) * self.periods,
            MAX_PROOF_ENTRIES,
            "zone combinations by period. Raise min_route_spacing and min_zone_area",
        )
        self.option_block, self._option_zones = layout.options
        self.option_rows = layout.option_rows

    def require_provable(self) -> None:
        self._require_within(
            math.prod(self._size_counts),
            MAX_SIZE_COMBINATIONS,
            "combinations of bus sizes. List a few bus_sizes",
        )

    def linkings(self) -> Ints:
        levels = np.indices(self._size_counts, dtype=np.int16).reshape(self._layout.fleets, -1)
        for first, second in self._layout.siblings:
            levels = levels[:, levels[first] >= levels[second]]
        return levels.T

    def menu(self, resource: int, level: int) -> Menu:
        table = self._layout.tables[resource]
        if self._evaluator is not None:
            columns = slice(level * table.rows, (level + 1) * table.rows)
            cost, buses = table.cost[:, columns], table.buses[:, columns]
            price = float(table.costing.prices[level])
            return Menu(price, np.ones(cost.shape, int), cost.ravel(), buses.ravel())
        if (table, level) not in self._menus:
            while sum(len(menu.cost) for menu in self._menus.values()) > _MOST_MOVES_KEPT:
                del self._menus[next(iter(self._menus))]
            self._menus[table, level] = JointChoices(table, level).menu()
        return self._menus[table, level]

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        table = self._layout.tables[resource]
        if self._evaluator is None and table.costing.service.has_one_minimum:
            return JointChoices(table, level).cheapest(shares)
        return self.menu(resource, level).cheapest(shares)

    def assignment(self, linkings: Ints) -> Ints | None:
        if self._evaluator is None:
            return None
        levels = linkings.T[:, :, np.newaxis].astype(np.int64)
        return self._evaluator.choose(levels, self._evaluator.offers(levels, self.option_rows))

    def realise(self, selection: Selection) -> tuple[Ints, float, Plan]:
        x = self._layout.join(selection.levels, self._option_zones[:, selection.options])
        plan = self._builder.build(x, selection.resource.T, selection.use.T)
        return x, plan.total_cost, plan

    def best_service(self, x: Ints) -> Selection:
        """The fleets and buses that make this design cheapest, among those on the menus."""
        layout = self._layout
        levels, zones = layout.split(x[np.newaxis])
        options = layout.first_option + ((zones[..., 0] - 1) * layout.option_strides).sum(axis=0)
        moves = Subproblem(self, tuple(levels[:, 0].tolist())).moves(options)
        return best_selection(moves)

    def _require_within(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            source = self._layout.tables[0].costing.scenario.source
            raise InputError(f"{source}: proofs are limited to {limit:,}, not {size:,}, {what}.")
