"""Costing a design, with each cell's fleet and buses already chosen, into a plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...framework.exact.structure import peak_costs
from ...framework.support.arrays import Ints
from ...framework.support.wording import count, listed
from ..costs.costing import Costing
from ..costs.layout import Layout
from ..dispatch.rules import rule_caveats
from .caps import cap_warnings
from .plan import CellPlan, Fleet, Plan, RegionZones

_LONG_HEADWAY = "Headways exceed an hour; riders would use a timetable, not wait half a headway."


class PlanBuilder:
    """Recomputes every cost from the service's formulas, and checks that the buses suffice."""

    def __init__(self, layout: Layout, operation: str, dispatch: str) -> None:
        self._layout, self._operation, self._dispatch = layout, operation, dispatch
        self._scenario = layout.tables[0].costing.scenario

    def build(self, x: Ints, fleet_of: Ints, buses: Ints) -> Plan:
        """The plan of a vector, given each cell's fleet and buses as (periods, regions)."""
        layout, scenario = self._layout, self._scenario
        levels, zones = (part[..., 0] for part in layout.split(x[np.newaxis, : len(layout.lower)]))
        fleet_of = layout.merge_equal(fleet_of, levels)
        cells = {
            (region.name, period.name): CellPlan(region.name, period.name, period.hours)
            for region in scenario.regions
            for period in scenario.periods
        }
        cautions: dict[str, list[CellPlan]] = defaultdict(list)
        serving = [(fleet_of == index) & (scenario.demand > 0) for index in range(layout.fleets)]
        use = (buses * np.array(serving)).sum(axis=2)
        capital = peak_costs(layout.prices(levels), use).tolist()
        fleets, service_cost = [], 0.0
        for index, (table, serves) in enumerate(zip(layout.tables, serving, strict=True)):
            if not serves.any():
                continue
            costing = table.costing
            seats = int(costing.sizes[levels[index]])
            fleets.append(Fleet(costing.name, seats, int(use[index].max()), capital[index]))
            region, period = np.nonzero(serves.T)
            its_zones = zones[layout.service_of[index], region]
            served, cost = self._serve(
                costing, seats, period, region, its_zones, buses[period, region], cautions
            )
            cells |= {(cell.region, cell.period): cell for cell in served}
            service_cost += cost
        stretched = [_warning(sentence, its) for sentence, its in cautions.items() if its]
        plan = Plan(
            operation=self._operation,
            dispatch=self._dispatch,
            design=layout.to_seats(x),
            service_cost=service_cost,
            capital_cost=sum(fleet.capital_cost for fleet in fleets),
            fleets=tuple(fleets),
            zones=tuple(self._region_zones(zones, {(c.region, c.service) for c in cells.values()})),
            cells=tuple(cells.values()),
            warnings=(*stretched, *rule_caveats(scenario, self._dispatch)),
            scenario=scenario,
        )
        return replace(plan, warnings=(*cap_warnings(plan), *plan.warnings))

    def _serve(
        self,
        costing: Costing,
        seats: int,
        period: Ints,
        region: Ints,
        zones: Ints,
        buses: Ints,
        cautions: dict[str, list[CellPlan]],
    ) -> tuple[list[CellPlan], float]:
        """One fleet's cells, and their cost for the day."""
        service, scenario = costing.service, self._scenario
        cell = costing.cell(period, region, np.array([seats]), zones)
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
                seats=seats,
                **dict(zip(fields, row, strict=True)),
            )
            for k, i, *row in zip(region.tolist(), period.tolist(), *columns, strict=True)
        ]
        found = {_LONG_HEADWAY: headway > 1 + 1e-9} | service.cautions(cell, headway)
        for sentence, concerned in found.items():
            indices = np.flatnonzero(np.broadcast_to(concerned, len(served)))
            cautions[sentence] += [served[index] for index in indices]
        return served, float(costing.period_costs(cell, running, period)[0].sum())

    def _region_zones(
        self, zones: Ints, used: set[tuple[str, str | None]]
    ) -> Iterator[RegionZones]:
        for region, counts in zip(self._scenario.regions, zones.T.tolist(), strict=True):
            for table, number in zip(self._layout.service_tables, counts, strict=True):
                name = table.costing.name
                if (region.name, name) in used:
                    spacing = region.width / number
                    area = region.length * region.width / number
                    has_areas = table.costing.service.door_to_door
                    measures = (None, area) if has_areas else (spacing, None)
                    yield RegionZones(region.name, name, number, *measures)


def _warning(sentence: str, cells: list[CellPlan]) -> str:
    places = listed([f"{cell.region} ({cell.period})" for cell in cells], most=5)
    return f"{sentence} In {count(len(cells), 'case')}: {places}."
