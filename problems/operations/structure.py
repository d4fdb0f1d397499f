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
from ..costs.menus import priced
from ..fleets.vehicles import limited_vehicles
from ..plans.builder import CellServices
from ..plans.caps import caps_in
from ..plans.encoding import encode_plan
from ..plans.plan import Plan
from ..scenario.limits import MAX_PROOF_ENTRIES, MAX_SIZE_COMBINATIONS
from .evaluators.base import Evaluator


class RegionBlocks:
    """An operation as a `BlockStructure`. Riders' costs count `weight` times in its costs.

    In that protocol's words, a fleet is a resource, its vehicle is a level, a fleet service is a
    mode, a region's zones and choices are an option, and a way to run a cell is an allocation.
    """

    def __init__(self, evaluator: Evaluator, weight: float = 1.0) -> None:
        self._evaluator, self._layout = evaluator, (layout := evaluator.layout)
        self.caps, self.periods = caps_in(layout.scenario), layout.periods
        self.mode_resource = [each.fleet for each in layout.fleets.fleet_services]
        self._require_within(
            int(layout.option_counts.sum()) * self.periods,
            MAX_PROOF_ENTRIES,
            "zone combinations by period. Raise min_route_spacing and min_zone_area",
        )
        self.option_block, self._option_values = layout.options
        self.option_rows = layout.option_rows
        self._menus = [evaluator.menus(costs, weight) for costs in layout.costs]

    def require_provable(self) -> None:
        self._require_within(
            math.prod(self._layout.fleets.vehicle_counts),
            MAX_SIZE_COMBINATIONS,
            "combinations of bus sizes. List a few bus_sizes",
        )

    def linkings(self) -> Ints:
        """Each combination of vehicles. Those of interchangeable fleets come in one order only."""
        fleets = self._layout.fleets
        picked = np.indices(fleets.vehicle_counts, dtype=np.int16).reshape(len(fleets), -1)
        for first, second in fleets.siblings:
            picked = picked[:, picked[first] >= picked[second]]
        return picked.T

    def menu(self, resource: int, level: int) -> Menu:
        return self.menu_of(resource, level, None)

    @cached_property
    def is_lazy(self) -> bool:
        long = [menus for menus in self._menus if menus.are_long]
        return bool(long) and not self.caps and all(menus.are_quick for menus in long)

    def menu_of(self, resource: int, level: int, rows: Ints | None) -> Menu:
        """The menu of these rows, or of all. It is empty if the vehicle may not run the service."""
        layout = self._layout
        fleet, service, is_allowed, table_vehicle = layout.fleets.fleet_services[resource]
        table, menus, vehicle = layout.tables[service], self._menus[service], table_vehicle[level]
        if is_allowed[level]:
            menu = menus.whole(int(vehicle)) if rows is None else menus.part(int(vehicle), rows)
            if not table.costing.is_contract:
                return menu
        else:
            counts = np.zeros((self.periods, table.rows if rows is None else len(rows)), int)
            menu = Menu(0.0, counts, np.empty(0), np.empty(0, int))
        # Neither has a price of its own, but every menu of a fleet must give the fleet's.
        return priced(menu, layout.scenario, layout.fleets.vehicles[fleet][level])

    def cheapest(self, resource: int, level: int, shares: Floats) -> Floats:
        _, service, is_allowed, table_vehicle = self._layout.fleets.fleet_services[resource]
        if not is_allowed[level]:
            return self.menu(resource, level).cheapest(shares)
        return self._menus[service].cheapest(int(table_vehicle[level]), shares)

    def assignment(self, linkings: Ints) -> Ints | None:
        return self._evaluator.assignment(linkings)

    def realise(self, selection: Selection) -> tuple[Ints, float, Plan]:
        head = self._layout.join(selection.levels, self._option_values[:, selection.options])
        services = cell_services_of(selection)
        x = self._evaluator.vector(head, services)
        plan = self._evaluator.builder.build(x, services)
        return x, plan.total_cost, plan

    def best_service(self, x: Ints) -> Selection:
        """The cheapest selection with these sizes and zones, or else the nearest to the caps."""
        picked, options = self._vehicles_and_options(x)
        if self.caps:
            return Proof(FixedOptions(self, picked, options), math.inf).run()[0]
        return best_selection(Subproblem(self, picked).allocations(options))

    def selection_of(self, plan: Plan) -> Selection:
        """A plan of an operation that this one contains, for a dispatch that has no rule."""
        head, services = encode_plan(self._layout, plan)
        buses = np.reshape([cell.buses for cell in plan.cells], (-1, self.periods))
        return Selection(
            *self._vehicles_and_options(head),
            resource=services.served_by.T,
            use=buses,
            cost=plan.total_cost,
            outlay=plan.agency_cost,
            peak=plan.buses,
            drawn=tuple(plan.owned(vehicle.name) for vehicle in limited_vehicles(plan.scenario)),
            income=plan.revenue,
            labels=services.way.T,
        )

    def _vehicles_and_options(self, x: Ints) -> tuple[tuple[int, ...], Ints]:
        picked, values = self._layout.split(x[np.newaxis])
        return tuple(picked[:, 0].tolist()), self._layout.options_of(values[..., 0])

    def _require_within(self, size: int, limit: int, what: str) -> None:
        if size > limit:
            source = self._layout.scenario.source
            raise InputError(f"{source}: proofs are limited to {limit:,}, not {size:,}, {what}.")


def cell_services_of(selection: Selection) -> CellServices:
    """A menu's labels are the ways' numbers. Without labels, a way is known by its buses."""
    ways = selection.use if selection.labels is None else selection.labels
    return CellServices(selection.resource.T, ways.T)
