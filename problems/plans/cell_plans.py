"""Describing cells whose ways have been chosen."""

import numpy as np

from ...framework.support.arrays import Ints
from ..costs.ways import Ways
from .plan import CellPlan

_LONG_HEADWAY = "Headways exceed an hour; riders would use a timetable, not wait half a headway."
_OF_ANY_CELL = ("hours", "lost_trips", "lost_per_hour")


def cell_plans(ways: Ways, fleet: int | None) -> list[CellPlan]:
    """One for each of these cells, which have one vehicle. `fleet` is its position in the plan."""
    costing, place, hours = ways.costing, ways.place, ways.cell.hours
    scenario, service = costing.scenario, costing.service
    by_cell = {
        "hours": hours,
        "lost_trips": ways.lost_trips_per_hour * hours,
        "lost_per_hour": ways.lost_cost_per_hour,
        "trips": ways.trips_per_hour * hours,
        "cost_per_hour": ways.hourly.total + ways.lost_cost_per_hour,
    } | {f"{part}_per_hour": cost for part, cost in ways.hourly._asdict().items()}
    of_all = {"service": costing.name}
    if not costing.is_contract:
        vehicle = costing.vehicles[place.vehicle.item()]
        of_all |= {"seats": vehicle.seats, "vehicle": vehicle.name, "fleet": fleet}
        by_cell |= {
            "zones": place.zones,
            "buses": ways.buses.astype(int),
            "headway_hours": ways.headway,
            "load": service.load_factor * ways.headway / service.capacity_headway(ways.cell),
        }
    columns = [np.broadcast_to(values, len(ways.numbers)).tolist() for values in by_cell.values()]
    cells = []
    for region, period, number, *row in zip(
        place.region.tolist(), place.period.tolist(), ways.numbers.tolist(), *columns, strict=True
    ):
        fields = dict(zip(by_cell, row, strict=True))
        if number:
            fields |= of_all
        else:
            fields = {name: fields[name] for name in _OF_ANY_CELL}
            fields["cost_per_hour"] = fields["lost_per_hour"]
        cells.append(
            CellPlan(scenario.regions[region].name, scenario.periods[period].name, **fields)
        )
    return cells


def stretched_formulas(ways: Ways) -> dict[str, Ints]:
    """Sentences on where the formulas are stretched, each with the positions of its cells."""
    found = {_LONG_HEADWAY: ways.headway > 1 + 1e-9}
    found |= ways.costing.service.cautions(ways.cell, ways.headway)
    return {
        sentence: np.flatnonzero(np.logical_and(cells, ways.numbers))
        for sentence, cells in found.items()
    }
