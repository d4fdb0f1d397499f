"""A plan's tables, for the terminal and for reports."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

from ....framework.support.wording import capitalised
from ....problems import SERVICES, Plan, Scenario
from ....problems.scenario.scenario import ParameterValue
from ....problems.scenario.units import unit_symbol
from ..table import MONEY, WHOLE, Column, Table
from .ridership import TRIPS, has_ridership, rider_cost_label, ridership_table

_SERVICE = Column("service", "Service")
LOAD = "Load is riders per seat on an average trip, where the bus is fullest."
COST_PARTS = {
    "capital": "Owning buses",
    "operating": "Running buses",
    "riding": "Riding",
    "waiting": "Waiting",
    "access": "Walking",
    "lost": "Trips lost",
}


def plan_tables(plan: Plan) -> list[Table]:
    """Its service and its costs."""
    return [*service_tables(plan), *cost_tables(plan)]


def service_tables(plan: Plan) -> list[Table]:
    """Its fleets, zones and cells. A plan that runs nothing has only the last."""
    return [
        table for table in (fleet_table(plan), zone_table(plan), cell_table(plan)) if table.rows
    ]


def cost_tables(plan: Plan) -> list[Table]:
    """Its costs, and its trips and fares if the scenario puts those in question."""
    return [breakdown_table(plan), *([ridership_table(plan)] * has_ridership(plan.scenario))]


def fleet_table(plan: Plan) -> Table:
    columns = [
        _SERVICE,
        *_bus_columns(plan.scenario),
        Column("owned", "Buses", WHOLE),
        Column("capital_cost", "Capital ($/day)", MONEY),
    ]
    return Table("fleets", "Buses to own", columns, [vars(fleet) for fleet in plan.fleets])


def zone_table(plan: Plan) -> Table:
    unit = plan.scenario.distance_unit
    rows = [
        vars(zones) | {f"choices.{field}": value for field, value in zones.choices.items()}
        for zones in plan.zones
    ]
    measures = [
        Column("route_spacing", f"Route spacing ({unit})", ".2f"),
        Column("zone_area", f"Zone area ({unit}²)", ".2f"),
    ]
    columns = [Column("region", "Region"), _SERVICE, Column("zones", "Zones", "d")]
    columns += [column for column in measures if any(row[column.key] for row in rows)]
    for field, service in {f: zones.service for zones in plan.zones for f in zones.choices}.items():
        symbol = unit_symbol(SERVICES[service], field, plan.scenario.units)
        heading = capitalised(field.replace("_", " ")) + (f" ({symbol})" if symbol else "")
        columns.append(Column(f"choices.{field}", heading, ".4g"))
    return Table("zones", "Routes and zones", columns, rows)


def cell_table(plan: Plan) -> Table:
    columns = [
        Column("region", "Region"),
        Column("period", "Period"),
        _SERVICE,
        *_bus_columns(plan.scenario),
        Column("buses", "Buses", WHOLE),
        Column("headway_minutes", "Headway (min)", ".1f"),
        Column("load", "Load", ".0%"),
    ]
    if plan.scenario.parameters.demand_sensitivity:
        columns += [Column("trips", "Trips", TRIPS), Column("lost_trips", "Lost", TRIPS)]
    columns.append(Column("cost_per_hour", "Cost ($/h)", MONEY))
    rows = [
        vars(cell) | {"service": cell.service or "none", "headway_minutes": cell.headway_minutes}
        for cell in plan.cells
    ]
    note = f"Headway is the time between buses in a zone. {LOAD}"
    return Table("cells", "Service by region and period", columns, rows, note)


def breakdown_table(plan: Plan) -> Table:
    labels = COST_PARTS.copy()
    if any(cell.service and not cell.buses for cell in plan.cells):
        labels["operating"] += ", and contracts"
    parts = [(labels[part], cost) for part, cost in plan.breakdown.items()]
    lines = [
        *parts[:2],
        ("Agency's cost", plan.agency_cost),
        *parts[2:],
        (rider_cost_label(plan.scenario), plan.rider_cost),
        ("Total", plan.total_cost),
    ]
    columns = [
        Column("part", "Cost"),
        Column("per_day", "$/day", MONEY),
        Column("per_trip", "$/trip", MONEY),
    ]
    trips = plan.trips
    rows = [
        {"part": part, "per_day": cost, "per_trip": cost / trips if trips else None}
        for part, cost in lines
    ]
    return Table("costs", "What it costs", columns, rows)


def input_table(plan: Plan) -> Table:
    """The scenario as it was understood, so that a planner can check it against their file."""
    unit = plan.scenario.distance_unit
    regions = {r.name: r for r in plan.scenario.regions}
    columns = [
        Column("region", "Region"),
        Column("period", "Period"),
        Column("hours", "Hours", ".4g"),
        Column("line_haul", f"Line haul ({unit})", ".4g"),
        Column("length", f"Length ({unit})", ".4g"),
        Column("width", f"Width ({unit})", ".4g"),
        Column("trips", "Trips", ",.1f"),
    ]
    rows = [
        vars(regions[cell.region]) | vars(cell) | {"trips": cell.trips + cell.lost_trips}
        for cell in plan.cells
    ]
    for name, table in plan.scenario.attributes.to_dict().items():
        columns.append(Column(f"attributes.{name}", name, ".6g"))
        for row, value in zip(rows, chain(*zip(*table, strict=True)), strict=True):
            row[f"attributes.{name}"] = value
    return Table("inputs-as-read", "The town, as it was read", columns, rows, folded=True)


def defaults_table(scenario: Scenario, services: Iterable[str]) -> Table:
    note = "The scenario does not give these. Change any with --set name=value."
    return _parameter_table("assumptions", "Assumed values", scenario.defaults(services), note)


def given_table(scenario: Scenario, services: Iterable[str]) -> Table:
    note = "From the scenario's file, or from --set."
    return _parameter_table("given", "Given values", scenario.given(services), note)


def vehicle_table(scenario: Scenario) -> Table:
    columns = [
        Column("name", "Vehicle"),
        Column("seats", "Seats", "d"),
        Column("cost_per_hour", "Running ($/h)", MONEY),
        Column("cost_per_day", "Owning ($/day)", MONEY),
        Column("services", "May run"),
        Column("available", "Available", WHOLE, infinite="no limit"),
    ]
    rows = [
        dict(vehicle)
        | {"services": ", ".join(vehicle.services or ["any service"])}
        | {"available": math.inf if vehicle.available is None else vehicle.available}
        for vehicle in scenario.vehicles
    ]
    return Table("vehicles", "The vehicles on offer", columns, rows)


def parameter_tables(scenario: Scenario, services: Sequence[str]) -> list[Table]:
    """What was given and what was assumed, so that a report's reader knows what was asked."""
    tables = (
        vehicle_table(scenario),
        given_table(scenario, services),
        defaults_table(scenario, services),
    )
    return [table for table in tables if table.rows]


def _bus_columns(scenario: Scenario) -> list[Column]:
    seats = Column("seats", "Seats", "d")
    return [Column("vehicle", "Vehicle"), seats] if scenario.vehicles else [seats]


def _parameter_table(name: str, title: str, values: list[ParameterValue], note: str) -> Table:
    columns = [
        Column("name", "Name"),
        Column("value", "Value", ".7g"),
        Column("unit", "Unit"),
        Column("meaning", "Meaning"),
    ]
    rows = [each._asdict() for each in values]
    for row in rows:
        if isinstance(row["value"], tuple):
            row["value"] = ", ".join(str(each).removesuffix(".0") for each in row["value"])
    return Table(name, title, columns, rows, note)
