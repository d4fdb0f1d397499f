"""Costing a design, with each cell's service already chosen, into a plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...framework.exact.structure import peak_costs
from ...framework.support.arrays import Ints
from ...framework.support.wording import count, listed, quoted
from ..costs.costing import Costing
from ..costs.layout import Layout
from ..dispatch.rules import rule_caveats
from ..fleets.vehicles import may_run
from .caps import cap_warnings
from .plan import CellPlan, Fleet, Plan, RegionZones
from .written import written_design

_LONG_HEADWAY = "Headways exceed an hour; riders would use a timetable, not wait half a headway."


class CellServices(NamedTuple):
    """How a design serves each cell. Both arrays are (periods, regions)."""

    served_by: Ints
    """A position in the operation's fleet services."""
    way: Ints
    """The way's number, which is that of its buses."""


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
        layout, scenario, buses = self._layout, self._scenario, services.way
        picked, values = layout.split(x[np.newaxis])
        picked, rows = picked[:, 0], layout.rows(values)[..., 0]
        served_by = np.where(
            scenario.demand > 0, layout.fleets.effective(services.served_by, picked), -1
        )
        fleets = self._fleets(picked, served_by, buses)
        by_place: dict[tuple[str, str], CellPlan] = {}
        cautions: dict[str, list[CellPlan]] = defaultdict(list)
        service_cost = 0.0
        for index, fleet_service in enumerate(layout.fleets.fleet_services):
            if index not in served_by:
                continue
            table, level = (
                layout.tables[fleet_service.service],
                fleet_service.table_vehicle[picked[fleet_service.fleet]],
            )
            region, period = np.nonzero(np.transpose(served_by == index))
            row, running = rows[fleet_service.service, region], buses[period, region]
            for costing, its in table.by_variant(row):
                place = period[its], region[its], level, table.row_labels[1][row[its]]
                fleet = list(fleets).index(fleet_service.fleet)
                served, cost = self._serve(costing, fleet, place, running[its], cautions)
                by_place |= {(cell.region, cell.period): cell for cell in served}
                service_cost += cost
        cells = tuple(
            by_place.get((region.name, period.name))
            or CellPlan(region.name, period.name, period.hours)
            for region in scenario.regions
            for period in scenario.periods
        )
        stretched = [_warning(sentence, its) for sentence, its in cautions.items() if its]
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
            services = tuple(name for index, name in numbered if index in served_by)
            vehicle, owned = fleets.vehicles[fleet][picked[fleet]], int(use[fleet].max())
            found[fleet] = Fleet(
                "+".join(services), vehicle.seats, owned, capital[fleet], vehicle.name, services
            )
        return found

    def _serve(
        self,
        costing: Costing,
        fleet: int,
        place: tuple[Ints, Ints, Ints, Ints],
        buses: Ints,
        cautions: dict[str, list[CellPlan]],
    ) -> tuple[list[CellPlan], float]:
        """Cells of one fleet and variant, and their cost. `place` has the arguments of `cell`."""
        period, region, level, zones = place
        service, scenario, vehicle = costing.service, self._scenario, costing.vehicles[int(level)]
        cell = costing.cell(period, region, np.array([level]), zones)
        running = buses.astype(float)
        if (running < costing.fewest_buses(cell)).any():
            raise RuntimeError(f"The plan has too few {costing.name} buses for its demand.")
        headway = service.headway_for(cell, running)
        load = service.load_factor * headway / service.capacity_headway(cell)
        costs = service.hourly_costs(cell, headway)
        hours = scenario.hours[period]
        fields = {
            "hours": hours,
            "trips": cell.trips * hours,
            "zones": zones,
            "buses": buses,
            "headway_hours": headway,
            "load": load,
            "cost_per_hour": costs.total,
        } | {f"{part}_per_hour": cost for part, cost in costs._asdict().items()}
        columns = [np.broadcast_to(values, len(buses)).tolist() for values in fields.values()]
        served = [
            CellPlan(
                scenario.regions[k].name,
                scenario.periods[i].name,
                service=costing.name,
                seats=vehicle.seats,
                vehicle=vehicle.name,
                fleet=fleet,
                **dict(zip(fields, row, strict=True)),
            )
            for k, i, *row in zip(region.tolist(), period.tolist(), *columns, strict=True)
        ]
        found = {_LONG_HEADWAY: headway > 1 + 1e-9} | service.cautions(cell, headway)
        for sentence, concerned in found.items():
            indices = np.flatnonzero(np.broadcast_to(concerned, len(served)))
            cautions[sentence] += [served[index] for index in indices]
        return served, float(costing.period_costs(cell, running, period)[0].sum())

    def _unused(self) -> Iterator[str]:
        """Warnings of the scenario's vehicles and attributes that play no part in the operation."""
        services = self._layout.fleets.services
        for vehicle in self._scenario.vehicles:
            if not any(may_run(vehicle, service) for service in services):
                lacking = f"its services do not name {' or '.join(services)}"
                reason = "none is available" if vehicle.available == 0 else lacking
                yield f"{self._operation} cannot use {vehicle.name!r}: {reason}."
        read = sorted(self.attributes_read)
        for name in self._scenario.attributes.tables:
            if name not in read:
                others = f" They read {quoted(read)}." if read else ""
                yield f"The formulas of {self._operation} ignore the attribute {name!r}.{others}"

    def _region_zones(self, rows: Ints, used: set[tuple[str, str | None]]) -> Iterator[RegionZones]:
        for region, its_rows in zip(self._scenario.regions, rows.T.tolist(), strict=True):
            for table, row in zip(self._layout.tables, its_rows, strict=True):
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
