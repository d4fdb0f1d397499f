"""An operation's block structure: regions are blocks, and fleets are peak-priced resources."""

import math
from functools import cached_property

import numpy as np

from ...framework.exact.proof import Proof
from ...framework.exact.steps.solver import best_selection
from ...framework.exact.steps.subproblem import Subproblem
from ...framework.exact.structure import Menu, Selection
from ...framework.exact.views import FixedOptions
from ...framework.support.arrays import Floats, Ints
from ...framework.support.errors import InputError
from ..costs.joint_choices import JointChoices, all_menus, vehicle_menu, weighted
from ..costs.layout import Layout
from ..costs.tables import CostTable
from ..fleets.vehicles import limited_vehicles
from ..plans.builder import PlanBuilder
from ..plans.caps import caps_in
from ..plans.encoding import encode_plan
from ..plans.plan import Plan
from ..scenario.limits import MAX_PROOF_ENTRIES, MAX_SIZE_COMBINATIONS
from .direct import DirectEncoding
from .evaluation import Evaluator
from .totals import Totals

_MOST_ALLOCATIONS_KEPT = 20_000_000
_LONG_MENU = 12_000  # periods times rows; a longer menu is listed only in parts
_CHUNK = 12_000  # periods times rows at a time, so that temporaries stay in the processor's cache


