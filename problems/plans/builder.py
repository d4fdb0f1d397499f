"""Costing a design, with each cell's service already chosen, into a plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...framework.exact.structure import peak_costs
from ...framework.support.arrays import Ints
from ...framework.support.wording import count, listed, quoted
from ..costs.costing import Place
from ..costs.layout import Layout
from ..costs.ways import Ways
from ..dispatch.rules import rule_caveats
from ..fleets.vehicles import is_contract, may_run
from .caps import cap_warnings
from .cell_plans import cell_plans, stretched_formulas
from .plan import CellPlan, Fleet, Plan, RegionZones
from .written import written_design


class CellServices(NamedTuple):
    """How a design serves each cell. Both arrays are (periods, regions)."""

    served_by: Ints
    """A position in the operation's fleet services."""
    way: Ints
    """The way's number, as `costs/ways.py` gives them."""


class PlanBuilder:
    """Recomputes every cost from the service's formulas, and checks that the buses suffice."""

    def __init__(self, layout: Layout, operation: str, dispatch: str) -> None:
        self._layout, self._operation, self._dispatch = layout, operation, dispatch
        self._scenario = layout.scenario
        self.attributes_read = {
            name
            for table in layout.tables
            for variant in table.variants
            for name in variant.attributes_read()
        }

    def made(self, plan: Plan) -> bool:
        """Whether the plan is of this operation, under this dispatch."""
        return (plan.operation, plan.dispatch) == (self._operation, self._dispatch)

    def build(self, x: Ints, services: CellServices) -> Plan:
        """The plan of a vector whose cells are served so."""
        layout, scenario = self._layout, self._scenario
        picked, values = layout.split(x[np.newaxis])
        picked, rows = picked[:, 0], layout.rows(values)[..., 0]
        served_by = layout.fleets.effective(services.served_by, picked)
        groups = list(self._groups(picked, rows, CellServices(served_by, services.way)))
        buses, service_cost = np.zeros(served_by.shape, int), 0.0
        for _, ways in groups:
            costs = ways.period_costs()
            buses[ways.place.period, ways.place.region] = costs.buses
            service_cost += float(costs.total.sum())
        fleets = self._fleets(picked, served_by, buses)
        by_place: dict[tuple[str, str], CellPlan] = {}
        cautions: dict[str, list[CellPlan]] = defaultdict(list)
        for fleet, ways in groups:
            planned = cell_plans(ways, list(fleets).index(fleet) if fleet in fleets else None)
            by_place |= {(cell.region, cell.period): cell for cell in planned}
            for sentence, concerned in stretched_formulas(ways).items():
                cautions[sentence] += [planned[index] for index in concerned]
        cells = tuple(
            by_place.get((region.name, period.name))
            or CellPlan(region.name, period.name, period.hours)
            for region in scenario.regions
            for period in scenario.periods
        )
        stretched = [_warning(sentence, some) for sentence, some in cautions.items() if some]
        plan = Plan(
            operation=self._operation,
            dispatch=self._dispatch,
            design=written_design(layout, x),
            service_cost=service_cost,
            capital_cost=sum(fleet.capital_cost for fleet in fleets.values()),
            fleets=tuple(fleets.values()),
            zones=tuple(self._region_zones(rows, {(c.region, c.service) for c in cells})),
            cells=cells,
            warnings=(*stretched, *self._unused(), *rule_caveats(scenario, self._dispatch)),
            scenario=scenario,
        )
        return replace(plan, warnings=(*cap_warnings(plan), *plan.warnings))

    def _fleets(self, picked: Ints, served_by: Ints, buses: Ints) -> dict[int, Fleet]:
        """Those that have buses, by their positions in the operation."""
        fleets, found = self._layout.fleets, {}
        use = fleets.use(served_by, buses)
        capital = peak_costs(fleets.prices(picked), use).tolist()
        for fleet in np.flatnonzero(use.any(axis=1)).tolist():
            numbered = enumerate(fleets.runs[fleet], start=fleets.starts[fleet])
            services = tuple(name for index, name in numbered if buses[served_by == index].any())
            vehicle, owned = fleets.vehicles[fleet][picked[fleet]], int(use[fleet].max())
            found[fleet] = Fleet(
                "+".join(services), vehicle.seats, owned, capital[fleet], vehicle.name, services
            )
        return found

    def _groups(
        self, picked: Ints, rows: Ints, services: CellServices
    ) -> Iterator[tuple[int, Ways]]:
        """The cells that have demand, by fleet service and variant, each group with its fleet."""
        layout, has_demand = self._layout, self._scenario.demand > 0
        for index, (fleet, service, _, table_vehicle) in enumerate(layout.fleets.fleet_services):
            region, period = np.nonzero(np.transpose(has_demand & (services.served_by == index)))
            if not len(region):
                continue
            table, vehicle = layout.tables[service], table_vehicle[picked[fleet], np.newaxis]
            row, numbers = rows[service, region], services.way[period, region]
            for costing, own in table.by_variant(row):
                place = Place(period[own], region[own], vehicle, table.row_labels[1][row[own]])
                ways = Ways(costing, place, numbers[own])
                if not ways.is_allowed.all():
                    raise RuntimeError(f"The plan has too few {costing.name} buses for its demand.")
                yield fleet, ways

    def _unused(self) -> Iterator[str]:
        """Warnings of the scenario's vehicles and attributes that play no part in the operation."""
        services = [name for name in self._layout.fleets.services if not is_contract(name)]
        for vehicle in self._scenario.vehicles:
            if services and not any(may_run(vehicle, service) for service in services):
                lacking = f"its services do not name {' or '.join(services)}"
                reason = "none is available" if vehicle.available == 0 else lacking
                yield f"{self._operation} cannot use {vehicle.name!r}: {reason}."
        read = sorted(self.attributes_read)
        for name in self._scenario.attributes.tables:
            if name not in read:
                others = f" They read {quoted(read)}." if read else ""
                yield f"The formulas of {self._operation} ignore the attribute {name!r}.{others}"

    def _region_zones(self, rows: Ints, used: set[tuple[str, str | None]]) -> Iterator[RegionZones]:
        for region, by_table in zip(self._scenario.regions, rows.T.tolist(), strict=True):
            for table, row in zip(self._layout.tables, by_table, strict=True):
                costing = table.variants[row // table.variant_rows]
                if (region.name, costing.name) in used:
                    zones = int(table.row_labels[1][row])
                    spacing, area = region.width / zones, region.length * region.width / zones
                    measures = (None, area) if costing.service.door_to_door else (spacing, None)
                    chosen = dict(costing.chosen)
                    yield RegionZones(region.name, costing.name, zones, *measures, chosen)


def _warning(sentence: str, cells: list[CellPlan]) -> str:
    places = listed([f"{cell.region} ({cell.period})" for cell in cells], most=5)
    return f"{sentence} In {count(len(cells), 'case')}: {places}."
