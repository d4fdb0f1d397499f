"""Encoding a plan for any operation whose fleets can run it."""

import numpy as np

from ...framework.support.arrays import Ints
from ...framework.support.errors import InputError
from ..costs.layout import Layout
from .plan import Plan


def encode_plan(layout: Layout, plan: Plan) -> tuple[Ints, Ints, Ints]:
    """The vector of sizes and zones; and (periods, regions), each cell's fleet and its buses."""
    periods, regions = layout.tables[0].shape[0], layout.regions
    if len(plan.cells) != periods * regions:
        raise InputError("The plan is of another scenario: its regions or periods differ.")
    position = _fleet_positions(layout, plan)
    seats = [int(table.costing.sizes[0]) for table in layout.tables]
    for (_, size), fleet in position.items():
        seats[fleet] = size
    zones = np.ones((len(layout.service_tables), regions), int)
    fleet, buses = np.zeros((2, periods, regions), int)
    for (region, period), cell in zip(np.ndindex(regions, periods), plan.cells, strict=True):
        if cell.service and cell.seats:
            fleet[period, region] = position[cell.service, cell.seats]
            buses[period, region] = cell.buses
            zones[layout.service_of[fleet[period, region]], region] = cell.zones
    return layout.from_seats([*seats, *zones.ravel()]), fleet, buses


def _fleet_positions(layout: Layout, plan: Plan) -> dict[tuple[str, int], int]:
    """By service and seats, which of the operation's fleets stands for each of the plan's."""
    free, places = list(range(layout.fleets)), {}
    for fleet in sorted(plan.fleets, key=lambda fleet: -fleet.seats):
        able = [f for f in free if layout.tables[f].costing.name == fleet.service]
        if not able:
            raise InputError(f"The plan has more {fleet.service} fleets than this operation.")
        places[fleet.service, fleet.seats] = able[0]
        free.remove(able[0])
    return places