class RegionBlocks:
    """Without an evaluator, each cell's mode and buses are free, as under joint dispatch.

    `direct` writes them into the vector. Riders' costs count `weight` times in a selection's cost.
    """

    def __init__(
        self,
        layout: Layout,
        evaluator: Evaluator | None,
        builder: PlanBuilder,
        direct: DirectEncoding | None,
        weight: float = 1.0,
    ) -> None:
        self._layout, self._evaluator, self._builder = layout, evaluator, builder
        self._direct, self._weight = direct, weight
        self.caps, self.periods = caps_in(layout.scenario), layout.periods
        self.mode_resource = [mode.fleet for mode in layout.fleets.modes]
        self._size_counts = layout.fleets.level_counts
        self._menus: dict[tuple[CostTable, int], Menu] = {}
        self._require_within(
            int(layout.option_counts.sum()) * self.periods,
            MAX_PROOF_ENTRIES,
            "zone combinations by period. Raise min_route_spacing and min_zone_area",
        )
        self.option_block, self._option_values = layout.options
        self.option_rows = layout.option_rows

    def require_provable(self) -> None:
        self._require_within(
            math.prod(self._size_counts),
            MAX_SIZE_COMBINATIONS,
            "combinations of bus sizes. List a few bus_sizes",
        )

    def linkings(self) -> Ints:
        """The levels of interchangeable fleets come in one order only."""
        levels = np.indices(self._size_counts, dtype=np.int16).reshape(len(self._size_counts), -1)
        for first, second in self._layout.fleets.siblings:
            levels = levels[:, levels[first] >= levels[second]]
        return levels.T

    def menu(self, resource: int, level: int) -> Menu:
        table, its_level = self._table_of(resource, level)
        if its_level is None:
            return self._empty_menu(resource, level, table.rows)
        return self._menu(table, its_level)

    def _menu(self, table: CostTable, level: int) -> Menu:
        if self._evaluator is not None:
            columns = slice(level * table.rows, (level + 1) * table.rows)
            cost, buses = table.cost[:, columns], table.buses[:, columns]
            of_vehicle = (
                self._layout.scenario,
                table.costing.vehicles[level],
                np.ones(cost.shape, int),
            )
            if not self.caps and self._weight == 1:
                return vehicle_menu(*of_vehicle, cost.ravel(), buses.ravel())
            operating = table.operating[:, columns]
            cost = weighted(self._weight, cost, operating)
            return vehicle_menu(*of_vehicle, cost.ravel(), buses.ravel(), operating.ravel())
        if shared := self._all_menus(table):
            return shared[level]
        if (table, level) not in self._menus:
            while sum(len(menu.cost) for menu in self._menus.values()) > _MOST_ALLOCATIONS_KEPT:
                del self._menus[next(iter(self._menus))]
            choices = JointChoices(table, [level], self._weight)
            is_capped = min(self.caps.budget, self.caps.peak) < math.inf
            is_limited = bool(table.costing.vehicles[level].available)
            [self._menus[table, level]] = choices.menus(is_capped or is_limited)
        return self._menus[table, level]

    @cached_property
    def is_lazy(self) -> bool:
        tables = self._layout.tables
        is_long = self.periods * max(table.rows for table in tables) > _LONG_MENU
        return (
            is_long
            and not (self._evaluator or self.caps)
            and all(t.has_one_minimum for t in tables)
        )

    def menu_of(self, resource: int, level: int, rows: Ints) -> Menu:
        table, its_level = self._table_of(resource, level)
        if its_level is None:
            return self._empty_menu(resource, level, len(rows))
        return JointChoices(table, [its_level], self._weight, rows).menus()[0]

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        table, its_level = self._table_of(resource, level)
        has_formula = self._evaluator is None and table.has_one_minimum
        if its_level is not None and has_formula and not self._all_menus(table):
            parts = np.array_split(
                np.arange(table.rows), -(-table.rows // max(_CHUNK // self.periods, 1))
            )
            choices = (JointChoices(table, [its_level], self._weight, rows) for rows in parts)
            return np.hstack([each.cheapest(shares)[0] for each in choices])
        return self.menu(resource, level).cheapest(shares)

    def assignment(self, linkings: Ints) -> Ints | None:
        if self._evaluator is None:
            return None
        levels = linkings.T[:, :, np.newaxis].astype(np.int64)
        return self._evaluator.choose(levels, self._evaluator.offers(levels, self.option_rows))

    def realise(self, selection: Selection) -> tuple[Ints, float, Plan]:
        x = self._layout.join(selection.levels, self._option_values[:, selection.options])
        if self._direct:
            x = self._direct.join(x, selection.resource.T, selection.use.T)
        plan = self._builder.build(x, selection.resource.T, selection.use.T)
        return x, plan.total_cost, plan

    def service(self, x: Ints) -> tuple[Ints, Ints]:
        """(periods, regions): the modes and buses that make these sizes and zones cheapest."""
        best = self.best_service(x)
        return best.resource.T, best.use.T

    def totals(self, X: Ints, with_agency: bool) -> Totals:
        """Each row's costs and buses, with its best service."""
        fleets = self._layout.fleets
        found = Totals(np.empty(len(X)), np.empty(len(X)), np.empty((len(fleets), len(X)), int))
        for row, (x, levels) in enumerate(zip(X, self._layout.levels(X).T, strict=True)):
            mode, buses = self.service(x)
            plan = self._builder.build(x, mode, buses)
            found.cost[row], found.agency[row] = plan.total_cost, plan.agency_cost
            found.owned[:, row] = fleets.use(fleets.effective(mode, levels), buses).max(axis=1)
        return found

    def best_service(self, x: Ints) -> Selection:
        """The cheapest selection with these sizes and zones, or else the nearest to the caps."""
        levels, options = self._choices_in(x)
        if self.caps:
            return Proof(FixedOptions(self, levels, options), math.inf).run()[0]
        return best_selection(Subproblem(self, levels).allocations(options))

    def selection_of(self, plan: Plan) -> Selection | None:
        """A plan of an operation that this one contains; None if a rule chooses the service."""
        if self._evaluator is not None:
            return None
        x, mode, buses = encode_plan(self._layout, plan)
        drawn = tuple(plan.owned(vehicle.name) for vehicle in limited_vehicles(plan.scenario))
        totals = plan.total_cost, plan.agency_cost, plan.buses
        return Selection(*self._choices_in(x), mode.T, buses.T, *totals, drawn)

    def _choices_in(self, x: Ints) -> tuple[tuple[int, ...], Ints]:
        """The levels and the options."""
        levels, values = self._layout.split(x[np.newaxis])
        return tuple(levels[:, 0].tolist()), self._layout.options_of(values[..., 0])

    def _table_of(self, index: int, level: int) -> tuple[CostTable, int | None]:
        """A mode's table, and its vehicle's level there; None if that may not run the service."""
        mode = self._layout.fleets.modes[index]
        its_level = int(mode.service_level[level]) if mode.is_allowed[level] else None
        return self._layout.tables[mode.service], its_level

    def _empty_menu(self, mode: int, level: int, rows: int) -> Menu:
        vehicle = self._layout.fleets.vehicles[self.mode_resource[mode]][level]
        counts, nothing = np.zeros((self.periods, rows), int), np.empty(0)
        return vehicle_menu(self._layout.scenario, vehicle, counts, nothing, np.empty(0, int))

    def _all_menus(self, table: CostTable) -> list[Menu]:
        is_worthwhile = self._weight == 1 and not self.caps  # Others are long, and not shared.
        return all_menus(table) if is_worthwhile else []

    def _require_within(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            source = self._layout.scenario.source
            raise InputError(f"{source}: proofs are limited to {limit:,}, not {size:,}, {what}.")
